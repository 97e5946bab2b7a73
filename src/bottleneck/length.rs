//! Distances that compare exactly.

use std::cmp::Ordering;

use crate::geometry::{Exact, Rect};

/// The distance between two places, kept beside them so that a near tie can be settled.
#[derive(Clone, Copy)]
pub(super) struct Length {
    /// Off by at most 2 ulps, plus whatever underflowed.
    pub squared: f64,
    /// For each axis, the greater coordinate and the lesser.
    spans: [[f64; 2]; 2],
}

/// A square above this is certainly, despite the rounding of both, above the given one.
#[inline]
pub(super) fn clearly_above(squared: f64) -> f64 {
    squared * (1.0 + 8.0 * f64::EPSILON) + 1e-300
}

impl Length {
    /// Longer than any other. Not to be compared with itself.
    pub const ENDLESS: Self = Self { squared: f64::INFINITY, spans: [[0.0; 2]; 2] };

    pub fn of(distance: f64) -> Self {
        Self::from_spans([[distance, 0.0], [0.0; 2]])
    }

    /// The least distance between two rectangles.
    #[inline]
    pub fn between(a: &Rect<2>, b: &Rect<2>) -> Self {
        Self::from_spans([0, 1].map(|axis| {
            let (high, low) = (a.lo[axis].max(b.lo[axis]), a.hi[axis].min(b.hi[axis]));
            [high.max(low), low]
        }))
    }

    /// The greatest distance between two rectangles, but for the rounding of which corners give it.
    #[inline]
    pub fn across(a: &Rect<2>, b: &Rect<2>) -> Self {
        Self::from_spans([0, 1].map(|axis| {
            let (up, down) = ([b.hi[axis], a.lo[axis]], [a.hi[axis], b.lo[axis]]);
            if up[0] - up[1] > down[0] - down[1] { up } else { down }
        }))
    }

    #[inline]
    fn from_spans(spans: [[f64; 2]; 2]) -> Self {
        let [dx, dy] = spans.map(|[high, low]| high - low);
        Self { squared: dx * dx + dy * dy, spans }
    }

    #[inline]
    pub fn compare(&self, other: &Self) -> Ordering {
        if self.squared > clearly_above(other.squared) {
            Ordering::Greater
        } else if other.squared > clearly_above(self.squared) {
            Ordering::Less
        } else {
            self.compare_closely(other)
        }
    }

    #[inline]
    pub fn max(self, other: Self) -> Self {
        if self.compare(&other).is_lt() { other } else { self }
    }

    /// The least double that is no shorter.
    pub fn round_up(&self) -> f64 {
        let [dx, dy] = self.spans.map(|[high, low]| high - low);
        let reaches = |distance: f64| Self::of(distance).compare(self).is_ge();
        let mut distance = dx.hypot(dy);
        while !reaches(distance) {
            distance = distance.next_up();
        }
        while distance > 0.0 && reaches(distance.next_down()) {
            distance = distance.next_down();
        }
        distance
    }

    #[inline(never)]
    fn compare_closely(&self, other: &Self) -> Ordering {
        // Copies and lattices nearly always tie leg for leg, or differ in one leg only.
        let ([long, short], [other_long, other_short]) = (self.legs(), other.legs());
        if long <= other_long && short <= other_short || long >= other_long && short >= other_short {
            return [long, short].partial_cmp(&[other_long, other_short]).expect("legs are finite");
        }
        let square = |spans: [[f64; 2]; 2]| {
            let [dx, dy] = spans.map(|[high, low]| (<Exact>::from(high) - low.into()).square());
            dx + dy
        };
        (square(self.spans) - square(other.spans)).sign()
    }

    /// The longer and the shorter span, each as its rounded value and the exact remainder (Knuth's
    /// two-sum). Such pairs sort as the spans do.
    fn legs(&self) -> [(f64, f64); 2] {
        let [x, y] = self.spans.map(|[high, low]| {
            let span = high - low;
            let kept_low = high - span;
            (span, (high - (span + kept_low)) + (kept_low - low))
        });
        if x < y { [y, x] } else { [x, y] }
    }
}
