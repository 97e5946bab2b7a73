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

pub(crate) struct Search<'a, const D: usize> {
    nodes: &'a Nodes<D>,
    clearances: &'a Clearances<D>,
    members: &'a Members<D>,
    root: usize,
    query: Query<'a, D>,
}

impl<'a, const D: usize> Search<'a, D> {
    #[inline]
    pub(super) fn new(
        nodes: &'a Nodes<D>,
        clearances: &'a Clearances<D>,
        members: &'a Members<D>,
        root: usize,
        query: Query<'a, D>,
    ) -> Self {
        Self { nodes, clearances, members, root, query }
    }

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

    /// A member that touches, and the steps taken. Past `limit` steps it gives up.
    #[inline]
    pub fn any(&self, limit: usize) -> (Option<Member<D>>, usize) {
        let mut steps = 0;
        let member = self.any_under(self.root, &mut steps, limit);
        work::count(steps);
        (member, steps)
    }

    fn any_under(&self, at: usize, steps: &mut usize, limit: usize) -> Option<Member<D>> {
        *steps += 1;
        if *steps > limit || self.rules_out(at) {
            return None;
        }
        let Under::Positions(positions) = self.nodes.under(at) else {
            let [first, second] = self.likelier_first(at);
            self.nodes.bound(second).prefetch();
            return self.any_under(first, steps, limit).or_else(|| self.any_under(second, steps, limit));
        };
        let mut touches = |member: &Member<D>| {
            *steps += 1;
            self.query.touches(&member.shape)
        };
        // Where crowds overlap the first member serves, and the rest need not be fetched.
        let first = self.members.at(*positions.first()?);
        if touches(&first) { Some(first) } else { self.members.all_at(&positions[1..]).find(touches) }
    }

    /// A member that touches and that `accepts` takes, unless `steps` run out. The bits of `turns` choose
    /// which child comes first at each depth.
    pub fn any_accepted(
        &self,
        turns: u64,
        steps: &mut usize,
        accepts: &impl Fn(Member<D>) -> bool,
    ) -> Option<Member<D>> {
        self.accepted_under(self.root, turns, steps, accepts)
    }

    fn accepted_under(
        &self,
        at: usize,
        turns: u64,
        steps: &mut usize,
        accepts: &impl Fn(Member<D>) -> bool,
    ) -> Option<Member<D>> {
        work::count(1);
        *steps = steps.checked_sub(1)?;
        if self.rules_out(at) {
            return None;
        }
        let Under::Positions(positions) = self.nodes.under(at) else {
            let first = self.nodes.children(at)[turns as usize & 1];
            let under = |child| self.accepted_under(child, turns.rotate_right(1), steps, accepts);
            return [first, first ^ 1].into_iter().find_map(under);
        };
        positions.iter().map(|&position| self.members.at(position)).find(|&member| {
            work::count(1);
            *steps = steps.saturating_sub(1);
            self.query.touches(&member.shape) && accepts(member)
        })
    }

    /// Reports the members that touch, by whole nodes where it can, until `visit` breaks.
    pub fn report<B>(&self, visit: &mut impl FnMut(Found<D>) -> ControlFlow<B>) -> ControlFlow<B> {
        self.report_under(self.root, visit)
    }

    fn report_under<B>(
        &self,
        at: usize,
        visit: &mut impl FnMut(Found<D>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        work::count(1);
        if self.rules_out(at) {
            return ControlFlow::Continue(());
        } else if self.query.covers(self.nodes.bound(at)) {
            return visit(Found::AllUnder(self, at));
        }
        let Under::Positions(positions) = self.nodes.under(at) else {
            return self.nodes.children(at).into_iter().try_for_each(|child| self.report_under(child, visit));
        };
        work::count(positions.len());
        let mut touching = self.members.all_at(positions).filter(|member| self.query.touches(&member.shape));
        touching.try_for_each(|member| visit(Found::One(member)))
    }

    /// Searches as `any` does, and lists the highest nodes that have under `members_per_step` for each step
    /// taken in them. Returns whether a member touched.
    pub(super) fn list_slow_nodes(&self, members_per_step: usize, slow: &mut Buf<usize>) -> Alloc<bool> {
        self.slow_under(self.root, members_per_step, slow).map(|(_, is_found)| is_found)
    }

    /// Also returns the steps, but for those in a leaf where a member touched.
    fn slow_under(&self, at: usize, members_per_step: usize, slow: &mut Buf<usize>) -> Alloc<(usize, bool)> {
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
                    let (more, has_touched) = self.slow_under(child, members_per_step, slow)?;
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
