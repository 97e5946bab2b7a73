"""The kinds of shape, and single shapes to probe with."""

from ctypes import byref
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Literal, TypeAlias

from . import _abi
from ._errors import InvalidArgumentError
from ._inputs import number


class Kind(IntEnum):
    """The values of a `kind` field. An argument may also be "disk" or "square"."""

    DISK = 0
    SQUARE = 1


KindLike: TypeAlias = Kind | Literal["disk", "square"]


@dataclass(frozen=True)
class Disk:
    """A probe. A radius of 0 makes a point."""

    x: float
    y: float
    r: float = 0.0


@dataclass(frozen=True)
class Square:
    """An axis-aligned probe centred on (x, y). r is half the side."""

    x: float
    y: float
    r: float


@dataclass(frozen=True, kw_only=True)
class Wall:
    """For Index.spanning: Wall(x=0) is the line of all points with that x, and Wall(y=0) likewise.

    In a tilted box, a wall at x leans with the box, and passes through x at the height of the origin.
    """

    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        if (self.x is None) == (self.y is None):
            raise InvalidArgumentError("a Wall takes either x or y")


_CODES: dict[object, Kind] = {"disk": Kind.DISK, "square": Kind.SQUARE, **{kind: kind for kind in Kind}}


def kind_code(kind: KindLike) -> Kind:
    try:
        return _CODES[kind]
    except (KeyError, TypeError):
        raise InvalidArgumentError(f'kind must be "disk" or "square", not {kind!r}') from None


def pointer_to(probe: Disk | Square | Wall) -> Any:
    if isinstance(probe, Disk | Square):
        kind = Kind.DISK if isinstance(probe, Disk) else Kind.SQUARE
        return byref(_abi.Shape(number(probe.x, "x"), number(probe.y, "y"), number(probe.r, "r"), kind))
    if not isinstance(probe, Wall):
        raise InvalidArgumentError(f"a probe must be a diskconn.Disk or a diskconn.Square, not {probe!r}")
    if probe.x is not None:
        return byref(_abi.Shape(x=number(probe.x, "x"), kind=_abi.WALL_X))
    return byref(_abi.Shape(y=number(probe.y, "y"), kind=_abi.WALL_Y))
