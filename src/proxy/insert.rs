//! Adding shapes: the second half of a batch, which only merges parts.

use super::contact::Contact;
use super::promote::TILES_HELD;
use super::{Piece, Pieces, Proxy};
use crate::geometry::Probe;
use crate::grid::{LANES, Link, Seat, lanes};
use crate::memory::{Alloc, Buf, prefetch};
use crate::shape::Shape;
use crate::store::Store;

impl Proxy {
    /// Asks for the tile that a shape is about to join.
    #[inline]
    pub fn foresee(&self, store: &Store, slot: u32) {
        self.grid.foresee(store, &store.shape(slot)).into_iter().for_each(|tile| self.prefetch_tile(tile));
    }

    /// Finishes what [`Self::remove`] began, and adds the store's shapes in `slots`. The first
    /// few may have a tile in `whence` that they have left, and so are likely to join.
    #[inline]
    pub fn insert_all(&mut self, store: &Store, slots: &[u32], whence: &[u32]) -> Alloc {
        if !self.giants.departed.is_empty() || !self.giants.contacts.is_empty() {
            self.mend_rims(store)?;
        }
        for (index, &slot) in slots.iter().enumerate() {
            slots.get(index + 6).inspect(|&&later| store.prefetch(later));
            match whence.get(index + 2) {
                Some(&tile) => self.prefetch_tile(tile),
                None => _ = slots.get(index + 2).inspect(|&&later| self.foresee(store, later)),
            }
            self.insert(store, slot)?;
        }
        if self.journal.is_some() { self.inherit_nets() } else { Ok(()) }
    }

    fn insert(&mut self, store: &Store, slot: u32) -> Alloc {
        let (mut nearby, mut found) = (std::mem::take(&mut self.tiles), std::mem::take(&mut self.found));
        let shape = store.shape(slot);
        let approached = self.approach(store, &shape, &mut nearby);
        let tile = approached.map_or_else(|| self.make_room(store, &shape, &mut nearby, &mut found), Ok)?;
        if self.grid.tile(tile).is_crowd() {
            self.meet(Piece::new(tile, 0))?;
        }
        let seat = self.grid.seat_in(store, tile, slot)?;
        let piece = self.join_own_tile(store, seat, shape)?;
        if approached.is_some() && self.is_dense() {
            self.drop_linked_tiles(store, piece, &mut nearby);
        }
        self.seat_contacts(store, (seat, slot), (shape, approached.is_some()), &mut nearby, &mut found)?;
        self.reweigh(piece)?;
        self.promote_holders(store, &found, &shape)?;
        if found.len() > 16 {
            self.keep_unlinked(piece, &mut found)?;
        }
        for &contact in found.iter() {
            self.meet(self.piece_at(contact.seats[1]))?;
            if let Some(edge) = self.join(contact)? {
                // Where one crowd may hold members of the other, older members may touch too.
                let is_first = !self.grid.tile(tile).is_crowd()
                    || self.giant_rank(contact.seats[0]) == self.giant_rank(contact.seats[1]);
                self.open_matching(store, edge, is_first)?;
            }
        }
        if self.grid.tile(tile).is_crowd() {
            self.tend_matchings(store, tile)?;
        }
        (self.tiles, self.found) = (nearby, found);
        if self.giants.is_empty() { Ok(()) } else { self.measure() }
    }

    /// A shape's home, if that exists and has room, with the few other tiles near it in `nearby`.
    #[inline]
    fn approach(&self, store: &Store, shape: &Shape, nearby: &mut Buf<u32>) -> Option<u32> {
        let is_dense = self.is_dense();
        let fetch = |tile, is_home| {
            if is_home {
                self.grid.tile(tile).prefetch_slots();
            }
            if is_home || !is_dense {
                self.prefetch_tile(tile)
            } else {
                prefetch(&self.pieces[tile as usize].numbers)
            }
        };
        self.grid
            .approach(store, shape, (nearby, TILES_HELD), fetch)
            .filter(|&tile| !self.grid.tile(tile).is_full())
    }

    /// A shape's home, made or divided as need be. The lists are scratch.
    #[inline(never)]
    fn make_room(
        &mut self,
        store: &Store,
        shape: &Shape,
        nearby: &mut Buf<u32>,
        found: &mut Buf<Contact>,
    ) -> Alloc<u32> {
        loop {
            let tile = self.grid.home(store, Link::ROOT, shape)?;
            self.cover_tiles()?;
            if !self.grid.tile(tile).is_full() {
                return Ok(tile);
            }
            self.divide(store, tile, nearby, found)?;
        }
    }

    #[inline]
    pub(super) fn cover_tiles(&mut self) -> Alloc {
        if self.pieces.len() < self.grid.tile_bound() {
            self.pieces.resize(self.grid.tile_bound(), Pieces::EMPTY)?;
        }
        Ok(())
    }

    /// Merges the pieces that the shape touches in its own tile.
    #[inline]
    fn join_own_tile(&mut self, store: &Store, Seat { tile, seat }: Seat, shape: Shape) -> Alloc<Piece> {
        if self.grid.tile(tile).is_crowd() {
            return Ok(Piece::new(tile, 0));
        }
        let (own, bit) = (self.grid.tile(tile), 1 << seat);
        let hits =
            self.grid.hits(store, own, &own.aim_from(&store.space, seat as usize), own.used & !bit, || {
                shape.into()
            });
        let pieces = &mut self.pieces[tile as usize];
        let touched = pieces.numbers_of(hits);
        pieces.of[seat as usize % LANES] = u8::MAX;
        let touched = lanes(touched).map(|number| Piece::new(tile, number));
        if self.journal.is_some() {
            touched.clone().try_for_each(|piece| self.meet(piece))?;
        }
        let keener = |best: Piece, piece: Piece| match (self.vertex(best), self.vertex(piece)) {
            (Some(a), Some(b)) if self.graph.degree(b) > self.graph.degree(a) => piece,
            (None, Some(_)) => piece,
            _ => best,
        };
        let Some(survivor) = touched.clone().reduce(keener) else { return Ok(self.new_piece(tile, bit)) };
        self.assign(survivor, bit);
        for piece in touched.filter(|&piece| piece != survivor) {
            self.assign(survivor, self.lanes_of(piece));
            if let Some(vertex) = self.retire(piece) {
                self.hand_over(vertex)?;
            }
        }
        Ok(survivor)
    }

    /// Moves a merged piece's edges to the survivor. Linking first keeps the searches after the cuts short.
    fn hand_over(&mut self, vertex: u32) -> Alloc {
        let mut edges = std::mem::take(&mut self.edges);
        edges.clear();
        edges.extend(self.graph.edges_of(vertex).map(|(edge, _)| edge))?;
        for &edge in edges.iter() {
            let contact = self.contacts[edge as usize];
            match contact.tethered() {
                Some(seat) => self.copy_tether(edge, vertex, seat)?,
                None => _ = self.join(contact)?,
            }
        }
        self.edges = edges;
        self.drop_vertex(vertex)
    }

    /// Replaces `found` with the new shape's contacts beyond its piece, and makes it a giant if it is one.
    /// If `listed`, `nearby` has the tiles to search, seams aside.
    #[inline]
    fn seat_contacts(
        &mut self,
        store: &Store,
        (seat, slot): (Seat, u32),
        (shape, listed): (Shape, bool),
        nearby: &mut Buf<u32>,
        found: &mut Buf<Contact>,
    ) -> Alloc {
        found.clear();
        if self.is_giant_crowd(seat.tile) {
            return self.admit(store, slot, found);
        }
        if listed {
            self.contacts_in(store, (seat, &shape.into()), nearby, found)?;
            if !store.space.is_periodic() {
                return Ok(());
            }
        }
        for (probe, reach) in
            self.grid.images(store, shape).filter(|(probe, _)| !listed || probe.shift != [0, 0])
        {
            if !self.grid.few_tiles_meeting(&reach, TILES_HELD, nearby)? {
                if self.try_promote(store, seat, slot)? {
                    found.clear();
                    return self.admit(store, slot, found);
                }
                self.grid.tiles_meeting(&reach, nearby)?;
            }
            nearby.retain(|&mut tile| tile != seat.tile || probe.shift != [0, 0]);
            nearby.iter().for_each(|&tile| self.prefetch_tile(tile));
            self.contacts_in(store, (seat, &probe), nearby, found)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn contacts_in(
        &mut self,
        store: &Store,
        from: (Seat, &Probe),
        tiles: &[u32],
        found: &mut Buf<Contact>,
    ) -> Alloc {
        for &tile in tiles {
            self.onto_peers(store, from, (tile, self.grid.tile(tile).used), found)?;
            self.grid.adapt_crowd(store, tile)?;
        }
        Ok(())
    }

    /// Drops the contacts that have an edge already. With many, one pass over the piece's edges beats one for each.
    fn keep_unlinked(&self, piece: Piece, found: &mut Buf<Contact>) -> Alloc {
        let Some(vertex) = self.vertex(piece).filter(|&vertex| self.graph.degree(vertex) < 8 * found.len())
        else {
            return Ok(());
        };
        let far = |(edge, other)| (other, self.contact_from(piece, edge).shift);
        let mut linked = Buf::with_capacity(self.graph.degree(vertex))?;
        linked.extend(self.graph.edges_of(vertex).map(far))?;
        linked.sort_unstable();
        found.retain(|contact| {
            self.vertex(self.piece_at(contact.seats[1]))
                .is_none_or(|other| linked.binary_search(&(other, contact.shift)).is_err())
        });
        Ok(())
    }
}
