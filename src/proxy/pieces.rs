//! The pieces of each tile: the components of its own shapes, seams aside. A crowd is one piece.

use crate::grid::{Grid, Place, TILES_PER_JOB, lanes_with, number_components};
use crate::lanes::{LANES, first_lanes, lanes};
use crate::memory::{Alloc, Arena, Blank, Buf, prefetch};
use crate::parallel;

/// A tile, times 64, plus a number within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Piece(u32);

impl Piece {
    #[inline]
    pub fn new(tile: u32, number: usize) -> Self {
        Self(tile * LANES as u32 + number as u32)
    }

    #[inline]
    pub fn tile(self) -> u32 {
        self.0 / LANES as u32
    }

    #[inline]
    pub fn number(self) -> usize {
        self.0 as usize % LANES
    }

    /// Distinct for all pieces.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The pieces of a tile whose numbers are in a mask.
    #[inline]
    pub fn each(tile: u32, numbers: u64) -> impl Iterator<Item = Self> + Clone {
        lanes(numbers).map(move |number| Self::new(tile, number))
    }
}

/// By lane, the piece's number; all 0 in a crowd.
#[derive(Clone)]
#[repr(align(64))]
struct ByLane([u8; LANES]);

// SAFETY: it is made of numbers.
#[allow(unsafe_code)]
unsafe impl Blank for ByLane {}

/// Each array is by tile.
#[derive(Default)]
pub(crate) struct Pieces {
    by_lane: Arena<ByLane>,
    /// The numbers in use.
    numbers: Arena<u64>,
    /// The lanes of giants, or 1 for a crowd of them. It ends before the tiles that never had any.
    giants: Buf<u64>,
    count: usize,
}

impl Pieces {
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn at(&self, Place { tile, lane }: Place) -> Piece {
        Piece::new(tile, self.by_lane[tile as usize].0[lane as usize % LANES].into())
    }

    /// The number of each lane's piece.
    #[inline]
    pub fn by_lane(&self, tile: u32) -> &[u8; LANES] {
        &self.by_lane[tile as usize].0
    }

    /// The piece of a shape that is in the grid.
    #[inline]
    pub fn of<const D: usize>(&self, grid: &Grid<D>, slot: u32) -> Piece {
        self.at(grid.tiles.locate(slot).expect("the shape is in the grid"))
    }

    #[inline]
    pub fn numbers(&self, tile: u32) -> u64 {
        self.numbers[tile as usize]
    }

    pub fn in_tile(&self, tile: u32) -> impl Iterator<Item = Piece> + Clone + use<> {
        Piece::each(tile, self.numbers(tile))
    }

    /// The numbers of the pieces that some lanes are in.
    #[inline]
    pub fn numbers_of(&self, tile: u32, among: u64) -> u64 {
        let by_lane = &self.by_lane[tile as usize].0;
        lanes(among).fold(0, |numbers, lane| numbers | 1 << (by_lane[lane] % LANES as u8))
    }

    /// The lanes that are, or last were, in a piece.
    #[inline]
    pub fn former_lanes(&self, piece: Piece) -> u64 {
        lanes_with(&self.by_lane[piece.tile() as usize].0, piece.number() as u8)
    }

    /// None, for a crowd.
    #[inline]
    pub fn lanes<const D: usize>(&self, grid: &Grid<D>, piece: Piece) -> u64 {
        self.former_lanes(piece) & grid.tiles[piece.tile()].used()
    }

    pub fn slots<'a, const D: usize>(
        &self,
        grid: &'a Grid<D>,
        piece: Piece,
    ) -> impl Iterator<Item = u32> + use<'a, D> {
        grid.tiles.slots(piece.tile(), self.former_lanes(piece))
    }

    /// Giants are left out when whole tiles are compared. This is the one thing known of them here.
    #[inline]
    pub fn giant_lanes(&self, tile: u32) -> u64 {
        self.giants.get(tile as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub fn prefetch(&self, tile: u32) {
        prefetch(&self.by_lane[tile as usize]);
        prefetch(&self.numbers[tile as usize]);
    }

    // Changes.

    pub fn set_giant_lanes(&mut self, tile: u32, lanes: u64) -> Alloc {
        self.giants.resize(self.giants.len().max(tile as usize + 1), 0)?;
        self.giants[tile as usize] = lanes;
        Ok(())
    }

    /// Makes room for the tiles that the grid has added.
    pub fn grow_to(&mut self, tile_bound: usize) -> Alloc {
        self.by_lane.resize(tile_bound, ByLane([0; LANES]))?;
        self.numbers.resize(tile_bound, 0)
    }

    /// Makes some lanes a piece of their own.
    #[inline]
    pub fn add(&mut self, tile: u32, members: u64) -> Piece {
        let piece = Piece::new(tile, self.numbers(tile).trailing_ones() as usize);
        self.numbers[tile as usize] |= 1 << piece.number();
        self.count += 1;
        self.assign(piece, members);
        piece
    }

    #[inline]
    pub fn assign(&mut self, piece: Piece, members: u64) {
        let by_lane = &mut self.by_lane[piece.tile() as usize].0;
        lanes(members).for_each(|lane| by_lane[lane] = piece.number() as u8);
    }

    /// Frees a piece's number.
    #[inline]
    pub fn remove(&mut self, piece: Piece) {
        self.numbers[piece.tile() as usize] &= !(1 << piece.number());
        self.count -= 1;
    }

    /// Finds the pieces of a tile that has none.
    pub fn form<const D: usize>(&mut self, grid: &Grid<D>, tile: u32) {
        let own = tile as usize..tile as usize + 1;
        form_tiles(grid, tile, &mut self.by_lane[own.clone()], &mut self.numbers[own]);
        self.count += self.numbers(tile).count_ones() as usize;
    }

    /// Finds the pieces of every tile. One of the threads first runs `other`.
    pub fn form_all<const D: usize>(
        &mut self,
        grid: &Grid<D>,
        threads: usize,
        other: &mut (dyn FnMut() -> Alloc + Send),
    ) -> Alloc {
        enum Job<'a> {
            Other(&'a mut (dyn FnMut() -> Alloc + Send)),
            Form(u32, &'a mut [ByLane], &'a mut [u64]),
        }
        let tiles = grid.tiles.bound();
        let job_len = parallel::job_len(tiles, threads, TILES_PER_JOB);
        self.giants = Buf::new();
        self.by_lane.recycle(tiles, tiles + tiles / 8)?;
        self.numbers.recycle(tiles, tiles + tiles / 8)?;
        let parts = self.by_lane.chunks_mut(job_len).zip(self.numbers.chunks_mut(job_len));
        let parts = parallel::with_starts(job_len, parts)
            .map(|(first, (by_lane, numbers))| Job::Form(first as u32, by_lane, numbers));
        parallel::pooled(threads, [Job::Other(other)].into_iter().chain(parts), &|job| match job {
            Job::Other(other) => other(),
            Job::Form(first, by_lane, numbers) => {
                form_tiles(grid, first, by_lane, numbers);
                Ok(())
            }
        })?;
        self.by_lane.trim();
        self.numbers.trim();
        self.count = self.numbers.iter().map(|numbers| numbers.count_ones() as usize).sum();
        Ok(())
    }
}

/// Finds the pieces of some tiles in a row.
fn form_tiles<const D: usize>(grid: &Grid<D>, first: u32, by_lane: &mut [ByLane], numbers: &mut [u64]) {
    number_components(
        &grid.store,
        &grid.tiles.all()[first as usize..][..numbers.len()],
        |index, own, count| {
            (by_lane[index].0, numbers[index]) = (*own, if count == 0 { 0 } else { first_lanes(count) });
        },
    );
}
