//! What a layer above needs for shapes of very different sizes: size classes, cliques and containment.

use super::cell::{CLIQUE_SIDE, clique_level, half, power, shared_depth};
use super::nodes::{OWN, unhook};
use super::{Grid, Tile};
use crate::geometry::{Probe, Rect, Space};
use crate::shape::Shape;

/// Levels start above −1024.
const LEAST_LEVEL: i32 = -1024;

impl Grid {
    /// A positive number that grows with r, and is equal for shapes whose clique cells are of one size.
    #[inline]
    pub fn size_class(r: f64, gap: f64) -> u32 {
        (clique_level(r, gap) - LEAST_LEVEL) as u32
    }

    /// A shape with a smaller r than this is of a lower size class. It may be negative.
    #[inline]
    pub fn least_r(class: u32, gap: f64) -> f64 {
        match class as i32 + LEAST_LEVEL {
            ..-1000 => 0.0,
            level => (power(level) * (0.999_999 / CLIQUE_SIDE) - gap) / 2.0,
        }
    }

    /// Whether a tile's shapes share their clique cell, and so all touch.
    #[inline]
    pub fn is_clique(&self, tile: u32) -> bool {
        unhook(self.tile(tile).hook).1 == OWN
    }

    /// Of the lanes `among`, some whose shapes hold the whole probe: all that do so with room to spare.
    #[inline]
    pub fn lanes_around(&self, space: &Space, tile: &Tile, probe: &Probe, among: u64) -> u64 {
        let centre = Probe { shape: Shape::disk(probe.shape.x, probe.shape.y, 0.0), ..*probe };
        let mut aim = tile.aim(&space.without_gap(), &centre);
        // Every point of the probe is its centre, to within this error.
        aim.slack += (1.5 * probe.shape.r * tile.frame.scale) as f32;
        self.filter(tile, &aim, among).0
    }

    /// Tells which half of the least cell around a rectangle a point lies in. `None` for a single point.
    pub fn halving(rect: &Rect) -> Option<impl Fn([f64; 2]) -> usize + use<>> {
        let depth = shared_depth(rect.lo, rect.hi);
        (rect.lo != rect.hi).then_some(move |point| half(point, depth))
    }
}
