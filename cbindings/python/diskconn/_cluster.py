"""One frame to labels, with nothing kept."""

from ctypes import byref

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _frame, _inputs
from ._box import Box, Period
from ._calls import call
from ._inputs import PointsLike
from ._options import options, settings
from ._shapes import KindLike


def cluster(
    xy: PointsLike,
    r: ArrayLike = 0.0,
    *,
    kind: KindLike = "disk",
    gap: float = 0.0,
    period: Period = None,
    box: Box | None = None,
    threads: int = 1,
) -> NDArray[np.int32]:
    """Labels each point with its component, numbered from 0 in order of first appearance, as SciPy does.

    `r` is each shape's radius, so with one r for all, points at most 2 r + gap apart are joined. That is
    decided exactly for the given doubles, so decimals that tie may miss: a tiny `gap` joins them. The other
    arguments are those of Index. float32 and float64 are read in place. O(n) for shapes spread evenly.
    """
    raw = byref(options(settings(gap=gap, period=period, box=box, threads=threads)))
    rows = _inputs.rows(xy, r, None, narrow=True)
    return _frame.label(lambda frame, labels: call("cluster", raw, frame, labels, None), rows, kind)
