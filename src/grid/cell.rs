//! Cells of every size, named without integers so that no ratio of coordinate to size can overflow.
//!
//! A point is read as one string of bits: the signs of y and x, then the bits of |y| and |x| in
//! turn, from weight 2^332 down to 2^−1074. The points that share their first `depth` bits form a
//! cell: a square at even depths, half of one at odd depths. A level is the exponent of a side.

use std::cmp::Ordering;

use crate::shape::Shape;

/// The level that stands for the sign. Coordinates lie below 2^333.
pub(super) const SIGN: i32 = 333;
/// A bit that is 0 in every point, for the root to branch on.
pub(super) const ROOT_DEPTH: u16 = 1;
/// Just under 1 / √2.
pub(super) const CLIQUE_SIDE: f64 = 0.707;
/// Every bit is known: the cell is one point.
const POINT_DEPTH: u16 = depth_of(-1075, 1);

/// The place in the string of an axis's bit of weight 2^level.
pub(super) const fn depth_of(level: i32, axis: usize) -> u16 {
    (2 * (SIGN + 1 - level)) as u16 + 1 - axis as u16
}

/// |value| as mantissa × 2^level.
#[inline]
fn split(value: f64) -> (u64, i32) {
    let bits = value.abs().to_bits();
    let biased = (bits >> 52) as i32;
    (bits & ((1 << 52) - 1) | u64::from(biased > 0) << 52, biased.max(1) - 1075)
}

/// ⌊log₂ value⌋ for a normal number; −1023 below that.
#[inline]
pub(super) fn exponent(value: f64) -> i32 {
    (value.abs().to_bits() >> 52) as i32 - 1023
}

/// 2^level, for a level within ±1022.
#[inline]
pub(super) fn power(level: i32) -> f64 {
    f64::from_bits(((level + 1023) as u64) << 52)
}

/// A point, taken apart once for reading many of its bits.
pub(super) struct Path {
    /// For y, then x.
    parts: [(u64, i32); 2],
    negative: [bool; 2],
}

impl Path {
    #[inline]
    pub fn of([x, y]: [f64; 2]) -> Self {
        Self { parts: [split(y), split(x)], negative: [y < 0.0, x < 0.0] }
    }

    /// Which half of its cell at `depth` the point lies in.
    #[inline]
    pub fn half(&self, depth: u16) -> usize {
        let (part, level) = (usize::from(depth & 1), SIGN + 1 - i32::from(depth / 2));
        if level == SIGN {
            return self.negative[part].into();
        }
        let (mantissa, lowest) = self.parts[part];
        (mantissa >> ((level - lowest) as u32).min(63)) as usize & 1
    }
}

#[inline]
pub(super) fn half(point: [f64; 2], depth: u16) -> usize {
    Path::of(point).half(depth)
}

/// The depth of the smallest cell that holds both points.
#[inline]
pub(super) fn shared_depth(a: [f64; 2], b: [f64; 2]) -> u16 {
    let along = |axis: usize| {
        let ((p, p_level), (q, q_level)) = (split(a[axis]), split(b[axis]));
        if (a[axis] < 0.0) != (b[axis] < 0.0) {
            depth_of(SIGN, axis)
        } else if p_level != q_level {
            depth_of(p_level.max(q_level) + 52, axis)
        } else {
            (p ^ q).checked_ilog2().map_or(POINT_DEPTH, |bit| depth_of(p_level + bit as i32, axis))
        }
    };
    along(0).min(along(1))
}

/// The highest level whose cells are cliques for shapes of this size: the diagonal is at most 2 r + gap.
#[inline]
pub(super) fn clique_level(r: f64, gap: f64) -> i32 {
    exponent((2.0 * r + gap) * CLIQUE_SIDE)
}

/// The depth of the shape's clique cell, below which it never goes.
#[inline]
pub(super) fn clique_depth(shape: &Shape, gap: f64) -> u16 {
    match clique_level(shape.r, gap) {
        // Subnormal sizes round too coarsely to trust.
        ..-1000 => POINT_DEPTH,
        level => depth_of(level - 1, 1),
    }
}

/// The order of the trie: a cell's own shapes, then its halves. Slots break ties.
pub(super) fn trie_order((a, a_slot): (Shape, u32), (b, b_slot): (Shape, u32), gap: f64) -> Ordering {
    let (floors, shared) =
        ([clique_depth(&a, gap), clique_depth(&b, gap)], shared_depth([a.x, a.y], [b.x, b.y]));
    if shared < floors[0].min(floors[1]) {
        half([a.x, a.y], shared).cmp(&half([b.x, b.y], shared))
    } else {
        (floors[0], a_slot).cmp(&(floors[1], b_slot))
    }
}
