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

    /// Visits what is left of a node's children, or of a leaf's members. Returns the steps.
    #[inline]
    pub fn open(&self, at: usize, mut visit: impl FnMut(Found<D>) -> Alloc) -> Alloc<usize> {
        let Under::Positions(positions) = self.nodes.under(at) else {
            work::count(2);
            let mut left = self.nodes.children(at).into_iter().filter(|&child| !self.rules_out(child));
            return left.try_for_each(|child| visit(Found::Under(child))).map(|()| 2);
        };
        work::count(positions.len());
        let mut touching = self.members.all_at(positions).filter(|member| self.query.touches(&member.shape));
        touching.try_for_each(|member| visit(Found::One(member))).map(|()| positions.len())
    }

    /// Visits the members under a node that touch, and returns the steps. It takes none in a node that touches throughout.
    pub fn each(&self, at: usize, visit: &mut impl FnMut(Member<D>) -> Alloc) -> Alloc<usize> {
        if self.query.covers(self.nodes.bound(at)) {
            return self.nodes.each_under(at, &mut |position| visit(self.members.at(position))).map(|()| 0);
        }
        let mut below = 0;
        let steps = self.open(at, |found| match found {
            Found::One(member) => visit(member),
            Found::Under(child) => self.each(child, visit).map(|steps| below += steps),
        })?;
        Ok(steps + below)
    }

    /// Lists the highest nodes that have under `members_per_step` for each step that a search takes in them, until it has
    /// no steps `left`. Returns the steps, but for those that found members.
    pub fn list_slow(
        &self,
        at: usize,
        members_per_step: usize,
        left: &mut usize,
        slow: &mut Buf<usize>,
    ) -> Alloc<usize> {
        work::count(1);
        *left = left.saturating_sub(1);
        if *left == 0 || self.rules_out(at) || self.query.covers(self.nodes.bound(at)) {
            return Ok(1);
        }
        let (listed, mut steps) = (slow.len(), 1);
        if let Under::Positions(positions) = self.nodes.under(at) {
            work::count(positions.len());
            *left = left.saturating_sub(positions.len());
            let is_found = self.members.all_at(positions).any(|member| self.query.touches(&member.shape));
            steps = if is_found { 0 } else { positions.len() };
        } else {
            for child in self.likelier_first(at) {
                steps += self.list_slow(child, members_per_step, left, slow)?;
            }
        }
        if members_per_step.saturating_mul(steps) > self.nodes.count(at) {
            slow.truncate(listed);
            slow.push(at)?;
        }
        Ok(steps)
    }
}
