//! The guards or the targets: a store, and a grid over some of its shapes.

use crate::geometry::Space;
use crate::grid::{Grid, Seat};
use crate::memory::{Alloc, Buf};
use crate::shape::Shape;
use crate::store::Store;

pub(super) struct Side {
    pub store: Store,
    pub grid: Grid,
    /// How many shapes have left the grid since it was made.
    wear: usize,
}

impl Side {
    pub fn new(space: Space) -> Self {
        Self { store: Store::new(space), grid: Grid::new(), wear: 0 }
    }

    /// A copy with few empty slots, and an empty grid.
    pub fn compacted(&self) -> Alloc<Self> {
        Ok(Self { store: self.store.compacted()?, grid: self.grid.emptied(), wear: 0 })
    }

    pub fn empty_grid(&mut self) {
        (self.grid, self.wear) = (self.grid.emptied(), 0);
    }

    /// Puts every shape in the grid.
    pub fn load(&mut self) -> Alloc {
        self.wear = 0;
        self.grid.load(&self.store)
    }

    /// Tiles never merge, so a grid is made afresh once enough shapes have left to pay for that.
    pub fn is_worn(&self) -> bool {
        self.wear > self.store.len() + 256
    }

    #[inline]
    pub fn seat(&mut self, slot: u32) -> Alloc {
        let tile = self.grid.make_room(&self.store, slot)?;
        self.grid.seat_in(&self.store, tile, slot).map(drop)
    }

    /// Takes out those of the slots that are in the grid. They must include all that the store has changed.
    pub fn unseat(&mut self, slots: impl Iterator<Item = u32>) -> Alloc {
        let mut vacated = Buf::new();
        for slot in slots {
            if self.grid.place(slot).is_some() {
                vacated.push(self.grid.vacate(slot)?)?;
            }
        }
        self.wear += vacated.len();
        vacated.sort_unstable();
        vacated.chunk_by(|a, b| a.tile == b.tile).try_for_each(|seats| {
            // A crowd's seats are not lanes, and its mask is not read.
            let lanes = seats.iter().fold(0, |lanes, &Seat { seat, .. }| lanes | 1u64.wrapping_shl(seat));
            self.grid.tidy(&self.store, seats[0].tile, lanes)
        })
    }

    /// Takes the shapes that touch a folded probe out of the grid, and appends their slots to `found`.
    pub fn take_touching(&mut self, probe: Shape, found: &mut Buf<u32>) -> Alloc {
        let start = found.len();
        for (image, _) in self.grid.images(&self.store, probe) {
            self.grid.each_touching(&self.store, &image, |slot| found.push(slot))?;
        }
        if found.len() == start {
            self.adapt_near(probe)
        } else {
            self.unseat(found[start..].iter().copied())
        }
    }

    /// Lets the crowds learn from a folded probe that has just missed them.
    #[inline]
    pub fn adapt_near(&mut self, probe: Shape) -> Alloc {
        if self.grid.has_crowds() {
            let mut tiles = Buf::new();
            for (_, reach) in self.grid.images(&self.store, probe) {
                self.grid.tiles_meeting(&reach, &mut tiles)?;
                tiles.iter().try_for_each(|&tile| self.grid.adapt_crowd(&self.store, tile))?;
            }
        }
        Ok(())
    }
}
