//! Frames that `cluster` cuts into slabs. With the small tuning, any of 100 rows is.

use diskconn::testing::{Kernel, Tuning, limit_kernels, tune};
use diskconn::{Column, ErrorKind, Frame, Kind, Options, PeriodicBox, Shape3, Space, cluster};
use geographiclib_rs::DirectGeodesic;

use crate::films::{Film, Rows};
use crate::oracle::{Scene, Truth, geodesic};
use crate::scenes::{Dice, seeds, styles};
use crate::spaces::options_in;

fn check(scene: &Scene, options: &Options) -> usize {
    let rows = Rows::of(options.space, scene.iter().map(|(&id, &shape)| (id, shape)));
    let (truth, mut labels) = (Truth::of(scene, options), vec![0; scene.len()]);
    tune(&Tuning::SMALL);
    assert_eq!(cluster(options, &rows.frame(), &mut labels), Ok(truth.members.len()));
    assert!(labels == truth.labels);
    truth.members.len()
}

#[test]
fn every_style_matches_the_oracle() {
    for seed in seeds() {
        for (style, number) in styles().zip(0..) {
            println!("seed {seed}, {style}");
            let mut film = Film::new(style, 100 * seed + number);
            for kernel in Kernel::ALL {
                limit_kernels(kernel);
                film.next_frame();
                check(&film.scene, &film.options);
            }
        }
    }
}

/// Each pair touches in one point, and nothing else. So a contact that no slab has shows in the labels.
#[test]
fn pairs_that_barely_touch_across_cuts_and_seams_are_joined() {
    const PAIRS: usize = 1100;
    let dice = &mut Dice::new(1);
    for (period, tilt, gap, kind) in [
        (0.0, 0.0, 0.0, Kind::Disk),
        (0.0, 0.0, 0.75, Kind::Square),
        (48.0, -1.0, 0.0, Kind::Square),
        (48.0, 0.125, 1.5, Kind::Disk),
        (48.0, 0.375, 0.25, Kind::Disk),
    ] {
        let (mut options, mut periodic_box, mut scene) =
            (Options::default(), PeriodicBox::default(), Scene::new());
        (periodic_box.period_y, periodic_box.tilt_xy) = (period, tilt);
        periodic_box.period_x = if period > 0.0 { 32.0 * PAIRS as f64 } else { 0.0 };
        (options.gap, options.periodic_box, options.threads) = (gap, Some(periodic_box), 3);
        for pair in 0..PAIRS {
            let radii =
                [(); 2].map(|()| if dice.below(200) == 0 { 11.0 } else { dice.pick(&[0.0, 0.25, 1.0]) });
            // A tilt makes the cuts cross y, and so does an open row along it.
            let (along, across, turns) = (32.0 * pair as f64, dice.whole(96) / 4.0, dice.whole(3));
            let (x, y) = if period > 0.0 { (along, across) } else { (across, 2.0 * along) };
            let far = (x + turns * tilt, y + radii[0] + radii[1] + gap + turns * period);
            for ((x, y), r) in [(x, y), far].into_iter().zip(radii) {
                scene.insert(dice.bits(), Shape3 { kind, ..Shape3::ball(x, y, 0.0, r) });
            }
        }
        assert_eq!(check(&scene, &options), PAIRS);
    }
}

/// A degree of latitude is shortest at the equator, and more so on a flat globe.
#[test]
fn pairs_along_meridians_are_joined() {
    let (dice, mut options, mut scene) = (&mut Dice::new(1), options_in(Space::Globe), Scene::new());
    (options.globe_flattening, options.gap) = (0.02, 0.125);
    for pair in 0..600 {
        let (longitude, latitude) = (0.6 * f64::from(pair), dice.between(-0.5, 0.5));
        let far: (f64, f64) = geodesic(&options).direct(latitude, longitude, 0.0, 0.249_999_9);
        for (y, x) in [(latitude, longitude), far] {
            scene.insert(dice.bits(), Shape3::ball(x, y, 0.0, 0.0625));
        }
    }
    assert_eq!(check(&scene, &options), 600);
}

fn gas(count: usize) -> (Vec<[f32; 2]>, Options) {
    let (dice, mut options) = (&mut Dice::new(1), Options::default());
    (options.gap, options.period_y) = (1.0, 200.0);
    ((0..count).map(|_| [(); 2].map(|()| dice.between(0.0, 200.0) as f32)).collect(), options)
}

#[test]
fn slabs_take_under_half_the_memory() {
    let (points, mut options) = gas(60_000);
    let ([x, y], [mut whole, mut cut]) = (Column::split(&points), [(); 2].map(|()| vec![0; points.len()]));
    tune(&Tuning::SHIPPED);
    let count = cluster(&options, &Frame::new(x, y), &mut whole);
    options.memory_limit = 50 * points.len() as u64;
    assert_eq!(cluster(&options, &Frame::new(x, y), &mut cut).unwrap_err().kind(), ErrorKind::OutOfMemory);
    tune(&Tuning::SMALL);
    options.memory_limit /= 2;
    assert_eq!(cluster(&options, &Frame::new(x, y), &mut cut), count);
    assert!(cut == whole);
}

/// The sample is unlikely to have either row.
#[test]
fn the_first_bad_row_is_named_and_no_label_written() {
    let (good, options) = gas(60_000);
    tune(&Tuning::SMALL);
    for (column, bad) in
        [(0, f32::NAN), (1, f32::NAN), (1, f32::INFINITY), (2, f32::NAN), (2, -90.0), (2, 50.0)]
    {
        let mut rows = Vec::from_iter(good.iter().map(|&[x, y]| [x, y, 0.0]));
        (rows[31_000][column], rows[59_999][column]) = (bad, bad);
        let ([x, y, r], mut labels) = (Column::split(&rows), vec![9; rows.len()]);
        let mut frame = Frame::new(x, y);
        frame.r = Some(r);
        assert_eq!(cluster(&options, &frame, &mut labels).unwrap_err().position(), Some(31_000));
        assert!(labels.iter().all(|&label| label == 9));
    }
}
