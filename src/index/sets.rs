//! Components by union-find alone, for as long as shapes only arrive
//! (Baumann et al., Theorems 2.1 and 6.8).
//!
//! A long run of insertions drops the proxy graph for this. The first call that needs the graph
//! rebuilds it, at a cost that the run has paid for.

use crate::grid::{Directory, Grid, Link, lanes};
use crate::memory::{Alloc, Buf, NONE, prefetch};
use crate::proxy::{Proxy, TILES_HELD};
use crate::store::Store;
use crate::work;

/// Marks a root's entry, which holds the size of its set.
const ROOT: u32 = 1 << 31;

pub(super) struct Sets {
    /// By slot.
    parents: Buf<u32>,
    count: usize,
    directory: Directory,
    /// Scratch: the tiles near a newcomer, and the slots that it touches.
    nearby: Buf<u32>,
    touched: Buf<u32>,
}

impl Sets {
    /// The proxy's components, which must have no giants.
    pub fn of(store: &Store, proxy: &Proxy) -> Alloc<Self> {
        let (parts, count) = proxy.parts(store.slot_count())?;
        let (mut parents, mut roots) = (Buf::filled(store.slot_count(), ROOT)?, Buf::filled(count, NONE)?);
        for slot in store.slots() {
            work::count(1);
            let root = &mut roots[parts[slot as usize] as usize];
            if *root == NONE {
                *root = slot;
            } else {
                parents[slot as usize] = *root;
            }
            parents[*root as usize] += 1;
        }
        Ok(Self { parents, count, directory: Directory::default(), nearby: Buf::new(), touched: Buf::new() })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn prefetch(&self, slot: u32) {
        self.parents.get(slot as usize).inspect(|&parent| prefetch(parent));
    }

    /// The slot that stands for a shape's component. Readers share the sets, so it shortens no path.
    #[inline]
    pub fn root(&self, mut slot: u32) -> u32 {
        while self.parents[slot as usize] < ROOT {
            work::count(1);
            slot = self.parents[slot as usize];
        }
        slot
    }

    /// Adds the store's shape in `slot`, unless it lies over so much that it needs the graph.
    #[inline]
    pub fn insert(&mut self, store: &Store, grid: &mut Grid, slot: u32) -> Alloc<bool> {
        let (shape, Self { directory, nearby, touched, .. }) = (store.shape(slot), &mut *self);
        let start = directory.look_up(store, grid, &shape, nearby)?;
        let home = grid.home(store, start.unwrap_or(Link::ROOT), &shape)?;
        touched.clear();
        for (probe, reach) in grid.images(store, shape) {
            if start.is_none() || probe.shift != [0, 0] {
                if !grid.few_tiles_meeting(&reach, TILES_HELD, nearby)? {
                    return Ok(false);
                }
                nearby.iter().for_each(|&tile| prefetch(grid.tile(tile)));
            }
            for &number in nearby.iter() {
                let tile = grid.tile(number);
                match grid.crowd(number) {
                    // Any one stands for all.
                    Some(crowd) => {
                        touched.extend(
                            crowd
                                .any_touching(&store.space, &probe)
                                .and_then(|seat| Some(crowd.member(seat)?.slot)),
                        )?;
                        grid.adapt_crowd(store, number)?;
                    }
                    None => lanes(grid.lanes_touching(store, tile, &probe, tile.used))
                        .try_for_each(|lane| touched.push(tile.slot(lane)))?,
                }
            }
        }
        self.touched.iter().for_each(|&other| self.prefetch(other));
        let tile = if grid.tile(home).is_full() { grid.make_room(store, slot)? } else { home };
        grid.seat_in(store, tile, slot)?;
        self.parents.resize(store.slot_count(), ROOT)?;
        self.parents[slot as usize] = ROOT + 1;
        self.count += 1;
        let mut own = slot;
        for &other in self.touched.iter() {
            let root = self.root(other);
            if root != other {
                self.parents[other as usize] = root;
            }
            if root != own {
                let (large, small) = if self.parents[root as usize] >= self.parents[own as usize] {
                    (root, own)
                } else {
                    (own, root)
                };
                self.parents[large as usize] +=
                    std::mem::replace(&mut self.parents[small as usize], large) - ROOT;
                (own, self.count) = (large, self.count - 1);
            }
        }
        Ok(true)
    }
}
