//! The passes of a bulk load that go over every shape: counting, numbering and writing.
//!
//! Each works a run at a time, and finds its addresses before it uses them, because a processor may
//! hold every load until it knows where the stores before it go. With several threads each takes a
//! part, and the result is the same as with one.

use super::kernel::Kernel;
use super::raster::{RUN, Raster, Run};
use super::tile::Frame;
use super::{LANES, Tile, lanes};
use crate::memory::{Alloc, NONE, Scratch, prefetch};
use crate::parallel;
use crate::shape::Shape;
use crate::store::Store;

/// The slots to load: all of the store's, of which some may be empty, or a list.
#[derive(Clone, Copy)]
pub(super) enum Slots<'a> {
    All(usize),
    Listed(&'a [u32]),
}

impl Slots<'_> {
    pub fn len(self) -> usize {
        match self {
            Self::All(len) => len,
            Self::Listed(slots) => slots.len(),
        }
    }

    #[inline]
    pub fn get(self, index: usize) -> u32 {
        match self {
            Self::All(_) => index as u32,
            Self::Listed(slots) => slots[index],
        }
    }
}

pub(super) struct Passes<'a> {
    pub store: &'a Store,
    pub slots: Slots<'a>,
    pub raster: Raster,
    pub kernel: Kernel,
    pub scratch: &'a Scratch,
    pub threads: usize,
}

/// Fills a run with `len` shapes from `start`. An empty slot is too large for any cell.
#[inline]
fn read(store: &Store, slots: Slots, start: usize, len: usize, run: &mut Run) {
    let mut set = |index: usize, shape: Option<Shape>| {
        let Shape { x, y, r, .. } = shape.unwrap_or(Shape::disk(0.0, 0.0, f64::INFINITY));
        (run.x[index % RUN], run.y[index % RUN], run.r[index % RUN]) = (x, y, r);
    };
    match slots {
        Slots::All(_) => {
            store.run(start..start + len).enumerate().for_each(|(index, shape)| set(index, shape))
        }
        Slots::Listed(slots) => {
            (0..len).for_each(|index| set(index, Some(store.given(slots[start + index]))))
        }
    }
    if store.space.is_periodic() {
        store.space.fold_all(&mut run.x[..len], 0);
        store.space.fold_all(&mut run.y[..len], 1);
    }
}

impl<'a> Passes<'a> {
    fn share(&self) -> usize {
        parallel::share(self.slots.len(), self.threads)
    }

    /// Writes each shape's cell, and returns the count of each cell.
    pub fn count(&self, cells: &mut [u32]) -> Alloc<&'a mut [u32]> {
        let (Self { store, slots, raster, kernel, .. }, share) = (self, self.share());
        let size = raster.index(raster.size) + 1;
        let counts = self.scratch.filled(size * self.threads, 0u32)?;
        parallel::each(cells.chunks_mut(share).zip(counts.chunks_mut(size)).enumerate(), &|(
            part,
            (cells, counts),
        )| {
            let (mut run, mut found) = (Run::default(), [0; RUN]);
            for (start, cells) in (part * share..).step_by(RUN).zip(cells.chunks_mut(RUN)) {
                read(store, *slots, start, cells.len(), &mut run);
                kernel.cells(raster, &run, &mut found);
                cells.copy_from_slice(&found[..cells.len()]);
                cells.iter().for_each(|&cell| counts[cell as usize] += 1);
            }
            Ok(())
        })?;
        let (total, rest) = counts.split_at_mut(size);
        rest.chunks(size)
            .for_each(|part| total.iter_mut().zip(part).for_each(|(total, count)| *total += count));
        Ok(total)
    }

    /// Turns each shape's cell into its place in the tiles from `first`, or into `NONE` if the cell's
    /// target is not one of those `tiles`.
    pub fn number(&self, places: &mut [u32], targets: &[u32], first: usize, tiles: usize) -> Alloc {
        // The last count of each thread takes the strays.
        let (share, lens) = (self.share(), self.scratch.filled((tiles + 1) * self.threads, 0u8)?);
        parallel::each(places.chunks_mut(share).zip(lens.chunks_mut(tiles + 1)), &|(places, lens)| {
            for run in places.chunks_mut(4 * RUN) {
                run.iter_mut().for_each(|cell| *cell = targets[*cell as usize].min(tiles as u32));
                for place in run {
                    let (tile, lane) = (*place as usize, lens[*place as usize]);
                    lens[tile] = lane.wrapping_add(1);
                    *place =
                        if tile < tiles { ((first + tile) * LANES) as u32 + u32::from(lane) } else { NONE };
                }
            }
            Ok(())
        })?;
        // Each part's lanes come after those of the parts before it.
        for index in tiles + 1..lens.len() {
            lens[index] = lens[index].wrapping_add(lens[index - tiles - 1]);
        }
        parallel::each(places.chunks_mut(share).skip(1).zip(lens.chunks(tiles + 1)), &|(places, before)| {
            for place in places.iter_mut().filter(|place| **place != NONE) {
                *place += u32::from(before[*place as usize / LANES - first]);
            }
            Ok(())
        })
    }

    /// Writes each shape that has a place to its lane. `tiles` start at `first`, and `berths` gives the
    /// origin and the number of shapes of each.
    pub fn write(
        &self,
        places: &[u32],
        tiles: &mut [Tile],
        first: usize,
        berths: &[([f64; 2], u8)],
    ) -> Alloc {
        let (Self { store, slots, raster, kernel, .. }, share) =
            (self, parallel::share(tiles.len(), self.threads));
        let jobs = tiles.chunks_mut(share).zip(berths.chunks(share)).enumerate();
        parallel::each(jobs, &|(part, (tiles, berths))| {
            let (base, bound) = (((first + part * share) * LANES) as u32, (tiles.len() * LANES) as u32);
            let (periodic, mut run) = (store.space.is_periodic(), Run::default());
            for (start, places) in (0..).step_by(RUN).zip(places.chunks(RUN)) {
                let mark = |mask: u64, place: &u32| mask << 1 | u64::from(place.wrapping_sub(base) < bound);
                let own = lanes(places.iter().rev().fold(0, mark))
                    .map(|index| (index, (places[index] - base) as usize));
                for (_, place) in own.clone() {
                    prefetch(&tiles[place / LANES].entries()[place % LANES]);
                    prefetch(&berths[place / LANES].0);
                }
                if periodic {
                    // Folding a whole run at once is quicker than folding only this thread's shapes.
                    read(store, *slots, start, places.len(), &mut run);
                } else if let Slots::All(_) = slots {
                    store.prefetch_after(start..start + RUN);
                }
                for (index, place) in own {
                    let frame = Frame { origin: berths[place / LANES].0, scale: raster.scale };
                    let slot = slots.get(start + index);
                    let mut shape = store.given(slot);
                    if periodic {
                        (shape.x, shape.y) = (run.x[index], run.y[index]);
                    }
                    tiles[place / LANES].entries()[place % LANES] = frame.encode(&shape, slot);
                }
            }
            for (index, &(origin, len)) in berths.iter().enumerate() {
                tiles.get(index + 2).into_iter().for_each(prefetch);
                tiles[index].transpose(*kernel, Frame { origin, scale: raster.scale }, len.into());
            }
            Ok(())
        })
    }
}
