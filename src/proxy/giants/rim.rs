//! Finding the contacts that giants need, which lie along their rims. Nothing here changes anything.

use std::ops::ControlFlow::{Break, Continue};

use super::giant::{holder_in_crowd, one_of_clique};
use super::{Giant, Giants, giants_in, is_giant_crowd};
use crate::geometry::{Probe, Rect, Shape, Shift};
use crate::grid::{Grid, Image, Place, class_of};
use crate::lanes::lanes_where;
use crate::memory::{Alloc, Buf};
use crate::proxy::contacts::{Contact, Finder, Group};
use crate::proxy::edges::PieceGraph;
use crate::proxy::pieces::{Piece, Pieces};

#[derive(Clone, Copy)]
pub(crate) struct Rims<'a, const D: usize> {
    grid: &'a Grid<D>,
    pieces: &'a Pieces,
}

impl<'a, const D: usize> Rims<'a, D> {
    #[inline]
    pub fn new(grid: &'a Grid<D>, pieces: &'a Pieces) -> Self {
        Self { grid, pieces }
    }

    #[inline]
    fn finder(self) -> Finder<'a, D> {
        Finder::new(self.grid, self.pieces)
    }

    /// [`Finder::of_shape`], apart from the giants that hold the probe.
    #[inline(always)]
    pub fn of_shape(
        self,
        from: Place,
        probe: &Probe<D>,
        (tile, among): Group,
        found: &mut Buf<Contact<D>>,
    ) -> Alloc {
        let among = if self.pieces.giant_lanes(tile) == 0 {
            Some(among)
        } else {
            self.not_holding(probe, (tile, among))
        };
        among.map_or(Ok(()), |among| self.finder().of_shape(from, probe, (tile, among), found))
    }

    /// A group without the giants that hold the probe; `None` if nothing is left of it.
    fn not_holding(self, probe: &Probe<D>, (tile, mut among): Group) -> Option<u64> {
        let (Self { grid, pieces }, space, shift) = (self, self.grid.space(), -probe.shift);
        if grid.tiles[tile].is_crowd() {
            let crowd = Giant::crowd(grid, tile, shift);
            let is_held = crowd.any_image(grid).is_some_and(|image| image.holds_shape(space, &probe.shape))
                || crowd.holder(grid, &Rect::around(&probe.shape)).is_some();
            return (!is_held).then_some(0);
        }
        if let Some(one) = one_of_clique(grid, tile) {
            if class_of(space, &one) <= class_of(space, &probe.shape) {
                return Some(among);
            }
            among &= !grid.tiles[tile].holding(space, probe, among & pieces.giant_lanes(tile));
        }
        among &= !self.giants_where((tile, among), shift, |image| image.holds_shape(space, &probe.shape));
        (among != 0).then_some(among)
    }

    /// Of some lanes, the giants whose image under a shift passes a test.
    #[inline]
    fn giants_where(self, (tile, among): Group, shift: Shift<D>, test: impl Fn(&Image<D>) -> bool) -> u64 {
        lanes_where(self.pieces.giant_lanes(tile) & among, |lane| {
            let slot = self.grid.tiles[tile].slot(lane);
            test(&Image::new(self.grid.space(), slot, self.grid.store.shape(slot), shift))
        })
    }

    /// The lanes of a piece that may need an edge to a tile, under a shift. `None` if its crowd holds the tile.
    #[inline]
    pub fn lanes_needing_edge(self, piece: Piece, other: u32, shift: Shift<D>) -> Option<u64> {
        let (lanes, far) = (self.pieces.lanes(self.grid, piece), self.grid.tiles[other].bounds());
        if is_giant_crowd(self.grid, self.pieces, piece.tile()) {
            return holder_in_crowd(self.grid, piece.tile(), shift, far).is_none().then_some(lanes);
        }
        Some(lanes & !self.giants_where((piece.tile(), lanes), shift, |image| image.holds(far)))
    }

    /// Adds the contacts of a giant with the shapes of one tile on its rim.
    #[inline]
    pub(super) fn onto_tile(self, giant: &Giant<D>, tile: u32, found: &mut Buf<Contact<D>>) -> Alloc {
        let (Self { grid, pieces }, onto) = (self, &self.grid.tiles[tile]);
        if giant.holds_clique(grid, tile) {
            return Ok(());
        }
        match *giant {
            Giant::One(ref image) => {
                let from = grid.tiles.place(image.slot);
                if from.tile == tile && image.probe.shift.is_zero() {
                    return Ok(());
                }
                let inset = image.inset(onto.greatest_width());
                let held = inset.map_or(0, |inset| onto.overlapping(grid.space(), &inset, onto.used()));
                self.of_shape(from, &image.probe, (tile, onto.used() & !held), found)
            }
            Giant::Crowd { tile: from, shift, class } => {
                // Between two crowds of giants, the search is left to the greater.
                if is_giant_crowd(grid, pieces, tile)
                    && (Giant::crowd(grid, tile, shift).class(), tile) >= (class, from)
                {
                    return Ok(());
                }
                self.finder().between((from, 0), (tile, onto.used()), shift, found)
            }
        }
    }

    /// Adds the contacts of one giant. A member of a crowd leaves out what the others hold.
    pub fn of_giant(self, graph: &PieceGraph<D>, slot: u32, found: &mut Buf<Contact<D>>) -> Alloc {
        let (grid, own, mut tiles) = (self.grid, self.grid.tiles.place(slot).tile, Buf::new());
        let is_member = grid.tiles[own].is_crowd();
        for image in Image::all(grid.space(), slot, grid.store.shape(slot)) {
            let is_spared = |bounds: &Rect<D>| {
                is_member && holder_in_crowd(grid, own, image.probe.shift, bounds).is_some()
            };
            grid.trie.list(
                |bounds, _| image.crosses(bounds) && !is_spared(bounds),
                usize::MAX,
                &mut tiles,
            )?;
            let giant = Giant::One(image);
            for (index, &tile) in tiles.iter().enumerate() {
                tiles.get(index + 2).inspect(|&&later| graph.prefetch_tile(grid, later));
                self.onto_tile(&giant, tile, found)?;
            }
        }
        Ok(())
    }

    /// Adds the contacts of a tile's giants, in one walk for them all. It leaves out the cliques of greater
    /// giants, on whose rims those contacts lie too.
    pub fn of_giants_in(self, tile: u32, found: &mut Buf<Contact<D>>) -> Alloc {
        let Self { grid, pieces } = self;
        if pieces.giant_lanes(tile) == 0 {
            return Ok(());
        }
        for shift in grid.space().shifts() {
            let giants = Buf::collect(giants_in(grid, pieces, tile, shift))?;
            let highest = giants.iter().map(Giant::class).fold(0, u32::max);
            let crossing = |bounds: Rect<D>| giants.iter().filter(move |giant| giant.crosses(grid, &bounds));
            let visit = |other: u32| {
                let are_all_giants = pieces.giant_lanes(other) != 0
                    && grid.tiles[other].used() & !pieces.giant_lanes(other) == 0;
                if are_all_giants
                    && one_of_clique(grid, other).is_some_and(|one| class_of(grid.space(), &one) > highest)
                {
                    return Ok(());
                }
                crossing(*grid.tiles[other].bounds())
                    .try_for_each(|giant| self.onto_tile(giant, other, found))
            };
            grid.trie.try_walk(|bounds, _| crossing(*bounds).next().is_some(), visit)?;
        }
        Ok(())
    }

    /// Adds the contacts of a new tile's giants, and of the giants elsewhere with its shapes.
    pub fn of_new_tile(self, giants: &Giants<D>, tile: u32, found: &mut Buf<Contact<D>>) -> Alloc {
        self.of_giants_in(tile, found)?;
        let bounds = self.grid.tiles[tile].bounds();
        let visit = |giant: &Giant<D>| {
            let outcome =
                if giant.crosses(self.grid, bounds) { self.onto_tile(giant, tile, found) } else { Ok(()) };
            outcome.map_or_else(Break, Continue)
        };
        giants.each_near((self.grid, self.pieces), (bounds, 0.0), visit).break_value().map_or(Ok(()), Err)
    }

    /// Adds the contacts of a crowd of giants with what a member that has left held, and the crowd now only touches.
    pub fn uncovered_by(
        self,
        graph: &PieceGraph<D>,
        (from, gone): (u32, Shape<D>),
        found: &mut Buf<Contact<D>>,
    ) -> Alloc {
        let (grid, mut tiles) = (self.grid, Buf::new());
        for gone in Image::all(grid.space(), 0, gone) {
            let crowd = Giant::Crowd { tile: from, shift: gone.probe.shift, class: gone.class };
            grid.trie.list(
                |bounds, _| gone.nears(bounds) && crowd.crosses(grid, bounds),
                usize::MAX,
                &mut tiles,
            )?;
            for &tile in tiles.iter() {
                let is_peer =
                    one_of_clique(grid, tile).is_some_and(|one| class_of(grid.space(), &one) >= gone.class);
                if !is_peer
                    && !crowd.holds_clique(grid, tile)
                    && let Some(among) = self.unlinked(graph, (from, &gone.probe), tile)
                {
                    self.finder().between((from, 0), (tile, among), gone.probe.shift, found)?;
                }
            }
        }
        Ok(())
    }

    /// The lanes of a tile that a departed member touched, and that have no edge to its crowd. `None` if the
    /// tile is a crowd that needs no search.
    fn unlinked(self, graph: &PieceGraph<D>, (from, gone): (u32, &Probe<D>), tile: u32) -> Option<u64> {
        let Self { grid, pieces } = self;
        let is_linked = |&piece: &Piece| {
            let ends = graph.vertex(Piece::new(from, 0)).zip(graph.vertex(piece));
            ends.is_some_and(|ends| graph.has_edge(ends.into(), gone.shift))
        };
        if let Some(crowd) = grid.ask_crowd(tile) {
            return (!is_linked(&Piece::new(tile, 0)) && crowd.may_touch(gone)).then_some(0);
        }
        let linked =
            pieces.in_tile(tile).filter(is_linked).fold(0, |lanes, piece| lanes | pieces.lanes(grid, piece));
        Some(grid.tiles[tile].touching(&grid.store, gone, grid.tiles[tile].used() & !linked))
    }
}
