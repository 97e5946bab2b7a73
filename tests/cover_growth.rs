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
