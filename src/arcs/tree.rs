//! A changing set of items with a bound on every subtree: a compressed quadtree in binary form,
//! which is Morrison's PATRICIA trie (1968) over the interleaved bits of the items' keys.
//!
//! Keys are read as fixed-point numbers wide enough for any double, so no extent is declared and
//! nothing is ever rebalanced. Items with equal keys are told apart by their indices.
//!
//! Invariants:
//! - An inner node's rank names the highest bit in which the items below it differ, and that bit
//!   sends each of them to one of its two children.
//! - An inner node's bound is the merge of its children's, and it is their parent.
//! - Removing needs no memory, and nor does undoing a removal: insertions reuse the indices of
//!   removed items, the latest first.

use crate::memory::{Alloc, Buf, NONE, Oom};
use crate::work;

/// What a [`Tree`] holds.
pub(crate) trait Item: Copy {
    /// Up to eight finite lengths, none of them a negative zero.
    type Key: Copy + AsRef<[f64]> + AsMut<[f64]>;
    type Bound: Copy + PartialEq;

    fn key(&self) -> Self::Key;
    fn bound(&self, index: u32) -> Self::Bound;
    fn merge(a: &Self::Bound, b: &Self::Bound) -> Self::Bound;
}

/// Marks a link to an item rather than to a node.
const LEAF: u32 = 1 << 31;
/// Ranks below this are bits of the index; the rest are eight to a binary place of the key.
const INDEX_BITS: u16 = 32;
/// The place of the sign, above that of any digit.
const SIGN: u16 = 2100;

/// A double's digits, and the place of the last of them.
#[inline]
fn digits(value: f64) -> (u64, u16) {
    let bits = value.to_bits();
    let biased = (bits >> 52 & 0x7ff) as u16;
    (bits & ((1 << 52) - 1) | u64::from(biased > 0) << 52, biased.max(1))
}

/// The highest bit in which two keys differ, or 0 if they are equal.
#[inline]
fn key_rank(a: &[f64], b: &[f64]) -> u16 {
    let ranks = a.iter().zip(b).zip(0..).map(|((&a, &b), axis)| {
        let ((a_digits, a_place), (b_digits, b_place)) = (digits(a), digits(b));
        let place = if a.is_sign_negative() != b.is_sign_negative() {
            SIGN
        } else if a_place != b_place {
            a_place.max(b_place) + 52
        } else if a_digits != b_digits {
            a_place + (a_digits ^ b_digits).ilog2() as u16
        } else {
            return 0;
        };
        INDEX_BITS + 8 * place + axis
    });
    ranks.max().unwrap_or(0)
}

#[inline]
fn rank_between(a: &[f64], a_index: u32, b: &[f64], b_index: u32) -> u16 {
    key_rank(a, b).max((a_index ^ b_index).ilog2() as u16)
}

/// The child that a node of this rank sends an item to.
#[inline]
fn side(key: &[f64], index: u32, rank: u16) -> usize {
    let Some(rank) = rank.checked_sub(INDEX_BITS) else { return (index >> rank & 1) as usize };
    let value = key[usize::from(rank % 8)];
    if rank / 8 == SIGN {
        return value.is_sign_negative().into();
    }
    let (digits, place) = digits(value);
    (digits.checked_shr((rank / 8).wrapping_sub(place).into()).unwrap_or(0) & 1) as usize
}

/// An inner node. A free one keeps the next free one in `parent`.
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

/// Where a link leads.
pub(crate) enum Target<'a, B> {
    Item(u32),
    Node(&'a Node<B>),
}

pub(crate) struct Tree<T: Item> {
    items: Buf<T>,
    /// Has room for every item.
    free_items: Buf<u32>,
    nodes: Buf<Node<T::Bound>>,
    free_node: u32,
    root: u32,
}

impl<T: Item> Default for Tree<T> {
    fn default() -> Self {
        Self { items: Buf::new(), free_items: Buf::new(), nodes: Buf::new(), free_node: NONE, root: NONE }
    }
}

impl<T: Item> Tree<T> {
    /// Builds a tree at once. `place` makes the item that will have a given index from one of the
    /// sources; indices follow the order of the leaves, so near items lie near in memory.
    pub fn build<S>(
        sources: &[S],
        key: impl Fn(&S) -> T::Key,
        mut place: impl FnMut(&S, u32) -> T,
    ) -> Alloc<Self> {
        let mut tree = Self::default();
        tree.reserve(sources.len())?;
        let mut order = Buf::collect(sources.iter().enumerate().map(|(i, source)| (key(source), i as u32)))?;
        let mut ranges = Buf::collect((!order.is_empty()).then_some((0, order.len() as u32, NONE, 0)))?;
        while let Some((from, to, parent, parent_side)) = ranges.pop() {
            let run = &mut order[from as usize..to as usize];
            work::count(run.len());
            if let [(_, source)] = run {
                tree.items.push(place(&sources[*source as usize], from))?;
                tree.attach(parent, parent_side, from | LEAF);
                continue;
            }
            let (rank, lower) = split::<T>(run, from);
            let node = tree.nodes.len() as u32;
            // The bound is a stand-in until the children are known.
            let bound = match tree.nodes.last() {
                Some(last) => last.bound,
                None => place(&sources[run[0].1 as usize], 0).bound(0),
            };
            tree.nodes.push(Node { bound, children: [NONE; 2], parent, rank })?;
            tree.attach(parent, parent_side, node);
            ranges.push((from + lower, to, node, 1))?;
            ranges.push((from, from + lower, node, 0))?;
        }
        for node in (0..tree.nodes.len()).rev() {
            tree.nodes[node].bound = tree.merged(node as u32);
        }
        Ok(tree)
    }

    pub fn len(&self) -> usize {
        self.items.len() - self.free_items.len()
    }

    /// The items by index. A removed one stays readable until its index is reused.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// The index that the next insertion will get.
    pub fn next_index(&self) -> u32 {
        self.free_items.last().copied().unwrap_or(self.items.len() as u32)
    }

    pub fn root(&self) -> Option<u32> {
        (self.root != NONE).then_some(self.root)
    }

    #[inline]
    pub fn follow(&self, link: u32) -> Target<'_, T::Bound> {
        if link & LEAF == 0 { Target::Node(&self.nodes[link as usize]) } else { Target::Item(link ^ LEAF) }
    }

    /// Empties the tree and keeps its memory.
    pub fn clear(&mut self) {
        self.items.clear();
        self.free_items.clear();
        self.nodes.clear();
        (self.free_node, self.root) = (NONE, NONE);
    }

    /// After this, `extra` more items fit without a failure.
    #[inline]
    pub fn reserve(&mut self, extra: usize) -> Alloc {
        let total = self.len() + extra;
        if total <= self.items.len() {
            return Ok(());
        } else if total >= LEAF as usize {
            return Err(Oom::System);
        }
        self.items.reserve(total - self.items.len())?;
        self.free_items.reserve(total - self.free_items.len())?;
        self.nodes.reserve(total - self.nodes.len())
    }

    /// Returns the item's index. A failure changes nothing.
    pub fn insert(&mut self, item: T) -> Alloc<u32> {
        self.reserve(1)?;
        let index = self.next_index();
        match self.free_items.pop() {
            Some(_) => self.items[index as usize] = item,
            None => self.items.push(item)?,
        }
        if self.root == NONE {
            self.root = index | LEAF;
            return Ok(index);
        }
        let key = item.key();
        let key = key.as_ref();
        let (mut parent, nearest) = self.descend(key, index);
        let rank = rank_between(key, index, self.items[nearest as usize].key().as_ref(), nearest);
        let mut sibling = nearest | LEAF;
        while parent != NONE && self.nodes[parent as usize].rank < rank {
            (sibling, parent) = (parent, self.nodes[parent as usize].parent);
        }
        let mut children = [sibling; 2];
        children[side(key, index, rank)] = index | LEAF;
        let fresh =
            Node { bound: T::merge(&item.bound(index), &self.bound(sibling)), children, parent, rank };
        let mut node = self.free_node;
        if node == NONE {
            node = self.nodes.len() as u32;
            self.nodes.push(fresh)?;
        } else {
            self.free_node = std::mem::replace(&mut self.nodes[node as usize], fresh).parent;
        }
        self.attach(node, 1 - side(key, index, rank), sibling);
        self.replace_child(parent, sibling, node);
        Ok(index)
    }

    pub fn remove(&mut self, index: u32) {
        let (node, found) = self.descend(self.items[index as usize].key().as_ref(), index);
        assert_eq!(found, index, "the item is in the tree");
        self.free_items.push(index).expect("room was reserved");
        if node == NONE {
            self.root = NONE;
            return;
        }
        let [left, right] = self.nodes[node as usize].children;
        let parent = std::mem::replace(&mut self.nodes[node as usize].parent, self.free_node);
        self.free_node = node;
        self.replace_child(parent, node, left ^ right ^ (index | LEAF));
    }

    /// Visits every item whose bound, like all those above it, is `near`. `stack` is scratch.
    #[inline]
    pub fn search(
        &self,
        stack: &mut Buf<u32>,
        near: impl Fn(&T::Bound) -> bool,
        mut visit: impl FnMut(u32, &T) -> Alloc,
    ) -> Alloc {
        stack.clear();
        let mut next = self.root();
        while let Some(link) = next {
            work::count(1);
            match self.follow(link) {
                Target::Node(node) if near(&node.bound) => {
                    stack.push(node.children[1])?;
                    next = Some(node.children[0]);
                    continue;
                }
                Target::Item(index) if near(&self.bound(link)) => visit(index, &self.items[index as usize])?,
                _ => {}
            }
            next = stack.pop();
        }
        Ok(())
    }

    /// The item that a key's bits lead to, and the node above it.
    #[inline]
    fn descend(&self, key: &[f64], index: u32) -> (u32, u32) {
        let (mut parent, mut link) = (NONE, self.root);
        while let Target::Node(node) = self.follow(link) {
            work::count(1);
            (parent, link) = (link, node.children[side(key, index, node.rank)]);
        }
        (parent, link ^ LEAF)
    }

    #[inline]
    fn bound(&self, link: u32) -> T::Bound {
        match self.follow(link) {
            Target::Item(index) => self.items[index as usize].bound(index),
            Target::Node(node) => node.bound,
        }
    }

    #[inline]
    fn merged(&self, node: u32) -> T::Bound {
        let [left, right] = self.nodes[node as usize].children;
        T::merge(&self.bound(left), &self.bound(right))
    }

    #[inline]
    fn attach(&mut self, parent: u32, side: usize, link: u32) {
        match parent {
            NONE => self.root = link,
            _ => self.nodes[parent as usize].children[side] = link,
        }
        if link & LEAF == 0 {
            self.nodes[link as usize].parent = parent;
        }
    }

    /// Also mends the bounds above.
    fn replace_child(&mut self, mut parent: u32, old: u32, new: u32) {
        let side = parent != NONE && self.nodes[parent as usize].children[1] == old;
        self.attach(parent, side.into(), new);
        while parent != NONE {
            let bound = self.merged(parent);
            let node = &mut self.nodes[parent as usize];
            if std::mem::replace(&mut node.bound, bound) == bound {
                break;
            }
            parent = node.parent;
        }
    }

    /// Panics unless the invariants hold.
    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        let mut found = 0;
        self.search(
            &mut Buf::new(),
            |_| true,
            |index, item| {
                found += 1;
                let key = item.key();
                let (mut parent, mut link) = (NONE, self.root);
                while let Target::Node(node) = self.follow(link) {
                    assert!(node.parent == parent && node.bound == self.merged(link));
                    let side = side(key.as_ref(), index, node.rank);
                    let mut cousin = node.children[1 - side];
                    while let Target::Node(below) = self.follow(cousin) {
                        cousin = below.children[0];
                    }
                    let other = self.items[(cousin ^ LEAF) as usize].key();
                    assert_eq!(node.rank, rank_between(key.as_ref(), index, other.as_ref(), cousin ^ LEAF));
                    (parent, link) = (link, node.children[side]);
                }
                assert_eq!(link, index | LEAF);
                Ok(())
            },
        )
        .unwrap();
        assert_eq!(found, self.len());
        assert!(self.free_items.capacity() >= self.items.len() && self.nodes.capacity() >= self.items.len());
    }
}

/// Orders a run of keys, whose indices start at `from`, by their highest differing bit.
/// Returns its rank, and how many have it clear.
fn split<T: Item>(run: &mut [(T::Key, u32)], from: u32) -> (u16, u32) {
    let (mut least, mut greatest) = (run[0].0, run[0].0);
    for (key, _) in &run[1..] {
        for ((lo, hi), &value) in least.as_mut().iter_mut().zip(greatest.as_mut()).zip(key.as_ref()) {
            *lo = if value < *lo { value } else { *lo };
            *hi = if value > *hi { value } else { *hi };
        }
    }
    let rank = key_rank(least.as_ref(), greatest.as_ref());
    if rank == 0 {
        let last = from + run.len() as u32 - 1;
        let bit = (from ^ last).ilog2();
        return (bit as u16, (last >> bit << bit) - from);
    }
    let mut lower = 0;
    for i in 0..run.len() {
        let upper = side(run[i].0.as_ref(), 0, rank);
        run.swap(i, lower);
        lower += 1 - upper;
    }
    (rank, lower as u32)
}
