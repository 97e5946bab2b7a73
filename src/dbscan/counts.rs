//! A number for each shape in a grid. They are kept by place, so that those of neighbours share cache lines.

use crate::grid::Grid;
use crate::lanes::{LANES, lanes};
use crate::memory::{Alloc, Arena, Buf, prefetch};

#[derive(Default)]
pub(super) struct Counts {
    by_tile: Arena<[u32; LANES]>,
    /// By slot, for members of crowds. It may end before those that were never set.
    in_crowds: Buf<u32>,
}

impl Counts {
    /// Starts again, for a grid that has just been loaded. The caller must overwrite every tile's numbers.
    pub fn overwrite(&mut self, tiles: usize) -> Alloc<&mut [[u32; LANES]]> {
        self.in_crowds = Buf::new();
        self.by_tile.recycle(tiles, tiles + tiles / 8)?;
        self.by_tile.trim();
        Ok(&mut self.by_tile)
    }

    #[inline]
    pub fn of_tile(&self, tile: u32) -> &[u32; LANES] {
        &self.by_tile[tile as usize]
    }

    #[inline]
    pub fn of_tile_mut(&mut self, tile: u32) -> &mut [u32; LANES] {
        &mut self.by_tile[tile as usize]
    }

    #[inline]
    pub fn prefetch(&self, tile: u32) {
        self.by_tile.get(tile as usize).inspect(|counts| prefetch(*counts));
    }

    #[inline]
    pub fn get<const D: usize>(&self, grid: &Grid<D>, slot: u32) -> u32 {
        let place = grid.tiles.locate(slot).expect("the shape is in the grid");
        if grid.tiles[place.tile].is_crowd() {
            self.in_crowds[slot as usize]
        } else {
            self.of_tile(place.tile)[place.lane as usize]
        }
    }

    #[inline]
    pub fn of_member_mut(&mut self, slot: u32) -> &mut u32 {
        &mut self.in_crowds[slot as usize]
    }

    #[inline]
    pub fn set<const D: usize>(&mut self, grid: &Grid<D>, slot: u32, count: u32) -> Alloc {
        let place = grid.tiles.locate(slot).expect("the shape is in the grid");
        if grid.tiles[place.tile].is_crowd() {
            return self.in_crowds.set_or_grow(slot as usize, count);
        } else if self.by_tile.len() < grid.tiles.bound() {
            self.by_tile.resize(grid.tiles.bound(), [0; LANES])?;
        }
        self.of_tile_mut(place.tile)[place.lane as usize] = count;
        Ok(())
    }

    /// Splits a full tile, and moves the numbers with their shapes.
    pub fn split<const D: usize>(&mut self, grid: &mut Grid<D>, tile: u32) -> Alloc {
        let counts = *self.of_tile(tile);
        let slots: [u32; LANES] = std::array::from_fn(|lane| grid.tiles[tile].slot(lane));
        grid.split(tile)?;
        lanes(u64::MAX).try_for_each(|lane| self.set(grid, slots[lane], counts[lane]))
    }
}
