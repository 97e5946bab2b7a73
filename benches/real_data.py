"""Checks the `cluster` example against SciPy on real data.

Run scripts/test first, then: build/venv/bin/python benches/real_data.py --data DIR

DIR holds towns.csv and forest.csv (x,y,r), ships.csv and particles.csv (t,id,x,y), and walkers.csv
(ID,Frame,x,y).
SciPy's KD-tree proposes pairs, and any pair near a tie is decided in exact arithmetic.
"""

import argparse
import io
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

SHIP_RADIUS = 10_000.0
WALKER_RADIUS = 0.3
PARTICLE_BOX = 100.0
# Below, near and above the radius at which this liquid percolates.
PARTICLE_RADII = (0.46, 0.47, 0.48)
# Far more than the relative rounding error of a distance, for coordinates of these files' sizes.
DOUBT = 1e-9


def touch_exactly(a: Floats, b: Floats, reach: Fraction, box: float) -> bool:
    steps = [Fraction(p) - Fraction(q) for p, q in zip(a, b, strict=True)]
    if box:
        steps = [min(step % Fraction(box), -step % Fraction(box)) for step in steps]
    return sum(step * step for step in steps) <= reach * reach


def touching_pairs(xy: Floats, r: Floats, box: float = 0) -> Integers:
    # A tiny negative coordinate needs the second modulo, since the first rounds it to the box's side.
    inside = xy % box % box if box else xy
    tree = KDTree(inside, boxsize=box or None)
    if r.min() == r.max():
        a, b = tree.query_pairs(2 * r[0] * (1 + DOUBT), output_type="ndarray").T
    else:
        # The larger disk of a touching pair finds the other within its own diameter.
        near = tree.query_ball_point(inside, 2 * r * (1 + DOUBT))
        a, b = np.repeat(np.arange(len(r)), [len(found) for found in near]), np.concatenate(near)
    steps = np.abs(inside[a] - inside[b])
    if box:
        steps = np.minimum(steps, box - steps)
    distance, reach = np.hypot(*steps.T), r[a] + r[b]
    touch = distance <= reach
    for k in np.flatnonzero((np.abs(distance - reach) <= DOUBT * reach) & (a != b)):
        touch[k] = touch_exactly(xy[a[k]], xy[b[k]], Fraction(r[a[k]]) + Fraction(r[b[k]]), box)
    return np.stack([a[touch], b[touch]])


def scipy_labels(xy: Floats, r: Floats, box: float = 0) -> Integers:
    """Components numbered in order of first appearance, as diskconn numbers them."""
    a, b = touching_pairs(xy, r, box)
    graph = coo_array((np.ones(len(a), bool), (a, b)), shape=(len(r), len(r)))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


class Comparison:
    def __init__(self, program: Path, data: Path) -> None:
        self.program, self.data, self.agreed = program, data, True

    def read(self, name: str) -> Floats:
        return np.loadtxt(self.data / name, delimiter=",", skiprows=1)

    def ours(self, name: str, *options: object) -> Floats:
        command = [str(word) for word in (self.program, self.data / name, *options)]
        return np.loadtxt(io.StringIO(subprocess.check_output(command, text=True)), delimiter=",", skiprows=1)

    def report(self, same: bool, text: str) -> None:
        self.agreed &= same
        print(f"{'same' if same else 'DIFFERENT':9} {text}", flush=True)

    def disks(self, name: str) -> None:
        rows, ours = self.read(name), self.ours(name, "--labels")[:, 1]
        labels = scipy_labels(rows[:, :2], rows[:, 2])
        sizes = np.bincount(labels)
        counts = [len(rows), len(sizes), sizes.max()]
        same = np.array_equal(ours, labels) and np.array_equal(self.ours(name), counts)
        self.report(same, "{}: {} disks, {} components, largest {}".format(name, *counts))

    def ships(self) -> None:
        rows, ours = self.read("ships.csv"), self.ours("ships.csv", "--radius", SHIP_RADIUS)
        latest: dict[float, tuple[float, float]] = {}
        expected = []
        for batch in np.split(rows, np.flatnonzero(np.diff(rows[:, 0])) + 1):
            latest.update({ship: (x, y) for _, ship, x, y in batch.tolist()})
            sizes = np.bincount(scipy_labels(np.array([*latest.values()]), np.full(len(latest), SHIP_RADIUS)))
            expected.append([batch[0, 0], len(latest), len(sizes), sizes.max()])
        _, ships, components, largest = expected[-1]
        self.report(
            np.array_equal(ours, expected),
            f"ships.csv: {len(expected)} times, at most {max(row[2] for row in expected)} components; "
            f"at the end {ships} ships, {components} components, largest {largest}",
        )

    def walkers(self) -> None:
        rows = self.read("walkers.csv")
        ours = self.ours(
            "walkers.csv", "--frames", "--t-column", "Frame", "--radius", WALKER_RADIUS, "--labels"
        )
        frames = [rows[rows[:, 1] == t, 2:4] for t in np.unique(rows[:, 1])]
        labels = [scipy_labels(xy, np.full(len(xy), WALKER_RADIUS)) for xy in frames]
        self.report(
            np.array_equal(ours[:, 1], np.concatenate(labels)),
            f"walkers.csv: {sum(frame.max() + 1 for frame in labels)} components over {len(frames)} frames",
        )

    def particles(self, radius: float) -> None:
        rows = self.read("particles.csv")
        ours = self.ours("particles.csv", "--radius", radius, "--box", PARTICLE_BOX, "--labels")[:, 1]
        frames = [rows[rows[:, 0] == t, 2:] for t in np.unique(rows[:, 0])]
        labels = [scipy_labels(xy, np.full(len(xy), radius), PARTICLE_BOX) for xy in frames]
        sizes = [np.bincount(frame) for frame in labels]
        self.report(
            np.array_equal(ours, np.concatenate(labels)),
            f"particles.csv at r = {radius}: components {[len(frame) for frame in sizes]}, "
            f"largest {[int(frame.max()) for frame in sizes]}",
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="the folder of CSV files")
    built = Path(__file__).resolve().parent.parent / "build/examples/cluster"
    parser.add_argument("--program", type=Path, default=built, help="the built `cluster` example")
    arguments = parser.parse_args()
    files = [arguments.data / f"{name}.csv" for name in ("towns", "forest", "ships", "particles", "walkers")]
    for path in [arguments.program, *files]:
        if not path.is_file():
            parser.error(f"{path} does not exist")

    comparison = Comparison(arguments.program.resolve(), arguments.data)
    comparison.disks("towns.csv")
    comparison.disks("forest.csv")
    for radius in PARTICLE_RADII:
        comparison.particles(radius)
    comparison.ships()
    comparison.walkers()
    return 0 if comparison.agreed else 1


if __name__ == "__main__":
    sys.exit(main())
