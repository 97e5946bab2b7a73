//! Filters over a tile's lanes, written once over [`Vector`] and chosen at run time.
//!
//! A filter returns the lanes that surely touch and those that may. The caller decides the
//! difference exactly, so every instruction set gives the same answers.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod coarse;
mod entries;
mod filters;
mod flood;
mod portable;

pub(super) use coarse::{Lens, Metric, Rule, Sketch};
pub(super) use entries::Entry;
use portable::Portable;

use super::raster::{RUN, Raster};

/// The most shapes in a tile: one for each bit of a mask.
pub(crate) const LANES: usize = 64;

/// The bits of x, y and r in the tile's frame, then the slot. A square's r has its sign bit set.
pub(crate) type Columns = [[u32; LANES]; 4];

/// A probe in a tile's frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Aim {
    pub x: f32,
    pub y: f32,
    /// Signed as in [`Columns`].
    pub r: f32,
    pub gap: f32,
    /// Bounds the error of any distance between the probe and a lane.
    pub slack: f32,
}

/// For each lane, a mask of lanes.
pub(crate) type Rows = [u64; LANES];

/// What holds some lanes.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    /// `[−x_lo, −y_lo, x_hi, y_hi]`.
    pub sides: [f32; 4],
    /// The greatest |r|.
    pub largest: f32,
    pub squares: bool,
    /// Whether all have one kind and one r.
    pub uniform: bool,
}

/// Eight 32-bit lanes. A comparison gives all ones or all zeros in each.
trait Vector: Copy {
    type Short: Short;

    fn load(bits: &[u32; 8]) -> Self;
    fn store(self, bits: &mut [u32; 8]);
    fn splat(value: f32) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `term − self²`.
    fn square_from(self, term: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn below(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// Shifts each lane's bits up by one, and takes in the other's sign bit.
    fn shift_in(self, comparison: Self) -> Self;
    /// The sign bits.
    fn mask(self) -> u8;
    /// The lanes in the mask, and `other`'s elsewhere.
    fn keep(self, mask: u8, other: Self) -> Self;
    /// Compares the bits as unsigned integers.
    fn least_bits(self, other: Self) -> Self;
    fn greatest(self) -> f32;
    /// Both rounded to nearest, and saturated.
    fn shorten(self, later: Self) -> Self::Short;
    /// Turns eight entries of four numbers into four columns.
    fn transpose(entries: &[Entry; 8]) -> [Self; 4];
    fn equal_bytes(bytes: &[u8; LANES], value: u8) -> u64;
    /// For each lane, one less than the number of masks that have it.
    fn tally(masks: &[u64], counts: &mut [u8; LANES]);
}

/// Sixteen signed 16-bit lanes, or 32 bytes.
trait Short: Copy {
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
}

/// The instruction set in use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernel {
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    avx2: bool,
}

macro_rules! dispatch {
    ($($(#[$doc:meta])* fn $module:ident::$name:ident($($argument:ident: $type:ty),* $(,)?) -> $result:ty;)*) => {
        impl Kernel {$(
            $(#[$doc])*
            #[inline]
            pub fn $name(self, $($argument: $type),*) -> $result {
                #[cfg(target_arch = "x86_64")]
                if self.avx2 {
                    #[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
                    fn wide($($argument: $type),*) -> $result {
                        $module::$name::<avx2::Avx2>($($argument),*)
                    }
                    // SAFETY: `detect` sets the flag only where the processor has these features.
                    return unsafe { wide($($argument),*) };
                }
                #[inline(never)]
                fn plain($($argument: $type),*) -> $result {
                    $module::$name::<Portable>($($argument),*)
                }
                plain($($argument),*)
            }
        )*}
    };
}

dispatch! {
    /// Of the lanes `among`, those that surely touch the probe, and those that may.
    fn filters::hits(columns: &Columns, among: u64, aim: &Aim, squares: bool) -> (u64, u64);
    /// Of the lanes `among`, those whose bounding box meets `[x_lo, y_lo, x_hi, y_hi]`.
    fn filters::near(columns: &Columns, among: u64, window: &[f32; 4]) -> u64;
    /// For each of the first `len` lanes, those among them that surely touch it. Returns the lanes for
    /// which that may not be all. `aim` gives the gap, the slack and the largest r.
    fn filters::rows(columns: &Columns, len: usize, aim: &Aim, squares: bool, rows: &mut Rows) -> u64;
    /// Of the lanes `among`, which must be some.
    fn filters::span(columns: &Columns, among: u64) -> Span;
    /// The lanes whose byte is `value`.
    fn filters::equal(bytes: &[u8; LANES], value: u8) -> u64;
    /// Copies a tile's lanes into a sketch.
    fn coarse::sketch(columns: &Columns, lens: &Lens, rule: &Rule, sketch: &mut Sketch) -> ();
    /// [`Self::rows`] for the lanes `used` of a sketch.
    fn coarse::within(sketch: &Sketch, used: u64, rule: &Rule, rows: &mut Rows) -> u64;
    /// For some lanes of another tile, the sketch's lanes that surely touch each. Returns the guests whose
    /// rows are not empty, and the sketch's lanes that others may touch. If `one` will do, it may stop there.
    fn coarse::across(
        host: (&Sketch, u64),
        guests: (&Columns, u64),
        lens: &Lens,
        rule: &Rule,
        one: bool,
        rows: &mut Rows,
    ) -> (u64, u64);
    /// Numbers the components of the lanes `used` from 0, and returns how many there are.
    fn flood::number(rows: &Rows, used: u64, numbers: &mut [u8; LANES]) -> usize;
    /// The cell of each shape of a run.
    fn entries::cells(raster: &Raster, run: &[[f64; 3]; RUN], cells: &mut [u32; RUN]) -> ();
    /// The entry of each shape of a run, given its flags, its slot, and the cell at its tile's origin.
    fn entries::encode(
        raster: &Raster,
        run: (&[[f64; 3]; RUN], &[u8; RUN], &[u32; RUN]),
        origins: &[[i32; RUN]; 2],
        entries: &mut [Entry; RUN],
    ) -> ();
    /// Turns a tile's entries into columns, and returns the span of the lanes `used`.
    fn entries::transpose(columns: &mut Columns, used: u64) -> Span;
}

impl Kernel {
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        let avx2 = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        #[cfg(not(target_arch = "x86_64"))]
        let avx2 = false;
        #[cfg(feature = "__testing")]
        let avx2 = avx2 && !crate::testing::PORTABLE.get();
        Self { avx2 }
    }
}
