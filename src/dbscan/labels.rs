//! The answers for each shape. They follow from its *leader*: itself if it is a core, and otherwise the core of
//! least id that touches it.

use std::sync::atomic::Ordering::Relaxed;

use super::Role;
use super::density::Density;
use crate::error::Result;
use crate::grid::query::{Neighbours, each_touching};
use crate::index::{Engine, labels_of};
use crate::lanes::{LANES, lanes};
use crate::memory::{Alloc, Arena, Buf, NONE};
use crate::parallel;

/// A search for one shape's leader costs about as much as finding those of this many with all the rest.
const SINGLE_COST: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Labeller<'a, const D: usize> {
    pub density: &'a Density<D>,
    /// It must be ready to tell components apart.
    pub cores: &'a Engine<D>,
}

impl<const D: usize> Labeller<'_, D> {
    /// Numbers the clusters of some ids from 0, in order of first appearance. Noise gets `NONE`.
    pub fn labels(self, ids: impl ExactSizeIterator<Item = u64>) -> Result<Buf<u32>> {
        let (store, mut rows) = (self.density.store(), self.slots(ids)?);
        if self.are_many(&rows) && self.cores.sets().is_none() {
            let (mut by_slot, count) = self.numbers_of_cores()?;
            self.follow_leaders(&mut by_slot)?;
            let (mut labels, mut next) = (Buf::filled(count + 1, NONE)?, 0);
            for row in rows.iter_mut() {
                let number = by_slot[*row as usize];
                let label = &mut labels[count.min(number as usize)];
                if (*label == NONE) & (number != NONE) {
                    (*label, next) = (next, next + 1);
                }
                *row = *label;
            }
        } else {
            let mut leaders = self.leaders(&rows)?;
            rows.copy_from_slice(&leaders);
            leaders.retain(|&mut leader| leader != NONE);
            let labels = labels_of(self.cores, leaders.iter().map(|&leader| store.id(leader)))?;
            rows.iter_mut()
                .filter(|row| **row != NONE)
                .zip(labels.iter())
                .for_each(|(row, &label)| *row = label);
        }
        Ok(rows)
    }

    pub fn roles(self, ids: impl ExactSizeIterator<Item = u64>) -> Result<Buf<Role>> {
        let slots = self.slots(ids)?;
        let role = |(&slot, &leader)| match leader {
            NONE => Role::Noise,
            _ if leader == slot => Role::Core,
            _ => Role::Border,
        };
        Ok(Buf::collect(slots.iter().zip(self.leaders(&slots)?.iter()).map(role))?)
    }

    /// The slot of a shape's leader, or `NONE`. It asks only the cores' grid, where a shape that is not a core
    /// touches fewer than `min_samples`.
    pub fn leader(self, slot: u32) -> Alloc<u32> {
        let (store, cores, mut least) = (self.density.store(), &self.cores.grid, None);
        if cores.store.slot(store.id(slot)).is_ok() {
            return Ok(slot);
        }
        for (probe, _) in cores.images(store.shape(slot)) {
            each_touching(cores, &probe, |core| {
                least = Some(cores.store.id(core).min(least.unwrap_or(u64::MAX)));
                Ok(())
            })?;
        }
        Ok(least.map_or(NONE, |id| store.slot(id).expect("a core is present")))
    }

    fn slots(self, ids: impl ExactSizeIterator<Item = u64>) -> Result<Buf<u32>> {
        let (store, mut slots) = (self.density.store(), Buf::filled(ids.len(), NONE)?);
        for (position, (slot, id)) in slots.iter_mut().zip(ids).enumerate() {
            *slot = store.slot_near(id, position).map_err(|error| error.at(position))?;
        }
        Ok(slots)
    }

    /// Whether it is quicker to answer for every shape, a tile at a time.
    fn are_many(self, slots: &[u32]) -> bool {
        !self.density.is_dropped() && slots.len() > self.density.store().len() / SINGLE_COST
    }

    fn leaders(self, slots: &[u32]) -> Alloc<Buf<u32>> {
        let mut leaders = Buf::with_capacity(slots.len())?;
        if self.are_many(slots) {
            let mut by_slot = Buf::collect(0..self.density.store().slot_count() as u32)?;
            self.follow_leaders(&mut by_slot)?;
            leaders.extend(slots.iter().map(|&slot| by_slot[slot as usize]))?;
        } else {
            slots.iter().try_for_each(|&slot| leaders.push(self.leader(slot)?))?;
        }
        Ok(leaders)
    }

    /// By slot among all shapes, the number of each core's cluster; and how many clusters there are.
    fn numbers_of_cores(self) -> Alloc<(Arena<u32>, usize)> {
        let (store, cores) = (self.density.store(), &self.cores.grid.store);
        let (mut numbers, count) =
            self.cores.view().by_slot(cores.slot_count(), self.cores.threads_for(cores.len()))?;
        if store.is_dense() && cores.is_dense() {
            return numbers.resize(store.slot_count(), NONE).map(|()| (numbers, count));
        }
        let (mut by_slot, mut next) = (Arena::default(), 0);
        by_slot.recycle(store.slot_count(), store.slot_count())?;
        for core in cores.slots() {
            // After a load, both stores have their shapes in one order.
            let slot = store.slot_from(cores.id(core), next).expect("a core is present");
            (by_slot[slot as usize], next) = (numbers[core as usize], slot + 1);
        }
        Ok((by_slot, count))
    }

    /// Gives each shape that is not a core its leader's entry, or `NONE`.
    fn follow_leaders(self, by_slot: &mut [u32]) -> Alloc {
        let Self { density, .. } = self;
        let (grid, store, by_slot) = (&density.grid, density.store(), parallel::shared(by_slot));
        let (tiles, job_len) = (0..grid.tiles.bound() as u32, density.tiles_per_job());
        let core_lanes = Buf::collect(tiles.clone().map(|tile| density.core_lanes(tile)))?;

        parallel::pooled(density.threads_for(store.len()), tiles.clone().step_by(job_len), &|first| {
            let (mut neighbours, mut pairs) = (Neighbours::new(grid), Buf::new());
            for tile in (first..tiles.end).take(job_len) {
                let others = grid.tiles[tile].used() & !core_lanes[tile as usize];
                let seekers = if others == 0 { 0 } else { others & density.lanes_touching(tile, 2) };
                let mut least = [NONE; LANES];
                let note = |lane: usize, core| {
                    if least[lane] == NONE || store.id(core) < store.id(least[lane]) {
                        least[lane] = core;
                    }
                };
                if seekers != 0
                    && neighbours.each((tile, seekers), |other| core_lanes[other as usize], note)?
                {
                    for lane in lanes(seekers) {
                        least[lane] = self.leader(grid.tiles[tile].slot(lane))?;
                    }
                }
                pairs.extend(lanes(others).map(|lane| (grid.tiles[tile].slot(lane), least[lane])))?;
                density.members_in_doubt(tile).try_for_each(|slot| pairs.push((slot, self.leader(slot)?)))?;
            }
            // Apart from the search, so that the cache misses overlap.
            for &(slot, leader) in pairs.iter() {
                let entry = by_slot.get(leader as usize).map_or(NONE, |entry| entry.load(Relaxed));
                by_slot[slot as usize].store(entry, Relaxed);
            }
            Ok(())
        })
    }
}
