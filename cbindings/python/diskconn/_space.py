"""The three spaces, and what differs between them at the C ABI."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from . import _abi
from ._errors import InvalidArgumentError

SpaceName: TypeAlias = Literal["plane", "volume", "globe"]


class Space(NamedTuple):
    name: SpaceName
    code: int
    axes: str
    # What ends the name of a C function that carries coordinates.
    suffix: str
    shape: np.dtype[np.void]
    update: np.dtype[np.void]


PLANE = Space("plane", _abi.PLANE, "xy", "", _abi.SHAPE, _abi.UPDATE)
VOLUME = Space("volume", _abi.VOLUME, "xyz", "3", _abi.SHAPE3, _abi.UPDATE3)
GLOBE = Space("globe", _abi.GLOBE, "xy", "", _abi.SHAPE, _abi.UPDATE)


_BY_NAME: dict[object, Space] = {space.name: space for space in (PLANE, VOLUME, GLOBE)}


def named(name: object) -> Space:
    try:
        return _BY_NAME[name]
    except (KeyError, TypeError):
        raise InvalidArgumentError(f'space must be "plane", "volume" or "globe", not {name!r}') from None
