//! A tournament over the least slot in each block of positions. It also skips runs of holes.

use crate::memory::{Alloc, Buf, NONE, prefetch};
use crate::work;

/// The positions under one leaf: few enough to scan, and enough to make the tournament small.
pub(super) const BLOCK: usize = 16;

/// A binary heap's layout, with the root at 1. A node with no member under it has `NONE`.
#[derive(Default)]
pub(super) struct LeastSlots(Buf<u32>);

impl LeastSlots {
    /// For over `len` positions.
    #[cold]
    pub fn new(len: usize, least_in_block: impl Fn(usize) -> u32) -> Alloc<Self> {
        let blocks = (len / BLOCK + 1).next_power_of_two();
        let mut nodes = Buf::filled(2 * blocks, NONE)?;
        for block in 0..blocks {
            nodes[blocks + block] = least_in_block(block);
        }
        for node in (1..blocks).rev() {
            nodes[node] = nodes[2 * node].min(nodes[2 * node + 1]);
        }
        Ok(Self(nodes))
    }

    pub fn least(&self) -> u32 {
        self.0.get(1).copied().unwrap_or(NONE)
    }

    fn leaf(&self, position: u32) -> usize {
        self.0.len() / 2 + position as usize / BLOCK
    }

    #[inline]
    pub fn prefetch(&self, position: u32) {
        self.0.get(self.leaf(position)).into_iter().for_each(prefetch);
    }

    /// Returns false, and does nothing, if the position is past the last leaf.
    #[inline]
    pub fn insert(&mut self, position: u32, slot: u32) -> bool {
        let mut node = self.leaf(position);
        if node >= self.0.len() {
            return false;
        }
        while node > 0 && slot < self.0[node] {
            self.0[node] = slot;
            node /= 2;
        }
        true
    }

    #[inline]
    pub fn remove(&mut self, position: u32, slot: u32, least_in_block: impl Fn(usize) -> u32) {
        let mut node = self.leaf(position);
        if self.0[node] == slot {
            self.0[node] = least_in_block(position as usize / BLOCK);
            while node > 1 && self.0[node / 2] == slot {
                work::count(1);
                self.0[node / 2] = self.0[node].min(self.0[node ^ 1]);
                node /= 2;
            }
        }
    }

    /// The start of the first block with a member, from the block of this position on.
    pub fn next_occupied(&self, position: u32) -> Option<u32> {
        let (mut node, blocks) = (self.leaf(position), self.0.len() / 2);
        while self.0[node] == NONE {
            work::count(1);
            // Up past every right child, and then to the right.
            node = (node + 1) >> node.trailing_ones();
            if node == 1 {
                return None;
            }
        }
        while node < blocks {
            node = 2 * node + usize::from(self.0[2 * node] == NONE);
        }
        Some(((node - blocks) * BLOCK) as u32)
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self, len: usize, least_in_block: impl Fn(usize) -> u32) {
        let blocks = self.0.len() / 2;
        assert!(blocks * BLOCK >= len);
        assert!((1..blocks).all(|node| self.0[node] == self.0[2 * node].min(self.0[2 * node + 1])));
        assert!((0..blocks).all(|block| self.0[blocks + block] == least_in_block(block)));
    }
}
