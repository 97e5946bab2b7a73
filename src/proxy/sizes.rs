//! The sizes of components, with all that their giants swallow. If any do, the census must be current.

use std::cmp::Reverse;
use std::ops::ControlFlow::Continue;

use super::giants::rank_of;
use super::shade::Shade;
use super::{Piece, Proxy, anchor};
use crate::geometry::Rect;
use crate::graph::Summary;
use crate::grid::{Link, lanes};
use crate::memory::{Alloc, Buf};
use crate::store::Store;

impl Proxy {
    /// The size and the anchor of a shape's component.
    pub fn true_summary(&self, store: &Store, slot: u32) -> Alloc<Summary> {
        let slot = self.surface(store, slot);
        let mut summary = self.summary(slot);
        if rank_of(summary.key) > 0 {
            let own = |shade: &Shade| self.part(shade.slot(&self.grid)) == self.part(slot);
            summary.weight +=
                self.mass_under(store, &Buf::collect(self.giants.shades(&store.space).filter(own))?);
        }
        Ok(summary)
    }

    /// The shapes in the parts that some shades swallow.
    fn mass_under(&self, store: &Store, shades: &[Shade]) -> u32 {
        let (mut whole, mut rim) = (0, 0);
        let enter = |bounds: &Rect, link: Link| {
            let mut near = shades.iter().filter(|shade| self.nears(store, shade, bounds)).peekable();
            let is_near = near.peek().is_some();
            let is_held = near.any(|shade| self.holder(store, shade, bounds).is_some());
            whole += if is_held { self.census.sums(link).mass } else { 0 };
            is_near && !is_held
        };
        _ = self.grid.walk(enter, |tile| {
            let anchored = self.census.anchored(tile);
            let under = shades
                .iter()
                .fold(0, |under, shade| under | self.under(store, shade, tile, anchored & !under));
            rim +=
                lanes(under).map(|number| self.piece_summary(Piece::new(tile, number)).weight).sum::<u32>();
            Continue::<()>(())
        });
        whole + rim
    }

    /// The size and the anchor of the largest component. The census must be current in any case.
    pub fn largest(&self, store: &Store) -> Alloc<Option<(u32, u32)>> {
        let mut largest = self.census.sums(Link::ROOT).largest;
        for shade in
            self.giants.shades(&store.space).filter(|shade| self.swallows() && shade.shift() == [0, 0])
        {
            let slot = shade.slot(&self.grid);
            if anchor(self.summary(slot)) == slot && self.above(store, slot).is_none() {
                largest = largest.max((self.true_summary(store, slot)?.weight, Reverse(slot)));
            }
        }
        Ok((largest.0 > 0).then_some((largest.0, largest.1.0)))
    }

    /// The size and the anchor of every component.
    pub fn each_component(&self, store: &Store, mut visit: impl FnMut(Summary) -> Alloc) -> Alloc {
        for tile in self.grid.live_tiles() {
            let anchored = self.pieces_in(tile).filter(|&piece| self.is_anchored(piece));
            let anchored = anchored.fold(0, |mask, piece| mask | 1 << piece.number());
            for number in
                lanes(if self.swallows() { self.unswallowed(store, tile, anchored) } else { anchored })
            {
                let summary = self.piece_summary(Piece::new(tile, number));
                visit(if rank_of(summary.key) > 0 {
                    self.true_summary(store, anchor(summary))?
                } else {
                    summary
                })?;
            }
        }
        Ok(())
    }
}
