//! From the caller's ids to slots and back. While ids are dense, an id is its own slot.

use crate::memory::{Alloc, Buf, Map, NONE};

/// Ids this small are always dense.
pub(super) const SLACK: usize = 256;

#[derive(Default)]
pub(super) struct Ids(Option<Sparse>);

struct Sparse {
    slots: Map<u64, u32>,
    /// A bound slot's id, or the free slot after a free one.
    ids: Buf<u64>,
    first_free: u32,
}

impl Ids {
    pub fn is_sparse(&self) -> bool {
        self.0.is_some()
    }

    /// The slot that holds the id if anything does.
    #[inline]
    pub fn slot(&self, id: u64) -> Option<u32> {
        match &self.0 {
            None => u32::try_from(id).ok(),
            Some(sparse) => sparse.slots.get(&id).copied(),
        }
    }

    #[inline]
    pub fn id(&self, slot: u32) -> u64 {
        self.0.as_ref().map_or(slot.into(), |sparse| sparse.ids[slot as usize])
    }

    /// Whether the id can have a slot as things are, in a store about to hold `expected` shapes.
    #[inline]
    pub fn admits(&self, id: u64, slot_count: usize, expected: usize) -> bool {
        self.0.is_some() || id < (2 * expected + SLACK).max(slot_count) as u64
    }

    /// Moves to a hash table. No shape changes its slot, and the slots that are not `bound` become free.
    #[cold]
    pub fn make_sparse(&mut self, slot_count: usize, bound: impl Fn(usize) -> bool) -> Alloc {
        let mut sparse =
            Sparse { slots: Map::new(), ids: Buf::collect(0..slot_count as u64)?, first_free: NONE };
        for slot in (0..slot_count).rev() {
            if bound(slot) {
                sparse.slots.insert(slot as u64, slot as u32)?;
            } else {
                sparse.ids[slot] = std::mem::replace(&mut sparse.first_free, slot as u32).into();
            }
        }
        self.0 = Some(sparse);
        Ok(())
    }

    /// The slot that an unbound, admitted id would get.
    #[inline]
    pub fn next_slot(&self, id: u64, slot_count: usize) -> u32 {
        self.0.as_ref().map_or(id as u32, |sparse| sparse.first_free.min(slot_count as u32))
    }

    #[inline]
    pub fn bind(&mut self, id: u64, slot: u32) -> Alloc {
        let Some(sparse) = &mut self.0 else { return Ok(()) };
        sparse.slots.reserve(1)?;
        match sparse.ids.get_mut(slot as usize) {
            Some(entry) => sparse.first_free = std::mem::replace(entry, id) as u32,
            None => sparse.ids.push(id)?,
        }
        sparse.slots.insert(id, slot).map(drop)
    }

    pub fn release(&mut self, slot: u32) {
        if let Some(sparse) = &mut self.0 {
            let id = std::mem::replace(&mut sparse.ids[slot as usize], sparse.first_free.into());
            sparse.slots.remove(&id);
            sparse.first_free = slot;
        }
    }

    /// Forgets the slots from `slot_count` on, which must all be bound.
    pub fn truncate(&mut self, slot_count: usize) {
        if let Some(sparse) = &mut self.0 {
            for id in &sparse.ids[slot_count..] {
                sparse.slots.remove(id);
            }
            sparse.ids.truncate(slot_count);
        }
    }
}
