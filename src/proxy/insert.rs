//! Adding one shape.

use super::contact::Contact;
use super::giants::{DEGREE, DEPTH, TILES_HELD};
use super::{Piece, Pieces, Proxy};
use crate::geometry::Rect;
use crate::grid::{LANES, Link, Seat, lanes};
use crate::memory::{Alloc, Buf, NONE};
use crate::shape::Shape;
use crate::store::Store;

impl Proxy {
    /// Asks for the tile that a shape is about to join.
    #[inline]
    pub fn foresee(&self, store: &Store, slot: u32) {
        self.grid.foresee(store, &store.shape(slot)).into_iter().for_each(|tile| self.prefetch_tile(tile));
    }

    /// Adds the store's shape in `slot`.
    pub fn insert(&mut self, store: &Store, slot: u32) -> Alloc {
        let (mut nearby, mut found) = (std::mem::take(&mut self.tiles), std::mem::take(&mut self.found));
        let shape = store.shape(slot);
        let mut tile = self.grid.home(store, Link::ROOT, &shape)?;
        self.cover_tiles()?;
        self.prefetch_tile(tile);
        while self.grid.tile(tile).is_full() {
            self.divide(store, tile, &mut nearby, &mut found)?;
            tile = self.grid.home(store, Link::ROOT, &shape)?;
        }
        if self.grid.tile(tile).is_crowd() {
            self.meet(Piece::new(tile, 0))?;
        }
        let seat = self.grid.seat_in(store, tile, slot)?;
        self.cover_tiles()?;
        let piece = self.join_own_tile(store, seat, shape)?;
        self.seat_contacts(store, (seat, slot), shape, &mut nearby, &mut found)?;
        self.reweigh(piece)?;
        self.promote_holders(store, &found, &shape)?;
        if found.len() > 16 {
            self.keep_unlinked(piece, &mut found)?;
        }
        for &contact in found.iter() {
            self.meet(self.piece_at(contact.seats[1]))?;
            if let Some(edge) = self.join(contact)? {
                self.open_matching(store, edge, true)?;
            }
        }
        if self.grid.tile(tile).is_crowd() {
            self.tend_matchings(store, tile)?;
        }
        (self.tiles, self.found) = (nearby, found);
        if self.giants.is_empty() { Ok(()) } else { self.measure() }
    }

    #[inline]
    fn cover_tiles(&mut self) -> Alloc {
        if self.pieces.len() < self.grid.tile_bound() {
            self.pieces.resize(self.grid.tile_bound(), Pieces::EMPTY)?;
        }
        Ok(())
    }

    /// Tells the journal of a component that the new shape is about to join.
    #[inline]
    pub(super) fn meet(&mut self, piece: Piece) -> Alloc {
        let summary = self.journal.is_some().then(|| self.piece_summary(piece));
        self.journal.as_mut().zip(summary).map_or(Ok(()), |(journal, summary)| journal.met.push(summary))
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
        let touched = lanes(hits).fold(0u64, |numbers, lane| numbers | 1 << (pieces.of[lane] % LANES as u8));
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
            self.join(self.contacts[edge as usize])?;
        }
        self.edges = edges;
        self.drop_vertex(vertex)
    }

    /// Replaces `found` with the new shape's contacts beyond its piece, and makes it a giant if it is one.
    #[inline]
    fn seat_contacts(
        &mut self,
        store: &Store,
        (seat, slot): (Seat, u32),
        shape: Shape,
        nearby: &mut Buf<u32>,
        found: &mut Buf<Contact>,
    ) -> Alloc {
        found.clear();
        for (probe, reach) in self.grid.images(store, shape) {
            if !self.grid.few_tiles_meeting(&reach, TILES_HELD, nearby)? {
                if self.try_promote(store, seat)? {
                    found.clear();
                    return self.rim_contacts(store, slot, found);
                }
                self.grid.tiles_meeting(&reach, nearby)?;
            }
            nearby.retain(|&mut tile| tile != seat.tile || probe.shift != [0, 0]);
            nearby.iter().for_each(|&tile| self.prefetch_tile(tile));
            for &tile in nearby.iter() {
                let among = self.grid.tile(tile).used & !self.holders(store, tile, &probe);
                self.onto_group(store, (seat, &probe), (tile, among), found)?;
                self.grid.adapt_crowd(store, tile)?;
            }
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

    /// Shapes that came before what they hold become giants once they have gathered many edges, or
    /// once many of them lie over one newcomer.
    #[inline]
    fn promote_holders(&mut self, store: &Store, contacts: &[Contact], newcomer: &Shape) -> Alloc {
        for seat in contacts.iter().map(|contact| contact.seats[1]) {
            let (piece, tile) = (self.piece_at(seat), self.grid.tile(seat.tile));
            let busy = || self.vertex(piece).is_some_and(|vertex| self.graph.degree(vertex) > DEGREE);
            if tile.largest_r() > 4.0 * newcomer.r
                && (contacts.len() > DEPTH || busy())
                && self.may_promote(seat)
                && self.would_hold(store, seat, &Rect::around(newcomer))
            {
                self.promote(store, seat)?;
                self.reweigh(piece)?;
            }
        }
        Ok(())
    }

    /// Divides a full tile. The old vertices go last, so that no component falls apart on the way.
    #[cold]
    fn divide(&mut self, store: &Store, tile: u32, nearby: &mut Buf<u32>, found: &mut Buf<Contact>) -> Alloc {
        let (mut old_vertices, mut giants) = ([NONE; LANES], [NONE; LANES]);
        for piece in self.pieces_in(tile) {
            old_vertices[piece.number()] = self.retire(piece).unwrap_or(NONE);
        }
        for lane in lanes(self.pieces[tile as usize].giants) {
            giants[lane] = self.grid.tile(tile).slot(lane);
        }
        let parts = self.grid.divide(store, tile)?;
        let new_tiles = parts.into_iter().filter(|&part| part != NONE);
        self.cover_tiles()?;
        for part in new_tiles.clone() {
            self.pieces[part as usize].form(store, &self.grid, part);
            self.loose += self.pieces[part as usize].numbers.count_ones() as usize;
            self.pieces_in(part).try_for_each(|piece| self.doubt(piece))?;
        }
        found.clear();
        let giants = giants.into_iter().filter(|&slot| slot != NONE);
        for slot in giants.clone() {
            match self.grid.seat(slot) {
                Seat { tile, .. } if self.grid.tile(tile).is_crowd() => self.demote(slot)?,
                Seat { tile, seat } => self.pieces[tile as usize].giants |= 1 << seat,
            }
        }
        for slot in giants {
            self.rim_contacts(store, slot, found)?;
        }
        for part in new_tiles {
            self.tile_contacts(store, part, |other| other < part || !parts.contains(&other), nearby, found)?;
            let (bounds, mut outcome) = (self.grid.tile(part).bounds, Ok(()));
            self.each_giant_near(store, &bounds, |giant| {
                if giant.crosses(&bounds) {
                    outcome = outcome.and_then(|()| self.rim_onto(store, giant, part, found));
                }
            });
            outcome?;
        }
        for &contact in found.iter() {
            if let Some(edge) = self.join(contact)? {
                self.open_matching(store, edge, false)?;
            }
        }
        old_vertices
            .into_iter()
            .filter(|&vertex| vertex != NONE)
            .try_for_each(|vertex| self.drop_vertex(vertex))
    }
}
