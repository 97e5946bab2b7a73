//! Following a short batch one shape at a time: each changes the counts of the shapes that it touches.

use super::density::Density;
use crate::geometry::{Probe, Shape};
use crate::lanes::lanes_where;
use crate::memory::{Alloc, Buf};
use crate::store::Change;
use crate::work;

/// Whether a shape has left the ones that it touches, or come to them.
#[derive(Clone, Copy)]
enum Step {
    Leaves = -1,
    Comes = 1,
}

pub(super) struct Edit<'a, const D: usize> {
    density: &'a mut Density<D>,
    /// The slots whose counts have risen to `min_samples`.
    risen: Buf<u32>,
    /// Those whose counts may be below it and yet not exact.
    doubtful: Buf<u32>,
    nearby: Buf<u32>,
    tiles_visited: usize,
}

impl<'a, const D: usize> Edit<'a, D> {
    pub fn new(density: &'a mut Density<D>) -> Self {
        Self { density, risen: Buf::new(), doubtful: Buf::new(), nearby: Buf::new(), tiles_visited: 0 }
    }

    /// Follows the changes of the staged batch, and returns the other slots that may have become or ceased to be
    /// cores. It gives up with `None` if a load would be cheaper, and then that must follow.
    pub fn follow(mut self, changes: &[Change<D>]) -> Alloc<Option<Buf<u32>>> {
        if let [change] = changes {
            self.prefetch(change);
        }
        self.take_out(changes)?;
        let leaving = changes.iter().filter_map(|change| Some((Step::Leaves, change.slot, change.before?)));
        let coming = changes.iter().filter_map(|change| Some((Step::Comes, change.slot, change.after?)));
        for (step, slot, shape) in leaving.chain(coming) {
            // A visit to a tile costs about as much as loading a shape.
            if self.tiles_visited > self.density.store().len() + 256 {
                return Ok(None);
            }
            let (others, is_all) = self.step_around(self.density.grid.space().fold(shape), step)?;
            if let Step::Comes = step {
                self.put_in(slot, others + 1, is_all)?;
            }
        }
        self.doubtful.sort_unstable();
        self.doubtful.dedup_by(|a, b| a == b);
        self.density.settle(&self.doubtful)?;
        self.risen.extend_from_slice(&self.doubtful)?;
        Ok(Some(self.risen))
    }

    /// The two ends of a lone move wait for memory together.
    fn prefetch(&self, change: &Change<D>) {
        let Density { grid, counts, .. } = &*self.density;
        let prefetch = |tile| {
            grid.prefetch_lanes(tile);
            grid.tiles[tile].prefetch_slots();
            counts.prefetch(tile);
        };
        if let Some(place) = grid.tiles.locate(change.slot) {
            prefetch(place.tile);
            grid.trie.prefetch_leaf(place.tile);
        }
        grid.prefetch_homes::<1>(change.after.map(|_| change.slot).as_slice()).for_each(prefetch);
    }

    /// Takes all that has left or moved out of the grid, which then agrees with the store.
    fn take_out(&mut self, changes: &[Change<D>]) -> Alloc {
        let (density, mut places) = (&mut *self.density, Buf::new());
        for change in changes.iter().filter(|change| change.before.is_some()) {
            places.push(density.grid.remove(change.slot)?)?;
        }
        density.wear += places.len();
        places.sort_unstable();
        for places in places.chunk_by(|a, b| a.tile == b.tile) {
            let (tile, crowd) = (places[0].tile, density.grid.tiles.crowd(places[0].tile));
            let was_dense = crowd.is_some_and(|crowd| crowd.len() + places.len() > density.enough() as usize);
            if was_dense && !density.is_dense(tile) {
                density.count_by_crowd(tile, &mut self.doubtful)?;
            }
            density.grid.shrink(tile, places.iter().fold(0, |lanes, place| lanes | place.bit()))?;
        }
        Ok(())
    }

    fn put_in(&mut self, slot: u32, count: u32, is_exact: bool) -> Alloc {
        let Density { grid, counts, .. } = self.density;
        let mut tile = grid.home(slot)?;
        while grid.tiles[tile].is_full() {
            counts.split(grid, tile)?;
            tile = grid.home(slot)?;
        }
        grid.insert(tile, slot)?;
        if self.density.is_dense(tile) {
            return Ok(());
        } else if !is_exact && count < self.density.min_samples {
            self.doubtful.push(slot)?;
        }
        self.density.counts.set(&self.density.grid, slot, count)
    }

    /// Changes the count of each shape that touches a folded one. Returns how many those are, and whether that is
    /// all: it is unless a dense crowd comes near.
    #[inline]
    fn step_around(&mut self, shape: Shape<D>, step: Step) -> Alloc<(u32, bool)> {
        let (mut touching, mut is_all) = (0, true);
        for (probe, reach) in self.density.grid.images(shape) {
            self.density.grid.trie.list_meeting(&reach, &mut self.nearby)?;
            self.tiles_visited += self.nearby.len();
            for &tile in self.nearby.iter() {
                self.density.grid.prefetch_lanes(tile);
                self.density.grid.tiles[tile].prefetch_slots();
                self.density.counts.prefetch(tile);
            }
            for index in 0..self.nearby.len() {
                if self.density.is_dense(self.nearby[index]) {
                    is_all = false;
                } else {
                    touching += self.step_in_tile(self.nearby[index], &probe, step)?;
                }
            }
        }
        Ok((touching, is_all))
    }

    /// The same in one tile, for one image.
    #[inline]
    fn step_in_tile(&mut self, number: u32, probe: &Probe<D>, step: Step) -> Alloc<u32> {
        let (Density { grid, counts, min_samples, .. }, mut touching) = (&mut *self.density, 0);
        // The count of a shape that has just crossed `min_samples`, and where it is noted.
        let (crossed, noted) = match step {
            Step::Comes => (*min_samples, &mut self.risen),
            Step::Leaves => (*min_samples - 1, &mut self.doubtful),
        };
        let mut crosses = |count: &mut u32| {
            (*count, touching) = (count.saturating_add_signed(step as i32), touching + 1);
            *count == crossed
        };
        grid.adapt_crowd(number)?;
        if let Some(crowd) = grid.ask_crowd(number) {
            crowd.each_touching(probe, |member| {
                work::count(1);
                noted.extend(crosses(counts.of_member_mut(member.slot)).then_some(member.slot))
            })?;
        } else {
            let (tile, counts) = (&grid.tiles[number], counts.of_tile_mut(number));
            let hits = tile.touching(&grid.store, probe, tile.used());
            noted.extend(tile.slots(lanes_where(hits, |lane| crosses(&mut counts[lane]))))?;
        }
        Ok(touching)
    }
}
