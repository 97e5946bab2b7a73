//! What an instruction set must offer the kernels.

use crate::lanes::{LANES, lanes};

/// So many points are made local at once.
pub(super) const RUN: usize = 16;

/// Some single-precision lanes. A mask has a bit for each.
pub(super) trait Vector: Copy {
    /// 8 or 16.
    const LEN: usize;
    /// Twice as many lanes.
    type Short: Short;

    /// One block of a column's lanes.
    fn block(column: &[f32; LANES], block: usize) -> Self;
    fn splat(value: f32) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// The second operand wins if either is NaN.
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn below(self, other: Self) -> u64;
    fn signs(self) -> u64;
    /// The lanes in the low bits of the mask, and `other`'s elsewhere.
    fn keep(self, mask: u64, other: Self) -> Self;
    fn greatest(self) -> f32;
    /// Both rounded to nearest, and saturated.
    fn shorten(self, later: Self) -> Self::Short;
    /// For each lane, one less than the number of masks that have it.
    fn count_masks(masks: &[u64], counts: &mut [u8; LANES]);

    /// Along each of two axes, the offsets of some points from an origin, times a scale.
    #[inline(always)]
    fn localise(points: [&[f64; 2]; RUN], origin: [f64; 2], scale: f64) -> [[f32; RUN]; 2] {
        [0, 1].map(|axis| points.map(|point| ((point[axis] - origin[axis]) * scale) as f32))
    }

    /// Numbers the lanes of a mask in turn, from `first`.
    #[inline(always)]
    fn number_lanes(mask: u64, first: u8, numbers: &mut [u8; LANES]) {
        for (lane, number) in lanes(mask).zip(first..) {
            numbers[lane] = number;
        }
    }

    /// The lanes whose byte is `value`.
    #[inline(always)]
    fn lanes_with(bytes: &[u8; LANES], value: u8) -> u64 {
        super::lanes_with(bytes, value)
    }

    /// The lanes of one block of a column whose number is `value`.
    #[inline(always)]
    fn equal(column: &[u32; LANES], block: usize, value: u32) -> u64 {
        (0..Self::LEN)
            .fold(0, |equal, lane| equal | u64::from(column[block * Self::LEN + lane] == value) << lane)
    }

    /// Starts a list with the lanes of a mask, each plus `first`. It takes no branch, and spoils the rest of the list.
    #[inline(always)]
    fn list_lanes(mask: u64, first: u16, list: &mut [u16; LANES]) {
        let mut len = 0;
        for (block, byte) in mask.to_le_bytes().into_iter().enumerate() {
            for (entry, bit) in list[len..len + 8].iter_mut().zip(&SET_BITS[usize::from(byte)]) {
                *entry = first + 8 * block as u16 + bit;
            }
            len += byte.count_ones() as usize;
        }
    }
}

/// Some signed 16-bit lanes, or twice as many bytes.
pub(super) trait Short: Copy {
    /// 16 or 32.
    const LEN: usize;
    /// Whether a copy of a kernel for each number of blocks repays its size.
    const UNROLLS: bool;

    /// One block of a column's lanes.
    fn block(column: &[i16; LANES], block: usize) -> Self;
    fn store(self, column: &mut [i16; LANES], block: usize);
    fn splat(value: i16) -> Self;
    /// Saturating, as is `sub`.
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    /// More of a processor's units can do this than saturate.
    fn wrapping_sub(self, other: Self) -> Self;
    /// The square over 2^15, rounded to nearest.
    fn square(self) -> Self;
    fn abs(self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The lanes of both, saturated to bytes.
    fn narrow(self, later: Self) -> Self;
    /// Shares out the lanes of both so that [`Self::narrow_dealt`] puts them in order. That pair may be quicker than
    /// [`Self::narrow`].
    #[inline(always)]
    fn deal(self, later: Self) -> [Self; 2] {
        [self, later]
    }

    #[inline(always)]
    fn narrow_dealt(self, other: Self) -> Self {
        self.narrow(other)
    }

    /// Compares the bytes as unsigned.
    fn least_bytes(self, other: Self) -> Self;
    /// The bytes that are at most `limit`, as unsigned.
    fn bytes_up_to(self, limit: u8) -> u64;
    fn byte_signs(self) -> u64;
}

/// One of a column's blocks of `LEN` lanes.
#[inline(always)]
pub(super) fn lanes_of<T, const LEN: usize>(column: &[T; LANES], block: usize) -> &[T; LEN] {
    &column.as_chunks().0[block % (LANES / LEN)]
}

#[inline(always)]
pub(super) fn lanes_of_mut<T, const LEN: usize>(column: &mut [T; LANES], block: usize) -> &mut [T; LEN] {
    &mut column.as_chunks_mut().0[block % (LANES / LEN)]
}

/// For each byte, the positions of its set bits, and then zeros.
static SET_BITS: [[u16; 8]; 256] = {
    let (mut table, mut byte) = ([[0; 8]; 256], 0usize);
    while byte < 256 {
        let (mut rest, mut len) = (byte, 0);
        while rest != 0 {
            table[byte][len] = rest.trailing_zeros() as u16;
            (rest, len) = (rest & (rest - 1), len + 1);
        }
        byte += 1;
    }
    table
};
