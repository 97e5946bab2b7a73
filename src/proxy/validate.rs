//! Checks the invariants at the top of this layer, and has each job check its own.

use super::Proxy;
use super::giants::is_giant;
use super::pieces::{Piece, Pieces};
use crate::geometry::Shift;
use crate::grid::{Grid, class_of, query};
use crate::lanes::{first_lane, lanes_where};
use crate::shape::Kind;

pub(crate) fn validate<const D: usize>(grid: &Grid<D>, proxy: &Proxy<D>) {
    let Proxy { graph, giants, matchings, tracker, .. } = proxy;
    let mut count = 0;
    for tile in grid.tiles.live() {
        let pieces = graph.pieces.in_tile(tile).inspect(|&piece| validate_piece(grid, &graph.pieces, piece));
        let shapes = pieces.inspect(|_| count += 1).flat_map(|piece| graph.pieces.slots(grid, piece));
        assert_eq!(shapes.count(), grid.tiles.slots(tile, u64::MAX).count());
    }
    assert_eq!(count, graph.pieces.count());
    if !proxy.has_graph() {
        let is_joined = |a, b, _| proxy.view(grid).connected([a, b]);
        return grid.store.slots().for_each(|slot| validate_contacts(grid, &graph.pieces, slot, is_joined));
    }
    let linked = super::edges::validate::validate(grid, graph);
    let has_edge =
        |a, b, shift| linked.contains(&(graph.pieces.of(grid, a), graph.pieces.of(grid, b), shift));
    grid.store.slots().for_each(|slot| validate_contacts(grid, &graph.pieces, slot, has_edge));
    giants.validate(grid, &graph.pieces);
    matchings.validate(grid, graph);
    tracker.iter().for_each(|tracker| tracker.validate(grid, graph, giants));
}

fn validate_piece<const D: usize>(grid: &Grid<D>, pieces: &Pieces, piece: Piece) {
    let (tile, own) = (&grid.tiles[piece.tile()], pieces.lanes(grid, piece));
    assert!(tile.is_crowd() || own != 0, "an empty piece");
    let shape = |lane| grid.store.shape(tile.slot(lane));
    let (mut reached, mut expanded) = (own & own.wrapping_neg(), 0);
    while let Some(from) = first_lane(reached & !expanded) {
        expanded |= 1 << from;
        reached |= lanes_where(tile.used() & !reached, |lane| {
            grid.space().touches(&shape(from).into(), &shape(lane))
        });
    }
    assert_eq!(reached, own, "a piece is not a component of its tile");
}

fn validate_contacts<const D: usize>(
    grid: &Grid<D>,
    pieces: &Pieces,
    slot: u32,
    is_joined: impl Fn(u32, u32, Shift<D>) -> bool,
) {
    for (probe, reach) in grid.images(grid.store.shape(slot)) {
        let check = |other: u32| {
            let (a, b, shift) = (pieces.of(grid, slot), pieces.of(grid, other), probe.shift);
            let is_held =
                || holds(grid, pieces, other, (slot, shift)) || holds(grid, pieces, slot, (other, -shift));
            assert!(
                (a == b && shift.is_zero()) || is_joined(slot, other, shift) || is_held(),
                "{slot} and {other} lack an edge"
            );
        };
        let visit = |number| {
            let tile = &grid.tiles[number];
            tile.slots(tile.used())
                .filter(|&other| grid.space().touches(&probe, &grid.store.shape(other)))
                .for_each(check);
            query::any_in_tile(grid, number, &probe).into_iter().for_each(check);
            Ok(())
        };
        _ = grid.trie.try_walk(|bounds, _| bounds.meets(&reach), visit);
    }
}

/// Whether the first is a giant, and the second, shifted, is of a lower class and lies inside it or a member
/// of its crowd.
fn holds<const D: usize>(
    grid: &Grid<D>,
    pieces: &Pieces,
    giant: u32,
    (slot, shift): (u32, Shift<D>),
) -> bool {
    let (space, place, inner) = (grid.space(), grid.tiles.place(giant), grid.store.shape(slot));
    let holds_it = |outer| {
        let (outer, (half, radius)) = (grid.store.shape(outer), inner.half_and_radius());
        let steps = (0..D)
            .map(|axis| (inner.centre[axis] + space.offset(shift)[axis] - outer.centre[axis]).abs() + half);
        let reach = steps.fold(0.0, if outer.kind == Kind::Square { f64::max } else { f64::hypot });
        reach + radius <= outer.r && class_of(space, &inner) < class_of(space, &outer)
    };
    is_giant(grid, pieces, place) && grid.tiles.slots(place.tile, place.bit()).any(holds_it)
}
