//! The guards or the targets: a store, and a grid that has some of its shapes.

use crate::geometry::{Shape, Space};
use crate::grid::{Grid, query};
use crate::memory::{Alloc, Buf};
use crate::store::Store;

pub(super) struct Side<const D: usize> {
    pub grid: Grid<D>,
    /// How many shapes have left the grid since it was made.
    wear: usize,
}

impl<const D: usize> Side<D> {
    pub fn new(space: Space<D>) -> Self {
        Self { grid: Grid::new(Store::new(space)), wear: 0 }
    }

    #[inline]
    pub fn store(&self) -> &Store<D> {
        &self.grid.store
    }

    /// A copy with few empty slots, and an empty grid.
    pub fn compacted(&self) -> Alloc<Self> {
        Ok(Self { grid: self.grid.over(self.store().compacted()?), wear: 0 })
    }

    pub fn empty_grid(&mut self) {
        self.grid.clear();
        self.wear = 0;
    }

    /// Puts every shape in the grid.
    pub fn load(&mut self) -> Alloc {
        self.wear = 0;
        self.grid.load(1)
    }

    /// Tiles never merge, so a grid is made afresh once enough shapes have left to pay for that.
    pub fn is_worn(&self) -> bool {
        self.wear > self.store().len() + 256
    }

    #[inline]
    pub fn insert(&mut self, slot: u32) -> Alloc {
        let tile = self.grid.make_room(slot, |_| Ok(()))?;
        self.grid.insert(tile, slot).map(drop)
    }

    /// Takes out those of the slots that are in the grid. They must include all that the store has changed.
    pub fn remove(&mut self, slots: impl Iterator<Item = u32>) -> Alloc {
        let mut places = Buf::new();
        for slot in slots {
            if self.grid.tiles.locate(slot).is_some() {
                places.push(self.grid.remove(slot)?)?;
            }
        }
        self.wear += places.len();
        places.sort_unstable();
        places.chunk_by(|a, b| a.tile == b.tile).try_for_each(|places| {
            let lanes = places.iter().fold(0, |lanes, place| lanes | place.bit());
            self.grid.shrink(places[0].tile, lanes).map(drop)
        })
    }

    /// Takes the shapes that touch a folded probe out of the grid, and appends their slots to `found`.
    pub fn take_touching(&mut self, probe: Shape<D>, found: &mut Buf<u32>) -> Alloc {
        let start = found.len();
        for (image, _) in self.grid.images(probe) {
            query::each_touching(&self.grid, &image, |slot| found.push(slot))?;
        }
        self.grid.adapt()?;
        self.remove(found[start..].iter().copied())
    }
}
