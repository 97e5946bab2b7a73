"""The header and the Python class, under a real MPI. tests/distributed has the many cases, on threads."""

import sys
from pathlib import Path

import diskconn
import pytest
from harness import PREFIX, ROOT, attempt, run

HERE = Path(__file__).parent
MPIEXEC = ROOT / "scripts/mpiexec"
PACKAGE = Path(diskconn.__file__).parent.parent


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    build = tmp_path_factory.mktemp("mpi")
    run("cmake", "-S", HERE, "-B", build, f"-DCMAKE_PREFIX_PATH={PREFIX}")
    run("cmake", "--build", build)
    return build / "ranks"


@pytest.mark.parametrize("ranks", [1, 2, 3, 8])
def test_c(program, ranks):
    assert run(MPIEXEC, ranks, program) == f"{ranks} ranks agree with a single index\n"


@pytest.mark.parametrize("ranks", [1, 3])
def test_python(ranks):
    # With -m mpi4py, an exception on one rank ends them all.
    output = run(MPIEXEC, ranks, sys.executable, "-m", "mpi4py", HERE / "ranks.py", PYTHONPATH=PACKAGE)
    assert output == f"{ranks} ranks agree with a single index\n"


def test_the_snippets_of_the_manual(program):
    run(MPIEXEC, 2, program.with_name("snippet"))
    run(MPIEXEC, 2, sys.executable, "-m", "mpi4py", HERE / "snippet.py", PYTHONPATH=PACKAGE)


def test_the_library_links_no_mpi():
    library = PREFIX / "lib/libdiskconn.so"
    assert "MPI_" not in run("nm", "-D", library) and "libmpi" not in run("readelf", "--dynamic", library)


def test_python_needs_mpi4py_only_for_this():
    script = "import sys; sys.modules['mpi4py'] = None; import diskconn; diskconn.DistributedIndex(None)"
    errors = attempt(sys.executable, "-c", script, PYTHONPATH=PACKAGE).stderr
    assert errors.endswith("ImportError: a DistributedIndex needs mpi4py; install diskconn[mpi]\n")
