"""Reads GeoPandas and Shapely points. Shapely is imported only once such points are seen."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import GeographicCRSError, InvalidArgumentError, InvalidShapeError

_MISSING, _POINT = -1, 0


def is_geometry(value: Any) -> bool:
    """Whether it is a Shapely geometry, or a series, table or array of GeoPandas."""
    return (
        hasattr(type(value), "geom_type") or getattr(getattr(value, "dtype", None), "name", "") == "geometry"
    )


def coordinates(value: Any, name: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    import shapely

    if hasattr(type(value), "set_geometry"):
        value = value.geometry
    # A plain pandas series of geometries keeps the CRS on its array.
    crs = getattr(getattr(value, "array", value), "crs", None)
    if crs is not None and crs.is_geographic:
        raise GeographicCRSError(
            f"{name} is in a geographic CRS ({crs.name}), and distances in degrees would give wrong answers; "
            "project it first, for example with data.to_crs(data.estimate_utm_crs())"
        )
    geometries = np.atleast_1d(np.asarray(value, object))
    if geometries.ndim > 1 or not shapely.is_valid_input(geometries).all():
        raise InvalidArgumentError(f"{name} must be one column that holds only points")
    kinds = shapely.get_type_id(geometries)
    for at in np.flatnonzero((kinds == _MISSING) | shapely.is_empty(geometries))[:1]:
        raise InvalidShapeError(f"{name}[{at}] is a missing or empty geometry")
    for at in np.flatnonzero(kinds != _POINT)[:1]:
        raise InvalidArgumentError(f"{name}[{at}] is a {geometries[at].geom_type}, and only points are taken")
    xy = shapely.get_coordinates(geometries)
    return xy[:, 0], xy[:, 1]
