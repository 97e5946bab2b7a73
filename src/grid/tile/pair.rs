//! Comparing a tile's shapes with those of another, one at a time.

use std::array::from_fn;

use super::{SLACK_FLOOR, Tile};
use crate::geometry::{Probe, Shift, Space};
use crate::grid::kernel::LocalProbe;
use crate::lanes::lanes;
use crate::store::Store;

/// Probes one tile with the shifted lanes of another, without a look at the store.
pub(crate) struct TilePair<'a, const D: usize> {
    from: &'a Tile<D>,
    onto: &'a Tile<D>,
    shift: Shift<D>,
    ratio: f32,
    origin: LocalProbe<D>,
}

impl<'a, const D: usize> TilePair<'a, D> {
    #[inline(always)]
    pub fn new(space: &Space<D>, from: &'a Tile<D>, onto: &'a Tile<D>, shift: Shift<D>) -> Self {
        let ratio = (onto.axes.scale * from.axes.unit()) as f32;
        let sizes = [from.largest, from.extent + SLACK_FLOOR].map(|size| size * ratio);
        let origin = onto.local_point(space, (from.axes.origin, shift), sizes);
        Self { from, onto, shift, ratio, origin }
    }

    /// Of the second tile's lanes `among`, those that touch a lane of the first.
    #[inline]
    pub fn touching(&self, store: &Store<D>, lane: usize, among: u64) -> u64 {
        let (Self { from, onto, shift, ratio, origin }, centre) = (self, self.from.centre(lane));
        let local = LocalProbe {
            centre: from_fn(|axis| centre[axis] * ratio + origin.centre[axis]),
            size: from.size(lane) * ratio,
            ..*origin
        };
        onto.hits(store, &local, among, || Probe { shape: store.shape(from.slot(lane)), shift: *shift })
    }

    /// Visits each of some lanes of the first tile with each of the second's that touches it.
    #[inline]
    pub(super) fn each_touching(
        &self,
        store: &Store<D>,
        [first, second]: [u64; 2],
        mut visit: impl FnMut(usize, usize),
    ) {
        for lane in lanes(first) {
            lanes(self.touching(store, lane, second)).for_each(|hit| visit(lane, hit));
        }
    }
}
