//! Moving a giant in its seat, so that it keeps the edges that still hold.
//!
//! One giant of a batch may slide, if it is alone in its tile and stays in its clique cell. Any other
//! leaves and comes again.

use std::ops::ControlFlow::{Break, Continue};

use super::contact::Contact;
use super::shade::Image;
use super::{Proxy, anchor};
use crate::geometry::Rect;
use crate::grid::{Link, Seat, lanes};
use crate::memory::{Alloc, Buf, NONE};
use crate::shape::Shape;
use crate::store::Store;

/// Edges to what a giant has slid over stay, up to this many for each tile that a slide looks at. A
/// giant with more, or one that would look at more tiles than it has edges, cuts them all and starts again.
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
        self.demote(store, seat)?;
        self.release_net(slot, origin)?;
        self.grid.rewrite(store, slot);
        self.promote(store, seat)?;
        self.doubt(self.piece_at(seat))
    }

    /// Cuts the giant's tethers and the edges whose witness it has left, and finds its contacts for the
    /// second half of the batch. It comes after the removals.
    pub(super) fn end_slide(&mut self, store: &Store, &Slide { slot, before, origin }: &Slide) -> Alloc {
        let (piece, mut found) = (self.piece(slot), std::mem::take(&mut self.giants.contacts));
        let degree = self.vertex(piece).map_or(0, |vertex| self.graph.degree(vertex));
        let (mut broken, mut tiles, mut looked_at) = (Buf::new(), Buf::with_capacity(degree)?, 0);
        let mut is_short = true;
        for (old, new) in
            Image::all(&store.space, slot, before).zip(Image::all(&store.space, slot, store.shape(slot)))
        {
            is_short = is_short && self.list_band([&old, &new], degree, &mut tiles);
            if !is_short {
                break;
            }
            looked_at += tiles.len();
            for (index, &tile) in tiles.iter().enumerate() {
                tiles.get(index + 2).inspect(|&&later| self.prefetch_tile(later));
                self.edges_left_behind(store, [&old, &new], tile, &mut broken)?;
                if new.crosses(&self.grid.tile(tile).bounds) {
                    self.image_onto(store, (self.grid.seat(slot), &new), tile, &mut found)?;
                }
            }
        }
        if is_short {
            self.note_giant(slot)?;
        } else {
            found.clear();
            self.recount_rim(store, slot, before);
            self.admit(store, slot, &mut found)?;
        }
        // Most contacts have their edge already, which the far tile knows.
        found.iter_mut().for_each(|contact| *contact = contact.reversed());
        self.giants.contacts = found;

        let all = || {
            self.vertex(piece)
                .into_iter()
                .flat_map(|vertex| self.graph.edges_of(vertex))
                .map(|(edge, _)| edge)
        };
        if !is_short || degree > EDGES_PER_TILE * looked_at {
            broken = Buf::collect(all())?;
        } else if self.journal.is_some() {
            broken.extend(all().filter(|&edge| self.contacts[edge as usize].is_tether()))?;
        }
        broken.iter().try_for_each(|&edge| self.sever(edge, origin))
    }

    /// Replaces `tiles` with those on either rim and those that the giant has uncovered, and forgets the
    /// counts there. Gives up with `false` past `limit` tiles, for which `tiles` must have room.
    fn list_band(&mut self, [old, new]: [&Image; 2], limit: usize, tiles: &mut Buf<u32>) -> bool {
        let enter = |bounds: &Rect, link| {
            let is_in_band =
                if new.holds(bounds) { old.crosses(bounds) } else { old.nears(bounds) | new.nears(bounds) };
            if is_in_band {
                self.census.forget(link);
            }
            is_in_band
        };
        tiles.clear();
        let list =
            |tile| if tiles.len() < limit && tiles.push(tile).is_ok() { Continue(()) } else { Break(()) };
        let is_short = self.grid.walk(enter, list).is_continue();
        self.census.forget(Link::ROOT);
        is_short
    }

    /// Adds to `edges` those of the giant whose witness in a tile it no longer touches.
    #[inline]
    fn edges_left_behind(
        &self,
        store: &Store,
        [old, new]: [&Image; 2],
        number: u32,
        edges: &mut Buf<u32>,
    ) -> Alloc {
        let (tile, own) = (self.grid.tile(number), self.piece(new.slot));
        let touching = |image: &Image, among| {
            if among == 0 { 0 } else { self.grid.lanes_touching(store, tile, &image.probe, among) }
        };
        let touched = touching(old, tile.used & self.pieces[number as usize].witnesses);
        for lane in lanes(touched & !touching(new, touched) | u64::from(tile.is_crowd())) {
            let seat = Seat { tile: number, seat: lane as u32 };
            let is_broken = |&edge: &u32| {
                let Contact { seats: [_, far], shift } = self.contact_from(own, edge);
                let misses = |slot| !store.space.touches(&new.probe, &store.shape(slot));
                shift == new.probe.shift
                    && if tile.is_crowd() { self.grid.occupant(far).is_some_and(misses) } else { far == seat }
            };
            if let Some(ends) = self.vertex(own).zip(self.vertex(self.piece_at(seat))) {
                edges.extend(self.edges_between(ends.into()).filter(is_broken))?;
            }
        }
        Ok(())
    }
}
