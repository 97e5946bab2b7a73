//! Finding a member that holds a whole rectangle.

use super::bound::{Point, Upright};
use super::nodes::Under;
use super::search::Search;
use crate::crowd::members::Member;
use crate::geometry::{Probe, Rect, Shape};
use crate::shape::Kind;
use crate::work;

/// A holder touches every corner, and the one furthest from the members rules out the most.
pub(super) fn far_corner<const D: usize>(rect: &Rect<D>, origin: [f64; D]) -> Probe<D> {
    Probe::from(Shape::point(std::array::from_fn(|axis| {
        let is_beyond = rect.hi[axis] - origin[axis] > origin[axis] - rect.lo[axis];
        if is_beyond { rect.hi[axis] } else { rect.lo[axis] }
    })))
}

/// Some member under a node that `holds` accepts. `corner` is the search for the [`far_corner`].
pub(super) fn find<const D: usize>(
    corner: &Search<D>,
    at: usize,
    rect: &Rect<D>,
    holds: &impl Fn(&Member<D>) -> bool,
) -> Option<Member<D>> {
    work::count(1);
    let Search { nodes, members, query, .. } = corner;
    let best = |at: usize| surplus(nodes.bound(at).upright(), query.kind, rect);
    if best(at) < 0.0 || query.misses(nodes.bound(at)) {
        return None;
    }
    let Under::Positions(positions) = nodes.under(at) else {
        let [a, b] = nodes.children(at);
        let order = if best(a) >= best(b) { [a, b] } else { [b, a] };
        return order.into_iter().find_map(|child| find(corner, child, rect, holds));
    };
    positions.iter().map(|&position| members.at(position)).find(|member| {
        work::count(1);
        surplus(&Upright::of(Point::of(&member.shape)), query.kind, rect) >= 0.0 && holds(member)
    })
}

/// The square of the greatest r, less that of the least r at which a member centred within the ranges
/// could hold the rectangle. So if it is negative, none does.
#[inline]
fn surplus<const D: usize>(Upright { centres, radii }: &Upright<D>, kind: Kind, rect: &Rect<D>) -> f64 {
    let squares = (0..D).map(|axis| {
        let (lo, hi) = (rect.lo[axis], rect.hi[axis]);
        let reach = (hi - centres.hi[axis]).max(centres.lo[axis] - lo).max((hi - lo) / 2.0);
        reach * reach
    });
    let needed = if kind == Kind::Square { squares.fold(0.0, f64::max) } else { squares.sum() };
    radii.hi[0] * radii.hi[0] - needed
}
