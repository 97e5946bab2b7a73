//! The edges that a giant loses and gains when it moves a little. They lie in the band between its two rims.

use super::{Giant, Rims};
use crate::geometry::{Rect, Shape};
use crate::grid::{Child, Grid, Image, Place};
use crate::lanes::lanes;
use crate::memory::{Alloc, Buf};
use crate::proxy::contacts::Contact;
use crate::proxy::edges::PieceGraph;

/// Edges to what a giant has come to hold stay, up to this many for each tile of the band.
const EDGES_PER_TILE: usize = 24;

/// For the giant in `slot`, which was `before`: adds its contacts to `found`, and returns the edges to cut.
/// `in_band` hears of each subtree that the band crosses. It gives up with `None` if the band has more tiles
/// than the giant has edges.
pub(crate) fn follow<const D: usize>(
    (grid, graph): (&Grid<D>, &PieceGraph<D>),
    (slot, before): (u32, Shape<D>),
    mut in_band: impl FnMut(Child),
    found: &mut Buf<Contact<D>>,
) -> Alloc<Option<Buf<u32>>> {
    let (piece, rims) = (graph.pieces.of(grid, slot), Rims::new(grid, &graph.pieces));
    let (mut broken, mut tiles, mut band_len) = (Buf::new(), Buf::new(), 0);
    let after = Image::all(grid.space(), slot, grid.store.shape(slot));
    for (old, new) in Image::all(grid.space(), slot, before).zip(after) {
        let enter = |bounds: &Rect<D>, child| {
            let is_in_band =
                if new.holds(bounds) { old.crosses(bounds) } else { old.nears(bounds) | new.nears(bounds) };
            if is_in_band {
                in_band(child);
            }
            is_in_band
        };
        if !grid.trie.list(enter, graph.degree(piece), &mut tiles)? {
            return Ok(None);
        }
        band_len += tiles.len();
        let giant = Giant::One(new);
        for (index, &tile) in tiles.iter().enumerate() {
            tiles.get(index + 2).inspect(|&&later| graph.prefetch_tile(grid, later));
            left_behind((grid, graph), [&old, &new], tile, &mut broken)?;
            if new.crosses(grid.tiles[tile].bounds()) {
                rims.onto_tile(&giant, tile, found)?;
            }
        }
    }
    if graph.degree(piece) > EDGES_PER_TILE * band_len {
        broken = Buf::collect(graph.edges_of(piece).map(|(edge, _)| edge))?;
    }
    Ok(Some(broken))
}

/// Adds to `broken` the giant's edges whose witness in a tile it no longer touches.
#[inline]
fn left_behind<const D: usize>(
    (grid, graph): (&Grid<D>, &PieceGraph<D>),
    [old, new]: [&Image<D>; 2],
    number: u32,
    broken: &mut Buf<u32>,
) -> Alloc {
    let (tile, own) = (&grid.tiles[number], graph.pieces.of(grid, new.slot));
    let touching = |image: &Image<D>, among| {
        if among == 0 { 0 } else { tile.touching(&grid.store, &image.probe, among) }
    };
    let touched = touching(old, tile.used() & graph.witnesses(number));
    let suspects = if tile.is_crowd() { 1 } else { touched & !touching(new, touched) };
    for place in lanes(suspects).map(|lane| Place::new(number, lane)) {
        let is_broken = |Contact { places: [_, far], shift }: Contact<D>| {
            let misses = |slot| !grid.space().touches(&new.probe, &grid.store.shape(slot));
            shift == new.probe.shift
                && if tile.is_crowd() { grid.tiles.occupant(far).is_some_and(misses) } else { far == place }
        };
        if let Some(ends) = graph.vertex(own).zip(graph.vertex(graph.pieces.at(place))) {
            let between = graph.edges_between(ends.into());
            broken.extend(between.filter(|&edge| graph.contact_from(own, edge).is_some_and(is_broken)))?;
        }
    }
    Ok(())
}
