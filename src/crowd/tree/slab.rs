//! A slanted box around shapes in the plane, seen as points (x, y, r).
//!
//! Its axes follow the shapes, so that around a smooth family it is as thin as the square of its
//! length. Its coordinates are `s` along a direction in the plane, `t` across it, and `e`, what is
//! left of `r` after a linear function of the two.
//!
//! Rounding: centres are taken relative to a point of the crowd, so errors scale with the crowd and
//! not with its distance from zero. Every bound below is a sum of products with factors under
//! [`STEEPEST`]. Along any path through it there are at most 12 roundings, counting that of the
//! relative centre, and `along` is within 6 more of unit length. So the sum errs by under 9 ε times
//! the sum of its terms' magnitudes, and [`slack`] allows 16 ε.

use std::array::from_fn;

use crate::geometry::{Rect, greater};
use crate::shape::Kind;

/// A shape's centre, relative to the tree's origin, and its `r`.
type Point = [f64; 3];

/// The greatest slope of `r` that a slab follows.
const STEEPEST: f64 = 4.0;
/// An axis or a slope is followed only if it explains this share of the variance.
const GOOD_FIT: f64 = 0.75;
/// The most that cuts make a slab longer than wide. It keeps counting sublinear for probes that cross it.
const SLENDEREST: f64 = 4096.0;

/// Exceeds the error in a sum of terms whose magnitudes add up to `size`, underflow included.
#[inline(always)]
pub(super) fn slack(size: f64) -> f64 {
    size * (16.0 * f64::EPSILON) + f64::MIN_POSITIVE
}

/// Whether `value` is within `margin` of an end of a range that is wider than a few margins.
#[inline]
pub(super) fn rests_on<const N: usize>(ranges: &Rect<N>, value: [f64; N], margin: f64) -> bool {
    (0..N).any(|i| {
        let (below, above) = (value[i] - ranges.lo[i], ranges.hi[i] - value[i]);
        below.min(above) <= margin && below + above > 4.0 * margin
    })
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub(super) struct Slab {
    /// The direction of `s`, of unit length.
    along: [f64; 2],
    /// How `r` grows with `s` and with `t`.
    slope: [f64; 2],
    ranges: Rect<3>,
}

impl Slab {
    pub const EMPTY: Self = Self { along: [1.0, 0.0], slope: [0.0; 2], ranges: Rect::EMPTY };

    /// An empty slab whose axes suit points with this scatter, by least squares.
    pub fn following(scatter: &Scatter) -> Self {
        let Scatter { xx, xy, yy, xr, yr, rr } = *scatter;
        let mut slab = Self::EMPTY;
        // Round clouds keep the plane's axes, because each turn from child to parent loosens a bound.
        if xy * xy > GOOD_FIT * xx * yy {
            let half = (xx - yy) / 2.0;
            let root = (half * half + xy * xy).sqrt();
            slab.along =
                unit(if half > 0.0 { [half + root, xy] } else { [xy, root - half] }).unwrap_or(slab.along);
        }
        let [c, s] = slab.along;
        let (ss, tt) = (scatter.spread([c, s]), scatter.spread([-s, c]));
        let (st, [sr, tr]) = (c * s * (yy - xx) + (c * c - s * s) * xy, slab.turned([xr, yr]));
        let det = ss * tt - st * st;
        let plane = [(sr * tt - tr * st) / det, (tr * ss - sr * st) / det];
        let line = if ss >= tt { [sr / ss, 0.0] } else { [0.0, tr / tt] };
        let is_flat = det <= 1e-13 * (ss + tt) * (ss + tt);
        // A division by zero fails these comparisons.
        let helps = |slope: &[f64; 2]| {
            slope[0].abs() + slope[1].abs() < STEEPEST && slope[0] * sr + slope[1] * tr > GOOD_FIT * rr
        };
        if !is_flat && helps(&plane) {
            slab.slope = plane;
        } else if helps(&line) {
            slab.slope = line;
        }
        slab
    }

    /// The normal in (x, y, r) of a good cut through the points that the slab was made to follow.
    pub fn cut_normal(&self, points: &[Point], scatter: &Scatter, kind: Kind) -> [f64; 3] {
        if let Some([x, y]) = self.across_growth(points, scatter, kind) {
            [x, y, 0.0]
        } else if self.is_level() && scatter.rr > scatter.xx.max(scatter.yy) {
            [0.0, 0.0, 1.0]
        } else if scatter.xx >= scatter.yy {
            [1.0, 0.0, 0.0]
        } else {
            [0.0, 1.0, 0.0]
        }
    }

    /// Shapes whose outlines all rest on one curve grow as their centres recede from it, along lines that a
    /// slab follows at any length. Only its width across them makes it thick, so this is the direction across
    /// them, if there are such lines and the curve still bends.
    fn across_growth(&self, points: &[Point], scatter: &Scatter, kind: Kind) -> Option<[f64; 2]> {
        let [gx, gy] = self.gradient();
        let (growth, [x, y]) = match kind {
            Kind::Disk => ((gx * gx + gy * gy).sqrt(), [gx, gy]),
            Kind::Square => (gx.abs() + gy.abs(), [gx.signum(), gy.signum()]),
        };
        // Such shapes grow just as fast as they recede.
        if (growth - 1.0).abs() > 0.25 {
            return None;
        }
        let each = points.iter().map(|&point| Rect::point(self.coordinates(point)));
        let Rect { lo, hi } = each.fold(Rect::EMPTY, |all, point| all.union(&point));
        let bends = hi[2] - lo[2] > 1e-12 * hi[2].abs();
        let is_wide = scatter.spread([-y, x]) * SLENDEREST * SLENDEREST > scatter.spread([x, y]);
        (bends && is_wide).then_some([-y, x])
    }

    /// A vector of the plane on the slab's axes.
    #[inline(always)]
    pub fn turned(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.along[0] * x + self.along[1] * y, self.along[0] * y - self.along[1] * x]
    }

    #[inline(always)]
    pub fn unturned(&self, [s, t]: [f64; 2]) -> [f64; 2] {
        [self.along[0] * s - self.along[1] * t, self.along[0] * t + self.along[1] * s]
    }

    /// How `r` grows with x and with y.
    #[inline]
    pub fn gradient(&self) -> [f64; 2] {
        self.unturned(self.slope)
    }

    #[inline]
    pub fn is_level(&self) -> bool {
        self.slope == [0.0; 2]
    }

    #[inline(always)]
    pub fn coordinates(&self, [x, y, r]: Point) -> [f64; 3] {
        let [s, t] = self.turned([x, y]);
        [s, t, r - self.slope[0] * s - self.slope[1] * t]
    }

    #[inline(always)]
    pub fn point(&self, [s, t, e]: [f64; 3]) -> Point {
        let [x, y] = self.unturned([s, t]);
        [x, y, e + self.slope[0] * s + self.slope[1] * t]
    }

    /// Bounds the terms of `coordinates` and of `point` for anything within `ranges`.
    #[inline(always)]
    fn size_of(&self, ranges: &Rect<3>) -> f64 {
        let [s, t, e] = from_fn(|i| greater(ranges.hi[i], -ranges.lo[i]));
        2.0 * (s + t) * (1.0 + self.slope[0].abs() + self.slope[1].abs()) + e
    }

    #[inline(always)]
    pub fn size(&self) -> f64 {
        self.size_of(&self.ranges)
    }

    #[inline(always)]
    pub fn ranges(&self) -> &Rect<3> {
        &self.ranges
    }

    pub fn volume(&self) -> f64 {
        self.ranges.sides().iter().product()
    }

    #[inline]
    pub fn emptied(&self) -> Self {
        Self { ranges: Rect::EMPTY, ..*self }
    }

    /// Makes room for the true coordinates of whatever was computed to lie in `ranges`.
    #[inline(always)]
    pub fn admit(&mut self, ranges: Rect<3>) {
        self.ranges = self.ranges.union(&widened(ranges, slack(self.size_of(&ranges))));
    }

    /// Whether the slab might shrink by more than rounding without this point.
    #[inline]
    pub fn rests_on(&self, point: Point) -> bool {
        rests_on(&self.ranges, self.coordinates(point), 2.0 * slack(self.size()))
    }

    /// The least and greatest value over the slab of `w · (x, y) + weight × r`, as rounded.
    #[inline(always)]
    pub fn extent(&self, w: [f64; 2], weight: f64) -> [f64; 2] {
        let [s, t] = self.turned(w);
        let factors = [s + weight * self.slope[0], t + weight * self.slope[1], weight];
        let terms = |corner: [f64; 3]| Rect::<3>::point(from_fn(|i| factors[i] * corner[i]));
        let Rect { lo, hi } = terms(self.ranges.lo).union(&terms(self.ranges.hi));
        [lo, hi].map(|terms| terms[0] + terms[1] + terms[2])
    }

    /// The slab on the same axes that holds two others.
    #[inline]
    pub fn around(&self, [a, b]: [&Self; 2]) -> Self {
        Self { ranges: self.ranges_of(a).union(&self.ranges_of(b)), ..*self }
    }

    /// Ranges on this slab's axes that hold all of `other`.
    fn ranges_of(&self, other: &Self) -> Rect<3> {
        let ([c, s], [gx, gy]) = (self.along, self.gradient());
        let ends = [other.extent([c, s], 0.0), other.extent([-s, c], 0.0), other.extent([-gx, -gy], 1.0)];
        let size = other.size() * (1.0 + 2.0 * (self.slope[0].abs() + self.slope[1].abs()));
        widened(Rect { lo: ends.map(|ends| ends[0]), hi: ends.map(|ends| ends[1]) }, slack(size))
    }
}

#[inline(always)]
fn widened(ranges: Rect<3>, margin: f64) -> Rect<3> {
    Rect { lo: ranges.lo.map(|lo| lo - margin), hi: ranges.hi.map(|hi| hi + margin) }
}

/// The vector, lengthened if its square would underflow. None for zero.
#[inline(always)]
pub(super) fn rescaled([x, y]: [f64; 2]) -> Option<[f64; 2]> {
    let larger = greater(x.abs(), y.abs());
    if larger > 1e-100 { Some([x, y]) } else { (larger > 0.0).then(|| [x / larger, y / larger]) }
}

fn unit(vector: [f64; 2]) -> Option<[f64; 2]> {
    let [x, y] = rescaled(vector)?;
    let length = (x * x + y * y).sqrt();
    Some([x / length, y / length])
}

/// The second moments of some points about their mean, up to a common factor.
#[derive(Clone, Copy, Default)]
pub(super) struct Scatter {
    xx: f64,
    xy: f64,
    yy: f64,
    xr: f64,
    yr: f64,
    rr: f64,
}

impl Scatter {
    pub fn of(points: &[Point]) -> Self {
        let (mut sum, mut reach) = ([0.0; 3], [f64::MIN_POSITIVE; 3]);
        let from_first = |point: &Point| -> Point { from_fn(|i| point[i] - points[0][i]) };
        for offset in points.iter().map(from_first) {
            sum = from_fn(|i| sum[i] + offset[i]);
            reach = from_fn(|i| greater(reach[i], offset[i].abs()));
        }
        let (mean, scale) =
            (sum.map(|sum| sum / points.len() as f64), 1.0 / (reach[0] + reach[1] + reach[2]));
        points.iter().map(from_first).fold(Self::default(), |m, offset| {
            let [x, y, r] = from_fn(|i| (offset[i] - mean[i]) * scale);
            let (xx, xy, yy) = (m.xx + x * x, m.xy + x * y, m.yy + y * y);
            Self { xx, xy, yy, xr: m.xr + x * r, yr: m.yr + y * r, rr: m.rr + r * r }
        })
    }

    /// The moment along a direction of the plane.
    fn spread(&self, [x, y]: [f64; 2]) -> f64 {
        x * x * self.xx + 2.0 * x * y * self.xy + y * y * self.yy
    }
}
