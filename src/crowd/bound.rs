//! What a node knows of its members, and what that says about a probe.
//!
//! A probe at p misses a member at q exactly when some direction w has
//! w · (p − q) > h |w|₁ + ρ |w|₂, with h and ρ as in the touching predicate. For a fixed w that is
//! linear in the member's (x, y, r), so one evaluation covers a slab. Any w is sound; the guesses
//! below only decide how much is pruned.

use super::slab::{Point, Ranges, Slab, rescaled, slack};
use crate::geometry::{Probe, Space};
use crate::shape::{Kind, Shape};

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(64))]
pub(super) struct Bound {
    /// The members' own x, y and r. Nothing here is rounded, so it settles ties among copies and rows.
    pub upright: Ranges,
    pub slab: Slab,
}

#[inline(always)]
pub(super) fn relative(shape: &Shape, origin: [f64; 2]) -> Point {
    [shape.x - origin[0], shape.y - origin[1], shape.r]
}

impl Bound {
    pub const EMPTY: Self = Self { upright: Ranges::EMPTY, slab: Slab::EMPTY };

    /// Starts to bring the bound into cache.
    #[inline]
    pub fn fetch(&self) {
        std::hint::black_box([self.upright.lo[0], self.slab.ranges.hi[2]]);
    }

    /// Makes room for one more shape, and returns whether that changed anything.
    #[inline]
    pub fn admit(&mut self, shape: &Shape, origin: [f64; 2]) -> bool {
        let (old, coordinates) = (*self, self.slab.coordinates(relative(shape, origin)));
        self.slab.ranges = self.slab.ranges.union(&self.slab.padded(Ranges::point(coordinates)));
        self.upright = self.upright.union(&Ranges::point([shape.x, shape.y, shape.r]));
        *self != old
    }

    /// Holds just these shapes, on the axes that it has.
    #[inline]
    pub fn fit(&mut self, shapes: impl Iterator<Item = [f64; 3]>, origin: [f64; 2]) {
        let (mut upright, mut ranges) = (Ranges::EMPTY, Ranges::EMPTY);
        for [x, y, r] in shapes {
            upright = upright.union(&Ranges::point([x, y, r]));
            ranges = ranges.union(&Ranges::point(self.slab.coordinates([x - origin[0], y - origin[1], r])));
        }
        self.upright = upright;
        self.slab.ranges = if upright == Ranges::EMPTY { ranges } else { self.slab.padded(ranges) };
    }

    /// The bound on the same axes that holds two others.
    pub fn around(&self, [a, b]: [&Self; 2]) -> Self {
        let mut bound = Self { upright: a.upright.union(&b.upright), slab: self.slab };
        bound.slab.ranges = self.slab.around(&a.slab).union(&self.slab.around(&b.slab));
        bound
    }

    /// Whether the slab has lost over half of the volume that it had.
    pub fn has_collapsed_from(&self, old: &Self) -> bool {
        2.0 * self.slab.ranges.volume() < old.slab.ranges.volume()
    }

    /// Whether the slab is far larger than a smooth bend between its children would make it.
    pub fn dwarfs(&self, [a, b]: [&Self; 2]) -> bool {
        self.slab.ranges.volume() > 64.0 * (a.slab.ranges.volume() + b.slab.ranges.volume())
    }

    /// Whether the bound might shrink by more than rounding without this member.
    #[inline]
    pub fn rests_on(&self, shape: &Shape, origin: [f64; 2]) -> bool {
        let coordinates = self.slab.coordinates(relative(shape, origin));
        self.upright.rests_on([shape.x, shape.y, shape.r], 0.0)
            || self.slab.ranges.rests_on(coordinates, 2.0 * slack(self.slab.size()))
    }
}

/// A probe, prepared against the members of one kind.
pub(super) struct Query<'a> {
    pub space: &'a Space,
    pub probe: &'a Probe,
    kind: Kind,
    /// The probe's centre, relative to the crowd's origin.
    pub centre: [f64; 2],
    half: f64,
    /// The gap is included.
    radius: f64,
    /// The sum of the magnitudes that went into the above.
    size: f64,
}

impl<'a> Query<'a> {
    /// For one tree. A crowd has one in each of its `layers`, each with its own origin.
    #[inline]
    pub fn new(space: &'a Space, probe: &'a Probe, kind: Kind, origin: [f64; 2]) -> Self {
        let ([x, y, r], offset) = (relative(&probe.shape, origin), space.offset(probe.shift));
        let (half, radius) = probe.shape.half_and_radius();
        let size = x.abs() + y.abs() + offset[0].abs() + offset[1].abs() + 2.0 * (r + space.gap);
        let centre = [x + offset[0], y + offset[1]];
        Self { space, probe, kind, centre, half, radius: radius + space.gap, size }
    }

    #[inline]
    pub fn touches(&self, shape: &Shape) -> bool {
        self.space.touches(self.probe, shape)
    }

    /// True only if the probe touches nothing within the bound.
    #[inline]
    pub fn misses(&self, bound: &Bound) -> bool {
        self.misses_slab(&bound.slab) || self.misses_upright(&bound.upright)
    }

    /// Tries the largest size at the nearest centre.
    #[inline]
    fn misses_upright(&self, Ranges { lo, hi }: &Ranges) -> bool {
        let (mut probe, offset) = (*self.probe, self.space.offset(self.probe.shift));
        let (mut own, mut nearest) = ([probe.shape.x, probe.shape.y], [0.0; 2]);
        for axis in 0..2 {
            // Rounding is monotonic, so a strict comparison holds of the true sum too.
            let image = own[axis] + offset[axis];
            if image < lo[axis] || lo[axis] == hi[axis] {
                nearest[axis] = lo[axis];
            } else if image > hi[axis] {
                nearest[axis] = hi[axis];
            } else {
                (own[axis], probe.shift[axis]) = (0.0, 0);
            }
        }
        [probe.shape.x, probe.shape.y] = own;
        !self.space.touches(&probe, &Shape { x: nearest[0], y: nearest[1], r: hi[2], kind: self.kind })
    }

    #[inline]
    fn misses_slab(&self, slab: &Slab) -> bool {
        let (Ranges { lo, hi }, [x, y]) = (slab.ranges, self.centre);
        let size = self.size + 2.0 * slab.size();
        let parts = |w: [f64; 2]| {
            rescaled(w).is_some_and(|w| {
                let (sum, length) = (w[0].abs() + w[1].abs(), (w[0] * w[0] + w[1] * w[1]).sqrt());
                let reach = slab.extent(w, if self.kind == Kind::Square { sum } else { length })[1];
                w[0] * x + w[1] * y - self.half * sum - self.radius * length - reach > slack(size * sum)
            })
        };
        let from_nearest = |point: [f64; 2]| {
            let [s, t] = slab.turned(point);
            slab.unturned([s - s.max(lo[0]).min(hi[0]), t - t.max(lo[1]).min(hi[1])])
        };
        if self.kind == Kind::Disk && self.half == 0.0 && slab.is_level() {
            return parts(from_nearest(self.centre));
        }
        let middle = slab.point([(lo[0] + hi[0]) / 2.0, (lo[1] + hi[1]) / 2.0, hi[2]]);
        let half = self.half + if self.kind == Kind::Square { middle[2] } else { 0.0 };
        let away = [x - middle[0], y - middle[1]];
        parts(away.map(|d| (d.abs() - half).max(0.0).copysign(d)))
            || parts(from_nearest([x - half.copysign(away[0]), y - half.copysign(away[1])]))
            // Shapes that grow as they recede share a tangent, whose normal this is.
            || parts(slab.gradient().map(|g| -g))
    }

    /// True only if the probe touches everything within the bound. The points (x, y, r) that it
    /// touches form a convex set, so the corners of least size decide.
    pub fn covers(&self, Bound { upright, slab }: &Bound) -> bool {
        let corners = |Ranges { lo, hi }: Ranges| {
            [lo, [hi[0], lo[1], lo[2]], [lo[0], hi[1], lo[2]], [hi[0], hi[1], lo[2]]]
        };
        let margin = slack(self.size + 2.0 * slab.size());
        let surely_touches = |[x, y, r]: Point| {
            let (half, radius) = Shape { x, y, r, kind: self.kind }.half_and_radius();
            let excess =
                [self.centre[0] - x, self.centre[1] - y].map(|d| d.abs() - self.half - half + margin);
            let room = self.radius + radius - margin;
            let [ex, ey] = excess.map(|excess| excess.max(0.0) / room);
            let is_inside = excess[0].max(excess[1]) < 0.0 && self.radius + radius >= 0.0;
            self.half + half >= 0.0 && (is_inside || (room > 0.0 && ex * ex + ey * ey < 1.0))
        };
        corners(slab.ranges).into_iter().all(|corner| surely_touches(slab.point(corner)))
            || corners(*upright)
                .into_iter()
                .all(|[x, y, r]| self.touches(&Shape { x, y, r, kind: self.kind }))
    }
}
