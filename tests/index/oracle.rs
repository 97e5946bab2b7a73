//! Slow, obvious answers that share no code with the library.

use std::collections::{BTreeMap, HashMap};

use diskconn::{Kind, Options, Shape};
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
pub fn nearest(a: f64, b: f64, period: f64) -> f64 {
    if period == 0.0 {
        return b - a;
    }
    let d = b % period - a % period;
    d - period * (d / period).round()
}

pub fn touch(a: &Shape, b: &Shape, options: &Options) -> bool {
    // Floats settle only what is far from doubt.
    let (dx, dy) = (nearest(a.x, b.x, options.period_x).abs(), nearest(a.y, b.y, options.period_y).abs());
    let (reach, doubt) = (a.r + b.r + options.gap, 1e-9 * (options.period_x + options.period_y) + 1e-300);
    if dx.max(dy) > 1.001 * reach + doubt {
        return false;
    } else if dx.hypot(dy) + doubt < 0.999 * reach {
        return true;
    }
    let [ax, ay, ar, bx, by, br, gap, px, py] =
        integers([a.x, a.y, a.r, b.x, b.y, b.r, options.gap, options.period_x, options.period_y]);
    let (mut half, mut radius) = (BigInt::ZERO, gap);
    for (shape, r) in [(a, ar), (b, br)] {
        *(if shape.kind == Kind::Square { &mut half } else { &mut radius }) += r;
    }
    let excess = |d: BigInt, period: BigInt| {
        let mut d = BigInt::from(d.magnitude().clone());
        if period != BigInt::ZERO {
            d %= &period;
            d = (&period - &d).min(d);
        }
        (d - &half).max(BigInt::ZERO).pow(2)
    };
    excess(ax - bx, px) + excess(ay - by, py) <= radius.pow(2)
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
        let periods = [options.period_x, options.period_y];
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
                    [
                        from[0] + nearest(shapes[a].x, shapes[b].x, periods[0]),
                        from[1] + nearest(shapes[a].y, shapes[b].y, periods[1]),
                    ]
                };
                for &b in queue[..next].iter().filter(|_| periods != [0.0; 2]) {
                    let apart = [0, 1].map(|axis| {
                        periods[axis] > 0.0
                            && (beside(b)[axis] - unwrapped[b][axis]).abs() > periods[axis] / 2.0
                    });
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
