//! One random life of each structure.

use std::cell::RefCell;

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use diskconn::envelope::{Arcs, Envelope};
use diskconn::{
    ArcSet, ArcUpdate, CircularArc, Cover, Format, Motion, Options, Reveal, Shape, Shape3, Space, Update,
    bottleneck_forest, bottleneck_tree, testing,
};

use super::inputs::{apply, bad_shape, despite_faults, magnitude, style, style_in_any_space};
use crate::checks::{self, Watcher};
use crate::cover_support as covers;
use crate::dbscan_model::{AnyDbscan, Model as Definition, some_min_samples};
use crate::films::Film;
use crate::gas::Gas;
use crate::oracle::{Scene, Truth, touch};
use crate::reveal_support::Model;
use crate::scenes::{Dice, History, styles};
use crate::spaces::{AnyIndex, AnyReveal, centre, flat, solid};

fn point(x: f64, y: f64) -> Shape3 {
    Shape3::ball(x, y, 0.0, 0.0)
}

pub fn index(dice: &mut Dice) {
    let (style, is_tame) = style_in_any_space(dice);
    let (mut history, mut options) = (History::new(style, dice.bits()), style.options(dice));
    (options.track_components, options.seed) = (dice.below(3) == 0, dice.bits());
    testing::limit_kernels(dice.pick(&testing::Kernel::ALL));
    let (mut index, mut watcher) = (AnyIndex::new(&options).unwrap(), Watcher::default());
    for _ in 0..8 {
        // Watching events costs a pass over the scene for each batch.
        let short_round = |history: &mut History, dice: &mut Dice| {
            Vec::from_iter((0..4).map(|_| history.batch(dice.pick(&[0, 1, 1, 2, 5, 12, style.size]))))
        };
        for batch in if options.track_components { short_round(&mut history, dice) } else { history.round() }
        {
            apply(dice, (style.space, &batch), |batch| index.apply(batch));
            if options.track_components {
                watcher.after_batch(&index);
            } else if dice.below(30) == 0 {
                despite_faults(dice, || index.largest());
            }
        }
        if dice.below(8) == 0 {
            index = despite_faults(dice, || index.try_clone());
        }
        let (truth, probe, (bad, kind)) =
            (Truth::of(&history.scene, &options), history.shape(), bad_shape(dice, style.space));
        checks::partition(&index, &truth);
        assert_eq!(index.any_touching(&bad).unwrap_err().kind(), kind);
        let mut hits = despite_faults(dice, || index.touching(&probe));
        hits.sort_unstable();
        assert!(hits.iter().eq(truth.ids.iter().filter(|id| touch(&history.scene[id], &probe, &options))));
        if dice.below(2) == 0 {
            checks::components(&index, &truth);
        }
        if is_tame && dice.below(2) == 0 {
            checks::probes(&index, &truth, &mut history, &options);
            checks::one_component(&index, &truth, &mut history, &options);
        }
    }
}

pub fn frames(dice: &mut Dice) {
    let mut film = Film::new(dice.pick(&Vec::from_iter(styles())), dice.bits());
    film.options.track_components = dice.below(3) == 0;
    testing::limit_kernels(dice.pick(&testing::Kernel::ALL));
    let index = AnyIndex::new(&film.options).unwrap();
    for turn in 0..12 {
        let rows = film.next_frame();
        let (mut spoilt, mut labels) = (rows.clone(), vec![0; rows.ids.len()]);
        if !rows.ids.is_empty() {
            let (row, (bad, kind)) = (dice.below(rows.ids.len()), bad_shape(dice, index.space));
            (spoilt.centres[row], spoilt.radii[row]) = (centre(&bad), bad.r);
            let error = index.put_frame(&spoilt.frame(), None).unwrap_err();
            assert_eq!((error.kind(), error.position()), (kind, Some(row)));
        }
        let room = RefCell::new(&mut labels);
        despite_faults(dice, || index.put_frame(&rows.frame(), Some(&mut room.borrow_mut())));
        assert!(labels == index.labels(rows.ids.iter().copied()).unwrap());
        if turn % 4 == 3 {
            checks::partition(&index, &Truth::of(&film.scene, &film.options));
            apply(dice, (index.space, &film.edits()), |batch| index.apply(batch));
        }
    }
}

pub fn small_motion(dice: &mut Dice) {
    let mut gas = Gas::new(dice.pick(&[Space::Plane, Space::Volume]), dice.pick(&[130, 300]), dice.bits());
    gas.options.track_components = dice.below(3) == 0;
    testing::limit_kernels(dice.pick(&testing::Kernel::ALL));
    let index = AnyIndex::new(&gas.options).unwrap();
    for _ in 0..30 {
        gas.calm();
        if dice.below(10) == 0 {
            gas.disturb();
        }
        let rows = gas.next_frame();
        despite_faults(dice, || index.put_frame(&rows.frame(), None));
        checks::partition(&index, &Truth::of(&gas.scene, &gas.options));
    }
}

pub fn dbscan(dice: &mut Dice) {
    let style = style_in_any_space(dice).0;
    let (mut history, mut options) = (History::new(style, dice.bits()), style.options(dice));
    options.track_components = dice.below(3) == 0;
    testing::limit_kernels(dice.pick(&testing::Kernel::ALL));
    let first = history.batch(2 * style.size);
    let min_samples = some_min_samples(dice, &history.scene, &options);
    let (dbscan, mut watcher) = (AnyDbscan::with(&options, min_samples).unwrap(), Watcher::default());
    let mut round = vec![first];
    for _ in 0..6 {
        for batch in &round {
            apply(dice, (options.space, batch), |batch| dbscan.apply(batch));
            options.track_components.then(|| dbscan.watch(&mut watcher));
        }
        let (model, ids) = (
            Definition::of(&history.scene, &options, min_samples),
            Vec::from_iter(history.scene.keys().copied()),
        );
        assert_eq!(despite_faults(dice, || dbscan.labels(ids.iter().copied())), model.labels(&ids));
        model.check(&dbscan, dice);
        // Watching events costs a pass over the scene for each batch.
        round = if options.track_components {
            vec![history.batch(dice.pick(&[1, 5, style.size]))]
        } else {
            history.round()
        };
    }
}

pub fn reveal(dice: &mut Dice) {
    let style = style_in_any_space(dice).0;
    let (mut sides, mut options) = ([(); 2].map(|()| History::new(style, dice.bits())), style.options(dice));
    options.seed = dice.bits();
    let (reveal, mut model) = (AnyReveal::new(&options).unwrap(), Model::default());
    for _ in 0..12 {
        let side = dice.below(2);
        let round = sides[side].round();
        for batch in &round {
            apply(dice, (style.space, batch), |batch| {
                [AnyReveal::apply_guards, AnyReveal::apply_targets][side](&reveal, batch)
            });
        }
        model.follow(&reveal, [&sides[0].scene, &sides[1].scene], &options, round.len() == 1);
        for _ in 0..dice.below(3) {
            let poll = dice.below(2);
            let ids = despite_faults(dice, || [Reveal::poll, Reveal::poll_covered][poll](&reveal));
            assert_eq!(ids, [Model::poll, Model::poll_covered][poll](&mut model));
        }
    }
}

pub fn cover(dice: &mut Dice) {
    let extremes: covers::Draw = |dice| {
        let dice = &mut Dice::new(dice.below(u64::MAX));
        let shape = (style(dice, Space::Plane).0.draw)(dice);
        Shape::disk(shape.x, shape.y, shape.r)
    };
    let tame = [&covers::GENERIC[..], &covers::DEGENERATE].concat();
    let is_tame = dice.below(3) > 0;
    let (draw, ids) = (if is_tame { dice.pick(&tame) } else { extremes }, dice.pick(&[8, 25, 60]));
    let (cover, mut scene, own) =
        (Cover::new(&Options::default()).unwrap(), covers::Scene::new(), &mut covers::Dice::new(dice.bits()));
    for _ in 0..12 {
        let batch = covers::batch(own, draw, &mut scene, ids, dice.pick(&[0, 1, 1, 2, 6, 40]));
        let (bad, kind) = bad_shape(dice, Space::Plane);
        let error = cover.apply(&[&batch[..], &[Update::insert(999, flat(bad))]].concat()).unwrap_err();
        assert_eq!((error.kind(), error.position()), (kind, Some(batch.len())));
        despite_faults(dice, || cover.apply(&batch));
        cover.validate();
        // The slow oracle loses half its digits at a near tangent, and all of them at the extremes.
        let fresh = || covers::measures(&covers::cover_of(scene.values().copied()));
        let expected = if is_tame { covers::slow_measures(scene.values()) } else { fresh() };
        covers::assert_near(covers::measures(&cover), expected, 1e-6);
        let Shape { x, y, .. } = draw(own);
        let is_covered = scene.values().any(|disk| touch(&solid(*disk), &point(x, y), &Options::default()));
        assert_eq!(despite_faults(dice, || cover.covers(x, y)), is_covered);
        assert_eq!(despite_faults(dice, || cover.rings()).len(), cover.boundary().unwrap().len());
        let probe = draw(own);
        assert!(despite_faults(dice, || cover.added_area(probe)) >= 0.0);
        let format = dice.pick(&[Format::Svg, Format::WktCurves]);
        let text = despite_faults(dice, || cover.to_text(format));
        assert!(!text.contains("NaN") && !text.contains("inf"), "{text}");
    }
}

pub fn arc_set(dice: &mut Dice) {
    let (draw, set) = (style(dice, Space::Plane).0.draw, ArcSet::new(&Options::default()).unwrap());
    let mut held = BTreeMap::new();
    for _ in 0..30 {
        let mut batch = vec![];
        for _ in 0..dice.pick(&[1, 1, 3, 40]) {
            let (Shape3 { x, y, r, .. }, id) = (draw(dice), dice.below(150) as u64);
            let (start, sweep) =
                (dice.whole(8) * PI / 4.0, dice.pick(&[5e-324, 0.1, PI / 2.0, PI, 5.0, TAU]));
            let arc = CircularArc { id, x, y, r, start, sweep };
            batch.push(match held.insert(id, arc) {
                None => ArcUpdate::insert(arc),
                Some(_) if dice.below(2) == 0 => ArcUpdate::replace(arc),
                Some(_) => held.remove(&id).map(|_| ArcUpdate::remove(id)).unwrap(),
            });
        }
        let (Shape3 { x, y, r, .. }, kind) = bad_shape(dice, Space::Plane);
        let bad = ArcUpdate::insert(CircularArc { id: 999, x, y, r, start: 0.0, sweep: 1.0 });
        assert_eq!(set.apply(&[&batch[..], &[bad]].concat()).unwrap_err().kind(), kind);
        despite_faults(dice, || set.apply(&batch));
        set.validate();
        assert!(set.get(held.keys().copied()).unwrap().iter().eq(held.values()));
        let Shape3 { x, y, r, .. } = draw(dice);
        let hits = despite_faults(dice, || set.touching(Shape::disk(x, y, r)));
        for arc in held.values() {
            let (gap, size) =
                (covers::distance(arc, x, y) - r, (x - arc.x).abs() + (y - arc.y).abs() + r + arc.r);
            assert!(
                gap.abs() < 1e-12 * size + 1e-320 || hits.contains(&arc.id) == (gap < 0.0),
                "{arc:?} {x} {y} {r}"
            );
        }
    }
}

pub fn envelope(dice: &mut Dice) {
    let (draw, options) = (style(dice, Space::Plane).0.draw, Options::default());
    let r =
        if dice.below(4) == 0 { magnitude(dice) } else { (draw(dice).r * dice.pick(&[1.0, 8.0])).min(1e100) };
    let (envelope, mut held) = (Envelope::new(Arcs::new(r).unwrap()).unwrap(), Scene::new());
    for _ in 0..150 {
        let (Shape3 { x, y, .. }, id) = (draw(dice), dice.below(60) as u64);
        if held.remove(&id).is_some() {
            assert!(envelope.insert(id, [x, y]).is_err());
            despite_faults(dice, || envelope.remove(id));
        } else {
            assert!(envelope.insert(id, [x, f64::NAN]).is_err() && envelope.remove(id).is_err());
            despite_faults(dice, || envelope.insert(id, [x, y]));
            held.insert(id, Shape3::ball(x, y, 0.0, r));
        }
        // A lower arc lies below the points of its disk, and below those straight above the disk.
        let Shape3 { x, y, .. } = draw(dice);
        let below = |y: f64| {
            let is_below = |id: &u64| touch(&held[id], &point(x, y.min(held[id].y)), &options);
            Vec::from_iter(held.keys().copied().filter(is_below))
        };
        assert_eq!(despite_faults(dice, || envelope.below(x, y)), below(y));
        for ids in [y, f64::MAX].map(below).iter().filter(|ids| !ids.is_empty()) {
            assert!(ids.contains(&envelope.lowest(x).unwrap().unwrap()));
        }
    }
}

pub fn bottleneck(dice: &mut Dice) {
    let (draw, options, len) =
        (style(dice, Space::Plane).0.draw, Options::default(), dice.pick(&[2, 3, 10, 40, 120]));
    let motion = |_| {
        let (from, other) = (draw(dice), draw(dice));
        let to = dice.pick(&[from, other]);
        Motion { x0: from.x, y0: from.y, x1: to.x, y1: to.y }
    };
    let mut points = Vec::from_iter((0..len).map(motion));
    let within = |range: f64, [a, b]: [usize; 2]| {
        let (mut options, p, q) = (options, points[a], points[b]);
        options.gap = range;
        touch(&point(p.x0, p.y0), &point(q.x0, q.y0), &options)
            && touch(&point(p.x1, p.y1), &point(q.x1, q.y1), &options)
    };
    let tree = despite_faults(dice, || bottleneck_tree(&options, &points));
    assert!(tree.edges.len() == len - 1 && tree.edges.iter().all(|&edge| within(tree.bottleneck, edge)));
    for range in [tree.bottleneck, tree.bottleneck.next_down().max(0.0), magnitude(dice)] {
        let forest = despite_faults(dice, || bottleneck_forest(&options, &points, range));
        assert_eq!(forest.component_count == 1, range >= tree.bottleneck);
        assert_eq!(forest.edges.len() + forest.component_count, len);
        assert!(forest.edges.iter().all(|&edge| within(range, edge)));
        let mut pairs = (0..len).flat_map(|b| (0..b).map(move |a| [a, b]));
        assert!(pairs.all(|[a, b]| forest.labels[a] == forest.labels[b] || !within(range, [a, b])));
    }
    let position = dice.below(len);
    points[position].y1 = dice.pick(&[f64::NAN, f64::INFINITY, -2e100]);
    assert_eq!(bottleneck_tree(&options, &points).unwrap_err().position(), Some(position));
}
