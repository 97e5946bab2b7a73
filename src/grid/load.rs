//! Loading every shape at once.
//!
//! Shapes are counted into a flat array of small cells, the trie is planned from the counts, and each
//! shape is then written straight to its lane. A cell with too many shapes for a tile is loaded the
//! same way in turn. Shapes too large for the cells, or outside them, go in one at a time.

use super::cell::{ROOT_DEPTH, SIGN, clique_level, depth_of, exponent, power};
use super::tile::Frame;
use super::trie::{hook, unhook};
use super::{Grid, LANES, Link, prefetch};
use crate::crowd::Crowd;
use crate::geometry::Rect;
use crate::memory::{Alloc, Buf, NONE, Scratch};
use crate::random::Random;
use crate::shape::Shape;
use crate::store::Store;
use crate::work;

const SAMPLES: usize = 512;
/// How often a heavy cell is counted again before its shapes go in one at a time.
const ROUNDS: usize = 4;
/// In a plan, marks a cell whose shapes wait for another round.
const HEAVY: u32 = 1 << 31;

/// A rectangle of cells at one level. Cell −1 mirrors cell 0, as in the trie.
struct Raster {
    level: i32,
    scale: f64,
    corner: [i64; 2],
    size: [usize; 2],
    gap: f64,
}

/// The cell along one axis. The conversion saturates far outside any raster.
#[inline]
fn cell_along(value: f64, scale: f64) -> i64 {
    ((value * scale) as i64).wrapping_sub(i64::from(value < 0.0))
}

impl Raster {
    /// Covers nearly all of `count` shapes, judging by a sample, with a few shapes to a cell.
    fn fitting(sample: impl Iterator<Item = Shape>, count: usize, gap: f64) -> Option<Self> {
        let (mut rect, mut levels, mut len) = (Rect::EMPTY, [0; SAMPLES], 0);
        for (shape, level) in sample.zip(&mut levels) {
            rect = rect.union(&Rect::point(shape.x, shape.y));
            (*level, len) = (clique_level(shape.r, gap), len + 1);
        }
        if len == 0 {
            return None;
        }
        let common = *levels[..len].select_nth_unstable(len * 15 / 16).1;
        let sides = [0, 1].map(|axis| rect.hi[axis] - rect.lo[axis]);
        let margin = sides.map(|side| side * 6.0 / len as f64);
        let lo = [0, 1].map(|axis| rect.lo[axis] - margin[axis]);
        let hi = [0, 1].map(|axis| rect.hi[axis] + margin[axis]);
        // Cell numbers must stay exact as doubles.
        let farthest = lo.into_iter().chain(hi).map(exponent).fold(-950, i32::max);
        let finest = common.max(farthest - 50).max(exponent(sides[0].max(sides[1]) / count as f64));
        (finest..SIGN - 1).find_map(|level| {
            let scale = power(-level);
            let corner = lo.map(|value| cell_along(value, scale));
            let size = [0, 1].map(|axis| (cell_along(hi[axis], scale) - corner[axis]) as usize + 1);
            (size[0].saturating_mul(size[1]) <= count / 4 + 4).then_some(Self {
                level,
                scale,
                corner,
                size,
                gap,
            })
        })
    }

    /// Cells are numbered in a table with a spare first row and column. Entry 0 stands for none.
    fn index(&self, [x, y]: [usize; 2]) -> usize {
        y * (self.size[0] + 1) + x
    }

    #[inline]
    fn cell_of(&self, shape: &Shape) -> usize {
        let x = cell_along(shape.x, self.scale).wrapping_sub(self.corner[0]) as usize;
        let y = cell_along(shape.y, self.scale).wrapping_sub(self.corner[1]) as usize;
        let inside =
            (x < self.size[0]) & (y < self.size[1]) & (clique_level(shape.r, self.gap) <= self.level);
        if inside { self.index([x + 1, y + 1]) } else { 0 }
    }

    fn centre(&self, cell: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|axis| ((self.corner[axis] + cell[axis] as i64) as f64 + 0.5) * power(self.level))
    }

    /// The trie's first branching among the cells `lo..hi`: its depth, its axis, the first cell past
    /// it, and the branch that the cells before it take.
    fn first_fork(&self, lo: [usize; 2], hi: [usize; 2]) -> Option<(u16, usize, usize, usize)> {
        let along = |axis: usize| {
            let (first, last) =
                (self.corner[axis] + lo[axis] as i64, self.corner[axis] + hi[axis] as i64 - 1);
            let bit = ((first ^ last) as u64).checked_ilog2()?;
            let (level, boundary) =
                if bit == 63 { (SIGN, 0) } else { (self.level + bit as i32, last >> bit << bit) };
            Some((
                depth_of(level, axis),
                axis,
                (boundary - self.corner[axis]) as usize,
                usize::from(first < 0),
            ))
        };
        along(0).into_iter().chain(along(1)).min()
    }
}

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

/// Some slots, of which a few may be empty.
trait Slots: Copy {
    fn bound(self) -> usize;
    fn get(self, index: usize) -> Option<u32>;
}

impl Slots for &Store {
    fn bound(self) -> usize {
        self.slot_count()
    }

    #[inline]
    fn get(self, index: usize) -> Option<u32> {
        self.is_present(index as u32).then_some(index as u32)
    }
}

impl Slots for &[u32] {
    fn bound(self) -> usize {
        self.len()
    }

    #[inline]
    fn get(self, index: usize) -> Option<u32> {
        <[u32]>::get(self, index).copied()
    }
}

struct Loader<'a> {
    grid: &'a mut Grid,
    store: &'a Store,
    scratch: &'a Scratch,
    random: Random,
    one_at_a_time: Buf<u32>,
}

impl Grid {
    /// Replaces the contents with the store's shapes, in the memory that is already here.
    pub fn load(&mut self, store: &Store) -> Alloc {
        let tiles = std::mem::take(&mut self.tiles);
        let (mut nodes, mut points) = (std::mem::take(&mut self.nodes), std::mem::take(&mut self.points));
        let mut places = std::mem::take(&mut self.places);
        nodes.clear();
        points.clear();
        places.clear();
        places.resize(store.slot_count(), NONE)?;
        *self = Self { tiles, nodes, points, places, ..self.emptied() };
        self.new_node(ROOT_DEPTH, [0.0; 2])?;

        let (scratch, random) = (&Scratch::default(), Random::new(0));
        let mut loader = Loader { grid: self, store, scratch, random, one_at_a_time: Buf::new() };
        loader.load(store, store.len(), hook(0, 0), 0)?;
        let rest = loader.one_at_a_time;
        // A parent was made before its children.
        for node in (1..self.nodes.len()).rev() {
            let (parent, branch) = unhook(self.nodes[node].hook);
            self.nodes[parent].bounds[branch] = self.nodes[node].whole();
        }
        for &slot in rest.iter() {
            let tile = self.make_room(store, slot)?;
            self.seat_by(store, tile, slot, Crowd::push)?;
        }
        self.crowds.iter_mut().try_for_each(Crowd::settle)?;
        self.tiles.truncate(self.tile_bound);
        self.tiles.trim();
        self.nodes.trim();
        self.points.trim();
        self.places.trim();
        Ok(())
    }
}

impl Loader<'_> {
    /// Hangs `count` shapes under a branch.
    fn load(&mut self, slots: impl Slots, count: usize, hook: u32, round: usize) -> Alloc {
        let (store, bound) = (self.store, slots.bound());
        work::count(bound);
        let present = (0..bound).filter_map(|index| slots.get(index));
        let sample = (0..(bound / 4).min(SAMPLES)).filter_map(|_| slots.get(self.random.below(bound)));
        let raster = Raster::fitting(sample.map(|slot| store.shape(slot)), count, store.space.gap);
        let Some(raster) = raster.filter(|raster| raster.size != [1, 1] && count > LANES && round < ROUNDS)
        else {
            return self.one_at_a_time.extend(present);
        };

        // Until a shape has its lane, its place holds its cell.
        let (width, size) = (raster.size[0] + 1, raster.size);
        let sums = self.scratch.filled(raster.index(size) + 1, 0u32)?;
        for slot in present {
            let cell = raster.cell_of(&store.shape(slot));
            self.grid.places[slot as usize] = cell as u32;
            sums[cell] += 1;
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
            let tile = &mut self.grid.tiles[number as usize];
            tile.frame = Frame { origin, scale: plan.raster.scale };
            tile.bounds = tile.transpose(len as usize);
            self.grid.attach(hook, Link::to_tile(number));
        }
        let mut start = 0;
        for &(hook, end) in plan.heavy.iter() {
            self.load(&waiting[start..end], end - start, hook, round + 1)?;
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
            let node = self.grid.new_node(depth, plan.raster.centre(lo))?;
            self.grid.attach(above, Link::to_node(node));
            hooks = [hook(node, branch), hook(node, 1 - branch)];
        }
        self.plan(plan, lo, first_hi, hooks[0])?;
        self.plan(plan, second_lo, hi, hooks[1])
    }

    /// Writes each shape to its tile, counted from `first`, or its slot to `waiting` if its cell is heavy.
    fn scatter(&mut self, slots: impl Slots, plan: &mut Plan, first: usize, waiting: &mut [u32]) -> Alloc {
        const RUN: usize = 64;
        let (tiles, places, scale) =
            (&mut self.grid.tiles[first..], &mut *self.grid.places, plan.raster.scale);
        // In runs, so that the cache misses of each stage overlap.
        for start in (0..slots.bound()).step_by(RUN) {
            let (mut run, mut len) = ([(0, 0); RUN], 0);
            for slot in (start..start + RUN).filter_map(|index| slots.get(index)) {
                run[len % RUN] = (slot, plan.targets[places[slot as usize] as usize]);
                len += 1;
            }
            for &(slot, target) in &run[..len] {
                if let Some(berth) = plan.berths.get_mut(target as usize) {
                    places[slot as usize] = (first as u32 + target) * LANES as u32 + berth.len;
                    prefetch(&tiles[target as usize].entries()[berth.len as usize % LANES]);
                    berth.len += 1;
                } else if target == NONE {
                    self.one_at_a_time.push(slot)?;
                } else {
                    let next = &mut plan.heavy[(target - HEAVY) as usize].1;
                    (waiting[*next], *next) = (slot, *next + 1);
                }
            }
            for &(slot, target) in &run[..len] {
                if let Some(berth) = plan.berths.get(target as usize) {
                    let entry = Frame { origin: berth.origin, scale }.encode(&self.store.shape(slot), slot);
                    tiles[target as usize].entries()[places[slot as usize] as usize % LANES] = entry;
                }
            }
        }
        Ok(())
    }
}
