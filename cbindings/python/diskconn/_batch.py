"""Updates to shapes: applied at once to a structure, or gathered in a Batch."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _abi, _inputs
from ._errors import DuplicateIdError, InvalidArgumentError, UnknownIdError
from ._handle import Records
from ._inputs import IdsLike, PointsLike, Rows
from ._shapes import KindLike, kind_code


def pack(dtype: np.dtype[np.void], op: int, rows: Rows, **others: ArrayLike) -> Records:
    rows.refuse_missing()
    records = np.zeros(len(rows.x), dtype)
    records["id"] = np.arange(len(records)) if rows.id is None else rows.id
    for name, values in {"x": rows.x, "y": rows.y, "r": rows.r, "op": op, **others}.items():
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
    @abstractmethod
    def _submit(self, records: Records) -> None: ...

    def insert(
        self, xy: PointsLike, r: ArrayLike, *, ids: IdsLike | None = None, kind: KindLike = "disk"
    ) -> None:
        """Adds shapes under absent ids, by default 0, 1, 2, ... `r` is one number or one for each."""
        records = pack(_abi.UPDATE, _abi.INSERT, _inputs.rows(xy, r, ids), kind=kind_code(kind))
        submit(self._submit, records, ids)

    def replace(
        self, xy: PointsLike, r: ArrayLike, *, ids: IdsLike | None = None, kind: KindLike = "disk"
    ) -> None:
        """Gives present ids new shapes. The arguments are as for insert."""
        records = pack(_abi.UPDATE, _abi.REPLACE, _inputs.rows(xy, r, ids), kind=kind_code(kind))
        submit(self._submit, records, ids)

    def remove(self, ids: IdsLike) -> None:
        """Takes one present id away, or several."""
        self._submit(removals(_abi.UPDATE, ids))


class Batch(_Updates):
    """Gathers insertions, replacements and removals, for `apply` to make as one batch."""

    def __init__(self) -> None:
        self._parts: list[Records] = []

    def __len__(self) -> int:
        return sum(map(len, self._parts))

    def _submit(self, records: Records) -> None:
        self._parts.append(records)


class ShapeSet(_Updates):
    """An Index, a Cover, or the guards or targets of a Reveal. Each change is one batch: all or none."""

    @abstractmethod
    def __len__(self) -> int: ...

    def apply(self, batch: Batch | Records) -> None:
        """Applies a Batch as if in order, or inserts what a structure's `shapes` returned."""
        if isinstance(batch, Batch):
            self._submit(join(_abi.UPDATE, batch._parts))
        elif isinstance(batch, np.ndarray) and batch.dtype == _abi.UPDATE and batch.ndim == 1:
            self._submit(_inputs.packed(batch))
        else:
            raise InvalidArgumentError("apply takes a diskconn.Batch, or an array from shapes()")
