//! Eight lanes in plain Rust, for any processor.

use std::array::from_fn;

use super::vector::{Short, Vector, lanes_of, lanes_of_mut};
use crate::lanes::LANES;

#[derive(Clone, Copy)]
pub(super) struct Portable([u32; 8]);

impl Portable {
    #[inline]
    fn bitwise(self, other: Self, op: impl Fn(u32, u32) -> u32) -> Self {
        Self(from_fn(|i| op(self.0[i], other.0[i])))
    }

    #[inline]
    fn float(self, other: Self, op: impl Fn(f32, f32) -> f32) -> Self {
        self.bitwise(other, |a, b| op(f32::from_bits(a), f32::from_bits(b)).to_bits())
    }
}

impl Vector for Portable {
    const LEN: usize = 8;
    type Short = PortableShort;

    #[inline]
    fn block(column: &[f32; LANES], block: usize) -> Self {
        Self(lanes_of(column, block).map(f32::to_bits))
    }

    #[inline]
    fn splat(value: f32) -> Self {
        Self([value.to_bits(); 8])
    }

    #[inline]
    fn add(self, other: Self) -> Self {
        self.float(other, |a, b| a + b)
    }

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.float(other, |a, b| a - b)
    }

    #[inline]
    fn mul(self, other: Self) -> Self {
        self.float(other, |a, b| a * b)
    }

    #[inline]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self.mul(factor).add(term)
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        self.float(other, |a, b| if a > b { a } else { b })
    }

    #[inline]
    fn abs(self) -> Self {
        Self(self.0.map(|bits| bits & !(1 << 31)))
    }

    #[inline]
    fn below(self, other: Self) -> u64 {
        self.bitwise(other, |a, b| u32::from(f32::from_bits(a) < f32::from_bits(b)).wrapping_neg()).signs()
    }

    #[inline]
    fn signs(self) -> u64 {
        (0..8).fold(0, |mask, i| mask | self.0[i] >> 31 << i).into()
    }

    #[inline]
    fn keep(self, mask: u64, other: Self) -> Self {
        Self(from_fn(|i| if mask >> i & 1 == 1 { self.0[i] } else { other.0[i] }))
    }

    #[inline]
    fn greatest(self) -> f32 {
        self.0.into_iter().map(f32::from_bits).fold(f32::NEG_INFINITY, f32::max)
    }

    #[inline]
    fn shorten(self, later: Self) -> PortableShort {
        // Adding this leaves no fraction, on processors that have no instruction for rounding.
        const WHOLE: f32 = (3 << 22) as f32;
        let round = |bits: u32| (f32::from_bits(bits) + WHOLE - WHOLE) as i16;
        PortableShort(from_fn(|i| round(if i < 8 { self.0[i] } else { later.0[i - 8] })))
    }

    #[inline]
    fn count_masks(masks: &[u64], counts: &mut [u8; LANES]) {
        *counts = [u8::MAX; LANES];
        for mask in masks {
            for (eight, byte) in counts.as_chunks_mut::<8>().0.iter_mut().zip(mask.to_le_bytes()) {
                *eight = from_fn(|i| eight[i].wrapping_add(u8::from(byte & 1 << i != 0)));
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct PortableShort([i16; 16]);

impl PortableShort {
    #[inline]
    fn zip(self, other: Self, op: impl Fn(i16, i16) -> i16) -> Self {
        Self(from_fn(|i| op(self.0[i], other.0[i])))
    }

    #[inline]
    fn bytes(self) -> [u8; 32] {
        from_fn(|i| self.0[i / 2].to_le_bytes()[i % 2])
    }

    #[inline]
    fn of_bytes(bytes: [u8; 32]) -> Self {
        Self(from_fn(|i| i16::from_le_bytes([bytes[2 * i], bytes[2 * i + 1]])))
    }
}

impl Short for PortableShort {
    const LEN: usize = 16;
    const UNROLLS: bool = false;

    #[inline]
    fn block(column: &[i16; LANES], block: usize) -> Self {
        Self(*lanes_of(column, block))
    }

    #[inline]
    fn store(self, column: &mut [i16; LANES], block: usize) {
        *lanes_of_mut(column, block) = self.0;
    }

    #[inline]
    fn splat(value: i16) -> Self {
        Self([value; 16])
    }

    #[inline]
    fn add(self, other: Self) -> Self {
        self.zip(other, i16::saturating_add)
    }

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.zip(other, i16::saturating_sub)
    }

    #[inline]
    fn wrapping_sub(self, other: Self) -> Self {
        self.zip(other, i16::wrapping_sub)
    }

    #[inline]
    fn square(self) -> Self {
        self.zip(self, |a, b| ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16)
    }

    #[inline]
    fn abs(self) -> Self {
        Self(self.0.map(i16::wrapping_abs))
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        self.zip(other, i16::max)
    }

    #[inline]
    fn narrow(self, later: Self) -> Self {
        Self::of_bytes(from_fn(|i| if i < 16 { self.0[i] } else { later.0[i - 16] }.clamp(-128, 127) as u8))
    }

    #[inline]
    fn least_bytes(self, other: Self) -> Self {
        let (own, other) = (self.bytes(), other.bytes());
        Self::of_bytes(from_fn(|i| own[i].min(other[i])))
    }

    #[inline]
    fn bytes_up_to(self, limit: u8) -> u64 {
        Self::of_bytes(self.bytes().map(|byte| u8::from(byte <= limit) << 7)).byte_signs()
    }

    #[inline]
    fn byte_signs(self) -> u64 {
        // The product gathers the top bits of eight bytes in its own top byte.
        let gather = |eight: [u8; 8]| {
            ((u64::from_le_bytes(eight) & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081) >> 56)
                as u8
        };
        let bytes = self.bytes();
        u32::from_le_bytes(from_fn(|i| gather(bytes.as_chunks().0[i]))).into()
    }
}
