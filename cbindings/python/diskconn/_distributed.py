"""An index whose rows are spread over MPI ranks."""

from __future__ import annotations

from ctypes import byref, c_uint64
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _box, _frame
from ._box import BoxLike, Period
from ._calls import call
from ._collectives import Collectives
from ._ellipsoid import EllipsoidLike
from ._inputs import IdsLike, PointsLike
from ._options import options, settings
from ._shapes import KindLike
from ._space import SpaceName
from ._spatial import Spatial

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm
else:
    # Importing mpi4py would start MPI.
    Intracomm = Any


@dataclass(frozen=True, eq=False)
class DistributedLabels:
    """For each of this rank's rows, the least id in its component and that component's size.

    `component_count` is for the whole scene, and is the same on every rank.
    """

    least_ids: NDArray[np.uint64]
    sizes: NDArray[np.uint64]
    component_count: int


class DistributedIndex(Spatial):
    """One rank's part of an index whose rows are spread over the ranks of an mpi4py communicator.

    Making it and put_frame are collective: every rank makes the same calls in the same order. If one rank
    fails, all raise the same error, and nothing changes. The options are those of Index, and only `threads`
    and `memory_limit` may differ between ranks. Without `ellipsoid`, the globe is WGS 84 whatever the points'
    CRS, and they are converted to it.
    """

    _PREFIX = "distributed"

    def __init__(
        self,
        comm: Intracomm,
        *,
        gap: float = 0.0,
        period: Period = None,
        box: BoxLike = None,
        space: SpaceName = "plane",
        ellipsoid: EllipsoidLike = None,
        threads: int = 1,
        memory_limit: int | None = None,
    ) -> None:
        self._collectives = Collectives(comm)
        with self._collectives.together():
            chosen = settings(
                gap=gap,
                period=period,
                box=box,
                space=space,
                ellipsoid=ellipsoid,
                threads=threads,
                memory_limit=memory_limit,
            )
            raw, self._rotation = options(chosen), _box.rotation_of(chosen["box"])
        with self._collectives.calling():
            self._open("new", byref(self._collectives.raw), byref(raw))
        self._settings = chosen
        # A rank must not choose an ellipsoid by its own first points.
        self._settle()

    def put_frame(
        self,
        xy: PointsLike,
        r: ArrayLike = 0.0,
        *,
        ids: IdsLike | None = None,
        kind: KindLike = "disk",
        box: BoxLike = None,
    ) -> DistributedLabels:
        """Takes this rank's rows of a new scene, of which it may have none, and labels them.

        No id may occur twice, on any ranks. Without `ids`, rows are numbered in rank order. `box` is the box
        from this frame on, and must be given on every rank. It is quickest when each rank owns a region of
        space, and has the rows of its last frame in the same order.
        """
        with self._collectives.together():
            pointer = self._live()
            rows, box, rotation = self._read_frame(xy, r, ids, kind, box)
            frame, count = _frame.encode(rows, kind, box), c_uint64()
            least_ids, sizes = np.empty(rows.size, np.uint64), np.empty(rows.size, np.uint64)
        with self._collectives.calling():
            call("distributed_put_frame", pointer, byref(frame), least_ids.ctypes, sizes.ctypes, byref(count))
        self._rotation = rotation
        return DistributedLabels(least_ids, sizes, count.value)

    @property
    def memory_used(self) -> int:
        """The bytes that this rank holds between calls, as counted against memory_limit. O(1)."""
        return self._size("memory_used")
