//! The gap and the periods, and whether two shapes touch under them.
//!
//! A disk, a square and the gap are each a box grown by a radius. Two shapes touch when the sum over the
//! axes of max(|d| − h, 0)² is at most ρ², where d is the distance between their centres along the axis, h
//! sums the squares' half sides, and ρ sums the disks' radii and the gap.

use std::array::from_fn;

use super::{Exact, Rect, Shape, Shift, greater};
use crate::error::{Error, ErrorKind, Result};
use crate::options::Options;
use crate::shape::MAX_MAGNITUDE;

/// One periodic image of a folded shape. The shift stays apart because adding it would round.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe<const D: usize> {
    pub shape: Shape<D>,
    pub shift: Shift<D>,
}

impl<const D: usize> From<Shape<D>> for Probe<D> {
    #[inline]
    fn from(shape: Shape<D>) -> Self {
        Self { shape, shift: Shift::ZERO }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Space<const D: usize> {
    pub gap: f64,
    /// 0 on an open axis.
    pub period: [f64; D],
}

impl<const D: usize> Space<D> {
    /// No gap and no periods.
    pub const OPEN: Self = Self { gap: 0.0, period: [0.0; D] };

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
        let mut space = Self { gap: options.gap.abs(), ..Self::OPEN };
        space.period[..2].copy_from_slice(&[options.period_x.abs(), options.period_y.abs()]);
        space.check(&Shape::point([0.0; D]))?;
        Ok(space)
    }

    pub fn without_gap(self) -> Self {
        Self { gap: 0.0, ..self }
    }

    #[inline]
    pub fn is_periodic(&self) -> bool {
        self.period.into_iter().fold(0.0, greater) > 0.0
    }

    /// Refuses a bad shape, or one so large that it could touch two images of another.
    #[inline]
    pub fn check(&self, shape: &Shape<D>) -> Result<()> {
        const TOO_LARGE: Error =
            Error::new(ErrorKind::LimitExceeded, "r + gap / 2 is not below a quarter of the period");
        shape.check()?;
        let span = 4.0 * shape.r + 2.0 * self.gap;
        for period in self.period {
            // Rounding is monotonic, so only a rounded tie is in doubt.
            if period > 0.0 && span >= period && (span > period || !self.fits_exactly(shape.r, period)) {
                return Err(TOO_LARGE);
            }
        }
        Ok(())
    }

    /// Any r up to this passes [`Self::check`].
    pub fn surely_fits(&self) -> f64 {
        let periods = self.period.into_iter().filter(|&period| period > 0.0);
        periods
            .map(|period| ((0.24 * period).next_down() - self.gap).next_down())
            .fold(MAX_MAGNITUDE, f64::min)
    }

    #[cold]
    fn fits_exactly(&self, r: f64, period: f64) -> bool {
        (<Exact>::from(4.0 * r) + Exact::from(2.0 * self.gap) - Exact::from(period)).sign().is_lt()
    }

    /// The image of a shape within half a period of zero. Unlike one in `[0, period)`, it is exact.
    #[inline]
    pub fn fold(&self, mut shape: Shape<D>) -> Shape<D> {
        if self.is_periodic() {
            shape.centre = from_fn(|axis| fold(shape.centre[axis], self.period[axis]));
        }
        shape
    }

    /// [`Self::fold`] for many centres, in a loop that vectorises when none is far out.
    #[inline(always)]
    pub fn fold_all(&self, centres: &mut [[f64; D]]) {
        let limit = self.period.map(|period| if period > 0.0 { period } else { f64::INFINITY });
        let is_near = |centre: &[f64; D]| (0..D).fold(true, |near, i| near & (centre[i].abs() <= limit[i]));
        if centres.iter().fold(true, |near, centre| near & is_near(centre)) {
            centres.iter_mut().for_each(|centre| *centre = from_fn(|i| fold_near(centre[i], self.period[i])));
        } else {
            centres.iter_mut().for_each(|centre| *centre = from_fn(|i| fold(centre[i], self.period[i])));
        }
    }

    /// Whether folding leaves every centre in a rectangle where it is.
    #[inline]
    pub fn is_folded(&self, rect: &Rect<D>) -> bool {
        let is_inside = |axis: usize| 2.0 * greater(rect.hi[axis], -rect.lo[axis]) < self.period[axis];
        (0..D).all(|axis| self.period[axis] == 0.0 || is_inside(axis))
    }

    /// Holds every folded shape.
    pub fn folded_bounds(&self) -> Rect<D> {
        let hi = self.period.map(|period| if period > 0.0 { 0.76 * period } else { f64::INFINITY });
        Rect { lo: hi.map(|side| -side), hi }
    }

    /// How far a shift moves a shape.
    #[inline]
    pub fn offset(&self, shift: Shift<D>) -> [f64; D] {
        from_fn(|axis| f64::from(shift.0[axis]) * self.period[axis])
    }

    /// Every shift under which two folded shapes could touch, zero first.
    #[inline]
    pub fn shifts(&self) -> impl Iterator<Item = Shift<D>> + Clone + use<D> {
        Shift::up_to(self.period.map(|period| i8::from(period > 0.0)))
    }

    /// Zero, and at least the other shifts that make one rectangle in the box meet another.
    #[inline]
    pub fn shifts_between(&self, a: &Rect<D>, b: &Rect<D>) -> impl Iterator<Item = Shift<D>> + use<D> {
        Shift::up_to(from_fn(|axis| {
            let widest = greater(a.hi[axis] - b.lo[axis], b.hi[axis] - a.lo[axis]);
            i8::from((self.period[axis] > 0.0) & (widest >= 0.999_999 * self.period[axis]))
        }))
    }

    /// Holds every point that is within the gap of the probe.
    #[inline]
    pub fn reach(&self, probe: &Probe<D>) -> Rect<D> {
        Rect::point(probe.shape.centre).swept(self.offset(probe.shift), probe.shape.r + self.gap)
    }

    /// Holds every point that is within the gap of a shifted rectangle.
    #[inline]
    pub fn around(&self, rect: &Rect<D>, shift: Shift<D>) -> Rect<D> {
        if shift.is_zero() && self.gap == 0.0 { *rect } else { rect.swept(self.offset(shift), self.gap) }
    }

    /// Whether two folded shapes touch under any shift. Exact.
    #[inline]
    pub fn any_image_touches(&self, shape: Shape<D>, other: &Shape<D>) -> bool {
        self.shifts().any(|shift| self.touches(&Probe { shape, shift }, other))
    }

    /// Whether this image of the probe touches the folded `shape`. Exact.
    #[inline]
    pub fn touches(&self, probe: &Probe<D>, shape: &Shape<D>) -> bool {
        let (half_a, radius_a) = probe.shape.half_and_radius();
        let (half_b, radius_b) = shape.half_and_radius();
        let (half, radius) = (half_a + half_b, radius_a + radius_b + self.gap);
        let (mut scale, mut squared, mut widest) = (half + radius, 0.0, f64::NEG_INFINITY);
        for (axis, offset) in self.offset(probe.shift).into_iter().enumerate() {
            let step = probe.shape.centre[axis] - shape.centre[axis];
            let excess = (step + offset).abs() - half;
            scale += step.abs() + offset.abs();
            squared += greater(excess, 0.0) * greater(excess, 0.0);
            widest = greater(widest, excess);
        }
        // Each excess and the radius are off by under 3 half-ulps of `scale`, and squaring adds 4 more
        // in all, so 32 is ample. The floor keeps squares that matter clear of underflow.
        let slack = scale * (16.0 * f64::EPSILON) + 1e-150;
        let (outer, inner) = (radius + slack, greater(radius - slack, 0.0));
        if squared > outer * outer {
            return false;
        }
        squared < inner * inner || widest < -slack || self.touches_exactly(probe, shape)
    }

    #[cold]
    fn touches_exactly(&self, probe: &Probe<D>, shape: &Shape<D>) -> bool {
        let (half_a, radius_a) = probe.shape.half_and_radius();
        let (half_b, radius_b) = shape.half_and_radius();
        let offset = self.offset(probe.shift);
        let steps: [_; D] = from_fn(|axis| [probe.shape.centre[axis], -shape.centre[axis], offset[axis]]);
        let (half, radius) = ([half_a, half_b], [radius_a, radius_b, self.gap]);

        // Lattices and copies are all ties, and nearly always fit machine integers.
        if let Some(scale) = integer_scale(steps.as_flattened().iter().chain(&half).chain(&radius)) {
            let sum =
                |terms: &[f64]| terms.iter().map(|term| i128::from((term * scale) as i64)).sum::<i128>();
            let squares = steps.iter().map(|step| (sum(step).abs() - sum(&half)).max(0).pow(2));
            return squares.sum::<i128>() <= sum(&radius).pow(2);
        }
        let sum = |terms: &[f64]| terms.iter().fold(<Exact>::ZERO, |sum, &term| sum + term.into());
        let mut room = sum(&radius).square();
        for step in &steps {
            let excess = sum(step).abs() - sum(&half);
            if excess.sign().is_gt() {
                room = room - excess.square();
            }
        }
        room.sign().is_ge()
    }
}

#[inline]
fn fold(value: f64, period: f64) -> f64 {
    let near = if value.abs() <= period || period == 0.0 { value } else { value % period };
    fold_near(near, period)
}

/// For a value within one period of zero, where the subtraction is exact.
#[inline(always)]
fn fold_near(value: f64, period: f64) -> f64 {
    // By a mask, since a branch would go each way half the time.
    let beyond = u64::from(2.0 * value.abs() > period).wrapping_neg();
    value - f64::from_bits(period.copysign(value).to_bits() & beyond)
}

/// A power of two that makes every term an integer of 61 bits, if there is one.
fn integer_scale<'a>(mut terms: impl Iterator<Item = &'a f64> + Clone) -> Option<f64> {
    let largest = terms.clone().fold(0.0f64, |largest, term| largest.max(term.abs()));
    let exponent = (largest.to_bits() >> 52).max(100);
    let scale = f64::from_bits((2046 + 60 - exponent) << 52);
    let is_whole = |&term: &f64| {
        let integer = (term * scale) as i64;
        integer as f64 == term * scale && (integer != 0 || term == 0.0)
    };
    terms.all(is_whole).then_some(scale)
}
