//! A growable array whose growth can fail.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

use allocator_api2::alloc::{Allocator, Global};

use super::{Alloc, Oom, meter};

#[derive(Debug)]
pub(crate) struct Buf<T, A: Source = Global>(pub(super) allocator_api2::vec::Vec<T, A>);

/// Where a buffer's memory comes from.
pub(crate) trait Source: Allocator + Default {
    /// Whether a large block of any alignment grows without a copy.
    const REMAPS: bool;

    /// A size near the one wanted, which is quick to grow to.
    fn convenient(bytes: usize) -> usize {
        bytes
    }
}

impl Source for Global {
    const REMAPS: bool = false;
}

impl<T> Buf<T> {
    pub const fn new() -> Self {
        Self(allocator_api2::vec::Vec::new())
    }

    pub fn with_capacity(capacity: usize) -> Alloc<Self> {
        Self::holding(capacity)
    }

    pub fn collect(items: impl IntoIterator<Item = T>) -> Alloc<Self> {
        let mut buf = Self::new();
        buf.extend(items)?;
        Ok(buf)
    }

    /// Hands the items to the caller, and stops charging for them.
    #[allow(unsafe_code)]
    pub fn into_vec(self) -> Vec<T> {
        meter::resize(self.bytes(), 0);
        let items = &mut ManuallyDrop::new(self).0;
        // SAFETY: these are the parts of a vector in the global allocator, which is never used again.
        unsafe { Vec::from_raw_parts(items.as_mut_ptr(), items.len(), items.capacity()) }
    }
}

impl<T: Clone> Buf<T> {
    pub fn filled(len: usize, item: T) -> Alloc<Self> {
        let mut buf = Self::with_capacity(len)?;
        buf.0.resize(len, item);
        Ok(buf)
    }
}

impl<T, A: Source> Buf<T, A> {
    fn holding(capacity: usize) -> Alloc<Self> {
        let mut buf = Self::default();
        buf.set_capacity(capacity)?;
        Ok(buf)
    }

    pub fn capacity(&self) -> usize {
        self.0.capacity()
    }

    fn bytes(&self) -> usize {
        self.0.capacity() * size_of::<T>()
    }

    /// After this, `extra` more items fit without a failure.
    #[inline]
    pub fn reserve(&mut self, extra: usize) -> Alloc {
        if extra <= self.0.capacity() - self.0.len() { Ok(()) } else { self.grow(extra) }
    }

    /// As [`Self::reserve`], but any growth aims at a capacity of `wanted`.
    #[inline]
    pub fn reserve_towards(&mut self, extra: usize, wanted: usize) -> Alloc {
        if extra <= self.0.capacity() - self.0.len() { Ok(()) } else { self.grow_towards(extra, wanted) }
    }

    #[cold]
    fn grow(&mut self, extra: usize) -> Alloc {
        // An allocator moves ordinary blocks by remapping them, but copies those with a wider alignment.
        let step = self.0.capacity() / if align_of::<T>() > 16 && !A::REMAPS { 1 } else { 2 };
        let size = size_of::<T>().max(1);
        self.grow_towards(extra, A::convenient((self.0.capacity() + step) * size) / size)
    }

    #[cold]
    fn grow_towards(&mut self, extra: usize, wanted: usize) -> Alloc {
        let least = (64 / size_of::<T>().max(1)).max(1);
        self.set_capacity(self.affordable(wanted.max(least)).max(self.0.len().saturating_add(extra)))
    }

    /// Near the limit, spare capacity gives way to what is needed.
    pub(super) fn affordable(&self, wanted: usize) -> usize {
        wanted.min(self.0.capacity().saturating_add(meter::room() / 4 / size_of::<T>().max(1)))
    }

    fn set_capacity(&mut self, capacity: usize) -> Alloc {
        let before = self.bytes();
        meter::check(capacity.checked_mul(size_of::<T>()).ok_or(Oom::System)?.saturating_sub(before))?;
        self.0.try_reserve_exact(capacity - self.0.len()).map_err(|_| Oom::System)?;
        meter::resize(before, self.bytes());
        Ok(())
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) -> Alloc {
        if self.0.len() == self.0.capacity() {
            self.grow(1)?;
        }
        self.0.push_within_capacity(item).map_err(|_| Oom::System)
    }

    pub fn insert(&mut self, index: usize, item: T) -> Alloc {
        self.reserve(1)?;
        self.0.insert(index, item);
        Ok(())
    }

    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) -> Alloc {
        let mut items = items.into_iter();
        self.reserve(items.size_hint().0)?;
        items.try_for_each(|item| self.push(item))
    }

    /// [`Self::extend`] with one check of the room for all.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn extend_exact(&mut self, items: impl ExactSizeIterator<Item = T>) -> Alloc {
        self.reserve(items.len())?;
        let mut len = self.0.len();
        for (room, item) in self.0.spare_capacity_mut().iter_mut().zip(items) {
            room.write(item);
            len += 1;
        }
        // SAFETY: the items up to there have just been written.
        unsafe { self.0.set_len(len) };
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    pub fn remove(&mut self, index: usize) -> T {
        self.0.remove(index)
    }

    pub fn swap_remove(&mut self, index: usize) -> T {
        self.0.swap_remove(index)
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn retain(&mut self, keep: impl FnMut(&mut T) -> bool) {
        self.0.retain_mut(keep);
    }

    /// Drops each item for which `same(item, previous kept item)` holds.
    pub fn dedup_by(&mut self, same: impl FnMut(&mut T, &mut T) -> bool) {
        self.0.dedup_by(same);
    }

    /// Gives memory back if over half is unused, and if a smaller block can be had.
    pub fn trim(&mut self) {
        self.shrink_to(self.0.len(), self.0.len() + 1);
    }

    /// Comes down to `capacity`, which holds the items, if over `tolerance` above it and if a smaller block
    /// can be had.
    pub fn shrink_to(&mut self, capacity: usize, tolerance: usize) {
        if self.0.capacity() > capacity + tolerance
            && let Ok(mut smaller) = Self::holding(capacity.max(self.0.len()))
        {
            smaller.0.append(&mut self.0);
            *self = smaller;
        }
    }
}

impl<T: Clone, A: Source> Buf<T, A> {
    #[inline]
    pub fn resize(&mut self, len: usize, item: T) -> Alloc {
        self.reserve(len.saturating_sub(self.0.len()))?;
        self.0.resize(len, item);
        Ok(())
    }

    /// Sets an item, and any that are missing before it.
    #[inline]
    pub fn set_or_grow(&mut self, index: usize, item: T) -> Alloc {
        match self.0.get_mut(index) {
            Some(own) => *own = item,
            None => self.resize(index + 1, item)?,
        }
        Ok(())
    }

    #[inline]
    pub fn extend_from_slice(&mut self, items: &[T]) -> Alloc {
        self.extend_exact(items.iter().cloned())
    }

    pub fn try_clone(&self) -> Alloc<Self> {
        let mut copy = Self::holding(self.0.len())?;
        copy.0.extend_from_slice(self);
        Ok(copy)
    }
}

impl<T, A: Source> Default for Buf<T, A> {
    fn default() -> Self {
        Self(allocator_api2::vec::Vec::new_in(A::default()))
    }
}

impl<T, A: Source> Drop for Buf<T, A> {
    #[inline]
    fn drop(&mut self) {
        if self.0.capacity() > 0 {
            meter::resize(self.bytes(), 0);
        }
    }
}

impl<T, A: Source> Deref for Buf<T, A> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T, A: Source> DerefMut for Buf<T, A> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
