//! What stands behind an edge between two crowds.
//!
//! When the witnesses of such an edge leave, the smaller crowd is searched for new ones. That is cheap if
//! it is small. Between two large crowds, a [`Matching`] has the next witnesses ready.
//!
//! Invariants, between batches:
//! - Every edge between two large crowds has a matching.
//! - A crowd's ties are the edges of its matchings, and each matching knows its index in both lists.

mod partial;
#[cfg(feature = "__testing")]
mod validate;

use super::contact::Contact;
use super::{Piece, Proxy};
use crate::crowd::Key;
use crate::geometry::{Shift, opposite};
use crate::grid::{Grid, Seat};
use crate::memory::{Alloc, Buf, Map};
use crate::store::Store;
use partial::Matching;

/// The fewest members of a large crowd.
const LARGE: usize = if cfg!(feature = "__testing") { 72 } else { 160 };

#[derive(Default)]
pub(super) struct Matchings {
    /// By edge: the matching, and its index among the ties of each of its crowds.
    by_edge: Map<u32, (Matching, [u32; 2])>,
    /// By tile.
    ties: Map<u32, Buf<u32>>,
    /// The tiles whose edges were given their matchings as the crowd grew large, while it stays so.
    grown: Map<u32, ()>,
    keys: Key,
    #[cfg(feature = "__testing")]
    unchecked: usize,
}

impl Matchings {
    fn tie(&self, tile: u32, index: usize) -> Option<u32> {
        self.ties.get(&tile)?.get(index).copied()
    }

    fn get(&mut self, edge: u32) -> &mut Matching {
        &mut self.by_edge.get_mut(&edge).expect("a tie has a matching").0
    }

    fn insert(&mut self, edge: u32, matching: Matching) -> Alloc {
        let mut indices = [0; 2];
        for (index, tile) in indices.iter_mut().zip(matching.tiles) {
            let ties = self.ties.or_insert(tile, Buf::new())?;
            *index = ties.len() as u32;
            ties.push(edge)?;
        }
        self.by_edge.insert(edge, (matching, indices)).map(drop)
    }

    fn remove(&mut self, edge: u32) -> Option<Matching> {
        let (matching, indices) = self.by_edge.remove(&edge)?;
        for (tile, index) in matching.tiles.into_iter().zip(indices) {
            let ties = self.ties.get_mut(&tile).expect("a matching is listed");
            ties.swap_remove(index as usize);
            if let Some((moved, indices)) =
                ties.get(index as usize).and_then(|edge| self.by_edge.get_mut(edge))
            {
                indices[moved.side_of(tile)] = index;
            } else if ties.is_empty() {
                self.ties.remove(&tile);
            }
        }
        Some(matching)
    }

    /// Tells all of a crowd's matchings which of its seats have changed hands.
    fn catch_up(&mut self, grid: &mut Grid, tile: u32) -> Alloc {
        while let Some(seat) = grid.crowd_mut(tile).and_then(|crowd| crowd.desk.changes.pop()) {
            for edge in self.ties.get(&tile).into_iter().flat_map(|ties| ties.iter()) {
                let (matching, _) = self.by_edge.get_mut(edge).expect("a tie has a matching");
                matching.follow(grid, matching.side_of(tile), seat)?;
            }
        }
        Ok(())
    }

    /// Extends a matching until it is large enough, and has a pair if `needs_pair` and there is one.
    fn extend(&mut self, store: &Store, grid: &mut Grid, edge: u32, needs_pair: bool) -> Alloc {
        for tile in self.get(edge).tiles {
            self.catch_up(grid, tile)?;
        }
        self.get(edge).extend(store, grid, needs_pair)
    }
}

impl Proxy {
    /// Some contact between two crowds of which nothing is known.
    pub(super) fn first_match(&self, store: &Store, tiles: [u32; 2], shift: Shift) -> Option<Contact> {
        let (a, b) = (self.grid.crowd(tiles[0])?, self.grid.crowd(tiles[1])?);
        let seats = if a.len() <= b.len() {
            a.any_pair(b, &store.space, shift)?
        } else {
            b.any_pair(a, &store.space, opposite(shift)).map(|[b, a]| [a, b])?
        };
        Some(contact_of(tiles, seats, shift))
    }

    /// Starts the matching of a new edge, if it joins two large crowds. `by_newcomer` says that the first
    /// witness has just come, and that no other member of its crowd touches the second crowd.
    #[inline]
    pub(super) fn open_matching(&mut self, store: &Store, edge: u32, by_newcomer: bool) -> Alloc {
        let contact @ Contact { seats, shift } = self.contacts[edge as usize];
        let is_large = |seat: &Seat| self.grid.crowd(seat.tile).is_some_and(|crowd| crowd.len() >= LARGE);
        if !seats.iter().all(is_large) || contact.is_tether() || self.matchings.by_edge.get(&edge).is_some() {
            return Ok(());
        }
        self.matchings.keys += 1;
        let (tiles, newcomer) = (seats.map(|seat| seat.tile), by_newcomer.then_some(seats[0].seat));
        // What changed before the matching began is no news to it.
        tiles.into_iter().try_for_each(|tile| self.matchings.catch_up(&mut self.grid, tile))?;
        let matching = Matching::new(&mut self.grid, tiles, shift, self.matchings.keys, newcomer)?;
        self.matchings.insert(edge, matching)?;
        self.matchings.extend(store, &mut self.grid, edge, false)
    }

    /// Forgets the matching of an edge that has been cut, if it had one.
    #[inline]
    pub(super) fn close_matching(&mut self, edge: u32) {
        if self.matchings.by_edge.len() > 0 {
            self.matchings.remove(edge).inspect(|matching| matching.release(&mut self.grid));
        }
    }

    /// Follows a crowd that has gained, lost or moved members. The grid must agree with the store.
    pub(super) fn tend_matchings(&mut self, store: &Store, tile: u32) -> Alloc {
        let Some(crowd) = self.grid.crowd(tile) else { return Ok(()) };
        let (len, is_watched) = (crowd.len(), crowd.desk.is_watched);
        if len < LARGE {
            self.matchings.grown.remove(&tile);
        } else if len == LARGE && self.matchings.grown.insert(tile, ())?.is_none() {
            let vertex = self.vertex(Piece::new(tile, 0)).into_iter();
            let edges = Buf::collect(vertex.flat_map(|vertex| self.graph.edges_of(vertex)))?;
            edges.iter().try_for_each(|&(edge, _)| self.open_matching(store, edge, false))?;
        }
        if is_watched {
            self.matchings.catch_up(&mut self.grid, tile)?;
            let mut index = 0;
            while let Some(edge) = self.matchings.tie(tile, index) {
                if self.matchings.get(edge).is_behind(&self.grid) {
                    self.matchings.extend(store, &mut self.grid, edge, false)?;
                }
                index += 1;
            }
        }
        self.grid.adapt_crowd(store, tile)?;
        #[cfg(feature = "__testing")]
        self.validate_some_matchings(store, tile);
        Ok(())
    }

    /// New witnesses for an edge between two crowds.
    pub(super) fn rematch(&mut self, store: &Store, edge: u32) -> Alloc<Option<Contact>> {
        let Contact { seats, shift } = self.contacts[edge as usize];
        let tiles = seats.map(|seat| seat.tile);
        if self.matchings.by_edge.get(&edge).is_none() {
            return Ok(self.first_match(store, tiles, shift));
        }
        self.matchings.extend(store, &mut self.grid, edge, true)?;
        Ok(self.matchings.get(edge).any_pair().map(|seats| contact_of(tiles, seats, shift)))
    }
}

fn contact_of(tiles: [u32; 2], seats: [u32; 2], shift: Shift) -> Contact {
    Contact { seats: [0, 1].map(|side| Seat { tile: tiles[side], seat: seats[side] }), shift }
}
