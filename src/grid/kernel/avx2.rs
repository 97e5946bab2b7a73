//! Eight lanes in one AVX2 register. Only the dispatcher names this type, after it has found the features.

use std::arch::x86_64::*;

use super::{LANES, Vector};

#[derive(Clone, Copy)]
pub(super) struct Avx2(__m256);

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
    methods! {
        fn load(bits: &[u32; 8]) -> Self { Self(_mm256_loadu_ps(bits.as_ptr().cast())) }
        fn store(self, bits: &mut [u32; 8]) -> () { _mm256_storeu_ps(bits.as_mut_ptr().cast(), self.0) }
        fn splat(value: f32) -> Self { Self(_mm256_set1_ps(value)) }
        fn add(self, other: Self) -> Self { Self(_mm256_add_ps(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm256_sub_ps(self.0, other.0)) }
        fn mul(self, other: Self) -> Self { Self(_mm256_mul_ps(self.0, other.0)) }
        fn mul_add(self, factor: Self, term: Self) -> Self { Self(_mm256_fmadd_ps(self.0, factor.0, term.0)) }
        fn square_from(self, term: Self) -> Self { Self(_mm256_fnmadd_ps(self.0, self.0, term.0)) }
        fn max(self, other: Self) -> Self { Self(_mm256_max_ps(self.0, other.0)) }
        fn abs(self) -> Self { Self(_mm256_andnot_ps(_mm256_set1_ps(-0.0), self.0)) }
        fn below(self, other: Self) -> Self { Self(_mm256_cmp_ps::<_CMP_LT_OQ>(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm256_or_ps(self.0, other.0)) }
        fn mask(self) -> u8 { _mm256_movemask_ps(self.0) as u8 }
        fn shift_in(self, comparison: Self) -> Self {
            let bits = _mm256_castps_si256(self.0);
            let doubled = _mm256_add_epi32(bits, bits);
            let sign = _mm256_srli_epi32::<31>(_mm256_castps_si256(comparison.0));
            Self(_mm256_castsi256_ps(_mm256_or_si256(doubled, sign)))
        }
        fn keep(self, mask: u8, other: Self) -> Self {
            let signs = _mm256_sllv_epi32(_mm256_set1_epi32(mask.into()), _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24));
            Self(_mm256_blendv_ps(other.0, self.0, _mm256_castsi256_ps(signs)))
        }
        fn least_bits(self, other: Self) -> Self {
            Self(_mm256_castsi256_ps(_mm256_min_epu32(_mm256_castps_si256(self.0), _mm256_castps_si256(other.0))))
        }
        fn greatest(self) -> f32 {
            let four = _mm_max_ps(_mm256_castps256_ps128(self.0), _mm256_extractf128_ps::<1>(self.0));
            let two = _mm_max_ps(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(_mm_max_ss(two, _mm_movehdup_ps(two)))
        }
        fn equal_bytes(bytes: &[u8; LANES], value: u8) -> u64 {
            let value = _mm256_set1_epi8(value as i8);
            let low = _mm256_cmpeq_epi8(_mm256_loadu_si256(bytes.as_ptr().cast()), value);
            let high = _mm256_cmpeq_epi8(_mm256_loadu_si256(bytes[32..].as_ptr().cast()), value);
            u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32
        }
    }
}
