//! Every shape, and which of them are cores (Gan and Tao, "Dynamic Density Based Clustering", 2017).
//!
//! A shape's *count* is a lower bound on how many touch it, itself included. An edit changes the counts of those
//! that it touches, and a count that falls below `min_samples` is taken afresh. All the members of a crowd touch,
//! so a crowd of over twice `min_samples` is *dense*: it is all cores, and no edit looks into it.
//!
//! Invariants
//! - The grid has every shape, unless it is dropped.
//! - Every shape outside dense crowds has a count. One that is below `min_samples` is exact.

use std::sync::Mutex;

use super::counts::Counts;
use crate::geometry::{Probe, Shape};
use crate::grid::query::{Neighbours, count_in_crowd};
use crate::grid::{Grid, TILES_PER_JOB, TYPICAL_TILE};
use crate::lanes::{LANES, lanes_where};
use crate::memory::{Alloc, Arena, Buf};
use crate::store::Store;
use crate::tuning::Tuning;
use crate::{parallel, work};

pub(super) struct Density<const D: usize> {
    pub grid: Grid<D>,
    pub counts: Counts,
    pub min_samples: u32,
    is_dropped: bool,
    /// How many shapes have left the grid since it was loaded.
    pub wear: usize,
    threads: u32,
    tuning: &'static Tuning,
}

impl<const D: usize> Density<D> {
    pub fn new(store: Store<D>, min_samples: u32, threads: u32) -> Self {
        let (counts, tuning) = (Counts::default(), Tuning::current());
        Self { grid: Grid::new(store), counts, min_samples, is_dropped: false, wear: 0, threads, tuning }
    }

    #[inline]
    pub fn store(&self) -> &Store<D> {
        &self.grid.store
    }

    pub fn threads_for(&self, shapes: usize) -> usize {
        self.tuning.threads_for(self.threads, shapes)
    }

    /// The tiles that a thread takes at a time.
    pub fn tiles_per_job(&self) -> usize {
        parallel::job_len(self.grid.tiles.bound(), self.threads_for(self.grid.store.len()), TILES_PER_JOB)
    }

    /// A count this high can lose many neighbours before it is in doubt, so it need not be completed.
    #[inline]
    pub fn enough(&self) -> u32 {
        self.min_samples.saturating_mul(2)
    }

    #[inline]
    pub fn is_dense(&self, tile: u32) -> bool {
        self.grid.tiles.crowd(tile).is_some_and(|crowd| crowd.len() > self.enough() as usize)
    }

    // Questions, for a grid that is not dropped.

    /// For a shape that is present.
    #[inline]
    pub fn is_core(&self, slot: u32) -> bool {
        let place = self.grid.tiles.locate(slot).expect("the shape is in the grid");
        self.is_dense(place.tile) || self.counts.get(&self.grid, slot) >= self.min_samples
    }

    /// The lanes of a tile whose shapes touch at least so many, which is at most `min_samples`.
    #[inline]
    pub fn lanes_touching(&self, tile: u32, least: u32) -> u64 {
        let used = self.grid.tiles[tile].used();
        if used == 0 {
            return 0;
        }
        let counts = self.counts.of_tile(tile);
        (0..LANES).fold(0, |found, lane| found | u64::from(counts[lane] >= least) << lane) & used
    }

    /// The lanes of cores; none in a crowd.
    #[inline]
    pub fn core_lanes(&self, tile: u32) -> u64 {
        self.lanes_touching(tile, self.min_samples)
    }

    /// The members of a crowd, unless they are all cores.
    pub fn members_in_doubt(&self, tile: u32) -> impl Iterator<Item = u32> {
        let crowd = self.grid.tiles.crowd(tile).filter(|crowd| crowd.len() < self.min_samples as usize);
        crowd.into_iter().flat_map(|crowd| crowd.members()).map(|member| member.slot)
    }

    /// The slots of the cores, nearly all in order.
    pub fn cores(&self) -> Alloc<Arena<u32>> {
        let (tiles, mut slots, mut len) = (&self.grid.tiles, Arena::default(), 0);
        let numbers = 0..tiles.bound() as u32;
        let is_all_cores =
            |tile| tiles.crowd(tile).is_some_and(|crowd| crowd.len() >= self.min_samples as usize);
        let masks =
            Buf::collect(numbers.clone().map(|tile| self.core_lanes(tile) | u64::from(is_all_cores(tile))))?;
        slots.recycle(self.store().len() + 1, self.store().len() + 1)?;
        // With no branch, as the outcome cannot be predicted.
        for (slot, &place) in (0..).zip(tiles.places()) {
            slots[len] = slot;
            len += masks.get(place as usize / LANES).map_or(0, |mask| mask >> (place as usize % LANES) & 1)
                as usize;
        }
        slots.truncate(len);
        slots.extend(
            numbers.flat_map(|tile| self.members_in_doubt(tile)).filter(|&slot| self.is_core(slot)),
        )?;
        Ok(slots)
    }

    // Loading.

    pub fn is_dropped(&self) -> bool {
        self.is_dropped
    }

    /// Drops all but the store.
    pub fn discard(&mut self) {
        self.grid.clear();
        (self.counts, self.is_dropped) = (Counts::default(), true);
    }

    /// Tiles never merge, so they are made afresh if they are thin, once enough shapes have left to pay for that.
    pub fn is_worn(&self) -> bool {
        let len = self.store().len();
        self.wear > len / 2 + 256 && self.grid.tiles.bound() * (TYPICAL_TILE / 2) > len
    }

    /// Starts again from the store. A crowd gets its tree only when it is first searched or changed.
    pub fn load(&mut self) -> Alloc {
        let threads = self.threads_for(self.store().len());
        self.grid.load_unindexed(threads)?;
        let mut doubtful = self.count_in_tiles(threads)?;
        for tile in 0..self.grid.tiles.bound() as u32 {
            if !self.is_dense(tile) {
                self.count_by_crowd(tile, &mut doubtful)?;
            }
        }
        self.settle(&doubtful)?;
        (self.is_dropped, self.wear) = (false, 0);
        Ok(())
    }

    /// Counts with no look at crowds. Returns the shapes that this leaves in doubt.
    fn count_in_tiles(&mut self, threads: usize) -> Alloc<Buf<u32>> {
        let (grid, enough, job_len) = (&self.grid, self.enough(), self.tiles_per_job());
        let (min_samples, doubtful) = (self.min_samples, Mutex::new(Buf::new()));
        let jobs =
            parallel::with_starts(job_len, self.counts.overwrite(grid.tiles.bound())?.chunks_mut(job_len));
        parallel::pooled(threads, jobs, &|(first, counts)| {
            let (mut neighbours, mut found) = (Neighbours::new(grid), Buf::new());
            for (tile, counts) in (first as u32..).zip(counts) {
                let used = grid.tiles[tile].used();
                if used != 0 && neighbours.count(tile, enough, counts)? {
                    found.extend(
                        grid.tiles[tile].slots(lanes_where(used, |lane| counts[lane] < min_samples)),
                    )?;
                }
            }
            doubtful.lock().map_or(Ok(()), |mut doubtful| doubtful.extend_from_slice(&found))
        })?;
        Ok(doubtful.into_inner().unwrap_or_default())
    }

    /// Gives each member of a tile's crowd, if it has one, the crowd's size as its count.
    pub fn count_by_crowd(&mut self, tile: u32, doubtful: &mut Buf<u32>) -> Alloc {
        let Some(crowd) = self.grid.tiles.crowd(tile) else { return Ok(()) };
        work::count(crowd.len());
        crowd
            .members()
            .try_for_each(|member| self.counts.set(&self.grid, member.slot, crowd.len() as u32))?;
        doubtful.extend(self.members_in_doubt(tile))
    }

    /// Counts afresh those shapes that are not known to be cores.
    pub fn settle(&mut self, doubtful: &[u32]) -> Alloc {
        for &slot in doubtful {
            if !self.is_core(slot) {
                let count = self.count(self.store().shape(slot))?;
                self.counts.set(&self.grid, slot, count)?;
            }
        }
        Ok(())
    }

    /// How many shapes touch a folded one. Crowds are searched only until that is enough.
    fn count(&mut self, shape: Shape<D>) -> Alloc<u32> {
        let (mut count, mut nearby, mut crowds) = (0, Buf::new(), Buf::new());
        for (probe, reach) in self.grid.images(shape) {
            self.grid.trie.list_meeting(&reach, &mut nearby)?;
            for &number in nearby.iter() {
                let tile = &self.grid.tiles[number];
                if tile.is_crowd() {
                    crowds.push((number, probe.shift))?;
                } else {
                    count += tile.touching(&self.grid.store, &probe, tile.used()).count_ones();
                }
            }
        }
        for &(tile, shift) in crowds.iter() {
            let most = self.enough().saturating_sub(count) as usize;
            count += count_in_crowd(&mut self.grid, tile, &Probe { shape, shift }, most)? as u32;
        }
        Ok(count)
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        assert_eq!(crate::grid::validate(&self.grid), self.store().len());
        for slot in self.store().slots().filter(|&slot| !self.is_dense(self.grid.tiles.place(slot).tile)) {
            let (shape, mut touching) = (self.store().shape(slot), 0);
            for (probe, reach) in self.grid.images(shape) {
                let mut nearby = Buf::new();
                self.grid.trie.list_meeting(&reach, &mut nearby).expect("there is memory");
                let others = nearby.iter().flat_map(|&tile| self.grid.tiles.slots(tile, u64::MAX));
                touching += others
                    .filter(|&other| self.grid.space().touches(&probe, &self.store().shape(other)))
                    .count();
            }
            let count = self.counts.get(&self.grid, slot) as usize;
            assert!(count == touching || (self.min_samples as usize..touching).contains(&count));
        }
    }
}
