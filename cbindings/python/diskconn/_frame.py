"""A whole step: the caller's arrays go in as they are, and a label for each row comes out."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi, _box, _inputs
from ._errors import InvalidArgumentError, InvalidShapeError
from ._inputs import Rows
from ._shapes import KindLike, kind_code


def label(
    call: Callable[[Any, Any], None],
    rows: Rows,
    kind: KindLike,
    box: _box.Box | None = None,
    keep_others: bool = False,
) -> NDArray[np.int32]:
    """For a call that takes (frame, labels)."""
    frame = _abi.Frame(ctypes.sizeof(_abi.Frame), kind_code(kind), len(rows.x), keep_others=bool(keep_others))
    columns = rows.forward()
    for name, array in columns.items():
        setattr(frame, name, _abi.Column(array.ctypes.data, array.strides[0], _abi.COLUMN_TYPES[array.dtype]))
    if box is not None:
        frame.box = ctypes.pointer(_box.encode(box))
    # A frame has fewer than 2^31 rows, so C's unsigned labels fit SciPy's type.
    labels = np.empty(len(rows.x), np.int32)
    try:
        call(ctypes.byref(frame), labels.ctypes)
    except (InvalidArgumentError, InvalidShapeError):
        # Looking only now spares good input a pass.
        rows.refuse_missing()
        if rows.id is not None:
            _inputs.ids(rows.id)
        raise
    return labels
