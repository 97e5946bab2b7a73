//! Asking the tree which members touch a probe.

use std::ops::ControlFlow;

use super::Member;
use super::bound::Query;
use super::roster::Roster;
use super::tree::{KINDS, Tree};
use crate::geometry::{Probe, Space};
use crate::shape::Kind;
use crate::work;

/// Members that touch a probe.
#[derive(Clone, Copy)]
pub(super) enum Found {
    One(Member),
    AllUnder(u32),
}

impl Tree {
    /// None if there is no member of this kind.
    pub fn query<'a>(&self, space: &'a Space, probe: &'a Probe, kind: Kind) -> Option<Query<'a>> {
        (self.nodes.get(kind as usize)?.count > 0).then(|| Query::new(space, probe, kind, self.origin))
    }

    /// True only if the probe touches nothing under the node.
    #[inline]
    pub fn rules_out(&self, at: u32, query: &Query) -> bool {
        query.misses(&self.bounds[at as usize])
            || self.foci_of(at as usize).iter().any(|focus| focus.clears(query.space, query.probe))
    }

    /// The seat of a member of one kind that touches the probe, and the steps taken. Past `limit` steps
    /// it gives up.
    #[inline]
    pub fn any(
        &self,
        roster: &Roster,
        space: &Space,
        probe: &Probe,
        kind: Kind,
        limit: usize,
    ) -> (Option<u32>, usize) {
        let mut steps = 0;
        let seat = self
            .query(space, probe, kind)
            .and_then(|query| self.any_under(kind as u32, roster, &query, &mut steps, limit));
        work::count(steps);
        (seat, steps)
    }

    fn any_under(
        &self,
        at: u32,
        roster: &Roster,
        query: &Query,
        steps: &mut usize,
        limit: usize,
    ) -> Option<u32> {
        let node = &self.nodes[at as usize];
        *steps += 1;
        if *steps > limit || self.rules_out(at, query) {
            return None;
        }
        let Some(places) = self.places_in(at as usize) else {
            let first = node.link + node.cut.side_towards(query.centre) as u32;
            self.bounds[first as usize ^ 1].fetch();
            return [first, first ^ 1]
                .into_iter()
                .find_map(|child| self.any_under(child, roster, query, steps, limit));
        };
        // Where crowds overlap the first member serves, and the rest need not be fetched.
        let (first, rest) = places.split_first()?;
        let mut touches = |member: &Member| {
            *steps += 1;
            query.touches(&member.shape)
        };
        let member =
            Some(roster.at(*first)).filter(&mut touches).or_else(|| roster.all_at(rest).find(touches));
        member.map(|member| member.seat)
    }

    /// Offers `take` the members that touch the probe until it takes one, or until `steps` run out. The bits
    /// of `turns` choose which child comes first at each level.
    pub fn offer(
        &self,
        (at, turns): (u32, u64),
        roster: &Roster,
        query: &Query,
        steps: &mut usize,
        take: &impl Fn(Member) -> Option<u32>,
    ) -> Option<u32> {
        work::count(1);
        *steps = steps.checked_sub(1)?;
        if self.rules_out(at, query) {
            return None;
        }
        let Some(places) = self.places_in(at as usize) else {
            let first = self.nodes[at as usize].link + (turns & 1) as u32;
            let offer = |child| self.offer((child, turns.rotate_right(1)), roster, query, steps, take);
            return [first, first ^ 1].into_iter().find_map(offer);
        };
        places.iter().map(|&place| roster.at(place)).find_map(|member| {
            work::count(1);
            *steps = steps.saturating_sub(1);
            query.touches(&member.shape).then(|| take(member))?
        })
    }

    /// Reports the members that touch the probe, by whole nodes where it can, until `visit` breaks.
    pub fn search<B>(
        &self,
        roster: &Roster,
        space: &Space,
        probe: &Probe,
        mut visit: impl FnMut(Found) -> ControlFlow<B>,
    ) -> Option<B> {
        KINDS.into_iter().find_map(|kind| {
            self.search_under(kind as u32, roster, &self.query(space, probe, kind)?, &mut visit).break_value()
        })
    }

    fn search_under<B>(
        &self,
        at: u32,
        roster: &Roster,
        query: &Query,
        visit: &mut impl FnMut(Found) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (node, bound) = (&self.nodes[at as usize], &self.bounds[at as usize]);
        work::count(1);
        if self.rules_out(at, query) {
            return ControlFlow::Continue(());
        } else if query.covers(bound) {
            return visit(Found::AllUnder(at));
        }
        let Some(places) = self.places_in(at as usize) else {
            return (0..2).try_for_each(|side| self.search_under(node.link + side, roster, query, visit));
        };
        work::count(node.count as usize);
        let members = roster.all_at(places);
        members.filter(|member| query.touches(&member.shape)).map(Found::One).try_for_each(visit)
    }
}
