"""space="volume": its answers against slow ones, every call of the index, and every form of box."""

import copy
import itertools
import pickle
import re
from dataclasses import astuple
from types import SimpleNamespace

import diskconn
import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from diskconn import Ball, Batch, Box3, Cube, Index, InputWarning, InvalidArgumentError, Kind, Wall
from scipy.sparse.csgraph import connected_components
from test_clustering import scipy_labels

pytestmark = pytest.mark.filterwarnings("error")

XYZ = np.random.default_rng(1).integers(0, 24, (2000, 3)).astype(float)
TWINS = [copy.copy, copy.deepcopy, lambda index: pickle.loads(pickle.dumps(index))]


def cluster(xyz, r=0.0, **options):
    return diskconn.cluster(xyz, r, space="volume", **options)


def slow_labels(xyz, distance, cell):
    """Tries every pair in every nearby image."""
    images = np.array(list(itertools.product(range(-2, 3), repeat=3))) @ cell
    steps = xyz[:, None] - xyz[None]
    near = np.any([((steps + image) ** 2).sum(axis=2) <= distance**2 for image in images], axis=0)
    return connected_components(near, directed=False)[1]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({}, {"distance": 1}),
        ({"kind": "cube"}, {"distance": 1, "p": np.inf}),
        ({"kind": "ball", "gap": 0.5, "threads": 2}, {"distance": 1.5}),
        ({"period": 24}, {"distance": 1, "boxsize": 24}),
        ({"period": (None, 24, 25)}, {"distance": 1, "boxsize": (1000, 24, 25)}),
    ],
)
def test_the_labels_are_scipys(ours, theirs):
    labels = cluster(XYZ, 0.5, **ours)
    assert np.array_equal(labels, scipy_labels(XYZ, **theirs))
    assert 50 < labels.max() < 1900


FORMS = {
    "list": lambda xyz: xyz.tolist(),
    "float32": lambda xyz: xyz.astype("f4"),
    "backwards": lambda xyz: xyz[::-1, ::-1].copy()[::-1, ::-1],
    "table": lambda xyz: pd.DataFrame(xyz, columns=list("xyz")),
    "shapely": shapely.points,
    "projected": lambda xyz: geopandas.GeoSeries(shapely.points(xyz + np.array([4e5, 3e5, 0])), crs=7405),
    "geocentric": lambda xyz: geopandas.GeoSeries(shapely.points(xyz + 3.7e6), crs=4978),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_points(form):
    points, expected, index = FORMS[form](XYZ), scipy_labels(XYZ, 1), Index(space="volume")
    assert np.array_equal(cluster(points, 0.5), expected)
    for send in (index.insert, index.replace, index.put, index.put_frame):
        send(points, 0.5)
        assert np.array_equal(index.labels(), expected)


def test_no_points_and_one_point():
    assert cluster([]).tolist() == cluster(np.empty((0, 3))).tolist() == []
    assert cluster((1, 2, 3)).tolist() == cluster(shapely.Point(1, 2, 3)).tolist() == [0]


def in_crs(crs):
    return geopandas.GeoSeries(shapely.points([(10, 60, 0)]), crs=crs)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: diskconn.cluster(XYZ), 'not (2000, 3); for x, y and z, use space="volume"'),
        (lambda: Index(period=(1, 2, 3)), 'space="volume"'),
        (lambda: Index(box=Box3(10)), 'space="volume"'),
        (lambda: Index(space="3d"), 'space must be "plane", "volume" or "globe"'),
        (lambda: Index().insert((0, 0), 1, kind="cube"), 'kind must be "disk" or "square"'),
        (lambda: Index().touching(Ball(0, 0, 0)), "diskconn.Disk"),
        (lambda: Index().spanning(Wall(z=0), Wall(x=0)), 'space="volume"'),
        (lambda: Index().apply(Batch(space="volume")), 'Batch(space="plane")'),
        (lambda: cluster(XYZ[:, :2]), "shape (n, 3), not (2000, 2)"),
        (lambda: cluster(XYZ.T), "numpy.column_stack((x, y, z))"),
        (lambda: cluster([(0, 0, np.nan)]), "missing value (NaN) at position 0"),
        (lambda: cluster([shapely.Point(0, 0, 0), shapely.Point(0, 0)]), "xy[1] has no Z"),
        (lambda: cluster(in_crs(4979)), 'space="globe"'),
        (lambda: cluster(in_crs("EPSG:2263+5703")), "foot for x and y but the metre for Z"),
        (lambda: cluster(XYZ, period=(1, 2)), "one number or three"),
        (lambda: cluster(XYZ, period=30, box=Box3(30)), "either a period or a box"),
        (lambda: cluster(XYZ, ellipsoid=1), 'space="globe"'),
        (lambda: cluster(XYZ, box=diskconn.Box(30)), "diskconn.Box3"),
        (lambda: cluster(XYZ, box=(0, 30, 0, 30, 0, 30)), "look like bounds"),
        (lambda: cluster(XYZ, box=(50, 109, 75, 134, 75, 134)), "look like bounds"),
        (lambda: cluster(XYZ, box=(300, 300, 300, 90, 90, 120)), "triclinic_dimensions"),
        (lambda: cluster(XYZ, box=[(1, 2, 3), (2, 4, 6), (0, 0, 1)]), "independent"),
        (lambda: Box3(10, tilt=3), "(xy, xz, yz)"),
        (lambda: Index(space="volume").touching(diskconn.Disk(0, 0)), "diskconn.Ball"),
        (lambda: Index(space="volume").apply(Batch()), 'Batch(space="volume")'),
        (lambda: Index(space="volume").apply(Index().shapes()), "in the same space"),
    ],
)
def test_what_is_refused_names_the_remedy(call, words):
    with pytest.raises(diskconn.Error, match=re.escape(words)):
        call()


def test_the_warning_about_z_names_the_volume():
    with pytest.warns(InputWarning, match='space="volume"'):
        diskconn.cluster(shapely.points([(0, 0, 0), (0, 0, 30)]))


def solids(**options):
    index = Index(space="volume", **options)
    index.insert([(0, 0, 0), (2, 3, 6), (0, 0, 40)], [3, 4, 0.5], ids=[1, 2, 9])
    index.insert((2, 3, 11), 1, ids=3, kind="cube")
    return index


def test_queries():
    index = solids()
    assert (index.space, index.ellipsoid, index.period, index.component_count) == (
        "volume",
        None,
        (0, 0, 0),
        2,
    )
    assert index.path(1, 3).tolist() == [1, 2, 3] and index.wraps(1) == (False, False, False)
    assert index.get([3, 9]).tolist() == [(2, 3, 11, 1, Kind.SQUARE), (0, 0, 40, 0.5, Kind.DISK)]
    assert index.extent(9) == diskconn.Extent3(-0.5, -0.5, 39.5, 0.5, 0.5, 40.5, 0, 0, 40, 0)
    assert sorted(index.touching(Ball(2, 3, 10))) == [2, 3]
    assert index.any_touching(Ball(1, 1, 39, 0.75)) is None and index.any_touching(Cube(1, 1, 39, 0.75)) == 9
    assert {index.sample_touching(Ball(2, 3, 10), seed) for seed in range(40)} == {2, 3}
    assert index.spanning(Wall(z=-3), Wall(z=12)) == index.spanning(Wall(x=-3), Wall(y=7)) == 1
    assert index.spanning(Wall(z=-3), Wall(z=40)) is None


def test_batches_and_events():
    index, batch = solids(track_components=True), Batch(space="volume")
    index.poll_events()
    batch.remove(2)
    batch.replace((0, 0, -3.5), 0.5, ids=9)
    index.apply(pickle.loads(pickle.dumps(batch)))
    assert index.labels([1, 9, 3]).tolist() == [0, 0, 1]
    assert diskconn.EventKind.SPLIT in index.poll_events()["kind"]


def test_put_keeps_the_others_and_lets_the_last_row_win():
    index = solids()
    index.put([(9, 9, 9), (0, 0, 41), (0, 0, 42)], [1, 0.5, 0.25], ids=[7, 5, 7])
    assert len(index) == 6 and index.get(7).tolist() == [(0, 0, 42, 0.25, Kind.DISK)]
    assert index.labels([9, 5, 7]).tolist() == [0, 0, 1]


def test_revealing():
    reveal = diskconn.Reveal(space="volume", period=(None, None, 20))
    reveal.guards.insert([(0, 0, 19), (0, 0, 5)], 2)
    reveal.targets.insert([(0, 0, 1), (0, 0, 6), (0, 0, 10)], 0, ids=[70, 71, 72])
    assert reveal.poll().tolist() == [72]
    reveal.guards.remove(0)
    assert reveal.poll().tolist() == [70]


@pytest.mark.parametrize("twin", TWINS)
def test_copies_and_pickles(twin):
    index = solids(period=60)
    index.put_frame([], box=Box3((60, 60, 43), tilt=(1, 0, 0), origin=-5), keep_others=True)
    other = twin(twin(index))
    index.clear()
    assert (other.space, other.box, other.component_count) == ("volume", index.box, 1)
    assert other.get(3).tolist() == [(2, 3, 11, 1, Kind.SQUARE)]


CELL = np.array([(8, 0, 0), (2, 6, 0), (-1.5, 3, 12)])
# As freud.box.Box gives it: vectors are columns.
FREUD = SimpleNamespace(Lx=8, periodic=np.ones(3, bool), to_matrix=lambda: CELL.T)
BOXES = {
    "ours": (Box3((8, 6, 12), tilt=(2, -1.5, 3)), CELL),
    "LAMMPS": ((8, 6, 12, 2, -1.5, 3), CELL),
    "sides": (np.float32([8, 6, 12]), np.diag([8, 6, 12])),
    "bounds": ([(-4, 4), (1, 7), (0, 12)], np.diag([8, 6, 12])),
    "freud": (FREUD, CELL),
    "freud, open in z": (SimpleNamespace(**{**vars(FREUD), "periodic": [1, 1, 0]}), CELL * [[1], [1], [0]]),
    "cell": (CELL.astype("f4"), CELL),
    "left-handed": (CELL * [[1], [-1], [1]], CELL),
    "a slab": (CELL * [[1], [1], [0]], CELL * [[1], [1], [0]]),
}


@pytest.mark.parametrize("form", BOXES)
def test_every_form_of_box(form):
    box, cell = BOXES[form]
    xyz = np.random.default_rng(2).random((150, 3)) @ CELL
    expected = slow_labels(xyz, 1.25, cell)
    assert not np.array_equal(expected, cluster(xyz, gap=1.25))
    assert np.array_equal(cluster(xyz, gap=1.25, box=box), expected)
    assert np.array_equal(Index(space="volume", gap=1.25).put_frame(xyz, box=box), expected)
    assert np.array_equal(Index(space="volume", gap=1.25, box=box).put_frame(xyz), expected)


def test_the_origin_of_a_box():
    assert Index(space="volume", box=FREUD).box.origin == (-4.25, -4.5, -6)
    assert Index(space="volume", box=BOXES["bounds"][0]).box.origin == (-4, 1, 0)


# The primitive cell of a face-centred cubic lattice, enlarged.
FCC = np.array([(0, 6, 6), (6, 0, 6), (6, 6, 0)], float)


@pytest.mark.parametrize(
    "cell", [FCC, FCC[::-1], FCC * [[0], [1], [1]], FCC * [[1], [0], [1]], CELL[:, ::-1]]
)
def test_a_cell_that_must_be_rotated(cell):
    xyz = np.random.default_rng(3).random((150, 3)) @ (cell if cell.any(axis=1).all() else FCC)
    expected = slow_labels(xyz, 1.25, cell)
    with pytest.warns(InputWarning, match="rotated, which rounds") as caught:
        assert np.array_equal(cluster(xyz, gap=1.25, box=cell), expected)
    assert [warning.filename for warning in caught] == [__file__]

    index = Index(space="volume", gap=1.25)
    index.put_frame(xyz[:50], box=Box3.from_cell(cell))
    index.put_frame(xyz[:100])
    index.insert(xyz[100:], 0, ids=range(100, 150))
    for twin in TWINS:
        assert np.array_equal(twin(index).labels(), expected) and twin(index).box == Box3.from_cell(cell)


def test_an_index_in_a_rotated_cell_answers_in_the_callers_axes():
    index = Index(space="volume", box=Box3.from_cell(FCC))
    index.put([(5, 6, 7), (5, 6, 8)], 0.75)
    assert index.touching(Ball(5 + 6, 6 + 6, 8.5)).tolist() == [1]
    assert index.get(1)[["x", "y", "z"]].item() == pytest.approx((5, 6, 8))
    assert sorted(index.shapes()["z"]) == pytest.approx([7, 8])
    low, high, centre = np.reshape(astuple(index.extent(0))[:9], (3, 3))
    assert centre == pytest.approx((5, 6, 7.5)) and index.extent(0).gyration == pytest.approx(0.5)
    assert (low <= (4.25, 5.25, 6.25)).all() and (high >= (5.75, 6.75, 8.75)).all()

    for call in (
        lambda: index.insert((0, 0, 0), 1, ids=5, kind="cube"),
        lambda: index.touching(Cube(0, 0, 0, 1)),
        lambda: index.put_frame([], box=CELL, keep_others=True),
    ):
        with pytest.raises(diskconn.UnsupportedError, match="rotated"):
            call()
    with pytest.raises(InvalidArgumentError):
        index.put_frame([(0, 0, 0)], box=(-1, 1, 1))
    assert index.box == Box3.from_cell(FCC)
    index.put_frame([(1, 2, 3)], box=CELL)
    assert index.get(0).tolist() == [(1, 2, 3, 0, Kind.DISK)]
