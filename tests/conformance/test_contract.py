"""What the contract promises, checked from outside. SEED in the environment varies the histories."""

import ctypes as c
import math
import os
import unittest
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise
from random import Random

import capi as api
import oracle
from capi import DISK, INSERT, REMOVE, REPLACE, SQUARE, Cover, Index, Reveal, size, u64

SEED = int(os.environ.get("SEED", 1))


class Case(unittest.TestCase):
    def setUp(self):
        self.rng = Random(SEED)

    def fails(self, status, action, *args, **fields):
        with self.assertRaises(api.Failure) as caught:
            action(*args, **fields)
        self.assertEqual(caught.exception.status, status)
        return str(caught.exception)

    def follows_oracle(self, shape, **space):
        index = Index(**space)
        for batch, scene in oracle.history(self.rng, shape):
            index.apply(batch)
            expected = oracle.labels(scene, **space)
            self.assertEqual(index.labels(scene), expected)
            self.assertEqual(index.count(), len(set(expected)))
            self.assertEqual(index.value("len", size), len(scene))
            for (a, label_a), (b, label_b) in combinations(list(zip(scene, expected, strict=True))[:6], 2):
                self.assertEqual(index.connected(a, b), label_a == label_b)


class Core(Case):
    def test_random_histories(self):
        for name, shape in oracle.SHAPES.items():
            with self.subTest(name):
                self.follows_oracle(shape)

    def test_random_histories_with_a_gap(self):
        for name, gap in [("lattice", 1), ("decimal", 0.1), ("any size", 3)]:
            with self.subTest(name):
                self.follows_oracle(oracle.SHAPES[name], gap=gap)

    def test_tangency_is_exact(self):
        for shapes, count in [
            ([(0, 0, 2), (3, 4, 3)], 1),
            ([(0, 0, 2), (3, 4.000000000000001, 3)], 2),
            ([(0, 0, 0.5), (0.6, 0.8, 0.5)], 2),
            ([(0, 0, 1, SQUARE), (2, 2, 1, SQUARE)], 1),
            ([(0, 0, 1, SQUARE), (4, 5, 5)], 1),
            ([(0, 0, 1, SQUARE), (1.8, 1.8, 1)], 2),
            ([(0.0, 0, 0), (-0.0, 0, -0.0)], 1),
            ([(x, 1872182, 0.5) for x in (6452399, 6452400, 6452401.125)], 2),
        ]:
            self.assertEqual(Index().fill(shapes).count(), count, shapes)

    def test_a_gap_forgives_a_rounded_lattice(self):
        shapes = [(i * math.sqrt(2), j * math.sqrt(2), math.sqrt(2) / 2) for i in range(4) for j in range(4)]
        self.assertEqual(Index().fill(shapes).count(), 4)
        self.assertEqual(Index(gap=1e-9).fill(shapes).count(), 1)

    def test_a_refused_batch_changes_nothing_and_says_where(self):
        index = Index().fill([(0, 0, 1), (2, 0, 1), (4, 0, 1)])
        good = [(1, 0, 0, 0, DISK, REMOVE)] + [(i, i, 9, 1, DISK, INSERT) for i in range(100, 136)]
        for bad, status in [
            ((7001, math.nan, 0, 1, DISK, INSERT), api.INVALID_SHAPE),
            ((7001, 0, math.inf, 1, DISK, INSERT), api.INVALID_SHAPE),
            ((7001, 0, 0, -1, DISK, INSERT), api.INVALID_SHAPE),
            ((7001, 1e300, 0, 1, DISK, INSERT), api.LIMIT_EXCEEDED),
            ((7001, 0, 0, 1, 77, INSERT), api.INVALID_ARGUMENT),
            ((7001, 0, 0, 1, DISK, 77), api.INVALID_ARGUMENT),
            ((7001, 0, 0, 1, DISK, REPLACE), api.UNKNOWN_ID),
            ((1, 0, 0, 1, DISK, REMOVE), api.UNKNOWN_ID),
            ((135, 0, 0, 1, DISK, INSERT), api.DUPLICATE_ID),
        ]:
            message = self.fails(status, index.apply, [*good, bad])
            self.assertIn("37", message)
            self.assertIn(str(bad[0]), message)
            self.assertEqual((index.value("len", size), index.labels([0, 1, 2])), (3, [0, 0, 0]))

    def test_nothing_and_null(self):
        index = Index()
        api.call("index_apply", index.ptr, None, size(0))
        self.assertEqual(index.count(), 0)
        self.fails(api.UNKNOWN_ID, index.connected, 0, 0)
        self.fails(api.INVALID_ARGUMENT, api.call, "index_apply", index.ptr, None, size(1))
        self.fails(api.INVALID_ARGUMENT, api.call, "index_len", index.ptr, None)
        self.fails(api.INVALID_ARGUMENT, api.call, "index_len", None, c.byref(size()))
        self.fails(api.INVALID_ARGUMENT, Index, gap=-1)

    def test_put_reads_the_callers_own_layout(self):
        index, xy, r = Index(), api.array(api.f64, [0, 0, 1, 0, 5, 0]), api.f64(0.5)
        columns = api.Columns(None, c.addressof(xy), c.addressof(xy) + 8, c.addressof(r), 0, 16, 16, 0, DISK)
        for last_x, expected in [(5, [0, 0, 1]), (2, [0, 0, 0])]:
            xy[4] = last_x
            api.call("index_put", index.ptr, c.byref(columns), size(3))
            self.assertEqual(index.labels([0, 1, 2]), expected)


class Queries(Case):
    def test_against_the_oracle(self):
        for shape in oracle.SHAPES.values():
            index = Index()
            for batch, scene in oracle.history(self.rng, shape, 25):
                index.apply(batch)
                self.check_probe(index, scene, shape(self.rng))
                if len(scene) >= 2:
                    self.check_component(index, scene, *self.rng.sample(list(scene), 2))

    def check_probe(self, index, scene, probe):
        hits, ref = sorted(i for i in scene if oracle.touch(scene[i], probe)), c.byref(api.Shape(*probe))
        self.assertEqual(sorted(index.listed("touching", u64, ref)), hits)
        for name, args in [("any_touching", []), ("sample_touching", [u64(5)])]:
            found, one = index.values(name, [c.c_bool, u64], ref, *args)
            self.assertTrue(found and one in hits if hits else not found)

    def check_component(self, index, scene, a, b):
        label = dict(zip(scene, oracle.labels(scene), strict=True))
        members = sorted(i for i in scene if label[i] == label[a])
        self.assertEqual(sorted(index.listed("members", u64, u64(a))), members)
        self.assertEqual(index.value("component_size", size, u64(a)), len(members))
        path = index.listed("path", u64, u64(a), u64(b))
        self.assertEqual(path[:1] + path[-1:], [a, b] if b in members else [])
        self.assertTrue(all(oracle.touch(scene[p], scene[q]) for p, q in pairwise(path)))

    def test_samples_are_uniform(self):
        shapes = [(0, 0, 1)] * 10 + [(2**k, 0, 2**k) for k in range(10)] + [(0, 9, 0.1)] * 20
        index, probe = Index().fill(shapes), c.byref(api.Shape(0, 0, 1, DISK))
        drawn = Counter(
            index.values("sample_touching", [c.c_bool, u64], probe, u64(s))[1] for s in range(8000)
        )
        self.assertEqual(sorted(drawn), list(range(20)))
        self.assertLess(sum((n - 400) ** 2 / 400 for n in drawn.values()), 60)  # chi-square, 19 degrees


class Events(Case):
    def test_events_are_the_change_in_component_ids(self):
        for shape in oracle.SHAPES.values():
            index, before, ended = Index(track_components=1), {}, set()
            for number, (batch, scene) in enumerate(oracle.history(self.rng, shape, 40), 1):
                index.apply(batch)
                after = {i: index.value("component_of", u64, u64(i)) for i in scene}
                order = list(dict.fromkeys(after.values()))
                self.assertEqual([order.index(v) for v in after.values()], oracle.labels(scene))
                old, new = set(before.values()), set(after.values())
                flows = {(before[i], after[i]) for i in after if i in before and before[i] != after[i]}
                expected = [(api.CREATED, v, v) for v in new - old] + [(api.ENDED, v, v) for v in old - new]
                expected += [(api.SPLIT if a in new else api.MERGED, a, b) for a, b in flows]
                events = index.listed("poll_events", api.Event)
                self.assertCountEqual([(e.kind, e.source, e.target) for e in events], expected)
                self.assertTrue(all(e.batch == number for e in events))
                self.assertFalse(new & ended)
                was = {frozenset(i for i in before if before[i] == v): v for v in old}
                for v in new:
                    self.assertEqual(was.get(frozenset(i for i in after if after[i] == v), v), v)
                before, ended = after, ended | (old - new)

    def test_the_largest_part_keeps_the_id(self):
        index = Index(track_components=1).fill([(x, 0, 0.5) for x in range(9)])
        first = index.value("component_of", u64, u64(8))
        index.remove(2)
        self.assertEqual(index.value("component_of", u64, u64(8)), first)
        index.apply([(2, 2, 0, 0.5, DISK, INSERT)])
        self.assertEqual(index.value("component_of", u64, u64(0)), first)


class Periodic(Case):
    def test_random_histories(self):
        for name, x, y in [("equal", 7.3, 7.3), ("lattice", 11, 0), ("decimal", 0.9, 1.1), ("one ulp", 8, 9)]:
            with self.subTest(name):
                self.follows_oracle(oracle.SHAPES[name], period_x=x, period_y=y)

    def test_crossing_the_seam_is_not_wrapping(self):
        index = Index(period_x=10, period_y=10).fill([(x, 5, 1) for x in (1, 3, 5, 7, 9)])
        self.assertEqual(index.wraps(0), [True, False])
        index.remove(2)
        self.assertEqual((index.count(), index.wraps(0)), (1, [False, False]))
        self.fails(api.LIMIT_EXCEEDED, index.apply, [(9, 0, 0, 2.5, DISK, INSERT)])


class Frames(Case):
    def test_a_frame_is_the_whole_scene(self):
        for name, shape in oracle.SHAPES.items():
            with self.subTest(name):
                index = Index()
                for _, scene in oracle.history(self.rng, lambda g, shape=shape: (*shape(g)[:3], DISK), 25):
                    scene = dict(self.rng.sample(list(scene.items()), len(scene)))
                    rows, r, expected = (
                        [s[:2] for s in scene.values()],
                        [s[2] for s in scene.values()],
                        oracle.labels(scene),
                    )
                    self.assertEqual(index.put_frame(rows, r, list(scene)), expected)
                    self.assertEqual((index.labels(scene), index.value("len", size)), (expected, len(scene)))
                    self.assertEqual(api.cluster(rows, r), expected)

    def test_leavers_go_unless_kept(self):
        for keep_others, expected in [(0, [0, 1]), (1, [0, 0])]:
            index = Index(gap=1)
            self.assertEqual(index.put_frame([(0, 0), (2, 0), (1, 0)]), [0, 0, 0])
            self.assertEqual(index.put_frame([(0, 0), (2, 0)], keep_others=keep_others), expected)

    def test_column_types(self):
        rows = [(5e5, 6e6), (5e5, 6000001.5), (5e5, 6000006)]
        for whole in (u64, c.c_int64, api.u32, c.c_int32):
            index = Index()
            self.assertEqual(
                index.put_frame(rows, [1] * 3, [9, 4, 2**31 - 1], real=c.c_float, whole=whole), [0, 0, 1]
            )
            self.assertEqual(index.labels([2**31 - 1, 4, 9]), [0, 1, 1])

    def test_a_refused_frame_changes_nothing(self):
        index, far = Index(gap=1, box=(10, 10)), [(0, 0), (4, 4)]
        index.put_frame([(0.25, 1), (9.5, 1)])
        for status, rows, fields in [
            (api.DUPLICATE_ID, far, {"ids": [5, 5]}),
            (api.INVALID_ARGUMENT, far, {"ids": [5, -1], "whole": c.c_int32}),
            (api.INVALID_ARGUMENT, [(0, 0, 0)], {}),
            (api.INVALID_SHAPE, [(0, 0), (math.nan, 0)], {"box": (20, 20)}),
            (api.LIMIT_EXCEEDED, far, {"box": (2, 2)}),
        ]:
            self.fails(status, index.put_frame, rows, **fields)
            self.assertEqual((index.labels([0, 1]), index.value("len", size)), ([0, 0], 2))

    def test_the_box_changes_with_the_frame_and_ids_last(self):
        index = Index(gap=1, box=(10, 10), track_components=1)
        self.assertEqual(index.put_frame([(0.25, 1), (9.5, 1), (5, 5)]), [0, 0, 1])
        before = [index.value("component_of", u64, u64(i)) for i in range(3)]
        index.listed("poll_events", api.Event)
        self.assertEqual(index.put_frame([(0.25, 1), (7.5, 1), (4, 4)], box=(8, 8)), [0, 0, 1])
        self.assertEqual([index.value("component_of", u64, u64(i)) for i in range(3)], before)
        self.assertEqual(index.listed("poll_events", api.Event), [])
        self.assertEqual(index.put_frame([(4, 4)], ids=[2], box=(12, 12), keep_others=1), [0])
        self.assertEqual(index.count(), 3)

    def test_the_origin_places_the_extent(self):
        index, extent = Index(gap=1, box=(10, 10, 0, 0, 0, 0, -5, -5)), api.Extent()
        index.put_frame([(-3, -2), (-2, -2)])
        api.call("index_extent", index.ptr, u64(0), c.byref(extent))
        self.assertEqual((extent.centre_x, extent.centre_y), (-2.5, -2))

    def test_tilted_boxes(self):
        self.assertEqual(api.cluster([(1, 0.25), (4, 9.75), (1, 9.75)], gap=1, box=(10, 10, 0, 3)), [0, 0, 1])
        for name, box in [
            ("lattice", (11, 12, 0, 3)),
            ("decimal", (0.7, 0.9, 0, -0.3)),
            ("one ulp", (7, 6, 0, 16)),
            ("equal", (0, 5.1, 0, 1.3)),
        ]:
            with self.subTest(name):
                index = Index(box=box)
                for batch, scene in oracle.history(self.rng, oracle.SHAPES[name], 30):
                    index.apply(batch)
                    self.assertEqual(index.labels(scene), oracle.labels(scene, oracle.touch_in_box, box=box))


class Volume(Case):
    def follows(self, shape, gap=0, box=(0,) * 6):
        index, space = Index(space=api.VOLUME, gap=gap, box=box), {"gap": gap, "box": box}
        for batch, scene in oracle.history(self.rng, shape, 30):
            index.apply3(batch)
            expected, probe = oracle.labels(scene, oracle.touch_in_box, **space), shape(self.rng)
            self.assertEqual((index.labels(scene), index.count()), (expected, len(set(expected))))
            self.assertEqual(
                sorted(index.listed("touching3", u64, c.byref(api.Shape3(*probe)))),
                sorted(i for i in scene if oracle.touch_in_box(scene[i], probe, **space)),
            )

    def test_random_histories(self):
        for name, shape in oracle.SOLIDS.items():
            with self.subTest(name):
                self.follows(shape)

    def test_random_histories_in_boxes(self):
        for name, gap, box in [
            ("equal", 0, (4.1, 4.2, 4.3, 0, 0, 0)),
            ("equal", 0.1, (4.1, 4.2, 0, 1.7, 0, 0)),
            ("lattice", 0, (11, 12, 13, 3, -5, 2)),
            ("one ulp", 0, (4, 5, 4, 1, 9, -2)),
            ("decimal", 0, (0.5, 0.6, 0.7, 0.1, -0.2, 0.3)),
            ("equal", 0, (0, 0, 3.3, 0, 0.4, 1.1)),
        ]:
            with self.subTest((name, box)):
                self.follows(oracle.SOLIDS[name], gap, box)

    def test_tangency_is_exact(self):
        for far, r, kind, expected in [
            ((2, 3, 6), 3.5, DISK, [0, 0]),
            ((2, 3, 6.000000000000001), 3.5, DISK, [0, 1]),
            ((2, 2, 2), 1, SQUARE, [0, 0]),
            ((2, 2, 2), 1.73, DISK, [0, 1]),
        ]:
            self.assertEqual(api.cluster([(0, 0, 0), far], [r, r], kind, space=api.VOLUME), expected)

    def test_opposite_corners_of_a_cell_do_not_touch(self):
        """A cell that is a clique in the plane is not one in a volume."""
        for side in (2 ** (k / 8) for k in range(-8, 9)):
            rows = [(v, v, v) for v in (side / 1000, side * 0.999) for _ in range(200)]
            self.assertEqual(api.cluster(rows, gap=side * 1.7, space=api.VOLUME), [0] * 200 + [1] * 200)

    def test_wrapping_along_a_tilted_vector(self):
        index = Index(space=api.VOLUME, gap=1.25, box=(8, 8, 8, 0, 4, 0))
        for count, expected in [(8, [False, False, True]), (7, [False] * 3)]:
            index.put_frame([(i / 2, 3, i) for i in range(count)])
            self.assertEqual(index.values("wraps3", [c.c_bool] * 3, u64(0)), expected)

    def test_the_wrong_twin_is_refused(self):
        self.fails(api.INVALID_ARGUMENT, Index(space=api.VOLUME).fill, [(0, 0, 1)])
        self.fails(api.INVALID_ARGUMENT, Index(space=api.VOLUME).put_frame, [(0, 0)])
        self.fails(api.INVALID_ARGUMENT, Index().apply3, [(0, 0, 0, 0, 1, DISK, INSERT)])


class Globe(Case):
    def test_geodesics_of_wgs84(self):
        """Lengths in metres, from PROJ."""
        for a, b, length in [
            ((179.9995, 0), (-179.9995, 0), 111.3194908),
            ((10, 60), (10, 60.0008), 89.1298354),
            ((0, 89.9996), (180, 89.9996), 89.3551836),
            ((359.9, -33), (0.1, -33.1), 21724.3077680),
            ((-122.4, 37), (-70, 43), 4450886.2715498),
            ((0, 0), (179.6, 0.3), 19961041.7951172),
            ((20, -90), (-75, -89.5), 55846.9754483),
            ((0, 0), (0, 1), 110574.3885578),
            ((0, 0), (1, 0), 111319.4907933),
            ((30, 90), (-100, -90), 20003931.4586254),
        ]:
            for reach, expected in [(length + 1e-5, [0, 0]), (length - 1e-5, [0, 1])]:
                self.assertEqual(api.cluster([a, b], gap=reach, space=api.GLOBE), expected, (a, b))
                self.assertEqual(
                    api.cluster([a, b], [reach * 0.9, 0], gap=reach * 0.1, space=api.GLOBE), expected, (a, b)
                )

    def test_one_place_under_two_names(self):
        self.assertEqual(
            api.cluster([(180, 5), (-180, 5), (540, 5), (0, 90), (77, 90)], space=api.GLOBE), [0, 0, 0, 1, 1]
        )

    def test_random_histories_on_a_sphere(self):
        for name, shape in oracle.CAPS.items():
            with self.subTest(name):
                index = Index(space=api.GLOBE, globe_radius=1)
                for batch, scene in oracle.history(self.rng, shape, 40):
                    index.apply(batch)
                    self.assertEqual(index.labels(scene), oracle.labels(scene, oracle.touch_on_sphere))
                    probe = shape(self.rng)
                    self.assertEqual(
                        sorted(index.listed("touching", u64, c.byref(api.Shape(*probe)))),
                        sorted(i for i in scene if oracle.touch_on_sphere(scene[i], probe)),
                    )

    def test_refusals(self):
        self.assertIn(
            "latitude", self.fails(api.INVALID_SHAPE, api.cluster, [(37.8, -122.4)], space=api.GLOBE)
        )
        self.fails(api.UNSUPPORTED, api.cluster, [(0, 0)], [1], SQUARE, space=api.GLOBE)
        self.fails(api.UNSUPPORTED, Index, space=api.GLOBE, period_x=360)


class Union(Case):
    def near(self, got, expected, tolerance=1e-9):
        for g, e in zip(got, expected, strict=True):
            self.assertAlmostEqual(g, e, delta=tolerance * max(1, e))

    def test_random_histories(self):
        for name in ("equal", "lattice", "any size"):
            cover = Cover()
            for batch, scene in oracle.history(self.rng, lambda g, n=name: (*oracle.SHAPES[n](g)[:3], DISK)):
                cover.apply(batch)
                self.near(cover.measures(), oracle.union_measures(list(scene.values())), 1e-7)
                arcs = cover.listed("boundary", api.Arc)
                self.assertTrue(all((a.x, a.y, a.r) == scene[a.id][:3] for a in arcs))
                area = sum(oracle.arc_area(a.x, a.y, a.r, a.start, a.start + a.sweep) for a in arcs)
                self.near((area, sum(a.r * a.sweep for a in arcs)), cover.measures())

    def test_copies_count_once(self):
        cover = Cover().fill([(0, 0, 1)] * 3)
        for copy in range(3):
            self.near(cover.measures(), (math.pi, math.tau))
            cover.remove(copy)
        self.assertEqual(cover.measures(), (0, 0))

    def test_a_hole_closes_and_reopens_far_from_the_origin(self):
        x, y, holed = 6452399, 1872182, (17.5911902250201529, 18.5459043600322446)
        cover = Cover().fill([(x + i, y + j, 1.25) for i in (0, 2) for j in (0, 2)])
        self.near(cover.measures(), holed)
        cover.apply([(4, x + 1, y + 1, 1.25, DISK, INSERT)])
        self.near(cover.measures(), (17.7043336337441284, 17.1269338139906054))
        cover.remove(4)
        self.near(cover.measures(), holed)


class Revealing(Case):
    def test_random_histories(self):
        for shape in oracle.SHAPES.values():
            reveal, reported = Reveal(), set()
            both = zip(oracle.history(self.rng, shape, 30), oracle.history(self.rng, shape, 30), strict=True)
            for (guard_batch, guards), (target_batch, targets) in both:
                reveal.apply(guard_batch, "apply_guards")
                reveal.apply(target_batch, "apply_targets")
                bare = {t for t in targets if not any(oracle.touch(targets[t], g) for g in guards.values())}
                self.assertCountEqual(reveal.listed("poll", u64), bare - reported)
                reported = bare


class Bottleneck(Case):
    def test_against_kruskal(self):
        for draw in (
            lambda: self.rng.uniform(-9, 9),
            lambda: self.rng.randint(0, 3),
            lambda: 1e9 + self.rng.randint(0, 9) * 0.1,
        ):
            for n in (2, 3, 10, 90):
                self.check([(draw(), draw(), draw(), draw()) for _ in range(n)])

    def check(self, points):
        def weight(edge):
            d = [Fraction(p) - Fraction(q) for p, q in zip(points[edge[0]], points[edge[1]], strict=True)]
            return max(d[0] ** 2 + d[1] ** 2, d[2] ** 2 + d[3] ** 2)

        def joining_weight(edges):
            part = list(range(len(points)))
            for a, b in sorted(edges, key=weight):
                part = [part[a] if p == part[b] else p for p in part]
                if len(set(part)) == 1:
                    return weight((a, b))
            return None

        edges, length = api.bottleneck_tree(points)
        best = joining_weight(combinations(range(len(points)), 2))
        self.assertEqual(joining_weight(edges), best)
        self.assertGreaterEqual(Fraction(length) ** 2, best)
        self.assertTrue(length == 0 or Fraction(math.nextafter(length, 0)) ** 2 < best)

    def test_no_points_and_one(self):
        self.assertEqual(api.bottleneck_tree([]), ([], 0))
        self.assertEqual(api.bottleneck_tree([(1, 2, 3, 4)]), ([], 0))


if __name__ == "__main__":
    unittest.main()
