//! Finding which components of different ranks touch.
//!
//! Of two shapes that touch across a border, the larger travels, as a ghost. The ghosts that a rank gets go
//! into a second index with its own shapes near them. So the one engine decides what touches, crowds and
//! giants included.

use std::cmp::Ordering;

use super::error::Outcome;
use super::links::{Links, Node};
use super::local::Local;
use super::mail::Mail;
use super::nearby::Selection;
use super::parcel::Parcel;
use super::region::{Patch, Region, outline};
use super::team::Team;
use crate::grid::Grid;
use crate::memory::{Alloc, Buf, NONE};

/// A border is outlined by a patch for so many shapes,
const SHAPES_PER_PATCH: usize = 32;
/// within these bounds. All of a rank's shapes may lie near another's huge one.
const PATCHES: [usize; 2] = [8, 2048];

/// `border` is only room to work in.
pub(super) fn find_links<const D: usize>(
    team: &mut Team,
    regions: &[Region<D>],
    own: &Local<D>,
    border: &mut Local<D>,
    links: &mut Links,
) -> Outcome {
    let (grid, rank) = (own.grid(), team.rank);
    let outlines = team.exchange(&outline_borders(grid, regions, rank)?)?;
    let parcel = |slot| Parcel::new(grid.store.given(slot), own.labels()[slot as usize].into());

    let (mut leaving, mut staying) = (Selection::new(grid)?, Selection::new(grid)?);
    let leaving = Mail::written(team.size, |other, out| {
        if sends(regions, other, rank) {
            staying.add_touching(outlines.list(other))?;
        }
        leaving.clear();
        if sends(regions, rank, other) {
            leaving.add_touching_smaller(outlines.list(other))?;
        }
        out.extend(leaving.slots().map(parcel))
    })?;
    let mut ghosts = team.exchange(&leaving)?;
    drop((leaving, outlines));

    let ghost_count = ghosts.items.len();
    ghosts.items.extend(staying.slots().map(parcel))?;
    border.put(&&*ghosts.items, grid.space())?;
    let (ghost_labels, own_labels) = border.labels().split_at(ghost_count);
    let foreign = ghosts.iter().map(|(other, ghost)| Node::new(other, ghost.tag as u32));
    let local = ghosts.items[ghost_count..].iter().map(|shape| shape.tag as u32);
    Ok(link(border.component_count(), local.zip(own_labels), foreign.zip(ghost_labels), links)?)
}

/// For each other rank, where this one's shapes near its region lie. That is much finer than a region.
fn outline_borders<const D: usize>(
    grid: &Grid<D>,
    regions: &[Region<D>],
    rank: usize,
) -> Alloc<Mail<Patch<D>>> {
    let (mut near, mut parts) = (Selection::new(grid)?, Buf::new());
    Mail::written(regions.len(), |other, out| {
        if other == rank {
            return Ok(());
        }
        near.clear();
        near.add_touching(regions[other].patches())?;
        parts.clear();
        parts.extend(near.slots().map(|slot| Patch::of_shape(grid.store.shape(slot))))?;
        let most = (parts.len() / SHAPES_PER_PATCH).clamp(PATCHES[0], PATCHES[1]);
        outline(&mut parts, most, out)
    })
}

/// Whether one rank has ghosts for another. If all their shapes are equal, one of the two is enough. Each
/// then sends to the half of the ranks that follow it in a ring, which spreads the work.
fn sends<const D: usize>(regions: &[Region<D>], from: usize, to: usize) -> bool {
    let ahead = |from, to| (to + regions.len() - from) % regions.len();
    match regions[from].common_r.partial_cmp(&regions[to].common_r) {
        Some(Ordering::Equal) => (ahead(from, to), from) < (ahead(to, from), to),
        Some(Ordering::Less) => false,
        Some(Ordering::Greater) | None => true,
    }
}

/// Joins all the nodes in each component of the border, if it has any of this rank's. Each shape comes as its
/// node and its label in the border.
fn link<'a>(
    components: usize,
    local: impl Iterator<Item = (u32, &'a u32)>,
    foreign: impl Iterator<Item = (Node, &'a u32)>,
    links: &mut Links,
) -> Alloc {
    let mut some_local = Buf::filled(components, NONE)?;
    for (own, &label) in local {
        let last = std::mem::replace(&mut some_local[label as usize], own);
        if last != NONE && last != own {
            links.merge(own, last)?;
        }
    }
    let foreign = foreign.map(|(other, &label)| (some_local[label as usize], other));
    foreign.filter(|&(own, _)| own != NONE).try_for_each(|(own, other)| links.add(own, other))
}
