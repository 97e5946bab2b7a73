//! The rows that each slab has, as masks. Slab by slab, and in order within each, they make one list of *members*.

use std::array::from_fn;

use super::cuts::{Cuts, Masks, SLABS};
use crate::frame::Rows;
use crate::grid::Kernel;
use crate::lanes::{LANES, first_lanes, lanes};
use crate::memory::{Alloc, Arena, Buf};
use crate::parallel;
use crate::store::Batch;

/// The masks of one slab in a block, and the rows in it.
const MASKS: usize = 32;
const BLOCK: usize = MASKS * LANES;
/// The blocks that a thread takes at a time.
const JOB: usize = 64;
/// Few masks have more rows than this.
const USUAL: usize = 14;

/// A slab, and a position in the list.
pub(super) type Member = (usize, usize);

pub(super) struct Members {
    kernel: Kernel,
    blocks: Arena<[Masks; MASKS]>,
    /// By block and slab, where those members begin in the list. A last entry has where each slab ends.
    starts: Buf<[usize; SLABS]>,
}

impl Members {
    pub fn new<const D: usize>(rows: &Rows<D>, cuts: &Cuts, kernel: Kernel, threads: usize) -> Alloc<Self> {
        let mut blocks = Arena::default();
        blocks.recycle(rows.len().div_ceil(BLOCK), 0)?;
        let mut starts = Buf::filled(blocks.len() + 1, [0; SLABS])?;
        let jobs = parallel::with_starts(JOB * BLOCK, blocks.chunks_mut(JOB).zip(starts.chunks_mut(JOB)));
        parallel::pooled(threads, jobs, &|(start, (blocks, lens))| {
            for (first, (block, lens)) in (start..).step_by(BLOCK).zip(blocks.iter_mut().zip(lens)) {
                *lens = kernel.widened(
                    #[inline(always)]
                    || mark(rows, cuts, first, block),
                );
            }
            Ok(())
        })?;
        let mut total = 0;
        for slab in 0..SLABS {
            starts.iter_mut().for_each(|lens| (lens[slab], total) = (total, total + lens[slab]));
        }
        Ok(Self { kernel, blocks, starts })
    }

    /// Where a slab's are in the list.
    pub fn positions(&self, slab: usize) -> std::ops::Range<usize> {
        self.starts[0][slab]..self.starts[self.blocks.len()][slab]
    }

    /// Appends the rows of a slab.
    pub fn list(&self, slab: usize, rows: &mut Arena<u32>) -> Alloc {
        let mut room = [0; BLOCK + USUAL];
        (0..self.blocks.len()).try_for_each(|block| {
            let (first, offsets) = ((block * BLOCK) as u32, self.offsets(block, slab, &mut room));
            rows.extend_exact(offsets.iter().map(|&offset| first + u32::from(offset)))
        })
    }

    /// Visits two members of one row, as often as it takes to join all those of every row.
    pub fn each_copy(&self, mut visit: impl FnMut([Member; 2])) {
        for (block, &starts) in self.blocks.iter().zip(self.starts.iter()) {
            self.kernel.widened(
                #[inline(always)]
                || each_copy_in(block, starts, &mut visit),
            );
        }
    }

    /// Writes at each row the value of one of its members.
    pub fn write(&self, value: impl Fn(Member) -> u32 + Sync, by_row: &mut [u32], threads: usize) {
        let jobs = parallel::with_starts(JOB, by_row.chunks_mut(JOB * BLOCK));
        _ = parallel::pooled(threads, jobs, &|(first, by_row)| {
            let mut room = [0; BLOCK + USUAL];
            for (block, out) in (first..).zip(by_row.chunks_mut(BLOCK)) {
                for (slab, &start) in self.starts[block].iter().enumerate() {
                    for (position, &offset) in (start..).zip(self.offsets(block, slab, &mut room)) {
                        out[usize::from(offset)] = value((slab, position));
                    }
                }
            }
            Ok(())
        });
    }

    /// The rows of a slab in a block, counted from the block's first.
    fn offsets<'a>(&self, block: usize, slab: usize, room: &'a mut [u16; BLOCK + USUAL]) -> &'a [u16] {
        let mut len = 0;
        self.kernel.widened(
            #[inline(always)]
            || {
                for (masks, first) in self.blocks[block].iter().zip((0..).step_by(LANES)) {
                    let (mut mask, count) = (masks[slab], masks[slab].count_ones() as usize);
                    // Writing too many is quicker than a branch that would often be guessed wrong.
                    for offset in &mut room[len..len + USUAL] {
                        (*offset, mask) = (first + mask.trailing_zeros() as u16, mask & mask.wrapping_sub(1));
                    }
                    lanes(mask)
                        .zip(len + USUAL..)
                        .for_each(|(lane, index)| room[index] = first + lane as u16);
                    len += count;
                }
            },
        );
        &room[..len]
    }
}

/// Writes the masks of the block that begins at a row, and returns how many members each slab has in it.
#[inline(always)]
fn mark<const D: usize>(
    rows: &Rows<D>,
    cuts: &Cuts,
    first: usize,
    block: &mut [Masks; MASKS],
) -> [usize; SLABS] {
    let (mut centres, mut radii, mut lens) = ([0.0; LANES], [0.0; LANES], [0; SLABS]);
    for (masks, start) in block.iter_mut().zip((first..rows.len()).step_by(LANES)) {
        let count = LANES.min(rows.len() - start);
        rows.read_along(cuts.axis, start, &mut centres[..count], &mut radii[..count]);
        *masks = cuts.masks(&mut centres, &radii).map(|mask| mask & first_lanes(count));
        lens = from_fn(|slab| lens[slab] + masks[slab].count_ones() as usize);
    }
    lens
}

#[inline(always)]
fn each_copy_in(block: &[Masks; MASKS], mut starts: [usize; SLABS], visit: &mut impl FnMut([Member; 2])) {
    for masks in block {
        let member = |slab: usize, lane: usize| {
            (slab, starts[slab] + (masks[slab] & ((1 << lane) - 1)).count_ones() as usize)
        };
        let (_, copied) =
            masks.iter().fold((0, 0), |(seen, copied), mask| (seen | mask, copied | seen & mask));
        for lane in lanes(copied) {
            let slabs = lanes((0..SLABS).fold(0, |slabs, slab| slabs | (masks[slab] >> lane & 1) << slab));
            slabs.clone().zip(slabs.skip(1)).for_each(|(a, b)| visit([member(a, lane), member(b, lane)]));
        }
        starts = from_fn(|slab| starts[slab] + masks[slab].count_ones() as usize);
    }
}
