"""Turns a crystal's cell until its first vector lies along x and its second in the plane of x and y."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidArgumentError

# An orthogonal matrix, by rows. Tuples keep a box hashable.
Rotation: TypeAlias = tuple[tuple[float, ...], ...]


def triangular(cell: NDArray[np.float64]) -> tuple[NDArray[np.float64], Rotation | None]:
    """The same lattice, lower triangular with no negative period, and the rotation if that needed one."""
    is_open = ~cell.any(axis=1)
    if not np.isfinite(cell).all() or np.linalg.matrix_rank(cell) < 3 - is_open.sum():
        raise InvalidArgumentError(
            f"the vectors of a cell must be finite and independent, not {cell.tolist()}"
        )
    if not np.triu(cell, 1).any() and (is_open | (np.diag(cell) != 0)).all():
        # A vector and its opposite make the same lattice, exactly. Adding 0 clears the sign of a zero.
        return cell * np.sign(np.diag(cell))[:, None] + 0.0, None

    whole = cell.copy()
    # Open directions stand at right angles to the others.
    whole[is_open] = np.linalg.svd(cell)[2][3 - is_open.sum() :]
    rotation, upper = np.linalg.qr(whole.T)
    signs = np.sign(np.diag(upper))
    lower = upper.T * signs + 0.0
    lower[is_open] = lower[:, is_open] = 0
    return lower, tuple(map(tuple, (rotation * signs).tolist()))


def rotated(centres: tuple[Any, ...], rotation: Rotation | None) -> tuple[Any, ...]:
    """Numbers or columns alike. A matrix product might round one point differently from call to call."""
    if rotation is None:
        return centres
    x, y, z = (np.asarray(column, np.float64) for column in centres)
    # The library refuses what is not finite.
    with np.errstate(all="ignore"):
        return tuple(x * a + y * b + z * c for a, b, c in zip(*rotation, strict=True))


def rotated_back(centres: tuple[Any, ...], rotation: Rotation) -> tuple[Any, ...]:
    return rotated(centres, tuple(zip(*rotation, strict=True)))
