//! Comparing whole tiles in 16 bits, which takes half the instructions of single precision.
//!
//! The lanes are scaled so that no difference between two centres that are compared, and no reach, exceeds
//! 32,000. Rounding moves a centre by at most half a unit along each axis, and so a distance by under √D.
//! It moves a sum of unequal radii and the gap by 1.5. With the error of the lanes themselves, call the
//! total e. A pair with reach ρ is then decided if its squared distance is over 2ρe + e² from ρ², and each
//! square, which is kept in units of 2^15, is off by half a unit more.
//!
//! Cells are longest along the first axis. Among equal disks a difference along it may wrap, as long as it stays beyond
//! the reach. That allows up to twice the scale, and leaves a third as many pairs in doubt.

use std::array::from_fn;

use super::local::LocalAxes;
use super::pair::TilePair;
use super::{SLACK, SLACK_FLOOR, Tile, magnitude};
use crate::geometry::dimension::diagonal;
use crate::geometry::{Shift, Space};
use crate::grid::kernel::{Kernel, Metric, Quantised, Quantiser, Rows, Threshold};
use crate::store::Store;
use crate::work;

const RANGE: f32 = 32000.0;
const SQUARE_UNIT: f32 = 32768.0;
/// With more error than this in the lanes, too much would be left in doubt.
const MOST_ERROR: f32 = 8.0;
/// Up to this spread the threshold is positive, which keeps the greatest square from overflowing.
const MOST_WRAPPED_REACHES: f32 = 32.0;
/// The rounding of two radii and the gap.
const REACH_ERROR: f32 = 1.5;

/// What a tile's lanes are to be compared with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Probes<const D: usize> {
    Own,
    /// Those of tiles nearby under a shift, of up to twice their size.
    Nearby(Shift<D>),
}

/// A tile in 16 bits, ready to be compared.
pub(crate) struct Target<const D: usize> {
    pub(super) lanes: Quantised<D>,
    /// Unless this is true, the rest means nothing.
    is_fit: bool,
    axes: LocalAxes<D>,
    quantiser: Quantiser<D>,
    pub(super) threshold: Threshold<D>,
    /// The most slack that the threshold allows for.
    slack: f32,
    /// That of the tiles that it is compared with, and how far it moves them.
    shift: (Shift<D>, [f64; D]),
    /// The most that such a tile's extent and the distance of its origin may add up to, within the slack.
    farthest: f32,
    /// The least and the greatest that its largest r may be.
    sizes: [f32; 2],
}

impl<const D: usize> Target<D> {
    pub const EMPTY: Self = Self {
        lanes: Quantised::EMPTY,
        is_fit: false,
        axes: LocalAxes { origin: [0.0; D], scale: 0.0 },
        quantiser: Quantiser::EMPTY,
        threshold: Threshold { metric: Metric::EqualDisks, gap: 0, bias: 0, doubt: 0, window: [0; D] },
        slack: 0.0,
        shift: (Shift::ZERO, [0.0; D]),
        farthest: 0.0,
        sizes: [0.0; 2],
    };

    /// Chooses the scale for a tile, unless 16 bits do not suit it. [`Self::copy`] must follow.
    #[inline(always)]
    pub fn fit(&mut self, space: &Space<D>, tile: &Tile<D>, probes: Probes<D>) {
        self.is_fit = false;
        let metric = match (tile.is_uniform, tile.has_squares) {
            _ if tile.used == 0 => return,
            (true, false) => Metric::EqualDisks,
            (true, true) if space.gap == 0.0 => Metric::EqualSquares,
            (false, false) => Metric::Disks,
            _ => return,
        };
        let (own, r, [lo, hi]) = (tile.lane_probe(space, 0), tile.largest, tile.axes.corners(&tile.bounds));
        let probe_r = if probes != Probes::Own && !tile.is_uniform { 2.0 * r } else { r };
        let reach = r + probe_r + own.gap;
        let (beyond, slack) = if probes == Probes::Own { (0.0, own.slack) } else { (reach, 4.0 * own.slack) };
        let mut spreads: [f32; D] =
            from_fn(|axis| hi[axis] - lo[axis] + beyond - if tile.is_uniform { 2.0 * r } else { 0.0 });
        if metric == Metric::EqualDisks && spreads[0] < MOST_WRAPPED_REACHES * reach {
            spreads[0] = (spreads[0] + reach) / 2.0;
        }
        let scale =
            RANGE / spreads.into_iter().fold(reach, |most, spread| if most > spread { most } else { spread });
        // Half as much again covers the quantiser's own rounding. This also refuses what is not finite.
        let lane_error = 1.5 * slack * scale;
        if !(lane_error < MOST_ERROR && scale > 1e-9 && scale < 1e15) {
            return;
        }

        let error = lane_error + diagonal(D) as f32 + if tile.is_uniform { 0.0 } else { REACH_ERROR };
        let reach = reach * scale;
        let band = error * (2.0 * reach + error) / SQUARE_UNIT + 0.5 * D as f32 + 0.01;
        let (middle, margin) = match metric {
            Metric::EqualDisks => (reach * reach / SQUARE_UNIT, band),
            Metric::EqualSquares => (reach, error),
            Metric::Disks => (0.0, band + 0.5),
        };
        // Whole numbers from `bias` to `last` are in doubt. A cast rounds down only what is positive.
        let (bias, last) = ((middle - margin + 65.0) as i32 - 64, (middle + margin) as i32);
        self.threshold = Threshold {
            metric,
            gap: (own.gap * scale + 0.5) as i16,
            bias: bias as i16,
            doubt: (last - bias) as u8,
            window: from_fn(|i| (((hi[i] - lo[i]) / 2.0 + probe_r + own.gap) * scale + error + 2.0) as i16),
        };
        self.quantiser = Quantiser { scale, offset: from_fn(|axis| (lo[axis] + hi[axis]) * -0.5 * scale) };
        self.is_fit = true;
        if let Probes::Nearby(shift) = probes {
            (self.axes, self.slack) = (tile.axes, slack);
            self.sizes = if tile.is_uniform { [r; 2] } else { [r / 4.0, probe_r] };
            self.set_shift(space, tile, shift);
        }
    }

    #[inline(always)]
    pub fn copy(&mut self, kernel: Kernel, tile: &Tile<D>) {
        if self.is_fit {
            kernel.quantise(&tile.columns, &self.quantiser, self.threshold.metric, &mut self.lanes);
        }
    }

    #[inline(always)]
    pub fn set_shift(&mut self, space: &Space<D>, tile: &Tile<D>, shift: Shift<D>) {
        let offset = if shift.is_zero() { [0.0; D] } else { space.offset(shift) };
        let least_slack = tile.least_slack(space, offset, self.sizes[1]);
        // A little less, for the rounding of this.
        (self.shift, self.farthest) = ((shift, offset), (self.slack - least_slack) * (0.999 / SLACK));
    }

    /// For each of its lanes `used`, those that surely touch it. Returns those for which that may not be all.
    #[inline(always)]
    pub(super) fn rows_within(&self, kernel: Kernel, used: u64, rows: &mut Rows) -> u64 {
        if self.is_fit { kernel.within(&self.lanes, used, &self.threshold, rows) } else { u64::MAX }
    }

    /// What takes another tile's shifted lanes to this one's scale; `None` if the two are too unlike.
    #[inline(always)]
    pub(super) fn quantiser_for(&self, other: &Tile<D>) -> Option<Quantiser<D>> {
        let (metric, Quantiser { scale, offset }) = (self.threshold.metric, &self.quantiser);
        let ratio = (self.axes.scale * other.axes.unit()) as f32;
        let origin = self.axes.shifted_point(other.axes.origin, self.shift.1);
        let suits = (self.is_fit && other.used != 0)
            && (other.has_squares == (metric == Metric::EqualSquares))
            && (other.is_uniform || metric == Metric::Disks)
            && (self.sizes[0]..=self.sizes[1]).contains(&(other.largest * ratio))
            && magnitude(origin) + (other.extent + SLACK_FLOOR) * ratio <= self.farthest;
        suits
            .then_some(Quantiser { scale: ratio * scale, offset: from_fn(|i| origin[i] * scale + offset[i]) })
    }

    /// Of the lanes `among` of another tile, those that touch this one's lanes `used` when shifted. Each
    /// has those in its row. Returns `None` if the two tiles are too unlike.
    #[inline(always)]
    pub fn touching(
        &self,
        store: &Store<D>,
        (own, used): (&Tile<D>, u64),
        (other, among): (&Tile<D>, u64),
        rows: &mut Rows,
    ) -> Option<u64> {
        let by = self.quantiser_for(other)?;
        work::count(2);
        let (mut touching, doubtful) =
            own.kernel.across((&self.lanes, used), (&other.columns, among), &by, &self.threshold, rows);
        if doubtful != 0 {
            let back = TilePair::new(&store.space, own, other, -self.shift.0);
            back.each_touching(store, [doubtful, among], |lane, probe| {
                if touching >> probe & 1 == 0 {
                    rows[probe] = 0;
                }
                rows[probe] |= 1 << lane;
                touching |= 1 << probe;
            });
        }
        Some(touching)
    }
}
