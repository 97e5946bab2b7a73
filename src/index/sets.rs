//! Components by union-find alone, for as long as shapes only arrive
//! (Baumann et al., Theorems 2.1 and 6.8).
//!
//! A long run of insertions drops the proxy graph for this. The first call that needs the graph
//! rebuilds it, at a cost that the run has paid for.
//!
//! Invariant: all shapes under a link of the grid that is not stale are in one set. So a huge shape
//! pays for its rim, and for the links that insertions have made stale since one last lay over them.

use crate::geometry::{Probe, Rect};
use crate::grid::{Directory, Grid, LANES, Link, lanes};
use crate::memory::{Alloc, Buf, NONE, prefetch};
use crate::proxy::{Image, Proxy, TILES_HELD};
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
    /// Takes the proxy's components, and leaves it only its grid.
    pub fn take_over(store: &Store, proxy: &mut Proxy) -> Alloc<Self> {
        let (numbers, bound) = proxy.numbered_components(store)?;
        let (mut parents, mut roots) = (Buf::filled(store.slot_count(), ROOT)?, Buf::filled(bound, NONE)?);
        let mut count = 0;
        for slot in store.slots() {
            work::count(1);
            let root = &mut roots[numbers[slot as usize] as usize];
            if *root == NONE {
                (*root, count) = (slot, count + 1);
            } else {
                parents[slot as usize] = *root;
            }
            parents[*root as usize] += 1;
        }
        proxy.keep_only_grid();
        proxy.grid.mark_all();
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

    /// Adds the store's shape in `slot`.
    #[inline]
    pub fn insert(&mut self, store: &Store, grid: &mut Grid, slot: u32) -> Alloc {
        let (shape, Self { directory, nearby, touched, .. }) = (store.shape(slot), &mut *self);
        let start = directory.look_up(store, grid, &shape, nearby)?;
        let home = grid.home(store, start.unwrap_or(Link::ROOT), &shape)?;
        touched.clear();
        for (probe, reach) in grid.images(store, shape) {
            if start.is_none() || probe.shift != [0, 0] {
                if !grid.few_tiles_meeting(&reach, TILES_HELD, nearby)? {
                    sweep(store, grid, &probe, nearby, touched)?;
                }
                nearby.iter().for_each(|&tile| prefetch(grid.tile(tile)));
            }
            for &number in nearby.iter() {
                let tile = grid.tile(number);
                // In a clique, any one stands for all.
                match grid.crowd(number) {
                    Some(crowd) => {
                        touched.extend(
                            crowd
                                .any_touching(&store.space, &probe)
                                .and_then(|seat| Some(crowd.member(seat)?.slot)),
                        )?;
                        grid.adapt_crowd(store, number)?;
                    }
                    None => lanes(grid.lanes_touching(store, tile, &probe, tile.used))
                        .take(if grid.is_clique(number) { 1 } else { LANES })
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
        Ok(())
    }
}

/// For a huge shape: replaces `rim` with the tiles along its rim, and adds to `touched` a shape of every
/// set that it holds further in. The caller joins those sets.
#[cold]
fn sweep(store: &Store, grid: &mut Grid, probe: &Probe, rim: &mut Buf<u32>, touched: &mut Buf<u32>) -> Alloc {
    let (image, mut held, mut outcome) =
        (Image::new(&store.space, NONE, probe.shape, probe.shift), Buf::new(), Ok(()));
    let enter = |bounds: &Rect, link| {
        let is_near = image.nears(bounds);
        if is_near && image.holds(bounds) {
            outcome = outcome.and_then(|()| held.push(link));
            return false;
        }
        is_near
    };
    rim.clear();
    grid.try_walk(enter, |tile| rim.push(tile))?;
    outcome?;
    while let Some(link) = held.pop() {
        work::count(1);
        let wanted = if grid.is_stale(link) { usize::MAX } else { 1 };
        grid.freshen(link);
        if link.is_tile() {
            let (tile, crowd) = (grid.tile(link.number()), grid.crowd(link.number()));
            touched.extend(lanes(tile.used).take(wanted).map(|lane| tile.slot(lane)))?;
            touched.extend(crowd.map(|crowd| crowd.least_slot()))?;
        } else {
            held.extend(grid.children(link).take(wanted).map(|(child, _)| child))?;
        }
    }
    Ok(())
}
