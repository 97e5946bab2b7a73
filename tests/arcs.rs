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
