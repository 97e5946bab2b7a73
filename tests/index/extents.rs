//! A component's extent, compared with the oracle.

use diskconn::{Options, Shape3};
use geographiclib_rs::{DirectGeodesic, InverseGeodesic};

use crate::oracle::{geodesic, step, vectors};
use crate::spaces::{AnyExtent, axes};

/// Each member is laid out where the oracle has it.
pub fn in_box(([min, max, centre], gyration): AnyExtent, members: &[([f64; 3], f64)], options: &Options) {
    let (vectors, count) = (vectors(options), members.len() as f64);
    let unit = [min, max].iter().chain(&vectors).flatten().map(|value| value.abs()).sum::<f64>() + 1e-300;
    let (mut squares, mut means, mut inside, tolerance) = (0.0, [0.0; 3], centre, 1e-12 * unit);
    for axis in (0..axes(options.space)).rev() {
        let along = || members.iter().map(|(at, r)| (at[axis], r));
        let mean = along().map(|(at, _)| at).sum::<f64>() / count;
        let low = along().map(|(at, r)| at - r).fold(f64::MAX, f64::min);
        let high = along().map(|(at, r)| at + r).fold(f64::MIN, f64::max);
        assert!(((mean - low) - (centre[axis] - min[axis])).abs() <= tolerance);
        assert!(((high - mean) - (max[axis] - centre[axis])).abs() <= tolerance);
        if let period @ f64::MIN_POSITIVE.. = vectors[axis][axis] {
            let slack = if inside[axis] == centre[axis] { 0.0 } else { tolerance };
            assert!((-slack..period + slack).contains(&inside[axis]), "the centre is outside the box");
            inside =
                std::array::from_fn(|other| inside[other] - inside[axis] / period * vectors[axis][other]);
        }
        means[axis] = mean;
        squares += along().map(|(at, _)| ((at - mean) / unit).powi(2)).sum::<f64>();
    }
    assert!(step(means, centre, options).iter().all(|off| off.abs() <= tolerance));
    assert!((gyration - unit * (squares / count).sqrt()).abs() <= tolerance);
}

/// The box must hold points all round each disk, and some must come close to each of its sides.
pub fn on_globe(([min, max, centre], gyration): AnyExtent, members: &[Shape3], options: &Options) {
    let geodesic = geodesic(options);
    let distance = |disk: &Shape3, [x, y]: [f64; 2]| -> f64 { geodesic.inverse(disk.y, disk.x, y, x) };
    let has_pole =
        |pole: f64| members.iter().any(|disk| disk.r > 0.0 && distance(disk, [0.0, pole]) <= disk.r);
    let width = if min[0] <= max[0] { max[0] - min[0] } else { max[0] - min[0] + 360.0 };
    let (mut room, turns) = ([f64::MAX; 4], if members.len() < 8 { 720 } else { 24 });
    for (disk, turn) in members.iter().flat_map(|disk| (0..turns).map(move |turn| (disk, turn))) {
        let (y, x): (f64, f64) =
            geodesic.direct(disk.y, disk.x, 360.0 * f64::from(turn) / f64::from(turns), disk.r);
        let east =
            if y.abs() > 90.0 - 1e-9 { width / 2.0 } else { (x - min[0] + 1e-6).rem_euclid(360.0) - 1e-6 };
        let here = [east, width - east, y - min[1], max[1] - y];
        room = std::array::from_fn(|side| room[side].min(here[side]));
    }
    assert!(room.iter().all(|&room| room > -1e-6), "{room:?}");
    let largest = members.iter().map(|disk| disk.r / geodesic.a).fold(0.0, f64::max).to_degrees();
    let near =
        1e-6 + if turns == 720 { 0.01 * largest } else { largest / (max[1].max(-min[1])).to_radians().cos() };
    assert!(width == 360.0 || room[0].max(room[1]) < near + 0.02 * width, "{room:?}");
    for (pole, side, room) in [(-90.0, min[1], room[2]), (90.0, max[1], room[3])] {
        assert!(if has_pole(pole) { side == pole && width == 360.0 } else { room < 1e-6 });
    }

    let up = |[x, y]: [f64; 2]| {
        let (x, y) = (x.to_radians(), y.to_radians());
        [y.cos() * x.cos(), y.cos() * x.sin(), y.sin()]
    };
    let sum = [0, 1, 2].map(|axis| members.iter().map(|disk| up([disk.x, disk.y])[axis]).sum::<f64>());
    let (length, own) = (sum.into_iter().fold(0.0, f64::hypot), up([centre[0], centre[1]]));
    assert!((0..3).all(|axis| (own[axis] * length - sum[axis]).abs() < 1e-9 * members.len() as f64));
    let squares = members.iter().map(|disk| distance(disk, [centre[0], centre[1]]).powi(2)).sum::<f64>();
    assert!((gyration - (squares / members.len() as f64).sqrt()).abs() < 1e-12 * geodesic.a);
}
