"""The C handle behind a fitted DBSCAN."""

from __future__ import annotations

from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi, _inputs
from ._batch import ShapeSet, pack
from ._box import BoxLike
from ._handle import Collection, Ids, Records
from ._inputs import Id, IdsLike, PointsLike, whole
from ._options import read
from ._spatial import Spatial


class Role(IntEnum):
    """What a point is to DBSCAN."""

    NOISE = _abi.ROLE_NOISE
    """It is not a core, and has none within eps."""
    BORDER = _abi.ROLE_BORDER
    """It is not a core, but has one within eps."""
    CORE = _abi.ROLE_CORE
    """It has at least min_samples points within eps, itself included."""


class Clusters(Collection, Spatial, ShapeSet):
    _PREFIX = "dbscan"

    def __init__(self, settings: dict[str, Any], min_samples: int) -> None:
        self._create(settings, min_samples)
        # One more than the highest id that it has held.
        self.next_id = 0

    def saved(self) -> tuple[Any, ...]:
        """Plain values, for `restored`."""
        if self._settings["track_components"]:
            raise TypeError(
                "a DBSCAN with track_components cannot be pickled or copied: its ids would change"
            )
        return self._settings, *self._arguments, self._datum, self.next_id, self._stored()

    @classmethod
    def restored(cls, saved: tuple[Any, ...]) -> Clusters:
        settings, min_samples, datum, next_id, shapes = saved
        clusters = cls(settings, min_samples)
        clusters._datum, clusters.next_id = datum, next_id
        clusters._submit(_inputs.packed(shapes))
        return clusters

    def _stored(self) -> Records:
        return self._list(self._space.update, self._either("shapes", "shapes3"), expected=len(self))

    def _note_ids(self, ids: NDArray[np.integer[Any]]) -> None:
        if len(ids):
            self.next_id = max(self.next_id, int(ids.max()) + 1)

    def _submit(self, records: Records) -> None:
        self._call(self._either("apply", "apply3"), records.ctypes, len(records))
        self._note_ids(records["id"])

    def add(self, xy: PointsLike, ids: IdsLike | None) -> Ids:
        """Inserts points, by default under the next ids, and returns their ids."""
        rows = _inputs.rows(xy, 0.0, ids, self._space)
        records = pack(self._space.update, _abi.INSERT, rows)
        if ids is None and rows.size:
            whole(self.next_id + rows.size - 1, "the next default id")
            records["id"] += np.uint64(self.next_id)
        self._take(records, rows.points.crs)
        return records["id"].copy()

    def put_frame(
        self, xy: PointsLike, ids: IdsLike | None, box: BoxLike, keep_others: bool
    ) -> NDArray[np.int32]:
        # An iterator can be read only once.
        ids = ids if ids is None or hasattr(ids, "dtype") else _inputs.ids(ids)
        labels = self._put_frame(xy, 0.0, ids, "disk", box, keep_others)
        if ids is None:
            self.next_id = max(self.next_id, len(labels))
        else:
            self._note_ids(_inputs.ids(ids))
        if box is not None:
            changed = {"period": read("period", None, self._space), "box": read("box", box, self._space)}
            self._settings = {**self._settings, **changed}
        return labels

    def points(self) -> Records:
        """In the caller's axes, by ascending id."""
        shapes = self._as_given(self._stored())
        return shapes[np.argsort(shapes["id"], kind="stable")]

    def labels(self, ids: IdsLike) -> NDArray[np.int32]:
        # DISKCONN_NOISE reads as -1.
        return self._each(np.int32, "labels", ids)

    def roles(self, ids: IdsLike) -> NDArray[np.uint32]:
        return self._each(np.uint32, "roles", ids)

    def cores(self) -> Ids:
        """By ascending id."""
        ids = self._list(np.uint64, "cores", expected=len(self))
        # They are nearly always in order already, which this sort notices.
        ids.sort(kind="stable")
        return ids

    def cluster_of(self, id: Id) -> int | None:
        return self._maybe_id("cluster_of", whole(id, "id"))

    def cluster_count(self) -> int:
        return self._size("cluster_count")

    def poll_events(self) -> Records:
        return self._list(_abi.EVENT, "poll_events")
