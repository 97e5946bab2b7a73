//! Finding the contacts of giants, which lie along their rims.

use std::ops::ControlFlow::{Break, Continue};

use super::contact::{Contact, opposite};
use super::cover::{Cover, Image, rank};
use super::{Piece, Proxy};
use crate::geometry::{Rect, Shift};
use crate::grid::{Seat, lanes};
use crate::memory::{Alloc, Buf};
use crate::store::Store;

impl Proxy {
    /// Whether a cover may need edges to shapes in the rectangle.
    #[inline(always)]
    fn borders(&self, store: &Store, cover: &Cover, rect: &Rect) -> bool {
        self.nears(store, cover, rect) && self.holder(store, cover, rect).is_none()
    }

    /// The contacts of a cover with the shapes of one tile on its rim.
    fn rim_onto(&self, store: &Store, cover: &Cover, tile: u32, found: &mut Buf<Contact>) -> Alloc {
        let onto = self.grid.tile(tile);
        match *cover {
            Cover::One(ref image) => {
                let from = self.grid.seat(image.slot);
                if (from.tile == tile && image.probe.shift == [0, 0]) || self.holds_clique(store, image, tile)
                {
                    return Ok(());
                }
                let core =
                    image.core(onto.greatest_width()).map(|core| onto.aim(&store.space.without_gap(), &core));
                let held = core.map_or(0, |aim| self.grid.filter(onto, &aim, onto.used).0);
                self.onto_peers(store, (from, &image.probe), (tile, onto.used & !held), found)
            }
            // Between two crowds of giants, the search is left to the greater.
            Cover::Crowd { tile: from, rank, .. }
                if self.is_giant_crowd(tile)
                    && (self.giant_rank(Seat { tile, seat: 0 }), tile) >= (rank, from) =>
            {
                Ok(())
            }
            Cover::Crowd { tile: from, shift, .. } => {
                self.between(store, (from, 0), (tile, onto.used), shift, |contact| found.push(contact))
            }
        }
    }

    /// The contacts of a cover. A member of a crowd leaves out what the others hold.
    pub(super) fn rim_contacts(&self, store: &Store, cover: &Cover, found: &mut Buf<Contact>) -> Alloc {
        let own = self.grid.seat(cover.slot(&self.grid)).tile;
        let is_member = matches!(cover, Cover::One(_)) && self.grid.tile(own).is_crowd();
        let enter = |bounds: &Rect, _| {
            self.borders(store, cover, bounds)
                && !(is_member && self.holder_in_crowd(store, own, cover.shift(), bounds).is_some())
        };
        let mut tiles = Buf::new();
        self.grid.try_walk(enter, |tile| tiles.push(tile))?;
        for (index, &tile) in tiles.iter().enumerate() {
            tiles.get(index + 2).inspect(|&&later| self.prefetch_tile(later));
            self.rim_onto(store, cover, tile, found)?;
        }
        Ok(())
    }

    /// The contacts of every giant, for a rebuild.
    pub(super) fn all_rim_contacts(&self, store: &Store, found: &mut Buf<Contact>) -> Alloc {
        self.giants.covers(&store.space).try_for_each(|cover| self.rim_contacts(store, &cover, found))
    }

    /// The contacts of a new tile's giants, and of the giants elsewhere with its shapes.
    pub(super) fn tile_rim_contacts(&self, store: &Store, tile: u32, found: &mut Buf<Contact>) -> Alloc {
        let (own, is_crowd) = (self.grid.tile(tile), self.grid.tile(tile).is_crowd());
        for lane in lanes(self.giant_lanes(tile)) {
            for &shift in store.space.shifts() {
                let cover = if is_crowd {
                    Cover::Crowd { tile, shift, rank: self.giant_rank(Seat { tile, seat: 0 }) }
                } else {
                    Cover::One(Image::new(&store.space, own.slot(lane), store.shape(own.slot(lane)), shift))
                };
                self.rim_contacts(store, &cover, found)?;
            }
        }
        let visit = |cover: &Cover| {
            let outcome = if self.borders(store, cover, &own.bounds) {
                self.rim_onto(store, cover, tile, found)
            } else {
                Ok(())
            };
            outcome.map_or_else(Break, Continue)
        };
        self.each_cover_near(store, (&own.bounds, 0.0), visit).break_value().map_or(Ok(()), Err)
    }

    /// Links each crowd to what its departed giants held, and it now only touches.
    pub(super) fn mend_crowd_rims(&mut self, store: &Store) -> Alloc {
        let (mut tiles, mut found) = (Buf::new(), Buf::new());
        while let Some((from, shape)) = self.giants.departed.pop() {
            for gone in Image::all(&store.space, 0, shape) {
                if !self.is_giant_crowd(from) {
                    break;
                }
                let (shift, rank) = (gone.probe.shift, gone.rank);
                let cover = Cover::Crowd { tile: from, shift, rank };
                tiles.clear();
                self.grid.try_walk(
                    |bounds, _| gone.nears(bounds) && self.borders(store, &cover, bounds),
                    |tile| tiles.push(tile),
                )?;
                for &tile in tiles.iter() {
                    if let Some(among) = self.unlinked(store, (&gone, from), tile) {
                        self.between(store, (from, 0), (tile, among), shift, |contact| found.push(contact))?;
                    }
                }
                self.grid.adapt_crowd(store, from)?;
            }
        }
        self.join_all(store, &found)
    }

    /// The lanes of a tile that a departed giant may have held, and that have no edge to its crowd. `None`
    /// if the tile is a crowd of which that is not so.
    fn unlinked(&self, store: &Store, (gone, from): (&Image, u32), tile: u32) -> Option<u64> {
        let is_linked = |piece| {
            let ends = self.vertex(Piece::new(from, 0)).zip(self.vertex(piece));
            ends.is_some_and(|ends| self.has_edge(ends.into(), gone.probe.shift))
        };
        let Some(crowd) = self.grid.crowd(tile) else {
            let linked = self.pieces_in(tile).filter(|&piece| is_linked(piece));
            let (own, linked) =
                (self.grid.tile(tile), linked.fold(0, |lanes, piece| lanes | self.lanes_of(piece)));
            return Some(self.grid.lanes_touching(store, own, &gone.probe, own.used & !linked));
        };
        let member = crowd.member(crowd.any_touching(&store.space, &gone.probe)?)?;
        (rank(&store.space, &member.shape) < gone.rank && !is_linked(Piece::new(tile, 0))).then_some(0)
    }

    /// Of two pieces, the lanes that may need an edge under a shift. `None` if a crowd holds the other's tile.
    pub(super) fn needy_lanes(&self, store: &Store, pair: [Piece; 2], shift: Shift) -> Option<[u64; 2]> {
        let side = |own: Piece, other: Piece, shift| {
            let (lanes, far) = (self.lanes_of(own), &self.grid.tile(other.tile()).bounds);
            if self.giant_lanes(own.tile()) == 0 {
                Some(lanes)
            } else if self.grid.tile(own.tile()).is_crowd() {
                self.holder_in_crowd(store, own.tile(), shift, far).is_none().then_some(lanes)
            } else {
                Some(lanes & !self.giants_that(store, (own.tile(), lanes), shift, |image| image.holds(far)))
            }
        };
        Some([side(pair[0], pair[1], shift)?, side(pair[1], pair[0], opposite(shift))?])
    }

    /// The lanes of a tile whose contacts are found by comparing it with other tiles: all but its giants.
    #[inline]
    pub(super) fn plain_lanes(&self, tile: u32) -> u64 {
        self.grid.tile(tile).used & !self.giant_lanes(tile)
    }
}
