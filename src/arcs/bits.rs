//! Keys as strings of bits: the digits of several doubles interleaved, and then an index.
//!
//! A bit's rank is its significance in the whole string. The two zeros are one key.

use crate::geometry::bits::{Bits, LAST, first_difference};

/// Ranks below this are bits of the index.
pub(super) const INDEX_BITS: u16 = 32;
/// The ranks at each level of the doubles: at least as many as a key has doubles.
const AXES: u16 = 8;

/// The highest bit in which two keys differ, or 0 if they are equal.
#[inline]
fn key_rank(a: &[f64], b: &[f64]) -> u16 {
    let ranks = a.iter().zip(b).zip(0..).map(|((&a, &b), axis)| {
        first_difference(a, b).map_or(0, |level| INDEX_BITS + AXES * (level - LAST) as u16 + axis)
    });
    ranks.max().unwrap_or(0)
}

#[inline]
pub(super) fn rank_between(a: &[f64], a_index: u32, b: &[f64], b_index: u32) -> u16 {
    key_rank(a, b).max((a_index ^ b_index).ilog2() as u16)
}

/// The child that a node of this rank sends an item to.
#[inline]
pub(super) fn side(key: &[f64], index: u32, rank: u16) -> usize {
    let Some(rank) = rank.checked_sub(INDEX_BITS) else { return (index >> rank & 1) as usize };
    Bits::of(key[usize::from(rank % AXES)]).at(i32::from(rank / AXES) + LAST)
}

/// Orders two or more keys, each with its index, by their highest differing bit. Returns its rank and
/// how many have it clear, or `None` if only the indices differ.
pub(super) fn split<K: Copy + AsRef<[f64]> + AsMut<[f64]>>(run: &mut [(K, u32)]) -> Option<(u16, usize)> {
    let (mut least, mut greatest) = (run[0].0, run[0].0);
    for (key, _) in &run[1..] {
        for ((lo, hi), &value) in least.as_mut().iter_mut().zip(greatest.as_mut()).zip(key.as_ref()) {
            *lo = if value < *lo { value } else { *lo };
            *hi = if value > *hi { value } else { *hi };
        }
    }
    let rank = key_rank(least.as_ref(), greatest.as_ref());
    if rank == 0 {
        return None;
    }
    let mut lower = 0;
    for i in 0..run.len() {
        let upper = side(run[i].0.as_ref(), 0, rank);
        run.swap(i, lower);
        lower += 1 - upper;
    }
    Some((rank, lower))
}
