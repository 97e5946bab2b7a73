"""The options of a structure: checked, copied, and laid out for C."""

import ctypes
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from . import _abi
from ._errors import InvalidArgumentError
from ._inputs import number, whole

Period: TypeAlias = float | tuple[float | None, float | None] | None


def _sides(period: Any) -> tuple[float, ...]:
    sides = period if np.ndim(period) else (period, period)
    if len(sides) != 2:
        raise InvalidArgumentError(f"period must be one number or a pair, not {len(sides)} numbers")
    return tuple(0.0 if side is None else number(side, "period") for side in sides)


_READERS: dict[str, Callable[[Any], Any]] = {
    "gap": lambda value: number(value, "gap"),
    "period": _sides,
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
    return _abi.Options(ctypes.sizeof(_abi.Options), period_x=period_x, period_y=period_y, **same_in_c)
