//! How the cover's work grows, counted in elementary steps.

mod cover_support;

use std::f64::consts::{PI, TAU};

use cover_support::*;
use diskconn::{Cover, Shape, Update};

fn apply(cover: &Cover, update: Update) {
    cover.apply(&[update]).unwrap();
}

/// The mean work of building, and of one insertion, move and removal, among `count` disks.
fn costs(count: u64, draw: impl Fn(&mut Dice, u64) -> Shape) -> [u64; 4] {
    const EDITS: u64 = 200;
    let mut dice = Dice::new(count);
    let mut cover = cover_of([]);
    let build = work_of(|| cover = cover_of((0..count).map(|i| draw(&mut dice, i))));
    let mut mean = |update: &dyn Fn(u64, Shape) -> Update| {
        work_of(|| (0..EDITS).for_each(|i| apply(&cover, update(i, draw(&mut dice, count + i))))) / EDITS
    };
    let insert = mean(&|i, disk| Update::insert(count + i, disk));
    [build / count, insert, mean(&Update::replace), mean(&|i, _| Update::remove(EDITS + i))]
}

#[track_caller]
fn assert_flat(draw: impl Fn(&mut Dice, u64) -> Shape) {
    let (few, many) = (costs(2000, &draw), costs(32_000, &draw));
    let flat = few.iter().zip(many).all(|(&few, many)| many <= 2 * few && many < 2000);
    assert!(flat, "16 times the disks took the work from {few:?} to {many:?}");
}

#[test]
fn a_deep_pile_costs_no_more_than_a_shallow_one() {
    assert_flat(|d, _| Shape::disk(d.between(0.0, 8.0), d.between(0.0, 8.0), 0.5));
    assert_flat(|d, _| Shape::disk(d.between(0.0, 0.01), d.between(0.0, 0.01), 0.5));
    assert_flat(|d, _| Shape::disk(d.between(0.0, 8.0), d.between(0.0, 8.0), d.between(-12.0, 1.0).exp2()));
}

#[test]
fn copies_and_nested_disks_cost_little() {
    assert_flat(|_, _| Shape::disk(1.0, 2.0, 3.0));
    assert_flat(|d, _| Shape::disk(d.pick(&[0.0, 0.7]), d.pick(&[0.0, 0.6]), 0.5));
    assert_flat(|_, i| Shape::disk(1.0, 2.0, 1e6 - i as f64));
}

#[test]
fn a_stray_disk_costs_neither_work_nor_memory() {
    let draw = |d: &mut Dice, i| match i {
        1000 => Shape::disk(1e100, -1e100, 1e99),
        _ => Shape::disk(i as f64 + d.between(0.0, 1.0), d.between(0.0, 1.0), 0.5),
    };
    assert_flat(draw);
    let mut dice = Dice::new(0);
    assert!(cover_of((0..2000).map(|i| draw(&mut dice, i))).memory_used().unwrap() < 2000 * 1000);
}

#[test]
fn the_copy_that_shows_can_be_removed_again_and_again() {
    let cover = cover_of((0..20_000).map(|_| Shape::disk(0.0, 0.0, 1.0)));
    for _ in 0..1000 {
        let id = cover.boundary().unwrap()[0].id;
        assert!(work_of(|| apply(&cover, Update::remove(id))) < 100);
        assert_eq!(measures(&cover), [PI, TAU]);
    }
}

#[test]
fn a_large_disk_pays_for_what_changes_and_not_for_what_it_overlaps() {
    let mut dice = Dice::new(3);
    let cover =
        cover_of((0..50_000).map(|_| Shape::disk(dice.between(0.0, 8.0), dice.between(0.0, 8.0), 0.5)));
    let before = measures(&cover);
    assert!(work_of(|| apply(&cover, Update::insert(50_000, Shape::disk(4.0, 4.0, 2.0)))) < 500);
    assert!(work_of(|| apply(&cover, Update::remove(50_000))) < 15_000);
    assert_eq!(measures(&cover), before);

    apply(&cover, Update::insert(50_000, Shape::disk(4.0, 4.0, 99.0)));
    assert!(work_of(|| apply(&cover, Update::replace(50_000, Shape::disk(5.0, 4.0, 99.0)))) < 500);
}

#[test]
fn a_disk_on_a_long_rim_pays_for_its_own_stretch() {
    let bead = |i: u32| {
        let angle = f64::from(i) / 10_000.0 * TAU;
        Shape::disk(5000.0 * angle.cos(), 5000.0 * angle.sin(), 1.0)
    };
    let cover = cover_of((0..10_000).map(bead).chain([Shape::disk(0.0, 0.0, 5000.0)]));
    assert_eq!(cover.boundary().unwrap().len(), 20_000);
    assert!(work_of(|| apply(&cover, Update::remove(77))) < 1000);
    assert!(work_of(|| apply(&cover, Update::insert(77, bead(77)))) < 1000);
    assert!(work_of(|| apply(&cover, Update::remove(10_000))) < 20_000 * 500);
}

/// Ten times the disks may cost 2.5 times as much: a disk's share of the load, both probe queries, and the
/// probe's insertion. `draw` is given a disk's place in the scene, from 0 to 1. Returns the work of removing
/// the probe again.
#[track_caller]
fn assert_gentle(draw: impl Fn(&mut Dice, f64) -> Shape, probe: impl Fn(&mut Dice) -> Shape) -> [u64; 2] {
    let [few, many] = [1000, 10_000].map(|count| {
        let (mut dice, mut cover, rounds) = (Dice::new(count), cover_of([]), count / 20);
        let mut totals = [0; 5];
        let disks = (0..count).map(|i| draw(&mut dice, i as f64 / count as f64));
        totals[0] = work_of(|| cover = cover_of(disks)) / 20;
        for _ in 0..rounds {
            totals[1] += work_of(|| drop(cover.boundary_touching(probe(&mut dice))));
            totals[2] += work_of(|| assert!(cover.added_area(probe(&mut dice)).is_ok()));
            totals[3] += work_of(|| apply(&cover, Update::insert(count, probe(&mut dice))));
            totals[4] += work_of(|| apply(&cover, Update::remove(count)));
        }
        totals.map(|total| total / rounds)
    });
    let is_gentle = few[..4].iter().zip(many).all(|(&few, many)| 2 * many <= 5 * few);
    assert!(is_gentle, "10 times the disks took the work from {few:?} to {many:?}");
    [few[4], many[4]]
}

#[test]
fn a_probe_that_just_misses_a_ring_costs_little() {
    let ring = |_: &mut Dice, turn| polar(turn, 1.0 + 1e-9);
    let rough_ring = |d: &mut Dice, turn| polar(turn, 1.0 + d.between(1e-9, 1e-7));
    let far = |disk: Shape| Shape::disk(disk.x * 0.3 + 6452.0, disk.y * 0.3 - 1872.0, 0.15);
    let wandering = |d: &mut Dice| polar(d.between(0.0, 1.0), 9e-10);
    for [few, many] in [
        assert_gentle(ring, |_| polar(0.0, 0.0)),
        assert_gentle(rough_ring, wandering),
        assert_gentle(|d, turn| far(ring(d, 0.1 + turn / 3.0)), |d| far(wandering(d))),
        assert_gentle(ring, |d| polar(d.between(0.0, 1.0), 2.0 + 2e-9)),
    ] {
        assert!(2 * many <= 5 * few, "the probe's removal went from {few} to {many}");
    }
}

#[test]
fn a_few_disks_of_other_radii_do_not_spoil_that() {
    let draw = |d: &mut Dice, turn: f64| match (turn * 10.0).fract() {
        0.0 => Shape { r: 0.01, ..polar(turn, d.between(0.52, 0.6)) },
        _ => polar(turn / 10.0, 1.0 + 1e-9),
    };
    assert_gentle(draw, |_| polar(0.0, 0.0));
}

#[test]
fn a_probe_that_is_buried_beside_many_holes_costs_little() {
    // Three disks cover the probe. Half of the ring overlaps it, and the other half misses it.
    let draw = |d: &mut Dice, turn: f64| match (turn * 4.0).fract() {
        0.0 => polar(turn, 4e-11),
        _ => polar(turn, 1.0 + d.pick(&[-1e-11, 1e-10])),
    };
    assert_gentle(draw, |_| polar(0.0, 0.0));
}

#[test]
fn a_dense_row_costs_little_from_either_side() {
    let row = |_: &mut Dice, place: f64| Shape::disk(place, place, 0.5);
    let beside = |place: f64| Shape::disk(place + 0.70710679, place - 0.70710679, 0.5);
    assert_gentle(row, |d| beside(d.between(0.0, 1.0)));
    for radius in [1.0, 0.01, 0.5 + 1e-6, 0.5 + 1e-9] {
        assert_gentle(|_, turn| polar(turn, radius), |d| polar(d.between(0.0, 1.0), radius));
    }
}

#[test]
fn ordinary_queries_raise_no_envelopes() {
    for side in [0.01, 8.0, 120.0] {
        let mut dice = Dice::new(0);
        let mut draw = || Shape::disk(dice.between(0.0, side), dice.between(0.0, side), 0.5);
        let cover = cover_of((0..20_000).map(|_| draw()));
        let before = cover.memory_used();
        (0..5000).for_each(|_| drop(cover.boundary_touching(draw())));
        assert_eq!(cover.memory_used(), before);
    }
}
