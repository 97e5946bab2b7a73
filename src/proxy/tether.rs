//! Under tracking, tethers join each swallowed part of the graph to a giant over it, so that the parts
//! are the components. A tether is made only where two parts would otherwise stay apart.
//!
//! Tethers reach a giant through its net (see [`super::net`]). Their edges have a [`Contact::tether`].
//!
//! Invariant: between batches, every shape is in one part with each giant that touches it.

use super::contact::Contact;
use super::shade::{Image, Shade};
use super::{Piece, Proxy};
use crate::geometry::Rect;
use crate::grid::{Link, lanes};
use crate::memory::{Alloc, Buf, NONE};
use crate::store::Store;

/// This many tethers in one tile start in a bundle of their own, which spares sorting them out later.
const BUNDLED_FROM: usize = 3;

impl Proxy {
    /// Joins the parts of some shapes of one tile to the surfaces of their components.
    fn tether(&mut self, store: &Store, slots: &[u32]) -> Alloc {
        // The last giant to take one of the shapes, and its bundle for them.
        let mut last = (NONE, NONE);
        for &first in slots {
            let mut slot = first;
            while let Some(giant) = self.above(store, slot) {
                if self.part(slot) != self.part(giant) {
                    self.meet(self.piece(slot))?;
                    self.meet(self.piece(giant))?;
                    let centre = Rect::point(store.shape(slot).x, store.shape(slot).y);
                    let mut bundle = self.net_of(giant, &centre)?;
                    if slot == first && slots.len() >= BUNDLED_FROM {
                        bundle = if last.0 == giant { last.1 } else { self.bundle_under(bundle)? };
                        last = (giant, bundle);
                        self.widen(bundle, &centre);
                    }
                    let (seat, vertex) = (self.grid.seat(slot), self.make_vertex(self.piece(slot))?);
                    self.link([vertex, bundle], Contact::tether(seat))?;
                }
                slot = giant;
            }
        }
        Ok(())
    }

    /// Tethers the parts that are anchored under a shade, at the cost of its rim and of their number.
    fn tether_under(&mut self, store: &Store, shade: &Shade) -> Alloc {
        self.take_census(store, false)?;
        let (mut tiles, mut slots) = (Buf::new(), Buf::new());
        let enter =
            |bounds: &Rect, link: Link| self.nears(store, shade, bounds) && self.census.sums(link).parts > 0;
        self.grid.try_walk(enter, |tile| tiles.push(tile))?;
        for (index, &tile) in tiles.iter().enumerate() {
            tiles.get(index + 1).inspect(|&&later| self.prefetch_tile(later));
            let under = lanes(self.under(store, shade, tile, self.census.anchored(tile)));
            slots.clear();
            slots.extend(under.filter_map(|number| self.slots_of(Piece::new(tile, number)).next()))?;
            for &slot in slots.iter() {
                store.prefetch(slot);
                self.grid.prefetch_place(slot);
            }
            self.tether(store, &slots)?;
        }
        Ok(())
    }

    /// Ends a tracked batch. `changed` has a shape of every part that it has split or made.
    pub fn tether_changes(&mut self, store: &Store, mut changed: impl Iterator<Item = u32>) -> Alloc {
        let giants = self.journal.as_mut().map(|journal| std::mem::take(&mut journal.giants));
        if !self.has_giants() {
            return Ok(());
        }
        changed.try_for_each(|slot| self.tether(store, &[slot]))?;
        for &slot in giants.unwrap_or_default().iter() {
            for image in Image::all(&store.space, slot, store.shape(slot)) {
                self.tether_under(store, &Shade::One(image))?;
            }
        }
        Ok(())
    }

    /// Ends a rebuild: measures the graph if giants or a journal need that, and makes the tethers.
    pub(super) fn settle_giants(&mut self, store: &Store) -> Alloc {
        if self.journal.is_none() {
            return if self.has_giants() { self.measure() } else { Ok(()) };
        }
        self.measure()?;
        for shade in Buf::collect(self.giants.shades(&store.space))?.iter() {
            self.tether_under(store, shade)?;
        }
        self.journal = Some(Default::default());
        Ok(())
    }
}
