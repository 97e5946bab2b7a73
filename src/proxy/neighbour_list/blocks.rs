//! An order of the shapes in which neighbours lie close together, whatever the order of the slots.
//!
//! A *block* is some tiles in a row, whose shapes stay in cache. Within a block, shapes are in the order of their slots. So
//! a pass over the slots is one stream for each block, where a full sort would miss the cache at every shape.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::firsts::renumber;
use crate::grid::Tiles;
use crate::lanes::LANES;
use crate::memory::{Alloc, Arena, Buf, prefetch_address};
use crate::tuning::Tuning;

/// Slots that stay in one block for so many in a row, on average, fill their cache lines as they are.
const LONG_RUN: usize = 16;
/// How far ahead in a block's stream memory is asked for.
const AHEAD: usize = 32;

/// Both are empty if the slots serve as the positions.
#[derive(Default)]
pub(super) struct Blocks {
    /// By slot.
    positions: Arena<u32>,
    /// By position.
    slots: Arena<u32>,
}

impl Blocks {
    /// Starts again, for tiles that have no crowd, and a shape of every slot.
    pub fn sort<const D: usize>(&mut self, tiles: &Tiles<D>, tuning: &Tuning) -> Alloc {
        let (places, bits) = (tiles.places(), (tuning.tiles_per_block * LANES).ilog2());
        let changes =
            || places.iter().zip(places.iter().skip(1)).filter(|&(a, b)| a >> bits != b >> bits).count();
        if places.len() < tuning.least_for_blocks || changes() * LONG_RUN < places.len() {
            *self = Self::default();
            return Ok(());
        }
        let mut len = 0;
        let mut cursors = Buf::collect(tiles.all().chunks(tuning.tiles_per_block).map(|block| {
            let start = len;
            len += block.iter().map(|tile| tile.used().count_ones()).sum::<u32>();
            start
        }))?;
        self.positions.recycle(len as usize, len as usize)?;
        self.slots.recycle(len as usize, len as usize)?;
        for ((position, &place), slot) in self.positions.iter_mut().zip(places).zip(0..) {
            let cursor = &mut cursors[(place >> bits) as usize];
            *position = std::mem::replace(cursor, *cursor + 1);
            prefetch_after(&self.slots, *position as usize);
            self.slots[*position as usize] = slot;
        }
        Ok(())
    }

    #[inline]
    pub fn position(&self, slot: u32) -> u32 {
        self.positions.get(slot as usize).copied().unwrap_or(slot)
    }

    #[inline]
    pub fn slot(&self, position: u32) -> u32 {
        self.slots.get(position as usize).copied().unwrap_or(position)
    }

    /// Replaces each slot by its position.
    pub fn renumber(&self, slots: &mut [u32], threads: usize) {
        if !self.positions.is_empty() {
            renumber(slots, &self.positions, threads);
        }
    }

    /// Copies the values of the slots from `first` on to an array by position.
    #[inline(always)]
    pub fn scatter(&self, first: usize, values: &[u32], by_position: &[AtomicU32]) {
        if self.positions.is_empty() {
            return by_position[first..]
                .iter()
                .zip(values)
                .for_each(|(own, &value)| own.store(value, Relaxed));
        }
        for (&position, &value) in self.positions[first..].iter().zip(values) {
            prefetch_after(by_position, position as usize);
            by_position[position as usize].store(value, Relaxed);
        }
    }

    /// The reverse.
    #[inline]
    pub fn gather(&self, first: usize, values: &mut [u32], by_position: &[u32]) {
        if self.positions.is_empty() {
            return values.copy_from_slice(&by_position[first..][..values.len()]);
        }
        for (&position, value) in self.positions[first..].iter().zip(values) {
            prefetch_after(by_position, position as usize);
            *value = by_position[position as usize];
        }
    }
}

#[inline(always)]
fn prefetch_after<T>(by_position: &[T], position: usize) {
    prefetch_address(by_position.as_ptr().wrapping_add(position + AHEAD));
}
