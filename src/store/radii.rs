//! A column of radii that takes no memory while they are all the same, as they often are.

use crate::memory::{Alloc, Arena, Buf, NONE, Source, prefetch};

/// A crowd keeps its own in a plain [`Buf`], which is not rounded up to huge pages.
#[derive(Default)]
pub(crate) struct Radii<Column = Arena<f64>> {
    /// That of every slot past `each`, and of every slot that has been emptied.
    common: f64,
    each: Column,
    /// At least how many differ from `common`.
    odd: usize,
    /// The writes since the last odd one.
    calm: usize,
}

impl<A: Source> Radii<Buf<f64, A>> {
    /// The radius of every shape, if they are known to share one.
    #[inline]
    pub fn uniform(&self) -> Option<f64> {
        (self.odd == 0).then_some(self.common)
    }

    #[inline]
    pub fn get(&self, slot: usize) -> f64 {
        self.each.get(slot).copied().unwrap_or(self.common)
    }

    #[inline]
    pub fn prefetch(&self, slot: usize) {
        if let Some(r) = self.each.get(slot) {
            prefetch(r);
        }
    }

    #[inline]
    fn is_odd(&self, r: f64) -> bool {
        r.to_bits() != self.common.to_bits()
    }

    /// Makes room to set a slot to `r`, in a store with room for `capacity` slots.
    #[inline(always)]
    pub fn make_room(&mut self, slot: usize, r: f64, capacity: usize) -> Alloc {
        if slot >= self.each.len() && self.is_odd(r) {
            self.each.reserve_towards(slot + 1 - self.each.len(), capacity)?;
            self.each.resize(slot + 1, self.common)?;
        }
        Ok(())
    }

    /// `None` empties the slot.
    #[inline]
    pub fn set(&mut self, slot: usize, r: Option<f64>) {
        if slot < self.each.len() {
            let r = r.unwrap_or(self.common);
            self.odd = self.odd + usize::from(self.is_odd(r)) - usize::from(self.is_odd(self.each[slot]));
            self.calm = if self.is_odd(r) { 0 } else { self.calm + 1 };
            self.each[slot] = r;
        } else {
            self.calm += 1;
        }
    }

    pub fn try_clone(&self) -> Alloc<Self> {
        Ok(Self { each: self.each.try_clone()?, ..*self })
    }

    /// Makes every radius `common`.
    pub fn fill(&mut self, common: f64) {
        *self = Self { common, ..Self::default() };
    }

    pub fn truncate(&mut self, len: usize) {
        for slot in len..self.each.len() {
            self.set(slot, None);
        }
        self.each.truncate(len);
        self.each.trim();
    }

    /// A copy with room for `capacity`, without the slots that `moved` has as `NONE`. The first radius
    /// becomes the common one.
    pub fn renumbered(&self, moved: &[u32], capacity: usize) -> Alloc<Self> {
        let kept = moved.iter().enumerate().filter(|(_, new)| **new != NONE);
        let mut each = Buf::default();
        each.reserve_towards(1, capacity)?;
        each.extend(kept.map(|(old, _)| self.get(old)))?;
        let common = each.first().copied().unwrap_or(self.common);
        let odd = each.iter().filter(|r| r.to_bits() != common.to_bits()).count();
        Ok(Self { common, each, odd, calm: self.calm })
    }

    /// Comes down to room for `capacity` slots, if over `tolerance` above it.
    pub fn shrink_to(&mut self, capacity: usize, tolerance: usize) {
        self.each.shrink_to(capacity, tolerance);
    }

    /// Gives the memory back once no radius is odd, and enough writes have passed to pay for taking it again.
    #[inline]
    pub fn trim(&mut self) {
        if self.odd == 0 && self.each.capacity() > 0 && self.calm > self.each.len() / 16 {
            self.fill(self.common);
        }
    }
}

impl Radii {
    /// A column of `len` radii, which the caller must overwrite.
    pub fn overwrite(&mut self, len: usize) -> Alloc<&mut [f64]> {
        self.each.recycle(len, len)?;
        self.each.trim();
        // More than can ever become common.
        (self.odd, self.calm) = (2 * len, 0);
        Ok(&mut self.each)
    }
}
