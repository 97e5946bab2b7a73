//! The cover and arc search when memory runs out, at each allocation in turn.

#[path = "safety/allocator.rs"]
#[allow(dead_code)] // Its counters serve the safety tests.
mod allocator;
mod cover_support;

use std::fmt::Debug;

use allocator::{Fault, with_fault};
use cover_support::*;
use diskconn::{ArcSet, ArcUpdate, CircularArc, Cover, ErrorKind, Format, Options, Result, Shape, Update};

/// The call's result, or `None` if it ran out of memory.
fn allowing<T>(allocations: usize, call: impl FnOnce() -> Result<T>) -> Option<T> {
    let (result, _) = with_fault(Fault { after: allocations, lasting: true }, call);
    result.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::OutOfMemory)).ok()
}

/// Fails each batch at each of its allocations, on a replay of the history before it. The structure must
/// look as it did, down to the order of its arcs, and a retry must have the batch's undisturbed effect.
/// Returns the number of failures.
fn fail_each<S, B, V: PartialEq + Debug>(
    make: impl Fn() -> S,
    apply: impl Fn(&S, &B) -> Result<()>,
    look: impl Fn(&S) -> (V, Vec<CircularArc>),
    batches: &[B],
) -> u64 {
    let replay = |count: usize| {
        let subject = make();
        batches[..count].iter().for_each(|batch| apply(&subject, batch).unwrap());
        subject
    };
    let mut failures = 0;
    for (done, batch) in batches.iter().enumerate() {
        let (before, after) = (look(&replay(done)), look(&replay(done + 1)));
        for allocations in 0.. {
            let subject = replay(done);
            if allowing(allocations, || apply(&subject, batch)).is_some() {
                assert_eq!(look(&subject), after);
                break;
            }
            assert_eq!(look(&subject), before);
            apply(&subject, batch).unwrap();
            assert_eq!(look(&subject).0, after.0);
            failures += 1;
        }
    }
    println!("{failures} allocation failures");
    failures
}

#[test]
fn a_failed_batch_leaves_the_cover_as_it_was() {
    let look = |cover: &Cover| {
        cover.validate();
        let answers = allowing(0, || Ok((cover.area()?, cover.perimeter()?))).unwrap();
        ((answers, cover.shapes().unwrap().into_iter().collect::<Scene>()), cover.boundary().unwrap())
    };
    for (seed, draw) in [GENERIC[0], GENERIC[2], DEGENERATE[0]].into_iter().enumerate() {
        let (mut dice, mut scene) = (Dice::new(seed as u64), Scene::new());
        let mut batches = [3, 12, 15, 15, 90, 15, 1, 60, 14]
            .map(|len| batch(&mut dice, draw, &mut scene, 60, len))
            .to_vec();
        batches.push(vec![Update::insert(99, Shape::disk(0.0, 0.0, 30.0))]);
        batches.push(vec![Update::replace(99, Shape::disk(29.0, 0.0, 30.0))]);
        batches.push(scene.keys().map(|&id| Update::remove(id)).collect());
        assert!(fail_each(|| cover_of([]), |cover, batch| cover.apply(batch), look, &batches) > 100);
    }
}

#[test]
fn a_batch_succeeds_even_if_memory_cannot_be_given_back() {
    let removals: Vec<_> = (5..700).map(Update::remove).collect();
    let mut sizes = Vec::new();
    for allocations in 0..60 {
        let cover = cover_of((0..700).map(|i| Shape::disk(f64::from(i), 0.0, 0.7)));
        if allowing(allocations, || cover.apply(&removals)).is_some() {
            cover.validate();
            assert_eq!(cover.len(), Ok(5));
            sizes.push(cover.memory_used().unwrap());
        }
    }
    assert!(sizes.first() > sizes.last());
}

#[test]
fn a_query_that_runs_out_of_memory_says_so() {
    fn check<T: PartialEq + Debug>(query: impl Fn() -> Result<T>) {
        assert!(allowing(0, &query).is_none());
        assert_eq!((1..).find_map(|allocations| allowing(allocations, &query)), query().ok());
    }

    let mut dice = Dice::new(4);
    let (cover, probe) = (cover_of((0..70).map(|_| GENERIC[0](&mut dice))), Shape::disk(0.0, 0.0, 2.0));
    check(|| cover.covers(0.0, 0.0));
    check(|| cover.added_area(probe));
    check(|| cover.boundary());
    check(|| cover.boundary_touching(probe));
    check(|| cover.rings());
    check(|| cover.shapes());
    check(|| cover.get(0..70));
    for format in
        [Format::WktCurves, Format::Wkt { tolerance: 0.1 }, Format::GeoJson { tolerance: 0.1 }, Format::Svg]
    {
        check(|| cover.to_text(format));
    }
    let set = ArcSet::new(&Options::default()).unwrap();
    set.apply(&[ArcUpdate::insert(cover.boundary_touching(probe).unwrap()[0])]).unwrap();
    check(|| set.touching(probe));
    check(|| set.arcs());
}

#[test]
fn a_failed_batch_leaves_the_arc_set_as_it_was() {
    let arc = |id: u64, x: f64| CircularArc { id, x, y: (id % 9) as f64, r: 1.0, start: 0.0, sweep: 2.0 };
    let batches = [
        (0..20).map(|id| ArcUpdate::insert(arc(id, 0.0))).collect::<Vec<_>>(),
        (0..15).flat_map(|id| [ArcUpdate::insert(arc(id + 20, 1.0)), ArcUpdate::remove(id)]).collect(),
        (15..35)
            .flat_map(|id| [ArcUpdate::replace(arc(id, 2.0)), ArcUpdate::insert(arc(id + 20, 3.0))])
            .collect(),
        (15..55).map(ArcUpdate::remove).collect(),
    ];
    let look = |set: &ArcSet| {
        set.validate();
        ((0..55).map(|id| set.get([id]).ok()).collect::<Vec<_>>(), set.arcs().unwrap())
    };
    let make = || ArcSet::new(&Options::default()).unwrap();
    assert!(fail_each(make, |set, batch| set.apply(batch), look, &batches) > 15);
}

#[test]
fn a_cover_at_its_limit_still_answers() {
    for limit in [20_000, 70_000, 150_000] {
        let mut options = Options::default();
        options.memory_limit = limit;
        let (cover, mut dice) = (Cover::new(&options).unwrap(), Dice::new(limit));
        let mut draw = || Shape::disk(dice.between(0.0, 12.0), dice.between(0.0, 12.0), 0.5);
        let error = (0..).find_map(|id| cover.apply(&[Update::insert(id, draw())]).err()).unwrap();
        assert!(error.kind() == ErrorKind::OutOfMemory && error.to_string().contains("memory_limit"));
        assert!(cover.memory_used().unwrap() <= limit as usize + size_of::<Cover>());
        cover.validate();
        assert!(!cover.rings().unwrap().is_empty());
    }
}

fn ring() -> impl Iterator<Item = Shape> {
    (0..400).map(|i| polar(f64::from(i) / 400.0, 1.0 + 1e-9))
}

#[test]
fn envelopes_that_cannot_get_memory_spoil_no_answer() {
    let (middle, aside) = (polar(0.0, 0.0), polar(0.3, 2e-9));
    let ask = |cover: &Cover| (cover.boundary_touching(aside).unwrap().len(), cover.area().unwrap());
    let expected = ask(&cover_of(ring()));
    for allocations in (0..80).step_by(4) {
        let cover = cover_of(ring());
        for _ in 0..20 {
            allowing(allocations, || cover.boundary_touching(middle));
        }
        assert_eq!(ask(&cover), expected);
        (0..20).for_each(|_| drop(cover.boundary_touching(middle)));
        if allowing(allocations, || cover.apply(&[Update::insert(400, aside)])).is_some() {
            cover.apply(&[Update::remove(400)]).unwrap();
        }
        assert_eq!(ask(&cover), expected);
    }
}

#[test]
fn envelopes_make_room_for_disks() {
    let capacity = |probes: usize| {
        let mut options = Options::default();
        options.memory_limit = 1 << 20;
        let cover = Cover::new(&options).unwrap();
        ring().zip(0..).for_each(|(disk, id)| cover.apply(&[Update::insert(id, disk)]).unwrap());
        let before = cover.memory_used().unwrap();
        (0..probes).for_each(|_| drop(cover.boundary_touching(polar(0.0, 0.0))));
        assert_eq!(cover.memory_used().unwrap() > before, probes > 0);
        // Points add no arcs, so the envelopes are not dropped for their age.
        (400..).find(|&id| cover.apply(&[Update::insert(id, Shape::disk(id as f64, 0.0, 0.0))]).is_err());
        let full = cover.len().unwrap();
        (full, work_of(|| drop(cover.boundary_touching(polar(0.0, 0.0)))) > 400)
    };
    let ((plain, _), (probed, is_scanned)) = (capacity(0), capacity(20));
    assert!(is_scanned && 10 * probed >= 9 * plain, "{probed} disks fit, and {plain} without envelopes");
}
