//! Awkward scenes, bad values, and ways to make a call go wrong before it goes right.

use diskconn::{ErrorKind, Kind, Result, Shape3, Space};

use crate::allocator::{Fault, with_fault};
use crate::scenes::{Dice, GLOBAL, PLANAR, SOLID, Style};
use crate::spaces::{Batch, Edit, axes};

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

/// Scenes too extreme for the checks that compute in floating point. Each shape has `N` numbers, the last its r.
const fn wild<const N: usize>(space: Space) -> [Style; 5] {
    fn shape<const N: usize>(dice: &mut Dice, mut numbers: [f64; N], r: f64) -> Shape3 {
        numbers[N - 1] = r;
        dice.shape(&[Kind::Disk, Kind::Square], &numbers)
    }
    let mixture = Style {
        name: "mixture",
        space,
        size: 500,
        gap: 1e-9,
        period: 0.0,
        can_tilt: false,
        draw: |d| (d.pick(if N == 3 { PLANAR } else { SOLID }).draw)(d),
    };
    let extremes = |d: &mut Dice| {
        let at = [(); N].map(|()| coordinate(d));
        let r = d.pick(&[at[0].abs(), at[N - 2].abs(), at[0].abs() / 2.0, 0.0]).min(magnitude(d));
        // A history moves a shape by a share of r, which must not take it past the limit.
        shape(d, at, r.min(if at.iter().any(|at| at.abs() > 5e99) { 1e80 } else { 2e98 }))
    };
    let folded = |d: &mut Dice| {
        let (at, r) = ([(); N].map(|()| coordinate(d)), magnitude(d).min(d.pick(&[1e-3, 0.2, 1.7])));
        shape(d, at, r)
    };
    let subnormal = |d: &mut Dice| {
        let (at, r) =
            ([(); N].map(|()| d.whole(if N == 3 { 100 } else { 60 }) * 5e-324), d.whole(3).abs() * 5e-324);
        shape(d, at, r)
    };
    let largest = |d: &mut Dice| {
        let at = [(); N].map(|()| d.whole(if N == 3 { 24 } else { 16 }) * (1e100 / 32.0));
        let r = d.pick(&[0.0, 0.5, 0.5, 1.0]) * (1e100 / 32.0);
        shape(d, at, r)
    };
    [
        Style { name: "extremes", size: 150, gap: 5e-324, draw: extremes, ..mixture },
        Style { name: "extremes, folded", size: 300, gap: 0.1, period: 7.3, draw: folded, ..mixture },
        Style {
            name: "subnormal box",
            size: 300,
            gap: 1e-323,
            period: 101.0 * 5e-324,
            draw: subnormal,
            ..mixture
        },
        Style { name: "largest box", size: 300, gap: 1e98, period: 1e100, draw: largest, ..mixture },
        mixture,
    ]
}

/// A style, mostly cut down so that many cases fit in a run, and whether it is a tame one.
pub fn style(dice: &mut Dice, space: Space) -> (Style, bool) {
    let is_tame = space == Space::Globe || dice.below(2) == 0;
    let style = match (space, is_tame) {
        (Space::Globe, _) => dice.pick(GLOBAL),
        (Space::Volume, true) => dice.pick(SOLID),
        (Space::Volume, false) => dice.pick(&wild::<4>(space)),
        (_, true) => dice.pick(PLANAR),
        (_, false) => dice.pick(&wild::<3>(space)),
    };
    let size = dice.pick(&[40, 40, 100, 100, 250, 250, 250, style.size]);
    (Style { size, ..style }, is_tame)
}

pub fn style_in_any_space(dice: &mut Dice) -> (Style, bool) {
    let space = dice.pick(&[Space::Plane, Space::Plane, Space::Volume, Space::Volume, Space::Globe]);
    style(dice, space)
}

/// A shape that must be refused, and how.
pub fn bad_shape(dice: &mut Dice, space: Space) -> (Shape3, ErrorKind) {
    if space == Space::Globe && dice.below(2) == 0 {
        return (Shape3::ball(0.0, dice.pick(&[90f64.next_up(), -122.0]), 0.0, 0.0), ErrorKind::InvalidShape);
    }
    // r comes first.
    let (mut numbers, field) = ([0.0; 4], dice.below(1 + axes(space)));
    numbers[field] =
        dice.pick(&[f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MAX, 1e100f64.next_up()]);
    if field == 0 && dice.below(2) == 0 {
        numbers[0] = dice.pick(&[-5e-324, -1.0, f64::MIN]);
    }
    let is_large = numbers[field].is_finite() && numbers[field] > 0.0;
    let [r, x, y, z] = numbers;
    (Shape3::ball(x, y, z, r), if is_large { ErrorKind::LimitExceeded } else { ErrorKind::InvalidShape })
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
pub fn apply(dice: &mut Dice, (space, batch): (Space, &Batch), apply: impl Fn(&Batch) -> Result<()>) {
    if dice.below(8) == 0 {
        // No scene uses these ids.
        let (id, point) = (dice.pick(&[1 << 63, 999_999]), Shape3::default());
        let (bad, kind) = bad_shape(dice, space);
        let (fault, kind): (&[Edit], _) = match dice.below(5) {
            0 => (&[Edit::Insert(id, bad)], kind),
            1 => (&[Edit::Insert(id, point), Edit::Replace(id, bad)], kind),
            2 => (&[Edit::Insert(id, point), Edit::Insert(id, point)], ErrorKind::DuplicateId),
            3 => (&[Edit::Insert(id, point), Edit::Remove(id), Edit::Remove(id)], ErrorKind::UnknownId),
            _ => (&[Edit::Replace(id, point)], ErrorKind::UnknownId),
        };
        let (head, tail) = batch.edits.split_at(dice.below(batch.edits.len() + 1));
        let error = apply(&Batch::from_iter([head, fault, tail].concat())).unwrap_err();
        assert_eq!(
            (error.kind(), error.position(), error.id()),
            (kind, Some(head.len() + fault.len() - 1), Some(id))
        );
    }
    despite_faults(dice, || apply(batch));
}
