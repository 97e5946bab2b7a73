//! Drawing uniformly from the shapes that touch a probe (Baumann et al., Corollary 5.6).
//!
//! Each attempt draws uniformly from some candidates, which include all those shapes, and succeeds if its own touches.
//! After each round of failures the candidates are narrowed. So the cost follows the share of the nearby shapes that
//! touch, and not their number.

use super::near;
use crate::crowd::Candidates;
use crate::geometry::{Probe, Shape};
use crate::grid::{Grid, Place};
use crate::lanes::LANES;
use crate::memory::{Alloc, Buf};
use crate::random::Random;
use crate::work;

/// Among more lanes than this, a round of attempts comes before any narrowing.
const BLIND_FROM: usize = 8 * LANES;
/// A round has this many attempts, and one more for every few entries that it might spare narrowing.
const ATTEMPTS: usize = 4;
const ENTRIES_PER_ATTEMPT: usize = 2;

#[derive(Clone, Copy)]
enum Among {
    /// Those that are not used, too.
    AllLanes,
    Touching(u64),
    Members(Candidates),
}

/// Some candidates in one tile, for one image of the probe.
#[derive(Clone, Copy)]
struct Entry<const D: usize> {
    tile: u32,
    probe: Probe<D>,
    among: Among,
    /// The running total of candidates, up to its end.
    end: usize,
}

#[derive(Default)]
struct Entries<const D: usize>(Buf<Entry<D>>);

impl<const D: usize> Entries<D> {
    fn total(&self) -> usize {
        self.0.last().map_or(0, |entry| entry.end)
    }

    fn push(&mut self, (tile, probe): (u32, Probe<D>), among: Among, len: usize) -> Alloc {
        if len == 0 { Ok(()) } else { self.0.push(Entry { tile, probe, among, end: self.total() + len }) }
    }

    /// Each shape that touches is as likely as any other.
    fn attempt(&self, grid: &Grid<D>, random: &mut Random) -> Option<u32> {
        work::count(1);
        let n = random.below(self.total());
        let Entry { tile, probe, among, end } = self.0[self.0.partition_point(|entry| entry.end <= n)];
        let slot = match among {
            Among::AllLanes => grid.tiles.occupant(Place::new(tile, end - 1 - n))?,
            Among::Touching(lanes) => return grid.tiles[tile].slots(lanes).nth(end - 1 - n),
            Among::Members(candidates) => grid.tiles.crowd(tile)?.draw(candidates, random).slot,
        };
        let is_sure = matches!(among, Among::Members(Candidates::One(_)));
        (is_sure || grid.space().touches(&probe, &grid.store.shape(slot))).then_some(slot)
    }

    /// Adds what is left of the entries for one tile and one image.
    fn push_narrowed(&mut self, grid: &Grid<D>, entries: &[Entry<D>]) -> Alloc {
        let Entry { tile, probe, among, .. } = entries[0];
        let Some(crowd) = grid.ask_crowd(tile) else {
            let lanes = match among {
                Among::Touching(lanes) => lanes,
                _ => grid.tiles[tile].touching(&grid.store, &probe, grid.tiles[tile].used()),
            };
            return self.push((tile, probe), Among::Touching(lanes), lanes.count_ones() as usize);
        };
        let (mut push, mut steps) = (|part, len| self.push((tile, probe), Among::Members(part), len), 0);
        for entry in entries {
            if let Among::Members(candidates) = entry.among {
                steps += crowd.narrow(&probe, candidates, &mut push)?;
            }
        }
        crowd.record_narrowing(&probe, steps);
        Ok(())
    }
}

/// It keeps only its working memory from one draw to the next.
#[derive(Default)]
pub(crate) struct Sampler<const D: usize> {
    entries: Entries<D>,
    narrowed: Entries<D>,
}

impl<const D: usize> Sampler<D> {
    /// The slot of a shape that touches a folded probe, if any does.
    pub fn draw(&mut self, grid: &Grid<D>, shape: Shape<D>, random: &mut Random) -> Alloc<Option<u32>> {
        self.entries.0.clear();
        for (probe, _) in grid.images(shape) {
            grid.trie.try_walk(near(grid, &probe), |tile| match grid.tiles.crowd(tile) {
                Some(crowd) => self.entries.push((tile, probe), Among::Members(Candidates::All), crowd.len()),
                None => self.entries.push((tile, probe), Among::AllLanes, LANES),
            })?;
        }
        if self.entries.total() <= BLIND_FROM {
            self.narrow(grid)?;
        }
        while self.entries.total() > 0 {
            let attempts = ATTEMPTS + self.entries.0.len() / ENTRIES_PER_ATTEMPT;
            if let Some(slot) = (0..attempts).find_map(|_| self.entries.attempt(grid, random)) {
                return Ok(Some(slot));
            }
            self.narrow(grid)?;
        }
        Ok(None)
    }

    fn narrow(&mut self, grid: &Grid<D>) -> Alloc {
        self.narrowed.0.clear();
        let mut by_tile = self.entries.0.chunk_by(|a, b| (a.tile, a.probe.shift) == (b.tile, b.probe.shift));
        by_tile.try_for_each(|entries| self.narrowed.push_narrowed(grid, entries))?;
        std::mem::swap(&mut self.entries, &mut self.narrowed);
        Ok(())
    }
}
