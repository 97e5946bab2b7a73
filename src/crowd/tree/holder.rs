//! Finding a member that holds a whole rectangle.

use super::bound::{Point, Upright};
use super::nodes::{Nodes, Under};
use super::query::Query;
use crate::crowd::members::{Member, Members};
use crate::geometry::{Probe, Rect, Shape, Space};
use crate::shape::Kind;
use crate::work;

/// Some member of one kind that `holds` accepts.
pub(super) fn find<const D: usize>(
    nodes: &Nodes<D>,
    members: &Members<D>,
    kind: Kind,
    rect: &Rect<D>,
    holds: &impl Fn(&Member<D>) -> bool,
) -> Option<Member<D>> {
    let (root, origin) = (nodes.root(kind)?, nodes.origin());
    let far_corner = Probe::from(Shape::point(std::array::from_fn(|axis| {
        let is_beyond = rect.hi[axis] - origin[axis] > origin[axis] - rect.lo[axis];
        if is_beyond { rect.hi[axis] } else { rect.lo[axis] }
    })));
    let corner = Query::new(&Space::OPEN, &far_corner, kind, origin);
    HolderSearch { nodes, members, kind, rect, corner }.under(root, holds)
}

struct HolderSearch<'a, const D: usize> {
    nodes: &'a Nodes<D>,
    members: &'a Members<D>,
    kind: Kind,
    rect: &'a Rect<D>,
    /// A corner of the rectangle, which a holder must touch.
    corner: Query<'a, D>,
}

impl<const D: usize> HolderSearch<'_, D> {
    /// The square of the greatest r, less that of the least r at which a member centred within the ranges
    /// could hold the rectangle. So if it is negative, none does.
    #[inline]
    fn surplus(&self, Upright { centres, radii }: &Upright<D>) -> f64 {
        let squares = (0..D).map(|axis| {
            let (lo, hi) = (self.rect.lo[axis], self.rect.hi[axis]);
            let reach = (hi - centres.hi[axis]).max(centres.lo[axis] - lo).max((hi - lo) / 2.0);
            reach * reach
        });
        let needed = if self.kind == Kind::Square { squares.fold(0.0, f64::max) } else { squares.sum() };
        radii.hi[0] * radii.hi[0] - needed
    }

    fn under(&self, at: usize, holds: &impl Fn(&Member<D>) -> bool) -> Option<Member<D>> {
        work::count(1);
        let best = |at: usize| self.surplus(self.nodes.bound(at).upright());
        if best(at) < 0.0 || self.corner.misses(self.nodes.bound(at)) {
            return None;
        }
        let Under::Positions(positions) = self.nodes.under(at) else {
            let [a, b] = self.nodes.children(at);
            let order = if best(a) >= best(b) { [a, b] } else { [b, a] };
            return order.into_iter().find_map(|child| self.under(child, holds));
        };
        positions.iter().map(|&position| self.members.at(position)).find(|member| {
            work::count(1);
            self.surplus(&Upright::of(Point::of(&member.shape))) >= 0.0 && holds(member)
        })
    }
}
