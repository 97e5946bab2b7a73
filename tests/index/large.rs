//! Histories at the shipped tuning, in scenes large enough for its giants, matchings and threads.

use std::collections::HashMap;

use diskconn::{Options, Shape3, Space};

use crate::checks::Watcher;
use crate::oracle::touch;
use crate::scenes::{Dice, seeds};
use crate::spaces::{AnyIndex, Batch, Edit, options_in};

const SIDE: f64 = 300.0;
const HUGE: usize = 40;
const PILED: usize = 800;
const COUNT: usize = 68_000;

/// A few huge shapes, two piles that rare members join, and a field in which no reach is over 1.
fn draw(id: usize, space: Space, dice: &mut Dice) -> Shape3 {
    let [x, y, z] =
        [SIDE, SIDE, if space == Space::Volume { 0.5 } else { 0.0 }].map(|side| dice.between(0.0, side));
    match id {
        0..HUGE if id.is_multiple_of(3) => Shape3::cube(x / 4.0, y / 4.0, z, dice.between(42.0, 50.0)),
        0..HUGE => Shape3::ball(x / 4.0, y / 4.0, z, dice.between(46.0, 60.0)),
        HUGE..PILED => {
            let r = if dice.below(200) == 0 { 0.5 } else { 0.45 };
            Shape3::ball(200.1 + (id % 2) as f64 + x / SIDE / 12.0, 200.1 + y / SIDE / 12.0, z / 12.0, r)
        }
        _ => Shape3::ball(x, y, z, 0.45),
    }
}

/// Tests each shape against the huge ones, and those in the unit cells around it.
fn labels(shapes: &[Shape3], options: &Options) -> Vec<u32> {
    let cell = |x: f64, y: f64| [x, y].map(|at| (at.floor() as i64).rem_euclid(SIDE as i64));
    let (mut cells, mut neighbours) = (HashMap::<_, Vec<usize>>::new(), vec![vec![]; shapes.len()]);
    for (id, shape) in shapes.iter().enumerate() {
        let around = (0..9).map(|n| cell(shape.x + f64::from(n / 3 - 1), shape.y + f64::from(n % 3 - 1)));
        let near = around.filter_map(|cell| cells.get(&cell)).flatten().copied().chain(0..HUGE.min(id));
        for other in near.filter(|&other| touch(shape, &shapes[other], options)) {
            neighbours[id].push(other);
            neighbours[other].push(id);
        }
        cells.entry(cell(shape.x, shape.y)).or_default().push(id);
    }
    let (mut labels, mut count) = (vec![u32::MAX; shapes.len()], 0);
    for first in 0..shapes.len() {
        let (mut waiting, label) = (vec![first], count);
        count += u32::from(labels[first] == u32::MAX);
        while let Some(id) = waiting.pop() {
            if labels[id] == u32::MAX {
                labels[id] = label;
                waiting.extend(&neighbours[id]);
            }
        }
    }
    labels
}

fn follow(options: &Options, seed: u64) {
    let (index, dice) = (AnyIndex::new(options).unwrap(), &mut Dice::new(seed));
    let mut shapes: Vec<_> = (0..COUNT).map(|id| draw(id, options.space, dice)).collect();
    index.put(shapes.iter().enumerate().map(|(id, &shape)| (id as u64, shape))).unwrap();
    let mut watcher = options.track_components.then(Watcher::default);
    watcher.iter_mut().for_each(|watcher| watcher.after_batch(&index));
    for round in 0..8 {
        let mut update = |_| {
            let bound = dice.pick(&[HUGE, PILED, PILED, PILED, PILED, COUNT, COUNT, COUNT]);
            let id = dice.below(bound);
            let slid = Shape3 { x: shapes[id].x + 0.5, ..shapes[id] };
            shapes[id] = if id < HUGE && dice.below(2) == 0 { slid } else { draw(id, options.space, dice) };
            Edit::Replace(id as u64, shapes[id])
        };
        index.apply(&Batch::from_iter((0..[300, 1, 20, 3][round % 4]).map(&mut update))).unwrap();
        watcher.iter_mut().for_each(|watcher| watcher.after_batch(&index));
        if round % 4 == 3 {
            let expected = labels(&shapes, options);
            assert!(index.labels((0..COUNT).map(|id| id as u64)).unwrap() == expected, "the labels differ");
            assert_eq!(index.component_count().unwrap(), *expected.iter().max().unwrap() as usize + 1);
            assert_eq!(
                index.component_size(0).unwrap(),
                expected.iter().filter(|&&label| label == 0).count()
            );
        }
    }
    index.validate().unwrap();
}

#[test]
fn large_scenes_match_the_oracle() {
    let cases = |seed: u64| [(false, Space::Plane), (true, Space::Plane), (seed % 4 < 2, Space::Volume)];
    for (seed, (is_tracked, space)) in seeds().flat_map(|seed| cases(seed).map(|case| (seed, case))) {
        let mut options = options_in(space);
        (options.threads, options.track_components) = (2, is_tracked);
        if is_tracked == seed.is_multiple_of(2) {
            (options.period_x, options.period_y) = (SIDE, SIDE);
        }
        follow(&options, seed);
    }
}
