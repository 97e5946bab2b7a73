"""Times the removal of every guard when each target is covered thousands of times, and checks the reports.

Run from the project's root after `cargo build --release`. DISKCONN_LIB names another library.
Exits with 1 if a figure misses its floor or an answer is wrong.
"""

import argparse
import ctypes
import math
import os
import sys
import time
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

UPDATE = np.dtype([("id", "u8"), ("x", "f8"), ("y", "f8"), ("r", "f8"), ("kind", "u4"), ("op", "u4")])
REMOVE = 2
MOST_GROWTH = 25
CHECKED_TARGETS = 100


class Line(NamedTuple):
    """Guards and targets, equally many, lie at random in a unit square."""

    depth: int  # How many guards touch a target away from the edges; 0 for a tenth of all.
    large_targets: bool = False
    sweep: bool = False  # Guards go from left to right, and not at random.
    batch: int = 100


LINES = {
    "growth-random": Line(3000),
    "growth-sweep": Line(3000, sweep=True),
    "growth-singly": Line(3000, batch=1),
    "growth-deepening": Line(0),
    "growth-large-targets": Line(3000, large_targets=True),
}


def disks(seed: int, count: int, r: float) -> NDArray[np.void]:
    updates = np.zeros(count, UPDATE)
    updates["id"], updates["r"] = np.arange(count), r
    updates["x"], updates["y"] = np.random.default_rng(seed).random((2, count))
    return updates


def remove_all(library: ctypes.CDLL, line: Line, count: int) -> float:
    """The seconds that it takes to remove every guard, with a poll after each batch."""

    def call(name: str, *arguments: Any) -> None:
        if getattr(library, f"diskconn_reveal_{name}")(*arguments):
            sys.exit(library.diskconn_last_error().decode())

    reach = math.sqrt((line.depth or count / 10) / count / math.pi)
    guards = disks(1, count, 0 if line.large_targets else reach)
    targets = disks(2, count, reach if line.large_targets else 0)
    removals = guards[np.argsort(guards["x"]) if line.sweep else np.random.default_rng(3).permutation(count)]
    removals["op"] = REMOVE
    reveal, found, capacity = ctypes.c_void_p(), ctypes.c_size_t(), ctypes.c_size_t(count)
    call("new", None, ctypes.byref(reveal))
    call("apply_guards", reveal, guards.ctypes, capacity)
    call("apply_targets", reveal, targets.ctypes, capacity)

    ids, revealed_by = np.empty(count, np.uint64), np.full(count, -1)
    first, size = removals.ctypes.data, ctypes.c_size_t(line.batch)
    poll = reveal, ctypes.c_void_p(ids.ctypes.data), capacity, ctypes.byref(found)
    start = time.perf_counter()
    for batch in range(count // line.batch):
        call("apply_guards", reveal, ctypes.c_void_p(first + batch * line.batch * UPDATE.itemsize), size)
        call("poll", *poll)
        if found.value:
            revealed_by[ids[: found.value]] = batch
    seconds = time.perf_counter() - start
    library.diskconn_reveal_free(reveal)

    for target in targets[:CHECKED_TARGETS]:
        touching = (removals["x"] - target["x"]) ** 2 + (removals["y"] - target["y"]) ** 2 <= reach**2
        if revealed_by[target["id"]] != np.flatnonzero(touching)[-1] // line.batch:
            sys.exit(f"WRONG: target {target['id']} was not reported when its last guard went")
    if revealed_by.min() < 0:
        sys.exit("WRONG: a target was never reported")
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lines", nargs="*", metavar="LINE", help=f"any of {', '.join(LINES)}; all by default")
    names = parser.parse_args().lines or LINES
    for name in set(names) - set(LINES):
        parser.error(f"there is no line {name}")
    library = ctypes.CDLL(os.environ.get("DISKCONN_LIB", "target/release/libdiskconn.so"))
    library.diskconn_last_error.restype = ctypes.c_char_p
    missed = False
    for name in names:
        small, large = (remove_all(library, LINES[name], count) for count in (30_000, 300_000))
        met = large <= MOST_GROWTH * small
        times = f"30,000 in {small:.2f} s, 300,000 in {large:.2f} s"
        print(
            f"{name:22}{times}: {large / small:.1f}x, at most {MOST_GROWTH}  {'ok' if met else 'MISS'}",
            flush=True,
        )
        missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
