//! Some members, and the structures that search them.
//!
//! A query's steps beyond [`FAIR_STEPS`] are its *excess*. Once the excess adds up to the cost of a remedy,
//! [`Group::adapt`] applies it: an envelope, clearances in the tree, or a new tree.
//!
//! Invariant: the tree has exactly the members before the position `indexed` that are not excluded.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::envelopes::{Envelopes, Side};
use super::members::{Member, Members};
use super::slow_queries::SlowQueries;
use super::tree::{Change, KINDS, Order, Search, Tree};
use crate::geometry::{Probe, Rect, Shape, Space};
use crate::memory::Alloc;
use crate::shape::Kind;

/// The steps that the tree gets on a side that has an envelope. Probes far off or deep in need no more.
const STEPS_BEFORE_ENVELOPE: usize = 40;
/// The steps in the tree that take about as long as asking an envelope and keeping it up to date.
const FAIR_STEPS: usize = 256;
/// The steps in the tree that take about as long, per member, as building an envelope or a tree.
const BUILD_STEPS: u64 = 16;
/// A probe's outline passes fewer members than one in this many, unless they besiege it.
const SCAN_PARTS: usize = 8;
/// Inserting a member in the tree takes about as long as building it for this many.
const INSERTION_COST: usize = 3;

#[derive(Default)]
pub(super) struct Group<const D: usize> {
    members: Members<D>,
    indexed: u32,
    tree: Tree<D>,
    envelopes: Envelopes,
    /// The excess that no envelope could have saved, since it last paid for a new tree.
    excess: AtomicU64,
    slow_queries: SlowQueries<D>,
    /// Whether some remedy has been paid for.
    should_adapt: AtomicBool,
}

impl<const D: usize> Group<D> {
    /// Searches see the members only after [`Self::index_pushed`].
    pub fn of(members: Members<D>) -> Self {
        Self { members, ..Self::default() }
    }

    pub fn members(&self) -> &Members<D> {
        &self.members
    }

    /// A group whose slots are this one's lanes, with no member excluded.
    #[cold]
    pub fn copy(&self) -> Alloc<Self> {
        let mut copy = Self::default();
        for member in self.members.iter() {
            copy.push(member.lane, member.shape)?;
        }
        copy.index_pushed().map(|()| copy)
    }

    /// Returns the lane.
    pub fn insert(&mut self, slot: u32, shape: Shape<D>) -> Alloc<u32> {
        self.index_pushed()?;
        if let Some(position) = self.members.fill_hole(slot, shape)? {
            self.update(position, Change::Insert)?;
            return Ok(self.members.at(position).lane);
        }
        let lane = self.push(slot, shape)?;
        self.index_pushed().map(|()| lane)
    }

    /// Adds a member that searches see only after [`Self::index_pushed`].
    pub fn push(&mut self, slot: u32, shape: Shape<D>) -> Alloc<u32> {
        self.members.push(slot, shape)
    }

    pub fn index_pushed(&mut self) -> Alloc {
        let mut pushed = self.indexed..self.members.end();
        self.indexed = pushed.end;
        if INSERTION_COST * pushed.len() <= self.members.len() {
            return pushed.try_for_each(|position| self.update(position, Change::Insert));
        }
        pushed.for_each(|position| self.envelopes.update(&self.members.at(position), Change::Insert));
        self.members.fit();
        self.tree.rebuild(&self.members)
    }

    pub fn remove(&mut self, lane: u32) -> Alloc {
        self.index_pushed()?;
        let position = self.members.position(lane).expect("the lane has a member");
        if !self.members.is_excluded(position) {
            self.update(position, Change::Remove)?;
        }
        self.members.remove(position);
        if self.members.is_sparse() {
            let moved = self.members.compact()?;
            self.indexed = self.members.end();
            self.tree.follow_compaction(&self.members, &moved)?;
        }
        Ok(())
    }

    /// Leaves a member out of every search, or takes it back in.
    pub fn set_excluded(&mut self, lane: u32, is_excluded: bool) -> Alloc {
        self.index_pushed()?;
        let position = self.members.position(lane).expect("the lane has a member");
        if self.members.is_excluded(position) == is_excluded {
            return Ok(());
        }
        self.members.set_excluded(position, is_excluded);
        self.update(position, if is_excluded { Change::Remove } else { Change::Insert })
    }

    /// Changes the envelopes and the tree.
    #[inline(always)]
    fn update(&mut self, position: u32, change: Change) -> Alloc {
        self.envelopes.update(&self.members.at(position), change);
        self.tree.update(&self.members, position, change)
    }

    #[inline]
    pub fn should_adapt(&self) -> bool {
        self.should_adapt.load(Relaxed)
    }

    /// Applies the remedies that have been paid for.
    #[inline]
    pub fn adapt(&mut self, space: &Space<D>) -> Alloc {
        self.index_pushed()?;
        if std::mem::take(self.should_adapt.get_mut()) { self.apply_remedies(space) } else { Ok(()) }
    }

    #[cold]
    fn apply_remedies(&mut self, space: &Space<D>) -> Alloc {
        let (len, price) = (self.members.len(), self.build_steps());
        self.envelopes.build(&self.members, self.tree.extent(Kind::Disk), space.gap, price);
        if *self.excess.get_mut() > price {
            *self.excess.get_mut() = 0;
            if self.tree.is_stale(len) {
                self.tree.rebuild(&self.members)?;
            }
        }
        self.slow_queries
            .remedy(len, |probe, limit| self.tree.add_clearances(&self.members, space, probe, limit));
        Ok(())
    }

    /// The cost of a new envelope or tree.
    pub fn build_steps(&self) -> u64 {
        BUILD_STEPS * self.members.len() as u64
    }

    /// Holds the whole shape of each member that is searched.
    pub fn bounds(&self) -> Rect<D> {
        let [disks, squares] = KINDS.map(|kind| self.tree.extent(kind).around_shapes());
        disks.union(&squares)
    }

    pub fn tree(&self) -> &Tree<D> {
        &self.tree
    }

    /// A search of the tree for each kind of shape that it has.
    #[inline]
    pub fn searches<'a>(
        &'a self,
        space: &'a Space<D>,
        probe: &'a Probe<D>,
    ) -> impl Iterator<Item = Search<'a, D>> {
        KINDS.into_iter().filter_map(|kind| self.tree.search(&self.members, space, probe, kind))
    }

    /// Some member that touches the probe. Adds the query's excess to `excess`.
    pub fn any(&self, space: &Space<D>, probe: &Probe<D>, excess: &mut u64) -> Option<Member<D>> {
        KINDS.into_iter().find_map(|kind| {
            let search = self.tree.search(&self.members, space, probe, kind)?;
            let side = || Side::of(space, probe, self.tree.extent(kind)).filter(|_| kind == Kind::Disk);
            let envelope = self.envelopes.get(side, space.gap);
            let limit = if envelope.is_some() { STEPS_BEFORE_ENVELOPE } else { usize::MAX };
            let mut left = limit;
            let member = search.any(search.root, Order::Likeliest, &mut left, &|_| true);
            if member.is_none() && left == 0 {
                let best = self.members.get(envelope?.best_lane(space, probe)?)?;
                return space.touches(probe, &best.shape).then_some(best);
            }
            if limit - left > FAIR_STEPS {
                *excess += self.record_excess(side(), probe, limit - left);
            }
            member
        })
    }

    /// Records the steps that a listing or a draw has spent on members that miss, if they came near a scan.
    #[inline]
    pub fn record_waste(&self, probe: &Probe<D>, steps: usize) {
        if steps > FAIR_STEPS + self.members.len() / SCAN_PARTS {
            self.record_excess(None, probe, steps);
        }
    }

    /// Returns the excess. `side` is where an envelope would have served, if anywhere.
    #[cold]
    fn record_excess(&self, side: Option<Side>, probe: &Probe<D>, steps: usize) -> u64 {
        let excess = (steps - FAIR_STEPS) as u64;
        let total = match side {
            Some(side) => self.envelopes.record_excess(side, excess),
            None => self.excess.fetch_add(excess, Relaxed) + excess,
        };
        let pays_for_clearances =
            side.is_none() && self.slow_queries.record(probe, steps, excess as usize, self.members.len());
        if pays_for_clearances || total > self.build_steps() {
            self.should_adapt.store(true, Relaxed);
        }
        excess
    }

    #[cfg(test)]
    pub fn has_envelope(&self) -> bool {
        !self.envelopes.is_empty()
    }

    /// Does not wait for slow queries to pay.
    #[cfg(test)]
    pub fn add_clearances(&mut self, space: &Space<D>, probe: &Probe<D>, members_per_step: usize) -> usize {
        self.tree.add_clearances(&self.members, space, (probe, usize::MAX), members_per_step)
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        self.members.validate();
        let searched: Vec<u32> =
            self.members.included().filter(|&position| position < self.indexed).collect();
        self.tree.validate(&self.members, &searched);
        let members = searched.iter().map(|&position| self.members.at(position));
        self.envelopes
            .validate(&members.filter(|member| member.shape.kind == Kind::Disk).collect::<Vec<_>>());
    }
}
