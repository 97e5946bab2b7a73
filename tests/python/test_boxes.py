"""Boxes as options, and what follows an index's box when a frame changes it."""

import copy
import pickle

import diskconn
import numpy as np
import pytest
from diskconn import Box, Index, InputWarning, InvalidArgumentError, Wall, cluster

pytestmark = pytest.mark.filterwarnings("error")

TILTED = Box(10, tilt=3, origin=(-5, -4))
# Across the seam, the first is beside the second in that box, and beside the third in an upright one.
POINTS = [(1, 0.25), (4, 9.75), (1, 9.75)]


def test_a_box_as_an_option():
    assert cluster(POINTS, gap=1, box=TILTED).tolist() == [0, 0, 1]
    assert cluster(POINTS, gap=1, box=Box(10)).tolist() == [0, 1, 0]
    assert Index(gap=1, box=TILTED).put_frame(POINTS).tolist() == [0, 0, 1]

    reveal = diskconn.Reveal(gap=1, box=TILTED)
    reveal.guards.insert(POINTS[0], 0)
    reveal.targets.insert(POINTS[1:], 0, ids=[1, 2])
    assert reveal.poll().tolist() == [2]


def test_the_box_and_the_period_follow_the_frames():
    index = Index(period=(None, 20))
    assert (index.box, index.period) == (Box((0, 20)), (0, 20))
    index.put_frame(POINTS, box=TILTED)
    index.put_frame(POINTS)
    assert (index.box, index.period) == (TILTED, (10, 10))
    index.put_frame(POINTS, box=Box(None))
    assert (index.box, index.period) == (Index().box, (0, 0))


@pytest.mark.parametrize("twin", [copy.copy, copy.deepcopy, lambda index: pickle.loads(pickle.dumps(index))])
@pytest.mark.parametrize("options", [{}, {"period": 20}, {"box": Box(20, tilt=1)}])
@pytest.mark.parametrize(("box", "labels"), [(TILTED, [0, 0, 1]), (Box(None), [0, 1, 2])])
def test_copies_and_pickles_have_the_last_box(twin, options, box, labels):
    index = Index(gap=1, **options)
    index.put_frame(POINTS, box=box)
    other = twin(twin(index))
    index.put_frame(POINTS, box=Box(10))
    assert (other.box, other.labels().tolist()) == (box, labels)


def test_a_box_shares_nothing_with_its_arguments():
    period, origin = np.array([10.0, 10.0]), [-5, -4]
    box = Box(period, tilt=np.float32(3), origin=origin)
    period[:], origin[0] = 1, 1
    assert box == TILTED and hash(box) == hash(TILTED)
    with pytest.raises(AttributeError):
        box.tilt = 0


def test_queries_in_a_tilted_box():
    index = Index(box=Box(10, tilt=5, origin=(-5, -4)))
    index.put_frame([(13, 12)], 0.25)
    # That is one step along each vector from (-2, 2), where the wall through (-5, -4) passes.
    assert (index.extent(0).centre_x, index.extent(0).centre_y) == (-2, 2)
    assert index.spanning(Wall(x=-5), Wall(y=2)) == 0
    assert index.spanning(Wall(x=-2), Wall(y=2)) is None

    index.put_frame([(step / 2, step) for step in range(10)], 0.6)
    assert index.wraps(0) == (False, True)


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: Box((1, 2, 3)), InvalidArgumentError, "period must be one number or a pair"),
        (lambda: Box(1, origin=(1, 2, 3)), InvalidArgumentError, "origin must be one number or a pair"),
        (lambda: Box(1, tilt="30°"), InvalidArgumentError, "tilt must be a number"),
        (lambda: Index(box=(10, 10)), InvalidArgumentError, "box must be a diskconn.Box"),
        (lambda: Index(box=Box(-1)), InvalidArgumentError, "period"),
        (lambda: Index(box=Box((10, None), tilt=1)), InvalidArgumentError, "tilt"),
        (lambda: Index(box=Box(10, tilt=1e8)), diskconn.LimitExceededError, "million"),
        (lambda: Index(box=TILTED, period=10), InvalidArgumentError, "box"),
        (lambda: cluster(POINTS, box=TILTED, period=10), InvalidArgumentError, "box"),
    ],
)
def test_a_bad_box_is_named(make, error, words):
    with pytest.raises(error, match=words):
        make()


@pytest.mark.parametrize(("name", "old", "new"), [("box", Box(20), TILTED), ("period", 20, 10)])
def test_assigning_changes_no_box(name, old, new):
    index = Index(gap=1, period=20)
    index.put_frame(POINTS, box=TILTED)
    setattr(index, name, new)
    with pytest.warns(InputWarning, match=f"{name} has no effect.*pass box= to put_frame"):
        setattr(index, name, old)
    assert pickle.loads(pickle.dumps(index)).box == TILTED


def test_a_subclass_may_have_a_box_of_its_own():
    class Simulation(Index):
        def __init__(self):
            super().__init__(period=10)
            self.box = [0, 10, 0, 10]

    assert (Simulation().box, Simulation().period) == ([0, 10, 0, 10], (10, 10))
