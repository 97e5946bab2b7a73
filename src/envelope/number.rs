//! Lets a predicate be written once, and run first in floating point and then, if in doubt, exactly.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use crate::geometry::Exact;

pub(super) trait Number:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// How the true value compares with zero, unless rounding hides it.
    fn known_sign(self) -> Option<Ordering>;

    #[inline(always)]
    fn sum([a, b]: [f64; 2]) -> Self {
        Self::from(a) + Self::from(b)
    }

    #[inline(always)]
    fn difference(a: f64, b: f64) -> Self {
        Self::from(a) - Self::from(b)
    }
}

/// Evaluates a predicate that is generic over [`Number`] and of at most the given degree.
macro_rules! decide {
    ($degree:literal, $predicate:ident($($argument:expr),*)) => {{
        use $crate::envelope::number::{Rough, rarely};
        $predicate::<Rough>($($argument),*)
            .or_else(|| rarely(|| $predicate::<$crate::geometry::Exact<{ 23 * $degree + 2 }>>($($argument),*)))
            .expect("an exact sign is known")
    }};
}
pub(super) use decide;

/// Keeps the large frames of exact arithmetic out of the caller.
#[cold]
#[inline(never)]
pub(super) fn rarely(exact: impl FnOnce() -> Option<bool>) -> Option<bool> {
    exact()
}

impl<const N: usize> Number for Exact<N> {
    fn known_sign(self) -> Option<Ordering> {
        Some(self.sign())
    }
}

/// A double and a bound on its error. Overflow makes the bound infinite or NaN, which hides the sign.
#[derive(Clone, Copy)]
pub(super) struct Rough {
    value: f64,
    error: f64,
}

impl Number for Rough {
    #[inline(always)]
    fn known_sign(self) -> Option<Ordering> {
        // The factor covers the rounding of the bound itself.
        let is_known = self.value.abs() > 1.01 * self.error || self.error == 0.0;
        self.value.partial_cmp(&0.0).filter(|_| is_known)
    }
}

impl From<f64> for Rough {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self { value, error: 0.0 }
    }
}

impl Add for Rough {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let value = self.value + other.value;
        Self { value, error: self.error + other.error + f64::EPSILON * value.abs() }
    }
}

impl Sub for Rough {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + Self { value: -other.value, ..other }
    }
}

impl Mul for Rough {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let value = self.value * other.value;
        let carried = self.value.abs() * other.error + (other.value.abs() + other.error) * self.error;
        // The floor covers underflow, and keeps later products clear of slow subnormals.
        Self { value, error: carried + f64::EPSILON * value.abs() + 1e-270 }
    }
}
