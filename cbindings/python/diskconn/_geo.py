"""Reads GeoPandas and Shapely points. Shapely is imported only once such points are seen."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _crs
from ._errors import InvalidArgumentError, InvalidShapeError, warn

_MISSING, _POINT = -1, 0
_LONGITUDE, _LATITUDE = {"lon", "long", "lng", "longitude"}, {"lat", "latitude"}
# The words of pickup_lon, LON and decimalLongitude alike.
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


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
    geometries = np.atleast_1d(np.asarray(value, object))
    if crs is not None:
        _crs.refuse_unless_planar(crs, geometries, name)
    if geometries.ndim > 1 or not shapely.is_valid_input(geometries).all():
        raise InvalidArgumentError(f"{name} must be one column that holds only points")
    kinds = shapely.get_type_id(geometries)
    for at in np.flatnonzero((kinds == _MISSING) | shapely.is_empty(geometries))[:1]:
        raise InvalidShapeError(f"{name}[{at}] is a missing or empty geometry")
    for at in np.flatnonzero(kinds != _POINT)[:1]:
        raise InvalidArgumentError(f"{name}[{at}] is a {geometries[at].geom_type}, and only points are taken")
    xy = shapely.get_coordinates(geometries)
    _check_z(shapely.get_coordinates(geometries[shapely.has_z(geometries)], include_z=True)[:, 2], name)
    if crs is not None:
        _crs.check_scale(crs, xy, name)
    else:
        srids = shapely.get_srid(geometries)
        for srid in np.unique(srids[srids > 0]):
            _crs.check_srid(int(srid), xy[srids == srid], name)
    return xy[:, 0], xy[:, 1]


def _check_z(z: NDArray[np.float64], name: str) -> None:
    z = z[~np.isnan(z)]
    if len(z) and z.min() < z.max():
        warn(
            f"{name} has Z from {z.min():g} to {z.max():g}, which is ignored, so points above one another "
            "touch; if that is meant, drop it with shapely.force_2d"
        )


def check_columns(table: Any, x: NDArray[Any], y: NDArray[Any], name: str) -> None:
    """Warns if the two columns of a table have the names of degrees, and values that could be degrees."""
    # Arrow keeps its names apart; pandas and Polars call them `columns`.
    names = getattr(table, "column_names", getattr(table, "columns", ()))
    words = {word.lower() for column in names for word in _WORD.findall(str(column))}
    if words & _LONGITUDE and words & _LATITUDE and len(x) and not np.any(np.abs([x, y]) > 360):
        warn(
            f"{name} has the columns {' and '.join(map(str, names))}, and distances in degrees give wrong "
            "answers; project them first, or rename them if they are not degrees"
        )
