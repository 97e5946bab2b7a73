"""Checks the `cluster` example and the Python package against SciPy and PROJ on real data.

Run it as: benches/run --data DIR real-data

DIR holds towns.csv and forest.csv (x,y,r), ships.csv and particles.csv (t,id,x,y), walkers.csv
(ID,Frame,x,y), lidar.csv (x,y,z), places.csv (lon,lat,population), craters.csv (Lon,Lat,Diam_km) and the
LAMMPS dump polymer.lammpstrj.

SciPy's KD-tree proposes pairs. Any pair near a tie is decided in exact arithmetic, and on the globe every
pair is decided by PROJ's geodesic.
"""

import argparse
import io
import subprocess
import sys
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import diskconn
import numpy as np
import pyproj
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
# The side of a periodic box, or one for each axis.
Box = float | Floats | None

SHIP_RADIUS = 10_000.0
WALKER_RADIUS = 0.3
PARTICLE_BOX = 100.0
POLYMER_GAP = 5.0
# Coordinates are whole millimetres, so this is clear of every tie.
LIDAR_GAP = 0.050005
PLACE_GAP = 10_000.0
MOON_KM = 1737.4
# Below, near and above the radius at which this liquid percolates.
PARTICLE_RADII = (0.46, 0.47, 0.48)
# Far more than the relative rounding error of a distance, for coordinates of these files' sizes.
DOUBT = 1e-9


def touch_exactly(a: Floats, b: Floats, reach: Fraction, box: Box) -> bool:
    steps = [Fraction(p) - Fraction(q) for p, q in zip(a, b, strict=True)]
    if box is not None:
        sides = map(Fraction, np.broadcast_to(box, len(steps)))
        steps = [min(step % side, -step % side) for step, side in zip(steps, sides, strict=True)]
    return sum(step * step for step in steps) <= reach * reach


def near_pairs(tree: KDTree, r: Floats) -> tuple[Integers, Integers]:
    """Every pair that touches, among others."""
    if r.min() == r.max():
        a, b = tree.query_pairs(2 * r[0] * (1 + DOUBT), output_type="ndarray").T
        return a, b
    # The larger disk of a touching pair finds the other within its own diameter.
    near = tree.query_ball_point(tree.data, 2 * r * (1 + DOUBT))
    return np.repeat(np.arange(len(r)), [len(found) for found in near]), np.concatenate(near)


def components(a: Integers, b: Integers, count: int) -> Integers:
    """Numbered in order of first appearance, as diskconn numbers them."""
    graph = coo_array((np.ones(len(a), bool), (a, b)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


def scipy_labels(xy: Floats, r: Floats, box: Box = None) -> Integers:
    # A tiny negative coordinate needs the second modulo, since the first rounds it to the box's side.
    inside = xy if box is None else xy % box % box
    a, b = near_pairs(KDTree(inside, boxsize=box), r)
    steps = np.abs(inside[a] - inside[b])
    if box is not None:
        steps = np.minimum(steps, box - steps)
    distance, reach = np.linalg.norm(steps, axis=1), r[a] + r[b]
    touch = distance <= reach
    for k in np.flatnonzero((np.abs(distance - reach) <= DOUBT * reach) & (a != b)):
        touch[k] = touch_exactly(xy[a[k]], xy[b[k]], Fraction(r[a[k]]) + Fraction(r[b[k]]), box)
    return components(a[touch], b[touch], len(r))


def proj_labels(degrees: Floats, r: Floats, geod: pyproj.Geod) -> Integers:
    """A chord is never longer than its geodesic, so balls in space find every pair."""
    lon, lat = degrees.T
    cartesian = pyproj.Transformer.from_pipeline(f"+proj=cart +a={geod.a} +b={geod.b}")
    a, b = near_pairs(KDTree(np.column_stack(cartesian.transform(lon, lat, 0 * lat))), r)
    touch = geod.inv(lon[a], lat[a], lon[b], lat[b])[2] <= r[a] + r[b]
    return components(a[touch], b[touch], len(r))


def read_dump(path: Path) -> Iterator[tuple[Floats, Integers, Floats]]:
    """Each frame's bounds, ids and positions, from a LAMMPS dump of an upright box."""
    for frame in path.read_text().split("ITEM: TIMESTEP")[1:]:
        items = {item.split()[0]: item.splitlines() for item in frame.split("ITEM: ")[1:]}
        names, atoms = items["ATOMS"][0].split()[1:], np.loadtxt(items["ATOMS"][1:])
        ids, xyz = atoms[:, names.index("id")], atoms[:, [names.index(axis) for axis in "xyz"]]
        yield np.loadtxt(items["BOX"][1:]), ids.astype(np.int64), xyz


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

    def scene(self, name: str, labels: Integers, *options: object) -> None:
        sizes = np.bincount(labels)
        counts = [len(labels), len(sizes), sizes.max()]
        same = np.array_equal(self.ours(name, *options, "--labels")[:, 1], labels)
        same &= np.array_equal(self.ours(name, *options), counts)
        self.report(same, "{}: {} shapes, {} components, largest {}".format(name, *counts))

    def disks(self, name: str) -> None:
        rows = self.read(name)
        self.scene(name, scipy_labels(rows[:, :2], rows[:, 2]))

    def lidar(self) -> None:
        xyz = self.read("lidar.csv")
        labels = scipy_labels(xyz, np.full(len(xyz), LIDAR_GAP / 2))
        self.scene("lidar.csv", labels, "--volume", "--radius", 0, "--gap", LIDAR_GAP)

    def places(self) -> None:
        degrees = self.read("places.csv")[:, :2]
        labels = proj_labels(degrees, np.full(len(degrees), PLACE_GAP / 2), pyproj.Geod(ellps="WGS84"))
        self.scene("places.csv", labels, "--globe", "--radius", 0, "--gap", PLACE_GAP)

    def craters(self) -> None:
        rows = self.read("craters.csv")
        labels = proj_labels(rows[:, :2], rows[:, 2] / 2, pyproj.Geod(a=MOON_KM, b=MOON_KM))
        self.scene("craters.csv", labels, "--globe-radius", MOON_KM, "--diameter-column", "Diam_km")

    def polymer(self) -> None:
        """Through Python, since the example reads only CSV."""
        index, same, counts = diskconn.Index(space="volume", gap=POLYMER_GAP), True, []
        for bounds, ids, xyz in read_dump(self.data / "polymer.lammpstrj"):
            labels = scipy_labels(xyz, np.full(len(xyz), POLYMER_GAP / 2), bounds[:, 1] - bounds[:, 0])
            same &= np.array_equal(index.put_frame(xyz, ids=ids, box=bounds), labels)
            counts.append(index.component_count)
        self.report(
            same,
            f"polymer.lammpstrj: {counts[0]} components first, {counts[-1]} last, "
            f"{sum(counts)} over {len(counts)} frames",
        )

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
    parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="the folder of those files")
    built = Path(__file__).resolve().parent.parent / "build/examples/cluster"
    parser.add_argument("--program", type=Path, default=built, help="the built `cluster` example")
    arguments = parser.parse_args()
    tables = ("towns", "forest", "ships", "particles", "walkers", "lidar", "places", "craters")
    files = [*(f"{name}.csv" for name in tables), "polymer.lammpstrj"]
    for path in [arguments.program, *(arguments.data / name for name in files)]:
        if not path.is_file():
            parser.error(f"{path} does not exist")

    comparison = Comparison(arguments.program.resolve(), arguments.data)
    comparison.disks("towns.csv")
    comparison.disks("forest.csv")
    for radius in PARTICLE_RADII:
        comparison.particles(radius)
    comparison.ships()
    comparison.walkers()
    comparison.polymer()
    comparison.lidar()
    comparison.places()
    comparison.craters()
    return 0 if comparison.agreed else 1


if __name__ == "__main__":
    sys.exit(main())
