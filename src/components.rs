//! The components of a graph that is given whole.

use crate::memory::{Alloc, Arena, prefetch_address};
use crate::union_find::UnionFind;

/// Its memory serves again.
#[derive(Default)]
pub(crate) struct Components {
    /// By vertex. They count from 0, in the order of their least vertices.
    numbers: Arena<u32>,
    count: usize,
    spare: Arena<u32>,
}

impl Components {
    /// Each union waits for the one before it. So one round of Borůvka's method comes first, whose steps do not.
    #[inline(never)]
    pub fn find(&mut self, vertices: usize, edges: &[[u32; 2]]) -> Alloc {
        const RUN: usize = 64;
        let mut hooks = UnionFind::in_place_of(std::mem::take(&mut self.numbers), vertices)?;
        let parents = hooks.parents_mut();
        let (runs, rest) = edges.as_chunks::<4>();
        // Several are read first, as a processor may hold every load until it knows where the stores before it go.
        for &run in runs {
            for [u, v] in run {
                parents[u.max(v) as usize] = u.min(v);
            }
        }
        rest.iter().for_each(|&[u, v]| parents[u.max(v) as usize] = u.min(v));
        let (mut trees, count) = hooks.into_numbers();

        let (mut sets, mut ends) =
            (UnionFind::in_place_of(std::mem::take(&mut self.spare), count)?, [[0; 2]; RUN]);
        for run in edges.chunks(RUN) {
            prefetch_address(run.as_ptr().wrapping_add(4 * RUN).cast::<[[u32; 2]; RUN]>());
            let (trees, mut are_between) = (&*trees, 0);
            for (ends, &[u, v]) in ends.iter_mut().zip(run).rev() {
                *ends = [trees[u as usize], trees[v as usize]];
                are_between = 2 * are_between + u64::from(ends[0] != ends[1]);
            }
            while are_between != 0 {
                let [a, b] = ends[are_between.trailing_zeros() as usize % RUN];
                sets.union(a, b);
                are_between &= are_between - 1;
            }
        }
        (self.spare, self.count) = sets.into_numbers();
        let by_tree = &*self.spare;
        trees.iter_mut().for_each(|tree| *tree = by_tree[*tree as usize]);
        self.numbers = trees;
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn numbers(&self) -> &[u32] {
        &self.numbers
    }
}
