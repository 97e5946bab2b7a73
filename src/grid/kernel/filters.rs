//! The filters in single precision, for one probe at a time.

use std::ops::Range;

use super::vector::Vector;
use crate::lanes::{LANES, lane_bound};

/// A tile's shapes, in its local coordinates.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Columns<const D: usize> {
    pub centres: [[f32; LANES]; D],
    /// r, with its sign bit set for a square.
    pub sizes: [f32; LANES],
}

/// Some columns, and the size of every lane if that is known. Then a filter reads a third less.
#[derive(Clone, Copy)]
pub(crate) struct Shapes<'a, const D: usize> {
    pub columns: &'a Columns<D>,
    pub common_size: Option<f32>,
}

impl<const D: usize> Shapes<'_, D> {
    #[inline(always)]
    fn centres<V: Vector>(self, axis: usize, block: usize) -> V {
        V::block(&self.columns.centres[axis], block)
    }

    #[inline(always)]
    fn sizes<V: Vector>(self, block: usize) -> V {
        match self.common_size {
            Some(size) => V::splat(size),
            None => V::block(&self.columns.sizes, block),
        }
    }
}

/// A probe in a tile's local coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LocalProbe<const D: usize> {
    pub centre: [f32; D],
    /// As in [`Columns`].
    pub size: f32,
    pub gap: f32,
    /// Bounds the error of any distance between the probe and a lane.
    pub slack: f32,
}

/// What holds some lanes.
#[derive(Clone, Copy)]
pub(crate) struct Span<const D: usize> {
    /// How far their shapes reach below zero, and above it.
    pub below: [f32; D],
    pub above: [f32; D],
    /// The greatest r.
    pub largest: f32,
    pub has_squares: bool,
    /// Whether all have one kind and one r.
    pub is_uniform: bool,
}

/// The blocks up to the last that holds one of these lanes.
#[inline(always)]
fn blocks<V: Vector>(lanes: u64) -> Range<usize> {
    // With wide blocks, a branch would cost more than it saves.
    if V::LEN > 8 { 0..LANES / V::LEN } else { 0..lane_bound(lanes).div_ceil(V::LEN) }
}

/// Any shape is a box grown by a radius: the box's half side, and that radius.
#[inline(always)]
fn half_and_radius<V: Vector, const SQUARES: bool>(size: V) -> (V, V) {
    let zero = V::splat(0.0);
    if SQUARES { (zero.sub(size).max(zero), size.max(zero)) } else { (zero, size) }
}

#[inline(always)]
pub(super) fn hits<V: Vector, const D: usize>(
    shapes: Shapes<D>,
    among: u64,
    probe: &LocalProbe<D>,
    squares: bool,
) -> (u64, u64) {
    if squares {
        hits_of::<V, D, true>(shapes, among, probe)
    } else {
        hits_of::<V, D, false>(shapes, among, probe)
    }
}

#[inline(always)]
fn hits_of<V: Vector, const D: usize, const SQUARES: bool>(
    shapes: Shapes<D>,
    among: u64,
    probe: &LocalProbe<D>,
) -> (u64, u64) {
    let zero = V::splat(0.0);
    let (probe_half, probe_radius) = half_and_radius::<V, SQUARES>(V::splat(probe.size));
    let least = probe_radius.add(V::splat(probe.gap - probe.slack));
    let most = probe_radius.add(V::splat(probe.gap + probe.slack));
    let (mut sure, mut maybe) = (0, 0);
    for block in blocks::<V>(among) {
        let (half, radius) = half_and_radius::<V, SQUARES>(shapes.sizes::<V>(block));
        let (mut squared, mut widest) = (zero, V::splat(f32::NEG_INFINITY));
        for axis in 0..D {
            let mut step = shapes.centres::<V>(axis, block).sub(V::splat(probe.centre[axis]));
            if SQUARES {
                let excess = step.abs().sub(half.add(probe_half));
                (step, widest) = (excess.max(zero), widest.max(excess));
            }
            squared = if axis == 0 { step.mul(step) } else { step.mul_add(step, squared) };
        }
        let (inner, outer) = (radius.add(least).max(zero), radius.add(most));
        let boxes_overlap = if SQUARES { widest.below(V::splat(-probe.slack)) } else { 0 };
        sure |= (squared.below(inner.mul(inner)) | boxes_overlap) << (V::LEN * block);
        maybe |= squared.below(outer.mul(outer)) << (V::LEN * block);
    }
    (sure & among, maybe & among)
}

#[inline(always)]
pub(super) fn near<V: Vector, const D: usize>(
    shapes: Shapes<D>,
    among: u64,
    [lo, hi]: &[[f32; D]; 2],
) -> u64 {
    let mut outside = 0;
    for block in blocks::<V>(among) {
        let mut widest = V::splat(f32::NEG_INFINITY);
        for axis in 0..D {
            let centre = shapes.centres::<V>(axis, block);
            widest = widest.max(V::splat(lo[axis]).sub(centre).max(centre.sub(V::splat(hi[axis]))));
        }
        outside |= shapes.sizes::<V>(block).abs().below(widest) << (V::LEN * block);
    }
    among & !outside
}

#[inline(always)]
pub(super) fn inside<V: Vector, const D: usize>(
    columns: &Columns<D>,
    among: u64,
    [lo, hi]: &[[f32; D]; 2],
) -> u64 {
    let mut inside = 0;
    for block in blocks::<V>(among) {
        let mut mask = u64::MAX;
        for axis in 0..D {
            let centre = V::block(&columns.centres[axis], block);
            mask &= V::splat(lo[axis]).below(centre) & centre.below(V::splat(hi[axis]));
        }
        inside |= mask << (V::LEN * block);
    }
    among & inside
}

#[inline(always)]
pub(super) fn span<V: Vector, const D: usize>(shapes: Shapes<D>, among: u64) -> Span<D> {
    let lowest = V::splat(f32::NEG_INFINITY);
    if let Some(size) = shapes.common_size {
        let (r, has_squares) = (size.abs(), size.is_sign_negative());
        let mut span = Span { below: [0.0; D], above: [0.0; D], largest: r, has_squares, is_uniform: true };
        for axis in 0..D {
            let (mut below, mut above) = (lowest, lowest);
            for block in blocks::<V>(among) {
                let (centre, mask) = (shapes.centres::<V>(axis, block), among >> (V::LEN * block));
                (below, above) = (
                    V::splat(0.0).sub(centre).max(below).keep(mask, below),
                    centre.max(above).keep(mask, above),
                );
            }
            (span.below[axis], span.above[axis]) = (r + below.greatest(), r + above.greatest());
        }
        return span;
    }
    let (mut below, mut above, mut largest) = ([lowest; D], [lowest; D], lowest);
    let (mut squares, mut unequal) = (0, 0);
    let first = V::splat(shapes.columns.sizes[among.trailing_zeros() as usize % LANES]);
    for block in blocks::<V>(among) {
        let (size, mask) = (shapes.sizes::<V>(block), among >> (V::LEN * block));
        // With an r of minus infinity, an unused lane reaches nowhere.
        let r = size.abs().keep(mask, lowest);
        for axis in 0..D {
            let centre = shapes.centres::<V>(axis, block);
            // An unused lane may give NaN, which loses.
            below[axis] = r.sub(centre).max(below[axis]);
            above[axis] = r.add(centre).max(above[axis]);
        }
        largest = largest.max(r);
        squares |= size.signs() & mask;
        unequal |= (size.below(first) | first.below(size)) & mask;
    }
    let (largest, has_squares, is_uniform) = (largest.greatest(), squares != 0, unequal == 0);
    let mut span = Span { below: [0.0; D], above: [0.0; D], largest, has_squares, is_uniform };
    for axis in 0..D {
        (span.below[axis], span.above[axis]) = (below[axis].greatest(), above[axis].greatest());
    }
    span
}

#[inline(always)]
pub(super) fn lanes_with<V: Vector>(bytes: &[u8; LANES], value: u8) -> u64 {
    V::lanes_with(bytes, value)
}

#[inline(always)]
pub(super) fn lanes_equal<V: Vector>(numbers: &[u32; LANES], value: u32) -> u64 {
    let mut equal = 0;
    for block in 0..LANES / V::LEN {
        equal |= V::equal(numbers, block, value) << (V::LEN * block);
    }
    equal
}

#[inline(always)]
pub(super) fn lanes_below<V: Vector>(numbers: &[f32; LANES], limit: f32) -> u64 {
    let mut below = 0;
    for block in 0..LANES / V::LEN {
        below |= V::block(numbers, block).below(V::splat(limit)) << (V::LEN * block);
    }
    below
}
