//! Frames that a neighbour list serves, against the oracle.

use diskconn::testing::{Kernel, Tuning, limit_kernels, tune, work};
use diskconn::{Options, Shape3, Space};

use crate::checks::{self, Watcher};
use crate::films::Rows;
use crate::gas::Gas;
use crate::oracle::{Scene, Truth, touch};
use crate::scenes::{Dice, seeds};
use crate::spaces::{AnyIndex, Batch, Edit, moved};

/// Returns the labels by id.
fn put(index: &AnyIndex, rows: &Rows) -> Vec<u32> {
    let mut labels = vec![0; rows.ids.len()];
    index.put_frame(&rows.frame(), Some(&mut labels)).unwrap();
    assert!(labels == index.labels(rows.ids.iter().copied()).unwrap());
    index.labels(std::collections::BTreeSet::from_iter(rows.ids.iter().copied())).unwrap()
}

/// Returns how many of its frames a list served.
fn follow(space: Space, seed: u64, frames: usize) -> usize {
    let mut gas = Gas::new(space, 400, seed);
    (gas.options.track_components, gas.options.threads) = (seed % 4 == 3, gas.dice.pick(&[1, 3]));
    let (index, mut watcher, mut listed) = (AnyIndex::new(&gas.options).unwrap(), Watcher::default(), 0);
    for step in 0..frames {
        gas.calm();
        if step % 16 == 15 {
            gas.disturb();
        }
        let labels = put(&index, &gas.next_frame());
        let truth = Truth::of(&gas.scene, &gas.options);
        assert!(labels == truth.labels, "step {step}");
        listed += usize::from(index.has_neighbour_list().unwrap());
        if gas.options.track_components {
            // Asking a copy for the ids leaves the index its list.
            watcher.after_batch(&index.try_clone().unwrap());
            index.poll_events().unwrap();
        }
        if step % 8 == 6 {
            checks::partition(&index, &truth);
            let [a, b] = [(); 2].map(|()| gas.dice.pick(&truth.ids));
            assert_eq!(index.connected(a, b).unwrap(), truth.label(a) == truth.label(b));
        }
    }
    listed
}

#[test]
fn frames_of_small_motion_match_the_oracle() {
    const RUNS: u64 = 12;
    const FRAMES: usize = 48;
    tune(&Tuning::SMALL);
    for (seed, space) in seeds().flat_map(|seed| [(seed, Space::Plane), (seed, Space::Volume)]) {
        let listed = (RUNS * seed..RUNS * (seed + 1)).map(|seed| {
            println!("seed {seed}, {space:?}");
            limit_kernels(Kernel::ALL[seed as usize % 3]);
            follow(space, seed, FRAMES)
        });
        assert!(listed.sum::<usize>() > RUNS as usize * FRAMES / 3);
    }
}

/// Puts frames until the index has a list.
fn settle(index: &AnyIndex, gas: &mut Gas) {
    assert!((0..100).any(|_| {
        put(index, &gas.next_frame());
        index.has_neighbour_list().unwrap()
    }));
}

#[test]
fn every_query_and_edit_works_after_a_list() {
    for (space, seed) in [(Space::Plane, 1), (Space::Plane, 2), (Space::Volume, 3)] {
        let mut gas = Gas::new(space, 400, seed);
        let index = AnyIndex::new(&gas.options).unwrap();
        for call in 0..6 {
            settle(&index, &mut gas);
            let (id, shape) = gas.scene.iter().nth(call).map(|(&id, &shape)| (id, shape)).unwrap();
            let truth = Truth::of(&gas.scene, &gas.options);
            match call {
                0 => {
                    let mut hits = index.touching(&shape).unwrap();
                    hits.sort_unstable();
                    let touches = |id: &&u64| touch(&gas.scene[id], &shape, &gas.options);
                    assert!(hits.iter().eq(truth.ids.iter().filter(touches)));
                }
                1 => checks::components(&index, &truth),
                2 => {
                    checks::component_of(&index, &truth, (&gas.scene, &mut gas.dice), [id, 99], &gas.options)
                }
                3 => {
                    gas.scene.remove(&id);
                    index.apply(&Batch::from_iter([Edit::Remove(id)])).unwrap();
                }
                4 => index.apply(&Batch::default()).unwrap(),
                _ => {
                    let mut spoilt = Rows::of(space, gas.scene.clone().into_iter());
                    spoilt.centres[200][0] = f64::NAN;
                    index.put_frame(&spoilt.frame(), None).unwrap_err();
                }
            }
            checks::partition(&index, &Truth::of(&gas.scene, &gas.options));
        }
    }
}

/// Among shapes that hardly move, two close in or draw apart. They share the distance between them in every ratio, so
/// that either may be the first to have moved far.
#[test]
fn two_shapes_that_cross_the_skin_are_seen_to() {
    let (dice, mut options) = (&mut Dice::new(1), Options::default());
    options.gap = 1.0;
    let mut changes_under_a_list = 0;
    for _ in 0..400 {
        let (index, start, share) =
            (AnyIndex::new(&options).unwrap(), dice.between(0.8, 1.2), dice.between(0.0, 1.0));
        let speed = (1.0 - start).signum() * dice.between(0.002, 0.02);
        let mut scene =
            Scene::from_iter((0..40).map(|id| (id, Shape3::ball(0.0, 3.0 * id as f64, 0.0, 0.0))));
        scene.insert(40, Shape3::ball(start, 0.0, 0.0, 0.0));
        for _ in 0..120 {
            for (id, shape) in &mut scene {
                let step = match id {
                    0 => -speed * share,
                    40 => speed * (1.0 - share),
                    _ => 1e-6,
                };
                *shape = moved(Space::Plane, *shape, |axis| if axis == 0 { step } else { 0.0 });
            }
            let before = index.component_count().unwrap();
            let labels = put(&index, &Rows::of(Space::Plane, scene.clone().into_iter()));
            assert_eq!(labels[0] == labels[40], touch(&scene[&0], &scene[&40], &options));
            let has_changed = index.component_count().unwrap() != before;
            changes_under_a_list += usize::from(has_changed && index.has_neighbour_list().unwrap());
        }
    }
    assert!(changes_under_a_list > 200);
}

/// Two points on a line stand a reach apart, or one double more or less.
#[test]
fn listed_pairs_are_decided_exactly() {
    for (gap, r) in [(0.7, 0.0), (0.0, 0.35), (0.1, 0.3)] {
        let (dice, mut options) = (&mut Dice::new(1), Options::default());
        options.gap = gap;
        let index = AnyIndex::new(&options).unwrap();
        for step in 0..12 {
            let mut pair = |row: u64| {
                let (x, y) = (row as f64 + dice.between(0.0, 1e-3), 3.0 * row as f64);
                let far = x + (2.0 * r + gap);
                [(2 * row, x), (2 * row + 1, dice.pick(&[far.next_down(), far, far.next_up()]))]
                    .map(|(id, x)| (id, Shape3::ball(x, y, 0.0, r)))
            };
            let scene = Scene::from_iter((0..100).flat_map(&mut pair));
            let labels = put(&index, &Rows::of(Space::Plane, scene.clone().into_iter()));
            assert!(labels == Truth::of(&scene, &options).labels);
            assert_eq!(index.has_neighbour_list(), Ok(step > 0));
        }
    }
}

/// Making a list is wasted if the next frame, or a query, ends it.
#[test]
fn lists_that_do_not_last_are_seldom_made() {
    let mut gas = Gas::new(Space::Plane, 400, 1);
    let [jumpy, probed] = [(); 2].map(|()| AnyIndex::new(&gas.options).unwrap());
    let mut lists = [0; 2];
    for step in 0..200 {
        let mut rows = gas.next_frame();
        put(&probed, &rows);
        rows.centres[0] = rows.centres[1 + step / 2];
        put(&jumpy, &rows);
        lists[0] += usize::from(jumpy.has_neighbour_list().unwrap());
        lists[1] += usize::from(probed.has_neighbour_list().unwrap());
        probed.any_touching(&gas.scene[&0]).unwrap();
    }
    assert!((1..8).contains(&lists[0]) && lists[1] == 0, "{lists:?}");
}

#[test]
fn a_listed_frame_is_less_work_than_the_first() {
    let mut gas = Gas::new(Space::Plane, 20_000, 1);
    let index = AnyIndex::new(&gas.options).unwrap();
    let spent = [(); 3].map(|()| {
        let (rows, before) = (gas.next_frame(), work());
        index.put_frame(&rows.frame(), None).unwrap();
        work() - before
    });
    assert!(4 * spent[2] < spent[0], "{spent:?}");
}
