"""Times diskconn.cluster beside a C program that does the same with the same library and points.

Run it after `pip install .`. Each time is the first call in a fresh process, from points in memory to
labels. Exits with 1 if Python takes over a tenth longer, or the labels differ.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import diskconn
import numpy as np

MOST_RATIO = 1.1
RADIUS = 0.5
HERE = Path(__file__).resolve().parent
PYTHON_SIDE = """
import sys, time, diskconn, numpy
xy = numpy.fromfile(sys.argv[1]).reshape(int(sys.argv[2]), 2)
start = time.perf_counter()
labels = diskconn.cluster(xy, float(sys.argv[3]))
print(time.perf_counter() - start, labels.sum(dtype="u8"))
"""


def compile_c_side(folder: Path) -> Path:
    """Links the library that the Python package holds."""
    library, program = Path(diskconn.__file__).resolve().with_name("libdiskconn.so"), folder / "c_side"
    (folder / "libdiskconn.so.1").symlink_to(library)
    compiler = [*shlex.split(os.environ.get("CC", "cc")), "-O2", f"-I{HERE.parent / 'include'}"]
    linking = [str(library), f"-Wl,-rpath,{folder}", "-o", str(program)]
    subprocess.run([*compiler, str(HERE / "python_overhead.c"), *linking], check=True)
    return program


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=11)
    settings = parser.parse_args()

    times: dict[str, list[float]] = {"C": [], "Python": []}
    sums = set()
    with tempfile.TemporaryDirectory() as folder:
        points = Path(folder, "points")
        # Close to the percolation threshold, so that components have every size.
        side = (settings.points / 1.4) ** 0.5
        (np.random.default_rng(1).random((settings.points, 2)) * side).tofile(points)
        commands = {"C": [str(compile_c_side(Path(folder)))], "Python": [sys.executable, "-c", PYTHON_SIDE]}
        for turn in range(settings.rounds):
            for name in sorted(commands, reverse=turn % 2 == 1):
                command = [*commands[name], str(points), str(settings.points), str(RADIUS)]
                seconds, label_sum = subprocess.check_output(command).split()
                times[name].append(float(seconds))
                sums.add(label_sum)

    for name, taken in times.items():
        print(
            f"{name:6} {1000 * median(taken):7.1f} ms  ({1000 * min(taken):.1f} to {1000 * max(taken):.1f})"
        )
    ratio = median(python / c for c, python in zip(times["C"], times["Python"], strict=True))
    print(f"Python over C, the median of {settings.rounds} rounds: {ratio:.3f} (at most {MOST_RATIO})")
    if len(sums) > 1:
        print("The labels differ.")
    return int(ratio > MOST_RATIO or len(sums) > 1)


if __name__ == "__main__":
    sys.exit(main())
