//! What lasting ids need: a [`journal`] of each batch, and parts that are whole components. For that,
//! *tethers* join each held part to a giant over it, through the giant's tree (see [`trees`]). A tether is
//! made only where two parts would otherwise stay apart.
//!
//! Invariant: between batches, every shape is in one part with each giant that touches it.

mod handover;
mod journal;
mod trees;

use handover::Handover;
pub(crate) use journal::Flow;
use journal::Journal;
use trees::{Editor, Trees};

use super::edges::{Edge, PieceGraph, representative};
use super::giants::{Giant, Giants, held};
use super::pieces::Piece;
use super::sums::{Sums, Wanted};
use crate::geometry::Rect;
use crate::grid::{Grid, Image};
use crate::memory::{Alloc, Buf};
use crate::tuning::Tuning;

/// This many tethers in one tile start under a node of their own, which spares sorting them out later.
const GROUPED_FROM: usize = 3;

/// The graph, and the grid that it stands on.
type Scene<'a, const D: usize> = (&'a Grid<D>, &'a mut PieceGraph<D>);

pub(crate) struct Tracker<const D: usize> {
    pub journal: Journal,
    trees: Trees<D>,
    handover: Handover,
    /// The giants that have come or moved in this batch.
    arrived: Buf<u32>,
}

impl<const D: usize> Tracker<D> {
    pub fn new(tuning: &'static Tuning) -> Self {
        let (journal, handover, arrived) = Default::default();
        Self { journal, trees: Trees::new(tuning), handover, arrived }
    }

    /// Makes the tethers of a graph that has just been rebuilt. Edits that gave up may have left trees half handed over.
    pub fn restart(&mut self, (grid, graph): Scene<D>, (giants, sums): (&Giants<D>, &mut Sums<D>)) -> Alloc {
        self.trees.clear();
        (self.journal, self.handover, self.arrived) = Default::default();
        let editor = &mut Editor { grid, graph, trees: &mut self.trees, journal: &mut self.journal };
        for giant in giants.images(grid.space()) {
            tether_under(editor, giants, sums, &giant)?;
        }
        self.journal = Journal::default();
        Ok(())
    }

    /// Sets aside the tree of a shape that is about to move or leave. Returns its component's representative.
    #[inline]
    pub fn release(&mut self, grid: &Grid<D>, graph: &PieceGraph<D>, slot: u32) -> Alloc<u32> {
        let origin = representative(graph.summary(grid, graph.pieces.of(grid, slot)));
        self.handover.release(&mut self.trees, slot, origin).map(|()| origin)
    }

    /// [`Self::release`] for a shape that leaves its place.
    #[inline]
    pub fn leave(&mut self, grid: &Grid<D>, graph: &PieceGraph<D>, slot: u32) -> Alloc<u32> {
        let origin = self.release(grid, graph, slot)?;
        self.journal.leave(slot, origin, grid.store.is_present(slot)).map(|()| origin)
    }

    pub fn giant_arrived(&mut self, slot: u32) -> Alloc {
        self.arrived.push(slot)
    }

    /// Comes after all other cuts, and before any link.
    pub fn end_removals(&mut self, (grid, graph): Scene<D>, giants: &Giants<D>, coming: &[u32]) -> Alloc {
        let editor = &mut Editor { grid, graph, trees: &mut self.trees, journal: &mut self.journal };
        self.handover.divide(editor, giants, coming)?;
        self.journal.end_removals(grid, graph, coming)
    }

    pub fn end_batch(
        &mut self,
        (grid, graph): Scene<D>,
        (giants, sums): (&Giants<D>, &mut Sums<D>),
    ) -> Alloc<Buf<Flow>> {
        let editor = &mut Editor { grid, graph, trees: &mut self.trees, journal: &mut self.journal };
        self.handover.finish(editor)?;
        let arrived = std::mem::take(&mut self.arrived);
        if !giants.is_empty() {
            for &slot in Buf::collect(editor.journal.changed())?.iter().chain(arrived.iter()) {
                tether(editor, giants, &[slot])?;
            }
            for &slot in arrived.iter() {
                for image in Image::all(grid.space(), slot, grid.store.shape(slot)) {
                    tether_under(editor, giants, sums, &Giant::One(image))?;
                }
            }
        }
        std::mem::take(&mut self.journal).into_flows(grid, graph)
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self, grid: &Grid<D>, graph: &PieceGraph<D>, giants: &Giants<D>) {
        self.trees.validate(grid, graph);
        for slot in grid.store.slots() {
            let [own, top] =
                [slot, giants.top(grid, &graph.pieces, slot)].map(|slot| graph.pieces.of(grid, slot));
            assert!(graph.are_connected(own, top), "slot {slot} lacks a tether");
        }
    }
}

/// Joins the parts of some shapes of one tile to the main parts of their components.
fn tether<const D: usize>(editor: &mut Editor<D>, giants: &Giants<D>, slots: &[u32]) -> Alloc {
    let grid = editor.grid;
    // The last giant to take one of the shapes, and its node for them.
    let mut group = None;
    for &first in slots {
        let mut slot = first;
        while let Some(giant) = giants.above(grid, &editor.graph.pieces, slot) {
            let [piece, over] = [slot, giant].map(|slot| editor.graph.pieces.of(grid, slot));
            if !editor.graph.are_connected(piece, over) {
                editor.journal.meet(editor.graph.summary(grid, piece))?;
                editor.journal.meet(editor.graph.summary(grid, over))?;
                let centre = Rect::point(grid.store.shape(slot).centre);
                let mut node = editor.root_for(giant, &centre)?;
                if slot == first && slots.len() >= GROUPED_FROM {
                    node = match group {
                        Some((last, node)) if last == giant => node,
                        _ => editor.add_node_under(node)?,
                    };
                    group = Some((giant, node));
                    editor.trees.widen(node, &centre);
                }
                let vertex = editor.graph.make_vertex(grid, piece)?;
                editor.graph.link(grid, [vertex, node], Edge::Tether(grid.tiles.place(slot)))?;
            }
            slot = giant;
        }
    }
    Ok(())
}

/// Tethers the parts whose representatives are under a giant, at the cost of its rim and of their number.
fn tether_under<const D: usize>(
    editor: &mut Editor<D>,
    giants: &Giants<D>,
    sums: &mut Sums<D>,
    giant: &Giant<D>,
) -> Alloc {
    let (grid, mut tiles, mut slots) = (editor.grid, Buf::new(), Buf::new());
    sums.update(grid, editor.graph, giants, Wanted::Parts)?;
    let has_parts_near = |bounds: &Rect<D>, child| giant.nears(grid, bounds) && sums.of(child).parts > 0;
    grid.trie.list(has_parts_near, usize::MAX, &mut tiles)?;
    for &tile in tiles.iter() {
        let under = Piece::each(tile, held::by(giant, grid, editor.graph, (tile, sums.representing(tile))));
        slots.clear();
        slots.extend(under.filter_map(|piece| editor.graph.pieces.slots(grid, piece).next()))?;
        tether(editor, giants, &slots)?;
    }
    Ok(())
}
