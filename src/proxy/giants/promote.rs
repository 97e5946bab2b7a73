//! Which shapes become giants. [`Tuning`] has the thresholds.

use std::ops::ControlFlow::{Break, Continue};

use super::{Giant, Giants, is_giant};
use crate::geometry::{Rect, Shape, Shift};
use crate::grid::{Grid, Image, Place};
use crate::lanes::lanes;
use crate::memory::{Alloc, Buf};
use crate::proxy::contacts::Contact;
use crate::proxy::edges::PieceGraph;
use crate::proxy::pieces::Pieces;
use crate::tuning::Tuning;

/// Whether a shape or a crowd, which lies in `own` and has these images, holds enough tiles.
fn holds_enough<const D: usize>(
    grid: &Grid<D>,
    image: impl Fn(Shift<D>) -> Giant<D>,
    own: &Rect<D>,
    tuning: &Tuning,
) -> bool {
    let (mut held, mut over) = (0, 0);
    grid.space().shifts().any(|shift| {
        let (giant, reach) = (image(shift), grid.space().around(own, shift));
        let count = |tile| {
            let bounds = grid.tiles[tile].bounds();
            held += usize::from(giant.holds_clique(grid, tile) || giant.holder(grid, bounds).is_some());
            over += usize::from(bounds.holds(&reach));
            if held > 0 && held + over > tuning.giant_tiles { Break(()) } else { Continue(()) }
        };
        grid.trie.walk(|bounds, _| reach.meets(bounds), count).is_break()
    })
}

/// Promotes a shape, with all its crowd, if it holds enough by itself.
pub(crate) fn if_large<const D: usize>(
    giants: &mut Giants<D>,
    grid: &Grid<D>,
    pieces: &mut Pieces,
    slot: u32,
) -> Alloc<bool> {
    let own = Rect::around(&grid.store.shape(slot));
    let is_large = grid.store.common_shape().is_none()
        && holds_enough(grid, |shift| Giant::one(grid, slot, shift), &own, giants.tuning);
    if is_large {
        giants.insert(grid, pieces, grid.tiles.place(slot))?;
    }
    Ok(is_large)
}

/// Shapes that came before what they hold become giants once they have gathered many edges. These are a
/// newcomer's contacts.
#[inline]
pub(crate) fn holders_of<const D: usize>(
    giants: &mut Giants<D>,
    (grid, graph): (&Grid<D>, &mut PieceGraph<D>),
    newcomer: &Shape<D>,
    contacts: &[Contact<D>],
) -> Alloc {
    if grid.store.common_shape().is_some() {
        return Ok(());
    }
    for &Contact { places: [_, place], shift } in contacts {
        if grid.tiles[place.tile].largest_r() <= 4.0 * newcomer.r {
            continue;
        }
        let (piece, space) = (graph.pieces.at(place), grid.space());
        let holds =
            |slot| Image::new(space, slot, grid.store.shape(slot), -shift).holds_shape(space, newcomer);
        if graph.degree(piece) > giants.tuning.giant_degree
            && !is_giant(grid, &graph.pieces, place)
            && grid.tiles.occupant(place).is_some_and(holds)
        {
            giants.insert(grid, &mut graph.pieces, place)?;
            graph.refresh_summary(grid, piece)?;
        }
    }
    Ok(())
}

/// The giants of a grid that has just been loaded, given the pairs of tiles that meet.
pub(crate) fn after_load<const D: usize>(
    grid: &Grid<D>,
    pieces: &mut Pieces,
    pairs: &[[u32; 2]],
    tuning: &'static Tuning,
) -> Alloc<Giants<D>> {
    let mut giants = Giants::new(tuning);
    if 2 * pairs.len() < tuning.giant_tiles {
        return Ok(giants);
    }
    let mut neighbours = Buf::filled(grid.tiles.bound(), 0u32)?;
    pairs.as_flattened().iter().for_each(|&tile| neighbours[tile as usize] += 1);
    for tile in
        (0..neighbours.len() as u32).filter(|&tile| neighbours[tile as usize] as usize >= tuning.giant_tiles)
    {
        let own = &grid.tiles[tile];
        if let Some(member) = grid.tiles.crowd(tile).and_then(|crowd| crowd.members().next())
            && holds_enough(grid, |shift| Giant::crowd(grid, tile, shift), own.bounds(), tuning)
        {
            giants.insert(grid, pieces, Place { tile, lane: member.lane })?;
        }
        let mut rest = own.used();
        while let Some(lane) = own.largest_lane(rest)
            && if_large(&mut giants, grid, pieces, own.slot(lane))?
        {
            rest &= !(1 << lane);
            if grid.trie.is_clique(tile) {
                // The shapes of a clique are much alike, so one answers for all.
                lanes(rest).try_for_each(|lane| giants.insert(grid, pieces, Place::new(tile, lane)))?;
                break;
            }
        }
    }
    Ok(giants)
}
