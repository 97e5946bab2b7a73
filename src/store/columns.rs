//! The shapes by slot, as the caller gave them.

use std::sync::atomic::{AtomicBool, Ordering};

use super::radii::Radii;
use crate::geometry::{Shape, Space};
use crate::memory::{Alloc, Arena, Buf, Fresh, prefetch, prefetch_in_bulk};
use crate::parallel;
use crate::shape::Kind;

const PRESENT: u8 = 1;
const SQUARE: u8 = 2;
/// The staged batch has logged this slot already.
const LOGGED: u8 = 4;

#[inline(always)]
fn flags_of(kind: Kind) -> u8 {
    PRESENT | (kind as u8 * SQUARE)
}

/// For at most 255 slots, so that the sum vectorises as bytes.
#[inline(always)]
fn count_squares(flags: &[u8]) -> usize {
    flags.iter().fold(0u8, |count, flags| count + u8::from(flags & SQUARE != 0)).into()
}

/// The most slots in a [`Run`]. It stays in the first cache while it is checked.
pub(super) const RUN: usize = 256;

/// Some slots in a row, which are about to be overwritten.
pub(crate) struct Run<'a, const D: usize> {
    pub centres: &'a mut [[f64; D]],
    pub radii: &'a mut [f64],
    flags: &'a mut [u8],
    /// Whether the radii are only to be compared, and not kept.
    are_compared: bool,
}

impl<const D: usize> Run<'_, D> {
    #[inline(always)]
    pub fn set(&mut self, index: usize, shape: Shape<D>) {
        (self.centres[index], self.radii[index], self.flags[index]) =
            (shape.centre, shape.r, flags_of(shape.kind));
    }

    #[inline]
    pub fn set_radii(&mut self, r: f64) {
        if self.are_compared {
            self.radii = &mut std::mem::take(&mut self.radii)[..1];
        }
        self.radii.fill(r);
    }

    #[inline]
    pub fn set_kinds(&mut self, kind: Kind) {
        self.flags.fill(flags_of(kind));
    }

    fn has_squares(&self) -> bool {
        self.flags.iter().fold(0, |any, flags| any | flags) & SQUARE != 0
    }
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
        let kind =
            if self.squares == 0 || self.flags[slot] & SQUARE == 0 { Kind::Disk } else { Kind::Square };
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
        self.flags[slot] = shape.map_or(0, |shape| flags_of(shape.kind));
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
        self.squares -= self.flags[len..].chunks(RUN / 2).map(count_squares).sum::<usize>();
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

    /// Becomes a copy of other columns in which only some slots, each named once, keep their shapes.
    pub fn overwrite_with_some(&mut self, all: &Self, slots: &[u32]) -> Alloc {
        self.centres.recycle(all.len(), all.len())?;
        self.flags.recycle(all.len(), all.len())?;
        self.centres.trim();
        self.flags.trim();
        self.radii = all.radii.try_clone()?;
        self.centres.copy_from_slice(&all.centres);
        self.flags.fill(0);
        slots.iter().for_each(|&slot| self.flags[slot as usize] = all.flags[slot as usize] & !LOGGED);
        self.squares = self.flags.chunks(RUN / 2).map(count_squares).sum();
        Ok(())
    }

    /// Becomes `len` shapes, which `read` writes a run at a time. If that gives up, or the space refuses one,
    /// it returns false and holds garbage.
    pub fn overwrite(
        &mut self,
        len: usize,
        space: &Space<D>,
        threads: usize,
        read: impl Fn(usize, &mut Run<D>) -> bool + Sync,
    ) -> Alloc<bool> {
        let read = |first, run: &mut Run<D>| {
            read(first, run) && space.accepts(run.centres, run.radii, || run.has_squares())
        };
        let mut common = [0.0];
        if len > 0
            && !read(
                0,
                &mut Run {
                    centres: &mut [[0.0; D]],
                    radii: &mut common,
                    flags: &mut [0],
                    are_compared: false,
                },
            )
        {
            return Ok(false);
        }
        self.centres.recycle(len, len)?;
        self.flags.recycle(len, len)?;
        self.centres.trim();
        self.flags.trim();
        // Unequal radii nearly always show in the first run.
        if copy((&mut self.centres, &mut [], &mut self.flags), common[0], threads, &read)? {
            self.radii.fill(common[0]);
        } else if !copy(
            (&mut self.centres, self.radii.overwrite(len)?, &mut self.flags),
            common[0],
            threads,
            &read,
        )? {
            return Ok(false);
        }
        self.squares = self.flags.chunks(RUN / 2).map(count_squares).sum();
        Ok(true)
    }
}

/// With no column of radii, it also gives up on one that is not `common`.
fn copy<const D: usize>(
    (centres, radii, flags): (&mut [[f64; D]], &mut [f64], &mut [u8]),
    common: f64,
    threads: usize,
    read: &(impl Fn(usize, &mut Run<D>) -> bool + Sync),
) -> Alloc<bool> {
    let share = parallel::filling_len(centres, threads);
    let (fresh, mut radii, has_failed) =
        (Fresh::of(centres), radii.chunks_mut(share), AtomicBool::new(false));
    let parts = centres.chunks_mut(share).zip(flags.chunks_mut(share));
    let mut parts =
        Buf::collect(parts.map(|(centres, flags)| (centres, flags, radii.next().unwrap_or_default())))?;
    let jobs = parallel::with_starts(share, parts.iter_mut());
    parallel::filling(threads, fresh, jobs, &|(start, (centres, flags, radii))| {
        if has_failed.load(Ordering::Relaxed) {
            return Ok(());
        }
        let (mut radii, mut spare) = (radii.chunks_mut(RUN), [0.0; RUN]);
        let runs = (start..).step_by(RUN).zip(centres.chunks_mut(RUN).zip(flags.chunks_mut(RUN)));
        let mut runs = runs.inspect(|(_, (centres, _))| {
            prefetch_in_bulk(centres.as_ptr().wrapping_add(RUN).cast::<[[f64; D]; RUN]>())
        });
        let is_whole = runs.all(|(first, (centres, flags))| match radii.next() {
            Some(radii) => read(first, &mut Run { centres, radii, flags, are_compared: false }),
            None => {
                let mut run = Run { radii: &mut spare[..centres.len()], centres, flags, are_compared: true };
                read(first, &mut run)
                    && run.radii.iter().fold(0, |differ, r| differ | r.to_bits() ^ common.to_bits()) == 0
            }
        });
        has_failed.fetch_or(!is_whole, Ordering::Relaxed);
        Ok(())
    })?;
    Ok(!has_failed.into_inner())
}
