//! The size of a part, and the slot that names it.

use crate::graph::Summary;
use crate::grid::{Grid, size_class};
use crate::proxy::pieces::{Piece, Pieces};

/// Which shape represents a part.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Representative {
    /// That of least slot. It depends on the store alone.
    Least,
    /// Its giant of highest size class, if it has any giant.
    Largest,
}

/// The slot of a part's representative.
#[inline]
pub(crate) fn representative(summary: Summary) -> u32 {
    summary.key as u32
}

/// The size class of a representative that was chosen for being a giant; otherwise 0.
#[inline]
pub(crate) fn giant_class(summary: Summary) -> u32 {
    !(summary.key >> 32) as u32
}

/// Higher classes, and then lesser slots, come first.
#[inline]
fn key(class: u32, slot: u32) -> u64 {
    u64::from(!class) << 32 | u64::from(slot)
}

/// Of one piece alone.
pub(super) fn of_piece<const D: usize>(
    grid: &Grid<D>,
    pieces: &Pieces,
    piece: Piece,
    choice: Representative,
) -> Summary {
    let (tile, lanes) = (&grid.tiles[piece.tile()], pieces.lanes(grid, piece));
    let giants = if choice == Representative::Largest { pieces.giant_lanes(piece.tile()) } else { 0 };
    let giant_key = |slot| key(size_class(grid.store.given(slot).r, grid.space()), slot);
    if let Some(crowd) = grid.tiles.crowd(piece.tile()) {
        let key = if giants == 0 { key(0, crowd.least_slot()) } else { giant_key(crowd.least_slot()) };
        return Summary { weight: crowd.len() as u32, key };
    }
    let least = key(0, tile.slots(lanes).fold(u32::MAX, u32::min));
    Summary {
        weight: lanes.count_ones(),
        key: tile.slots(lanes & giants).map(giant_key).fold(least, u64::min),
    }
}
