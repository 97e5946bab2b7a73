//! Which parts of the graph are held, and so are not the main part of their component. A part is judged in
//! the tile of its representative. The graph must be measured.

use std::ops::ControlFlow::{Break, Continue};

use super::giant::one_of_clique;
use super::{Giant, Giants};
use crate::grid::{Grid, class_of, least_r};
use crate::lanes::lanes_where;
use crate::proxy::edges::{PieceGraph, giant_class, representative};
use crate::proxy::pieces::Piece;

/// Of some pieces of a tile that represent their parts, by number, those whose part a giant holds: it touches
/// the representative, and is of a higher class. If representatives are not chosen by class, it may give more.
pub(crate) fn by<const D: usize>(
    giant: &Giant<D>,
    grid: &Grid<D>,
    graph: &PieceGraph<D>,
    (number, among): (u32, u64),
) -> u64 {
    let (tile, pieces) = (&grid.tiles[number], &graph.pieces);
    if among == 0 || !giant.nears(grid, tile.bounds()) {
        return 0;
    }
    let is_held = |piece: usize| {
        let summary = graph.summary(grid, Piece::new(number, piece));
        giant.class() > giant_class(summary)
            && giant.toucher(grid, &grid.store.shape(representative(summary))).is_some()
    };
    match giant {
        Giant::One(image) if !tile.is_crowd() => {
            // A part with no giant of its own is held if any of its shapes touches one.
            let touched =
                among & pieces.numbers_of(number, tile.touching(&grid.store, &image.probe, tile.used()));
            let with_giants = pieces.numbers_of(number, pieces.giant_lanes(number));
            touched & !with_giants | lanes_where(touched & with_giants, is_held)
        }
        _ => lanes_where(among, is_held),
    }
}

/// Of the same, those whose part no giant holds.
pub(crate) fn by_none<const D: usize>(
    giants: &Giants<D>,
    grid: &Grid<D>,
    graph: &PieceGraph<D>,
    (tile, mut among): (u32, u64),
) -> u64 {
    // A clique that has a giant is held only by one of a higher class.
    let own = if graph.pieces.giant_lanes(tile) == 0 { None } else { one_of_clique(grid, tile) };
    let least = own.map_or(0.0, |own| least_r(class_of(grid.space(), &own) + 1, grid.space()));
    _ = giants.each_near((grid, &graph.pieces), (grid.tiles[tile].bounds(), least), |giant| {
        among &= !by(giant, grid, graph, (tile, among));
        if among == 0 { Break(()) } else { Continue(()) }
    });
    among
}
