//! What single edits did to the components.
//!
//! Removals only split and insertions only merge. So between the two, each part of the graph lies within
//! one old component and one new one, and the flows can be read off these parts.

use crate::graph::Summary;
use crate::grid::Grid;
use crate::memory::{Alloc, Buf, Map, NONE};
use crate::proxy::edges::{PieceGraph, representative};
use crate::proxy::pieces::Piece;

/// Shapes that went from one component to another, each named by its representative, or by `NONE` for absence.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Flow {
    pub from: u32,
    pub to: u32,
    pub count: u32,
}

#[derive(Default)]
pub(crate) struct Journal {
    /// One for each part between the two halves. Until the end, it leads to the part's representative.
    flows: Buf<Flow>,
    listed: Map<u32, ()>,
    /// A slot in every part that the removals leave, with its old component.
    remains: Buf<(u32, u32)>,
    /// The parts that insertions met, each as it was just then.
    met: Buf<Summary>,
}

impl Journal {
    /// A shape leaves a component, for good or to come again.
    pub(super) fn leave(&mut self, slot: u32, from: u32, returns: bool) -> Alloc {
        if returns {
            self.add(Flow { from, to: slot, count: 1 })
        } else {
            self.flows.push(Flow { from, to: NONE, count: 1 })
        }
    }

    /// A piece is among what is left of a component.
    #[inline]
    pub fn remains<const D: usize>(
        &mut self,
        grid: &Grid<D>,
        graph: &PieceGraph<D>,
        piece: Piece,
        origin: u32,
    ) -> Alloc {
        self.remains.extend(graph.pieces.slots(grid, piece).next().map(|slot| (slot, origin)))
    }

    /// Cuts an edge, and notes both sides if they come apart. A side whose representative has left is noted
    /// when that one's piece is repaired.
    pub fn cut<const D: usize>(
        &mut self,
        grid: &Grid<D>,
        graph: &mut PieceGraph<D>,
        edge: u32,
        origin: u32,
    ) -> Alloc {
        let (ends, old) = (graph.inner().ends(edge), graph.edge(edge));
        if !graph.cut(grid, edge)? {
            return Ok(());
        }
        if old.contact().is_some() {
            return ends.into_iter().try_for_each(|end| self.remains(grid, graph, graph.piece(end), origin));
        }
        let slots = ends.into_iter().map(|end| representative(graph.inner().summary(end)));
        self.remains
            .extend(slots.filter(|&slot| grid.tiles.locate(slot).is_some()).map(|slot| (slot, origin)))
    }

    /// Lists the parts between the two halves, among them each shape that is to come.
    pub(super) fn end_removals<const D: usize>(
        &mut self,
        grid: &Grid<D>,
        graph: &PieceGraph<D>,
        coming: &[u32],
    ) -> Alloc {
        self.listed.reserve(self.remains.len() + coming.len())?;
        for &(slot, from) in std::mem::take(&mut self.remains).iter() {
            let summary = graph.summary(grid, graph.pieces.of(grid, slot));
            self.add(Flow { from, to: representative(summary), count: summary.weight })?;
        }
        coming.iter().try_for_each(|&slot| self.add(Flow { from: NONE, to: slot, count: 1 }))
    }

    /// A part is about to join another. One with no shape is no component.
    #[inline]
    pub fn meet(&mut self, part: Summary) -> Alloc {
        if part.weight > 0 && self.met.last() != Some(&part) { self.met.push(part) } else { Ok(()) }
    }

    /// A shape of every part that the batch has split or made.
    pub(super) fn changed(&self) -> impl Iterator<Item = u32> {
        self.flows.iter().map(|flow| flow.to).filter(|&slot| slot != NONE)
    }

    /// Every flow of each component that changed.
    pub(super) fn into_flows<const D: usize>(
        mut self,
        grid: &Grid<D>,
        graph: &PieceGraph<D>,
    ) -> Alloc<Buf<Flow>> {
        // A merged part's representative is that of one within it, so a new one is a component met untouched.
        for &part in std::mem::take(&mut self.met).iter() {
            self.add(Flow { from: representative(part), to: representative(part), count: part.weight })?;
        }
        for flow in self.flows.iter_mut().filter(|flow| flow.to != NONE) {
            flow.to = representative(graph.summary(grid, graph.pieces.of(grid, flow.to)));
        }
        Ok(self.flows)
    }

    /// The first word on a part stands.
    fn add(&mut self, flow: Flow) -> Alloc {
        if self.listed.insert(flow.to, ())?.is_none() { self.flows.push(flow) } else { Ok(()) }
    }
}
