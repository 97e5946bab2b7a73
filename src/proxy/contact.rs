//! Finding the pairs of shapes that witness edges. Nothing here changes the graph.

use super::Proxy;

use crate::geometry::{Probe, Shift, opposite};
use crate::grid::{Host, LANES, Seat, lanes};
use crate::memory::{Alloc, Buf};
use crate::store::Store;

/// The shape in the first seat, moved by the shift, touches the shape in the second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Contact {
    pub seats: [Seat; 2],
    pub shift: Shift,
}

impl Contact {
    pub fn reversed(self) -> Self {
        Self { seats: [self.seats[1], self.seats[0]], shift: opposite(self.shift) }
    }
}

/// Some lanes of a tile, or a whole crowd.
pub(super) type Group = (u32, u64);

impl Proxy {
    /// One contact for each pair of pieces that touch, between two groups.
    #[inline]
    pub(super) fn between(
        &self,
        store: &Store,
        a: Group,
        b: Group,
        shift: Shift,
        mut emit: impl FnMut(Contact) -> Alloc,
    ) -> Alloc {
        match (self.grid.crowd(a.0), self.grid.crowd(b.0)) {
            (None, None) => self.between_lanes(store, a, b, shift, emit),
            (None, Some(_)) => self.onto_crowd(store, a, b.0, shift, &mut emit),
            (Some(_), None) => {
                self.onto_crowd(store, b, a.0, opposite(shift), &mut |found| emit(found.reversed()))
            }
            (Some(_), Some(_)) => self.first_match(store, [a.0, b.0], shift).map_or(Ok(()), emit),
        }
    }

    /// The lanes of a group that, shifted, come near a tile.
    #[inline]
    pub(super) fn facing(&self, store: &Store, (tile, among): Group, other: u32, shift: Shift) -> u64 {
        let window = store.space.around(&self.grid.tile(other).bounds, opposite(shift));
        self.grid.lanes_near(self.grid.tile(tile), &window, among)
    }

    #[inline]
    fn between_lanes(
        &self,
        store: &Store,
        a: Group,
        b: Group,
        shift: Shift,
        mut emit: impl FnMut(Contact) -> Alloc,
    ) -> Alloc {
        let probes = self.facing(store, a, b.0, shift);
        if probes == 0 {
            return Ok(());
        }
        let targets = self.facing(store, b, a.0, opposite(shift));
        if targets == 0 {
            return Ok(());
        }
        // Each probe costs a pass over the other tile, so the fewer lanes are the probes.
        let reverse = probes.count_ones() > targets.count_ones();
        let (a, b, shift) = if reverse {
            ((b.0, targets), (a.0, probes), opposite(shift))
        } else {
            ((a.0, probes), (b.0, targets), shift)
        };
        let (from, onto) = (self.grid.tile(a.0), self.grid.tile(b.0));
        let bridge = from.bridge(&store.space, onto, shift);
        let hits = |lane, open| {
            let probe = || Probe { shape: store.shape(from.slot(lane)), shift };
            self.grid.hits(store, onto, &from.aim_across(&bridge, lane), open, probe)
        };
        self.by_pieces(a, b, shift, hits, |contact| emit(if reverse { contact.reversed() } else { contact }))
    }

    /// One contact for each pair of pieces, given the lanes among some targets that a probe `hits`.
    #[inline(always)]
    fn by_pieces(
        &self,
        (from, mut probes): Group,
        (onto, targets): Group,
        shift: Shift,
        hits: impl Fn(usize, u64) -> u64,
        mut emit: impl FnMut(Contact) -> Alloc,
    ) -> Alloc {
        let (of_a, of_b) = (&self.pieces[from as usize].of, &self.pieces[onto as usize].of);
        while let Some(first) = lanes(probes).next() {
            let (piece, mut open) = (self.grid.lanes_with(of_a, of_a[first]) & probes, targets);
            probes &= !piece;
            for lane in lanes(piece) {
                let mut hits = hits(lane, open);
                while let Some(hit) = lanes(hits).next() {
                    let seats =
                        [Seat { tile: from, seat: lane as u32 }, Seat { tile: onto, seat: hit as u32 }];
                    emit(Contact { seats, shift })?;
                    open &= !self.grid.lanes_with(of_b, of_b[hit]);
                    hits &= open;
                }
                if open == 0 {
                    break;
                }
            }
        }
        Ok(())
    }

    fn onto_crowd(
        &self,
        store: &Store,
        a: Group,
        tile: u32,
        shift: Shift,
        emit: &mut dyn FnMut(Contact) -> Alloc,
    ) -> Alloc {
        let (mut probes, of) = (self.facing(store, a, tile, shift), &self.pieces[a.0 as usize].of);
        while let Some(lane) = lanes(probes).next() {
            let probe = Probe { shape: store.shape(self.grid.tile(a.0).slot(lane)), shift };
            probes &= !(1 << lane);
            if let Some(seat) =
                self.grid.crowd(tile).and_then(|crowd| crowd.any_touching(&store.space, &probe))
            {
                emit(Contact { seats: [Seat { tile: a.0, seat: lane as u32 }, Seat { tile, seat }], shift })?;
                probes &= !self.grid.lanes_with(of, of[lane]);
            }
        }
        Ok(())
    }

    /// One contact for each piece of a group that the probe, seated at `from`, touches.
    #[inline]
    pub(super) fn onto_group(
        &self,
        store: &Store,
        (from, probe): (Seat, &Probe),
        (tile, among): Group,
        found: &mut Buf<Contact>,
    ) -> Alloc {
        let contact = |seat| Contact { seats: [from, Seat { tile, seat }], shift: probe.shift };
        if let Some(crowd) = self.grid.crowd(tile) {
            return crowd.any_touching(&store.space, probe).map_or(Ok(()), |seat| found.push(contact(seat)));
        }
        let mut hits = self.grid.lanes_touching(store, self.grid.tile(tile), probe, among);
        while let Some(lane) = lanes(hits).next() {
            found.push(contact(lane as u32))?;
            let of = &self.pieces[tile as usize].of;
            hits &= !self.grid.lanes_with(of, of[lane % LANES]);
        }
        Ok(())
    }

    /// The contacts between two tiles, giants aside. `host` is the second tile, if it suits being one, and
    /// `rows` is scratch.
    #[inline(always)]
    pub(super) fn hosted_contacts(
        &self,
        store: &Store,
        host: Option<&Host>,
        tiles: [u32; 2],
        shift: Shift,
        rows: &mut [u64; LANES],
        mut emit: impl FnMut(Contact) -> Alloc,
    ) -> Alloc {
        if tiles.iter().any(|&tile| self.is_giant_crowd(tile)) {
            return Ok(());
        }
        let [a, b] = tiles.map(|tile| (tile, self.plain_lanes(tile)));
        let (guests, hosts) = (&self.pieces[a.0 as usize], &self.pieces[b.0 as usize]);
        let (tile, one) = (self.grid.tile(a.0), guests.numbers | hosts.numbers == 1);
        let touching = host
            .and_then(|host| self.grid.guests_touching(store, (host, b.1), (tile, a.1), (shift, one), rows));
        match touching {
            Some(probes) => self.by_pieces((a.0, probes), b, shift, |lane, open| rows[lane] & open, emit),
            None => self.between(store, a, b, shift, &mut emit as &mut dyn FnMut(Contact) -> Alloc),
        }
    }

    /// The contacts of a tile's shapes, giants aside, with those of the tiles that `wanted` accepts
    /// and with its own across a seam.
    #[inline]
    pub(super) fn tile_contacts(
        &self,
        store: &Store,
        tile: u32,
        wanted: impl Fn(u32) -> bool,
        nearby: &mut Buf<u32>,
        found: &mut Buf<Contact>,
    ) -> Alloc {
        let (bounds, whole) = (self.grid.tile(tile).bounds, self.grid.bounds());
        let (host, mut rows) = (self.grid.host(&store.space, self.grid.tile(tile)), [0; LANES]);
        for &shift in store.space.shifts() {
            let reach = store.space.around(&bounds, shift);
            if reach.meets(&whole) {
                self.grid.tiles_meeting(&reach, nearby)?;
                nearby.iter().for_each(|&other| self.prefetch_tile(other));
                for &other in
                    nearby.iter().filter(|&&other| if other == tile { shift > [0, 0] } else { wanted(other) })
                {
                    self.hosted_contacts(
                        store,
                        host.as_ref(),
                        [other, tile],
                        opposite(shift),
                        &mut rows,
                        |contact| found.push(contact.reversed()),
                    )?;
                }
            }
        }
        Ok(())
    }
}
