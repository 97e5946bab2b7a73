//! Counted work and memory in a volume and on the globe, from n shapes to 10 n, at the shipped tuning.

#[path = "index/spaces.rs"]
mod spaces;

use diskconn::testing::work;
use diskconn::{Options, Shape3, Space};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use spaces::AnyIndex;

const MOVES: usize = 1500;

/// From an id, the number of shapes, and numbers from 0 to 1.
type Draw = fn(usize, f64, [f64; 4]) -> Shape3;

struct Case {
    name: &'static str,
    space: Space,
    gap: f64,
    count: usize,
    /// Only so many of the first shapes move.
    movers: usize,
    draw: Draw,
}

impl Case {
    /// The steps for each shape of a load and for each move, and the bytes for each shape.
    fn costs(&self, count: usize) -> [f64; 3] {
        let (mut options, mut random) = (Options::default(), Xoshiro256PlusPlus::seed_from_u64(1));
        (options.space, options.gap) = (self.space, self.gap);
        let mut draw = |id: usize| {
            let units = [(); 4].map(|()| (random.next_u64() >> 11) as f64 / (1u64 << 53) as f64);
            (id as u64, (self.draw)(id, count as f64, units))
        };
        let (index, start) = (AnyIndex::new(&options).unwrap(), work());
        index.put((0..count).map(&mut draw)).unwrap();
        let (load, moves) = (work() - start, MOVES.min(40 * self.movers));
        // The first run finishes what the load left for later.
        let [_, edits] = [0, moves].map(|first| {
            let start = work();
            for turn in first..first + moves {
                index.put([draw(turn * 7919 % self.movers.min(count))]).unwrap();
                index.component_count().unwrap();
            }
            work() - start
        });
        let bytes = index.memory_used().unwrap();
        [load as f64 / count as f64, edits as f64 / moves as f64, bytes as f64 / count as f64]
    }

    /// Linear cost would give 10.
    fn assert_moves_grow_at_most(&self, limit: f64) {
        let [small, large] = [1, 10].map(|times| self.costs(times * self.count));
        let [load, moves, bytes] = [0, 1, 2].map(|cost| large[cost] / small[cost]);
        println!("{}: load {load:.2}, move {moves:.2}, memory {bytes:.2}; {large:.0?}", self.name);
        assert!(load <= limit.max(2.5) && moves <= limit && bytes <= 1.3, "{}", self.name);
    }
}

const IN_VOLUME: Case =
    Case { name: "", space: Space::Volume, gap: 1.0, count: 5000, movers: usize::MAX / 40, draw: strewn };

/// At the percolation threshold.
fn strewn(_: usize, count: f64, [x, y, z, _]: [f64; 4]) -> Shape3 {
    let side = (count / 0.653).cbrt();
    Shape3::ball(side * x, side * y, side * z, 0.0)
}

/// A point at a distance from the origin, at a height from -1 to 1 and a share of a turn.
fn polar(distance: f64, height: f64, turn: f64) -> Shape3 {
    let ((sin, cos), across) = ((std::f64::consts::TAU * turn).sin_cos(), (1.0 - height * height).sqrt());
    Shape3::ball(distance * across * cos, distance * across * sin, distance * height, 0.0)
}

#[test]
fn balls_spread_evenly() {
    Case { name: "even", ..IN_VOLUME }.assert_moves_grow_at_most(2.5);
}

/// Its density falls with the square of the distance, and its mean is 200 times a cosmology's.
#[test]
fn a_halo() {
    let draw: Draw =
        |_, count, [out, height, turn, _]| polar(0.53 * count.cbrt() * out, 2.0 * height - 1.0, turn);
    Case { name: "halo", draw, ..IN_VOLUME }.assert_moves_grow_at_most(2.5);
}

/// Once the cells within reach are crowds, more shapes add no tiles.
#[test]
fn a_block_of_crowds() {
    let draw: Draw = |_, _, [x, y, z, _]| Shape3::ball(1.5 * x, 1.5 * y, 1.5 * z, 0.0);
    Case { name: "block of crowds", count: 6000, draw, ..IN_VOLUME }.assert_moves_grow_at_most(2.5);
}

/// Two caps of spheres about one centre.
#[test]
fn crowds_that_just_miss() {
    let draw: Draw = |id, _, [height, turn, ..]| polar([1.0, 2.0 + 1e-9][id % 2], 1.0 - height / 400.0, turn);
    Case { name: "near misses", count: 1000, draw, ..IN_VOLUME }.assert_moves_grow_at_most(6.0);
}

/// A surface would give 4.6.
#[test]
fn a_huge_ball_costs_its_surface() {
    let draw: Draw = |id, count, units| {
        let (is_huge, side) = (id == 0, (count / 0.653).cbrt());
        let centre = strewn(id, count, units.map(|unit| if is_huge { 0.5 + unit / 100.0 } else { unit }));
        Shape3 { r: if is_huge { 0.48 * side } else { 0.0 }, ..centre }
    };
    Case { name: "huge ball", count: 30_000, movers: 1, draw, ..IN_VOLUME }.assert_moves_grow_at_most(6.5);
}

#[test]
fn disks_all_over_the_globe() {
    let draw: Draw = |_, count, [x, y, ..]| {
        Shape3::ball(360.0 * x, (2.0 * y - 1.0).asin().to_degrees(), 0.0, 1.35e7 / count.sqrt())
    };
    Case { name: "globe", space: Space::Globe, draw, ..IN_VOLUME }.assert_moves_grow_at_most(2.5);
}

/// Every chord between the two is far shorter than the gap.
#[test]
fn cities_that_are_out_of_reach_only_along_the_surface() {
    let draw: Draw =
        |id, _, [x, y, ..]| Shape3::ball(91.0 * (id % 2) as f64 + x / 4.0, 1.0 + y / 4.0, 0.0, 0.0);
    Case { name: "cities", space: Space::Globe, gap: 1e7, draw, ..IN_VOLUME }.assert_moves_grow_at_most(2.5);
}
