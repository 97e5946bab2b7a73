//! Slow, obvious answers that share no code with the library.

use std::collections::{BTreeMap, HashMap};

use diskconn::{Kind, Options, PeriodicBox, Shape};
use num_bigint::BigInt;

pub type Scene = BTreeMap<u64, Shape>;

/// The doubles as integers, all in units of one power of two.
fn integers<const N: usize>(values: [f64; N]) -> [BigInt; N] {
    let split = |value: f64| {
        let (biased, fraction) =
            ((value.to_bits() >> 52 & 0x7ff) as i64, (value.to_bits() & ((1 << 52) - 1)) as i64);
        let mantissa = if biased == 0 { fraction } else { fraction | 1 << 52 };
        (if value < 0.0 { -mantissa } else { mantissa }, biased.max(1))
    };
    let unit = values.iter().filter(|&&value| value != 0.0).map(|&value| split(value).1).min().unwrap_or(1);
    values.map(split).map(|(mantissa, exponent)| BigInt::from(mantissa) << (exponent - unit).max(0))
}

/// The difference from `a` to the nearest image of `b`, rounded.
fn nearest(a: f64, b: f64, period: f64) -> f64 {
    if period == 0.0 {
        return b - a;
    }
    let d = b % period - a % period;
    d - period * (d / period).round()
}

pub fn box_of(options: &Options) -> PeriodicBox {
    let mut upright = PeriodicBox::default();
    (upright.period_x, upright.period_y) = (options.period_x, options.period_y);
    options.periodic_box.unwrap_or(upright)
}

/// How many of a box's second vector lie in a step along y.
fn rows_in(dy: f64, periodic_box: &PeriodicBox) -> f64 {
    if periodic_box.period_y == 0.0 { 0.0 } else { (dy / periodic_box.period_y).round() }
}

/// The step from `a` to the image of `b` that it could touch, rounded.
pub fn step(a: [f64; 2], b: [f64; 2], options: &Options) -> [f64; 2] {
    let own @ PeriodicBox { period_x, period_y, tilt_xy, .. } = box_of(options);
    let shear = if tilt_xy == 0.0 { 0.0 } else { rows_in(b[1] - a[1], &own) * tilt_xy };
    [nearest(a[0], b[0] - shear, period_x), nearest(a[1], b[1], period_y)]
}

/// Whether a shape touches an image of the line through (x, 0) along the box's second vector.
pub fn touches_tilted_wall(shape: &Shape, x: f64, options: &Options) -> bool {
    let PeriodicBox { period_x, period_y, tilt_xy, .. } = box_of(options);
    let [sx, sy, r, x, gap, px, py, tilt] =
        integers([shape.x, shape.y, shape.r, x, options.gap, period_x, period_y, tilt_xy]);
    let (half, radius) = if shape.kind == Kind::Square { (r, gap) } else { (BigInt::ZERO, r + gap) };
    let distance = to_nearest((sx - x) * &py - sy * &tilt, &(px * &py));
    let excess = distance - half * (&py + BigInt::from(tilt.magnitude().clone()));
    excess.max(BigInt::ZERO).pow(2) <= radius.pow(2) * (tilt.pow(2) + py.pow(2))
}

/// The distance from a number to the nearest multiple of a period, which may be 0.
fn to_nearest(value: BigInt, period: &BigInt) -> BigInt {
    let distance = BigInt::from(value.magnitude().clone());
    if *period == BigInt::ZERO { distance } else { (period - &distance % period).min(distance % period) }
}

pub fn touch(a: &Shape, b: &Shape, options: &Options) -> bool {
    // Floats settle only what is far from doubt.
    let own @ PeriodicBox { period_x, period_y, tilt_xy, .. } = box_of(options);
    let [dx, dy] = step([a.x, a.y], [b.x, b.y], options).map(f64::abs);
    let (reach, doubt) = (a.r + b.r + options.gap, 1e-9 * (period_x + period_y) + 1e-300);
    if dx.max(dy) > 1.001 * reach + doubt {
        return false;
    } else if dx.hypot(dy) + doubt < 0.999 * reach {
        return true;
    }
    let [ax, ay, ar, bx, by, br, gap, px, py, tilt] =
        integers([a.x, a.y, a.r, b.x, b.y, b.r, options.gap, period_x, period_y, tilt_xy]);
    let (mut half, mut radius) = (BigInt::ZERO, gap);
    for (shape, r) in [(a, ar), (b, br)] {
        *(if shape.kind == Kind::Square { &mut half } else { &mut radius }) += r;
    }
    let excess = |d: BigInt, period: BigInt| (to_nearest(d, &period) - &half).max(BigInt::ZERO).pow(2);
    let shear = tilt * rows_in(a.y - b.y, &own) as i64;
    excess(ax - bx - shear, px) + excess(ay - by, py) <= radius.pow(2)
}

/// What a search of all pairs finds, in the order of the scene's ids.
pub struct Truth {
    pub ids: Vec<u64>,
    pub labels: Vec<u32>,
    pub members: Vec<Vec<u64>>,
    /// Each shape's centre, with its component laid out whole.
    pub unwrapped: Vec<[f64; 2]>,
    pub wraps: Vec<[bool; 2]>,
    pub position: HashMap<u64, usize>,
}

impl Truth {
    pub fn of(scene: &Scene, options: &Options) -> Self {
        let (ids, shapes): (Vec<u64>, Vec<Shape>) = scene.iter().unzip();
        let own = box_of(options);
        let mut labels = vec![u32::MAX; ids.len()];
        let mut unwrapped: Vec<_> = shapes.iter().map(|shape| [shape.x, shape.y]).collect();
        let (mut members, mut wraps) = (vec![], vec![]);
        let mut unseen: Vec<usize> = (0..ids.len()).collect();
        while !unseen.is_empty() {
            let (mut queue, mut next, mut winds) = (vec![unseen.remove(0)], 0, [false; 2]);
            while let Some(&a) = queue.get(next) {
                labels[a] = members.len() as u32;
                let from = unwrapped[a];
                let beside = |b: usize| {
                    let [dx, dy] = step([shapes[a].x, shapes[a].y], [shapes[b].x, shapes[b].y], options);
                    [from[0] + dx, from[1] + dy]
                };
                for &b in queue[..next].iter().filter(|_| own != PeriodicBox::default()) {
                    let [dx, dy] = [0, 1].map(|axis| beside(b)[axis] - unwrapped[b][axis]);
                    let rows = rows_in(dy, &own);
                    let apart = [
                        own.period_x > 0.0 && (dx - rows * own.tilt_xy).abs() > own.period_x / 2.0,
                        rows != 0.0,
                    ];
                    if apart != [false; 2] && touch(&shapes[a], &shapes[b], options) {
                        winds = [winds[0] || apart[0], winds[1] || apart[1]];
                    }
                }
                unseen.retain(|&b| {
                    let joins = touch(&shapes[a], &shapes[b], options);
                    if joins {
                        unwrapped[b] = beside(b);
                        queue.push(b);
                    }
                    !joins
                });
                next += 1;
            }
            queue.sort_unstable();
            members.push(queue.iter().map(|&member| ids[member]).collect());
            wraps.push(winds);
        }
        let position = ids.iter().copied().zip(0..).collect();
        Self { ids, labels, members, unwrapped, wraps, position }
    }

    pub fn label(&self, id: u64) -> usize {
        self.labels[self.position[&id]] as usize
    }
}
