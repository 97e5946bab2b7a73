//! Spans as trees hold them, and bounds on many.

use super::disk::{Disk, Hull};
use super::span::Span;
use crate::arcs::Outline;
use crate::arcs::search::Curved;
use crate::arcs::tree::{Bound, Item};
use crate::geometry::Rect;
use crate::shape::Shape;

/// A span in a tree, filed under a disk that holds it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub span: Span,
    around: [f64; 3],
}

impl Piece {
    #[inline]
    pub fn new(span: Span, circle: &Disk) -> Self {
        if span.turn() > 1.9 {
            return Self { span, around: circle.key() };
        }
        // Less than half a circle lies in the disk that has its chord for a diameter.
        let ([ax, ay], [bx, by], half) = (span.start.normal, span.end.normal, 0.5 * circle.r);
        let chord = ((ax - bx) * (ax - bx) + (ay - by) * (ay - by)).sqrt();
        let slack = (circle.x.abs() + circle.y.abs() + 8.0 * circle.r) * f64::EPSILON
            + circle.r * f64::from(span.start.error + span.end.error);
        Self {
            span,
            around: [circle.x + half * (ax + bx), circle.y + half * (ay + by), half * chord + slack],
        }
    }
}

impl Item for Piece {
    type Key = [f64; 3];
    type Bound = Hull;

    #[inline]
    fn key(&self) -> [f64; 3] {
        self.around
    }

    #[inline]
    fn bound(&self, _index: u32) -> Hull {
        Hull::of(self.around, 0)
    }
}

/// A span of the union's boundary, where no disk covers any point of it.
#[derive(Clone, Copy, Debug)]
#[repr(C)] // The bound of a long edge reads only `around` and the radius beside it.
pub(super) struct Edge {
    circle: [f64; 3],
    around: [f64; 3],
    pub span: Span,
}

impl Edge {
    #[inline]
    pub fn new(span: Span, circle: &Disk) -> Self {
        Self { span, around: Piece::new(span, circle).around, circle: circle.key() }
    }
}

/// An edge is short if the disk round it is this many times smaller than its own.
const SHORT: f64 = 64.0;
/// The greatest error, in radii, of a vertex that serves a [`Sample`].
const MOST_ERROR: f64 = 512.0 * f64::EPSILON;

/// Holds some edges.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stretch {
    edges: Hull,
    /// Only if all the edges are short. Few long ones fit beside a probe, so ordinary scenes are spared it.
    row: Option<Row>,
}

/// Along a slanting row of n disks, the corners of O(√n) boxes reach a probe that their edges miss. One
/// sample cuts those corners off: the edges' on the covered side, and the centres' on the bare side.
#[derive(Clone, Copy, PartialEq)]
struct Row {
    disks: Hull,
    /// The least of the edges' samples.
    sample: Sample,
}

/// An edge's start and its circle. No edge enters that circle, and no disk covers that point.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Sample {
    r: f64,
    point: [f64; 2],
    centre: [f64; 2],
}

impl Row {
    #[inline]
    fn of(edge: &Edge) -> Option<Self> {
        let ([x, y, r], start) = (edge.circle, &edge.span.start);
        (f64::from(start.error) <= MOST_ERROR).then(|| {
            let point = [x + r * start.normal[0], y + r * start.normal[1]];
            Self { disks: Hull::of(edge.circle, 0), sample: Sample { r, point, centre: [x, y] } }
        })
    }

    #[inline]
    fn merge(&self, other: &Self) -> Self {
        let sample = if self.sample < other.sample { self.sample } else { other.sample };
        Self { disks: self.disks.merge(&other.disks), sample }
    }

    /// False only if none of the edges meets the probe.
    fn nears(&self, edges: &Hull, probe: &Shape) -> bool {
        let (Self { disks, sample }, [x, y]) = (self, self.sample.point);
        let clear = sample.r * (1.0 - 2.0 * MOST_ERROR) - (x.abs() + y.abs()) * f64::EPSILON;
        let wider = Shape { r: probe.r + disks.reach, ..*probe };
        clear <= 1e-140
            || may_meet_outside(&edges.centres.grown(edges.reach), sample.centre, sample.r, probe)
                && may_meet_outside(&disks.centres, sample.point, clear, &wider)
    }
}

/// False only if the probe has no point in the box that is `clear` or further from `centre`.
#[inline]
fn may_meet_outside(rect: &Rect<2>, centre: [f64; 2], clear: f64, probe: &Shape) -> bool {
    const SURE: f64 = 1.0 + 16.0 * f64::EPSILON;
    // At such a point p, |p − probe|² − weight (|p − centre|² − clear²) is at most the probe's r². With a
    // weight of 1 or more that is concave, so it is least at a corner.
    let weight = (probe.r / clear).max(1.0);
    let square = |length: f64| length * length;
    let least_on = |axis: usize, probe: f64| {
        let at = |p: f64| square(p - probe) - weight * square(p - centre[axis]) * (SURE * SURE);
        at(rect.lo[axis]).min(at(rect.hi[axis]))
    };
    least_on(0, probe.x) + least_on(1, probe.y) + weight * clear * clear <= probe.r * probe.r * SURE
}

impl Bound for Stretch {
    #[inline(always)]
    fn merge(&self, other: &Self) -> Self {
        let row = if let (Some(a), Some(b)) = (&self.row, &other.row) { Some(a.merge(b)) } else { None };
        Self { edges: self.edges.merge(&other.edges), row }
    }
}

impl Item for Edge {
    type Key = [f64; 3];
    type Bound = Stretch;

    #[inline]
    fn key(&self) -> [f64; 3] {
        self.around
    }

    #[inline(always)]
    fn bound(&self, _index: u32) -> Stretch {
        let is_short = SHORT * self.around[2] < self.circle[2];
        Stretch { edges: Hull::of(self.around, 0), row: if is_short { Row::of(self) } else { None } }
    }
}

impl Curved for Edge {
    #[inline(always)]
    fn nears(Stretch { edges, row }: &Stretch, probe: &Shape) -> bool {
        edges.meets(&Hull::of([probe.x, probe.y, probe.r], 0))
            && row.as_ref().is_none_or(|row| row.nears(edges, probe))
    }

    fn outline(&self) -> Outline {
        let (Span { start, end, .. }, [x, y, r]) = (self.span, self.circle);
        Outline {
            circle: Shape::disk(x, y, r),
            start: start.normal[1].atan2(start.normal[0]),
            sweep: self.span.sweep(),
            error: (start.error + end.error).into(),
        }
    }
}
