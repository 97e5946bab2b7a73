//! The sizes of components, with all that their giants hold. They need [`Extra::Sizes`](crate::proxy::Extra).

use std::cmp::Reverse;
use std::ops::ControlFlow::Continue;

use super::View;
use crate::geometry::Rect;
use crate::grid::Child;
use crate::lanes::lanes_where;
use crate::memory::{Alloc, Buf};
use crate::proxy::edges::{giant_class, representative};
use crate::proxy::giants::{Giant, held};
use crate::proxy::pieces::Piece;
use crate::work;

/// Up to this many giants, a size costs no more than a few of their moves, and tethers would only slow those.
const LONE_GIANTS: usize = 4;

impl<const D: usize> View<'_, D> {
    /// The number of shapes in a shape's component.
    pub fn size(self, slot: u32) -> Alloc<u32> {
        self.size_of_main_part(self.piece(self.main(slot)))
    }

    fn size_of_main_part(self, piece: Piece) -> Alloc<u32> {
        let summary = self.graph.summary(self.grid, piece);
        if !self.has_held_parts || giant_class(summary) == 0 {
            return Ok(summary.weight);
        }
        let is_own = |giant: &Giant<D>| self.graph.are_connected(self.piece(giant.slot(self.grid)), piece);
        let giants = Buf::collect(self.giants.images(self.grid.space()).filter(is_own))?;
        let (held, branches) = self.shapes_held_by(&giants);
        let steps = self.giants.len() + branches * giants.len();
        work::count(steps);
        if self.giants.len() > LONE_GIANTS {
            self.sums.note_steps(steps);
        }
        Ok(summary.weight + held)
    }

    /// The shapes in the parts that some giants hold, and the branches of the trie that it took.
    fn shapes_held_by(self, giants: &[Giant<D>]) -> (u32, usize) {
        let (Self { grid, graph, sums, .. }, mut inside, mut on_rim, mut branches) = (self, 0, 0, 0);
        let enter = |bounds: &Rect<D>, child: Child| {
            let mut near = giants.iter().filter(|giant| giant.nears(grid, bounds)).peekable();
            let (is_near, is_held) =
                (near.peek().is_some(), near.any(|giant| giant.holder(grid, bounds).is_some()));
            inside += if is_held { sums.of(child).shapes } else { 0 };
            branches += 1;
            is_near && !is_held
        };
        _ = grid.trie.walk(enter, |tile| {
            let add = |under: u64, giant| {
                under | held::by(giant, grid, graph, (tile, sums.representing(tile) & !under))
            };
            on_rim += Piece::each(tile, giants.iter().fold(0, add))
                .map(|piece| graph.summary(grid, piece).weight)
                .sum::<u32>();
            Continue::<()>(())
        });
        (inside + on_rim, branches)
    }

    /// The size and the representative of the largest component. It needs `Extra::Largest`.
    pub fn largest(self) -> Alloc<Option<(u32, u32)>> {
        let mut largest = self.sums.of(Child::ROOT).largest;
        let giants = self.has_held_parts.then(|| self.giants.images(self.grid.space()));
        for giant in giants.into_iter().flatten().filter(|giant| giant.shift().is_zero()) {
            let slot = giant.slot(self.grid);
            if self.representative(slot) == slot {
                largest = largest.max((self.size_of_main_part(self.piece(slot))?, Reverse(slot)));
            }
        }
        let (size, Reverse(slot)) = largest;
        Ok((size > 0).then_some((size, slot)))
    }

    /// Visits the size and the representative of every component.
    pub fn each_component(self, mut visit: impl FnMut(u32, u32) -> Alloc) -> Alloc {
        let Self { grid, graph, giants, .. } = self;
        for tile in grid.tiles.live() {
            let mut main = lanes_where(graph.pieces.numbers(tile), |number| {
                graph.represents(grid, Piece::new(tile, number))
            });
            if self.has_held_parts {
                main = held::by_none(giants, grid, graph, (tile, main));
            }
            for piece in Piece::each(tile, main) {
                visit(self.size_of_main_part(piece)?, representative(graph.summary(grid, piece)))?;
            }
        }
        Ok(())
    }
}
