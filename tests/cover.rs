//! The cover's measures and queries against brute force, and on degenerate and refused input.

mod cover_support;

use std::f64::consts::{PI, TAU};

use cover_support::*;
use diskconn::{Cover, ErrorKind, Format, Options, Shape, Update};

const fn disk(x: f64, y: f64, r: f64) -> Shape {
    Shape::disk(x, y, r)
}

/// Scales the random tests up for a long run.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("DISKCONN_COVER_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

fn check_state(cover: &Cover, scene: &Scene, relative: f64) {
    cover.validate();
    assert_near(measures(cover), slow_measures(scene.values()), relative);
    let arcs = cover.boundary().unwrap();
    assert_near(enclosed(&arcs), measures(cover), 1e-11);
    for arc in arcs {
        assert_eq!(disk(arc.x, arc.y, arc.r), scene[&arc.id]);
        assert!((0.0..TAU).contains(&arc.start) && arc.sweep > 0.0 && arc.sweep <= TAU);
    }
    assert_eq!(cover.shapes().unwrap().into_iter().collect::<Scene>(), *scene);
    assert_eq!(cover.rings().unwrap().len(), cover.boundary().unwrap().len());
}

#[test]
fn generic_histories_match_brute_force() {
    for (draw, seed) in GENERIC.into_iter().flat_map(|draw| seeds(6).map(move |seed| (draw, seed))) {
        history(seed, draw, 60, |cover, scene, _| check_state(cover, scene, 1e-10));
    }
}

#[test]
fn degenerate_histories_match_brute_force_on_a_small_stack() {
    // The oracle loses half its digits at a near tangent.
    let run = || {
        for (draw, seed) in DEGENERATE.into_iter().flat_map(|draw| seeds(5).map(move |seed| (draw, seed))) {
            history(seed, draw, 40, |cover, scene, _| check_state(cover, scene, 1e-7));
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn probes_match_brute_force() {
    for (&draw, seed) in
        GENERIC.iter().chain(&DEGENERATE[..6]).flat_map(|draw| seeds(4).map(move |seed| (draw, seed)))
    {
        history(seed, draw, 30, |cover, scene, dice| {
            let probe = draw(dice);
            let (before, added) = (cover.area().unwrap(), cover.added_area(probe).unwrap());
            let with_probe = || scene.values().chain([&probe]);
            assert_near([before + added], [slow_measures(with_probe())[0]], 1e-7);
            assert_near([before + added], [cover_of(with_probe().copied()).area().unwrap()], 1e-11);

            let touching = cover.boundary_touching(probe).unwrap();
            for arc in cover.boundary().unwrap() {
                let gap = distance(&arc, probe.x, probe.y) - probe.r;
                assert!(gap.abs() < 1e-12 || touching.contains(&arc) == (gap < 0.0), "{arc:?} {probe:?}");
            }
            let gaps = scene.values().map(|d| (d.x - probe.x).hypot(d.y - probe.y) - d.r);
            let gap = gaps.fold(f64::INFINITY, f64::min);
            assert!(gap.abs() < 1e-12 || cover.covers(probe.x, probe.y).unwrap() == (gap < 0.0));
        });
    }
}

#[test]
fn probes_are_closed_and_exact() {
    let cover = cover_of([disk(-3.0, 0.0, 5.0), disk(3.0, 0.0, 5.0), disk(20.0, 0.0, 0.0)]);
    let count = |probe| cover.boundary_touching(probe).unwrap().len();
    // At a vertex, at a tangent outside, at one inside, and along a whole arc.
    for (x, y, r, arcs) in [(0.0, 2.0, 2.0f64, 2), (9.0, 8.0, 5.0, 1), (7.0, 0.0, 1.0, 1), (3.0, 0.0, 5.0, 2)]
    {
        assert_eq!([count(disk(x, y, r)), count(disk(x, y, r.next_down()))], [arcs, 0], "{x} {y} {r}");
    }
    assert_eq!(
        [count(disk(0.0, 4.0, 0.0)), count(disk(2.0, 0.0, 0.0)), count(disk(0.0, 0.0, 99.0))],
        [2, 0, 2]
    );
    assert!(cover.covers(6.0, 4.0).unwrap() && !cover.covers(6.0, 4f64.next_up()).unwrap());
    assert!(cover.covers(20.0, 0.0).unwrap() && !cover.covers(20.0, 1e-300).unwrap());
    assert_eq!(cover.added_area(disk(3.0, 0.0, 5.0)).unwrap(), 0.0);
}

#[test]
fn a_small_probe_on_a_huge_rim_keeps_its_digits() {
    // Half the probe, and the sliver between the rim and its tangent.
    let added = cover_of([disk(1e6, 0.0, 1e5)]).added_area(disk(1.1e6, 0.0, 1.0)).unwrap();
    assert_near([added], [PI / 2.0 + 1.0 / 3e5], 1e-9);
}

#[test]
fn a_near_tangent_keeps_its_digits() {
    // Each circle loses 2 acos(d / 2), and here d = 2 - 2^-52.
    let cover = cover_of([disk(0.0, 0.0, 1.0), disk(2f64.next_down(), 0.0, 1.0)]);
    assert_near(measures(&cover), [TAU, 2.0 * TAU - 4.0 * 2f64.powi(-26)], 1e-14);
}

#[test]
fn three_circles_through_a_point_leave_no_trace() {
    let cover = cover_of([disk(3.0, 4.0, 5.0), disk(-5.0, 0.0, 5.0), disk(3.0, -4.0, 5.0)]);
    assert_eq!(cover.boundary().unwrap().len(), 3);
    assert!(cover.rings().unwrap().iter().all(|arc| arc.ring == 0));
}

#[test]
fn measures_depend_only_on_the_disks() {
    let (mut dice, mut scene, cover) = (Dice::new(1), Scene::new(), cover_of([]));
    for round in 0..4000 {
        cover.apply(&batch(&mut dice, GENERIC[3], &mut scene, 60, 5)).unwrap();
        if round % 100 == 0 {
            cover.apply(&[Update::insert(99, disk(0.0, 0.0, dice.pick(&[1e7, 1e100])))]).unwrap();
            cover.apply(&[Update::remove(99)]).unwrap();
        }
    }
    assert_eq!(measures(&cover), measures(&cover_of(scene.values().copied())));
    assert_near(measures(&cover), slow_measures(scene.values()), 1e-12);
    for id in scene.keys() {
        cover.apply(&[Update::remove(*id)]).unwrap();
    }
    assert_eq!(measures(&cover).map(f64::to_bits), [0, 0]);
}

#[test]
fn a_large_disk_hides_many_and_gives_them_back() {
    let mut dice = Dice::new(2);
    let cover = cover_of((0..1500).map(|_| disk(dice.between(-16.0, 16.0), dice.between(-16.0, 16.0), 0.5)));
    let before = measures(&cover);
    for update in [Update::insert(5000, disk(0.0, 0.0, 12.0)), Update::replace(5000, disk(3.0, 1.0, 13.0))] {
        cover.apply(&[update]).unwrap();
        cover.validate();
    }
    cover.apply(&[Update::remove(5000)]).unwrap();
    cover.validate();
    assert_eq!(measures(&cover), before);
}

#[test]
fn memory_is_given_back() {
    let cover = cover_of((0..5000).map(|i| disk(f64::from(i), 0.0, 0.7)));
    let full = cover.memory_used().unwrap();
    (0..4990).for_each(|id| cover.apply(&[Update::remove(id)]).unwrap());
    cover.validate();
    assert!(cover.memory_used().unwrap() < full / 8);
    assert_eq!(cover.get([4999]).unwrap(), [disk(4999.0, 0.0, 0.7)]);
    assert_eq!((cover.len(), cover.contains(4990), cover.contains(0)), (Ok(10), Ok(true), Ok(false)));
}

#[test]
fn bad_input_is_refused_and_changes_nothing() {
    let cover = cover_of([disk(0.0, 0.0, 1.0)]);
    for (update, kind) in [
        (Update::insert(2, Shape::square(0.0, 0.0, 1.0)), ErrorKind::Unsupported),
        (Update::insert(2, disk(f64::NAN, 0.0, 1.0)), ErrorKind::InvalidShape),
        (Update::insert(2, disk(0.0, 0.0, 2e100)), ErrorKind::LimitExceeded),
        (Update::insert(0, disk(0.0, 0.0, 1.0)), ErrorKind::DuplicateId),
        (Update::remove(2), ErrorKind::UnknownId),
    ] {
        let error = cover.apply(&[Update::insert(1, disk(1.0, 0.0, 1.0)), update]).unwrap_err();
        assert_eq!((error.kind(), error.position()), (kind, Some(1)));
        assert_eq!((measures(&cover), cover.len()), ([PI, TAU], Ok(1)));
    }
    assert!(cover.added_area(Shape::square(0.0, 0.0, 1.0)).unwrap_err().to_string().contains("squares"));
    assert_eq!(cover.boundary_touching(disk(0.0, 0.0, -1.0)).unwrap_err().kind(), ErrorKind::InvalidShape);
    assert_eq!(cover.covers(0.0, f64::INFINITY).unwrap_err().kind(), ErrorKind::InvalidShape);
    assert_eq!(cover.get([0, 1]).unwrap_err().position(), Some(1));
    for tolerance in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(cover.to_text(Format::Wkt { tolerance }).unwrap_err().kind(), ErrorKind::InvalidArgument);
    }
    for (period_y, gap, word) in [(9.0, 0.0, "periods"), (0.0, 0.5, "gap")] {
        let mut options = Options::default();
        (options.period_y, options.gap) = (period_y, gap);
        let error = Cover::new(&options).unwrap_err();
        assert!(error.kind() == ErrorKind::Unsupported && error.to_string().contains(word));
    }
}

#[test]
fn histories_inside_a_ring_that_defeats_the_tree_match_brute_force() {
    const RING: u64 = 500;
    let near_the_middle = |d: &mut Dice| {
        let distance = d.pick(&[0.0, 2e-9, 1e-6, 1e-3, 0.15]);
        polar(d.between(0.0, 1.0), d.between(0.0, 1.0) * distance)
    };
    let newcomers: [Draw; 4] = [
        near_the_middle,
        |d| polar(d.between(0.0, 1.0), d.between(1.0 - 1e-5, 1.0)),
        |d| polar(d.between(0.0, 1.0), d.between(0.9, 1.2)),
        |d| Shape { r: d.pick(&[0.01, 0.5]), ..polar(d.whole(4) / 8.0, d.between(0.5, 1.0)) },
    ];
    for (draw, seed) in newcomers.into_iter().flat_map(|draw| seeds(1).map(move |seed| (draw, seed))) {
        let mut dice = Dice::new(seed);
        let mut scene: Scene =
            (0..RING).map(|i| (100 + i, polar(i as f64 / RING as f64, 1.0 + 1e-9))).collect();
        let cover = cover_of([]);
        cover.apply(&scene.iter().map(|(&id, &disk)| Update::insert(id, disk)).collect::<Vec<_>>()).unwrap();
        let search = || work_of(|| assert_eq!(cover.boundary_touching(polar(0.0, 0.0)).unwrap(), []));
        let (first, last) = (search(), (0..20).fold(0, |_, _| search()));
        assert!(last < first / 4, "envelopes have taken over");
        for round in 0..60 {
            cover.apply(&batch(&mut dice, draw, &mut scene, 7, 1)).unwrap();
            let probe = near_the_middle(&mut dice);
            let touching = cover.boundary_touching(probe).unwrap();
            for arc in cover.boundary().unwrap() {
                let gap = distance(&arc, probe.x, probe.y) - probe.r;
                assert!(gap.abs() < 1e-14 || touching.contains(&arc) == (gap < 0.0), "{arc:?} {probe:?}");
            }
            if round % 10 == 9 {
                cover.validate();
                let with_probe = slow_measures(scene.values().chain([&probe]))[0];
                assert_near([cover.area().unwrap() + cover.added_area(probe).unwrap()], [with_probe], 1e-9);
            }
        }
    }
}
