//! The components of a tile's own shapes.

use super::{Probes, Target, Tile};
use crate::grid::kernel::{Adjacency, Kernel};
use crate::lanes::{LANES, first_lane, lane_bound, lanes};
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

/// So many tiles take each step together, so that their waits overlap.
const AT_ONCE: usize = 8;

/// The working memory for that.
struct Graphs<const D: usize> {
    targets: [Target<D>; AT_ONCE],
    rows: [Adjacency; AT_ONCE],
    /// The lanes of each graph; none if its tile is plainly one component, or empty.
    used: [u64; AT_ONCE],
}

impl<const D: usize> Graphs<D> {
    const EMPTY: Self =
        Self { targets: [Target::EMPTY; AT_ONCE], rows: [Adjacency::EMPTY; AT_ONCE], used: [0; AT_ONCE] };

    /// Finds which lanes touch in each of some tiles, and asks for the `later` ones.
    #[inline(always)]
    fn find(&mut self, (kernel, store): (Kernel, &Store<D>), tiles: &[Tile<D>], later: &[Tile<D>]) {
        let Self { targets, rows, used } = self;
        let (tiles, mut doubtful) = (&tiles[..tiles.len().min(AT_ONCE)], [0; AT_ONCE]);
        *used = [0; AT_ONCE];
        for (index, tile) in tiles.iter().enumerate() {
            targets[index].fit(&store.space, tile, Probes::Own);
            used[index] = if tile.used == 0 || is_plainly_one(store, tile) { 0 } else { tile.used };
        }
        for (target, tile) in targets.iter_mut().zip(tiles) {
            target.copy(kernel, tile);
        }
        for index in 0..tiles.len() {
            later.get(index).inspect(|later| later.prefetch_lanes(store));
            work::count(lane_bound(used[index]));
            doubtful[index] = targets[index].rows_within(kernel, used[index], rows[index].rows_mut());
        }
        for (index, tile) in tiles.iter().enumerate() {
            for lane in lanes(doubtful[index] & used[index]) {
                rows[index].rows_mut()[lane] = tile.neighbours(store, lane, tile.used & !(1 << lane));
            }
        }
    }
}

/// Visits each tile's position, with the number of each lane's component, counting from 0, and how many there are. A
/// crowd is one.
#[inline(always)]
pub(crate) fn number_components<const D: usize>(
    store: &Store<D>,
    tiles: &[Tile<D>],
    mut visit: impl FnMut(usize, &[u8; LANES], usize),
) {
    let Some(first) = tiles.first() else { return };
    let (mut graphs, mut numbers, mut counts) = (Graphs::EMPTY, [[0; LANES]; 2], [0; 2]);
    first.kernel.inlined(
        #[inline(always)]
        |kernel| {
            for (position, tile) in tiles.iter().enumerate() {
                let (index, side) = (position % AT_ONCE, position % 2);
                if index == 0 {
                    let later = tiles.get(position + AT_ONCE..).unwrap_or_default();
                    graphs.find((kernel, store), &tiles[position..], later);
                }
                if side == 0 {
                    let (rows, used) =
                        (&graphs.rows.as_chunks().0[index / 2], graphs.used.as_chunks().0[index / 2]);
                    counts = if used == [0; 2] { [0; 2] } else { kernel.number(rows, used, &mut numbers) };
                }
                match counts[side] {
                    0 => visit(position, &[0; LANES], usize::from(!tile.is_empty())),
                    count => visit(position, &numbers[side], count),
                }
            }
        },
    );
}
