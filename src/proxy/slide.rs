//! Moving a giant in its seat, so that it keeps the edges that still hold.
//!
//! One giant of a batch may slide, if it is alone in its tile and stays in its clique cell. Any other
//! leaves and comes again.

use std::ops::ControlFlow::{Break, Continue};

use super::contact::Contact;
use super::cover::Image;
use super::{Piece, Proxy, anchor};
use crate::grid::{Seat, lanes};
use crate::memory::{Alloc, Buf, NONE};
use crate::shape::Shape;
use crate::store::Store;

/// Edges to what a giant has slid over stay, up to this many for each tile that a slide looks at.
const EDGES_PER_TILE: usize = 24;

/// A giant that moves in its seat.
#[derive(Clone, Copy)]
pub(crate) struct Slide {
    pub slot: u32,
    /// Folded.
    before: Shape,
    /// Its component's anchor before the batch, if there is a journal.
    origin: u32,
}

impl Proxy {
    /// The slide for a shape that the store has replaced, if it can make one.
    #[inline]
    pub fn slide(&self, store: &Store, slot: u32, before: Shape) -> Option<Slide> {
        let seat = self.has_giants().then(|| self.grid.place(slot))??;
        let is_alone = self.is_giant(seat) && self.grid.tile(seat.tile).used.is_power_of_two();
        (is_alone && self.grid.can_keep_tile(store, slot)).then(|| {
            let origin = if self.journal.is_some() { anchor(self.summary(slot)) } else { NONE };
            Slide { slot, before: store.space.fold(before), origin }
        })
    }

    /// Puts the new shape in its seat. It comes before any search of the grid.
    pub(super) fn begin_slide(&mut self, store: &Store, &Slide { slot, origin, .. }: &Slide) -> Alloc {
        let seat = self.grid.seat(slot);
        self.dismiss(store, seat, slot)?;
        self.release_net(slot, origin)?;
        self.grid.rewrite(store, slot)?;
        self.grid.refit(store, seat.tile);
        self.promote(store, seat)?;
        self.doubt(self.piece_at(seat))
    }

    /// Cuts the giant's tethers, and the edges whose witness it has left. It comes after the removals.
    pub(super) fn slide_apart(&mut self, store: &Store, slide: &Slide) -> Alloc {
        let Some(vertex) = self.vertex(self.piece(slide.slot)) else { return Ok(()) };
        let (mut edges, all) = (Buf::new(), || self.graph.edges_of(vertex).map(|(edge, _)| edge));
        if !self.edges_left_behind(store, slide, vertex, &mut edges)? {
            edges = Buf::collect(all())?;
        } else if self.journal.is_some() {
            edges.extend(all().filter(|&edge| self.contacts[edge as usize].is_tether()))?;
        }
        edges.iter().try_for_each(|&edge| self.sever(edge, slide.origin))
    }

    /// Lists the edges whose witness the giant no longer touches. Gives up with `false` if it is better
    /// to cut them all: when it has far more edges than its rim needs, or has uncovered far more tiles.
    fn edges_left_behind(
        &self,
        store: &Store,
        slide: &Slide,
        vertex: u32,
        edges: &mut Buf<u32>,
    ) -> Alloc<bool> {
        let (degree, own, mut looked_at) = (self.graph.degree(vertex), self.piece(slide.slot), 0);
        let (images, mut tiles) =
            (|shape| Image::all(&store.space, slide.slot, shape), Buf::with_capacity(degree)?);
        for (old, new) in images(slide.before).zip(images(store.shape(slide.slot))) {
            tiles.clear();
            let list = |tile| {
                if tiles.len() < degree && tiles.push(tile).is_ok() { Continue(()) } else { Break(()) }
            };
            if self.grid.walk(|bounds, _| old.nears(bounds) && !new.holds(bounds), list).is_break() {
                return Ok(false);
            }
            looked_at += tiles.len();
            for (index, &number) in tiles.iter().enumerate() {
                tiles.get(index + 2).inspect(|&&later| self.prefetch_tile(later));
                let tile = self.grid.tile(number);
                let witnesses = tile.used & self.pieces[number as usize].witnesses;
                let touched = self.grid.lanes_touching(store, tile, &old.probe, witnesses);
                let left = touched & !self.grid.lanes_touching(store, tile, &new.probe, touched);
                for lane in lanes(left | u64::from(tile.is_crowd())) {
                    let seat = Seat { tile: number, seat: lane as u32 };
                    let is_broken = |&edge: &u32| {
                        let Contact { seats: [_, far], shift } = self.contact_from(own, edge);
                        let misses = |slot| !store.space.touches(&new.probe, &store.shape(slot));
                        shift == new.probe.shift
                            && if tile.is_crowd() {
                                self.grid.occupant(far).is_some_and(misses)
                            } else {
                                far == seat
                            }
                    };
                    edges.extend(self.edges_onto(vertex, self.piece_at(seat)).filter(is_broken))?;
                }
            }
        }
        Ok(degree <= EDGES_PER_TILE * looked_at)
    }

    fn edges_onto(&self, vertex: u32, piece: Piece) -> impl Iterator<Item = u32> {
        self.vertex(piece).into_iter().flat_map(move |other| self.edges_between([vertex, other]))
    }

    /// Adds the edges that the giant now needs. It comes after all cuts.
    pub(super) fn slide_together(&mut self, store: &Store, slide: &Slide) -> Alloc {
        let mut found = std::mem::take(&mut self.found);
        found.clear();
        self.admit(store, slide.slot, &mut found)?;
        // Most have their edge already, which the far tile knows.
        found.iter_mut().for_each(|contact| *contact = contact.reversed());
        self.join_all(store, &found)?;
        self.found = found;
        Ok(())
    }
}
