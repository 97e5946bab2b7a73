//! The shapes of one crowded cell, which answer whether a probe touches any of them without a scan.
//!
//! This is the emptiness structure under the contacts of Baumann et al., "Dynamic Connectivity in Disk
//! Graphs". Any set of shapes gets right answers; those of one cell get them fast.
//!
//! A [`Group`] is some [`members`], with a [`tree`] to search them, and [`envelopes`] where that prunes
//! badly. A crowd is one group of all its members, and smaller ones that search those which are [`hidden`].
//!
//! Invariant: a member is excluded from the searches of `all` exactly when `hidden` has a copy of it.

mod candidates;
mod envelopes;
mod group;
mod hidden;
mod members;
mod slow_queries;
#[cfg(test)]
mod tests;
mod tree;

use crate::geometry::{Probe, Rect, Shape, Shift, Space};
use crate::memory::Alloc;
use crate::random::Random;
pub(crate) use candidates::Candidates;
use group::Group;
use hidden::Hidden;
pub(crate) use hidden::Key;
pub(crate) use members::Member;
use members::Members;
use tree::Order;
pub(crate) use tree::Upright;

/// A listing may fairly take this many steps for each member that it finds.
const STEPS_PER_MEMBER: usize = 4;

/// How [`Crowd::any_free`] is to look.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FreeSearch {
    /// No member that is hidden from it may be free.
    pub key: Key,
    /// Its bits vary the way through the tree.
    pub turns: u64,
    /// The most to spend beyond one query.
    pub steps: usize,
}

/// The answer of [`Crowd::any_free`]. The numbers are lanes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Free {
    Lane(u32),
    Nobody,
    /// None is free. This member touches, and is not hidden.
    Taken(u32),
    /// The search gave up. This member touches, and is neither free nor hidden.
    Blocked(u32),
}

/// After a failed allocation a crowd is fit only to be dropped.
#[derive(Default)]
pub(crate) struct Crowd<const D: usize> {
    all: Group<D>,
    hidden: Hidden<D>,
}

impl<const D: usize> Crowd<D> {
    /// With room to push so many members. They get the lanes 0, 1, 2 and so on.
    pub fn with_capacity(capacity: usize) -> Alloc<Self> {
        Ok(Self { all: Group::of(Members::with_capacity(capacity)?), hidden: Hidden::default() })
    }

    /// Adds a member that queries see at once, and returns its lane. O(log² n) amortised.
    pub fn insert(&mut self, slot: u32, shape: Shape<D>) -> Alloc<u32> {
        self.all.insert(slot, shape)
    }

    /// Adds a member that touching queries and `bounds` see only after `index_pushed`. O(1) amortised.
    pub fn push(&mut self, slot: u32, shape: Shape<D>) -> Alloc<u32> {
        self.all.push(slot, shape)
    }

    pub fn index_pushed(&mut self) -> Alloc {
        self.all.index_pushed()
    }

    /// Vacates a lane that has a member. O(log² n) amortised.
    pub fn remove(&mut self, lane: u32) -> Alloc {
        self.hidden.remove(lane)?;
        self.all.remove(lane)
    }

    /// Asks for what [`Self::remove`] will read, but for the tree.
    #[inline]
    pub fn prefetch_member(&self, lane: u32) {
        self.all.members().prefetch(lane);
    }

    /// Asks for what inserting or removing a shape will read in the tree, one step down for each item.
    #[inline]
    pub fn prefetch_way(&self, shape: &Shape<D>) -> impl Iterator<Item = ()> + use<'_, D> {
        self.all.tree().prefetch_way(shape)
    }

    /// Whether queries have paid for [`Self::adapt`] to do something.
    #[inline]
    pub fn should_adapt(&self) -> bool {
        self.groups(None).any(Group::should_adapt)
    }

    /// Reorganises the crowd if the queries so far have shown that it pays.
    #[inline]
    pub fn adapt(&mut self, space: &Space<D>) -> Alloc {
        self.hidden.adapt(space)?;
        self.all.adapt(space)
    }

    /// Hides a member from a key, or shows it again. If that is so already, or the lane is vacant, it does
    /// nothing. O(log² n) amortised, plus the number of groups.
    pub fn set_hidden(&mut self, lane: u32, key: Key, hidden: bool) -> Alloc {
        let Some(member) = self.member(lane) else { return Ok(()) };
        self.hidden.set(member, key, hidden)?;
        self.all.set_excluded(lane, !self.hidden.keys_of(lane).is_empty())
    }

    pub fn len(&self) -> usize {
        self.all.members().len()
    }

    pub fn member(&self, lane: u32) -> Option<Member<D>> {
        self.all.members().get(lane)
    }

    pub fn members(&self) -> impl Iterator<Item = Member<D>> {
        self.all.members().iter()
    }

    /// How many lanes from `lane` on may have a member, and the first of them. From 0 they are O(n).
    pub fn lanes_from(&self, lane: u32) -> (usize, Option<u32>) {
        self.all.members().lanes_from(lane)
    }

    /// `NONE` for an empty crowd. O(1).
    pub fn least_slot(&self) -> u32 {
        self.all.members().least_slot()
    }

    /// Holds every member's whole shape, without the gap. O(1) for each group.
    pub fn bounds(&self) -> Rect<D> {
        self.groups(None).fold(Rect::EMPTY, |bounds, group| bounds.union(&group.bounds()))
    }

    /// Draws uniformly from a crowd that is not empty. O(1) expected.
    pub fn random_member(&self, random: &mut Random) -> Member<D> {
        self.all.members().random(random)
    }

    /// Some member that touches the probe. For each group it is O(log n) for equal disks in the plane once
    /// they have an envelope, and otherwise as good as the tree prunes.
    pub fn any_touching(&self, space: &Space<D>, probe: &Probe<D>) -> Option<Member<D>> {
        self.any_visible(space, probe, None, &mut 0)
    }

    /// Looks for a member that touches the probe and whose lane `is_free`.
    pub fn any_free(
        &self,
        space: &Space<D>,
        probe: &Probe<D>,
        FreeSearch { key, turns, mut steps }: FreeSearch,
        is_free: impl Fn(u32) -> bool,
    ) -> Free {
        let Some(first) = self.any_visible(space, probe, Some(key), &mut 0) else { return Free::Nobody };
        if is_free(first.lane) {
            return Free::Lane(first.lane);
        }
        // Hiding is dear, and slows every later query, so a filter gets its chance first.
        for group in self.groups(Some(key)) {
            let lane_of = |member| self.original(group, member).lane;
            let accepts = |member| is_free(lane_of(member));
            for search in group.searches(space, probe) {
                if let Some(member) = search.any(search.root, Order::Turns(turns), &mut steps, &accepts) {
                    return Free::Lane(lane_of(member));
                }
            }
        }
        if steps > 0 { Free::Taken(first.lane) } else { Free::Blocked(first.lane) }
    }

    /// The lanes of a member that, shifted, touches one of `other`, and of that one. One query a member.
    ///
    /// A bulk load shares `other` among threads, so it cannot adapt. Rather than scan it for every member,
    /// the search goes on in a copy that can.
    pub fn any_pair(&self, other: &Self, space: &Space<D>, shift: Shift<D>) -> Option<[u32; 2]> {
        let (mut copy, mut excess) = (None, 0);
        self.members().find_map(|Member { lane, shape, .. }| {
            if excess > other.all.build_steps() {
                (copy, excess) = (other.all.copy().ok(), 0);
            }
            // Without memory for the copy, the original serves.
            copy.take_if(|copy| copy.adapt(space).is_err());
            let probe = Probe { shape, shift };
            let other_lane = match &copy {
                Some(copy) => copy.any(space, &probe, &mut 0)?.slot,
                None => other.any_visible(space, &probe, None, &mut excess)?.lane,
            };
            Some([lane, other_lane])
        })
    }

    pub fn each_touching(
        &self,
        space: &Space<D>,
        probe: &Probe<D>,
        mut visit: impl FnMut(Member<D>) -> Alloc,
    ) -> Alloc {
        // A miss goes no further than the search for any, which has the envelopes and records slow queries.
        for group in self.groups(None).filter(|group| group.any(space, probe, &mut 0).is_some()) {
            for search in group.searches(space, probe) {
                let mut found = 0;
                let steps = search.each(search.root, &mut |member| {
                    found += 1;
                    visit(self.original(group, member))
                })?;
                group.record_waste(probe, steps.saturating_sub(STEPS_PER_MEMBER * found));
            }
        }
        Ok(())
    }

    /// Some member that `holds` accepts, if there is any. It may accept only those that hold the
    /// rectangle with more room than rounding takes.
    pub fn holder(&self, rect: &Rect<D>, holds: impl Fn(&Member<D>) -> bool) -> Option<Member<D>> {
        // Deep inside the crowd any member serves.
        if let Some(member) = self.members().next().filter(&holds) {
            return Some(member);
        }
        self.groups(None).find_map(|group| {
            let member = group
                .tree()
                .holder(group.members(), rect, &|member| holds(&self.original(group, *member)))?;
            Some(self.original(group, member))
        })
    }

    /// Some member that `accepts` takes, for a wall with this normal. `depth` says how far a range along the normal
    /// passes the wall, and is negative only if it falls short. `misses` may rule out more.
    pub fn deepest(
        &self,
        normal: [f64; D],
        depth: impl Fn([f64; 2]) -> f64,
        misses: impl Fn(&Upright<D>) -> bool,
        accepts: impl Fn(&Member<D>) -> bool,
    ) -> Option<Member<D>> {
        self.groups(None).find_map(|group| {
            let accepts = |member: &Member<D>| accepts(&self.original(group, *member));
            let member = group.tree().deepest(group.members(), (normal, &depth), &misses, &accepts)?;
            Some(self.original(group, member))
        })
    }

    /// The groups that between them search each member once, but for those hidden from the key.
    fn groups(&self, key: Option<Key>) -> impl Iterator<Item = &Group<D>> {
        std::iter::once(&self.all).chain(self.hidden.visible_to(key))
    }

    /// The member that one of a group's members stands for.
    #[inline]
    fn original(&self, group: &Group<D>, member: Member<D>) -> Member<D> {
        if std::ptr::eq(group, &self.all) { member } else { self.member(member.slot).expect("it is a copy") }
    }

    #[inline]
    fn any_visible(
        &self,
        space: &Space<D>,
        probe: &Probe<D>,
        key: Option<Key>,
        excess: &mut u64,
    ) -> Option<Member<D>> {
        self.groups(key).find_map(|group| Some(self.original(group, group.any(space, probe, excess)?)))
    }

    #[cfg(feature = "__testing")]
    pub fn is_hidden(&self, lane: u32, key: Key) -> bool {
        self.hidden.keys_of(lane).contains(&key)
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        self.all.validate();
        let members = self.all.members();
        let excluded = members.positions().filter(|&position| members.is_excluded(position));
        self.hidden.validate(&excluded.map(|position| members.at(position)).collect::<Vec<_>>());
    }
}
