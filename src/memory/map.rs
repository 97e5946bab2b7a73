//! A hash map whose growth can fail. Its hash is fixed, so results repeat from run to run.

use std::hash::Hash;

use foldhash::quality::FixedState;
use hashbrown::HashMap;

use super::{Alloc, Oom, meter};

/// Whether a table of this capacity and these bytes may grow to hold `len` entries.
pub(super) fn check_growth<T>(len: usize, capacity: usize, bytes: usize) -> Alloc {
    // What hashbrown will ask for at most: a power of two of buckets, seven eighths full.
    let wanted = len.max(capacity + 1).max(16);
    let buckets = (wanted.saturating_mul(8) / 7).checked_next_power_of_two().ok_or(Oom::System)?;
    meter::check(buckets.saturating_mul(size_of::<T>() + 2).saturating_sub(bytes))
}

#[derive(Debug)]
pub(crate) struct Map<K: Hash + Eq, V>(HashMap<K, V, FixedState>);

impl<K: Hash + Eq, V> Map<K, V> {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// After this, `extra` more entries fit without a failure.
    #[inline]
    pub fn reserve(&mut self, extra: usize) -> Alloc {
        if extra <= self.0.capacity() - self.0.len() { Ok(()) } else { self.grow(extra) }
    }

    #[cold]
    fn grow(&mut self, extra: usize) -> Alloc {
        let before = self.0.allocation_size();
        check_growth::<(K, V)>(self.0.len().saturating_add(extra), self.0.capacity(), before)?;
        self.0.try_reserve(extra).map_err(|_| Oom::System)?;
        meter::resize(before, self.0.allocation_size());
        Ok(())
    }

    /// Returns the value that the key had.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Alloc<Option<V>> {
        self.reserve(1)?;
        Ok(self.0.insert(key, value))
    }

    /// The key's value, which is `value` if the key was absent.
    #[inline]
    pub fn or_insert(&mut self, key: K, value: V) -> Alloc<&mut V> {
        self.reserve(1)?;
        Ok(self.0.entry(key).or_insert(value))
    }

    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.get(key)
    }

    #[inline]
    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.0.get_mut(key)
    }

    #[inline]
    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.0.remove(key)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.0.iter()
    }
}

impl<K: Hash + Eq, V> Default for Map<K, V> {
    fn default() -> Self {
        Self(HashMap::with_hasher(FixedState::default()))
    }
}

impl<K: Hash + Eq, V> Drop for Map<K, V> {
    fn drop(&mut self) {
        meter::resize(self.0.allocation_size(), 0);
    }
}
