"""What the structures that serve every space share: the way from a caller's points to the library's.

Mostly that is no way at all. On the globe, points with a CRS are converted to degrees on one datum. In a cell
that had to be rotated, they are rotated with it.
"""

from __future__ import annotations

import os
import threading
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi, _box, _cell, _degrees, _ellipsoid, _frame, _inputs
from ._box import Box, Box3, BoxLike
from ._cell import Rotation
from ._ellipsoid import Ellipsoid
from ._errors import UnsupportedError
from ._handle import Handle, Option, Records
from ._inputs import Centres, IdsLike, Points, PointsLike, Rows
from ._options import options, space_of
from ._shapes import Kind, KindLike, kind_code
from ._space import GLOBE, VOLUME, Space, SpaceName

_settling = threading.RLock()


def _unlock_in_child() -> None:
    global _settling
    _settling = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_unlock_in_child)


def _rotated(centres: Centres, kinds: ArrayLike, rotation: Rotation | None) -> Centres:
    if rotation is not None and np.any(np.equal(kinds, Kind.SQUARE)):
        raise UnsupportedError("cubes would not stay aligned in a cell that must be rotated")
    return _cell.rotated(centres, rotation)


def one_frame(
    xy: PointsLike, r: ArrayLike, ids: IdsLike | None, kind: KindLike, settings: dict[str, Any]
) -> tuple[_abi.Options, Rows]:
    """The options and the rows for a call that keeps nothing."""
    space = space_of(settings)
    rows = _inputs.rows(xy, r, ids, space, narrow=True)
    if space is GLOBE and rows.points.crs is not None:
        datum = _degrees.geographic(rows.points.crs)
        settings = {**settings, "ellipsoid": settings.get("ellipsoid") or _ellipsoid.read(datum)}
        rows = rows.at(_degrees.on_datum(*rows.points, datum))
    rotation = _box.rotation_of(settings.get("box"))
    return options(settings), rows.at(_rotated(rows.points.centres, kind_code(kind, space), rotation))


class Spatial(Handle):
    """A handle in any space. Where a structure is also a ShapeSet, this comes first among its bases."""

    # That of the present box.
    _rotation: Rotation | None = None
    # On the globe, the CRS that points are converted to, as text. The first of them settle it.
    _datum: str | None = None

    def _create(self, settings: dict[str, Any], *arguments: Any) -> None:
        super()._create(settings, *arguments)
        self._arguments, self._rotation = arguments, _box.rotation_of(settings.get("box"))

    @property
    def _space(self) -> Space:
        return space_of(self._settings)

    def _either(self, planar: str, twin: str) -> str:
        """The one for this space, of a C function that carries coordinates and its twin."""
        return twin if self._space is VOLUME else planar

    @Option
    def space(self) -> SpaceName:
        """The space that the shapes are in: "plane", "volume" or "globe"."""
        return self._space.name

    @Option
    def ellipsoid(self) -> Ellipsoid | None:
        """On the globe, its equatorial radius and its flattening."""
        return self._present_ellipsoid() if self._space is GLOBE else None

    def _present_ellipsoid(self) -> Ellipsoid:
        return self._settings["ellipsoid"] or _ellipsoid.WGS_84

    def _placed(self, points: Points, kinds: ArrayLike) -> Centres:
        """The centres as the library takes them. Every batch passes through here or _settle."""
        if self._space is not GLOBE:
            return _rotated(points.centres, kinds, self._rotation)
        self._settle(points.crs)
        if points.crs is None:
            return points.centres
        return _degrees.on_datum(*points, _degrees.geographic(self._datum))

    def _settle(self, crs: Any = None) -> None:
        """Unless the caller chose an ellipsoid, the first batch does: its CRS's, or else WGS 84."""
        if self._space is not GLOBE or self._datum is not None:
            return
        datum = None if crs is None else _degrees.geographic(crs)
        text = None if datum is None else datum.to_wkt()
        with _settling:
            if self._datum is not None:
                return
            if self._settings["ellipsoid"] is not None:
                self._datum = text
            elif datum is None:
                self._datum = _degrees.WGS_84
            else:
                # The handle has had no batch, so a new one loses nothing. A closed one stays closed.
                self._live()
                self._create({**self._settings, "ellipsoid": _ellipsoid.read(datum)}, *self._arguments)
                self._datum = text

    def _as_given(self, records: Records) -> Records:
        """Shapes from the library, back in the caller's axes."""
        if self._rotation is not None:
            centres = _cell.rotated_back(tuple(records[axis] for axis in "xyz"), self._rotation)
            records["x"], records["y"], records["z"] = centres
        return records

    def _read_frame(
        self,
        xy: PointsLike,
        r: ArrayLike,
        ids: IdsLike | None,
        kind: KindLike,
        box: BoxLike,
        keep_others: bool = False,
    ) -> tuple[Rows, Box | Box3 | None, Rotation | None]:
        """The rows and the box as the library takes them, and the rotation that holds once it has."""
        rows, box = _inputs.rows(xy, r, ids, self._space, narrow=True), _box.read(box, self._space)
        kind = kind_code(kind, self._space)
        rotation = self._rotation if box is None else _box.rotation_of(box)
        if rotation == self._rotation:
            rows = rows.at(self._placed(rows.points, kind))
        elif keep_others:
            raise UnsupportedError(
                "a cell that is rotated differently needs a whole frame, without keep_others"
            )
        else:
            rows = rows.at(_rotated(rows.points.centres, kind, rotation))
        return rows, box, rotation

    def _put_frame(
        self,
        xy: PointsLike,
        r: ArrayLike,
        ids: IdsLike | None,
        kind: KindLike,
        box: BoxLike,
        keep_others: bool,
    ) -> NDArray[np.int32]:
        rows, box, rotation = self._read_frame(xy, r, ids, kind, box, keep_others)
        labels = _frame.label(partial(self._call, "put_frame"), rows, kind, box, keep_others)
        if box is not None:
            self._rotation = rotation
        return labels
