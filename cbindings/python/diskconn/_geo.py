"""Reads GeoPandas and Shapely points. Shapely is imported only once such points are seen."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _crs, _degrees
from ._degrees import Columns
from ._errors import InvalidArgumentError, InvalidShapeError, warn
from ._space import GLOBE, VOLUME, Space

_MISSING, _POINT = -1, 0
_LONGITUDE, _LATITUDE = {"lon", "long", "lng", "longitude"}, {"lat", "latitude"}
# The words of pickup_lon, LON and decimalLongitude alike.
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


def is_geometry(value: Any) -> bool:
    """Whether it is a Shapely geometry, or a series, table or array of GeoPandas."""
    return (
        hasattr(type(value), "geom_type") or getattr(getattr(value, "dtype", None), "name", "") == "geometry"
    )


def coordinates(value: Any, name: str, space: Space) -> tuple[Columns, Any]:
    """A column for each of the space's axes, and their CRS or None."""
    import shapely

    if hasattr(type(value), "set_geometry"):
        value = value.geometry
    # A plain pandas series of geometries keeps the CRS on its array.
    crs = getattr(getattr(value, "array", value), "crs", None)
    geometries = np.atleast_1d(np.asarray(value, object))
    if crs is not None and space is not GLOBE:
        _crs.refuse_unless_lengths(crs, geometries, name, space)
    _refuse_unless_points(geometries, name)

    is_geocentric = crs is not None and crs.is_geocentric
    has_z = shapely.has_z(geometries)
    if space is VOLUME or is_geocentric:
        for at in np.flatnonzero(~has_z)[:1]:
            needs = "a geocentric CRS" if is_geocentric else "a volume"
            raise InvalidShapeError(f"{name}[{at}] has no Z, which {needs} needs")
    else:
        _check_z(shapely.get_coordinates(geometries[has_z], include_z=True)[:, 2], name, space)
    array = shapely.get_coordinates(geometries, include_z=space is VOLUME or is_geocentric)

    if crs is None:
        srids = shapely.get_srid(geometries)
        for srid in np.unique(srids[srids > 0]):
            _crs.check_srid(int(srid), array[srids == srid, :2], name, space)
    elif space is not GLOBE:
        _crs.check_scale(crs, array[:, :2], name)
    elif is_geocentric:
        # The globe keeps two columns.
        datum = _degrees.geographic(crs)
        return _degrees.convert(tuple(array.T), crs, datum), datum
    return tuple(array.T), crs


def _refuse_unless_points(geometries: NDArray[Any], name: str) -> None:
    import shapely

    if geometries.ndim > 1 or not shapely.is_valid_input(geometries).all():
        raise InvalidArgumentError(f"{name} must be one column that holds only points")
    kinds = shapely.get_type_id(geometries)
    for at in np.flatnonzero((kinds == _MISSING) | shapely.is_empty(geometries))[:1]:
        raise InvalidShapeError(f"{name}[{at}] is a missing or empty geometry")
    for at in np.flatnonzero(kinds != _POINT)[:1]:
        raise InvalidArgumentError(f"{name}[{at}] is a {geometries[at].geom_type}, and only points are taken")


def _check_z(z: NDArray[np.float64], name: str, space: Space) -> None:
    z = z[~np.isnan(z)]
    if len(z) and z.min() < z.max():
        advice = ', or else use space="volume"' * (space is not GLOBE)
        warn(
            f"{name} has Z from {z.min():g} to {z.max():g}, which is ignored, so points above one another "
            f"touch; if that is meant, drop it with shapely.force_2d{advice}"
        )


def check_columns(table: Any, centres: Columns, name: str, space: Space) -> None:
    """Heeds columns that have the names of degrees: off the globe, or on it but the wrong way round."""
    # Arrow keeps its names apart; pandas and Polars call them `columns`.
    names = [str(column) for column in getattr(table, "column_names", getattr(table, "columns", ()))][:2]
    if len(names) < 2:
        return
    first, second = ({word.lower() for word in _WORD.findall(column)} for column in names)
    words = first | second
    if not (words & _LONGITUDE and words & _LATITUDE):
        return
    if space is GLOBE:
        if not first & _LONGITUDE and not second & _LATITUDE:
            raise InvalidArgumentError(
                f"{name} has the columns {names[0]} and {names[1]}, but longitude comes first; "
                f"pass table[{names[::-1]}]"
            )
    elif len(centres[0]) and not np.any(np.abs(centres[:2]) > 360):
        warn(
            f"{name} has the columns {names[0]} and {names[1]}, and distances in degrees give wrong answers; "
            'use space="globe", project them first, or rename them if they are not degrees'
        )
