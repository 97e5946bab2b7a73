//! Checks the graph's invariants.

use std::collections::HashSet;

use super::{Edge, PieceGraph, representative, summary};
use crate::geometry::{Probe, Shift};
use crate::grid::Grid;
use crate::proxy::pieces::Piece;

/// The pairs of pieces that have an edge, both ways round, with its shift.
pub(crate) type Linked<const D: usize> = HashSet<(Piece, Piece, Shift<D>)>;

pub(crate) fn validate<const D: usize>(grid: &Grid<D>, graph: &PieceGraph<D>) -> Linked<D> {
    if !graph.graph.is_suspended() {
        graph.graph.validate();
    }
    let (mut vertices, mut linked) = (0, HashSet::new());
    for tile in grid.tiles.live() {
        for piece in graph.pieces.in_tile(tile) {
            vertices +=
                graph.vertex(piece).inspect(|&vertex| assert_eq!(graph.piece(vertex), piece)).iter().count();
            graph
                .edges_of(piece)
                .for_each(|(edge, _)| validate_edge(grid, graph, (piece, edge), &mut linked));
            if graph.is_measured {
                let (own, whole) =
                    (summary::of_piece(grid, &graph.pieces, piece, graph.choice), graph.summary(grid, piece));
                assert!(own.weight <= whole.weight && own.key >= whole.key);
                assert!(graph.are_connected(graph.pieces.of(grid, representative(whole)), piece));
            }
        }
        for (number, far) in graph.vertices.cache(tile).entries() {
            let near = graph.vertex(Piece::new(tile, number)).expect("it has an edge");
            assert!(graph.has_edge([near, far], Shift::ZERO), "a cached edge is gone");
        }
    }
    assert_eq!(vertices, graph.vertices.len());
    linked
}

fn validate_edge<const D: usize>(
    grid: &Grid<D>,
    graph: &PieceGraph<D>,
    (piece, edge): (Piece, u32),
    linked: &mut Linked<D>,
) {
    for &place in graph.edge(edge).witnesses() {
        assert!(grid.tiles[place.tile].is_crowd() || graph.witnesses(place.tile) & place.bit() != 0);
        assert!(
            !graph.by_witness.has(place.tile) || graph.by_witness.lists(place, edge),
            "an edge is not listed"
        );
    }
    match graph.edge(edge) {
        Edge::Contact { places, shift } => {
            let [a, b] =
                places.map(|place| grid.store.shape(grid.tiles.occupant(place).expect("a witness has left")));
            assert!(grid.space().touches(&Probe { shape: a, shift }, &b));
            let [a, b] = places.map(|place| graph.pieces.at(place));
            assert_eq!([a, b], graph.graph.ends(edge).map(|end| graph.piece(end)));
            linked.extend([(a, b, shift), (b, a, -shift)]);
        }
        Edge::Tether(place) => assert_eq!(graph.pieces.at(place), piece),
        Edge::Bare => panic!("a piece has a bare edge"),
    }
}
