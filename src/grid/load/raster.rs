//! A box of equal cells, numbered in rows, that covers most of some shapes.

use std::array::from_fn;

use crate::geometry::bits::{SIGN, exponent, power};
use crate::geometry::{Rect, Shape, Space};
use crate::grid::cell::{clique_depth, clique_level, depth_of, depth_of_level, least_clique_size};

/// The most shapes that a raster is fitted to.
pub(super) const SAMPLES: usize = 512;
/// Coordinates lie below 2^this.
const HIGHEST_LEVEL: i32 = 333;

/// Some cells: from `lo` up to but not including `hi`, along each axis.
#[derive(Clone, Copy)]
pub(super) struct Block<const D: usize> {
    pub lo: [usize; D],
    pub hi: [usize; D],
}

/// The trie's first branching within a block.
pub(super) struct Fork<const D: usize> {
    pub depth: u16,
    /// The two parts, and the side that the first takes.
    pub blocks: [Block<D>; 2],
    pub first_side: usize,
}

/// Cell −1 mirrors cell 0, as in the trie. Cell numbers stay below 2^52, so doubles hold them exactly.
///
/// Its tables have a spare first layer along each axis. Entry 0 stands for no cell.
#[derive(Clone, Copy)]
pub(super) struct Raster<const D: usize> {
    level: i32,
    /// Cells to a unit of length.
    scale: f64,
    corner: [f64; D],
    size: [usize; D],
    gap: f64,
    clique_side: f64,
    /// Shapes under this size have no clique cell.
    least: f64,
}

#[inline(always)]
fn cell_along(value: f64, scale: f64) -> f64 {
    (value * scale).trunc() - if value < 0.0 { 1.0 } else { 0.0 }
}

/// The cell of a level around a point, without its sides, which would count as the next cell's.
fn inside_cell<const D: usize>(point: [f64; D], level: i32) -> Rect<D> {
    let cell = point.map(|value| cell_along(value, power(-level)));
    Rect {
        lo: cell.map(|cell| (cell * power(level)).next_up()),
        hi: cell.map(|cell| ((cell + 1.0) * power(level)).next_down()),
    }
}

impl<const D: usize> Raster<D> {
    /// Covers nearly all of `count` shapes, judging by a sample, with a few shapes to a cell. They may be known
    /// to lie `within` one cell of a level.
    pub fn fitting(
        sample: impl Iterator<Item = Shape<D>>,
        (count, within): (usize, Option<i32>),
        space: &Space<D>,
    ) -> Option<Self> {
        let (gap, clique_side, least) = (space.gap, space.clique_side(), least_clique_size(space));
        let (mut rect, mut levels, mut len) = (Rect::EMPTY, [0; SAMPLES], 0);
        for (shape, level) in sample.zip(&mut levels) {
            rect = rect.union(&Rect::point(shape.centre));
            (*level, len) = (clique_level(shape.r, space), len + 1);
        }
        if len == 0 {
            return None;
        }
        let common = *levels[..len].select_nth_unstable(len * 15 / 16).1;
        // About e^−5 of the shapes in each 1 / len lie beyond this.
        let margin = rect.sides().map(|side| side * 5.0 / len as f64);
        let Rect { lo, hi } = within.map_or(Rect::ALL, |level| inside_cell(rect.lo, level));
        let clamped = |value: f64, axis: usize| value.max(lo[axis]).min(hi[axis]);
        let rect = Rect::<D> {
            lo: from_fn(|axis| clamped(rect.lo[axis] - margin[axis], axis)),
            hi: from_fn(|axis| clamped(rect.hi[axis] + margin[axis], axis)),
        };
        // Large tables would not stay in cache, and small ones can afford to be finer. Few cells meet the globe.
        let is_hollow = space.globe().is_some() && within.is_none();
        let budget = if is_hollow { 2 * count } else { (count / 6).max(count.min(1 << 16)) } as f64;
        let farthest = rect.lo.into_iter().chain(rect.hi).map(exponent).fold(-950, i32::max);
        let finest = common.max(farthest - 50).max(exponent(rect.longest_side() / budget));
        (finest..HIGHEST_LEVEL - 1).find_map(|level| {
            let scale = power(-level);
            let corner = rect.lo.map(|value| cell_along(value, scale));
            let size: [f64; D] = from_fn(|axis| cell_along(rect.hi[axis], scale) - corner[axis] + 1.0);
            let fits = size.iter().product::<f64>() <= budget;
            fits.then(|| Self {
                level,
                scale,
                corner,
                size: size.map(|cells| cells as usize),
                gap,
                clique_side,
                least,
            })
        })
    }

    pub fn is_one_cell(&self) -> bool {
        self.size == [1; D]
    }

    /// Whether the cells are the clique cells of shapes of this size.
    pub fn has_cliques(&self, r: f64, space: &Space<D>) -> bool {
        clique_depth(r, space) == Some(depth_of_level::<D>(self.level))
    }

    pub fn level(&self) -> i32 {
        self.level
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    pub fn whole(&self) -> Block<D> {
        Block { lo: [0; D], hi: self.size }
    }

    /// Whether shapes of this size belong in these cells or below them.
    #[inline]
    pub fn admits(&self, r: f64) -> bool {
        let size = 2.0 * r + self.gap;
        (size * self.clique_side < power(self.level + 1)) & (size >= self.least)
    }

    /// The distance in a table between neighbours along an axis. Along axis `D` it is the table's length.
    #[inline]
    pub fn stride(&self, axis: usize) -> usize {
        self.size[..axis].iter().map(|cells| cells + 1).product()
    }

    /// The entry of the cell just before a corner.
    #[inline]
    pub fn entry_before(&self, corner: [usize; D]) -> usize {
        (0..D).rev().fold(0, |entry, axis| entry * (self.size[axis] + 1) + corner[axis])
    }

    /// The entry of a point's cell; 0 if it lies outside.
    #[inline(always)]
    pub fn entry_of(&self, point: &[f64; D]) -> u32 {
        let (mut entry, mut is_inside) = (0.0, true);
        for axis in (0..D).rev() {
            let (cell, size) =
                (cell_along(point[axis], self.scale) - self.corner[axis], self.size[axis] as u32 as f64);
            is_inside &= (cell >= 0.0) & (cell < size);
            entry = entry * (size + 1.0) + cell + 1.0;
        }
        // Adding 2^52 leaves a whole number in the low bits, which vectorises where a cast does not.
        (if is_inside { entry } else { 0.0 } + power(52)).to_bits() as u32
    }

    /// Some point in a block.
    pub fn point_in(&self, block: &Block<D>) -> [f64; D] {
        from_fn(|axis| (self.corner[axis] + block.lo[axis] as u32 as f64 + 0.5) * power(self.level))
    }

    /// `None` for a single cell.
    pub fn first_fork(&self, block: &Block<D>) -> Option<Fork<D>> {
        let along = |axis: usize| {
            let corner = self.corner[axis] as i64;
            let (first, last) = (corner + block.lo[axis] as i64, corner + block.hi[axis] as i64 - 1);
            let bit = ((first ^ last) as u64).checked_ilog2()?;
            let (level, boundary) =
                if bit == 63 { (SIGN, 0) } else { (self.level + bit as i32, last >> bit << bit) };
            Some((depth_of::<D>(level, axis), axis, (boundary - corner) as usize, usize::from(first < 0)))
        };
        let (depth, axis, boundary, first_side) = (0..D).filter_map(along).min()?;
        let mut blocks = [*block; 2];
        (blocks[0].hi[axis], blocks[1].lo[axis]) = (boundary, boundary);
        Some(Fork { depth, blocks, first_side })
    }
}
