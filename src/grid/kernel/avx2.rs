//! Eight lanes in one AVX2 register. Only the dispatcher names this type, after it has found the features.

use std::arch::x86_64::*;

use super::vector::{Short, Vector, lanes_of, lanes_of_mut};
use crate::lanes::LANES;

#[derive(Clone, Copy)]
pub(super) struct Avx2(__m256);

#[derive(Clone, Copy)]
pub(super) struct Avx2Short(__m256i);

macro_rules! methods {
    ($(fn $name:ident($($argument:tt)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name($($argument)*) -> $result {
            // SAFETY: the dispatcher has found AVX2 and FMA. Loads and stores are unaligned, and stay
            // within the arrays that they are given.
            unsafe { $body }
        }
    )*};
}

impl Vector for Avx2 {
    const LEN: usize = 8;
    type Short = Avx2Short;

    methods! {
        fn block(column: &[f32; LANES], block: usize) -> Self { Self(_mm256_loadu_ps(lanes_of::<_, 8>(column, block).as_ptr())) }
        fn splat(value: f32) -> Self { Self(_mm256_set1_ps(value)) }
        fn add(self, other: Self) -> Self { Self(_mm256_add_ps(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm256_sub_ps(self.0, other.0)) }
        fn mul(self, other: Self) -> Self { Self(_mm256_mul_ps(self.0, other.0)) }
        fn mul_add(self, factor: Self, term: Self) -> Self { Self(_mm256_fmadd_ps(self.0, factor.0, term.0)) }
        fn max(self, other: Self) -> Self { Self(_mm256_max_ps(self.0, other.0)) }
        fn abs(self) -> Self { Self(_mm256_andnot_ps(_mm256_set1_ps(-0.0), self.0)) }
        fn below(self, other: Self) -> u64 { Self(_mm256_cmp_ps::<_CMP_LT_OQ>(self.0, other.0)).signs() }
        fn signs(self) -> u64 { (_mm256_movemask_ps(self.0) as u8).into() }
        fn keep(self, mask: u64, other: Self) -> Self {
            let signs = _mm256_sllv_epi32(_mm256_set1_epi32(mask as i32), _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24));
            Self(_mm256_blendv_ps(other.0, self.0, _mm256_castsi256_ps(signs)))
        }
        fn greatest(self) -> f32 {
            let four = _mm_max_ps(_mm256_castps256_ps128(self.0), _mm256_extractf128_ps::<1>(self.0));
            let two = _mm_max_ps(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(_mm_max_ss(two, _mm_movehdup_ps(two)))
        }
        fn shorten(self, later: Self) -> Avx2Short {
            let packed = _mm256_packs_epi32(_mm256_cvtps_epi32(self.0), _mm256_cvtps_epi32(later.0));
            Avx2Short(_mm256_permute4x64_epi64::<IN_ORDER>(packed))
        }
        fn equal(column: &[u32; LANES], block: usize, value: u32) -> u64 {
            let numbers = _mm256_loadu_si256(lanes_of::<_, 8>(column, block).as_ptr().cast());
            Self(_mm256_castsi256_ps(_mm256_cmpeq_epi32(numbers, _mm256_set1_epi32(value as i32)))).signs()
        }
        fn count_masks(masks: &[u64], counts: &mut [u8; LANES]) -> () {
            const EACH: i64 = 0x0101_0101_0101_0101;
            let bits = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
            let bytes = _mm256_setr_epi64x(0, EACH, 2 * EACH, 3 * EACH);
            let mut sums = [_mm256_set1_epi8(-1); 2];
            for mask in masks {
                for (half, sum) in sums.iter_mut().enumerate() {
                    let spread = _mm256_shuffle_epi8(_mm256_set1_epi32((mask >> (32 * half)) as i32), bytes);
                    *sum = _mm256_sub_epi8(*sum, _mm256_cmpeq_epi8(_mm256_and_si256(spread, bits), bits));
                }
            }
            _mm256_storeu_si256(counts.as_mut_ptr().cast(), sums[0]);
            _mm256_storeu_si256(counts[32..].as_mut_ptr().cast(), sums[1]);
        }
    }
}

/// Packing interleaves the halves of its operands, and this permutation undoes that.
const IN_ORDER: i32 = 0b11_01_10_00;

impl Short for Avx2Short {
    const LEN: usize = 16;
    const UNROLLS: bool = true;

    methods! {
        fn block(column: &[i16; LANES], block: usize) -> Self {
            Self(_mm256_loadu_si256(lanes_of::<_, 16>(column, block).as_ptr().cast()))
        }
        fn store(self, column: &mut [i16; LANES], block: usize) -> () {
            _mm256_storeu_si256(lanes_of_mut::<_, 16>(column, block).as_mut_ptr().cast(), self.0)
        }
        fn splat(value: i16) -> Self { Self(_mm256_set1_epi16(value)) }
        fn add(self, other: Self) -> Self { Self(_mm256_adds_epi16(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm256_subs_epi16(self.0, other.0)) }
        fn wrapping_sub(self, other: Self) -> Self { Self(_mm256_sub_epi16(self.0, other.0)) }
        fn square(self) -> Self { Self(_mm256_mulhrs_epi16(self.0, self.0)) }
        fn abs(self) -> Self { Self(_mm256_abs_epi16(self.0)) }
        fn max(self, other: Self) -> Self { Self(_mm256_max_epi16(self.0, other.0)) }
        fn narrow(self, later: Self) -> Self {
            Self(_mm256_permute4x64_epi64::<IN_ORDER>(_mm256_packs_epi16(self.0, later.0)))
        }
        fn deal(self, later: Self) -> [Self; 2] {
            [Self(_mm256_permute2x128_si256::<0x20>(self.0, later.0)), Self(_mm256_permute2x128_si256::<0x31>(self.0, later.0))]
        }
        fn narrow_dealt(self, other: Self) -> Self { Self(_mm256_packs_epi16(self.0, other.0)) }
        fn least_bytes(self, other: Self) -> Self { Self(_mm256_min_epu8(self.0, other.0)) }
        fn bytes_up_to(self, limit: u8) -> u64 {
            let least = _mm256_min_epu8(self.0, _mm256_set1_epi8(limit as i8));
            Self(_mm256_cmpeq_epi8(least, self.0)).byte_signs()
        }
        fn byte_signs(self) -> u64 { (_mm256_movemask_epi8(self.0) as u32).into() }
    }
}
