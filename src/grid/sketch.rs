//! Comparing whole tiles in 16 bits, which takes half the instructions of single precision.
//!
//! A sketch is scaled so that no difference between two centres that are compared, and no reach, exceeds
//! 32,000. Rounding moves a centre by at most half a unit along each axis, and so a distance by under 1.5.
//! It moves a sum of unequal radii and the gap by as much again. With the error of the lanes themselves,
//! call the total e. A pair with reach ρ is then decided if its squared distance is over 2ρe + e² from ρ²,
//! and each square, which is kept in units of 2^15, is off by half a unit more.

use super::kernel::{Lens, Metric, Rows, Rule, Sketch};
use super::{Grid, Tile, lanes};
use crate::geometry::{Probe, Shift, Space, opposite};
use crate::store::Store;
use crate::work;

const RANGE: f32 = 32000.0;
const SQUARE_UNIT: f32 = 32768.0;
/// With more error than this in the lanes, too much would be left in doubt.
const MOST_ERROR: f32 = 8.0;

/// A tile that is ready to be compared with its neighbours, its guests.
pub(crate) struct Host<'a> {
    tile: &'a Tile,
    sketch: Sketch,
    lens: Lens,
    rule: Rule,
    /// The most slack that the rule allows for.
    slack: f32,
}

/// How to sketch a tile, and the slack allowed for. Its lanes are to be compared with each other, or with
/// guests of up to twice their size.
#[inline(always)]
fn rule_for(space: &Space, tile: &Tile, guests: bool) -> Option<(Lens, Rule, f32)> {
    let metric = match (tile.uniform, tile.squares) {
        (true, false) => Metric::EqualDisks,
        (true, true) if space.gap == 0.0 => Metric::EqualSquares,
        (false, false) => Metric::Disks,
        _ => return None,
    };
    let (aim, [x_lo, y_lo, x_hi, y_hi]) = (tile.aim_within(space), tile.window_of(&tile.bounds));
    let (least_r, guest_r) =
        if tile.uniform { (aim.r, aim.r) } else { (0.0, if guests { 2.0 * aim.r } else { aim.r }) };
    let (sides, reach) = ([x_hi - x_lo, y_hi - y_lo], aim.r + guest_r + aim.gap);
    let spread = sides[0].max(sides[1]) - 2.0 * least_r + if guests { reach } else { 0.0 };
    let (scale, slack) = (RANGE / spread.max(reach), aim.slack * if guests { 4.0 } else { 1.0 });
    // Half as much again covers the lens's own rounding. This also refuses what is not finite.
    let blur = 1.5 * slack * scale;
    if !(blur < MOST_ERROR && scale > 1e-9 && scale < 1e15) {
        return None;
    }
    let (error, reach) = (blur + if tile.uniform { 1.5 } else { 3.0 }, reach * scale);
    let band = error * (2.0 * reach + error) / SQUARE_UNIT + 0.01;
    let (middle, margin) = match metric {
        Metric::EqualDisks => (reach * reach / SQUARE_UNIT, band + 1.0),
        Metric::EqualSquares => (reach, error),
        Metric::Disks => (0.0, band + 1.5),
    };
    // Whole numbers from `bias` to `last` are in doubt. A cast rounds down only what is positive.
    let (bias, last) = ((middle - margin + 65.0) as i32 - 64, (middle + margin) as i32);
    let window = sides.map(|side| ((side / 2.0 + guest_r + aim.gap) * scale + error + 2.0) as i16);
    let (gap, doubt) = ((aim.gap * scale + 0.5) as i16, (last - bias) as u8);
    let lens = Lens { scale, offset: [(x_lo + x_hi) * -0.5 * scale, (y_lo + y_hi) * -0.5 * scale] };
    Some((lens, Rule { metric, gap, bias: bias as i16, doubt, window }, slack))
}

impl Grid {
    /// For each lane, the lanes that surely touch it. Returns those for which that may not be all, or
    /// `None` if the tile does not suit a sketch.
    #[inline]
    pub(super) fn rows_within(&self, space: &Space, tile: &Tile, rows: &mut Rows) -> Option<u64> {
        let ((lens, rule, _), mut sketch) = (rule_for(space, tile, false)?, Sketch::EMPTY);
        self.kernel.sketch(&tile.columns.0, &lens, &rule, &mut sketch);
        Some(self.kernel.within(&sketch, tile.used, &rule, rows))
    }

    /// Unless the tile does not suit a sketch.
    #[inline(always)]
    pub fn host<'a>(&self, space: &Space, tile: &'a Tile) -> Option<Host<'a>> {
        let (lens, rule, slack) = rule_for(space, tile, true).filter(|_| tile.used != 0)?;
        let mut sketch = Sketch::EMPTY;
        self.kernel.sketch(&tile.columns.0, &lens, &rule, &mut sketch);
        Some(Host { tile, sketch, lens, rule, slack })
    }

    /// Of the lanes `among` of another tile, those that touch the host's lanes `used` when shifted. Each
    /// has those in its row. If `one` touching pair will do, it may give only some. Returns `None` if the
    /// two tiles are too unlike.
    #[inline(always)]
    pub fn guests_touching(
        &self,
        store: &Store,
        (host, used): (&Host, u64),
        (other, among): (&Tile, u64),
        (shift, one): (Shift, bool),
        rows: &mut Rows,
    ) -> Option<u64> {
        let (own, Lens { scale, offset }) = (host.tile, &host.lens);
        let bridge = other.bridge(&store.space, own, shift);
        let (origin, largest) = (&bridge.origin, other.largest * bridge.ratio);
        let alike = match host.rule.metric {
            Metric::Disks => (own.largest / 4.0..=own.largest * 2.0).contains(&largest),
            _ => other.uniform & (largest == own.largest),
        };
        if !(alike & (other.squares == own.squares) & (other.used != 0) & (origin.slack <= host.slack)) {
            return None;
        }
        work::count(2);
        let lens = Lens {
            scale: bridge.ratio * scale,
            offset: [origin.x * scale + offset[0], origin.y * scale + offset[1]],
        };
        let (mut touching, doubtful) =
            self.kernel.across((&host.sketch, used), (&other.columns.0, among), &lens, &host.rule, one, rows);
        if doubtful != 0 {
            let shift = opposite(shift);
            let bridge = own.bridge(&store.space, other, shift);
            for lane in lanes(doubtful) {
                let probe = || Probe { shape: store.shape(own.slot(lane)), shift };
                for guest in lanes(self.hits(store, other, &own.aim_across(&bridge, lane), among, probe)) {
                    rows[guest] = if touching >> guest & 1 == 1 { rows[guest] } else { 0 } | 1 << lane;
                    touching |= 1 << guest;
                }
            }
        }
        Some(touching)
    }
}
