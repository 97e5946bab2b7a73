"""scikit-learn's parameters for DBSCAN: those that have a meaning here, and refusals of the rest."""

from __future__ import annotations

import math
import os
from typing import Any

import numpy as np

from . import _geo
from ._errors import InvalidArgumentError, UnsupportedError
from ._inputs import PointsLike, number, whole
from ._options import settings

_EUCLIDEAN = ("euclidean", "l2", "minkowski")
_ALGORITHMS = ("auto", "ball_tree", "kd_tree", "brute")


def read(given: dict[str, Any], points: PointsLike) -> tuple[dict[str, Any], int]:
    """A handle's settings and its min_samples. The points choose the space, unless a parameter does."""
    _refuse_other_metrics(given)
    eps, min_samples = number(given["eps"], "eps"), whole(given["min_samples"], "min_samples", bits=32)
    if not 0 <= eps < math.inf:
        raise InvalidArgumentError(f"eps must be finite and not negative, not {eps}")
    same = {name: given[name] for name in ("ellipsoid", "period", "box", "track_components", "memory_limit")}
    space = _space_for(points)
    space = space if given["space"] is None else given["space"]
    return settings(gap=eps, space=space, threads=_threads(given["n_jobs"]), **same), min_samples


def _refuse_other_metrics(given: dict[str, Any]) -> None:
    metric = given["metric"]
    if not (isinstance(metric, str) and metric in _EUCLIDEAN):
        globe = '; pass space="globe", with (longitude, latitude) in degrees and eps in metres'
        advice = globe if metric == "haversine" else ""
        raise UnsupportedError(f"metric={metric!r} is not supported, as distances are Euclidean{advice}")
    if given["p"] not in (None, 2):
        raise UnsupportedError(f"p={given['p']!r} is not supported, as distances are Euclidean")
    if given["metric_params"]:
        raise UnsupportedError("metric_params is not supported, as distances are Euclidean")
    if given["algorithm"] not in _ALGORITHMS:
        raise InvalidArgumentError(f"algorithm must be one of {_ALGORITHMS}, not {given['algorithm']!r}")


def _threads(n_jobs: Any) -> int:
    """As in joblib, -1 is every processor, and -2 all but one."""
    if n_jobs is None:
        return 1
    if isinstance(n_jobs, int | np.integer) and n_jobs < 0:
        return max((os.cpu_count() or 1) + 1 + int(n_jobs), 1)
    if whole(n_jobs, "n_jobs", bits=32) == 0:
        raise InvalidArgumentError("n_jobs is 0; use None for one thread, or -1 for all")
    return int(n_jobs)


def _space_for(points: PointsLike) -> str:
    """Any fault but the number of columns is left for the reading of the points to name."""
    if hasattr(points, "tocsr"):
        raise UnsupportedError("a sparse matrix is not supported; pass the points' coordinates as an array")
    if _geo.is_geometry(points):
        return "plane"
    shape = getattr(points, "shape", None)
    if shape is None and isinstance(points, list | tuple) and points:
        first = points[0]
        shape = (len(points), len(first)) if hasattr(first, "__len__") else (len(points),)
    if shape is not None and len(shape) == 2 and shape[1] not in (2, 3):
        raise UnsupportedError(f"X has {shape[1]} column{'s' * (shape[1] != 1)}; only 2 or 3 are supported")
    return "volume" if shape and shape[-1] == 3 else "plane"
