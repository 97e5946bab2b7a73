"""The values that an index answers with."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from itertools import product

import numpy as np

from . import _cell
from ._cell import Rotation


class EventKind(IntEnum):
    """The values of an event's `kind` field."""

    CREATED = 0
    """`target` exists now and did not before."""
    ENDED = 1
    """`source` existed before and does not now."""
    SPLIT = 2
    """Shapes passed from `source`, which lives on, to `target`."""
    MERGED = 3
    """Shapes passed from `source`, which ended, to `target`."""


@dataclass(frozen=True)
class Component:
    """A component's id, the id of one of its shapes, and the number of its shapes."""

    id: int
    member: int
    size: int


@dataclass(frozen=True)
class Extent:
    """A component's bounding box, the mean of its centres, and its radius of gyration.

    On the globe the box and the centre are in degrees, and min_x > max_x across the antimeridian.
    """

    min_x: float
    min_y: float
    max_x: float
    max_y: float
    centre_x: float
    centre_y: float
    gyration: float


@dataclass(frozen=True)
class Extent3:
    """The Extent of a volume."""

    min_x: float
    min_y: float
    min_z: float
    max_x: float
    max_y: float
    max_z: float
    centre_x: float
    centre_y: float
    centre_z: float
    gyration: float


def extent3(numbers: list[float], rotation: Rotation | None) -> Extent3:
    """From C's fields. Out of a rotated cell, the box is the one round the corners of the library's."""
    if rotation is None:
        return Extent3(*numbers)
    low, high, centre = np.reshape(numbers[:9], (3, 3))
    corners = np.array(list(product(*zip(low, high, strict=True))))
    around = np.array(_cell.rotated_back(tuple(corners.T), rotation))
    fields = (
        *around.min(axis=1),
        *around.max(axis=1),
        *_cell.rotated_back(tuple(centre), rotation),
        numbers[9],
    )
    return Extent3(*map(float, fields))
