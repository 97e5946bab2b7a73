"""Periodic boxes that may tilt and need not start at zero, and the forms in which other tools give them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from . import _abi, _cell
from ._cell import Rotation
from ._errors import InvalidArgumentError, UnsupportedError, warn
from ._inputs import number
from ._space import GLOBE, PLANE, VOLUME, Space

Period: TypeAlias = float | tuple[float | None, ...] | None
# A Box; in a volume, a Box3 or anything that docs/python.md lists beside it.
BoxLike: TypeAlias = Any

# A cell's angles, in degrees, are rarely outside these.
_LEAST_ANGLE, _GREATEST_ANGLE = 30, 150


def _each_axis(value: Any, name: str, count: int) -> Any:
    values = value if np.ndim(value) else (value,) * count
    if len(values) != count:
        several = "a pair" if count == 2 else "three"
        advice = '; three are for space="volume", and its Box3' * (len(values) == 3)
        raise InvalidArgumentError(
            f"{name} must be one number or {several}, not {len(values)} numbers{advice}"
        )
    return values


def sides(period: Period, space: Space = PLANE) -> tuple[float, ...]:
    values = _each_axis(period, "period", len(space.axes))
    return tuple(0.0 if side is None else number(side, "period") for side in values)


def _numbers(value: Any, name: str, count: int) -> tuple[float, ...]:
    return tuple(number(each, name) for each in _each_axis(value, name, count))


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
        corner = _numbers(origin, "origin", 2)
        vars(self).update(period=sides(period), tilt=number(tilt, "tilt"), origin=corner)


@dataclass(frozen=True, init=False)
class Box3:
    """The Box of a volume: space repeats along (lx, 0, 0), (xy, ly, 0) and (xz, yz, lz).

    `period` is (lx, ly, lz) or one side for all, and `tilt` is the lengths (xy, xz, yz). `rotation` is None,
    unless from_cell had to turn a cell. Then it is the matrix that takes a row of coordinates to the box's.

    >>> Box3((10, 10, None), tilt=(3, 0, 0))
    Box3(period=(10.0, 10.0, 0.0), tilt=(3.0, 0.0, 0.0), origin=(0.0, 0.0, 0.0), rotation=None)
    """

    period: tuple[float, ...]
    tilt: tuple[float, ...]
    origin: tuple[float, ...]
    rotation: Rotation | None

    def __init__(
        self,
        period: Period,
        *,
        tilt: tuple[float, ...] = (0.0, 0.0, 0.0),
        origin: float | tuple[float, ...] = 0.0,
    ) -> None:
        if np.shape(tilt) != (3,):
            raise InvalidArgumentError(f"tilt must be the three lengths (xy, xz, yz), not {tilt!r}")
        tilts, corner = _numbers(tilt, "tilt", 3), _numbers(origin, "origin", 3)
        vars(self).update(period=sides(period, VOLUME), tilt=tilts, origin=corner, rotation=None)

    @staticmethod
    def from_cell(cell: Any, *, origin: float | tuple[float, ...] = 0.0) -> Box3:
        """The box whose vectors are the rows of a 3 x 3 cell. A row of zeros leaves that direction open.

        A cell that is not lower triangular is rotated until it is, and so is every point that goes with it.
        That rounds, so a pair within about 1e-15 of its coordinates of touching may go either way.

        >>> Box3.from_cell([(10, 0, 0), (3, 10, 0), (0, 0, 20)]) == Box3((10, 10, 20), tilt=(3, 0, 0))
        True
        """
        if np.shape(cell) != (3, 3):
            raise InvalidArgumentError(f"a cell must have shape (3, 3), not {np.shape(cell)}")
        vectors, rotation = _cell.triangular(np.array([_numbers(row, "cell", 3) for row in np.asarray(cell)]))
        (lx, _, _), (xy, ly, _), (xz, yz, lz) = vectors
        corner = _cell.rotated(_numbers(origin, "origin", 3), rotation)
        return _with_rotation(Box3((lx, ly, lz), tilt=(xy, xz, yz), origin=corner), rotation)


def _with_rotation(box: Box3, rotation: Rotation | None) -> Box3:
    vars(box)["rotation"] = rotation
    return box


def rotation_of(box: Box | Box3 | None) -> Rotation | None:
    return box.rotation if isinstance(box, Box3) else None


def read(box: BoxLike, space: Space) -> Box | Box3 | None:
    if box is None or isinstance(box, Box3 if space is VOLUME else Box):
        return box
    if space is GLOBE:
        raise UnsupportedError("the globe takes no box")
    if space is PLANE:
        raise InvalidArgumentError(
            f"box must be a diskconn.Box, such as Box((width, height)), not {box!r}; "
            'boxes of three dimensions are for space="volume"'
        )
    if hasattr(box, "Lx") and hasattr(box, "periodic"):
        return _from_freud(box)
    array = np.array(box, object)
    if array.shape == (3,):
        return Box3(tuple(array))
    if array.shape == (6,):
        return _from_lammps(_numbers(array, "box", 6))
    if array.shape == (3, 2):
        low, high = (_numbers(bounds, "box", 3) for bounds in array.T)
        return Box3(tuple(np.subtract(high, low)), origin=low)
    if array.shape == (3, 3):
        return _from_cell(array)
    raise InvalidArgumentError(
        "the box of a volume must be a diskconn.Box3, three sides, LAMMPS's (lx, ly, lz, xy, xz, yz), "
        f"three rows of (low, high), a freud box or a 3 x 3 cell, not {box!r}"
    )


def _from_lammps(six: tuple[float, ...]) -> Box3:
    """Refuses six numbers that are more likely those of another convention."""
    lx, ly, lz, xy, xz, yz = six
    doubt = None
    if lx < ly and lz < xy and xz < yz and (min(lx, lz) <= 0 or xy > lx / 2):
        doubt = "bounds; pass those as [(xlo, xhi), (ylo, yhi), (zlo, zhi)]"
    elif all(_LEAST_ANGLE <= tilt <= _GREATEST_ANGLE for tilt in (xy, xz, yz)):
        doubt = "sides and angles; pass the cell instead, such as MDAnalysis's triclinic_dimensions"
    if doubt:
        raise InvalidArgumentError(
            f"a box of six numbers is (lx, ly, lz, xy, xz, yz), but {six} look like {doubt}, "
            "or use Box3((lx, ly, lz), tilt=(xy, xz, yz)) if they are right"
        )
    return Box3((lx, ly, lz), tilt=(xy, xz, yz))


def _from_freud(box: Any) -> Box3:
    """Its tilts are ratios, and it is centred on zero."""
    vectors = np.array(box.to_matrix(), np.float64).T
    corner = -vectors.sum(axis=0) / 2
    vectors[~np.array(box.periodic, bool)] = 0
    return Box3.from_cell(vectors, origin=tuple(corner))


def _from_cell(cell: Any) -> Box3:
    box = Box3.from_cell(cell)
    if box.rotation is not None:
        warn(
            "the cell is not lower triangular, so it and the points are rotated, which rounds them and may "
            "decide a tie either way; pass Box3.from_cell(cell) to accept that"
        )
    return box


def encode(box: Box | Box3) -> _abi.Box:
    if isinstance(box, Box3):
        return _abi.Box(*box.period, *box.tilt, *box.origin)
    (width, height), (x, y) = box.period, box.origin
    return _abi.Box(period_x=width, period_y=height, tilt_xy=box.tilt, origin_x=x, origin_y=y)


def decode(raw: _abi.Box, space: Space, rotation: Rotation | None) -> Box | Box3:
    if space is not VOLUME:
        return Box((raw.period_x, raw.period_y), tilt=raw.tilt_xy, origin=(raw.origin_x, raw.origin_y))
    box = Box3(
        (raw.period_x, raw.period_y, raw.period_z),
        tilt=(raw.tilt_xy, raw.tilt_xz, raw.tilt_yz),
        origin=(raw.origin_x, raw.origin_y, raw.origin_z),
    )
    return _with_rotation(box, rotation)
