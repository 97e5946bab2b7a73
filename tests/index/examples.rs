//! Scenes whose answers are known by construction, and promises that a single index cannot show.

use diskconn::{ErrorKind, EventKind, Index, Options, Shape, Side, Update};

use crate::scenes::{Dice, History, PLANAR};
use crate::spaces::flat;

fn index_of(configure: impl FnOnce(&mut Options), shapes: impl IntoIterator<Item = Shape>) -> Index {
    let mut options = Options::default();
    configure(&mut options);
    let index = Index::new(&options).unwrap();
    index.put((0..).zip(shapes).collect::<Vec<_>>()).unwrap();
    index
}

#[test]
fn a_hub_that_leaves_or_moves_away_splits_three_ways() {
    for update in [Update::remove(0), Update::replace(0, Shape::disk(500.0, 500.0, 1.0))] {
        let arm = |dx: f64, dy: f64, len: i32| {
            (1..=len).map(move |i| Shape::disk(2.0 * dx * f64::from(i), 2.0 * dy * f64::from(i), 1.0))
        };
        let shapes = [Shape::disk(0.0, 0.0, 1.0)]
            .into_iter()
            .chain(arm(1.0, 0.0, 4))
            .chain(arm(-1.0, 0.0, 3))
            .chain(arm(0.0, 1.0, 2));
        let index = index_of(|options| options.track_components = true, shapes);
        let whole = index.poll_events().unwrap()[0].target;
        index.apply(&[update]).unwrap();
        let events = index.poll_events().unwrap();
        assert_eq!(index.component_of(1).unwrap(), whole);
        for member in [5, 8].into_iter().chain(index.contains(0).unwrap().then_some(0)) {
            let part = index.component_of(member).unwrap();
            assert!(
                events
                    .iter()
                    .any(|event| (event.kind, event.source, event.target) == (EventKind::Split, whole, part))
            );
        }
        assert_eq!(events.len(), 2 * (index.component_count().unwrap() - 1));
    }
}

#[test]
fn a_component_across_the_seam_has_its_centre_there() {
    let shapes = [7.0, 8.0, 9.0, 0.0, 1.0, 2.0, 3.0].map(|x| Shape::disk(x, 5.0, 0.5));
    let index = index_of(|options| (options.period_x, options.period_y) = (10.0, 10.0), shapes);
    let extent = index.extent(0).unwrap();
    assert_eq!((extent.centre, extent.min, extent.max), ([0.0, 5.0], [-3.5, 4.5], [3.5, 5.5]));
    assert!((extent.gyration - 2.0).abs() < 1e-15);
    assert_eq!(index.wraps(0).unwrap(), [false, false]);
}

#[test]
fn touching_both_walls_is_not_spanning() {
    let index = index_of(|_| {}, [1.0, 3.0, 5.0, 7.0, 9.0].map(|x| Shape::disk(x, 0.0, 1.0)));
    let (left, right) = (Side::WallX(0.0), Side::WallX(10.0));
    assert_eq!(index.spanning(left, right).unwrap(), Some(0));
    index.apply(&[Update::remove(2)]).unwrap();
    assert_eq!(index.spanning(left, right).unwrap(), None);
    assert_eq!(
        (index.spanning(left, left).unwrap(), index.spanning(right, right).unwrap()),
        (Some(0), Some(4))
    );
}

#[test]
fn samples_are_uniform_over_tiles_and_crowds() {
    let mut dice = Dice::new(3);
    let mut shapes: Vec<_> =
        (0..900).map(|_| Shape::disk(dice.between(0.0, 0.4), dice.between(0.0, 0.4), 0.5)).collect();
    shapes.extend((0..600).map(|_| Shape::square(dice.between(-2.0, 2.0), dice.between(-2.0, 2.0), 0.01)));
    let index = index_of(|_| {}, shapes);
    // The first is found by blind draws, and the second mostly by counting.
    for probe in [Shape::disk(1.0, 0.2, 0.4), Shape::disk(0.97, 0.2, 0.08)] {
        let hits = index.touching(&probe).unwrap();
        let mut counts = vec![0.0f64; hits.len()];
        for seed in 0..20 * hits.len() as u64 {
            let id = index.sample_touching(&probe, seed).unwrap().unwrap();
            counts[hits.iter().position(|&hit| hit == id).unwrap()] += 1.0;
        }
        let (chi_squared, freedom) =
            (counts.iter().map(|count| (count - 20.0).powi(2) / 20.0).sum::<f64>(), hits.len() as f64);
        assert!(
            freedom > 5.0 && chi_squared < freedom + 5.0 * (2.0 * freedom).sqrt(),
            "{chi_squared} on {freedom}"
        );
    }
}

#[test]
fn threads_change_no_result() {
    for (style, seed) in PLANAR.iter().zip(0..) {
        let results = [1, 2, 5].map(|threads| {
            let mut history = History::new(*style, seed);
            let index =
                index_of(|options| options.threads = threads, (0..style.size).map(|_| flat(history.shape())));
            let moves: Vec<_> =
                (0..style.size as u64).map(|id| Update::replace(id, flat(history.shape()))).collect();
            index.apply(&moves).unwrap();
            index.validate().unwrap();
            let (largest, probe) = (index.largest().unwrap().unwrap(), flat(history.shape()));
            let members = index.members(largest.member).unwrap();
            let path = index.path(members[0], members[members.len() - 1]).unwrap();
            (
                index.components().unwrap(),
                members,
                path,
                index.touching(&probe).unwrap(),
                index.sample_touching(&probe, 1).unwrap(),
            )
        });
        assert!(results[0] == results[1] && results[0] == results[2], "{style}");
    }
}

/// The same batches go one way through a small index, and the other through one padded with far shapes.
#[test]
fn events_are_the_same_in_bulk_and_by_edits() {
    let mut dice = Dice::new(4);
    let mut draw = move || Shape::disk(dice.between(0.0, 14.0), dice.between(0.0, 14.0), 0.5);
    let scene: Vec<_> = (0..280).map(|_| draw()).collect();
    let padding = (0..4000).map(|i| Shape::disk(100.0 + f64::from(i), 0.0, 0.5));
    let track = |options: &mut Options| options.track_components = true;
    let (small, padded) = (
        index_of(track, scene.iter().copied().chain(padding.clone().take(1))),
        index_of(track, scene.into_iter().chain(padding)),
    );
    for round in 0..100 {
        let batch: Vec<_> = (0..40).map(|i| Update::replace((round * 53 + i * 7) % 280, draw())).collect();
        let [a, b] =
            [&small, &padded].map(|index| index.apply(&batch).and_then(|()| index.poll_events()).unwrap());
        assert!(!a.is_empty() && a == b);
    }
}

#[test]
fn a_fault_anywhere_in_a_full_step_changes_nothing() {
    let shapes = || (0..600).map(|i| Shape::disk(f64::from(i), 0.0, 0.5));
    for threads in [1, 3] {
        let index = index_of(|options| options.threads = threads, shapes());
        for position in [0, 1, 63, 64, 333, 599] {
            let mut moved: Vec<_> =
                (0..).zip(shapes()).map(|(id, shape)| (id, Shape { r: 0.25, ..shape })).collect();
            moved[position].1.y = f64::NAN;
            let updates: Vec<_> = moved.iter().map(|&(id, shape)| Update::replace(id, shape)).collect();
            for error in [index.apply(&updates).unwrap_err(), index.put(moved).unwrap_err()] {
                assert_eq!(
                    (error.kind(), error.position(), error.id()),
                    (ErrorKind::InvalidShape, Some(position), Some(position as u64))
                );
            }
            assert_eq!(index.get((0..600u32).map(u64::from)).unwrap(), shapes().collect::<Vec<_>>());
            assert_eq!(index.component_count().unwrap(), 1);
        }
        // In order but for two, which is no fault.
        let mut swapped: Vec<_> =
            (0..).zip(shapes()).map(|(id, shape)| (id, Shape { r: 0.25, ..shape })).collect();
        swapped.swap(200, 400);
        index.put(swapped).unwrap();
        assert_eq!(index.component_count().unwrap(), 600);
    }
}
