//! The contacts between all tiles.

use std::ops::Range;

use super::{Contact, Finder, TileFinder};
use crate::geometry::Shift;
use crate::grid::{Grid, TILES_PER_JOB, tile_pairs};
use crate::memory::{Alloc, Arena, Buf};
use crate::parallel;

/// A tile typically comes near about this many that come before it.
const fn typical_pairs(dimension: usize) -> usize {
    3usize.pow(dimension as u32) / 2 + 1
}

/// The pairs of tiles that may touch, with no shift and with one of each two opposite shifts.
#[derive(Default)]
pub(crate) struct TilePairs<const D: usize> {
    list: Arena<[u32; 2]>,
    /// The stretch of the list under each shift.
    shifts: Buf<(Shift<D>, Range<usize>)>,
}

impl<const D: usize> TilePairs<D> {
    /// Lists them afresh, and each tile with itself too if it `has_own`.
    pub fn find(&mut self, grid: &Grid<D>, has_own: bool) -> Alloc {
        self.list.clear();
        self.shifts.clear();
        self.list.reserve(typical_pairs(D) * grid.tiles.bound())?;
        for shift in grid.space().shifts().filter(|&shift| shift >= Shift::ZERO) {
            let start = self.list.len();
            tile_pairs(&grid.trie, grid.space(), (shift, has_own), &mut self.list)?;
            self.shifts.push((shift, start..self.list.len()))?;
        }
        self.list.trim();
        Ok(())
    }

    pub fn list(&self) -> &[[u32; 2]] {
        &self.list
    }

    /// How many shares to make for some threads.
    pub fn job_count(&self, threads: usize) -> usize {
        self.list.len().div_ceil(parallel::job_len(
            self.list.len(),
            threads,
            TILES_PER_JOB * typical_pairs(D),
        ))
    }

    /// One of some equal shares, as lists under one shift each. They are grouped by the second tile.
    pub fn share(&self, job: usize, jobs: usize) -> impl Iterator<Item = (&[[u32; 2]], Shift<D>)> {
        let len = self.list.len();
        let [start, end] = [job, job + 1].map(|job| self.next_group((job * len.div_ceil(jobs)).min(len)));
        self.shifts.iter().filter_map(move |(shift, range)| {
            Some((
                self.list
                    .get(range.start.max(start)..range.end.min(end))
                    .filter(|pairs| !pairs.is_empty())?,
                *shift,
            ))
        })
    }

    /// Passes what `keep` makes of their contacts to `take`, giants aside. The order does not depend on the threads.
    pub fn each_contact<T: Send>(
        &self,
        finder: Finder<D>,
        threads: usize,
        keep: impl Fn(Contact<D>) -> T + Sync,
        take: impl FnMut(&[T]) -> Alloc + Send,
    ) -> Alloc {
        let jobs = self.job_count(threads);
        let find = |job: usize, kept: &mut Buf<T>| {
            let (mut finder, mut found) =
                (TileFinder::new(finder), Buf::with_capacity(2 * self.list.len() / jobs)?);
            self.share(job, jobs).try_for_each(|(pairs, shift)| finder.of_pairs(pairs, shift, &mut found))?;
            kept.extend_exact(found.iter().map(|&contact| keep(contact)))
        };
        parallel::ordered(threads, jobs, &find, take)
    }

    /// The first position from this one on where the second tile changes. Sharing out only whole groups keeps the
    /// order of the contacts the same for any number of threads.
    fn next_group(&self, from: usize) -> usize {
        let starts_group = |&index: &usize| index == 0 || self.list[index][1] != self.list[index - 1][1];
        (from..self.list.len()).find(starts_group).unwrap_or(self.list.len())
    }
}
