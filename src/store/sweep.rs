//! A simulator's usual batch: every id from 0, in order. It is written to spare arrays that then
//! change places with the store's, so it needs no log.

use std::sync::atomic::{AtomicBool, Ordering};

use super::{PRESENT, Store, pack, unpack};
use crate::error::Result;
use crate::memory::{Alloc, Buf, prefetch};
use crate::parallel;
use crate::shape::{MAX_SHAPES, Op, Shape, Update};

/// A shorter batch is not worth the arrays.
const LEAST: usize = 64;

type Decoded = (u64, Result<Op>);

impl Store {
    /// Whether a batch of this length that starts with this id could be a sweep.
    #[inline]
    pub(super) fn may_sweep(&self, count: usize, first: impl FnOnce() -> Option<u64>) -> bool {
        (self.flags.len().max(LEAST)..=MAX_SHAPES).contains(&count)
            && !self.ids.is_sparse()
            && first() == Some(0)
    }

    fn take_spare(&mut self, count: usize, threads: usize) -> Alloc<(Buf<[f64; 3]>, Buf<u8>)> {
        let (mut numbers, mut flags) = std::mem::take(&mut self.spare);
        parallel::resize(&mut numbers, count, [0.0; 3], threads)?;
        flags.resize(count, 0)?;
        Ok((numbers, flags))
    }

    fn swap_in(&mut self, numbers: Buf<[f64; 3]>, flags: Buf<u8>) {
        (self.len, self.swept) = (flags.len(), true);
        self.spare =
            (std::mem::replace(&mut self.numbers, numbers), std::mem::replace(&mut self.flags, flags));
    }

    /// Copies the updates from position `start` for as long as they are valid and in order. Otherwise
    /// returns how many were, and the first that was not.
    #[inline]
    fn copy_sweep(
        &self,
        start: usize,
        batch: &mut impl Iterator<Item = Decoded>,
        (numbers, flags): (&mut [[f64; 3]], &mut [u8]),
    ) -> Option<(usize, Option<Decoded>)> {
        let (old_flags, surely_fits) = (&*self.flags, self.space.surely_fits());
        for (slot, (numbers, flags)) in (start..).zip(numbers.iter_mut().zip(flags)) {
            let Some((id, op)) = batch.next() else { return Some((slot - start, None)) };
            let present = old_flags.get(slot).is_some_and(|flags| flags & PRESENT != 0);
            let (shape, allowed) = match op {
                Ok(Op::Insert(shape)) => (shape, !present),
                Ok(Op::Replace(shape)) => (shape, present),
                Ok(Op::Put(shape)) => (shape, true),
                _ => (Shape::default(), false),
            };
            if !(allowed && id == slot as u64 && shape.check().is_ok() && shape.r <= surely_fits) {
                return Some((slot - start, Some((id, op))));
            }
            (*numbers, *flags) = pack(&shape);
        }
        None
    }

    /// Stages the whole batch if it is a sweep, and otherwise as much as it has had to read. Returns
    /// how many updates that was.
    pub(super) fn sweep(&mut self, batch: &mut impl Iterator<Item = Decoded>, count: usize) -> Result<usize> {
        let (mut numbers, mut flags) = self.take_spare(count, 1)?;
        let Some((len, misfit)) = self.copy_sweep(0, batch, (&mut numbers, &mut flags)) else {
            self.swap_in(numbers, flags);
            return Ok(count);
        };
        let read = (0..len).map(|slot| (slot as u64, Ok(Op::Put(unpack(numbers[slot], flags[slot])))));
        read.chain(misfit)
            .enumerate()
            .try_for_each(|(position, update)| self.stage_at(update, position, count))?;
        Ok(len + usize::from(misfit.is_some()))
    }

    /// Stages the whole batch if it is a sweep, and otherwise nothing.
    pub(super) fn sweep_updates(&mut self, updates: &[Update], threads: usize) -> Alloc<bool> {
        let threads = parallel::threads_for(threads, updates.len());
        let (mut numbers, mut flags) = self.take_spare(updates.len(), threads)?;
        let (share, broken) = (parallel::share(updates.len(), threads), AtomicBool::new(false));
        parallel::each(numbers.chunks_mut(share).zip(flags.chunks_mut(share)).enumerate(), &|(
            part,
            out,
        )| {
            // The processor's own prefetching stops at each page.
            let mut batch = (part * share..updates.len()).map(|position| {
                updates.get(position + 64).inspect(|&later| prefetch(later));
                updates[position].decode()
            });
            broken.fetch_or(self.copy_sweep(part * share, &mut batch, out).is_some(), Ordering::Relaxed);
            Ok(())
        })?;
        let whole = !broken.into_inner();
        if whole {
            self.swap_in(numbers, flags);
        }
        Ok(whole)
    }
}
