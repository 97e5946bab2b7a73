//! Checks the invariants at the top of this layer.

use std::collections::HashSet;

use super::contact::opposite;
use super::{Piece, Proxy};
use crate::geometry::Probe;
use crate::grid::{Seat, lanes};
use crate::store::Store;

impl Proxy {
    pub fn validate(&self, store: &Store) {
        assert_eq!(self.grid.validate(store), store.len());
        self.graph.validate();
        let (mut loose, mut edges) = (0, HashSet::new());
        for tile in self.grid.live_tiles() {
            assert_eq!(self.pieces[tile as usize].lost, 0);
            let mut size = 0;
            for piece in self.pieces_in(tile) {
                size += self.slots_of(piece).count();
                self.validate_piece(store, piece);
                loose += usize::from(self.vertex(piece).is_none());
                self.validate_edges(store, piece, &mut edges);
            }
            assert_eq!(size, self.grid.occupants(tile).len());
        }
        assert_eq!(loose, self.loose);
        let giants = |tile: u32| {
            lanes(self.pieces[tile as usize].giants).map(move |lane| self.grid.tile(tile).slot(lane))
        };
        let giants: HashSet<u32> = self.grid.live_tiles().flat_map(giants).collect();
        assert_eq!(giants, self.giants.slots().collect());
        for slot in store.slots() {
            self.validate_contacts(store, slot, &giants, &edges);
        }
    }

    fn validate_piece(&self, store: &Store, piece: Piece) {
        let tile = self.grid.tile(piece.tile());
        let touch = |a, b| store.space.touches(&store.shape(tile.slot(a)).into(), &store.shape(tile.slot(b)));
        let mut reached: Vec<usize> = lanes(self.lanes_of(piece)).take(1).collect();
        assert!(tile.is_crowd() || !reached.is_empty(), "an empty piece");
        let (mut mask, mut next) = (reached.iter().fold(0u64, |mask, lane| mask | 1 << lane), 0);
        while let Some(&from) = reached.get(next) {
            for lane in lanes(tile.used & !mask).filter(|&lane| touch(from, lane)) {
                mask |= 1 << lane;
                reached.push(lane);
            }
            next += 1;
        }
        assert_eq!(mask, self.lanes_of(piece), "a piece is not a component of its tile");
    }

    fn validate_edges(&self, store: &Store, piece: Piece, edges: &mut HashSet<(Piece, Piece, [i8; 2])>) {
        let Some(vertex) = self.vertex(piece) else { return };
        assert_eq!(self.homes[vertex as usize], piece);
        for (edge, _) in self.graph.edges_of(vertex) {
            let contact = self.contacts[edge as usize];
            let [a, b] =
                contact.seats.map(|seat| store.shape(self.grid.occupant(seat).expect("a witness has left")));
            assert!(store.space.touches(&Probe { shape: a, shift: contact.shift }, &b));
            let [a, b] = contact.seats.map(|seat| self.piece_at(seat));
            assert_eq!([a, b], self.graph.ends(edge).map(|end| self.homes[end as usize]));
            for Seat { tile, seat } in contact.seats {
                assert!(
                    self.grid.tile(tile).is_crowd() || self.pieces[tile as usize].witnesses >> seat & 1 == 1
                );
            }
            edges.extend([(a, b, contact.shift), (b, a, opposite(contact.shift))]);
        }
    }

    fn validate_contacts(
        &self,
        store: &Store,
        slot: u32,
        giants: &HashSet<u32>,
        edges: &HashSet<(Piece, Piece, [i8; 2])>,
    ) {
        let (shape, piece) = (store.shape(slot), self.piece(slot));
        for (probe, reach) in self.grid.images(store, shape) {
            let check = |other: u32| {
                let pair = (piece, self.piece(other), probe.shift);
                let larger = if shape.r > store.shape(other).r { slot } else { other };
                assert!(
                    (pair.0 == pair.1 && pair.2 == [0, 0])
                        || edges.contains(&pair)
                        || giants.contains(&larger),
                    "slots {slot} and {other} touch with no edge"
                );
            };
            let visit = |number| {
                let tile = self.grid.tile(number);
                let touching = |&other: &u32| store.space.touches(&probe, &store.shape(other));
                lanes(tile.used).map(|lane| tile.slot(lane)).filter(touching).for_each(check);
                if let Some(crowd) = self.grid.crowd(number) {
                    crowd
                        .any_touching(&store.space, &probe)
                        .and_then(|seat| crowd.member(seat))
                        .inspect(|m| check(m.slot));
                }
                Ok(())
            };
            self.grid.try_walk(|bounds, _| bounds.meets(&reach), visit).expect("nothing is allocated");
        }
        if self.measured && self.slots_of(piece).next() == Some(slot) {
            let (own, whole) = (self.own_summary(piece), self.piece_summary(piece));
            assert!(
                own.weight <= whole.weight
                    && own.key >= whole.key
                    && self.part(super::anchor(whole)) == self.part(slot)
            );
        }
    }
}
