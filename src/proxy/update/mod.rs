//! Following a small batch: all that leaves goes first, which only splits parts, and then all that comes,
//! which only merges them. A shape that moves within its tile keeps its lane: it loses contacts in the first
//! half, and gains them in the second, or sooner where no hook depends on the order. The steps know giants,
//! matchings and tracking only through [`Hooks`].

mod budget;
mod hooks;
mod insert;
mod remove;
mod split;

use budget::Budget;
pub(super) use hooks::Hooks;
use insert::Insertion;
use remove::{Loss, Removal};

use super::contacts::Contact;
use super::edges::PieceGraph;
use super::tracking::Flow;
use crate::grid::{Grid, Place};
use crate::memory::{Alloc, Buf};
use crate::store::Edits;
use crate::tuning::Tuning;

/// Working memory, which is kept so that a single edit allocates nothing.
#[derive(Default)]
pub(super) struct Lists<const D: usize> {
    losses: Buf<Loss>,
    /// The shapes that have moved within their tiles, with their slots.
    moved: Buf<(Place, u32)>,
    near_moved: Buf<u32>,
    tiles: Buf<u32>,
    edges: Buf<u32>,
    contacts: Buf<Contact<D>>,
}

/// It gives up with `None` once the rest looks dearer than a rebuild.
#[inline]
pub(super) fn apply<const D: usize>(
    grid: &mut Grid<D>,
    graph: &mut PieceGraph<D>,
    mut hooks: Hooks<D>,
    (lists, tuning): (&mut Lists<D>, &Tuning),
    edits: &mut Edits,
) -> Alloc<Option<Buf<Flow>>> {
    // All that a lone removal or move reads waits for memory together.
    if let [from] = *edits.leaving
        && let Some(Place { tile, .. }) = grid.tiles.locate(from)
    {
        graph.prefetch_tile(grid, tile);
        grid.trie.prefetch_leaf(tile);
        if let [to] = *edits.coming {
            insert::prefetch::<D, 1>(grid, graph, &[to]);
        }
    }
    if grid.tiles.has_crowds() && edits.leaving.len().max(edits.coming.len()) == 1 {
        grid.prefetch_crowds();
    }
    hooks.begin_batch(grid, graph, edits)?;
    let budget = &mut Budget::new(grid.store.len(), edits.leaving.len() + edits.coming.len(), graph.steps());
    if !(Removal { grid, graph, hooks: &mut hooks, lists, budget, tuning }).remove_all(&edits.leaving)? {
        return Ok(None);
    }
    edits.coming.retain(|&mut slot| grid.tiles.locate(slot).is_none());
    hooks.end_removals(grid, graph, &edits.coming)?;
    if !(Insertion { grid, graph, hooks: &mut hooks, lists, budget, tuning }).insert_all(&edits.coming)? {
        return Ok(None);
    }
    hooks.end_batch(grid, graph).map(Some)
}
