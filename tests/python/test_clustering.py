"""cluster, against SciPy, for every kind of input."""

import doctest
import re
import tracemalloc
from fractions import Fraction

import diskconn
import numpy as np
import pandas as pd
import pytest
from diskconn import InvalidArgumentError, InvalidShapeError, cluster
from harness import ROOT
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

XY = np.random.default_rng(1).integers(0, 120, (2000, 2)).astype(float)


def scipy_labels(xy, distance, p=2, boxsize=None):
    pairs = KDTree(xy, boxsize=boxsize).query_pairs(distance, p=p, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(xy), len(xy)))
    return connected_components(graph, directed=False)[1]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({}, {"distance": 2}),
        ({"kind": "square"}, {"distance": 2, "p": np.inf}),
        ({"gap": 0.5, "threads": 2}, {"distance": 2.5}),
        ({"period": 120}, {"distance": 2, "boxsize": 120}),
        ({"period": (None, 120)}, {"distance": 2, "boxsize": (1000, 120)}),
    ],
)
def test_the_labels_are_scipys(ours, theirs):
    labels, expected = cluster(XY, 1, **ours), scipy_labels(XY, **theirs)
    assert labels.dtype == expected.dtype
    assert np.array_equal(labels, expected)
    assert 100 < labels.max() < 1900


def test_decimals_that_tie_need_a_gap():
    xy = np.array([(0, 0), (0.6, 0.8)])
    assert Fraction(0.6) ** 2 + Fraction(0.8) ** 2 > 1
    assert cluster(xy, 0.5).tolist() == [0, 1]
    assert cluster(xy, 0.5, gap=1e-9).tolist() == scipy_labels(xy, 1).tolist() == [0, 0]


def unaligned(xy):
    rows = np.zeros(len(xy), [("tag", "u1"), ("xy", "f8", 2)])
    rows["xy"] = xy
    return rows["xy"]


FORMS = {
    "list": lambda xy: xy.tolist(),
    "zip": lambda xy: zip(xy[:, 0], xy[:, 1], strict=True),
    "float32": lambda xy: xy.astype("f4"),
    "int16": lambda xy: xy.astype("i2"),
    "objects": lambda xy: xy.astype(object),
    "big-endian": lambda xy: xy.astype(">f8"),
    "fortran": np.asfortranarray,
    "sliced": lambda xy: np.repeat(np.repeat(xy, 2, 0), 2, 1)[::2, ::2],
    "backwards": lambda xy: xy[::-1, ::-1].copy()[::-1, ::-1],
    "unaligned": unaligned,
    "unmasked": np.ma.array,
    "table": lambda xy: pd.DataFrame(xy, columns=["x", "y"], index=range(len(xy), 0, -1)),
    "nullable table": lambda xy: pd.DataFrame(xy).astype({0: "Int64", 1: "Float32"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_points(form):
    assert np.array_equal(cluster(FORMS[form](XY), 1), scipy_labels(XY, 2))


@pytest.mark.parametrize("form", [list, np.float32, pd.Series, lambda r: np.array(r[::-1], float)[::-1]])
def test_a_radius_for_each_point(form):
    assert cluster([(0, 0), (3, 0), (6, 0)], form([1, 2, 0])).tolist() == [0, 0, 1]


def test_no_points_and_one_point():
    assert cluster([], 1).shape == cluster(np.empty((0, 2)), []).shape == (0,)
    assert cluster((3, 4), 1).tolist() == [0]


@pytest.mark.parametrize("form", ["fortran", "sliced", "unaligned", "table", "float32"])
def test_only_other_types_than_float64_are_copied(form):
    count = 50_000
    xy, r = FORMS[form](np.random.default_rng(2).random((count, 2)) * 1000), pd.Series(np.ones(count))
    tracemalloc.start()
    diskconn.Index().put(xy, r)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (peak > 4 * count) == (form == "float32")


@pytest.mark.parametrize(
    ("xy", "r", "error", "words"),
    [
        (np.zeros((4, 3)), 1, InvalidArgumentError, "xy must have shape (n, 2), not (4, 3)"),
        (np.zeros((2, 5)), 1, InvalidArgumentError, "column_stack"),
        (np.zeros(5), 1, InvalidArgumentError, "not (5,)"),
        (None, 1, InvalidArgumentError, "shape (n, 2)"),
        ([(0, 0), (1,)], 1, InvalidArgumentError, "rows of xy differ in length"),
        ([("0", "1")], 1, InvalidArgumentError, "not text"),
        ([(0, 1j)], 1, InvalidArgumentError, "complex"),
        (pd.DataFrame({"x": [1], "y": ["2 km"]}), 1, InvalidArgumentError, "xy['y'][0] must be a number"),
        (np.zeros((3, 2)), [1, 2], InvalidArgumentError, "r must be one number or have shape (3,), not (2,)"),
        ([(0, 0), (1, np.nan)], 1, InvalidShapeError, "xy has a missing value (NaN) at position 1"),
        ([(0, 0), (1, None)], 1, InvalidShapeError, "xy[1][1] is missing"),
        (np.ma.masked_equal([(0, 0), (9, 1)], 9), 1, InvalidShapeError, "xy[1][0] is missing"),
        (pd.DataFrame([(0, 0), (1, None)], dtype="Int64"), 1, InvalidShapeError, "missing"),
        ([(0, 0)], pd.Series([pd.NA]), InvalidShapeError, "r[0] is missing"),
        ([(0, 0)], np.nan, InvalidShapeError, "r has a missing value"),
        ([(0, 0), (np.inf, 0)], 1, InvalidShapeError, "position 1, id 1: x is NaN or infinite"),
        ([(0, 0)], -1, InvalidShapeError, "negative"),
        ([(1e200, 0)], 1, diskconn.LimitExceededError, "1e100"),
    ],
)
def test_bad_input_is_named(xy, r, error, words):
    with pytest.raises(error, match=re.escape(words)):
        cluster(xy, r)


@pytest.mark.parametrize(
    ("name", "value"),
    [("kind", "hexagon"), ("threads", -1), ("threads", 2**32), ("period", (1, 2, 3)), ("gap", -1)],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(InvalidArgumentError, match=name):
        cluster(XY, 1, **{name: value})


def test_the_examples_in_the_docstrings_and_the_manual():
    results = [doctest.testmod(diskconn)]
    for name in ("python.md", "globe.md", "dbscan.md"):
        examples = "\n".join(re.findall(r"```pycon\n(.*?)```", (ROOT / "docs" / name).read_text(), re.DOTALL))
        results.append(
            doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(examples, {}, name, None, 0))
        )
    for result in results:
        assert result.attempted > 10
        assert not result.failed
