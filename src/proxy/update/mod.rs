//! Following a small batch: all that leaves goes first, which only splits parts, and then all that comes,
//! which only merges them. The steps know giants, matchings and tracking only through [`Hooks`].

mod hooks;
mod insert;
mod remove;
mod split;

pub(super) use hooks::Hooks;
use insert::Insertion;
use remove::{Loss, Removal};

use super::contacts::Contact;
use super::edges::PieceGraph;
use super::tracking::Flow;
use crate::grid::Grid;
use crate::memory::{Alloc, Buf};
use crate::store::Edits;
use crate::tuning::Tuning;

/// Working memory, which is kept so that a single edit allocates nothing.
#[derive(Default)]
pub(super) struct Lists<const D: usize> {
    losses: Buf<Loss>,
    tiles: Buf<u32>,
    edges: Buf<u32>,
    contacts: Buf<Contact<D>>,
}

#[inline]
pub(super) fn apply<const D: usize>(
    grid: &mut Grid<D>,
    graph: &mut PieceGraph<D>,
    mut hooks: Hooks<D>,
    (lists, tuning): (&mut Lists<D>, &Tuning),
    edits: &mut Edits,
) -> Alloc<Buf<Flow>> {
    if let ([from], [to]) = (&*edits.leaving, &*edits.coming) {
        // The two ends of a lone move wait for memory together.
        graph.prefetch_tile(grid, grid.tiles.place(*from).tile);
        insert::prefetch(grid, graph, *to);
    }
    hooks.begin_batch(grid, graph, edits)?;
    Removal { grid, graph, hooks: &mut hooks, lists, tuning }.remove_all(&edits.leaving)?;
    hooks.end_removals(grid, graph, &edits.coming)?;
    Insertion { grid, graph, hooks: &mut hooks, lists, tuning }.insert_all(&edits.coming)?;
    hooks.end_batch(grid, graph)
}
