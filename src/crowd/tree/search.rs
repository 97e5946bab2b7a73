//! Asking the tree which members of one kind touch a probe.

use std::ops::ControlFlow;

use super::clearance::Clearances;
use super::nodes::{Nodes, Under};
use super::query::Query;
use crate::crowd::members::{Member, Members};
use crate::memory::{Alloc, Buf};
use crate::work;

/// Members that touch a probe.
pub(crate) enum Found<'a, const D: usize> {
    One(Member<D>),
    AllUnder(&'a Search<'a, D>, usize),
}

impl<const D: usize> Found<'_, D> {
    pub fn len(&self) -> usize {
        match *self {
            Self::One(_) => 1,
            Self::AllUnder(search, at) => search.nodes.count(at),
        }
    }

    pub fn nth(&self, n: usize) -> Member<D> {
        match *self {
            Self::One(member) => member,
            Self::AllUnder(Search { nodes, members, .. }, at) => members.at(nodes.nth_under(at, n)),
        }
    }

    #[inline]
    pub fn each(&self, visit: &mut impl FnMut(Member<D>) -> Alloc) -> Alloc {
        match *self {
            Self::One(member) => visit(member),
            Self::AllUnder(Search { nodes, members, .. }, at) => {
                nodes.each_under(at, &mut |position| visit(members.at(position)))
            }
        }
    }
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

    /// Reports the members under a node that touch, by whole nodes where it can, until `visit` breaks.
    pub fn report<B>(&self, at: usize, visit: &mut impl FnMut(Found<D>) -> ControlFlow<B>) -> ControlFlow<B> {
        work::count(1);
        if self.rules_out(at) {
            return ControlFlow::Continue(());
        } else if self.query.covers(self.nodes.bound(at)) {
            return visit(Found::AllUnder(self, at));
        }
        let Under::Positions(positions) = self.nodes.under(at) else {
            return self.nodes.children(at).into_iter().try_for_each(|child| self.report(child, visit));
        };
        work::count(positions.len());
        let mut touching = self.members.all_at(positions).filter(|member| self.query.touches(&member.shape));
        touching.try_for_each(|member| visit(Found::One(member)))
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
