//! Drawing uniformly from the shapes that touch a probe (Baumann et al., Corollary 5.6).

use crate::geometry::{Probe, Shape};
use crate::grid::{Grid, LANES, Place};
use crate::memory::{Alloc, Buf};
use crate::random::Random;
use crate::work;

/// Among more lanes than this, blind draws come before a count of what touches.
const BLIND_FROM: usize = 8 * LANES;
const BLIND_DRAWS: usize = 48;

/// A tile near one image of the probe.
#[derive(Clone, Copy)]
struct Candidate<const D: usize> {
    tile: u32,
    probe: Probe<D>,
    /// The running total of what is drawn from, up to its end.
    end: usize,
}

/// It keeps only its working memory from one draw to the next.
#[derive(Default)]
pub(crate) struct Sampler<const D: usize> {
    candidates: Buf<Candidate<D>>,
}

impl<const D: usize> Sampler<D> {
    /// The slot of a shape that touches a folded probe, if any does.
    pub fn draw(&mut self, grid: &Grid<D>, shape: Shape<D>, random: &mut Random) -> Alloc<Option<u32>> {
        self.candidates.clear();
        let mut lanes = 0;
        for (probe, reach) in grid.images(shape) {
            let list = |tile| {
                lanes += grid.tiles.crowd(tile).map_or(LANES, |crowd| crowd.len());
                self.candidates.push(Candidate { tile, probe, end: lanes })
            };
            grid.trie.try_walk(|bounds, _| bounds.meets(&reach), list)?;
        }
        if lanes > BLIND_FROM
            && let Some(slot) = (0..BLIND_DRAWS).find_map(|_| self.draw_blindly(grid, lanes, random))
        {
            return Ok(Some(slot));
        }
        Ok(self.draw_by_counting(grid, random))
    }

    /// Each shape that touches is as likely as any other.
    fn draw_blindly(&self, grid: &Grid<D>, lanes: usize, random: &mut Random) -> Option<u32> {
        work::count(1);
        let (Candidate { tile, probe, .. }, lane) = self.nth(random.below(lanes));
        let slot = match grid.tiles.crowd(tile).map(|crowd| crowd.random_member(random)) {
            Some(member) => member.slot,
            None => grid.tiles.occupant(Place::new(tile, lane))?,
        };
        grid.space().touches(&probe, &grid.store.shape(slot)).then_some(slot)
    }

    fn draw_by_counting(&mut self, grid: &Grid<D>, random: &mut Random) -> Option<u32> {
        let hits =
            |tile, probe: &Probe<D>| grid.tiles[tile].touching(&grid.store, probe, grid.tiles[tile].used());
        let mut total = 0;
        for Candidate { tile, probe, end } in self.candidates.iter_mut() {
            total += match grid.ask_crowd(*tile) {
                Some(crowd) => crowd.count_touching(probe),
                None => hits(*tile, probe).count_ones() as usize,
            };
            *end = total;
        }
        if total == 0 {
            return None;
        }
        let (Candidate { tile, probe, .. }, n) = self.nth(random.below(total));
        match grid.ask_crowd(tile) {
            Some(crowd) => crowd.nth_touching(&probe, n).map(|member| member.slot),
            None => grid.tiles[tile].slots(hits(tile, &probe)).nth(n),
        }
    }

    /// The candidate in which the running total passes `n`, and by how much.
    fn nth(&self, n: usize) -> (Candidate<D>, usize) {
        let index = self.candidates.partition_point(|candidate| candidate.end <= n);
        let before = index.checked_sub(1).map_or(0, |before| self.candidates[before].end);
        (self.candidates[index], n - before)
    }
}
