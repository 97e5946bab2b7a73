//! The shapes that touch a wall: at least one from each piece that does.

use std::array::from_fn;
use std::ops::ControlFlow;

use crate::crowd::Upright;
use crate::geometry::{Probe, Rect, Shape, Shift, Space, TiltedWall};
use crate::grid::Grid;

/// A line or plane along all of the box's vectors but one, with its periodic images.
#[derive(Clone, Copy)]
pub(super) struct Wall<'a, const D: usize> {
    pub grid: &'a Grid<D>,
    /// That of the vector which is left out.
    pub axis: usize,
    /// Where it crosses that axis, level with the box's origin.
    pub at: f64,
}

impl<const D: usize> Wall<'_, D> {
    pub fn each_touching<B>(&self, mut visit: impl FnMut(u32) -> ControlFlow<B>) -> ControlFlow<B> {
        let space = self.grid.space();
        if let Some(wall) = TiltedWall::new(space, self.axis, self.at) {
            return self.each_on_tilted(&wall, visit);
        }
        // The tilts move this wall along itself.
        let space = Space::upright(space.gap, space.period);
        let shape = space.fold(Shape::point([self.at; D]));
        let is_across = |shift: &Shift<D>| (0..D).all(|axis| axis == self.axis || shift.0[axis] == 0);
        let mut shifts = space.shifts().filter(is_across);
        shifts.try_for_each(|shift| self.each_on_upright(&space, Probe { shape, shift }, &mut visit))
    }

    /// One image of an upright wall is a point that slides along it to face each shape.
    fn each_on_upright<B>(
        &self,
        space: &Space<D>,
        point: Probe<D>,
        mut visit: impl FnMut(u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (Self { grid, axis, .. }, mut reach) = (*self, Rect::ALL);
        (reach.lo[axis], reach.hi[axis]) = (space.reach(&point).lo[axis], space.reach(&point).hi[axis]);
        let faces = |x: f64, r: f64| {
            let mut other = Shape { r, ..point.shape };
            other.centre[axis] = x;
            space.touches(&point, &other)
        };
        let touches = |&slot: &u32| faces(grid.store.shape(slot).centre[axis], grid.store.shape(slot).r);
        // Rounding is monotonic, so a strict comparison holds of the true sum too.
        let image = point.shape.centre[axis] + space.offset(point.shift)[axis];
        let misses = |Upright { centres: Rect { lo, hi }, radii }: &Upright<D>| {
            (image < lo[axis] && !faces(lo[axis], radii.hi[0]))
                || (image > hi[axis] && !faces(hi[axis], radii.hi[0]))
        };
        let search = |number| {
            let tile = &grid.tiles[number];
            let lanes = tile.slots(tile.near(&reach, tile.used())).filter(touches);
            lanes.chain(self.member(number, misses, touches)).try_for_each(&mut visit)
        };
        grid.trie.walk(|bounds, _| bounds.meets(&reach), search)
    }

    fn each_on_tilted<B>(
        &self,
        wall: &TiltedWall<D>,
        mut visit: impl FnMut(u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let grid = self.grid;
        let nears = |rect: &Rect<D>| wall.nears(&grid.space().around(rect, Shift::ZERO));
        let touches = |&slot: &u32| {
            let shape = grid.store.shape(slot);
            nears(&Rect::around(&shape)) && wall.touches(&shape)
        };
        let search = |number| {
            let lanes = grid.tiles[number].slots(grid.tiles[number].used()).filter(touches);
            lanes.chain(self.member(number, |_| false, touches)).try_for_each(&mut visit)
        };
        grid.trie.walk(|bounds, _| nears(bounds), search)
    }

    /// A member of a tile's crowd that `touches`, if there is one.
    fn member(
        &self,
        tile: u32,
        misses: impl Fn(&Upright<D>) -> bool,
        touches: impl Fn(&u32) -> bool,
    ) -> Option<u32> {
        let (crowd, space) = (self.grid.tiles.crowd(tile)?, self.grid.space());
        let (normal, Rect { lo, hi }) = (self.normal(|tilt| -tilt), self.grid.tiles[tile].bounds());
        let through: [f64; D] = from_fn(|axis| if axis == self.axis { self.at } else { space.origin[axis] });
        let dot = |a: [f64; D], b: [f64; D]| (0..D).map(|axis| a[axis] * b[axis]).sum::<f64>();
        let size = |axis: usize| lo[axis].abs() + hi[axis].abs() + through[axis].abs() + space.gap;
        let errors = from_fn(|axis| size(axis) * (64.0 * f64::EPSILON) + space.rounding);
        let margin = space.gap * dot(normal, normal).sqrt() + dot(self.normal(f64::abs), errors);
        let period = space.period[self.axis];
        // How far a range along the normal passes the nearest image.
        let depth = |[lo, hi]: [f64; 2]| {
            let beside = (lo + hi) / 2.0 - dot(normal, through);
            let periods = if period > 0.0 { (beside / period).round() } else { 0.0 };
            (hi - lo) / 2.0 + margin + f64::MIN_POSITIVE - (beside - periods * period).abs()
        };
        crowd.deepest(normal, depth, misses, |member| touches(&member.slot)).map(|member| member.slot)
    }

    /// Rounded, and 1 along its axis, with each of the box's tilts as `tilt` gives it.
    fn normal(&self, tilt: impl Fn(f64) -> f64) -> [f64; D] {
        let (mut normal, sides) = (from_fn(|axis| f64::from(axis == self.axis)), &self.grid.space().sides.0);
        for k in (self.axis + 1..D).filter(|&k| sides[k][k] > 0.0) {
            normal[k] = (0..k).map(|axis| normal[axis] * tilt(sides[k][axis])).sum::<f64>() / sides[k][k];
        }
        normal
    }
}
