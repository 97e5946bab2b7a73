"""Ordinary input that could be taken for something else: each gets a warning, or an error with a remedy."""

import re

import diskconn
import numpy as np
import pandas as pd
import pytest
from diskconn import Index, InputWarning, cluster

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "names",
    [
        ("lon", "lat"),
        ("LAT", "LONG"),
        ("Lng", "Lat"),
        ("pickup_longitude", "pickup_latitude"),
        ("decimalLongitude", "decimalLatitude"),
    ],
)
def test_columns_named_for_degrees(names):
    with pytest.warns(InputWarning, match=f"columns {names[0]} and {names[1]}.*degrees") as caught:
        assert cluster(pd.DataFrame([(10, 60), (11, 60)], columns=names), 1).tolist() == [0, 0]
    assert [warning.filename for warning in caught] == [__file__]


def test_columns_that_are_not_degrees():
    assert cluster(pd.DataFrame({"along": [0, 1], "lateral": [0, 0]}), 1).tolist() == [0, 0]
    assert cluster(pd.DataFrame({"lon": [5e5, 6e5], "lat": [0, 0]}), 1).tolist() == [0, 1]


def test_a_table_that_is_not_from_pandas():
    class Table:
        columns = ("lon", "lat")

        def __array__(self, dtype=None, copy=None):
            return np.array([(10.0, 60.0)])

    with pytest.warns(InputWarning, match="lon and lat"):
        cluster(Table(), 1)


@pytest.mark.parametrize(
    ("structure", "name", "value"),
    [
        (Index, "period", 9),
        (Index, "gap", 1),
        (Index, "gap", "wide"),
        (Index, "track_components", True),
        (Index, "threads", 2),
        (lambda: Index().copy(), "seed", 1),
        (diskconn.Cover, "memory_limit", 1000),
        (diskconn.Reveal, "gap", 1),
        (diskconn.ArcSet, "memory_limit", 1000),
        (diskconn.Envelope, "arc_radius", 1),
    ],
)
def test_setting_an_option_later(structure, name, value):
    made = structure()
    with pytest.warns(InputWarning, match=rf"{name} has no effect.*new {type(made).__name__}\({name}="):
        setattr(made, name, value)
    assert getattr(made, name) == value


def test_a_subclass_may_keep_its_options_and_other_things():
    class Box(Index):
        def __init__(self, period):
            super().__init__(period=period)
            self.period, self.name = period, "box"

    assert vars(Box(9)).items() >= {"period": 9, "name": "box"}.items()


X, Y = np.ma.masked_equal([0.0, -999, 5], -999), np.ma.array([0.0, 0, 0])


def test_the_advice_for_two_masked_arrays_keeps_the_masks():
    with pytest.raises(diskconn.InvalidArgumentError, match=re.escape("pass numpy.ma.column_stack((x, y))")):
        cluster((X, Y), 1)


@pytest.mark.parametrize("form", [np.ma.asarray, list, tuple, iter])
def test_a_masked_value_is_never_read(form):
    with pytest.raises(diskconn.InvalidShapeError, match=re.escape("xy[1][0] is missing")):
        cluster(form(np.ma.column_stack((X, Y))), 1)
    with pytest.raises(diskconn.InvalidShapeError, match=re.escape("r[1] is missing")):
        cluster(np.zeros((3, 2)), form(X))
    assert cluster(form(np.ma.column_stack((X, Y))[::2]), 1).tolist() == [0, 1]


def test_labels_without_ids_names_the_remedy():
    index = Index()
    index.insert([(0, 0), (2, 0), (9, 0)], 1, ids=[1, 2, 3])
    with pytest.raises(diskconn.UnknownIdError, match=re.escape('labels(index.shapes()["id"])')) as caught:
        index.labels()
    assert "id 0" not in str(caught.value)
    assert sorted(np.bincount(index.labels(index.shapes()["id"]))) == [1, 2]


@pytest.mark.parametrize(
    ("structure", "angles"), [(Index, ()), (diskconn.Cover, ()), (diskconn.ArcSet, (0, 1))]
)
def test_an_update_without_ids_names_the_remedy(structure, angles):
    made, xy, advice = (
        structure(),
        [(0, 0), (5, 0)],
        "no ids were given, so 0 to 1 were assumed.*pass your own",
    )
    with pytest.raises(diskconn.UnknownIdError, match=advice):
        made.replace(xy, 1, *angles)
    made.insert(xy, 1, *angles)
    with pytest.raises(diskconn.DuplicateIdError, match=advice):
        made.insert(xy, 1, *angles)
    with pytest.raises(diskconn.DuplicateIdError, match=r"^position 0, id 1"):
        made.insert(xy, 1, *angles, ids=[1, 2])
