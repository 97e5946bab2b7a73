//! What the tests of the cover and of arc search share: seeded scenes and a slow oracle.
#![allow(dead_code)] // Each test program uses its own part.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use diskconn::{CircularArc, Cover, Options, Shape, Update};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        self.0.next_u64() % bound
    }

    pub fn between(&mut self, lo: f64, hi: f64) -> f64 {
        lo + (hi - lo) * self.below(1 << 53) as f64 / (1u64 << 53) as f64
    }

    /// A whole number in `-bound..=bound`.
    pub fn whole(&mut self, bound: u64) -> f64 {
        self.below(2 * bound + 1) as f64 - bound as f64
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u64) as usize]
    }

    fn nudge(&mut self, value: f64) -> f64 {
        self.pick(&[value, value.next_up(), value.next_down()])
    }
}

pub type Draw = fn(&mut Dice) -> Shape;

/// Scenes that floating point gets right.
pub const GENERIC: [Draw; 4] = [
    |d| Shape::disk(d.between(-3.0, 3.0), d.between(-3.0, 3.0), 0.5),
    |d| Shape::disk(d.between(-1.0, 1.0), d.between(-1.0, 1.0), d.between(0.4, 0.6)),
    |d| Shape::disk(d.between(-40.0, 40.0), d.between(-40.0, 40.0), d.between(-6.0, 5.5).exp2()),
    |d| Shape::disk(6452399.0 + d.between(0.0, 0.01), d.between(0.0, 0.01) - 1872182.0, 0.001),
];

/// Copies, tangents, nesting, points, many circles through one point, and near misses of all these.
pub const DEGENERATE: [Draw; 7] = [
    |d| Shape::disk(d.whole(3), d.whole(3), d.pick(&[0.0, 0.5, 0.5, 1.0, 1.0, 2.0])),
    |d| Shape::disk(d.whole(9), d.whole(9), d.pick(&[1.0, 2.0, 2.5, 3.0, 5.0])),
    |d| {
        let (x, y, r) =
            d.pick(&[(3.0, 4.0, 5.0), (4.0, 3.0, 5.0), (0.0, 5.0, 5.0), (6.0, 8.0, 10.0), (2.0, 0.0, 2.0)]);
        Shape::disk(x * d.pick(&[-1.0, 1.0]) + 8.0 * d.whole(1), y * d.pick(&[-1.0, 1.0]), r)
    },
    |d| Shape::disk(d.whole(4) * 0.1, d.whole(4) * 0.1, d.pick(&[0.05, 0.1])),
    |d| {
        let (x, y, r) = (d.whole(2) + 3.0, d.whole(2), d.pick(&[0.5, 0.5, 1.0]));
        Shape::disk(d.nudge(x), d.nudge(y), d.nudge(r))
    },
    |d| Shape::disk(2f64.powi(52) + d.whole(3), d.whole(20) / 8.0 - 6452399.0, d.pick(&[0.5, 1.0])),
    |d| {
        let scale = d.pick(&[1e-320, 1e-160, 1e-9, 1.0, 1e40, 1e99]);
        Shape::disk(d.whole(4) * scale, d.whole(4) * scale, d.below(3) as f64 * scale)
    },
];

/// A disk of diameter 1 at this distance from the origin, and this share of a turn round it.
pub fn polar(turn: f64, distance: f64) -> Shape {
    Shape::disk(distance * (turn * TAU).cos(), distance * (turn * TAU).sin(), 0.5)
}

pub type Scene = BTreeMap<u64, Shape>;

/// A valid batch over `ids` ids, some of them huge, with its effect on the scene.
pub fn batch(dice: &mut Dice, draw: Draw, scene: &mut Scene, ids: u64, len: u64) -> Vec<Update> {
    let update = |_| {
        let (id, shape) = (dice.below(ids), draw(dice));
        let id = if id == 7 { u64::MAX } else { id };
        match scene.insert(id, shape) {
            None => Update::insert(id, shape),
            Some(_) if dice.below(2) == 0 => Update::replace(id, shape),
            Some(_) => {
                scene.remove(&id);
                Update::remove(id)
            }
        }
    };
    (0..len).map(update).collect()
}

/// Calls `check` after each batch of a random history.
pub fn history(seed: u64, draw: Draw, batches: usize, mut check: impl FnMut(&Cover, &Scene, &mut Dice)) {
    let (mut dice, mut scene, cover) = (Dice::new(seed), Scene::new(), cover_of([]));
    let ids = dice.pick(&[8, 25, 60]);
    for _ in 0..batches {
        let len = dice.pick(&[1, 1, 1, 2, 3, 6, 6, 40]);
        cover.apply(&batch(&mut dice, draw, &mut scene, ids, len)).unwrap();
        check(&cover, &scene, &mut dice);
    }
}

/// The disks get the ids 0, 1, 2, ...
pub fn cover_of(disks: impl IntoIterator<Item = Shape>) -> Cover {
    let cover = Cover::new(&Options::default()).unwrap();
    cover
        .apply(&disks.into_iter().zip(0..).map(|(disk, id)| Update::insert(id, disk)).collect::<Vec<_>>())
        .unwrap();
    cover
}

pub fn measures(cover: &Cover) -> [f64; 2] {
    [cover.area().unwrap(), cover.perimeter().unwrap()]
}

/// The boundary, from every pair of disks.
pub fn slow_boundary(disks: &[Shape]) -> Vec<CircularArc> {
    let mut arcs = Vec::new();
    for (i, a) in disks.iter().enumerate().filter(|&(i, a)| a.r > 0.0 && !disks[..i].contains(a)) {
        let mut hidden = vec![(TAU, TAU)];
        for b in disks.iter().filter(|&b| b != a) {
            let d = (b.x - a.x).hypot(b.y - a.y);
            if d <= b.r - a.r {
                hidden.push((0.0, TAU));
            } else if a.r - b.r < d && d < a.r + b.r {
                let half = ((d / a.r + (a.r - b.r) / d * ((a.r + b.r) / a.r)) / 2.0).clamp(-1.0, 1.0).acos();
                let start = ((b.y - a.y).atan2(b.x - a.x) - half).rem_euclid(TAU);
                hidden.extend([start, start - TAU].map(|start| (start, start + 2.0 * half)));
            }
        }
        hidden.sort_by(|p, q| p.0.total_cmp(&q.0));
        let mut at = 0.0;
        for (start, end) in hidden {
            if start > at {
                arcs.push(CircularArc { id: i as u64, x: a.x, y: a.y, r: a.r, start: at, sweep: start - at });
            }
            at = end.max(at);
        }
    }
    arcs
}

/// The area and perimeter of closed rings, by Green's theorem about the first centre.
pub fn enclosed(arcs: &[CircularArc]) -> [f64; 2] {
    let area = |a: &CircularArc| {
        let (x, y, end) = (a.x - arcs[0].x, a.y - arcs[0].y, a.start + a.sweep);
        a.r / 2.0 * (a.r * a.sweep + x * (end.sin() - a.start.sin()) - y * (end.cos() - a.start.cos()))
    };
    [arcs.iter().map(area).sum(), arcs.iter().map(|a| a.r * a.sweep).sum()]
}

pub fn slow_measures<'a>(disks: impl IntoIterator<Item = &'a Shape>) -> [f64; 2] {
    enclosed(&slow_boundary(&disks.into_iter().copied().collect::<Vec<_>>()))
}

/// The distance from a point to an arc.
pub fn distance(arc: &CircularArc, x: f64, y: f64) -> f64 {
    let (x, y) = (x - arc.x, y - arc.y);
    if (y.atan2(x) - arc.start).rem_euclid(TAU) <= arc.sweep {
        return (x.hypot(y) - arc.r).abs();
    }
    let to_end = |angle: f64| (x - arc.r * angle.cos()).hypot(y - arc.r * angle.sin());
    to_end(arc.start).min(to_end(arc.start + arc.sweep))
}

#[track_caller]
pub fn assert_near<const N: usize>(got: [f64; N], expected: [f64; N], relative: f64) {
    let near = got
        .iter()
        .zip(expected)
        .all(|(got, expected)| (got - expected).abs() <= relative * expected.abs() + 1e-300);
    assert!(near, "got {got:?}, expected {expected:?}");
}

/// The elementary steps that a call takes.
pub fn work_of(call: impl FnOnce()) -> u64 {
    let before = diskconn::testing::work();
    call();
    diskconn::testing::work() - before
}
