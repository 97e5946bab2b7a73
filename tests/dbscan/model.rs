//! DBSCAN by its definition, over all pairs, and one face for the structure in every space.

use std::collections::{BTreeMap, HashMap};

use diskconn::{Dbscan, Options, Result, Role, Space};

use crate::checks::Watcher;
use crate::oracle::{Scene, touch};
use crate::scenes::Dice;
use crate::spaces::{Batch, InSpace, solid};

pub type AnyDbscan = InSpace<Dbscan>;

impl AnyDbscan {
    pub fn with(options: &Options, min_samples: u32) -> Result<Self> {
        Ok(Self::of(Dbscan::new(options, min_samples)?, options))
    }

    pub fn apply(&self, batch: &Batch) -> Result<()> {
        if self.space == Space::Volume { self.apply3(&batch.solid) } else { Dbscan::apply(self, &batch.flat) }
    }

    pub fn scene(&self) -> Scene {
        if self.space == Space::Volume {
            self.shapes3().unwrap().into_iter().collect()
        } else {
            self.shapes().unwrap().into_iter().map(|(id, shape)| (id, solid(shape))).collect()
        }
    }

    /// Checks a batch's events against the change in the cores' lasting ids.
    pub fn watch(&self, watcher: &mut Watcher) {
        let after = self.cores().unwrap().into_iter().map(|id| (id, self.cluster_of(id).unwrap().unwrap()));
        watcher.compare(after.collect(), self.cluster_count().unwrap(), self.poll_events().unwrap());
    }
}

/// A value that splits a scene's shapes into cores and others, or one of the extremes.
pub fn some_min_samples(dice: &mut Dice, scene: &Scene, options: &Options) -> u32 {
    let shapes = Vec::from_iter(scene.values());
    let shape = dice.pick(&shapes);
    let typical = shapes.iter().filter(|other| touch(shape, other, options)).count() as u32;
    dice.pick(&[1, 2, 4, typical / 3 + 1, typical / 2 + 1, typical, typical, typical, typical + 1, u32::MAX])
}

/// Each shape's role, and the least core of its cluster.
pub struct Model(BTreeMap<u64, (Role, Option<u64>)>);

impl Model {
    pub fn of(scene: &Scene, options: &Options, min_samples: u32) -> Self {
        let (ids, shapes): (Vec<u64>, Vec<_>) = scene.iter().unzip();
        // Each list ascends.
        let mut near = vec![vec![]; ids.len()];
        for a in 0..ids.len() {
            near[a].push(a);
            for b in (a + 1..ids.len()).filter(|&b| touch(shapes[a], shapes[b], options)) {
                near[a].push(b);
                near[b].push(a);
            }
        }
        let is_core = |&shape: &usize| near[shape].len() >= min_samples as usize;
        let mut clusters = vec![None; ids.len()];
        for first in (0..ids.len()).filter(is_core) {
            let mut stack = vec![first];
            while let Some(core) = stack.pop() {
                if clusters[core].is_none() {
                    clusters[core] = Some(ids[first]);
                    stack.extend(near[core].iter().copied().filter(is_core));
                }
            }
        }
        let answer = |shape: usize| match near[shape].iter().copied().find(is_core) {
            _ if is_core(&shape) => (Role::Core, clusters[shape]),
            Some(core) => (Role::Border, clusters[core]),
            None => (Role::Noise, None),
        };
        Self(ids.iter().copied().zip((0..ids.len()).map(answer)).collect())
    }

    pub fn labels(&self, ids: &[u64]) -> Vec<u32> {
        let mut labels = HashMap::new();
        let mut label = |cluster| {
            let next = labels.len() as u32;
            *labels.entry(cluster).or_insert(next)
        };
        ids.iter().map(|id| self.0[id].1.map_or(Dbscan::NOISE, &mut label)).collect()
    }

    /// Checks every query. Many ids and a few are answered in different ways.
    pub fn check(&self, dbscan: &Dbscan, dice: &mut Dice) {
        let ids = Vec::from_iter(self.0.keys().copied());
        let few = Vec::from_iter((0..ids.len().div_ceil(20)).map(|_| dice.pick(&ids)));
        for ids in [&ids, &few] {
            assert_eq!(dbscan.labels(ids.iter().copied()).unwrap(), self.labels(ids));
            assert!(
                dbscan.roles(ids.iter().copied()).unwrap().into_iter().eq(ids.iter().map(|id| self.0[id].0))
            );
        }
        let mut cores = dbscan.cores().unwrap();
        cores.sort_unstable();
        assert!(cores.iter().eq(ids.iter().filter(|id| self.0[id].0 == Role::Core)));
        let firsts = Vec::from_iter(cores.into_iter().filter(|&id| self.0[&id].1 == Some(id)));
        assert_eq!((dbscan.len(), dbscan.cluster_count()), (Ok(ids.len()), Ok(firsts.len())));
        dbscan.validate().unwrap();

        // This builds what later batches then keep up, so it is not always asked.
        if dice.below(3) == 0 {
            let cluster_of = |id| dbscan.cluster_of(id).unwrap();
            let first_of: HashMap<_, _> = firsts.iter().map(|&id| (cluster_of(id).unwrap(), id)).collect();
            assert!(ids.iter().all(|&id| cluster_of(id).map(|cluster| first_of[&cluster]) == self.0[&id].1));
        }
    }
}
