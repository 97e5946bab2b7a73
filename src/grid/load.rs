//! Loading every shape at once.
//!
//! Shapes are counted into a flat array of small cells, the trie is planned from the counts, and each
//! shape is then written straight to its lane. A cell with too many shapes for a tile is loaded the
//! same way in turn. Shapes too large for the cells, or outside them, go in one at a time.

use super::cell::ROOT_DEPTH;
use super::nodes::{hook, unhook};
use super::raster::{Raster, SAMPLES};
use super::scatter::{Passes, Slots};
use super::{Grid, LANES, Link, Tile};
use crate::crowd::Crowd;
use crate::memory::{Alloc, Buf, NONE, Scratch};
use crate::random::Random;
use crate::store::Store;
use crate::{parallel, work};

/// How often a heavy cell is counted again before its shapes go in one at a time.
const ROUNDS: usize = 4;
/// In a plan, marks a cell whose shapes wait for another round.
const HEAVY: u32 = 1 << 31;

/// Where the shapes of each cell go.
struct Plan<'a> {
    raster: Raster,
    /// Sums of the counts over all cells up to each.
    sums: &'a [u32],
    /// By cell: an index into `berths`, or into `heavy` with `HEAVY` set.
    targets: &'a mut [u32],
    /// The origin and the number of shapes of each new tile, and the branch that leads to it.
    berths: Buf<([f64; 2], u8)>,
    hooks: Buf<u32>,
    /// The branch that leads to each heavy cell, and where its next slot goes.
    heavy: Buf<(u32, usize)>,
    heavy_total: usize,
}

impl Plan<'_> {
    fn count(&self, lo: [usize; 2], hi: [usize; 2]) -> usize {
        let sum = |x, y| self.sums[self.raster.index([x, y])] as usize;
        sum(hi[0], hi[1]) + sum(lo[0], lo[1]) - sum(lo[0], hi[1]) - sum(hi[0], lo[1])
    }

    fn assign(&mut self, lo: [usize; 2], hi: [usize; 2], target: u32) {
        for y in lo[1] + 1..=hi[1] {
            self.targets[self.raster.index([lo[0] + 1, y])..=self.raster.index([hi[0], y])].fill(target);
        }
    }
}

struct Loader<'a> {
    grid: &'a mut Grid,
    store: &'a Store,
    scratch: &'a Scratch,
    random: Random,
    one_at_a_time: Buf<u32>,
    /// The slots and places of the shapes from heavy cells.
    nested_places: Buf<(u32, u32)>,
}

impl Grid {
    /// Replaces the contents with the store's shapes, in the memory that is already here.
    pub fn load(&mut self, store: &Store) -> Alloc {
        self.load_on(store, 1)
    }

    /// [`Self::load`] on this many threads.
    pub fn load_on(&mut self, store: &Store, threads: usize) -> Alloc {
        let (tiles, mut nodes) = (std::mem::take(&mut self.tiles), std::mem::take(&mut self.nodes));
        let mut places = std::mem::take(&mut self.places);
        nodes.clear();
        parallel::resize(&mut places, store.slot_count(), NONE, threads)?;
        *self = Self { tiles, nodes, ..self.emptied() };
        self.nodes.add(ROOT_DEPTH, [0.0; 2])?;

        let (scratch, random) = (&Scratch::default(), Random::new(0));
        let mut loader = Loader {
            grid: self,
            store,
            scratch,
            random,
            one_at_a_time: Buf::new(),
            nested_places: Buf::new(),
        };
        loader.load(Slots::All(store.slot_count()), store.len(), &mut places, (hook(0, 0), 0), threads)?;
        let (rest, nested) = (loader.one_at_a_time, loader.nested_places);
        nested.iter().for_each(|&(slot, place)| places[slot as usize] = place);
        self.places = places;
        // A parent was made before its children.
        for node in (1..self.nodes.forks.len()).rev() {
            let (parent, branch) = unhook(self.nodes.forks[node].hook);
            *self.nodes.bounds_mut(parent, branch) = self.nodes.whole(node);
        }
        for &slot in rest.iter() {
            let tile = self.make_room(store, slot)?;
            self.seat_by(store, tile, slot, Crowd::push)?;
        }
        self.crowds.iter_mut().try_for_each(Crowd::settle)?;
        self.tiles.truncate(self.tile_bound);
        self.tiles.trim();
        self.nodes.trim();

        self.places.trim();
        Ok(())
    }
}

impl Loader<'_> {
    /// Hangs `count` shapes under a branch. `places` gets the place of each that is seated in this round.
    fn load(
        &mut self,
        slots: Slots,
        count: usize,
        places: &mut [u32],
        (hook, round): (u32, usize),
        threads: usize,
    ) -> Alloc {
        let (store, bound) = (self.store, slots.len());
        work::count(bound);
        let sample = (0..(bound / 8).min(SAMPLES)).map(|_| slots.get(self.random.below(bound)));
        let sample = sample.filter(|&slot| store.is_present(slot)).map(|slot| store.shape(slot));
        let worthwhile = count > LANES && round < ROUNDS;
        let raster = worthwhile.then(|| Raster::fitting(sample, count, store.space.gap)).flatten();
        let Some(raster) = raster.filter(|raster| raster.size != [1, 1]) else {
            places.fill(NONE);
            return self
                .one_at_a_time
                .extend((0..bound).map(|index| slots.get(index)).filter(|&slot| store.is_present(slot)));
        };

        // Until a shape has its lane, its place holds its cell.
        let passes =
            Passes { store, slots, raster, kernel: self.grid.kernel, scratch: self.scratch, threads };
        let (sums, width) = (passes.count(places)?, raster.size[0] + 1);
        let outside = sums[0];
        sums[0] = 0;
        for row in (width..sums.len()).step_by(width) {
            let mut along = 0;
            for cell in row..row + width {
                along += sums[cell];
                sums[cell] = along + sums[cell - width];
            }
        }

        let targets = self.scratch.filled(sums.len(), NONE)?;
        let (berths, hooks, heavy) = Default::default();
        let mut plan = Plan { raster, sums, targets, berths, hooks, heavy, heavy_total: 0 };
        self.plan(&mut plan, [0, 0], raster.size, hook)?;
        let waiting = self.scratch.filled(plan.heavy_total, 0)?;
        if plan.heavy_total + outside as usize > 0 {
            self.set_aside(slots, places, &mut plan, waiting)?;
        }

        let (tiles, first) = (&mut self.grid.tiles, self.grid.tile_bound);
        let wanted = first + plan.berths.len();
        Grid::check_tile_bound(wanted)?;
        if wanted > tiles.capacity() {
            // Growing copies every tile, so room is asked for the later rounds too, if there is any.
            _ = tiles.reserve(wanted + wanted / 4 + plan.heavy_total / 24 - tiles.len());
        }
        let len = wanted.max(tiles.len());
        parallel::resize(tiles, len, Tile::EMPTY, threads)?;
        passes.number(places, plan.targets, first, plan.berths.len())?;
        passes.write(places, &mut tiles[first..wanted], first, &plan.berths)?;
        self.grid.tile_bound = wanted;
        for (&hook, tile) in plan.hooks.iter().zip(first as u32..) {
            self.grid.attach(hook, Link::to_tile(tile));
        }

        let (mut start, nested) = (0, self.scratch.filled(plan.heavy_total, NONE)?);
        for &(hook, end) in plan.heavy.iter() {
            let (slots, places) = (&waiting[start..end], &mut nested[start..end]);
            self.load(Slots::Listed(slots), slots.len(), places, (hook, round + 1), 1)?;
            self.nested_places.extend(
                slots.iter().copied().zip(places.iter().copied()).filter(|&(_, place)| place != NONE),
            )?;
            start = end;
        }
        Ok(())
    }

    /// Sorts the slots of heavy cells into `waiting`, and leaves those of no cell for later.
    fn set_aside(&mut self, slots: Slots, cells: &[u32], plan: &mut Plan, waiting: &mut [u32]) -> Alloc {
        for (index, &cell) in cells.iter().enumerate() {
            if cell == 0 && self.store.is_present(slots.get(index)) {
                self.one_at_a_time.push(slots.get(index))?;
            } else if plan.heavy_total > 0
                && let Some((_, next)) = plan.heavy.get_mut((plan.targets[cell as usize] ^ HEAVY) as usize)
            {
                (waiting[*next], *next) = (slots.get(index), *next + 1);
            }
        }
        Ok(())
    }

    /// Builds the trie over the cells `lo..hi`. Each call halves them, so it recurses under 64 deep.
    fn plan(&mut self, plan: &mut Plan, lo: [usize; 2], hi: [usize; 2], above: u32) -> Alloc {
        let count = plan.count(lo, hi);
        if count == 0 {
            return Ok(());
        }
        if count <= LANES {
            plan.assign(lo, hi, plan.berths.len() as u32);
            let origin = plan.raster.centre([0, 1].map(|axis| (lo[axis] + hi[axis]) / 2));
            plan.hooks.push(above)?;
            return plan.berths.push((origin, count as u8));
        }
        let Some((depth, axis, boundary, branch)) = plan.raster.first_fork(lo, hi) else {
            plan.assign(lo, hi, HEAVY | plan.heavy.len() as u32);
            plan.heavy_total += count;
            return plan.heavy.push((above, plan.heavy_total - count));
        };
        let (mut first_hi, mut second_lo, mut hooks) = (hi, lo, [above; 2]);
        (first_hi[axis], second_lo[axis]) = (boundary, boundary);
        if (1..count).contains(&plan.count(lo, first_hi)) {
            let node = self.grid.nodes.add(depth, plan.raster.centre(lo))?;
            self.grid.attach(above, Link::to_node(node));
            hooks = [hook(node, branch), hook(node, 1 - branch)];
        }
        self.plan(plan, lo, first_hi, hooks[0])?;
        self.plan(plan, second_lo, hi, hooks[1])
    }
}
