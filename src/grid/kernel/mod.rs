//! Filters over a tile's lanes, written once over [`Vector`] and chosen at run time.
//!
//! A filter returns the lanes that surely touch and those that may. The caller decides the
//! difference exactly, so every instruction set gives the same answers. The kernels use plain loops, since
//! a closure would not inherit the caller's instruction set.
#![allow(unsafe_code, clippy::needless_range_loop)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod filters;
mod flood;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod portable;
mod quantised;
mod tally;
mod vector;

pub(super) use filters::{Columns, LocalProbe, Span};
pub(super) use quantised::{Metric, Quantised, Quantiser, Threshold};

use super::lanes::LANES;

/// For each lane, a mask of lanes.
pub(crate) type Rows = [u64; LANES];

/// The instruction set in use.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kernel {
    /// AVX2 or NEON, in place of the portable code.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    is_native: bool,
}

/// Makes a method that calls a function of the same name with the best `Vector`.
macro_rules! dispatch {
    ($(
        $(#[$doc:meta])*
        fn $module:ident::$name:ident$(<$d:ident>)?($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)?;
    )*) => {$(
        $(#[$doc])*
        #[inline]
        pub fn $name$(<const $d: usize>)?(self, $($argument: $type),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            if self.is_native {
                #[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
                fn wide$(<const $d: usize>)?($($argument: $type),*) $(-> $result)? {
                    $module::$name::<avx2::Avx2 $(, $d)?>($($argument),*)
                }
                // SAFETY: `detect` sets the flag only where the processor has these features.
                return unsafe { wide($($argument),*) };
            }
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            if self.is_native {
                return $module::$name::<neon::Neon $(, $d)?>($($argument),*);
            }
            #[inline(never)]
            fn plain$(<const $d: usize>)?($($argument: $type),*) $(-> $result)? {
                $module::$name::<portable::Portable $(, $d)?>($($argument),*)
            }
            plain($($argument),*)
        }
    )*};
}

impl Kernel {
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        let is_native = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        #[cfg(not(target_arch = "x86_64"))]
        let is_native = cfg!(target_arch = "aarch64");
        #[cfg(feature = "__testing")]
        let is_native = is_native && !crate::testing::PORTABLE.get();
        Self { is_native }
    }

    dispatch! {
        /// Of the lanes `among`, those that surely touch the probe, and those that may.
        fn filters::hits<D>(columns: &Columns<D>, among: u64, probe: &LocalProbe<D>, squares: bool) -> (u64, u64);
        /// Of the lanes `among`, those whose bounding box meets the box between two corners.
        fn filters::near<D>(columns: &Columns<D>, among: u64, corners: &[[f32; D]; 2]) -> u64;
        /// Of the lanes `among`, those whose centres lie strictly between two corners.
        fn filters::inside<D>(columns: &Columns<D>, among: u64, corners: &[[f32; D]; 2]) -> u64;
        /// Of the lanes `among`, which must be some.
        fn filters::span<D>(columns: &Columns<D>, among: u64) -> Span<D>;
        /// Copies a tile's lanes into 16 bits.
        fn quantised::quantise<D>(columns: &Columns<D>, by: &Quantiser<D>, metric: Metric, out: &mut Quantised<D>);
        /// For each of the lanes `used`, those that surely touch it. Returns the lanes for which that may not
        /// be all.
        fn quantised::within<D>(lanes: &Quantised<D>, used: u64, threshold: &Threshold<D>, rows: &mut Rows) -> u64;
        /// For some lanes of another tile, the target's lanes that surely touch each. Returns the probes whose
        /// rows are not empty, and the target's lanes that others may touch. If `one` will do, it may stop there.
        fn quantised::across<D>(
            target: (&Quantised<D>, u64),
            probes: (&Columns<D>, u64),
            by: &Quantiser<D>,
            threshold: &Threshold<D>,
            one: bool,
            rows: &mut Rows,
        ) -> (u64, u64);
        /// Numbers the components of the lanes `used` from 0, and returns how many there are.
        fn flood::number(rows: &Rows, used: u64, numbers: &mut [u8; LANES]) -> usize;
        /// Adds to each lane's count the number of rows, of those `among`, that have it.
        fn tally::tally(rows: &Rows, among: u64, counts: &mut [u32; LANES]);
    }

    /// Runs plain code, which must be inlined, so that the compiler may widen its loops.
    #[inline(always)]
    pub fn widened<R>(self, run: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.is_native {
            #[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
            fn wide<R>(run: impl FnOnce() -> R) -> R {
                run()
            }
            // SAFETY: `detect` sets the flag only where the processor has these features.
            return unsafe { wide(run) };
        }
        run()
    }
}

/// The lanes whose byte is `value`. It is too short to pay for a dispatch.
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
#[inline]
pub(crate) fn lanes_with(bytes: &[u8; LANES], value: u8) -> u64 {
    neon::lanes_with(bytes, value)
}

#[cfg(not(all(target_arch = "aarch64", target_endian = "little")))]
#[inline]
pub(crate) fn lanes_with(bytes: &[u8; LANES], value: u8) -> u64 {
    let mut mask = 0;
    for (block, bytes) in bytes.as_chunks::<16>().0.iter().enumerate() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: SSE2 is part of x86-64, and the load reads one whole array.
        let equal = unsafe {
            use std::arch::x86_64::{_mm_cmpeq_epi8, _mm_loadu_si128, _mm_movemask_epi8, _mm_set1_epi8};
            _mm_movemask_epi8(_mm_cmpeq_epi8(
                _mm_loadu_si128(bytes.as_ptr().cast()),
                _mm_set1_epi8(value as i8),
            ))
        };
        #[cfg(not(target_arch = "x86_64"))]
        let equal = (0..16).fold(0, |equal, lane| equal | i32::from(bytes[lane] == value) << lane);
        mask |= (equal as u64) << (16 * block);
    }
    mask
}
