"""The globe against PROJ's geodesics. SEED in the environment varies the scenes."""

import os

import diskconn
import geodesics
import numpy as np
import pyproj
import pytest
from diskconn import Disk, Index
from geodesics import WGS_84, anywhere, around, lengths, travel

SEED = int(os.environ.get("SEED", 1))
GLOBES = {
    "WGS 84": WGS_84,
    "the Moon, in km": pyproj.Geod(a=1737.4, b=1737.4),
    "Mars": pyproj.Geod(a=3396190, b=3376200),
    "the sky, in degrees": pyproj.Geod(a=180 / np.pi, b=180 / np.pi),
    "the flattest": pyproj.Geod(a=1, f=0.02),
}


@pytest.fixture
def rng():
    return np.random.default_rng(SEED)


def metre(geod):
    """As large a share of this globe as a metre is of the Earth."""
    return geod.a / WGS_84.a


def patch(centre, radius):
    """Equal disks a little below the percolation threshold."""
    return lambda rng, geod, n: (
        around(rng, geod, centre, radius * metre(geod), n),
        np.full(n, radius * metre(geod) / np.sqrt(n)),
    )


def every_size(rng, geod, n):
    """Radii from a metre to thousands of kilometres. Each lies within a few of its radii of another's rim."""
    r = metre(geod) * np.sort(np.append(10 ** rng.uniform(0, 5, n - 12), 10 ** rng.uniform(5, 6.5, 12)))[::-1]
    places = anywhere(rng, n)
    for first in range(12, n, 100):
        new = np.arange(first, min(first + 100, n))
        old = rng.integers(0, first, len(new)) // rng.choice([1, 50], len(new))
        steps = r[old] + r[new] * rng.uniform(-1, 4, len(new))
        places[new] = travel(geod, places[old], rng.uniform(0, 360, len(new)), steps)
    order = rng.permutation(n)
    return places[order], r[order]


def antipodes(rng, geod, n):
    """One disk covers all but a patch round its antipode, where geodesics take every way round the globe."""
    start = anywhere(rng, 1)[0] * (1, 0.3)
    places = around(rng, geod, (start[0] + 180, -start[1]), 2e5 * metre(geod), n)
    r = np.full(n, 1e5 * metre(geod) / np.sqrt(n))
    r[0], places[0] = np.quantile(lengths(geod, start, places), 0.4), start
    return places, r


def crowds(size):
    """Pairs of crowds whose nearest members lie about as far apart as they reach."""

    def scene(rng, geod, n):
        r, places = size * metre(geod), []
        for centre in [(0, 90), (180, 0), (-70, -45), (100, 35)]:
            other = travel(geod, [centre], rng.uniform(0, 360), 2.185 * r)[0]
            places += [around(rng, geod, spot, r / 10, min(n // 8, 300)) for spot in (centre, other)]
        return rng.permutation(np.concatenate(places)), np.full(8 * len(places[0]), r)

    return scene


SCENES = {
    "the north pole": patch((0, 90), 200),
    "the south pole": patch((33, -90), 3e6),
    "the antimeridian": patch((180, -17), 5e4),
    "everywhere": lambda rng, geod, n: (anywhere(rng, n), np.full(n, 2 * geod.a / np.sqrt(n))),
    "every size": every_size,
    "antipodes": antipodes,
    "small crowds": crowds(1),
    "large crowds": crowds(8e5),
}


def check_frames(geod, places, r):
    expected = geodesics.labels(geod, places, r)
    assert 0 < expected.max() < len(places) - 1
    assert np.array_equal(diskconn.cluster(places, r, space="globe", ellipsoid=geod), expected)
    assert np.array_equal(Index(space="globe", ellipsoid=geod).put_frame(places, r), expected)


@pytest.mark.parametrize("scene", SCENES)
def test_large_scenes(rng, scene):
    check_frames(WGS_84, *SCENES[scene](rng, WGS_84, 5000 if scene == "every size" else 40_000))


@pytest.mark.parametrize("scene", SCENES)
@pytest.mark.parametrize("globe", list(GLOBES)[1:])
def test_other_globes(rng, globe, scene):
    check_frames(GLOBES[globe], *SCENES[scene](rng, GLOBES[globe], 1500))


@pytest.mark.parametrize("track_components", [False, True])
@pytest.mark.parametrize("scene", SCENES)
def test_edits_frames_and_probes(rng, scene, track_components):
    places, r = SCENES[scene](rng, WGS_84, 1000)
    index, present = Index(space="globe", track_components=track_components), rng.random(len(r)) < 0.9
    index.put(places[present], r[present], ids=np.flatnonzero(present))
    for turn in range(6):
        # The largest disks take part too.
        for id in [*rng.integers(0, len(r), 40), *np.argsort(r)[-2:]]:
            places[id] = travel(WGS_84, [places[id]], rng.uniform(0, 360), min(r[id], np.median(r)) / 20)
            if present[id] and rng.random() < 0.4:
                index.remove(id)
                present[id] = False
            else:
                (index.replace if present[id] else index.insert)(places[id], r[id], ids=id)
                present[id] = True
            assert index.component_count > 0
        ids = np.flatnonzero(present)
        if turn % 3 == 2:
            places = travel(WGS_84, places, rng.uniform(0, 360, len(r)), np.minimum(r, np.median(r)) / 100)
            index.put_frame(places[ids], r[ids], ids=ids)
        expected = geodesics.labels(WGS_84, places[ids], r[ids])
        assert np.array_equal(index.labels(ids), expected)
        assert index.components()["size"].tolist() == sorted(np.bincount(expected), reverse=True)

        for id in rng.integers(0, len(r), 4):
            reach = 10 ** rng.uniform(0, 7.4)
            touching = ids[lengths(WGS_84, places[id], places[ids]) <= reach + r[ids]]
            assert sorted(index.touching(Disk(*places[id], reach))) == touching.tolist()


@pytest.mark.parametrize("globe", GLOBES)
def test_pairs_ten_micrometres_from_touching(rng, globe):
    geod, count = GLOBES[globe], 240
    starts = anywhere(rng, count)
    starts[::6], starts[1::6, 0], starts[2::6, 1] = (12, 90), 180, 0
    ends = travel(geod, starts, rng.uniform(0, 360, count), 10 ** rng.uniform(0, 7.3, count) * metre(geod))
    antipodal = starts[::5] * (1, -1) + rng.normal((180, 0), 0.3, (count // 5, 2))
    ends[::5] = np.clip(antipodal, (-999, -90), (999, 90))
    for start, end, length in zip(starts, ends, lengths(geod, starts, ends), strict=True):
        share, options = rng.choice([0, 0.5, rng.random()]), {"space": "globe", "ellipsoid": geod}
        for reach, touch in [(length + 1e-5 * metre(geod), True), (length - 1e-5 * metre(geod), False)]:
            r = [reach * share, reach * (1 - share)]
            assert diskconn.cluster([start, end], r, **options).tolist() == [0, not touch]
            assert diskconn.cluster([end, start], gap=reach, **options).tolist() == [0, not touch]
            index = Index(**options)
            index.insert(start, r[0], ids=0)
            assert (index.any_touching(Disk(*end, r[1])) == 0) == touch
            index.insert(end, r[1], ids=1)
            assert index.connected(0, 1) == touch


@pytest.mark.parametrize("reach", [1, 100, 10_000])
def test_many_pairs_ten_micrometres_from_touching(rng, reach):
    """In one scene, where they meet the vector filters."""
    starts = around(rng, WGS_84, (180, 80), 400 * reach, 4000)
    ends = travel(WGS_84, starts, rng.uniform(0, 360, 4000), reach + rng.choice([-1e-5, 1e-5], 4000))
    check_frames(WGS_84, np.concatenate((starts, ends)), reach / 2)


@pytest.mark.parametrize("size", [1, 1e3, 1e6, 4e6])
def test_crowds_ten_micrometres_from_touching(rng, size):
    a, b = (
        around(rng, WGS_84, spot, size / 10, 150) for spot in travel(WGS_84, [(179, 40)], [10, 190], size)
    )
    least = lengths(WGS_84, a[:, None], b[None]).min()
    for reach, count in [(least + 1e-5, 1), (least - 1e-5, 2)]:
        assert diskconn.cluster(np.concatenate((a, b)), reach / 2, space="globe").max() + 1 == count
        index = Index(space="globe")
        index.insert(a, reach / 2)
        for id, place in enumerate(b, len(a)):
            index.insert(place, reach / 2, ids=id)
            assert index.component_count >= count
        assert index.component_count == count


@pytest.mark.parametrize("scene", ["the antimeridian", "every size", "antipodes", "large crowds"])
def test_revealing(rng, scene):
    places, r = SCENES[scene](rng, WGS_84, 400)
    guards, targets, reveal = np.arange(200), np.arange(200, 400), diskconn.Reveal(space="globe")
    reveal.guards.insert(places[guards], r[guards])
    reveal.targets.insert(places[targets], r[targets], ids=targets)
    distances = lengths(WGS_84, places[guards, None], places[None, targets]).reshape(200, 200)
    touch, bare = distances <= r[guards, None] + r[None, targets], set()
    for leaving in np.split(rng.permutation(guards), 20):
        reveal.guards.remove(leaving)
        touch[leaving] = False
        now = set(targets[~touch.any(axis=0)].tolist())
        assert reveal.poll().tolist() == sorted(now - bare)
        bare = now


@pytest.mark.parametrize("centre", [(10, 50), (180, -17), (0, 0), (77, 89.9), (-100, -80)])
@pytest.mark.parametrize("size", [100, 5e5])
def test_extents(rng, centre, size):
    places, index = around(rng, WGS_84, centre, size, 50), Index(space="globe", gap=2 * size)
    index.put(places, size / 5)
    extent = index.extent(0)
    distances = lengths(WGS_84, (extent.centre_x, extent.centre_y), places)
    assert lengths(WGS_84, (extent.centre_x, extent.centre_y), centre) < size / 4
    assert extent.gyration == pytest.approx(np.sqrt(np.mean(distances**2)), rel=1e-3)

    lon, lat = travel(WGS_84, np.repeat(places, 72, axis=0), np.tile(np.arange(72) * 5, 50), size / 5).T
    assert extent.min_y in (pytest.approx(lat.min(), abs=1e-9), -90)
    assert extent.max_y in (pytest.approx(lat.max(), abs=1e-9), 90)
    width = (extent.max_x - extent.min_x) % 360 or 360
    assert -180 <= extent.min_x <= 180 and -180 <= extent.max_x <= 180
    assert ((lon - extent.min_x) % 360 <= width).all()
    assert (extent.min_x > extent.max_x) == (centre[0] == 180) or abs(centre[1]) > 70
