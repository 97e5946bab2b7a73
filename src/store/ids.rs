//! From the caller's ids to slots and back. While ids are dense, an id is its own slot.

use crate::memory::{Alloc, Arena, NONE, SlotTable, prefetch};

/// Ids this small are always dense.
pub(super) const SLACK: usize = 256;

#[derive(Default)]
pub(super) struct Ids(Option<Sparse>);

struct Sparse {
    slots: SlotTable,
    /// A bound slot's id, or the free slot after a free one.
    ids: Arena<u64>,
    first_free: u32,
}

impl Ids {
    /// Gives each id its position as its slot. The inner error is the first position whose id came before.
    pub fn listed(ids: Arena<u64>) -> Alloc<Result<Self, usize>> {
        if ids.iter().zip(0..).all(|(&id, slot)| id == slot) {
            return Ok(Ok(Self(None)));
        }
        Ok(SlotTable::of(&ids)?.map(|slots| Self(Some(Sparse { slots, ids, first_free: NONE }))))
    }

    pub fn is_sparse(&self) -> bool {
        self.0.is_some()
    }

    /// The slot that holds the id if anything does.
    #[inline]
    pub fn slot(&self, id: u64) -> Option<u32> {
        match &self.0 {
            None => u32::try_from(id).ok(),
            Some(sparse) => sparse.slots.get(id, &sparse.ids),
        }
    }

    #[inline]
    pub fn id(&self, slot: u32) -> u64 {
        self.0.as_ref().map_or(slot.into(), |sparse| sparse.ids[slot as usize])
    }

    /// Whether the slots from `first` on have these ids. If ids are sparse, all those slots must be bound.
    #[inline]
    pub fn are_at(&self, first: usize, ids: &[u64]) -> bool {
        match &self.0 {
            None => ids.iter().zip(first as u64..).fold(0, |differ, (id, slot)| differ | id ^ slot) == 0,
            Some(sparse) => {
                sparse.ids.iter().skip(first + ids.len()).take(ids.len()).step_by(8).for_each(prefetch);
                sparse.ids.get(first..first + ids.len()) == Some(ids)
            }
        }
    }

    /// Whether the id can have a slot as things are, in a store about to hold `expected` shapes.
    #[inline]
    pub fn admits(&self, id: u64, slot_count: usize, expected: usize) -> bool {
        self.0.is_some() || id < (2 * expected + SLACK).max(slot_count) as u64
    }

    /// Moves to a hash table. No shape changes its slot, and the slots that are not `bound` become free.
    #[cold]
    pub fn make_sparse(&mut self, slot_count: usize, bound: impl Fn(usize) -> bool) -> Alloc {
        let mut sparse = Sparse { slots: SlotTable::default(), ids: Arena::default(), first_free: NONE };
        sparse.ids.extend(0..slot_count as u64)?;
        for slot in (0..slot_count).rev() {
            if bound(slot) {
                sparse.slots.insert(slot as u32, &sparse.ids)?;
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
        sparse.slots.reserve(1, &sparse.ids)?;
        match sparse.ids.get_mut(slot as usize) {
            Some(entry) => sparse.first_free = std::mem::replace(entry, id) as u32,
            None => sparse.ids.push(id)?,
        }
        sparse.slots.insert(slot, &sparse.ids).map(drop)
    }

    pub fn release(&mut self, slot: u32) {
        if let Some(sparse) = &mut self.0 {
            sparse.slots.remove(slot, &sparse.ids);
            sparse.ids[slot as usize] = std::mem::replace(&mut sparse.first_free, slot).into();
        }
    }

    /// Forgets the slots from `slot_count` on, which must all be bound.
    pub fn truncate(&mut self, slot_count: usize) {
        if let Some(sparse) = &mut self.0 {
            (slot_count..sparse.ids.len()).for_each(|slot| sparse.slots.remove(slot as u32, &sparse.ids));
            sparse.ids.truncate(slot_count);
        }
    }
}
