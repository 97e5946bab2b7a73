"""The exceptions. Each is also the built-in exception that a caller would expect."""


class Error(Exception):
    """The base of every exception of diskconn's own."""


class InvalidArgumentError(Error, ValueError):
    """An array of the wrong shape or type, a bad id, or a bad option."""


class InvalidShapeError(Error, ValueError):
    """A missing value, an infinity or a negative r."""


class GeographicCRSError(InvalidArgumentError):
    """Coordinates in degrees, between which distances would be wrong."""


class UnknownIdError(Error, KeyError):
    """The id is absent."""

    # KeyError would put the message in quotes.
    __str__ = Exception.__str__


class DuplicateIdError(Error, ValueError):
    """The id is already present."""


class OutOfMemoryError(Error, MemoryError):
    """The system or memory_limit refused memory. The structure is as it was."""


class LimitExceededError(Error, ValueError):
    """A magnitude above 1e100, a shape too large for the periodic box, or too many shapes."""


class UnsupportedError(Error, ValueError):
    """The structure does not offer this for its options, or for this kind of shape."""


class ClosedError(Error, ValueError):
    """The structure has been closed."""


class InternalError(Error, RuntimeError):
    """A fault in the library. The structure refuses every later call."""
