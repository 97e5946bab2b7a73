//! Which of this rank's shapes lie near another rank's patches. It costs nothing for those that do not.

use std::array::from_fn;

use super::region::Patch;
use crate::geometry::{Rect, Shift};
use crate::grid::Grid;
use crate::memory::{Alloc, Buf};

/// A growing choice of the grid's shapes. A crowd is chosen whole.
pub(super) struct Selection<'a, const D: usize> {
    grid: &'a Grid<D>,
    /// By tile.
    lanes: Buf<u64>,
    /// Those with any lane chosen.
    tiles: Buf<u32>,
}

impl<'a, const D: usize> Selection<'a, D> {
    pub fn new(grid: &'a Grid<D>) -> Alloc<Self> {
        Ok(Self { grid, lanes: Buf::filled(grid.tiles.bound(), 0)?, tiles: Buf::new() })
    }

    /// Adds at least the shapes that touch one in the patches.
    pub fn add_touching(&mut self, patches: &[Patch<D>]) -> Alloc {
        self.add_near(patches, |_, reach, _| *reach)
    }

    /// Adds at least the shapes that touch one in the patches that is no larger than they are. The centre of
    /// such a one lies within their own r of them, so a huge shape draws nothing towards it.
    pub fn add_touching_smaller(&mut self, patches: &[Patch<D>]) -> Alloc {
        let tiles = &self.grid.tiles;
        self.add_near(patches, |tile, reach, centres| {
            let Rect { lo, hi } = centres.grown(tiles[tile].largest_r());
            Rect { lo: from_fn(|k| lo[k].max(reach.lo[k])), hi: from_fn(|k| hi[k].min(reach.hi[k])) }
        })
    }

    /// `target` gives what a tile's shapes must meet, from all within the gap of an image of a patch's
    /// shapes, and of its centres.
    fn add_near(
        &mut self,
        patches: &[Patch<D>],
        target: impl Fn(u32, &Rect<D>, &Rect<D>) -> Rect<D>,
    ) -> Alloc {
        let (grid, space, whole) = (self.grid, self.grid.space(), self.grid.trie.bounds());
        for patch in patches {
            let shapes = patch.shapes();
            for shift in space.shifts_between(&space.around(&shapes, Shift::ZERO), &whole) {
                let reach = space.around(&shapes, shift);
                if !reach.meets(&whole) {
                    continue;
                }
                let centres = space.around(&patch.centres(), shift);
                let visit = |number| {
                    let (tile, target) = (&grid.tiles[number], target(number, &reach, &centres));
                    match tile.is_crowd() {
                        true if tile.bounds().meets(&target) => self.add(number, u64::MAX),
                        true => Ok(()),
                        false => self.add(number, tile.near(&target, tile.used())),
                    }
                };
                grid.trie.try_walk(|bounds, _| bounds.meets(&reach), visit)?;
            }
        }
        Ok(())
    }

    /// Adds the tiles whose middles lie inside the patches: about the shapes that are among theirs, and not
    /// beside.
    pub fn add_inside(&mut self, patches: &[Patch<D>]) -> Alloc {
        let grid = self.grid;
        patches.iter().map(Patch::centres).try_for_each(|centres| {
            let visit = |tile| {
                let is_inside = centres.holds(&Rect::point(grid.tiles[tile].bounds().middle()));
                self.add(tile, if is_inside { u64::MAX } else { 0 })
            };
            grid.trie.try_walk(|bounds, _| bounds.meets(&centres), visit)
        })
    }

    fn add(&mut self, tile: u32, lanes: u64) -> Alloc {
        if lanes != 0 && self.lanes[tile as usize] == 0 {
            self.tiles.push(tile)?;
        }
        self.lanes[tile as usize] |= lanes;
        Ok(())
    }

    pub fn len(&self) -> usize {
        let tiles = &self.grid.tiles;
        let count = |&tile: &u32| match tiles.crowd(tile) {
            Some(crowd) => crowd.len(),
            None => (self.lanes[tile as usize] & tiles[tile].used()).count_ones() as usize,
        };
        self.tiles.iter().map(count).sum()
    }

    pub fn slots(&self) -> impl Iterator<Item = u32> {
        self.tiles.iter().flat_map(|&tile| self.grid.tiles.slots(tile, self.lanes[tile as usize]))
    }

    pub fn clear(&mut self) {
        while let Some(tile) = self.tiles.pop() {
            self.lanes[tile as usize] = 0;
        }
    }
}
