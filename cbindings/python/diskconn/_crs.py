"""Whether distances in a coordinate reference system are true ones. A CRS here is pyproj's."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import GeographicCRSError, InvalidArgumentError, warn
from ._space import GLOBE, VOLUME, Space

_MOST_DISTORTION = 0.01
_SAMPLES = 256
# In metres: long beside the error of an inverse projection, and short beside any change of scale.
_STEP = 100.0
_WGS_84 = 4326
_PROJECTION = "a projection made for the region"
_REMEDY = f'space="globe", or {_PROJECTION}'


def refuse_unless_lengths(crs: Any, geometries: NDArray[Any], name: str, space: Space) -> None:
    """For the plane and a volume, whose axes must all be lengths in one unit."""
    if crs.is_geographic:
        target = "data.estimate_utm_crs()" if _is_in_one_utm_zone(crs, geometries) else _PROJECTION
        raise GeographicCRSError(
            f"{name} is in a geographic CRS ({crs.name}), and distances in degrees would give wrong answers; "
            f'use space="globe", or project it first, by passing {target} to data.to_crs()'
        )
    if crs.is_geocentric and space is not VOLUME:
        raise InvalidArgumentError(
            f"{name} is in a geocentric CRS ({crs.name}), whose x and y alone cannot tell north from south; "
            f'use space="globe" or "volume", or project it first, by passing {_PROJECTION} to data.to_crs()'
        )
    if space is VOLUME and len(crs.axis_info) == 3:
        across, _, up = crs.axis_info
        if not np.isclose(across.unit_conversion_factor, up.unit_conversion_factor, rtol=_MOST_DISTORTION):
            raise InvalidArgumentError(
                f"{name} is in {crs.name}, whose unit is the {across.unit_name} for x and y but the "
                f"{up.unit_name} for Z; convert it to one unit with data.to_crs()"
            )


def _is_in_one_utm_zone(crs: Any, geometries: NDArray[Any]) -> bool:
    import shapely

    degrees = shapely.get_coordinates(geometries) * _degrees_per_unit(crs)
    if not len(degrees) or not np.isfinite(degrees).all():
        return False
    (west, south), (east, north) = degrees.min(axis=0), degrees.max(axis=0)
    return bool(west // 6 == east // 6 and south >= -80 and north <= 84)


def _degrees_per_unit(geographic: Any) -> float:
    return float(np.degrees(geographic.axis_info[0].unit_conversion_factor))


def check_srid(srid: int, xy: NDArray[np.float64], name: str, space: Space) -> None:
    """Only warns, since Shapely does not keep an SRID in step with the coordinates."""
    crs = _from_srid(srid)
    if space is GLOBE:
        if crs is not None and not crs.is_geographic:
            warn(f"{name} has SRID {srid}, but is read as degrees; pass GeoSeries(points, crs={srid})")
    elif srid == _WGS_84 or (crs is not None and crs.is_geographic):
        warn(f"{name} has SRID {srid}, and distances in degrees give wrong answers; use {_REMEDY}")
    elif crs is not None and crs.is_geocentric and space is not VOLUME:
        warn(f'{name} has the geocentric SRID {srid}, whose x and y are not a map; use space="volume"')
    elif crs is not None:
        check_scale(crs, xy, name)


@lru_cache(maxsize=16)
def _from_srid(srid: int) -> Any:
    try:
        import pyproj
    except ImportError:
        return None
    try:
        return pyproj.CRS.from_epsg(srid)
    except pyproj.exceptions.CRSError:
        return None


def check_scale(crs: Any, xy: NDArray[np.float64], name: str) -> None:
    """Warns if the map stretches or shrinks lengths where the points lie."""
    scales = _scales(crs, _sample(xy)) if len(xy) and crs.is_projected else np.empty(0)
    if not scales.size:
        return
    worst = scales.flat[np.argmax(abs(scales - 1))]
    if abs(worst - 1) > _MOST_DISTORTION:
        warn(
            f"{name} is in {crs.name}, where lengths at these points are up to {abs(worst - 1):.1%} too "
            f"{'long' if worst > 1 else 'short'}, so r and gap are not true distances; use {_REMEDY}"
        )


def _sample(xy: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rows from all through the input, and the outermost in eight directions, where maps are worst."""
    if len(xy) <= _SAMPLES:
        return xy
    x, y = xy.T
    outermost = [find(along) for along in (x, y, x + y, x - y) for find in (np.argmin, np.argmax)]
    return np.concatenate((xy[outermost], xy[:: len(xy) // _SAMPLES]))


def _scales(crs: Any, xy: NDArray[np.float64]) -> NDArray[np.float64]:
    """The least and the greatest map length over true length, at each point that can be unprojected."""
    inverse = _inverse(crs)
    if inverse is None:
        return np.empty(0)
    transformer, geod, degrees = inverse
    step = _STEP / crs.axis_info[0].unit_conversion_factor
    # Lists, as pyproj takes an array of one for a number.
    start, *ends = (
        (np.array(transformer.transform(*(xy + offset).T.tolist())) * degrees).tolist()
        for offset in [(0, 0), (step, 0), (0, step)]
    )
    # Where a step along each axis of the map leads on the ground, east and north.
    columns = []
    for end in ends:
        azimuth, _, length = np.array(geod.inv(*start, *end))
        columns.append([length * np.sin(np.radians(azimuth)), length * np.cos(np.radians(azimuth))])
    steps = np.transpose(columns)
    lengths = np.linalg.svd(steps[np.isfinite(steps).all(axis=(1, 2))], compute_uv=False)
    return np.asarray(_STEP / lengths[lengths > 0], np.float64)


@lru_cache(maxsize=16)
def _inverse(crs: Any) -> tuple[Any, Any, float] | None:
    """The way back to longitude and latitude, the ellipsoid, and the degrees in their unit."""
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None
    return transformer, crs.get_geod(), _degrees_per_unit(crs.geodetic_crs)
