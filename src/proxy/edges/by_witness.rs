//! The edges of a tile that has many, listed by witness, so that a shape that leaves need not walk them all.
//!
//! Invariant: if a tile is indexed, each edge that a shape of it witnesses is listed under that shape's
//! lane. A list may also have edges that have since been cut, or have taken other witnesses.

use super::edge::Edge;
use crate::grid::Place;
use crate::memory::{Alloc, Buf, Map};
use crate::work;

#[derive(Default)]
pub(super) struct WitnessIndex {
    /// By tile, and then by lane.
    tiles: Map<u32, Map<u32, Buf<u32>>>,
}

impl WitnessIndex {
    #[inline]
    pub fn has(&self, tile: u32) -> bool {
        self.tiles.len() > 0 && self.tiles.get(&tile).is_some()
    }

    /// The caller then inserts the tile's edges.
    pub fn add_tile(&mut self, tile: u32) -> Alloc {
        self.tiles.insert(tile, Map::new()).map(drop)
    }

    #[inline]
    pub fn remove_tile(&mut self, tile: u32) {
        if self.tiles.len() > 0 {
            self.tiles.remove(&tile);
        }
    }

    /// Lists an edge under those of its witnesses whose tiles are indexed.
    #[inline]
    pub fn insert<const D: usize>(&mut self, edge: u32, edges: &[Edge<D>]) -> Alloc {
        if self.tiles.len() == 0 {
            return Ok(());
        }
        for place in edges[edge as usize].witnesses() {
            let Some(lists) = self.tiles.get_mut(&place.tile) else { continue };
            let list = lists.or_insert(place.lane, Buf::new())?;
            if list.len() == list.capacity() {
                work::count(list.len());
                list.retain(|&mut edge| edges[edge as usize].witnesses().contains(place));
                list.sort_unstable();
                list.dedup_by(|a, b| a == b);
                list.reserve(list.len())?;
            }
            list.push(edge)?;
        }
        Ok(())
    }

    /// Takes the list of a shape that is leaving.
    pub fn take(&mut self, place: Place) -> Buf<u32> {
        self.tiles.get_mut(&place.tile).and_then(|lists| lists.remove(&place.lane)).unwrap_or_default()
    }

    #[cfg(feature = "__testing")]
    pub fn lists(&self, place: Place, edge: u32) -> bool {
        let list = self.tiles.get(&place.tile).and_then(|lists| lists.get(&place.lane));
        list.is_some_and(|list| list.contains(&edge))
    }
}
