"""What scripts/wheel runs in a new environment, with nothing but the wheel and NumPy."""

import sys

import diskconn
import numpy as np

assert diskconn.__file__.startswith(sys.prefix)
assert diskconn.cluster([(0, 0), (2, 0), (5, 0)], r=1).tolist() == [0, 0, 1]
assert diskconn.cluster([(0, 0, 0), (0, 0, 2), (0, 0, 5)], r=1, space="volume").tolist() == [0, 0, 1]
assert diskconn.cluster([(179.99, 0), (-179.99, 0), (179, 0)], r=1200, space="globe").tolist() == [0, 0, 1]

# Rows of tangent disks, and enough of them for a second thread.
column, row = np.meshgrid(np.arange(400), np.arange(200))
index = diskconn.Index(threads=2)
labels = index.put_frame(np.column_stack([column.ravel(), 2 * row.ravel()]), r=0.5)
assert np.array_equal(labels, row.ravel())
print(f"diskconn works from {diskconn.__file__}")
