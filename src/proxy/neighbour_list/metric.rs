//! Distances between centres as they were given, in an upright box or none.

use std::array::from_fn;

/// Adding this and taking it away rounds to a whole number.
pub(super) const WHOLE: f64 = (3u64 << 51) as f64;
/// In reaches.
pub(super) const LEAST_PERIOD: f64 = 4.0;

/// Its unit is the *reach*: the greatest distance between two centres that touch.
#[derive(Clone, Copy)]
pub(super) struct Metric<const D: usize> {
    scale: f64,
    /// Both are 0 on an open axis.
    period: [f64; D],
    inverse: [f64; D],
}

impl<const D: usize> Metric<D> {
    /// It is `None` for an extreme reach, and for a box so small that a shape could come near two images of another.
    pub fn new(reach: f64, period: [f64; D]) -> Option<Self> {
        let inverse = period.map(|period| if period > 0.0 { reach / period } else { 0.0 });
        let suits =
            (1e-100..1e100).contains(&reach) && inverse.iter().all(|&inverse| inverse < 1.0 / LEAST_PERIOD);
        suits.then(|| Self { scale: 1.0 / reach, period: period.map(|period| period / reach), inverse })
    }

    pub fn period(&self) -> [f64; D] {
        self.period
    }

    pub fn longest_period(&self) -> f64 {
        self.period.into_iter().fold(0.0, f64::max)
    }

    #[inline(always)]
    pub fn offset(&self, from: [f64; D], to: [f64; D]) -> [f64; D] {
        from_fn(|axis| (to[axis] - from[axis]) * self.scale)
    }

    /// That between the nearest images of the ends of an offset.
    #[inline(always)]
    pub fn squared_distance(&self, offset: [f64; D]) -> f64 {
        let mut sum = 0.0;
        for (axis, direct) in offset.into_iter().enumerate() {
            let nearest = direct - (direct * self.inverse[axis] + WHOLE - WHOLE) * self.period[axis];
            sum += nearest * nearest;
        }
        sum
    }

    /// The same for an offset that crosses at most one seam along each axis. For any other it is more.
    #[inline(always)]
    pub fn squared_step(&self, offset: [f64; D]) -> f64 {
        let mut sum = 0.0;
        for (axis, direct) in offset.map(f64::abs).into_iter().enumerate() {
            let across = (self.period[axis] - direct).abs();
            let step = if across < direct { across } else { direct };
            sum += step * step;
        }
        sum
    }

    /// The longest step between two frames, unless it is over `most`.
    #[inline(always)]
    pub fn longest_step(&self, before: &[[f64; D]], after: &[[f64; D]], most: f64) -> Option<f64> {
        const RUN: usize = 128;
        // Numbers that are not negative are in the order of their bits, which vectorises.
        let mut longest = 0;
        for (before, after) in before.chunks(RUN).zip(after.chunks(RUN)) {
            for (&from, &to) in before.iter().zip(after) {
                longest = self.squared_step(self.offset(from, to)).to_bits().max(longest);
            }
            if longest > (most * most).to_bits() {
                return None;
            }
        }
        Some(f64::from_bits(longest).sqrt())
    }
}
