//! The vectors of a periodic box, and what their tilts add to a [`Space`](super::Space).
//!
//! Shapes are still folded into the upright box of the periods, the last axis first. Each fold carries its
//! tilts to the axes before it, and that rounds. So a folded shape keeps its given centre: filters allow
//! for the rounding, and ties are decided from the given numbers and whole counts of periods.

use std::array::from_fn;

use super::space::fold;
use super::{Exact, Probe, Shape, Shift};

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
    fn reduced_along_x(mut self) -> Self {
        (1..D).for_each(|k| self.0[k][0] = fold(self.0[k][0], self.0[0][0]));
        self
    }

    /// The same with no such tilt at all. Reducing one along y rounds x, unless the result is upright.
    pub fn reduced(self) -> Self {
        let exact = self.reduced_along_x();
        Self(from_fn(|k| {
            let mut vector = exact.fold(from_fn(|axis| if axis < k { exact.0[k][axis] } else { 0.0 }));
            vector[k] = self.0[k][k];
            vector
        }))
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
        // By axis, how far the folds of the later ones may carry a point.
        let (mut carried, mut size) = (from_fn::<_, D, _>(|axis| self.farthest(axis)), 0.0);
        for axis in (0..D).rev() {
            let vector = self.0[axis];
            if vector[axis] > 0.0 {
                let count = carried[axis] / vector[axis];
                (0..axis).for_each(|other| carried[other] += count * vector[other].abs());
            }
            if self.0[axis + 1..].iter().any(|later| later[axis] != 0.0) {
                size += if vector[axis] > 0.0 { vector[axis] } else { carried[axis] };
            }
        }
        size * (16.0 * f64::EPSILON) + f64::MIN_POSITIVE
    }

    /// The image of a point within half a period of zero, nearly.
    #[inline(never)]
    pub fn fold(&self, given: [f64; D]) -> [f64; D] {
        // Each product is folded exactly, so that the error stays that of one period. The plain sum only counts.
        let (mut point, mut plain) = (given, given);
        for axis in (0..D).rev().filter(|&axis| self.0[axis][axis] > 0.0) {
            let vector = &self.0[axis];
            point[axis] = fold(point[axis], vector[axis]);
            let count = ((plain[axis] - point[axis]) / vector[axis]).round();
            for (other, &tilt) in vector[..axis].iter().enumerate() {
                let (period, product) = (self.0[other][other], count * tilt);
                let error = if count.abs() <= 2.0 { 0.0 } else { count.mul_add(tilt, -product) };
                point[other] = fold(point[other], period) - fold(product, period) - fold(error, period);
                plain[other] -= product;
            }
        }
        point
    }

    /// Along each axis, the exact step from a folded shape to the probe, whose shift moves it by `offset`.
    pub(super) fn steps<const N: usize>(
        &self,
        (probe, offset): (&Probe<D>, [f64; D]),
        shape: &Shape<D>,
    ) -> [Exact<N>; D] {
        let (exact, moved) =
            (self.reduced_along_x(), |own: &Shape<D>, axis: usize| own.centre[axis] - own.given[axis]);
        let counts =
            exact.counts(from_fn(|axis| moved(&probe.shape, axis) + offset[axis] - moved(shape, axis)));
        from_fn(|axis| {
            let step = Exact::from(probe.shape.given[axis]) - shape.given[axis].into();
            (axis..D).fold(step, |step, k| step + Exact::from(counts[k]) * exact.0[k][axis].into())
        })
    }

    /// Which of these vectors it takes to make a sum of the `reduced` ones.
    pub fn used_by(&self, reduced: &Self, counts: [i32; D]) -> [bool; D] {
        let each = reduced.0.map(|vector| self.counts(vector));
        from_fn(|axis| (0..D).map(|k| i128::from(counts[k]) * each[k][axis] as i128).sum::<i128>() != 0)
    }

    /// How many of each vector a shift may need, if it crosses these seams. A tilted seam displaces its
    /// neighbours along the axes before it.
    pub fn most_counts(&self, seams: [bool; D]) -> [i8; D] {
        let mut most = seams.map(i8::from);
        for axis in (0..D).rev().filter(|&axis| self.0[axis][axis] > 0.0) {
            let displaced = (axis + 1..D).map(|k| f64::from(most[k]) * self.0[k][axis].abs()).sum::<f64>();
            if displaced > 0.0 {
                // Two folded centres are within a period of each other, and touch within half of one.
                most[axis] = (1.501 + displaced / self.0[axis][axis]) as i8;
            }
        }
        most
    }

    pub(super) fn offset(&self, shift: Shift<D>) -> [f64; D] {
        self.at(shift.0.map(f64::from))
    }
}
