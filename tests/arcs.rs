//! Arc search against brute force.

mod cover_support;

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use cover_support::*;
use diskconn::{ArcSet, ArcUpdate, CircularArc, ErrorKind, Options, Shape};

fn set_of(arcs: impl IntoIterator<Item = CircularArc>) -> ArcSet {
    let set = ArcSet::new(&Options::default()).unwrap();
    set.apply(&arcs.into_iter().map(ArcUpdate::insert).collect::<Vec<_>>()).unwrap();
    set
}

fn arc(id: u64, Shape { x, y, r, .. }: Shape, start: f64, sweep: f64) -> CircularArc {
    CircularArc { id, x, y, r, start, sweep }
}

#[test]
fn histories_match_brute_force() {
    let mut hits = 0;
    for (&draw, seed) in
        GENERIC.iter().chain(&DEGENERATE).flat_map(|draw| (0..3).map(move |seed| (draw, seed)))
    {
        let (mut dice, mut scene, set) = (Dice::new(seed), BTreeMap::new(), set_of([]));
        for _ in 0..40 {
            let len = dice.pick(&[1, 2, 5, 60]);
            let update = |_| {
                let (id, sweep) =
                    (dice.below(80).wrapping_mul(0x9e37_79b9_7f4a_7c15), dice.between(1e-9, TAU));
                let arc = arc(
                    id,
                    draw(&mut dice),
                    dice.between(-20.0, 20.0),
                    dice.pick(&[sweep, sweep / 50.0, TAU]),
                );
                match (scene.insert(id, arc), dice.below(2)) {
                    (None, _) => ArcUpdate::insert(arc),
                    (Some(_), 0) => ArcUpdate::replace(arc),
                    (Some(_), _) => ArcUpdate::remove(scene.remove(&id).unwrap().id),
                }
            };
            set.apply(&(0..len).map(update).collect::<Vec<_>>()).unwrap();
            set.validate();
            assert_eq!(
                set.arcs().unwrap().into_iter().map(|arc| (arc.id, arc)).collect::<BTreeMap<_, _>>(),
                scene
            );
            assert_eq!(set.len(), Ok(scene.len()));

            let probe = draw(&mut dice);
            let found = set.touching(probe).unwrap();
            assert!(
                found.iter().enumerate().all(|(i, id)| scene.contains_key(id) && !found[..i].contains(id))
            );
            for arc in scene.values() {
                let gap = distance(arc, probe.x, probe.y) - probe.r;
                let tied = gap.abs() <= 1e-12 * (arc.r + probe.r) + 1e-320;
                assert!(tied || found.contains(&arc.id) == (gap < 0.0), "{arc:?} {probe:?}");
            }
            hits += found.len();
        }
    }
    assert!(hits > 3000);
}

#[test]
fn tangents_are_exact() {
    let set = set_of([arc(1, Shape::disk(0.0, 0.0, 5.0), 0.0, PI / 2.0)]);
    // Outside, inside, round the centre, and at the start.
    for (x, y, r) in [(6.0, 8.0, 5.0f64), (1.5, 2.0, 2.5), (0.0, 0.0, 5.0), (5.0, -1.0, 1.0)] {
        assert_eq!(set.touching(Shape::disk(x, y, r)).unwrap(), [1]);
        assert_eq!(set.touching(Shape::disk(x, y, r.next_down())).unwrap(), []);
    }
    assert_eq!(set.touching(Shape::disk(3.0, 4.0, 0.0)).unwrap(), [1]);
    assert_eq!(set.touching(Shape::disk(-3.0, 4.0, 0.0)).unwrap(), []);
}

#[test]
fn a_search_skips_what_is_far_round_it_or_turned_away() {
    let scenes: [fn(&mut Dice, u64) -> CircularArc; 3] = [
        |d, id| {
            arc(
                id,
                Shape::disk(d.between(-99.0, 99.0), d.between(-99.0, 99.0), 1.0),
                d.between(0.0, TAU),
                2.0,
            )
        },
        |d, id| arc(id, Shape::disk(0.0, 0.0, d.between(2.0, 3.0)), 0.0, TAU),
        |d, id| {
            arc(id, Shape::disk(d.between(0.9, 1.1), d.between(-0.1, 0.1), 1.0), d.between(-2.0, 0.0), 2.0)
        },
    ];
    for draw in scenes {
        let mut dice = Dice::new(0);
        let set = set_of((0..20_000).map(|id| draw(&mut dice, id)));
        assert!(work_of(|| drop(set.touching(Shape::disk(0.0, 0.0, 0.5)))) < 400);
        assert!(work_of(|| set.apply(&[ArcUpdate::replace(draw(&mut dice, 5))]).unwrap()) < 100);
    }
}

#[test]
fn bad_input_is_refused_and_changes_nothing() {
    let unit = Shape::disk(0.0, 0.0, 1.0);
    let set = set_of([arc(0, unit, 0.0, 1.0)]);
    for (update, kind) in [
        (ArcUpdate::insert(arc(2, unit, f64::NAN, 1.0)), ErrorKind::InvalidShape),
        (ArcUpdate::insert(arc(2, unit, 0.0, 0.0)), ErrorKind::InvalidShape),
        (ArcUpdate::insert(arc(2, unit, 0.0, 6.3)), ErrorKind::InvalidShape),
        (ArcUpdate::insert(arc(2, Shape::disk(2e100, 0.0, 1.0), 0.0, 1.0)), ErrorKind::LimitExceeded),
        (ArcUpdate::insert(arc(1, unit, 0.0, 1.0)), ErrorKind::DuplicateId),
        (ArcUpdate::replace(arc(2, unit, 0.0, 1.0)), ErrorKind::UnknownId),
        (ArcUpdate::remove(2), ErrorKind::UnknownId),
    ] {
        let error = set.apply(&[ArcUpdate::insert(arc(1, unit, 2.0, 1.0)), update]).unwrap_err();
        assert_eq!((error.kind(), error.position()), (kind, Some(1)));
        assert_eq!(set.touching(unit).unwrap(), [0]);
    }
    assert_eq!((set.get([0]), set.contains(1)), (Ok(vec![arc(0, unit, 0.0, 1.0)]), Ok(false)));
    assert_eq!(set.touching(Shape::square(0.0, 0.0, 1.0)).unwrap_err().kind(), ErrorKind::Unsupported);
    let mut options = Options::default();
    options.period_x = 9.0;
    assert_eq!(ArcSet::new(&options).unwrap_err().kind(), ErrorKind::Unsupported);
}

/// Arcs of diameter 1 that all just miss a probe at the origin. They are too far, or end too soon, or both.
fn near_miss(dice: &mut Dice, id: u64) -> CircularArc {
    let turn = dice.between(0.0, 1.0);
    let (inwards, sweep) = (turn * TAU + PI, dice.between(0.01, 3.0));
    match id % 3 {
        0 => arc(id, polar(turn, 1.0 + 1e-9), inwards - sweep / 2.0, sweep),
        1 => arc(id, polar(turn, 1.0 - 1e-9), inwards + 1e-4, sweep),
        _ => arc(id, polar(turn, dice.between(0.0, 1.0)), inwards + PI / 2.0, sweep),
    }
}

#[test]
fn a_probe_that_just_misses_every_arc_costs_little() {
    let [few, many] = [1000, 10_000].map(|count| {
        let mut dice = Dice::new(count);
        let set = set_of((0..count).map(|id| near_miss(&mut dice, id)));
        let round = |id| {
            assert_eq!(set.touching(polar(dice.between(0.0, 1.0), 5e-10)).unwrap(), []);
            set.apply(&[ArcUpdate::replace(near_miss(&mut dice, id))]).unwrap();
        };
        work_of(|| (0..count / 2).for_each(round)) / (count / 2)
    });
    assert!(many <= 2 * few, "10 times the arcs took the work from {few} to {many}");
}

#[test]
fn histories_among_near_misses_match_brute_force() {
    for (seed, scale, offset) in [(0, 1.0, 0.0), (1, 1e-30, 0.0), (2, 3e40, -7e42)] {
        let place = |disk: Shape| Shape::disk(disk.x * scale + offset, disk.y * scale, disk.r * scale);
        let placed = |a: CircularArc| arc(a.id, place(Shape::disk(a.x, a.y, a.r)), a.start, a.sweep);
        let mut dice = Dice::new(seed);
        let mut scene: Vec<_> = (0..1000).map(|id| placed(near_miss(&mut dice, id))).collect();
        let set = set_of(scene.iter().copied());
        let search = || work_of(|| assert_eq!(set.touching(place(polar(0.0, 0.0))).unwrap(), []));
        let (first, last) = (search(), (0..20).fold(0, |_, _| search()));
        assert!(last < first / 2, "envelopes have taken over");
        for round in 0..300 {
            for _ in 0..4 {
                let circle = polar(dice.between(0.0, 1.0), dice.between(0.0, 1.3));
                let r = if dice.below(80) == 0 { dice.between(0.0, 1.0) } else { 0.5 };
                let (id, sweep) = (dice.below(1000), dice.between(0.0, TAU) * dice.pick(&[1.0, 0.1, 1e-6]));
                let new = placed(arc(id, Shape { r, ..circle }, dice.between(-20.0, 20.0), sweep));
                set.apply(&[ArcUpdate::replace(new)]).unwrap();
                scene[id as usize] = new;
            }
            let probe =
                place(polar(dice.between(0.0, 1.0), dice.between(0.0, [1e-8, 0.24, 0.24][round % 3])));
            let mut found = set.touching(probe).unwrap();
            found.sort_unstable();
            assert!(found.is_sorted_by(|a, b| a < b));
            for arc in &scene {
                let gap = distance(arc, probe.x, probe.y) / probe.r - 1.0;
                let is_found = found.binary_search(&arc.id).is_ok();
                assert!(gap.abs() < 1e-14 || is_found == (gap < 0.0), "{arc:?} {probe:?}");
            }
        }
    }
}
