"""Ownership of a C handle, and the C API's ways of returning results."""

from __future__ import annotations

from collections.abc import Callable
from ctypes import byref, c_bool, c_size_t, c_uint64, c_void_p
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _abi, _inputs
from ._box import Box, Box3
from ._calls import attempt, call
from ._errors import ClosedError, warn
from ._options import options, read, space_of

Ids: TypeAlias = NDArray[np.uint64]
Records: TypeAlias = NDArray[np.void]

_Self = TypeVar("_Self", bound="Handle")
_Value = TypeVar("_Value")


class Option(Generic[_Value]):
    """Reads an option's present value. Unlike a property, it gives way to a subclass's own attribute."""

    def __init__(self, read: Callable[[Any], _Value]) -> None:
        self.read, self.__doc__ = read, read.__doc__

    def __get__(self, handle: object, owner: type | None = None) -> _Value:
        return self if handle is None else self.read(handle)  # type: ignore[return-value]


class _Pointer(c_void_p):
    """Frees the handle when the last reference goes. A running call holds one, as its argument."""

    free: Callable[[int], None]

    def __del__(self) -> None:
        if self.value:
            self.free(self.value)


class Handle:
    """Owns one C handle, whose functions are named diskconn_<_PREFIX>_*."""

    _PREFIX: ClassVar[str]
    _pointer: _Pointer | None = None
    _settings: dict[str, Any]

    # Hidden from type checkers, which would take it to allow any attribute.
    if not TYPE_CHECKING:

        def __setattr__(self, name: str, value: Any) -> None:
            if self._would_change_option(name, value):
                kind = type(self).__name__
                other = ", or pass box= to put_frame" * (
                    name in ("box", "period") and hasattr(self, "put_frame")
                )
                warn(f"setting {name} has no effect; make a new {kind}({name}=...){other}")
            super().__setattr__(name, value)

    def _would_change_option(self, name: str, value: Any) -> bool:
        """A subclass may keep an option's own value under its name, or define what setting it does."""
        if name not in vars(self).get("_settings", ()):
            return False
        option = getattr(type(self), name, None)
        if hasattr(type(self), name) and not isinstance(option, Option):
            return False
        if name == "box" and not isinstance(value, Box | Box3):
            # A simulator's subclass may well have a box of its own.
            return False
        try:
            present = self._settings[name] if option is None else option.read(self)
            return bool(read(name, value, space_of(self._settings)) != present)
        except (TypeError, ValueError):
            return True

    def _create(self, settings: dict[str, Any], *arguments: Any) -> None:
        """For a constructor that takes (options, arguments, out)."""
        self._open("new", byref(options(settings)), *arguments)
        self._settings = settings

    def _open(self, constructor: str, *arguments: Any) -> None:
        pointer = _Pointer()
        pointer.free = _abi.FUNCTIONS[f"{self._PREFIX}_free"]
        call(f"{self._PREFIX}_{constructor}", *arguments, byref(pointer))
        self._pointer = pointer

    def close(self) -> None:
        """Frees the memory as soon as the running calls have ended. Later calls raise ClosedError."""
        self._pointer = None

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError(f"a diskconn.{type(self).__name__} cannot be pickled or copied; build another one")

    def __repr__(self) -> str:
        return f"<diskconn.{type(self).__name__}: {'closed' if self._pointer is None else self._summary()}>"

    def _summary(self) -> str:
        return "open"

    def _live(self) -> _Pointer:
        pointer = self._pointer
        if pointer is None:
            raise ClosedError(f"the {type(self).__name__} is closed")
        if not pointer.value:
            raise ClosedError(f"another thread was using the {type(self).__name__} when this process forked")
        return pointer

    def _call(self, name: str, *arguments: Any) -> None:
        call(f"{self._PREFIX}_{name}", self._live(), *arguments)

    def _value(self, kind: Any, name: str, *arguments: Any) -> Any:
        """For a call that ends in (out)."""
        out = kind()
        self._call(name, *arguments, byref(out))
        return out.value

    def _size(self, name: str, *arguments: Any) -> int:
        return int(self._value(c_size_t, name, *arguments))

    def _maybe_id(self, name: str, *arguments: Any) -> int | None:
        """For a call that ends in (found, out)."""
        found, out = c_bool(), c_uint64()
        self._call(name, *arguments, byref(found), byref(out))
        return out.value if found else None

    def _each(self, dtype: DTypeLike, name: str, ids: _inputs.IdsLike) -> NDArray[Any]:
        """For a call that ends in (ids, count, out)."""
        given = _inputs.packed(_inputs.ids(ids))
        out = np.zeros(len(given), dtype)
        self._call(name, given.ctypes, len(given), out.ctypes)
        return out

    def _list(self, dtype: DTypeLike, name: str, *arguments: Any, expected: int = 256) -> NDArray[Any]:
        """For a call that ends in (out, capacity, count). A list longer than expected costs a second call."""
        name, count = f"{self._PREFIX}_{name}", c_size_t()
        out = np.zeros(expected, dtype)
        while status := attempt(name, self._live(), *arguments, out.ctypes, len(out), byref(count)):
            if status != _abi.BUFFER_TOO_SMALL:
                raise _abi.error(status)
            # Another thread may lengthen the list meanwhile.
            out = np.zeros(count.value + count.value // 8, dtype)
        return out if count.value == len(out) else out[: count.value].copy()


class Collection(Handle):
    """A handle that holds items under ids."""

    def __len__(self) -> int:
        return self._size("len")

    def __contains__(self, id: _inputs.Id) -> bool:
        return bool(self._value(c_bool, "contains", _inputs.whole(id, "id")))

    @property
    def memory_used(self) -> int:
        """The bytes held, as counted against memory_limit. O(1)."""
        return self._size("memory_used")
