//! Checks the grid's invariants.

use super::{Grid, Place, trie};
use crate::geometry::{Exact, Rect, Shape};
use crate::memory::Buf;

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
    if grid.has_shortcuts() {
        (0..store.slot_count() as u32).for_each(|slot| validate_shortcuts(grid, slot));
    }
    shapes
}

/// Guesses that pass for right must have every shape that touches this one with no shift.
fn validate_shortcuts<const D: usize>(grid: &Grid<D>, slot: u32) {
    let Some(Place { tile: home, .. }) = grid.tiles.locate(slot) else { return };
    let (shape, space, mut guessed, mut near) =
        (grid.store.shape(slot), grid.space(), Buf::new(), Buf::new());
    if grid.shortcuts.around(space, (home, &shape)).list((&grid.tiles, space), &mut guessed, |_| {})
        != Ok(true)
    {
        return;
    }
    let reach = space.reach(&shape.into());
    assert_eq!(grid.trie.list(|bounds, _| bounds.meets(&reach), usize::MAX, &mut near), Ok(true));
    for &tile in near.iter().filter(|&&tile| tile != home && !guessed.contains(&tile)) {
        let touches = |other| space.touches(&shape.into(), &grid.store.shape(other));
        assert!(
            !grid.tiles.slots(tile, u64::MAX).any(touches),
            "the shortcuts miss a neighbour of {shape:?}"
        );
    }
}

fn holds_exactly<const D: usize>(bounds: &Rect<D>, shape: &Shape<D>) -> bool {
    let clears = |high: f64, low: f64| (<Exact>::from(high) - low.into() - shape.r.into()).sign().is_ge();
    (0..D).all(|axis| {
        clears(shape.centre[axis], bounds.lo[axis]) && clears(bounds.hi[axis], shape.centre[axis])
    })
}
