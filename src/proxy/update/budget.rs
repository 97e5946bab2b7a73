//! Telling, from the work that a batch's first edits have taken, that a rebuild would be cheaper than the rest.

/// A rebuild takes about one step for each shape, and this many more.
const REBUILD_STEPS: usize = 4096;
/// The share of a rebuild that is spent before the rest is judged by it.
const TRIAL: usize = 8;

/// A step is a search of one tile, or a look at one edge.
pub(super) struct Budget {
    rebuild: usize,
    /// The graph's steps before the batch, and the searches since.
    start: usize,
    pub searches: usize,
    pub done: usize,
    edits: usize,
}

impl Budget {
    #[inline]
    pub fn new(shapes: usize, edits: usize, graph_steps: usize) -> Self {
        Self { rebuild: shapes + REBUILD_STEPS, start: graph_steps, searches: 0, done: 0, edits }
    }

    #[inline]
    pub fn allows_more(&self, graph_steps: usize) -> bool {
        let (spent, left) = (graph_steps - self.start + self.searches, self.edits - self.done);
        spent * TRIAL < self.rebuild || self.done < TRIAL || spent / self.done * left < self.rebuild
    }
}
