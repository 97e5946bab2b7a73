//! The components of a graph on a tile's lanes.

use std::hint::select_unpredictable;

use super::Rows;
use super::vector::Vector;
use crate::grid::lanes::LANES;

/// One flood after another, in a single loop with no branch to mispredict. Each step waits for the last,
/// so it takes two lanes at once.
#[inline(always)]
pub(super) fn number<V: Vector>(rows: &Rows, used: u64, numbers: &mut [u8; LANES]) -> usize {
    // For each component, its lanes and those of all later ones.
    let (mut starts, mut count) = ([0; LANES], 0);
    let (mut unseen, mut frontier) = (used, 0u64);
    while unseen != 0 {
        starts[count % LANES] = unseen;
        count += usize::from(frontier == 0);
        let pool = select_unpredictable(frontier == 0, unseen & unseen.wrapping_neg(), frontier);
        let (first, last) =
            (pool.trailing_zeros() as usize % LANES, (63 ^ pool.leading_zeros() as usize) % LANES);
        let found = (rows[first] | rows[last]) & (unseen & !pool);
        unseen &= !(pool | found);
        frontier = pool & pool.wrapping_sub(1) & !(1 << last) | found;
    }
    V::count_masks(&starts[..count.min(LANES)], numbers);
    count
}
