//! Telling, from the work that a batch's last few edits have taken, that a rebuild would be cheaper than the rest.

/// A rebuild takes about one step for each shape, and this many more.
const REBUILD_STEPS: usize = 4096;
/// The rest is judged each time this share of a rebuild has been spent, on at least this many edits.
const TRIAL: usize = 8;

/// A step is a search of one tile, or a change to one edge.
pub(super) struct Budget {
    rebuild: usize,
    /// The graph's steps when the rest was last judged, and the searches and edits since.
    start: usize,
    pub searches: usize,
    pub done: usize,
    /// The edits that were left then.
    edits: usize,
}

impl Budget {
    #[inline]
    pub fn new(shapes: usize, edits: usize, graph_steps: usize) -> Self {
        Self { rebuild: shapes + REBUILD_STEPS, start: graph_steps, searches: 0, done: 0, edits }
    }

    #[inline]
    pub fn allows_more(&mut self, graph_steps: usize) -> bool {
        let (spent, done) = (graph_steps - self.start + self.searches, self.done);
        if !self.is_trial(done, || spent) {
            return true;
        }
        // Otherwise many cheap edits would hide some dear ones that follow.
        *self = Self { start: graph_steps, searches: 0, done: 0, edits: self.edits - done, ..*self };
        self.covers_rest(spent / done)
    }

    /// The same judgement, of the next few edits by the steps that they are expected to take.
    #[inline]
    pub fn would_allow(&self, edits: usize, steps: impl Fn() -> usize) -> bool {
        !self.is_trial(edits, &steps) || self.covers_rest(steps() / edits)
    }

    /// Whether so many edits, with their steps, are enough to judge by.
    #[inline]
    fn is_trial(&self, edits: usize, steps: impl FnOnce() -> usize) -> bool {
        edits >= TRIAL && steps() * TRIAL >= self.rebuild
    }

    #[inline]
    fn covers_rest(&self, steps_per_edit: usize) -> bool {
        steps_per_edit * (self.edits - self.done) < self.rebuild
    }
}
