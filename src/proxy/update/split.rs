//! Splitting a full tile, which gives its shapes new places and pieces.

use super::hooks::{Hooks, Known};
use crate::geometry::Shift;
use crate::grid::{Grid, Place};
use crate::lanes::LANES;
use crate::memory::{Alloc, Buf};
use crate::proxy::contacts::{Finder, TileFinder};
use crate::proxy::edges::PieceGraph;

/// The new pieces take over the old edges before the old vertices go, so that no part falls apart.
#[cold]
pub(super) fn split_tile<const D: usize>(
    grid: &mut Grid<D>,
    graph: &mut PieceGraph<D>,
    hooks: &mut Hooks<D>,
    tile: u32,
) -> Alloc {
    let slots: [u32; LANES] = std::array::from_fn(|lane| grid.tiles[tile].slot(lane));
    let old_vertices =
        Buf::collect(graph.pieces.in_tile(tile).filter_map(|piece| graph.remove_piece(piece)))?;
    let giants = hooks.demote_giants(grid, graph, tile)?;
    graph.unindex_tile(tile);

    let children = grid.split(tile)?;
    let new_tiles = children.into_iter().flatten();
    graph.grow_to(grid)?;
    new_tiles.clone().try_for_each(|child| graph.form_pieces(grid, child))?;
    hooks.restore_giants(grid, graph, &giants)?;

    let (mut contacts, whole) = (Buf::new(), |tile| (tile, grid.tiles[tile].used()));
    for (index, a) in new_tiles.clone().enumerate() {
        for b in new_tiles.clone().take(index) {
            Finder::new(grid, &graph.pieces).between(whole(a), whole(b), Shift::ZERO, &mut contacts)?;
        }
    }
    contacts.iter().try_for_each(|&contact| graph.join(grid, contact).map(drop))?;
    let moved = |old: Place| if old.tile == tile { grid.tiles.place(slots[old.lane as usize]) } else { old };
    for &vertex in old_vertices.iter() {
        for &(edge, _) in Buf::collect(graph.inner().edges_of(vertex))?.iter() {
            graph.copy_edge(grid, (edge, vertex), graph.edge(edge).map(moved))?;
        }
    }
    old_vertices.iter().try_for_each(|&vertex| graph.remove_vertex(grid, vertex))?;

    // One old edge may have stood for the contacts of several new pieces.
    contacts.clear();
    for child in new_tiles {
        let is_wanted = |other| other < child || !children.contains(&Some(other));
        TileFinder::new(Finder::new(grid, &graph.pieces)).of_tile(child, is_wanted, &mut contacts)?;
        hooks.giants_contacts_with(grid, graph, child, &mut contacts)?;
    }
    hooks.link(grid, graph, &contacts, Known::Nothing)
}
