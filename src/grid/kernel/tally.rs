//! Counting, for each lane, the rows that have it.

use super::Rows;
use super::vector::Vector;
use crate::lanes::LANES;

#[inline(always)]
pub(super) fn tally<V: Vector>(rows: &Rows, mut among: u64, counts: &mut [u32; LANES]) {
    let (mut masks, mut len, mut one_less) = ([0; LANES], 0, [0; LANES]);
    while among != 0 {
        masks[len % LANES] = rows[among.trailing_zeros() as usize % LANES];
        (among, len) = (among & (among - 1), len + 1);
    }
    V::count_masks(&masks[..len.min(LANES)], &mut one_less);
    for lane in 0..LANES {
        counts[lane] += u32::from(one_less[lane].wrapping_add(1));
    }
}

#[inline(always)]
pub(super) fn list_rows<V: Vector>(
    rows: &Rows,
    mut among: u64,
    list: &mut [u16; LANES * LANES + LANES],
) -> usize {
    let mut len = 0;
    while among != 0 {
        let row = among.trailing_zeros() as usize % LANES;
        let lanes = rows[row];
        V::list_lanes(
            lanes,
            (row * LANES) as u16,
            list[len..].first_chunk_mut().expect("each row adds at most 64"),
        );
        (among, len) = (among & (among - 1), len + lanes.count_ones() as usize);
    }
    len
}
