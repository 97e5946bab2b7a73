//! The components of one tile's shapes.

use super::{Tile, quantised};
use crate::grid::lanes::{LANES, lane_bound, lanes};
use crate::store::Store;
use crate::work;

/// Numbers the components of a tile's lanes from 0, and returns how many there are.
#[inline]
pub(crate) fn number_components<const D: usize>(
    store: &Store<D>,
    tile: &Tile<D>,
    numbers: &mut [u8; LANES],
) -> usize {
    work::count(lane_bound(tile.used));
    let mut rows = [0; LANES];
    let doubtful = quantised::rows_within(&store.space, tile, &mut rows).unwrap_or(u64::MAX);
    for lane in lanes(doubtful & tile.used) {
        rows[lane] = tile.neighbours(store, lane, tile.used & !(1 << lane));
    }
    tile.kernel.number(&rows, tile.used, numbers)
}
