//! Checks the invariants of the matchings, as the crowds change.

use super::LARGE;
use crate::grid::Seat;
use crate::proxy::{Piece, Proxy};
use crate::store::Store;
use crate::work::STEPS;

/// A larger crowd would make the tests slow.
const MOST_CHECKED: usize = 1_000;

impl Proxy {
    /// Checks the matchings of a crowd that has just been tended, now and then. That counts no work.
    pub(super) fn validate_some_matchings(&mut self, store: &Store, tile: u32) {
        let len = self.grid.crowd(tile).map_or(0, |crowd| crowd.len());
        self.matchings.unchecked += 1;
        if len > MOST_CHECKED || self.matchings.unchecked < len / 16 {
            return;
        }
        let (steps, Self { matchings, grid, .. }) = (STEPS.get(), &*self);
        let is_large = |seat: &Seat| grid.crowd(seat.tile).is_some_and(|crowd| crowd.len() >= LARGE);
        let (mut ties, vertex) = (0, self.vertex(Piece::new(tile, 0)));
        for (edge, _) in vertex.into_iter().flat_map(|vertex| self.graph.edges_of(vertex)) {
            let seats = self.contacts[edge as usize].seats;
            let Some((matching, indices)) = matchings.by_edge.get(&edge) else {
                assert!(
                    !seats.iter().all(is_large) || self.contacts[edge as usize].is_tether(),
                    "two large crowds have no matching"
                );
                continue;
            };
            ties += 1;
            assert_eq!(matching.tiles, seats.map(|seat| seat.tile));
            assert!((0..2).all(|side| matchings.tie(seats[side].tile, indices[side] as usize) == Some(edge)));
            // The far crowd may be yet to be tended in this batch.
            let is_ready = |seat: &Seat| {
                grid.crowd(seat.tile).is_some_and(|crowd| {
                    crowd.desk.changes.is_empty()
                        && crowd.desk.requests.is_empty()
                        && crowd.len() <= MOST_CHECKED
                })
            };
            if seats.iter().all(is_ready) {
                matching.validate(&store.space, grid);
            }
        }
        assert_eq!(ties, matchings.ties.get(&tile).map_or(0, |ties| ties.len()));
        self.matchings.unchecked = 0;
        STEPS.set(steps);
    }
}
