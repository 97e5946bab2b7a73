"""The plugin in real LAMMPS runs, beside compute cluster/atom."""

import io

import numpy as np
import pytest
from harness import BUILD, ROOT, attempt, run
from scipy.sparse.csgraph import connected_components

LAUNCH = (ROOT / "scripts/mpiexec",)
LMP = (BUILD / "venv/bin/lmp", "-log", "none", "-nocite", "-in")
on_one_rank_and_two = pytest.mark.parametrize("ranks", [1, 2])


@pytest.fixture(scope="module")
def plugin():
    run(ROOT / "scripts/lammps")
    return BUILD / "lammps/diskconnplugin.so"


@pytest.fixture
def lammps(plugin, tmp_path):
    def start(script, ranks, how=run):
        (tmp_path / "in.test").write_text(f"plugin load {plugin}\n{script}")
        return how(*LAUNCH, ranks, *LMP, "in.test", cwd=tmp_path)

    return start


def fluid(dimension, boundary="p p p", region=None, density=0.45):
    flat = dimension == 2
    sides = "0 30 0 30 -0.5 0.5" if flat else "0 10 0 10 0 10"
    return f"""
        dimension {dimension}
        boundary {boundary}
        lattice {"sq" if flat else "sc"} {density}
        region box {(region or "block {}").format(sides)}
        create_box 2 box
        create_atoms 1 box
        set group all type/fraction 2 0.3 5
        mass * 1.0
        velocity all create 1.5 7
        pair_style lj/cut 2.5
        pair_coeff * * 1.0 1.0
        neigh_modify delay 0 every 1 check yes
        {"fix flat all enforce2d" * flat}
    """


def sampled(columns, steps=300):
    return f"""
        dump values all custom 20 values.dump id {columns}
        dump_modify values sort id format float %.17g
        fix summary all ave/time 20 1 20 c_ours[1] c_ours[2] file summary.txt
        run {steps}
    """


def samples(folder):
    """For each sampled step: the dump's columns, the count and the largest size."""
    snapshots = (folder / "values.dump").read_text().split("ITEM: TIMESTEP")[1:]
    tables = [np.loadtxt(io.StringIO(text.split("ITEM: ATOMS")[1]), skiprows=1) for text in snapshots]
    summaries = np.loadtxt(folder / "summary.txt", ndmin=2)
    return [(table.T, *summary[1:]) for table, summary in zip(tables, summaries, strict=True)]


def check(values, wanted, count, largest):
    assert np.array_equal(values, wanted)
    sizes = np.unique(wanted[wanted > 0], return_counts=True)[1]
    assert (count, largest) == (len(sizes), sizes.max(initial=0))


NVE = "fix move all nve\n"
SHEAR = "fix move all nvt/sllod temp 1.5 1.5 0.5\nfix shear all deform 1 xy erate 0.5 remap v\n"
SQUEEZE = NVE + "fix squeeze all deform 1 x scale 0.9 y scale 1.05\n"
# By name: the setup, the group and the cutoff.
RUNS = {
    "2d-npt": (fluid(2) + "fix move all npt temp 1.5 1.5 0.5 iso 1.0 1.0 2.0\n", "all", 1.3),
    "3d-npt-triclinic": (
        fluid(3, region="prism {} 2 -1 3") + "fix move all npt temp 1.5 1.5 0.5 tri 0.5 0.5 2.0\n",
        "all",
        1.1,
    ),
    # It shears far enough for the box to flip.
    "2d-deform-shear": (fluid(2, region="prism {} 0 0 0") + SHEAR, "all", 1.3),
    "3d-deform-group": (fluid(3) + SQUEEZE + "group some type 1\n", "some", 1.2),
    "3d-open": (fluid(3, "s s s") + NVE, "all", 1.15),
    "3d-slab-tilted": (fluid(3, "p p m", "prism {} 3 2 0") + NVE, "all", 1.15),
    # At times the second rank has no atom of the group.
    "2d-dynamic-group": (
        fluid(2, "p s p")
        + NVE
        + "region left block 2 14 INF INF INF INF\ngroup some dynamic all region left every 20\n",
        "some",
        1.3,
    ),
    "3d-thin-box": (fluid(3, region="prism 0 24 0 24 0 1 3 0.3 0.2", density=0.2) + NVE, "all", 1.5),
}


@on_one_rank_and_two
@pytest.mark.parametrize("name", RUNS)
def test_the_values_are_those_of_cluster_atom(lammps, tmp_path, name, ranks):
    setup, group, cutoff = RUNS[name]
    computes = (
        f"compute theirs {group} cluster/atom {cutoff}\ncompute ours {group} cluster/diskconn {cutoff}\n"
    )
    lammps(setup + computes + sampled("c_ours c_theirs"), ranks)
    steps = samples(tmp_path)
    for (_, ours, theirs), count, largest in steps:
        check(ours, theirs, count, largest)
    assert len(steps) == 16 and steps[-1][1] > 5 and steps[-1][2] > 5


def test_atoms_exactly_one_cutoff_apart_stay_apart(lammps, tmp_path):
    computes = "compute theirs all cluster/atom 1.0\ncompute ours all cluster/diskconn 1.0\n"
    lammps(fluid(3, density=1) + computes + sampled("c_ours c_theirs", steps=0), 2)
    [((ids, ours, theirs), count, largest)] = samples(tmp_path)
    check(ours, theirs, count, largest)
    assert np.array_equal(ours, ids)


@on_one_rank_and_two
def test_finite_size_particles_join_by_their_radii(lammps, tmp_path, ranks):
    grains = """
        variable size atom 0.3+1.6*random(0,1,3)^2
        set group all diameter v_size
        set atom 1 diameter 12
        compute ours all cluster/diskconn 0.05 radius
    """
    setup = fluid(3, "s s s").replace("mass * 1.0", "set group all mass 1.0")
    lammps("atom_style sphere\n" + setup + NVE + grains + sampled("x y z radius c_ours", steps=60), ranks)
    for (ids, *centres, r, ours), count, largest in samples(tmp_path):
        distances = np.sqrt(sum(np.subtract.outer(axis, axis) ** 2 for axis in centres))
        labels = connected_components(distances <= np.add.outer(r, r) + 0.05)[1]
        check(ours, ids[np.unique(labels, return_index=True)[1]][labels], count, largest)
        assert count > 5 and largest > 20


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Expected: compute ID group cluster/diskconn cutoff [radius]"),
        ("0", "needs a cutoff above 0"),
        ("0 radius", "needs an atom style that has one"),
        ("1000", "the cutoff is far longer than the box"),
    ],
)
def test_a_bad_command_stops_every_rank(lammps, arguments, message):
    done = lammps(f"{fluid(3)}compute ours all cluster/diskconn {arguments}\n{sampled('c_ours')}", 2, attempt)
    assert done.returncode != 0 and message in done.stdout


@pytest.mark.usefixtures("plugin")
def test_the_example_condenses():
    lines = (
        run(*LAUNCH, 2, *LMP, "plugins/lammps/in.droplets", cwd=ROOT).split("c_droplet[2]")[1].splitlines()
    )
    first, last = np.loadtxt([lines[1], lines[7]])
    assert list(first[2:]) == [4096, 1] and last[2] < 3000 and last[3] > 10
