//! Staging a batch that has a shape for every slot. It is copied to a second set of columns, row by row,
//! and so needs no log. A frame under other ids than the last one's takes its rows as the slots.

use super::columns::{Columns, RUN, Run};
use super::ids::Ids;
use super::{Batch, Staged, Store};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::Space;
use crate::memory::{Alloc, Arena};

/// A shorter batch is not worth a second set of columns.
const LEAST_WHOLE: usize = 64;

impl<const D: usize> Store<D> {
    /// Stages a frame, in a new space if one is given. Unless it `keeps_others`, its rows are all that is left.
    pub fn stage_frame(
        &mut self,
        rows: &impl Batch<D>,
        (space, keeps_others): (Option<Space<D>>, bool),
        threads: usize,
    ) -> Result<()> {
        super::check_batch_len(rows.len())?;
        self.old_space =
            space.filter(|space| *space != self.space).map(|space| std::mem::replace(&mut self.space, space));
        self.stage_rows(rows, keeps_others, threads).inspect_err(|_| self.rollback())
    }

    fn stage_rows(&mut self, rows: &impl Batch<D>, keeps_others: bool, threads: usize) -> Result<()> {
        if self.overwrite(rows, threads)? {
            return Ok(());
        }
        let ids = list_ids(rows)?;
        if !keeps_others && self.renumber(rows, ids, threads)? {
            return Ok(());
        }
        // If the rows were refused above, this finds the fault.
        self.stage_singly(rows)?;
        let mut others = self.slots().take_while(|_| self.old_space.is_some());
        others.try_for_each(|slot| {
            self.space.check(&self.given(slot)).map_err(|error| error.with_id(self.id(slot)))
        })
    }

    /// Stages a batch that suits this way. Otherwise it stages nothing, and returns false.
    pub(super) fn stage_whole(&mut self, batch: &(impl Batch<D> + ?Sized), threads: usize) -> Result<bool> {
        if batch.len() < LEAST_WHOLE {
            return Ok(false);
        } else if self.overwrite(batch, threads)? {
            return Ok(true);
        } else if self.len > 0 {
            return Ok(false);
        }
        // A first load keeps its order, which later batches are likely to have too.
        match list_ids(batch) {
            Ok(ids) => Ok(self.renumber(batch, ids, threads)?),
            Err(error) if error.kind() == ErrorKind::OutOfMemory => Err(error),
            Err(_) => Ok(false),
        }
    }

    /// Replaces everything by a batch's shapes for good, in the memory that is here, with its positions as the ids. If one is
    /// refused, it is left empty and returns false.
    pub fn refill(&mut self, batch: &impl Batch<D>, threads: usize) -> Alloc<bool> {
        *self = Self { spare: std::mem::take(&mut self.columns), ..Self::new(self.space) };
        self.renumber(batch, Ids::default(), threads).inspect(|_| self.commit())
    }

    /// For a batch that names the id of every slot, in order.
    fn overwrite(&mut self, batch: &(impl Batch<D> + ?Sized), threads: usize) -> Alloc<bool> {
        let (count, slots) = (batch.len(), self.slot_count());
        let has_every_slot =
            if self.ids.is_sparse() { count == slots && self.len == slots } else { count >= slots };
        let are_at = |first, ids: &mut [u64]| batch.read_ids(first, ids) && self.ids.are_at(first, ids);
        if !has_every_slot || count == 0 || !are_at(0, &mut [0]) || !are_at(count - 1, &mut [0]) {
            return Ok(false);
        }
        let (mut new, are_slots) =
            (std::mem::take(&mut self.spare), batch.has_positions_as_ids() && !self.ids.is_sparse());
        let is_accepted = new.overwrite(count, &self.space, threads, |first, run: &mut Run<D>| {
            (are_slots || are_at(first, &mut [0; RUN][..run.centres.len()]))
                && batch.read_shapes(first, run, |slot| self.columns.is_present(slot))
        })?;
        if is_accepted {
            self.replace_columns(new, Staged::Overwritten);
        }
        Ok(is_accepted)
    }

    /// Replaces everything by a batch's shapes, unless one of its updates would be refused in an empty store.
    fn renumber(&mut self, batch: &(impl Batch<D> + ?Sized), ids: Ids, threads: usize) -> Alloc<bool> {
        let mut new = std::mem::take(&mut self.spare);
        let is_accepted = new.overwrite(batch.len(), &self.space, threads, |first, run| {
            batch.read_shapes(first, run, |_| false)
        })?;
        if is_accepted {
            let old_ids = std::mem::replace(&mut self.ids, ids);
            self.replace_columns(new, Staged::Renumbered(old_ids));
        }
        Ok(is_accepted)
    }

    fn replace_columns(&mut self, new: Columns<D>, staged: Staged) {
        (self.len, self.staged) = (new.len(), staged);
        self.spare = std::mem::replace(&mut self.columns, new);
    }
}

/// Refuses ids that are negative, or that occur twice.
pub(crate) fn check_ids<const D: usize>(rows: &impl Batch<D>) -> Result<()> {
    super::check_batch_len(rows.len()).and_then(|()| list_ids(rows).map(drop))
}

fn list_ids<const D: usize>(batch: &(impl Batch<D> + ?Sized)) -> Result<Ids> {
    const TWICE: Error = Error::new(ErrorKind::DuplicateId, "the id occurs twice in the frame");
    let mut ids = Arena::default();
    ids.recycle(batch.len(), batch.len())?;
    if !batch.read_ids(0, &mut ids) {
        (0..batch.len()).try_for_each(|row| batch.op(row).map(drop).map_err(|error| error.at(row)))?;
    }
    Ids::listed(ids)?.map_err(|row| TWICE.at(row).with_id(batch.id(row)))
}
