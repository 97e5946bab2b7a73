//! Eight lanes in plain Rust, for any processor.

use std::array::from_fn;

use super::{Entry, LANES, Short, Vector};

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
    type Short = PortableShort;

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
    fn shorten(self, later: Self) -> PortableShort {
        // Adding this leaves no fraction, on processors that have no instruction for rounding.
        const WHOLE: f32 = (3 << 22) as f32;
        let round = |bits: u32| (f32::from_bits(bits) + WHOLE - WHOLE) as i16;
        PortableShort(from_fn(|i| round(if i < 8 { self.0[i] } else { later.0[i - 8] })))
    }

    #[inline(always)]
    fn transpose(entries: &[Entry; 8]) -> [Self; 4] {
        from_fn(|column| Self(from_fn(|i| entries[i][column])))
    }

    #[inline(always)]
    fn tally(masks: &[u64], counts: &mut [u8; LANES]) {
        *counts = [u8::MAX; LANES];
        for mask in masks {
            for (eight, byte) in counts.as_chunks_mut::<8>().0.iter_mut().zip(mask.to_le_bytes()) {
                *eight = from_fn(|i| eight[i].wrapping_add(u8::from(byte & 1 << i != 0)));
            }
        }
    }

    #[inline(always)]
    fn equal_bytes(bytes: &[u8; LANES], value: u8) -> u64 {
        (0..LANES).fold(0, |mask, i| mask | u64::from(bytes[i] == value) << i)
    }
}

#[derive(Clone, Copy)]
pub(super) struct PortableShort([i16; 16]);

impl PortableShort {
    #[inline(always)]
    fn zip(self, other: Self, op: impl Fn(i16, i16) -> i16) -> Self {
        Self(from_fn(|i| op(self.0[i], other.0[i])))
    }

    #[inline(always)]
    fn bytes(self) -> [u8; 32] {
        from_fn(|i| self.0[i / 2].to_le_bytes()[i % 2])
    }

    #[inline(always)]
    fn of_bytes(bytes: [u8; 32]) -> Self {
        Self(from_fn(|i| i16::from_le_bytes([bytes[2 * i], bytes[2 * i + 1]])))
    }
}

impl Short for PortableShort {
    #[inline(always)]
    fn load(values: &[i16; 16]) -> Self {
        Self(*values)
    }

    #[inline(always)]
    fn store(self, values: &mut [i16; 16]) {
        *values = self.0;
    }

    #[inline(always)]
    fn splat(value: i16) -> Self {
        Self([value; 16])
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, i16::saturating_add)
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, i16::saturating_sub)
    }

    #[inline(always)]
    fn square(self) -> Self {
        self.zip(self, |a, b| ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.map(i16::wrapping_abs))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.zip(other, i16::max)
    }

    #[inline(always)]
    fn narrow(self, later: Self) -> Self {
        Self::of_bytes(from_fn(|i| if i < 16 { self.0[i] } else { later.0[i - 16] }.clamp(-128, 127) as u8))
    }

    #[inline(always)]
    fn least_bytes(self, other: Self) -> Self {
        let (own, other) = (self.bytes(), other.bytes());
        Self::of_bytes(from_fn(|i| own[i].min(other[i])))
    }

    #[inline(always)]
    fn bytes_up_to(self, limit: u8) -> u32 {
        Self::of_bytes(self.bytes().map(|byte| u8::from(byte <= limit) << 7)).byte_signs()
    }

    #[inline(always)]
    fn byte_signs(self) -> u32 {
        // The product gathers the top bits of eight bytes in its own top byte.
        let gather = |eight: [u8; 8]| {
            ((u64::from_le_bytes(eight) & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081) >> 56)
                as u8
        };
        let bytes = self.bytes();
        u32::from_le_bytes(from_fn(|i| gather(bytes.as_chunks().0[i])))
    }
}
