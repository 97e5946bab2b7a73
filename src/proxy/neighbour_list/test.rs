//! Which of the listed pairs touch.

use super::metric::Metric;
use crate::geometry::Probe;
use crate::grid::Kernel;
use crate::lanes::{LANES, first_lanes, lanes, lanes_where};
use crate::memory::{Alloc, Buf, prefetch_address};
use crate::store::Store;

/// The exact predicate decides a squared distance that is this close to the reach's. Rounding is far less, among
/// centres within a million reaches of each other.
const DOUBT: f64 = 1e-8;
/// So many shapes stay in cache.
const CACHED: usize = 1 << 14;

pub(super) struct Test<'a, const D: usize> {
    pub store: &'a Store<D>,
    pub metric: Metric<D>,
    pub clusters: &'a [u32],
}

impl<const D: usize> Test<'_, D> {
    /// Adds the clusters of each pair that touches.
    pub fn touching(&self, kernel: Kernel, pairs: &[[u32; 2]], edges: &mut Buf<[u32; 2]>) -> Alloc {
        let (centres, clusters, mut steps) = (self.store.centres(), self.clusters, [[0.0; D]; LANES]);
        kernel.widened(
            #[inline(always)]
            || {
                for (index, run) in pairs.chunks(LANES).enumerate() {
                    if centres.len() > CACHED {
                        prefetch_address(run.as_ptr().wrapping_add(8 * LANES).cast::<[[u32; 2]; LANES]>());
                        for &slot in pairs.chunks(LANES).nth(index + 2).unwrap_or_default().as_flattened() {
                            prefetch_address(centres.as_ptr().wrapping_add(slot as usize));
                            prefetch_address(clusters.as_ptr().wrapping_add(slot as usize));
                        }
                    }
                    for (step, &[a, b]) in steps.iter_mut().zip(run) {
                        *step = self.metric.offset(centres[a as usize], centres[b as usize]);
                    }
                    let [mut sure, maybe] = self.filter(&steps).map(|lanes| lanes & first_lanes(run.len()));
                    if sure != maybe {
                        sure |= self.decide(run, maybe & !sure);
                    }
                    edges.extend_exact(lanes(sure).map(|lane| {
                        let [a, b] = run[lane];
                        [clusters[a as usize], clusters[b as usize]]
                    }))?;
                }
                Ok(())
            },
        )
    }

    /// The steps between two shapes that surely touch, and those that may.
    #[inline(always)]
    fn filter(&self, steps: &[[f64; D]; LANES]) -> [u64; 2] {
        let (mut sure, mut maybe) = (0, 0);
        for (lane, &step) in steps.iter().enumerate() {
            let squared = self.metric.squared_distance(step);
            sure |= u64::from(squared < 1.0 - DOUBT) << lane;
            maybe |= u64::from(squared <= 1.0 + DOUBT) << lane;
        }
        [sure, maybe]
    }

    #[inline(never)]
    fn decide(&self, pairs: &[[u32; 2]], among: u64) -> u64 {
        let space = &self.store.space;
        lanes_where(among, |lane| {
            let [shape, other] = pairs[lane].map(|slot| self.store.shape(slot));
            space.shifts().any(|shift| space.touches(&Probe { shape, shift }, &other))
        })
    }
}
