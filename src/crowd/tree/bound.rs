//! What a node knows of its members: an upright box, and in the plane a slab too.

use std::array::from_fn;

use super::slab::{Slab, rests_on, slack};
use crate::geometry::{Rect, Shape};
use crate::shape::Kind;

/// A shape without its kind.
#[derive(Clone, Copy)]
pub(super) struct Point<const D: usize> {
    pub centre: [f64; D],
    pub r: f64,
}

impl<const D: usize> Default for Point<D> {
    fn default() -> Self {
        Self { centre: [0.0; D], r: 0.0 }
    }
}

impl<const D: usize> Point<D> {
    #[inline(always)]
    pub fn of(shape: &Shape<D>) -> Self {
        Self { centre: shape.centre, r: shape.r }
    }

    #[inline(always)]
    pub fn relative_to(self, origin: [f64; D]) -> Self {
        Self { centre: from_fn(|axis| self.centre[axis] - origin[axis]), r: self.r }
    }

    /// As a slab takes it.
    #[inline(always)]
    pub fn planar(self, origin: [f64; D]) -> [f64; 3] {
        [self.centre[0] - origin[0], self.centre[1] - origin[1], self.r]
    }
}

/// The ranges of the members' own numbers. Nothing here is rounded, so it decides ties among copies and rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Upright<const D: usize> {
    pub centres: Rect<D>,
    pub radii: Rect<1>,
}

impl<const D: usize> Upright<D> {
    pub const EMPTY: Self = Self { centres: Rect::EMPTY, radii: Rect::EMPTY };

    #[inline(always)]
    pub(super) fn of(point: Point<D>) -> Self {
        Self { centres: Rect::point(point.centre), radii: Rect::point([point.r]) }
    }

    #[inline(always)]
    pub fn union(&self, other: &Self) -> Self {
        Self { centres: self.centres.union(&other.centres), radii: self.radii.union(&other.radii) }
    }

    /// The r of every member, if they share one.
    pub fn common_r(&self) -> Option<f64> {
        (self.radii.lo == self.radii.hi).then_some(self.radii.lo[0])
    }

    /// Holds the whole shapes.
    pub fn around_shapes(&self) -> Rect<D> {
        if self.radii == Rect::EMPTY { Rect::EMPTY } else { self.centres.grown(self.radii.hi[0]) }
    }
}

/// Two cache lines in the plane. Elsewhere the slab stays empty.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(64))]
pub(super) struct Bound<const D: usize> {
    upright: Upright<D>,
    slab: Slab,
}

impl<const D: usize> Bound<D> {
    pub const EMPTY: Self = Self::on_axes_of(Slab::EMPTY);

    /// An empty bound, given an empty slab.
    pub const fn on_axes_of(slab: Slab) -> Self {
        Self { upright: Upright::EMPTY, slab }
    }

    #[inline(always)]
    pub fn upright(&self) -> &Upright<D> {
        &self.upright
    }

    #[inline(always)]
    pub fn slab(&self) -> Option<&Slab> {
        (D == 2).then_some(&self.slab)
    }

    /// The least and the greatest `w · x` over the points of its shapes, to within the rounding of that sum.
    pub fn range_along(&self, w: [f64; D], kind: Kind, origin: [f64; D]) -> [f64; 2] {
        let (Upright { centres, radii }, sum) = (self.upright, w.iter().map(|part| part.abs()).sum::<f64>());
        let weight =
            if kind == Kind::Square { sum } else { w.iter().map(|part| part * part).sum::<f64>().sqrt() };
        let [lo, hi] = [(f64::min as fn(_, _) -> _, -weight), (f64::max, weight)].map(|(end, weight)| {
            let term = |axis: usize| end(w[axis] * centres.lo[axis], w[axis] * centres.hi[axis]);
            (0..D).map(term).sum::<f64>() + weight * radii.hi[0]
        });
        let Some(slab) = self.slab() else { return [lo, hi] };
        let (w, margin) = ([w[0], w[1]], slack(4.0 * slab.size() * sum));
        let start = w[0] * origin[0] + w[1] * origin[1];
        [
            lo.max(start + slab.extent(w, -weight)[0] - margin),
            hi.min(start + slab.extent(w, weight)[1] + margin),
        ]
    }

    /// Makes room for one more point, and returns whether that changed anything.
    #[inline(always)]
    pub fn admit(&mut self, point: Point<D>, origin: [f64; D]) -> bool {
        let old = *self;
        self.upright = self.upright.union(&Upright::of(point));
        if D == 2 {
            self.slab.admit(Rect::point(self.slab.coordinates(point.planar(origin))));
        }
        *self != old
    }

    /// Holds just these points, on the axes that it has.
    #[inline]
    pub fn fit(&mut self, points: impl Iterator<Item = Point<D>>, origin: [f64; D]) {
        let (mut upright, mut ranges) = (Upright::EMPTY, Rect::EMPTY);
        for point in points {
            upright = upright.union(&Upright::of(point));
            ranges = ranges.union(&Rect::point(self.slab.coordinates(point.planar(origin))));
        }
        *self = Self { upright, slab: self.slab.emptied() };
        if D == 2 && ranges != Rect::EMPTY {
            self.slab.admit(ranges);
        }
    }

    /// The bound on the same axes that holds two others.
    pub fn around(&self, [a, b]: [&Self; 2]) -> Self {
        let slab = self.slab().map_or(Slab::EMPTY, |slab| slab.around([&a.slab, &b.slab]));
        Self { upright: a.upright.union(&b.upright), slab }
    }

    /// Whether the slab has lost over half of the volume that it had.
    pub fn has_collapsed_from(&self, old: &Self) -> bool {
        self.slab().is_some_and(|slab| 2.0 * slab.volume() < old.slab.volume())
    }

    /// Whether the slab is far larger than a smooth bend between its children would make it.
    pub fn dwarfs(&self, [a, b]: [&Self; 2]) -> bool {
        /// A bend makes a slab twice as long, and four times as thick on each other axis, as one child's.
        const FAR_LARGER: f64 = 64.0;
        self.slab().is_some_and(|slab| slab.volume() > FAR_LARGER * (a.slab.volume() + b.slab.volume()))
    }

    /// Whether the bound might shrink by more than rounding without this point.
    #[inline]
    pub fn rests_on(&self, point: Point<D>, origin: [f64; D]) -> bool {
        rests_on(&self.upright.centres, point.centre, 0.0)
            || rests_on(&self.upright.radii, [point.r], 0.0)
            || self.slab().is_some_and(|slab| slab.rests_on(point.planar(origin)))
    }

    #[cfg(feature = "__testing")]
    pub fn holds(&self, point: Point<D>, origin: [f64; D]) -> bool {
        let holds = |slab: &Slab| slab.ranges().holds(&Rect::point(slab.coordinates(point.planar(origin))));
        self.upright.union(&Upright::of(point)) == self.upright && self.slab().is_none_or(holds)
    }
}
