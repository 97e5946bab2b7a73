"""Searching a changing set of circular arcs."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from . import _abi, _draw, _inputs
from ._batch import join, pack, removals, submit
from ._errors import InvalidArgumentError
from ._handle import Collection, Ids, Records
from ._inputs import IdsLike, PointsLike, Rows
from ._options import settings
from ._shapes import Disk, pointer_to


def _pack(op: int, rows: Rows, **given: ArrayLike) -> Records:
    angles = {name: _inputs.column(values, rows.size, name) for name, values in given.items()}
    for name, values in angles.items():
        _inputs.refuse_missing(name, values)
    return pack(_abi.ARC_UPDATE, op, rows, **angles)


class _ArcUpdates(ABC):
    @abstractmethod
    def _submit(self, records: Records) -> None: ...

    def insert(
        self, xy: PointsLike, r: ArrayLike, start: ArrayLike, sweep: ArrayLike, *, ids: IdsLike | None = None
    ) -> None:
        """Adds arcs, counter-clockwise from `start` through `sweep` radians in (0, 2 pi], under absent ids.

        The default ids are 0, 1, 2, ... Each of r, start and sweep is one number or one for each arc.
        """
        submit(self._submit, _pack(_abi.INSERT, _inputs.rows(xy, r, ids), start=start, sweep=sweep), ids)

    def replace(
        self, xy: PointsLike, r: ArrayLike, start: ArrayLike, sweep: ArrayLike, *, ids: IdsLike | None = None
    ) -> None:
        """Gives present ids new arcs. The arguments are as for insert."""
        submit(self._submit, _pack(_abi.REPLACE, _inputs.rows(xy, r, ids), start=start, sweep=sweep), ids)

    def remove(self, ids: IdsLike) -> None:
        """Takes one present id away, or several."""
        self._submit(removals(_abi.ARC_UPDATE, ids))


class ArcBatch(_ArcUpdates):
    """Gathers changes, for ArcSet.apply to make as one batch."""

    def __init__(self) -> None:
        self._parts: list[Records] = []

    def _submit(self, records: Records) -> None:
        self._parts.append(records)


class ArcSet(Collection, _ArcUpdates):
    """A changing set of n circular arcs. An update is O(log n) for arcs spread with any regularity.

    >>> arcs = ArcSet()
    >>> arcs.insert([(0, 0), (0, 0)], r=1, start=[0, 3.2], sweep=3)
    >>> arcs.touching(Disk(0, 2, 1)).tolist()
    [0]
    """

    _PREFIX = "arc_set"

    def __init__(self, *, seed: int = 0, memory_limit: int | None = None) -> None:
        self._create(settings(seed=seed, memory_limit=memory_limit))

    def _submit(self, records: Records) -> None:
        self._call("apply", records.ctypes, len(records))

    def apply(self, batch: ArcBatch) -> None:
        """Applies the batch as if in order, all or none."""
        if not isinstance(batch, ArcBatch):
            raise InvalidArgumentError("apply takes a diskconn.ArcBatch")
        self._submit(join(_abi.ARC_UPDATE, batch._parts))

    def get(self, ids: IdsLike) -> Records:
        """The arcs as they were given, with the fields id, x, y, r, start and sweep. O(1) expected each."""
        return self._each(_abi.ARC, "get", ids)

    def arcs(self) -> Records:
        """Every arc, in no promised order. O(n)."""
        return self._list(_abi.ARC, "arcs", expected=len(self))

    def touching(self, probe: Disk) -> Ids:
        """The arcs that share a point with the disk. O(log n) for each that meets it or nearly does."""
        return self._list(np.uint64, "touching", pointer_to(probe))

    def _summary(self) -> str:
        return _draw.counted(len(self), "arc")
