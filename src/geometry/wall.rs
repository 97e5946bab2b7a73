//! A wall that leans with a tilted box.

use std::array::from_fn;

use super::space::fold;
use super::{Exact, Lattice, Rect, Shape, Space};

/// Enough for the square of a product of three doubles and a count of periods.
type Wide = Exact<160>;

/// The line or plane through a point along all of the box's vectors but one, with its periodic images.
pub(crate) struct TiltedWall<const D: usize> {
    /// That of the vector which is left out.
    axis: usize,
    through: [f64; D],
    sides: Lattice<D>,
    gap: f64,
}

impl<const D: usize> TiltedWall<D> {
    /// The wall that crosses an axis at `at`, level with the box's origin. `None` if it is upright.
    pub fn new(space: &Space<D>, axis: usize, at: f64) -> Option<Self> {
        let through = from_fn(|other| if other == axis { at } else { space.origin[other] });
        let leans = space.sides.0[axis + 1..].iter().any(|vector| vector[axis] != 0.0);
        leans.then_some(Self { axis, through, sides: space.sides, gap: space.gap })
    }

    /// The wall's own vectors that lean, last first, each with its axis.
    fn vectors(&self) -> impl DoubleEndedIterator<Item = (usize, [f64; D])> {
        (self.axis + 1..D).rev().map(|k| (k, self.sides.0[k])).filter(|(k, vector)| vector[*k] > 0.0)
    }

    /// Where a step ends along the axis once it has slid back along the wall, with each tilt as `tilt` gives it.
    fn slide(&self, mut step: [f64; D], tilt: impl Fn(f64) -> f64) -> f64 {
        for (k, vector) in self.vectors() {
            step = from_fn(|other| step[other] + step[k] / vector[k] * tilt(vector[other]));
        }
        step[self.axis]
    }

    /// False only if no shape in the rectangle, which allows for the gap, touches it.
    pub fn nears(&self, rect: &Rect<D>) -> bool {
        let size = |step: [f64; D]| self.slide(step.map(f64::abs), f64::abs);
        let slack = (size(rect.lo) + size(rect.hi) + size(self.through)) * (16.0 * f64::EPSILON);
        let reach = size(rect.sides()) / 2.0 + slack + f64::MIN_POSITIVE;
        let middle = rect.middle();
        let beside = self.slide(from_fn(|axis| middle[axis] - self.through[axis]), |tilt| -tilt);
        // A sum that has overflowed rules nothing out.
        let is_clear = fold(beside, self.sides.0[self.axis][self.axis]).abs() > reach;
        rect.lo[0] <= rect.hi[0] && !is_clear
    }

    /// Exact, and of no particular length.
    fn normal(&self) -> [Wide; D] {
        let mut normal: [Wide; D] = from_fn(|axis| f64::from(axis == self.axis).into());
        for (k, vector) in self.vectors().rev() {
            let along = sum((0..k).map(|axis| normal[axis] * vector[axis].into()));
            normal.iter_mut().for_each(|part| *part = *part * vector[k].into());
            normal[k] = -along;
        }
        normal
    }

    /// Exact. Each distance here is multiplied by the length of the normal.
    pub fn touches(&self, shape: &Shape<D>) -> bool {
        let (normal, (half, radius)) = (self.normal(), shape.half_and_radius());
        let step = |axis: usize| Wide::from(shape.given[axis]) - self.through[axis].into();
        let mut distance = sum((0..D).map(|axis| step(axis) * normal[axis])).abs();
        let apart = normal[self.axis] * self.sides.0[self.axis][self.axis].into();
        // Each round takes off as many periods as a double can count, until the nearest image is left.
        while apart.sign().is_gt() && (distance + distance - apart).sign().is_gt() {
            let periods = distance.over(&apart).round().clamp(1.0, f64::MAX);
            distance = (distance - apart * periods.into()).abs();
        }
        let excess = distance - Wide::from(half) * sum(normal.iter().map(|part| part.abs()));
        let room =
            (Wide::from(radius) + self.gap.into()).square() * sum(normal.iter().map(|part| part.square()));
        excess.sign().is_le() || (room - excess.square()).sign().is_ge()
    }
}

fn sum(terms: impl Iterator<Item = Wide>) -> Wide {
    terms.fold(Wide::ZERO, |sum, term| sum + term)
}
