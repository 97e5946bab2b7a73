//! A changing set of items with a bound on every subtree: a compressed quadtree in binary form,
//! which is Morrison's PATRICIA trie (1968) over the interleaved bits of the items' keys. No extent is
//! declared and nothing is ever rebalanced. Items with equal keys are told apart by their indices.
//!
//! Invariants:
//! - A subtree of at most `BUCKET` items is one bucket, which lists them in order of index.
//! - A node's rank names the highest bit in which the items below it differ, and that bit sends each
//!   of them to one of its two children.
//! - A bound is the merge of those below it, and a node is the parent of the nodes just below it.
//!
//! So the shape depends on the items alone. Removing needs no memory, and nor does undoing a removal,
//! which gives the item its old index back.

use super::bits::{INDEX_BITS, rank_between, side, split};
use super::pool::{Pool, TAG};
use crate::memory::{Alloc, Buf, NONE};
use crate::work;

/// What a [`Tree`] holds.
pub(crate) trait Item: Copy {
    /// Up to eight finite lengths, none of them a negative zero.
    type Key: Copy + AsRef<[f64]> + AsMut<[f64]>;
    type Bound: Bound;

    fn key(&self) -> Self::Key;
    fn bound(&self, index: u32) -> Self::Bound;
}

/// What a subtree knows of its items.
pub(crate) trait Bound: Copy + PartialEq {
    fn merge(&self, other: &Self) -> Self;
}

const BUCKET: usize = 15;
/// Marks a link to a bucket rather than to a node.
const LEAF: u32 = TAG;

pub(crate) struct Node<B> {
    pub bound: B,
    pub children: [u32; 2],
    parent: u32,
    rank: u16,
}

impl<B> Node<B> {
    /// Whether all the items below have one key.
    pub fn holds_copies(&self) -> bool {
        self.rank < INDEX_BITS
    }
}

pub(crate) struct Bucket<T: Item> {
    pub bound: T::Bound,
    /// The key of one of its items, which saves an insertion a cache miss.
    sample: T::Key,
    len: u32,
    indices: [u32; BUCKET],
}

impl<T: Item> Bucket<T> {
    #[inline]
    pub fn indices(&self) -> &[u32] {
        &self.indices[..self.len as usize]
    }
}

/// Where a link leads.
pub(crate) enum Target<'a, T: Item> {
    Node(&'a Node<T::Bound>),
    Bucket(&'a Bucket<T>),
}

pub(crate) struct Tree<T: Item> {
    items: Pool<T>,
    nodes: Pool<Node<T::Bound>>,
    buckets: Pool<Bucket<T>>,
    root: u32,
}

impl<T: Item> Default for Tree<T> {
    fn default() -> Self {
        Self { items: Pool::default(), nodes: Pool::default(), buckets: Pool::default(), root: NONE }
    }
}

impl<T: Item> Tree<T> {
    /// Builds a tree at once. `place` makes the item that will have a given index from one of the
    /// sources; indices follow the order of the leaves, so near items lie near in memory.
    pub fn build<S>(sources: &[S], place: impl Fn(&S, u32) -> T) -> Alloc<Self> {
        let mut tree = Self::default();
        let Some(first) = sources.first() else { return Ok(tree) };
        // A node has this bound until its children are known.
        let bound = place(first, 0).bound(0);
        tree.items.reserve(sources.len())?;
        let mut order = Buf::collect(sources.iter().map(|source| place(source, 0).key()).zip(0u32..))?;
        let mut ranges = Buf::collect([(0, order.len() as u32, NONE, 0)])?;
        while let Some((from, to, parent, parent_side)) = ranges.pop() {
            let run = &mut order[from as usize..to as usize];
            work::count(run.len());
            if run.len() <= BUCKET {
                for (&(_, source), index) in run.iter().zip(from..) {
                    tree.items.add(place(&sources[source as usize], index))?;
                }
                let bucket = tree.buckets.add(tree.bucket(from..to))?;
                tree.attach(parent, parent_side, bucket | LEAF);
                continue;
            }
            let bit = (from ^ (to - 1)).ilog2();
            let by_index = (bit as u16, (to - 1) >> bit << bit);
            let (rank, middle) = split(run).map_or(by_index, |(rank, lower)| (rank, from + lower as u32));
            let node = tree.nodes.add(Node { bound, children: [NONE; 2], parent, rank })?;
            tree.attach(parent, parent_side, node);
            ranges.extend_from_slice(&[(middle, to, node, 1), (from, middle, node, 0)])?;
        }
        for node in (0..tree.nodes.len()).rev() {
            tree.nodes[node].bound = tree.merged(tree.nodes[node].children);
        }
        Ok(tree)
    }

    pub fn len(&self) -> usize {
        self.items.used()
    }

    /// The items by index. A removed one stays readable until its index is reused.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// The index that the next insertion will get.
    pub fn next_index(&self) -> u32 {
        self.items.next_index()
    }

    pub fn root(&self) -> Option<u32> {
        (self.root != NONE).then_some(self.root)
    }

    #[inline]
    pub fn follow(&self, link: u32) -> Target<'_, T> {
        match link & LEAF {
            0 => Target::Node(&self.nodes[link as usize]),
            _ => Target::Bucket(&self.buckets[(link ^ LEAF) as usize]),
        }
    }

    /// Empties the tree and keeps its memory.
    pub fn clear(&mut self) {
        self.items.clear();
        self.nodes.clear();
        self.buckets.clear();
        self.root = NONE;
    }

    /// Returns the item's index. A failure changes nothing.
    pub fn insert(&mut self, item: T) -> Alloc<u32> {
        let index = self.items.add(item)?;
        self.file(index).map(|()| index).inspect_err(|_| self.items.release(index))
    }

    fn file(&mut self, index: u32) -> Alloc {
        if self.root == NONE {
            self.root = self.buckets.add(self.bucket([index]))? | LEAF;
            return Ok(());
        }
        let (key, gained) = (self.items[index as usize].key(), self.items[index as usize].bound(index));
        let (mut parent, leaf) = self.descend(key.as_ref(), index);
        let Bucket { sample, indices: [first, ..], .. } = &self.buckets[leaf];
        let mut rank = rank_between(key.as_ref(), index, sample.as_ref(), *first);
        let mut link = leaf as u32 | LEAF;
        while parent != NONE && self.nodes[parent as usize].rank < rank {
            (link, parent) = (parent, self.nodes[parent as usize].parent);
        }
        let bucket = &mut self.buckets[leaf];
        if link & LEAF != 0 && (bucket.len as usize) < BUCKET {
            let mut at = bucket.len as usize;
            while at > 0 && bucket.indices[at - 1] > index {
                bucket.indices[at] = bucket.indices[at - 1];
                at -= 1;
            }
            (bucket.indices[at], bucket.len) = (index, bucket.len + 1);
            bucket.bound = gained.merge(&bucket.bound);
        } else {
            let members = bucket.indices;
            self.nodes.reserve(1)?;
            self.buckets.reserve(1)?;
            // The item starts a bucket beside a subtree, or takes its side of a full bucket along.
            let members = members.map(|member| (self.items[member as usize].key(), member));
            let movable = if link & LEAF != 0 { &members[..] } else { &[] };
            for (other, member) in movable {
                rank = rank.max(rank_between(key.as_ref(), index, other.as_ref(), *member));
            }
            let own = side(key.as_ref(), index, rank);
            let on = |wanted| {
                movable
                    .iter()
                    .filter(move |(key, member)| side(key.as_ref(), *member, rank) == wanted)
                    .map(|m| m.1)
            };
            let fresh = self.bucket(on(own).chain([index]));
            if link & LEAF != 0 {
                self.buckets[leaf] = self.bucket(on(1 - own));
            }
            let mut children = [link; 2];
            children[own] = self.buckets.add(fresh)? | LEAF;
            let node = self.nodes.add(Node { bound: self.merged(children), children, parent, rank })?;
            self.attach(node, 1 - own, link);
            self.replace_child(parent, link, node);
        }
        self.refit(parent, |_, node| gained.merge(&node.bound));
        Ok(())
    }

    pub fn remove(&mut self, index: u32) {
        let (mut parent, leaf) = self.descend(self.items[index as usize].key().as_ref(), index);
        let bucket = &self.buckets[leaf];
        assert!(bucket.indices().contains(&index), "the item is in the tree");
        self.items.release(index);
        let rest = bucket.indices().iter().copied().filter(|&other| other != index);
        let (link, left) = (leaf as u32 | LEAF, bucket.len as usize - 1);
        let sibling = self.nodes.get(parent as usize).map(|node| node.children[0] ^ node.children[1] ^ link);
        match sibling.map(|sibling| (sibling, self.follow(sibling))) {
            _ if left == 0 => {}
            Some((sibling, Target::Bucket(other))) if left + other.indices().len() <= BUCKET => {
                self.buckets[(sibling ^ LEAF) as usize] =
                    self.bucket(rest.chain(other.indices().iter().copied()));
            }
            _ => {
                self.buckets[leaf] = self.bucket(rest);
                return self.refit(parent, |tree, node| tree.merged(node.children));
            }
        }
        self.buckets.release(leaf as u32);
        let Some(sibling) = sibling else { return self.root = NONE };
        let node = parent;
        parent = self.nodes[node as usize].parent;
        self.nodes.release(node);
        self.replace_child(parent, node, sibling);
        self.refit(parent, |tree, node| tree.merged(node.children));
    }

    /// Every item, with its index.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        self.search(|_| true)
    }

    /// The items whose bounds, like all those above them, are `near`.
    #[inline]
    pub fn search(&self, near: impl Fn(&T::Bound) -> bool + Copy) -> impl Iterator<Item = (u32, &T)> {
        let indices = self.buckets(near).flat_map(Bucket::indices).inspect(|_| work::count(1));
        let items = indices.map(|&index| (index, &self.items[index as usize]));
        items.filter(move |&(index, item)| near(&item.bound(index)))
    }

    /// The same for buckets. The way back up is by the parents, so it needs no memory.
    #[inline]
    pub fn buckets(&self, near: impl Fn(&T::Bound) -> bool) -> impl Iterator<Item = &Bucket<T>> {
        let mut next = self.root().map(|root| (NONE, root));
        std::iter::from_fn(move || {
            loop {
                let (parent, link) = next?;
                work::count(1);
                match self.follow(link) {
                    Target::Node(node) if near(&node.bound) => next = Some((link, node.children[0])),
                    Target::Bucket(bucket) if near(&bucket.bound) => {
                        next = self.after(parent, link);
                        return Some(bucket);
                    }
                    _ => next = self.after(parent, link),
                }
            }
        })
    }

    /// The parent and the link of the subtree that comes after this one.
    #[inline]
    fn after(&self, mut parent: u32, mut link: u32) -> Option<(u32, u32)> {
        while self.nodes.get(parent as usize)?.children[1] == link {
            (link, parent) = (parent, self.nodes[parent as usize].parent);
        }
        Some((parent, self.nodes[parent as usize].children[1]))
    }

    /// A bucket of one or more items.
    fn bucket(&self, members: impl IntoIterator<Item = u32>) -> Bucket<T> {
        let (mut indices, mut len) = ([0; BUCKET], 0);
        for index in members {
            indices[len] = index;
            len += 1;
        }
        indices[..len].sort_unstable();
        let bounds = indices[..len].iter().map(|&index| self.items[index as usize].bound(index));
        let bound = bounds.reduce(|a, b| a.merge(&b)).expect("a bucket is not empty");
        Bucket { bound, sample: self.items[indices[0] as usize].key(), len: len as u32, indices }
    }

    /// The bucket that a key's bits lead to, after the node above it.
    #[inline]
    fn descend(&self, key: &[f64], index: u32) -> (u32, usize) {
        let (mut parent, mut link) = (NONE, self.root);
        while let Target::Node(node) = self.follow(link) {
            work::count(1);
            (parent, link) = (link, node.children[side(key, index, node.rank)]);
        }
        (parent, (link ^ LEAF) as usize)
    }

    #[inline]
    fn merged(&self, links: [u32; 2]) -> T::Bound {
        let [left, right] = links.map(|link| match self.follow(link) {
            Target::Node(node) => &node.bound,
            Target::Bucket(bucket) => &bucket.bound,
        });
        left.merge(right)
    }

    fn attach(&mut self, parent: u32, side: usize, link: u32) {
        match parent {
            NONE => self.root = link,
            _ => self.nodes[parent as usize].children[side] = link,
        }
        if link & LEAF == 0 {
            self.nodes[link as usize].parent = parent;
        }
    }

    fn replace_child(&mut self, parent: u32, old: u32, new: u32) {
        let side = parent != NONE && self.nodes[parent as usize].children[1] == old;
        self.attach(parent, side.into(), new);
    }

    /// Mends the bounds from a node upwards, until one stays as it is.
    #[inline]
    fn refit(&mut self, mut at: u32, bound: impl Fn(&Self, &Node<T::Bound>) -> T::Bound) {
        while let Some(node) = self.nodes.get(at as usize) {
            let (bound, parent) = (bound(self, node), node.parent);
            if std::mem::replace(&mut self.nodes[at as usize].bound, bound) == bound {
                break;
            }
            at = parent;
        }
    }

    /// Panics unless the invariants hold.
    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        assert_eq!(self.root().map_or(0, |root| self.validate_under(root, NONE).len()), self.len());
    }

    /// Returns the indices under a link.
    #[cfg(feature = "__testing")]
    fn validate_under(&self, link: u32, parent: u32) -> Vec<u32> {
        let node = match self.follow(link) {
            Target::Node(node) => node,
            Target::Bucket(bucket) => {
                let fresh = self.bucket(bucket.indices().iter().copied());
                assert!(fresh.bound == bucket.bound && fresh.indices() == bucket.indices());
                return bucket.indices().to_vec();
            }
        };
        assert!(node.parent == parent && node.bound == self.merged(node.children));
        let key = |index: u32| self.items[index as usize].key();
        let halves = node.children.map(|child| self.validate_under(child, link));
        for (expected, half) in halves.iter().enumerate() {
            let other = halves[1 - expected][0];
            for &index in half {
                assert_eq!(side(key(index).as_ref(), index, node.rank), expected);
                assert_eq!(rank_between(key(index).as_ref(), index, key(other).as_ref(), other), node.rank);
            }
        }
        assert!(halves[0].len() + halves[1].len() > BUCKET);
        halves.concat()
    }
}
