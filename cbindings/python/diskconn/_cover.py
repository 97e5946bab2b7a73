"""The union of a changing set of disks."""

from __future__ import annotations

from ctypes import c_bool, c_double
from typing import Any

import numpy as np

from . import _abi, _draw
from ._batch import ShapeSet
from ._box import Box
from ._handle import Collection, Records
from ._inputs import IdsLike, number
from ._options import settings
from ._shapes import Disk, pointer_to


class Cover(Collection, ShapeSet):
    """The union of a changing set of n disks, whose boundary has b true arcs.

    A search is O(log n) for disks that are spread with any regularity. An update costs a search for each arc
    that it changes. An arc has the fields id, x, y, r, start and sweep: it runs counter-clockwise, in
    radians, on the circle of that id.

    >>> cover = Cover()
    >>> cover.insert([(0, 0), (1, 0)], r=1)
    >>> round(cover.area, 4)
    5.0548
    """

    _PREFIX = "cover"

    def __init__(self, *, seed: int = 0, memory_limit: int | None = None) -> None:
        self._create(settings(seed=seed, memory_limit=memory_limit))

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (type(self),), (self._settings, self.shapes())

    def __setstate__(self, state: tuple[dict[str, Any], Records]) -> None:
        Cover.__init__(self, **state[0])
        self.apply(state[1])

    def _submit(self, records: Records) -> None:
        self._call("apply", records.ctypes, len(records))

    def get(self, ids: IdsLike) -> Records:
        """The disks as they were given, with the fields x, y, r and kind. O(1) expected each."""
        return self._each(_abi.SHAPE, "get", ids)

    def shapes(self) -> Records:
        """Every disk, hidden ones included, as Index.shapes gives them. O(n)."""
        return self._list(_abi.UPDATE, "shapes", expected=len(self))

    @property
    def area(self) -> float:
        """The area of the union, to a relative error below 1e-9. O(1)."""
        return float(self._value(c_double, "area"))

    @property
    def perimeter(self) -> float:
        """The length of the boundary, holes included. O(1)."""
        return float(self._value(c_double, "perimeter"))

    def covers(self, x: float, y: float) -> bool:
        """Whether some disk holds the point. Exact. One search."""
        return bool(self._value(c_bool, "covers", number(x, "x"), number(y, "y")))

    def added_area(self, probe: Disk) -> float:
        """The area that inserting the disk would add. It costs what the insertion would."""
        return float(self._value(c_double, "added_area", pointer_to(probe)))

    def boundary(self) -> Records:
        """The boundary's arcs, in no promised order. O(b)."""
        return self._list(_abi.ARC, "boundary")

    def boundary_touching(self, probe: Disk) -> Records:
        """The boundary's arcs that share a point with the disk, each whole. A search for each, plus one."""
        return self._list(_abi.ARC, "boundary_touching", pointer_to(probe))

    def rings(self) -> Records:
        """The arcs ring after ring, with two more fields: `ring`, and `outer`, which differs for a hole.

        O(b) and at most a search for each disk, as are the conversions below, plus their length.
        """
        return self._list(_abi.RING_ARC, "rings")

    def to_wkt(self, tolerance: float | None = None) -> str:
        """A MULTIPOLYGON whose sides lie at most `tolerance` inside the arcs, as for to_shapely."""
        return self._text(_abi.WKT, self._tolerance(tolerance))

    def to_wkt_curves(self) -> str:
        """A MULTISURFACE of CURVEPOLYGONs, with true arcs."""
        return self._text(_abi.WKT_CURVES)

    def to_geojson(self, tolerance: float | None = None) -> str:
        """A MultiPolygon geometry whose sides lie at most `tolerance` inside the arcs, as for to_shapely.

        It holds the cover's own coordinates, which readers take for degrees (RFC 7946). To keep a projected
        CRS, use geopandas.GeoSeries([cover.to_shapely()], crs=...).
        """
        return self._text(_abi.GEOJSON, self._tolerance(tolerance))

    def to_svg(self) -> str:
        """A picture with true arcs."""
        return self._text(_abi.SVG)

    def to_shapely(self, tolerance: float | None = None) -> Any:
        """A shapely.MultiPolygon whose sides lie at most `tolerance` inside the arcs. It needs Shapely 2.

        The default is a thousandth of the median radius of the boundary's arcs.
        """
        import shapely

        return shapely.from_wkt(self.to_wkt(tolerance))

    def _tolerance(self, given: float | None) -> float:
        if given is not None:
            return number(given, "tolerance")
        radii = self.boundary()["r"]
        radii = radii[radii > 0]
        return float(np.median(radii)) / 1000 if len(radii) else 1.0

    def _text(self, format: int, tolerance: float = 0.0) -> str:
        return self._list(np.uint8, "to_text", format, tolerance, expected=1 << 16)[:-1].tobytes().decode()

    def _summary(self) -> str:
        return f"{_draw.counted(len(self), 'disk')}, area {self.area:.6g}"

    def _repr_svg_(self) -> str | None:
        if self._pointer is None:
            return None
        if len(self.boundary()) <= _draw.MOST_OUTLINES:
            return _draw.framed(self.to_svg(), self._summary())
        return _draw.components(self.shapes(), np.zeros(len(self), np.int32), Box(None), self._summary())
