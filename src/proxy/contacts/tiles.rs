//! The contacts between whole tiles, giants aside.

use super::collector::Collector;
use super::{Contact, Finder, Group};
use crate::geometry::Shift;
use crate::grid::{Halos, Kernel, Pairs};
use crate::lanes::lanes;
use crate::memory::{Alloc, Buf};

/// So many tiles stay in cache.
const CACHED_TILES: usize = 512;

/// A [`Finder`] with the working memory to compare many pairs of tiles at once.
pub(crate) struct TileFinder<'a, const D: usize> {
    finder: Finder<'a, D>,
    halos: Halos<D>,
    collector: Collector<'a>,
}

impl<'a, const D: usize> TileFinder<'a, D> {
    #[inline]
    pub fn new(finder: Finder<'a, D>) -> Self {
        Self { finder, halos: Halos::EMPTY, collector: Collector::new(finder.pieces) }
    }

    /// Adds the contacts of a tile with its own image, and with the tiles that `wanted` accepts.
    pub fn of_tile(&mut self, tile: u32, wanted: impl Fn(u32) -> bool, found: &mut Buf<Contact<D>>) -> Alloc {
        let (grid, mut nearby, mut pairs) = (self.finder.grid, Buf::new(), Buf::new());
        let (space, own) = (grid.space(), grid.tiles[tile].bounds());
        for shift in space.shifts_between(&space.around(own, Shift::ZERO), &grid.trie.bounds()) {
            grid.trie.list_meeting(&space.around(own, -shift), &mut nearby)?;
            nearby.retain(|&mut other| if other == tile { shift > Shift::ZERO } else { wanted(other) });
            nearby.iter().for_each(|&other| self.prefetch(other));
            pairs.clear();
            pairs.extend(nearby.iter().map(|&other| [other, tile]))?;
            self.of_pairs(&pairs, shift, found)?;
        }
        Ok(())
    }

    /// Adds the contacts of some pairs of tiles, which are grouped by the second. The first is the one shifted.
    pub(super) fn of_pairs(
        &mut self,
        pairs: &[[u32; 2]],
        shift: Shift<D>,
        found: &mut Buf<Contact<D>>,
    ) -> Alloc {
        self.finder.grid.tiles.kernel().inlined(
            #[inline(always)]
            |kernel| {
                let mut rest = pairs;
                let mut next = Pairs::take(&mut rest);
                while !next.list.is_empty() {
                    let own = std::mem::replace(&mut next, Pairs::take(&mut rest));
                    if self.finder.grid.tiles.bound() > CACHED_TILES {
                        self.prefetch_pairs(next);
                    }
                    self.of_batch(kernel, own, shift, found)?;
                }
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn prefetch_pairs(&self, pairs: Pairs) {
        /// Tiles are numbered and paired in the trie's order, so one with a close number has just been read.
        const RECENT: u32 = 128;
        let mut are_far = 0;
        for (pair, &[a, b]) in pairs.list.iter().enumerate() {
            are_far |= u64::from(b.wrapping_sub(a).wrapping_add(RECENT) > 2 * RECENT) << pair;
        }
        for (tile, _) in pairs.groups() {
            self.prefetch(tile);
        }
        for pair in lanes(are_far) {
            self.prefetch(pairs.list[pair][0]);
        }
    }

    #[inline(always)]
    fn prefetch(&self, tile: u32) {
        self.finder.grid.prefetch_lanes(tile);
        self.finder.pieces.prefetch(tile);
    }

    #[inline(always)]
    fn of_batch(
        &mut self,
        kernel: Kernel,
        pairs: Pairs,
        shift: Shift<D>,
        found: &mut Buf<Contact<D>>,
    ) -> Alloc {
        let grid = self.finder.grid;
        self.collector.begin(pairs.list);
        let unsuited = self.halos.compare(
            (kernel, &grid.store, grid.tiles.all()),
            (pairs, shift),
            &mut self.collector,
        )?;
        self.collector.finish(pairs.list, shift, found)?;
        lanes(unsuited).try_for_each(|pair| self.of_unlike(pairs.list[pair], shift, found))
    }

    /// For tiles that 16 bits do not suit.
    #[inline(never)]
    fn of_unlike(&self, tiles: [u32; 2], shift: Shift<D>, found: &mut Buf<Contact<D>>) -> Alloc {
        let Finder { grid, pieces } = self.finder;
        let [a, b] = tiles.map(|tile| (tile, grid.tiles[tile].used() & !pieces.giant_lanes(tile)));
        let has_only_giants = |(tile, plain): Group| plain == 0 && pieces.giant_lanes(tile) != 0;
        if has_only_giants(a) || has_only_giants(b) {
            Ok(())
        } else {
            self.finder.between(a, b, shift, found)
        }
    }
}
