//! All the tiles, their crowds, and each shape's place among them.

use std::ops::Index;

use super::cell::Region;
use super::kernel::Kernel;
use super::tile::Tile;
use crate::crowd::Crowd;
use crate::geometry::{Rect, Shape};
use crate::lanes::{LANES, lane_bound, lanes};
use crate::memory::{Alloc, Arena, Buf, NONE, Oom, prefetch};
use crate::store::Store;

/// A shape's tile, and its lane there or in the tile's crowd.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub tile: u32,
    pub lane: u32,
}

impl Place {
    #[inline]
    pub fn new(tile: u32, lane: usize) -> Self {
        Self { tile, lane: lane as u32 }
    }

    /// Its bit in a mask of its tile's lanes. Members of a crowd share bits.
    #[inline]
    pub fn bit(self) -> u64 {
        1 << (self.lane as usize % LANES)
    }
}

pub(crate) struct Tiles<const D: usize> {
    kernel: Kernel,
    /// A free one is empty.
    tiles: Arena<Tile<D>>,
    crowds: Buf<Crowd<D>>,
    free_tiles: Buf<u32>,
    free_crowds: Buf<u32>,
    /// By slot: the tile, times 64, plus the lane; `NONE` for a shape that is not here.
    places: Arena<u32>,
    /// By slot, for the members of crowds.
    crowd_lanes: Arena<u32>,
}

impl<const D: usize> Index<u32> for Tiles<D> {
    type Output = Tile<D>;

    #[inline]
    fn index(&self, tile: u32) -> &Tile<D> {
        &self.tiles[tile as usize]
    }
}

impl<const D: usize> Tiles<D> {
    pub(super) fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            tiles: Arena::default(),
            crowds: Buf::new(),
            free_tiles: Buf::new(),
            free_crowds: Buf::new(),
            places: Arena::default(),
            crowd_lanes: Arena::default(),
        }
    }

    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// One more than the highest tile number.
    pub fn bound(&self) -> usize {
        self.tiles.len()
    }

    #[inline]
    pub fn all(&self) -> &[Tile<D>] {
        &self.tiles
    }

    /// The tiles that are not empty.
    pub fn live(&self) -> impl Iterator<Item = u32> {
        (0..self.bound() as u32).filter(|&tile| !self[tile].is_empty())
    }

    #[inline]
    pub fn crowd(&self, tile: u32) -> Option<&Crowd<D>> {
        self.crowds.get(self[tile].crowd())
    }

    /// For hiding members, and for letting a crowd adapt. Its members change only through the grid.
    #[inline]
    pub fn crowd_mut(&mut self, tile: u32) -> Option<&mut Crowd<D>> {
        self.crowds.get_mut(self.tiles[tile as usize].crowd())
    }

    /// False only if there is none.
    #[inline]
    pub fn has_crowds(&self) -> bool {
        !self.crowds.is_empty()
    }

    /// The place of a shape, if it is here, without a look at its tile. So all of a crowd have lane 0.
    #[inline]
    pub fn locate(&self, slot: u32) -> Option<Place> {
        let place = self.places.get(slot as usize).filter(|&&place| place != NONE)?;
        Some(Place { tile: place / LANES as u32, lane: place % LANES as u32 })
    }

    /// By slot: the tile times 64, plus the lane; `NONE` for a shape that is not here. It may end early.
    pub fn places(&self) -> &[u32] {
        &self.places
    }

    /// The place of a shape that is here.
    #[inline]
    pub fn place(&self, slot: u32) -> Place {
        let place = self.locate(slot).expect("the shape is in the grid");
        if self[place.tile].is_crowd() {
            Place { lane: self.crowd_lanes[slot as usize], ..place }
        } else {
            place
        }
    }

    /// The slot of the shape in a place, unless it has left.
    #[inline]
    pub fn occupant(&self, place: Place) -> Option<u32> {
        let tile = &self[place.tile];
        match self.crowd(place.tile) {
            Some(crowd) => crowd.member(place.lane).map(|member| member.slot),
            None => (tile.used() & place.bit() != 0).then(|| tile.slot(place.lane as usize)),
        }
    }

    /// The slots in some lanes of a tile, or all those of its crowd.
    pub fn slots(&self, tile: u32, among: u64) -> impl Iterator<Item = u32> {
        let members = self.crowd(tile).into_iter().flat_map(Crowd::members);
        self[tile].slots(among & self[tile].used()).chain(members.map(|member| member.slot))
    }

    #[inline]
    pub fn prefetch_place(&self, slot: u32) {
        if let Some(place) = self.places.get(slot as usize) {
            prefetch(place);
        }
    }

    /// Asks for all that [`Self::place`] reads by slot.
    #[inline]
    pub fn prefetch_lane(&self, slot: u32) {
        self.prefetch_place(slot);
        self.crowd_lanes.get(slot as usize).into_iter().for_each(prefetch);
    }

    // Changes, which the grid keeps in step with its trie.

    /// A place must fit 32 bits.
    fn check_bound(bound: usize) -> Alloc {
        if bound < NONE as usize / LANES { Ok(()) } else { Err(Oom::System) }
    }

    /// An empty tile.
    pub(super) fn add(&mut self) -> Alloc<u32> {
        if let Some(tile) = self.free_tiles.pop() {
            self.tiles[tile as usize].set_bounds(Rect::EMPTY);
            return Ok(tile);
        }
        Self::check_bound(self.bound() + 1)?;
        self.tiles.push(Tile::new(self.kernel))?;
        Ok(self.bound() as u32 - 1)
    }

    /// Frees a tile and its crowd. The places of any shapes in it are the caller's to mend.
    pub(super) fn free(&mut self, tile: u32) -> Alloc {
        if let Some(crowd) = self.crowd_mut(tile) {
            *crowd = Crowd::default();
            self.free_crowds.push(self[tile].crowd() as u32)?;
        }
        self.tiles[tile as usize].reset(None);
        self.free_tiles.push(tile)
    }

    #[inline]
    pub(super) fn tile_mut(&mut self, tile: u32) -> &mut Tile<D> {
        &mut self.tiles[tile as usize]
    }

    /// Gives a new tile its shapes.
    pub(super) fn fill(&mut self, store: &Store<D>, tile: u32, slots: &[u32], fit: (Region<D>, f64)) {
        self.tiles[tile as usize].fill(self.kernel, store, slots, fit);
        for (&slot, place) in slots.iter().zip(tile * LANES as u32..) {
            self.places[slot as usize] = place;
        }
    }

    /// Gives a new tile of a bulk load a crowd, whose searches see its members later.
    pub(super) fn fill_crowd(
        &mut self,
        store: &Store<D>,
        tile: u32,
        slots: &[u32],
        region: Region<D>,
    ) -> Alloc {
        let (mut crowd, mut bounds) = (Crowd::with_capacity(slots.len())?, Rect::EMPTY);
        self.crowd_lanes.resize(self.places.len(), NONE)?;
        for slots in slots.chunks(LANES) {
            store.prefetch_all(slots.iter().copied());
            // In a loop of their own, so that the cache misses overlap.
            for (&slot, lane) in slots.iter().zip(crowd.len() as u32..) {
                (self.places[slot as usize], self.crowd_lanes[slot as usize]) = (tile * LANES as u32, lane);
            }
            for &slot in slots {
                let shape = store.shape(slot);
                bounds = bounds.union(&Rect::around(&shape));
                crowd.push(slot, shape)?;
            }
        }
        let tile = &mut self.tiles[tile as usize];
        tile.reset(Some(self.crowds.len() as u32));
        tile.set_region(region);
        tile.set_bounds(bounds);
        self.crowds.push(crowd)
    }

    /// Puts a shape in a tile that has room. The caller extends the bounds.
    #[inline(always)]
    pub(super) fn insert(
        &mut self,
        store: &Store<D>,
        tile: u32,
        slot: u32,
        indexing: Indexing,
    ) -> Alloc<Place> {
        let shape = store.shape(slot);
        if self.places.len() <= slot as usize {
            self.places.resize(store.slot_count(), NONE)?;
        }
        if self[tile].is_crowd() {
            return self.join_crowd(tile, slot, shape, indexing);
        }
        let place = Place::new(tile, self.tiles[tile as usize].insert(store, slot, &shape));
        self.places[slot as usize] = tile * LANES as u32 + place.lane;
        Ok(place)
    }

    fn join_crowd(&mut self, tile: u32, slot: u32, shape: Shape<D>, indexing: Indexing) -> Alloc<Place> {
        if self.crowd_lanes.len() <= slot as usize {
            self.crowd_lanes.resize(self.places.len(), NONE)?;
        }
        let crowd = self.crowd_mut(tile).expect("it is a crowd");
        let lane = match indexing {
            Indexing::Now => crowd.insert(slot, shape)?,
            Indexing::Later => crowd.push(slot, shape)?,
        };
        (self.places[slot as usize], self.crowd_lanes[slot as usize]) = (tile * LANES as u32, lane);
        Ok(Place { tile, lane })
    }

    /// Moves a tile's shapes from its lanes to a new crowd.
    pub(super) fn make_crowd(&mut self, store: &Store<D>, tile: u32) -> Alloc {
        let crowd = self.free_crowds.pop().unwrap_or(self.crowds.len() as u32);
        if crowd as usize == self.crowds.len() {
            self.crowds.push(Crowd::default())?;
        }
        let used = self[tile].used();
        self.tiles[tile as usize].reset(Some(crowd));
        for lane in lanes(used) {
            let slot = self[tile].slot(lane);
            self.join_crowd(tile, slot, store.shape(slot), Indexing::Later)?;
        }
        self.crowds[crowd as usize].index_pushed()
    }

    /// Takes a shape out, without a look at the store.
    #[inline]
    pub(super) fn remove(&mut self, slot: u32) -> Alloc<Place> {
        let place = self.place(slot);
        self.places[slot as usize] = NONE;
        match self.crowd_mut(place.tile) {
            Some(crowd) => crowd.remove(place.lane)?,
            None => self.tiles[place.tile as usize].remove(place.lane as usize),
        }
        Ok(place)
    }

    pub(super) fn all_mut(&mut self) -> &mut [Tile<D>] {
        &mut self.tiles
    }

    /// For lanes that a tile has dropped: forgets their shapes, and moves the last ones into the gaps.
    pub(super) fn fill_gaps(&mut self, number: u32, dropped: u64) {
        let tile = &mut self.tiles[number as usize];
        tile.slots(dropped).for_each(|slot| self.places[slot as usize] = NONE);
        while let (gap, end) = (tile.used().trailing_ones() as usize, lane_bound(tile.used()))
            && gap < end
        {
            tile.move_lane(end - 1, gap);
            self.places[tile.slot(gap) as usize] = number * LANES as u32 + gap as u32;
        }
    }

    /// Starts a bulk load: drops the crowds, and returns the places, all of which it must overwrite.
    pub(super) fn begin_load(&mut self, slot_count: usize) -> Alloc<&mut [u32]> {
        let (tiles, places) = (std::mem::take(&mut self.tiles), std::mem::take(&mut self.places));
        *self = Self { tiles, places, ..Self::new(self.kernel) };
        self.places.recycle(slot_count, slot_count)?;
        self.places.trim();
        Ok(&mut self.places)
    }

    /// The tiles of a bulk load, all of which it must fill. There is room for `more`.
    pub(super) fn overwrite(&mut self, count: usize, more: usize) -> Alloc<&mut [Tile<D>]> {
        Self::check_bound(count)?;
        self.tiles.recycle(count, count + more)?;
        self.tiles.trim();
        Ok(&mut self.tiles)
    }

    /// Ends a bulk load.
    pub(super) fn index_crowds(&mut self) -> Alloc {
        self.tiles.settle();
        self.crowds.iter_mut().try_for_each(Crowd::index_pushed)
    }
}

/// When a crowd's searches come to see a new member.
#[derive(Clone, Copy)]
pub(super) enum Indexing {
    Now,
    /// At the end of a bulk load.
    Later,
}
