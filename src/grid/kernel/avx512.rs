//! Sixteen lanes in one AVX-512 register. Only the dispatcher names this type, after it has found the features.

#[rustversion::before(1.89)]
pub(super) use super::avx2::Avx2 as Avx512;
#[rustversion::since(1.89)]
pub(super) use stable::Avx512;

/// Older compilers lack the intrinsics.
#[rustversion::since(1.89)]
#[clippy::msrv = "1.89"]
mod stable {
    use std::arch::x86_64::*;
    use std::array::from_fn;

    use crate::grid::kernel::vector::{RUN, Short, Vector, lanes_of, lanes_of_mut};
    use crate::lanes::LANES;

    #[derive(Clone, Copy)]
    pub(in crate::grid::kernel) struct Avx512(__m512);

    #[derive(Clone, Copy)]
    pub(in crate::grid::kernel) struct Avx512Short(__m512i);

    macro_rules! functions {
        ($(fn $name:ident($($argument:tt)*) -> $result:ty $body:block)*) => {$(
            #[inline(always)]
            fn $name($($argument)*) -> $result {
                // SAFETY: the dispatcher has found these parts of AVX-512. Loads and stores are unaligned, and stay
                // within the arrays that they are given.
                unsafe { $body }
            }
        )*};
    }

    functions! {
        fn localise_four(points: &[&[f64; 2]], [x, y]: [f64; 2], scale: f64) -> __m256 {
            let low = _mm512_castpd256_pd512(_mm256_loadu2_m128d(points[1].as_ptr(), points[0].as_ptr()));
            let four = _mm512_insertf64x4::<1>(low, _mm256_loadu2_m128d(points[3].as_ptr(), points[2].as_ptr()));
            _mm512_cvtpd_ps(_mm512_mul_pd(_mm512_sub_pd(four, _mm512_setr4_pd(x, y, x, y)), _mm512_set1_pd(scale)))
        }
        fn localise_eight(points: &[&[f64; 2]], origin: [f64; 2], scale: f64) -> __m512 {
            let low = _mm512_castps256_ps512(localise_four(&points[..4], origin, scale));
            _mm512_insertf32x8::<1>(low, localise_four(&points[4..], origin, scale))
        }
        // Packing interleaves the quarters of its operands, and this undoes that.
        fn in_order(packed: __m512i) -> Avx512Short {
            Avx512Short(_mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), packed))
        }
    }

    impl Vector for Avx512 {
        const LEN: usize = 16;
        type Short = Avx512Short;

        functions! {
            fn block(column: &[f32; LANES], block: usize) -> Self {
                Self(_mm512_loadu_ps(lanes_of::<_, 16>(column, block).as_ptr()))
            }
            fn splat(value: f32) -> Self { Self(_mm512_set1_ps(value)) }
            fn add(self, other: Self) -> Self { Self(_mm512_add_ps(self.0, other.0)) }
            fn sub(self, other: Self) -> Self { Self(_mm512_sub_ps(self.0, other.0)) }
            fn mul(self, other: Self) -> Self { Self(_mm512_mul_ps(self.0, other.0)) }
            fn mul_add(self, factor: Self, term: Self) -> Self { Self(_mm512_fmadd_ps(self.0, factor.0, term.0)) }
            fn max(self, other: Self) -> Self { Self(_mm512_max_ps(self.0, other.0)) }
            fn abs(self) -> Self { Self(_mm512_abs_ps(self.0)) }
            fn below(self, other: Self) -> u64 { _mm512_cmp_ps_mask::<_CMP_LT_OQ>(self.0, other.0).into() }
            fn signs(self) -> u64 { _mm512_movepi32_mask(_mm512_castps_si512(self.0)).into() }
            fn keep(self, mask: u64, other: Self) -> Self { Self(_mm512_mask_mov_ps(other.0, mask as u16, self.0)) }
            fn greatest(self) -> f32 { _mm512_reduce_max_ps(self.0) }
            fn shorten(self, later: Self) -> Avx512Short {
                in_order(_mm512_packs_epi32(_mm512_cvtps_epi32(self.0), _mm512_cvtps_epi32(later.0)))
            }
            fn count_masks(masks: &[u64], counts: &mut [u8; LANES]) -> () {
                let mut sums = _mm512_set1_epi8(-1);
                for &mask in masks {
                    sums = _mm512_mask_add_epi8(sums, mask, sums, _mm512_set1_epi8(1));
                }
                _mm512_storeu_si512(counts.as_mut_ptr().cast(), sums);
            }
            fn localise(points: [&[f64; 2]; RUN], origin: [f64; 2], scale: f64) -> [[f32; RUN]; 2] {
                let (low, high) = (localise_eight(&points[..8], origin, scale), localise_eight(&points[8..], origin, scale));
                let mut local = [[0.0; RUN]; 2];
                for axis in 0..2 {
                    let places: [u32; RUN] = from_fn(|lane| (2 * lane + axis) as u32);
                    let column = _mm512_permutex2var_ps(low, _mm512_loadu_si512(places.as_ptr().cast()), high);
                    _mm512_storeu_ps(local[axis].as_mut_ptr(), column);
                }
                local
            }
            fn number_lanes(mask: u64, first: u8, numbers: &mut [u8; LANES]) -> () {
                let (in_turn, old): ([u8; LANES], _) = (from_fn(|i| i as u8), _mm512_loadu_si512(numbers.as_ptr().cast()));
                let new = _mm512_add_epi8(_mm512_loadu_si512(in_turn.as_ptr().cast()), _mm512_set1_epi8(first as i8));
                _mm512_storeu_si512(numbers.as_mut_ptr().cast(), _mm512_mask_expand_epi8(old, mask, new));
            }
            fn lanes_with(bytes: &[u8; LANES], value: u8) -> u64 {
                _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(bytes.as_ptr().cast()), _mm512_set1_epi8(value as i8))
            }
            fn equal(column: &[u32; LANES], block: usize, value: u32) -> u64 {
                let numbers = _mm512_loadu_si512(lanes_of::<_, 16>(column, block).as_ptr().cast());
                _mm512_cmpeq_epi32_mask(numbers, _mm512_set1_epi32(value as i32)).into()
            }
            fn list_lanes(mask: u64, first: u16, list: &mut [u16; LANES]) -> () {
                let lanes: [u8; LANES] = from_fn(|i| i as u8);
                let listed = _mm512_maskz_compress_epi8(mask, _mm512_loadu_si512(lanes.as_ptr().cast()));
                let halves = [_mm512_castsi512_si256(listed), _mm512_extracti64x4_epi64::<1>(listed)];
                for (half, list) in halves.into_iter().zip(list.as_chunks_mut::<32>().0).take(1 + usize::from(mask.count_ones() > 32)) {
                    let entries = _mm512_add_epi16(_mm512_cvtepu8_epi16(half), _mm512_set1_epi16(first as i16));
                    _mm512_storeu_si512(list.as_mut_ptr().cast(), entries);
                }
            }
        }
    }

    impl Short for Avx512Short {
        const LEN: usize = 32;
        const UNROLLS: bool = true;

        functions! {
            fn block(column: &[i16; LANES], block: usize) -> Self {
                Self(_mm512_loadu_si512(lanes_of::<_, 32>(column, block).as_ptr().cast()))
            }
            fn store(self, column: &mut [i16; LANES], block: usize) -> () {
                _mm512_storeu_si512(lanes_of_mut::<_, 32>(column, block).as_mut_ptr().cast(), self.0)
            }
            fn splat(value: i16) -> Self { Self(_mm512_set1_epi16(value)) }
            fn add(self, other: Self) -> Self { Self(_mm512_adds_epi16(self.0, other.0)) }
            fn sub(self, other: Self) -> Self { Self(_mm512_subs_epi16(self.0, other.0)) }
            fn wrapping_sub(self, other: Self) -> Self { Self(_mm512_sub_epi16(self.0, other.0)) }
            fn square(self) -> Self { Self(_mm512_mulhrs_epi16(self.0, self.0)) }
            fn abs(self) -> Self { Self(_mm512_abs_epi16(self.0)) }
            fn max(self, other: Self) -> Self { Self(_mm512_max_epi16(self.0, other.0)) }
            fn narrow(self, later: Self) -> Self { in_order(_mm512_packs_epi16(self.0, later.0)) }
            fn deal(self, later: Self) -> [Self; 2] {
                [Self(_mm512_shuffle_i64x2::<0b10_00_10_00>(self.0, later.0)), Self(_mm512_shuffle_i64x2::<0b11_01_11_01>(self.0, later.0))]
            }
            fn narrow_dealt(self, other: Self) -> Self { Self(_mm512_packs_epi16(self.0, other.0)) }
            fn least_bytes(self, other: Self) -> Self { Self(_mm512_min_epu8(self.0, other.0)) }
            fn bytes_up_to(self, limit: u8) -> u64 { _mm512_cmple_epu8_mask(self.0, _mm512_set1_epi8(limit as i8)) }
            fn byte_signs(self) -> u64 { _mm512_movepi8_mask(self.0) }
        }
    }
}
