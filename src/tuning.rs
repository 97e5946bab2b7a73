//! The thresholds that choose between methods. No answer depends on them.

use crate::parallel::MOST_THREADS;

/// A structure takes these when it is made. Tests can set smaller ones, so that small scenes reach
/// every method.
#[derive(Debug)]
pub struct Tuning {
    /// Fewer shapes than this to a thread would not pay for starting it.
    pub(crate) shapes_per_thread: usize,
    /// A frame with this many rows that is labelled once is cut into slabs.
    pub(crate) least_for_slabs: usize,
    /// Slabs are too thin if they would add more copies than this to every 100 rows.
    pub(crate) most_copies: usize,
    /// Rebuilding this many shapes takes a millisecond or two, which is no pause.
    pub(crate) quick_rebuild: usize,
    /// With fewer shapes, all that a neighbour list reads stays in cache without blocks.
    pub(crate) least_for_blocks: usize,
    /// What a neighbour list reads of the shapes of so many tiles stays in cache. It is a power of two.
    pub(crate) tiles_per_block: usize,
    /// The tiles of so many shapes that move stay in cache until those are linked again.
    pub(crate) moves_in_cache: usize,
    /// A shape is a giant if it holds this many tiles. If it holds any, those that lie over it count too.
    pub(crate) giant_tiles: usize,
    /// So is one that holds a newcomer when its piece has this many edges.
    pub(crate) giant_degree: usize,
    /// A tile lists its edges by witness once a piece with this many loses a shape.
    pub(crate) busy_degree: usize,
    /// Up to this many giants and crowds of them are quicker to scan than to find in the grid.
    pub(crate) few_giants: usize,
    /// The steps in adding up what giants hold that take as long, for each piece, as making tethers.
    pub(crate) steps_per_tether: usize,
    /// A node of a tether tree sorts its children into at most 2^this cells.
    pub(crate) tether_halvings: usize,
    /// Two crowds keep a matching if both have this many members.
    pub(crate) large_crowd: usize,
    /// A matching keeps one pair for every so many members that it has not ruled out.
    pub(crate) members_per_pair: usize,
    /// The steps of a crowd's search that take about as long as hiding a member.
    pub(crate) steps_per_hiding: usize,
    /// The rising ranks at which the graph joins components, below its top one.
    pub(crate) tiers: [u8; 3],
    /// A search of the graph with fewer steps a side lowers no edge, so most of the forest stays flat.
    pub(crate) short_search: usize,
    /// The same where the forest has depth already, since searches there tend to come again.
    pub(crate) short_search_among_clusters: usize,
}

impl Tuning {
    /// What users get.
    pub const SHIPPED: Self = Self {
        shapes_per_thread: 1 << 15,
        least_for_slabs: 1 << 22,
        most_copies: 10,
        quick_rebuild: 1 << 14,
        least_for_blocks: 1 << 19,
        tiles_per_block: 512,
        moves_in_cache: 16,
        giant_tiles: 128,
        giant_degree: 1024,
        busy_degree: 256,
        few_giants: 96,
        steps_per_tether: 32,
        tether_halvings: 4,
        large_crowd: 160,
        members_per_pair: 64,
        steps_per_hiding: 400,
        tiers: [12, 16, 20],
        short_search: 16,
        short_search_among_clusters: 2,
    };

    /// For scenes small enough to check against a slow oracle.
    #[cfg(feature = "__testing")]
    pub const SMALL: Self = Self {
        shapes_per_thread: 128,
        least_for_slabs: 100,
        most_copies: 300,
        quick_rebuild: 16,
        least_for_blocks: 0,
        tiles_per_block: 2,
        moves_in_cache: 2,
        giant_tiles: 8,
        giant_degree: 64,
        busy_degree: 16,
        few_giants: 4,
        steps_per_tether: 1,
        tether_halvings: 2,
        large_crowd: 72,
        members_per_pair: 16,
        steps_per_hiding: 48,
        tiers: [3, 5, 8],
        short_search: 3,
        short_search_among_clusters: 2,
    };

    /// For a structure that this thread is making.
    pub(crate) fn current() -> &'static Self {
        #[cfg(feature = "__testing")]
        return CHOSEN.get();
        #[cfg(not(feature = "__testing"))]
        &Self::SHIPPED
    }

    /// How many of the allowed threads to use on this many shapes.
    pub(crate) fn threads_for(&self, allowed: u32, shapes: usize) -> usize {
        (allowed as usize).min(shapes / self.shapes_per_thread).clamp(1, MOST_THREADS)
    }
}

#[cfg(feature = "__testing")]
thread_local! {
    pub(crate) static CHOSEN: std::cell::Cell<&'static Tuning> = const { std::cell::Cell::new(&Tuning::SHIPPED) };
}
