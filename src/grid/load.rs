//! Loading every shape at once.
//!
//! Shapes are counted into a flat array of small cells, the trie is planned from the counts, and each
//! shape is then written straight to its lane. A cell with too many shapes for a tile is loaded the
//! same way in turn. Shapes too large for the cells, or outside them, go in one at a time.

use super::cell::ROOT_DEPTH;
use super::nodes::{hook, unhook};
use super::raster::{RUN, Raster, Run, SAMPLES};
use super::tile::Frame;
use super::{Grid, LANES, Link};
use crate::crowd::Crowd;
use crate::memory::{Alloc, Buf, NONE, Scratch, prefetch};
use crate::random::Random;
use crate::shape::Shape;
use crate::store::Store;
use crate::work;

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
    berths: Buf<Berth>,
    /// The branch that leads to each heavy cell, and where its next slot goes.
    heavy: Buf<(u32, usize)>,
    heavy_total: usize,
}

/// A tile being filled.
struct Berth {
    origin: [f64; 2],
    hook: u32,
    len: u32,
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

/// The slots to load: all of the store's, of which some may be empty, or a list.
#[derive(Clone, Copy)]
enum Slots<'a> {
    All(usize),
    Listed(&'a [u32]),
}

impl Slots<'_> {
    fn len(self) -> usize {
        match self {
            Self::All(len) => len,
            Self::Listed(slots) => slots.len(),
        }
    }

    #[inline]
    fn get(self, index: usize) -> u32 {
        match self {
            Self::All(_) => index as u32,
            Self::Listed(slots) => slots[index],
        }
    }

    /// Fills a run from `start`, and returns its length. An empty slot is too large for any cell.
    #[inline]
    fn read(self, store: &Store, start: usize, run: &mut Run) -> usize {
        let len = RUN.min(self.len() - start);
        let mut set = |index: usize, slot, shape: Option<Shape>| {
            let Shape { x, y, r, kind } = shape.unwrap_or(Shape::disk(0.0, 0.0, f64::INFINITY));
            (run.x[index % RUN], run.y[index % RUN], run.r[index % RUN]) = (x, y, r);
            (run.kinds[index % RUN], run.slots[index % RUN]) = (kind, slot);
        };
        match self {
            Self::All(_) => store
                .run(start..start + len)
                .enumerate()
                .for_each(|(i, shape)| set(i, (start + i) as u32, shape)),
            Self::Listed(slots) => {
                (0..len).for_each(|i| set(i, slots[start + i], Some(store.given(slots[start + i]))))
            }
        }
        if store.space.is_periodic() {
            store.space.fold_all(&mut run.x[..len], 0);
            store.space.fold_all(&mut run.y[..len], 1);
        }
        len
    }
}

struct Loader<'a> {
    grid: &'a mut Grid,
    store: &'a Store,
    scratch: &'a Scratch,
    random: Random,
    one_at_a_time: Buf<u32>,
    run: &'a mut Run,
}

impl Grid {
    /// Replaces the contents with the store's shapes, in the memory that is already here.
    pub fn load(&mut self, store: &Store) -> Alloc {
        let (tiles, mut nodes) = (std::mem::take(&mut self.tiles), std::mem::take(&mut self.nodes));
        let mut places = std::mem::take(&mut self.places);
        nodes.clear();
        places.resize(store.slot_count(), NONE)?;
        *self = Self { tiles, nodes, places, ..self.emptied() };
        self.nodes.add(ROOT_DEPTH, [0.0; 2])?;

        let (scratch, random) = (&Scratch::default(), Random::new(0));
        let mut loader = Loader {
            grid: self,
            store,
            scratch,
            random,
            one_at_a_time: Buf::new(),
            run: &mut Run::default(),
        };
        loader.load(Slots::All(store.slot_count()), store.len(), hook(0, 0), 0)?;
        let rest = loader.one_at_a_time;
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
    /// Hangs `count` shapes under a branch.
    fn load(&mut self, slots: Slots, count: usize, hook: u32, round: usize) -> Alloc {
        let (store, bound) = (self.store, slots.len());
        work::count(bound);
        let sample = (0..(bound / 8).min(SAMPLES)).map(|_| slots.get(self.random.below(bound)));
        let sample = sample.filter(|&slot| store.is_present(slot)).map(|slot| store.shape(slot));
        let worthwhile = count > LANES && round < ROUNDS;
        let raster = worthwhile.then(|| Raster::fitting(sample, count, store.space.gap)).flatten();
        let Some(raster) = raster.filter(|raster| raster.size != [1, 1]) else {
            return (0..bound).try_for_each(|index| self.defer(slots.get(index)));
        };

        let (width, size) = (raster.size[0] + 1, raster.size);
        let sums = self.scratch.filled(raster.index(size) + 1, 0u32)?;
        // Here and below, addresses are worked out a run at a time before they are used, because
        // a processor may hold every load until it knows where the stores before it go.
        let mut cells = [0; RUN];
        for start in (0..bound).step_by(RUN) {
            let len = slots.read(store, start, self.run);
            self.grid.kernel.cells(&raster, self.run, &mut cells);
            cells[..len].iter().for_each(|&cell| sums[cell as usize] += 1);
        }
        sums[0] = 0;
        for row in (width..sums.len()).step_by(width) {
            let mut along = 0;
            for cell in row..row + width {
                along += sums[cell];
                sums[cell] = along + sums[cell - width];
            }
        }

        let targets = self.scratch.filled(sums.len(), NONE)?;
        let mut plan = Plan { raster, sums, targets, berths: Buf::new(), heavy: Buf::new(), heavy_total: 0 };
        self.plan(&mut plan, [0, 0], size, hook)?;
        let (first, wanted) = (self.grid.tile_bound, self.grid.tile_bound + plan.berths.len());
        if wanted > self.grid.tiles.capacity() {
            // With room to spare, since growing copies every tile.
            self.grid.tiles.reserve(wanted + wanted / 4 - self.grid.tiles.len())?;
        }
        for _ in first..wanted {
            self.grid.new_tile()?;
        }
        let waiting = self.scratch.filled(plan.heavy_total, 0)?;
        self.scatter(slots, &mut plan, first, waiting)?;
        for (&Berth { origin, hook, len }, number) in plan.berths.iter().zip(first as u32..) {
            self.grid.tiles.get(number as usize + 2).into_iter().for_each(prefetch);
            let tile = &mut self.grid.tiles[number as usize];
            tile.frame = Frame { origin, scale: plan.raster.scale };
            tile.bounds = tile.transpose(self.grid.kernel, len as usize);
            self.grid.attach(hook, Link::to_tile(number));
        }
        let mut start = 0;
        for &(hook, end) in plan.heavy.iter() {
            self.load(Slots::Listed(&waiting[start..end]), end - start, hook, round + 1)?;
            start = end;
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
            return plan.berths.push(Berth { origin, hook: above, len: 0 });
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

    /// Writes each shape to its tile, counted from `first`, or its slot to `waiting` if its cell is heavy.
    #[inline(never)]
    fn scatter(&mut self, slots: Slots, plan: &mut Plan, first: usize, waiting: &mut [u32]) -> Alloc {
        let (mut targets, mut lanes, scale) = ([0; RUN], [0; RUN], plan.raster.scale);
        for start in (0..slots.len()).step_by(RUN) {
            let len = slots.read(self.store, start, self.run);
            self.grid.kernel.cells(&plan.raster, self.run, &mut targets);
            let (run, berths) = (&*self.run, &mut *plan.berths);
            let (tiles, places) = (&mut self.grid.tiles[first..], &mut *self.grid.places);
            targets[..len].iter_mut().for_each(|cell| *cell = plan.targets[*cell as usize]);
            let mut strays = false;
            for (&target, lane) in targets[..len].iter().zip(&mut lanes) {
                match berths.get_mut(target as usize) {
                    Some(berth) => (*lane, berth.len) = (berth.len, berth.len + 1),
                    None => strays = true,
                }
            }
            for (&target, &lane) in targets[..len].iter().zip(&lanes) {
                tiles
                    .get_mut(target as usize)
                    .into_iter()
                    .for_each(|tile| prefetch(&tile.entries()[lane as usize % LANES]));
            }
            for (index, (&target, &lane)) in targets[..len].iter().zip(&lanes).enumerate() {
                if let Some(&Berth { origin, .. }) = berths.get(target as usize) {
                    let shape =
                        Shape { x: run.x[index], y: run.y[index], r: run.r[index], kind: run.kinds[index] };
                    let entry = Frame { origin, scale }.encode(&shape, run.slots[index]);
                    tiles[target as usize].entries()[lane as usize % LANES] = entry;
                    places[run.slots[index] as usize] = (first as u32 + target) * LANES as u32 + lane;
                }
            }
            for index in (0..if strays { len } else { 0 }).filter(|&index| targets[index] >= HEAVY) {
                match plan.heavy.get_mut((targets[index] - HEAVY) as usize) {
                    Some((_, next)) => (waiting[*next], *next) = (self.run.slots[index], *next + 1),
                    None => self.defer(self.run.slots[index])?,
                }
            }
        }
        Ok(())
    }

    fn defer(&mut self, slot: u32) -> Alloc {
        self.grid.places[slot as usize] = NONE;
        if self.store.is_present(slot) { self.one_at_a_time.push(slot) } else { Ok(()) }
    }
}
