"""put_frame: its answers, the arrays that it reads in place, and what it refuses or warns of."""

import re
import tracemalloc

import diskconn
import numpy as np
import pandas as pd
import pytest
import shapely
from diskconn import Box, Index, InputWarning, InvalidArgumentError, InvalidShapeError, cluster
from scipy.sparse.csgraph import connected_components

pytestmark = pytest.mark.filterwarnings("error")


def slow_labels(xy, distance, box):
    """Tries every pair in every nearby image."""
    (width, height), steps = box.period, xy[:, None] - xy[None]
    images = [(i * width + j * box.tilt, j * height) for i in range(-3, 4) for j in range(-2, 3)]
    near = np.any([((steps + image) ** 2).sum(axis=2) <= distance**2 for image in images], axis=0)
    return connected_components(near, directed=False)[1]


@pytest.mark.parametrize("track_components", [False, True])
def test_a_run_with_leavers_edits_and_a_changing_box(track_components):
    rng, index = np.random.default_rng(1), Index(gap=1, track_components=track_components)
    xy, ids = rng.random((200, 2)) * 14, rng.integers(0, 2**63, 200)
    rows = np.arange(200)
    for step in range(24):
        xy += rng.normal(0, 0.03, xy.shape)
        if step % 4 == 3:
            rows = rng.permutation(200)[: rng.integers(150, 200)]
        box = Box((14 + step // 6 / 8, 14), tilt=step // 3 - 3)
        expected = slow_labels(xy[rows], 1, box)
        assert np.array_equal(index.put_frame(xy[rows], ids=ids[rows], box=box), expected)
        assert np.array_equal(cluster(xy[rows], gap=1, box=box), expected)
        assert (len(index), index.component_count) == (len(rows), expected.max() + 1)
        if step % 5 == 4:
            index.remove(ids[rows[0]])
            assert np.array_equal(index.labels(ids[rows[1:]]), slow_labels(xy[rows[1:]], 1, box))


def test_leavers_go_unless_kept():
    index = Index(gap=1)
    labels = index.put_frame([(0, 0), (2, 0), (1, 0)])
    assert (labels.tolist(), labels.dtype) == ([0, 0, 0], np.int32)
    assert index.put_frame([(0, 0), (2, 0)], keep_others=True).tolist() == [0, 0]
    assert index.put_frame([(0, 0), (2, 0)]).tolist() == [0, 1]
    assert index.put_frame([]).tolist() == [] and len(index) == 0


def test_squares_with_a_size_each():
    assert Index().put_frame([(0, 0), (3, 3), (6, 6)], [1, 2, 0], kind="square").tolist() == [0, 0, 1]


@pytest.mark.parametrize("real", ["f4", "f8"])
@pytest.mark.parametrize("whole", ["i4", "u4", "i8", "u8"])
@pytest.mark.parametrize("form", ["records", "table"])
def test_columns_are_read_in_place(real, whole, form):
    count, index = 50_000, Index()
    rows = np.zeros(count, [("tag", "u1"), ("id", whole), ("xy", real, 2), ("r", real)])
    rows["id"], rows["r"] = np.iinfo(whole).max - np.arange(count, dtype=whole), 0.5
    rows["xy"][:, 0] = np.arange(count) * 3 // 2
    xy, r, ids = rows["xy"], rows["r"], rows["id"]
    if form == "table":
        xy, r, ids = pd.DataFrame(xy.copy()), pd.Series(r.copy()), pd.Series(ids.copy())
    for call in (lambda: cluster(xy, r), lambda: index.put_frame(xy, r, ids=ids)):
        tracemalloc.start()
        labels = call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert np.array_equal(labels, np.arange(count) // 2)
        assert peak < labels.nbytes + count
    assert index.get(rows["id"][-1])[["x", "r"]].tolist() == [(rows["xy"][-1, 0], 0.5)]


IDS = {
    "list": list,
    "iterator": iter,
    "int16": np.int16,
    "big-endian": lambda ids: np.array(ids, ">i4"),
    "floats": np.float32,
    "backwards": lambda ids: np.int32(ids[::-1])[::-1],
    "unmasked": np.ma.array,
    "nullable": lambda ids: pd.Series(ids, dtype="Int32"),
}


@pytest.mark.parametrize("form", IDS)
def test_other_forms_of_ids(form):
    index = Index(gap=1)
    assert index.put_frame([(0, 0), (5, 0), (1, 0)], ids=IDS[form]([9, 300, 4])).tolist() == [0, 1, 0]
    assert index.get([9, 300, 4])["x"].tolist() == [0, 5, 1]


FAR = [(0, 0), (4, 4)]


@pytest.mark.parametrize(
    ("xy", "arguments", "error", "words"),
    [
        (FAR, {"ids": [5, 5]}, diskconn.DuplicateIdError, "position 1, id 5"),
        (FAR, {"ids": np.int32([5, -1])}, InvalidArgumentError, "ids[1] is negative (-1)"),
        (FAR, {"ids": np.int64([-5, 1])}, InvalidArgumentError, "ids[0] is negative (-5)"),
        (FAR, {"ids": np.float32([5, 0.5])}, InvalidArgumentError, "ids[1] is fractional"),
        (FAR, {"ids": np.ma.masked_equal([5, 9], 9)}, InvalidArgumentError, "ids[1] is missing"),
        (FAR, {"ids": np.int32([5])}, InvalidArgumentError, "1 ids for 2 points"),
        (FAR, {"ids": np.int32([[5], [6]])}, InvalidArgumentError, "shape (n,)"),
        (FAR, {"r": -1}, InvalidShapeError, "negative"),
        (FAR, {"box": (20, 20)}, InvalidArgumentError, "box must be a diskconn.Box"),
        (FAR, {"box": Box(2)}, diskconn.LimitExceededError, "period"),
        ([(0, 1e9)], {"box": Box(20, tilt=1)}, diskconn.LimitExceededError, "position 0"),
        (np.float32([(0, 0), (np.nan, 0)]), {"box": Box(20)}, InvalidShapeError, "(NaN) at position 1"),
        (np.ma.masked_equal(np.float32(FAR), 4), {}, InvalidShapeError, "xy[1][0] is missing"),
        (np.zeros((2, 3), "f4"), {}, InvalidArgumentError, "shape (n, 2)"),
    ],
)
def test_a_refused_frame_changes_nothing(xy, arguments, error, words):
    index = Index(gap=1, period=10)
    index.put_frame([(0.25, 1), (9.5, 1)])
    with pytest.raises(error, match=re.escape(words)):
        index.put_frame(xy, **arguments)
    assert (index.labels().tolist(), index.box) == ([0, 0], Box(10))


@pytest.mark.parametrize(
    ("xy", "words"),
    [
        (pd.DataFrame({"lon": [10, 11], "lat": [60, 60]}, dtype="f4"), "degrees"),
        (shapely.points([(0, 0, 0), (0, 0, 30)]), "Z from 0 to 30"),
        (shapely.set_srid(shapely.points([(10, 60), (11, 60)]), 4326), "SRID 4326"),
    ],
)
def test_input_that_may_be_misread(xy, words):
    with pytest.warns(InputWarning, match=words) as caught:
        assert Index().put_frame(xy, 1).tolist() == [0, 0]
    assert [warning.filename for warning in caught] == [__file__]
