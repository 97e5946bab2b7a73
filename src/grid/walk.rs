//! Walking the trie, and the stale marks that let a layer above keep sums over it.

use std::ops::ControlFlow::{self, Break, Continue};

use super::nodes::{OWN, unhook};
use super::{Grid, Link};
use crate::geometry::Rect;
use crate::memory::{Alloc, Buf};
use crate::work;

const STACK: usize = 64;

impl Grid {
    /// Visits the tiles that are reached through branches that `enter` accepts. It must refuse empty bounds.
    #[inline]
    pub fn walk<B>(
        &self,
        mut enter: impl FnMut(&Rect, Link) -> bool,
        mut visit: impl FnMut(u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if self.nodes.forks.is_empty() {
            return Continue(());
        }
        self.walk_from(Link::ROOT, &mut enter, &mut visit)
    }

    /// The trie is under 2,820 nodes deep, so this recurses at most about 90 times.
    pub(super) fn walk_from<B>(
        &self,
        mut link: Link,
        enter: &mut impl FnMut(&Rect, Link) -> bool,
        visit: &mut impl FnMut(u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (mut stack, mut top) = ([Link::EMPTY; STACK], 0);
        loop {
            work::count(1);
            if link.is_tile() {
                visit(link.number())?;
            } else if top + 2 > STACK {
                self.walk_from(link, enter, visit)?;
            } else {
                let node = link.number() as usize;
                let (links, halves) = (&self.nodes.forks[node].links, &self.nodes.halves[node].0);
                let (first, second) = (enter(&halves[0], links[0]), enter(&halves[1], links[1]));
                let own = links[OWN] != Link::EMPTY && enter(&self.nodes.rest[node].own, links[OWN]);
                // Most steps have one way on, and which it is cannot be predicted.
                for (wanted, later) in [(own, links[OWN]), (first & second, links[1])] {
                    if wanted {
                        stack[top % STACK] = later;
                        top += 1;
                    }
                }
                if first | second {
                    link = std::hint::select_unpredictable(first, links[0], links[1]);
                    continue;
                }
            }
            if top == 0 {
                return Continue(());
            }
            top -= 1;
            link = stack[top % STACK];
        }
    }

    /// [`Self::walk`] with a visitor that stops only when it runs out of memory.
    #[inline]
    pub fn try_walk(
        &self,
        enter: impl FnMut(&Rect, Link) -> bool,
        mut visit: impl FnMut(u32) -> Alloc,
    ) -> Alloc {
        let stopped = self.walk(enter, |tile| visit(tile).map_or_else(Break, Continue));
        stopped.break_value().map_or(Ok(()), Err)
    }

    /// Replaces `found` with the tiles whose bounds meet a rectangle.
    #[inline]
    pub fn tiles_meeting(&self, rect: &Rect, found: &mut Buf<u32>) -> Alloc {
        found.clear();
        self.try_walk(|bounds, _| bounds.meets(rect), |tile| found.push(tile))
    }

    /// [`Self::tiles_meeting`], but gives up with `false` past `limit` tiles.
    #[inline]
    pub fn few_tiles_meeting(&self, rect: &Rect, limit: usize, found: &mut Buf<u32>) -> Alloc<bool> {
        found.clear();
        found.reserve(limit)?;
        let visit =
            |tile| if found.len() < limit && found.push(tile).is_ok() { Continue(()) } else { Break(()) };
        Ok(self.walk(|bounds, _| bounds.meets(rect), visit).is_continue())
    }

    /// Holds every shape.
    #[inline]
    pub fn bounds(&self) -> Rect {
        self.nodes.halves.first().map_or(Rect::EMPTY, |root| root.0[0])
    }

    /// The children of a node, with their bounds.
    #[inline]
    pub fn children(&self, node: Link) -> impl Iterator<Item = (Link, &Rect)> {
        let node = node.number() as usize;
        let children = self.nodes.forks[node].links.into_iter().enumerate();
        children
            .filter(|(_, link)| *link != Link::EMPTY)
            .map(move |(branch, link)| (link, self.nodes.bounds(node, branch)))
    }

    /// Whether anything under the link has changed since [`Self::freshen`].
    pub fn is_stale(&self, link: Link) -> bool {
        let number = link.number() as usize;
        if link.is_tile() {
            self.tiles[number].stale
        } else {
            self.nodes.forks.get(number).is_some_and(|node| node.stale)
        }
    }

    /// The link's children must be fresh already.
    pub fn freshen(&mut self, link: Link) {
        let number = link.number() as usize;
        *if link.is_tile() { &mut self.tiles[number].stale } else { &mut self.nodes.forks[number].stale } =
            false;
    }

    /// Makes a link stale, and all above it.
    #[inline]
    pub fn mark(&mut self, link: Link) {
        if !link.is_tile() {
            self.mark_node(link.number());
        } else if !self.tile(link.number()).stale {
            self.tiles[link.number() as usize].stale = true;
            self.mark_node(unhook(self.tile(link.number()).hook).0 as u32);
        }
    }

    pub fn mark_all(&mut self) {
        self.tiles.iter_mut().for_each(|tile| tile.stale = true);
        self.nodes.forks.iter_mut().for_each(|fork| fork.stale = true);
    }

    pub(super) fn mark_node(&mut self, node: u32) {
        let mut node = node as usize;
        while !std::mem::replace(&mut self.nodes.forks[node].stale, true) && node != 0 {
            node = unhook(self.nodes.forks[node].hook).0;
        }
    }
}
