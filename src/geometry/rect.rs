//! Closed axis-aligned rectangles, or boxes, used only to rule things out.

use std::array::from_fn;

use super::Shape;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rect<const D: usize> {
    pub lo: [f64; D],
    pub hi: [f64; D],
}

/// The lesser of two numbers that are not NaN, in one instruction.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The greater of two numbers that are not NaN, in one instruction.
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Whether `a` is at most `b` on every axis. A walk of the trie is mostly this, and the compiler does not
/// pair the axes by itself.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[allow(unsafe_code)]
fn all_at_most<const D: usize>(a: [&[f64; D]; 2], b: [&[f64; D]; 2]) -> bool {
    use std::arch::x86_64::{_mm_and_pd, _mm_cmple_pd, _mm_loadu_pd, _mm_movemask_pd};
    // SAFETY: SSE2 is part of x86-64, and each load reads a slice of two numbers.
    unsafe {
        let compare = |side: usize, axis: usize| {
            let (a, b) = (&a[side][axis..axis + 2], &b[side][axis..axis + 2]);
            _mm_cmple_pd(_mm_loadu_pd(a.as_ptr()), _mm_loadu_pd(b.as_ptr()))
        };
        let both = |axis| _mm_and_pd(compare(0, axis), compare(1, axis));
        _mm_movemask_pd(_mm_and_pd(both(0), both(D - 2))) == 3
    }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn all_at_most<const D: usize>(a: [&[f64; D]; 2], b: [&[f64; D]; 2]) -> bool {
    (0..D).fold(true, |all, axis| all & (a[0][axis] <= b[0][axis]) & (a[1][axis] <= b[1][axis]))
}

impl<const D: usize> Rect<D> {
    pub const EMPTY: Self = Self { lo: [f64::INFINITY; D], hi: [f64::NEG_INFINITY; D] };
    pub const ALL: Self = Self { lo: [f64::MIN; D], hi: [f64::MAX; D] };

    #[inline]
    pub fn point(point: [f64; D]) -> Self {
        Self { lo: point, hi: point }
    }

    /// Holds the whole shape.
    #[inline]
    pub fn around(shape: &Shape<D>) -> Self {
        Self::point(shape.centre).grown(shape.r)
    }

    /// Holds the rectangle grown by `margin`, whatever the rounding.
    #[inline]
    pub fn grown(&self, margin: f64) -> Self {
        self.swept([0.0; D], margin)
    }

    /// Holds the rectangle moved by `offset` and grown by `margin`, whatever the rounding.
    #[inline]
    pub fn swept(&self, offset: [f64; D], margin: f64) -> Self {
        let side = |value: f64, offset: f64, sign: f64| {
            let slack = (value.abs() + offset.abs() + margin) * (4.0 * f64::EPSILON);
            value + offset + sign * (margin + slack)
        };
        Self {
            lo: from_fn(|axis| side(self.lo[axis], offset[axis], -1.0)),
            hi: from_fn(|axis| side(self.hi[axis], offset[axis], 1.0)),
        }
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            lo: from_fn(|axis| lesser(self.lo[axis], other.lo[axis])),
            hi: from_fn(|axis| greater(self.hi[axis], other.hi[axis])),
        }
    }

    #[inline(always)]
    pub fn meets(&self, other: &Self) -> bool {
        all_at_most([&self.lo, &other.lo], [&other.hi, &self.hi])
    }

    #[inline(always)]
    pub fn holds(&self, other: &Self) -> bool {
        all_at_most([&self.lo, &other.hi], [&other.lo, &self.hi])
    }

    /// True only if the centre of each shape of this size within some bounds lies strictly inside.
    #[inline(always)]
    pub fn holds_centres(&self, bounds: &Self, r: f64) -> bool {
        (0..D).fold(true, |all, i| all & (self.lo[i] < bounds.lo[i] + r) & (bounds.hi[i] - r < self.hi[i]))
    }

    #[inline]
    pub fn sides(&self) -> [f64; D] {
        from_fn(|axis| self.hi[axis] - self.lo[axis])
    }

    #[inline]
    pub fn middle(&self) -> [f64; D] {
        from_fn(|axis| (self.lo[axis] + self.hi[axis]) / 2.0)
    }

    #[inline]
    pub fn longest_side(&self) -> f64 {
        self.sides().into_iter().fold(f64::NEG_INFINITY, greater)
    }

    /// About the greatest r of a shape that fits inside.
    #[inline]
    pub fn room(&self) -> f64 {
        self.sides().into_iter().fold(f64::INFINITY, lesser) / 2.0
    }
}
