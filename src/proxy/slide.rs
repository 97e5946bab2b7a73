//! Moving a large shape that is no giant, because it is in a crowd or components are tracked.
//!
//! Such a shape has an edge to everything under it. If it stays in its clique cell it can keep its
//! seat, and with it the edges to all that it holds both before and after. Only the rest is looked at.

use super::giants::{DEGREE, Giant};
use super::{Proxy, anchor};
use crate::geometry::{Probe, Rect};

use crate::memory::{Alloc, Buf, NONE};
use crate::shape::Shape;
use crate::store::Store;

/// A shape that moves in its seat.
#[derive(Clone, Copy)]
pub(crate) struct Slide {
    slot: u32,
    /// Folded.
    before: Shape,
    /// Its component's anchor before the batch, if there is a journal.
    origin: u32,
}

impl Proxy {
    /// The slide for a shape that the store has replaced, if it is worth one.
    #[inline]
    pub fn slide(&self, store: &Store, slot: u32, before: Shape) -> Option<Slide> {
        let piece = self.has_busy_piece.then(|| self.piece(slot))?;
        let busy = self.vertex(piece).is_some_and(|vertex| self.graph.degree(vertex) > DEGREE);
        (busy && self.giants.images_of(slot).next().is_none() && self.grid.can_keep_tile(store, slot)).then(
            || {
                let origin = if self.journal.is_some() { anchor(self.piece_summary(piece)) } else { NONE };
                Slide { slot, before: store.space.fold(before), origin }
            },
        )
    }

    /// Replaces `tiles` with those that one image of `outer` may touch and that of `inner` does not hold.
    fn band(&self, outer: &Giant, inner: &Giant, tiles: &mut Buf<u32>) -> Alloc {
        let enter = |bounds: &Rect, _| outer.nears(bounds) && !inner.holds(bounds);
        tiles.clear();
        self.grid.try_walk(enter, |tile| tiles.push(tile))
    }

    /// Puts the new shapes in their seats. It comes before [`Self::remove`].
    #[inline]
    pub fn begin_slides(&mut self, store: &Store, slides: &[Slide]) -> Alloc {
        for &Slide { slot, .. } in slides {
            let (old, piece) = (self.grid.seat(slot), self.piece(slot));
            let new = self.grid.rewrite(store, slot)?;
            // A crowd hands out the seat that it has just freed, unless it has rearranged itself.
            for (edge, _) in self
                .vertex(piece)
                .filter(|_| new != old)
                .into_iter()
                .flat_map(|vertex| self.graph.edges_of(vertex))
            {
                self.contacts[edge as usize]
                    .seats
                    .iter_mut()
                    .filter(|seat| **seat == old)
                    .for_each(|seat| *seat = new);
            }
        }
        Ok(())
    }

    /// Cuts the edges that the slides have broken. It comes after [`Self::remove`].
    #[inline]
    pub fn slide_apart(&mut self, store: &Store, slides: &[Slide]) -> Alloc {
        // To the other slides, a tile stands for its shapes both before and after.
        for slide in slides {
            self.grid.extend(self.piece(slide.slot).tile(), &Rect::around(&slide.before));
        }
        slides.iter().try_for_each(|slide| self.slide_from(store, slide))
    }

    /// Adds the edges that the slides have made. It comes next, before any insertion.
    #[inline]
    pub fn slide_together(&mut self, store: &Store, slides: &[Slide]) -> Alloc {
        slides.iter().try_for_each(|slide| self.slide_to(store, slide))?;
        slides.iter().try_for_each(|slide| {
            self.grid.refit(store, self.piece(slide.slot).tile());
            self.doubt(self.piece(slide.slot))
        })
    }

    fn slide_from(&mut self, store: &Store, &Slide { slot, before, origin }: &Slide) -> Alloc {
        let (seat, own, mut tiles, mut edges) =
            (self.grid.seat(slot), self.piece(slot), Buf::new(), Buf::new());
        for &shift in store.space.shifts() {
            let [old, new] =
                [before, store.shape(slot)].map(|shape| Giant::new(&store.space, slot, shape, shift));
            self.band(&old, &new, &mut tiles)?;
            let far = tiles
                .iter()
                .flat_map(|&tile| self.pieces_in(tile))
                .filter(|&piece| piece != own || shift != [0, 0]);
            for vertex in far.filter_map(|piece| self.vertex(piece)) {
                let witnessed = |&edge: &u32| self.contacts[edge as usize].seats.contains(&seat);
                edges.extend(self.graph.edges_of(vertex).map(|(edge, _)| edge).filter(witnessed))?;
            }
        }
        edges.sort_unstable();
        edges.dedup_by(|a, b| a == b);
        for &edge in edges.iter() {
            let contact = self.contacts[edge as usize];
            let [a, b] = contact
                .seats
                .map(|seat| store.shape(self.grid.occupant(seat).expect("the removals are repaired")));
            if store.space.touches(&Probe { shape: a, shift: contact.shift }, &b) {
                continue;
            }
            let pair = contact.seats.map(|seat| self.piece_at(seat));
            match self.search(store, edge, pair)? {
                Some(contact) => self.witness(edge, contact),
                None => {
                    pair.into_iter().try_for_each(|piece| self.note_remains(piece, origin))?;
                    self.cut(edge)?;
                }
            }
        }
        Ok(())
    }

    fn slide_to(&mut self, store: &Store, &Slide { slot, before, .. }: &Slide) -> Alloc {
        let (seat, mut tiles, mut found) = (self.grid.seat(slot), Buf::new(), Buf::new());
        for &shift in store.space.shifts() {
            let [old, new] =
                [before, store.shape(slot)].map(|shape| Giant::new(&store.space, slot, shape, shift));
            self.band(&new, &old, &mut tiles)?;
            for &tile in tiles.iter().filter(|&&tile| tile != seat.tile || shift != [0, 0]) {
                self.onto_group(store, (seat, &new.probe), (tile, self.grid.tile(tile).used), &mut found)?;
            }
        }
        self.meet(self.piece(slot))?;
        for &contact in found.iter() {
            self.meet(self.piece_at(contact.seats[1]))?;
            if let Some(edge) = self.join(contact)? {
                self.open_matching(store, edge, false)?;
            }
        }
        self.tend_matchings(store, seat.tile)
    }
}
