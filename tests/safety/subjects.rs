//! One face for every structure, so that one test serves them all.

use std::fmt::{Debug, Write};
use std::hash::{DefaultHasher, Hasher};

use diskconn::envelope::{Arcs, Envelope};
use diskconn::testing::{Tuning, tune};
use diskconn::{ArcSet, ArcUpdate, CircularArc, Cover, Options, Result, Shape, Shape3, Update};

use crate::allocator::spared;
use crate::dbscan_model::AnyDbscan;
use crate::oracle::Scene;
use crate::spaces::{AnyIndex, AnyReveal, Batch, Edit, solid};

/// A hash of how a value prints. It allocates nothing.
pub fn digest(value: impl Debug) -> u64 {
    struct Sink(DefaultHasher);
    impl Write for Sink {
        fn write_str(&mut self, text: &str) -> std::fmt::Result {
            self.0.write(text.as_bytes());
            Ok(())
        }
    }
    let mut sink = Sink(DefaultHasher::new());
    write!(sink, "{value:?}").unwrap();
    sink.0.finish()
}

/// All that a caller can see of a structure.
#[derive(Debug, PartialEq)]
pub struct View {
    /// What follows from the successful calls so far.
    pub facts: Vec<u64>,
    /// What the structure was free to choose.
    pub choices: Vec<u64>,
}

pub trait Subject: Sized + 'static {
    type Update: 'static;

    fn create(options: &Options) -> Result<Self>;
    fn insertion(id: u64, shape: Shape) -> Self::Update;
    fn removal(id: u64) -> Self::Update;
    fn update(&self, batch: &[Self::Update]) -> Result<()>;
    /// `None` if the structure does not say.
    fn bytes(&self) -> Option<usize>;
    /// Validates the structure and takes its waiting reports.
    fn view(&self) -> View;
}

/// Gives a shape a z that keeps piles tight, and fields in a slab.
pub fn lifted(shape: Shape) -> Shape3 {
    Shape3 { z: (shape.x * 3.0 + shape.y).sin() / 4.0 + 0.3, ..solid(shape) }
}

/// The part of [`Subject`] for structures that take shapes in any space.
macro_rules! takes_shapes {
    ($apply:ident) => {
        type Update = Edit;

        fn create(options: &Options) -> Result<Self> {
            tune(&Tuning::SMALL);
            Self::new(options)
        }

        fn insertion(id: u64, shape: Shape) -> Edit {
            Edit::Insert(id, lifted(shape))
        }

        fn removal(id: u64) -> Edit {
            Edit::Remove(id)
        }

        fn update(&self, edits: &[Edit]) -> Result<()> {
            self.$apply(&spared(|| Batch::from_iter(edits.iter().copied())))
        }

        fn bytes(&self) -> Option<usize> {
            Some(self.memory_used().unwrap())
        }
    };
}

fn numbers(scene: &Scene) -> impl Iterator<Item = u64> {
    scene
        .iter()
        .flat_map(|(&id, s)| [id, s.x.to_bits(), s.y.to_bits(), s.z.to_bits(), s.r.to_bits(), s.kind as u64])
}

impl Subject for AnyIndex {
    takes_shapes!(apply);

    fn view(&self) -> View {
        self.validate().unwrap();
        let scene: Scene = self.shapes().unwrap().collect();
        let mut facts: Vec<u64> = numbers(&scene).collect();
        facts.push(self.component_count().unwrap() as u64);
        facts.extend(self.labels(scene.keys().copied()).unwrap().into_iter().map(u64::from));
        let (ids, mut choices) = (scene.keys().map(|&id| self.component_of(id).unwrap()), vec![]);
        match self.poll_events() {
            Ok(events) => facts
                .extend(events.iter().flat_map(|e| [e.batch, e.source, e.target, e.kind as u64]).chain(ids)),
            Err(_) => choices.extend(ids),
        }
        View { facts, choices }
    }
}

impl AnyDbscan {
    /// In the scenes here, this makes cores, borders and noise.
    fn new(options: &Options) -> Result<Self> {
        Self::with(options, 4)
    }
}

impl Subject for AnyDbscan {
    takes_shapes!(apply);

    fn view(&self) -> View {
        self.validate().unwrap();
        let scene = self.scene();
        let ids = || scene.keys().copied();
        let mut facts: Vec<u64> = numbers(&scene).collect();
        facts.push(digest((
            self.cluster_count().unwrap(),
            self.labels(ids()).unwrap(),
            self.roles(ids()).unwrap(),
        )));
        if let Ok(events) = self.poll_events() {
            facts.push(digest((events, Vec::from_iter(ids().map(|id| self.cluster_of(id).unwrap())))));
        }
        View { facts, choices: vec![] }
    }
}

impl Subject for Cover {
    type Update = Update;

    fn create(options: &Options) -> Result<Self> {
        tune(&Tuning::SMALL);
        Self::new(options)
    }

    fn insertion(id: u64, shape: Shape) -> Update {
        Update::insert(id, shape)
    }

    fn removal(id: u64) -> Update {
        Update::remove(id)
    }

    fn update(&self, batch: &[Update]) -> Result<()> {
        self.apply(batch)
    }

    fn bytes(&self) -> Option<usize> {
        Some(self.memory_used().unwrap())
    }

    fn view(&self) -> View {
        self.validate();
        let mut facts: Vec<u64> =
            numbers(&self.shapes().unwrap().into_iter().map(|(id, shape)| (id, solid(shape))).collect())
                .collect();
        facts.extend([self.area(), self.perimeter()].map(|measure| measure.unwrap().to_bits()));
        let mut choices: Vec<u64> = self.boundary().unwrap().iter().map(|arc| arc.id).collect();
        choices.sort_unstable();
        View { facts, choices }
    }
}

/// A reveal cannot list its targets, so the tests keep their ids below this.
pub const TARGET_IDS: u64 = 4000;

impl Subject for AnyReveal {
    takes_shapes!(apply_targets);

    fn view(&self) -> View {
        self.validate().unwrap();
        let held: Vec<_> = (0..TARGET_IDS).filter_map(|id| Some((id, self.guard_of(id).ok()?))).collect();
        let mut facts: Vec<u64> =
            held.iter().map(|(id, guard)| 2 * id + u64::from(guard.is_some())).collect();
        facts.extend([self.guard_count(), self.target_count()].map(|count| count.unwrap() as u64));
        facts.extend([self.poll(), self.poll_covered()].map(|ids| digest(ids.unwrap())));
        View { facts, choices: held.iter().filter_map(|&(_, guard)| guard).collect() }
    }
}

impl Subject for ArcSet {
    type Update = ArcUpdate;

    fn create(options: &Options) -> Result<Self> {
        Self::new(options)
    }

    fn insertion(id: u64, Shape { x, y, r, .. }: Shape) -> ArcUpdate {
        ArcUpdate::insert(CircularArc { id, x, y, r, start: id as f64, sweep: 2.0 })
    }

    fn removal(id: u64) -> ArcUpdate {
        ArcUpdate::remove(id)
    }

    fn update(&self, batch: &[ArcUpdate]) -> Result<()> {
        self.apply(batch)
    }

    fn bytes(&self) -> Option<usize> {
        Some(self.memory_used().unwrap())
    }

    fn view(&self) -> View {
        self.validate();
        let arcs = self.arcs().unwrap();
        let scene = arcs.iter().map(|arc| (arc.id, Shape3::ball(arc.x, arc.y, 0.0, arc.r))).collect();
        View { facts: numbers(&scene).collect(), choices: vec![] }
    }
}

impl Subject for Envelope<Arcs> {
    type Update = (u64, Option<[f64; 2]>);

    fn create(options: &Options) -> Result<Self> {
        Self::with_options(Arcs::new(1000.0)?, options)
    }

    fn insertion(id: u64, shape: Shape) -> Self::Update {
        (id, Some([shape.x, shape.y]))
    }

    fn removal(id: u64) -> Self::Update {
        (id, None)
    }

    /// An envelope has no batches, so only one of a single update is all or none.
    fn update(&self, batch: &[Self::Update]) -> Result<()> {
        batch
            .iter()
            .try_for_each(|&(id, curve)| curve.map_or_else(|| self.remove(id), |at| self.insert(id, at)))
    }

    fn bytes(&self) -> Option<usize> {
        None
    }

    fn view(&self) -> View {
        let mut facts = self.below(0.0, 1e9).unwrap();
        facts.extend((-9..9).filter_map(|x| self.lowest(100.0 * f64::from(x)).unwrap()));
        facts.push(self.len().unwrap() as u64);
        View { facts, choices: vec![] }
    }
}
