//! Eight lanes in plain Rust, for any processor.

use std::array::from_fn;

use super::{LANES, Vector};

#[derive(Clone, Copy)]
pub(super) struct Portable([u32; 8]);

impl Portable {
    #[inline(always)]
    fn bitwise(self, other: Self, op: impl Fn(u32, u32) -> u32) -> Self {
        Self(from_fn(|i| op(self.0[i], other.0[i])))
    }

    #[inline(always)]
    fn float(self, other: Self, op: impl Fn(f32, f32) -> f32) -> Self {
        self.bitwise(other, |a, b| op(f32::from_bits(a), f32::from_bits(b)).to_bits())
    }
}

impl Vector for Portable {
    #[inline(always)]
    fn load(bits: &[u32; 8]) -> Self {
        Self(*bits)
    }

    #[inline(always)]
    fn store(self, bits: &mut [u32; 8]) {
        *bits = self.0;
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self([value.to_bits(); 8])
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.float(other, |a, b| a + b)
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.float(other, |a, b| a - b)
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.float(other, |a, b| a * b)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self.mul(factor).add(term)
    }

    #[inline(always)]
    fn square_from(self, term: Self) -> Self {
        term.sub(self.mul(self))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.float(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.map(|bits| bits & !(1 << 31)))
    }

    #[inline(always)]
    fn below(self, other: Self) -> Self {
        self.bitwise(other, |a, b| u32::from(f32::from_bits(a) < f32::from_bits(b)).wrapping_neg())
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self.bitwise(other, |a, b| a | b)
    }

    #[inline(always)]
    fn shift_in(self, comparison: Self) -> Self {
        self.bitwise(comparison, |bits, result| bits << 1 | result >> 31)
    }

    #[inline(always)]
    fn mask(self) -> u8 {
        (0..8).fold(0, |mask, i| mask | self.0[i] >> 31 << i) as u8
    }

    #[inline(always)]
    fn keep(self, mask: u8, other: Self) -> Self {
        Self(from_fn(|i| if mask >> i & 1 == 1 { self.0[i] } else { other.0[i] }))
    }

    #[inline(always)]
    fn least_bits(self, other: Self) -> Self {
        self.bitwise(other, u32::min)
    }

    #[inline(always)]
    fn greatest(self) -> f32 {
        self.0.into_iter().map(f32::from_bits).fold(f32::NEG_INFINITY, f32::max)
    }

    #[inline(always)]
    fn equal_bytes(bytes: &[u8; LANES], value: u8) -> u64 {
        (0..LANES).fold(0, |mask, i| mask | u64::from(bytes[i] == value) << i)
    }
}
