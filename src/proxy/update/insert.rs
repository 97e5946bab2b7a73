//! Adding shapes. Each takes a lane in its home tile, merges the pieces that it touches there, and makes
//! sure of an edge to each piece that it touches elsewhere.

use super::hooks::{Hooks, Known};
use super::{Lists, split};
use crate::geometry::{Probe, Shape};
use crate::grid::{Grid, Place};
use crate::memory::Alloc;
use crate::proxy::edges::PieceGraph;
use crate::proxy::pieces::Piece;
use crate::tuning::Tuning;

pub(super) struct Insertion<'a, 'h, const D: usize> {
    pub grid: &'a mut Grid<D>,
    pub graph: &'a mut PieceGraph<D>,
    pub hooks: &'a mut Hooks<'h, D>,
    pub lists: &'a mut Lists<D>,
    pub tuning: &'a Tuning,
}

/// Asks for the tile that a shape is about to join.
#[inline]
pub(super) fn prefetch<const D: usize>(grid: &Grid<D>, graph: &PieceGraph<D>, slot: u32) {
    if let Some(tile) = grid.prefetch_home(&grid.store.shape(slot)) {
        graph.prefetch_tile(grid, tile);
    }
}

impl<const D: usize> Insertion<'_, '_, D> {
    #[inline]
    pub fn insert_all(&mut self, slots: &[u32]) -> Alloc {
        for (index, &slot) in slots.iter().enumerate() {
            slots.get(index + 6).inspect(|&&later| self.grid.store.prefetch(later));
            slots.get(index + 2).inspect(|&&later| prefetch(self.grid, self.graph, later));
            self.insert(slot)?;
        }
        Ok(())
    }

    fn insert(&mut self, slot: u32) -> Alloc {
        let shape = self.grid.store.shape(slot);
        let home = self.home_and_nearby(&shape)?;
        let tile = match home {
            Some(tile) => tile,
            None => self.make_room(&shape)?,
        };
        let (place, piece) = self.join_tile(tile, slot, shape)?;

        self.find_contacts((place, slot), shape, home.is_some())?;
        self.graph.reweigh(self.grid, piece)?;
        self.hooks.link(self.grid, self.graph, &self.lists.contacts, Known::Newcomer)?;
        self.hooks.arrived(self.grid, self.graph, (place, &shape), &self.lists.contacts)
    }

    /// Whether most tiles are a single piece. Then a newcomer seldom makes an edge, and it pays to ask
    /// which tiles are linked already before fetching any.
    #[inline]
    fn is_dense(&self) -> bool {
        2 * self.graph.pieces.count() < 3 * self.grid.tiles.bound()
    }

    /// A shape's home, if that exists and has room, and if few other tiles are near. Those are listed.
    #[inline]
    fn home_and_nearby(&mut self, shape: &Shape<D>) -> Alloc<Option<u32>> {
        let (grid, graph, is_dense) = (&*self.grid, &*self.graph, self.is_dense());
        let fetch = |tile, is_home| {
            if is_home {
                grid.tiles[tile].prefetch_slots();
            }
            if is_home || !is_dense { graph.prefetch_tile(grid, tile) } else { graph.prefetch_vertices(tile) }
        };
        grid.home_and_nearby(shape, (&mut self.lists.tiles, self.tuning.giant_tiles), fetch)
    }

    /// A shape's home, made or split as need be.
    #[inline(never)]
    fn make_room(&mut self, shape: &Shape<D>) -> Alloc<u32> {
        loop {
            let tile = self.grid.home(shape)?;
            self.graph.cover(self.grid)?;
            if !self.grid.tiles[tile].is_full() {
                return Ok(tile);
            }
            split::split_tile(self.grid, self.graph, self.hooks, tile)?;
        }
    }

    /// Puts a shape in a tile, and makes one piece of it and those that it touches there.
    #[inline]
    fn join_tile(&mut self, tile: u32, slot: u32, shape: Shape<D>) -> Alloc<(Place, Piece)> {
        let own = &self.grid.tiles[tile];
        // A crowd is one piece, and all its members touch.
        let hits = if own.is_crowd() { 1 } else { own.touching(&self.grid.store, &shape.into(), own.used()) };
        let touched = Piece::each(tile, self.graph.pieces.numbers_of(tile, hits));
        touched.clone().try_for_each(|piece| self.hooks.will_merge(self.grid, self.graph, piece))?;
        let place = self.grid.insert(tile, slot)?;

        // The piece with most edges survives, so that the fewest move.
        let busier = |a, b| if self.graph.degree(b) > self.graph.degree(a) { b } else { a };
        let Some(survivor) = touched.clone().reduce(busier) else {
            return Ok((place, self.graph.pieces.add(tile, place.bit())));
        };
        self.graph.pieces.assign(survivor, place.bit());
        for piece in touched.filter(|&piece| piece != survivor) {
            let members = self.graph.pieces.lanes(self.grid, piece);
            self.graph.pieces.assign(survivor, members);
            if let Some(vertex) = self.graph.remove_piece(piece) {
                self.hand_over(vertex)?;
            }
        }
        Ok((place, survivor))
    }

    /// Moves a merged piece's edges to the survivor. Linking first keeps the searches after the cuts short.
    fn hand_over(&mut self, vertex: u32) -> Alloc {
        let edges = &mut self.lists.edges;
        edges.clear();
        edges.extend(self.graph.plain().edges_of(vertex).map(|(edge, _)| edge))?;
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
            if !self.grid.space().is_periodic() {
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
        for &tile in self.lists.tiles.iter() {
            self.hooks.search_tile(self.grid, self.graph, (from, probe), tile, &mut self.lists.contacts)?;
        }
        Ok(())
    }
}
