"""Pickles. Those in pickles/ were written by release 0.1.0 (commit 2950cd9): never write them again."""

import pickle
from pathlib import Path

import diskconn
import numpy as np
import pytest
from diskconn import Kind

SHAPES = [
    (1, 0.5, 5, 0.5, Kind.DISK),
    (2, 9.5, 5, 0.5, Kind.DISK),
    (3, 5, 0.25, 0.25, Kind.SQUARE),
    (4, 5, 9.75, 0.25, Kind.SQUARE),
    (2**64 - 1, 2, 5, 0.5, Kind.DISK),
]
DISKS = [(7, 0, 0, 1, Kind.DISK), (8, 1, 0, 1, Kind.DISK), (2**64 - 1, 0, 0, 0.5, Kind.DISK)]


def load(name):
    return pickle.loads((Path(__file__).parent / "pickles" / f"{name}.pickle").read_bytes())


def contents(structure):
    return sorted(structure.shapes()[["id", "x", "y", "r", "kind"]].tolist())


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("index_plain", [0, 1, 2, 3, 4]),
        ("index_gap", [0, 1, 2, 3, 0]),  # 0.5
        ("index_period", [0, 0, 1, 1, 2]),  # 10
        ("index_open_axis", [0, 1, 2, 2, 3]),  # (None, 10)
        ("index_period_array", [0, 0, 1, 2, 3]),  # numpy.array([10.0, 20.0])
        ("index_every_option", [0, 0, 1, 1, 0]),
    ],
)
def test_a_released_index(name, labels):
    index = load(name)
    for twin in (index, pickle.loads(pickle.dumps(index))):
        assert type(twin) is diskconn.Index and contents(twin) == SHAPES
        assert twin.labels([shape[0] for shape in SHAPES]).tolist() == labels


@pytest.mark.parametrize("name", ["cover_plain", "cover_every_option"])
def test_a_released_cover(name):
    cover = load(name)
    assert type(cover) is diskconn.Cover and contents(cover) == DISKS
    assert cover.area == pytest.approx(4 * np.pi / 3 + np.sqrt(3) / 2)


def test_released_empty_structures():
    assert [(type(each), len(each)) for each in load("empty")] == [(diskconn.Index, 0), (diskconn.Cover, 0)]


def test_released_options_that_no_label_shows():
    index, cover = load("index_every_option"), load("cover_every_option")
    assert (index._settings["threads"], index._settings["seed"], cover._settings["seed"]) == (2, 77, 77)
    for structure in (index, cover):
        with pytest.raises(diskconn.OutOfMemoryError, match="memory_limit"):
            structure.insert(np.arange(100_000).reshape(-1, 2), 1, ids=range(100, 50_100))


def test_a_pickle_keeps_the_options_that_the_index_was_made_with():
    period, gap = np.array([10.0, 10.0]), np.array(0.0)
    index = diskconn.Index(period=period, gap=gap)
    index.put([(0.5, 0), (9.5, 0), (5, 0)], 0.5)
    period[:], gap[()] = 100, 4
    for twin in (index, index.copy()):
        assert pickle.loads(pickle.dumps(twin)).labels().tolist() == [0, 0, 1]


def test_a_planar_pickle_names_no_space():
    """So earlier releases open it too."""
    index, batch = diskconn.Index(period=10), diskconn.Batch()
    settings, _ = index.__reduce__()[2]
    assert set(settings) == {"gap", "period", "box", "track_components", "threads", "seed", "memory_limit"}
    assert set(vars(index.box)) == {"period", "tilt", "origin"} and set(vars(batch)) == {"_parts"}
