//! The passes of a bulk load that go over every shape: counting, and writing each to its lane.
//!
//! Each works a run at a time, and finds its addresses before it uses them, because a processor may
//! hold every load until it knows where the stores before it go. With several threads each takes a
//! part, and the result is the same as with one.

use std::mem::offset_of;

use super::kernel::{Entry, Kernel};
use super::raster::{RUN, Raster};
use super::tile::Frame;
use super::{LANES, Tile};

use crate::memory::{Alloc, Buf, NONE, Scratch, prefetch, prefetch_address};
use crate::parallel::{self, Shared};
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

/// A planned tile.
#[derive(Clone, Copy)]
pub(super) struct Berth {
    /// The cell whose centre is the frame's origin.
    pub origin: [i32; 2],
    pub len: u32,
    pub hook: u32,
}

/// Shapes that have no tile in this round, each with its cell's target.
pub(super) type Strays = Buf<(u32, u32)>;

pub(super) struct Passes<'a> {
    pub store: &'a Store,
    pub slots: Slots<'a>,
    pub raster: Raster,
    pub kernel: Kernel,

    pub threads: usize,
}

/// Reads folded shapes a run at a time: in place where it can, and otherwise through a copy.
struct Reader<'a> {
    store: &'a Store,
    slots: Slots<'a>,
    numbers: [[f64; 3]; RUN],
    flags: [u8; RUN],
    run_slots: [u32; RUN],
}

impl<'a> Reader<'a> {
    fn new(store: &'a Store, slots: Slots<'a>) -> Self {
        Self { store, slots, numbers: [[0.0; 3]; RUN], flags: [0; RUN], run_slots: [0; RUN] }
    }

    /// The `len` shapes from `start`, with their flags and slots. The rest of the run means nothing.
    #[inline(always)]
    fn read(&mut self, start: usize, len: usize) -> (&[[f64; 3]; RUN], &[u8; RUN], &[u32; RUN]) {
        let ((numbers, flags), space) = (self.store.columns(), &self.store.space);
        let whole = match self.slots {
            Slots::All(_) => {
                // The processor's own prefetching stops at each page.
                numbers
                    .get(start + 192..)
                    .and_then(<[_]>::first_chunk::<RUN>)
                    .inspect(|&later| prefetch(later));
                self.run_slots = std::array::from_fn(|index| (start + index) as u32);
                numbers[start..].first_chunk().zip(flags[start..].first_chunk())
            }
            Slots::Listed(slots) => {
                self.run_slots[..len].copy_from_slice(&slots[start..start + len]);
                None
            }
        };
        match whole {
            Some((numbers, flags)) if !space.is_periodic() => return (numbers, flags, &self.run_slots),
            Some((numbers, flags)) => (self.numbers, self.flags) = (*numbers, *flags),
            None => {
                for (index, &slot) in self.run_slots[..len].iter().enumerate() {
                    (self.numbers[index], self.flags[index]) = (numbers[slot as usize], flags[slot as usize]);
                }
            }
        }
        if space.is_periodic() {
            space.fold_all(&mut self.numbers[..len]);
        }
        (&self.numbers, &self.flags, &self.run_slots)
    }
}

/// One thread's next place in a tile, beside the tile's origin.
#[derive(Clone, Copy)]
struct Cursor {
    origin: [i32; 2],
    next: u32,
}

impl<'a> Passes<'a> {
    fn share(&self) -> usize {
        parallel::share(self.slots.len(), self.threads)
    }

    /// Writes each shape's cell, and returns each thread's table of counts by cell.
    pub fn count(&self, scratch: &'a Scratch, cells: &mut [u32]) -> Alloc<&'a mut [u32]> {
        let (Self { store, slots, raster, kernel, .. }, share) = (self, self.share());
        let counts = scratch.filled(raster.table_len() * self.threads, 0u32)?;
        let parts = cells.chunks_mut(share).zip(counts.chunks_mut(raster.table_len()));
        parallel::each(parts.enumerate(), &|(part, (cells, counts))| {
            let (mut reader, mut found) = (Reader::new(store, *slots), [0; RUN]);
            for (start, cells) in (part * share..).step_by(RUN).zip(cells.chunks_mut(RUN)) {
                kernel.cells(raster, reader.read(start, cells.len()).0, &mut found);
                cells.copy_from_slice(&found[..cells.len()]);
                cells.iter().for_each(|&cell| counts[cell as usize] += 1);
            }
            Ok(())
        })?;
        Ok(counts)
    }

    /// Writes each shape as an entry of the tile that its cell targets, and turns its cell into its place.
    /// `tiles` start at `first`. `counts` has those of all threads but the last. Returns each thread's strays.
    pub fn write(
        &self,
        places: &mut [u32],
        (counts, targets): (&[u32], &[u32]),
        (first, tiles): (usize, &mut [Tile]),
        berths: &[Berth],
    ) -> Alloc<Buf<Strays>> {
        let (share, tiles) = (self.share(), Shared::new(tiles));
        let mut strays = Buf::collect((0..self.threads).map(|_| Strays::new()))?;
        parallel::each(places.chunks_mut(share).zip(strays.iter_mut()).enumerate(), &|(
            part,
            (places, strays),
        )| {
            let first_lane =
                |(berth, tile): (&Berth, u32)| Cursor { origin: berth.origin, next: tile * LANES as u32 };
            let cursors = &mut *Buf::collect(berths.iter().zip(0..).map(first_lane))?;
            // Each part's lanes come after those of the parts before it.
            for earlier in counts.chunks(targets.len()).take(part) {
                for (&count, &target) in earlier.iter().zip(targets) {
                    if let Some(cursor) = cursors.get_mut(target as usize) {
                        cursor.next += count;
                    }
                }
            }
            self.write_part((part * share, places), targets, cursors, (first, &tiles), strays)
        })?;
        Ok(strays)
    }

    #[allow(unsafe_code)]
    fn write_part(
        &self,
        (start, places): (usize, &mut [u32]),
        targets: &[u32],
        cursors: &mut [Cursor],
        (first, tiles): (usize, &Shared<Tile>),
        strays: &mut Strays,
    ) -> Alloc {
        let (mut reader, base) = (Reader::new(self.store, self.slots), (first * LANES) as u32);
        let (mut found, mut origins, mut spare) = ([0; RUN], [[0; RUN]; 2], [0; 4]);
        // A run is written after the next has been prepared, by when its lines have come.
        let mut pending = [([&raw mut spare; RUN], [[0; 4]; RUN]); 2];
        let flush = |(addresses, entries): &([*mut Entry; RUN], [Entry; RUN])| {
            for (address, &entry) in addresses.iter().zip(entries) {
                // SAFETY: it is `spare`, or one of the 64 entries of a tile. The counts give each thread
                // entries of its own, and nothing reads a tile until all have finished.
                unsafe { address.write(entry) };
            }
        };
        let turns = places.len().div_ceil(RUN);
        for (turn, places) in places.chunks_mut(RUN).enumerate() {
            let (run, (addresses, entries)) =
                (reader.read(start + turn * RUN, places.len()), &mut pending[turn % 2]);
            found.iter_mut().zip(&*places).for_each(|(target, &cell)| *target = targets[cell as usize]);
            if places.len() < RUN {
                addresses.fill(&raw mut spare);
            }
            for (index, (place, &target)) in places.iter_mut().zip(&found).enumerate() {
                let (Some(tile), Some(cursor)) =
                    (tiles.item(target as usize), cursors.get_mut(target as usize))
                else {
                    (*place, addresses[index]) = (NONE, &raw mut spare);
                    if self.store.is_present(run.2[index]) {
                        strays.push((run.2[index], target))?;
                    }
                    continue;
                };
                [origins[0][index], origins[1][index]] = cursor.origin;
                let columns = tile.wrapping_byte_add(offset_of!(Tile, columns)).cast::<Entry>();
                (*place, addresses[index]) =
                    (base + cursor.next, columns.wrapping_add(cursor.next as usize % LANES));
                cursor.next += 1;
                prefetch_address(addresses[index]);
            }
            self.kernel.encode(&self.raster, run, &origins, entries);
            flush(&pending[1 - turn % 2]);
        }
        flush(&pending[1 - turns % 2]);
        Ok(())
    }

    /// Turns the entries that [`Self::write`] left into lanes.
    pub fn finish(&self, tiles: &mut [Tile], berths: &[Berth]) -> Alloc {
        const PART: usize = 512;
        let Self { raster, kernel, .. } = self;
        let parts = tiles.chunks_mut(PART).zip(berths.chunks(PART));
        parallel::pooled(self.threads, parts, &|(tiles, berths)| {
            for (index, berth) in berths.iter().enumerate() {
                tiles.get(index + 3).into_iter().for_each(prefetch);
                let frame = Frame {
                    origin: raster.centre(berth.origin.map(|cell| cell as usize)),
                    scale: raster.scale,
                };
                tiles[index].transpose(*kernel, frame, berth.len as usize);
                tiles[index].hook = berth.hook;
            }
            Ok(())
        })
    }
}
