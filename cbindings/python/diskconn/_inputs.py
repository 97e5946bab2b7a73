"""Turns what callers pass into arrays that the library can read, or says what is wrong with it.

pandas and GeoPandas are recognised by their attributes, and never imported.
"""

import math
import sys
from collections.abc import Iterable, Iterator, Set
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi, _geo
from ._errors import InvalidArgumentError, InvalidShapeError

Id: TypeAlias = int | np.integer[Any]
IdsLike: TypeAlias = ArrayLike | Iterable[int]
# An array of shape (n, 2), a table of two columns, one pair, or GeoPandas or Shapely points.
PointsLike: TypeAlias = Any
Floats: TypeAlias = NDArray[np.floating[Any]]

_KINDS = {"b": "booleans", "c": "complex numbers", "m": "durations", "M": "dates", "S": "text", "U": "text"}


def _is_missing(value: object) -> bool:
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("MaskedConstant", "NAType", "NaTType")


def number(value: Any, name: str) -> float:
    if _is_missing(value):
        raise InvalidShapeError(f"{name} is missing ({value})")
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return number(value[()], name)
    if isinstance(value, bool) or not isinstance(value, float | Real | Decimal):
        raise InvalidArgumentError(f"{name} must be a number, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise InvalidShapeError(f"{name} is too large for a float") from None


def whole(value: Any, name: str, bits: int = 64) -> int:
    """An unsigned integer. ctypes alone would wrap a negative or a large one round, silently."""
    if type(value) is not int:
        if _is_missing(value):
            raise InvalidArgumentError(f"{name} is missing ({value})")
        if isinstance(value, float | np.floating):
            if not float(value).is_integer():
                raise InvalidArgumentError(f"{name} is fractional ({value}); it must be a whole number")
            if abs(float(value)) >= _exact_below(type(value)):
                raise InvalidArgumentError(f"{name} is a float too large to be exact ({value}); use integers")
        elif isinstance(value, bool) or not isinstance(value, Integral):
            raise InvalidArgumentError(f"{name} must be an integer, not {value!r}")
        value = int(value)
    if value < 0:
        raise InvalidArgumentError(f"{name} is negative ({value})")
    if value >> bits:
        raise InvalidArgumentError(f"{name} does not fit in {bits} bits ({value})")
    return int(value)


def _exact_below(kind: Any) -> int:
    return 2 << min(int(np.finfo(kind).nmant), 52)


def _holds_masks(values: Any) -> bool:
    """Whether it is a masked array, or a list or tuple with one in it."""
    # NumPy loads np.ma on first use, which takes milliseconds that plain arrays should not pay.
    if "numpy.ma" not in sys.modules:
        return False
    kinds = set(map(type, values)) if isinstance(values, list | tuple) else {type(values)}
    return any(issubclass(kind, np.ma.MaskedArray) for kind in kinds)


def _unmasked(values: Any) -> Any:
    """With None for each masked value, where NumPy would read whatever lies under the mask."""
    if not _holds_masks(values):
        return values
    if isinstance(values, list | tuple):
        return [None if value is np.ma.masked else _unmasked(value) for value in values]
    if not np.ma.is_masked(values):
        return values
    return np.where(np.ma.getmaskarray(values), np.array(None), np.asarray(values, object))


def _array(values: Any, name: str) -> NDArray[Any]:
    """An array of numbers or of objects, in which a masked value is None."""
    if isinstance(values, Iterator | Set):
        values = list(values)
    try:
        array = np.asarray(_unmasked(values))
    except ValueError:
        raise InvalidArgumentError(f"the rows of {name} differ in length") from None
    if array.dtype.kind not in "iufO" and array.size:
        found = _KINDS.get(array.dtype.kind, f"values of type {array.dtype}")
        raise InvalidArgumentError(f"{name} must hold numbers, not {found}")
    return array


def _place(name: str, position: Iterable[int]) -> str:
    return name + "".join(f"[{i}]" for i in position)


def _floats(array: NDArray[Any], name: str, narrow: bool) -> Floats:
    if narrow and array.dtype == np.float32:
        return array
    if array.dtype.kind == "O":
        converted = [number(value, _place(name, at)) for at, value in np.ndenumerate(array)]
        return np.array(converted, np.float64).reshape(array.shape)
    return array.astype(np.float64, copy=False)


def ids(values: IdsLike, name: str = "ids", *, pairs: bool = False) -> NDArray[np.uint64]:
    """One id or several, with shape (n,); or pairs, with shape (n, 2). 64-bit integers are not copied."""
    if isinstance(values, Iterator | Set):
        values = list(values)
    array = _array(values, name)
    if isinstance(values, list | tuple) and array.dtype.kind == "f":
        # NumPy rounds a list of integers to floats if they do not all fit one integer type.
        array = np.array(values, object)
    if pairs and array.shape != (0,) and array.shape[1:] != (2,):
        raise InvalidArgumentError(f"{name} must have shape (n, 2), not {array.shape}")
    if not pairs and array.ndim > 1:
        raise InvalidArgumentError(f"{name} must have shape (n,), not {array.shape}")

    kind = array.dtype.kind
    if kind == "O" or not array.size:
        checked = [whole(value, _place(name, at)) for at, value in np.ndenumerate(array)]
        array = np.array(checked, np.uint64)
    elif kind != "u":
        good = array >= 0
        if kind == "f":
            good &= (array == np.floor(array)) & (array < float(_exact_below(array.dtype)))
        for at in np.argwhere(~good)[:1]:
            whole(array[tuple(at)], _place(name, at))
    array = array.view(np.uint64) if array.dtype == np.int64 else array.astype(np.uint64, copy=False)
    return array.reshape((-1, 2) if pairs else -1)


def packed(array: NDArray[Any]) -> NDArray[Any]:
    """The array as C would lay it out."""
    return array if array.flags.c_contiguous and array.flags.aligned else array.copy()


def points(xy: PointsLike, name: str = "xy", *, narrow: bool = False) -> tuple[Floats, Floats]:
    """The x and the y column, as float64, which is not copied. With `narrow`, float32 stays as it is too."""
    if _geo.is_geometry(xy):
        return _geo.coordinates(xy, name)
    if hasattr(xy, "iloc") and xy.shape[1:] == (2,):
        # Column by column, since joining them would copy.
        x, y = (column(xy.iloc[:, i], len(xy), f"{name}[{xy.columns[i]!r}]", narrow=narrow) for i in range(2))
        _geo.check_columns(xy, x, y, name)
        return x, y
    array = _array(xy, name)
    if array.dtype.kind == "O" and any(_geo.is_geometry(value) for value in array.flat):
        return _geo.coordinates(array, name)
    if array.shape in ((0,), (2,)):
        array = array.reshape(-1, 2)
    if array.shape[1:] != (2,):
        # The plain function would drop the masks.
        stack = "numpy.ma.column_stack" if _holds_masks(xy) else "numpy.column_stack"
        advice = f"; for separate x and y, pass {stack}((x, y))" if array.shape[:1] == (2,) else ""
        raise InvalidArgumentError(f"{name} must have shape (n, 2), not {array.shape}{advice}")
    array = _floats(array, name, narrow)
    _geo.check_columns(xy, array[:, 0], array[:, 1], name)
    return array[:, 0], array[:, 1]


def column(values: ArrayLike, count: int, name: str, *, narrow: bool = False) -> Floats:
    """A number for each of `count` rows, from as many or from one for all."""
    array = _array(values, name)
    if array.shape not in ((), (count,)):
        raise InvalidArgumentError(f"{name} must be one number or have shape ({count},), not {array.shape}")
    return np.broadcast_to(_floats(array, name, narrow), count)


def refuse_missing(name: str, *columns: Floats) -> None:
    """Names the first row with a NaN in any column."""
    rows = np.flatnonzero(np.logical_or.reduce([np.isnan(values) for values in columns]))
    if len(rows):
        message = f"{name} has a missing value (NaN) at position {rows[0]}; {len(rows)} such in all"
        raise InvalidShapeError(message) from None


class Rows(NamedTuple):
    """Shapes as columns of equal length. No ids means 0, 1, 2, ..."""

    id: NDArray[np.integer[Any]] | None
    x: Floats
    y: Floats
    r: Floats

    def refuse_missing(self) -> None:
        refuse_missing("xy", self.x, self.y)
        refuse_missing("r", self.r)

    def forward(self) -> dict[str, NDArray[Any]]:
        """The columns by name, with a copy of any that runs backwards. Hold it for as long as C reads it."""
        return {
            name: array if array.strides[0] >= 0 else array.copy()
            for name, array in self._asdict().items()
            if array is not None
        }


def _narrow_ids(values: IdsLike) -> NDArray[np.integer[Any]]:
    """A column of 32- or 64-bit integers stays as it is, and the library checks its signs."""
    if hasattr(values, "dtype"):
        array = _array(values, "ids")
        if array.ndim == 1 and array.dtype.kind in "iu" and array.dtype in _abi.COLUMN_TYPES:
            return array
    return ids(values)


def rows(xy: PointsLike, r: ArrayLike, given_ids: IdsLike | None, *, narrow: bool = False) -> Rows:
    """As float64 and uint64, or with `narrow` as any types that a frame takes."""
    x, y = points(xy, narrow=narrow)
    checked = None if given_ids is None else _narrow_ids(given_ids) if narrow else ids(given_ids)
    if checked is not None and len(checked) != len(x):
        raise InvalidArgumentError(f"there are {len(checked)} ids for {len(x)} points")
    return Rows(checked, x, y, column(r, len(x), "r", narrow=narrow))
