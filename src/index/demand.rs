//! Whether something that costs memory and time to keep is still being asked for.

use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub(crate) struct Demand {
    /// The updates since the last review.
    updates: usize,
    /// Whether it was asked for since the last review, and in the period before it.
    asked: AtomicBool,
    asked_before: bool,
}

impl Demand {
    #[inline]
    pub fn note(&self) {
        // Readers share the line, so it is written only to change it.
        if !self.asked.load(Ordering::Relaxed) {
            self.asked.store(true, Ordering::Relaxed);
        }
    }

    pub fn is_wanted(&self) -> bool {
        self.asked_before || self.asked.load(Ordering::Relaxed)
    }

    /// Counts updates to `len` shapes, and says when so many have gone by unasked that they pay for making
    /// it again.
    #[inline]
    pub fn has_lapsed(&mut self, updates: usize, len: usize) -> bool {
        self.updates += updates;
        if self.updates <= len / 128 + 64 {
            return false;
        }
        (self.updates, self.asked_before) = (0, std::mem::take(self.asked.get_mut()));
        !self.asked_before
    }
}
