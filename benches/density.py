"""Times DBSCAN: a fit beside scikit-learn and PyPI's dbscan, and one update beside an index's.

Run it after `pip install .`. Each tool gets a process and one thread. Exits with 1 if a floor is missed,
or if the cores, the noise or the partition of the cores differ.
"""

import argparse
import ctypes
import hashlib
import importlib
import json
import math
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import diskconn
import numpy as np
from diskconn import _abi
from numpy.typing import NDArray
from peers import ONE_THREAD, Labels, Points, fingerprint

EPS = 1.0
BLOBS, NEIGHBOURS_AT_PEAK = 100, 100
# The least speed-up over each peer.
FLOORS = {"sklearn": 40, "dbscan": 5}
MOST_BYTES, MOST_UPDATE, MOST_CROWD = 200, 5, 2
LINES = [f"{scene}-{min_samples}" for scene in ("uniform", "blobs", "crowd") for min_samples in (5, 20)]
# Clusters, cores and noise among GeoNames' places, within 10 km on WGS 84 and with min_samples 5.
PLACES = (3_187, 140_432, 78_066)

# The labels, and the cores as positions or as a mask.
Answer = tuple[Labels, NDArray[Any]]


class Result(NamedTuple):
    seconds: float
    bytes_each: float
    answer: str


def draw(scene: str, min_samples: int, n: int, count: int, seed: int) -> Points:
    """`count` points of a scene of n."""
    rng = np.random.default_rng(seed)
    if scene == "uniform":
        # A point has min_samples others near it on average, so its role changes as often as it can.
        return rng.random((count, 2)) * EPS * math.sqrt(n * math.pi / min_samples)
    if scene == "crowd":
        return (rng.random((count, 2)) - 0.3) * 0.7 * EPS
    spread = EPS * math.sqrt(n / BLOBS / (2 * NEIGHBOURS_AT_PEAK))
    centres = np.random.default_rng(0).random((BLOBS, 2)) * 100 * spread
    return np.asarray(centres[rng.integers(BLOBS, size=count)] + rng.normal(0, spread, (count, 2)))


def job_of(tool: str, points: Points, min_samples: int) -> Callable[[], Answer]:
    module = importlib.import_module("sklearn.cluster" if tool == "sklearn" else tool)

    def fit() -> Answer:
        model = module.DBSCAN(eps=EPS, min_samples=min_samples).fit(points)
        return model.labels_, model.core_sample_indices_

    return fit if tool != "dbscan" else lambda: module.DBSCAN(points, eps=EPS, min_samples=min_samples)


def peak_bytes() -> int:
    status = Path("/proc/self/status")
    if status.exists():
        # Linux's ru_maxrss starts from that of the parent process.
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def measure_here(tool: str, path: str, min_samples: int) -> Result:
    """The best of as many runs as start within a second, and the most memory that the first adds."""
    points = np.load(path)
    job, before = job_of(tool, points, min_samples), peak_bytes()
    times, peaks = list[float](), []
    while sum(times) < 1:
        start = time.perf_counter()
        labels, cores = job()
        times.append(time.perf_counter() - start)
        peaks.append(peak_bytes())
    is_core = np.zeros(len(points), bool)
    is_core[cores] = True
    roles = hashlib.sha256(is_core.tobytes() + (labels < 0).tobytes()).hexdigest()
    return Result(min(times), (peaks[0] - before) / len(points), roles + fingerprint(labels[is_core]))


def measure(tool: str, points: Points, min_samples: int) -> Result | None:
    """None for a tool that is not installed."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := str(Path(folder, "points.npy")), points)
        command = [sys.executable, __file__, "--here", tool, path, str(min_samples)]
        answer = json.loads(subprocess.check_output(command, env=os.environ | ONE_THREAD).splitlines()[-1])
    return answer and Result(*answer)


def time_calls(change: Any, ask: Any, handle: Any, count: int, updates: NDArray[np.void]) -> float:
    """Seconds to send each update as a batch, which is empty at a count of 0, and to poll after each."""
    first, out = updates.ctypes.data, ctypes.byref(ctypes.c_size_t())
    start = time.perf_counter()
    for address in range(first, first + updates.nbytes, updates.itemsize):
        if change(handle, address, count) or ask(handle, out):
            raise RuntimeError("a call failed")
    return time.perf_counter() - start


def measure_updates(points: Points, min_samples: int, places: Points) -> tuple[float, float]:
    """Seconds for DBSCAN and for an index to move a point to one of the places, and to count their clusters.

    They take turns through the C functions. What Python adds is taken off both, as the time of empty batches.
    """
    rounds, functions = 8, _abi.FUNCTIONS
    updates = np.zeros(len(places), _abi.UPDATE)
    updates["id"], updates["op"] = (
        np.random.default_rng(3).integers(len(points), size=len(places)),
        _abi.REPLACE,
    )
    updates["x"], updates["y"] = places.T
    index, dbscan = diskconn.Index(gap=EPS), diskconn.DBSCAN(EPS, min_samples).fit(points)._fitted
    index.put_frame(points)
    empty = diskconn.Index()
    subjects = [
        (functions["dbscan_apply"], functions["dbscan_cluster_count"], dbscan._live(), 1),
        (functions["index_apply"], functions["index_component_count"], index._live(), 1),
        (functions["index_apply"], functions["index_component_count"], empty._live(), 0),
    ]
    times = np.array(
        [[time_calls(*subject, part) for subject in subjects] for part in np.split(updates, rounds)]
    )
    # The first round finishes what the load left for later.
    ours, theirs, idle = times[1:].sum(axis=0) / (len(updates) * (rounds - 1) / rounds)
    return ours - idle, theirs - idle


def report(name: str, figure: str, is_met: bool = True, limit: str = "") -> bool:
    print(f"  {name:10}{figure:62}{limit:16}{'' if is_met else 'MISSED'}".rstrip(), flush=True)
    return is_met


def run_line(line: str, n: int, peers: list[str]) -> bool:
    scene, min_samples = line.split("-")[0], int(line.split("-")[1])
    points = draw(scene, min_samples, n, n, 1)
    print(f"{line}, {n:,} points")
    ours = measure("diskconn", points, min_samples)
    assert ours
    figure = f"{ours.seconds * 1e3:.0f} ms, {ours.bytes_each:.0f} bytes a point"
    met = [report("diskconn", figure, ours.bytes_each <= MOST_BYTES, f"at most {MOST_BYTES}")]
    if scene == "crowd":
        # scikit-learn would list every pair.
        uniform = measure("diskconn", draw("uniform", min_samples, n, n, 1), min_samples)
        assert uniform
        ratios = ours.seconds / uniform.seconds, ours.bytes_each / uniform.bytes_each
        figure = "{:.2f} of its time, and {:.2f} of its memory".format(*ratios)
        met.append(report("uniform", figure, max(ratios) < MOST_CROWD, f"under {MOST_CROWD}"))
    for peer in peers if scene != "crowd" else []:
        if not (theirs := measure(peer, points, min_samples)):
            report(peer, "not installed")
            continue
        speed_up, is_same = theirs.seconds / ours.seconds, theirs.answer == ours.answer
        figure = f"{theirs.seconds * 1e3:,.0f} ms, {theirs.bytes_each:.0f} bytes; {speed_up:.1f} times ours; "
        figure += "the same" if is_same else "ANOTHER ANSWER"
        met.append(report(peer, figure, is_same and speed_up >= FLOORS[peer], f"at least {FLOORS[peer]}"))
    update, in_index = measure_updates(points, min_samples, draw(scene, min_samples, n, 40_000, 2))
    figure = f"{update * 1e6:.1f} µs, and {in_index * 1e6:.1f} in an index: {update / in_index:.1f} times"
    return report("a move", figure, update <= MOST_UPDATE * in_index, f"at most {MOST_UPDATE}") and all(met)


def run_places(folder: Path) -> bool:
    points = np.loadtxt(folder / "places.csv", delimiter=",", skiprows=1, usecols=(0, 1))
    start = time.perf_counter()
    model = diskconn.DBSCAN(10_000, 5, space="globe").fit(points)
    seconds = time.perf_counter() - start
    found = (model.cluster_count, len(model.core_sample_indices_), int((model.labels_ < 0).sum()))
    print(f"places, {len(points):,} points")
    figure = f"{seconds * 1e3:.0f} ms; " + "{:,} clusters, {:,} cores, {:,} noise".format(*found)
    return report("diskconn", figure, found == PLACES, "as by PROJ")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lines", nargs="*", help=f"some of {', '.join(LINES)} and places; all by default")
    parser.add_argument("--n", type=int, default=1_000_000, help="the floors are for the default")
    parser.add_argument("--peers", nargs="*", choices=FLOORS, default=list(FLOORS))
    parser.add_argument(
        "--data", type=Path, help="a folder with places.csv: a header, then lon, lat in degrees"
    )
    parser.add_argument("--here", nargs=3, help=argparse.SUPPRESS)
    settings = parser.parse_args()
    if settings.here:
        tool, path, min_samples = settings.here
        try:
            print(json.dumps(measure_here(tool, path, int(min_samples))))
        except ImportError:
            print(json.dumps(None))
        return 0

    known = LINES + ["places"] * bool(settings.data)
    for line in set(settings.lines) - set(known):
        parser.error("places needs --data" if line == "places" else f"there is no line {line}")
    met = [
        run_places(settings.data) if line == "places" else run_line(line, settings.n, settings.peers)
        for line in settings.lines or known
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
