"""Revealing the targets that have lost their last guard."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ._batch import ShapeSet
from ._box import BoxLike, Period
from ._draw import counted
from ._ellipsoid import EllipsoidLike
from ._handle import Ids, Records
from ._inputs import Centres, Id, Points, whole
from ._options import settings
from ._space import Space, SpaceName
from ._spatial import Spatial


class _Side(ShapeSet):
    def __init__(self, reveal: Reveal, apply: str, count: str) -> None:
        self._reveal, self._apply, self._count = reveal, apply, count

    def __len__(self) -> int:
        return self._reveal._size(self._count)

    @property
    def _space(self) -> Space:
        return self._reveal._space

    def _placed(self, points: Points, kinds: ArrayLike) -> Centres:
        return self._reveal._placed(points, kinds)

    def _submit(self, records: Records) -> None:
        self._reveal._call(self._apply, records.ctypes, len(records))


class Reveal(Spatial):
    """Changing sets of guards and targets, which reports the targets that no guard touches any more.

    The options are those of Index. An update costs a search, typically O(log n), and a guard's costs
    another for each target that loses or gains it.

    >>> reveal = Reveal()
    >>> reveal.guards.insert([(0, 0), (9, 0)], r=2)
    >>> reveal.targets.insert([(1, 0), (8, 0)], r=0, ids=[70, 71])
    >>> reveal.guards.remove(1)
    >>> reveal.poll().tolist()
    [71]
    """

    _PREFIX = "reveal"

    def __init__(
        self,
        *,
        gap: float = 0.0,
        period: Period = None,
        box: BoxLike = None,
        space: SpaceName = "plane",
        ellipsoid: EllipsoidLike = None,
        seed: int = 0,
        memory_limit: int | None = None,
    ) -> None:
        where = {"period": period, "box": box, "space": space, "ellipsoid": ellipsoid}
        self._create(settings(gap=gap, **where, seed=seed, memory_limit=memory_limit))

    @property
    def guards(self) -> ShapeSet:
        """The guards, to change or to count."""
        return _Side(self, self._either("apply_guards", "apply_guards3"), "guard_count")

    @property
    def targets(self) -> ShapeSet:
        """The targets, whose ids are separate from the guards'."""
        return _Side(self, self._either("apply_targets", "apply_targets3"), "target_count")

    def poll(self) -> Ids:
        """Takes the k targets that touch no guard and, at the last poll, touched one or were absent.

        They ascend by id. O(k log k) amortised.
        """
        return self._list(np.uint64, "poll")

    def poll_covered(self) -> Ids:
        """Takes the k targets that poll has reported and that touch a guard again. O(k log k)."""
        return self._list(np.uint64, "poll_covered")

    def guard_of(self, target: Id) -> int | None:
        """A guard that touches the target, or None. O(1) expected."""
        return self._maybe_id("guard_of", whole(target, "target"))

    @property
    def bare_count(self) -> int:
        """The number of targets that touch no guard, reported or not. O(1)."""
        return self._size("bare_count")

    @property
    def memory_used(self) -> int:
        """The bytes held, as counted against memory_limit. O(1)."""
        return self._size("memory_used")

    def _summary(self) -> str:
        return f"{counted(len(self.guards), 'guard')}, {counted(len(self.targets), 'target')}"
