//! Components by union-find alone, for as long as shapes only arrive (Baumann et al., Theorems 2.1 and 6.8).
//!
//! A long run of insertions drops the proxy graph for this. The first call that needs the graph rebuilds
//! it, at a cost that the run has paid for.
//!
//! Invariant: all shapes in a subtree of the trie that is not marked are in one set. So a huge shape pays
//! for its rim, and for the subtrees that insertions have marked since one last lay over them.

use crate::geometry::{Probe, Rect};
use crate::grid::{Child, Grid, Image, Marks, query};
use crate::memory::{Alloc, Arena, Buf, NONE, prefetch};
use crate::tuning::Tuning;
use crate::union_find::UnionFind;
use crate::work;

pub(crate) struct Sets {
    /// By slot, an item of `sets`.
    items: Arena<u32>,
    sets: UnionFind,
    /// By item, a bound on the height of its tree. Readers shorten no path, so the trees must stay low.
    ranks: Buf<u8>,
    count: usize,
    marks: Marks,
    /// Scratch: the tiles near a newcomer, and the slots that it touches.
    nearby: Buf<u32>,
    touched: Buf<u32>,
    tuning: &'static Tuning,
}

impl Sets {
    /// From a number for each slot's component, and how many there are.
    pub fn new<const D: usize>(
        grid: &Grid<D>,
        (items, count): (Arena<u32>, usize),
        tuning: &'static Tuning,
    ) -> Alloc<Self> {
        work::count(items.len());
        let marks = Marks::all(&grid.trie)?;
        let (sets, ranks) = (UnionFind::new(count)?, Buf::filled(count, 0)?);
        Ok(Self { items, sets, ranks, count, marks, nearby: Buf::new(), touched: Buf::new(), tuning })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn prefetch(&self, slot: u32) {
        self.items.get(slot as usize).into_iter().for_each(prefetch);
    }

    /// Equal exactly for connected shapes.
    #[inline]
    pub fn root(&self, slot: u32) -> u32 {
        self.sets.root(self.items[slot as usize])
    }

    /// Adds the store's shape in `slot`.
    #[inline]
    pub fn insert<const D: usize>(&mut self, grid: &mut Grid<D>, slot: u32) -> Alloc {
        let shape = grid.store.shape(slot);
        let fetch = |grid: &Grid<D>, tile, is_home| {
            grid.prefetch_lanes(tile);
            grid.tiles[tile].prefetch_slots();
            if is_home {
                grid.tiles[tile].prefetch_sizes();
            }
        };
        let home = grid.home_and_nearby(slot, (&mut self.nearby, self.tuning.giant_tiles), fetch)?;
        self.nearby.extend(home)?;
        self.touched.clear();
        if home.is_some() {
            self.search_nearby(grid, &shape.into())?;
        }
        if home.is_none() || grid.is_near_seam(shape) {
            for (probe, reach) in grid.images(shape) {
                if home.is_some() && probe.shift.is_zero() {
                    continue;
                }
                let meets = |bounds: &Rect<D>, _| bounds.meets(&reach);
                if !grid.trie.list(meets, self.tuning.giant_tiles, &mut self.nearby)? {
                    self.sweep(grid, &probe)?;
                }
                self.search_nearby(grid, &probe)?;
            }
        }
        self.touched.iter().for_each(|&other| self.prefetch(other));

        // A tile that a split has made may keep its mark, and yet have a new parent.
        let marks = &mut self.marks;
        let remark = |tile| {
            marks.clear(Child::tile(tile));
            marks.mark(Child::tile(tile))
        };
        let tile = home.map_or_else(|| grid.make_room(slot, remark), Ok)?;
        grid.insert(tile, slot)?;
        self.marks.mark(Child::tile(tile))?;
        self.join_touched(slot, grid.store.slot_count())
    }

    /// Lists what the probe touches in the tiles nearby. In a clique, any one stands for all.
    #[inline]
    fn search_nearby<const D: usize>(&mut self, grid: &mut Grid<D>, probe: &Probe<D>) -> Alloc {
        for &number in self.nearby.iter() {
            let tile = &grid.tiles[number];
            if grid.trie.is_clique(number) {
                self.touched.extend(query::any_in_tile(grid, number, probe))?;
                grid.adapt_crowd(number)?;
            } else {
                tile.slots(tile.touching(&grid.store, probe, tile.used()))
                    .try_for_each(|slot| self.touched.push(slot))?;
            }
        }
        Ok(())
    }

    /// Puts a newcomer in one set with all that it touches.
    #[inline]
    fn join_touched(&mut self, slot: u32, slot_count: usize) -> Alloc {
        let mut own = match self.touched.first() {
            Some(&first) => self.sets.find(self.items[first as usize]),
            None => {
                self.ranks.push(0)?;
                self.sets.grow(self.ranks.len())?;
                self.count += 1;
                self.ranks.len() as u32 - 1
            }
        };
        for &other in self.touched.iter().skip(1) {
            let root = self.sets.find(self.items[other as usize]);
            if root != own {
                let [low, high] = if self.ranks[root as usize] < self.ranks[own as usize] {
                    [root, own]
                } else {
                    [own, root]
                };
                self.ranks[high as usize] += u8::from(self.ranks[low as usize] == self.ranks[high as usize]);
                self.sets.link(low, high);
                (own, self.count) = (high, self.count - 1);
            }
        }
        self.items.resize(slot_count, NONE)?;
        self.items[slot as usize] = own;
        Ok(())
    }

    /// For a huge shape: lists the tiles along its rim as nearby, and a shape of every set that it holds
    /// further in as touched.
    #[cold]
    fn sweep<const D: usize>(&mut self, grid: &Grid<D>, probe: &Probe<D>) -> Alloc {
        let (image, mut held, mut outcome) =
            (Image::new(grid.space(), NONE, probe.shape, probe.shift), Buf::new(), Ok(()));
        let enter = |bounds: &Rect<D>, child| {
            if image.nears(bounds) && image.holds(bounds) {
                outcome = outcome.and_then(|()| held.push(child));
            }
            image.crosses(bounds)
        };
        grid.trie.list(enter, usize::MAX, &mut self.nearby)?;
        outcome?;
        self.marks.spread(&grid.trie)?;
        while let Some(child) = held.pop() {
            work::count(1);
            let wanted = if self.marks.is_marked(child) { usize::MAX } else { 1 };
            self.marks.clear(child);
            if child.is_tile() {
                let wanted = if grid.trie.is_clique(child.number()) { 1 } else { wanted };
                self.touched.extend(grid.tiles.slots(child.number(), u64::MAX).take(wanted))?;
            } else {
                held.extend(grid.trie.children(child).take(wanted).map(|(child, _)| child))?;
            }
        }
        Ok(())
    }
}
