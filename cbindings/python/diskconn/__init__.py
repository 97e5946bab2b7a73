"""Exact, fully dynamic connectivity of disks and squares: in the plane, in a volume or on the globe.

>>> cluster([(0, 0), (2, 0), (5, 0)], r=1).tolist()
[0, 0, 1]

Shapes are closed, so tangent ones touch. A call that fails raises a subclass of Error and changes
nothing. Any thread may call on any structure, and the interpreter lock is released during a call.
"""

from . import _abi
from ._answers import Component, EventKind, Extent, Extent3
from ._arcs import ArcBatch, ArcSet
from ._batch import Batch, ShapeSet
from ._bottleneck import Forest, Tree, bottleneck_forest, bottleneck_tree
from ._box import Box, Box3
from ._cluster import cluster
from ._cover import Cover
from ._dbscan import Role
from ._distributed import DistributedIndex, DistributedLabels
from ._envelope import Envelope
from ._errors import (
    ClosedError,
    DuplicateIdError,
    Error,
    GeographicCRSError,
    InputWarning,
    InternalError,
    InvalidArgumentError,
    InvalidShapeError,
    LimitExceededError,
    NotFittedError,
    OutOfMemoryError,
    UnknownIdError,
    UnsupportedError,
)
from ._estimator import DBSCAN
from ._index import Index
from ._reveal import Reveal
from ._shapes import Ball, Cube, Disk, Kind, Square, Wall

__version__: str = _abi.version()

__all__ = [
    "DBSCAN",
    "ArcBatch",
    "ArcSet",
    "Ball",
    "Batch",
    "Box",
    "Box3",
    "ClosedError",
    "Component",
    "Cover",
    "Cube",
    "Disk",
    "DistributedIndex",
    "DistributedLabels",
    "DuplicateIdError",
    "Envelope",
    "Error",
    "EventKind",
    "Extent",
    "Extent3",
    "Forest",
    "GeographicCRSError",
    "Index",
    "InputWarning",
    "InternalError",
    "InvalidArgumentError",
    "InvalidShapeError",
    "Kind",
    "LimitExceededError",
    "NotFittedError",
    "OutOfMemoryError",
    "Reveal",
    "Role",
    "ShapeSet",
    "Square",
    "Tree",
    "UnknownIdError",
    "UnsupportedError",
    "Wall",
    "bottleneck_forest",
    "bottleneck_tree",
    "cluster",
]

# Pickles and tracebacks then name the public place, and the private modules stay free to change.
for _name in __all__:
    globals()[_name].__module__ = __name__
