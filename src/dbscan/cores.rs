//! Batches for the index of cores, read in place from the store of all shapes.

use super::density::Density;
use crate::error::Result;
use crate::grid::Grid;
use crate::memory::{Alloc, Arena};
use crate::store::{Batch, Change, Op, Store};

/// Marks a slot whose shape is to be removed. No slot has this bit.
const LEAVES: u32 = 1 << 31;

pub(super) struct CoreBatch<'a, const D: usize> {
    store: &'a Store<D>,
    slots: Arena<u32>,
}

impl<'a, const D: usize> CoreBatch<'a, D> {
    /// Puts every core.
    pub fn all(density: &'a Density<D>) -> Alloc<Self> {
        Ok(Self { store: density.store(), slots: density.cores()? })
    }

    /// Stages [`Self::all`] in place of the old cores.
    pub fn stage_alone(self, cores: &mut Store<D>, threads: usize) -> Result<()> {
        if self.store.suits_subset(self.slots.len()) {
            Ok(cores.stage_subset(self.store, &self.slots)?)
        } else {
            cores.stage_frame(&self, (Some(self.store.space), false), threads)
        }
    }

    /// Brings the store of cores up to date with some changes, and with the shapes that they may have made or unmade.
    pub fn of_edits(
        (density, cores): (&'a Density<D>, &Grid<D>),
        changes: &[Change<D>],
        crossed: &[u32],
    ) -> Alloc<Self> {
        let (store, mut slots) = (density.store(), Arena::default());
        for &slot in crossed {
            store.prefetch(slot);
            density.grid.tiles.prefetch_place(slot);
            cores.prefetch_id(store.id(slot));
        }
        let changed = changes.iter().map(|change| (change.slot, true));
        for (slot, has_changed) in changed.chain(crossed.iter().map(|&slot| (slot, false))) {
            let was_core = cores.store.slot(store.id(slot)).is_ok();
            match store.is_present(slot) && density.is_core(slot) {
                true if has_changed || !was_core => slots.push(slot)?,
                false if was_core => slots.push(slot | LEAVES)?,
                _ => {}
            }
        }
        slots.sort_unstable();
        slots.dedup_by(|a, b| a == b);
        Ok(Self { store, slots })
    }
}

impl<const D: usize> Batch<D> for CoreBatch<'_, D> {
    fn len(&self) -> usize {
        self.slots.len()
    }

    #[inline(always)]
    fn id(&self, position: usize) -> u64 {
        self.store.id(self.slots[position] & !LEAVES)
    }

    #[inline(always)]
    fn op(&self, position: usize) -> Result<Op<D>> {
        let slot = self.slots[position];
        Ok(if slot & LEAVES == 0 { Op::Put(self.store.given(slot)) } else { Op::Remove })
    }
}
