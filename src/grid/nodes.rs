//! The trie's nodes, in three arrays by how often each part is read, so that the way down stays in cache.

use super::cell::Path;
use crate::geometry::Rect;
use crate::memory::{Alloc, Arena, Buf, NONE};
use crate::work;

/// The branch to the shapes whose clique cell is the node's.
pub(super) const OWN: usize = 2;

/// Where a branch leads: a node, a tile or nowhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link(u32);

impl Link {
    pub(super) const EMPTY: Self = Self(NONE);
    pub const ROOT: Self = Self(0);

    pub(super) fn to_node(node: u32) -> Self {
        Self(node << 1)
    }

    pub fn to_tile(tile: u32) -> Self {
        Self(tile << 1 | 1)
    }

    /// True of the empty link too.
    #[inline]
    pub fn is_tile(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn number(self) -> u32 {
        self.0 >> 1
    }

    /// Distinct for all tiles and nodes, and below twice the greater of their bounds.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Names one branch of one node.
pub(super) fn hook(node: u32, branch: usize) -> u32 {
    node << 2 | branch as u32
}

pub(super) fn unhook(hook: u32) -> (usize, usize) {
    (hook as usize >> 2, hook as usize & 3)
}

#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub links: [Link; 3],
    /// The branch that leads here; `NONE` at the root.
    pub hook: u32,
    pub depth: u16,
    pub stale: bool,
}

/// The bounds of branches 0 and 1.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Halves(pub [Rect; 2]);

#[derive(Clone, Copy)]
pub(super) struct Rest {
    /// The bounds of the own branch.
    pub own: Rect,
    /// Some point in the node's cell.
    pub point: [f64; 2],
}

/// Where a point's way down ends.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    pub node: usize,
    pub branch: usize,
    /// The last node before which bits were skipped unchecked.
    pub unchecked: usize,
}

/// Node 0 is the root, once there is one.
#[derive(Default)]
pub(super) struct Nodes {
    pub forks: Arena<Fork>,
    pub halves: Arena<Halves>,
    pub rest: Arena<Rest>,
    free: Buf<u32>,
}

impl Nodes {
    pub fn add(&mut self, depth: u16, point: [f64; 2]) -> Alloc<u32> {
        let (fork, halves) =
            (Fork { links: [Link::EMPTY; 3], hook: NONE, depth, stale: true }, Halves([Rect::EMPTY; 2]));
        let rest = Rest { own: Rect::EMPTY, point };
        if let Some(free) = self.free.pop() {
            let node = free as usize;
            (self.forks[node], self.halves[node], self.rest[node]) = (fork, halves, rest);
            return Ok(free);
        }
        self.forks.push(fork)?;
        self.halves.push(halves)?;
        self.rest.push(rest)?;
        Ok(self.forks.len() as u32 - 1)
    }

    /// Makes room for about this many nodes in one step.
    pub fn expect(&mut self, count: usize) -> Alloc {
        self.forks.reserve_towards(1, count)?;
        self.halves.reserve_towards(1, count)?;
        self.rest.reserve_towards(1, count)
    }

    pub fn remove(&mut self, node: usize) -> Alloc {
        self.free.push(node as u32)
    }

    pub fn clear(&mut self) {
        self.forks.clear();
        self.halves.clear();
        self.rest.clear();
        self.free = Buf::new();
    }

    pub fn trim(&mut self) {
        self.forks.trim();
        self.halves.trim();
        self.rest.trim();
    }

    #[inline]
    pub fn bounds(&self, node: usize, branch: usize) -> &Rect {
        if branch == OWN { &self.rest[node].own } else { &self.halves[node].0[branch] }
    }

    #[inline]
    pub fn bounds_mut(&mut self, node: usize, branch: usize) -> &mut Rect {
        if branch == OWN { &mut self.rest[node].own } else { &mut self.halves[node].0[branch] }
    }

    /// The bounds of all three branches.
    #[inline]
    pub fn whole(&self, node: usize) -> Rect {
        let [first, second] = &self.halves[node].0;
        let halves = first.union(second);
        if self.forks[node].links[OWN] == Link::EMPTY { halves } else { halves.union(&self.rest[node].own) }
    }

    /// Follows a point that stops at depth `floor`, from a node that holds it. `pass` sees each node on
    /// the way, and the branch taken there.
    #[inline(always)]
    pub fn descend(
        &self,
        start: Link,
        point: [f64; 2],
        floor: u16,
        mut pass: impl FnMut(usize, &Fork, usize),
    ) -> Descent {
        let (path, mut node, mut unchecked) = (Path::of(point), start.number() as usize, 0);
        let mut above = self.forks[node].depth - 1;
        loop {
            work::count(1);
            let fork @ Fork { links, depth, .. } = &self.forks[node];
            (above, unchecked) = (*depth, if *depth == above + 1 { unchecked } else { node });
            let branch = if *depth >= floor { OWN } else { path.half(*depth) };
            pass(node, fork, branch);
            if links[branch].is_tile() {
                return Descent { node, branch, unchecked };
            }
            node = links[branch].number() as usize;
        }
    }
}
