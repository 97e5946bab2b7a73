//! A stretch of one circle between two vertices, or all of it.

use std::f64::consts::TAU;

use super::disk::{Disk, Disks, Hull};
use super::exact::{self, Crossing, Line};
use super::vertex::{Relation, Vertex, bearing, relate};
use crate::arcs::tree::Item;
use crate::memory::NONE;

/// Runs counter-clockwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    pub start: Vertex,
    pub end: Vertex,
    /// The circle's site.
    pub site: u32,
    /// Whether it passes angle 0, or ends there.
    pub wraps: bool,
}

/// What is left of a span outside a disk.
pub(super) enum Left {
    All,
    Pieces([Option<Span>; 2]),
}

impl Span {
    pub fn whole(site: u32) -> Self {
        Self { start: Vertex::NOWHERE, end: Vertex::NOWHERE, site, wraps: true }
    }

    /// The part of a circle that is inside another disk.
    #[inline]
    pub fn inside(circle: &Disk, other: &Disk, disks: Disks) -> Option<Self> {
        match relate(circle, other) {
            Relation::Clear => None,
            Relation::Buried => Some(Self::whole(circle.site)),
            Relation::Crossed(start, end) => {
                Some(Self { start, end, site: circle.site, wraps: end.precedes(&start, circle, disks) })
            }
        }
    }

    pub fn is_whole(&self) -> bool {
        self.start.by == NONE
    }

    /// The rest of the circle.
    pub fn complement(&self) -> Option<Self> {
        (!self.is_whole()).then_some(Self { start: self.end, end: self.start, wraps: !self.wraps, ..*self })
    }

    /// What is left when another span of the same circle is taken away.
    #[inline]
    pub fn without(&self, bite: &Self, circle: &Disk, disks: Disks) -> Left {
        if bite.is_whole() || self.is_whole() {
            return Left::Pieces([bite.complement(), None]);
        }
        // Each vertex, and whether angle 0 comes before it on the way from the start.
        let lap = |vertex: &Vertex| vertex.precedes(&self.start, circle, disks);
        let (start, end) = ((false, &self.start), (self.wraps, &self.end));
        let (enter, leave) = ((lap(&bite.start), &bite.start), (lap(&bite.end), &bite.end));
        let before = |a: (bool, &Vertex), b: (bool, &Vertex)| {
            if a.0 == b.0 { a.1.precedes(b.1, circle, disks) } else { b.0 }
        };
        let piece = |a: (bool, &Vertex), b: (bool, &Vertex)| Self {
            start: *a.1,
            end: *b.1,
            site: self.site,
            wraps: a.0 != b.0,
        };
        let starts_outside = if enter.0 == leave.0 { !bite.wraps } else { leave.0 };
        match (starts_outside, before(enter, end)) {
            (true, false) => Left::All,
            (true, true) => {
                Left::Pieces([Some(piece(start, enter)), before(leave, end).then(|| piece(leave, end))])
            }
            (false, true) => Left::Pieces([Some(piece(leave, enter)), None]),
            (false, false) => Left::Pieces([before(leave, end).then(|| piece(leave, end)), None]),
        }
    }

    /// Whether its length is 0, infinitesimals aside.
    pub fn is_point(&self, disks: Disks) -> bool {
        !self.wraps && self.start.coincides(&self.end, disks.get(self.site), disks)
    }

    /// The sweep in bearings, roughly.
    #[inline]
    pub fn turn(&self) -> f64 {
        self.end.bearing - self.start.bearing + if self.wraps { 4.0 } else { 0.0 }
    }

    /// The angle that it sweeps, in `[0, 2π]`.
    #[inline]
    pub fn sweep(&self) -> f64 {
        let ([ax, ay], [bx, by]) = (self.start.normal, self.end.normal);
        let angle = (ax * by - ay * bx).atan2(ax * bx + ay * by);
        match self.turn() {
            ..1.0 => angle.max(0.0),
            3.0.. => TAU + angle.min(0.0),
            _ => angle + if angle < 0.0 { TAU } else { 0.0 },
        }
    }

    /// False only if no disk in the hull touches the span.
    #[inline]
    pub fn nears(&self, circle: &Disk, ball: &Ball) -> bool {
        let (x, y) = (ball.corner[0] - circle.x + ball.half[0], ball.corner[1] - circle.y + ball.half[1]);
        let slack = (x.abs() + y.abs() + ball.r + circle.r) * (8.0 * f64::EPSILON) + 1e-150;
        let reach = ball.r + slack + circle.r * f64::from(self.start.error + self.end.error);
        if ((x * x + y * y).sqrt() - circle.r).abs() > reach {
            return false;
        }
        let reaches = |end: &Vertex| {
            let (dx, dy) = (x - circle.r * end.normal[0], y - circle.r * end.normal[1]);
            dx * dx + dy * dy <= reach * reach
        };
        let bearing = bearing([x, y]);
        let (after, before) = (bearing >= self.start.bearing, bearing <= self.end.bearing);
        reaches(&self.start) | reaches(&self.end) | if self.wraps { after | before } else { after & before }
    }

    /// Whether the span, ends included, shares a point with the closed probe. Exact.
    pub fn meets(&self, probe: &Disk, disks: Disks) -> bool {
        let circle = disks.get(self.site);
        if !self.nears(circle, &Ball::round(&probe.bound(0))) {
            return false;
        } else if (probe.x, probe.y) == (circle.x, circle.y) {
            return probe.r >= circle.r;
        }
        match exact::crossing(circle, probe) {
            Crossing::Nested { .. } if probe.r > circle.r => return true,
            Crossing::Apart { tangent: false } | Crossing::Nested { tangent: false } => return false,
            _ if self.is_whole() => return true,
            _ => {}
        }
        // An end is in the probe, or else the span holds the circle's nearest point to it.
        let side = |end: &Vertex, line| exact::side(circle, disks.get(end.by), end.leaves, line);
        if [&self.start, &self.end].into_iter().any(|end| side(end, Line::Radical(probe)).is_ge()) {
            return true;
        }
        let precedes_probe = |end: &Vertex| {
            let low = end.is_low(circle, disks);
            if low == circle.sees_low(probe) { side(end, Line::Towards(probe)).is_lt() } else { !low }
        };
        let (after, before) = (precedes_probe(&self.start), !precedes_probe(&self.end));
        if self.wraps { after || before } else { after && before }
    }
}

/// A disk round a hull. Its centre is kept as a sum, which would round.
pub(super) struct Ball {
    corner: [f64; 2],
    half: [f64; 2],
    r: f64,
}

impl Ball {
    #[inline]
    pub fn round(hull: &Hull) -> Self {
        let half = [0, 1].map(|axis| 0.5 * (hull.centres.hi[axis] - hull.centres.lo[axis]));
        Self { corner: hull.centres.lo, half, r: hull.reach + (half[0] * half[0] + half[1] * half[1]).sqrt() }
    }
}
