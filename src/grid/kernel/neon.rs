//! Eight lanes in two NEON registers.

use std::arch::aarch64::*;

use super::vector::{Short, Vector, lanes_of, lanes_of_mut};
use crate::lanes::LANES;

#[derive(Clone, Copy)]
pub(super) struct Neon(float32x4_t, float32x4_t);

#[derive(Clone, Copy)]
pub(super) struct NeonShort(int16x8_t, int16x8_t);

macro_rules! functions {
    ($($visibility:vis fn $name:ident($($argument:tt)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        $visibility fn $name($($argument)*) -> $result {
            // SAFETY: NEON is part of AArch64. Loads and stores stay within the arrays that they are given.
            unsafe { $body }
        }
    )*};
}

/// Applies an instruction to the first register of each operand, and then to the second.
macro_rules! both {
    ($instruction:expr, $($operand:expr),*) => {
        Self($instruction($($operand.0),*), $instruction($($operand.1),*))
    };
}

/// NEON cannot gather a bit from each lane. So each keeps the bit of its place, and they are added up.
const PLACES: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

functions! {
    fn gather_32(first: uint8x16_t, second: uint8x16_t) -> u64 {
        let pairs = sum_pairs(first, second);
        let fours = vpaddq_u8(pairs, pairs);
        vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(fours, fours))).into()
    }
    fn sum_pairs(first: uint8x16_t, second: uint8x16_t) -> uint8x16_t {
        let places = vld1q_u8(PLACES.as_ptr());
        vpaddq_u8(vandq_u8(first, places), vandq_u8(second, places))
    }
    pub(super) fn lanes_with(bytes: &[u8; LANES], value: u8) -> u64 {
        let equal = |first: usize| vceqq_u8(vld1q_u8(bytes[first..first + 16].as_ptr()), vdupq_n_u8(value));
        let fours = vpaddq_u8(sum_pairs(equal(0), equal(16)), sum_pairs(equal(32), equal(48)));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
    }
}

impl Vector for Neon {
    const LEN: usize = 8;
    type Short = NeonShort;

    functions! {
        fn block(column: &[f32; LANES], block: usize) -> Self {
            let values = lanes_of::<_, 8>(column, block);
            Self(vld1q_f32(values.as_ptr()), vld1q_f32(values[4..].as_ptr()))
        }
        fn splat(value: f32) -> Self { Self(vdupq_n_f32(value), vdupq_n_f32(value)) }
        fn add(self, other: Self) -> Self { both!(vaddq_f32, self, other) }
        fn sub(self, other: Self) -> Self { both!(vsubq_f32, self, other) }
        fn mul(self, other: Self) -> Self { both!(vmulq_f32, self, other) }
        fn mul_add(self, factor: Self, term: Self) -> Self { both!(vfmaq_f32, term, self, factor) }
        fn max(self, other: Self) -> Self {
            // NEON's own maxima treat NaN otherwise.
            both!(|a, b| vbslq_f32(vcgtq_f32(a, b), a, b), self, other)
        }
        fn abs(self) -> Self { both!(vabsq_f32, self) }
        fn below(self, other: Self) -> u64 { both!(|a, b| vreinterpretq_f32_u32(vcltq_f32(a, b)), self, other).signs() }
        fn signs(self) -> u64 {
            let high_halves = vuzp2q_s16(vreinterpretq_s16_f32(self.0), vreinterpretq_s16_f32(self.1));
            vaddvq_u16(vandq_u16(vcltzq_s16(high_halves), vmovl_u8(vld1_u8(PLACES.as_ptr())))).into()
        }
        fn keep(self, mask: u64, other: Self) -> Self {
            let has = |places: [u32; 4]| vtstq_u32(vdupq_n_u32(mask as u32), vld1q_u32(places.as_ptr()));
            both!(vbslq_f32, (has([1, 2, 4, 8]), has([16, 32, 64, 128])), self, other)
        }
        fn greatest(self) -> f32 { vmaxnmvq_f32(vmaxnmq_f32(self.0, self.1)) }
        fn shorten(self, later: Self) -> NeonShort {
            let eight = |v: Self| vqmovn_high_s32(vqmovn_s32(vcvtnq_s32_f32(v.0)), vcvtnq_s32_f32(v.1));
            NeonShort(eight(self), eight(later))
        }
        fn count_masks(masks: &[u64], counts: &mut [u8; LANES]) -> () {
            let (places, mut sums) = (vld1q_u8(PLACES.as_ptr()), [vdupq_n_u8(u8::MAX); 4]);
            for &mask in masks {
                let bytes = vreinterpretq_u8_u64(vdupq_n_u64(mask));
                for (quarter, sum) in (0..4).zip(&mut sums) {
                    let spread = vqtbl1q_u8(bytes, vcombine_u8(vdup_n_u8(2 * quarter), vdup_n_u8(2 * quarter + 1)));
                    *sum = vsubq_u8(*sum, vtstq_u8(spread, places));
                }
            }
            for (counts, sum) in counts.as_chunks_mut::<16>().0.iter_mut().zip(sums) {
                vst1q_u8(counts.as_mut_ptr(), sum);
            }
        }
    }
}

impl Short for NeonShort {
    const LEN: usize = 16;
    const UNROLLS: bool = true;

    functions! {
        fn block(column: &[i16; LANES], block: usize) -> Self {
            let values = lanes_of::<_, 16>(column, block);
            Self(vld1q_s16(values.as_ptr()), vld1q_s16(values[8..].as_ptr()))
        }
        fn store(self, column: &mut [i16; LANES], block: usize) -> () {
            let values = lanes_of_mut::<_, 16>(column, block);
            vst1q_s16(values.as_mut_ptr(), self.0);
            vst1q_s16(values[8..].as_mut_ptr(), self.1);
        }
        fn splat(value: i16) -> Self { Self(vdupq_n_s16(value), vdupq_n_s16(value)) }
        fn add(self, other: Self) -> Self { both!(vqaddq_s16, self, other) }
        fn sub(self, other: Self) -> Self { both!(vqsubq_s16, self, other) }
        fn wrapping_sub(self, other: Self) -> Self { both!(vsubq_s16, self, other) }
        fn square(self) -> Self { both!(vqrdmulhq_s16, self, self) }
        fn abs(self) -> Self { both!(vabsq_s16, self) }
        fn max(self, other: Self) -> Self { both!(vmaxq_s16, self, other) }
        fn narrow(self, later: Self) -> Self {
            let sixteen = |v: Self| vreinterpretq_s16_s8(vqmovn_high_s16(vqmovn_s16(v.0), v.1));
            Self(sixteen(self), sixteen(later))
        }
        fn least_bytes(self, other: Self) -> Self {
            let least = |a, b| vreinterpretq_s16_u8(vminq_u8(vreinterpretq_u8_s16(a), vreinterpretq_u8_s16(b)));
            both!(least, self, other)
        }
        fn bytes_up_to(self, limit: u8) -> u64 {
            let up_to = |bytes| vcleq_u8(vreinterpretq_u8_s16(bytes), vdupq_n_u8(limit));
            gather_32(up_to(self.0), up_to(self.1))
        }
        fn byte_signs(self) -> u64 {
            gather_32(vcltzq_s8(vreinterpretq_s8_s16(self.0)), vcltzq_s8(vreinterpretq_s8_s16(self.1)))
        }
    }
}
