//! What a node's bound says about a probe. Only here is touching tested on shapes that are made up.
//!
//! A probe at p misses a member at q exactly when some direction w has
//! w · (p − q) > h |w|₁ + ρ |w|₂, with h and ρ as in the touching predicate. For a fixed w that is
//! linear in the member's (x, y, r), so one evaluation covers a slab. Any w is sound; the guesses
//! below only decide how much is pruned.

use std::array::from_fn;

use super::bound::{Bound, Point, Upright};
use super::slab::{Slab, rescaled, slack};
use crate::geometry::{Probe, Rect, Shape, Space};
use crate::shape::Kind;

/// A probe, prepared against the members of one kind in one tree.
pub(super) struct Query<'a, const D: usize> {
    pub space: &'a Space<D>,
    pub probe: &'a Probe<D>,
    pub kind: Kind,
    /// The probe's centre, relative to the tree's origin.
    pub centre: [f64; D],
    half: f64,
    /// The gap is included.
    radius: f64,
    /// The sum of the magnitudes that went into the above.
    size: f64,
}

impl<'a, const D: usize> Query<'a, D> {
    #[inline]
    pub fn new(space: &'a Space<D>, probe: &'a Probe<D>, kind: Kind, origin: [f64; D]) -> Self {
        let (point, offset) = (Point::of(&probe.shape).relative_to(origin), space.offset(probe.shift));
        let (half, radius) = probe.shape.half_and_radius();
        let size = point.centre.iter().chain(&offset).map(|term| term.abs()).sum::<f64>()
            + 2.0 * (point.r + space.gap);
        let centre = from_fn(|axis| point.centre[axis] + offset[axis]);
        Self { space, probe, kind, centre, half, radius: radius + space.gap, size }
    }

    pub fn touches(&self, shape: &Shape<D>) -> bool {
        self.space.touches(self.probe, shape)
    }

    /// True only if the probe touches nothing within the bound.
    #[inline]
    pub fn misses(&self, bound: &Bound<D>) -> bool {
        bound.slab().is_some_and(|slab| self.misses_slab(slab)) || self.misses_upright(bound.upright())
    }

    /// Tries the largest size at the nearest centre.
    #[inline]
    fn misses_upright(&self, Upright { centres: Rect { lo, hi }, radii }: &Upright<D>) -> bool {
        let (mut probe, offset) = (*self.probe, self.space.offset(self.probe.shift));
        let mut nearest = Shape::new([0.0; D], radii.hi[0], self.kind);
        for axis in 0..D {
            // Rounding is monotonic, so a strict comparison holds of the true sum too.
            let image = probe.shape.centre[axis] + offset[axis];
            if image < lo[axis] || lo[axis] == hi[axis] {
                nearest.centre[axis] = lo[axis];
            } else if image > hi[axis] {
                nearest.centre[axis] = hi[axis];
            } else {
                (probe.shape.centre[axis], probe.shift.0[axis]) = (0.0, 0);
            }
        }
        !self.space.may_touch(&probe, &nearest)
    }

    #[inline]
    fn misses_slab(&self, slab: &Slab) -> bool {
        let (Rect { lo, hi }, x, y) = (*slab.ranges(), self.centre[0], self.centre[1]);
        let size = self.size + 2.0 * slab.size();
        let separates = |w: [f64; 2]| {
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
            return separates(from_nearest([x, y]));
        }
        let middle = slab.point([(lo[0] + hi[0]) / 2.0, (lo[1] + hi[1]) / 2.0, hi[2]]);
        let half = self.half + if self.kind == Kind::Square { middle[2] } else { 0.0 };
        let away = [x - middle[0], y - middle[1]];
        separates(away.map(|d| (d.abs() - half).max(0.0).copysign(d)))
            || separates(from_nearest([x - half.copysign(away[0]), y - half.copysign(away[1])]))
            // Shapes that grow as they recede share a tangent, whose normal this is.
            || separates(slab.gradient().map(|g| -g))
    }

    /// True only if the probe touches everything within the bound. The points (centre, r) that it
    /// touches form a convex set, so the corners of least size decide.
    pub fn covers(&self, bound: &Bound<D>) -> bool {
        let Upright { centres, radii } = bound.upright();
        let touches = |corner| self.space.must_touch(self.probe, &Shape::new(corner, radii.lo[0], self.kind));
        bound.slab().is_some_and(|slab| self.covers_slab(slab)) || corners(centres, D).all(touches)
    }

    fn covers_slab(&self, slab: &Slab) -> bool {
        let margin = slack(self.size + 2.0 * slab.size());
        corners(slab.ranges(), 2).map(|corner| slab.point(corner)).all(|[x, y, r]| {
            let (half, radius) = Shape::new([x, y], r, self.kind).half_and_radius();
            let excess =
                [self.centre[0] - x, self.centre[1] - y].map(|d| d.abs() - self.half - half + margin);
            let room = self.radius + radius - margin;
            let [ex, ey] = excess.map(|excess| excess.max(0.0) / room);
            let is_inside = excess[0].max(excess[1]) < 0.0 && self.radius + radius >= 0.0;
            self.half + half >= 0.0 && (is_inside || (room > 0.0 && ex * ex + ey * ey < 1.0))
        })
    }
}

/// The corners that are low on every axis but the first `axes`.
#[inline]
fn corners<const N: usize>(rect: &Rect<N>, axes: usize) -> impl Iterator<Item = [f64; N]> {
    (0..1 << axes)
        .map(|bits| from_fn(|axis| if bits >> axis & 1 == 0 { rect.lo[axis] } else { rect.hi[axis] }))
}
