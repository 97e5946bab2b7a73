"""The lower envelope of a changing set of lines or arcs."""

from __future__ import annotations

from ctypes import byref, c_bool, c_uint64

import numpy as np

from ._handle import Handle, Ids
from ._inputs import Id, number, whole
from ._options import options, settings


class Envelope(Handle):
    """A changing set of n curves that knows which is lowest at every x.

    The curves are straight lines or, given `arc_radius`, the lower halves of circles of that radius.

    >>> envelope = Envelope()
    >>> envelope.insert(1, 0, id=1)
    >>> envelope.insert(-1, 3, id=2)
    >>> envelope.lowest(0), envelope.lowest(2)
    (1, 2)
    """

    _PREFIX = "envelope"

    def __init__(self, *, arc_radius: float | None = None, memory_limit: int | None = None) -> None:
        self._settings = settings(memory_limit=memory_limit, arc_radius=arc_radius)
        if arc_radius is None:
            self._open("new_lines", byref(options(self._settings)))
        else:
            self._open("new_arcs", byref(options(self._settings)), self._settings["arc_radius"])

    def insert(self, a: float, b: float, *, id: Id) -> None:
        """Adds, under an absent id, the line y = a x + b, or the arc centred on (a, b). O(log^2 n)."""
        self._call("insert", whole(id, "id"), number(a, "a"), number(b, "b"))

    def remove(self, id: Id) -> None:
        """Takes a present curve away. O(log^2 n)."""
        self._call("remove", whole(id, "id"))

    def lowest(self, x: float) -> int | None:
        """The lowest curve that has a point at x, or None. O(log n)."""
        id, found = c_uint64(), c_bool()
        self._call("lowest", number(x, "x"), byref(found), byref(id))
        return id.value if found else None

    def below(self, x: float, y: float) -> Ids:
        """The k curves that pass through or below (x, y), ascending by id. O(log n + k log^2 n)."""
        return self._list(np.uint64, "below", number(x, "x"), number(y, "y"))
