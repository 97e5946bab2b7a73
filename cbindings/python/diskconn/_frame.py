"""A whole step: the caller's arrays go in as they are, and a label for each row comes out."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi, _box, _inputs
from ._box import Box, Box3
from ._errors import InvalidArgumentError, InvalidShapeError
from ._inputs import Rows
from ._shapes import KindLike, kind_code
from ._space import PLANE, VOLUME


def encode(
    rows: Rows, kind: KindLike, box: Box | Box3 | None = None, keep_others: bool = False
) -> _abi.Frame:
    """The result keeps its columns alive."""
    space = VOLUME if len(rows.points.centres) == 3 else PLANE
    frame = _abi.Frame(
        ctypes.sizeof(_abi.Frame), kind_code(kind, space), rows.size, keep_others=bool(keep_others)
    )
    frame.columns = rows.forward()
    for name, array in frame.columns.items():
        setattr(frame, name, _abi.Column(array.ctypes.data, array.strides[0], _abi.COLUMN_TYPES[array.dtype]))
    if box is not None:
        frame.box = ctypes.pointer(_box.encode(box))
    return frame


def send(
    call: Callable[[Any], None],
    rows: Rows,
    kind: KindLike,
    box: Box | Box3 | None = None,
    keep_others: bool = False,
) -> None:
    """For a call that takes (frame)."""
    frame = encode(rows, kind, box, keep_others)
    try:
        call(ctypes.byref(frame))
    except (InvalidArgumentError, InvalidShapeError):
        # Looking only now spares good input a pass.
        rows.refuse_missing()
        if rows.id is not None:
            _inputs.ids(rows.id)
        raise


def label(
    call: Callable[[Any, Any], None],
    rows: Rows,
    kind: KindLike,
    box: Box | Box3 | None = None,
    keep_others: bool = False,
) -> NDArray[np.int32]:
    """For a call that takes (frame, labels)."""
    # A frame has fewer than 2^31 rows, so C's unsigned labels fit SciPy's type.
    labels = np.empty(rows.size, np.int32)
    send(lambda frame: call(frame, labels.ctypes), rows, kind, box, keep_others)
    return labels
