"""Points whose x and y do not give true distances: with a Z, in degrees, or on a map that stretches."""

import sys

import diskconn
import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from diskconn import InputWarning, cluster

pytestmark = pytest.mark.filterwarnings("error")

# 89 m apart.
NORWAY = [(10, 60), (10, 60.0008)]


def places(degrees, crs=4326):
    return geopandas.GeoSeries(shapely.points(degrees), crs=4326).to_crs(crs)


@pytest.mark.parametrize("form", [list, geopandas.GeoSeries])
def test_z_that_varies(form):
    with pytest.warns(InputWarning, match="Z from 0 to 30.*force_2d") as caught:
        assert cluster(form(shapely.points([(0, 0, 0), (0, 0, 30)])), 1).tolist() == [0, 0]
    assert [warning.filename for warning in caught] == [__file__]
    level = [shapely.Point(0, 0, 7), shapely.Point(1, 0, 7), shapely.Point(9, 0)]
    assert cluster(form(level), 1).tolist() == [0, 0, 1]


def test_a_geocentric_crs_is_refused():
    with pytest.raises(diskconn.InvalidArgumentError, match=r"geocentric.*to_crs"):
        cluster(places([(10, 60, 0), (10, -60, 0)], 4978), 1)


def test_web_mercator_far_from_the_equator():
    with pytest.warns(InputWarning, match=r"Pseudo-Mercator.* 99\.\d% too long"):
        assert cluster(places(NORWAY, 3857), 50).tolist() == [0, 1]
    assert cluster(places(NORWAY, 32632), 50).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("crs", "place"),
    [
        (3857, (10, 0)),
        (2263, (-74, 40.7)),  # feet
        (27572, (2.3, 47)),  # over grads from Paris
        (31467, (9, 50)),  # northing first
        (7405, (-1, 52)),  # with heights
        (3031, (0, -71)),
        (32661, (0, 90)),  # the pole
        (32660, (180, 0)),  # the antimeridian
    ],
)
def test_a_true_map_gives_no_warning(crs, place):
    assert cluster(places([place], crs), 1).tolist() == [0]


@pytest.mark.parametrize(
    ("crs", "place"),
    [(3395, (0, 8.5)), (3031, (0, -89)), (3035, (-20, 30)), (5070, (-81, 24)), (32614, (-124, 40))],
)
def test_the_distortion_is_that_of_proj(crs, place):
    factors = pyproj.Proj(crs).get_factors(*place)
    worst = max(factors.tissot_semimajor - 1, 1 - factors.tissot_semiminor)
    with pytest.warns(InputWarning, match=f"up to {worst:.1%} too"):
        cluster(places([place], crs), 1)


def test_one_stray_among_many_is_seen():
    degrees = np.random.default_rng(4).random((5000, 2))
    assert cluster(places(degrees, 3857), 0).max() == 4999
    degrees[1234] = (0.5, 20)
    with pytest.warns(InputWarning, match="too long"):
        cluster(places(degrees, 3857), 0)


def test_points_that_cannot_be_placed_on_the_globe():
    local = (
        'ENGCRS["site",EDATUM["site"],CS[Cartesian,2],AXIS["x",east],AXIS["y",north],LENGTHUNIT["metre",1]]'
    )
    for crs in (local, 3035):
        assert cluster(geopandas.GeoSeries(shapely.points([(1e9, 0)]), crs=crs), 1).tolist() == [0]
    assert cluster(geopandas.GeoSeries([], crs=3857), 1).tolist() == []


@pytest.mark.parametrize(
    ("degrees", "is_advised"),
    [(NORWAY, True), ([(-122, 37), (-74, 41)], False), ([(179, 0), (-179, 0)], False), ([(10, 89)], False)],
)
def test_utm_is_advised_only_within_one_zone(degrees, is_advised):
    with pytest.raises(diskconn.GeographicCRSError, match="to_crs") as caught:
        cluster(places(degrees), 1)
    assert ("estimate_utm_crs" in str(caught.value)) == is_advised


@pytest.mark.parametrize(
    ("srid", "words"),
    [(4326, "4326.*degrees"), (4269, "4269.*degrees"), (4978, "geocentric"), (3857, "too long")],
)
def test_an_srid(srid, words):
    with pytest.warns(InputWarning, match=words):
        cluster(shapely.set_srid(places(NORWAY, srid).to_numpy(), srid), 1)


def test_an_srid_that_is_true_unknown_or_overruled():
    points = places(NORWAY, 32632).to_numpy()
    stale = geopandas.GeoSeries(shapely.set_srid(points, 4326), crs=32632)
    for given in (shapely.set_srid(points, 32632), shapely.set_srid(points, 999_999), stale):
        assert cluster(given, 50).tolist() == [0, 0]


def test_srid_4326_needs_no_pyproj(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    monkeypatch.setattr(diskconn._crs, "_from_srid", diskconn._crs._from_srid.__wrapped__)
    with pytest.warns(InputWarning, match="degrees"):
        cluster(shapely.set_srid(shapely.points(NORWAY), 4326), 1)


def test_the_route_that_keeps_a_covers_crs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    masts, cover = places(NORWAY, 32632), diskconn.Cover()
    cover.insert(masts, 50)
    area = geopandas.GeoSeries([cover.to_shapely()], crs=masts.crs)
    area.to_file("cover.gpkg")  # keeps the CRS
    area.to_crs(4326).to_file("cover.geojson")  # true GeoJSON
    for name in ["cover.gpkg", "cover.geojson"]:
        read = geopandas.read_file(tmp_path / name).to_crs(masts.crs)
        assert read.area[0] == pytest.approx(cover.area, rel=0.01)
        assert masts.within(read.geometry[0]).all()
