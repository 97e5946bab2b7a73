//! The components of a graph that is given whole.

use std::sync::atomic::Ordering::Relaxed;

use crate::firsts::renumber;
use crate::memory::{Alloc, Arena, Buf, prefetch_address};
use crate::parallel;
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
            edges.iter().for_each(|&[a, b]| _ = sets.union(a, b));
            Ok(())
        })?;
        (self.spare, self.count) = sets.into_numbers();
        renumber(&mut trees, &self.spare, 1);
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

/// Lists the trees of each edge that joins two.
fn between(trees: &[u32], edges: &[[u32; 2]], found: &mut Buf<[u32; 2]>) -> Alloc {
    const RUN: usize = 64;
    let mut kept = [[0; 2]; RUN];
    found.reserve(edges.len() / 2)?;
    for run in edges.chunks(RUN) {
        prefetch_address(run.as_ptr().wrapping_add(4 * RUN).cast::<[[u32; 2]; RUN]>());
        let (mut ends, mut len) = ([[0; 2]; RUN], 0);
        for (ends, &[u, v]) in ends.iter_mut().zip(run) {
            *ends = [trees[u as usize], trees[v as usize]];
        }
        for ends in ends {
            kept[len % RUN] = ends;
            len += usize::from(ends[0] != ends[1]);
        }
        found.extend_from_slice(&kept[..len])?;
    }
    Ok(())
}
