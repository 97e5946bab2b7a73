//! Keeping one touching pair of lanes for each two pieces, among the pairs of tiles that are compared at once.

use super::Contact;
use crate::geometry::Shift;
use crate::grid::{GATHERED_TILES, Kernel, Place, Rows, Visitor};
use crate::lanes::{LANES, lanes};
use crate::memory::{Alloc, Buf};
use crate::proxy::pieces::Pieces;

pub(super) struct Collector<'a> {
    pieces: &'a Pieces,
    /// By pair, the piece of each of the first tile's lanes.
    numbers: [[u8; LANES]; GATHERED_TILES],
    /// For each two piece numbers, the stamp of the last pair in which they touched. Few pairs need clear it.
    stamps: [[u8; LANES]; LANES],
    /// That of the first pair. The rest count on from it.
    first_stamp: u8,
    /// The first `len` are each a probe, and a lane of its target.
    kept: Buf<[u16; 2]>,
    len: usize,
}

impl<'a> Collector<'a> {
    #[inline]
    pub fn new(pieces: &'a Pieces) -> Self {
        let (numbers, stamps) = ([[0; LANES]; GATHERED_TILES], [[0; LANES]; LANES]);
        Self { pieces, numbers, stamps, first_stamp: 0, kept: Buf::new(), len: 0 }
    }

    /// Starts on some pairs of tiles.
    #[inline(always)]
    pub fn begin(&mut self, pairs: &[[u32; 2]]) {
        for (numbers, &[first, _]) in self.numbers.iter_mut().zip(pairs) {
            *numbers = *self.pieces.by_lane(first);
        }
        if usize::from(self.first_stamp) + 2 * GATHERED_TILES > usize::from(u8::MAX) {
            (self.stamps, self.first_stamp) = ([[0; LANES]; LANES], 1);
        } else {
            self.first_stamp += GATHERED_TILES as u8;
        }
        self.len = 0;
    }

    /// Adds the contacts that it has kept for those pairs.
    #[inline(always)]
    pub fn finish<const D: usize>(
        &self,
        pairs: &[[u32; 2]],
        shift: Shift<D>,
        found: &mut Buf<Contact<D>>,
    ) -> Alloc {
        found.extend_exact(self.kept[..self.len].iter().map(|lanes| {
            let [probe, hit] = lanes.map(usize::from);
            let [first, second] = pairs[probe / LANES];
            Contact { places: [Place::new(first, probe % LANES), Place::new(second, hit)], shift }
        }))
    }
}

impl Visitor for Collector<'_> {
    #[inline(always)]
    fn skipped(&self, tile: u32) -> u64 {
        self.pieces.giant_lanes(tile)
    }

    #[inline(always)]
    fn is_one_piece(&self, tile: u32) -> bool {
        self.pieces.numbers(tile) == 1
    }

    #[inline(always)]
    fn visit(
        &mut self,
        kernel: Kernel,
        target: u32,
        (probes, touching): (&[u16], u64),
        rows: &Rows,
    ) -> Alloc {
        let most = self.len + probes.len() * self.pieces.numbers(target).count_ones() as usize;
        if self.kept.len() <= most {
            self.kept.resize(2 * most + 1, [0; 2])?;
        }
        let (own, kept, mut len) = (self.pieces.by_lane(target), &mut *self.kept, self.len);
        for index in lanes(touching) {
            let (probe, mut row) = (usize::from(probes[index]), rows[index]);
            let (pair, lane) = (probe / LANES % GATHERED_TILES, probe % LANES);
            let stamps = &mut self.stamps[usize::from(self.numbers[pair][lane]) % LANES];
            let stamp = self.first_stamp + pair as u8;
            loop {
                let hit = row.trailing_zeros() as usize % LANES;
                let piece = own[hit];
                row &= !kernel.lanes_with(own, piece);
                // Half of them repeat a contact, so a branch would be mispredicted.
                let is_new = std::mem::replace(&mut stamps[usize::from(piece) % LANES], stamp) != stamp;
                kept[len] = [probe as u16, hit as u16];
                len += usize::from(is_new);
                if row == 0 {
                    break;
                }
            }
        }
        self.len = len;
        Ok(())
    }
}
