//! The changes to the graph that every edit is made of, with the books that go with them.

use super::contact::Contact;
use super::{Piece, Pieces, Proxy};
use crate::geometry::{Shift, opposite};
use crate::grid::{LANES, Seat, lanes};
use crate::memory::{Alloc, Buf, NONE, Source, prefetch};
use crate::store::Store;

/// The edges that stand on no pair of shapes have shifts that cannot occur.
impl Contact {
    /// For an edge between two bundles, and for one that has been cut.
    pub const NOBODY: Self = Self { seats: [Seat { tile: NONE, seat: NONE }; 2], shift: [2, 2] };

    /// For an edge between a shape and a bundle.
    pub fn tether(seat: Seat) -> Self {
        Self { seats: [seat; 2], ..Self::NOBODY }
    }

    /// Whether the edge belongs to a net, or has been cut.
    #[inline]
    pub fn is_tether(&self) -> bool {
        self.shift[0].abs() > 1
    }

    /// The shape at the end of a tether.
    #[inline]
    pub fn tethered(&self) -> Option<Seat> {
        Some(self.seats[0]).filter(|seat| self.is_tether() && seat.tile != NONE)
    }
}

/// Sets an entry of an array that grows beside one of the graph's arenas.
fn set<T: Copy>(entries: &mut Buf<T, impl Source>, index: u32, entry: T) -> Alloc {
    if entries.len() <= index as usize {
        entries.resize(index as usize + 1, entry)?;
    }
    entries[index as usize] = entry;
    Ok(())
}

impl Proxy {
    /// Makes some lanes a piece of their own.
    #[inline]
    pub(super) fn new_piece(&mut self, tile: u32, members: u64) -> Piece {
        let pieces = &mut self.pieces[tile as usize];
        let piece = Piece::new(tile, pieces.numbers.trailing_ones() as usize);
        pieces.numbers |= 1 << piece.number();
        pieces.vertices[piece.number()] = NONE;
        self.loose += 1;
        self.assign(piece, members);
        piece
    }

    #[inline]
    pub(super) fn assign(&mut self, piece: Piece, members: u64) {
        let of = &mut self.pieces[piece.tile() as usize].of;
        lanes(members).for_each(|lane| of[lane] = piece.number() as u8);
    }

    /// Frees a piece's number. Its vertex, if it had one, is the caller's to drop.
    #[inline]
    pub(super) fn retire(&mut self, piece: Piece) -> Option<u32> {
        let vertex = self.vertex(piece);
        self.pieces[piece.tile() as usize].numbers &= !(1 << piece.number());
        self.loose -= usize::from(vertex.is_none());
        vertex
    }

    #[inline]
    pub(super) fn make_vertex(&mut self, piece: Piece) -> Alloc<u32> {
        if let Some(vertex) = self.vertex(piece) {
            return Ok(vertex);
        }
        let vertex = self.graph.add_vertex()?;
        set(&mut self.homes, vertex, piece)?;
        self.pieces[piece.tile() as usize].vertices[piece.number()] = vertex;
        self.loose -= 1;
        if self.measured {
            self.graph.set_own(vertex, self.own_summary(piece));
        }
        Ok(vertex)
    }

    /// Cuts what edges a retired piece's vertex has left, and removes it.
    pub(super) fn drop_vertex(&mut self, vertex: u32) -> Alloc {
        loop {
            let Some((edge, _)) = self.graph.edges_of(vertex).next() else { break };
            self.cut(edge)?;
        }
        self.graph.remove_vertex(vertex);
        Ok(())
    }

    /// Brings the books up to date with a piece whose shapes have changed.
    #[inline]
    pub(super) fn reweigh(&mut self, piece: Piece) -> Alloc {
        if !self.measured {
            return Ok(());
        }
        if let Some(vertex) = self.vertex(piece) {
            let before = self.watch(vertex);
            self.graph.set_own(vertex, self.own_summary(piece));
            let after = self.watch(vertex);
            if before != after {
                let anchored = [before, after].map(|summary| self.anchored(summary?));
                anchored.into_iter().flatten().try_for_each(|piece| self.doubt(piece))?;
            }
        }
        self.doubt(piece)
    }

    #[inline]
    pub(super) fn edges_between(&self, [u, v]: [u32; 2]) -> impl Iterator<Item = u32> {
        let (from, to) = if self.graph.degree(u) <= self.graph.degree(v) { (u, v) } else { (v, u) };
        self.graph.edges_of(from).filter(move |&(_, other)| other == to).map(|(edge, _)| edge)
    }

    pub(super) fn has_edge(&self, [u, v]: [u32; 2], shift: Shift) -> bool {
        self.edges_between([u, v]).any(|edge| {
            let ([first, second], its) = (self.graph.ends(edge), self.contacts[edge as usize].shift);
            (first == u && its == shift) || (second == u && its == opposite(shift))
        })
    }

    /// Makes sure of an edge for a contact, and returns it if it is new.
    #[inline]
    pub(super) fn join(&mut self, contact: Contact) -> Alloc<Option<u32>> {
        let [a, b] = contact.seats.map(|seat| self.piece_at(seat));
        let ends = [self.make_vertex(a)?, self.make_vertex(b)?];
        if contact.shift == [0, 0] && !self.pieces[a.tile() as usize].known.learn(a, ends[1]) {
            return Ok(None);
        }
        if self.has_edge(ends, contact.shift) {
            return Ok(None);
        }
        self.link(ends, contact).map(Some)
    }

    /// [`Self::join`], for pieces of which nothing else is known.
    pub(super) fn join_anew(&mut self, store: &Store, contact: Contact) -> Alloc {
        self.join(contact)?.map_or(Ok(()), |edge| self.open_matching(store, edge, false))
    }

    /// [`Self::join_anew`] for contacts that may merge components.
    pub(super) fn join_all(&mut self, store: &Store, contacts: &[Contact]) -> Alloc {
        for &contact in contacts {
            let [a, b] = contact.seats.map(|seat| self.piece_at(seat));
            if self.journal.is_some() && self.graph_root(a) != self.graph_root(b) {
                self.meet(a)?;
                self.meet(b)?;
            }
            self.join_anew(store, contact)?;
        }
        Ok(())
    }

    /// Copies a tether from a vertex to the piece of a seat.
    pub(super) fn copy_tether(&mut self, edge: u32, from: u32, seat: Seat) -> Alloc {
        let to = self.make_vertex(self.piece_at(seat))?;
        let ends = self.graph.ends(edge).map(|end| if end == from { to } else { end });
        self.link(ends, Contact::tether(seat)).map(drop)
    }

    #[inline]
    pub(super) fn link(&mut self, ends: [u32; 2], contact: Contact) -> Alloc<u32> {
        let (before, components) = (self.watch_pair(ends), self.graph.component_count());
        let edge = self.graph.link(ends[0], ends[1])?;
        if self.graph.component_count() != components {
            before.into_iter().flatten().try_for_each(|piece| self.doubt(piece))?;
        }
        set(&mut self.contacts, edge, contact)?;
        if contact.seats[0].tile != NONE {
            self.witness(edge, contact)?;
        }
        Ok(edge)
    }

    #[inline]
    pub(super) fn witness(&mut self, edge: u32, contact: Contact) -> Alloc {
        self.contacts[edge as usize] = contact;
        for seat in contact.seats {
            self.pieces[seat.tile as usize].witnesses |= 1 << (seat.seat as usize % LANES);
        }
        self.files.enter(edge, &self.contacts)
    }

    #[inline]
    pub(super) fn cut(&mut self, edge: u32) -> Alloc {
        let (ends, components) = (self.graph.ends(edge), self.graph.component_count());
        let tiles = self.contacts[edge as usize].seats.map(|seat| seat.tile as usize);
        tiles.into_iter().filter_map(|tile| self.pieces.get(tile)).for_each(|pieces| prefetch(&pieces.known));
        self.graph.cut(edge)?;
        if self.graph.component_count() != components {
            self.watch_pair(ends).into_iter().flatten().try_for_each(|piece| self.doubt(piece))?;
        }
        for (tile, far) in tiles.into_iter().zip([ends[1], ends[0]]) {
            if let Some(Pieces { known, .. }) = self.pieces.get_mut(tile) {
                known.forget(far);
            }
        }
        self.close_matching(edge);
        self.contacts[edge as usize] = Contact::NOBODY;
        Ok(())
    }
}
