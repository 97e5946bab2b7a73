//! Finding the tile where a shape belongs.

use std::ops::ControlFlow::{Break, Continue};

use super::cell::{ROOT_DEPTH, clique_depth, half, shared_depth};
use super::nodes::{Descent, Fork, OWN, hook, unhook};
use super::walk::Waiting;
use super::{Grid, Link};
use crate::memory::{Alloc, Buf, prefetch};
use crate::shape::Shape;
use crate::store::Store;
use crate::work;

impl Grid {
    /// The tile where a shape belongs, made if there is none. A full one must be divided, and asked for again.
    #[inline]
    pub fn home(&mut self, store: &Store, start: Link, shape: &Shape) -> Alloc<u32> {
        let (point, floor) = ([shape.x, shape.y], clique_depth(shape, store.space.gap));
        if self.nodes.forks.is_empty() {
            self.nodes.add(ROOT_DEPTH, point)?;
        }
        let descent = self.nodes.descend(start, point, floor, |_, _, _| {});
        self.tile_at(descent, point, floor).map_or_else(|| self.make_home(descent, point, floor), Ok)
    }

    /// A shape's home, and in `nearby` the other tiles that meet its reach, from one descent. `wanted` hears
    /// of each as soon as it is known. Gives up if there is no such tile yet, or past `limit` others.
    #[inline]
    pub fn approach(
        &self,
        store: &Store,
        shape: &Shape,
        (nearby, limit): (&mut Buf<u32>, usize),
        wanted: impl Fn(u32, bool),
    ) -> Option<u32> {
        self.nodes.forks.first()?;
        let (point, floor) = ([shape.x, shape.y], clique_depth(shape, store.space.gap));
        let (reach, mut waiting) = (store.space.reach(&(*shape).into()), Waiting::default());
        let descent = self.nodes.descend(Link::ROOT, point, floor, |node, Fork { links, .. }, branch| {
            let (halves, other) = (&self.nodes.halves[node].0, usize::from(branch == 0));
            waiting.push_if(links[other], halves[other].meets(&reach));
            if branch == OWN {
                waiting.push_if(links[1], halves[1].meets(&reach));
            } else if links[OWN] != Link::EMPTY {
                waiting.push_if(links[OWN], self.nodes.rest[node].own.meets(&reach));
            }
        });
        let home = self.tile_at(descent, point, floor).filter(|_| waiting.is_whole())?;
        wanted(home, true);
        nearby.clear();
        let mut visit = |tile| {
            wanted(tile, false);
            if nearby.len() < limit && nearby.push(tile).is_ok() { Continue(()) } else { Break(()) }
        };
        self.walk_all(&mut waiting, &mut |bounds, _| bounds.meets(&reach), &mut visit).continue_value()?;
        Some(home)
    }

    /// Asks for what [`Self::approach`] will read first, and returns the tile that a shape is likely to join.
    #[inline]
    pub fn foresee(&self, store: &Store, shape: &Shape) -> Option<u32> {
        self.nodes.forks.first()?;
        let (point, floor) = ([shape.x, shape.y], clique_depth(shape, store.space.gap));
        let Descent { node, branch, .. } =
            self.nodes.descend(Link::ROOT, point, floor, |node, _, _| prefetch(&self.nodes.halves[node]));
        Some(self.nodes.forks[node].links[branch]).filter(|&link| link != Link::EMPTY).map(Link::number)
    }

    /// [`Self::home`], dividing tiles until there is room.
    #[inline]
    pub fn make_room(&mut self, store: &Store, slot: u32) -> Alloc<u32> {
        self.make_room_from(store, Link::ROOT, slot)
    }

    #[inline]
    pub(super) fn make_room_from(&mut self, store: &Store, mut start: Link, slot: u32) -> Alloc<u32> {
        loop {
            let tile = self.home(store, start, &store.shape(slot))?;
            if !self.tile(tile).is_full() {
                return Ok(tile);
            }
            start = self.parent(tile);
            self.divide(store, tile)?;
        }
    }

    #[inline]
    pub(super) fn parent(&self, tile: u32) -> Link {
        Link::to_node(unhook(self.tile(tile).hook).0 as u32)
    }

    /// The lowest node, from this one up, whose cell holds a shape and is no smaller than its clique cell.
    pub(super) fn enclosing(&self, store: &Store, node: Link, shape: &Shape) -> Link {
        let mut node = node.number() as usize;
        let shared = shared_depth([shape.x, shape.y], self.nodes.rest[node].point);
        while node != 0 && self.nodes.forks[node].depth > shared.min(clique_depth(shape, store.space.gap)) {
            work::count(1);
            node = unhook(self.nodes.forks[node].hook).0;
        }
        Link::to_node(node as u32)
    }

    /// The depth at which a point leaves the trie within a skipped run of bits, if it does.
    #[inline]
    fn departure(&self, unchecked: usize, point: [f64; 2], floor: u16) -> Option<u16> {
        let depth = shared_depth(point, self.nodes.rest[unchecked].point).min(floor);
        (depth < self.nodes.forks[unchecked].depth).then_some(depth)
    }

    #[inline]
    fn tile_at(
        &self,
        Descent { node, branch, unchecked }: Descent,
        point: [f64; 2],
        floor: u16,
    ) -> Option<u32> {
        let link = self.nodes.forks[node].links[branch];
        (link != Link::EMPTY && self.departure(unchecked, point, floor).is_none()).then(|| link.number())
    }

    /// Adds a tile where a descent found none.
    fn make_home(&mut self, descent: Descent, point: [f64; 2], floor: u16) -> Alloc<u32> {
        let Descent { mut node, mut branch, unchecked } = descent;
        if let Some(depth) = self.departure(unchecked, point, floor) {
            while self.nodes.forks[unhook(self.nodes.forks[node].hook).0].depth > depth {
                node = unhook(self.nodes.forks[node].hook).0;
            }
            let (fork, above) = (self.nodes.add(depth, point)?, self.nodes.forks[node].hook);
            self.attach(hook(fork, half(self.nodes.rest[node].point, depth)), Link::to_node(node as u32));
            self.attach(above, Link::to_node(fork));
            (node, branch) = (fork as usize, if depth == floor { OWN } else { half(point, depth) });
        }
        let tile = self.new_tile()?;
        self.attach(hook(node as u32, branch), Link::to_tile(tile));
        Ok(tile)
    }
}
