//! The contacts between all tiles.

use std::ops::Range;

use super::{Contact, Finder};
use crate::geometry::Shift;
use crate::grid::{Grid, LANES, Target, tile_pairs};
use crate::memory::{Alloc, Arena, Buf, NONE};
use crate::parallel;

/// A tile typically comes near about this many that come before it.
const fn typical_pairs(dimension: usize) -> usize {
    3usize.pow(dimension as u32) / 2 + 1
}

/// The pairs of tiles that may touch, with no shift and with one of each two opposite shifts.
#[derive(Default)]
pub(crate) struct TilePairs<const D: usize> {
    list: Arena<[u32; 2]>,
    /// Short stretches of the list, each under one shift.
    jobs: Buf<(Shift<D>, Range<usize>)>,
}

impl<const D: usize> TilePairs<D> {
    /// Lists them afresh. A thread will take the pairs of about `job_len` tiles at a time.
    pub fn find(&mut self, grid: &Grid<D>, job_len: usize) -> Alloc {
        let job_len = job_len * typical_pairs(D);
        self.list.clear();
        self.jobs.clear();
        self.list.reserve(typical_pairs(D) * grid.tiles.bound())?;
        for shift in grid.space().shifts().filter(|&shift| shift >= Shift::ZERO) {
            let start = self.list.len();
            tile_pairs(&grid.trie, grid.space(), shift, &mut self.list)?;
            let end = self.list.len();
            self.jobs.extend(
                (start..end).step_by(job_len).map(|first| (shift, first..end.min(first + job_len))),
            )?;
        }
        self.list.trim();
        Ok(())
    }

    pub fn list(&self) -> &[[u32; 2]] {
        &self.list
    }

    /// Passes what `keep` makes of their contacts to `take`, giants aside. The order does not depend on the threads.
    pub fn each_contact<T: Send>(
        &self,
        finder: Finder<D>,
        threads: usize,
        keep: impl Fn(Contact<D>) -> T + Sync,
        take: impl FnMut(&[T]) -> Alloc + Send,
    ) -> Alloc {
        let find = |job: usize, kept: &mut Buf<T>| {
            let ((shift, range), mut found) = (self.jobs[job].clone(), Buf::new());
            contacts_among(finder, &self.list[range], shift, &mut found)?;
            kept.extend(found.iter().map(|&contact| keep(contact)))
        };
        parallel::ordered(threads, self.jobs.len(), &find, take)
    }
}

fn contacts_among<const D: usize>(
    finder: Finder<D>,
    pairs: &[[u32; 2]],
    shift: Shift<D>,
    found: &mut Buf<Contact<D>>,
) -> Alloc {
    const RECENT: usize = 128;
    // Pairs come in the trie's order, so most of their tiles have just been read.
    let (mut recent, mut ahead, mut rows) = ([NONE; RECENT], pairs.iter().skip(8), [0; LANES]);
    found.reserve(2 * pairs.len())?;
    for group in pairs.chunk_by(|a, b| a[1] == b[1]) {
        let target = Target::new(finder.grid.space(), &finder.grid.tiles[group[0][1]]);
        for &pair in group {
            for &tile in ahead.next().into_iter().flatten() {
                if std::mem::replace(&mut recent[tile as usize % RECENT], tile) != tile {
                    finder.prefetch(tile);
                }
            }
            finder.between_tiles(pair, target.as_ref(), shift, &mut rows, found)?;
        }
    }
    Ok(())
}
