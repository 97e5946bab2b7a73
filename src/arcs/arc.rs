//! Circular arcs, whether one meets a disk, and a bound on many.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::cell::Outline;
use super::search::Curved;
use super::tree::{Bound, Item};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{self, Exact, Rect, Space};
use crate::shape::Shape;

/// A closed arc that runs counter-clockwise on the circle of radius `r` round `(x, y)`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct CircularArc {
    /// The caller's name for the arc, or for the disk that it bounds.
    pub id: u64,
    /// The centre's first coordinate.
    pub x: f64,
    /// The centre's second coordinate.
    pub y: f64,
    /// The radius.
    pub r: f64,
    /// The angle of its first point from the positive x axis, in radians.
    pub start: f64,
    /// The angle that it sweeps, in (0, 2π].
    pub sweep: f64,
}

impl CircularArc {
    pub(super) fn check(&self) -> Result<()> {
        geometry::Shape::from(Shape::disk(self.x, self.y, self.r)).check()?;
        if !self.start.is_finite() {
            Err(Error::new(ErrorKind::InvalidShape, "start is NaN or infinite"))
        } else if !(self.sweep > 0.0 && self.sweep <= TAU) {
            Err(Error::new(ErrorKind::InvalidShape, "sweep is not in (0, 2 pi]"))
        } else {
            Ok(())
        }
    }
}

/// An arc, with what searches need of it.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub arc: CircularArc,
    /// The start, in `[-π, π]`.
    start: f64,
    /// From the centre to each end.
    ends: [[f64; 2]; 2],
    extent: Rect<2>,
}

impl Entry {
    pub fn new(arc: CircularArc) -> Self {
        // The library's sine reduces a large angle exactly; a remainder by a rounded 2π would not.
        let (sin, cos) = arc.start.sin_cos();
        let (turn_sin, turn_cos) = arc.sweep.sin_cos();
        let last = [cos * turn_cos - sin * turn_sin, sin * turn_cos + cos * turn_sin];
        let ends = [[cos, sin], last].map(|end| end.map(|part| arc.r * part));
        let mut entry = Self { arc, start: sin.atan2(cos), ends, extent: Rect::EMPTY };
        let poles = [[arc.r, 0.0], [0.0, arc.r], [-arc.r, 0.0], [0.0, -arc.r]].into_iter().zip(0..);
        let passed = poles.filter(|&(_, i)| entry.spans(f64::from(i) * FRAC_PI_2)).map(|(pole, _)| pole);
        let extent = passed.chain(ends).fold(Rect::EMPTY, |rect, point| rect.union(&Rect::point(point)));
        entry.extent = extent.swept([arc.x, arc.y], 8.0 * f64::EPSILON * arc.r);
        entry
    }

    fn spans(&self, angle: f64) -> bool {
        (angle - self.start).rem_euclid(TAU) <= self.arc.sweep
    }

    /// Exact but for the rounding of the arc's two ends.
    pub fn meets(&self, probe: &Shape) -> bool {
        let CircularArc { x, y, r, .. } = self.arc;
        let [own, other] = [Shape::disk(x, y, r), *probe].map(geometry::Shape::from);
        if !Space::OPEN.touches(&other.into(), &own) || self.surrounds(probe) {
            return false;
        }
        let (dx, dy) = (probe.x - x, probe.y - y);
        (dx, dy) == (0.0, 0.0)
            || self.spans(dy.atan2(dx))
            || self.ends.iter().any(|end| (end[0] - dx).hypot(end[1] - dy) <= probe.r)
    }

    /// Whether the probe is inside the circle and clear of it. Exact.
    fn surrounds(&self, probe: &Shape) -> bool {
        let CircularArc { x, y, r, .. } = self.arc;
        let (dx, dy, room) = (probe.x - x, probe.y - y, r - probe.r);
        let (squared, limit) = (dx * dx + dy * dy, room * room);
        if room <= 0.0 || (squared - limit).abs() > limit * (16.0 * f64::EPSILON) + 1e-300 {
            return room > 0.0 && squared < limit;
        }
        let square = |a: f64, b: f64| (<Exact>::from(a) - b.into()).square();
        (square(probe.x, x) + square(probe.y, y) - square(r, probe.r)).sign().is_lt()
    }
}

/// Holds some arcs: they lie in a box, and in a ring round each of their centres.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Band {
    extent: Rect<2>,
    centres: Rect<2>,
    radii: Rect<1>,
}

impl Curved for Entry {
    fn outline(&self) -> Outline {
        let CircularArc { x, y, r, sweep, .. } = self.arc;
        Outline { circle: Shape::disk(x, y, r), start: self.start, sweep, error: 0.0 }
    }

    #[inline]
    fn nears(band: &Band, probe: &Shape) -> bool {
        const SURE: f64 = 1.0 + 8.0 * f64::EPSILON;
        let at = [probe.x, probe.y];
        let length = |[x, y]: [f64; 2]| (x * x + y * y).sqrt();
        let nearest =
            |rect: &Rect<2>| length([0, 1].map(|i| (rect.lo[i] - at[i]).max(at[i] - rect.hi[i]).max(0.0)));
        let furthest = |rect: &Rect<2>| length([0, 1].map(|i| (at[i] - rect.lo[i]).max(rect.hi[i] - at[i])));
        let reach = probe.r + 1e-150;
        nearest(&band.extent) <= reach * SURE
            && nearest(&band.centres) <= (band.radii.hi[0] + reach) * SURE
            && (furthest(&band.centres) + reach) * SURE >= band.radii.lo[0]
    }
}

impl Bound for Band {
    fn merge(&self, other: &Self) -> Self {
        Self {
            extent: self.extent.union(&other.extent),
            centres: self.centres.union(&other.centres),
            radii: self.radii.union(&other.radii),
        }
    }
}

impl Item for Entry {
    type Key = [f64; 7];
    type Bound = Band;

    fn key(&self) -> [f64; 7] {
        let (Rect { lo, hi }, CircularArc { x, y, r, .. }) = (self.extent, self.arc);
        [x, y, r, lo[0], lo[1], hi[0], hi[1]]
    }

    fn bound(&self, _index: u32) -> Band {
        let CircularArc { x, y, r, .. } = self.arc;
        Band { extent: self.extent, centres: Rect::point([x, y]), radii: Rect::point([r]) }
    }
}
