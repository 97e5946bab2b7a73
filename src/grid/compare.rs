//! Exact answers about one tile: the filters first, then the store for the lanes left in doubt.

use super::kernel::Aim;
use super::{Grid, LANES, Tile, lanes};
use crate::geometry::{Probe, Rect};
use crate::store::Store;
use crate::work;

/// Past this slack a probe's squares could overflow, and nothing could be decided anyway.
const HOPELESS: f32 = 1e9;

impl Grid {
    /// Of the lanes `among`, those that surely touch the aim, and those that may.
    #[inline]
    pub fn filter(&self, tile: &Tile, aim: &Aim, among: u64) -> (u64, u64) {
        work::count(1);
        if aim.slack < HOPELESS {
            self.kernel.hits(&tile.columns.0, among, aim, tile.squares | aim.r.is_sign_negative())
        } else {
            (0, among)
        }
    }

    /// Of the lanes `among`, those that touch `probe`, which `aim` approximates.
    #[inline]
    pub fn hits(
        &self,
        store: &Store,
        tile: &Tile,
        aim: &Aim,
        among: u64,
        probe: impl FnOnce() -> Probe,
    ) -> u64 {
        let (sure, maybe) = self.filter(tile, aim, among);
        if maybe & !sure == 0 { sure } else { sure | decide(store, tile, maybe & !sure, &probe()) }
    }

    /// Of the lanes `among`, those that touch the probe.
    #[inline]
    pub fn lanes_touching(&self, store: &Store, tile: &Tile, probe: &Probe, among: u64) -> u64 {
        self.hits(store, tile, &tile.aim(&store.space, probe), among, || *probe)
    }

    /// Of the lanes `among`, those that touch the shape in a lane of the same tile.
    #[inline]
    pub fn neighbours(&self, store: &Store, tile: &Tile, lane: usize, among: u64) -> u64 {
        self.hits(store, tile, &tile.aim_from(&store.space, lane), among, || {
            store.shape(tile.slot(lane)).into()
        })
    }

    /// Of the lanes `among`, at least those whose shapes meet the rectangle.
    #[inline]
    pub fn lanes_near(&self, tile: &Tile, rect: &Rect, among: u64) -> u64 {
        work::count(1);
        self.kernel.near(&tile.columns.0, among, &tile.window(rect))
    }

    /// Numbers the components of a tile's lanes from 0, and returns how many there are.
    #[inline]
    pub fn number_lanes(&self, store: &Store, tile: &Tile, numbers: &mut [u8; LANES]) -> usize {
        if self.is_solid(store, tile) {
            *numbers = [0; LANES];
            return 1;
        }
        let (len, aim) = (LANES - tile.used.leading_zeros() as usize, tile.aim_within(&store.space));
        work::count(len);
        let mut rows = [0; LANES];
        let doubtful = match self.rows_within(&store.space, tile, &mut rows) {
            Some(doubtful) => doubtful,
            None if aim.slack < HOPELESS => {
                self.kernel.rows(&tile.columns.0, len, &aim, tile.squares, &mut rows)
            }
            None => u64::MAX,
        };
        for lane in lanes(doubtful & tile.used) {
            rows[lane] = self.neighbours(store, tile, lane, tile.used & !(1 << lane));
        }
        self.kernel.number(&rows, tile.used, numbers)
    }

    /// Tries to show by a few probes that a tile whose shapes are large beside it is one component.
    #[inline]
    fn is_solid(&self, store: &Store, tile: &Tile) -> bool {
        let Rect { lo, hi } = tile.bounds;
        if hi[0] - lo[0] + hi[1] - lo[1] > 11.0 * (tile.largest_r() + store.space.gap / 2.0) {
            return false;
        }
        let (mut reached, mut tried) = (tile.used & tile.used.wrapping_neg(), 0);
        for _ in 0..6 {
            let Some(lane) = lanes(reached & !tried).next() else { break };
            tried |= 1 << lane;
            reached |= self.filter(tile, &tile.aim_from(&store.space, lane), tile.used).0;
            if reached == tile.used {
                return true;
            }
        }
        false
    }
}

#[inline(never)]
fn decide(store: &Store, tile: &Tile, doubtful: u64, probe: &Probe) -> u64 {
    work::count(doubtful.count_ones() as usize);
    let touches = |&lane: &usize| store.space.touches(probe, &store.shape(tile.slot(lane)));
    lanes(doubtful).filter(touches).fold(0, |mask, lane| mask | 1 << lane)
}
