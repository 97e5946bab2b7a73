//! What stands behind an edge between two crowds.

use super::Proxy;
use super::contact::{Contact, opposite};
use crate::crowd::Crowd;
use crate::geometry::{Probe, Shift};
use crate::grid::Seat;
use crate::memory::{Alloc, Map};
use crate::store::Store;

/// The papers' maximal matching between two crowds, extended only when it would otherwise be empty.
///
/// Its one pair is the edge's witnesses. The cursors are a stamp in each crowd, and every touching
/// pair has a member stamped at or after its side's cursor. When a witness leaves, the search resumes
/// there, so each member is ruled out at most once for each neighbouring crowd, in no extra memory.
type Cursors = [u64; 2];

/// For two crowds of which nothing is known: the smaller is to be searched.
fn fresh_cursors(a: &Crowd, b: &Crowd) -> Cursors {
    if a.len() <= b.len() { [0, b.clock()] } else { [a.clock(), 0] }
}

/// By edge, for those between two crowds.
#[derive(Default)]
pub(super) struct Matchings(Map<u32, Cursors>);

impl Proxy {
    /// Some contact between two crowds of which nothing is known.
    pub(super) fn first_match(&self, store: &Store, tiles: [u32; 2], shift: Shift) -> Option<Contact> {
        let mut cursors = fresh_cursors(self.grid.crowd(tiles[0])?, self.grid.crowd(tiles[1])?);
        self.between_crowds(store, tiles, shift, &mut cursors)
    }

    /// Starts the matching of a new edge, if it joins two crowds. `by_newcomer` says that the first
    /// witness has just come, and that no other member of its crowd touches the second crowd.
    pub(super) fn open_matching(&mut self, _store: &Store, edge: u32, by_newcomer: bool) -> Alloc {
        if let [Some(a), Some(b)] = self.contacts[edge as usize].seats.map(|seat| self.grid.crowd(seat.tile))
        {
            let cursors = if by_newcomer { [a.clock() - 1, b.clock()] } else { fresh_cursors(a, b) };
            self.matchings.0.insert(edge, cursors)?;
        }
        Ok(())
    }

    /// Forgets the matching of an edge that has been cut, if it had one.
    #[inline]
    pub(super) fn close_matching(&mut self, edge: u32) {
        if self.matchings.0.len() > 0 {
            self.matchings.0.remove(&edge);
        }
    }

    /// Follows a crowd that has gained, lost or moved members. The grid must agree with the store.
    pub(super) fn tend_matchings(&mut self, store: &Store, tile: u32) -> Alloc {
        self.grid.adapt_crowd(store, tile)
    }

    /// New witnesses for an edge between two crowds.
    pub(super) fn rematch(&mut self, store: &Store, edge: u32) -> Alloc<Option<Contact>> {
        let Contact { seats, shift } = self.contacts[edge as usize];
        let mut cursors = self.matchings.0.get(&edge).copied().unwrap_or_default();
        let contact = self.between_crowds(store, seats.map(|seat| seat.tile), shift, &mut cursors);
        self.matchings.0.insert(edge, cursors)?;
        Ok(contact)
    }

    /// The cursors move past the members that touch nothing.
    fn between_crowds(
        &self,
        store: &Store,
        tiles: [u32; 2],
        shift: Shift,
        cursors: &mut Cursors,
    ) -> Option<Contact> {
        for (side, shift) in [shift, opposite(shift)].into_iter().enumerate() {
            let (from, to) = (tiles[side], tiles[1 - side]);
            let (searched, other) = (self.grid.crowd(from)?, self.grid.crowd(to)?);
            for (stamp, member) in searched.since(cursors[side]) {
                if let Some(seat) = other.any_touching(&store.space, &Probe { shape: member.shape, shift }) {
                    cursors[side] = stamp;
                    let contact = Contact {
                        seats: [Seat { tile: from, seat: member.seat }, Seat { tile: to, seat }],
                        shift,
                    };
                    return Some(if side == 0 { contact } else { contact.reversed() });
                }
            }
            cursors[side] = searched.clock();
        }
        None
    }
}
