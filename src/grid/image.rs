//! One periodic image of a shape: which rectangles it holds, and which it comes near.

use std::array::from_fn;

use super::cell::{least_r, size_class};
use crate::geometry::{Probe, Rect, Shape, Shift, Space, greater};
use crate::shape::Kind;

/// The share of a shape's r that is inside it whatever the rounding.
const INNER: f64 = 1.0 - 1.0 / 32768.0;
/// Smaller radii would underflow when squared.
const TINY: f64 = 1e-140;

/// A shape's size class. Whatever holds the shape has a higher one.
#[inline]
pub(crate) fn class_of<const D: usize>(space: &Space<D>, shape: &Shape<D>) -> u32 {
    size_class(shape.r, space)
}

/// Bounds the error of a few sums of these numbers.
#[inline(always)]
fn rounding<const D: usize>(terms: [f64; D]) -> f64 {
    terms.into_iter().map(f64::abs).sum::<f64>() * (16.0 * f64::EPSILON)
}

/// All that lies this near a shape's centre, in a straight line, is inside it.
#[inline(always)]
fn inner_r<const D: usize>(space: &Space<D>, r: f64) -> f64 {
    space.globe().map_or(r * INNER - 4.0 * space.rounding, |globe| globe.shortest_chord(r * INNER))
}

#[derive(Clone, Copy)]
pub(crate) struct Image<const D: usize> {
    pub slot: u32,
    pub class: u32,
    pub probe: Probe<D>,
    centre: [f64; D],
    /// A little under r, and a little over r and the gap, whatever the rounding.
    inner: f64,
    outer: f64,
    /// Shapes with a smaller r are of a lower class.
    least_peer: f64,
}

impl<const D: usize> Image<D> {
    #[inline(always)]
    pub fn new(space: &Space<D>, slot: u32, shape: Shape<D>, shift: Shift<D>) -> Self {
        let (probe, offset, class) = (Probe { shape, shift }, space.offset(shift), class_of(space, &shape));
        let centre = from_fn(|axis| shape.centre[axis] + offset[axis]);
        let inner = inner_r(space, shape.r) - rounding(centre) - rounding(offset);
        let inner = if inner > TINY { inner } else { 0.0 };
        let outer = space.reach(&probe).longest_side() * 0.500_001 + TINY;
        let outer = space.globe().map_or(outer, |globe| globe.longest_chord(outer));
        Self { slot, class, probe, centre, inner, outer, least_peer: least_r(class, space) }
    }

    /// Every image of a shape.
    pub fn all(space: &Space<D>, slot: u32, shape: Shape<D>) -> impl Iterator<Item = Self> {
        space.shifts().map(move |shift| Self::new(space, slot, shape, shift))
    }

    /// The square of the r at which the shape would reach a point, from its distance along each axis.
    #[inline(always)]
    fn reach_squared(&self, distance: impl Fn(usize) -> f64) -> f64 {
        let squares = (0..D).map(distance).map(|distance| distance * distance);
        if self.probe.shape.kind == Kind::Disk { squares.sum() } else { squares.fold(0.0, greater) }
    }

    /// Whether the rectangle lies inside, and has room only for shapes of a lower class. Conservative, and
    /// true of every rectangle inside one of which it is true.
    #[inline(always)]
    pub fn holds(&self, rect: &Rect<D>) -> bool {
        let furthest =
            |axis: usize| greater(rect.hi[axis] - self.centre[axis], self.centre[axis] - rect.lo[axis]);
        (self.reach_squared(furthest) < self.inner * self.inner) & (rect.room() < self.least_peer)
    }

    /// Whether a shape lies inside, and is of a lower class. It sees finer than a rectangle around the shape,
    /// which is never smaller than the rounding of its coordinates.
    #[inline]
    pub fn holds_shape(&self, space: &Space<D>, shape: &Shape<D>) -> bool {
        let (own, offset) = (&self.probe.shape, space.offset(self.probe.shift));
        let (half, radius) = shape.half_and_radius();
        let furthest = |axis: usize| (own.centre[axis] - shape.centre[axis] + offset[axis]).abs() + half;
        let inner = inner_r(space, own.r) - radius - rounding(offset);
        inner > TINY && self.reach_squared(furthest) < inner * inner && shape.r < self.least_peer
    }

    /// Whether a shape in the rectangle could touch this.
    #[inline(always)]
    pub fn nears(&self, rect: &Rect<D>) -> bool {
        let beyond =
            |axis: usize| greater(rect.lo[axis] - self.centre[axis], self.centre[axis] - rect.hi[axis]);
        self.reach_squared(|axis| greater(beyond(axis), 0.0)) <= self.outer * self.outer
    }

    /// Whether a shape in the rectangle could touch this without being held.
    #[inline(always)]
    pub fn crosses(&self, rect: &Rect<D>) -> bool {
        self.nears(rect) & !self.holds(rect)
    }

    /// A shape that overlaps the result is held, if no two of its points are over `width` apart.
    pub fn inset(&self, width: f64) -> Option<Probe<D>> {
        let shape = Shape { r: self.inner - width, ..self.probe.shape };
        (shape.r > 0.0 && width < 2.0 * self.least_peer).then_some(Probe { shape, ..self.probe })
    }
}
