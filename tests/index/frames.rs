//! Runs of frames against the oracle: small motion, jumps, ids that change, new boxes, and edits in between.

use diskconn::testing::{Tuning, tune, work};
use diskconn::{
    Column, ErrorKind, Frame, Index, Kind, Options, PeriodicBox, Shape, Shape3, Space, Update, cluster,
};

use crate::checks::{self, Watcher};
use crate::films::{Film, Rows};
use crate::oracle::{Scene, Truth};
use crate::scenes::{Dice, Style, seeds, styles};
use crate::spaces::{AnyIndex, Batch, Edit};

fn follow(style: Style, seed: u64) {
    let mut film = Film::new(style, seed);
    film.options.track_components = film.dice.below(3) == 0;
    let (index, mut watcher) = (AnyIndex::new(&film.options).unwrap(), Watcher::default());
    for step in 0..36 {
        let mut labelled = None;
        if film.dice.below(8) == 0 {
            index.apply(&film.edits()).unwrap();
        } else {
            let rows = film.next_frame();
            let mut labels = vec![0; rows.ids.len()];
            index.put_frame(&rows.frame(), Some(&mut labels)).unwrap();
            assert!(labels == index.labels(rows.ids.iter().copied()).unwrap());
            labelled = Some((rows, labels));
        }
        if film.options.track_components {
            // Asking a copy for the ids leaves the index without its graph.
            watcher.after_batch(&index.try_clone().unwrap());
            index.poll_events().unwrap();
        }
        if step % 6 != 5 {
            continue;
        }
        let truth = Truth::of(&film.scene, &film.options);
        checks::partition(&index, &truth);
        assert_eq!(index.shapes().unwrap().collect::<Scene>(), film.scene);
        if let Some((rows, labels)) = labelled.filter(|(rows, _)| !rows.keep_others) {
            let mut once = vec![0; labels.len()];
            assert_eq!(cluster(&film.options, &rows.frame(), &mut once).unwrap(), truth.members.len());
            assert!(once == labels);
        }
        if step % 18 == 17 && !truth.ids.is_empty() {
            checks::components(&index, &truth);
            let ids = [(); 2].map(|()| film.dice.pick(&truth.ids));
            checks::component_of(&index, &truth, (&film.scene, &mut film.dice), ids, &film.options);
        }
    }
}

#[test]
fn runs_of_frames_match_the_oracle() {
    for seed in seeds() {
        for (style, number) in styles().zip(0..) {
            println!("seed {seed}, {style}");
            follow(style, 100 * seed + number);
        }
    }
}

fn gas(count: usize, side: f64, dice: &mut Dice) -> Vec<[f64; 2]> {
    (0..count).map(|_| [dice.between(0.0, side), dice.between(0.0, side)]).collect()
}

fn linked_in(periodic_box: PeriodicBox) -> Options {
    let mut options = Options::default();
    (options.gap, options.periodic_box) = (1.0, Some(periodic_box));
    options
}

fn square_box(side: f64, tilt: f64) -> PeriodicBox {
    let mut periodic_box = PeriodicBox::default();
    (periodic_box.period_x, periodic_box.period_y, periodic_box.tilt_xy) = (side, side, tilt);
    periodic_box
}

fn frame_of(points: &[[f64; 2]]) -> Frame<'_> {
    let [x, y] = Column::split(points);
    Frame::new(x, y)
}

/// The points drift through the seams of a box that shears, and are never wrapped.
#[test]
fn a_long_run_of_small_motion_stays_right() {
    let (dice, side) = (&mut Dice::new(1), 32.0);
    let (mut points, mut labels) = (gas(1500, side, dice), vec![0; 1500]);
    let index = AnyIndex::new(&linked_in(square_box(side, 0.0))).unwrap();
    for step in 0..600 {
        for at in points.as_flattened_mut() {
            *at += dice.between(-0.02, 0.1);
        }
        let (mut frame, periodic_box) =
            (frame_of(&points), square_box(side, f64::from(step / 200 * step) / 5000.0));
        frame.periodic_box = Some(periodic_box);
        index.put_frame(&frame, Some(&mut labels)).unwrap();
        if step % 75 == 74 {
            let scene = (0..).zip(points.iter().map(|&[x, y]| Shape3::ball(x, y, 0.0, 0.0))).collect();
            let truth = Truth::of(&scene, &linked_in(periodic_box));
            assert!(labels == truth.labels);
            checks::partition(&index, &truth);
        }
    }
}

/// Frames keep their tiles. Here a few shapes at a time leave theirs far behind: they jump into a
/// hole in the gas, pile up on one spot, or swell.
#[test]
fn frames_in_which_a_few_shapes_change_much_stay_right() {
    for (space, threads) in [(Space::Plane, 1), (Space::Plane, 3), (Space::Volume, 2)] {
        tune(&Tuning::SMALL);
        let (dice, side) = (&mut Dice::new(threads.into()), if space == Space::Plane { 64.0 } else { 18.0 });
        let mut periodic_box = square_box(side, 0.0);
        periodic_box.period_z = if space == Space::Plane { 0.0 } else { side };
        let mut options = linked_in(periodic_box);
        (options.space, options.threads, options.track_components) = (space, threads, threads == 3);
        let draw = |dice: &mut Dice, share: f64| {
            let [x, y, z] = [share * side, side, periodic_box.period_z].map(|end| dice.between(0.0, end));
            Shape3::ball(x, y, z, 0.0)
        };
        let mut scene = Scene::from_iter((0..3500).map(|id| (id, draw(dice, 0.7))));
        let (index, mut watcher) = (AnyIndex::new(&options).unwrap(), Watcher::default());
        for step in 0..60 {
            for shape in scene.values_mut() {
                (shape.x, shape.y) =
                    (shape.x + dice.between(-0.05, 0.05), shape.y + dice.between(-0.05, 0.05));
            }
            for _ in 0..3 {
                let mut new = draw(dice, 1.0);
                match step / 15 {
                    1 => (new.x, new.y, new.z) = (3.1, 3.1, 0.0),
                    2 => new.r = dice.between(0.0, side / 16.0),
                    _ => {}
                }
                scene.insert(dice.below(scene.len()) as u64, new);
            }
            let rows = Rows::of(space, scene.iter().map(|(&id, &shape)| (id, shape)));
            let [mut labels, mut once] = [(); 2].map(|()| vec![0; scene.len()]);
            index.put_frame(&rows.frame(), Some(&mut labels)).unwrap();
            cluster(&options, &rows.frame(), &mut once).unwrap();
            assert!(labels == once, "step {step}");
            if options.track_components {
                watcher.after_batch(&index.try_clone().unwrap());
                index.poll_events().unwrap();
            }
            if step % 15 == 14 {
                index.validate().unwrap();
                assert!(labels == Truth::of(&scene, &options).labels);
            }
        }
    }
}

#[test]
fn a_refused_frame_names_its_row_and_changes_nothing() {
    let (dice, count) = (&mut Dice::new(1), 700);
    let good = Rows::of(
        Space::Plane,
        (0..count as u64).map(|id| (7 * id, Shape3::ball(dice.between(0.0, 20.0), 1.0, 0.0, 0.0))),
    );
    let index = Index::new(&linked_in(square_box(20.0, 0.0))).unwrap();
    index.put_frame(&good.frame(), None).unwrap();
    let before = (index.shapes().unwrap(), index.periodic_box().unwrap(), index.component_count().unwrap());
    type Spoil = fn(&mut Rows, usize);
    let faults: [(Spoil, ErrorKind); 5] = [
        (|rows, row| rows.centres[row][1] = f64::NAN, ErrorKind::InvalidShape),
        (|rows, row| rows.radii[row] = -1.0, ErrorKind::InvalidShape),
        (|rows, row| rows.radii[row] = 7.5, ErrorKind::LimitExceeded),
        (|rows, row| rows.centres[row][0] = 4e7, ErrorKind::LimitExceeded),
        (|rows, row| rows.ids[row] = rows.ids[0], ErrorKind::DuplicateId),
    ];
    for ((spoil, kind), case) in faults.into_iter().cycle().zip(0..40) {
        let (mut rows, row, mut labels) = (good.clone(), 1 + dice.below(count - 1), vec![9; count]);
        (rows.periodic_box, rows.keep_others) = (Some(square_box(30.0, 3.0)), case % 2 == 0);
        rows.ids.rotate_left(case % 4 / 2);
        spoil(&mut rows, row);
        let options = linked_in(square_box(20.0, 0.0));
        for error in [
            index.put_frame(&rows.frame(), Some(&mut labels)).unwrap_err(),
            cluster(&options, &rows.frame(), &mut labels).unwrap_err(),
        ] {
            assert_eq!((error.kind(), error.position(), error.id()), (kind, Some(row), Some(rows.ids[row])));
        }
        assert!(labels.iter().all(|&label| label == 9));
        assert!(
            before
                == (index.shapes().unwrap(), index.periodic_box().unwrap(), index.component_count().unwrap())
        );
    }
    index.validate().unwrap();
}

#[test]
fn a_box_too_small_for_a_shape_that_is_kept_is_refused() {
    let index = Index::new(&linked_in(square_box(20.0, 0.0))).unwrap();
    index.put([(5, Shape::disk(0.0, 0.0, 3.0))]).unwrap();
    let mut frame = frame_of(&[[1.0, 1.0]]);
    (frame.periodic_box, frame.keep_others) = (Some(square_box(10.0, 0.0)), true);
    let error = index.put_frame(&frame, None).unwrap_err();
    assert_eq!((error.kind(), error.id(), index.len()), (ErrorKind::LimitExceeded, Some(5), Ok(1)));
}

#[test]
fn columns_must_agree_in_length_and_type() {
    let (index, good) = (Index::new(&Options::default()).unwrap(), frame_of(&[[0.0, 0.0], [1.0, 0.0]]));
    let spoilt = |spoil: fn(&mut Frame)| {
        let mut frame = good;
        spoil(&mut frame);
        index.put_frame(&frame, None).unwrap_err().kind()
    };
    assert_eq!(spoilt(|frame| frame.y = Column::new(&[0.0])), ErrorKind::InvalidArgument);
    assert_eq!(spoilt(|frame| frame.r = Some(Column::new(&[1, 1]))), ErrorKind::InvalidArgument);
    assert_eq!(spoilt(|frame| frame.ids = Some(Column::new(&[1.0, 2.0]))), ErrorKind::InvalidArgument);
    assert_eq!(spoilt(|frame| frame.ids = Some(Column::new(&[1i64, -2]))), ErrorKind::InvalidArgument);
    assert_eq!(index.put_frame(&good, Some(&mut [0])).unwrap_err().kind(), ErrorKind::InvalidArgument);

    let mut narrow = Frame::new(Column::new(&[0.5f32, 2.5]), Column::repeat(&0.0f32, 2));
    (narrow.ids, narrow.r, narrow.kind) =
        (Some(Column::new(&[9u32, 4])), Some(Column::repeat(&1.0, 2)), Kind::Square);
    index.put_frame(&narrow, None).unwrap();
    assert_eq!(
        (index.get([4]).unwrap(), index.connected(9, 4)),
        (vec![Shape::square(2.5, 0.0, 1.0)], Ok(true))
    );
}

/// These points fold to within a rounding of each other, and only those with equal `id % 2` are one point.
#[test]
fn points_that_round_alike_in_a_tilted_box_are_told_apart() {
    let mut options = linked_in(square_box(1.0, 0.3));
    options.gap = 0.0;
    let points = Vec::from_iter((0..300).map(|id| [[1e-30, 2e-30][id % 2], 1.0]));
    let mut labels = vec![0; points.len()];
    assert_eq!(cluster(&options, &frame_of(&points), &mut labels), Ok(2));
    assert!(labels.iter().copied().eq((0..300).map(|id| id % 2)));
}

#[test]
fn the_two_zeros_are_one_place_in_a_tilted_box() {
    let mut options = linked_in(square_box(10.0, 1.0));
    options.gap = 0.0;
    let (index, mut points) = (Index::new(&options).unwrap(), gas(300, 10.0, &mut Dice::new(1)));
    points[1] = [0.0, 1.0];
    index.put_frame(&frame_of(&points), None).unwrap();
    index.apply(&[Update::replace(1, Shape::disk(-0.0, 1.0, 0.0))]).unwrap();
    index.validate().unwrap();
    assert_eq!(index.touching(&Shape::disk(0.0, 1.0, 0.0)).unwrap(), [1]);
}

/// Batches of a few percent drop the forest, and short ones bring it back.
#[test]
fn middling_batches_match_the_oracle() {
    let (dice, side) = (&mut Dice::new(2), 45.0);
    let (mut points, options) = (gas(3000, side, dice), linked_in(square_box(side, 0.0)));
    let index = AnyIndex::new(&options).unwrap();
    index.put_frame(&frame_of(&points), None).unwrap();
    for (batches, len, stride) in
        [(9, 60, 0.5), (9, 60, 0.02), (5, 1, 0.5), (30, 1, 0.5), (4, 200, 0.5), (9, 40, 9.0)]
    {
        for _ in 0..batches {
            let mut update = |_| {
                let id = dice.below(points.len());
                points[id] = points[id].map(|at| at + dice.between(-stride, stride));
                Edit::Replace(id as u64, Shape3::ball(points[id][0], points[id][1], 0.0, 0.0))
            };
            index.apply(&Batch::from_iter((0..len).map(&mut update))).unwrap();
        }
        let scene = (0..).zip(points.iter().map(|&[x, y]| Shape3::ball(x, y, 0.0, 0.0))).collect();
        checks::partition(&index, &Truth::of(&scene, &options));
    }
}

#[test]
fn no_batch_costs_much_more_than_a_rebuild() {
    for is_tracked in [false, true] {
        let (dice, mut options, mut watcher) = (&mut Dice::new(3), Options::default(), Watcher::default());
        options.track_components = is_tracked;
        let mut draw = |id: u64| {
            let [x, y] = [(); 2].map(|()| dice.between(0.0, 200.0));
            (id, Shape3::ball(x, y, 0.0, if id < 400 { 18.0 } else { 0.2 }))
        };
        let index = AnyIndex::new(&options).unwrap();
        let [rebuild, few] = [30_000, 400].map(|count| {
            let before = work();
            index.put((0..count).map(|id: u32| draw(id.into()))).unwrap();
            let spent = work() - before;
            if is_tracked {
                watcher.after_batch(&index);
            }
            spent
        });
        assert!(few < 3 * rebuild, "{few} steps against {rebuild}");
        index.validate().unwrap();
    }
}

/// These large disks hold too few tiles to be giants, so each has an edge to all that it touches.
#[test]
fn nudging_large_shapes_costs_little_more_than_a_rebuild() {
    let dice = &mut Dice::new(4);
    let mut shapes = Vec::from_iter((0..40_000).map(|id| {
        (
            id,
            Shape::disk(dice.between(0.0, 167.0), dice.between(0.0, 167.0), if id < 80 { 28.0 } else { 0.5 }),
        )
    }));
    let (index, start) = (Index::new(&Options::default()).unwrap(), work());
    index.put(shapes.iter().copied()).unwrap();
    let rebuild = work() - start;
    for count in [80, 900, 80, 100, 900, 900] {
        shapes[..count].iter_mut().for_each(|(_, shape)| shape.x += dice.between(-0.5, 0.5));
        let start = work();
        index.put(shapes[..count].iter().copied()).unwrap();
        assert!(work() - start < 2 * rebuild, "{} steps for {count}, against {rebuild}", work() - start);
    }
    index.validate().unwrap();
}
