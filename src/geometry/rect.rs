//! Closed axis-aligned rectangles, used only to rule things out.

use crate::shape::Shape;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rect {
    pub lo: [f64; 2],
    pub hi: [f64; 2],
}

/// The lesser of two numbers that are not NaN, in one instruction.
#[inline(always)]
fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greatest(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Rect {
    pub const EMPTY: Self = Self { lo: [f64::INFINITY; 2], hi: [f64::NEG_INFINITY; 2] };

    #[inline]
    pub fn point(x: f64, y: f64) -> Self {
        Self { lo: [x, y], hi: [x, y] }
    }

    /// Holds the whole shape.
    #[inline]
    pub fn around(shape: &Shape) -> Self {
        Self::point(shape.x, shape.y).swept([0.0; 2], shape.r)
    }

    /// Holds the rectangle moved by `offset` and grown by `margin`, whatever the rounding.
    #[inline]
    pub fn swept(&self, offset: [f64; 2], margin: f64) -> Self {
        let side = |value: f64, offset: f64, sign: f64| {
            let slack = (value.abs() + offset.abs() + margin) * (4.0 * f64::EPSILON);
            value + offset + sign * (margin + slack)
        };
        Self {
            lo: [side(self.lo[0], offset[0], -1.0), side(self.lo[1], offset[1], -1.0)],
            hi: [side(self.hi[0], offset[0], 1.0), side(self.hi[1], offset[1], 1.0)],
        }
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            lo: [least(self.lo[0], other.lo[0]), least(self.lo[1], other.lo[1])],
            hi: [greatest(self.hi[0], other.hi[0]), greatest(self.hi[1], other.hi[1])],
        }
    }

    /// A walk of the trie is mostly this, and the compiler does not pair the axes by itself.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn meets(&self, other: &Self) -> bool {
        use std::arch::x86_64::{_mm_and_pd, _mm_cmple_pd, _mm_loadu_pd, _mm_movemask_pd};
        // SAFETY: SSE2 is part of x86-64, and each load reads one whole array.
        unsafe {
            let below =
                |a: &[f64; 2], b: &[f64; 2]| _mm_cmple_pd(_mm_loadu_pd(a.as_ptr()), _mm_loadu_pd(b.as_ptr()));
            _mm_movemask_pd(_mm_and_pd(below(&self.lo, &other.hi), below(&other.lo, &self.hi))) == 3
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (self.lo[0] <= other.hi[0])
            & (self.lo[1] <= other.hi[1])
            & (other.lo[0] <= self.hi[0])
            & (other.lo[1] <= self.hi[1])
    }

    #[inline]
    pub fn holds(&self, other: &Self) -> bool {
        (self.lo[0] <= other.lo[0])
            & (self.lo[1] <= other.lo[1])
            & (other.hi[0] <= self.hi[0])
            & (other.hi[1] <= self.hi[1])
    }
}
