//! The dynamic lower envelope of pseudo-lines: Agarwal, Cohen, Halperin and Mulzer 2022, Theorem 2.8.
//!
//! The paper keeps a secondary tree of envelope pieces at each node. Here a node keeps only its
//! *bridge*, the two curves that meet where its children's envelopes cross, and the bridges under a node
//! serve as that tree. The bounds are the same, and an update allocates at most one node.
//!
//! Invariants:
//! - The leaves of an AVL tree hold the curves, in the family's order and then by key.
//! - If a node's right envelope ever passes under its left one, `crosses` is set and the bridge names
//!   the lowest curves just before and just after that.
//! - `leaves` and `nodes` have no holes.

use std::cmp::Ordering;

use super::family::PseudoLines;
use crate::memory::{Alloc, Buf, NONE};
use crate::work;

/// Marks a link to a leaf.
pub(super) const LEAF: u32 = 1 << 31;

pub(crate) struct Leaf<C> {
    pub curve: C,
    pub key: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub children: [u32; 2],
    pub bridge: [u32; 2],
    /// The last leaf under the node.
    last: u32,
    height: u8,
    pub crosses: bool,
}

pub(crate) struct Tree<F: PseudoLines> {
    pub family: F,
    leaves: Buf<Leaf<F::Curve>>,
    nodes: Buf<Node>,
    root: u32,
}

impl<F: PseudoLines> Tree<F> {
    pub fn new(family: F) -> Self {
        Self { family, leaves: Buf::new(), nodes: Buf::new(), root: NONE }
    }

    /// A tree of curves with distinct keys. O(n log n).
    pub fn of(family: F, mut leaves: Buf<Leaf<F::Curve>>) -> Alloc<Self> {
        leaves.sort_unstable_by(|a, b| family.order(&a.curve, &b.curve).then(a.key.cmp(&b.key)));
        let mut tree = Self { family, nodes: Buf::with_capacity(leaves.len())?, leaves, root: NONE };
        if tree.len() > 0 {
            tree.root = tree.build(0, tree.len() as u32)?;
        }
        Ok(tree)
    }

    fn build(&mut self, start: u32, len: u32) -> Alloc<u32> {
        if len == 1 {
            return Ok(start | LEAF);
        }
        let children = [self.build(start, len / 2)?, self.build(start + len / 2, len - len / 2)?];
        self.join(children)
    }

    pub fn len(&self) -> usize {
        self.leaves.len()
    }

    #[inline]
    pub fn leaf(&self, link: u32) -> &Leaf<F::Curve> {
        &self.leaves[(link & !LEAF) as usize]
    }

    /// None for a leaf.
    #[inline]
    pub(super) fn node(&self, link: u32) -> Option<&Node> {
        self.nodes.get(link as usize)
    }

    fn height(&self, link: u32) -> u8 {
        self.node(link).map_or(0, |node| node.height)
    }

    fn last(&self, link: u32) -> u32 {
        self.node(link).map_or(link, |node| node.last)
    }

    #[inline]
    fn compare(&self, curve: &F::Curve, key: u64, link: u32) -> Ordering {
        let other = self.leaf(link);
        self.family.order(curve, &other.curve).then(key.cmp(&other.key))
    }

    #[inline]
    pub(super) fn precedes(&self, a: u32, b: u32) -> bool {
        a != b && self.compare(&self.leaf(a).curve, self.leaf(a).key, b).is_lt()
    }

    /// Which child of a node a leaf belongs under.
    fn side(&self, node: u32, leaf: u32) -> usize {
        usize::from(self.precedes(self.last(self.nodes[node as usize].children[0]), leaf))
    }

    /// Whether the middle one of three leaves in order is nowhere the lowest of them.
    #[inline]
    pub(super) fn is_hidden(&self, leaves: [u32; 3]) -> bool {
        work::count(1);
        let ([a, b, c], family) = (leaves.map(|link| &self.leaf(link).curve), &self.family);
        !family.crosses(a, b) || (family.crosses(b, c) && family.is_hidden(a, b, c))
    }

    fn join(&mut self, children: [u32; 2]) -> Alloc<u32> {
        self.nodes.push(Node { children, bridge: children, last: NONE, height: 0, crosses: false })?;
        let node = self.nodes.len() as u32 - 1;
        self.refresh(node, true);
        Ok(node)
    }

    /// Brings a node up to date with its children.
    fn refresh(&mut self, at: u32, bridge_too: bool) {
        work::count(1);
        let mut node = self.nodes[at as usize];
        node.height = 1 + self.height(node.children[0]).max(self.height(node.children[1]));
        node.last = self.last(node.children[1]);
        if bridge_too {
            node.bridge = super::bridge::find(self, node.children);
            node.crosses =
                self.family.crosses(&self.leaf(node.bridge[0]).curve, &self.leaf(node.bridge[1]).curve);
        }
        self.nodes[at as usize] = node;
    }

    /// Gives a node a changed child, and returns the root of the balanced subtree.
    fn relink(&mut self, at: u32, side: usize, child: u32, bridge_too: bool) -> u32 {
        self.nodes[at as usize].children[side] = child;
        let children = self.nodes[at as usize].children;
        let heights = children.map(|child| self.height(child));
        if heights[0].abs_diff(heights[1]) < 2 {
            self.refresh(at, bridge_too);
            return at;
        }
        let tall = usize::from(heights[1] > heights[0]);
        let (mut top, below) = (children[tall], self.nodes[children[tall] as usize].children);
        if self.height(below[1 - tall]) > self.height(below[tall]) {
            top = self.rotate(top, 1 - tall, below[1 - tall]);
        }
        self.rotate(at, tall, top);
        self.refresh(top, true);
        top
    }

    /// Lifts `child`, from that side of a node, over it. The caller refreshes it.
    fn rotate(&mut self, at: u32, side: usize, child: u32) -> u32 {
        let inner = std::mem::replace(&mut self.nodes[child as usize].children[1 - side], at);
        self.nodes[at as usize].children[side] = inner;
        self.refresh(at, true);
        child
    }

    /// Adds a curve under a new key, and returns its link. A failure changes nothing. O(log² n).
    pub fn insert(&mut self, curve: F::Curve, key: u64) -> Alloc<u32> {
        self.nodes.reserve(1)?;
        self.leaves.push(Leaf { curve, key })?;
        let leaf = (self.len() as u32 - 1) | LEAF;
        self.root = if self.root == NONE { leaf } else { self.insert_under(self.root, leaf)? };
        Ok(leaf)
    }

    fn insert_under(&mut self, at: u32, leaf: u32) -> Alloc<u32> {
        let Some(&Node { children, bridge: [a, b], crosses, .. }) = self.node(at) else {
            return self.join(if self.precedes(leaf, at) { [leaf, at] } else { [at, leaf] });
        };
        let side = self.side(at, leaf);
        let child = self.insert_under(children[side], leaf)?;
        // The bridge stands unless the new curve passes under its crossing.
        let stands = crosses
            && match side {
                0 if self.precedes(leaf, a) => !self.is_hidden([leaf, a, b]),
                1 if self.precedes(b, leaf) => !self.is_hidden([a, b, leaf]),
                _ => self.is_hidden([a, leaf, b]),
            };
        Ok(self.relink(at, side, child, !stands))
    }

    /// The link of a curve that is present under this key. O(log n).
    pub fn find(&self, curve: &F::Curve, key: u64) -> u32 {
        let mut at = self.root;
        while let Some(Node { children, .. }) = self.node(at) {
            at = children[usize::from(self.compare(curve, key, self.last(children[0])).is_gt())];
        }
        at
    }

    /// Takes a leaf away. Another leaf may take over its link; if so, returns that one's key. O(log² n).
    pub fn remove(&mut self, leaf: u32) -> Option<u64> {
        if self.root == leaf {
            self.root = NONE;
        } else {
            let (root, hole) = self.remove_under(self.root, leaf);
            self.root = root;
            let moved = self.nodes.len() as u32 - 1;
            if moved != hole {
                self.rename(self.last(moved), moved, hole);
            }
            self.nodes.swap_remove(hole as usize);
        }
        let moved = (self.len() as u32 - 1) | LEAF;
        if moved != leaf {
            self.rename(moved, moved, leaf);
        }
        self.leaves.swap_remove((leaf & !LEAF) as usize);
        self.leaves.trim();
        self.nodes.trim();
        (moved != leaf).then(|| self.leaf(leaf).key)
    }

    /// Returns the subtree's new root, and the node that fell out of it.
    fn remove_under(&mut self, at: u32, leaf: u32) -> (u32, u32) {
        let (side, Node { children, bridge, crosses, .. }) = (self.side(at, leaf), self.nodes[at as usize]);
        if children[side] == leaf {
            return (children[1 - side], at);
        }
        let (child, hole) = self.remove_under(children[side], leaf);
        (self.relink(at, side, child, !crosses || bridge[side] == leaf), hole)
    }

    /// Replaces every mention of the link `old`, which is on the path to `leaf`.
    fn rename(&mut self, leaf: u32, old: u32, new: u32) {
        let mut at = self.root;
        if at == old {
            self.root = new;
        }
        while at != old {
            work::count(1);
            let side = self.side(at, leaf);
            let node = &mut self.nodes[at as usize];
            at = node.children[side];
            for link in [&mut node.children[side], &mut node.bridge[side], &mut node.last] {
                if *link == old {
                    *link = new;
                }
            }
        }
    }

    /// The lowest curve at the x where `has_crossed` compares them. O(log n).
    pub fn lowest(&self, has_crossed: impl Fn(&F::Curve, &F::Curve) -> bool) -> Option<&Leaf<F::Curve>> {
        (self.root != NONE).then(|| self.leaf(self.descend(self.root, &has_crossed, |_| {})))
    }

    /// Finds the lowest leaf under a link, and reports each subtree that it passes over.
    fn descend(
        &self,
        mut at: u32,
        has_crossed: impl Fn(&F::Curve, &F::Curve) -> bool,
        mut pass: impl FnMut(u32),
    ) -> u32 {
        while let Some(&Node { children, bridge: [a, b], crosses, .. }) = self.node(at) {
            work::count(1);
            let side = usize::from(crosses && has_crossed(&self.leaf(a).curve, &self.leaf(b).curve));
            pass(children[1 - side]);
            at = children[side];
        }
        at
    }

    /// The keys of the k curves through or below a point. O(log n + k log² n), and unlike the paper's
    /// method it changes nothing, so readers can share the tree.
    pub fn below(&self, x: f64, y: f64) -> Alloc<Buf<u64>> {
        let (mut keys, mut pending) = (Buf::new(), Buf::collect((self.root != NONE).then_some(self.root))?);
        while let Some(at) = pending.pop() {
            let (before, mut room) = (pending.len(), Ok(()));
            let has_crossed = |a: &F::Curve, b: &F::Curve| self.family.has_crossed(a, b, x);
            let lowest =
                self.leaf(self.descend(at, has_crossed, |other| room = room.and(pending.push(other))));
            room?;
            if self.family.is_below(&lowest.curve, x, y) {
                keys.push(lowest.key)?;
            } else {
                pending.truncate(before);
            }
        }
        Ok(keys)
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        assert_eq!(self.nodes.len(), self.len().saturating_sub(1));
        let under = if self.root == NONE { Vec::new() } else { self.validate_under(self.root) };
        assert_eq!(under.len(), self.len());
        assert!(under.is_sorted_by(|&a, &b| self.precedes(a, b)));
    }

    /// Returns the leaves under a link.
    #[cfg(feature = "__testing")]
    fn validate_under(&self, at: u32) -> Vec<u32> {
        let Some(node) = self.node(at) else { return vec![at] };
        let [left, right] = node.children.map(|child| self.validate_under(child));
        let heights = node.children.map(|child| self.height(child));
        assert!(heights[0].abs_diff(heights[1]) < 2 && node.height == 1 + heights[0].max(heights[1]));
        assert_eq!(Some(&node.last), right.last());
        let (all, mut pieces) = ([&left[..], &right].concat(), Vec::<u32>::new());
        for &leaf in &all {
            if pieces
                .last()
                .is_none_or(|&top| self.family.crosses(&self.leaf(top).curve, &self.leaf(leaf).curve))
            {
                while pieces.last_chunk().is_some_and(|&[a, b]| self.is_hidden([a, b, leaf])) {
                    pieces.pop();
                }
                pieces.push(leaf);
            }
        }
        let first_right = pieces.iter().position(|&leaf| !self.precedes(leaf, right[0]));
        assert_eq!(node.crosses.then_some(&node.bridge[..]), first_right.map(|i| &pieces[i - 1..=i]));
        all
    }
}
