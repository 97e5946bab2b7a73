//! One periodic image of a giant, or of a whole crowd of giants.

use crate::geometry::{Probe, Rect, Shape, Shift};
use crate::grid::{Grid, Image, class_of};
use crate::shape::Kind;

#[derive(Clone, Copy)]
pub(crate) enum Giant<const D: usize> {
    One(Image<D>),
    Crowd { tile: u32, shift: Shift<D>, class: u32 },
}

impl<const D: usize> Giant<D> {
    /// The shape in a slot, shifted.
    #[inline]
    pub fn one(grid: &Grid<D>, slot: u32, shift: Shift<D>) -> Self {
        Self::One(Image::new(grid.space(), slot, grid.store.shape(slot), shift))
    }

    /// A tile's crowd, shifted.
    pub fn crowd(grid: &Grid<D>, tile: u32, shift: Shift<D>) -> Self {
        let class = one_of_clique(grid, tile).map_or(0, |shape| class_of(grid.space(), &shape));
        Self::Crowd { tile, shift, class }
    }

    #[inline]
    pub fn class(&self) -> u32 {
        match *self {
            Self::One(Image { class, .. }) | Self::Crowd { class, .. } => class,
        }
    }

    pub fn shift(&self) -> Shift<D> {
        match *self {
            Self::One(Image { probe: Probe { shift, .. }, .. }) | Self::Crowd { shift, .. } => shift,
        }
    }

    /// The slot of its shape, or the least of its crowd.
    pub fn slot(&self, grid: &Grid<D>) -> u32 {
        match *self {
            Self::One(ref image) => image.slot,
            Self::Crowd { tile, .. } => grid.tiles.crowd(tile).expect("it is a crowd").least_slot(),
        }
    }

    /// Its shape, or some member of its crowd.
    pub fn any_image(&self, grid: &Grid<D>) -> Option<Image<D>> {
        match *self {
            Self::One(image) => Some(image),
            Self::Crowd { tile, shift, .. } => {
                let member = grid.tiles.crowd(tile)?.members().next()?;
                Some(Image::new(grid.space(), member.slot, member.shape, shift))
            }
        }
    }

    /// The slot of a shape of it that holds the rectangle, if any does.
    #[inline(always)]
    pub fn holder(&self, grid: &Grid<D>, rect: &Rect<D>) -> Option<u32> {
        match *self {
            Self::One(ref image) => image.holds(rect).then_some(image.slot),
            Self::Crowd { tile, shift, .. } => holder_in_crowd(grid, tile, shift, rect),
        }
    }

    /// Whether a tile is a clique that it holds, judged by one shape of each.
    #[inline]
    pub fn holds_clique(&self, grid: &Grid<D>, tile: u32) -> bool {
        let (Some(one), space) = (one_of_clique(grid, tile), grid.space()) else { return false };
        // The others touch this one, and their r is under twice its r and the gap. So along any axis they
        // end within five times that of its centre.
        let around = Shape { r: 5.1 * (one.r + space.gap), kind: Kind::Square, ..one };
        self.any_image(grid).is_some_and(|image| image.holds_shape(space, &around))
    }

    /// Whether a shape in the rectangle could touch it.
    #[inline(always)]
    pub fn nears(&self, grid: &Grid<D>, rect: &Rect<D>) -> bool {
        match *self {
            Self::One(ref image) => image.nears(rect),
            Self::Crowd { tile, shift, .. } => {
                grid.space().around(grid.tiles[tile].bounds(), shift).meets(rect)
                    && grid.ask_crowd(tile).is_some_and(|crowd| {
                        crowd.may_touch(&Probe { shape: square_around(rect), shift: -shift })
                    })
            }
        }
    }

    /// Whether a shape in the rectangle could touch it without being held.
    #[inline(always)]
    pub fn crosses(&self, grid: &Grid<D>, rect: &Rect<D>) -> bool {
        self.nears(grid, rect) && self.holder(grid, rect).is_none()
    }

    /// The slot of a shape of it that touches the given one, if any does.
    #[inline]
    pub fn toucher(&self, grid: &Grid<D>, shape: &Shape<D>) -> Option<u32> {
        match *self {
            Self::One(ref image) => grid.space().touches(&image.probe, shape).then_some(image.slot),
            Self::Crowd { tile, shift, .. } => {
                let probe = Probe { shape: *shape, shift: -shift };
                grid.ask_crowd(tile)?.any_touching(&probe).map(|member| member.slot)
            }
        }
    }
}

/// The slot of a member of a tile's crowd that, shifted, holds the rectangle.
pub(super) fn holder_in_crowd<const D: usize>(
    grid: &Grid<D>,
    tile: u32,
    shift: Shift<D>,
    rect: &Rect<D>,
) -> Option<u32> {
    let local = grid.space().without_gap().around(rect, -shift);
    let crowd = grid.tiles.crowd(tile).filter(|_| grid.tiles[tile].bounds().holds(&local))?;
    let holder =
        crowd.holder(&local, |member| Image::new(grid.space(), member.slot, member.shape, shift).holds(rect));
    holder.map(|member| member.slot)
}

/// Some shape of a tile that is a clique. It tells the class of all, and roughly where they lie.
#[inline]
pub(super) fn one_of_clique<const D: usize>(grid: &Grid<D>, tile: u32) -> Option<Shape<D>> {
    if !grid.trie.is_clique(tile) {
        return None;
    }
    match grid.tiles.crowd(tile) {
        Some(crowd) => crowd.members().next().map(|member| member.shape),
        None => grid.tiles[tile].first_slot().map(|slot| grid.store.shape(slot)),
    }
}

fn square_around<const D: usize>(rect: &Rect<D>) -> Shape<D> {
    let centre = rect.middle();
    let reaches = (0..D).map(|axis| (rect.hi[axis] - centre[axis]).max(centre[axis] - rect.lo[axis]));
    Shape::new(centre, reaches.fold(0.0, f64::max).next_up(), Kind::Square)
}
