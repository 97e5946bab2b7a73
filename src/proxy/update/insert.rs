//! Adding shapes. Each takes a lane in its home tile, merges the pieces that it touches there, and makes
//! sure of an edge to each piece that it touches elsewhere.

use std::ops::Range;

use super::hooks::{Hooks, Known};
use super::{Budget, Lists, split};
use crate::geometry::{Probe, Shape};
use crate::grid::{Grid, Place};
use crate::memory::Alloc;
use crate::proxy::edges::PieceGraph;
use crate::proxy::pieces::Piece;
use crate::tuning::Tuning;

/// How many shapes ask for their memory together.
const AT_ONCE: usize = 16;

pub(super) struct Insertion<'a, 'h, const D: usize> {
    pub grid: &'a mut Grid<D>,
    pub graph: &'a mut PieceGraph<D>,
    pub hooks: &'a mut Hooks<'h, D>,
    pub lists: &'a mut Lists<D>,
    pub budget: &'a mut Budget,
    pub tuning: &'a Tuning,
}

/// Asks for the tiles that the first `N` of some shapes are about to join.
#[inline]
pub(super) fn prefetch<const D: usize, const N: usize>(grid: &Grid<D>, graph: &PieceGraph<D>, slots: &[u32]) {
    let fetch = |tile, is_home| {
        graph.prefetch_tile(grid, tile);
        if is_home {
            grid.tiles[tile].prefetch_slots();
            grid.tiles[tile].prefetch_sizes();
        }
    };
    if grid.has_shortcuts() {
        slots.iter().take(N).for_each(|&slot| grid.guess_tiles(slot, fetch));
    } else {
        grid.prefetch_homes::<N>(slots).for_each(|tile| fetch(tile, true));
    }
}

impl<const D: usize> Insertion<'_, '_, D> {
    /// Links the shapes that have moved in their lanes since the last call. False if the budget has run out.
    #[inline]
    pub fn relink_all(&mut self) -> Alloc<bool> {
        for start in (0..self.lists.moved.len()).step_by(AT_ONCE) {
            if !self.budget.allows_more(self.graph.steps()) {
                return Ok(false);
            }
            self.relink(start..self.lists.moved.len().min(start + AT_ONCE))?;
        }
        self.lists.moved.clear();
        Ok(true)
    }

    /// That, and then inserts the shapes in `slots`.
    #[inline]
    pub fn insert_all(&mut self, slots: &[u32]) -> Alloc<bool> {
        // An insertion may split a tile, and give the shapes that have moved other places.
        if !self.relink_all()? {
            return Ok(false);
        }
        for (index, &slot) in slots.iter().enumerate() {
            if !self.budget.allows_more(self.graph.steps()) {
                return Ok(false);
            }
            slots.get(index + 3 * AT_ONCE).inspect(|&&later| self.grid.store.prefetch(later));
            if self.grid.has_shortcuts() {
                prefetch::<D, 1>(self.grid, self.graph, slots.get(index + 3..).unwrap_or_default());
            } else if index % AT_ONCE == 0 && index + 1 < slots.len() {
                prefetch::<D, AT_ONCE>(self.grid, self.graph, &slots[index + 1..]);
            }
            self.insert(slot)?;
        }
        Ok(true)
    }

    fn insert(&mut self, slot: u32) -> Alloc {
        let (shape, home) = (self.grid.store.shape(slot), self.home_and_nearby(slot)?);
        let tile = home.map_or_else(|| self.make_room(slot), Ok)?;
        let touched = self.touched_pieces(tile, &shape)?;
        let place = self.grid.insert(tile, slot)?;
        self.merge(place, touched)?;
        self.link_beyond_tile((place, slot), shape, home.is_some())
    }

    /// Links some of the shapes that have moved. It lists the tiles near them all first, so that those arrive together.
    fn relink(&mut self, moved: Range<usize>) -> Alloc {
        for &(place, slot) in self.lists.moved[moved.end..].iter().take(AT_ONCE) {
            self.grid.store.prefetch(slot);
            self.grid.prefetch_leaf(place.tile);
        }
        for &(_, slot) in &self.lists.moved[moved.clone()] {
            self.grid.guess_tiles(slot, |tile, _| self.grid.tiles[tile].prefetch_header());
        }
        let mut spans = [None; AT_ONCE];
        self.lists.near_moved.clear();
        for (index, span) in moved.clone().zip(&mut spans) {
            let ((place, slot), start) = (self.lists.moved[index], self.lists.near_moved.len());
            self.graph.prefetch_tile(self.grid, place.tile);
            if self.list_nearby(place.tile, slot)? {
                self.lists.near_moved.extend_from_slice(&self.lists.tiles)?;
                *span = Some([start, self.lists.near_moved.len()]);
            }
        }
        for (index, span) in moved.zip(spans) {
            let ((place, slot), [start, end]) = (self.lists.moved[index], span.unwrap_or_default());
            self.lists.tiles.clear();
            self.lists.tiles.extend_from_slice(&self.lists.near_moved[start..end])?;
            let shape = self.grid.store.shape(slot);
            let touched = self.touched_pieces(place.tile, &shape)?;
            self.merge(place, touched)?;
            self.link_beyond_tile((place, slot), shape, span.is_some())?;
        }
        Ok(())
    }

    #[inline]
    fn link_beyond_tile(&mut self, (place, slot): (Place, u32), shape: Shape<D>, is_listed: bool) -> Alloc {
        self.find_contacts((place, slot), shape, is_listed)?;
        self.graph.refresh_summary(self.grid, self.graph.pieces.at(place))?;
        self.hooks.link(self.grid, self.graph, &self.lists.contacts, Known::Newcomer)?;
        self.budget.done += 1;
        self.hooks.arrived(self.grid, self.graph, (place, &shape), &self.lists.contacts)
    }

    /// Whether most tiles are a single piece. Then a newcomer seldom makes an edge, and it pays to ask
    /// which tiles are linked already before fetching any.
    #[inline]
    fn is_dense(&self) -> bool {
        2 * self.graph.pieces.count() < 3 * self.grid.tiles.bound()
    }

    /// A shape's home, if that exists and has room, and if too few other tiles are near for it to be a giant.
    /// Those are listed.
    #[inline]
    fn home_and_nearby(&mut self, slot: u32) -> Alloc<Option<u32>> {
        let (graph, is_dense) = (&*self.graph, self.is_dense());
        let fetch = |grid: &Grid<D>, tile, is_home| {
            if is_home {
                grid.tiles[tile].prefetch_slots();
            }
            if is_home || !is_dense { graph.prefetch_tile(grid, tile) } else { graph.prefetch_vertices(tile) }
        };
        self.grid.home_and_nearby(slot, (&mut self.lists.tiles, self.tuning.giant_tiles), fetch)
    }

    /// Lists the other tiles near a shape that is in a tile, if they are few.
    #[inline]
    fn list_nearby(&mut self, tile: u32, slot: u32) -> Alloc<bool> {
        let (graph, is_dense) = (&*self.graph, self.is_dense());
        let fetch = |grid: &Grid<D>, tile| {
            if is_dense { graph.prefetch_vertices(tile) } else { graph.prefetch_tile(grid, tile) }
        };
        self.grid.nearby((tile, slot), (&mut self.lists.tiles, self.tuning.giant_tiles), fetch)
    }

    /// A shape's home, made or split as need be.
    #[inline(never)]
    fn make_room(&mut self, slot: u32) -> Alloc<u32> {
        loop {
            let tile = self.grid.home(slot)?;
            self.graph.grow_to(self.grid)?;
            if !self.grid.tiles[tile].is_full() {
                return Ok(tile);
            }
            split::split_tile(self.grid, self.graph, self.hooks, tile)?;
        }
    }

    /// The numbers of the pieces that a shape touches in its own tile.
    #[inline]
    fn touched_pieces(&mut self, tile: u32, shape: &Shape<D>) -> Alloc<u64> {
        let own = &self.grid.tiles[tile];
        // A crowd is one piece, and all its members touch.
        let hits =
            if own.is_crowd() { 1 } else { own.touching(&self.grid.store, &(*shape).into(), own.used()) };
        let touched = self.graph.pieces.numbers_of(tile, hits);
        Piece::each(tile, touched)
            .try_for_each(|piece| self.hooks.will_merge(self.grid, self.graph, piece))?;
        Ok(touched)
    }

    /// Makes one piece of a shape and those pieces.
    #[inline]
    fn merge(&mut self, place: Place, touched: u64) -> Alloc {
        // The piece with most edges survives, so that the fewest move.
        let busier = |a, b| if self.graph.degree(b) > self.graph.degree(a) { b } else { a };
        let Some(survivor) = Piece::each(place.tile, touched).reduce(busier) else {
            self.graph.pieces.add(place.tile, place.bit());
            return Ok(());
        };
        self.graph.pieces.assign(survivor, place.bit());
        for piece in Piece::each(place.tile, touched).filter(|&piece| piece != survivor) {
            let members = self.graph.pieces.lanes(self.grid, piece);
            self.graph.pieces.assign(survivor, members);
            if let Some(vertex) = self.graph.remove_piece(piece) {
                self.hand_over(vertex)?;
            }
        }
        Ok(())
    }

    /// Moves a merged piece's edges to the survivor. Linking first keeps the searches after the cuts short.
    fn hand_over(&mut self, vertex: u32) -> Alloc {
        let edges = &mut self.lists.edges;
        edges.clear();
        edges.extend(self.graph.inner().edges_of(vertex).map(|(edge, _)| edge))?;
        for &edge in edges.iter() {
            self.graph.copy_edge(self.grid, (edge, vertex), self.graph.edge(edge))?;
        }
        self.graph.remove_vertex(self.grid, vertex)
    }

    /// Lists a newcomer's contacts beyond its piece. If `is_listed`, so are the tiles to search, seams aside.
    #[inline]
    fn find_contacts(&mut self, (place, slot): (Place, u32), shape: Shape<D>, is_listed: bool) -> Alloc {
        self.lists.contacts.clear();
        if self.hooks.is_giant(self.grid, self.graph, place) {
            return self.hooks.giant_arrived(self.grid, self.graph, slot, &mut self.lists.contacts);
        }
        if is_listed {
            if self.is_dense() {
                self.graph.drop_linked_tiles(self.grid, self.graph.pieces.at(place), &mut self.lists.tiles);
                self.lists.tiles.iter().for_each(|&tile| self.graph.prefetch_tile(self.grid, tile));
            }
            self.search_listed_tiles(place, &shape.into())?;
            if !self.grid.is_near_seam(shape) {
                return Ok(());
            }
        }
        for (probe, reach) in
            self.grid.images(shape).filter(|(probe, _)| !(is_listed && probe.shift.is_zero()))
        {
            let tiles = &mut self.lists.tiles;
            if !self.grid.trie.list(|bounds, _| bounds.meets(&reach), self.tuning.giant_tiles, tiles)? {
                if self.hooks.promote_if_large(self.grid, self.graph, slot)? {
                    self.lists.contacts.clear();
                    return self.hooks.giant_arrived(self.grid, self.graph, slot, &mut self.lists.contacts);
                }
                self.grid.trie.list_meeting(&reach, tiles)?;
            }
            tiles.retain(|&mut tile| tile != place.tile || !probe.shift.is_zero());
            tiles.iter().for_each(|&tile| self.graph.prefetch_tile(self.grid, tile));
            self.search_listed_tiles(place, &probe)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn search_listed_tiles(&mut self, from: Place, probe: &Probe<D>) -> Alloc {
        self.budget.searches += self.lists.tiles.len();
        for &tile in self.lists.tiles.iter() {
            self.hooks.search_tile(self.grid, self.graph, (from, probe), tile, &mut self.lists.contacts)?;
        }
        Ok(())
    }
}
