//! The gap and the periods, and whether two shapes touch under them.
//!
//! A disk, a square and the gap are each a box grown by a radius. Two shapes touch when
//! max(|dx| − h, 0)² + max(|dy| − h, 0)² ≤ ρ², where h sums the squares' half sides and ρ sums the
//! disks' radii and the gap.

use super::{Exact, Rect};
use crate::error::{Error, ErrorKind, Result};
use crate::options::Options;
use crate::shape::{MAX_MAGNITUDE, Shape};

/// A number of periods, −1, 0 or 1, along each axis.
pub(crate) type Shift = [i8; 2];

#[inline]
pub(crate) fn opposite(shift: Shift) -> Shift {
    shift.map(|periods| -periods)
}

/// One periodic image of a folded shape. The shift stays apart because adding it would round.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub shape: Shape,
    pub shift: Shift,
}

impl From<Shape> for Probe {
    #[inline]
    fn from(shape: Shape) -> Self {
        Self { shape, shift: [0, 0] }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Space {
    pub gap: f64,
    /// 0 on an open axis.
    pub period: [f64; 2],
}

impl Space {
    pub fn new(options: &Options) -> Result<Self> {
        for (value, invalid, large) in [
            (options.gap, "gap is negative, NaN or infinite", "gap is above 1e100"),
            (options.period_x, "period_x is negative, NaN or infinite", "period_x is above 1e100"),
            (options.period_y, "period_y is negative, NaN or infinite", "period_y is above 1e100"),
        ] {
            if !value.is_finite() || value < 0.0 {
                return Err(Error::new(ErrorKind::InvalidArgument, invalid));
            } else if value > MAX_MAGNITUDE {
                return Err(Error::new(ErrorKind::LimitExceeded, large));
            }
        }
        let space = Self { gap: options.gap.abs(), period: [options.period_x.abs(), options.period_y.abs()] };
        space.check(&Shape::default())?;
        Ok(space)
    }

    pub fn without_gap(self) -> Self {
        Self { gap: 0.0, ..self }
    }

    #[inline]
    pub fn is_periodic(&self) -> bool {
        self.period[0] + self.period[1] > 0.0
    }

    /// Refuses a bad shape, or one so large that it could touch two images of another.
    #[inline]
    pub fn check(&self, shape: &Shape) -> Result<()> {
        shape.check()?;
        let span = 4.0 * shape.r + 2.0 * self.gap;
        for period in self.period {
            // Rounding is monotonic, so only a rounded tie is in doubt.
            if period > 0.0 && span >= period && (span > period || !self.fits_exactly(shape.r, period)) {
                return Err(Error::new(
                    ErrorKind::LimitExceeded,
                    "r + gap / 2 is not below a quarter of the period",
                ));
            }
        }
        Ok(())
    }

    /// Any r up to this passes the test against the periods.
    pub fn surely_fits(&self) -> f64 {
        let room = |period: f64| {
            if period > 0.0 { ((0.24 * period).next_down() - self.gap).next_down() } else { f64::INFINITY }
        };
        room(self.period[0]).min(room(self.period[1]))
    }

    #[cold]
    fn fits_exactly(&self, r: f64, period: f64) -> bool {
        (<Exact>::from(4.0 * r) + Exact::from(2.0 * self.gap) - Exact::from(period)).sign().is_lt()
    }

    /// The image of a coordinate within half a period of zero. Unlike one in `[0, period)`, it is exact.
    #[inline]
    pub fn fold_axis(&self, value: f64, axis: usize) -> f64 {
        let period = self.period[axis];
        let near = if value.abs() <= period || period == 0.0 { value } else { value % period };
        fold_near(near, period)
    }

    /// [`Self::fold`] for the x, y and r of many, in a loop that vectorises when none is far out.
    #[inline]
    pub fn fold_all(&self, shapes: &mut [[f64; 3]]) {
        let (period, mut near) = (self.period, true);
        let limit = period.map(|period| if period > 0.0 { period } else { f64::INFINITY });
        shapes.iter().for_each(|shape| near &= (shape[0].abs() <= limit[0]) & (shape[1].abs() <= limit[1]));
        for [x, y, _] in shapes {
            (*x, *y) = if near {
                (fold_near(*x, period[0]), fold_near(*y, period[1]))
            } else {
                (self.fold_axis(*x, 0), self.fold_axis(*y, 1))
            };
        }
    }

    #[inline]
    pub fn fold(&self, shape: Shape) -> Shape {
        if !self.is_periodic() {
            return shape;
        }
        Shape { x: self.fold_axis(shape.x, 0), y: self.fold_axis(shape.y, 1), ..shape }
    }

    /// How far a shift moves a shape.
    #[inline]
    pub fn offset(&self, shift: Shift) -> [f64; 2] {
        [f64::from(shift[0]) * self.period[0], f64::from(shift[1]) * self.period[1]]
    }

    /// Every shift under which two folded shapes could touch, the null shift first.
    pub fn shifts(&self) -> &'static [Shift] {
        match self.period.map(|period| period > 0.0) {
            [false, false] => &[[0, 0]],
            [true, false] => &[[0, 0], [1, 0], [-1, 0]],
            [false, true] => &[[0, 0], [0, 1], [0, -1]],
            [true, true] => &[[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1], [1, -1], [-1, 1]],
        }
    }

    /// Holds every point that is within the gap of the probe.
    #[inline]
    pub fn reach(&self, probe: &Probe) -> Rect {
        Rect::point(probe.shape.x, probe.shape.y).swept(self.offset(probe.shift), probe.shape.r + self.gap)
    }

    /// Holds every point that is within the gap of a shifted rectangle.
    #[inline]
    pub fn around(&self, rect: &Rect, shift: Shift) -> Rect {
        if shift == [0, 0] && self.gap == 0.0 { *rect } else { rect.swept(self.offset(shift), self.gap) }
    }

    /// Whether this image of the probe touches the folded `shape`. Exact.
    #[inline]
    pub fn touches(&self, probe: &Probe, shape: &Shape) -> bool {
        let ((half_a, radius_a), (half_b, radius_b)) =
            (probe.shape.half_and_radius(), shape.half_and_radius());
        let (half, radius) = (half_a + half_b, radius_a + radius_b + self.gap);
        let offset = self.offset(probe.shift);
        let (dx, dy) = (probe.shape.x - shape.x, probe.shape.y - shape.y);
        let (ex, ey) = ((dx + offset[0]).abs() - half, (dy + offset[1]).abs() - half);
        // Each of ex, ey and radius is off by under 3 half-ulps of `scale`, and squaring adds 3 more
        // in all, so 32 is ample. The floor keeps squares that matter clear of underflow.
        let scale = dx.abs() + dy.abs() + offset[0].abs() + offset[1].abs() + half + radius;
        let slack = scale * (16.0 * f64::EPSILON) + 1e-150;
        let (px, py) = (ex.max(0.0), ey.max(0.0));
        let (squared, outer, inner) = (px * px + py * py, radius + slack, (radius - slack).max(0.0));
        if squared > outer * outer {
            false
        } else {
            squared < inner * inner || ex.max(ey) < -slack || self.touches_closely(probe, shape)
        }
    }

    #[cold]
    fn touches_closely(&self, probe: &Probe, shape: &Shape) -> bool {
        let ((half_a, radius_a), (half_b, radius_b)) =
            (probe.shape.half_and_radius(), shape.half_and_radius());
        let offset = self.offset(probe.shift);
        let terms = [
            probe.shape.x,
            -shape.x,
            offset[0],
            probe.shape.y,
            -shape.y,
            offset[1],
            half_a,
            half_b,
            radius_a,
            radius_b,
            self.gap,
        ];
        // Lattices and copies are all ties, and nearly always fit machine integers.
        match common_integers(terms) {
            Some(t) => {
                let excess = |d: i128| (d.abs() - t[6] - t[7]).max(0).pow(2);
                excess(t[0] + t[1] + t[2]) + excess(t[3] + t[4] + t[5]) <= (t[8] + t[9] + t[10]).pow(2)
            }
            None => {
                let sum = |terms: &[f64]| terms.iter().fold(<Exact>::ZERO, |sum, &term| sum + term.into());
                let excess = |d: Exact| {
                    let excess = d.abs() - sum(&terms[6..8]);
                    if excess.sign().is_gt() { excess.square() } else { Exact::ZERO }
                };
                let squared = excess(sum(&terms[..3])) + excess(sum(&terms[3..6]));
                (squared - sum(&terms[8..]).square()).sign().is_le()
            }
        }
    }
}

/// For a value within one period of zero, where the subtraction is exact.
#[inline]
fn fold_near(value: f64, period: f64) -> f64 {
    // By a mask, since a branch would go each way half the time.
    let beyond = u64::from(2.0 * value.abs() > period).wrapping_neg();
    value - f64::from_bits(period.copysign(value).to_bits() & beyond)
}

/// The terms as multiples of one power of two, if each then fits 61 bits.
fn common_integers<const N: usize>(terms: [f64; N]) -> Option<[i128; N]> {
    let largest = terms.iter().fold(0.0f64, |largest, term| largest.max(term.abs()));
    let exponent = (largest.to_bits() >> 52).max(100);
    let scale = f64::from_bits((2046 + 60 - exponent) << 52);
    let integers = terms.map(|term| (term * scale) as i64);
    let whole =
        |(&term, &integer): (&f64, &i64)| integer as f64 == term * scale && (integer != 0 || term == 0.0);
    terms.iter().zip(&integers).all(whole).then(|| integers.map(i128::from))
}
