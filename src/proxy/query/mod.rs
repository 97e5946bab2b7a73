//! Questions about components. Nothing here changes anything.

mod sizes;
mod traverse;

pub(crate) use traverse::Offset;

use super::edges::{PieceGraph, representative};
use super::giants::Giants;
use super::pieces::Piece;
use super::sums::Sums;
use crate::grid::{Grid, LANES, Place, lanes};
use crate::memory::{Alloc, Arena, Buf, NONE};

#[derive(Clone, Copy)]
pub(crate) struct View<'a, const D: usize> {
    grid: &'a Grid<D>,
    graph: &'a PieceGraph<D>,
    giants: &'a Giants<D>,
    sums: &'a Sums<D>,
    /// Whether a component may lie in several parts of the graph.
    has_held_parts: bool,
}

impl<'a, const D: usize> View<'a, D> {
    #[inline]
    pub(super) fn new(
        grid: &'a Grid<D>,
        graph: &'a PieceGraph<D>,
        (giants, sums): (&'a Giants<D>, &'a Sums<D>),
        has_held_parts: bool,
    ) -> Self {
        Self { grid, graph, giants, sums, has_held_parts }
    }

    #[inline]
    fn piece(self, slot: u32) -> Piece {
        self.graph.pieces.of(self.grid, slot)
    }

    /// A shape connected to this one, in the main part of their component.
    #[inline]
    fn main(self, slot: u32) -> u32 {
        if self.has_held_parts { self.giants.top(self.grid, &self.graph.pieces, slot) } else { slot }
    }

    /// Equal exactly for connected shapes.
    #[inline]
    pub fn root(self, slot: u32) -> usize {
        self.graph.part(self.piece(self.main(slot)))
    }

    #[inline]
    pub fn connected(self, slots: [u32; 2]) -> bool {
        let [a, b] = slots.map(|slot| {
            let place = self.grid.tiles.locate(self.main(slot)).expect("the shape is in the grid");
            self.graph.prefetch_vertices(place.tile);
            place
        });
        self.graph.are_connected(self.graph.pieces.at(a), self.graph.pieces.at(b))
    }

    /// It needs [`Extra::Count`](super::Extra::Count).
    #[inline]
    pub fn count(self) -> usize {
        if self.has_held_parts {
            self.sums.count(self.giants).expect("it is current") as usize
        } else {
            self.graph.part_count()
        }
    }

    /// That of a shape's component. It needs [`Extra::Representatives`](super::Extra::Representatives).
    pub fn representative(self, slot: u32) -> u32 {
        representative(self.graph.summary(self.grid, self.piece(self.main(slot))))
    }

    /// Under tracking, the representative of each slot's component; `NONE` for an empty slot.
    pub fn representatives(self, slot_count: usize) -> Alloc<Arena<u32>> {
        self.by_slot(slot_count, |piece| representative(self.graph.summary(self.grid, piece)))
    }

    /// By slot, a number for each shape's component; and a bound on those numbers.
    pub fn numbered(self) -> Alloc<(Arena<u32>, usize)> {
        let (store, graph) = (&self.grid.store, self.graph.plain());
        let (mut numbers, mut count) = (Buf::filled(graph.component_bound(), NONE)?, 0);
        let mut parts = self.by_slot(store.slot_count(), |piece| {
            let mut own = NONE;
            let number = self
                .graph
                .vertex(piece)
                .map_or(&mut own, |vertex| &mut numbers[graph.component(vertex) as usize]);
            if *number == NONE {
                (*number, count) = (count, count + 1);
            }
            *number
        })?;
        if self.has_held_parts {
            // A main part keeps its number, so it does not matter whether its shapes have been seen yet.
            let mut mains = Buf::filled(count as usize, NONE)?;
            for slot in store.slots() {
                let main = &mut mains[parts[slot as usize] as usize];
                if *main == NONE {
                    *main = parts[self.main(slot) as usize];
                }
                parts[slot as usize] = *main;
            }
        }
        Ok((parts, count as usize))
    }

    /// Gives each shape its piece's value. Going tile by tile is much quicker than asking shape by shape.
    fn by_slot(self, slot_count: usize, mut value: impl FnMut(Piece) -> u32) -> Alloc<Arena<u32>> {
        let (tiles, pieces, mut values) = (&self.grid.tiles, &self.graph.pieces, Arena::default());
        values.resize(slot_count, NONE)?;
        for tile in tiles.live() {
            tiles[(tile + 4).min(tiles.bound() as u32 - 1)].prefetch_slots();
            let mut by_piece = [NONE; LANES];
            pieces.in_tile(tile).for_each(|piece| by_piece[piece.number()] = value(piece));
            for lane in lanes(tiles[tile].used()) {
                values[tiles[tile].slot(lane) as usize] =
                    by_piece[pieces.at(Place::new(tile, lane)).number()];
            }
            tiles.slots(tile, 0).for_each(|member| values[member as usize] = by_piece[0]);
        }
        Ok(values)
    }
}
