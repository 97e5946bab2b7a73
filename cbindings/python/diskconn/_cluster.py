"""One frame to labels, with nothing kept."""

from __future__ import annotations

from ctypes import byref

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _frame
from ._box import BoxLike, Period
from ._calls import call
from ._ellipsoid import EllipsoidLike
from ._inputs import PointsLike
from ._options import settings
from ._shapes import KindLike
from ._space import SpaceName
from ._spatial import one_frame


def cluster(
    xy: PointsLike,
    r: ArrayLike = 0.0,
    *,
    kind: KindLike = "disk",
    gap: float = 0.0,
    period: Period = None,
    box: BoxLike = None,
    space: SpaceName = "plane",
    ellipsoid: EllipsoidLike = None,
    threads: int = 1,
) -> NDArray[np.int32]:
    """Labels each point with its component, numbered from 0 in order of first appearance, as SciPy does.

    `r` is each shape's radius, so with one r for all, points at most 2 r + gap apart are joined. That is
    decided exactly for the given doubles, so decimals that tie may miss: a tiny `gap` joins them. The other
    arguments are those of Index. float32 and float64 are read in place. O(n) for shapes spread evenly.

    >>> cluster([(0, 0, 0), (0, 0, 1), (0, 0, 3)], gap=1, space="volume").tolist()
    [0, 0, 1]
    >>> cluster([(179.99, 0), (0, 0), (-179.99, 0)], gap=2500, space="globe").tolist()
    [0, 1, 0]
    """
    chosen = settings(gap=gap, period=period, box=box, space=space, ellipsoid=ellipsoid, threads=threads)
    raw, rows = one_frame(xy, r, None, kind, chosen)
    return _frame.label(lambda frame, labels: call("cluster", byref(raw), frame, labels, None), rows, kind)
