//! Shapes so large that they link only along their rim (Baumann et al., Lemma 4.5).
//!
//! A giant *holds* the shapes of a lower size class that lie inside it. An edge may be left out between a
//! giant and a shape that it, or another member of its crowd, holds. In a crowd, all are giants or none is.
//!
//! Whatever touches a held shape touches its holder. So the shapes of a component that nothing holds are
//! joined by edges among themselves, and lie in one part of the graph, its *main part*. In any other part
//! every shape is held. Stepping from a shape to a giant of a higher class that touches it, for as long as
//! there is one, leads to the main part.
//!
//! Which shapes are giants is a choice on which only speed depends.

mod giant;
pub(super) mod held;
pub(super) mod moved;
pub(super) mod promote;
mod rim;

use std::ops::ControlFlow::{self, Break, Continue};

pub(crate) use giant::Giant;
pub(super) use rim::Rims;

use super::pieces::Pieces;
use crate::geometry::{Rect, Shape, Shift, Space};
use crate::grid::{Child, Grid, Image, Place, class_of, least_r};
use crate::memory::{Alloc, Buf, Map};
use crate::tuning::Tuning;
use crate::work;

/// A giant by its slot, or a crowd of them by its tile.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    One(u32),
    Crowd(u32),
}

pub(crate) struct Giants<const D: usize> {
    /// The shape of each as the grid has it; for a crowd, that of some member, past or present.
    all: Map<Name, Shape<D>>,
    /// The size classes that occur, rising, and how often.
    classes: Buf<(u32, u32)>,
    /// All their images while they are few, and otherwise none.
    few: Buf<Giant<D>>,
    /// Counts the changes to `all`.
    version: u64,
    tuning: &'static Tuning,
}

/// A place's name, and its bit among its tile's giants.
fn name_and_bit<const D: usize>(grid: &Grid<D>, place: Place) -> (Name, u64) {
    let tile = &grid.tiles[place.tile];
    if tile.is_crowd() {
        (Name::Crowd(place.tile), 1)
    } else {
        (Name::One(tile.slot(place.lane as usize)), place.bit())
    }
}

pub(super) fn is_giant<const D: usize>(grid: &Grid<D>, pieces: &Pieces, place: Place) -> bool {
    pieces.giant_lanes(place.tile) != 0 && pieces.giant_lanes(place.tile) & name_and_bit(grid, place).1 != 0
}

#[inline]
pub(super) fn is_giant_crowd<const D: usize>(grid: &Grid<D>, pieces: &Pieces, tile: u32) -> bool {
    pieces.giant_lanes(tile) != 0 && grid.tiles[tile].is_crowd()
}

/// The giants of a tile, shifted.
#[inline]
pub(super) fn giants_in<const D: usize>(
    grid: &Grid<D>,
    pieces: &Pieces,
    tile: u32,
    shift: Shift<D>,
) -> impl Iterator<Item = Giant<D>> {
    grid.tiles[tile].slots(pieces.giant_lanes(tile)).map(move |slot| {
        work::count(1);
        if grid.tiles[tile].is_crowd() {
            Giant::crowd(grid, tile, shift)
        } else {
            Giant::one(grid, slot, shift)
        }
    })
}

impl<const D: usize> Giants<D> {
    pub fn new(tuning: &'static Tuning) -> Self {
        Self { all: Map::new(), classes: Buf::new(), few: Buf::new(), version: 0, tuning }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.classes.is_empty()
    }

    /// A crowd counts as one.
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    /// Every image that a folded shape could touch.
    pub fn images<'a>(&'a self, space: &'a Space<D>) -> impl Iterator<Item = Giant<D>> + 'a {
        let folded = space.folded_bounds();
        self.all.iter().flat_map(move |(&name, &shape)| {
            space.shifts().filter_map(move |shift| match name {
                Name::One(slot) => Some(Image::new(space, slot, shape, shift))
                    .filter(|image| image.nears(&folded))
                    .map(Giant::One),
                Name::Crowd(tile) => Some(Giant::Crowd { tile, shift, class: class_of(space, &shape) }),
            })
        })
    }

    /// Makes a giant of a shape, and of all its crowd. The caller refreshes its piece's summary. Its edges may stay.
    pub fn insert(&mut self, grid: &Grid<D>, pieces: &mut Pieces, place: Place) -> Alloc {
        let (name, bit) = name_and_bit(grid, place);
        let shape = grid.store.shape(grid.tiles.occupant(place).expect("the place is held"));
        pieces.set_giant_lanes(place.tile, pieces.giant_lanes(place.tile) | bit)?;
        self.all.insert(name, shape)?;
        let class = class_of(grid.space(), &shape);
        match self.classes.binary_search_by_key(&class, |entry| entry.0) {
            Ok(index) => self.classes[index].1 += 1,
            Err(index) => self.classes.insert(index, (class, 1))?,
        }
        self.note_change(grid.space())
    }

    /// Undoes [`Self::insert`], and returns the shape that it was given.
    pub fn remove(&mut self, grid: &Grid<D>, pieces: &mut Pieces, place: Place) -> Alloc<Shape<D>> {
        let (name, bit) = name_and_bit(grid, place);
        pieces.set_giant_lanes(place.tile, pieces.giant_lanes(place.tile) & !bit)?;
        let shape = self.all.remove(&name).expect("it is a giant");
        let index = self.classes.partition_point(|entry| entry.0 < class_of(grid.space(), &shape));
        self.classes[index].1 -= 1;
        if self.classes[index].1 == 0 {
            self.classes.remove(index);
        }
        self.note_change(grid.space()).map(|()| shape)
    }

    fn note_change(&mut self, space: &Space<D>) -> Alloc {
        self.version += 1;
        self.few = if self.are_few() { Buf::collect(self.images(space))? } else { Buf::new() };
        Ok(())
    }

    #[inline]
    fn are_few(&self) -> bool {
        self.all.len() <= self.tuning.few_giants
    }

    fn top_class(&self) -> u32 {
        self.classes.last().map_or(0, |entry| entry.0)
    }

    /// Visits at least the giants that come near a rectangle and have an r over `least`.
    #[inline(always)]
    pub fn each_near<B>(
        &self,
        (grid, pieces): (&Grid<D>, &Pieces),
        (rect, least): (&Rect<D>, f64),
        visit: impl FnMut(&Giant<D>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if !self.are_few() {
            return self.search_grid((grid, pieces), (rect, least), visit);
        }
        work::count(self.few.len());
        self.few.iter().try_for_each(visit)
    }

    fn search_grid<B>(
        &self,
        (grid, pieces): (&Grid<D>, &Pieces),
        (rect, least): (&Rect<D>, f64),
        mut visit: impl FnMut(&Giant<D>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let space = grid.space();
        let least = least_r(self.classes[0].0, space).max(least);
        if least > least_r(self.top_class() + 2, space) {
            return Continue(());
        }
        space.shifts().try_for_each(|shift| {
            let (window, mut outcome) = (space.around(rect, -shift), Continue(()));
            // A tile is taken as soon as it is seen, so that the largest giants come first.
            let enter = |bounds: &Rect<D>, child: Child| {
                let is_wanted = outcome.is_continue() && bounds.meets(&window) && bounds.room() >= least;
                if is_wanted && child.is_tile() {
                    outcome =
                        giants_in(grid, pieces, child.number(), shift).try_for_each(|giant| visit(&giant));
                }
                is_wanted && !child.is_tile()
            };
            _ = grid.trie.walk(enter, |_| Continue::<()>(()));
            outcome
        })
    }

    /// The slot of some giant that holds the rectangle, if any does.
    #[inline(always)]
    pub fn any_holder(&self, grid: &Grid<D>, pieces: &Pieces, rect: &Rect<D>) -> Option<u32> {
        let ask = |giant: &Giant<D>| giant.holder(grid, rect).map_or(Continue(()), Break);
        self.each_near((grid, pieces), (&Rect::point(rect.lo), rect.room()), ask).break_value()
    }

    /// Whether a shape in the rectangle could touch a giant.
    pub fn any_near(&self, grid: &Grid<D>, pieces: &Pieces, rect: &Rect<D>) -> bool {
        let ask = |giant: &Giant<D>| if giant.nears(grid, rect) { Break(()) } else { Continue(()) };
        self.each_near((grid, pieces), (rect, 0.0), ask).is_break()
    }

    /// The giant of highest class that touches a shape, if that class is above the shape's.
    pub fn above(&self, grid: &Grid<D>, pieces: &Pieces, slot: u32) -> Option<u32> {
        let (shape, top) = (grid.store.shape(slot), self.top_class());
        let (mut best, mut highest) = (None, class_of(grid.space(), &shape));
        if highest < top {
            _ = self.each_near((grid, pieces), (&Rect::around(&shape), shape.r), |giant| {
                if giant.class() > highest
                    && let Some(slot) = giant.toucher(grid, &shape)
                {
                    (best, highest) = (Some(slot), giant.class());
                }
                if highest == top { Break(()) } else { Continue(()) }
            });
        }
        best
    }

    /// A shape connected to this one that no giant holds. It is in the main part.
    #[inline]
    pub fn top(&self, grid: &Grid<D>, pieces: &Pieces, mut slot: u32) -> u32 {
        while !self.is_empty()
            && let Some(giant) = self.above(grid, pieces, slot)
        {
            slot = giant;
        }
        slot
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self, grid: &Grid<D>, pieces: &Pieces) {
        for giant in self.images(grid.space()).filter(|giant| giant.shift().is_zero()) {
            let slot = giant.slot(grid);
            assert!(is_giant(grid, pieces, grid.tiles.place(slot)));
            assert_eq!(giant.class(), class_of(grid.space(), &grid.store.shape(slot)));
            assert!(!matches!(giant, Giant::One(image) if image.probe.shape != grid.store.shape(slot)));
        }
        let marked = grid.tiles.live().map(|tile| pieces.giant_lanes(tile).count_ones() as usize);
        assert_eq!(marked.sum::<usize>(), self.all.len());
    }
}
