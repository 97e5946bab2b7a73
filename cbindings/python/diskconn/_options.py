"""The options of a structure: checked, copied, and laid out for C."""

import ctypes
from collections.abc import Callable
from typing import Any

from . import _abi, _box
from ._inputs import number, whole

_READERS: dict[str, Callable[[Any], Any]] = {
    "gap": lambda value: number(value, "gap"),
    "period": _box.sides,
    "box": _box.checked,
    "track_components": bool,
    "threads": lambda value: whole(value, "threads", bits=32),
    "seed": lambda value: whole(value, "seed"),
    "memory_limit": lambda value: 0 if value is None else whole(value, "memory_limit"),
    "arc_radius": lambda value: None if value is None else number(value, "arc_radius"),
}


def settings(**given: Any) -> dict[str, Any]:
    """The options as plain values, which share nothing that the caller could change later."""
    return {name: _READERS[name](value) for name, value in given.items()}


def options(settings: dict[str, Any]) -> _abi.Options:
    period_x, period_y = settings.get("period", (0.0, 0.0))
    same_in_c = {name: settings[name] for name, *_ in _abi.Options._fields_ if name in settings}
    if (box := same_in_c.pop("box", None)) is not None:
        same_in_c["box"] = ctypes.pointer(_box.encode(box))
    return _abi.Options(ctypes.sizeof(_abi.Options), period_x=period_x, period_y=period_y, **same_in_c)
