//! Disjoint sets of the numbers from 0.

use crate::memory::{Alloc, Arena};
use crate::work;

#[derive(Default)]
pub(crate) struct UnionFind {
    /// A root is its own parent.
    parents: Arena<u32>,
}

impl UnionFind {
    /// The numbers below `len`, each alone.
    pub fn new(len: usize) -> Alloc<Self> {
        let mut sets = Self::default();
        sets.grow(len)?;
        Ok(sets)
    }

    /// [`Self::new`] in the memory of some old numbers.
    pub fn in_place_of(parents: Arena<u32>, len: usize) -> Alloc<Self> {
        let mut sets = Self { parents };
        sets.restart(len + len / 8)?;
        sets.grow(len)?;
        sets.trim();
        Ok(sets)
    }

    /// Drops every number, and keeps or takes room for about `expected`.
    pub fn restart(&mut self, expected: usize) -> Alloc {
        self.parents.clear();
        self.parents.reserve_towards(1, expected)
    }

    /// Gives memory back if over half is unused.
    pub fn trim(&mut self) {
        self.parents.trim();
    }

    /// Adds the missing numbers below `len`, each alone.
    #[inline]
    pub fn grow(&mut self, len: usize) -> Alloc {
        let start = self.parents.len();
        self.parents.resize(len.max(start), 0)?;
        self.parents[start..].iter_mut().zip(start as u32..).for_each(|(parent, item)| *parent = item);
        Ok(())
    }

    /// The root of an item's set. Halving the path keeps this O(log n) amortised. It takes two steps at a
    /// time, since most paths are no longer, and so the branch is easy to predict.
    #[inline(always)]
    pub fn find(&mut self, mut item: u32) -> u32 {
        loop {
            let above = self.parents[self.parents[item as usize] as usize];
            self.parents[item as usize] = above;
            if self.parents[above as usize] == above {
                return above;
            }
            item = above;
        }
    }

    /// [`Self::find`] for readers that share the sets. It shortens no path.
    #[inline]
    pub fn root(&self, mut item: u32) -> u32 {
        while self.parents[item as usize] != item {
            work::count(1);
            item = self.parents[item as usize];
        }
        item
    }

    /// Gives an item a parent. Unless it is a root, it loses the one that it had.
    #[inline]
    pub fn link(&mut self, child: u32, root: u32) {
        self.parents[child as usize] = root;
    }

    /// For giving many items their parents.
    pub fn parents_mut(&mut self) -> &mut [u32] {
        &mut self.parents
    }

    /// Joins the sets of two items under the lesser root. Returns whether they were apart.
    #[inline(always)]
    pub fn union(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.link(a.max(b), a.min(b));
        a != b
    }

    /// By item, its set's number, counting from 0; and how many sets there are. A parent must come before its child, as
    /// after `union`.
    pub fn into_numbers(mut self) -> (Arena<u32>, usize) {
        let (parents, mut count) = (&mut *self.parents, 0);
        for item in 0..parents.len() {
            let parent = parents[item] as usize;
            parents[item] = std::hint::select_unpredictable(parent == item, count, parents[parent]);
            count += u32::from(parent == item);
        }
        (self.parents, count as usize)
    }
}
