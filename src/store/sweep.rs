//! A simulator's usual batch: every id from 0, in order. It is written to spare arrays that then
//! change places with the store's, so it needs no log.

use std::sync::atomic::{AtomicBool, Ordering};

use super::{PRESENT, Store, pack, unpack};
use crate::error::Result;
use crate::memory::{Alloc, Arena, prefetch};
use crate::parallel;
use crate::shape::{MAX_MAGNITUDE, MAX_SHAPES, Op, Shape, Update};

/// A shorter batch is not worth the arrays.
const LEAST: usize = 64;
/// Updates are checked this many at a time, with no branch among them.
const RUN: usize = 32;

type Decoded = (u64, Result<Op>);

impl Store {
    /// Whether a batch of this length that starts with this id could be a sweep.
    #[inline]
    pub(super) fn may_sweep(&self, count: usize, first: impl FnOnce() -> Option<u64>) -> bool {
        (self.flags.len().max(LEAST)..=MAX_SHAPES).contains(&count)
            && !self.ids.is_sparse()
            && first() == Some(0)
    }

    fn take_spare(&mut self, count: usize) -> Alloc<(Arena<[f64; 3]>, Arena<u8>)> {
        let (mut numbers, mut flags) = std::mem::take(&mut self.spare);
        numbers.recycle(count, count)?;
        flags.recycle(count, count)?;
        Ok((numbers, flags))
    }

    fn swap_in(&mut self, numbers: Arena<[f64; 3]>, flags: Arena<u8>) {
        (self.len, self.swept) = (flags.len(), true);
        self.spare =
            (std::mem::replace(&mut self.numbers, numbers), std::mem::replace(&mut self.flags, flags));
    }

    /// Copies updates for as long as they are valid and in order. Otherwise
    /// returns how many were, and the first that was not.
    #[inline]
    fn copy_sweep(
        &self,
        batch: &mut impl Iterator<Item = Decoded>,
        (numbers, flags): (&mut [[f64; 3]], &mut [u8]),
    ) -> Option<(usize, Option<Decoded>)> {
        let (old_flags, surely_fits) = (&*self.flags, self.space.surely_fits());
        for (slot, (numbers, flags)) in numbers.iter_mut().zip(flags).enumerate() {
            let Some((id, op)) = batch.next() else { return Some((slot, None)) };
            let present = old_flags.get(slot).is_some_and(|flags| flags & PRESENT != 0);
            let (shape, allowed) = match op {
                Ok(Op::Insert(shape)) => (shape, !present),
                Ok(Op::Replace(shape)) => (shape, present),
                Ok(Op::Put(shape)) => (shape, true),
                _ => (Shape::default(), false),
            };
            if !(allowed && id == slot as u64 && shape.check().is_ok() && shape.r <= surely_fits) {
                return Some((slot, Some((id, op))));
            }
            (*numbers, *flags) = pack(&shape);
        }
        None
    }

    /// Stages the whole batch if it is a sweep, and otherwise as much as it has had to read. Returns
    /// how many updates that was.
    pub(super) fn sweep(&mut self, batch: &mut impl Iterator<Item = Decoded>, count: usize) -> Result<usize> {
        let (mut numbers, mut flags) = self.take_spare(count)?;
        let Some((len, misfit)) = self.copy_sweep(batch, (&mut numbers, &mut flags)) else {
            self.swap_in(numbers, flags);
            return Ok(count);
        };
        let read = (0..len).map(|slot| (slot as u64, Ok(Op::Put(unpack(numbers[slot], flags[slot])))));
        read.chain(misfit)
            .enumerate()
            .try_for_each(|(position, update)| self.stage_at(update, position, count))?;
        Ok(len + usize::from(misfit.is_some()))
    }

    /// Copies the updates for the slots from `start`, and tells whether they are all valid and in order.
    fn copy_updates(
        &self,
        start: usize,
        updates: &[Update],
        (numbers, flags): (&mut [[f64; 3]], &mut [u8]),
    ) -> bool {
        let largest = self.space.surely_fits().min(MAX_MAGNITUDE);
        let runs = updates.chunks(RUN).zip(numbers.chunks_mut(RUN).zip(flags.chunks_mut(RUN)));
        for (first, (run, (numbers, flags))) in (start..).step_by(RUN).zip(runs) {
            // The processor's own prefetching stops at each page.
            let ahead = updates.get(first - start + 2 * RUN..).and_then(|ahead| ahead.first_chunk::<RUN>());
            ahead.inspect(|&ahead| prefetch(ahead));
            let (old, mut fine) = (self.flags.get(first..).unwrap_or_default(), true);
            let mut present = [0; RUN];
            present.iter_mut().zip(old).for_each(|(present, flags)| *present = flags & PRESENT);
            for (index, (update, (numbers, flags))) in
                run.iter().zip(numbers.iter_mut().zip(flags)).enumerate()
            {
                let (shape, sets) = update.setting((first + index) as u64, present[index % RUN] != 0);
                let within = (shape.x.abs() <= MAX_MAGNITUDE) & (shape.y.abs() <= MAX_MAGNITUDE);
                fine &= sets & within & (0.0..=largest).contains(&shape.r);
                (*numbers, *flags) = pack(&shape);
            }
            if !fine {
                return false;
            }
        }
        true
    }

    /// Stages the whole batch if it is a sweep, and otherwise nothing.
    pub(super) fn sweep_updates(&mut self, updates: &[Update], threads: usize) -> Alloc<bool> {
        let threads = parallel::threads_for(threads, updates.len());
        let (mut numbers, mut flags) = self.take_spare(updates.len())?;
        // Each part of the numbers is whole huge pages, which only one thread then touches first.
        let share = parallel::share(updates.len(), threads).min(1 << 18);
        let (parts, broken) =
            (numbers.chunks_mut(share).zip(flags.chunks_mut(share)), AtomicBool::new(false));
        parallel::pooled(threads, parts.zip(updates.chunks(share)).enumerate(), &|(
            part,
            (out, updates),
        )| {
            if broken.load(Ordering::Relaxed) || !self.copy_updates(part * share, updates, out) {
                broken.store(true, Ordering::Relaxed);
            }
            Ok(())
        })?;
        let whole = !broken.into_inner();
        if whole {
            self.swap_in(numbers, flags);
        }
        Ok(whole)
    }
}
