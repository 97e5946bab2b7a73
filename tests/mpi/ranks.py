"""DistributedIndex on any number of ranks, against diskconn.cluster. test_ranks.py starts it."""

import diskconn
import numpy as np
import pytest
from mpi4py import MPI

comm = MPI.COMM_WORLD
is_last = comm.rank == comm.size - 1
random = np.random.default_rng(1)
IDS = random.permutation(4000) * 3


def compare(index, points, r, owners, new_box=None, **options):
    labels, own = diskconn.cluster(points, r, **options), owners == comm.rank
    least = np.full(labels.max() + 1, IDS.max())
    np.minimum.at(least, labels, IDS)
    found = index.put_frame(points[own][::-1], r[own][::-1], ids=IDS[own][::-1], box=new_box)
    assert 10 < found.component_count == len(least) < len(IDS) / 2
    assert np.array_equal(found.least_ids[::-1], least[labels[own]])
    assert np.array_equal(found.sizes[::-1], np.bincount(labels)[labels[own]])


def check_spaces():
    # The second cell has to be rotated.
    cell = np.array([[60.0, 5, 0], [-4, 60, 3], [2, 0, 60]])
    for axes, reach, options, box in [
        (2, 1.0, {"gap": 0.1}, diskconn.Box(60, tilt=11)),
        (3, 3.4, {"space": "volume"}, cell),
        (2, 1e5, {"space": "globe"}, None),
    ]:
        points, r = 60 * random.random((len(IDS), axes)), reach * random.random(len(IDS))
        slabs = (points[:, 0] / 60 * comm.size).astype(int)
        with diskconn.DistributedIndex(comm, **options) as index:
            compare(index, points.astype("f4"), r, slabs, **options)
            compare(index, points, r, random.integers(comm.size, size=len(IDS)), box, box=box, **options)
            compare(index, points, r, slabs // 2 * 2, box=box, **options)
            assert index.memory_used > 0


def check_default_ids_and_empty_ranks():
    index = diskconn.DistributedIndex(comm, gap=1)
    found = index.put_frame([(comm.rank, 0), (comm.rank, 5)])
    assert (found.least_ids.tolist(), found.sizes.tolist()) == ([0, 1], [comm.size] * 2)
    assert index.put_frame([(0, 0)] if is_last else []).component_count == 1


def refused(kind, text, call):
    with pytest.raises(kind) as caught:
        call()
    assert text in str(caught.value), caught.value
    assert len(set(comm.allgather((caught.type, str(caught.value))))) == 1


def check_failures():
    last, index = f"rank {comm.size - 1}: ", diskconn.DistributedIndex(comm)
    good = [(comm.rank, 0)]
    for kind, text, bad in [
        (diskconn.InvalidShapeError, last + "position 0, id", {"xy": [(np.nan, 0)]}),
        (diskconn.InvalidArgumentError, last + "there are 2 ids for 1 points", {"ids": [1, 2]}),
        (diskconn.InvalidArgumentError, last, {"kind": "triangle"}),
        (diskconn.DuplicateIdError, "id 99", {"xy": good * 2, "ids": [99, 99]}),
    ]:
        arguments = {"xy": good, **(bad if is_last else {})}
        refused(kind, text, lambda arguments=arguments: index.put_frame(**arguments))
        assert index.put_frame(good, 0.5).component_count == 1
    for gap in [-1, "wide"]:
        refused(
            diskconn.Error, last, lambda gap=gap: diskconn.DistributedIndex(comm, gap=gap if is_last else 1)
        )
    refused(diskconn.InvalidArgumentError, "comm must be", lambda: diskconn.DistributedIndex(None))
    if is_last:
        index.close()
    refused(diskconn.ClosedError, last, lambda: index.put_frame(good))


def check_a_failing_communicator():
    class Failing(MPI.Intracomm):
        def Alltoallv(self, *arguments):
            raise OSError("the network is down")

    index = diskconn.DistributedIndex(Failing(comm))
    refused(OSError, "the network is down", lambda: index.put_frame([(comm.rank, 0)]))
    refused(diskconn.InternalError, "an earlier collective operation failed", lambda: index.put_frame([]))


check_spaces()
check_default_ids_and_empty_ranks()
check_failures()
check_a_failing_communicator()
comm.Barrier()
if comm.rank == 0:
    print(f"{comm.size} ranks agree with a single index")
