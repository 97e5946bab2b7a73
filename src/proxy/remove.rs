//! Taking shapes away. It needs no search of the grid: only edges whose witness left are in doubt.

use super::contact::{Contact, Group};
use super::{Piece, Proxy, anchor};
use crate::grid::{LANES, Seat, lanes};
use crate::memory::{Alloc, NONE, prefetch};
use crate::store::Store;

/// How many steps ahead memory is asked for.
const AHEAD: usize = 6;

impl Proxy {
    /// Removes shapes, which must include all that the store has changed or dropped.
    pub fn remove(&mut self, store: &Store, slots: &[u32]) -> Alloc {
        let mut tiles = std::mem::take(&mut self.tiles);
        tiles.clear();
        // All leave before any repair, which may read the store.
        for (index, &slot) in slots.iter().enumerate() {
            if let Some(&later) = slots.get(index + 4 * AHEAD) {
                self.grid.prefetch_place(later);
            }
            if let Some(Seat { tile, .. }) =
                slots.get(index + 2 * AHEAD).and_then(|&later| self.grid.place(later))
            {
                prefetch(&self.grid.tile(tile).used);
                prefetch(&self.pieces[tile as usize].numbers);
            }
            if index < AHEAD / 2 {
                self.foresee_removal(slot);
            }
            let Seat { tile, seat } = self.grid.vacate(slot)?;
            let lost = if self.grid.tile(tile).is_crowd() { u64::MAX } else { 1 << seat };
            let pieces = &mut self.pieces[tile as usize];
            if pieces.lost == 0 {
                tiles.push(tile)?;
            }
            pieces.lost |= lost;
            if pieces.giants & lost != 0 {
                pieces.giants &= !lost;
                self.demote(slot)?;
            }
        }
        for (index, &tile) in tiles.iter().enumerate() {
            if let Some(&later) = tiles.get(index + AHEAD / 2) {
                self.prefetch_tile(later);
            }
            let vacated = std::mem::take(&mut self.pieces[tile as usize].lost);
            let mut lost = vacated;
            while let Some(lane) = lanes(lost).next() {
                let piece = self.piece_at(Seat { tile, seat: lane as u32 });
                let own = lost & self.grid.lanes_with(&self.pieces[tile as usize].of, piece.number() as u8);
                lost &= !own;
                self.repair(store, piece, own)?;
            }
            self.grid.tidy(store, tile, vacated)?;
        }
        for &tile in tiles.iter() {
            if self.grid.tile(tile).is_crowd() {
                self.tend_matchings(store, tile)?;
            }
        }
        self.tiles = tiles;
        Ok(())
    }

    #[inline]
    pub fn foresee_removal(&self, slot: u32) {
        self.grid.place(slot).inspect(|seat| self.prefetch_tile(seat.tile));
    }

    #[inline]
    pub(super) fn prefetch_tile(&self, tile: u32) {
        self.grid.tile(tile).prefetch();
        if self.journal.is_some() {
            self.grid.tile(tile).prefetch_slots();
        }
        self.prefetch_pieces(tile);
    }

    #[inline]
    pub(super) fn prefetch_pieces(&self, tile: u32) {
        self.pieces[tile as usize].prefetch();
    }

    /// The anchor of a shape's component, which the journal keeps for the shape's removal.
    pub fn note_origin(&mut self, slot: u32) -> Alloc<u32> {
        let piece = self.piece(slot);
        let origin = anchor(self.piece_summary(piece));
        self.journal.as_mut().map_or(Ok(None), |journal| journal.origins.insert(piece, origin))?;
        Ok(origin)
    }

    /// Tells the journal that a piece is among what is left of a component.
    #[inline]
    pub(super) fn note_remains(&mut self, piece: Piece, origin: u32) -> Alloc {
        let slot = self.journal.is_some().then(|| self.slots_of(piece).next()).flatten();
        self.journal.as_mut().zip(slot).map_or(Ok(()), |(journal, slot)| journal.remains.push((slot, origin)))
    }

    /// Mends a piece that has lost some lanes.
    #[inline]
    fn repair(&mut self, store: &Store, piece: Piece, lost: u64) -> Alloc {
        let origin = self.journal.as_mut().and_then(|journal| journal.origins.remove(&piece)).unwrap_or(NONE);
        let (tile, members) = (piece.tile(), self.lanes_of(piece));
        self.vertex(piece).inspect(|&vertex| self.graph.prefetch(vertex));
        let crowd = self.grid.crowd(tile).map(|crowd| crowd.len());
        let witnessed = self.pieces[tile as usize].witnesses & lost != 0 || crowd.is_some();
        self.pieces[tile as usize].witnesses &= !lost;
        if members == 0 && crowd.unwrap_or(0) == 0 {
            return self.dissolve(piece, origin);
        }
        // The numbers of the pieces that it has become.
        let parts =
            1 << piece.number() | if crowd.is_none() { self.split(store, piece, members, lost) } else { 0 };
        for part in lanes(parts).map(|number| Piece::new(tile, number)) {
            self.reweigh(part)?;
            self.note_remains(part, origin)?;
        }
        match self.vertex(piece) {
            Some(vertex) if witnessed || !parts.is_power_of_two() => {
                self.recheck(store, (piece, vertex), parts, origin)
            }
            _ => Ok(()),
        }
    }

    fn dissolve(&mut self, piece: Piece, origin: u32) -> Alloc {
        self.doubt(piece)?;
        let Some(vertex) = self.retire(piece) else { return Ok(()) };
        if self.journal.is_some() {
            loop {
                let Some((edge, other)) = self.graph.edges_of(vertex).next() else { break };
                self.note_remains(self.homes[other as usize], origin)?;
                self.cut(edge)?;
            }
        }
        self.drop_vertex(vertex)
    }

    /// Gives each part that has come loose a piece of its own, and returns their numbers.
    #[inline]
    fn split(&mut self, store: &Store, piece: Piece, mut members: u64, lost: u64) -> u64 {
        let (mut numbers, number) = (0, piece.tile());
        let tile = self.grid.tile(number);
        // Every part holds a neighbour of a lost shape, so a flood can stop once it has met them all.
        let neighbours = |lane| self.grid.filter(tile, &tile.aim_from(&store.space, lane), members).1;
        let mut seeds = lanes(lost).fold(0, |seeds, lane| seeds | neighbours(lane));
        while seeds & seeds.wrapping_sub(1) != 0 {
            let tile = self.grid.tile(number);
            let (mut part, mut expanded) = (seeds & seeds.wrapping_neg(), 0);
            while seeds & !part != 0 && part != expanded {
                let waiting = part & !expanded;
                let lane = if waiting & seeds != 0 { waiting & seeds } else { waiting }.trailing_zeros()
                    as usize
                    % LANES;
                expanded |= 1 << lane;
                part |= self.grid.neighbours(store, tile, lane, members);
            }
            if seeds & !part == 0 {
                break;
            }
            seeds &= !part;
            members &= !part;
            numbers |= 1 << self.new_piece(number, part).number();
        }
        // The largest part keeps the piece, as it is likely to keep most edges.
        let size = |&part: &usize| self.lanes_of(Piece::new(number, part)).count_ones();
        if let Some(largest) =
            lanes(numbers).max_by_key(size).filter(|part| size(part) > members.count_ones())
        {
            self.assign(piece, self.lanes_of(Piece::new(number, largest)));
            self.assign(Piece::new(number, largest), members);
        }
        numbers
    }

    /// Gives each part of a piece the edges that it still has, and cuts the rest.
    fn recheck(&mut self, store: &Store, (piece, vertex): (Piece, u32), parts: u64, origin: u32) -> Alloc {
        let (mut edges, mut found) = (std::mem::take(&mut self.edges), std::mem::take(&mut self.found));
        edges.clear();
        found.clear();
        for (edge, other) in self.graph.edges_of(vertex) {
            prefetch(&self.contacts[edge as usize]);
            prefetch(&self.homes[other as usize]);
            self.graph.prefetch(other);
            edges.push(edge)?;
        }
        for seat in edges.iter().take(8).flat_map(|&edge| self.contacts[edge as usize].seats) {
            prefetch(&self.grid.tile(seat.tile).used);
            prefetch(&self.grid.tile(seat.tile).bounds.hi);
            self.prefetch_pieces(seat.tile);
        }
        if store.space.is_periodic() {
            // A loop is listed from both its ends.
            edges.sort_unstable();
            edges.dedup_by(|a, b| a == b);
        }
        let mut broken = 0;
        for index in 0..edges.len() {
            let edge = edges[index];
            let (old, ends) = (self.contacts[edge as usize], self.graph.ends(edge));
            let homes = ends.map(|end| if end == vertex { piece } else { self.homes[end as usize] });
            let choices = |side: usize| {
                let numbers = if ends[side] == vertex { parts } else { 1 << homes[side].number() };
                lanes(numbers).map(move |number| Piece::new(homes[side].tile(), number))
            };
            let standing = old.seats.map(|seat| self.grid.occupant(seat).map(|_| self.piece_at(seat)));
            let mut kept = false;
            for pair in choices(0).flat_map(|a| choices(1).map(move |b| [a, b])) {
                let contact =
                    if standing == pair.map(Some) { Some(old) } else { self.search(store, edge, pair)? };
                match contact {
                    Some(contact) if pair == homes => {
                        kept = true;
                        self.witness(edge, contact);
                    }
                    Some(contact) => found.push(contact)?,
                    None => {}
                }
            }
            if !kept {
                homes
                    .into_iter()
                    .filter(|&home| home != piece)
                    .try_for_each(|far| self.note_remains(far, origin))?;
                (edges[broken], broken) = (edge, broken + 1);
            }
        }
        // Linking first keeps the searches after the cuts short.
        found.iter().try_for_each(|&contact| self.join(contact).map(drop))?;
        edges[..broken].iter().try_for_each(|&edge| self.cut(edge))?;
        (self.edges, self.found) = (edges, found);
        if self.graph.degree(vertex) == 0 {
            self.graph.remove_vertex(vertex);
            self.pieces[piece.tile() as usize].vertices[piece.number()] = NONE;
            self.loose += 1;
        }
        Ok(())
    }

    /// New witnesses between two pieces, under the shift of an old edge.
    pub(super) fn search(&mut self, store: &Store, edge: u32, pair: [Piece; 2]) -> Alloc<Option<Contact>> {
        let (shift, tiles) = (self.contacts[edge as usize].shift, pair.map(Piece::tile));
        let mut contact = None;
        if tiles.iter().all(|&tile| self.grid.tile(tile).is_crowd()) {
            contact = self.rematch(store, edge)?;
        } else {
            let [a, b]: [Group; 2] = pair.map(|piece| (piece.tile(), self.lanes_of(piece)));
            self.between(store, a, b, shift, |found| {
                contact = Some(found);
                Ok(())
            })?;
        }
        tiles.into_iter().try_for_each(|tile| self.grid.adapt_crowd(store, tile))?;
        Ok(contact)
    }
}
