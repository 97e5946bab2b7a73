//! Staging some of another store's shapes, in the slots that they have there. That needs no table of ids.

use super::{Staged, Store};
use crate::memory::Alloc;

impl<const D: usize> Store<D> {
    /// Whether each id is its own slot.
    pub fn is_dense(&self) -> bool {
        !self.ids.is_sparse()
    }

    /// Whether so many of the shapes would make a dense store with few empty slots.
    pub fn suits_subset(&self, len: usize) -> bool {
        self.is_dense() && 3 * len > self.slot_count()
    }

    /// Stages the shapes in some slots of a dense store, and its space, in place of all that is here.
    pub fn stage_subset(&mut self, all: &Self, slots: &[u32]) -> Alloc {
        let mut new = std::mem::take(&mut self.spare);
        new.overwrite_with_some(&all.columns, slots)?;
        self.staged = if self.is_dense() && self.slot_count() <= new.len() {
            Staged::Overwritten
        } else {
            Staged::Renumbered(std::mem::take(&mut self.ids))
        };
        self.old_space = (self.space != all.space).then(|| std::mem::replace(&mut self.space, all.space));
        (self.spare, self.len) = (std::mem::replace(&mut self.columns, new), slots.len());
        Ok(())
    }
}
