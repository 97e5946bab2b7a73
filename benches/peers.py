"""Times a clustering from scratch, from Python, beside the tools that people use for it.

Run it after `pip install .`. The scene is equal disks or balls at the percolation threshold. Each tool
gets a process and one thread, and its time runs from points in its own format to a label for each.
Exits with 1 if a partition differs.
"""

import argparse
import ctypes
import hashlib
import importlib.metadata
import json
import math
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from ctypes import c_double, c_size_t, c_void_p
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
Labels = NDArray[Any]
Job = Callable[[], Labels]

# By dimension: the measure of a shape that is 1 across, and the filling factor at the threshold.
MEASURE = {2: math.pi / 4, 3: math.pi / 6}
CRITICAL_FILLING = {2: 1.1280874, 3: 0.341889}
# Coordinates are multiples of STEP, so single precision holds them, and no pair is exactly REACH apart.
# Tools that round differently, or that leave out ties, must then still agree.
STEP = 2.0**-10
REACH = math.sqrt(1 + STEP**2 / 2)
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "PARLAY_NUM_THREADS", "OVITO_THREAD_COUNT"), "1"
)


class Result(NamedTuple):
    n: int
    seconds: float
    peak_bytes: int
    cores: float
    partition: str
    version: str


def with_diskconn(points: Points) -> tuple[Job, str]:
    import diskconn

    return lambda: diskconn.cluster(
        points, REACH / 2, space="volume" if points.shape[1] == 3 else "plane"
    ), ""


def with_scipy(points: Points) -> tuple[Job, str]:
    import scipy
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    def job() -> Labels:
        pairs = KDTree(points, balanced_tree=False).query_pairs(REACH, output_type="ndarray")
        graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(points), len(points)))
        return np.asarray(connected_components(graph, directed=False)[1])

    return job, scipy.__version__


def with_freud(points: Points) -> tuple[Job, str]:
    freud = importlib.import_module("freud")
    freud.parallel.set_num_threads(1)
    # Its boxes are periodic, so this one leaves a margin.
    side, missing = 2 * np.abs(points).max() + 4 * REACH, 3 - points.shape[1]
    box = freud.box.Box.square(side) if missing else freud.box.Box.cube(side)
    single = np.pad(points, ((0, 0), (0, missing))).astype(np.float32)

    def job() -> Labels:
        return np.asarray(
            freud.cluster.Cluster().compute((box, single), neighbors={"r_max": REACH}).cluster_idx
        )

    return job, freud.__version__


def with_ovito(points: Points) -> tuple[Job, str]:
    ovito = importlib.import_module("ovito")
    data = importlib.import_module("ovito.data").DataCollection()
    data.create_particles(count=len(points)).create_property("Position", data=points)
    low, high = points.min(), points.max()
    data.create_cell(np.column_stack((np.eye(3) * (high - low), np.full(3, low))), pbc=(False,) * 3)
    analysis = importlib.import_module("ovito.modifiers").ClusterAnalysisModifier(cutoff=REACH)

    def job() -> Labels:
        result = data.clone()
        result.apply(analysis)
        return np.asarray(result.particles["Cluster"])

    return job, ovito.version_string


def with_dbscan(points: Points) -> tuple[Job, str]:
    dbscan = importlib.import_module("dbscan")
    return lambda: np.asarray(dbscan.DBSCAN(points, eps=REACH, min_samples=1)[0]), importlib.metadata.version(
        "dbscan"
    )


def with_geos(points: Points) -> tuple[Job, str]:
    """Shapely does not wrap GEOS's clustering, but its wheel holds the library."""
    import shapely

    home = Path(shapely.__file__).parent
    found = [*home.parent.glob("shapely.libs/libgeos_c*"), *home.glob(".dylibs/libgeos_c*")]
    if shapely.geos_version < (3, 14) or not found:
        raise ImportError("no Shapely wheel with GEOS 3.14")
    library = ctypes.CDLL(str(found[0]))

    def call(name: str, *arguments: object) -> c_void_p:
        function = getattr(library, name)
        function.restype = c_void_p
        if not (pointer := function(*arguments)):
            raise RuntimeError(f"{name} failed")
        return c_void_p(pointer)

    # A multipoint in little-endian well-known binary.
    records = np.ones(len(points), [("order", "u1"), ("kind", "<u4"), ("xy", "<f8", 2)])
    records["xy"] = points
    binary = b"\1" + np.array([4, len(points)], "<u4").tobytes() + records.tobytes()
    context = call("GEOS_init_r")
    geometry = call("GEOSGeomFromWKB_buf_r", context, binary, c_size_t(len(binary)))

    def job() -> Labels:
        clusters = call("GEOSClusterGeometryDistance_r", context, geometry, c_double(REACH))
        numbers = call("GEOSClusterInfo_getClustersForInputs_r", context, clusters)
        labels = np.frombuffer(ctypes.string_at(numbers, len(points) * ctypes.sizeof(c_size_t)), np.uintp)
        library.GEOSFree_r(context, numbers)
        library.GEOSClusterInfo_destroy_r(context, clusters)
        return labels

    return job, shapely.geos_version_string


TOOLS = {
    "diskconn": with_diskconn,
    "scipy": with_scipy,
    "freud": with_freud,
    "ovito": with_ovito,
    "dbscan": with_dbscan,
    "geos": with_geos,
}
# By dimension. GEOS is planar, and dbscan 1.0.0 gives wrong partitions in a volume.
PEERS = {2: ("scipy", "freud", "dbscan", "geos"), 3: ("scipy", "freud", "ovito")}


def fingerprint(labels: Labels) -> str:
    """Equal for equal partitions, however they are numbered."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return hashlib.sha256(first[inverse].astype(np.int64).tobytes()).hexdigest()


def measure_here(tool: str, n: int, dimension: int) -> Result:
    """The best of as many runs as start within a second."""
    side = (n * MEASURE[dimension] / CRITICAL_FILLING[dimension]) ** (1 / dimension)
    points = (np.random.default_rng(1).random((n, dimension)) - 0.5) * side
    job, version = TOOLS[tool](np.round(points / STEP) * STEP)
    times: list[float] = []
    processor = time.process_time()
    while sum(times) < 1:
        start = time.perf_counter()
        labels = job()
        times.append(time.perf_counter() - start)
    cores = (time.process_time() - processor) / sum(times)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Result(n, min(times), peak, cores, fingerprint(labels), version)


def measure(tool: str, n: int, dimension: int, smaller: Result | None, patience: float) -> Result | str:
    """A result, or why there is none."""
    # Below this size, the interpreter's own memory would swamp the forecast.
    if smaller and smaller.n >= 1_000_000:
        if smaller.peak_bytes * n / smaller.n > 0.7 * os.sysconf("SC_PHYS_PAGES") * os.sysconf(
            "SC_PAGE_SIZE"
        ):
            return "skipped: too large for this machine"
        if (forecast := smaller.seconds * n / smaller.n) > patience:
            return f"skipped: would take {forecast:.0f} s or more; see --patience"
    command = [sys.executable, __file__, "--here", tool, "--sizes", str(n), "--dimensions", str(dimension)]
    try:
        child = subprocess.run(command, capture_output=True, env=os.environ | ONE_THREAD, timeout=patience)
    except subprocess.TimeoutExpired:
        return f"skipped: stopped after {patience:g} s; see --patience"
    if child.returncode:
        return f"FAILED: {(child.stderr.decode().splitlines() or [f'status {child.returncode}'])[-1]}"
    answer = json.loads(child.stdout.splitlines()[-1])
    return answer if isinstance(answer, str) else Result(*answer)


def judge(result: Result, ours: Result) -> str:
    if result.cores > 1.1:
        return "FAILED: used more than one thread"
    return "same" if result.partition == ours.partition else "FAILED: another partition"


def compare(dimension: int, settings: argparse.Namespace) -> bool:
    """Prints a table, and says whether every tool agreed."""
    shapes = "balls" if dimension == 3 else "disks"
    print(f"{shapes:>10}  {'tool':16}{'ms':>11}{'over ours':>11}{'process MB':>12}  partition")
    latest: dict[str, Result] = {}
    failed = False
    for n in sorted(settings.sizes):
        for tool in ("diskconn", *(peer for peer in PEERS[dimension] if peer in settings.peers)):
            result = measure(tool, n, dimension, latest.get(tool), settings.patience)
            if isinstance(result, str):
                row = f"{tool:16}{result}"
            else:
                latest[tool] = result
                ours, name = latest["diskconn"], f"{tool} {result.version}"
                row = f"{name:16}{result.seconds * 1e3:11.3f}{result.seconds / ours.seconds:11.1f}"
                row += f"{result.peak_bytes / 1e6:12.0f}  {'' if result is ours else judge(result, ours)}"
            print(f"{n:10,}  {row}".rstrip(), flush=True)
            failed |= "FAILED" in row
            if tool == "diskconn" and isinstance(result, str):
                return False
    return not failed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[1_000, 100_000, 1_000_000, 10_000_000])
    parser.add_argument("--peers", nargs="+", choices=list(TOOLS)[1:], default=list(TOOLS)[1:])
    parser.add_argument("--dimensions", type=int, nargs="+", choices=PEERS, default=list(PEERS))
    parser.add_argument("--patience", type=float, default=30, help="seconds for one tool at one size")
    parser.add_argument("--here", choices=TOOLS, help=argparse.SUPPRESS)
    settings = parser.parse_args()
    if min(settings.sizes) < 100:
        parser.error("a size must be at least 100")
    if settings.here:
        try:
            print(json.dumps(measure_here(settings.here, settings.sizes[0], settings.dimensions[0])))
        except ImportError as error:
            print(json.dumps(f"skipped: {error}"))
        return 0

    agreed = [compare(dimension, settings) for dimension in settings.dimensions]
    return int(not all(agreed))


if __name__ == "__main__":
    sys.exit(main())
