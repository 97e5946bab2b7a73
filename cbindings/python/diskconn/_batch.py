"""Updates to shapes: applied at once to a structure, or gathered in a Batch."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi, _inputs
from ._errors import DuplicateIdError, InvalidArgumentError, UnknownIdError
from ._handle import Records
from ._inputs import Centres, IdsLike, Points, PointsLike, Rows
from ._shapes import KindLike, kind_code
from ._space import PLANE, VOLUME, Space, SpaceName, named


def pack(dtype: np.dtype[np.void], op: int, rows: Rows, **others: ArrayLike) -> Records:
    rows.refuse_missing()
    records = np.zeros(rows.size, dtype)
    for name, values in {"id": np.arange(rows.size), **rows.columns(), "op": op, **others}.items():
        records[name] = values
    return records


def removals(dtype: np.dtype[np.void], ids: IdsLike) -> Records:
    checked = _inputs.ids(ids)
    records = np.zeros(len(checked), dtype)
    records["id"], records["op"] = checked, _abi.REMOVE
    return records


def join(dtype: np.dtype[np.void], parts: list[Records]) -> Records:
    # NumPy might choose a layout without C's padding if it made the array itself.
    out = np.zeros(sum(map(len, parts)), dtype)
    return np.concatenate(parts, out=out) if parts else out


def submit(to: Callable[[Records], None], records: Records, given_ids: IdsLike | None) -> None:
    """Explains a complaint about an id that the caller never gave."""
    try:
        to(records)
    except (DuplicateIdError, UnknownIdError) as error:
        if given_ids is not None:
            raise
        message = f"no ids were given, so 0 to {len(records) - 1} were assumed ({error}); pass your own ids"
        raise type(error)(message) from None


class _Updates(ABC):
    @property
    def _space(self) -> Space:
        return PLANE

    @abstractmethod
    def _take(self, records: Records, crs: Any) -> None:
        """Updates in the caller's coordinates, and the CRS of those or None."""

    def insert(
        self, xy: PointsLike, r: ArrayLike, *, ids: IdsLike | None = None, kind: KindLike = "disk"
    ) -> None:
        """Adds shapes under absent ids, by default 0, 1, 2, ... `r` is one number or one for each."""
        self._update(_abi.INSERT, xy, r, ids, kind)

    def replace(
        self, xy: PointsLike, r: ArrayLike, *, ids: IdsLike | None = None, kind: KindLike = "disk"
    ) -> None:
        """Gives present ids new shapes. The arguments are as for insert."""
        self._update(_abi.REPLACE, xy, r, ids, kind)

    def remove(self, ids: IdsLike) -> None:
        """Takes one present id away, or several."""
        self._take(removals(self._space.update, ids), None)

    def _update(self, op: int, xy: PointsLike, r: ArrayLike, ids: IdsLike | None, kind: KindLike) -> None:
        rows = _inputs.rows(xy, r, ids, self._space)
        records = pack(self._space.update, op, rows, kind=kind_code(kind, self._space))
        submit(partial(self._take, crs=rows.points.crs), records, ids)


class Batch(_Updates):
    """Gathers insertions, replacements and removals, for `apply` to make as one batch.

    `space` says how points are read, and is that of the structure which the batch is for.
    """

    # The default of a planar batch, whose pickle holds nothing but its parts.
    _space_name: SpaceName = "plane"

    def __init__(self, *, space: SpaceName = "plane") -> None:
        self._parts: list[Records] = []
        if named(space) is not PLANE:
            self._space_name = space
            self._crs_of_parts: list[Any] = []

    def __len__(self) -> int:
        return sum(map(len, self._parts))

    @property
    def _space(self) -> Space:
        return named(self._space_name)

    def _take(self, records: Records, crs: Any) -> None:
        self._parts.append(records)
        if self._space is not PLANE:
            self._crs_of_parts.append(crs)

    def _parts_for(self, space: Space) -> list[tuple[Records, Any]]:
        """Each part with its CRS. Plain numbers may be degrees, so a planar batch serves the globe."""
        if self._space is PLANE and space is not VOLUME:
            return [(part, None) for part in self._parts]
        if self._space is not space:
            raise InvalidArgumentError(
                f'the batch is for another space; make it with Batch(space="{space.name}")'
            )
        return list(zip(self._parts, self._crs_of_parts, strict=True))


class ShapeSet(_Updates):
    """An Index, a Cover, or the guards or targets of a Reveal. Each change is one batch: all or none."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def _submit(self, records: Records) -> None:
        """Updates in the library's coordinates."""

    def apply(self, batch: Batch | Records) -> None:
        """Applies a Batch as if in order, or inserts what a structure's `shapes` returned."""
        dtype = self._space.update
        if isinstance(batch, Batch):
            # An empty batch counts as one too.
            parts = batch._parts_for(self._space) or [(np.zeros(0, dtype), None)]
            self._submit(join(dtype, self._placed_parts(parts)))
        elif isinstance(batch, np.ndarray) and batch.dtype == dtype and batch.ndim == 1:
            self._take(_inputs.packed(batch), None)
        else:
            raise InvalidArgumentError(
                "apply takes a diskconn.Batch, or an array from shapes() in the same space"
            )

    def _take(self, records: Records, crs: Any) -> None:
        self._submit(self._placed_records(records, crs))

    def _placed(self, points: Points, kinds: ArrayLike) -> Centres:
        """The centres as the library takes them: the same tuple, unless they must be converted."""
        return points.centres

    def _placed_records(self, records: Records, crs: Any) -> Records:
        axes = self._space.axes
        given = tuple(records[axis] for axis in axes)
        centres = self._placed(Points(given, crs), records["kind"])
        if centres is not given:
            records = records.copy()
            for axis, column in zip(axes, centres, strict=True):
                records[axis] = column
        return records

    def _placed_parts(self, parts: list[tuple[Records, Any]]) -> list[Records]:
        # Parts with a CRS go first, since the first that a structure sees may settle its ellipsoid.
        order = sorted(range(len(parts)), key=lambda at: parts[at][1] is None)
        placed = {at: self._placed_records(*parts[at]) for at in order}
        return [placed[at] for at in range(len(parts))]
