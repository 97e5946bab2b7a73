//! What a tilted box adds to a [`Space`].
//!
//! Shapes are still folded into the upright box of the periods, the last axis first. Each fold carries its
//! tilts to the axes before it, and that rounds. So a folded shape keeps its given centre: filters allow
//! for the rounding, and ties are decided from the given numbers and whole counts of periods.

use std::array::from_fn;

use super::space::fold;
use super::{Exact, Probe, Rect, Shape, Shift};

/// A tilt or a position may be this many periods at most.
pub(super) const MOST_PERIODS: f64 = 1e6;

/// The vectors along which space repeats. Each ends at its own axis, where it has its period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice<const D: usize>(pub [[f64; D]; D]);

impl<const D: usize> Lattice<D> {
    /// The sum of so many of each vector.
    #[inline]
    pub fn at(&self, counts: [f64; D]) -> [f64; D] {
        from_fn(|axis| {
            (axis + 1..D).fold(counts[axis] * self.0[axis][axis], |sum, k| sum + counts[k] * self.0[k][axis])
        })
    }

    /// The inverse of [`Self::at`], for a point that is all but on the lattice.
    pub fn counts(&self, mut point: [f64; D]) -> [f64; D] {
        let mut counts = [0.0; D];
        for axis in (0..D).rev().filter(|&axis| self.0[axis][axis] > 0.0) {
            counts[axis] = (point[axis] / self.0[axis][axis]).round();
            point = from_fn(|other| point[other] - counts[axis] * self.0[axis][other]);
        }
        counts
    }

    /// The same lattice, with no tilt along x of over half its period. That is exact.
    pub fn reduced(mut self) -> Self {
        (1..D).for_each(|k| self.0[k][0] = fold(self.0[k][0], self.0[0][0]));
        self
    }

    pub fn is_tilted(&self) -> bool {
        (0..D).any(|k| self.0[k][..k].iter().any(|&tilt| tilt != 0.0))
    }

    /// How far from zero a position may lie along an axis.
    pub fn farthest(&self, axis: usize) -> f64 {
        let longest = (0..D).map(|k| self.0[k][k]).fold(0.0, f64::max);
        MOST_PERIODS * if self.0[axis][axis] > 0.0 { self.0[axis][axis] } else { longest }
    }

    /// Bounds the error in the distance between two folded shapes, one of them shifted.
    pub fn rounding(&self) -> f64 {
        let size = |axis: usize| match self.0[axis][axis] {
            0.0 => self.farthest(axis) + self.at([MOST_PERIODS; D])[axis].abs(),
            period => period,
        };
        (0..D - 1).map(size).sum::<f64>() * (16.0 * f64::EPSILON) + f64::MIN_POSITIVE
    }

    /// The image of a point within half a period of zero, nearly.
    #[inline(never)]
    pub fn fold(&self, mut point: [f64; D]) -> [f64; D] {
        for axis in (0..D).rev().filter(|&axis| self.0[axis][axis] > 0.0) {
            let (given, vector) = (point[axis], &self.0[axis]);
            point[axis] = fold(given, vector[axis]);
            let count = ((given - point[axis]) / vector[axis]).round();
            for (other, &tilt) in vector[..axis].iter().enumerate() {
                // The product is folded exactly, so that the error stays that of one period.
                let (period, product) = (self.0[other][other], count * tilt);
                let error = if count.abs() <= 2.0 { 0.0 } else { count.mul_add(tilt, -product) };
                point[other] = fold(point[other], period) - fold(product, period) - error;
            }
        }
        point
    }

    /// Along each axis, the exact step from a folded shape to the probe.
    pub(super) fn steps<const N: usize>(&self, probe: &Probe<D>, shape: &Shape<D>) -> [Exact<N>; D] {
        let [from, to] =
            [shape, &probe.shape].map(|own| self.counts(from_fn(|axis| own.given[axis] - own.centre[axis])));
        let counts: [f64; D] = from_fn(|k| f64::from(probe.shift.0[k]) - to[k] + from[k]);
        from_fn(|axis| {
            let step = Exact::from(probe.shape.given[axis]) - shape.given[axis].into();
            (axis..D).fold(step, |step, k| step + Exact::from(counts[k]) * self.0[k][axis].into())
        })
    }

    pub(super) fn offset(&self, shift: Shift<D>) -> [f64; D] {
        self.at(shift.0.map(f64::from))
    }
}

/// The line through a point along the second vector of a tilted box in the plane, with its periodic images.
pub(crate) struct TiltedWall {
    pub through: [f64; 2],
    pub lattice: Lattice<2>,
    pub gap: f64,
}

impl TiltedWall {
    /// How far along x a point lies from the line.
    fn beside(&self, [x, y]: [f64; 2]) -> f64 {
        let [tilt, height] = self.lattice.0[1];
        x - self.through[0] - (y - self.through[1]) / height * tilt
    }

    /// False only if no shape in the rectangle, which allows for the gap, touches it.
    pub fn nears(&self, rect: &Rect<2>) -> bool {
        let ([[period, _], [tilt, height]], Rect { lo, hi }) = (self.lattice.0, *rect);
        let size = |[x, y]: [f64; 2]| x.abs() + y.abs() / height * tilt.abs();
        let slack = (size(lo) + size(hi) + size(self.through)) * (16.0 * f64::EPSILON);
        let reach = size(rect.sides()) / 2.0 + slack + f64::MIN_POSITIVE;
        lo[0] <= hi[0] && fold(self.beside(rect.middle()), period).abs() <= reach
    }

    /// Exact.
    pub fn touches(&self, shape: &Shape<2>) -> bool {
        let [[period, _], [tilt, height]] = self.lattice.0;
        let (exact, (half, radius)) = (Exact::<104>::from, shape.half_and_radius());
        let [dx, dy] = [0, 1].map(|axis| exact(shape.given[axis]) - exact(self.through[axis]));
        let room =
            (exact(radius) + exact(self.gap)).square() * (exact(tilt).square() + exact(height).square());
        let below = if period > 0.0 { (self.beside(shape.given) / period).floor() } else { 0.0 };
        // Each side of the comparison is a distance times the length of the vector.
        [below, below + 1.0].into_iter().any(|image| {
            let distance = (dx - exact(image) * exact(period)) * exact(height) - dy * exact(tilt);
            let excess = distance.abs() - exact(half) * (exact(tilt.abs()) + exact(height));
            excess.sign().is_le() || (room - excess.square()).sign().is_ge()
        })
    }
}
