//! Putting one shape into the trie and taking it out, with the splits and splices that follow.

use super::cell::{clique_depth, half, shared_depth};
use super::nodes::{OWN, hook, unhook};
use super::{Grid, LANES, Link, Seat, lanes};
use crate::crowd::Crowd;
use crate::geometry::Rect;
use crate::memory::{Alloc, NONE};
use crate::shape::Shape;
use crate::store::Store;
use crate::work;

impl Grid {
    /// Points a branch at a child. The bounds further up are the caller's to mend.
    pub(super) fn attach(&mut self, hook: u32, child: Link) {
        let bounds = if child == Link::EMPTY {
            Rect::EMPTY
        } else if child.is_tile() {
            self.tiles[child.number() as usize].hook = hook;
            self.tile(child.number()).bounds
        } else {
            self.nodes.forks[child.number() as usize].hook = hook;
            self.nodes.whole(child.number() as usize)
        };
        let (node, branch) = unhook(hook);
        self.nodes.forks[node].links[branch] = child;
        *self.nodes.bounds_mut(node, branch) = bounds;
        self.mark_node(node as u32);
    }

    /// Records a branch's new bounds, and carries the change up as far as it shows.
    fn set_bounds(&mut self, mut hook: u32, mut bounds: Rect) {
        while hook != NONE {
            work::count(1);
            let (node, branch) = unhook(hook);
            if std::mem::replace(self.nodes.bounds_mut(node, branch), bounds) == bounds {
                break;
            }
            (hook, bounds) = (self.nodes.forks[node].hook, self.nodes.whole(node));
        }
    }

    fn set_tile_bounds(&mut self, tile: u32, bounds: Rect) {
        self.tiles[tile as usize].bounds = bounds;
        self.set_bounds(self.tile(tile).hook, bounds);
    }

    fn mend_above(&mut self, node: usize) {
        self.set_bounds(self.nodes.forks[node].hook, self.nodes.whole(node));
    }

    /// Seats the store's shape in its home, which has room.
    #[inline]
    pub fn seat_in(&mut self, store: &Store, tile: u32, slot: u32) -> Alloc<Seat> {
        self.seat_by(store, tile, slot, Crowd::insert)
    }

    #[inline]
    pub(super) fn seat_by(&mut self, store: &Store, tile: u32, slot: u32, join: Join) -> Alloc<Seat> {
        let shape = store.shape(slot);
        if self.places.len() <= slot as usize {
            self.places.resize(store.slot_count(), NONE)?;
        }
        let seat = if self.tile(tile).is_crowd() {
            self.join_crowd(store, tile, slot, shape, join)?
        } else {
            let lane = self.tiles[tile as usize].put(self.kernel, store, slot, &shape) as u32;
            self.places[slot as usize] = tile * LANES as u32 + lane;
            lane
        };
        self.extend(tile, &Rect::around(&shape));
        Ok(Seat { tile, seat })
    }

    fn join_crowd(&mut self, store: &Store, tile: u32, slot: u32, shape: Shape, join: Join) -> Alloc<u32> {
        if self.seats.len() <= slot as usize {
            self.seats.resize(store.slot_count(), NONE)?;
        }
        let seat = join(&mut self.crowds[self.tiles[tile as usize].crowd as usize], slot, shape)?;
        (self.places[slot as usize], self.seats[slot as usize]) = (tile * LANES as u32, seat);
        Ok(seat)
    }

    /// Makes room in a full tile. Returns the tiles, or `NONE`s, that now hold its shapes in new seats.
    pub fn divide(&mut self, store: &Store, tile: u32) -> Alloc<[u32; 3]> {
        work::count(LANES);
        let slots = self.tile(tile).columns.0[3];
        for slot in slots {
            store.prefetch(slot);
            self.prefetch_place(slot);
        }
        let shapes = slots.map(|slot| store.shape(slot));
        let above = self.tile(tile).hook;
        self.mark(Link::to_tile(tile));
        if unhook(above).1 == OWN {
            let crowd = self.free_crowds.pop().unwrap_or(self.crowds.len() as u32);
            if crowd as usize == self.crowds.len() {
                self.crowds.push(Crowd::default())?;
            }
            (self.tiles[tile as usize].used, self.tiles[tile as usize].crowd) = (0, crowd);
            for (slot, shape) in slots.into_iter().zip(shapes) {
                self.join_crowd(store, tile, slot, shape, Crowd::push)?;
            }
            self.crowds[crowd as usize].settle()?;
            return Ok([tile, NONE, NONE]);
        }
        let (gap, point) = (store.space.gap, [shapes[0].x, shapes[0].y]);
        let stop = |shape: &Shape| shared_depth(point, [shape.x, shape.y]).min(clique_depth(shape, gap));
        let depth = shapes.iter().map(stop).fold(u16::MAX, u16::min);
        let mut groups = [0u64; 3];
        for (lane, shape) in shapes.iter().enumerate() {
            groups[if clique_depth(shape, gap) == depth { OWN } else { half([shape.x, shape.y], depth) }] |=
                1 << lane;
        }
        let node = self.nodes.add(depth, point)?;
        self.free_tiles.push(tile)?;
        let mut parts = [NONE; 3];
        for (branch, group) in groups.into_iter().enumerate().filter(|(_, group)| *group != 0) {
            let part = self.new_tile()?;
            let members = lanes(group).enumerate().map(|(lane, old)| (lane, slots[old], shapes[old]));
            for (lane, slot, shape) in members.clone() {
                self.places[slot as usize] = part * LANES as u32 + lane as u32;
                self.tiles[part as usize].bounds = self.tile(part).bounds.union(&Rect::around(&shape));
            }
            self.tiles[part as usize].fill(self.kernel, members, gap);
            self.attach(hook(node, branch), Link::to_tile(part));
            parts[branch] = part;
        }
        self.attach(above, Link::to_node(node));
        self.mend_above(unhook(above).0);
        Ok(parts)
    }

    /// Whether a shape that the store has replaced is in an own tile, and still belongs there.
    pub fn can_keep_tile(&self, store: &Store, slot: u32) -> bool {
        let (tile, shape) = (self.tile(self.seat(slot).tile), store.shape(slot));
        let (node, branch) = unhook(tile.hook);
        let depth = self.nodes.forks[node].depth;
        let same_cell = shared_depth([shape.x, shape.y], self.nodes.rest[node].point) >= depth;
        branch == OWN && same_cell && clique_depth(&shape, store.space.gap) == depth
    }

    /// Brings a shape that can keep its lane up to date.
    pub fn rewrite(&mut self, store: &Store, slot: u32) {
        let Seat { tile, seat } = self.seat(slot);
        self.tiles[tile as usize].set(seat as usize, slot, &store.shape(slot));
        self.refit(store, tile);
    }

    /// Makes a tile's bounds hold a rectangle.
    #[inline]
    fn extend(&mut self, tile: u32, rect: &Rect) {
        if !self.tile(tile).bounds.holds(rect) {
            self.set_tile_bounds(tile, self.tile(tile).bounds.union(rect));
        }
        self.mark(Link::to_tile(tile));
    }

    /// Makes a tile's bounds tight.
    fn refit(&mut self, store: &Store, tile: u32) {
        let bounds = self.crowd(tile).map(Crowd::bounds);
        let bounds = bounds.unwrap_or_else(|| self.tiles[tile as usize].refit(self.kernel, store));
        self.set_tile_bounds(tile, bounds);
        self.mark(Link::to_tile(tile));
    }

    /// Takes a shape out of its seat, without a look at the store. Its lane keeps its numbers.
    /// [`Self::tidy`] must follow, once no shape is left that the store has changed.
    #[inline]
    pub fn vacate(&mut self, slot: u32) -> Alloc<Seat> {
        let seat = self.seat(slot);
        self.places[slot as usize] = NONE;
        let tile = &mut self.tiles[seat.tile as usize];
        match self.crowds.get_mut(tile.crowd as usize) {
            Some(crowd) => crowd.remove(seat.seat)?,
            None => tile.used &= !(1 << seat.seat),
        }
        self.mark(Link::to_tile(seat.tile));
        Ok(seat)
    }

    /// Shrinks a tile that has lost the lanes `vacated`, or members of its crowd; frees it if empty.
    pub fn tidy(&mut self, store: &Store, tile: u32, vacated: u64) -> Alloc {
        let (crowd, own) = (self.crowd(tile), self.tile(tile));
        if own.used == 0 && crowd.is_none_or(|crowd| crowd.len() == 0) {
            return self.free_tile(tile);
        }
        if crowd.is_some() || lanes(vacated).any(|lane| own.was_outermost(lane)) {
            self.refit(store, tile);
        }
        Ok(())
    }

    fn free_tile(&mut self, tile: u32) -> Alloc {
        let crowd = std::mem::replace(&mut self.tiles[tile as usize].crowd, NONE);
        if crowd != NONE {
            self.crowds[crowd as usize] = Crowd::default();
            self.free_crowds.push(crowd)?;
        }
        self.free_tiles.push(tile)?;
        let (mut hook, mut heir) =
            (std::mem::replace(&mut self.tiles[tile as usize].hook, NONE), Link::EMPTY);
        loop {
            self.attach(hook, heir);
            let node = unhook(hook).0;
            // A node earns its place by a fork or by an own tile.
            heir = match self.nodes.forks[node].links {
                [Link::EMPTY, only, Link::EMPTY] | [only, Link::EMPTY, Link::EMPTY] if node != 0 => only,
                _ => {
                    self.mend_above(node);
                    return Ok(());
                }
            };
            hook = self.nodes.forks[node].hook;
            self.nodes.remove(node)?;
        }
    }
}

/// How a shape joins a crowd: at once, or to be settled after a bulk load.
pub(super) type Join = fn(&mut Crowd, u32, Shape) -> Alloc<u32>;
