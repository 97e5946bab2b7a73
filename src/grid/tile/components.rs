//! The components of one tile's shapes.

use super::{Tile, quantised};
use crate::grid::kernel::Rows;
use crate::grid::lanes::{LANES, first_lane, lane_bound, lanes};
use crate::store::Store;
use crate::work;

/// In a tile little wider than its shapes, a few of them usually touch all the rest.
#[inline]
fn is_plainly_one<const D: usize>(store: &Store<D>, tile: &Tile<D>) -> bool {
    const TRIES: usize = 4;
    if tile.bounds.longest_side() > 5.0 * tile.largest_r() + 1.5 * store.space.gap {
        return false;
    }
    let (mut reached, mut fresh) = (tile.used & tile.used.wrapping_neg(), tile.used);
    for _ in 0..TRIES {
        let Some(lane) = first_lane(fresh) else { break };
        fresh = tile.neighbours(store, lane, tile.used & !reached);
        reached |= fresh;
    }
    reached == tile.used
}

/// Numbers the components of a tile's lanes from 0, and returns how many there are. The rows are scratch.
#[inline]
pub(crate) fn number_components<const D: usize>(
    store: &Store<D>,
    tile: &Tile<D>,
    (numbers, rows): (&mut [u8; LANES], &mut Rows),
) -> usize {
    if is_plainly_one(store, tile) {
        *numbers = [0; LANES];
        return 1;
    }
    work::count(lane_bound(tile.used));
    let doubtful = quantised::rows_within(&store.space, tile, rows).unwrap_or(u64::MAX);
    for lane in lanes(doubtful & tile.used) {
        rows[lane] = tile.neighbours(store, lane, tile.used & !(1 << lane));
    }
    tile.kernel.number(rows, tile.used, numbers)
}
