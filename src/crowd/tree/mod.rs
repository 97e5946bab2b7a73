//! The pruning tree over a crowd's members, each seen as a point (centre, r).
//!
//! [`nodes`] keeps it balanced, with a [`cut`] and a [`bound`] at each node. [`query`] tests a probe against
//! one bound, and [`search`] and [`best`] walk the tree with that. [`clearance`] adds tighter bounds around
//! probes that have been slow.

mod best;
mod bound;
mod clearance;
mod cut;
mod nodes;
mod query;
mod search;
mod slab;

use super::members::{Member, Members};
use crate::geometry::{Probe, Rect, Shape, Space};
use crate::memory::{Alloc, Buf};
use crate::random::Random;
use crate::shape::Kind;
use best::Best;
use bound::Bound;
pub(crate) use bound::Upright;
use clearance::{Clearances, Core};
pub(super) use nodes::{Change, KINDS};
use nodes::{Nodes, Update};
use query::Query;
pub(super) use search::{Found, Order, Search};

#[derive(Clone, Copy)]
pub(crate) struct Subtree {
    pub kind: Kind,
    pub node: usize,
}

/// It keeps only positions, so each call is given the members.
#[derive(Default)]
pub(super) struct Tree<const D: usize> {
    nodes: Nodes<D>,
    clearances: Clearances<D>,
    /// Since it was last built whole.
    updates: usize,
}

impl<const D: usize> Tree<D> {
    /// Starts again from the members that are not excluded. If there is no member at all, the tree can take
    /// no update.
    pub fn rebuild(&mut self, members: &Members<D>) -> Alloc {
        // The old tree goes first, so that the two are never in memory together.
        *self = Self::default();
        self.nodes = Nodes::new(members)?;
        Ok(())
    }

    /// Whether a new tree might prune better, since a node keeps its axes while its members change. A new
    /// one has no clearances, so it must wait for many updates, or a crowd would never gather all it needs.
    pub fn is_stale(&self, len: usize) -> bool {
        self.updates > len / 2
    }

    /// The member must be at its position throughout.
    #[inline(always)]
    pub fn update(&mut self, members: &Members<D>, position: u32, change: Change) -> Alloc {
        self.updates += 1;
        let mut update = Update::new(position, change);
        self.nodes.update(members, &mut update)?;
        if !self.clearances.is_empty() {
            self.clearances.update(&self.nodes, members, &update);
        }
        Ok(())
    }

    #[inline]
    pub fn prefetch_way(&self, shape: &Shape<D>) -> impl Iterator<Item = ()> + use<'_, D> {
        self.nodes.prefetch_way(shape)
    }

    /// `moved` gives each old position's new one.
    pub fn follow_compaction(&mut self, members: &Members<D>, moved: &[u32]) -> Alloc {
        if members.len() > 0 && self.nodes.is_sparse() {
            return self.rebuild(members);
        }
        self.nodes.renumber(moved);
        Ok(())
    }

    /// The ranges of the members of one kind.
    pub fn extent(&self, kind: Kind) -> &Upright<D> {
        self.nodes.root(kind).map_or(&Upright::EMPTY, |root| self.nodes.bound(root).upright())
    }

    pub fn roots(&self) -> impl Iterator<Item = Subtree> {
        KINDS.into_iter().filter_map(|kind| Some(Subtree { kind, node: self.nodes.root(kind)? }))
    }

    pub fn count(&self, subtree: Subtree) -> usize {
        self.nodes.count(subtree.node)
    }

    /// The position of a member, drawn uniformly.
    pub fn draw(&self, subtree: Subtree, random: &mut Random) -> u32 {
        self.nodes.nth_under(subtree.node, random.below(self.count(subtree)))
    }

    /// None if there is no member of this kind.
    #[inline]
    pub fn search<'a>(
        &'a self,
        members: &'a Members<D>,
        space: &'a Space<D>,
        probe: &'a Probe<D>,
        kind: Kind,
    ) -> Option<Search<'a, D>> {
        let root = self.nodes.root(kind)?;
        let query = Query::new(space, probe, kind, self.nodes.origin());
        Some(Search { nodes: &self.nodes, clearances: &self.clearances, members, root, query })
    }

    /// Some member that `holds` accepts, which must imply that it holds the rectangle.
    pub fn holder(
        &self,
        members: &Members<D>,
        rect: &Rect<D>,
        holds: &impl Fn(&Member<D>) -> bool,
    ) -> Option<Member<D>> {
        let (nodes, corner) = (&self.nodes, best::far_corner(rect, self.nodes.origin()));
        KINDS.into_iter().find_map(|kind| {
            let Search { root, query, .. } = self.search(members, &Space::OPEN, &corner, kind)?;
            let score = |bound: &Bound<D>| best::surplus(bound.upright(), kind, rect);
            let accepts = |member: &Member<D>| best::may_hold(&member.shape, rect) && holds(member);
            Best { nodes, members, score, rules_out: |bound: &_| query.misses(bound), accepts }.find(root)
        })
    }

    /// See [`Crowd::deepest`](super::Crowd::deepest).
    pub fn deepest(
        &self,
        members: &Members<D>,
        (normal, depth): ([f64; D], &impl Fn([f64; 2]) -> f64),
        misses: &impl Fn(&Upright<D>) -> bool,
        accepts: &impl Fn(&Member<D>) -> bool,
    ) -> Option<Member<D>> {
        let (nodes, rules_out) = (&self.nodes, |bound: &Bound<D>| misses(bound.upright()));
        KINDS.into_iter().find_map(|kind| {
            let score = |bound: &Bound<D>| depth(bound.range_along(normal, kind, nodes.origin()));
            Best { nodes, members, score, rules_out, accepts }.find(nodes.root(kind)?)
        })
    }

    /// Measures the clearance around the probe in each subtree that has under `members_per_step` for each
    /// step that the probe takes in it, as far as `steps` go. Returns how many members those have, which is also the cost.
    pub fn add_clearances(
        &mut self,
        members: &Members<D>,
        space: &Space<D>,
        (probe, mut steps): (&Probe<D>, usize),
        members_per_step: usize,
    ) -> usize {
        let mut slow = Buf::new();
        for search in KINDS.into_iter().filter_map(|kind| self.search(members, space, probe, kind)) {
            // Without memory, a shorter list serves.
            _ = search.list_slow(search.root, members_per_step, &mut steps, &mut slow);
        }
        self.clearances.add(&self.nodes, members, Core::of(space, probe), &slow);
        slow.iter().map(|&node| self.nodes.count(node)).sum()
    }

    /// Also checks that the tree has just these positions, which ascend.
    #[cfg(feature = "__testing")]
    pub fn validate(&self, members: &Members<D>, expected: &[u32]) {
        let check = |node, positions: &[u32]| self.clearances.validate(&self.nodes, members, node, positions);
        let mut positions = Vec::new();
        for kind in KINDS {
            let Some(root) = self.nodes.root(kind) else { continue };
            let under = self.nodes.validate(members, root, &check);
            assert!(under.iter().all(|&position| members.at(position).shape.kind == kind));
            positions.extend(under);
        }
        positions.sort_unstable();
        assert_eq!(positions, expected);
    }
}
