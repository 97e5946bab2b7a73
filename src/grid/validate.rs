//! Checks the grid's invariants.

use super::{Grid, trie};
use crate::geometry::{Exact, Rect, Shape};

/// Returns the number of shapes in the grid.
pub(crate) fn validate<const D: usize>(grid: &Grid<D>) -> usize {
    let (Grid { store, tiles, .. }, mut shapes) = (grid, 0);
    let leaves = trie::validate(&grid.trie, |tile| {
        if let Some(crowd) = tiles.crowd(tile) {
            assert!(grid.trie.is_clique(tile));
            assert!(crowd.members().all(|member| store.shape(member.slot)
                == Shape { given: store.given(member.slot).centre, ..member.shape }));
            crowd.validate();
        }
        let (mut paths, mut bounds) = (Vec::new(), *tiles[tile].bounds());
        if store.space.is_tilted() {
            bounds = bounds.grown(store.space.rounding);
        }
        for slot in tiles.slots(tile, u64::MAX) {
            let (shape, place) = (store.shape(slot), tiles.place(slot));
            assert!(store.is_present(slot) && place.tile == tile && tiles.occupant(place) == Some(slot));
            assert!(holds_exactly(&bounds, &shape), "{shape:?} sticks out of its tile");
            paths.push(grid.path(slot));
        }
        assert!(!paths.is_empty(), "an empty tile");
        shapes += paths.len();
        (*tiles[tile].bounds(), paths)
    });
    assert_eq!(leaves, tiles.live().count());
    assert_eq!(shapes, (0..store.slot_count() as u32).filter_map(|slot| tiles.locate(slot)).count());
    shapes
}

fn holds_exactly<const D: usize>(bounds: &Rect<D>, shape: &Shape<D>) -> bool {
    let clears = |high: f64, low: f64| (<Exact>::from(high) - low.into() - shape.r.into()).sign().is_ge();
    (0..D).all(|axis| {
        clears(shape.centre[axis], bounds.lo[axis]) && clears(bounds.hi[axis], shape.centre[axis])
    })
}
