//! A rectangle of equal cells, numbered in rows, for bulk loads and for the directory.

use super::cell::{CLIQUE_SIDE, SIGN, clique_level, depth_of, exponent, power};
use crate::geometry::Rect;
use crate::shape::Shape;

/// The most shapes that a raster is fitted to.
pub(super) const SAMPLES: usize = 512;
/// Shapes are read this many at a time. With more, their cache misses would queue while nothing is computed.
pub(crate) const RUN: usize = 32;

/// Cell −1 mirrors cell 0, as in the trie. Cell numbers stay below 2^52, so doubles hold them exactly.
#[derive(Clone, Copy)]
pub(crate) struct Raster {
    level: i32,
    /// Cells to a unit of length.
    pub scale: f64,
    pub corner: [f64; 2],
    pub size: [usize; 2],
    gap: f64,
}

#[inline(always)]
fn cell_along(value: f64, scale: f64) -> f64 {
    (value * scale).trunc() - if value < 0.0 { 1.0 } else { 0.0 }
}

impl Raster {
    /// Covers nearly all of `count` shapes, judging by a sample, with a few shapes to a cell.
    pub fn fitting(sample: impl Iterator<Item = Shape>, count: usize, gap: f64) -> Option<Self> {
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
        let margin = sides.map(|side| side * 5.0 / len as f64);
        let lo = [0, 1].map(|axis| rect.lo[axis] - margin[axis]);
        let hi = [0, 1].map(|axis| rect.hi[axis] + margin[axis]);
        // Large tables would not stay in cache, and small ones can afford to be finer.
        Self::finest(lo, hi, common, (count / 6).max(count.min(1 << 16)), gap)
    }

    /// Covers some bounds and a margin, with cells that are no larger than the tiles need, and no
    /// smaller than the largest shape allows.
    pub fn over(bounds: &Rect, tiles: usize, largest: f64, gap: f64) -> Option<Self> {
        let size = (bounds.hi[0] - bounds.lo[0]).min(bounds.hi[1] - bounds.lo[1]);
        let Rect { lo, hi } = bounds.swept([0.0; 2], size / 64.0 + 2.0 * largest + gap);
        let raster = Self::finest(lo, hi, clique_level(largest, gap), 5 * tiles, gap)?;
        (4 * raster.size[0] * raster.size[1] >= tiles).then_some(raster)
    }

    /// At a level from `least` up, with at most `budget` cells.
    fn finest(lo: [f64; 2], hi: [f64; 2], least: i32, budget: usize, gap: f64) -> Option<Self> {
        let farthest = lo.into_iter().chain(hi).map(exponent).fold(-950, i32::max);
        let longest = (hi[0] - lo[0]).max(hi[1] - lo[1]);
        (least.max(farthest - 50).max(exponent(longest / budget as f64))..SIGN - 1).find_map(|level| {
            let scale = power(-level);
            let corner = lo.map(|value| cell_along(value, scale));
            let size = [0, 1].map(|axis| cell_along(hi[axis], scale) - corner[axis] + 1.0);
            (size[0] * size[1] <= budget as f64).then(|| Self {
                level,
                scale,
                corner,
                size: size.map(|n| n as usize),
                gap,
            })
        })
    }

    /// The depth of the cells in the trie.
    #[inline]
    pub fn depth(&self) -> u16 {
        depth_of(self.level - 1, 1)
    }

    /// Whether shapes of this size belong in these cells or below them.
    #[inline(always)]
    pub fn admits(&self, r: f64) -> bool {
        (2.0 * r + self.gap) * CLIQUE_SIDE < power(self.level + 1)
    }

    /// The cell of one point.
    #[inline]
    pub fn locate(&self, point: [f64; 2]) -> Option<[usize; 2]> {
        // A cast, which saturates, is quicker here than the library's `trunc`.
        let along = |axis: usize| {
            ((point[axis] * self.scale) as i64)
                .wrapping_sub(i64::from(point[axis] < 0.0) + self.corner[axis] as i64)
        };
        let [x, y] = [0, 1].map(|axis| along(axis) as u64);
        (x < self.size[0] as u64 && y < self.size[1] as u64).then_some([x as usize, y as usize])
    }

    /// Cells are numbered in a table with a spare first row and column. Entry 0 stands for none.
    #[inline]
    pub fn index(&self, [x, y]: [usize; 2]) -> usize {
        y * (self.size[0] + 1) + x
    }

    pub fn table_len(&self) -> usize {
        self.index(self.size) + 1
    }

    /// The entry of a shape's cell; 0 if it lies outside, or belongs above cells this small.
    #[inline(always)]
    pub fn cell_of(&self, x: f64, y: f64, r: f64) -> u32 {
        let (width, height) = (self.size[0] as f64, self.size[1] as f64);
        let (x, y) = (cell_along(x, self.scale) - self.corner[0], cell_along(y, self.scale) - self.corner[1]);
        let inside = (x >= 0.0) & (x < width) & (y >= 0.0) & (y < height) & self.admits(r);
        let entry = if inside { (y + 1.0) * (width + 1.0) + x + 1.0 } else { 0.0 };
        // Adding 2^52 leaves a whole number in the low bits, which vectorises where a cast does not.
        (entry + power(52)).to_bits() as u32
    }

    #[inline]
    pub fn centre(&self, cell: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (self.corner[axis] + cell[axis] as u32 as f64 + 0.5) * power(self.level))
    }

    /// The trie's first branching among the cells `lo..hi`: its depth, its axis, the first cell past
    /// it, and the branch that the cells before it take.
    pub fn first_fork(&self, lo: [usize; 2], hi: [usize; 2]) -> Option<(u16, usize, usize, usize)> {
        let along = |axis: usize| {
            let corner = self.corner[axis] as i64;
            let (first, last) = (corner + lo[axis] as i64, corner + hi[axis] as i64 - 1);
            let bit = ((first ^ last) as u64).checked_ilog2()?;
            let (level, boundary) =
                if bit == 63 { (SIGN, 0) } else { (self.level + bit as i32, last >> bit << bit) };
            Some((depth_of(level, axis), axis, (boundary - corner) as usize, usize::from(first < 0)))
        };
        along(0).into_iter().chain(along(1)).min()
    }
}
