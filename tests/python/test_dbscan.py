"""DBSCAN against scikit-learn's, and as a stand-in for it."""

import copy
import pickle
import sys

import diskconn
import geopandas
import numpy as np
import pandas
import pytest
from diskconn import DBSCAN, EventKind, Role
from harness import run
from scipy import sparse
from sklearn import base, cluster, pipeline, preprocessing

LINE = [(0, 0), (1, 0), (2, 0), (9, 0)]


def assert_agrees(ours, theirs):
    """Only a border may differ, and few do."""
    cores = theirs.core_sample_indices_
    assert 0 < len(cores) < len(theirs.labels_) and theirs.labels_.max() > 1
    assert np.array_equal(ours.core_sample_indices_, cores)
    assert np.array_equal(ours.labels_[cores], theirs.labels_[cores])
    assert np.array_equal(ours.labels_ == -1, theirs.labels_ == -1)
    assert np.mean(ours.labels_ != theirs.labels_) < 0.05
    assert ours.cluster_count == theirs.labels_.max() + 1


def scatter(rng, scene, count, columns):
    if scene == "uniform":
        return rng.random((count, columns)) * {2: 130, 3: 28}[columns]
    # The tightest of these are crowds.
    blob = rng.integers(40, size=count)
    return 40.0 * blob[:, None] + rng.normal(size=(count, columns)) * (0.2 + 0.12 * blob[:, None])


@pytest.mark.parametrize(
    ("scene", "columns", "min_samples"),
    [("uniform", 2, 10), ("uniform", 3, 12), ("blobs", 2, 5), ("blobs", 2, 100), ("blobs", 3, 20)],
)
def test_large_scenes_agree_after_a_fit_and_after_edits(scene, columns, min_samples):
    rng, theirs = np.random.default_rng(1), cluster.DBSCAN(1, min_samples=min_samples)
    points = scatter(rng, scene, 50_000, columns)
    ours = DBSCAN(1, min_samples, n_jobs=-1).fit(points)
    assert_agrees(ours, theirs.fit(points))

    present = dict(enumerate(points))
    for count in [1] * 100 + [400] * 4:
        leaving, moving = rng.choice(list(present), (2, count), replace=False)
        new, moved = scatter(rng, scene, count, columns), scatter(rng, scene, count, columns)
        ours.remove(leaving)
        ours.move(moved, ids=moving)
        present |= {**dict(zip(moving, moved, strict=True)), **dict(zip(ours.insert(new), new, strict=True))}
        for id in leaving:
            del present[id]
    assert ours.ids_.tolist() == sorted(present)
    assert_agrees(ours, theirs.fit([present[id] for id in sorted(present)]))
    assert np.array_equal(ours.components_, theirs.components_)


def test_a_sphere_agrees_with_the_haversine_metric():
    rng = np.random.default_rng(2)
    degrees = np.column_stack((rng.uniform(-180, 180, 20_000), rng.uniform(50, 90, 20_000)))
    theirs = cluster.DBSCAN(0.01, min_samples=6, metric="haversine").fit(np.radians(degrees[:, ::-1]))
    assert_agrees(DBSCAN(0.01, 6, space="globe", ellipsoid=1).fit(degrees), theirs)


def test_geodataframes_on_the_globe():
    places = geopandas.GeoSeries.from_xy([179.999, -179.999, 180, 0], [0, 0, 0.001, 0], crs=4326)
    model = DBSCAN(250, 3, space="globe").fit(places.to_crs(3832)[:3])
    model.insert(places[3:])
    assert pickle.loads(pickle.dumps(model)).labels_.tolist() == [0, 0, 0, -1]
    with pytest.raises(diskconn.GeographicCRSError):
        DBSCAN(250).fit(places)


def test_a_contested_border_goes_with_its_core_of_least_id():
    # The point at 6 is within eps of both clusters. That of the first row reaches it first.
    points = [(x, 0) for x in (0, 9, 10, 11, 12, 1, 2, 3, 6)]
    assert cluster.DBSCAN(3, min_samples=4).fit_predict(points).tolist() == [0, 1, 1, 1, 1, 0, 0, 0, 0]
    assert DBSCAN(3, 4).fit_predict(points).tolist() == [0, 1, 1, 1, 1, 0, 0, 0, 1]


def test_it_works_in_a_pipeline_and_clones():
    table = pandas.DataFrame(scatter(np.random.default_rng(3), "blobs", 2000, 2), columns=["a", "b"])
    ours, theirs = (
        pipeline.make_pipeline(preprocessing.StandardScaler(), kind()).set_params(dbscan__eps=0.02)
        for kind in (DBSCAN, cluster.DBSCAN)
    )
    twin = base.clone(ours)
    assert np.array_equal(twin.fit_predict(table), theirs.fit_predict(table))
    assert twin[-1].labels_.dtype == theirs[-1].labels_.dtype and twin[-1].n_features_in_ == 2
    assert not hasattr(ours[-1], "labels_") and base.is_clusterer(ours)
    assert "DBSCAN(eps=0.02)" in repr(twin) and "DBSCAN" in twin._repr_html_()
    assert cluster.DBSCAN().get_params().items() <= DBSCAN().get_params().items()


def test_it_does_not_import_scikit_learn():
    code = "import diskconn, sys; diskconn.DBSCAN().fit([(0, 0)]); print('sklearn' in sys.modules)"
    assert run(sys.executable, "-c", code, PYTHONPATH=diskconn.__path__[0] + "/..") == "False\n"


@pytest.mark.parametrize(
    ("parameters", "X", "words"),
    [
        ({"metric": "manhattan"}, LINE, "metric='manhattan'"),
        ({"metric": "haversine"}, LINE, 'space="globe"'),
        ({"metric": "precomputed"}, np.eye(4), "metric='precomputed'"),
        ({"metric": np.hypot}, LINE, "metric="),
        ({"metric": "minkowski", "p": 1}, LINE, "p=1"),
        ({"metric_params": {"w": [1, 2]}}, LINE, "metric_params"),
        ({"algorithm": "fast"}, LINE, "algorithm"),
        ({"eps": -1}, LINE, "eps"),
        ({"eps": "1"}, LINE, "eps"),
        ({"min_samples": 0}, LINE, "min_samples"),
        ({"min_samples": 2.5}, LINE, "min_samples"),
        ({"n_jobs": 0}, LINE, "n_jobs"),
        ({}, np.eye(4), "4 columns"),
        ({}, [[0], [1]], "1 column"),
        ({}, [0, 1], "a row for each point"),
        ({}, sparse.csr_matrix(LINE), "sparse"),
        ({}, [(0, 0), (np.nan, 0)], "position 1"),
        ({"space": "globe"}, np.eye(3), "shape"),
    ],
)
def test_it_refuses_by_name_and_keeps_its_last_fit(parameters, X, words):
    model = DBSCAN(1, 3).fit(LINE)
    with pytest.raises(ValueError, match=words):
        model.set_params(**parameters).fit(X)
    assert model.labels_.tolist() == [0, 0, 0, -1] and len(model) == 4


def test_other_refusals():
    with pytest.raises(diskconn.UnsupportedError, match="sample_weight"):
        DBSCAN().fit(LINE, sample_weight=[1, 2, 1, 1])
    with pytest.raises(diskconn.InvalidArgumentError, match="no parameter 'gap'"):
        DBSCAN().set_params(gap=1)
    with pytest.raises(diskconn.NotFittedError):
        DBSCAN().remove(0)
    model = DBSCAN(1, 3).fit(LINE)
    with pytest.raises(diskconn.UnknownIdError, match="id 7"):
        model.move([(5, 5), (6, 6)], ids=[1, 7])
    with pytest.raises(diskconn.DuplicateIdError):
        model.insert([(5, 5)], ids=[3])
    assert model.labels([0, 3]).tolist() == [0, -1] and model.insert((5, 5)).tolist() == [4]


def test_a_stream_needs_no_fit_and_default_ids_are_never_reused():
    model = DBSCAN(1, 2)
    assert model and len(model) == 0 and 0 not in model
    assert model.insert([(0, 0, 0), (0, 0, 1)], ids=[50, 7]).tolist() == [50, 7]
    model.remove(50)
    assert model.insert(iter([(0, 1, 1)])).tolist() == [51]
    assert (model.ids_.tolist(), model.labels_.tolist(), model.n_features_in_) == ([7, 51], [0, 0], 3)
    batch = diskconn.Batch(space="volume")
    batch.remove(7)
    model.apply(batch)
    assert model.labels_.tolist() == [-1] and model.components_.shape == (0, 3) and model.memory_used > 0
    assert DBSCAN().fit(np.zeros((0, 2))).labels_.tolist() == []


def test_frames_keep_lasting_ids():
    model = DBSCAN(1, 3, track_components=True)
    assert model.put_frame(LINE, ids=[5, 6, 7, 8]).tolist() == [0, 0, 0, -1]
    assert model.roles([5, 6, 8]).tolist() == [Role.BORDER, Role.CORE, Role.NOISE]
    first = model.cluster_of(5)
    assert model.put_frame(LINE[::-1], ids=[8, 7, 6, 5], box=diskconn.Box((10, 10))).tolist() == [0] * 4
    assert model.cluster_of(8) == first and model.poll_events()["kind"].tolist() == [EventKind.CREATED]
    with pytest.raises(TypeError, match="track_components"):
        pickle.dumps(model)


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))]
)
def test_a_copy_is_independent_and_has_the_last_box(duplicate):
    model = DBSCAN(1, 3, period=50).fit(LINE)
    model.put_frame(LINE, box=diskconn.Box((10, 10)))
    twin = duplicate(model)
    model.remove([0, 1])
    assert twin.labels_.tolist() == [0] * 4 and twin.insert((5, 5)).tolist() == [4]
    assert duplicate(DBSCAN(2)).get_params() == DBSCAN(2).get_params()
