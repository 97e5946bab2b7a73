"""Turns what callers pass into arrays that the library can read, or says what is wrong with it.

pandas and GeoPandas are recognised by their attributes, and never imported.
"""

from __future__ import annotations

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
from ._space import PLANE, VOLUME, Space

Id: TypeAlias = int | np.integer[Any]
IdsLike: TypeAlias = ArrayLike | Iterable[int]
# An array or a table with a column for each axis, one point, or GeoPandas or Shapely points.
PointsLike: TypeAlias = Any
Floats: TypeAlias = NDArray[np.floating[Any]]
# A column for each axis.
Centres: TypeAlias = tuple[Floats, ...]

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


class Points(NamedTuple):
    """Coordinates as the caller has them, and their pyproj CRS if they came with one."""

    centres: Centres
    crs: Any = None


def points(xy: PointsLike, name: str = "xy", space: Space = PLANE, *, narrow: bool = False) -> Points:
    """As float64, which is not copied. With `narrow`, float32 stays as it is too."""
    width = len(space.axes)
    if _geo.is_geometry(xy):
        return Points(*_geo.coordinates(xy, name, space))
    if hasattr(xy, "iloc") and xy.shape[1:] == (width,):
        # Column by column, since joining them would copy.
        names = [f"{name}[{label!r}]" for label in xy.columns]
        centres = tuple(column(xy.iloc[:, i], len(xy), names[i], narrow=narrow) for i in range(width))
    else:
        array = _array(xy, name)
        if array.dtype.kind == "O" and any(_geo.is_geometry(value) for value in array.flat):
            return Points(*_geo.coordinates(array, name, space))
        if array.shape in ((0,), (width,)):
            array = array.reshape(-1, width)
        if array.shape[1:] != (width,):
            advice = _advice(array.shape, space, _holds_masks(xy))
            raise InvalidArgumentError(f"{name} must have shape (n, {width}), not {array.shape}{advice}")
        centres = tuple(_floats(array, name, narrow).T)
    _geo.check_columns(xy, centres, name, space)
    return Points(centres)


def _advice(shape: tuple[int, ...], space: Space, is_masked: bool) -> str:
    """What an array of the wrong shape may have been meant as."""
    advice = ""
    if shape[:1] == (len(space.axes),):
        # The plain function would drop the masks.
        stack = "numpy.ma.column_stack" if is_masked else "numpy.column_stack"
        separate = "x, y and z" if space is VOLUME else "x and y"
        advice += f"; for separate {separate}, pass {stack}(({', '.join(space.axes)}))"
    if shape[-1:] == (3,) and space is PLANE:
        advice += '; for x, y and z, use space="volume"'
    return advice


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
    points: Points
    r: Floats

    @property
    def size(self) -> int:
        return len(self.r)

    def at(self, centres: Centres) -> Rows:
        return self._replace(points=Points(centres))

    def last_of_each_id(self) -> Rows:
        if self.id is None:
            return self
        self.refuse_missing()
        last = self.size - 1 - np.unique(self.id[::-1], return_index=True)[1]
        centres = tuple(column[last] for column in self.points.centres)
        return Rows(self.id[last], self.points._replace(centres=centres), self.r[last])

    def refuse_missing(self) -> None:
        refuse_missing("xy", *self.points.centres)
        refuse_missing("r", self.r)

    def columns(self) -> dict[str, NDArray[Any]]:
        """By the names that C gives them."""
        columns = {"id": self.id, **dict(zip("xyz", self.points.centres, strict=False)), "r": self.r}
        return {name: array for name, array in columns.items() if array is not None}

    def forward(self) -> dict[str, NDArray[Any]]:
        """The columns, with a copy of any that runs backwards. Hold it for as long as C reads it."""
        return {
            name: array if array.strides[0] >= 0 else array.copy() for name, array in self.columns().items()
        }


def _narrow_ids(values: IdsLike) -> NDArray[np.integer[Any]]:
    """A column of 32- or 64-bit integers stays as it is, and the library checks its signs."""
    if hasattr(values, "dtype"):
        array = _array(values, "ids")
        if array.ndim == 1 and array.dtype.kind in "iu" and array.dtype in _abi.COLUMN_TYPES:
            return array
    return ids(values)


def rows(
    xy: PointsLike, r: ArrayLike, given_ids: IdsLike | None, space: Space = PLANE, *, narrow: bool = False
) -> Rows:
    """As float64 and uint64, or with `narrow` as any types that a frame takes."""
    read = points(xy, "xy", space, narrow=narrow)
    count = len(read.centres[0])
    checked = None if given_ids is None else _narrow_ids(given_ids) if narrow else ids(given_ids)
    if checked is not None and len(checked) != count:
        raise InvalidArgumentError(f"there are {len(checked)} ids for {count} points")
    return Rows(checked, read, column(r, count, "r", narrow=narrow))
