//! Dividing a full tile, which gives its shapes new seats and pieces.

use super::Proxy;
use super::contact::Contact;
use crate::grid::{LANES, Seat, lanes};
use crate::memory::{Alloc, Buf, NONE};
use crate::store::Store;

impl Proxy {
    /// The new pieces take over the old edges before the old vertices go, so that no part falls apart.
    #[cold]
    pub(super) fn divide(
        &mut self,
        store: &Store,
        tile: u32,
        nearby: &mut Buf<u32>,
        found: &mut Buf<Contact>,
    ) -> Alloc {
        let (mut old_vertices, giants) = ([NONE; LANES], self.giant_lanes(tile));
        let slots: [u32; LANES] = std::array::from_fn(|lane| self.grid.tile(tile).slot(lane));
        for piece in self.pieces_in(tile) {
            old_vertices[piece.number()] = self.retire(piece).unwrap_or(NONE);
        }
        let mut old_vertices = old_vertices.into_iter().filter(|&vertex| vertex != NONE);
        lanes(giants).try_for_each(|lane| self.demote(store, Seat { tile, seat: lane as u32 }).map(drop))?;
        self.files.close(tile);

        let parts = self.grid.divide(store, tile)?;
        let new_tiles = parts.into_iter().filter(|&part| part != NONE);
        self.cover_tiles()?;
        for part in new_tiles.clone() {
            self.pieces[part as usize].form(store, &self.grid, part);
            self.loose += self.pieces[part as usize].numbers.count_ones() as usize;
            self.pieces_in(part).try_for_each(|piece| self.doubt(piece))?;
        }
        for lane in lanes(giants) {
            let seat = self.grid.seat(slots[lane]);
            if !self.is_giant(seat) {
                self.promote(store, seat)?;
            }
        }

        found.clear();
        let whole = |tile| (tile, self.grid.tile(tile).used);
        for (a, b) in [(0, 1), (0, 2), (1, 2)].map(|(a, b)| (parts[a], parts[b])) {
            if a != NONE && b != NONE {
                self.between(store, whole(a), whole(b), [0, 0], |contact| found.push(contact))?;
            }
        }
        found.iter().try_for_each(|&contact| self.join_anew(store, contact))?;
        old_vertices.clone().try_for_each(|vertex| self.carry_edges(store, vertex, (tile, &slots)))?;
        old_vertices.try_for_each(|vertex| self.drop_vertex(vertex))?;

        // One old edge may have stood for the contacts of several new pieces.
        found.clear();
        for part in new_tiles {
            self.tile_contacts(store, part, |other| other < part || !parts.contains(&other), nearby, found)?;
            if self.has_giants() {
                self.tile_rim_contacts(store, part, found)?;
            }
        }
        self.join_all(store, found)
    }

    /// Copies the edges of a vertex of the old tile, which had these slots, to their witnesses' new pieces.
    fn carry_edges(&mut self, store: &Store, vertex: u32, (tile, slots): (u32, &[u32; LANES])) -> Alloc {
        for &edge in Buf::collect(self.graph.edges_of(vertex).map(|(edge, _)| edge))?.iter() {
            let mut contact = self.contacts[edge as usize];
            for seat in contact.seats.iter_mut().filter(|seat| seat.tile == tile) {
                *seat = self.grid.seat(slots[seat.seat as usize]);
            }
            match contact.tethered() {
                Some(seat) => self.copy_tether(edge, vertex, seat)?,
                None => self.join_anew(store, contact)?,
            }
        }
        Ok(())
    }
}
