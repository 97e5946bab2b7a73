//! Making the whole proxy graph from the store.

use super::contact::fresh_cursors;
use super::{Piece, Pieces, Proxy};
use crate::grid::{Grid, LANES};
use crate::memory::{Alloc, Buf, Map, NONE};
use crate::store::Store;

impl Pieces {
    /// Finds the pieces of a tile, none of which is a vertex yet.
    #[inline]
    pub(super) fn form(&mut self, store: &Store, grid: &Grid, tile: u32) {
        (self.witnesses, self.giants, self.lost) = (0, 0, 0);
        let tile = grid.tile(tile);
        if tile.used == 0 {
            (self.of, self.numbers, self.vertices[0]) = ([0; LANES], tile.is_crowd().into(), NONE);
            return;
        }
        // One flood after another, in a single loop that has no branch to mispredict.
        let adjacency = grid.adjacency(store, tile);
        let (mut rest, mut frontier, mut count) = (tile.used, 0u64, 0u8);
        for _ in 0..tile.used.count_ones() {
            count += u8::from(frontier == 0);
            let lane = std::hint::select_unpredictable(frontier == 0, rest, frontier).trailing_zeros()
                as usize
                % LANES;
            self.of[lane] = count - 1;
            rest &= !(1 << lane);
            frontier = (frontier | adjacency[lane]) & rest;
        }
        self.numbers = u64::MAX >> (LANES - usize::from(count));
        self.vertices = [NONE; LANES];
    }
}

impl Proxy {
    /// Starts again from the store, in the memory that is already here.
    pub fn rebuild(&mut self, store: &Store) -> Alloc {
        self.grid.load(store)?;
        (self.measured, self.cursors) = (false, Map::new());
        (self.giants, self.census) = Default::default();
        self.pieces.resize(self.grid.tile_bound(), Pieces::EMPTY)?;
        self.loose = 0;
        for (pieces, tile) in self.pieces.iter_mut().zip(0..) {
            pieces.form(store, &self.grid, tile);
            self.loose += pieces.numbers.count_ones() as usize;
        }
        self.find_giants(store)?;

        let (mut contacts, mut nearby) = (std::mem::take(&mut self.contacts), Buf::new());
        contacts.clear();
        for tile in self.grid.live_tiles() {
            self.tile_contacts(store, tile, |other| other < tile, &mut nearby, &mut contacts)?;
        }
        for slot in self.giants.slots() {
            self.rim_contacts(store, slot, &mut contacts)?;
        }
        self.contacts = contacts;
        self.raise_graph()?;
        self.pieces.trim();
        self.homes.trim();
        self.contacts.trim();
        if self.journal.is_some() || !self.giants.is_empty() { self.measure() } else { Ok(()) }
    }

    /// Makes each contact an edge, and each piece that has one a vertex.
    fn raise_graph(&mut self) -> Alloc {
        let mut edges = Buf::with_capacity(self.contacts.len())?;
        self.homes.clear();
        for (contact, edge) in self.contacts.iter().zip(0..) {
            let mut ends = [NONE; 2];
            for (end, seat) in ends.iter_mut().zip(contact.seats) {
                let (pieces, lane) = (&mut self.pieces[seat.tile as usize], seat.seat as usize % LANES);
                let number = usize::from(pieces.of[lane]) % LANES;
                pieces.witnesses |= 1 << lane;
                if pieces.vertices[number] == NONE {
                    pieces.vertices[number] = self.homes.len() as u32;
                    self.homes.push(Piece::new(seat.tile, number))?;
                }
                *end = pieces.vertices[number];
            }
            edges.push(ends)?;
            if let [Some(a), Some(b)] = contact.seats.map(|seat| self.grid.crowd(seat.tile)) {
                self.cursors.insert(edge, fresh_cursors(a, b))?;
            }
        }
        self.loose -= self.homes.len();
        self.graph.rebuild(self.homes.len(), &edges)
    }
}
