//! The shapes by slot, as the caller gave them.

use std::sync::atomic::{AtomicBool, Ordering};

use super::radii::Radii;
use crate::geometry::Shape;
use crate::memory::{Alloc, Arena, prefetch};
use crate::parallel;
use crate::shape::Kind;

const PRESENT: u8 = 1;
const SQUARE: u8 = 2;
/// The staged batch has logged this slot already.
const LOGGED: u8 = 4;

#[inline(always)]
fn flags_of<const D: usize>(shape: &Shape<D>) -> u8 {
    PRESENT | (shape.kind as u8 * SQUARE)
}

#[inline(always)]
fn count_squares(flags: &[u8]) -> usize {
    flags.iter().filter(|&flags| flags & SQUARE != 0).count()
}

#[derive(Default)]
pub(super) struct Columns<const D: usize> {
    centres: Arena<[f64; D]>,
    radii: Radii,
    flags: Arena<u8>,
    squares: usize,
}

impl<const D: usize> Columns<D> {
    #[inline]
    pub fn len(&self) -> usize {
        self.flags.len()
    }

    #[inline]
    pub fn centres(&self) -> &[[f64; D]] {
        &self.centres
    }

    /// All `len` shapes but for their centres, if they are known to be alike.
    #[inline]
    pub fn common_shape(&self, len: usize) -> Option<Shape<D>> {
        let kind = if self.squares == 0 { Kind::Disk } else { Kind::Square };
        let r = self.radii.uniform().filter(|_| self.squares == 0 || self.squares == len)?;
        Some(Shape::new([0.0; D], r, kind))
    }

    #[inline]
    pub fn is_present(&self, slot: usize) -> bool {
        self.flags.get(slot).is_some_and(|flags| flags & PRESENT != 0)
    }

    /// For a slot that is not empty.
    #[inline(always)]
    pub fn shape(&self, slot: usize) -> Shape<D> {
        let kind = if self.flags[slot] & SQUARE == 0 { Kind::Disk } else { Kind::Square };
        Shape::new(self.centres[slot], self.radii.get(slot), kind)
    }

    #[inline]
    pub fn get(&self, slot: usize) -> Option<Shape<D>> {
        self.is_present(slot).then(|| self.shape(slot))
    }

    #[inline]
    pub fn prefetch(&self, slot: usize) {
        if let Some((centre, flags)) = self.centres.get(slot).zip(self.flags.get(slot)) {
            prefetch(centre);
            prefetch(flags);
            self.radii.prefetch(slot);
        }
    }

    /// Adds empty slots up to `len`. If the arrays must grow, they take room for `expected` more at once.
    #[inline]
    pub fn grow(&mut self, len: usize, expected: usize) -> Alloc {
        if len > self.centres.capacity().min(self.flags.capacity()) {
            let extra = (len - self.len()).max(expected);
            self.centres.reserve(extra)?;
            self.flags.reserve(extra)?;
        }
        self.centres.resize(len, [0.0; D])?;
        self.flags.resize(len, 0)
    }

    /// Must come before [`Self::set`] gives a slot a new radius. `is_alone` if no slot has a shape.
    #[inline]
    pub fn make_room(&mut self, slot: usize, r: f64, is_alone: bool) -> Alloc {
        if is_alone {
            self.radii.fill(r);
        }
        self.radii.make_room(slot, r, self.centres.capacity())
    }

    #[inline]
    pub fn set(&mut self, slot: usize, shape: Option<Shape<D>>) {
        self.radii.set(slot, shape.map(|shape| shape.r));
        self.squares -= count_squares(&self.flags[slot..=slot]);
        self.flags[slot] = shape.as_ref().map_or(0, flags_of);
        self.squares += count_squares(&self.flags[slot..=slot]);
        if let Some(shape) = shape {
            self.centres[slot] = shape.centre;
        }
    }

    /// [`Self::set`] clears this mark.
    #[inline]
    pub fn is_logged(&self, slot: usize) -> bool {
        self.flags[slot] & LOGGED != 0
    }

    #[inline]
    pub fn set_logged(&mut self, slot: usize, is_logged: bool) {
        self.flags[slot] = self.flags[slot] & !LOGGED | (u8::from(is_logged) * LOGGED);
    }

    pub fn truncate(&mut self, len: usize) {
        self.squares -= count_squares(&self.flags[len..]);
        self.centres.truncate(len);
        self.flags.truncate(len);
        self.radii.truncate(len);
        self.centres.trim();
        self.flags.trim();
    }

    #[inline]
    pub fn trim_radii(&mut self) {
        self.radii.trim();
    }

    /// Becomes `len` shapes, unless `shape` gives `None` for one. Then it returns false, and holds garbage.
    pub fn overwrite(
        &mut self,
        len: usize,
        threads: usize,
        shape: impl Fn(usize) -> Option<Shape<D>> + Sync,
    ) -> Alloc<bool> {
        let Some(first) = shape(0) else { return Ok(false) };
        self.centres.recycle(len, len)?;
        self.flags.recycle(len, len)?;
        // Unequal radii nearly always show in the first few rows.
        if Self::copy((&mut self.centres, &mut [], &mut self.flags), first.r, threads, &shape)? {
            self.radii.fill(first.r);
        } else if !Self::copy(
            (&mut self.centres, self.radii.overwrite(len)?, &mut self.flags),
            first.r,
            threads,
            &shape,
        )? {
            return Ok(false);
        }
        self.squares = count_squares(&self.flags);
        Ok(true)
    }

    /// With no column of radii, it also gives up on one that is not `common`.
    fn copy(
        (centres, radii, flags): (&mut [[f64; D]], &mut [f64], &mut [u8]),
        common: f64,
        threads: usize,
        shape: &(impl Fn(usize) -> Option<Shape<D>> + Sync),
    ) -> Alloc<bool> {
        /// Whole huge pages, so that only one thread touches each first.
        const LARGEST_PART: usize = 1 << 18;
        let share = parallel::share(centres.len(), threads).min(LARGEST_PART);
        let (mut radii, has_failed) = (radii.chunks_mut(share), AtomicBool::new(false));
        let parts = centres.chunks_mut(share).zip(flags.chunks_mut(share)).zip((0..).step_by(share));
        let parts =
            parts.map(|((centres, flags), first)| (first, centres, radii.next().unwrap_or_default(), flags));
        let parts = parts.take_while(|_| !has_failed.load(Ordering::Relaxed));
        parallel::pooled(threads, parts, &|(first, centres, radii, flags)| {
            for (index, (centre, flags)) in centres.iter_mut().zip(flags).enumerate() {
                let fits = |shape: &Shape<D>| !radii.is_empty() || shape.r.to_bits() == common.to_bits();
                let Some(shape) = shape(first + index).filter(fits) else {
                    has_failed.store(true, Ordering::Relaxed);
                    break;
                };
                (*centre, *flags) = (shape.centre, flags_of(&shape));
                if let Some(r) = radii.get_mut(index) {
                    *r = shape.r;
                }
            }
            Ok(())
        })?;
        Ok(!has_failed.into_inner())
    }
}
