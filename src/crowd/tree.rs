//! The pruning tree: a bucketed binary space partition over (x, y, r), balanced by partial
//! rebuilding. Disks and squares have a root each.
//!
//! Invariants:
//! - A node counts the members under it. A leaf's bound holds them, and an inner node's is just the one
//!   around its children's.
//! - A member lies on the side of each cut that its key names. Keys end in the seat, so copies split.
//! - An inner node has over `BUCKET / 2` members, and neither child has over four fifths of them.

use super::Member;
use super::bound::{Bound, relative};
use super::cut::{Cut, Item, Sample};
use super::focus::Focus;
use super::roster::Roster;
use super::slab::Ranges;
use crate::memory::{Alloc, Buf};
use crate::shape::Kind;
use crate::work;

const BUCKET: usize = 72;
/// Balance keeps 2³² members within this many levels.
const DEPTH: usize = 88;
const LEAF: u32 = 1 << 31;
pub(super) const KINDS: [Kind; 2] = [Kind::Disk, Kind::Square];

/// What a descent reads. Bounds lie apart, so that far more of these stay in cache.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub cut: Cut,
    pub count: u32,
    /// The first of two adjacent children, or `LEAF` and a bucket.
    pub link: u32,
}

impl Node {
    #[inline]
    fn bucket(&self) -> Option<usize> {
        (self.link & LEAF != 0).then_some((self.link & !LEAF) as usize)
    }
}

#[derive(Default)]
pub(super) struct Tree {
    pub nodes: Buf<Node>,
    pub bounds: Buf<Bound>,
    /// Places in the roster.
    buckets: Buf<[u32; BUCKET]>,
    /// The links of pairs of nodes and of buckets that are not in use.
    spare: [Buf<u32>; 2],
    /// The centre of some member, past or present.
    pub origin: [f64; 2],
    /// By node, or else empty.
    pub foci: Buf<Buf<Focus>>,
}

impl Tree {
    /// A tree of the members that are not aside.
    pub fn new(roster: &Roster) -> Alloc<Self> {
        let Some(first) = roster.places().next().map(|place| roster.at(place).shape) else {
            return Ok(Self::default());
        };
        let leaves = roster.len() / (BUCKET * 2 / 3) + 2;
        let mut tree = Self {
            nodes: Buf::with_capacity(2 * leaves - 2)?,
            bounds: Buf::with_capacity(2 * leaves - 2)?,
            buckets: Buf::with_capacity(leaves)?,
            spare: Default::default(),
            origin: [first.x, first.y],
            foci: Buf::new(),
        };
        tree.new_pair()?;
        let mut items = Buf::with_capacity(roster.len())?;
        for kind in KINDS {
            let is_done = items.len() == roster.len();
            items.clear();
            for place in roster.places_not_aside().take_while(|_| !is_done) {
                let member = roster.at(place);
                if member.shape.kind == kind {
                    items.push(Item::new(&member, place))?;
                }
            }
            tree.build(kind as usize, &mut items, kind)?;
        }
        tree.nodes.shrink_to(tree.nodes.len(), leaves / 32);
        tree.bounds.shrink_to(tree.bounds.len(), leaves / 32);
        tree.buckets.shrink_to(tree.buckets.len(), leaves / 64);
        Ok(tree)
    }

    fn new_pair(&mut self) -> Alloc<u32> {
        if let Some(link) = self.spare[0].pop() {
            return Ok(link);
        }
        self.nodes.reserve_towards(2, roomier(self.nodes.len()))?;
        self.bounds.reserve_towards(2, roomier(self.bounds.len()))?;
        self.nodes.extend([Node::default(); 2])?;
        self.bounds.extend([Bound::EMPTY; 2])?;
        Ok(self.nodes.len() as u32 - 2)
    }

    fn new_bucket(&mut self) -> Alloc<u32> {
        if let Some(link) = self.spare[1].pop() {
            return Ok(link);
        }
        self.buckets.reserve_towards(1, roomier(self.buckets.len()))?;
        self.buckets.push([0; BUCKET])?;
        Ok((self.buckets.len() as u32 - 1) | LEAF)
    }

    fn build(&mut self, node: usize, items: &mut [Item], kind: Kind) -> Alloc {
        work::count(items.len());
        let (count, origin) = (items.len() as u32, self.origin);
        let mut sample = Sample::of(items.len(), |n| items.get(n).copied().unwrap_or_default(), origin);
        let mut bound = Bound { slab: sample.slab, ..Bound::EMPTY };
        if items.len() <= BUCKET {
            self.nodes[node] = Node { cut: Cut::default(), count, link: self.new_bucket()? };
            let bucket = &mut self.buckets[(self.nodes[node].link & !LEAF) as usize];
            bucket.iter_mut().zip(&*items).for_each(|(place, item)| *place = item.place);
            bound.fit(items.iter().map(|item| item.shape), origin);
        } else {
            let (cut, below) = sample.halve(items, kind);
            let link = self.new_pair()?;
            self.nodes[node] = Node { cut, count, link };
            let (child, (low, high)) = (link as usize, items.split_at_mut(below));
            self.build(child, low, kind)?;
            self.build(child + 1, high, kind)?;
            bound = bound.around([&self.bounds[child], &self.bounds[child + 1]]);
        }
        self.bounds[node] = bound;
        Ok(())
    }

    /// Frees what lies under a node, and lists its members.
    fn dismantle(&mut self, node: usize, roster: &Roster, items: &mut Buf<Item>) -> Alloc {
        let node = self.nodes[node];
        if node.bucket().is_none() {
            self.foci.iter_mut().skip(node.link as usize).take(2).for_each(|foci| *foci = Buf::new());
        }
        self.spare[usize::from(node.bucket().is_some())].push(node.link)?;
        match node.bucket() {
            Some(bucket) => {
                let places = &self.buckets[bucket][..node.count as usize];
                items.extend(places.iter().map(|&place| Item::new(&roster.at(place), place)))
            }
            None => (0..2).try_for_each(|side| self.dismantle(node.link as usize + side, roster, items)),
        }
    }

    /// Rebuilds a subtree with the member at `place` added, or else taken out.
    #[cold]
    fn rebuild(&mut self, node: usize, roster: &Roster, place: u32, adds: bool) -> Alloc {
        let (member, mut items) =
            (roster.at(place), Buf::with_capacity(self.nodes[node].count as usize + 1)?);
        self.dismantle(node, roster, &mut items)?;
        if adds {
            items.push(Item::new(&member, place))?;
        } else {
            items.retain(|item| item.place != place);
        }
        self.build(node, &mut items, member.shape.kind)?;
        self.refocus_under(node, roster);
        Ok(())
    }

    /// Adds the member at `place`, or else takes it out, and leaves the roster to the caller. The tree
    /// must have been built from a roster that was not empty.
    #[inline]
    pub fn update<const ADDS: bool>(&mut self, roster: &Roster, place: u32) -> Alloc {
        let Member { seat, shape, .. } = roster.at(place);
        let (point, mut at) = (relative(&shape, self.origin), shape.kind as usize);
        let (mut path, mut depth) = ([0; DEPTH], 0);
        let is_changed = loop {
            work::count(1);
            let node = self.nodes[at];
            let count = if ADDS { node.count + 1 } else { node.count - 1 };
            if let Some(bucket) = node.bucket() {
                if count as usize > BUCKET {
                    break self.rebuild(at, roster, place, ADDS).map(|()| true)?;
                }
                self.nodes[at].count = count;
                if !ADDS {
                    break self.leave(at, bucket, roster, place);
                }
                self.buckets[bucket][node.count as usize] = place;
                break self.bounds[at].admit(&shape, self.origin);
            }
            let child = node.link as usize + node.cut.side(point, seat);
            let larger = if ADDS { self.nodes[child].count + 1 } else { self.nodes[child ^ 1].count };
            if count as usize <= BUCKET / 2 || is_lopsided(larger, count) {
                break self.rebuild(at, roster, place, ADDS).map(|()| true)?;
            }
            self.nodes[at].count = count;
            (path[depth], depth, at) = (at as u32, depth + 1, child);
        };
        if is_changed {
            self.refit(&path[..depth], roster);
        }
        match self.foci.is_empty() {
            true => {}
            false if ADDS => self.admit_to_foci(&path[..depth], at, &shape),
            false => self.tighten_foci(&path[..depth], at, &shape, roster),
        }
        Ok(())
    }

    /// Takes a member out of a leaf whose count has already fallen. Returns whether its bound changed.
    fn leave(&mut self, at: usize, bucket: usize, roster: &Roster, place: u32) -> bool {
        let count = self.nodes[at].count as usize;
        // One read of each cache line up front lets the misses overlap.
        self.bounds[at].fetch();
        std::hint::black_box([0, 16, 32, 48, 64].map(|index| self.buckets[bucket][index]));
        let rests = count == 0 || self.bounds[at].rests_on(&roster.at(place).shape, self.origin);
        let places = &mut self.buckets[bucket][..=count];
        let index = places.iter().position(|&other| other == place).expect("keys lead to the member");
        places[index] = places[count];
        if rests {
            let old = self.bounds[at];
            self.fit_leaf(at, bucket, roster);
            if count > 0 && self.bounds[at].has_collapsed_from(&old) {
                self.choose_axes(at, roster);
                self.fit_leaf(at, bucket, roster);
            }
        }
        rests
    }

    fn fit_leaf(&mut self, at: usize, bucket: usize, roster: &Roster) {
        let places = &self.buckets[bucket][..self.nodes[at].count as usize];
        work::count(places.len());
        self.bounds[at]
            .fit(roster.all_at(places).map(|Member { shape, .. }| [shape.x, shape.y, shape.r]), self.origin);
    }

    /// Renews the bounds on a path, from its lower end up to where nothing changes.
    fn refit(&mut self, path: &[u32], roster: &Roster) {
        for at in path.iter().rev().map(|&at| at as usize) {
            let (old, child) = (self.bounds[at], self.nodes[at].link as usize);
            let children = [&self.bounds[child], &self.bounds[child + 1]];
            let mut new = old.around(children);
            if new == old {
                return;
            } else if new.has_collapsed_from(&old) && new.dwarfs(children) {
                self.choose_axes(at, roster);
                new = self.bounds[at].around([&self.bounds[child], &self.bounds[child + 1]]);
            }
            self.bounds[at] = new;
        }
    }

    /// Gives a node new axes, because a stray member that has now left may have skewed the old ones. One
    /// skewed slab thickens every slab above it.
    #[cold]
    fn choose_axes(&mut self, at: usize, roster: &Roster) {
        let item = |n| {
            let place = self.nth_under(at as u32, n);
            Item::new(&roster.at(place), place)
        };
        self.bounds[at].slab = Sample::of(self.nodes[at].count as usize, item, self.origin).slab;
    }

    /// Whether `len` members fill under half of the buckets' room.
    pub fn is_sparse(&self, len: usize) -> bool {
        self.buckets.len() > len / (BUCKET / 2) + 3
    }

    /// Follows a compaction of the roster.
    pub fn renumber(&mut self, moved: &[u32]) {
        // Stale entries are never read, so they may take any value.
        for place in self.buckets.as_flattened_mut() {
            *place = moved[(*place as usize).min(moved.len() - 1)];
        }
    }

    /// The ranges of x, y and r among the members of one kind.
    pub fn extent(&self, kind: Kind) -> &Ranges {
        self.bounds.get(kind as usize).map_or(&Ranges::EMPTY, |bound| &bound.upright)
    }

    /// The places in a leaf. None for an inner node.
    #[inline]
    pub fn places_in(&self, at: usize) -> Option<&[u32]> {
        let node = &self.nodes[at];
        node.bucket().map(|bucket| &self.buckets[bucket][..node.count as usize])
    }

    pub fn count_under(&self, node: u32) -> usize {
        self.nodes[node as usize].count as usize
    }

    /// The place of the `n`th member under a node.
    pub fn nth_under(&self, node: u32, mut n: usize) -> u32 {
        let mut node = &self.nodes[node as usize];
        loop {
            work::count(1);
            if let Some(bucket) = node.bucket() {
                return self.buckets[bucket][n];
            }
            let below = self.count_under(node.link);
            node = &self.nodes[node.link as usize + usize::from(n >= below)];
            n -= if n >= below { below } else { 0 };
        }
    }

    /// Visits the place of each member under a node.
    pub fn each_under<E>(&self, node: u32, visit: &mut impl FnMut(u32) -> Result<(), E>) -> Result<(), E> {
        let node = &self.nodes[node as usize];
        match node.bucket() {
            Some(bucket) => {
                self.buckets[bucket][..node.count as usize].iter().try_for_each(|&place| visit(place))
            }
            None => (0..2).try_for_each(|side| self.each_under(node.link + side, visit)),
        }
    }

    /// Checks the tree against the roster's members before the place `end`.
    #[cfg(feature = "__testing")]
    pub fn validate(&self, roster: &Roster, end: u32) {
        let mut places = Vec::new();
        for kind in KINDS.into_iter().take(self.nodes.len()) {
            let under = self.validate_under(kind as usize, roster);
            assert!(under.iter().all(|&place| roster.at(place).shape.kind == kind));
            places.extend(under);
        }
        places.sort_unstable();
        assert!(places.into_iter().eq(roster.places_not_aside().take_while(|&place| place < end)));
    }

    #[cfg(feature = "__testing")]
    fn validate_under(&self, at: usize, roster: &Roster) -> Vec<u32> {
        let (node, Bound { upright, slab }) = (self.nodes[at], self.bounds[at]);
        let mut places = Vec::new();
        if let Some(bucket) = node.bucket() {
            places.extend(&self.buckets[bucket][..node.count as usize]);
        } else {
            let children = [0, 1].map(|side| &self.bounds[node.link as usize + side]);
            assert_eq!(self.bounds[at].around(children), self.bounds[at]);
            for side in 0..2 {
                let under = self.validate_under(node.link as usize + side, roster);
                assert!(node.count as usize > BUCKET / 2 && !is_lopsided(under.len() as u32, node.count));
                for member in under.iter().map(|&place| roster.at(place)) {
                    assert_eq!(node.cut.side(relative(&member.shape, self.origin), member.seat), side);
                }
                places.extend(under);
            }
        }
        assert_eq!(places.len(), node.count as usize);
        self.validate_foci(at, &places, roster);
        for shape in places.iter().map(|&place| roster.at(place).shape) {
            let coordinates = slab.coordinates(relative(&shape, self.origin));
            assert_eq!(upright.union(&Ranges::point([shape.x, shape.y, shape.r])), upright);
            assert_eq!(slab.ranges.union(&Ranges::point(coordinates)), slab.ranges);
        }
        places
    }
}

/// The tree's arrays grow in small steps, because under churn their length all but stands still.
fn roomier(len: usize) -> usize {
    len + len / 16 + 2
}

#[inline]
fn is_lopsided(child: u32, parent: u32) -> bool {
    5 * u64::from(child) > 4 * u64::from(parent)
}
