"""Converts points of any CRS to longitude and latitude. A CRS here is pyproj's."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidArgumentError, InvalidShapeError

Columns: TypeAlias = tuple[NDArray[Any], ...]

WGS_84 = "EPSG:4326"


@lru_cache(maxsize=16)
def geographic(crs: Any) -> Any:
    """The CRS of longitude east and geodetic latitude, in degrees, on the datum of the given one."""
    import pyproj

    crs = pyproj.CRS(crs)
    base = crs.geodetic_crs
    if base is None or base.ellipsoid is None:
        raise InvalidArgumentError(f"the CRS {crs.name} is not tied to any globe; use the plane or a volume")
    described = base.to_json_dict()
    # A rotated pole is derived from the CRS that has the datum.
    described = described.get("base_crs", described)
    datum = {key: described[key] for key in ("datum", "datum_ensemble") if key in described}
    axes = pyproj.crs.coordinate_system.Ellipsoidal2DCS().to_json_dict()
    return pyproj.CRS({"type": "GeographicCRS", "name": base.name, "coordinate_system": axes, **datum})


def on_datum(centres: Columns, crs: Any, datum: Any) -> Columns:
    """Longitude and latitude in a CRS from geographic(), but counted from Greenwich, not from Paris."""
    lon, lat = convert(centres, crs, datum)
    meridian = datum.prime_meridian
    east = np.degrees(meridian.longitude * meridian.unit_conversion_factor)
    return (lon + east if east else lon), lat


def convert(centres: Columns, crs: Any, target: Any) -> Columns:
    transformer = _transformer(crs, target)
    if transformer.name == "noop":
        return centres
    # pyproj takes an array of one for a number.
    given = [column.tolist() if len(column) == 1 else column for column in centres]
    lon, lat = (np.asarray(column, np.float64) for column in transformer.transform(*given)[:2])
    for at in np.flatnonzero(~(np.isfinite(lon) & np.isfinite(lat)))[:1]:
        place = tuple(float(column[at]) for column in centres)
        raise InvalidShapeError(f"xy[{at}] is {place}, which is no place on the globe in {crs.name}")
    return lon, lat


@lru_cache(maxsize=16)
def _transformer(crs: Any, target: Any) -> Any:
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(crs, target, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InvalidArgumentError(
            f"points in {crs.name} cannot be placed on the globe of {target.name} ({error})"
        ) from None
    # PROJ reorders only the usual axes, and files in the others come both ways round.
    if crs.axis_info[0].name.lower().endswith("latitude") and not _is_reordered(crs):
        raise InvalidArgumentError(
            f"{crs.name} does not say whether a point's x is its longitude; pass an array of longitudes east "
            "and geodetic latitudes, with ellipsoid=data.crs"
        )
    return transformer


def _is_reordered(crs: Any) -> bool:
    return bool(crs.is_geographic and [axis.direction for axis in crs.axis_info[:2]] == ["north", "east"])
