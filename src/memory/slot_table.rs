//! A hash table of positions in an array of ids, which takes a quarter of the memory of a map from the ids.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::map::check_growth;
use super::{Alloc, Arena, Buf, Oom, meter, prefetch};

/// Every call takes the array, in which no listed position may have changed.
#[derive(Default)]
pub(crate) struct SlotTable(HashTable<u32>);

#[inline]
fn hash(id: u64) -> u64 {
    FixedState::default().hash_one(id)
}

impl SlotTable {
    /// With every position. The inner error is the first whose id came before.
    ///
    /// The positions go in a stretch of the table at a time, which then stays in cache.
    pub fn of(ids: &[u64]) -> Alloc<Result<Self, usize>> {
        const STRETCH: usize = 1 << 14;
        let (mut table, mut order) = (Self::default(), Arena::default());
        table.reserve(ids.len(), ids)?;
        let stretches = table.0.capacity().next_power_of_two().div_ceil(STRETCH);
        let (stretch_of, mut starts) =
            (|id| (hash(id) as usize / STRETCH) & (stretches - 1), Buf::filled(stretches + 1, 0)?);
        ids.iter().for_each(|&id| starts[stretch_of(id) + 1] += 1);
        (0..stretches).for_each(|stretch| starts[stretch + 1] += starts[stretch]);
        order.recycle(ids.len(), ids.len())?;
        for (slot, &id) in (0u32..).zip(ids) {
            let next: &mut usize = &mut starts[stretch_of(id)];
            (order[*next], *next) = (slot, *next + 1);
        }
        let mut repeated = usize::MAX;
        for (index, &slot) in order.iter().enumerate() {
            order.get(index + 32).inspect(|&&later| prefetch(&ids[later as usize]));
            if !table.insert(slot, ids)? {
                repeated = repeated.min(slot as usize);
            }
        }
        Ok(if repeated == usize::MAX { Ok(table) } else { Err(repeated) })
    }

    #[inline]
    pub fn get(&self, id: u64, ids: &[u64]) -> Option<u32> {
        self.0.find(hash(id), |&slot| ids[slot as usize] == id).copied()
    }

    /// After this, `extra` more positions fit without a failure.
    #[inline]
    pub fn reserve(&mut self, extra: usize, ids: &[u64]) -> Alloc {
        if extra <= self.0.capacity() - self.0.len() {
            return Ok(());
        }
        let before = self.0.allocation_size();
        check_growth::<u32>(self.0.len().saturating_add(extra), self.0.capacity(), before)?;
        self.0.try_reserve(extra, |&slot| hash(ids[slot as usize])).map_err(|_| Oom::System)?;
        meter::resize(before, self.0.allocation_size());
        Ok(())
    }

    /// False if another position has the same id.
    #[inline]
    pub fn insert(&mut self, slot: u32, ids: &[u64]) -> Alloc<bool> {
        self.reserve(1, ids)?;
        let id = ids[slot as usize];
        match self.0.entry(hash(id), |&other| ids[other as usize] == id, |&other| hash(ids[other as usize])) {
            Entry::Occupied(_) => return Ok(false),
            Entry::Vacant(entry) => entry.insert(slot),
        };
        Ok(true)
    }

    #[inline]
    pub fn remove(&mut self, slot: u32, ids: &[u64]) {
        _ = self.0.find_entry(hash(ids[slot as usize]), |&other| other == slot).map(|entry| entry.remove());
    }
}

impl Drop for SlotTable {
    fn drop(&mut self) {
        meter::resize(self.0.allocation_size(), 0);
    }
}
