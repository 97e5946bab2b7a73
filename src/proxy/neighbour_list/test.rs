//! Which of the listed pairs touch.

use super::blocks::Blocks;
use super::points::{Quantiser, columns};
use crate::grid::Kernel;
use crate::lanes::{LANES, first_lanes, lanes, lanes_where};
use crate::memory::{Alloc, Buf, prefetch_address};
use crate::store::Store;

/// So many shapes stay in cache.
const CACHED: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Test<'a, const D: usize> {
    pub store: &'a Store<D>,
    pub blocks: &'a Blocks,
    pub quantiser: Quantiser<D>,
    /// Both are by position.
    pub points: &'a [u32],
    pub clusters: &'a [u32],
}

impl<const D: usize> Test<'_, D> {
    /// Adds the clusters of each pair that touches.
    pub fn touching(&self, kernel: Kernel, pairs: &[[u32; 2]], edges: &mut Buf<[u32; 2]>) -> Alloc {
        let (Self { quantiser, points, clusters, .. }, mut room) = (*self, [[[0; LANES]; 2]; 2]);
        kernel.inlined(
            #[inline(always)]
            |kernel| {
                for (index, run) in pairs.chunks(LANES).enumerate() {
                    if clusters.len() > CACHED {
                        prefetch_address(run.as_ptr().wrapping_add(8 * LANES).cast::<[[u32; 2]; LANES]>());
                        self.prefetch(pairs.chunks(LANES).nth(index + 2).unwrap_or_default());
                    }
                    let [mut sure, maybe] = quantiser
                        .filter(kernel, points, run, &mut room)
                        .map(|lanes| lanes & first_lanes(run.len()));
                    if sure != maybe {
                        sure |= self.decide(run, maybe & !sure);
                    }
                    // A third to a half of the pairs touch, and the room is kept from frame to frame.
                    edges.reserve_towards(run.len(), (pairs.len() / 3).max(edges.len() + edges.len() / 8))?;
                    edges.extend_exact(lanes(sure).map(|lane| {
                        let [a, b] = run[lane];
                        [clusters[a as usize], clusters[b as usize]]
                    }))?;
                }
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn prefetch(&self, pairs: &[[u32; 2]]) {
        let Self { points, clusters, .. } = *self;
        for position in pairs.as_flattened().iter().map(|&position| position as usize) {
            prefetch_address(clusters.as_ptr().wrapping_add(position));
            for column in 0..columns(D) {
                prefetch_address(points.as_ptr().wrapping_add(column * clusters.len() + position));
            }
        }
    }

    #[inline(never)]
    fn decide(&self, pairs: &[[u32; 2]], among: u64) -> u64 {
        let space = &self.store.space;
        lanes_where(among, |lane| {
            let [shape, other] = pairs[lane].map(|position| self.store.shape(self.blocks.slot(position)));
            space.any_image_touches(shape, &other)
        })
    }
}
