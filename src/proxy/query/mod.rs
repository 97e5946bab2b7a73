//! Questions about components. Nothing here changes anything.

mod sizes;
mod traverse;

pub(crate) use traverse::Offset;

use super::edges::{PieceGraph, representative};
use super::giants::Giants;
use super::numbering::Numbering;
use super::pieces::Piece;
use super::sums::Sums;
use crate::grid::Grid;
use crate::memory::{Alloc, Arena, Buf, NONE};

#[derive(Clone, Copy)]
pub(crate) struct View<'a, const D: usize> {
    grid: &'a Grid<D>,
    graph: &'a PieceGraph<D>,
    /// Present instead of the graph's edges.
    numbering: Option<&'a Numbering>,
    giants: &'a Giants<D>,
    sums: &'a Sums<D>,
    /// Whether a component may lie in several parts of the graph.
    has_held_parts: bool,
}

impl<'a, const D: usize> View<'a, D> {
    #[inline]
    pub(super) fn new(
        (grid, graph, numbering): (&'a Grid<D>, &'a PieceGraph<D>, Option<&'a Numbering>),
        (giants, sums): (&'a Giants<D>, &'a Sums<D>),
        has_held_parts: bool,
    ) -> Self {
        Self { grid, graph, numbering, giants, sums, has_held_parts }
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
        let piece = self.piece(self.main(slot));
        self.numbering.map_or_else(|| self.graph.part(piece), |numbering| numbering.of(piece) as usize)
    }

    #[inline]
    pub fn connected(self, slots: [u32; 2]) -> bool {
        if self.numbering.is_some() {
            return self.root(slots[0]) == self.root(slots[1]);
        }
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
            self.numbering.map_or_else(|| self.graph.part_count(), Numbering::count)
        }
    }

    /// That of a shape's component. It needs [`Extra::Representatives`](super::Extra::Representatives).
    pub fn representative(self, slot: u32) -> u32 {
        representative(self.graph.summary(self.grid, self.piece(self.main(slot))))
    }

    /// The number of each slot's component, or `NONE`; and how many there are.
    pub fn by_slot(self, slot_count: usize, threads: usize) -> Alloc<(Arena<u32>, usize)> {
        let (numbers, mut by_slot) = (self.numbers()?, Arena::default());
        by_slot.recycle(slot_count, slot_count)?;
        by_slot.fill(NONE);
        numbers.write(self, &mut by_slot, threads);
        Ok((by_slot, numbers.count(self)))
    }

    /// All the memory that it takes to number every shape.
    pub fn numbers(self) -> Alloc<Numbers> {
        if self.numbering.is_some() { Ok(Numbers(None)) } else { self.number_parts().map(Some).map(Numbers) }
    }

    /// Makes a numbering from the graph.
    fn number_parts(self) -> Alloc<Numbering> {
        let Self { grid, graph, .. } = self;
        let part = |piece| graph.vertex(piece).map(|vertex| graph.inner().component(vertex) as usize);
        let parts = Numbering::by_names((grid, &graph.pieces), graph.inner().component_bound(), part)?;
        if !self.has_held_parts {
            return Ok(parts);
        }
        let mut mains = Buf::filled(parts.count(), None)?;
        let main = |piece| {
            let find = || Some(parts.of(self.piece(self.main(graph.pieces.slots(grid, piece).next()?))));
            let main = &mut mains[parts.of(piece) as usize];
            *main = main.or_else(find);
            main.map(|main| main as usize)
        };
        Numbering::by_names((grid, &graph.pieces), parts.count(), main)
    }
}

/// A view's numbering of the components. It is its own only if the view has none in place of the graph.
pub(crate) struct Numbers(Option<Numbering>);

impl Numbers {
    fn in_view<'a, const D: usize>(&'a self, view: View<'a, D>) -> &'a Numbering {
        self.0.as_ref().or(view.numbering).expect("one is made if none is kept")
    }

    pub fn count<const D: usize>(&self, view: View<D>) -> usize {
        self.in_view(view).count()
    }

    /// Writes the number of each shape in the grid at its slot.
    pub fn write<const D: usize>(&self, view: View<D>, by_slot: &mut [u32], threads: usize) {
        self.in_view(view).write((view.grid, &view.graph.pieces), by_slot, threads);
    }
}
