//! Each component's total weight and least key.
//!
//! A cluster keeps its children in a pairing heap (Fredman, Sedgewick, Sleator and Tarjan 1986,
//! Theorem 1), so losing the least key costs O(log n) amortised however many children there are.

use std::ops::{Index, IndexMut};

use super::Graph;
use super::arena::{INNER, Role, arena, slot};
use super::lists::bits;
use crate::memory::{Alloc, Buf, NONE};
use crate::work;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Summary {
    pub weight: u32,
    pub key: u64,
}

impl Graph {
    /// Switches summaries on, calling `own` once for each vertex.
    pub fn measure(&mut self, mut own: impl FnMut(u32) -> Summary) -> Alloc {
        let Self { nodes, summaries, .. } = self;
        summaries.on = true;
        for (entries, arena) in summaries.entries.iter_mut().zip(&nodes.arenas) {
            work::count(arena.items.len());
            entries.clear();
            entries.resize(arena.items.len(), Entry::EMPTY)?;
        }
        for (v, vertex) in (0..).zip(nodes.vertices()).filter(|(_, node)| node.role == Role::Vertex) {
            let Summary { weight, key } = own(v);
            summaries[v] = Entry { weight, key, ..Entry::EMPTY };
            summaries.report(v, vertex.parent);
        }
        let clusters = (INNER..).zip(nodes.inner()).filter(|(_, node)| node.role == Role::Cluster);
        for rank in bits(clusters.clone().fold(0, |ranks, (_, node)| ranks | 1 << node.rank)) {
            work::count(nodes.inner().len());
            for (cluster, node) in clusters.clone().filter(|(_, node)| node.rank as usize == rank) {
                summaries.settle(cluster, NONE);
                summaries.report(cluster, node.parent);
            }
        }
        Ok(())
    }

    /// Switches summaries off, and frees them.
    pub fn stop_measuring(&mut self) {
        self.summaries = Summaries::default();
    }

    /// Only while measured. A vertex added since starts at weight 0 and key `u64::MAX`.
    pub fn set_own(&mut self, v: u32, own: Summary) {
        let Self { nodes, summaries, .. } = self;
        let gain = own.weight.wrapping_sub(summaries[v].weight);
        let (mut node, mut key) = (v, own.key);
        loop {
            work::count(1);
            let parent = nodes[node].parent;
            summaries[node].weight = summaries[node].weight.wrapping_add(gain);
            summaries.set_key(node, parent, key);
            if parent == NONE {
                return;
            }
            (node, key) = (parent, summaries[summaries[parent].least].key);
        }
    }

    /// Only while measured: the total weight and least key of the vertex's component.
    #[inline]
    pub fn summary(&self, v: u32) -> Summary {
        let Entry { weight, key, .. } = self.summaries[self.root(v)];
        Summary { weight, key }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub key: u64,
    pub weight: u32,
    /// The top of a cluster's heap of children.
    pub least: u32,
    /// The node's place in its parent's heap. The first below an entry has that entry as `previous`.
    pub below: u32,
    pub next: u32,
    pub previous: u32,
}

impl Entry {
    const EMPTY: Self =
        Self { key: u64::MAX, weight: 0, least: NONE, below: NONE, next: NONE, previous: NONE };
}

/// An entry for each vertex and cluster. While off it is empty, and the forest's calls do nothing.
#[derive(Default)]
pub(super) struct Summaries {
    pub on: bool,
    entries: [Buf<Entry>; 2],
}

impl Summaries {
    #[inline]
    pub fn add(&mut self, node: u32) -> Alloc {
        if self.on {
            let entries = &mut self.entries[arena(node)];
            entries.resize(entries.len().max(slot(node) + 1), Entry::EMPTY)?;
            self[node] = Entry::EMPTY;
        }
        Ok(())
    }

    #[inline]
    pub fn add_weight(&mut self, cluster: u32, node: u32) {
        if self.on {
            self[cluster].weight = self[cluster].weight.wrapping_add(self[node].weight);
        }
    }

    #[inline]
    pub fn subtract_weight(&mut self, cluster: u32, node: u32) {
        if self.on {
            self[cluster].weight = self[cluster].weight.wrapping_sub(self[node].weight);
        }
    }

    #[inline]
    pub fn insert(&mut self, node: u32, parent: u32) {
        if self.on {
            self[parent].least = self.meld(self[parent].least, node);
        }
    }

    #[inline]
    pub fn remove(&mut self, node: u32, parent: u32) {
        if self.on {
            self[parent].least = self.without(self[parent].least, node);
        }
    }

    /// Adds the children of `from` to the heap of `into`.
    #[inline]
    pub fn merge(&mut self, into: u32, from: u32) {
        if self.on {
            self[into].least = self.meld(self[into].least, self[from].least);
        }
    }

    /// Brings a cluster's key up to date with its children.
    #[inline]
    pub fn settle(&mut self, cluster: u32, parent: u32) {
        if self.on {
            self.set_key(cluster, parent, self[self[cluster].least].key);
        }
    }

    fn report(&mut self, node: u32, parent: u32) {
        if parent != NONE {
            self.add_weight(parent, node);
            self.insert(node, parent);
        }
    }

    fn set_key(&mut self, node: u32, parent: u32, key: u64) {
        if std::mem::replace(&mut self[node].key, key) != key && parent != NONE {
            self.remove(node, parent);
            self.insert(node, parent);
        }
    }

    /// Joins two heaps, either of which may be empty, and returns the top.
    fn meld(&mut self, a: u32, b: u32) -> u32 {
        if a == NONE || b == NONE {
            return a.min(b);
        }
        work::count(1);
        let (top, other) = if self[b].key < self[a].key { (b, a) } else { (a, b) };
        let next = std::mem::replace(&mut self[top].below, other);
        (self[other].previous, self[other].next) = (top, next);
        if next != NONE {
            self[next].previous = other;
        }
        top
    }

    /// Takes a node out of a heap, without reading its key, and returns the top.
    fn without(&mut self, top: u32, node: u32) -> u32 {
        let Entry { below, next, previous, .. } = self[node];
        self[node].below = NONE;
        let orphans = self.pair_up(below);
        if node == top {
            return orphans;
        }
        let before = &mut self[previous];
        *(if before.below == node { &mut before.below } else { &mut before.next }) = next;
        if next != NONE {
            self[next].previous = previous;
        }
        self.meld(top, orphans)
    }

    /// Melds a row of heaps in pairs from the left, and then the pairs from the right.
    fn pair_up(&mut self, mut first: u32) -> u32 {
        let mut stack = NONE;
        while first != NONE {
            let second = self[first].next;
            let rest = if second == NONE { NONE } else { self[second].next };
            let pair = self.meld(first, second);
            self[pair].next = stack;
            (stack, first) = (pair, rest);
        }
        let mut top = NONE;
        while stack != NONE {
            let rest = self[stack].next;
            (top, stack) = (self.meld(top, stack), rest);
        }
        top
    }
}

impl Index<u32> for Summaries {
    type Output = Entry;

    #[inline]
    fn index(&self, node: u32) -> &Entry {
        &self.entries[arena(node)][slot(node)]
    }
}

impl IndexMut<u32> for Summaries {
    #[inline]
    fn index_mut(&mut self, node: u32) -> &mut Entry {
        &mut self.entries[arena(node)][slot(node)]
    }
}
