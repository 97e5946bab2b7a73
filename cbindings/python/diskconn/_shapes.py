"""The kinds of shape, and single shapes to probe with."""

from __future__ import annotations

from ctypes import byref
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Literal, TypeAlias

from . import _abi
from ._errors import InvalidArgumentError
from ._inputs import number
from ._space import PLANE, VOLUME, Space


class Kind(IntEnum):
    """The values of a `kind` field. Arguments may be "disk" or "square", or a volume's "ball" or "cube"."""

    DISK = 0
    SQUARE = 1


KindLike: TypeAlias = Kind | Literal["disk", "square", "ball", "cube"]


@dataclass(frozen=True)
class Disk:
    """A probe. A radius of 0 makes a point. On the globe, x is longitude and y latitude."""

    x: float
    y: float
    r: float = 0.0


@dataclass(frozen=True)
class Square:
    """An axis-aligned probe centred on (x, y). r is half the side."""

    x: float
    y: float
    r: float


@dataclass(frozen=True)
class Ball:
    """The Disk of a volume."""

    x: float
    y: float
    z: float
    r: float = 0.0


@dataclass(frozen=True)
class Cube:
    """The Square of a volume."""

    x: float
    y: float
    z: float
    r: float


@dataclass(frozen=True, kw_only=True)
class Wall:
    """For Index.spanning: Wall(x=0) is all points with that x, and Wall(y=0) and Wall(z=0) likewise.

    In a tilted box, a wall at x leans with the box, and passes through x at the height of the origin.
    """

    x: float | None = None
    y: float | None = None
    z: float | None = None

    def __post_init__(self) -> None:
        if sum(place is not None for place in (self.x, self.y, self.z)) != 1:
            raise InvalidArgumentError("a Wall takes either x or y, or in a volume z")


Probe: TypeAlias = Disk | Square | Ball | Cube

_CODES: dict[object, Kind] = {"disk": Kind.DISK, "square": Kind.SQUARE, **{kind: kind for kind in Kind}}
_SOLIDS: dict[object, Kind] = {"ball": Kind.DISK, "cube": Kind.SQUARE}
_WALLS = {"x": _abi.WALL_X, "y": _abi.WALL_Y, "z": _abi.WALL_Z}


def kind_code(kind: KindLike, space: Space = PLANE) -> Kind:
    try:
        return _SOLIDS[kind] if space is VOLUME and kind in _SOLIDS else _CODES[kind]
    except (KeyError, TypeError):
        names = '"ball" or "cube"' if space is VOLUME else '"disk" or "square"'
        raise InvalidArgumentError(f"kind must be {names}, not {kind!r}") from None


def encode(probe: Probe | Wall, space: Space) -> Any:
    """As the C struct of that space."""
    struct, disk, square = (_abi.Shape3, Ball, Cube) if space is VOLUME else (_abi.Shape, Disk, Square)
    if isinstance(probe, disk | square):
        fields = {name: number(getattr(probe, name), name) for name in (*space.axes, "r")}
        return struct(**fields, kind=Kind.DISK if isinstance(probe, disk) else Kind.SQUARE)
    if not isinstance(probe, Wall):
        raise InvalidArgumentError(
            f"a probe must be a diskconn.{disk.__name__} or a diskconn.{square.__name__}, not {probe!r}"
        )
    for axis in space.axes:
        if (place := getattr(probe, axis)) is not None:
            return struct(**{axis: number(place, axis)}, kind=_WALLS[axis])
    raise InvalidArgumentError('a wall at z is for space="volume"')


def pointer_to(probe: Probe | Wall) -> Any:
    """For the structures that are only planar."""
    return byref(encode(probe, PLANE))
