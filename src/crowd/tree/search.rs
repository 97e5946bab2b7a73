//! Asking the tree which members of one kind touch a probe.

use super::clearance::Clearances;
use super::nodes::{Nodes, Under};
use super::query::Query;
use crate::crowd::members::{Member, Members};
use crate::memory::{Alloc, Buf};
use crate::work;

/// What is left when a node is opened.
pub(crate) enum Found<const D: usize> {
    /// A member that touches.
    One(Member<D>),
    /// A node that is not ruled out.
    Under(usize),
}

/// Which child of each node a search tries first.
#[derive(Clone, Copy)]
pub(crate) enum Order {
    /// The one more likely to touch.
    Likeliest,
    /// The one that the next bit names, from the lowest on.
    Turns(u64),
}

pub(crate) struct Search<'a, const D: usize> {
    pub(super) nodes: &'a Nodes<D>,
    pub(super) clearances: &'a Clearances<D>,
    pub(super) members: &'a Members<D>,
    /// Where each walk starts.
    pub root: usize,
    pub(super) query: Query<'a, D>,
}

impl<const D: usize> Search<'_, D> {
    /// True only if the probe touches nothing under the node.
    #[inline]
    fn rules_out(&self, at: usize) -> bool {
        self.query.misses(self.nodes.bound(at))
            || self.clearances.rule_out(at, self.query.space, self.query.probe)
    }

    /// An inner node's children, with the one more likely to touch first.
    #[inline]
    fn likelier_first(&self, at: usize) -> [usize; 2] {
        let first = self.nodes.children(at)[0] + self.nodes.cut(at).side_towards(self.query.centre);
        [first, first ^ 1]
    }

    /// A member under a node that touches and that `accepts` takes, unless `steps` run out.
    pub fn any(
        &self,
        at: usize,
        order: Order,
        steps: &mut usize,
        accepts: &impl Fn(Member<D>) -> bool,
    ) -> Option<Member<D>> {
        work::count(1);
        *steps = steps.checked_sub(1)?;
        if self.rules_out(at) {
            return None;
        }
        let Under::Positions(positions) = self.nodes.under(at) else {
            let (first, order) = match order {
                Order::Likeliest => (self.likelier_first(at)[0], order),
                Order::Turns(bits) => {
                    (self.nodes.children(at)[bits as usize & 1], Order::Turns(bits.rotate_right(1)))
                }
            };
            return [first, first ^ 1].into_iter().find_map(|child| self.any(child, order, steps, accepts));
        };
        positions.iter().map(|&position| self.members.at(position)).find(|&member| {
            work::count(1);
            *steps = steps.saturating_sub(1);
            self.query.touches(&member.shape) && accepts(member)
        })
    }

    /// Visits what is left of a node's children, or of a leaf's members.
    #[inline]
    pub fn open(&self, at: usize, mut visit: impl FnMut(Found<D>) -> Alloc) -> Alloc {
        let Under::Positions(positions) = self.nodes.under(at) else {
            work::count(2);
            let mut left = self.nodes.children(at).into_iter().filter(|&child| !self.rules_out(child));
            return left.try_for_each(|child| visit(Found::Under(child)));
        };
        work::count(positions.len());
        let mut touching = self.members.all_at(positions).filter(|member| self.query.touches(&member.shape));
        touching.try_for_each(|member| visit(Found::One(member)))
    }

    /// Visits the members under a node that touch. It tests none in a node that touches throughout.
    pub fn each(&self, at: usize, visit: &mut impl FnMut(Member<D>) -> Alloc) -> Alloc {
        if self.query.covers(self.nodes.bound(at)) {
            return self.nodes.each_under(at, &mut |position| visit(self.members.at(position)));
        }
        self.open(at, |found| match found {
            Found::One(member) => visit(member),
            Found::Under(child) => self.each(child, visit),
        })
    }

    /// Searches as `any` does, and lists the highest nodes that have under `members_per_step` for each step
    /// taken in them. Returns the steps, but for those in a leaf where a member touched, and whether one did.
    pub fn list_slow(
        &self,
        at: usize,
        members_per_step: usize,
        slow: &mut Buf<usize>,
    ) -> Alloc<(usize, bool)> {
        work::count(1);
        if self.rules_out(at) {
            return Ok((1, false));
        }
        let (listed, mut steps, mut is_found) = (slow.len(), 1, false);
        if let Under::Positions(positions) = self.nodes.under(at) {
            work::count(positions.len());
            is_found = self.members.all_at(positions).any(|member| self.query.touches(&member.shape));
            steps = if is_found { 0 } else { positions.len() };
        } else {
            for child in self.likelier_first(at) {
                if !is_found {
                    let (more, has_touched) = self.list_slow(child, members_per_step, slow)?;
                    (steps, is_found) = (steps + more, has_touched);
                }
            }
        }
        if members_per_step.saturating_mul(steps) > self.nodes.count(at) {
            slow.truncate(listed);
            slow.push(at)?;
        }
        Ok((steps, is_found))
    }
}
