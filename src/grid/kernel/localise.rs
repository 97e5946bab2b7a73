//! Copying points from anywhere in an array into a tile's lanes.

use super::filters::Columns;
use super::vector::{RUN, Vector};
use crate::lanes::LANES;

#[inline(always)]
pub(super) fn localise<V: Vector, const D: usize>(
    (points, slots): (&[[f64; D]], &[u32; LANES]),
    len: usize,
    (origin, scale): ([f64; D], f64),
    out: &mut Columns<D>,
) -> bool {
    let mut highest = 0;
    for lane in 0..LANES {
        highest = slots[lane].max(highest);
    }
    if highest as usize >= points.len() {
        return false;
    }
    for run in 0..len.min(LANES).div_ceil(RUN) {
        // Two axes at a time. Of three, the middle one is taken twice.
        for first in 0..D - 1 {
            let mut pairs = [&[0.0; 2]; RUN];
            for lane in 0..RUN {
                // SAFETY: no slot is past the points, as has just been checked.
                let point = unsafe { points.get_unchecked(slots[run * RUN + lane] as usize) };
                pairs[lane] = point[first..].first_chunk().expect("another axis follows");
            }
            let local = V::localise(pairs, [origin[first], origin[first + 1]], scale);
            for axis in usize::from(first > 0)..2 {
                out.centres[first + axis].as_chunks_mut().0[run] = local[axis];
            }
        }
    }
    true
}
