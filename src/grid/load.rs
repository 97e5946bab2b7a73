//! Loading every shape at once.
//!
//! Shapes are counted into a flat array of small cells, the trie is planned from the counts, and each
//! shape is then written straight to its lane. A cell with too many shapes for a tile is loaded the
//! same way in turn. Shapes too large for the cells, or outside them, go in one at a time.

use super::cell::{ROOT_DEPTH, trie_order};
use super::nodes::{hook, unhook};
use super::raster::{Raster, SAMPLES};
use super::scatter::{Berth, Passes, Slots};
use super::{Grid, LANES, Link, Tile};
use crate::crowd::Crowd;
use crate::memory::{Alloc, Buf, NONE, Scratch, prefetch};
use crate::random::Random;
use crate::store::Store;
use crate::{parallel, work};

/// How often a heavy cell is counted again before its shapes go in one at a time.
const ROUNDS: usize = 4;
/// In a plan, marks a cell whose shapes wait for another round.
const HEAVY: u32 = 1 << 31;
/// A way down past this many nodes costs more than its share of a sort.
const DEEP: usize = 96;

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

/// Turns one table of counts into the sums, over it and the `others`, of all cells up to each.
fn add_up(sums: &mut [u32], others: &[u32], width: usize) {
    for other in others.chunks(sums.len()) {
        sums.iter_mut().zip(other).for_each(|(sum, count)| *sum += count);
    }
    sums[0] = 0;
    for row in (width..sums.len()).step_by(width) {
        let ((before, after), mut along) = (sums.split_at_mut(row), 0);
        for (sum, below) in after.iter_mut().zip(&before[row - width..]) {
            along += *sum;
            *sum = along + below;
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
        places.recycle(store.slot_count(), store.slot_count())?;
        nodes.expect(store.len() / 36)?;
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
        let (mut rest, nested) = (loader.one_at_a_time, loader.nested_places);
        nested.iter().for_each(|&(slot, place)| places[slot as usize] = place);
        self.places = places;
        // A parent was made before its children.
        for node in (1..self.nodes.forks.len()).rev() {
            let (parent, branch) = unhook(self.nodes.forks[node].hook);
            *self.nodes.bounds_mut(parent, branch) = self.nodes.whole(node);
        }
        self.load_singly(store, &mut rest)?;
        self.crowds.iter_mut().try_for_each(Crowd::settle)?;
        self.tiles.truncate(self.tile_bound);
        self.tiles.trim();
        self.nodes.trim();
        self.places.trim();
        Ok(())
    }

    /// Seats shapes one at a time. Once the way down has proved long, the rest are put in the trie's order,
    /// and each starts from the last one's tile.
    fn load_singly(&mut self, store: &Store, slots: &mut [u32]) -> Alloc {
        let (mut last, mut sorted) = (Link::ROOT, false);
        for index in 0..slots.len() {
            if !sorted && index % 64 == 63 && self.is_deep(last) {
                let key = |slot: u32| (store.shape(slot), slot);
                slots[index..].sort_unstable_by(|&a, &b| trie_order(key(a), key(b), store.space.gap));
                sorted = true;
            }
            slots.get(index + 8).inspect(|&&later| store.prefetch(later));
            let start =
                if sorted { self.enclosing(store, last, &store.shape(slots[index])) } else { Link::ROOT };
            let tile = self.make_room_from(store, start, slots[index])?;
            self.seat_by(store, tile, slots[index], Crowd::push)?;
            last = self.parent(tile);
        }
        Ok(())
    }

    fn is_deep(&self, node: Link) -> bool {
        let above = |&node: &usize| (node != 0).then(|| unhook(self.nodes.forks[node].hook).0);
        std::iter::successors(Some(node.number() as usize), above).nth(DEEP).is_some()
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
        let passes = Passes { store, slots, raster, kernel: self.grid.kernel, threads };
        let counts = passes.count(self.scratch, places)?;
        let (counts, sums) = counts.split_at_mut(counts.len() - raster.table_len());
        add_up(sums, counts, raster.size[0] + 1);
        let targets = self.scratch.filled(raster.table_len(), NONE)?;
        let (berths, heavy) = (Buf::with_capacity(count / 36)?, Buf::new());
        let mut plan = Plan { raster, sums, targets, berths, heavy, heavy_total: 0 };
        let inside = plan.count([0, 0], raster.size);
        self.plan(&mut plan, ([0, 0], raster.size), inside, hook)?;

        let first = self.add_tiles(plan.berths.len(), plan.heavy_total, threads)?;
        let tiles = &mut self.grid.tiles[first..first + plan.berths.len()];
        let strays = passes.write(places, (counts, plan.targets), (first, tiles), &plan.berths)?;
        passes.finish(tiles, &plan.berths)?;
        for (index, berth) in plan.berths.iter().enumerate() {
            tiles.get(index + 16).inspect(|later| prefetch(&later.bounds.hi));
            let (node, branch) = unhook(berth.hook);
            self.grid.nodes.forks[node].links[branch] = Link::to_tile((first + index) as u32);
            *self.grid.nodes.bounds_mut(node, branch) = tiles[index].bounds;
        }

        let waiting = self.scratch.filled(plan.heavy_total, 0)?;
        for &(slot, target) in strays.iter().flat_map(|strays| strays.iter()) {
            match plan.heavy.get_mut((target ^ HEAVY) as usize) {
                Some((_, next)) => (waiting[*next], *next) = (slot, *next + 1),
                None => self.one_at_a_time.push(slot)?,
            }
        }
        drop(strays);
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

    /// Adds tiles that are about to be overwritten, and returns the first. `later` shapes wait for more.
    fn add_tiles(&mut self, count: usize, later: usize, threads: usize) -> Alloc<usize> {
        let (tiles, first) = (&mut self.grid.tiles, self.grid.tile_bound);
        let len = first + count;
        Grid::check_tile_bound(len)?;
        if first > 0 || len <= tiles.len() {
            tiles.resize(len.max(tiles.len()), Tile::EMPTY)?;
        } else if tiles.recycle(len, len + len / 8 + later / 24)? {
            parallel::populate(tiles, threads)?;
        }
        self.grid.tile_bound = len;
        Ok(first)
    }

    /// Builds the trie over the `count` shapes in cells `lo..hi`. Each call halves those, so it recurses
    /// under 64 deep.
    fn plan(
        &mut self,
        plan: &mut Plan,
        (lo, hi): ([usize; 2], [usize; 2]),
        count: usize,
        above: u32,
    ) -> Alloc {
        if count == 0 {
            return Ok(());
        }
        if count <= LANES {
            plan.assign(lo, hi, plan.berths.len() as u32);
            let origin = [0, 1].map(|axis| ((lo[axis] + hi[axis]) / 2) as i32);
            return plan.berths.push(Berth { origin, len: count as u32, hook: above });
        }
        let Some((depth, axis, boundary, branch)) = plan.raster.first_fork(lo, hi) else {
            plan.assign(lo, hi, HEAVY | plan.heavy.len() as u32);
            plan.heavy_total += count;
            return plan.heavy.push((above, plan.heavy_total - count));
        };
        let (mut first_hi, mut second_lo, mut hooks) = (hi, lo, [above; 2]);
        (first_hi[axis], second_lo[axis]) = (boundary, boundary);
        let in_first = plan.count(lo, first_hi);
        if (1..count).contains(&in_first) {
            let node = self.grid.nodes.add(depth, plan.raster.centre(lo))?;
            let (parent, side) = unhook(above);
            self.grid.nodes.forks[parent].links[side] = Link::to_node(node);
            self.grid.nodes.forks[node as usize].hook = above;
            hooks = [hook(node, branch), hook(node, 1 - branch)];
        }
        self.plan(plan, (lo, first_hi), in_first, hooks[0])?;
        self.plan(plan, (second_lo, hi), count - in_first, hooks[1])
    }
}
