"""The figure of a globe, as its equatorial radius and its flattening."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np

from ._errors import InvalidArgumentError
from ._inputs import number

Ellipsoid: TypeAlias = tuple[float, float]
# A sphere's radius, a pair (radius, flattening), or pyproj's CRS, Ellipsoid or Geod.
EllipsoidLike: TypeAlias = Any

WGS_84: Ellipsoid = (6378137.0, 1 / 298.257223563)


def read(given: EllipsoidLike) -> Ellipsoid | None:
    if given is None:
        return None
    radius, flattening = _numbers(getattr(given, "ellipsoid", given))
    radius, flattening = number(radius, "the ellipsoid's radius"), number(flattening, "its flattening")
    # The library would take zeros for WGS 84.
    if not radius > 0:
        raise InvalidArgumentError(f"the ellipsoid's radius must be positive, not {radius}")
    if flattening >= 1:
        raise InvalidArgumentError(
            f"an ellipsoid is (radius, flattening), and {flattening} is no flattening, as 1 / 298 is"
        )
    return radius, flattening


def _numbers(given: Any) -> tuple[Any, Any]:
    if hasattr(given, "semi_major_metre"):
        return given.semi_major_metre, given.inverse_flattening and 1 / given.inverse_flattening
    if hasattr(given, "a") and hasattr(given, "f"):
        return given.a, given.f
    shape = np.shape(np.array(given, object))
    if given is None or isinstance(given, str) or shape not in ((), (2,)):
        raise InvalidArgumentError(
            f"ellipsoid must be a sphere's radius, a pair (radius, flattening) or a pyproj.CRS, not {given!r}"
        )
    radius, flattening = given if shape else (given, 0.0)
    return radius, flattening
