"""The exceptions, and the one warning. Each is also the built-in that a caller would expect."""

import inspect
import warnings


class InputWarning(UserWarning):
    """The call went ahead, but probably does not mean what its author meant."""


def warn(message: str) -> None:
    """Blames the nearest line outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


class Error(Exception):
    """The base of every exception of diskconn's own."""


class InvalidArgumentError(Error, ValueError):
    """An array of the wrong shape or type, a bad id, or a bad option."""


class InvalidShapeError(Error, ValueError):
    """A missing value, an infinity, a negative r, or a latitude beyond a pole."""


class GeographicCRSError(InvalidArgumentError):
    """Coordinates in degrees, between which distances would be wrong off the globe."""


class UnknownIdError(Error, KeyError):
    """The id is absent."""

    # KeyError would put the message in quotes.
    __str__ = Exception.__str__


class DuplicateIdError(Error, ValueError):
    """The id is already present, or occurs twice in a frame."""


class OutOfMemoryError(Error, MemoryError):
    """The system or memory_limit refused memory. The structure is as it was."""


class LimitExceededError(Error, ValueError):
    """A magnitude above 1e100, a shape too large for the periodic box, or too many shapes."""


class UnsupportedError(Error, ValueError):
    """The structure does not offer this for its options, or for this kind of shape."""


class ClosedError(Error, ValueError):
    """The structure has been closed, or was lost in a fork."""


class NotFittedError(Error, ValueError, AttributeError):
    """A DBSCAN has had no points yet."""


class InternalError(Error, RuntimeError):
    """A fault in the library. The structure refuses every later call."""
