//! The arithmetic of a bulk load. Most is plain, and the compiler widens it.
#![allow(clippy::extra_unused_type_parameters)] // The dispatcher names an instruction set.

use super::{Columns, LANES, RUN, Raster, Span, Vector, filters};
use crate::store::is_square;

/// A shape's number in each column. A bulk load writes them side by side, so as to touch one cache line.
pub(crate) type Entry = [u32; 4];

#[inline(always)]
pub(super) fn cells<V: Vector>(raster: &Raster, run: &[[f64; 3]; RUN], cells: &mut [u32; RUN]) {
    for (cell, &[x, y, r]) in cells.iter_mut().zip(run) {
        *cell = raster.cell_of(x, y, r);
    }
}

/// As `Frame::encode`, with the origin at the centre of a cell.
#[inline(always)]
pub(super) fn encode<V: Vector>(
    raster: &Raster,
    (run, flags, slots): (&[[f64; 3]; RUN], &[u8; RUN], &[u32; RUN]),
    origins: &[[i32; RUN]; 2],
    entries: &mut [Entry; RUN],
) {
    let (scale, corner) = (raster.scale, [raster.corner[0] + 0.5, raster.corner[1] + 0.5]);
    for (index, entry) in entries.iter_mut().enumerate() {
        let x = run[index][0] * scale - (corner[0] + f64::from(origins[0][index]));
        let y = run[index][1] * scale - (corner[1] + f64::from(origins[1][index]));
        let r = ((run[index][2] * scale) as f32).abs().to_bits() | u32::from(is_square(flags[index])) << 31;
        *entry = [(x as f32).to_bits(), (y as f32).to_bits(), r, slots[index]];
    }
}

#[inline(always)]
pub(super) fn transpose<V: Vector>(columns: &mut Columns, used: u64) -> Span {
    // All 64, stale ones too, so that there is no branch.
    let mut blocks = [[V::splat(0.0); 4]; LANES / 8];
    let entries = columns.as_flattened().as_chunks::<4>().0.as_chunks::<8>().0;
    for (block, entries) in blocks.iter_mut().zip(entries) {
        *block = V::transpose(entries);
    }
    for (index, block) in blocks.into_iter().enumerate() {
        for (column, numbers) in columns.iter_mut().zip(block) {
            numbers.store(&mut column.as_chunks_mut().0[index]);
        }
    }
    filters::span::<V>(columns, used)
}
