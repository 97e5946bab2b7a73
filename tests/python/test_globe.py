"""space="globe": points in any CRS, the choice of ellipsoid, copies, and what is refused."""

import copy
import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import diskconn
import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from diskconn import Batch, Disk, Index, InputWarning

pytestmark = pytest.mark.filterwarnings("error")

# The first two lie 89.0 m apart, and the last two 89.1 m.
FRANCE = [(2, 47), (2, 47.0008005), (2, 47.001602)]
WGS_84, MOON = (6378137, 1 / 298.257223563), "IAU_2015:30100"
# On the Moon a degree is 30,323 m.
CRATERS = [(359.5, 0), (0.5, 0), (1.6, 0)]


def cluster(places, r=0.0, **options):
    return diskconn.cluster(places, r, space="globe", **options).tolist()


def series(places, crs=4326):
    return geopandas.GeoSeries(shapely.points(places), crs=crs)


ROTATED_POLE = "+proj=ob_tran +o_proj=longlat +o_lon_p=0 +o_lat_p=40 +lon_0=10 +datum=WGS84"


# Among them are grads from Paris, other datums, feet, and a map that stretches.
@pytest.mark.parametrize(
    "crs", [4326, "OGC:CRS84", 4807, 27572, 23031, 3857, 3035, 2154, ROTATED_POLE, 4978, 4979]
)
def test_points_in_any_crs(crs):
    points = series(np.pad(FRANCE, ((0, 0), (0, 1)))).to_crs(crs)
    assert (
        cluster(points, gap=89.05) == cluster(geopandas.GeoDataFrame(geometry=points), gap=89.05) == [0, 0, 1]
    )
    index = Index(space="globe", gap=89.05)
    assert index.put_frame(points).tolist() == [0, 0, 1]
    assert index.ellipsoid[0] == points.crs.ellipsoid.semi_major_metre
    # In degrees from Greenwich, on the datum of the CRS.
    assert index.get(0)[["x", "y"]].item() == pytest.approx(FRANCE[0], abs=0.002)


def test_plain_forms_of_points():
    table = pd.DataFrame(FRANCE, columns=["lon", "lat"])
    for points in (FRANCE, table, shapely.points(FRANCE), shapely.set_srid(shapely.points(FRANCE), 4326)):
        assert cluster(points, gap=89.05) == [0, 0, 1]
    assert cluster(np.float32([(0, 0), (0, 1), (1, 0)]), gap=111_000) == [0, 0, 1]
    assert cluster([]) == cluster(geopandas.GeoSeries([], crs=3857)) == []


@pytest.mark.parametrize("first", [FRANCE[0], series([FRANCE[0]]), series([FRANCE[0]]).to_crs(27572)])
def test_later_points_are_brought_to_the_datum_of_the_first(first):
    index = Index(space="globe", gap=5)
    index.insert(first, 0, ids=0)
    # ED50's degrees lie over 100 m from those of WGS 84.
    for id, crs in enumerate([4230, 4326, 4807, 32631], 1):
        index = pickle.loads(pickle.dumps(index)).copy()
        index.put(series([FRANCE[0]]).to_crs(crs), 0, ids=id)
    assert (len(index), index.component_count) == (5, 1)


def test_the_ellipsoid_is_that_of_the_crs():
    craters, batch = series(CRATERS, MOON), Batch(space="globe")
    assert cluster(craters, gap=30_400) == cluster(craters.to_crs("IAU_2015:30110"), gap=30_400) == [0, 0, 1]
    batch.insert((0, 0), 0, ids=9)
    batch.remove(9)
    batch.insert(craters, 0)
    for send in ("put_frame", "put", "insert", "apply"):
        index = pickle.loads(pickle.dumps(Index(space="globe", gap=30_400))).copy()
        getattr(index, send)(*([batch] if send == "apply" else [craters, 0]))
        assert (index.ellipsoid, index.labels().tolist()) == ((1737400, 0), [0, 0, 1])
        with pytest.raises(diskconn.InvalidArgumentError, match="cannot be placed on the globe of Moon"):
            index.put(series(FRANCE), 0)

    reveal = diskconn.Reveal(space="globe", gap=30_400)
    reveal.guards.insert(craters[:1], 0)
    reveal.targets.insert(craters, 0)
    assert reveal.poll().tolist() == [2]


def test_a_first_batch_without_a_crs_is_on_wgs_84():
    index = Index(space="globe", track_components=True)
    index.clear()
    with pytest.raises(diskconn.InvalidArgumentError, match="globe of WGS 84"):
        index.put(series(CRATERS, MOON), 0)
    index.put(series(FRANCE[:1], 4230), 0)
    assert (index.ellipsoid, index.poll_events()["batch"].tolist()) == (WGS_84, [2])


def test_first_batches_from_several_threads():
    craters = series(CRATERS, MOON)
    for _ in range(10):
        index = Index(space="globe")
        with ThreadPoolExecutor(3) as pool:
            list(
                pool.map(
                    lambda id, index=index: index.insert(craters.values[id : id + 1], 0, ids=id), range(3)
                )
            )
        assert len(index) == 3


@pytest.mark.parametrize(
    "ellipsoid",
    [1737400, (1737400, 0), pyproj.CRS(MOON), pyproj.CRS(MOON).ellipsoid, pyproj.CRS(MOON).get_geod()],
)
def test_a_given_ellipsoid_overrules_the_crs(ellipsoid):
    for points in (CRATERS, series(CRATERS)):
        assert cluster(points, gap=30_400, ellipsoid=ellipsoid) == [0, 0, 1]
        assert Index(space="globe", gap=30_400, ellipsoid=ellipsoid).put_frame(points).tolist() == [0, 0, 1]


@pytest.mark.parametrize("twin", [copy.copy, copy.deepcopy, lambda index: pickle.loads(pickle.dumps(index))])
@pytest.mark.parametrize("ellipsoid", [None, (3396.19, 0.005886)])
def test_copies_and_pickles(twin, ellipsoid):
    index = Index(space="globe", ellipsoid=ellipsoid, gap=1)
    index.put([(180, 5), (-180, 5), (725.5, 5)], 0)
    other = twin(twin(index))
    index.clear()
    assert (other.space, other.ellipsoid, other.labels().tolist()) == (
        "globe",
        ellipsoid or WGS_84,
        [0, 0, 1],
    )
    assert other.get(2)["x"].tolist() == [725.5]


def test_a_plain_batch_holds_degrees_too():
    index, batch = Index(space="globe", gap=89.05), Batch()
    batch.insert(FRANCE, 0)
    index.apply(batch)
    assert index.labels().tolist() == [0, 0, 1]


SITE = 'ENGCRS["site",EDATUM["site"],CS[Cartesian,2],AXIS["x",east],AXIS["y",north],LENGTHUNIT["metre",1]]'


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: diskconn.cluster(series(FRANCE)), 'use space="globe", or project'),
        (lambda: cluster([(37.8, -122.4)]), "swapped"),
        (lambda: cluster(series([(37.8, -122.4)])), "swapped"),
        (lambda: cluster(pd.DataFrame(FRANCE, columns=["lat", "lon"])), "pass table[['lon', 'lat']]"),
        (lambda: cluster(np.zeros((4, 3))), "shape (n, 2), not (4, 3)"),
        (
            lambda: cluster(series([(0, 0), (1e9, 0)], 3035)),
            "xy[1] is (1000000000.0, 0.0), which is no place",
        ),
        (lambda: cluster(series(FRANCE, SITE)), "not tied to any globe"),
        (lambda: cluster(series(FRANCE, 4978)), "xy[0] has no Z"),
        (lambda: cluster(series(FRANCE, "IAU_2015:49901")), "ellipsoid=data.crs"),
        (lambda: cluster(FRANCE, 1, kind="square"), "square"),
        (lambda: cluster(FRANCE, period=360), "globe"),
        (lambda: cluster(FRANCE, box=(1, 1, 1)), "no box"),
        (lambda: cluster(FRANCE, ellipsoid=0), "radius must be positive"),
        (lambda: cluster(FRANCE, ellipsoid=(6378137, 298.257)), "is no flattening"),
        (lambda: cluster(FRANCE, ellipsoid=(1, 0.9)), "flattening"),
        (lambda: cluster(FRANCE, ellipsoid="Moon"), "pyproj.CRS"),
        (lambda: Index().apply(Batch(space="globe")), 'Batch(space="plane")'),
        (lambda: Index(space="globe").spanning(Disk(0, 0), diskconn.Wall(x=0)), "wall"),
    ],
)
def test_what_is_refused_names_the_remedy(call, words):
    with pytest.raises(diskconn.Error, match=re.escape(words)):
        call()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: diskconn.cluster(series(FRANCE).to_crs(3857)), 'too long.*space="globe"'),
        (lambda: diskconn.cluster(pd.DataFrame(FRANCE, columns=["lon", "lat"])), 'space="globe"'),
        (lambda: diskconn.cluster(shapely.set_srid(shapely.points(FRANCE), 4326)), 'space="globe"'),
        (
            lambda: cluster(shapely.set_srid(shapely.points(FRANCE), 3857)),
            "SRID 3857, but is read as degrees",
        ),
        (lambda: cluster(series([(0, 0, 0), (0, 0, 9000)])), "Z from 0 to 9000"),
        (lambda: setattr(Index(space="globe"), "ellipsoid", 1737.4), "ellipsoid has no effect"),
    ],
)
def test_warnings(call, words):
    with pytest.warns(InputWarning, match=words):
        call()
