"""The index's methods, its ids and its exceptions."""

import copy
import pickle
import re

import diskconn
import numpy as np
import pandas as pd
import pytest
from diskconn import Batch, Disk, EventKind, Index, InvalidArgumentError, Kind, Square, Wall


def chain_and_loner(**options):
    index = Index(**options)
    index.insert([(0, 0), (2, 0), (20, 7)], [1, 1, 0.5], ids=[1, 2, 9])
    index.insert((4, 0), 1, ids=3, kind="square")
    return index


def test_components():
    index = chain_and_loner()
    assert (len(index), index.component_count, 3 in index, 4 in index) == (4, 2, True, False)
    assert index.connected(1, np.uint64(3)) and not index.connected(1, 9)
    assert index.connected_pairs(np.array([[1, 1, 2], [3, 9, 1]]).T).tolist() == [True, False, True]
    assert index.connected_pairs([]).shape == (0,)
    assert index.labels([9, 1, 3]).tolist() == [0, 1, 1]
    assert sorted(index.members(2)) == [1, 2, 3] and index.path(3, 1).tolist() == [3, 2, 1]
    assert index.components()["size"].tolist() == [3, 1]
    assert (index.largest().id, index.largest().size) == (index.component_of(2), index.component_size(2))
    assert index.extent(9) == diskconn.Extent(19.5, 6.5, 20.5, 7.5, 20, 7, 0)
    assert index.get([3, 9]).tolist() == [(4, 0, 1, Kind.SQUARE), (20, 7, 0.5, Kind.DISK)]
    assert repr(index) == "<diskconn.Index: 4 shapes in 2 components>" and index.memory_used > 0
    index.clear()
    assert index.largest() is None


def test_probes():
    index = chain_and_loner()
    assert sorted(index.touching(Disk(1, 0))) == [1, 2]
    assert index.any_touching(Disk(19, 6, 0.9)) is None and index.any_touching(Square(19, 6, 0.9)) == 9
    assert {index.sample_touching(Disk(1, 0), seed) for seed in range(40)} == {1, 2}
    assert index.spanning(Wall(x=-1), Wall(x=5)) == 1 and index.spanning(Wall(y=6.5), Disk(20, 7)) == 9
    assert index.spanning(Wall(y=0), Wall(y=7)) is None
    with pytest.raises(InvalidArgumentError, match="Disk"):
        index.touching((1, 0, 1))
    with pytest.raises(InvalidArgumentError, match="either x or y"):
        Wall()


def test_a_periodic_box_and_long_lists():
    index, steps = Index(period=(600, None), gap=1, track_components=True), np.arange(600)
    index.put(np.column_stack((steps, 0 * steps)), 0)
    assert index.wraps(0) == (True, False) and len(index.touching(Disk(0, 0, 140))) == 283
    with pytest.raises(diskconn.UnsupportedError):
        index.extent(0)
    assert index.poll_events()["kind"].tolist() == [EventKind.CREATED]
    index.replace(np.column_stack((0 * steps, 5 * steps)), 0)
    events = pd.DataFrame(index.poll_events())
    assert (events["kind"] == EventKind.SPLIT).sum() == 599 and set(events["batch"]) == {2}
    assert len(index.poll_events()) == 0


def test_a_batch_is_all_or_none():
    index, batch = chain_and_loner(), Batch()
    index.apply(batch)
    batch.remove(2)
    batch.replace((2, 0), 1, ids=9)
    index.copy().apply(batch)
    batch.insert((0, 0), 1, ids=1)
    with pytest.raises(diskconn.DuplicateIdError, match="position 2, id 1"):
        index.apply(batch)
    assert 2 in index and len(batch) == 3
    index.remove(1)
    index.apply(batch)
    assert index.path(1, 3).tolist() == [1, 9, 3]
    with pytest.raises(InvalidArgumentError, match="Batch"):
        index.apply(np.zeros(5))


@pytest.mark.parametrize(
    "ids",
    [
        [2**64 - 1, 1, 2**53 + 1],
        range(9, 3, -2),
        np.array([5, 6, 7], "i1"),
        np.array([5, 6, 7], ">i8"),
        np.array([5.0, 6.0, 7.0]),
        np.arange(9)[::-3],
        pd.Series([5, 6, 7], dtype="Int64"),
        pd.Index([7, 2, 4]),
    ],
)
def test_every_form_of_ids(ids):
    index = Index()
    index.put([(0, 0), (1, 0), (2, 0)], 0, ids=ids)
    assert np.sort(index.shapes(), order="x")["id"].tolist() == [int(id) for id in ids]
    assert index.get(ids)["x"].tolist() == [0, 1, 2]
    index.remove(set(ids))
    assert len(index) == 0


@pytest.mark.parametrize(
    ("ids", "words"),
    [
        ([1, -2], "ids[1] is negative (-2)"),
        (-2, "ids is negative"),
        (np.array([1, 2.5]), "ids[1] is fractional (2.5)"),
        ([1, 2.5], "ids[1] is fractional"),
        ([1, 2**64], "does not fit in 64 bits"),
        (np.array([1, 2.0**53]), "too large to be exact"),
        (np.float32([1, 2**24]), "too large to be exact"),
        ([1, None], "ids[1] is missing"),
        (pd.Series([1, None], dtype="Int64"), "ids[1] is missing"),
        ([True, False], "booleans"),
        (["1", "2"], "text"),
        ([[1, 2]], "shape (n,)"),
        ([1, 2, 3], "3 ids for 2 points"),
    ],
)
def test_bad_ids_are_named(ids, words):
    with pytest.raises(InvalidArgumentError, match=re.escape(words)):
        Index().insert([(0, 0), (1, 1)], 1, ids=ids)


@pytest.mark.parametrize("id", [-1, 1.5, 2**64 + 1, "1", None, True])
def test_a_single_id_is_never_wrapped_or_rounded(id):
    with pytest.raises(InvalidArgumentError, match="id b"):
        chain_and_loner().connected(1, id)


def test_exceptions_are_also_the_built_in_ones():
    with pytest.raises(KeyError, match=r"^id 5: ") as caught:
        chain_and_loner().members(5)
    assert type(pickle.loads(pickle.dumps(caught.value))) is diskconn.UnknownIdError
    index = Index(memory_limit=100_000)
    with pytest.raises(MemoryError, match="memory_limit"):
        index.put(np.arange(20_000).reshape(-1, 2), 1)
    assert len(index) == 0


@pytest.mark.parametrize(
    "twin_of", [copy.copy, copy.deepcopy, lambda index: pickle.loads(pickle.dumps(index))]
)
def test_copies_are_independent(twin_of):
    with chain_and_loner(gap=20) as index:
        twin = twin_of(index)
    assert (len(twin), twin.component_count, twin.get(3)["kind"][0]) == (4, 1, Kind.SQUARE)
    with pytest.raises(diskconn.ClosedError):
        len(index)


def test_what_a_pickle_would_lose_is_refused():
    for structure in (Index(track_components=True), diskconn.Reveal()):
        with pytest.raises(TypeError, match="cannot be pickled"):
            pickle.dumps(structure)
