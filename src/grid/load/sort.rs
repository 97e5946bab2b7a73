//! A counting sort of shapes by cell, and then by group. With several threads each takes a part, and the
//! result is the same as with one.

use std::sync::atomic::{AtomicU32, Ordering};

use super::raster::Raster;
use crate::grid::kernel::Kernel;
use crate::memory::{Alloc, Buf, Scratch, prefetch_in_bulk};
use crate::parallel;
use crate::store::Store;

/// Shapes are taken this many at a time, and all their addresses found before any is used. A processor may
/// hold every load until it knows where the stores before it go.
const RUN: usize = 32;

/// The slots to load: all of the store's, of which some may be empty, or a list.
#[derive(Clone, Copy)]
pub(super) enum Slots<'a> {
    All(usize),
    Listed(&'a [u32]),
}

impl Slots<'_> {
    pub fn len(self) -> usize {
        match self {
            Self::All(len) => len,
            Self::Listed(slots) => slots.len(),
        }
    }

    #[inline]
    pub fn get(self, index: usize) -> u32 {
        match self {
            Self::All(_) => index as u32,
            Self::Listed(slots) => slots[index],
        }
    }
}

/// Where a group's next shape goes.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    /// Its position in the sorted order.
    pub position: u32,
    /// What to add to that, wrapping, to get its place.
    pub to_place: u32,
}

pub(super) struct Sort<'a, const D: usize> {
    pub store: &'a Store<D>,
    pub slots: Slots<'a>,
    pub raster: &'a Raster<D>,
    pub kernel: Kernel,
    pub threads: usize,
}

impl<const D: usize> Sort<'_, D> {
    fn share(&self) -> usize {
        parallel::share(self.slots.len(), self.threads)
    }

    /// Writes each shape's entry in the raster's tables, and returns each thread's table of counts.
    pub fn count<'a>(&self, scratch: &'a Scratch, entries: &mut [u32]) -> Alloc<&'a mut [u32]> {
        let (share, table_len) = (self.share(), self.raster.stride(D));
        let counts = scratch.filled(table_len * self.threads, 0u32)?;
        let parts = entries.chunks_mut(share).zip(counts.chunks_mut(table_len)).enumerate();
        parallel::each(parts, &|(part, (entries, counts))| {
            for (start, entries) in (part * share..).step_by(RUN).zip(entries.chunks_mut(RUN)) {
                self.find_entries(start, entries);
                entries.iter().for_each(|&entry| counts[entry as usize] += 1);
            }
            Ok(())
        })?;
        Ok(counts)
    }

    /// For one run. A slot that is empty, or whose shape is too large for the cells, gets entry 0.
    #[inline]
    fn find_entries(&self, start: usize, entries: &mut [u32]) {
        let Self { store, slots, raster, .. } = *self;
        let mut copy = [[0.0; D]; RUN];
        let centres = match (slots, store.centres().get(start..).and_then(<[_]>::first_chunk)) {
            (Slots::All(_), Some(run)) => {
                prefetch_in_bulk(std::ptr::from_ref::<[_; RUN]>(run).wrapping_add(8));
                run
            }
            _ => {
                store.prefetch_all((start + RUN..slots.len()).take(RUN).map(|index| slots.get(index)));
                (0..entries.len()).for_each(|i| copy[i] = store.centres()[slots.get(start + i) as usize]);
                &copy
            }
        };
        let mut found = [0; RUN];
        self.kernel.widened(
            #[inline(always)]
            || {
                let mut columns = [[0.0; RUN]; D];
                for (i, centre) in centres.iter().enumerate() {
                    (0..D).for_each(|axis| columns[axis][i] = centre[axis]);
                }
                store.space.fold_all(&mut columns);
                for (i, entry) in found.iter_mut().enumerate() {
                    *entry = raster.entry_of(&std::array::from_fn(|axis| columns[axis][i]));
                }
            },
        );
        entries.copy_from_slice(&found[..entries.len()]);
        if store.common_shape().is_some_and(|shape| raster.admits(shape.r)) {
            // With no branch, as empty slots may lie anywhere.
            let entries = entries.iter_mut().zip(start..).take_while(|_| store.len() < store.slot_count());
            entries.for_each(|(entry, index)| *entry *= u32::from(store.is_present(slots.get(index))));
        } else {
            for (entry, slot) in entries.iter_mut().zip((start..).map(|index| slots.get(index))) {
                if !(store.is_present(slot) && raster.admits(store.given(slot).r)) {
                    *entry = 0;
                }
            }
        }
    }

    /// Writes each slot where its group's cursor is, and turns its entry into its place. `counts` has those
    /// of all threads but the last.
    pub fn scatter(
        &self,
        entries: &mut [u32],
        (counts, targets): (&[u32], &[u32]),
        cursors: &[Cursor],
        order: &[AtomicU32],
    ) -> Alloc {
        let share = self.share();
        parallel::each(entries.chunks_mut(share).enumerate(), &|(part, entries)| {
            let mut cursors = Buf::collect(cursors.iter().copied())?;
            // Each part's shapes come after those of the parts before it.
            for earlier in counts.chunks(targets.len()).take(part) {
                earlier
                    .iter()
                    .zip(targets)
                    .for_each(|(count, &group)| cursors[group as usize].position += count);
            }
            for (start, entries) in (part * share..).step_by(RUN).zip(entries.chunks_mut(RUN)) {
                prefetch_in_bulk(entries.as_ptr().wrapping_add(8 * RUN).cast::<[u32; RUN]>());
                entries.iter_mut().for_each(|entry| *entry = targets[*entry as usize]);
                let mut positions = [0; RUN];
                for (entry, position) in entries.iter_mut().zip(&mut positions) {
                    let cursor = &mut cursors[*entry as usize];
                    (*position, *entry) = (cursor.position, cursor.position.wrapping_add(cursor.to_place));
                    prefetch_in_bulk(order.as_ptr().wrapping_add(cursor.position as usize + 4));
                    cursor.position += 1;
                }
                for (index, &position) in (start..).zip(&positions[..entries.len()]) {
                    order[position as usize].store(self.slots.get(index), Ordering::Relaxed);
                }
            }
            Ok(())
        })
    }
}
