//! Keys as strings of bits: the digits of several doubles interleaved, and then an index.
//!
//! Each double is read as a fixed-point number wide enough for any of them. A bit's rank is its
//! significance in the whole string.

/// Ranks below this are bits of the index; the rest are eight to a binary place of the key.
pub(super) const INDEX_BITS: u16 = 32;
/// The place of the sign, above that of any digit.
const SIGN: u16 = 2100;

/// A double's digits, and the place of the last of them: its magnitude is digits × 2^(place − 1075).
#[inline]
pub(crate) fn digits(value: f64) -> (u64, u16) {
    let bits = value.to_bits();
    let biased = (bits >> 52 & 0x7ff) as u16;
    (bits & ((1 << 52) - 1) | u64::from(biased > 0) << 52, biased.max(1))
}

/// The highest bit in which two keys differ, or 0 if they are equal.
#[inline]
fn key_rank(a: &[f64], b: &[f64]) -> u16 {
    let ranks = a.iter().zip(b).zip(0..).map(|((&a, &b), axis)| {
        let ((a_digits, a_place), (b_digits, b_place)) = (digits(a), digits(b));
        let place = if a.is_sign_negative() != b.is_sign_negative() {
            SIGN
        } else if a_place != b_place {
            a_place.max(b_place) + 52
        } else if a_digits != b_digits {
            a_place + (a_digits ^ b_digits).ilog2() as u16
        } else {
            return 0;
        };
        INDEX_BITS + 8 * place + axis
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
    let value = key[usize::from(rank % 8)];
    if rank / 8 == SIGN {
        return value.is_sign_negative().into();
    }
    let (digits, place) = digits(value);
    (digits.checked_shr((rank / 8).wrapping_sub(place).into()).unwrap_or(0) & 1) as usize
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
