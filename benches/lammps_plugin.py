"""The LAMMPS plugin beside compute cluster/atom and the time step, on a Lennard-Jones liquid and one rank."""

import argparse
import sys
import time
from typing import Any

import numpy as np
from mpi4py import MPI  # LAMMPS finds its MPI library only once this has loaded it.

from lammps import LMP_STYLE_ATOM, LMP_TYPE_VECTOR, lammps  # isort: skip

FLOOR = 20
# By dimension. The first cutoff leaves thousands of clusters. The second joins all atoms in one, which is
# the least work for cluster/atom.
CUTOFFS = {2: [1.15, 1.5], 3: [1.02, 1.5]}


def liquid(dimension: int, atoms: int, plugin: str) -> Any:
    """LAMMPS's own melt, whose forces reach 2.5."""
    flat = dimension == 2
    cells = round(atoms**0.5 if flat else (atoms / 4) ** (1 / 3))
    engine = lammps(cmdargs=["-log", "none", "-screen", "none", "-nocite"], comm=MPI.COMM_SELF)
    engine.commands_string(f"""
        plugin load {plugin}
        dimension {dimension}
        lattice {"sq 0.7" if flat else "fcc 0.8442"}
        region box block 0 {cells} 0 {cells} {"-0.5 0.5" if flat else f"0 {cells}"}
        create_box 1 box
        create_atoms 1 box
        mass 1 1.0
        velocity all create 1.44 1
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        neigh_modify every 20 delay 0 check no
        fix move all nve
        {"fix flat all enforce2d" * flat}
    """)
    for line, cutoff in enumerate(CUTOFFS[dimension]):
        engine.command(f"compute theirs{line} all cluster/atom {cutoff}")
        engine.command(f"compute ours{line} all cluster/diskconn {cutoff}")
    engine.command(f"run {100 if flat else 40} post no")
    return engine


def advance(engine: Any, steps: int) -> float:
    """The seconds that a time step takes, its share of the neighbour lists included."""
    start = time.perf_counter()
    engine.command(f"run {steps} pre no post no")
    return (time.perf_counter() - start) / steps


def call(engine: Any, compute: str) -> tuple[float, Any]:
    """The seconds that a compute takes, and its values."""
    start = time.perf_counter()
    values = engine.numpy.extract_compute(compute, LMP_STYLE_ATOM, LMP_TYPE_VECTOR)
    return time.perf_counter() - start, values[: engine.get_natoms()].copy()


def compare(engine: Any, line: int) -> tuple[float, float, int]:
    """Our seconds, those of cluster/atom, and the number of clusters."""
    (ours, values), (theirs, wanted) = call(engine, f"ours{line}"), call(engine, f"theirs{line}")
    if not np.array_equal(values, wanted):
        sys.exit("error: the plugin's values are not those of cluster/atom")
    return ours, theirs, len(np.unique(wanted))


def run_lines(dimension: int, atoms: int, plugin: str) -> bool:
    engine, lines = liquid(dimension, atoms, plugin), range(len(CUTOFFS[dimension]))
    steps, sampled, each_step, all_met = [], [], [], True
    for _ in range(9):
        advance(engine, 1)
        each_step.append([call(engine, f"ours{line}")[0] for line in lines])
    for _ in range(3):
        steps.append(advance(engine, 20))
        sampled.append([compare(engine, line) for line in lines])
    step = 1e3 * np.median(steps)
    for cutoff, (seldom, peer, clusters), often in zip(
        CUTOFFS[dimension],
        np.median(sampled, axis=0) * [1e3, 1e3, 1],
        1e3 * np.median(each_step, axis=0),
        strict=True,
    ):
        slower = max(seldom, often)
        is_met = peer >= FLOOR * slower and slower < step
        all_met &= is_met
        print(
            f"| {dimension}D, {engine.get_natoms():,} atoms | {cutoff} | {clusters:,.0f} | {step:.0f} "
            f"| {peer:,.0f} | {seldom:.1f} | {often:.1f} | {peer / slower:.0f} | {slower / step:.2f} |"
            + " MISS"
            * (not is_met)
        )
    engine.close()
    return all_met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plugin", required=True)
    parser.add_argument("--atoms", type=int, default=250_000)
    parser.add_argument("--dimension", type=int, choices=[2, 3])
    given = parser.parse_args()
    print(
        "| Scene | Cutoff | Clusters | Time step, ms | `cluster/atom`, ms | Ours every 20 steps, ms "
        f"| Every step, ms | Speed-up (floor {FLOOR}) | In time steps (under 1) |\n|---|{'--:|' * 8}"
    )
    dimensions = [given.dimension] if given.dimension else [2, 3]
    outcomes = [run_lines(dimension, given.atoms, given.plugin) for dimension in dimensions]
    sys.exit(not all(outcomes))


if __name__ == "__main__":
    main()
