//! Bulk loads of scenes that suit the 16-bit filters, full of pairs that all but touch.
//!
//! The validator is the oracle: it checks every piece and every contact with the exact predicate.

use diskconn::testing::{Tuning, tune};
use diskconn::{Index, Options, Shape, testing};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Family {
    EqualDisks,
    EqualSquares,
    Disks,
}

fn check(family: Family, seed: u64) {
    tune(&Tuning::SMALL);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut unit = move || (random.next_u64() >> 11) as f64 / (1u64 << 53) as f64;
    let (count, size) = (700, 10f64.powf(12.0 * unit() - 6.0));
    let side = size * (count as f64 / 10f64.powf(2.5 * unit() - 1.7)).sqrt();
    let mut options = Options::default();
    options.threads = seed as u32 % 3;
    options.gap = if seed % 4 == 1 { size * unit() / 4.0 } else { 0.0 };
    if seed % 5 == 2 {
        (options.period_x, options.period_y) = (side, side);
    }
    let corner = if seed % 7 == 3 { side * 1e6 } else { -side * unit() };

    let mut shapes: Vec<Shape> = vec![];
    for index in 0..count {
        let r = size * if family == Family::Disks { 0.15 + 0.5 * unit() } else { 0.5 };
        let (mut x, mut y) = (corner + side * unit(), corner + side * unit());
        if index % 3 != 0 {
            // Beside the last, missing or overlapping it by about what 16 bits can resolve, or far less.
            let error = (unit() - 0.5).signum() * 10f64.powf(-2.0 - 2.0 * unit() - 12.0 * unit().powi(4));
            let (last, (sin, cos)) = (shapes[index - 1], (std::f64::consts::TAU * unit()).sin_cos());
            let norm = if family == Family::EqualSquares { sin.abs().max(cos.abs()) } else { 1.0 };
            let distance = (last.r + r + options.gap) * (1.0 + error) / norm;
            (x, y) = (last.x + distance * cos, last.y + distance * sin);
        }
        shapes.push(if family == Family::EqualSquares {
            Shape::square(x, y, r)
        } else {
            Shape::disk(x, y, r)
        });
    }
    let index = Index::new(&options).unwrap();
    index.put(shapes.iter().enumerate().map(|(id, &shape)| (id as u64, shape))).unwrap();
    let valid = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| index.validate().unwrap()));
    assert!(valid.is_ok(), "{family:?} with seed {seed}");
}

fn check_all(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        for family in [Family::EqualDisks, Family::EqualSquares, Family::Disks] {
            check(family, seed);
        }
    }
}

#[test]
fn near_ties_are_decided_exactly() {
    check_all(0..100);
}

#[test]
fn the_portable_kernels_decide_them_too() {
    testing::force_portable(true);
    check_all(100..140);
}
