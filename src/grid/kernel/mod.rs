//! Filters over a tile's lanes, written once over [`Vector`] and chosen at run time.
//!
//! A filter returns the lanes that surely touch and those that may. The caller decides the
//! difference exactly, so every instruction set gives the same answers. The kernels use plain loops, since
//! a closure would not inherit the caller's instruction set.
#![allow(unsafe_code, clippy::needless_range_loop)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod filters;
mod flood;
mod localise;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod portable;
mod quantised;
mod tally;
mod vector;

pub(super) use filters::{Columns, LocalProbe, Shapes, Span};
pub(super) use flood::Adjacency;
pub(crate) use quantised::GATHERED_TILES;
pub(super) use quantised::{Gathered, Metric, Quantised, Quantiser, Threshold};

use crate::lanes::LANES;

/// For each lane, a mask of lanes.
pub(crate) type Rows = [u64; LANES];

/// The instruction set in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Kernel {
    /// Plain Rust.
    Portable = 0,
    /// AVX2 or NEON.
    Native,
    /// AVX-512.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    Wide,
}

/// Compiles a function for AVX2.
#[cfg(target_arch = "x86_64")]
macro_rules! for_avx2 {
    ($function:item) => {
        #[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
        $function
    };
}

/// The same for AVX-512, where the compiler has it.
#[cfg(target_arch = "x86_64")]
macro_rules! for_avx512 {
    ($function:item) => {
        for_avx2! {
            #[rustversion::attr(since(1.89), target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi2"))]
            $function
        }
    };
}

/// Makes a method that calls a function of the same name with the best `Vector`.
macro_rules! dispatch {
    ($(
        $(#[$doc:meta])*
        fn $module:ident::$name:ident$(<$d:ident>)?($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)?;
    )*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub(crate) fn $name$(<const $d: usize>)?(self, $($argument: $type),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            if self == Self::Wide {
                for_avx512! {
                    #[inline]
                    fn wide$(<const $d: usize>)?($($argument: $type),*) $(-> $result)? {
                        $module::$name::<avx512::Avx512 $(, $d)?>($($argument),*)
                    }
                }
                // SAFETY: `detect` chooses this only where the processor has these features.
                return unsafe { wide($($argument),*) };
            } else if self == Self::Native {
                for_avx2! {
                    #[inline]
                    fn native$(<const $d: usize>)?($($argument: $type),*) $(-> $result)? {
                        $module::$name::<avx2::Avx2 $(, $d)?>($($argument),*)
                    }
                }
                // SAFETY: as above.
                return unsafe { native($($argument),*) };
            }
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            if self == Self::Native {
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
    pub(super) fn detect() -> Self {
        #[cfg(feature = "__testing")]
        return Self::best().min(crate::testing::BEST_KERNEL.get());
        #[cfg(not(feature = "__testing"))]
        Self::best()
    }

    #[cfg(target_arch = "x86_64")]
    fn best() -> Self {
        let has_avx2 = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        // VBMI2 also rules out the first processors with AVX-512, which slow their clock to run it.
        let has_avx512 = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi2");
        match (has_avx2, has_avx512) {
            (true, true) => Self::Wide,
            (true, false) => Self::Native,
            (false, _) => Self::Portable,
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn best() -> Self {
        if cfg!(target_arch = "aarch64") { Self::Native } else { Self::Portable }
    }

    dispatch! {
        /// Of the lanes `among`, those that surely touch the probe, and those that may.
        fn filters::hits<D>(shapes: Shapes<D>, among: u64, probe: &LocalProbe<D>, squares: bool) -> (u64, u64);
        /// Of the lanes `among`, those whose bounding box meets the box between two corners.
        fn filters::near<D>(shapes: Shapes<D>, among: u64, corners: &[[f32; D]; 2]) -> u64;
        /// Of the lanes `among`, those whose centres lie strictly between two corners.
        fn filters::inside<D>(columns: &Columns<D>, among: u64, corners: &[[f32; D]; 2]) -> u64;
        /// Of the lanes `among`, which must be some.
        fn filters::span<D>(shapes: Shapes<D>, among: u64) -> Span<D>;
        /// Writes at least the first `len` lanes: the points in their slots, less an origin, times a scale. If any lane's
        /// slot has no point, it writes none and returns false.
        fn localise::localise<D>(
            from: (&[[f64; D]], &[u32; LANES]),
            len: usize,
            axes: ([f64; D], f64),
            out: &mut Columns<D>,
        ) -> bool;
        /// Copies a tile's lanes into 16 bits.
        fn quantised::quantise<D>(columns: &Columns<D>, by: &Quantiser<D>, metric: Metric, out: &mut Quantised<D>);
        /// For each of the lanes `used`, those that surely touch it. Returns the lanes for which that may not
        /// be all.
        fn quantised::within<D>(lanes: &Quantised<D>, used: u64, threshold: &Threshold<D>, rows: &mut Rows) -> u64;
        /// For some lanes of another tile, the target's lanes that surely touch each. Returns the probes whose
        /// rows are not empty, and the target's lanes that others may touch.
        fn quantised::across<D>(
            target: (&Quantised<D>, u64),
            probes: (&Columns<D>, u64),
            by: &Quantiser<D>,
            threshold: &Threshold<D>,
            rows: &mut Rows,
        ) -> (u64, u64);
        /// Copies another tile to a position among those gathered, and returns its lanes in the target's window.
        fn quantised::gather<D>(
            columns: &Columns<D>,
            by: &Quantiser<D>,
            threshold: &Threshold<D>,
            out: (&mut Gathered<D>, usize),
        ) -> u64;
        /// Lists some lanes of each gathered tile.
        fn quantised::list<D>(near: &[u64], gathered: &mut Gathered<D>);
        /// Of some lanes of a gathered tile, the first that surely touches the target, with its row; or an empty row if
        /// none does. It is `None` if that is in doubt.
        fn quantised::first_hit<D>(
            target: (&Quantised<D>, u64),
            probes: (&Gathered<D>, usize, u64),
            threshold: &Threshold<D>,
        ) -> Option<(usize, u64)>;
        /// [`Self::across`] for up to 64 gathered probes, whose positions in the list stand for their lanes.
        fn quantised::around<D>(
            target: (&Quantised<D>, u64),
            probes: (&Gathered<D>, &[u16]),
            threshold: &Threshold<D>,
            rows: &mut Rows,
        ) -> (u64, u64);
        /// In each of two graphs, numbers the components of the lanes `used` from 0, and returns how many there are.
        fn flood::number(rows: &[Adjacency; 2], used: [u64; 2], numbers: &mut [[u8; LANES]; 2]) -> [usize; 2];
        /// The lanes whose byte is `value`.
        fn filters::lanes_with(bytes: &[u8; LANES], value: u8) -> u64;
        /// The same for larger numbers.
        fn filters::lanes_equal(numbers: &[u32; LANES], value: u32) -> u64;
        /// The lanes whose number is less than `limit`.
        fn filters::lanes_below(numbers: &[f32; LANES], limit: f32) -> u64;
        /// Lists each lane in the rows `among`, plus its row times 64, and returns how many there are.
        fn tally::list_rows(rows: &Rows, among: u64, list: &mut [u16; LANES * LANES + LANES]) -> usize;
        /// Adds to each lane's count the number of rows, of those `among`, that have it.
        fn tally::tally(rows: &Rows, among: u64, counts: &mut [u32; LANES]);
    }

    /// Runs code, which must be inlined, in a copy for each instruction set. It gets that set as a constant, so the
    /// kernels that it calls cost no dispatch.
    #[inline(always)]
    pub(crate) fn inlined<R>(self, run: impl FnOnce(Self) -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self == Self::Wide {
            for_avx512! {
                fn wide<R>(run: impl FnOnce(Kernel) -> R) -> R {
                    run(Kernel::Wide)
                }
            }
            // SAFETY: `detect` chooses this only where the processor has these features.
            return unsafe { wide(run) };
        } else if self == Self::Native {
            for_avx2! {
                fn native<R>(run: impl FnOnce(Kernel) -> R) -> R {
                    run(Kernel::Native)
                }
            }
            // SAFETY: as above.
            return unsafe { native(run) };
        }
        run(self)
    }

    /// The same for plain code, so that the compiler may widen its loops.
    #[inline(always)]
    pub(crate) fn widened<R>(self, run: impl FnOnce() -> R) -> R {
        self.inlined(
            #[inline(always)]
            |_| run(),
        )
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
