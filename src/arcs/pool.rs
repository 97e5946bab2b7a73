//! An array whose entries keep their indices.

use std::ops::{Deref, DerefMut};

use crate::memory::{Alloc, Buf, Oom};

/// Indices stay below this, so the top bit is free for a tag.
pub(super) const TAG: u32 = 1 << 31;

/// A released entry stays readable until its index is reused, the latest first.
pub(super) struct Pool<T> {
    entries: Buf<T>,
    /// Has room for every entry.
    free: Buf<u32>,
}

impl<T> Pool<T> {
    pub fn used(&self) -> usize {
        self.entries.len() - self.free.len()
    }

    pub fn next_index(&self) -> u32 {
        self.free.last().copied().unwrap_or(self.entries.len() as u32)
    }

    /// After this, `extra` more entries fit without a failure.
    #[inline]
    pub fn reserve(&mut self, extra: usize) -> Alloc {
        let total = self.used() + extra;
        if total >= TAG as usize {
            return Err(Oom::System);
        }
        self.entries.reserve(total.saturating_sub(self.entries.len()))?;
        self.free.reserve(total.saturating_sub(self.free.len()))
    }

    #[inline]
    pub fn add(&mut self, entry: T) -> Alloc<u32> {
        if let Some(index) = self.free.pop() {
            self.entries[index as usize] = entry;
            return Ok(index);
        }
        self.reserve(1)?;
        self.entries.push(entry)?;
        Ok(self.entries.len() as u32 - 1)
    }

    pub fn release(&mut self, index: u32) {
        self.free.push(index).expect("room was reserved");
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.free.clear();
    }
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self { entries: Buf::new(), free: Buf::new() }
    }
}

impl<T> Deref for Pool<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.entries
    }
}

impl<T> DerefMut for Pool<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.entries
    }
}
