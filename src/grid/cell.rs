//! Cells of every size, named without integers so that no ratio of coordinate to size can overflow.
//!
//! A point is read as one string of bits: the signs of its coordinates, last axis first, and then their
//! digits in turn. The points that share their first `depth` bits form a cell. It is a square or cube at
//! every `D`th depth, and the *level* of such a cell is the exponent of its side.

use std::cmp::Ordering;

use crate::geometry::bits::{self, Bits, SIGN, exponent, power};
use crate::geometry::{Rect, Shape, Space};

/// The side of a node that leads to the shapes whose clique cell is the node's. 0 and 1 are its halves.
pub(super) const OWN: usize = 2;
/// Sizes below this level round too coarsely to trust.
const LEAST_TRUSTED: i32 = -1000;
/// A slot fits in so many bits.
const SLOT_BITS: u32 = 31;
/// Every level is above this.
const BELOW_ALL_LEVELS: i32 = -1024;

/// The position in the string of an axis's bit at a level.
pub(super) const fn depth_of<const D: usize>(level: i32, axis: usize) -> u16 {
    (D as i32 * (SIGN + 2 - level)) as u16 - 1 - axis as u16
}

/// The depth of a square or cube of this level.
pub(super) const fn depth_of_level<const D: usize>(level: i32) -> u16 {
    depth_of::<D>(level - 1, D - 1)
}

/// A bit that is 0 in every point, for the root to branch on.
pub(super) const fn root_depth<const D: usize>() -> u16 {
    depth_of::<D>(SIGN + 1, 0)
}

/// The depth of the smallest cell that holds both points.
#[inline]
pub(super) fn shared_depth<const D: usize>(a: [f64; D], b: [f64; D]) -> u16 {
    let differences =
        (0..D).filter_map(|axis| Some(depth_of::<D>(bits::first_difference(a[axis], b[axis])?, axis)));
    differences.fold(depth_of_level::<D>(bits::LAST), u16::min)
}

/// Which half of its cell at `depth` a point lies in.
#[inline]
pub(super) fn half<const D: usize>(point: [f64; D], depth: u16) -> usize {
    half_of_bits(&point.map(Bits::of), depth)
}

#[inline(always)]
fn half_of_bits<const D: usize>(bits: &[Bits; D], depth: u16) -> usize {
    let depth = usize::from(depth);
    bits[D - 1 - depth % D].at(SIGN + 1 - (depth / D) as i32)
}

/// Tells which half of the least cell around a rectangle a point lies in. `None` for a single point.
pub(crate) fn halving<const D: usize>(rect: &Rect<D>) -> Option<impl Fn([f64; D]) -> usize + use<D>> {
    let depth = shared_depth(rect.lo, rect.hi);
    (rect.lo != rect.hi).then_some(move |point| half(point, depth))
}

/// The highest level whose cells are cliques for shapes of this size: the diagonal is at most 2 r + gap.
#[inline]
pub(super) fn clique_level<const D: usize>(r: f64, space: &Space<D>) -> i32 {
    exponent((2.0 * r + space.gap) * space.clique_side())
}

/// If 2 r + gap is less, the rounding of a tilted box could bring shapes that do not touch into one cell.
#[inline]
pub(super) fn least_clique_size<const D: usize>(space: &Space<D>) -> f64 {
    32768.0 * space.rounding
}

/// The depth of a shape's clique cell, if it has one.
#[inline]
pub(super) fn clique_depth<const D: usize>(r: f64, space: &Space<D>) -> Option<u16> {
    let level = match clique_level(r, space) {
        ..LEAST_TRUSTED => bits::LAST,
        level => level,
    };
    (2.0 * r + space.gap >= least_clique_size(space)).then(|| depth_of_level::<D>(level))
}

/// A positive number that grows with r, and is equal for shapes whose clique cells are of one size.
#[inline]
pub(crate) fn size_class<const D: usize>(r: f64, space: &Space<D>) -> u32 {
    (clique_level(r, space) - BELOW_ALL_LEVELS) as u32
}

/// A shape with a smaller r than this is of a lower size class. It may be negative.
#[inline]
pub(crate) fn least_r<const D: usize>(class: u32, space: &Space<D>) -> f64 {
    match class as i32 + BELOW_ALL_LEVELS {
        ..LEAST_TRUSTED => 0.0,
        level => (power(level) * (0.999_999 / space.clique_side()) - space.gap) / 2.0,
    }
}

/// The shapes that belong in a tile, or at least most of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Region<const D: usize> {
    /// Their centres, from `lo` up to but not including `hi`.
    pub cell: Rect<D>,
    /// The least and the greatest depth of their clique cells.
    depths: [u16; 2],
}

impl<const D: usize> Region<D> {
    pub const EMPTY: Self = Self { cell: Rect::EMPTY, depths: [1, 0] };

    /// One side of the cell at `depth` that holds a point.
    #[inline]
    pub fn at(point: [f64; D], depth: u16, side: usize) -> Self {
        let mut cell = Rect::ALL;
        for (axis, value) in point.into_iter().enumerate() {
            let is_forked = side != OWN && D - 1 - usize::from(depth) % D == axis;
            let level = SIGN + 2 - ((usize::from(depth) + usize::from(side != OWN) + axis) / D) as i32;
            let (mut is_negative, mut least, mut size) = (value < 0.0, 0.0, f64::MAX);
            if level > SIGN {
                continue;
            } else if level == SIGN {
                is_negative = if is_forked { side == 1 } else { is_negative };
            } else if (-600..600).contains(&level) {
                // A cell that is finer than the doubles there has no ends that they can name.
                let (cells, fork) = (value.abs() * power(-level), i64::from(is_forked));
                if cells >= power(51) {
                    return Self::EMPTY;
                }
                size = power(level);
                least = (cells as i64 & !fork | side as i64 & fork) as f64 * size;
            } else {
                return Self::EMPTY;
            }
            let below_zero = ((-least - size).next_up(), if least == 0.0 { 0.0 } else { (-least).next_up() });
            (cell.lo[axis], cell.hi[axis]) = if is_negative { below_zero } else { (least, least + size) };
        }
        Self { cell, depths: if side == OWN { [depth; 2] } else { [depth + 1, u16::MAX] } }
    }

    #[inline]
    pub fn suits(&self, r: f64, space: &Space<D>) -> bool {
        clique_depth(r, space).is_some_and(|depth| (self.depths[0]..=self.depths[1]).contains(&depth))
    }

    #[inline]
    pub fn has_centre(&self, centre: [f64; D]) -> bool {
        (0..D).all(|axis| (self.cell.lo[axis]..self.cell.hi[axis]).contains(&centre[axis]))
    }
}

/// A shape's way down the trie: the bits of its centre, as far as its clique cell.
#[derive(Clone, Copy)]
pub(super) struct Path<const D: usize> {
    pub centre: [f64; D],
    bits: [Bits; D],
    /// The depth of the clique cell.
    pub end: u16,
}

impl<const D: usize> Path<D> {
    #[inline]
    pub fn of(slot: u32, shape: &Shape<D>, space: &Space<D>) -> Self {
        let (mut centre, end) = (shape.centre, clique_depth(shape.r, space));
        if end.is_none() {
            // A cell of its own, close by. Adding 0 makes the two zeros one.
            centre[0] =
                f64::from_bits((centre[0] + 0.0).to_bits() >> SLOT_BITS << SLOT_BITS | u64::from(slot));
        }
        Self { centre, bits: centre.map(Bits::of), end: end.unwrap_or(depth_of_level::<D>(bits::LAST)) }
    }

    /// The side that it takes at a node of this depth.
    #[inline(always)]
    pub fn side(&self, depth: u16) -> usize {
        if depth >= self.end { OWN } else { half_of_bits(&self.bits, depth) }
    }

    /// The depth of the smallest cell on the way that also holds a point.
    #[inline]
    pub fn depth_with(&self, point: [f64; D]) -> u16 {
        shared_depth(self.centre, point).min(self.end)
    }

    /// The order of the trie: a cell's own shapes, then its halves.
    pub fn order(&self, other: &Self) -> Ordering {
        let fork = self.depth_with(other.centre);
        if fork < self.end.min(other.end) {
            self.side(fork).cmp(&other.side(fork))
        } else {
            self.end.cmp(&other.end)
        }
    }
}
