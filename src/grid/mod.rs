//! Where shapes are: a compressed binary trie over cells of every size, with tiles as its leaves.
//!
//! This is the grid hierarchy of Baumann, Kaplan, Klost, Knorr, Mulzer, Roditty and Seiferth,
//! "Dynamic Connectivity in Disk Graphs", section 4, with levels made only where shapes need them.
//!
//! Invariants
//! - A node stands for a cell. Its branches 0 and 1 lead to the cell's halves, as a deeper node or a
//!   tile. Its own branch leads to a tile of the shapes whose clique cell it is.
//! - No shape lies below its clique cell, and no tile is empty.
//! - A tile holds at most 64 shapes. An own tile that outgrows this becomes a crowd.
//! - A tile's bounds hold its shapes, and a node has the exact bounds of each branch.
//! - Everything above a stale tile or node is stale.

mod cell;
mod compare;
mod directory;
mod home;
mod kernel;
mod load;
mod nodes;
mod pairs;
mod probe;
mod raster;
mod scale;
mod scatter;
mod sketch;
mod tile;
mod trie;
#[cfg(feature = "__testing")]
mod validate;
mod walk;

pub(crate) use directory::Directory;
use kernel::Kernel;
pub(crate) use kernel::LANES;
pub(crate) use nodes::Link;
use nodes::Nodes;
pub(crate) use sketch::Host;
pub(crate) use tile::{Tile, lanes};

use crate::crowd::Crowd;
use crate::memory::{Alloc, Arena, Buf, NONE, Oom, prefetch};
use crate::store::Store;

/// A shape's tile, and its lane there or its seat in the tile's crowd.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Seat {
    pub tile: u32,
    pub seat: u32,
}

pub(crate) struct Grid {
    kernel: Kernel,
    nodes: Nodes,
    /// Those from `tile_bound` on are spares from before the last load.
    tiles: Arena<Tile>,
    tile_bound: usize,
    crowds: Buf<Crowd>,
    free_tiles: Buf<u32>,
    free_crowds: Buf<u32>,
    /// By slot: the tile, times 64, plus the lane; `NONE` for a shape that is not here.
    places: Arena<u32>,
    /// By slot, for the members of crowds.
    seats: Buf<u32>,
}

impl Grid {
    pub fn new() -> Self {
        Self::with_kernel(Kernel::detect())
    }

    fn with_kernel(kernel: Kernel) -> Self {
        Self {
            kernel,
            nodes: Nodes::default(),
            tiles: Arena::default(),
            tile_bound: 0,
            crowds: Buf::new(),
            free_tiles: Buf::new(),
            free_crowds: Buf::new(),
            places: Arena::default(),
            seats: Buf::new(),
        }
    }

    /// An empty grid that uses the same instructions.
    pub fn emptied(&self) -> Self {
        Self::with_kernel(self.kernel)
    }

    #[inline]
    pub fn tile(&self, tile: u32) -> &Tile {
        &self.tiles[tile as usize]
    }

    /// One more than the highest tile number.
    pub fn tile_bound(&self) -> usize {
        self.tile_bound
    }

    pub fn node_bound(&self) -> usize {
        self.nodes.forks.len()
    }

    pub fn live_tiles(&self) -> impl Iterator<Item = u32> {
        (0..self.tile_bound as u32).filter(|&tile| self.tile(tile).is_live())
    }

    #[inline]
    pub fn crowd(&self, tile: u32) -> Option<&Crowd> {
        self.crowds.get(self.tile(tile).crowd as usize)
    }

    #[inline]
    pub fn crowd_mut(&mut self, tile: u32) -> Option<&mut Crowd> {
        self.crowds.get_mut(self.tiles[tile as usize].crowd as usize)
    }

    /// False only if there is none.
    #[inline]
    pub fn has_crowds(&self) -> bool {
        !self.crowds.is_empty()
    }

    /// Lets a crowd that a batch has just queried change its method.
    pub fn adapt_crowd(&mut self, store: &Store, tile: u32) -> Alloc {
        self.crowd_mut(tile).map_or(Ok(()), |crowd| crowd.adapt(&store.space))
    }

    /// The tile and lane of a shape, without a look at the tile. A crowd's members have lane 0.
    #[inline]
    pub fn place(&self, slot: u32) -> Option<Seat> {
        let place = self.places.get(slot as usize).filter(|&&place| place != NONE)?;
        Some(Seat { tile: place / LANES as u32, seat: place % LANES as u32 })
    }

    /// The seat of a shape that is here.
    #[inline]
    pub fn seat(&self, slot: u32) -> Seat {
        let place = self.places[slot as usize];
        let tile = place / LANES as u32;
        Seat {
            tile,
            seat: if self.tile(tile).is_crowd() { self.seats[slot as usize] } else { place % LANES as u32 },
        }
    }

    /// The slot of the shape in a seat, unless it has left.
    #[inline]
    pub fn occupant(&self, Seat { tile, seat }: Seat) -> Option<u32> {
        match self.crowd(tile) {
            Some(crowd) => crowd.member(seat).map(|member| member.slot),
            None => (self.tile(tile).used >> seat & 1 == 1).then(|| self.tile(tile).slot(seat as usize)),
        }
    }

    /// The lanes whose byte is `value`.
    #[inline]
    pub fn lanes_with(&self, bytes: &[u8; LANES], value: u8) -> u64 {
        self.kernel.equal(bytes, value)
    }

    #[inline]
    pub fn prefetch_place(&self, slot: u32) {
        if let Some(place) = self.places.get(slot as usize) {
            prefetch(place);
        }
    }

    /// A place must fit 32 bits.
    fn check_tile_bound(bound: usize) -> Alloc {
        if bound < NONE as usize / LANES { Ok(()) } else { Err(Oom::System) }
    }

    fn new_tile(&mut self) -> Alloc<u32> {
        let tile = self.free_tiles.pop().unwrap_or(self.tile_bound as u32);
        Self::check_tile_bound(tile as usize + 1)?;
        match self.tiles.get_mut(tile as usize) {
            Some(tile) => {
                (tile.used, tile.crowd, tile.stale, tile.bounds) =
                    (0, NONE, true, crate::geometry::Rect::EMPTY)
            }
            None => self.tiles.push(Tile::EMPTY)?,
        }
        self.tile_bound = self.tile_bound.max(tile as usize + 1);
        Ok(tile)
    }
}
