//! Exact sums and products of doubles, on the stack.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

/// A dyadic rational: `±limbs × 2^(64 × scale)`, least limb first, with no zero limb at either end.
///
/// A sum of doubles up to 1e100 spans at most 23 limbs, so a polynomial of degree `d` in them
/// needs `N ≥ 23 d + 2`. The default serves degree 2.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exact<const N: usize = 48> {
    limbs: [u64; N],
    len: usize,
    scale: i32,
    negative: bool,
}

impl<const N: usize> Exact<N> {
    pub const ZERO: Self = Self { limbs: [0; N], len: 0, scale: 0, negative: false };

    /// How the number compares with zero.
    pub fn sign(&self) -> Ordering {
        match (self.len, self.negative) {
            (0, _) => Ordering::Equal,
            (_, true) => Ordering::Less,
            (_, false) => Ordering::Greater,
        }
    }

    pub fn abs(mut self) -> Self {
        self.negative = false;
        self
    }

    pub fn square(self) -> Self {
        self * self
    }

    /// The quotient by a number other than zero, to within two ulps unless it underflows.
    pub fn over(&self, divisor: &Self) -> f64 {
        let head = |n: &Self| {
            let top = u128::from(n.limb(n.end() - 1)) << 64 | u128::from(n.limb(n.end() - 2));
            if n.negative { -(top as f64) } else { top as f64 }
        };
        let places = self.end() - divisor.end();
        let step = if places < 0 { 1.0 / (1u128 << 64) as f64 } else { (1u128 << 64) as f64 };
        (0..places.abs()).fold(head(self) / head(divisor), |quotient, _| quotient * step)
    }

    fn limb(&self, place: i32) -> u64 {
        self.limbs[..self.len].get((place - self.scale) as usize).copied().unwrap_or(0)
    }

    fn end(&self) -> i32 {
        self.scale + self.len as i32
    }

    fn normalise(&mut self) {
        while self.len > 0 && self.limbs[self.len - 1] == 0 {
            self.len -= 1;
        }
        let zeros = self.limbs[..self.len].iter().take_while(|&&limb| limb == 0).count();
        if zeros > 0 {
            self.limbs.copy_within(zeros..self.len, 0);
            self.len -= zeros;
            self.scale += zeros as i32;
        }
    }
}

impl<const N: usize> From<f64> for Exact<N> {
    /// Reads the bit pattern of a finite double.
    fn from(value: f64) -> Self {
        let bits = value.to_bits();
        let biased = (bits >> 52 & 0x7ff) as i32;
        let mantissa = bits & ((1 << 52) - 1) | u64::from(biased > 0) << 52;
        let exponent = biased.max(1) - 1075;
        let wide = u128::from(mantissa) << exponent.rem_euclid(64);
        let mut out =
            Self { len: 2, scale: exponent.div_euclid(64), negative: bits >> 63 == 1, ..Self::ZERO };
        (out.limbs[0], out.limbs[1]) = (wide as u64, (wide >> 64) as u64);
        out.normalise();
        out
    }
}

impl<const N: usize> Neg for Exact<N> {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.negative = !self.negative;
        self
    }
}

impl<const N: usize> Add for Exact<N> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.len == 0 || other.len == 0 {
            return if self.len == 0 { other } else { self };
        }
        let places = self.scale.min(other.scale)..self.end().max(other.end());
        let highest_difference = places.clone().rev().find(|&place| self.limb(place) != other.limb(place));
        let swap = highest_difference.is_some_and(|place| self.limb(place) < other.limb(place));
        let (large, small) = if swap { (&other, &self) } else { (&self, &other) };
        let sign = if large.negative == small.negative { 1 } else { -1 };
        let mut out =
            Self { len: places.len() + 1, scale: places.start, negative: large.negative, ..Self::ZERO };
        let mut carry = 0i128;
        for (limb, place) in out.limbs[..out.len].iter_mut().zip(places.start..) {
            carry += i128::from(large.limb(place)) + sign * i128::from(small.limb(place));
            *limb = carry as u64;
            carry >>= 64;
        }
        out.normalise();
        out
    }
}

impl<const N: usize> Sub for Exact<N> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<const N: usize> Mul for Exact<N> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (len, scale) = (self.len + other.len, self.scale + other.scale);
        let mut out = Self { len, scale, negative: self.negative != other.negative, ..Self::ZERO };
        for (i, &a) in self.limbs[..self.len].iter().enumerate() {
            let mut carry = 0u128;
            for (limb, &b) in out.limbs[i..len].iter_mut().zip(&other.limbs[..other.len]) {
                carry += u128::from(a) * u128::from(b) + u128::from(*limb);
                *limb = carry as u64;
                carry >>= 64;
            }
            out.limbs[i + other.len] = carry as u64;
        }
        out.normalise();
        out
    }
}
