//! A giant's shade: which rectangles it holds, and which it comes near.

use super::Proxy;
use crate::geometry::{Probe, Rect, Shift, Space, opposite};
use crate::grid::{Grid, lanes};
use crate::shape::{Kind, Shape};
use crate::store::Store;

/// The share of a giant's r that is inside it whatever the rounding.
const INNER: f64 = 1.0 - 1.0 / 32768.0;
/// Smaller radii would underflow when squared.
const TINY: f64 = 1e-140;

/// A shape's size class. Whatever holds the shape has a higher one.
#[inline]
pub(super) fn rank(space: &Space, shape: &Shape) -> u32 {
    Grid::size_class(shape.r, space.gap)
}

/// At least the r of every shape in the rectangle.
#[inline]
pub(super) fn room(rect: &Rect) -> f64 {
    greater(rect.lo[0] - rect.hi[0], rect.lo[1] - rect.hi[1]) / -2.0
}

/// The greater of two numbers that are not NaN, in one instruction.
#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// One periodic image of a shape, prepared for tests against many rectangles.
#[derive(Clone, Copy)]
pub(crate) struct Image {
    pub slot: u32,
    pub rank: u32,
    pub probe: Probe,
    centre: [f64; 2],
    /// A little under r, and a little over r and the gap, whatever the rounding.
    inner: f64,
    outer: f64,
    /// Shapes with a smaller r have a lower rank.
    peer: f64,
}

impl Image {
    #[inline(always)]
    pub fn new(space: &Space, slot: u32, shape: Shape, shift: Shift) -> Self {
        let (probe, offset, rank) = (Probe { shape, shift }, space.offset(shift), rank(space, &shape));
        let (centre, reach) = ([shape.x + offset[0], shape.y + offset[1]], space.reach(&probe));
        let size = centre[0].abs() + centre[1].abs() + offset[0].abs() + offset[1].abs();
        let inner = shape.r * INNER - size * (16.0 * f64::EPSILON);
        Self {
            slot,
            rank,
            probe,
            centre,
            inner: if inner > TINY { inner } else { 0.0 },
            outer: (reach.hi[0] - reach.lo[0]).max(reach.hi[1] - reach.lo[1]) * 0.500_001 + TINY,
            peer: Grid::least_r(rank, space.gap),
        }
    }

    /// Every image of a shape.
    pub fn all(space: &Space, slot: u32, shape: Shape) -> impl Iterator<Item = Self> {
        space.shifts().iter().map(move |&shift| Self::new(space, slot, shape, shift))
    }

    /// The square of the r at which the shape would reach a point, from its distance along each axis.
    #[inline(always)]
    fn reach_squared(&self, [x, y]: [f64; 2]) -> f64 {
        if self.probe.shape.kind == Kind::Disk { x * x + y * y } else { greater(x * x, y * y) }
    }

    /// Whether the rectangle lies inside, and has room only for shapes of lower rank. Conservative, and
    /// true of every rectangle inside one of which it is true.
    #[inline(always)]
    pub fn holds(&self, rect: &Rect) -> bool {
        let furthest =
            |axis: usize| greater(rect.hi[axis] - self.centre[axis], self.centre[axis] - rect.lo[axis]);
        (self.reach_squared([furthest(0), furthest(1)]) < self.inner * self.inner) & (room(rect) < self.peer)
    }

    /// Whether a shape lies inside, and has a lower rank. It sees finer than a rectangle around the shape,
    /// which is never smaller than the rounding of its coordinates.
    #[inline]
    pub fn holds_shape(&self, space: &Space, shape: &Shape) -> bool {
        let (own, offset) = (&self.probe.shape, space.offset(self.probe.shift));
        let (half, radius) = shape.half_and_radius();
        let [x, y] = [own.x - shape.x + offset[0], own.y - shape.y + offset[1]].map(|d| d.abs() + half);
        let inner = own.r * INNER - radius - (offset[0].abs() + offset[1].abs()) * (16.0 * f64::EPSILON);
        inner > TINY && self.reach_squared([x, y]) < inner * inner && shape.r < self.peer
    }

    /// Whether a shape in the rectangle could touch this.
    #[inline(always)]
    pub fn nears(&self, rect: &Rect) -> bool {
        let nearest = |axis: usize| {
            greater(greater(rect.lo[axis] - self.centre[axis], self.centre[axis] - rect.hi[axis]), 0.0)
        };
        self.reach_squared([nearest(0), nearest(1)]) <= self.outer * self.outer
    }

    /// Whether a shape in the rectangle could touch this without being held.
    #[inline(always)]
    pub fn crosses(&self, rect: &Rect) -> bool {
        self.nears(rect) & !self.holds(rect)
    }

    /// A shape that touches the core, gap aside, is held if no two of its points are over `width` apart.
    pub fn core(&self, width: f64) -> Option<Probe> {
        let r = self.inner - width;
        (r > 0.0 && width < 2.0 * self.peer)
            .then_some(Probe { shape: Shape { r, ..self.probe.shape }, ..self.probe })
    }
}

/// One periodic image of a giant, or of a whole crowd of giants.
#[derive(Clone, Copy)]
pub(super) enum Shade {
    One(Image),
    Crowd { tile: u32, shift: Shift, rank: u32 },
}

impl Shade {
    #[inline]
    pub fn rank(&self) -> u32 {
        match *self {
            Self::One(Image { rank, .. }) | Self::Crowd { rank, .. } => rank,
        }
    }

    pub fn shift(&self) -> Shift {
        match *self {
            Self::One(Image { probe: Probe { shift, .. }, .. }) | Self::Crowd { shift, .. } => shift,
        }
    }

    /// One of the shade's shapes.
    pub fn slot(&self, grid: &Grid) -> u32 {
        match *self {
            Self::One(ref image) => image.slot,
            Self::Crowd { tile, .. } => grid.crowd(tile).expect("a shade follows its crowd").least_slot(),
        }
    }
}

impl Proxy {
    /// A shape of the shade that holds the rectangle, if any does.
    #[inline(always)]
    pub(super) fn holder(&self, store: &Store, shade: &Shade, rect: &Rect) -> Option<u32> {
        match *shade {
            Shade::One(ref image) => image.holds(rect).then_some(image.slot),
            Shade::Crowd { tile, shift, .. } => self.holder_in_crowd(store, tile, shift, rect),
        }
    }

    pub(super) fn holder_in_crowd(&self, store: &Store, tile: u32, shift: Shift, rect: &Rect) -> Option<u32> {
        let space = &store.space;
        let local = space.without_gap().around(rect, opposite(shift));
        let crowd = self.grid.crowd(tile).filter(|_| self.grid.tile(tile).bounds.holds(&local))?;
        let member =
            crowd.holder(&local, |member| Image::new(space, member.slot, member.shape, shift).holds(rect));
        member.map(|member| member.slot)
    }

    /// Some shape of a tile that is a clique. It tells the rank of all, and roughly where they lie.
    #[inline]
    pub(super) fn one_of_clique(&self, store: &Store, number: u32) -> Option<Shape> {
        let tile = Some(self.grid.tile(number)).filter(|_| self.grid.is_clique(number))?;
        match self.grid.crowd(number) {
            Some(crowd) => crowd.members().next().map(|member| member.shape),
            None => lanes(tile.used).next().map(|lane| store.shape(tile.slot(lane))),
        }
    }

    /// One image of some member of a crowd.
    pub(super) fn any_member(&self, store: &Store, tile: u32, shift: Shift) -> Option<Image> {
        let member = self.grid.crowd(tile)?.members().next()?;
        Some(Image::new(&store.space, member.slot, member.shape, shift))
    }

    /// Whether a tile is a clique that an image holds, judged by one of its shapes.
    #[inline]
    pub(super) fn holds_clique(&self, store: &Store, image: &Image, tile: u32) -> bool {
        let (Some(one), space) = (self.one_of_clique(store, tile), &store.space) else { return false };
        // The others touch this one, and their r is under twice its r and the gap.
        image.holds_shape(space, &Shape::square(one.x, one.y, 5.1 * (one.r + space.gap)))
    }

    /// Whether a shape in the rectangle could touch the shade.
    #[inline(always)]
    pub(super) fn nears(&self, store: &Store, shade: &Shade, rect: &Rect) -> bool {
        match *shade {
            Shade::One(ref image) => image.nears(rect),
            Shade::Crowd { tile, shift, .. } => self.crowd_nears(store, shade, (tile, shift), rect),
        }
    }

    fn crowd_nears(&self, store: &Store, shade: &Shade, (tile, shift): (u32, Shift), rect: &Rect) -> bool {
        store.space.around(&self.grid.tile(tile).bounds, shift).meets(rect)
            && self.toucher(store, shade, &square_around(rect)).is_some()
    }

    /// A shape of the shade that touches the given one, if any does.
    #[inline]
    pub(super) fn toucher(&self, store: &Store, shade: &Shade, shape: &Shape) -> Option<u32> {
        match *shade {
            Shade::One(ref image) => store.space.touches(&image.probe, shape).then_some(image.slot),
            Shade::Crowd { tile, shift, .. } => {
                let (crowd, probe) =
                    (self.grid.crowd(tile)?, Probe { shape: *shape, shift: opposite(shift) });
                Some(crowd.member(crowd.any_touching(&store.space, &probe)?)?.slot)
            }
        }
    }
}

fn square_around(&Rect { lo, hi }: &Rect) -> Shape {
    let [x, y] = [0, 1].map(|axis| (lo[axis] + hi[axis]) / 2.0);
    Shape::square(x, y, (hi[0] - x).max(x - lo[0]).max(hi[1] - y).max(y - lo[1]).next_up())
}
