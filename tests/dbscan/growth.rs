//! Counted work and memory from n to 10 n points, at the shipped thresholds. A scan would take ten times as much.

use std::f64::consts::TAU;

use diskconn::testing::work;
use diskconn::{Role, Shape3, Space};

use crate::model::AnyDbscan;
use crate::scenes::Dice;
use crate::spaces::{Batch, Edit, SPACES, options_in};

const SIZES: [usize; 2] = [4_000, 40_000];
const MOST_GROWTH: f64 = 2.5;

fn point(x: f64, y: f64, z: f64) -> Shape3 {
    Shape3::ball(x, y, z, 0.0)
}

/// Points under the ids 0, 1, 2 and so on, with an eps of 1.
fn loaded(space: Space, min_samples: u32, points: impl Iterator<Item = Shape3>) -> AnyDbscan {
    let mut options = options_in(space);
    options.gap = 1.0;
    let dbscan = AnyDbscan::with(&options, min_samples).unwrap();
    dbscan.apply(&(0..).zip(points).map(|(id, point)| Edit::Insert(id, point)).collect()).unwrap();
    dbscan
}

/// The work for each of many edits, once as many have finished what the load left for later.
fn work_for_each(dbscan: &AnyDbscan, mut edit: impl FnMut(usize) -> Edit) -> f64 {
    const EDITS: usize = 400;
    let mut run = || {
        let before = work();
        for turn in 0..EDITS {
            dbscan.apply(&Batch::from_iter([edit(turn)])).unwrap();
            dbscan.cluster_count().unwrap();
        }
        (work() - before) as f64 / EDITS as f64
    };
    run();
    run()
}

fn assert_flat(name: &str, cost: impl Fn(usize) -> f64) {
    let [small, large] = SIZES.map(cost);
    println!("{name}: {small:.0}, then {large:.0}");
    assert!(large < MOST_GROWTH * small, "{name}: {small:.0}, then {large:.0}");
}

fn assert_moves_are_flat(
    name: &str,
    (space, min_samples): (Space, u32),
    draw: impl Fn(&mut Dice, usize) -> Shape3,
) {
    assert_flat(&format!("{name}, {space:?}, {min_samples}"), |len| {
        let dice = &mut Dice::new(1);
        let dbscan = loaded(space, min_samples, (0..len).map(|_| draw(dice, len)));
        work_for_each(&dbscan, |_| Edit::Replace(dice.below(len) as u64, draw(dice, len)))
    });
}

#[test]
fn a_move_among_even_points() {
    assert_moves_are_flat("even", (Space::Plane, 10), |dice, len| {
        let side = (len as f64 / 3.0).sqrt();
        point(dice.between(0.0, side), dice.between(0.0, side), 0.0)
    });
}

#[test]
fn a_move_among_points_that_all_touch() {
    for setting in SPACES.into_iter().flat_map(|space| [(space, 5), (space, 100)]) {
        let along = |dice: &mut Dice| dice.between(-0.25, 0.25);
        assert_moves_are_flat("within eps", setting, |dice, _| point(along(dice), along(dice), along(dice)));
        assert_moves_are_flat("copies", setting, |dice, _| point(dice.whole(1), 3.0, 0.0));
    }
}

/// A stray comes and goes at the centre of a crowded arc, which just misses it but for a few points.
#[test]
fn a_stray_that_a_crowd_just_misses() {
    const STRAY: u64 = 1 << 40;
    for (touching, role) in [(0, Role::Noise), (3, Role::Border), (4, Role::Core)] {
        assert_flat(&format!("besieged, with {touching} touching"), |len| {
            let dice = &mut Dice::new(1);
            let on_arc = |index| {
                let (angle, r) =
                    (dice.between(0.0, TAU / 8.0), if index < touching { 1.0 - 1e-12 } else { 1.0 + 1e-12 });
                point(r * angle.cos(), r * angle.sin(), 0.0)
            };
            let dbscan = loaded(Space::Plane, 5, (0..len).map(on_arc));
            let arrival = Edit::Insert(STRAY, point(0.0, 0.0, 0.0));
            let cost =
                work_for_each(&dbscan, |turn| if turn % 2 == 0 { arrival } else { Edit::Remove(STRAY) });
            dbscan.apply(&Batch::from_iter([arrival])).unwrap();
            assert_eq!(dbscan.roles([STRAY]).unwrap(), [role]);
            cost
        });
    }
}

#[test]
fn points_that_all_touch_load_in_linear_work_and_memory() {
    for space in SPACES {
        let [small, large] = SIZES.map(|len| {
            let (dice, before) = (&mut Dice::new(1), work());
            let points =
                (0..len).map(|_| [(); 3].map(|()| dice.between(-0.25, 0.25))).map(|[x, y, z]| point(x, y, z));
            let dbscan = loaded(space, 20, points);
            assert_eq!(dbscan.labels((0..len).map(|id| id as u64)).unwrap(), vec![0; len]);
            [work() - before, dbscan.memory_used().unwrap() as u64].map(|total| total as f64 / len as f64)
        });
        println!("{space:?}, work and bytes a point: {small:.0?}, then {large:.0?}");
        assert!(large[0] < MOST_GROWTH * small[0] && large[1] < 200.0);
    }
}

#[test]
fn memory_comes_back_when_points_leave() {
    let field = |len: u64| (0..len).map(|id| point((id % 200) as f64 * 0.7, (id / 200) as f64 * 0.7, 0.0));
    let dbscan = loaded(Space::Plane, 5, field(20_000));
    (1_000..20_000).for_each(|id| dbscan.apply(&Batch::from_iter([Edit::Remove(id)])).unwrap());
    dbscan.validate().unwrap();
    assert!(dbscan.memory_used().unwrap() < 4 * loaded(Space::Plane, 5, field(1_000)).memory_used().unwrap());
}
