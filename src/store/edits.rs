//! A staged batch as single edits. A shape that moves both leaves and comes.

use super::{AHEAD, Change, Store};
use crate::memory::{Alloc, Buf};

#[derive(Default)]
pub(crate) struct Edits {
    pub leaving: Buf<u32>,
    pub coming: Buf<u32>,
}

impl Edits {
    /// Replaces the lists with the slots of the store's changes.
    #[inline]
    pub fn list<const D: usize>(&mut self, store: &Store<D>) -> Alloc {
        self.leaving.clear();
        self.coming.clear();
        let mut later = store.log.iter().skip(2 * AHEAD);
        store.changes().try_for_each(|Change { slot, before, after }| {
            later.next().inspect(|later| store.prefetch(later.0));
            if before.is_some() {
                self.leaving.push(slot)?;
            }
            if after.is_some() { self.coming.push(slot) } else { Ok(()) }
        })
    }
}
