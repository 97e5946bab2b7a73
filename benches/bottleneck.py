"""Times the moving bottleneck tree beside a vectorised quadratic Prim, and checks its answers.

Run from the project's root after `cargo build --release`. DISKCONN_LIB names another library.
Exits with 1 if a figure misses its floor or an answer is wrong.
"""

import argparse
import ctypes
import math
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]  # One row of x0, y0, x1, y1 for each point.
Scene = Callable[[int], Points]

MOST_GROWTH = 25
LEAST_SPEED_UP = 5


def independent(count: int) -> Points:
    return np.random.default_rng(1).random((count, 4))


def flocks(count: int) -> Points:
    """Eight unit disks, thousands apart. Each point starts and ends anywhere in its own."""
    rng = np.random.default_rng(2)
    centres = rng.random((8, 4)) * 1e4
    offsets = np.sqrt(rng.random((count, 2))) * np.exp(2j * np.pi * rng.random((count, 2)))
    points: Points = centres[rng.integers(8, size=count)] + offsets.view(np.float64)
    return points


def ships(folder: Path) -> Points:
    """Each ship, from its first report to its last."""
    reports = np.loadtxt(folder / "ships.csv", delimiter=",", skiprows=1)
    reports = reports[np.lexsort((reports[:, 0], reports[:, 1]))]
    _, first, counts = np.unique(reports[:, 1], return_index=True, return_counts=True)
    return np.hstack((reports[first, 2:], reports[first + counts - 1, 2:]))


def prim(points: Points) -> float:
    """The bottleneck, by Prim's algorithm over shrinking columns and without temporaries."""
    columns = np.array(points.T, order="C")
    nearest = np.full(len(points), np.inf)
    scratch = np.empty_like(columns)
    bottleneck, chosen = 0.0, 0
    for left in range(len(points) - 1, 0, -1):
        point = columns[:, chosen, None].copy()
        columns[:, chosen], nearest[chosen] = columns[:, left], nearest[left]
        squares = np.subtract(columns[:, :left], point, out=scratch[:, :left])
        squares *= squares
        squares[0] += squares[1]
        squares[2] += squares[3]
        np.maximum(squares[0], squares[2], out=squares[0])
        chosen = int(np.minimum(nearest[:left], squares[0], out=nearest[:left]).argmin())
        bottleneck = max(bottleneck, nearest[chosen])
    return math.sqrt(bottleneck)


def spans(edges: NDArray[np.uint64], count: int) -> bool:
    """Whether count - 1 edges hold no cycle."""
    leaders = list(range(count))

    def find(point: int) -> int:
        while leaders[point] != point:
            leaders[point] = leaders[leaders[point]]
            point = leaders[point]
        return point

    for a, b in edges.tolist():
        if find(a) == find(b):
            return False
        leaders[find(a)] = find(b)
    return True


def same(a: float, b: float) -> bool:
    """Equal but for the rounding of this script's own arithmetic."""
    return math.isclose(a, b, rel_tol=1e-15)


class Bench:
    def __init__(self, path: str) -> None:
        self.library = ctypes.CDLL(path)
        self.library.diskconn_last_error.restype = ctypes.c_char_p
        self.missed = False

    def tree(self, points: Points) -> tuple[float, float]:
        """The bottleneck, checked against the edges, and the least seconds of three runs."""
        edges, bottleneck = np.empty((len(points) - 1, 2), np.uint64), ctypes.c_double()
        arguments = points.ctypes, ctypes.c_size_t(len(points)), edges.ctypes, ctypes.byref(bottleneck)
        seconds = math.inf
        for _ in range(3):
            start = time.perf_counter()
            if self.library.diskconn_bottleneck_tree(None, *arguments):
                sys.exit(self.library.diskconn_last_error().decode())
            seconds = min(seconds, time.perf_counter() - start)
        offsets = points[edges[:, 0]] - points[edges[:, 1]]
        longest = np.hypot(offsets[:, ::2], offsets[:, 1::2]).max()
        if not spans(edges, len(points)) or not same(longest, bottleneck.value):
            sys.exit("WRONG: the edges are not a spanning tree with the stated bottleneck")
        return bottleneck.value, seconds

    def report(self, line: str, figures: str, met: bool) -> None:
        print(f"{line:22}{figures}  {'ok' if met else 'MISS'}", flush=True)
        self.missed |= not met

    def growth(self, line: str, scene: Scene) -> None:
        small, large = (self.tree(scene(count))[1] for count in (30_000, 300_000))
        times = f"30,000 in {small * 1e3:.1f} ms, 300,000 in {large * 1e3:.1f} ms"
        self.report(
            line, f"{times}: {large / small:.1f}x, at most {MOST_GROWTH}", large <= MOST_GROWTH * small
        )

    def against_prim(self, line: str, points: Points, floor: float | None) -> None:
        bottleneck, ours = self.tree(points)
        start = time.perf_counter()
        expected = prim(points)
        theirs = time.perf_counter() - start
        figures = f"bottleneck of {len(points):,} is {bottleneck!r}, Prim finds {expected!r}"
        self.report(line, figures, same(bottleneck, expected))
        if floor is not None:
            times = f"{ours * 1e3:.1f} ms, Prim {theirs * 1e3:.0f} ms"
            self.report(line, f"{times}: {theirs / ours:.0f}x, at least {floor}", theirs >= floor * ours)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, metavar="DIR", help="the folder that holds ships.csv")
    parser.add_argument("lines", nargs="*", metavar="LINE", help="run only the lines that start so")
    arguments = parser.parse_args()
    bench = Bench(os.environ.get("DISKCONN_LIB", "target/release/libdiskconn.so"))
    lines: dict[str, Callable[[str], None]] = {
        "growth-flocks": lambda line: bench.growth(line, flocks),
        "growth-independent": lambda line: bench.growth(line, independent),
        "prim-flocks": lambda line: bench.against_prim(line, flocks(100_000), LEAST_SPEED_UP),
        "prim-independent": lambda line: bench.against_prim(line, independent(100_000), LEAST_SPEED_UP),
    }
    if arguments.data:
        lines["ships"] = lambda line: bench.against_prim(line, ships(arguments.data), None)
    for prefix in arguments.lines:
        if not any(line.startswith(prefix) for line in lines):
            parser.error(
                f"no line starts with {prefix}; there are {', '.join(lines)}, and ships needs --data"
            )
    for line, run in lines.items():
        if line.startswith(tuple(arguments.lines) or ""):
            run(line)
    return int(bench.missed)


if __name__ == "__main__":
    sys.exit(main())
