//! Where two circles cross, and the order of such points round a circle.
//!
//! Ties are broken by a simulation of simplicity (Edelsbrunner and Mücke 1990): each squared radius
//! is shrunk by its own infinitesimal, a smaller disk's or a later copy's by infinitely more. Then no
//! circles are tangent or equal and no three share a point, at the price of some spans of length 0.

use std::cmp::Ordering;

use super::disk::{Disk, Disks, may_reach};
use super::exact::{self, Crossing, Line};
use crate::memory::NONE;

/// A point where another circle crosses this one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Vertex {
    /// The unit vector from the centre.
    pub normal: [f64; 2],
    /// The normal's [`bearing`], on the right side of 0 even when it is within `error` of it.
    pub bearing: f64,
    /// Bounds the error of both.
    pub error: f32,
    /// The site of the other disk.
    pub by: u32,
    /// Whether this circle, run counter-clockwise, leaves the other disk here.
    pub leaves: bool,
}

/// How a circle lies to another disk.
pub(super) enum Relation {
    /// The circle is wholly outside it.
    Clear,
    /// The circle is wholly inside it.
    Buried,
    /// The circle enters it and leaves it.
    Crossed(Vertex, Vertex),
}

/// Grows with a direction's angle, from 0 to 4 in a full turn.
#[inline]
pub(super) fn bearing([x, y]: [f64; 2]) -> f64 {
    let leaning = x / (x.abs() + y.abs());
    if y >= 0.0 { 1.0 - leaning } else { 3.0 + leaning }
}

#[inline]
pub(super) fn relate(circle: &Disk, other: &Disk) -> Relation {
    const WELL_POSED: f64 = 1.0 / 4096.0;
    let (dx, dy, sum, difference) =
        (other.x - circle.x, other.y - circle.y, circle.r + other.r, circle.r - other.r);
    let (squared, widest, narrowest) = (dx * dx + dy * dy, sum * sum, difference * difference);
    let (outer, inner) = (widest - squared, squared - narrowest);
    if !may_reach(dx, dy, sum) {
        Relation::Clear
    } else if squared * (1.0 + 16.0 * f64::EPSILON) + 1e-300 < narrowest {
        nested(circle, other)
    } else if outer > widest * WELL_POSED && inner > squared * WELL_POSED && squared.min(widest) > 1e-200 {
        let distance = squared.sqrt();
        let scale = 0.5 / (circle.r * distance);
        let (cos, sin) = ((squared + difference * sum) * scale, outer.sqrt() * inner.sqrt() * scale);
        // `outer` and `inner` are off by at most 4 ε of `widest` and of `squared`, and the cosine by
        // 4 ε sum / r. The rest adds under 12 ε, and a bearing at most doubles the error.
        let error = 4.0 * sin * (widest / outer + squared / inner) + 8.0 * sum / circle.r + 24.0;
        crossed(circle, other, [dx / distance, dy / distance], cos, sin, error)
    } else {
        relate_closely(circle, other)
    }
}

fn nested(circle: &Disk, other: &Disk) -> Relation {
    if circle.shrinks_more(other) { Relation::Buried } else { Relation::Clear }
}

#[cold]
fn relate_closely(circle: &Disk, other: &Disk) -> Relation {
    let (dx, dy) = (other.x - circle.x, other.y - circle.y);
    if dx == 0.0 && dy == 0.0 {
        return nested(circle, other);
    }
    match exact::crossing(circle, other) {
        Crossing::Apart { .. } => Relation::Clear,
        Crossing::Nested { .. } => nested(circle, other),
        Crossing::Proper { cos, sin } => {
            let longer = dx.abs().max(dy.abs());
            let (x, y) = (dx / longer, dy / longer);
            let length = (x * x + y * y).sqrt();
            crossed(circle, other, [x / length, y / length], cos, sin, 32.0)
        }
    }
}

/// The vertices lie an angle either side of the direction `[x, y]`; `error` counts epsilons.
#[inline]
fn crossed(circle: &Disk, other: &Disk, [x, y]: [f64; 2], cos: f64, sin: f64, error: f64) -> Relation {
    let error = error * f64::EPSILON;
    let vertex = |sin: f64, leaves| {
        let normal = [x * cos - y * sin, y * cos + x * sin];
        let mut bearing = bearing(normal);
        if normal[1].abs() <= error && normal[0] > 0.0 {
            let below = exact::side(circle, other, leaves, Line::Horizontal).is_lt();
            bearing = if below { 4.0 } else { 0.0 } + normal[1];
        }
        Vertex { normal, bearing, error: error as f32, by: other.site, leaves }
    };
    Relation::Crossed(vertex(-sin, false), vertex(sin, true))
}

impl Vertex {
    /// Stands for both ends of a whole circle.
    pub const NOWHERE: Self = Self { normal: [1.0, 0.0], bearing: 0.0, error: 0.0, by: NONE, leaves: false };

    /// Whether this vertex of `circle` has a smaller angle, in `[0, 2π)`, than another.
    #[inline]
    pub fn precedes(&self, other: &Self, circle: &Disk, disks: Disks) -> bool {
        if self.is_close_to(other) {
            self.precedes_closely(other, circle, disks)
        } else {
            self.bearing < other.bearing
        }
    }

    /// The order of [`Self::precedes`].
    #[inline]
    pub fn compare(&self, other: &Self, circle: &Disk, disks: Disks) -> Ordering {
        if (self.by, self.leaves) == (other.by, other.leaves) {
            Ordering::Equal
        } else if self.precedes(other, circle, disks) {
            Ordering::Less
        } else {
            Ordering::Greater
        }
    }

    /// Whether two vertices of `circle` are the same point, infinitesimals aside.
    pub fn coincides(&self, other: &Self, circle: &Disk, disks: Disks) -> bool {
        self.is_close_to(other) && {
            let side = |line| exact::side(circle, disks.get(self.by), self.leaves, line);
            let rival = disks.get(other.by);
            side(Line::Radical(rival)).is_eq() && side(Line::Towards(rival)) == other.flank()
        }
    }

    /// Whether the angle lies in `[π, 2π)`.
    pub fn is_low(&self, circle: &Disk, disks: Disks) -> bool {
        if (self.bearing - 2.0).abs() > self.error.into() {
            return self.bearing > 2.0;
        }
        exact::side(circle, disks.get(self.by), self.leaves, Line::Horizontal).is_le()
    }

    #[inline]
    fn is_close_to(&self, other: &Self) -> bool {
        (self.bearing - other.bearing).abs() <= (self.error + other.error).into()
    }

    /// The vertex's side of the line through the two centres.
    fn flank(&self) -> Ordering {
        if self.leaves { Ordering::Greater } else { Ordering::Less }
    }

    #[cold]
    fn precedes_closely(&self, other: &Self, circle: &Disk, disks: Disks) -> bool {
        if (self.by, self.leaves) == (other.by, other.leaves) {
            return false;
        }
        let low = self.is_low(circle, disks);
        if low != other.is_low(circle, disks) {
            return !low;
        }
        let (own, rival) = (disks.get(self.by), disks.get(other.by));
        let side = |line| exact::side(circle, own, self.leaves, line);
        let flank = if self.by == other.by { self.flank() } else { side(Line::Towards(rival)) };
        if flank == other.flank().reverse() {
            // The line through the rival's centre parts them, on whichever end lies in their half.
            return (circle.sees_low(rival) == low) == flank.is_lt();
        }
        // Three circles through the point: the greatest infinitesimal that counts decides. Each pulls
        // the point into the rival or out of it, by its weight in the rival's centre.
        let inside = side(Line::Radical(rival)).then_with(|| {
            let by_own = (own, if flank == self.flank() { Ordering::Greater } else { Ordering::Less });
            let between = side(Line::Joining(rival, own));
            let by_circle = (circle, if self.leaves { between } else { between.reverse() });
            let pulls =
                [(rival, Ordering::Less), by_own, by_circle].into_iter().filter(|pull| pull.1.is_ne());
            pulls
                .reduce(|a, b| if a.0.shrinks_more(b.0) { a } else { b })
                .map_or(Ordering::Less, |pull| pull.1)
        });
        inside.is_gt() == other.leaves
    }
}
