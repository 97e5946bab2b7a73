"""Threads and forked processes."""

import multiprocessing
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import diskconn
import numpy as np
import pytest
from diskconn import Index
from harness import BUILD, ROOT, attempt

XY = np.random.default_rng(3).random((150_000, 2)) * 700
PATIENCE = 120

forks = pytest.mark.skipif(
    "fork" not in multiprocessing.get_all_start_methods(), reason="there is no fork here"
)
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@contextmanager
def during_a_put(index, monkeypatch):
    """Runs the body while another thread's call is running, which needs the interpreter lock released."""
    put = diskconn._abi.FUNCTIONS["index_put"]
    entered, seen, returned = (threading.Event() for _ in range(3))

    def watched(*arguments):
        entered.set()
        # A busy machine may take longer than one call to wake the first thread.
        for _ in range(200):
            status = put(*arguments)
            if seen.is_set():
                break
        returned.set()
        return status

    monkeypatch.setitem(diskconn._abi.FUNCTIONS, "index_put", watched)
    interval = sys.getswitchinterval()
    # No thread is made to give way, so this one next runs when the other lets go of its own accord.
    sys.setswitchinterval(PATIENCE)
    try:
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(index.put, XY, 1)
            assert entered.wait(PATIENCE) and not returned.is_set()
            seen.set()
            yield
            future.result()
    finally:
        sys.setswitchinterval(interval)


def test_closing_waits_for_a_running_call(monkeypatch):
    index = Index()
    pointer = weakref.ref(index._pointer)
    with during_a_put(index, monkeypatch):
        index.close()
        assert pointer() is not None
        with pytest.raises(diskconn.ClosedError):
            len(index)
    assert pointer() is None


def test_a_handle_is_freed_once(monkeypatch):
    free, freed = diskconn._abi.FUNCTIONS["index_free"], []
    monkeypatch.setitem(diskconn._abi.FUNCTIONS, "index_free", lambda handle: freed.append(free(handle)))
    with Index() as index:
        index.close()
    Index().copy()
    with pytest.raises(diskconn.InvalidArgumentError):
        Index(gap=-1)
    assert len(freed) == 3


def test_readers_see_whole_batches_and_their_own_errors():
    index, line = Index(), np.column_stack((np.arange(300), np.zeros(300)))
    index.put(line, 1)

    def work(thread):
        for step in range(60):
            index.put(line * (1 + 9 * (step % 2)), 1)
            assert len(index.components()) in (1, 300) and len(index.members(0)) in (1, 300)
            with pytest.raises(diskconn.UnknownIdError, match=f"id {1000 + thread}:"):
                index.component_of(1000 + thread)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))


def cluster_with(threads):
    return diskconn.cluster(XY, 1, threads=threads)


@forks
@pytest.mark.parametrize("threads", [1, 2])
def test_a_forked_pool_after_the_parent_used_the_library(threads):
    expected = cluster_with(threads)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        for labels in pool.map_async(cluster_with, [threads] * 2).get(PATIENCE):
            assert np.array_equal(labels, expected)
        with pytest.raises(diskconn.InvalidShapeError, match="negative"):
            pool.apply_async(diskconn.cluster, ([(0, 0)], -1)).get(PATIENCE)


@forks
def test_a_fork_during_another_threads_batch_inherits_all_of_it(monkeypatch):
    index = Index(threads=2)

    def child():
        index.remove(0)
        assert len(index) == len(XY) - 1

    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    with during_a_put(index, monkeypatch):
        process.start()
    process.join(PATIENCE)
    assert (process.exitcode, len(index)) == (0, len(XY))


@forks
@pytest.mark.parametrize(
    ("moment", "child"),
    [
        ("waiting", "1000 shapes"),
        ("before", "another thread was using the Index when this process forked"),
        ("after", "1000 shapes"),
    ],
)
def test_an_interrupted_fork_hangs_neither_process(moment, child):
    program = ROOT / "tests/python/interrupted_fork.py"
    done = attempt(sys.executable, program, moment, PYTHONPATH=BUILD / "python")
    assert done.stdout == f"child: {child}\nparent: 1000 shapes\n", done.stderr
    assert "KeyboardInterrupt" in done.stderr
