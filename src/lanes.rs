//! Sets of up to 64 things, such as a tile's lanes, as the bits of a mask.

/// The most shapes in a tile: one for each bit of a mask.
pub(crate) const LANES: usize = 64;

/// The set lanes of a mask, lowest first.
#[inline]
pub(crate) fn lanes(mask: u64) -> impl ExactSizeIterator<Item = usize> + Clone {
    Lanes(mask)
}

#[derive(Clone)]
struct Lanes(u64);

impl Iterator for Lanes {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let lane = first_lane(self.0);
        self.0 &= self.0.wrapping_sub(1);
        lane
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.count_ones() as usize, Some(self.0.count_ones() as usize))
    }
}

impl ExactSizeIterator for Lanes {}

#[inline]
pub(crate) fn first_lane(mask: u64) -> Option<usize> {
    (mask != 0).then(|| mask.trailing_zeros() as usize % LANES)
}

/// The lanes of a mask that pass a test.
#[inline]
pub(crate) fn lanes_where(mask: u64, mut test: impl FnMut(usize) -> bool) -> u64 {
    lanes(mask).fold(0, |passed, lane| passed | u64::from(test(lane)) << lane)
}

/// The mask of the first `len` lanes, from 1 to 64.
#[inline]
pub(crate) fn first_lanes(len: usize) -> u64 {
    u64::MAX >> (LANES - len)
}

/// One more than the highest set lane.
#[inline]
pub(crate) fn lane_bound(mask: u64) -> usize {
    LANES - mask.leading_zeros() as usize
}
