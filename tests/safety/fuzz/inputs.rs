//! Awkward scenes, bad values, and ways to make a call go wrong before it goes right.

use diskconn::{ErrorKind, Result, Shape, Update};

use crate::allocator::{Fault, with_fault};
use crate::scenes::{Dice, STYLES, Style};

/// A magnitude at which something changes: zero, the subnormals, the ends of single precision and of
/// squares that fit a double, the last whole numbers, and the limit. Or one of its neighbours.
pub fn magnitude(dice: &mut Dice) -> f64 {
    let edges = [0.0, 5e-324, f64::MIN_POSITIVE, 1e-162, 1e-150, 1e-45, 1e-38, 0.1, 1.0, 16777216.0];
    let base =
        if dice.below(3) > 0 { dice.pick(&edges) } else { dice.pick(&[2f64.powi(53), 3e38, 1e99, 1e100]) };
    let value = base * dice.pick(&[0.5, 1.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
    dice.pick(&[value, value, value.next_up(), value.next_down()]).clamp(0.0, 1e100)
}

pub fn coordinate(dice: &mut Dice) -> f64 {
    magnitude(dice) * dice.pick(&[1.0, -1.0])
}

fn shape(dice: &mut Dice, x: f64, y: f64, r: f64) -> Shape {
    dice.pick(&[Shape::disk(x, y, r), Shape::square(x, y, r)])
}

/// Scenes too extreme for the checks that compute in floating point.
const WILD: [Style; 5] = [
    Style {
        name: "extremes",
        size: 150,
        gap: 5e-324,
        period: 0.0,
        draw: |d| {
            let (x, y) = (coordinate(d), coordinate(d));
            let r = d.pick(&[x.abs(), y.abs(), x.abs() / 2.0, 0.0]).min(magnitude(d));
            // A history moves a shape along x by a share of r, which must not take it past the limit.
            let r = r.min(if x.abs() > 5e99 { 1e80 } else { 2e98 });
            shape(d, x, y, r)
        },
    },
    Style {
        name: "extremes, folded",
        size: 300,
        gap: 0.1,
        period: 7.3,
        draw: |d| {
            let (x, y, r) = (coordinate(d), coordinate(d), magnitude(d).min(d.pick(&[1e-3, 0.2, 1.7])));
            shape(d, x, y, r)
        },
    },
    Style {
        name: "subnormal box",
        size: 300,
        gap: 1e-323,
        period: 101.0 * 5e-324,
        draw: |d| {
            let [x, y, r] = [d.whole(150), d.whole(50), d.whole(3).abs()].map(|units| units * 5e-324);
            shape(d, x, y, r)
        },
    },
    Style {
        name: "largest box",
        size: 300,
        gap: 1e98,
        period: 1e100,
        draw: |d| {
            let [x, y, r] =
                [d.whole(16), d.whole(32), d.pick(&[0.0, 0.5, 0.5, 1.0])].map(|units| units * (1e100 / 32.0));
            shape(d, x, y, r)
        },
    },
    Style { name: "mixture", size: 500, gap: 1e-9, period: 0.0, draw: |d| (d.pick(STYLES).draw)(d) },
];

/// A style, mostly cut down so that many cases fit in a run, and whether it is a tame one.
pub fn style(dice: &mut Dice) -> (Style, bool) {
    let is_tame = dice.below(2) == 0;
    let style = dice.pick(if is_tame { STYLES } else { &WILD });
    let size = dice.pick(&[40, 40, 100, 100, 250, 250, 250, style.size]);
    (Style { size, ..style }, is_tame)
}

/// A shape that must be refused, and how.
pub fn bad_shape(dice: &mut Dice) -> (Shape, ErrorKind) {
    let (mut numbers, field) = ([0.0; 3], dice.below(3));
    numbers[field] =
        dice.pick(&[f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MAX, 1e100f64.next_up()]);
    if field == 2 && dice.below(2) == 0 {
        numbers[2] = dice.pick(&[-5e-324, -1.0, f64::MIN]);
    }
    let is_large = numbers[field].is_finite() && numbers[field] > 0.0;
    let [x, y, r] = numbers;
    (Shape::disk(x, y, r), if is_large { ErrorKind::LimitExceeded } else { ErrorKind::InvalidShape })
}

/// Makes a call, sometimes after a try in which memory runs out.
pub fn despite_faults<R>(dice: &mut Dice, call: impl Fn() -> Result<R>) -> R {
    if dice.below(12) == 0 {
        let bound = dice.pick(&[2, 10, 100]);
        match with_fault(Fault { after: dice.below(bound), lasting: dice.below(2) == 0 }, &call) {
            (Ok(answer), _) => return answer,
            (Err(error), struck) => assert!(struck && error.kind() == ErrorKind::OutOfMemory, "{error}"),
        }
    }
    call().unwrap()
}

/// Applies a good batch, sometimes after a spoilt copy of it.
pub fn apply(dice: &mut Dice, batch: &[Update], apply: impl Fn(&[Update]) -> Result<()>) {
    if dice.below(8) == 0 {
        // No scene uses these ids.
        let (id, point) = (dice.pick(&[1 << 63, 999_999]), Shape::disk(0.0, 0.0, 0.0));
        let (bad, kind) = bad_shape(dice);
        let (fault, kind): (&[Update], _) = match dice.below(5) {
            0 => (&[Update::insert(id, bad)], kind),
            1 => (&[Update::insert(id, point), Update::replace(id, bad)], kind),
            2 => (&[Update::insert(id, point), Update::insert(id, point)], ErrorKind::DuplicateId),
            3 => (&[Update::insert(id, point), Update::remove(id), Update::remove(id)], ErrorKind::UnknownId),
            _ => (&[Update::replace(id, point)], ErrorKind::UnknownId),
        };
        let (head, tail) = batch.split_at(dice.below(batch.len() + 1));
        let error = apply(&[head, fault, tail].concat()).unwrap_err();
        assert_eq!(
            (error.kind(), error.position(), error.id()),
            (kind, Some(head.len() + fault.len() - 1), Some(id))
        );
    }
    despite_faults(dice, || apply(batch));
}
