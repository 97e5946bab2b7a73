//! Where shapes are: a store, and a trie over cells of every size that has its shapes in tiles.
//!
//! This is the grid hierarchy of Baumann, Kaplan, Klost, Knorr, Mulzer, Roditty and Seiferth,
//! "Dynamic Connectivity in Disk Graphs", section 4, with levels made only where shapes need them.
//!
//! Invariants
//! - A shape's path leads to its tile. So no shape lies below its clique cell.
//! - No tile is empty, and none has over 64 shapes. A clique that outgrows this becomes a crowd.
//! - A tile's bounds hold its shapes, and the trie has the same.

mod cell;
mod image;
mod kernel;
mod load;
pub(crate) mod query;
mod shortcuts;
mod tile;
mod tiles;
mod trie;
#[cfg(feature = "__testing")]
mod validate;

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use cell::Path;
pub(crate) use cell::{halving, least_r, size_class};
pub(crate) use image::{Image, class_of};
pub use kernel::Kernel;
pub(crate) use kernel::{GATHERED_TILES, Rows, lanes_with};
use query::CrowdQuery;
use shortcuts::{Shortcuts, centres_near};
pub(crate) use tile::{Halos, Pairs, Probes, Target, TilePair, Visitor, number_components};
use tiles::Indexing;
pub(crate) use tiles::{Place, Tiles};
use trie::Branch;
pub(crate) use trie::{Child, Marks, Trie, tile_pairs};
#[cfg(feature = "__testing")]
pub(crate) use validate::validate;

use crate::geometry::{Probe, Rect, Shape, Space};
use crate::lanes::LANES;
use crate::memory::{Alloc, Buf, NONE};
use crate::store::{Change, Store};
use crate::work;

/// What a tile typically holds after a load.
pub(crate) const TYPICAL_TILE: usize = 40;
/// The most tiles that a thread takes at a time.
pub(crate) const TILES_PER_JOB: usize = 256;

/// Whoever changes the store must then tell the grid, by [`Self::remove`] and [`Self::insert`] or by
/// [`Self::load`]. It may leave shapes out.
pub(crate) struct Grid<const D: usize> {
    pub store: Store<D>,
    pub trie: Trie<D>,
    pub tiles: Tiles<D>,
    shortcuts: Shortcuts<D>,
    /// A tile whose crowd was asked while it waited to adapt, or `NONE`.
    waiting: AtomicU32,
}

impl<const D: usize> Grid<D> {
    /// It has none of the store's shapes yet.
    pub fn new(store: Store<D>) -> Self {
        let tiles = Tiles::new(Kernel::detect());
        Self { store, trie: Trie::default(), tiles, shortcuts: Shortcuts::new(), waiting: NONE.into() }
    }

    /// [`Self::new`] with the same instruction set as this one.
    pub fn over(&self, store: Store<D>) -> Self {
        Self { tiles: Tiles::new(self.tiles.kernel()), ..Self::new(store) }
    }

    /// Drops all but the store.
    pub fn clear(&mut self) {
        (self.trie, self.tiles) = (Trie::default(), Tiles::new(self.tiles.kernel()));
        self.shortcuts = Shortcuts::new();
    }

    #[inline]
    pub fn space(&self) -> &Space<D> {
        &self.store.space
    }

    #[inline]
    fn path(&self, slot: u32) -> Path<D> {
        Path::of(slot, &self.store.shape(slot), self.space())
    }

    /// Asks for all that a filter reads of a tile.
    #[inline]
    pub fn prefetch_lanes(&self, tile: u32) {
        self.tiles[tile].prefetch_lanes(&self.store);
    }

    /// Asks for where a search around a tile starts, unless that is likely to need no trie.
    #[inline]
    pub fn prefetch_leaf(&self, tile: u32) {
        if !self.has_shortcuts() {
            self.trie.prefetch_leaf(tile);
        }
    }

    /// For questions to a tile's crowd, if it has one.
    #[inline]
    pub fn ask_crowd(&self, tile: u32) -> Option<CrowdQuery<'_, D>> {
        let crowd = self.tiles.crowd(tile)?;
        if crowd.should_adapt() {
            self.waiting.store(tile, Relaxed);
        }
        Some(CrowdQuery { crowd, store: &self.store })
    }

    /// False only if no shifted image of a folded shape comes near any shape here.
    #[inline]
    pub fn is_near_seam(&self, shape: Shape<D>) -> bool {
        self.space().is_periodic()
            && self
                .space()
                .seams_between(&self.space().reach(&shape.into()), &self.trie.bounds())
                .contains(&true)
    }

    /// The images of a folded shape that come near any shape here, each with its reach.
    #[inline]
    pub fn images(&self, shape: Shape<D>) -> impl Iterator<Item = (Probe<D>, Rect<D>)> + use<D> {
        let (space, whole) = (*self.space(), self.trie.bounds());
        let image = move |shift| (Probe { shape, shift }, space.reach(&Probe { shape, shift }));
        let shifts = space.shifts_between(&space.reach(&shape.into()), &whole);
        shifts.map(image).filter(move |(_, reach)| reach.meets(&whole))
    }

    /// Lets a crowd that has just been searched change its method. Any other tile is left alone.
    #[inline]
    pub fn adapt_crowd(&mut self, tile: u32) -> Alloc {
        let Some(crowd) = self.tiles.crowd_mut(tile) else { return Ok(()) };
        crowd.adapt(&self.store.space.loosened(&Shape::point([0.0; D]).into()).0)
    }

    /// Whether queries, which cannot change a crowd, have paid for [`Self::adapt`].
    #[inline]
    pub fn should_adapt(&self) -> bool {
        self.waiting.load(Relaxed) != NONE
    }

    /// [`Self::adapt_crowd`] for one crowd that waits. Any other gets its turn when it is next asked.
    #[inline]
    pub fn adapt(&mut self) -> Alloc {
        let tile = std::mem::replace(self.waiting.get_mut(), NONE);
        if (tile as usize) < self.tiles.bound() { self.adapt_crowd(tile) } else { Ok(()) }
    }

    /// Replaces the contents with the store's shapes, in the memory that is already here.
    pub fn load(&mut self, threads: usize) -> Alloc {
        self.load_unindexed(threads)?;
        self.tiles.index_crowds()
    }

    /// [`Self::load`] without the crowds' trees. [`Self::adapt_crowd`] must come before a crowd's first search.
    pub fn load_unindexed(&mut self, threads: usize) -> Alloc {
        self.shortcuts = Shortcuts::new();
        let mut rest = load::in_bulk(&self.store, &mut self.trie, &mut self.tiles, threads)?;
        self.load_singly(&mut rest, false)?;
        self.trie.trim();
        Ok(())
    }

    /// [`Self::load`] for a grid that has had these slots, which is quicker if shapes have moved little. If they
    /// have not it gives up with `false`, and only a load may follow.
    pub fn refresh(&mut self, threads: usize) -> Alloc<bool> {
        if self.tiles.has_crowds() || self.tiles.bound() == 0 {
            return Ok(false);
        }
        let Some(mut rest) = load::refresh(&self.store, &mut self.trie, &mut self.tiles, threads)? else {
            return Ok(false);
        };
        self.load_singly(&mut rest, true)?;
        self.tiles.index_crowds().map(|()| true)
    }

    /// Once the way down has proved long, the rest are put in the trie's order. Then each starts from the
    /// last one's tile, as it does if they `are_near` that order already.
    fn load_singly(&mut self, slots: &mut [u32], are_near: bool) -> Alloc {
        /// A way down past this many nodes costs more than its share of a sort.
        const DEEP: usize = 96;
        let (mut last, mut is_sorted) = (Child::ROOT, false);
        for index in 0..slots.len() {
            let mut ancestors = std::iter::successors(Some(last), |&child| self.trie.parent(child));
            if !is_sorted && index % 64 == 63 && ancestors.nth(DEEP).is_some() {
                slots[index..].sort_unstable_by(|&a, &b| self.path(a).order(&self.path(b)).then(a.cmp(&b)));
                is_sorted = true;
            }
            if let Some(&later) = slots.get(index + 8) {
                self.store.prefetch(later);
            }
            let path = self.path(slots[index]);
            let start = if (is_sorted || are_near) && index > 0 {
                self.trie.enclosing(last, &path)
            } else {
                Child::ROOT
            };
            let tile = self.make_room_from(start, &path, |_| Ok(()))?;
            self.insert_as(tile, slots[index], Indexing::Later)?;
            last = self.trie.parent(Child::tile(tile)).unwrap_or(Child::ROOT);
        }
        Ok(())
    }

    /// The tile where a shape belongs, made if there is none. A full one must be split, and asked for again.
    pub fn home(&mut self, slot: u32) -> Alloc<u32> {
        self.trie.find_or_add(Child::ROOT, &self.path(slot), || self.tiles.add())
    }

    /// A shape's home, and in `nearby` the other tiles that its unshifted reach meets. It is `None` if the
    /// home is missing or full, or past `limit` others. `found` hears of each tile as soon as it is known, and
    /// whether it is the home.
    #[inline]
    pub fn home_and_nearby(
        &mut self,
        slot: u32,
        (nearby, limit): (&mut Buf<u32>, usize),
        found: impl Fn(&Self, u32, bool),
    ) -> Alloc<Option<u32>> {
        let shape = self.store.shape(slot);
        if self.has_shortcuts() {
            let home = self.shortcuts.guess(shape.centre);
            found(self, home, true);
            let others = self.shortcuts.around(self.space(), (home, &shape));
            if others.list((&self.tiles, self.space()), nearby, |tile| found(self, tile, false))? {
                return Ok((!self.tiles[home].is_full()).then_some(home));
            }
        }
        let (path, reach) = (Path::of(slot, &shape, self.space()), self.space().reach(&shape.into()));
        let found = |tile, is_home| found(self, tile, is_home);
        let Some(home) = self.trie.find_with_nearby((&path, &reach), (nearby, limit), found)? else {
            return Ok(None);
        };
        self.mend_shortcuts((home, &shape), nearby)?;
        Ok((!self.tiles[home].is_full()).then_some(home))
    }

    /// The same list for a shape that is in its home. False past `limit` others.
    #[inline]
    pub fn nearby(
        &mut self,
        (home, slot): (u32, u32),
        (nearby, limit): (&mut Buf<u32>, usize),
        found: impl Fn(&Self, u32),
    ) -> Alloc<bool> {
        let (shape, space, found) = (self.store.shape(slot), self.space(), |tile| found(self, tile));
        if self.has_shortcuts()
            && self.shortcuts.around(space, (home, &shape)).list((&self.tiles, space), nearby, found)?
        {
            return Ok(true);
        }
        let centres = self.store.common_shape().map(|_| centres_near(space, &shape));
        let is_whole =
            self.trie.list_around(home, (&space.reach(&shape.into()), centres), (nearby, limit), found)?;
        self.mend_shortcuts((home, &shape), nearby).map(|()| is_whole)
    }

    /// Whether an edit is likely to need no trie.
    #[inline(always)]
    pub fn has_shortcuts(&self) -> bool {
        !self.shortcuts.is_empty() && self.store.common_shape().is_some()
    }

    /// If so, visits the tiles that are likely to be a shape's home and near it, and says which is the home.
    #[inline]
    pub fn guess_tiles(&self, slot: u32, visit: impl Fn(u32, bool)) {
        if self.has_shortcuts() {
            let shape = self.store.shape(slot);
            let home = self.shortcuts.guess(shape.centre);
            visit(home, true);
            self.shortcuts.around(self.space(), (home, &shape)).others().for_each(|tile| visit(tile, false));
        }
    }

    /// Tells the shortcuts what the trie has found.
    #[inline]
    fn mend_shortcuts(&mut self, (home, shape): (u32, &Shape<D>), nearby: &[u32]) -> Alloc {
        if self.store.common_shape().is_none() {
            return Ok(());
        }
        let (centres, found) = (centres_near(self.space(), shape), nearby.iter().copied().chain([home]));
        self.shortcuts.mend((&self.tiles, &self.trie.bounds()), &centres, found)
    }

    /// Asks for the shape and the place of an id, if that takes no search.
    #[inline]
    pub fn prefetch_id(&self, id: u64) {
        self.store.prefetch_id(id).inspect(|&slot| self.tiles.prefetch_lane(slot));
    }

    /// For a staged batch of one change, asks for what it will read in the crowds that it leaves and joins.
    pub fn prefetch_crowds(&self) {
        let Some(Change { slot, before, after }) = self.store.changes().next() else { return };
        let old = before.and_then(|shape| Some((shape, self.tiles.crowd(self.tiles.locate(slot)?.tile)?)));
        old.inspect(|(_, crowd)| crowd.prefetch_member(self.tiles.place(slot).lane));
        let new = after
            .and_then(|shape| Some((shape, self.tiles.crowd(self.prefetch_homes::<1>(&[slot]).next()?)?)));
        let mut ways =
            [old, new].map(|end| end.map(|(shape, crowd)| crowd.prefetch_way(&self.space().fold(shape))));
        // They take each step together, so that their cache misses overlap.
        while ways.iter_mut().flatten().filter_map(Iterator::next).count() > 0 {}
    }

    /// Asks for the ways to the homes of up to `N` shapes, and returns the tiles that those are likely to be.
    #[inline]
    pub fn prefetch_homes<const N: usize>(&self, slots: &[u32]) -> impl Iterator<Item = u32> + use<D, N> {
        let (len, mut reached) = (slots.len().min(N), [Child::ROOT; N]);
        if let Some(&first) = slots.first() {
            let mut paths = [self.path(first); N];
            paths.iter_mut().zip(slots).skip(1).for_each(|(path, &slot)| *path = self.path(slot));
            slots[..len].iter().for_each(|&slot| self.tiles.prefetch_place(slot));
            self.trie.prefetch_paths(&paths[..len], &mut reached[..len]);
        }
        reached.into_iter().take(len).filter_map(Child::as_tile)
    }

    /// [`Self::home`], splitting tiles until there is room. `made` hears of each tile that a split makes.
    pub fn make_room(&mut self, slot: u32, made: impl FnMut(u32) -> Alloc) -> Alloc<u32> {
        self.make_room_from(Child::ROOT, &self.path(slot), made)
    }

    #[inline]
    fn make_room_from(
        &mut self,
        mut start: Child,
        path: &Path<D>,
        mut made: impl FnMut(u32) -> Alloc,
    ) -> Alloc<u32> {
        loop {
            let tile = self.trie.find_or_add(start, path, || self.tiles.add())?;
            if !self.tiles[tile].is_full() {
                return Ok(tile);
            }
            start = self.trie.parent(Child::tile(tile)).unwrap_or(Child::ROOT);
            self.split(tile)?.into_iter().flatten().try_for_each(&mut made)?;
        }
    }

    /// Makes room in a full tile. Returns the tiles that now hold its shapes, in new places. It is one of them.
    pub fn split(&mut self, tile: u32) -> Alloc<[Option<u32>; 3]> {
        work::count(LANES);
        let slots: [u32; LANES] = std::array::from_fn(|lane| self.tiles[tile].slot(lane));
        self.store.prefetch_all(slots.into_iter());
        slots.into_iter().for_each(|slot| self.tiles.prefetch_place(slot));
        if self.trie.is_clique(tile) {
            return self.tiles.make_crowd(&self.store, tile).map(|()| [Some(tile), None, None]);
        }
        let paths = slots.map(|slot| self.path(slot));
        let depth = paths.iter().map(|path| path.depth_with(paths[0].centre)).fold(u16::MAX, u16::min);
        let (node, scale) = (self.trie.split_leaf(tile, depth, paths[0].centre)?, self.tiles[tile].scale());
        self.tiles.free(tile)?;
        let mut children = [None; 3];
        for (side, child) in children.iter_mut().enumerate() {
            let (mut members, mut len) = ([0; LANES], 0);
            for (&slot, _) in slots.iter().zip(&paths).filter(|(_, path)| path.side(depth) == side) {
                (members[len], len) = (slot, len + 1);
            }
            if len > 0 {
                let new = *child.insert(self.tiles.add()?);
                self.trie.add_leaf(Branch::new(node, side), new)?;
                self.tiles.fill(&self.store, new, &members[..len], (self.trie.region(new), scale));
                self.trie.set_tile_bounds(new, *self.tiles[new].bounds());
            }
        }
        Ok(children)
    }

    /// Puts the store's shape in its home, which has room.
    #[inline]
    pub fn insert(&mut self, tile: u32, slot: u32) -> Alloc<Place> {
        self.insert_as(tile, slot, Indexing::Now)
    }

    #[inline]
    fn insert_as(&mut self, tile: u32, slot: u32, indexing: Indexing) -> Alloc<Place> {
        let (old, own) = (*self.tiles[tile].bounds(), Rect::around(&self.store.shape(slot)));
        if self.tiles[tile].is_empty() {
            self.tiles.tile_mut(tile).set_region(self.trie.region(tile));
        }
        let place = self.tiles.insert(&self.store, tile, slot, indexing)?;
        // The tile may have measured itself afresh.
        let bounds = self.tiles[tile].bounds().union(&own);
        if bounds != old {
            self.tiles.tile_mut(tile).set_bounds(bounds);
            self.trie.set_tile_bounds(tile, bounds);
        }
        Ok(place)
    }

    /// Takes a shape out, without a look at the store. [`Self::shrink`] must follow for its tile, once no
    /// shape is left that the store has changed.
    #[inline]
    pub fn remove(&mut self, slot: u32) -> Alloc<Place> {
        self.tiles.remove(slot)
    }

    /// Tightens a tile that has lost the lanes `removed`, or members of its crowd, where that pays. If it is empty it is freed,
    /// and the result is the lowest node left above it.
    #[inline]
    pub fn shrink(&mut self, tile: u32, removed: u64) -> Alloc<Option<Child>> {
        let (old, crowd) = (*self.tiles[tile].bounds(), self.tiles.crowd(tile));
        if self.tiles[tile].used() == 0 && crowd.is_none_or(|crowd| crowd.len() == 0) {
            self.tiles.free(tile)?;
            return self.trie.remove_leaf(tile).map(Some);
        }
        match crowd.map(|crowd| crowd.bounds()) {
            Some(bounds) => self.tiles.tile_mut(tile).set_bounds(bounds),
            None => self.tiles.tile_mut(tile).shrink(&self.store, removed),
        }
        if *self.tiles[tile].bounds() != old {
            self.trie.set_tile_bounds(tile, *self.tiles[tile].bounds());
        }
        Ok(None)
    }

    /// Whether a shape that the store has replaced can keep its lane.
    #[inline]
    pub fn can_move_in_place(&self, slot: u32) -> bool {
        let tile = &self.tiles[self.tiles.place(slot).tile];
        !tile.is_crowd()
            && self.store.is_present(slot)
            && tile.is_home_of(&self.store.shape(slot), self.space())
    }

    /// Brings such shapes of one tile up to date. No other that the store has changed may be left there.
    #[inline]
    pub fn move_in_place(&mut self, tile: u32, lanes: u64) {
        let old = *self.tiles[tile].bounds();
        self.tiles.tile_mut(tile).read_moved(&self.store, lanes);
        if *self.tiles[tile].bounds() != old {
            self.trie.set_tile_bounds(tile, *self.tiles[tile].bounds());
        }
    }
}
