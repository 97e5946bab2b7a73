//! Cells of every size, named without integers so that no ratio of coordinate to size can overflow.
//!
//! A point is read as one string of bits: the signs of its coordinates, last axis first, and then their
//! digits in turn. The points that share their first `depth` bits form a cell. It is a square or cube at
//! every `D`th depth, and the *level* of such a cell is the exponent of its side.

use std::cmp::Ordering;

use crate::geometry::bits::{self, Bits, SIGN, exponent, power};
use crate::geometry::dimension::clique_side;
use crate::geometry::{Rect, Shape};

/// The side of a node that leads to the shapes whose clique cell is the node's. 0 and 1 are its halves.
pub(super) const OWN: usize = 2;
/// Sizes below this level round too coarsely to trust.
const LEAST_TRUSTED: i32 = -1000;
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
pub(super) fn clique_level<const D: usize>(r: f64, gap: f64) -> i32 {
    exponent((2.0 * r + gap) * clique_side(D))
}

/// A positive number that grows with r, and is equal for shapes whose clique cells are of one size.
#[inline]
pub(crate) fn size_class<const D: usize>(r: f64, gap: f64) -> u32 {
    (clique_level::<D>(r, gap) - BELOW_ALL_LEVELS) as u32
}

/// A shape with a smaller r than this is of a lower size class. It may be negative.
#[inline]
pub(crate) fn least_r<const D: usize>(class: u32, gap: f64) -> f64 {
    match class as i32 + BELOW_ALL_LEVELS {
        ..LEAST_TRUSTED => 0.0,
        level => (power(level) * (0.999_999 / clique_side(D)) - gap) / 2.0,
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
    pub fn of(shape: &Shape<D>, gap: f64) -> Self {
        let level = match clique_level::<D>(shape.r, gap) {
            ..LEAST_TRUSTED => bits::LAST,
            level => level,
        };
        Self { centre: shape.centre, bits: shape.centre.map(Bits::of), end: depth_of_level::<D>(level) }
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
