//! Taking shapes away: the first half of a batch, which only splits parts. It needs no search of the
//! grid, since only edges whose witness left are in doubt.

use super::contact::Contact;
use super::{Piece, Proxy, Slide};
use crate::grid::{LANES, Seat, lanes};
use crate::memory::{Alloc, NONE, prefetch};
use crate::store::Store;

/// How many steps ahead memory is asked for.
const AHEAD: usize = 6;

impl Proxy {
    /// Removes the shapes in `slots`, and makes the slide. Together they must be all that the
    /// store has changed or dropped. [`Self::insert_all`] must follow, with `coming`.
    #[inline]
    pub fn remove(&mut self, store: &Store, slots: &[u32], slide: Option<Slide>, coming: &[u32]) -> Alloc {
        slide.iter().try_for_each(|slide| self.begin_slide(store, slide))?;
        if !slots.is_empty() {
            self.take_out(store, slots)?;
        }
        slide.iter().try_for_each(|slide| self.end_slide(store, slide))?;
        if self.journal.is_some() { self.divide_nets(store, coming) } else { Ok(()) }
    }

    fn take_out(&mut self, store: &Store, slots: &[u32]) -> Alloc {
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
            if self.has_giants()
                || self.grid.has_crowds()
                || self.nets.roots.len() > 0
                || !self.files.is_empty()
            {
                self.take_leave(store, slot)?;
            }
            let Seat { tile, seat } = self.grid.vacate(slot)?;
            let lost = if self.grid.tile(tile).is_crowd() { u64::MAX } else { 1 << seat };
            let pieces = &mut self.pieces[tile as usize];
            if pieces.lost == 0 {
                tiles.push(tile)?;
            }
            pieces.lost |= lost;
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
            if !self.grid.tile(tile).is_live() {
                self.files.close(tile);
            }
        }
        while let Some((edge, origin)) = self.files.suspects.pop() {
            self.examine(store, edge, origin)?;
        }
        for &tile in tiles.iter() {
            if self.grid.tile(tile).is_crowd() {
                self.tend_matchings(store, tile)?;
            }
        }
        self.tiles = tiles;
        Ok(())
    }

    /// Sees to the file, the net and the rim of a shape that is about to leave, if it has any.
    fn take_leave(&mut self, store: &Store, slot: u32) -> Alloc {
        let seat = self.grid.seat(slot);
        if self.grid.tile(seat.tile).is_crowd()
            || self.giant_lanes(seat.tile) != 0
            || self.files.has(seat.tile)
        {
            self.pull_file(seat)?;
        }
        if self.nets.roots.len() > 0 {
            self.release_net(slot, self.origin(self.piece_at(seat)))?;
        }
        if self.is_giant(seat) { self.dismiss(store, seat, slot) } else { Ok(()) }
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

    /// Mends a piece that has lost some lanes.
    #[inline]
    fn repair(&mut self, store: &Store, piece: Piece, lost: u64) -> Alloc {
        let origin = self.journal.as_mut().and_then(|journal| journal.origins.remove(&piece)).unwrap_or(NONE);
        let (tile, members) = (piece.tile(), self.lanes_of(piece));
        self.vertex(piece).inspect(|&vertex| self.graph.prefetch(vertex));
        let crowd = self.grid.crowd(tile).map(|crowd| crowd.len());
        // With a file, the edges that have lost a witness are among the suspects.
        let witnessed =
            (self.pieces[tile as usize].witnesses & lost != 0 || crowd.is_some()) && !self.files.has(tile);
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
                if self.contacts[edge as usize].is_tether() {
                    self.sever(edge, origin)?;
                } else {
                    self.note_remains(self.homes[other as usize], origin)?;
                    self.cut(edge)?;
                }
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
            self.homes.get(other as usize).into_iter().for_each(prefetch);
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
            if let Some(seat) = old.tethered() {
                self.follow_tether(edge, (piece, vertex), seat, origin)?;
                continue;
            }
            let homes = ends.map(|end| if end == vertex { piece } else { self.homes[end as usize] });
            let numbers = [0, 1].map(|side| {
                if ends[side] == vertex {
                    self.parts_facing(store, parts, old, side)
                } else {
                    1 << homes[side].number()
                }
            });
            let choices =
                |side: usize| lanes(numbers[side]).map(move |number| Piece::new(homes[side].tile(), number));
            let standing = old.seats.map(|seat| self.grid.occupant(seat).map(|_| self.piece_at(seat)));
            let mut kept = false;
            for pair in choices(0).flat_map(|a| choices(1).map(move |b| [a, b])) {
                let contact =
                    if standing == pair.map(Some) { Some(old) } else { self.search(store, edge, pair)? };
                match contact {
                    Some(contact) if pair == homes => {
                        kept = true;
                        self.witness(edge, contact)?;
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

    /// Of the parts of a piece at one side of a contact, by number, at least those that come near the other.
    #[inline]
    fn parts_facing(&self, store: &Store, parts: u64, contact: Contact, side: usize) -> u64 {
        if parts.is_power_of_two() {
            return parts;
        }
        let Contact { seats: [own, far], shift } = if side == 0 { contact } else { contact.reversed() };
        let near = self.facing(store, (own.tile, self.grid.tile(own.tile).used), far.tile, shift);
        parts & self.pieces[own.tile as usize].numbers_of(near)
    }

    /// Takes a tether to the piece that its shape is now in, or cuts it if the shape has left.
    #[cold]
    fn follow_tether(&mut self, edge: u32, (piece, vertex): (Piece, u32), seat: Seat, origin: u32) -> Alloc {
        match self.grid.occupant(seat).map(|_| self.piece_at(seat)) {
            Some(now) if now == piece => return Ok(()),
            Some(_) => self.copy_tether(edge, vertex, seat)?,
            None => {}
        }
        self.sever(edge, origin)
    }

    /// Finds new witnesses for an edge if it has lost one, or else cuts it. All pieces must be repaired.
    fn examine(&mut self, store: &Store, edge: u32, origin: u32) -> Alloc {
        let old = self.contacts[edge as usize];
        if old == Contact::NOBODY || old.seats.iter().all(|&seat| self.grid.occupant(seat).is_some()) {
            return Ok(());
        }
        let pair = |ends: [u32; 2]| ends.map(|end| self.homes[end as usize]);
        let contact =
            if old.is_tether() { None } else { self.search(store, edge, pair(self.graph.ends(edge)))? };
        match contact {
            Some(contact) => self.witness(edge, contact),
            None => self.sever(edge, origin),
        }
    }

    /// New witnesses between two pieces, under the shift of an old edge, if they need one.
    fn search(&mut self, store: &Store, edge: u32, pair: [Piece; 2]) -> Alloc<Option<Contact>> {
        let (shift, tiles) = (self.contacts[edge as usize].shift, pair.map(Piece::tile));
        let Some(lanes) = self.needy_lanes(store, pair, shift) else { return Ok(None) };
        let mut contact = None;
        if tiles.iter().all(|&tile| self.grid.tile(tile).is_crowd()) {
            contact = self.rematch(store, edge)?;
        } else {
            self.between(store, (tiles[0], lanes[0]), (tiles[1], lanes[1]), shift, |found| {
                contact = Some(found);
                Ok(())
            })?;
        }
        tiles.into_iter().try_for_each(|tile| self.grid.adapt_crowd(store, tile))?;
        Ok(contact)
    }
}
