use num_bigint::BigInt;

use super::{Exact, Shape, Space};
use crate::random::Random;

/// In units of the least subnormal.
fn big(value: f64) -> BigInt {
    let (biased, fraction) = (value.abs().to_bits() >> 52, value.to_bits() & ((1 << 52) - 1));
    let magnitude =
        if biased == 0 { BigInt::from(fraction) } else { BigInt::from(fraction | 1 << 52) << (biased - 1) };
    if value < 0.0 { -magnitude } else { magnitude }
}

fn any_double(random: &mut Random) -> f64 {
    let scale = [0.0, 5e-324, 1e-310, 1e-160, 1e-9, 1.0, 1.0, 1.0, 4e15, 1e100][random.below(10)];
    let digits = [1.0, 0.5, 3.0 / 4.0, 1.0f64.next_down(), random.unit()][random.below(5)];
    scale * if random.below(2) == 0 { digits } else { -digits }
}

#[test]
fn exact_signs_match_big_integers() {
    let (mut random, mut zeros) = (Random::new(1), 0);
    for _ in 0..30_000 {
        let mut values: [f64; 6] = std::array::from_fn(|_| any_double(&mut random));
        if random.below(2) == 0 {
            // The same product but for one term, so that nearly everything cancels.
            (values[3], values[4]) = (values[2], values[0]);
        }
        let [a, b, c, d, e, f] = values.map(<Exact>::from);
        let got = ((a + b) * c - d * (e + f)).sign();
        let [a, b, c, d, e, f] = values.map(big);
        assert_eq!(got, ((a + b) * c - d * (e + f)).cmp(&BigInt::ZERO), "{values:?}");
        zeros += usize::from(got.is_eq());
    }
    assert!(zeros > 1000);
}

#[test]
fn folding_moves_by_whole_periods_and_never_rounds() {
    let mut random = Random::new(2);
    for _ in 0..10_000 {
        let (value, period) = (any_double(&mut random), any_double(&mut random).abs().max(5e-324));
        let space = Space::upright(0.0, [period, 0.0]);
        let (folded, mut all) = (space.fold(Shape::point([value; 2])).centre[0], [[value]; 2]);
        space.fold_all(&mut all);
        assert_eq!(all, [[folded], [value]]);
        assert!(2.0 * folded.abs() <= period, "{value} {period}");
        assert_eq!((big(value) - big(folded)) % big(period), BigInt::ZERO, "{value} {period}");
    }
}
