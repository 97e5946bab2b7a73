//! Finding a member that holds a whole rectangle.

use super::bound::Query;
use super::slab::Ranges;
use super::tree::KINDS;
use super::{Crowd, Member};
use crate::geometry::{Probe, Rect, Space};
use crate::shape::{Kind, Shape};
use crate::work;

struct Search<'a, F> {
    rect: &'a Rect,
    kind: Kind,
    /// A corner of the rectangle, which a holder must touch.
    corner: Query<'a>,
    holds: &'a F,
}

/// The square of the least r at which a member centred within the ranges could hold the rectangle.
#[inline]
fn need(Ranges { lo, hi }: &Ranges, kind: Kind, rect: &Rect) -> f64 {
    let [x, y] = [0, 1].map(|axis| {
        let (least, most) = (rect.lo[axis], rect.hi[axis]);
        (most - hi[axis]).max(lo[axis] - least).max((most - least) / 2.0)
    });
    if kind == Kind::Square { (x * x).max(y * y) } else { x * x + y * y }
}

/// Negative if no member within the ranges holds the rectangle.
#[inline]
fn spare(ranges: &Ranges, kind: Kind, rect: &Rect) -> f64 {
    ranges.hi[2] * ranges.hi[2] - need(ranges, kind, rect)
}

impl Crowd {
    /// Some member that `holds` accepts, if there is any. It may accept only those that hold the
    /// rectangle with more room than rounding takes.
    pub fn holder(&self, rect: &Rect, holds: impl Fn(&Member) -> bool) -> Option<Member> {
        // Deep inside the crowd any member serves.
        if let Some(member) = self.members().next().filter(&holds) {
            return Some(member);
        }
        self.layers().find_map(|layer| {
            let member = layer.own_holder(rect, &|member| holds(&self.outer(layer, *member)))?;
            Some(self.outer(layer, member))
        })
    }

    fn own_holder(&self, rect: &Rect, holds: &impl Fn(&Member) -> bool) -> Option<Member> {
        let (space, origin) = (Space::default(), self.tree.origin);
        let [x, y] = [0, 1].map(|axis| {
            let is_beyond = rect.hi[axis] - origin[axis] > origin[axis] - rect.lo[axis];
            if is_beyond { rect.hi[axis] } else { rect.lo[axis] }
        });
        let corner = Probe::from(Shape::disk(x, y, 0.0));
        KINDS.into_iter().take(self.tree.nodes.len()).find_map(|kind| {
            let corner = Query::new(&space, &corner, kind, origin);
            self.holder_under(kind as usize, &Search { rect, kind, corner, holds })
        })
    }

    fn holder_under(&self, at: usize, search: &Search<impl Fn(&Member) -> bool>) -> Option<Member> {
        work::count(1);
        let (node, bounds) = (&self.tree.nodes[at], &self.tree.bounds);
        let best = |at: usize| spare(&bounds[at].upright, search.kind, search.rect);
        if node.count == 0 || best(at) < 0.0 || search.corner.misses(&bounds[at]) {
            return None;
        }
        let Some(places) = self.tree.places_in(at) else {
            let (a, b) = (node.link as usize, node.link as usize + 1);
            let order = if best(a) >= best(b) { [a, b] } else { [b, a] };
            return order.into_iter().find_map(|child| self.holder_under(child, search));
        };
        let may_hold = |&Member { shape: Shape { x, y, r, .. }, .. }: &Member| {
            work::count(1);
            spare(&Ranges::point([x, y, r]), search.kind, search.rect) >= 0.0
        };
        places.iter().map(|&place| self.roster.at(place)).filter(may_hold).find(search.holds)
    }
}
