//! The components of a graph that is given whole.

use std::sync::atomic::Ordering::Relaxed;

use crate::firsts::renumber;
use crate::lanes::lanes;
use crate::memory::{Alloc, Arena, Buf, prefetch_in_bulk};
use crate::parallel;
use crate::union_find::UnionFind;

/// So many numbers stay in cache.
const CACHED: usize = 1 << 19;
/// So many edges or vertices are taken at a time.
const RUN: usize = 64;

/// Its memory serves again.
#[derive(Default)]
pub(crate) struct Components {
    /// By vertex. They count from 0, in the order of their least vertices.
    numbers: Arena<u32>,
    count: usize,
    spare: Arena<u32>,
}

impl Components {
    /// The edges come in parts, which the threads share. Each union waits for the one before it. So one round of
    /// Borůvka's method comes first, whose steps do not.
    #[inline(never)]
    pub fn find<'a>(
        &mut self,
        vertices: usize,
        (parts, part): (usize, &(impl Fn(usize) -> &'a [[u32; 2]] + Sync)),
        threads: usize,
    ) -> Alloc {
        let mut hooks = UnionFind::in_place_of(std::mem::take(&mut self.numbers), vertices)?;
        let parents = parallel::shared(hooks.parents_mut());
        parallel::pooled(threads, (0..parts).map(part), &|edges| {
            let hook = |[u, v]: [u32; 2]| parents[u.max(v) as usize].store(u.min(v), Relaxed);
            // Several are read first, as a processor may hold every load until it knows where the stores before it go.
            let (runs, rest) = edges.as_chunks::<4>();
            runs.iter().for_each(|&run| run.into_iter().for_each(hook));
            rest.iter().copied().for_each(hook);
            Ok(())
        })?;
        let (mut trees, count) = hooks.into_numbers();

        let mut sets = UnionFind::in_place_of(std::mem::take(&mut self.spare), count)?;
        parallel::ordered(threads, parts, &|index, found| between(&trees, part(index), found), |edges| {
            for (index, run) in edges.chunks(RUN).enumerate() {
                prefetch_run(sets.parents_mut(), edges.as_flattened(), 2 * RUN, index + 1);
                run.iter().for_each(|&[a, b]| _ = sets.union(a, b));
            }
            Ok(())
        })?;
        (self.spare, self.count) = sets.into_numbers();
        renumber(&mut trees, &self.spare, threads);
        self.numbers = trees;
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn of(&self, vertex: u32) -> u32 {
        self.numbers[vertex as usize]
    }

    /// Replaces each of some vertices by its component.
    pub fn replace(&self, vertices: &mut [u32]) {
        let numbers = &*self.numbers;
        for start in (0..vertices.len()).step_by(RUN) {
            prefetch_run(numbers, &vertices[start..], RUN, 2);
            vertices[start..].iter_mut().take(RUN).for_each(|vertex| *vertex = numbers[*vertex as usize]);
        }
    }
}

/// Asks for the entries of one run of `len` positions, if the table is too large for the cache.
#[inline(always)]
fn prefetch_run(table: &[u32], positions: &[u32], len: usize, run: usize) {
    if table.len() > CACHED {
        for &position in positions.chunks(len).nth(run).unwrap_or_default() {
            prefetch_in_bulk(table.as_ptr().wrapping_add(position as usize));
        }
    }
}

/// Lists the trees of each edge that joins two.
fn between(trees: &[u32], edges: &[[u32; 2]], found: &mut Buf<[u32; 2]>) -> Alloc {
    let mut ends = [[0; 2]; RUN];
    found.reserve(edges.len() / 2)?;
    for (index, run) in edges.chunks(RUN).enumerate() {
        prefetch_in_bulk(run.as_ptr().wrapping_add(4 * RUN).cast::<[[u32; 2]; RUN]>());
        prefetch_run(trees, edges.as_flattened(), 2 * RUN, index + 1);
        let mut are_between = 0;
        for (ends, &[u, v]) in ends.iter_mut().zip(run).rev() {
            *ends = [trees[u as usize], trees[v as usize]];
            are_between = 2 * are_between + u64::from(ends[0] != ends[1]);
        }
        found.extend_exact(lanes(are_between).map(|edge| ends[edge]))?;
    }
    Ok(())
}
