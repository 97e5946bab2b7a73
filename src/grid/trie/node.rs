//! The trie's nodes, and the names of their parts.

use crate::geometry::Rect;
use crate::memory::NONE;

/// Where a branch leads: a node, a tile or nowhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Child(u32);

impl Child {
    pub(super) const EMPTY: Self = Self(NONE);
    pub const ROOT: Self = Self(0);

    #[inline]
    pub(in crate::grid) fn node(node: u32) -> Self {
        Self(node << 1)
    }

    #[inline]
    pub fn tile(tile: u32) -> Self {
        Self(tile << 1 | 1)
    }

    /// True of the empty child too.
    #[inline]
    pub fn is_tile(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn as_tile(self) -> Option<u32> {
        (self.is_tile() && self != Self::EMPTY).then(|| self.number())
    }

    /// The number of the tile or the node.
    #[inline]
    pub fn number(self) -> u32 {
        self.0 >> 1
    }

    /// Distinct for all tiles and nodes, and below [`super::Trie::child_bound`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One side of one node: a half, or [`OWN`](crate::grid::cell::OWN).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::grid) struct Branch(u32);

impl Branch {
    /// Above the root, and above whatever is not in the trie.
    pub(super) const NONE: Self = Self(NONE);
    /// The only branch of the root that leads anywhere.
    pub const TRUNK: Self = Self(0);

    #[inline]
    pub fn new(node: u32, side: usize) -> Self {
        Self(node << 2 | side as u32)
    }

    #[inline]
    pub(super) fn node(self) -> usize {
        self.0 as usize >> 2
    }

    #[inline]
    pub(super) fn side(self) -> usize {
        self.0 as usize & 3
    }
}

/// What a descent reads. The rest of a node lies in two other arrays, so that more of these stay in cache.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub children: [Child; 3],
    pub parent: Branch,
    pub depth: u16,
}

/// The bounds of a node's halves.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Halves<const D: usize>(pub [Rect<D>; 2]);

/// What is seldom read.
#[derive(Clone, Copy)]
pub(super) struct Rest<const D: usize> {
    /// The bounds of the own side.
    pub own: Rect<D>,
    /// Some point in the node's cell.
    pub point: [f64; D],
}
