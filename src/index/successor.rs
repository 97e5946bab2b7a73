//! Giving memory back without a pause, by global rebuilding (Overmars 1983).
//!
//! Arenas never shrink and tiles never merge. So a worn engine goes on answering while each update copies a few of
//! its shapes to a fresh one, which takes over once it has them all.
//!
//! Invariant: the fresh engine has exactly the shapes in the old slots before `next`.

use super::engine::Engine;
use crate::error::Result;
use crate::memory::Buf;
use crate::store::{Batch, Op, Store};

/// The shapes that each update copies, and the most slots that it looks through for them.
const PACE: usize = 16;
const MOST_SLOTS: usize = 16 * PACE;

pub(super) struct Successor<const D: usize> {
    pub engine: Engine<D>,
    next: usize,
    batch: Buf<(u64, Op<D>)>,
}

impl<const D: usize> Successor<D> {
    pub fn new(old: &Engine<D>) -> Self {
        Self { engine: old.over(Store::new(*old.grid.space())), next: 0, batch: Buf::new() }
    }

    /// Follows the old engine's staged batch, which has kept the slots, and copies some more. Returns whether it now has
    /// them all.
    pub fn follow(&mut self, old: &Engine<D>) -> Result<bool> {
        let store = &old.grid.store;
        let farthest = store.slot_count().min(self.next + MOST_SLOTS * store.change_count());
        let mut present = (self.next..farthest).filter(|&slot| store.is_present(slot as u32));
        let end = present.nth(PACE * store.change_count()).unwrap_or(farthest);
        let changed = store.changes().map(|change| change.slot).filter(|&slot| (slot as usize) < self.next);
        let copied = (self.next as u32..end as u32).filter(|&slot| store.is_present(slot));
        let op = |slot| if store.is_present(slot) { Op::Put(store.given(slot)) } else { Op::Remove };
        self.batch.clear();
        self.batch.extend(changed.chain(copied).map(|slot| (store.id(slot), op(slot))))?;
        self.engine.grid.store.stage(&*self.batch, 1)?;
        self.engine.keep_up_with(old)?;
        self.next = end;
        Ok(end == store.slot_count())
    }
}

impl<const D: usize> Batch<D> for [(u64, Op<D>)] {
    fn len(&self) -> usize {
        self.len()
    }

    fn id(&self, position: usize) -> u64 {
        self[position].0
    }

    fn op(&self, position: usize) -> Result<Op<D>> {
        Ok(self[position].1)
    }
}
