"""GeoPandas and Shapely."""

import sys

import diskconn
import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from harness import BUILD, run

POINTS = shapely.points([(0, 50), (2, 50), (5, 50)])
FORMS = {
    "table": lambda table: table,
    "series": lambda table: table.geometry,
    "array": lambda table: table.geometry.values,
    "plain series": lambda table: pd.DataFrame(table)["geometry"],
}


def table(crs):
    # Two columns, like a table of x and y.
    return geopandas.GeoDataFrame({"r": [1, 1, 1]}, geometry=POINTS, crs=crs)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("crs", [None, 27700])
def test_projected_points(form, crs):
    assert diskconn.cluster(FORMS[form](table(crs)), table(crs).r).tolist() == [0, 0, 1]


@pytest.mark.parametrize("form", FORMS)
def test_a_geographic_crs_is_refused(form):
    points = FORMS[form](table(4326))
    for call in (diskconn.cluster, diskconn.Cover().insert, lambda xy, _: diskconn.bottleneck_tree(xy, xy)):
        with pytest.raises(diskconn.GeographicCRSError, match=r"WGS 84.*degrees.*to_crs"):
            call(points, 1)


def test_shapely_points():
    assert diskconn.cluster(POINTS, 1).tolist() == diskconn.cluster(list(POINTS), 1).tolist() == [0, 0, 1]
    assert diskconn.cluster(POINTS[0], 1).tolist() == [0]
    assert diskconn.cluster(geopandas.GeoSeries([]), 1).tolist() == []


@pytest.mark.parametrize(
    ("second", "words"),
    [(None, "a missing"), (shapely.Point(), "a missing or empty"), (shapely.box(0, 0, 1, 1), "a Polygon")],
)
def test_what_is_not_a_point_is_named(second, words):
    with pytest.raises(diskconn.Error, match=rf"xy\[1\] is {words}"):
        diskconn.cluster(geopandas.GeoSeries([POINTS[0], second]), 1)


def test_a_cover_becomes_a_geometry():
    cover, angles = diskconn.Cover(), np.arange(8) * np.pi / 4
    assert cover.to_shapely().is_empty
    cover.insert(np.column_stack((np.cos(angles), np.sin(angles))) * 2 + 500_000, 1)
    (ring,) = cover.to_shapely().geoms
    assert ring.is_valid and len(ring.interiors) == 1
    assert 0 < cover.area - ring.area < 1e-3 * cover.perimeter
    assert 0 < cover.area - cover.to_shapely(1e-5).area < 1e-5 * cover.perimeter


def test_numpy_is_the_only_import():
    program = "import diskconn, sys; diskconn.cluster([(0, 0)], 1); print(*sys.modules)"
    modules = set(run(sys.executable, "-c", program, PYTHONPATH=BUILD / "python").split())
    assert modules & {"numpy", "pandas", "geopandas", "shapely", "scipy"} == {"numpy"}
