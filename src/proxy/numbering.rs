//! A number for each piece's component. With no giants, a union-find over the contacts gives it, which is
//! much less work than the graph. That serves until the next change.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::contacts::{Contact, Finder, TilePairs};
use super::pieces::{Piece, Pieces};
use crate::grid::{Grid, TILES_PER_JOB};
use crate::lanes::{lane_bound, lanes};
use crate::memory::{Alloc, Arena, Buf, NONE};
use crate::parallel;
use crate::union_find::UnionFind;

#[derive(Default)]
pub(crate) struct Numbering {
    /// By tile, where its pieces begin in `numbers`.
    starts: Buf<u32>,
    /// From 0, with none left out.
    numbers: Arena<u32>,
    count: usize,
}

/// Where each tile's pieces begin in one list, and that list's length.
fn list_pieces(pieces: &Pieces, tile_bound: usize, starts: &mut Buf<u32>) -> Alloc<usize> {
    let mut len = 0;
    starts.clear();
    starts.extend((0..tile_bound as u32).map(|tile| {
        let end = len + lane_bound(pieces.numbers(tile)) as u32;
        std::mem::replace(&mut len, end)
    }))?;
    Ok(len as usize)
}

/// Where a piece is in that list.
#[inline]
fn position(starts: &[u32], piece: Piece) -> usize {
    starts[piece.tile() as usize] as usize + piece.number()
}

impl Numbering {
    /// Numbers pieces that have just been formed, by their contacts.
    pub(super) fn by_contacts<const D: usize>(
        &mut self,
        (grid, pieces): (&Grid<D>, &Pieces),
        pairs: &TilePairs<D>,
        threads: usize,
    ) -> Alloc {
        let len = list_pieces(pieces, grid.tiles.bound(), &mut self.starts)?;
        let (mut sets, starts) =
            (UnionFind::in_place_of(std::mem::take(&mut self.numbers), len)?, &*self.starts);
        let ends =
            |contact: Contact<D>| contact.places.map(|place| position(starts, pieces.at(place)) as u32);
        pairs.each_contact(Finder::new(grid, pieces), threads, ends, |ends| {
            ends.iter().for_each(|&[a, b]| _ = sets.union(a, b));
            Ok(())
        })?;
        (self.numbers, self.count) = sets.into_numbers();
        Ok(())
    }

    /// `name` is equal exactly for connected pieces, and below `bound`; or `None` for a component of one piece.
    pub(super) fn by_names<const D: usize>(
        (grid, pieces): (&Grid<D>, &Pieces),
        bound: usize,
        mut name: impl FnMut(Piece) -> Option<usize>,
    ) -> Alloc<Self> {
        let (mut own, mut by_name) = (Self::default(), Buf::filled(bound, NONE)?);
        own.numbers.resize(list_pieces(pieces, grid.tiles.bound(), &mut own.starts)?, NONE)?;
        for piece in (0..grid.tiles.bound() as u32).flat_map(|tile| pieces.in_tile(tile)) {
            let mut alone = NONE;
            let number = name(piece).map_or(&mut alone, |name| &mut by_name[name]);
            if *number == NONE {
                (*number, own.count) = (own.count as u32, own.count + 1);
            }
            own.numbers[position(&own.starts, piece)] = *number;
        }
        Ok(own)
    }

    /// The number of components.
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub(super) fn of(&self, piece: Piece) -> u32 {
        self.numbers[position(&self.starts, piece)]
    }

    /// Those of a tile's pieces, and then others.
    #[inline]
    pub(super) fn in_tile(&self, tile: u32) -> &[u32] {
        &self.numbers[self.starts[tile as usize] as usize..]
    }

    /// Writes the number of each shape in the grid at its slot.
    pub(super) fn write<const D: usize>(
        &self,
        (grid, pieces): (&Grid<D>, &Pieces),
        out: &mut [u32],
        threads: usize,
    ) {
        let (out, tiles) = (parallel::shared(out), self.starts.len());
        let job = parallel::job_len(tiles, threads, TILES_PER_JOB);
        _ = parallel::pooled(threads, (0..tiles).step_by(job), &|first| {
            for tile in first as u32..tiles.min(first + job) as u32 {
                let later = |by: u32| &grid.tiles[(tile + by).min(tiles as u32 - 1)];
                later(6).prefetch_slots();
                later(2).prefetch_entries(out);
                self.write_tile((grid, pieces), tile, out);
            }
            Ok(())
        });
    }

    #[inline]
    fn write_tile<const D: usize>(&self, (grid, pieces): (&Grid<D>, &Pieces), tile: u32, out: &[AtomicU32]) {
        let (own, by_lane) = (&grid.tiles[tile], pieces.by_lane(tile));
        let numbers = self.in_tile(tile);
        let write = |slot: u32, number: u32| out[slot as usize].store(number, Relaxed);
        if own.is_crowd() {
            grid.tiles.slots(tile, 0).for_each(|slot| write(slot, numbers[0]));
        }
        for lane in lanes(own.used()) {
            write(own.slot(lane), numbers[usize::from(by_lane[lane])]);
        }
    }
}
