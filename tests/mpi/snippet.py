"""The Python snippet of docs/mpi.md, word for word."""

import diskconn
import numpy as np
from mpi4py import MPI

comm = MPI.COMM_WORLD
index = diskconn.DistributedIndex(comm, gap=1.2, period=(100 * comm.size, 100))
xy = 100 * (np.random.default_rng(comm.rank).random((10_000, 2)) + np.array([comm.rank, 0]))
found = index.put_frame(xy)
print(found.component_count, found.least_ids[:3], found.sizes.max())
assert 1 < found.component_count < 10_000 * comm.size
assert len(set(comm.allgather(found.component_count))) == 1
