//! Searches that follow the most promising child first: for a member that holds a rectangle, or that reaches a wall.

use super::bound::{Bound, Point, Upright};
use super::nodes::{Nodes, Under};
use crate::crowd::members::{Member, Members};
use crate::geometry::{Probe, Rect, Shape};
use crate::shape::Kind;
use crate::work;

pub(super) struct Best<'a, const D: usize, Score, RulesOut, Accepts> {
    pub nodes: &'a Nodes<D>,
    pub members: &'a Members<D>,
    /// Higher for a more promising bound, and negative only if nothing within it is accepted.
    pub score: Score,
    /// A second and dearer test of the same.
    pub rules_out: RulesOut,
    pub accepts: Accepts,
}

impl<const D: usize, Score, RulesOut, Accepts> Best<'_, D, Score, RulesOut, Accepts>
where
    Score: Fn(&Bound<D>) -> f64,
    RulesOut: Fn(&Bound<D>) -> bool,
    Accepts: Fn(&Member<D>) -> bool,
{
    /// Some member under a node that is accepted.
    pub fn find(&self, at: usize) -> Option<Member<D>> {
        work::count(1);
        let score = |at: usize| (self.score)(self.nodes.bound(at));
        if score(at) < 0.0 || (self.rules_out)(self.nodes.bound(at)) {
            return None;
        }
        let Under::Positions(positions) = self.nodes.under(at) else {
            let [a, b] = self.nodes.children(at);
            let order = if score(a) >= score(b) { [a, b] } else { [b, a] };
            return order.into_iter().find_map(|child| self.find(child));
        };
        self.members.all_at(positions).inspect(|_| work::count(1)).find(&self.accepts)
    }
}

/// A holder touches every corner, and the one furthest from the members rules out the most.
pub(super) fn far_corner<const D: usize>(rect: &Rect<D>, origin: [f64; D]) -> Probe<D> {
    Probe::from(Shape::point(std::array::from_fn(|axis| {
        let is_beyond = rect.hi[axis] - origin[axis] > origin[axis] - rect.lo[axis];
        if is_beyond { rect.hi[axis] } else { rect.lo[axis] }
    })))
}

/// False only if a shape does not hold the rectangle.
#[inline]
pub(super) fn may_hold<const D: usize>(shape: &Shape<D>, rect: &Rect<D>) -> bool {
    surplus(&Upright::of(Point::of(shape)), shape.kind, rect) >= 0.0
}

/// The square of the greatest r, less that of the least r at which a member centred within the ranges
/// could hold the rectangle. So if it is negative, none does.
#[inline]
pub(super) fn surplus<const D: usize>(
    Upright { centres, radii }: &Upright<D>,
    kind: Kind,
    rect: &Rect<D>,
) -> f64 {
    let squares = (0..D).map(|axis| {
        let (lo, hi) = (rect.lo[axis], rect.hi[axis]);
        let reach = (hi - centres.hi[axis]).max(centres.lo[axis] - lo).max((hi - lo) / 2.0);
        reach * reach
    });
    let needed = if kind == Kind::Square { squares.fold(0.0, f64::max) } else { squares.sum() };
    radii.hi[0] * radii.hi[0] - needed
}
