//! Which shapes become giants, and what follows when one comes or goes. Only speed depends on the choice.

use std::ops::ControlFlow::{Break, Continue};

use super::Proxy;
use super::contact::Contact;
use super::giants::SCALE;
use super::shade::{Image, Shade, rank};
use crate::geometry::{Rect, Shift, opposite};
use crate::grid::{Seat, lanes};
use crate::memory::{Alloc, Buf};
use crate::shape::Shape;
use crate::store::Store;

/// A shape is a giant if it holds this many tiles. If it holds any, those that lie over it count too.
pub(crate) const TILES_HELD: usize = 8 * SCALE;
/// So is one that holds a newcomer when its piece has this many edges,
pub(super) const DEGREE: usize = 64 * SCALE;
/// or when the newcomer touches this many pieces.
const DEPTH: usize = 16 + 2 * SCALE;

impl Proxy {
    /// Whether a shape that is no giant, or else its crowd, holds enough to be one.
    fn deserves_promotion(&self, store: &Store, shade: impl Fn(Shift) -> Shade, own: &Rect) -> bool {
        let (mut held, mut over) = (0, 0);
        store.space.shifts().iter().any(|&shift| {
            let (shade, reach) = (shade(shift), store.space.around(own, shift));
            let image = match shade {
                Shade::One(image) => Some(image),
                Shade::Crowd { tile, .. } => self.any_member(store, tile, shift),
            };
            let count = |tile| {
                let bounds = &self.grid.tile(tile).bounds;
                let holds_some = image.is_some_and(|image| self.holds_clique(store, &image, tile));
                held += usize::from(holds_some || self.holder(store, &shade, bounds).is_some());
                over += usize::from(bounds.holds(&reach));
                if held > 0 && held + over > TILES_HELD { Break(()) } else { Continue(()) }
            };
            self.grid.walk(|bounds, _| reach.meets(bounds), count).is_break()
        })
    }

    /// Promotes a shape, with all its crowd, if it holds enough by itself.
    pub(super) fn try_promote(&mut self, store: &Store, seat: Seat, slot: u32) -> Alloc<bool> {
        let shape = store.shape(slot);
        let shade = |shift| Shade::One(Image::new(&store.space, slot, shape, shift));
        let deserves = self.deserves_promotion(store, shade, &Rect::around(&shape));
        if deserves { self.promote(store, seat).map(|()| true) } else { Ok(false) }
    }

    /// Shapes that came before what they hold become giants once they have gathered many edges, or
    /// once many of them lie over one newcomer.
    #[inline]
    pub(super) fn promote_holders(&mut self, store: &Store, contacts: &[Contact], newcomer: &Shape) -> Alloc {
        for &Contact { seats: [_, seat], shift } in contacts {
            let piece = self.piece_at(seat);
            let busy = || self.vertex(piece).is_some_and(|vertex| self.graph.degree(vertex) > DEGREE);
            let holds = |slot| {
                Image::new(&store.space, slot, store.shape(slot), opposite(shift))
                    .holds_shape(&store.space, newcomer)
            };
            if self.grid.tile(seat.tile).largest_r() > 4.0 * newcomer.r
                && (contacts.len() > DEPTH || busy())
                && !self.is_giant(seat)
                && self.grid.occupant(seat).is_some_and(holds)
            {
                self.promote(store, seat)?;
                self.reweigh(piece)?;
            }
        }
        Ok(())
    }

    /// Promotes the giants of a grid that has just been loaded, given the pairs of tiles that meet.
    pub(super) fn find_giants(&mut self, store: &Store, pairs: &[[u32; 2]]) -> Alloc {
        (self.nets, self.files) = Default::default();
        let mut neighbours = Buf::filled(self.grid.tile_bound(), 0u32)?;
        pairs.as_flattened().iter().for_each(|&tile| neighbours[tile as usize] += 1);
        for (_, tile) in neighbours.iter().zip(0..).filter(|&(&count, _)| count as usize >= TILES_HELD) {
            if let Some(member) = self.grid.crowd(tile).and_then(|crowd| crowd.members().next()) {
                let shade = |shift| Shade::Crowd { tile, shift, rank: rank(&store.space, &member.shape) };
                if self.deserves_promotion(store, shade, &self.grid.tile(tile).bounds) {
                    self.promote(store, Seat { tile, seat: member.seat })?;
                }
            }
            let mut rest = self.grid.tile(tile).used;
            while let Some(lane) = self.grid.tile(tile).largest_lane(rest)
                && self.try_promote(
                    store,
                    Seat { tile, seat: lane as u32 },
                    self.grid.tile(tile).slot(lane),
                )?
            {
                rest &= !(1 << lane);
                // The shapes of a clique are much alike, so one answers for all.
                for lane in lanes(if self.grid.is_clique(tile) { std::mem::take(&mut rest) } else { 0 }) {
                    self.promote(store, Seat { tile, seat: lane as u32 })?;
                }
            }
        }
        Ok(())
    }

    /// Sees to a giant that is about to leave its seat.
    #[cold]
    pub(super) fn dismiss(&mut self, store: &Store, seat: Seat, slot: u32) -> Alloc {
        let shape = match self.grid.crowd(seat.tile) {
            Some(crowd) => {
                let shape = crowd.member(seat.seat).expect("the seat is held").shape;
                if crowd.len() == 1 {
                    self.demote(store, seat)?;
                }
                self.giants.departed.push((seat.tile, shape))?;
                shape
            }
            None => self.demote(store, seat)?,
        };
        self.recount_rim(store, slot, shape);
        Ok(())
    }

    /// Sees to a giant that has come or moved, and adds its contacts to `found`.
    pub(super) fn admit(&mut self, store: &Store, slot: u32, found: &mut Buf<Contact>) -> Alloc {
        self.recount_rim(store, slot, store.shape(slot));
        self.note_giant(slot)?;
        Image::all(&store.space, slot, store.shape(slot))
            .try_for_each(|image| self.rim_contacts(store, &image, found))
    }
}
