//! Finding the contacts of giants, which lie along their rims.

use super::Proxy;
use super::contact::Contact;
use super::giants::Giant;
use crate::memory::{Alloc, Buf};
use crate::store::Store;

impl Proxy {
    /// The contacts of a giant with the shapes of one tile that it does not hold.
    pub(super) fn rim_onto(
        &self,
        store: &Store,
        giant: &Giant,
        tile: u32,
        found: &mut Buf<Contact>,
    ) -> Alloc {
        let (from, onto) = (self.grid.seat(giant.slot), self.grid.tile(tile));
        if from.tile == tile && giant.probe.shift == [0, 0] {
            return Ok(());
        }
        let core = giant.core(onto.greatest_width()).map(|core| onto.aim(&store.space.without_gap(), &core));
        let held = core.map_or(0, |aim| self.grid.filter(onto, &aim, onto.used).0);
        self.onto_group(
            store,
            (from, &giant.probe),
            (tile, onto.used & !held & !self.holders(store, tile, &giant.probe)),
            found,
        )
    }

    /// The contacts of a giant, all along its rim.
    pub(super) fn rim_contacts(&self, store: &Store, slot: u32, found: &mut Buf<Contact>) -> Alloc {
        self.giants.images_of(slot).try_for_each(|giant| {
            self.grid
                .try_walk(|bounds, _| giant.crosses(bounds), |tile| self.rim_onto(store, giant, tile, found))
        })
    }

    /// The lanes of a tile whose contacts are found by comparing it with other tiles: all but its giants.
    #[inline]
    pub(super) fn plain_lanes(&self, tile: u32) -> u64 {
        self.grid.tile(tile).used & !if self.has_giants() { self.pieces[tile as usize].giants } else { 0 }
    }
}
