//! Where to cut a frame into slabs, and which shapes each slab has.
//!
//! Along one axis, a shape spans r and half the gap on each side of its centre, and is in every slab that this meets.
//! The spans of two shapes that touch have a point in common, so the slab of that point has both.

use std::array::from_fn;

use crate::frame::Rows;
use crate::geometry::{Rect, Shape, Space, fold, fold_column};
use crate::lanes::LANES;
use crate::memory::{Alloc, Buf};
use crate::random::Random;
use crate::store::Batch;

/// Each takes a pass over the caller's arrays.
pub(super) const SLABS: usize = 8;
const SAMPLES: usize = 32 * LANES;
/// Far more than the rounding of a span, or the globe's tolerance in degrees.
const SLACK: f64 = 1e-9;

/// By slab, those that it has of 64 rows.
pub(super) type Masks = [u64; SLABS];

pub(super) struct Cuts {
    pub axis: usize,
    period: f64,
    /// At least the most that one unit of length can change the coordinate.
    per_length: f64,
    /// Half the gap along the axis, with room for rounding.
    margin: f64,
    /// Each slab lies between two of these. On a periodic axis, the first and the last are one period apart.
    sides: [f64; SLABS + 1],
}

impl Cuts {
    /// Judging by a sample, gives the slabs like shares of the rows. `None` if they would add more than
    /// `most_copies` to every 100 rows, or if the sample has a bad shape.
    pub fn choose<const D: usize>(
        rows: &Rows<D>,
        space: &Space<D>,
        most_copies: usize,
    ) -> Alloc<Option<Self>> {
        let mut random = Random::new(0);
        let sample = Buf::collect((0..SAMPLES).map(|_| rows.shape(random.below(rows.len()))))?;
        if sample.iter().any(|shape| space.check(shape).is_err()) {
            return Ok(None);
        }
        let mut cuts = Self::across(space, &sample);
        let mut positions =
            Buf::collect(sample.iter().map(|shape| fold(shape.centre[cuts.axis], cuts.period)))?;
        positions.sort_unstable_by(f64::total_cmp);

        let quantile = |side: usize, slabs: usize| positions[(side * SAMPLES / slabs).min(SAMPLES - 1)];
        if cuts.period > 0.0 {
            // The last is a thin one over the seam. So the others lie in one piece, which makes them quicker to load.
            let (seam, reach) =
                (cuts.period / 2.0, cuts.reach(sample.iter().fold(0.0, |r, shape| shape.r.max(r))));
            cuts.sides = from_fn(|side| quantile(side, SLABS - 1));
            [cuts.sides[0], cuts.sides[SLABS - 1], cuts.sides[SLABS]] =
                [2.0 * reach - seam, seam - 2.0 * reach, seam + 2.0 * reach];
        } else {
            cuts.sides = from_fn(|side| quantile(side, SLABS));
            [cuts.sides[0], cuts.sides[SLABS]] = [f64::NEG_INFINITY, f64::INFINITY];
        }
        Ok((cuts.members_among(&sample) <= SAMPLES + SAMPLES * most_copies / 100).then_some(cuts))
    }

    /// No slabs yet, across the axis that suits a sample.
    fn across<const D: usize>(space: &Space<D>, sample: &[Shape<D>]) -> Self {
        let folded = sample.iter().map(|shape| from_fn(|axis| fold(shape.centre[axis], space.period[axis])));
        let sides: [f64; D] = folded.fold(Rect::EMPTY, |all, centre| all.union(&Rect::point(centre))).sides();
        // Sorted rows tend to follow the last axis, so a near tie goes to that.
        let longest = (0..D).fold(0, |best, axis| if sides[axis] > 0.9 * sides[best] { axis } else { best });
        let (axis, per_length, size) = match space.globe() {
            Some(globe) => (1, globe.most_latitude_per_length(), 1.0),
            // Only the last axis is free of the tilts.
            None if space.is_tilted() => (D - 1, 1.0, space.period[D - 1]),
            None => (longest, 1.0, space.period[longest]),
        };
        let per_length = per_length * (1.0 + SLACK);
        let margin = space.gap / 2.0 * per_length + size * SLACK + f64::MIN_POSITIVE;
        Self { axis, period: space.period[axis], per_length, margin, sides: [0.0; SLABS + 1] }
    }

    /// How far a shape spans on each side.
    #[inline(always)]
    fn reach(&self, r: f64) -> f64 {
        r.abs() * self.per_length + self.margin
    }

    /// The sum over the slabs of how many each has.
    fn members_among<const D: usize>(&self, sample: &[Shape<D>]) -> usize {
        let members = |shapes: &[Shape<D>; LANES]| {
            let masks =
                self.masks(&mut shapes.map(|shape| shape.centre[self.axis]), &shapes.map(|shape| shape.r));
            masks.iter().map(|mask| mask.count_ones() as usize).sum::<usize>()
        };
        sample.as_chunks().0.iter().map(members).sum()
    }

    /// For some shapes, given their coordinates along the axis, which it folds. Even a bad shape is in some slab.
    #[inline(always)]
    pub fn masks(&self, centres: &mut [f64; LANES], radii: &[f64; LANES]) -> Masks {
        fold_column(centres, self.period);
        let (mut lows, mut highs, mut masks) = ([0.0; LANES], [0.0; LANES], [0; SLABS]);
        for lane in 0..LANES {
            let reach = self.reach(radii[lane]);
            (lows[lane], highs[lane]) = (centres[lane] - reach, centres[lane] + reach);
        }
        let wraps = (0..LANES)
            .fold(false, |any, lane| any | (lows[lane] < self.sides[0]) | (highs[lane] > self.sides[SLABS]));
        for shift in &[0.0, self.period, -self.period][..if wraps { 3 } else { 1 }] {
            for (mask, sides) in masks.iter_mut().zip(self.sides.windows(2)) {
                let misses = |lane: usize| (lows[lane] > sides[1] + shift) | (highs[lane] < sides[0] + shift);
                *mask |= !(0..LANES).fold(0, |missed, lane| missed | u64::from(misses(lane)) << lane);
            }
        }
        masks
    }
}
