//! What an instruction set must offer the kernels.

use crate::grid::lanes::LANES;

/// Eight single-precision lanes. A comparison gives all ones or all zeros in each.
pub(super) trait Vector: Copy {
    type Short: Short;

    fn load(values: &[f32; 8]) -> Self;
    fn splat(value: f32) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn below(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// The sign bits.
    fn mask(self) -> u8;
    /// The lanes in the mask, and `other`'s elsewhere.
    fn keep(self, mask: u8, other: Self) -> Self;
    fn greatest(self) -> f32;
    /// Both rounded to nearest, and saturated.
    fn shorten(self, later: Self) -> Self::Short;
    /// For each lane, one less than the number of masks that have it.
    fn count_masks(masks: &[u64], counts: &mut [u8; LANES]);

    /// One block of eight lanes of a column.
    #[inline(always)]
    fn block(column: &[f32; LANES], block: usize) -> Self {
        Self::load(&column.as_chunks().0[block % 8])
    }
}

/// Sixteen signed 16-bit lanes, or 32 bytes.
pub(super) trait Short: Copy {
    /// Whether a copy of a kernel for each number of blocks repays its size.
    const UNROLLS: bool;

    fn load(values: &[i16; 16]) -> Self;
    fn store(self, values: &mut [i16; 16]);
    fn splat(value: i16) -> Self;
    /// Saturating, as is `sub`.
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    /// The square over 2^15, rounded to nearest.
    fn square(self) -> Self;
    fn abs(self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The lanes of both, saturated to bytes.
    fn narrow(self, later: Self) -> Self;
    /// Compares the bytes as unsigned.
    fn least_bytes(self, other: Self) -> Self;
    /// The bytes that are at most `limit`, as unsigned.
    fn bytes_up_to(self, limit: u8) -> u32;
    fn byte_signs(self) -> u32;

    /// One block of sixteen lanes of a column.
    #[inline(always)]
    fn block(column: &[i16; LANES], block: usize) -> Self {
        Self::load(&column.as_chunks().0[block])
    }
}
