"""The index: which shapes are connected."""

from ctypes import byref, c_bool, c_double, c_uint64
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi, _box, _draw, _frame, _inputs
from ._batch import ShapeSet
from ._box import Box, Period
from ._errors import InvalidShapeError, UnknownIdError
from ._handle import Collection, Ids, Option, Records
from ._inputs import Id, IdsLike, PointsLike, whole
from ._options import options, settings
from ._shapes import Disk, KindLike, Square, Wall, kind_code, pointer_to


class EventKind(IntEnum):
    """The values of an event's `kind` field."""

    CREATED = 0
    """`target` exists now and did not before."""
    ENDED = 1
    """`source` existed before and does not now."""
    SPLIT = 2
    """Shapes passed from `source`, which lives on, to `target`."""
    MERGED = 3
    """Shapes passed from `source`, which ended, to `target`."""


@dataclass(frozen=True)
class Component:
    """A component's id, the id of one of its shapes, and the number of its shapes."""

    id: int
    member: int
    size: int


@dataclass(frozen=True)
class Extent:
    """A component's bounding box, the mean of its centres, and its radius of gyration."""

    min_x: float
    min_y: float
    max_x: float
    max_y: float
    centre_x: float
    centre_y: float
    gyration: float


class Index(Collection, ShapeSet):
    """A changing set of n shapes that knows which are connected through chains of touching shapes.

    Shapes at most `gap` apart touch. `period` is the side of a periodic box, or its width and height with
    None for an open axis. `box` takes its place for a tilt or an origin. `track_components` gives lasting
    component ids and events. `threads` is the most that a large batch may use, and `memory_limit` is in
    bytes. They are fixed from then on, but a frame may bring a new box. An update takes O(log^2 n) amortised
    time, and a large batch no more than a rebuild.

    >>> index = Index()
    >>> index.insert([(0, 0), (2, 0), (4, 0)], r=1, ids=[10, 11, 12])
    >>> index.connected(10, 12)
    True
    >>> index.remove(11)
    >>> index.component_count
    2
    """

    _PREFIX = "index"

    def __init__(
        self,
        *,
        gap: float = 0.0,
        period: Period = None,
        box: Box | None = None,
        track_components: bool = False,
        threads: int = 1,
        seed: int = 0,
        memory_limit: int | None = None,
    ) -> None:
        self._settings = settings(
            gap=gap,
            period=period,
            box=box,
            track_components=track_components,
            threads=threads,
            seed=seed,
            memory_limit=memory_limit,
        )
        self._open("new", byref(options(self._settings)))

    @Option
    def box(self) -> Box:
        """The box as the options or the last frame gave it. O(1)."""
        return self._present_box()

    @Option
    def period(self) -> tuple[float, ...]:
        """The width and the height of that box, with 0 for an open axis. O(1)."""
        return self._present_box().period

    def copy(self) -> "Index":
        """An independent copy, with the same lasting ids and waiting events. It costs a rebuild."""
        twin = object.__new__(type(self))
        twin._settings = self._settings
        twin._open("clone", self._live())
        return twin

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> "Index":
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        if self._settings["track_components"]:
            raise TypeError("an Index with track_components cannot be pickled: its lasting ids would change")
        box, shapes = self._scene()
        return object.__new__, (type(self),), ({**self._settings, "period": None, "box": box}, shapes)

    def __setstate__(self, state: tuple[dict[str, Any], Records]) -> None:
        Index.__init__(self, **state[0])
        self.apply(state[1])

    def _present_box(self) -> Box:
        raw = _abi.Box()
        self._call("box", byref(raw))
        return _box.decode(raw)

    def _scene(self) -> tuple[Box, Records]:
        """Asks again if another thread's frame changed the box meanwhile."""
        while True:
            box, shapes = self._present_box(), self.shapes()
            if box == self._present_box():
                return box, shapes

    def _submit(self, records: Records) -> None:
        self._call("apply", records.ctypes, len(records))

    def put(
        self, xy: PointsLike, r: ArrayLike, *, ids: IdsLike | None = None, kind: KindLike = "disk"
    ) -> None:
        """Inserts each absent id and replaces each present one, as one batch. float64 is read in place."""
        rows, columns = _inputs.rows(xy, r, ids), _abi.Columns(kind=kind_code(kind))
        forward = rows.forward()
        for name, array in forward.items():
            setattr(columns, name, array.ctypes.data)
            setattr(columns, f"{name}_stride", array.strides[0])
        try:
            self._call("put", byref(columns), len(rows.x))
        except InvalidShapeError:
            # Looking only now spares good input a pass.
            rows.refuse_missing()
            raise

    def put_frame(
        self,
        xy: PointsLike,
        r: ArrayLike = 0.0,
        *,
        ids: IdsLike | None = None,
        kind: KindLike = "disk",
        box: Box | None = None,
        keep_others: bool = False,
    ) -> NDArray[np.int32]:
        """One batch, after which the index holds these rows. Returns their labels, as `labels` would.

        Shapes that it does not name are removed, unless `keep_others`. `box` is the box from this frame on.
        float32, float64 and 32- and 64-bit ids are read in place. O(n), and quickest when the ids are the
        last frame's, in the same order, and shapes have moved little.

        >>> index = Index(gap=1)
        >>> index.put_frame([(0, 0), (2, 0), (1, 0)], ids=[7, 3, 5]).tolist()
        [0, 0, 0]
        >>> index.put_frame([(0, 0), (2, 0)], ids=[7, 3]).tolist()
        [0, 1]
        """
        rows = _inputs.rows(xy, r, ids, narrow=True)
        return _frame.label(partial(self._call, "put_frame"), rows, kind, _box.checked(box), keep_others)

    def clear(self) -> None:
        """Removes every shape, as one batch. O(n)."""
        self._call("clear")

    def get(self, ids: IdsLike) -> Records:
        """The shapes as they were given, with the fields x, y, r and kind. O(1) expected each."""
        return self._each(_abi.SHAPE, "get", ids)

    def shapes(self) -> Records:
        """Every shape, with the fields id, x, y, r, kind and op, which `apply` can insert elsewhere. O(n)."""
        return self._list(_abi.UPDATE, "shapes", expected=len(self))

    def connected(self, a: Id, b: Id) -> bool:
        """Whether a chain of touching shapes joins a and b. O(log n)."""
        return bool(self._value(c_bool, "connected", whole(a, "id a"), whole(b, "id b")))

    def connected_pairs(self, pairs: ArrayLike) -> NDArray[np.bool_]:
        """Answers for each row of two ids, all as of the same batch. O(log n) each."""
        ids = _inputs.packed(_inputs.ids(pairs, "pairs", pairs=True))
        out = np.zeros(len(ids), np.bool_)
        self._call("connected_pairs", ids.ctypes, len(ids), out.ctypes)
        return out

    def labels(self, ids: IdsLike | None = None) -> NDArray[np.int32]:
        """Numbers the components of the ids from 0, in order of first appearance. O(log n) each.

        The default is the ids 0 to n - 1.
        """
        # An index holds fewer than 2^31 shapes, so C's unsigned labels fit SciPy's type.
        if ids is not None:
            return self._each(np.int32, "labels", ids)
        out = np.empty(len(self), np.int32)
        try:
            self._call("labels", None, len(out), out.ctypes)
        except UnknownIdError:
            raise UnknownIdError(
                f"labels() without ids is for shapes numbered 0 to {len(out) - 1}, and this index has other "
                'ids; pass yours in the order that you want, or use labels(index.shapes()["id"])'
            ) from None
        return out

    @property
    def component_count(self) -> int:
        """The number of components. O(1)."""
        return self._size("component_count")

    def component_of(self, id: Id) -> int:
        """The id of the shape's component: good until the next batch, unless tracked. O(log n)."""
        return int(self._value(c_uint64, "component_of", whole(id, "id")))

    def component_size(self, id: Id) -> int:
        """The number of shapes in the shape's component. O(log n), plus the rims of any huge shapes."""
        return self._size("component_size", whole(id, "id"))

    def members(self, id: Id) -> Ids:
        """The shapes of the shape's component, in no promised order. The cost follows its size."""
        return self._list(np.uint64, "members", whole(id, "id"), expected=self.component_size(id))

    def path(self, a: Id, b: Id) -> Ids:
        """A chain of touching shapes from a to b, or an empty array. It may search the whole component."""
        return self._list(np.uint64, "path", whole(a, "id a"), whole(b, "id b"), expected=4096)

    def components(self) -> Records:
        """Every component, largest first, with the fields id, member and size. O(n log n) at worst."""
        return self._list(_abi.COMPONENT, "components", expected=self.component_count)

    def largest(self) -> Component | None:
        """A component with the most shapes, if there is any. The cost follows what changed."""
        found, out = c_bool(), (c_uint64 * 3)()
        self._call("largest", byref(found), out)
        return Component(*out) if found else None

    def extent(self, id: Id) -> Extent:
        """Where the shape's component lies; UnsupportedError if it wraps. The cost follows its size."""
        out = (c_double * 7)()
        self._call("extent", whole(id, "id"), out)
        return Extent(*out)

    def wraps(self, id: Id) -> tuple[bool, bool]:
        """Whether the shape's component winds along each of the box's two vectors. It may search it all."""
        in_x, in_y = c_bool(), c_bool()
        self._call("wraps", whole(id, "id"), byref(in_x), byref(in_y))
        return in_x.value, in_y.value

    def poll_events(self) -> Records:
        """Takes the waiting events, oldest first, with the fields batch, source, target and kind."""
        return self._list(_abi.EVENT, "poll_events")

    def touching(self, probe: Disk | Square) -> Ids:
        """Every shape that touches the probe, in no promised order. The cost follows the output."""
        return self._list(np.uint64, "touching", pointer_to(probe))

    def any_touching(self, probe: Disk | Square) -> int | None:
        """One shape that touches the probe, or None, found without scanning a crowd."""
        return self._maybe_id("any_touching", pointer_to(probe))

    def sample_touching(self, probe: Disk | Square, seed: int) -> int | None:
        """One shape drawn uniformly from those that touch the probe, or None. Vary the seed to draw again."""
        return self._maybe_id("sample_touching", pointer_to(probe), whole(seed, "seed"))

    def spanning(self, a: Disk | Square | Wall, b: Disk | Square | Wall) -> int | None:
        """A shape that touches a and whose component touches b, or None. Test with `is None`: 0 is an id.

        The cost follows the number of shapes that touch a or b.
        """
        return self._maybe_id("spanning", pointer_to(a), pointer_to(b))

    def _summary(self) -> str:
        return f"{_draw.counted(len(self), 'shape')} in {_draw.counted(self.component_count, 'component')}"

    def _repr_svg_(self) -> str | None:
        if self._pointer is None:
            return None
        box, shapes = self._scene()
        return _draw.components(shapes, self.labels(shapes["id"]), box, self._summary())
