//! Histories in which huge shapes come, go and move over a field of small ones, against the oracle.

use diskconn::testing::{Tuning, tune};
use diskconn::{Kind, Options, PeriodicBox, Shape3, Space};

use crate::checks::{self, Watcher};
use crate::oracle::{Scene, Truth};
use crate::scenes::{Dice, seeds};
use crate::spaces::{AnyIndex, Batch, Edit, moved, options_in};

const SIDE: f64 = 60.0;
const SMALL: usize = 1500;

/// The huge shapes of a scene: how many at most, and each one's x, y and r.
#[derive(Clone, Copy)]
struct Cast {
    name: &'static str,
    count: usize,
    draw: fn(&mut Dice) -> [f64; 3],
}

const CASTS: [Cast; 7] = [
    Cast { name: "two", count: 2, draw: |d| [d.between(12.0, 20.0), d.between(12.0, 20.0), 14.0] },
    Cast {
        name: "strewn",
        count: 14,
        draw: |d| [d.between(0.0, SIDE), d.between(0.0, SIDE), d.between(5.0, 14.0)],
    },
    Cast { name: "nested", count: 30, draw: |d| [d.between(8.0, 8.1), 8.0, d.between(-4.0, 3.8).exp2()] },
    // Nested crowds and cliques, far smaller than the rounding of their coordinates.
    Cast {
        name: "specks",
        count: 330,
        draw: |d| {
            let octave =
                if d.below(4) == 0 { d.between(-140.0, -60.0) } else { d.pick(&[-120.0, -100.0, -98.0]) };
            [1.3, 2.1, (octave + d.between(0.0, 0.4)).exp2()]
        },
    },
    // About as many as make a crowd, with some far out in its cell.
    Cast {
        name: "pile",
        count: 76,
        draw: |d| {
            let spread = d.pick(&[1.0, 1.0, 1.0, 1.0, 1.0, 15.0]);
            [d.between(0.1, spread), d.between(0.1, spread), d.between(11.5, 14.5)]
        },
    },
    // A crowd across the rim of another, one beside it, and one inside.
    Cast {
        name: "piles",
        count: 360,
        draw: |d| {
            let (x, r) = d.pick(&[(2.0, 13.0), (15.2, 0.3), (-25.0, 13.0), (6.0, 3.5)]);
            [x + d.between(0.0, r / 10.0), 2.0 + d.between(0.0, r / 10.0), r]
        },
    },
    Cast {
        name: "pile under one",
        count: 100,
        draw: |d| [d.between(9.0, 11.0), d.between(9.0, 11.0), if d.below(30) == 0 { 14.5 } else { 7.0 }],
    },
];

struct Play {
    scene: Scene,
    dice: Dice,
    cast: Cast,
    space: Space,
    small_r: f64,
    /// One shape in so many is a square.
    squares: usize,
}

impl Play {
    /// The huge shapes have ids among those of the small ones, so that either may represent a part.
    fn huge_id(&mut self) -> u64 {
        3 * self.dice.below(self.cast.count) as u64 + 2
    }

    fn draw(&mut self, id: u64) -> Shape3 {
        let [x, y, r] = if id % 3 == 2 && id < 3 * self.cast.count as u64 {
            (self.cast.draw)(&mut self.dice)
        } else {
            let reach = self.dice.pick(&[SIDE / 2.0, SIDE / 3.0]);
            [self.dice.between(-reach, reach), self.dice.between(-reach, reach), self.small_r]
        };
        let is_square = self.space != Space::Globe && self.dice.below(self.squares) == 0;
        let kind = if is_square { Kind::Square } else { Kind::Disk };
        if self.space != Space::Volume {
            return Shape3 { x, y, z: 0.0, r, kind };
        }
        // The field is a slab across y, and the piles stay tight.
        let depth = if r == self.small_r { 4.0 } else { r / 50.0 };
        Shape3 { x, y: 1.0 + self.dice.between(-depth, depth), z: y, r, kind }
    }

    fn put(&mut self, id: u64, shape: Shape3) -> Edit {
        if self.scene.insert(id, shape).is_some() {
            Edit::Replace(id, shape)
        } else {
            Edit::Insert(id, shape)
        }
    }

    fn update(&mut self, id: u64) -> Edit {
        let shape = match (self.scene.get(&id), self.dice.below(8)) {
            (Some(_), 0) => return self.scene.remove(&id).map(|_| Edit::Remove(id)).unwrap(),
            (Some(&old), 1..6) => {
                let stride = old.r * self.dice.pick(&[0.01, 0.05, 0.3]);
                moved(self.space, old, |_| self.dice.between(-stride, stride))
            }
            _ => self.draw(id),
        };
        self.put(id, shape)
    }

    fn batch(&mut self) -> Batch {
        let (huge, small) =
            self.dice.pick(&[(1, 0), (1, 0), (1, 0), (2, 0), (4, 8), (0, 1), (0, 20), (30, 0)]);
        let mut ids: Vec<_> = (0..huge).map(|_| self.huge_id()).collect();
        ids.extend((0..small).map(|_| self.dice.below(SMALL) as u64));
        let mut batch: Vec<_> = ids.into_iter().map(|id| self.update(id)).collect();
        // A clump of newcomers divides tiles.
        if self.dice.below(6) == 0 {
            let centre = self.draw(0);
            for _ in 0..16 {
                let shape = moved(self.space, centre, |_| self.dice.between(-2.0, 2.0));
                let id = (SMALL + self.dice.below(SMALL / 3)) as u64;
                batch.push(self.put(id, shape));
            }
        }
        Batch::from_iter(batch)
    }
}

fn start((cast, space): (Cast, Space), tracked: bool, seed: u64) -> (Play, Options) {
    tune(&Tuning::SMALL);
    let (mut dice, mut options) = (Dice::new(seed), options_in(space));
    let mut own = PeriodicBox::default();
    [own.period_x, own.period_y] = dice.pick(&[[0.0, 0.0], [0.0, 0.0], [61.0, 61.0], [61.0, 0.0]]);
    own.period_z = if space == Space::Volume { own.period_y } else { 0.0 };
    options.periodic_box = Some(own).filter(|_| space != Space::Globe);
    (options.track_components, options.gap) = (tracked, dice.pick(&[0.0, 0.06]));
    let (small_r, squares) = (dice.pick(&[0.1, 0.3, 0.6]), dice.pick(&[1, 3, usize::MAX]));
    (Play { scene: Scene::new(), dice, cast, space, small_r, squares }, options)
}

fn follow(cast: (Cast, Space), tracked: bool, seed: u64) {
    let (mut play, options) = start(cast, tracked, seed);
    let (index, mut watcher) = (AnyIndex::new(&options).unwrap(), tracked.then(Watcher::default));
    // The field may come after the huge shapes, and they after the field.
    let share = play.dice.pick(&[[10, 10], [10, 10], [10, 7], [1, 10]]);
    let mut load = Vec::new();
    for id in 0..SMALL as u64 {
        let shape = play.draw(id);
        if play.dice.below(10) < share[usize::from(shape.r != play.small_r)] {
            load.push(play.put(id, shape));
        }
    }
    let curious = play.dice.below(2) == 0;
    for round in 0..=80 {
        index.apply(&if round == 0 { load.drain(..).collect() } else { play.batch() }).unwrap();
        watcher.iter_mut().for_each(|watcher| watcher.after_batch(&index));
        index.component_count().unwrap();
        if round % 16 == 0 {
            let truth = Truth::of(&play.scene, &options);
            checks::partition(&index, &truth);
            if curious || round == 80 {
                checks::components(&index, &truth);
                let [a, b] = [(); 2].map(|()| play.dice.pick(&truth.ids));
                checks::component_of(&index, &truth, (&play.scene, &mut play.dice), [a, b], &options);
            }
        }
    }
}

fn each_cast(offset: u64, run: impl Fn((Cast, Space), u64)) {
    for seed in seeds() {
        let spaces = [Space::Plane, Space::Plane, Space::Volume, Space::Globe];
        let cases = spaces.into_iter().flat_map(|space| CASTS.map(|cast| (cast, space)));
        // Specks are within the globe's tolerance of each other.
        let cases = cases.filter(|(cast, space)| (cast.name, *space) != ("specks", Space::Globe));
        for ((cast, space), number) in cases.zip(0..) {
            println!("seed {seed}, {space:?}, {} ({number})", cast.name);
            run((cast, space), 1000 * seed + 4 * offset + number);
        }
    }
}

#[test]
fn huge_shapes_match_the_oracle() {
    each_cast(0, |cast, seed| follow(cast, false, seed));
}

#[test]
fn huge_shapes_match_it_under_tracking() {
    each_cast(50, |cast, seed| follow(cast, true, seed));
}

/// The load has giants, and the run of insertions after it is long enough to drop the graph.
#[test]
fn huge_shapes_come_during_a_run_of_insertions() {
    each_cast(25, |cast, seed| {
        let (mut play, options) = start(cast, false, seed);
        let (index, mut ids) = (AnyIndex::new(&options).unwrap(), Vec::from_iter(0..SMALL as u64));
        ids.sort_by_cached_key(|_| play.dice.bits());
        let (loaded, rest) = ids.split_at(SMALL / 3);
        for (turn, ids) in [loaded].into_iter().chain(rest.chunks(2)).enumerate() {
            let shapes: Vec<_> = ids.iter().map(|&id| (id, play.draw(id))).collect();
            play.scene.extend(shapes.iter().copied());
            index.put(shapes).unwrap();
            if turn % 250 == 0 {
                checks::partition(&index, &Truth::of(&play.scene, &options));
            }
        }
    });
}
