"""The cover, the arc set, the envelope, revealing and the bottleneck tree."""

import json
import pickle
from math import pi

import diskconn
import numpy as np
import pytest
from diskconn import Disk


def test_a_cover():
    cover = diskconn.Cover()
    cover.insert([(0, 0), (9, 0)], [1, 3], ids=[1, 2])
    assert (cover.area, cover.perimeter) == pytest.approx((10 * pi, 8 * pi))
    assert cover.added_area(Disk(0, 0, 2)) == pytest.approx(3 * pi)
    assert cover.covers(12, 0) and not cover.covers(0, 12) and 2 in cover
    assert cover.boundary()["sweep"] == pytest.approx([2 * pi] * 2)
    assert cover.boundary_touching(Disk(5, 0, 1))["id"].tolist() == [2]
    assert cover.rings()[["ring", "outer"]].tolist() == [(0, 0), (1, 1)]
    assert cover.get(2)["r"].tolist() == [3] and cover.memory_used > 0
    assert len(json.loads(cover.to_geojson(1e-6))["coordinates"]) == 2
    assert cover.to_wkt_curves().startswith("MULTISURFACE")
    assert pickle.loads(pickle.dumps(cover)).area == pytest.approx(10 * pi)
    with pytest.raises(diskconn.UnsupportedError):
        cover.insert((0, 0), 1, kind="square")


def test_an_arc_set():
    arcs, batch = diskconn.ArcSet(), diskconn.ArcBatch()
    arcs.insert([(0, 0), (0, 0)], 1, [0, pi], pi)
    assert arcs.touching(Disk(0, -2, 1)).tolist() == [1]
    batch.remove(0)
    batch.replace((0, 1), 3, 0.5, 2, ids=1)
    arcs.apply(batch)
    assert arcs.arcs().tolist() == arcs.get(1).tolist() == [(1, 0, 1, 3, 0.5, 2)]
    assert 0 not in arcs and arcs.memory_used > 0
    with pytest.raises(diskconn.InvalidShapeError, match="sweep has a missing value"):
        arcs.insert((0, 0), 1, 0, np.nan)


def test_envelopes():
    lines, arcs = diskconn.Envelope(), diskconn.Envelope(arc_radius=2)
    lines.insert(1, 0, id=1)
    lines.insert(-1, 3, id=2)
    assert lines.below(0, 2).tolist() == [1]
    lines.remove(1)
    assert lines.lowest(0) == 2
    arcs.insert(5, 0, id=0)
    assert (arcs.lowest(7), arcs.lowest(8)) == (0, None)


def test_revealing():
    reveal = diskconn.Reveal(gap=1)
    reveal.guards.insert((0, 0), 500, ids=7)
    reveal.targets.insert([(x, 0) for x in range(400)], 0)
    assert len(reveal.poll()) == 0 and reveal.guard_of(3) == 7 and reveal.memory_used > 0
    reveal.guards.replace((0, 0), 8, ids=7)
    assert (len(reveal.guards), len(reveal.targets), reveal.bare_count) == (1, 400, 390)
    assert reveal.poll().tolist() == list(range(10, 400)) and reveal.guard_of(10) is None
    reveal.guards.insert((50, 0), 0)
    assert reveal.poll_covered().tolist() == [49, 50, 51]


def test_the_bottleneck_tree_and_forest():
    start, end = [(0, 0), (0, 1), (0, 6)], np.float32([(0, 0), (0, 2), (0, 5)])
    edges, bottleneck = diskconn.bottleneck_tree(start, end)
    assert (sorted(edges.tolist()), bottleneck) == ([[0, 1], [1, 2]], 5)
    edges, labels = diskconn.bottleneck_forest(start, end, 2)
    assert (edges.tolist(), labels.tolist()) == ([[0, 1]], [0, 0, 1])
    assert (
        diskconn.bottleneck_tree([], []).edges.shape
        == diskconn.bottleneck_forest([], [], 1).edges.shape
        == (0, 2)
    )
    with pytest.raises(diskconn.InvalidArgumentError, match="start has 3 points, and end has 2"):
        diskconn.bottleneck_tree(start, end[:2])
