//! A bucketed binary space partition, balanced by partial rebuilding. Disks and squares have a root each.
//!
//! Invariants:
//! - A node counts the members under it. A leaf's bound holds them, and an inner node's is just the one
//!   around its children's.
//! - A member lies on the side of each cut that its point names. Its lane breaks ties, so copies split.
//! - An inner node has over `BUCKET / 2` members, and neither child has over four fifths of them.

use super::bound::{Bound, Point};
use super::cut::{Cut, Item, Sample};
use crate::crowd::members::{Member, Members};
use crate::geometry::Shape;
use crate::memory::{Alloc, Buf, prefetch, prefetch_address};
use crate::shape::Kind;
use crate::work;

/// The most members in a leaf. It is large so that the nodes take only a few bytes a member.
const BUCKET: usize = 72;
/// Balance keeps 2³² members within this many levels.
const DEPTH: usize = 88;
const LEAF: u32 = 1 << 31;
pub(crate) const KINDS: [Kind; 2] = [Kind::Disk, Kind::Square];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Change {
    Insert,
    Remove,
}

/// One member's coming or going, and the path that it took.
pub(super) struct Update {
    pub position: u32,
    pub change: Change,
    inner: [u32; DEPTH],
    depth: usize,
    /// A leaf, or else a node whose subtree was rebuilt.
    pub end: usize,
    pub is_rebuilt: bool,
}

impl Update {
    pub fn new(position: u32, change: Change) -> Self {
        Self { position, change, inner: [0; DEPTH], depth: 0, end: 0, is_rebuilt: false }
    }

    /// The nodes above the end, from the lowest.
    pub fn upwards(&self) -> impl Iterator<Item = usize> {
        self.inner[..self.depth].iter().rev().map(|&node| node as usize)
    }
}

/// What lies right under a node.
pub(super) enum Under<'a> {
    Positions(&'a [u32]),
    Children([usize; 2]),
}

/// What a descent reads. Bounds lie apart, so that far more of these stay in cache.
#[derive(Clone, Copy)]
struct Node<const D: usize> {
    cut: Cut<D>,
    count: u32,
    /// The first of two adjacent children, or `LEAF` and a bucket.
    link: u32,
}

impl<const D: usize> Node<D> {
    fn bucket(&self) -> Option<usize> {
        (self.link & LEAF != 0).then_some((self.link & !LEAF) as usize)
    }
}

#[derive(Default)]
pub(super) struct Nodes<const D: usize> {
    nodes: Buf<Node<D>>,
    bounds: Buf<Bound<D>>,
    /// Positions of members.
    buckets: Buf<[u32; BUCKET]>,
    free_pairs: Buf<u32>,
    free_buckets: Buf<u32>,
    /// Some member, past or present. Cuts and slabs take centres relative to it.
    origin: Point<D>,
}

impl<const D: usize> Nodes<D> {
    /// Of the members that are not excluded.
    pub fn new(members: &Members<D>) -> Alloc<Self> {
        let Some(first) = members.iter().next() else { return Ok(Self::default()) };
        // A new leaf is about two thirds full.
        let leaves = members.len() / (BUCKET * 2 / 3) + 2;
        let mut tree = Self {
            nodes: Buf::with_capacity(2 * leaves - 2)?,
            bounds: Buf::with_capacity(2 * leaves - 2)?,
            buckets: Buf::with_capacity(leaves)?,
            origin: Point::of(&first.shape),
            ..Self::default()
        };
        tree.new_pair()?;
        let mut items = Buf::with_capacity(members.len())?;
        for kind in KINDS {
            let own = members.included().filter(|&position| members.at(position).shape.kind == kind);
            items.clear();
            items.extend(own.map(|position| Item::new(members, position)))?;
            tree.build(kind as usize, &mut items, kind)?;
        }
        tree.nodes.shrink_to(tree.nodes.len(), leaves / 32);
        tree.bounds.shrink_to(tree.bounds.len(), leaves / 32);
        tree.buckets.shrink_to(tree.buckets.len(), leaves / 64);
        Ok(tree)
    }

    /// One more than the highest node.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn origin(&self) -> [f64; D] {
        self.origin.centre
    }

    /// None if there is no member of this kind.
    pub fn root(&self, kind: Kind) -> Option<usize> {
        (self.nodes.get(kind as usize)?.count > 0).then_some(kind as usize)
    }

    pub fn count(&self, at: usize) -> usize {
        self.nodes[at].count as usize
    }

    pub fn bound(&self, at: usize) -> &Bound<D> {
        &self.bounds[at]
    }

    pub fn cut(&self, at: usize) -> &Cut<D> {
        &self.nodes[at].cut
    }

    #[inline]
    pub fn under(&self, at: usize) -> Under<'_> {
        let node = &self.nodes[at];
        match node.bucket() {
            Some(bucket) => Under::Positions(&self.buckets[bucket][..node.count as usize]),
            None => Under::Children(self.children(at)),
        }
    }

    /// Of an inner node.
    #[inline]
    pub fn children(&self, at: usize) -> [usize; 2] {
        let first = self.nodes[at].link as usize;
        [first, first + 1]
    }

    /// The position of the `n`th member under a node.
    pub fn nth_under(&self, at: usize, n: usize) -> u32 {
        work::count(1);
        match self.under(at) {
            Under::Positions(positions) => positions[n],
            Under::Children([low, _]) if n < self.count(low) => self.nth_under(low, n),
            Under::Children([low, high]) => self.nth_under(high, n - self.count(low)),
        }
    }

    /// Visits the position of each member under a node.
    pub fn each_under(&self, at: usize, visit: &mut impl FnMut(u32) -> Alloc) -> Alloc {
        match self.under(at) {
            Under::Positions(positions) => positions.iter().try_for_each(|&position| visit(position)),
            Under::Children(children) => {
                children.into_iter().try_for_each(|child| self.each_under(child, visit))
            }
        }
    }

    /// Asks for what an update of a shape will read, and takes one step down for each item. Among copies it may go astray.
    #[inline]
    pub fn prefetch_way(&self, shape: &Shape<D>) -> impl Iterator<Item = ()> + use<'_, D> {
        let (point, mut at) = (Point::of(shape).relative_to(self.origin()), shape.kind as usize);
        let mut has_asked = false;
        std::iter::from_fn(move || {
            let node = self.nodes.get(at)?;
            if let Some(bucket) = node.bucket() {
                prefetch(&self.bounds[at]);
                prefetch(&self.buckets[bucket]);
                return None;
            }
            // A small subtree is built in one piece, so its last few steps can wait for memory together.
            if !has_asked && node.count as usize <= 6 * BUCKET {
                prefetch_address(
                    self.nodes.as_ptr().wrapping_add(node.link as usize).cast::<[Node<D>; 16]>(),
                );
                has_asked = true;
            }
            at = node.link as usize + node.cut.side(point, 0);
            Some(())
        })
        .fuse()
    }

    fn new_pair(&mut self) -> Alloc<u32> {
        if let Some(link) = self.free_pairs.pop() {
            return Ok(link);
        }
        self.nodes.reserve_towards(2, roomier(self.nodes.len()))?;
        self.bounds.reserve_towards(2, roomier(self.bounds.len()))?;
        self.nodes.extend([Node { cut: Cut::NONE, count: 0, link: 0 }; 2])?;
        self.bounds.extend([Bound::EMPTY; 2])?;
        Ok(self.nodes.len() as u32 - 2)
    }

    fn new_bucket(&mut self) -> Alloc<u32> {
        if let Some(bucket) = self.free_buckets.pop() {
            return Ok(bucket);
        }
        self.buckets.reserve_towards(1, roomier(self.buckets.len()))?;
        self.buckets.push([0; BUCKET])?;
        Ok(self.buckets.len() as u32 - 1)
    }

    fn build(&mut self, at: usize, items: &mut [Item<D>], kind: Kind) -> Alloc {
        work::count(items.len());
        let (count, origin) = (items.len() as u32, self.origin());
        let mut sample = Sample::of(items.len(), |n| items.get(n).copied().unwrap_or_default(), origin);
        self.bounds[at] = Bound::on_axes_of(sample.slab());
        if items.len() <= BUCKET {
            let bucket = self.new_bucket()?;
            self.nodes[at] = Node { cut: Cut::NONE, count, link: LEAF | bucket };
            for (position, item) in self.buckets[bucket as usize].iter_mut().zip(&*items) {
                *position = item.position;
            }
            self.bounds[at].fit(items.iter().map(|item| item.point), origin);
        } else {
            let (cut, below) = sample.halve(items, kind);
            self.nodes[at] = Node { cut, count, link: self.new_pair()? };
            let [low, high] = self.children(at);
            self.build(low, &mut items[..below], kind)?;
            self.build(high, &mut items[below..], kind)?;
            self.bounds[at] = self.bounds[at].around(self.child_bounds(at));
        }
        Ok(())
    }

    #[inline(always)]
    fn child_bounds(&self, at: usize) -> [&Bound<D>; 2] {
        self.children(at).map(|child| &self.bounds[child])
    }

    /// Frees what lies under a node.
    fn free_under(&mut self, at: usize) -> Alloc {
        if let Some(bucket) = self.nodes[at].bucket() {
            return self.free_buckets.push(bucket as u32);
        }
        self.free_pairs.push(self.nodes[at].link)?;
        self.children(at).into_iter().try_for_each(|child| self.free_under(child))
    }

    /// Rebuilds a subtree with one change made.
    #[cold]
    fn rebuild(&mut self, at: usize, members: &Members<D>, position: u32, change: Change) -> Alloc {
        let mut items = Buf::with_capacity(self.count(at) + 1)?;
        self.each_under(at, &mut |position| items.push(Item::new(members, position)))?;
        self.free_under(at)?;
        match change {
            Change::Insert => items.push(Item::new(members, position))?,
            Change::Remove => items.retain(|item| item.position != position),
        }
        self.build(at, &mut items, members.at(position).shape.kind)
    }

    /// Makes the change, and fills in its path.
    #[inline(always)]
    pub fn update(&mut self, members: &Members<D>, update: &mut Update) -> Alloc {
        let Update { position, change, .. } = *update;
        let member = members.at(position);
        let bucket = self.descend(&member, update);
        update.is_rebuilt = bucket.is_none();
        let (at, origin) = (update.end, self.origin());
        let has_new_bound = match (bucket, change) {
            (None, _) => self.rebuild(at, members, position, change).map(|()| true)?,
            (Some(bucket), Change::Insert) => {
                self.buckets[bucket][self.nodes[at].count as usize - 1] = position;
                self.bounds[at].admit(Point::of(&member.shape), origin)
            }
            (Some(bucket), Change::Remove) => self.remove_from_leaf(at, bucket, members, position),
        };
        if has_new_bound {
            self.refit(update, members);
        }
        Ok(())
    }

    /// Changes the counts on a member's way down, and returns its leaf's bucket. If a node would lose its
    /// balance or overflow, it stops before counting that one, and returns None.
    #[inline(always)]
    fn descend(&mut self, member: &Member<D>, update: &mut Update) -> Option<usize> {
        let point = Point::of(&member.shape).relative_to(self.origin());
        let (mut at, mut depth) = (member.shape.kind as usize, 0);
        loop {
            work::count(1);
            (update.end, update.depth) = (at, depth);
            let node = self.nodes[at];
            let count = if update.change == Change::Insert { node.count + 1 } else { node.count - 1 };
            if let Some(bucket) = node.bucket() {
                if count as usize > BUCKET {
                    return None;
                }
                self.nodes[at].count = count;
                return Some(bucket);
            }
            let child = node.link as usize + node.cut.side(point, member.lane);
            let gaining = match update.change {
                Change::Insert => self.nodes[child].count + 1,
                Change::Remove => self.nodes[child ^ 1].count,
            };
            if !is_balanced(gaining, count) {
                return None;
            }
            self.nodes[at].count = count;
            update.inner[depth] = at as u32;
            (at, depth) = (child, depth + 1);
        }
    }

    /// The leaf's count has already fallen. Returns whether its bound changed.
    fn remove_from_leaf(&mut self, at: usize, bucket: usize, members: &Members<D>, position: u32) -> bool {
        let (count, point) = (self.count(at), Point::of(&members.at(position).shape));
        let may_shrink = count == 0 || self.bounds[at].rests_on(point, self.origin());
        let positions = &mut self.buckets[bucket][..=count];
        let index =
            positions.iter().position(|&other| other == position).expect("the cuts lead to the member");
        positions[index] = positions[count];
        if may_shrink {
            let old = self.bounds[at];
            self.fit_leaf(at, bucket, members);
            if count > 0 && self.bounds[at].has_collapsed_from(&old) {
                self.choose_axes(at, members);
                self.fit_leaf(at, bucket, members);
            }
        }
        may_shrink
    }

    fn fit_leaf(&mut self, at: usize, bucket: usize, members: &Members<D>) {
        let positions = &self.buckets[bucket][..self.count(at)];
        work::count(positions.len());
        let points = members.all_at(positions).map(|member| Point::of(&member.shape));
        self.bounds[at].fit(points, self.origin.centre);
    }

    /// Renews the bounds on an update's path, from its lower end up to where nothing changes.
    fn refit(&mut self, update: &Update, members: &Members<D>) {
        for at in update.upwards() {
            let (old, children) = (self.bounds[at], self.child_bounds(at));
            let mut new = old.around(children);
            if new == old {
                return;
            } else if new.has_collapsed_from(&old) && new.dwarfs(children) {
                self.choose_axes(at, members);
                new = self.bounds[at].around(self.child_bounds(at));
            }
            self.bounds[at] = new;
        }
    }

    /// Gives a node an empty bound on new axes, because a stray member that has now left may have skewed
    /// the old ones. One skewed slab thickens every slab above it.
    #[cold]
    fn choose_axes(&mut self, at: usize, members: &Members<D>) {
        let sample = Sample::of(self.count(at), |n| Item::new(members, self.nth_under(at, n)), self.origin());
        self.bounds[at] = Bound::on_axes_of(sample.slab());
    }

    /// Whether the members fill under half of the buckets' room.
    pub fn is_sparse(&self) -> bool {
        let len: usize = KINDS.into_iter().filter_map(|kind| self.root(kind)).map(|at| self.count(at)).sum();
        self.buckets.len() > len / (BUCKET / 2) + 3
    }

    /// `moved` gives each old position's new one.
    pub fn renumber(&mut self, moved: &[u32]) {
        // Stale entries are never read, so they may take any value.
        for position in self.buckets.as_flattened_mut() {
            *position = moved[(*position as usize).min(moved.len() - 1)];
        }
    }

    /// Checks a subtree, and returns its positions. `check` sees each node with its own.
    #[cfg(feature = "__testing")]
    pub fn validate(&self, members: &Members<D>, at: usize, check: &impl Fn(usize, &[u32])) -> Vec<u32> {
        let (node, bound, mut positions) = (self.nodes[at], self.bounds[at], Vec::new());
        let point = |position| Point::of(&members.at(position).shape);
        if let Under::Positions(own) = self.under(at) {
            positions.extend(own);
        } else {
            assert_eq!(bound.around(self.child_bounds(at)), bound);
            for (side, child) in self.children(at).into_iter().enumerate() {
                assert!(is_balanced(self.nodes[child].count, node.count));
                for position in self.validate(members, child, check) {
                    let relative = point(position).relative_to(self.origin());
                    assert_eq!(node.cut.side(relative, members.at(position).lane), side);
                    positions.push(position);
                }
            }
        }
        assert_eq!(positions.len(), node.count as usize);
        assert!(positions.iter().all(|&position| bound.holds(point(position), self.origin())));
        check(at, &positions);
        positions
    }
}

/// The tree's arrays grow in small steps, because under churn their length all but stands still.
fn roomier(len: usize) -> usize {
    len + len / 16 + 2
}

/// Whether an inner node may have so many members, and so many in one child.
#[inline]
fn is_balanced(child: u32, parent: u32) -> bool {
    parent as usize > BUCKET / 2 && 5 * u64::from(child) <= 4 * u64::from(parent)
}
