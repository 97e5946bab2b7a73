//! Finding the contacts that giants need, which lie along their rims.

use std::ops::ControlFlow::{Break, Continue};

use super::contact::{Contact, Group};
use super::shade::{Image, Shade, rank};
use super::{Piece, Proxy};
use crate::geometry::{Probe, Rect, Shift, opposite};
use crate::grid::{Seat, lanes};
use crate::memory::{Alloc, Buf};
use crate::store::Store;

impl Proxy {
    /// Whether a shade may need edges to shapes in the rectangle.
    #[inline(always)]
    fn borders(&self, store: &Store, shade: &Shade, rect: &Rect) -> bool {
        self.nears(store, shade, rect) && self.holder(store, shade, rect).is_none()
    }

    /// The contacts of one image of a giant, seated at `from`, with the shapes of one tile on its rim.
    #[inline]
    pub(super) fn image_onto(
        &self,
        store: &Store,
        (from, image): (Seat, &Image),
        tile: u32,
        found: &mut Buf<Contact>,
    ) -> Alloc {
        if (from.tile == tile && image.probe.shift == [0, 0]) || self.holds_clique(store, image, tile) {
            return Ok(());
        }
        let onto = self.grid.tile(tile);
        let core = image.core(onto.greatest_width()).map(|core| onto.aim(&store.space.without_gap(), &core));
        let held = core.map_or(0, |aim| self.grid.filter(onto, &aim, onto.used).0);
        self.onto_peers(store, (from, &image.probe), (tile, onto.used & !held), found)
    }

    /// [`Self::image_onto`] for any shade.
    fn rim_onto(&self, store: &Store, shade: &Shade, tile: u32, found: &mut Buf<Contact>) -> Alloc {
        match *shade {
            Shade::One(ref image) => self.image_onto(store, (self.grid.seat(image.slot), image), tile, found),
            Shade::Crowd { tile: from, shift, .. } if self.crowd_holds_clique(store, (from, shift), tile) => {
                Ok(())
            }
            // Between two crowds of giants, the search is left to the greater.
            Shade::Crowd { tile: from, rank, .. }
                if self.is_giant_crowd(tile)
                    && (self.giant_rank(Seat { tile, seat: 0 }), tile) >= (rank, from) =>
            {
                Ok(())
            }
            Shade::Crowd { tile: from, shift, .. } => {
                self.between(store, (from, 0), (tile, self.grid.tile(tile).used), shift, |contact| {
                    found.push(contact)
                })
            }
        }
    }

    fn crowd_holds_clique(&self, store: &Store, (from, shift): (u32, Shift), tile: u32) -> bool {
        self.grid.is_clique(tile)
            && self.any_member(store, from, shift).is_some_and(|image| self.holds_clique(store, &image, tile))
    }

    /// The contacts of one image of a giant. A member of a crowd leaves out what the others hold.
    pub(super) fn rim_contacts(&self, store: &Store, image: &Image, found: &mut Buf<Contact>) -> Alloc {
        let (own, mut tiles) = (self.grid.seat(image.slot), Buf::new());
        let is_member = self.grid.tile(own.tile).is_crowd();
        let is_spared =
            |bounds: &Rect| self.holder_in_crowd(store, own.tile, image.probe.shift, bounds).is_some();
        self.grid.try_walk(
            |bounds, _| image.crosses(bounds) && !(is_member && is_spared(bounds)),
            |tile| tiles.push(tile),
        )?;
        for (index, &tile) in tiles.iter().enumerate() {
            tiles.get(index + 2).inspect(|&&later| self.prefetch_tile(later));
            self.image_onto(store, (own, image), tile, found)?;
        }
        Ok(())
    }

    /// The contacts of a tile's giants, in one walk for them all. It leaves out the cliques of greater
    /// giants, on whose rims those contacts lie too.
    fn contacts_of_giants_in(&self, store: &Store, tile: u32, found: &mut Buf<Contact>) -> Alloc {
        for &shift in store.space.shifts() {
            let shades = Buf::collect(self.shades_in(store, tile, shift))?;
            let highest = shades.iter().map(Shade::rank).fold(0, u32::max);
            let is_greater = |other: u32| {
                let lane = lanes(self.giant_lanes(other)).next().filter(|_| self.plain_lanes(other) == 0);
                lane.is_some_and(|lane| {
                    self.grid.is_clique(other)
                        && self.giant_rank(Seat { tile: other, seat: lane as u32 }) > highest
                })
            };
            let bordering =
                |bounds: Rect| shades.iter().filter(move |shade| self.borders(store, shade, &bounds));
            self.grid.try_walk(
                |bounds, _| bordering(*bounds).next().is_some(),
                |other| {
                    if is_greater(other) {
                        return Ok(());
                    }
                    bordering(self.grid.tile(other).bounds)
                        .try_for_each(|shade| self.rim_onto(store, shade, other, found))
                },
            )?;
        }
        Ok(())
    }

    /// The contacts of every giant, for a rebuild.
    pub(super) fn all_rim_contacts(&self, store: &Store, found: &mut Buf<Contact>) -> Alloc {
        let tiles = self.has_giants().then(|| self.grid.live_tiles()).into_iter().flatten();
        tiles
            .filter(|&tile| self.giant_lanes(tile) != 0)
            .try_for_each(|tile| self.contacts_of_giants_in(store, tile, found))
    }

    /// The contacts of a new tile's giants, and of the giants elsewhere with its shapes.
    pub(super) fn tile_rim_contacts(&self, store: &Store, tile: u32, found: &mut Buf<Contact>) -> Alloc {
        if self.giant_lanes(tile) != 0 {
            self.contacts_of_giants_in(store, tile, found)?;
        }
        let own = self.grid.tile(tile);
        let visit = |shade: &Shade| {
            let outcome = if self.borders(store, shade, &own.bounds) {
                self.rim_onto(store, shade, tile, found)
            } else {
                Ok(())
            };
            outcome.map_or_else(Break, Continue)
        };
        self.each_shade_near(store, (&own.bounds, 0.0), visit).break_value().map_or(Ok(()), Err)
    }

    /// Begins the second half of a batch. It links a giant that has slid, and links each crowd to what its
    /// departed giants held and it now only touches.
    pub(super) fn mend_rims(&mut self, store: &Store) -> Alloc {
        let (mut tiles, mut found) = (Buf::new(), std::mem::take(&mut self.giants.contacts));
        while let Some((from, shape)) = self.giants.departed.pop() {
            for gone in Image::all(&store.space, 0, shape) {
                if !self.is_giant_crowd(from) {
                    break;
                }
                let (shift, rank) = (gone.probe.shift, gone.rank);
                let shade = Shade::Crowd { tile: from, shift, rank };
                tiles.clear();
                self.grid.try_walk(
                    |bounds, _| gone.nears(bounds) && self.borders(store, &shade, bounds),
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
        self.join_all(store, &found)?;
        found.clear();
        self.giants.contacts = found;
        Ok(())
    }

    /// The lanes of a tile that a departed giant may have held, and that have no edge to its crowd. `None`
    /// if the tile needs no search.
    fn unlinked(&self, store: &Store, (gone, from): (&Image, u32), tile: u32) -> Option<u64> {
        let is_peer =
            self.one_of_clique(store, tile).is_some_and(|one| rank(&store.space, &one) >= gone.rank);
        if is_peer || self.crowd_holds_clique(store, (from, gone.probe.shift), tile) {
            return None;
        }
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
        (!is_linked(Piece::new(tile, 0)) && crowd.any_touching(&store.space, &gone.probe).is_some())
            .then_some(0)
    }

    /// Of some lanes, the giants whose image under a shift passes a test.
    #[inline]
    fn giants_that(
        &self,
        store: &Store,
        (tile, among): Group,
        shift: Shift,
        test: impl Fn(&Image) -> bool,
    ) -> u64 {
        let own = self.grid.tile(tile);
        let passes = |&lane: &usize| {
            test(&Image::new(&store.space, own.slot(lane), store.shape(own.slot(lane)), shift))
        };
        lanes(self.giant_lanes(tile) & among).filter(passes).fold(0, |mask, lane| mask | 1 << lane)
    }

    /// Adds a contact for each piece among some lanes that the probe touches, apart from giants that hold it.
    #[inline(always)]
    pub(super) fn onto_peers(
        &self,
        store: &Store,
        (from, probe): (Seat, &Probe),
        (tile, among): Group,
        found: &mut Buf<Contact>,
    ) -> Alloc {
        let peers =
            if self.giant_lanes(tile) == 0 { Some(among) } else { self.peers(store, probe, (tile, among)) };
        peers.map_or(Ok(()), |among| self.onto_group(store, (from, probe), (tile, among), found))
    }

    /// A group without the giants that hold the probe; `None` if nothing is left of it.
    fn peers(&self, store: &Store, probe: &Probe, (tile, mut among): Group) -> Option<u64> {
        let (space, own, shift) = (&store.space, self.grid.tile(tile), opposite(probe.shift));
        if own.is_crowd() {
            let is_held = self
                .any_member(store, tile, shift)
                .is_some_and(|image| image.holds_shape(space, &probe.shape))
                || self.holder_in_crowd(store, tile, shift, &Rect::around(&probe.shape)).is_some();
            return (!is_held).then_some(0);
        }
        if let Some(one) = self.one_of_clique(store, tile) {
            if rank(space, &one) <= rank(space, &probe.shape) {
                return Some(among);
            }
            among &= !self.grid.lanes_around(space, own, probe, among & self.giant_lanes(tile));
        }
        among &=
            !self.giants_that(store, (tile, among), shift, |image| image.holds_shape(space, &probe.shape));
        (among != 0).then_some(among)
    }

    /// Of two pieces, the lanes that may need an edge under a shift. `None` if a crowd holds the other's tile.
    #[inline]
    pub(super) fn needy_lanes(&self, store: &Store, pair: [Piece; 2], shift: Shift) -> Option<[u64; 2]> {
        if !self.has_giants() {
            return Some([self.lanes_of(pair[0]), self.lanes_of(pair[1])]);
        }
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
