//! Revealing through its public API: against a search of all pairs, and by counted work.

#[path = "index/oracle.rs"]
#[expect(dead_code, reason = "components play no part here")]
mod oracle;
mod reveal_support;
#[path = "index/scenes.rs"]
mod scenes;
#[path = "index/spaces.rs"]
mod spaces;

use diskconn::{ErrorKind, Options, Reveal, Shape, Update, testing};
use reveal_support::Model;
use scenes::{Dice, History, styles};
use spaces::{AnyReveal, Batch, Edit};

fn inserts(count: u64, mut shape: impl FnMut(u64) -> Shape) -> Vec<Update> {
    (0..count).map(|id| Update::insert(id, shape(id))).collect()
}

fn reveal_of(guards: &[Update], targets: &[Update]) -> Reveal {
    let reveal = Reveal::new(&Options::default()).unwrap();
    reveal.apply_guards(guards).unwrap();
    reveal.apply_targets(targets).unwrap();
    reveal
}

const HERE: Shape = Shape::disk(0.0, 0.0, 1.0);

#[test]
fn histories_match_a_search_of_all_pairs() {
    let mut reports = [0; 2];
    for (style, seed) in styles().zip(0..) {
        println!("{style}");
        let (mut dice, mut model) = (Dice::new(seed), Model::default());
        let mut sides = [1, 2].map(|side| History::new(style, 100 * side + seed));
        let options = style.options(&mut dice);
        let reveal = AnyReveal::new(&options).unwrap();
        for _ in 0..36 {
            let side = dice.below(2);
            let round = sides[side].round();
            for batch in &round {
                [AnyReveal::apply_guards, AnyReveal::apply_targets][side](&reveal, batch).unwrap();
            }
            model.follow(&reveal, [&sides[0].scene, &sides[1].scene], &options, round.len() == 1);
            if let Some(id) = sides[1].some_id() {
                let refused = reveal.apply_targets(&Batch::from_iter([Edit::Remove(id); 2]));
                assert_eq!(refused.unwrap_err().position(), Some(1));
            }
            for poll in (0..dice.below(3)).map(|_| dice.below(2)) {
                let ids = [Reveal::poll, Reveal::poll_covered][poll](&reveal).unwrap();
                assert_eq!(ids, [Model::poll, Model::poll_covered][poll](&mut model));
                reports[poll] += ids.len();
            }
        }
    }
    assert!(reports.iter().all(|&count| count > 1000), "{reports:?}");
}

#[test]
fn a_target_is_forgotten_only_if_absent_at_a_poll() {
    let (insert, remove) = ([Update::insert(0, HERE)], [Update::remove(0)]);
    let reveal = reveal_of(&[], &insert);
    assert_eq!(reveal.poll().unwrap(), [0]);
    for (polls_between, expected) in [(0, &[][..]), (1, &[0])] {
        reveal.apply_targets(&remove).unwrap();
        (0..polls_between).for_each(|_| assert_eq!(reveal.poll().unwrap(), []));
        reveal.apply_targets(&insert).unwrap();
        assert_eq!(reveal.poll().unwrap(), expected);
    }
}

#[test]
fn a_loss_after_a_reported_recovery_is_reported() {
    let reveal = reveal_of(&[], &[Update::insert(5, HERE)]);
    for _ in 0..2 {
        assert_eq!(reveal.poll().unwrap(), [5]);
        reveal.apply_guards(&[Update::insert(5, HERE)]).unwrap();
        assert_eq!(reveal.poll_covered().unwrap(), [5]);
        reveal.apply_guards(&[Update::remove(5)]).unwrap();
    }
}

#[test]
fn refusals_name_their_cause() {
    let mut options = Options::default();
    options.track_components = true;
    assert_eq!(Reveal::new(&options).unwrap_err().kind(), ErrorKind::Unsupported);
    let reveal = reveal_of(&[Update::insert(1, HERE)], &[]);
    assert_eq!(reveal.guard_of(1).unwrap_err().kind(), ErrorKind::UnknownId);
    let error = reveal.apply_guards(&[Update::remove(1), Update::insert(2, Shape::disk(f64::NAN, 0.0, 1.0))]);
    assert_eq!(error.unwrap_err().to_string(), "position 1, id 2: x is NaN or infinite");
    assert_eq!(reveal.guard_count(), Ok(1));
}

#[test]
fn guards_are_drawn_evenly_whichever_side_comes_first() {
    let guards = inserts(10, |id| Shape::disk(id as f64, 0.0, 10.0 * (1 + id) as f64));
    let targets = inserts(10_000, |_| HERE);
    let late = reveal_of(&[], &targets);
    late.apply_guards(&guards).unwrap();
    for reveal in [reveal_of(&guards, &targets), late] {
        let mut wards = [0; 10];
        (0..10_000).for_each(|id| wards[reveal.guard_of(id).unwrap().unwrap() as usize] += 1);
        assert!(wards.iter().all(|count| (850..1150).contains(count)), "{wards:?}");
    }
}

fn assert_nearly_linear(run: impl Fn(u64)) {
    let [small, large] = [2000, 20_000].map(|count| {
        let before = testing::work();
        run(count);
        testing::work() - before
    });
    println!("{small} steps, then {large}");
    assert!(large < 25 * small, "{small} steps, then {large}");
}

#[test]
fn removing_every_guard_of_a_deep_cover_is_nearly_linear() {
    assert_nearly_linear(|count| {
        let mut dice = Dice::new(1);
        let mut disk = |r| Shape::disk(dice.between(0.0, 3.0), dice.between(0.0, 3.0), r);
        let reveal = reveal_of(&inserts(count, |_| disk(1.0)), &inserts(count, |_| disk(0.0)));
        (0..count).for_each(|id| reveal.apply_guards(&[Update::remove(id)]).unwrap());
        assert_eq!(reveal.poll().unwrap().len() as u64, count);
    });
}

#[test]
fn crowds_that_just_miss_are_not_compared_pair_by_pair() {
    assert_nearly_linear(|count| {
        // Two concentric arcs of centres, a hair more than a diameter apart.
        let on_arc = |id: u64, radius: f64| {
            let (sin, cos) = (0.6 + 0.1 * (id * 7919 % count) as f64 / count as f64).sin_cos();
            Shape::disk(radius * cos, radius * sin, 1.0)
        };
        let (guards, targets) =
            (inserts(count, |id| on_arc(id, 1.0)), inserts(count, |id| on_arc(id, 3.0 + 1e-9)));
        let late = reveal_of(&[], &targets);
        guards.chunks(1).for_each(|guard| late.apply_guards(guard).unwrap());
        for reveal in [reveal_of(&guards, &targets), late] {
            assert_eq!(reveal.bare_count(), Ok(count as usize));
        }
    });
}

#[test]
fn memory_is_given_back_and_reports_survive_it() {
    let disk = |id: u64| Shape::disk(3.0 * (id % 200) as f64, 3.0 * (id / 200) as f64, 1.0);
    let reveal = reveal_of(&inserts(20_000, disk), &inserts(20_000, disk));
    let full = reveal.memory_used().unwrap();
    for id in 0..19_990 {
        reveal.apply_guards(&[Update::remove(id + 5)]).unwrap();
        reveal.apply_targets(&[Update::remove(id)]).unwrap();
    }
    reveal.validate().unwrap();
    assert!(reveal.memory_used().unwrap() < full / 20);
    assert_eq!(reveal.poll().unwrap(), Vec::from_iter(19_990..19_995));
    assert_eq!(reveal.guard_of(19_999), Ok(Some(19_999)));
}
