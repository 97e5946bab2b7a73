//! Choosing how to follow each batch, from what the last ones were like. No answer depends on it.

use std::sync::atomic::{AtomicBool, Ordering};

use super::demand::Demand;
use crate::grid::{Grid, TYPICAL_TILE};
use crate::memory::is_limited;
use crate::store::{Edits, Store};
use crate::tuning::Tuning;

/// One edit costs about as much as rebuilding this many shapes.
const EDIT_COST: usize = 40;
/// A rebuild's fixed cost, in shapes.
const REBUILD_OVERHEAD: usize = 100;
/// A run of insertions turns to union-find once it is this much longer than a quarter of the scene.
const LEAST_RUN: usize = 64;
/// The forest's part in one edit costs about as much as counting the components over this many shapes.
const FOREST_COST: usize = 600;
/// So many counts cost about as much as making the forest again.
const COUNTS_PER_FOREST: usize = 24;
/// Making the graph by itself costs about as much as making it with so many batches in bulk.
const GRAPHS_PER_REBUILD: u8 = 2;
/// An edit of an ordinary shape makes fewer flows than this, and one flow costs as much as rebuilding a few shapes.
const FEW_FLOWS: usize = 32;
const FLOW_COST: usize = 4;

/// A neighbour list pays for itself in so many frames.
const FRAMES_PER_LIST: usize = 5;

#[derive(Default)]
pub(crate) struct Policy {
    /// For sizes and representatives.
    pub extras: Demand,
    /// Whether the graph has been used since the last batch in bulk.
    graph_used: AtomicBool,
    /// The same for the grid.
    grid_used: AtomicBool,
    /// The frames that the last neighbour list has served, until its end has been noted.
    listed_frames: Option<usize>,
    /// The batches in bulk to let pass before another list is made, and how many that was at first.
    list_wait: [usize; 2],
    /// The batches in bulk since one after which it was; `None` before the first.
    unused_graphs: Option<u8>,
    /// The shapes and tiles at the last load, and the shapes removed or moved since.
    loaded: (usize, usize),
    wear: usize,
    /// The insertions since the last removal or rebuild.
    insertions: usize,
    /// The edits in the present run of long batches, and the short batches since the last long one.
    in_long_batches: usize,
    short_batches: usize,
    /// The components that giants have split off or taken in, under tethers that only sizes wanted.
    flows: usize,
}

impl Policy {
    /// Whether the staged batch changes so much that all should be made again.
    #[inline]
    pub fn is_bulk<const D: usize>(store: &Store<D>) -> bool {
        // A caller may send every shape when few have moved, so real changes are counted, up to the limit.
        let most = (store.len() + REBUILD_OVERHEAD) / EDIT_COST;
        store.has_moved_slots() || store.has_new_space() || store.has_more_changes_than(most)
    }

    #[inline]
    pub fn note_graph_used(&self) {
        // Readers share the line, so it is written only to change it.
        if !self.graph_used.load(Ordering::Relaxed) {
            self.graph_used.store(true, Ordering::Relaxed);
        }
    }

    #[inline]
    pub fn note_grid_used(&self) {
        if !self.grid_used.load(Ordering::Relaxed) {
            self.grid_used.store(true, Ordering::Relaxed);
        }
    }

    /// Notes a batch in bulk that no neighbour list has served, and returns whether to make one. After each that has not
    /// paid for itself, it waits twice as long.
    pub fn favours_list(&mut self) -> bool {
        let [left, whole] = self.list_wait;
        self.list_wait = match self.listed_frames.take() {
            Some(FRAMES_PER_LIST..) => [0; 2],
            Some(_) => [(2 * whole).max(2 * FRAMES_PER_LIST); 2],
            None => [left.saturating_sub(1), whole],
        };
        !std::mem::take(self.grid_used.get_mut()) && self.list_wait[0] == 0
    }

    /// Notes an attempt to make a neighbour list, or a frame that it has served.
    pub fn note_listed(&mut self) {
        *self.listed_frames.get_or_insert(0) += 1;
    }

    /// Notes a batch in bulk, and returns whether to make the graph with it. That stops once those that went unused
    /// have cost as much as making one later would, or at once if the index begins with a frame. Under a memory
    /// limit, the graph must be known to fit.
    pub fn note_bulk(&mut self, is_frame: bool) -> bool {
        let unused = match self.unused_graphs {
            _ if std::mem::take(self.graph_used.get_mut()) => 0,
            Some(unused) => unused.saturating_add(1),
            None if is_frame => GRAPHS_PER_REBUILD,
            None => 0,
        };
        (self.unused_graphs, self.insertions) = (Some(unused), 0);
        unused < GRAPHS_PER_REBUILD || is_limited()
    }

    pub fn note_load<const D: usize>(&mut self, grid: &Grid<D>) {
        (self.loaded, self.wear, self.insertions) = ((grid.store.len(), grid.tiles.bound()), 0, 0);
    }

    #[inline]
    pub fn note_edits(&mut self, edits: &Edits, len: usize) {
        let count = edits.leaving.len() + edits.coming.len();
        (self.wear, *self.graph_used.get_mut()) = (self.wear + edits.leaving.len(), true);
        self.insertions = if edits.leaving.is_empty() { self.insertions + count } else { 0 };
        let is_long = count * FOREST_COST > len + 16 * FOREST_COST;
        self.in_long_batches = if is_long { self.in_long_batches + count } else { 0 };
        self.short_batches = if is_long { 0 } else { self.short_batches + 1 };
    }

    /// Returns whether tethers that are not for tracking have cost as much as a rebuild, which drops them.
    #[inline]
    pub fn note_flows(&mut self, flows: usize, edits: usize, len: usize) -> bool {
        self.flows += flows.saturating_sub(FEW_FLOWS * edits);
        let is_due = self.flows * FLOW_COST > len;
        self.flows = if is_due { 0 } else { self.flows };
        is_due
    }

    /// Under a memory limit, the sets would admit more shapes than the graph could be rebuilt for.
    #[inline]
    pub fn favours_sets(&self, len: usize) -> bool {
        self.insertions > len / 4 + LEAST_RUN && !self.extras.is_wanted() && !is_limited()
    }

    /// Whether long batches have spent as much on the forest as making it again would cost.
    #[inline]
    pub fn favours_counting(&self, len: usize) -> bool {
        self.in_long_batches * FOREST_COST > len * COUNTS_PER_FOREST && !self.extras.is_wanted()
    }

    /// The same for the counts after short batches.
    #[inline]
    pub fn favours_forest(&self) -> bool {
        self.short_batches > COUNTS_PER_FOREST
    }

    /// Whether there are more tiles for each shape than at the last load, by a ratio.
    fn has_thinned<const D: usize>(&self, grid: &Grid<D>, [more, than]: [u128; 2]) -> bool {
        let (len, tiles) = (grid.store.len() as u128, grid.tiles.bound() as u128);
        than * tiles * (self.loaded.0 + TYPICAL_TILE) as u128 > more * (self.loaded.1 + 1) as u128 * len
    }

    /// Tiles split and never merge, so those that frames have kept are made afresh now and then.
    pub fn keeps_tiles<const D: usize>(&self, grid: &Grid<D>) -> bool {
        !grid.store.has_moved_slots()
            && (grid.tiles.bound() <= self.loaded.1 + 1 && 2 * grid.store.len() > self.loaded.0
                || !self.has_thinned(grid, [9, 8]))
    }

    /// Whether a rebuild would take long, and far longer than the staged batch. Under a memory limit there is no room
    /// for a successor.
    #[inline]
    pub fn would_pause<const D: usize>(store: &Store<D>, tuning: &Tuning) -> bool {
        store.len() > tuning.quick_rebuild + EDIT_COST * store.change_count()
            && !store.has_new_space()
            && !is_limited()
    }

    /// Arenas never shrink either, so after many removals a fresh start may be much smaller. Waiting for that
    /// many spreads its cost to a constant for each. A gradual one costs more, and so waits longer.
    #[inline]
    pub fn is_worn<const D: usize>(&self, grid: &Grid<D>, is_gradual: bool) -> bool {
        let paid_from = if is_gradual { 3 * grid.store.len() } else { grid.store.len() / 2 };
        (self.wear > paid_from + 256 && self.has_thinned(grid, [3, 2])) || grid.store.is_wasteful()
    }
}
