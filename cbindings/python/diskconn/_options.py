"""The options of a structure: checked, copied, and laid out for C."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any

from . import _abi, _box, _ellipsoid
from ._errors import InvalidArgumentError
from ._inputs import number, whole
from ._space import GLOBE, PLANE, VOLUME, Space, named

_READERS: dict[str, Callable[[Any, Space], Any]] = {
    "gap": lambda value, _: number(value, "gap"),
    "period": _box.sides,
    "box": _box.read,
    "space": lambda value, _: named(value).name,
    "ellipsoid": lambda value, _: _ellipsoid.read(value),
    "track_components": lambda value, _: bool(value),
    "threads": lambda value, _: whole(value, "threads", bits=32),
    "seed": lambda value, _: whole(value, "seed"),
    "memory_limit": lambda value, _: 0 if value is None else whole(value, "memory_limit"),
    "arc_radius": lambda value, _: None if value is None else number(value, "arc_radius"),
}


def space_of(settings: dict[str, Any]) -> Space:
    return named(settings.get("space", PLANE.name))


def read(name: str, value: Any, space: Space) -> Any:
    """An option as a plain value, which shares nothing that the caller could change later."""
    return _READERS[name](value, space)


def settings(**given: Any) -> dict[str, Any]:
    """Reads every option. Those that a space lacks are left out, so a planar pickle names no space."""
    space = space_of(given)
    if space is not GLOBE and given.pop("ellipsoid", None) is not None:
        raise InvalidArgumentError('an ellipsoid is for space="globe"')
    if space is PLANE:
        given.pop("space", None)
    return {name: read(name, value, space) for name, value in given.items()}


def options(settings: dict[str, Any]) -> _abi.Options:
    same_in_c = {name: settings[name] for name, *_ in _abi.Options._fields_ if name in settings}
    space, period, box = space_of(settings), settings.get("period", (0.0, 0.0)), same_in_c.pop("box", None)
    raw = _abi.Options(ctypes.sizeof(_abi.Options), **{**same_in_c, "space": space.code})
    if space is not VOLUME:
        raw.period_x, raw.period_y = period
    elif any(period):
        # C's options have no third period.
        if box is not None:
            raise InvalidArgumentError("give either a period or a box, not both")
        box = _box.Box3(period)
    if box is not None:
        raw.box = ctypes.pointer(_box.encode(box))
    raw.globe_radius, raw.globe_flattening = settings.get("ellipsoid") or (0.0, 0.0)
    return raw
