//! Checks the invariants at the top of this layer.

use std::collections::HashSet;

use super::shade::{Shade, rank};
use super::{Piece, Proxy};
use crate::geometry::{Probe, Rect, Shift, opposite};
use crate::grid::{Seat, lanes};
use crate::shape::{Kind, Shape};
use crate::store::Store;

/// Whether the second shape, shifted, lies inside the first and has a lower rank.
fn holds(store: &Store, outer: &Shape, inner: &Shape, shift: Shift) -> bool {
    let [dx, dy] = store.space.offset(shift);
    let (x, y) = ((inner.x + dx - outer.x).abs(), (inner.y + dy - outer.y).abs());
    let reach = match (outer.kind, inner.kind) {
        (Kind::Square, _) => x.max(y) + inner.r,
        (Kind::Disk, Kind::Disk) => x.hypot(y) + inner.r,
        (Kind::Disk, Kind::Square) => (x + inner.r).hypot(y + inner.r),
    };
    reach <= outer.r && rank(&store.space, inner) < rank(&store.space, outer)
}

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
            self.validate_known(tile);
        }
        assert_eq!(loose, self.loose);
        self.validate_giants(store);
        self.validate_nets(store);
        for slot in store.slots() {
            self.validate_contacts(store, slot, &edges);
            if self.journal.is_some() {
                assert_eq!(self.part(slot), self.part(self.top(store, slot)), "slot {slot} lacks a tether");
            }
        }
    }

    fn validate_giants(&self, store: &Store) {
        let mut listed = 0;
        for shade in self.giants.shades(&store.space).filter(|shade| shade.shift() == [0, 0]) {
            let slot = shade.slot(&self.grid);
            assert!(self.is_giant(self.grid.seat(slot)));
            assert_eq!(shade.rank(), rank(&store.space, &store.shape(slot)));
            assert!(!matches!(shade, Shade::One(image) if image.probe.shape != store.shape(slot)));
            listed += 1;
        }
        let marked = self.grid.live_tiles().map(|tile| self.pieces[tile as usize].giants.count_ones());
        assert_eq!(marked.sum::<u32>(), listed);
        assert!(self.giants.departed.is_empty() && self.files.suspects.is_empty());
    }

    fn validate_nets(&self, store: &Store) {
        let mut bundles = 0;
        for (&owner, &root) in self.nets.roots.iter() {
            let up: Vec<_> =
                self.graph.edges_of(root).filter(|&(edge, _)| self.graph.ends(edge)[0] == root).collect();
            assert!(
                matches!(*up, [(edge, _)] if self.contacts[edge as usize].tethered() == Some(self.grid.seat(owner)))
            );
            let mut waiting = vec![root];
            while let Some(bundle) = waiting.pop() {
                bundles += 1;
                let rect: &Rect = self.nets.rects.get(&bundle).expect("it is a bundle");
                for child in self.children(store, bundle) {
                    assert!(rect.holds(&child.rect));
                    let Some(seat) = self.contacts[child.edge as usize].tethered() else {
                        waiting.push(child.vertex);
                        continue;
                    };
                    let shape = store.shape(self.grid.occupant(seat).expect("a tethered shape has left"));
                    let touches = |&shift| store.space.touches(&Probe { shape, shift }, &store.shape(owner));
                    assert!(store.space.shifts().iter().any(touches), "a tether does not reach its owner");
                }
            }
        }
        assert_eq!(bundles, self.nets.rects.len());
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
            for seat @ Seat { tile, seat: lane } in contact.seats {
                assert!(
                    self.grid.tile(tile).is_crowd() || self.pieces[tile as usize].witnesses >> lane & 1 == 1
                );
                assert!(!self.files.has(tile) || self.files.lists(seat, edge), "an edge is not on file");
            }
            if let Some(seat) = contact.tethered() {
                assert_eq!(self.piece_at(seat), piece);
                continue;
            }
            let [a, b] =
                contact.seats.map(|seat| store.shape(self.grid.occupant(seat).expect("a witness has left")));
            assert!(store.space.touches(&Probe { shape: a, shift: contact.shift }, &b));
            let [a, b] = contact.seats.map(|seat| self.piece_at(seat));
            assert_eq!([a, b], self.graph.ends(edge).map(|end| self.homes[end as usize]));
            edges.extend([(a, b, contact.shift), (b, a, opposite(contact.shift))]);
        }
    }

    /// Whether the first is a giant, and it or its crowd holds the second, shifted.
    fn stands_over(&self, store: &Store, giant: u32, slot: u32, shift: Shift) -> bool {
        let (seat, holds) = (self.grid.seat(giant), |outer| holds(store, &outer, &store.shape(slot), shift));
        let crowd = self.grid.crowd(seat.tile).into_iter().flat_map(|crowd| crowd.members());
        self.is_giant(seat) && (holds(store.shape(giant)) || crowd.map(|member| member.shape).any(holds))
    }

    fn validate_contacts(&self, store: &Store, slot: u32, edges: &HashSet<(Piece, Piece, [i8; 2])>) {
        let (shape, piece) = (store.shape(slot), self.piece(slot));
        for (probe, reach) in self.grid.images(store, shape) {
            let check = |other: u32| {
                let pair = (piece, self.piece(other), probe.shift);
                assert!(
                    (pair.0 == pair.1 && pair.2 == [0, 0])
                        || edges.contains(&pair)
                        || self.stands_over(store, other, slot, probe.shift)
                        || self.stands_over(store, slot, other, opposite(probe.shift)),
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
