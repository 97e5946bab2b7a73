"""What the contract promises of DBSCAN, checked from outside."""

from collections.abc import Callable

import capi as api
import oracle
from test_contract import Case


def dbscan_labels(scene: dict, min_samples: int, touch: Callable = oracle.touch, **space: object) -> list:
    near = {a: [b for b in scene if touch(scene[a], scene[b], **space)] for a in scene}
    cores = {a: scene[a] for a in scene if len(near[a]) >= min_samples}
    cluster, numbers = dict(zip(cores, oracle.labels(cores, touch, **space), strict=True)), {}
    leaders = [a if a in cores else min((b for b in near[a] if b in cores), default=None) for a in scene]
    return [api.NOISE if a is None else numbers.setdefault(cluster[a], len(numbers)) for a in leaders]


class Density(Case):
    def test_random_histories(self):
        for name, min_samples in [
            ("equal", 1),
            ("equal", 4),
            ("lattice", 5),
            ("decimal", 3),
            ("any size", 3),
            ("one ulp", 2),
        ]:
            with self.subTest((name, min_samples)):
                dbscan = api.Dbscan(min_samples)
                for batch, scene in oracle.history(self.rng, oracle.SHAPES[name]):
                    dbscan.apply(batch)
                    expected = dbscan_labels(scene, min_samples)
                    self.assertEqual(
                        (dbscan.labels(scene), dbscan.count()), (expected, len(set(expected) - {api.NOISE}))
                    )

    def test_frames_in_every_space(self):
        box = (4.1, 4.2, 4.3, 1, 0, -1)
        for shape, touch, space, fields in [
            (oracle.SOLIDS["equal"], oracle.touch_in_box, {"box": box}, {"space": api.VOLUME, "box": box}),
            (oracle.CAPS["pole"], oracle.touch_on_sphere, {}, {"space": api.GLOBE, "globe_radius": 1}),
        ]:
            dbscan = api.Dbscan(4, **fields)
            for _, scene in oracle.history(self.rng, shape, 25):
                got = dbscan.put_frame(
                    [s[:-2] for s in scene.values()], [s[-2] for s in scene.values()], list(scene)
                )
                self.assertEqual(got, dbscan_labels(scene, 4, touch, **space))

    def test_a_border_shape_does_not_join_clusters(self):
        rows = [(x, 0) for x in (0, 1, 2, 3, 6, 9, 10, 11, 12, 40)]
        self.assertEqual(api.Dbscan(4, gap=3).put_frame(rows), [0] * 5 + [1] * 4 + [api.NOISE])
        self.assertEqual(
            api.Dbscan(4, gap=3).put_frame(rows, ids=range(10, 0, -1)), [0] * 4 + [1] * 5 + [api.NOISE]
        )
        self.fails(api.INVALID_ARGUMENT, api.Dbscan, 0)
