//! Components from a neighbour list with a skin (Verlet, 1967), for frames of equal disks that move little.
//!
//! Shapes that are a skin closer than they need be stay connected, and make a *rigid cluster*. Only the pairs that join
//! two such clusters, and are within a skin of touching, are listed. A frame tests those, and needs no grid.
//!
//! Invariant: no two shapes that touch, or touched when the list was made, have since moved over a skin between them.

mod anchors;
mod blocks;
mod find;
mod metric;
mod points;
mod test;

use anchors::Anchors;
use blocks::Blocks;
use metric::Metric;
use points::{Quantiser, columns};
use test::Test;

use crate::components::Components;
use crate::geometry::{Shape, Space};
use crate::grid::{Grid, Kernel};
use crate::memory::{Alloc, Arena, Buf};
use crate::shape::Kind;
use crate::store::Store;
use crate::tuning::Tuning;
use crate::{parallel, work};

/// The least and the greatest skin, as parts of the reach.
const SKINS: [f64; 2] = [0.03, 0.3];
/// The skin is chosen to be so many of the longest step, and must be half as many.
const STEPS_PER_SKIN: f64 = 16.0;
/// The most pairs, or slots, that a thread takes at a time.
const JOB: usize = 1 << 14;
/// So many labels stay in the first cache.
const RUN: usize = 1 << 11;

pub(crate) struct NeighbourList<const D: usize> {
    /// What it was made for.
    scene: (Space<D>, Shape<D>),
    kernel: Kernel,
    anchors: Anchors<D>,
    blocks: Blocks,
    quantiser: Quantiser<D>,
    /// By position.
    points: Arena<u32>,
    /// By position. They are numbered in the order of their least slots, and so the components are too.
    clusters: Arena<u32>,
    cluster_count: usize,
    /// Of positions.
    pairs: Arena<[u32; 2]>,
    /// The clusters of the pairs that touch, by job.
    edges: Buf<Buf<[u32; 2]>>,
    components: Components,
}

/// What a list for a grid would be made with.
pub(crate) struct Plan<const D: usize> {
    scene: (Space<D>, Shape<D>),
    metric: Metric<D>,
    /// As a part of the reach.
    skin: f64,
}

/// The space and the shape of a store that has one disk in every slot, in an upright box or none.
fn scene_of<const D: usize>(store: &Store<D>) -> Option<(Space<D>, Shape<D>)> {
    let (space, shape) = (store.space, store.common_shape()?);
    let is_plain = shape.kind == Kind::Disk && !space.is_tilted() && space.globe().is_none();
    (is_plain && store.len() == store.slot_count()).then_some((space, shape))
}

fn reach<const D: usize>((space, shape): &(Space<D>, Shape<D>)) -> f64 {
    2.0 * shape.r + space.gap
}

impl<const D: usize> NeighbourList<D> {
    /// For a store whose staged batch suggests that a list would last.
    pub fn plan(grid: &Grid<D>) -> Option<Plan<D>> {
        let (store, scene) = (&grid.store, scene_of(&grid.store).filter(|_| !grid.tiles.has_crowds())?);
        let (metric, before) = (Metric::new(reach(&scene), scene.0.period)?, store.overwritten_centres()?);
        let step = grid.tiles.kernel().widened(
            #[inline(always)]
            || metric.longest_step(before, store.centres(), 2.0 * SKINS[1] / STEPS_PER_SKIN),
        )?;
        Some(Plan { scene, metric, skin: (STEPS_PER_SKIN * step).clamp(SKINS[0], SKINS[1]) })
    }

    /// For a grid that has all its store's shapes, and the plan for them, in the memory of an old list. It is `None` if the
    /// list would be too long, or the scene too wide.
    pub fn new(
        grid: &mut Grid<D>,
        plan: Plan<D>,
        old: Option<Self>,
        (threads, tuning): (usize, &Tuning),
    ) -> Alloc<Option<Self>> {
        let Plan { scene, metric, skin } = plan;
        let (offsets, mut blocks, mut points, mut clusters, mut pairs, edges, components) =
            old.map_or_else(Default::default, |old| {
                (
                    old.anchors.offsets,
                    old.blocks,
                    old.points,
                    old.clusters,
                    old.pairs,
                    old.edges,
                    old.components,
                )
            });
        let Some(anchors) = Anchors::new(grid.store.centres(), metric, skin, offsets)? else {
            return Ok(None);
        };
        // The points' memory first has the clusters by slot.
        let len = grid.store.len();
        points.recycle(columns(D) * len, columns(D) * len)?;
        let Some(cluster_count) =
            find::clusters_and_pairs(grid, skin * reach(&scene), (&mut points[..len], &mut pairs), threads)?
        else {
            return Ok(None);
        };
        blocks.sort(&grid.tiles, tuning)?;
        clusters.recycle(len, len)?;
        blocks.scatter(0, &points[..len], parallel::shared(&mut clusters));
        blocks.renumber(pairs.as_flattened_mut(), threads);

        let (kernel, quantiser) = (grid.tiles.kernel(), Quantiser::new(grid.store.centres()[0], metric));
        let mut list = Self {
            scene,
            kernel,
            anchors,
            blocks,
            quantiser,
            points,
            clusters,
            cluster_count,
            pairs,
            edges,
            components,
        };
        Ok(list.follow(&grid.store, threads)?.then_some(list))
    }

    /// Follows a staged batch, or returns false if the list does not hold for it.
    pub fn follow(&mut self, store: &Store<D>, threads: usize) -> Alloc<bool> {
        let (quantiser, points) = (self.quantiser, parallel::shared(&mut self.points));
        let holds = scene_of(store) == Some(self.scene)
            && self.anchors.hold(
                self.kernel,
                store.centres(),
                threads,
                #[inline(always)]
                |first, centres| quantiser.write((first, centres), &self.blocks, points),
            )?;
        if holds { self.join(store, threads).map(|()| true) } else { Ok(false) }
    }

    fn join(&mut self, store: &Store<D>, threads: usize) -> Alloc {
        work::count(self.pairs.len() / 64 + 1);
        let test = Test {
            store,
            blocks: &self.blocks,
            quantiser: self.quantiser,
            points: &self.points,
            clusters: &self.clusters,
        };
        let jobs = self.pairs.chunks(parallel::job_len(self.pairs.len(), threads, JOB));
        self.edges.truncate(jobs.len());
        self.edges.extend((self.edges.len()..jobs.len()).map(|_| Buf::new()))?;
        parallel::pooled(threads, jobs.zip(self.edges.iter_mut()), &|(pairs, edges)| {
            edges.clear();
            test.touching(self.kernel, pairs, edges)
        })?;
        self.components.find(self.cluster_count, (self.edges.len(), &|job| &self.edges[job]), threads)
    }

    /// The number of components.
    pub fn count(&self) -> usize {
        self.components.count()
    }

    /// The components are labelled from 0, in the order of their least slots.
    #[inline]
    pub fn label(&self, slot: u32) -> u32 {
        self.components.of(self.clusters[self.blocks.position(slot) as usize])
    }

    /// Writes that of every slot.
    pub fn write_labels(&self, labels: &mut [u32], threads: usize) {
        let job = parallel::job_len(labels.len(), threads, 4 * JOB);
        _ = parallel::pooled(threads, parallel::with_starts(job, labels.chunks_mut(job)), &|(
            start,
            labels,
        )| {
            for (first, labels) in (start..).step_by(RUN).zip(labels.chunks_mut(RUN)) {
                self.blocks.gather(first, labels, &self.clusters);
                self.components.replace(labels);
            }
            Ok(())
        });
    }
}
