//! A simulator's usual batch: every id from 0, in order. It is written to spare arrays that then
//! change places with the store's, so it needs no log.

use super::{PRESENT, Store, pack, unpack};
use crate::error::Result;
use crate::shape::Op;

/// Updates are taken this many at a time.
const RUN: usize = 64;

impl Store {
    #[inline]
    pub(super) fn may_sweep(&self, count: usize) -> bool {
        count >= self.flags.len().max(RUN) && !self.ids.is_sparse()
    }

    /// Stages the whole batch if it is a sweep, and otherwise as much as it has had to read. Returns
    /// how many updates that was.
    pub(super) fn sweep(
        &mut self,
        batch: &mut impl Iterator<Item = (u64, Result<Op>)>,
        count: usize,
    ) -> Result<usize> {
        let (mut numbers, mut flags) = std::mem::take(&mut self.spare);
        numbers.clear();
        flags.clear();
        let (space, old_flags) = (self.space, &*self.flags);
        let (mut run_numbers, mut run_flags, mut misfit) = ([[0.0; 3]; RUN], [0; RUN], None);
        while numbers.len() < count && misfit.is_none() {
            let (start, mut len) = (numbers.len(), 0);
            for (id, op) in batch.by_ref().take(RUN.min(count - start)) {
                let present = old_flags.get(start + len).is_some_and(|flags| flags & PRESENT != 0);
                let (shape, allowed) = match op {
                    Ok(Op::Insert(shape)) => (shape, !present),
                    Ok(Op::Replace(shape)) => (shape, present),
                    Ok(Op::Put(shape)) => (shape, true),
                    _ => (Default::default(), false),
                };
                if !allowed || id != (start + len) as u64 || space.check(&shape).is_err() {
                    misfit = Some((id, op));
                    break;
                }
                (run_numbers[len % RUN], run_flags[len % RUN]) = pack(&shape);
                len += 1;
            }
            if len == 0 {
                break;
            } else if start == 0 && misfit.is_none() {
                numbers.reserve(count)?;
                flags.reserve(count)?;
            }
            numbers.prefetch_spare(4 * RUN, RUN);
            numbers.extend_from_slice(&run_numbers[..len])?;
            flags.extend_from_slice(&run_flags[..len])?;
        }
        if numbers.len() == count {
            self.spare =
                (std::mem::replace(&mut self.numbers, numbers), std::mem::replace(&mut self.flags, flags));
            (self.len, self.swept) = (count, true);
            return Ok(count);
        }
        let read = (0..)
            .zip(numbers.iter().zip(flags.iter()))
            .map(|(id, (&numbers, &flags))| (id, Ok(Op::Put(unpack(numbers, flags)))));
        read.chain(misfit)
            .enumerate()
            .try_for_each(|(position, update)| self.stage_at(update, position, count))?;
        Ok(numbers.len() + usize::from(misfit.is_some()))
    }
}
