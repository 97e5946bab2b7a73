"""Fixed edges that keep moving points connected."""

from __future__ import annotations

from ctypes import byref, c_double, c_size_t
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _inputs
from ._calls import call
from ._errors import InvalidArgumentError
from ._inputs import Floats, PointsLike
from ._options import options, settings


class Tree(NamedTuple):
    """Rows of two positions in the input, and the greatest length that any edge ever has, rounded up."""

    edges: NDArray[np.int64]
    bottleneck: float


class Forest(NamedTuple):
    """The edges of a tree in each component, and each point's component, numbered as by cluster."""

    edges: NDArray[np.int64]
    labels: NDArray[np.int32]


def _motions(start: PointsLike, end: PointsLike) -> Floats:
    first, last = _inputs.points(start, "start").centres, _inputs.points(end, "end").centres
    if len(first[0]) != len(last[0]):
        raise InvalidArgumentError(f"start has {len(first[0])} points, and end has {len(last[0])}")
    _inputs.refuse_missing("start", *first)
    _inputs.refuse_missing("end", *last)
    return _inputs.packed(np.column_stack((*first, *last)))


def bottleneck_tree(start: PointsLike, end: PointsLike, *, memory_limit: int | None = None) -> Tree:
    """Spans points that move steadily from `start` to `end` by fixed edges whose greatest length is least.

    Exact. About O(n log n), and O(n^2 log n) is all that is guaranteed.

    >>> bottleneck_tree([(0, 0), (1, 0), (6, 0)], [(0, 0), (2, 0), (5, 0)]).bottleneck
    5.0
    """
    motions, limits = _motions(start, end), byref(options(settings(memory_limit=memory_limit)))
    edges, bottleneck = np.zeros((max(len(motions) - 1, 0), 2), np.int64), c_double()
    call("bottleneck_tree", limits, motions.ctypes, len(motions), edges.ctypes, byref(bottleneck))
    return Tree(edges, bottleneck.value)


def bottleneck_forest(
    start: PointsLike, end: PointsLike, range: float, *, memory_limit: int | None = None
) -> Forest:
    """Joins the points by fixed edges that are never longer than `range`. It costs what the tree does."""
    motions, limits = _motions(start, end), byref(options(settings(memory_limit=memory_limit)))
    count, components = len(motions), c_size_t()
    edges, labels = np.zeros((count, 2), np.int64), np.zeros(count, np.int32)
    outputs = edges.ctypes, labels.ctypes, byref(components)
    call("bottleneck_forest", limits, motions.ctypes, count, _inputs.number(range, "range"), *outputs)
    return Forest(edges[: count - components.value], labels)
