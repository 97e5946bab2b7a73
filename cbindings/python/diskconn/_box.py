"""A periodic box that may tilt, and need not start at zero."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from . import _abi
from ._errors import InvalidArgumentError
from ._inputs import number

Period: TypeAlias = float | tuple[float | None, float | None] | None


def _pair(value: Any, name: str) -> tuple[Any, Any]:
    values = value if np.ndim(value) else (value, value)
    if len(values) != 2:
        raise InvalidArgumentError(f"{name} must be one number or a pair, not {len(values)} numbers")
    first, second = values
    return first, second


def sides(period: Period) -> tuple[float, ...]:
    return tuple(0.0 if side is None else number(side, "period") for side in _pair(period, "period"))


@dataclass(frozen=True, init=False)
class Box:
    """A periodic box as LAMMPS gives it: space repeats along (period[0], 0) and (tilt, period[1]).

    `period` is one side or a pair, in which None or 0 leaves an axis open, so Box(None) is the open plane.
    `tilt` is a length, LAMMPS's xy, and not an angle or a ratio. `origin` is the low corner, which places
    extents, tilted walls and the drawing, and has no bearing on what touches.

    >>> Box(10, tilt=3, origin=-5)
    Box(period=(10.0, 10.0), tilt=3.0, origin=(-5.0, -5.0))
    """

    period: tuple[float, ...]
    tilt: float
    origin: tuple[float, ...]

    def __init__(
        self, period: Period, *, tilt: float = 0.0, origin: float | tuple[float, float] = 0.0
    ) -> None:
        corner = tuple(number(value, "origin") for value in _pair(origin, "origin"))
        vars(self).update(period=sides(period), tilt=number(tilt, "tilt"), origin=corner)


def checked(box: object) -> Box | None:
    if box is None or isinstance(box, Box):
        return box
    raise InvalidArgumentError(f"box must be a diskconn.Box, such as Box((width, height)), not {box!r}")


def encode(box: Box) -> _abi.Box:
    (width, height), (x, y) = box.period, box.origin
    return _abi.Box(period_x=width, period_y=height, tilt_xy=box.tilt, origin_x=x, origin_y=y)


def decode(raw: _abi.Box) -> Box:
    return Box((raw.period_x, raw.period_y), tilt=raw.tilt_xy, origin=(raw.origin_x, raw.origin_y))
