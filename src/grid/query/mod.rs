//! Which shapes touch a folded probe: all of them, any one, or one at random.

mod count;
mod crowd;
mod neighbours;
mod sample;

use std::ops::ControlFlow::{Break, Continue};

pub(crate) use count::count_in_crowd;
pub(crate) use crowd::CrowdQuery;
pub(crate) use neighbours::Neighbours;
pub(crate) use sample::Sampler;

use super::{Child, Grid, Image};
use crate::geometry::{Probe, Rect, Shape};
use crate::memory::{Alloc, NONE};

/// For a walk: whether a shape within some bounds could touch a probe. It spares the corners around a large disk.
#[inline]
pub(crate) fn near<const D: usize>(
    grid: &Grid<D>,
    probe: &Probe<D>,
) -> impl Fn(&Rect<D>, Child) -> bool + use<D> {
    let (reach, image) =
        (grid.space().reach(probe), Image::new(grid.space(), NONE, probe.shape, probe.shift));
    move |bounds, _| bounds.meets(&reach) && image.nears(bounds)
}

/// Visits the slot of each shape that touches one image of a probe.
pub(crate) fn each_touching<const D: usize>(
    grid: &Grid<D>,
    probe: &Probe<D>,
    mut visit: impl FnMut(u32) -> Alloc,
) -> Alloc {
    grid.trie.try_walk(near(grid, probe), |tile| each_in_tile(grid, tile, probe, &mut visit))
}

/// The same within one tile.
#[inline]
pub(crate) fn each_in_tile<const D: usize>(
    grid: &Grid<D>,
    number: u32,
    probe: &Probe<D>,
    mut visit: impl FnMut(u32) -> Alloc,
) -> Alloc {
    let tile = &grid.tiles[number];
    match grid.ask_crowd(number) {
        Some(crowd) => crowd.each_touching(probe, |member| visit(member.slot)),
        None => tile.slots(tile.touching(&grid.store, probe, tile.used())).try_for_each(visit),
    }
}

/// The slot of some shape of one tile that touches one image of a probe.
#[inline]
pub(crate) fn any_in_tile<const D: usize>(grid: &Grid<D>, number: u32, probe: &Probe<D>) -> Option<u32> {
    let tile = &grid.tiles[number];
    match grid.ask_crowd(number) {
        Some(crowd) => crowd.any_touching(probe).map(|member| member.slot),
        None => tile.slots(tile.touching(&grid.store, probe, tile.used())).next(),
    }
}

/// The slot of some shape that touches a probe.
pub(crate) fn any_touching<const D: usize>(grid: &Grid<D>, shape: Shape<D>) -> Option<u32> {
    grid.images(shape).find_map(|(probe, _)| {
        let search = |tile| any_in_tile(grid, tile, &probe).map_or(Continue(()), Break);
        grid.trie.walk(near(grid, &probe), search).break_value()
    })
}
