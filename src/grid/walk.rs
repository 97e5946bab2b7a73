//! Walking the trie, and the stale marks that let a layer above keep sums over it.

use std::ops::ControlFlow::{self, Break, Continue};

use super::nodes::{OWN, unhook};
use super::{Grid, Link};
use crate::geometry::Rect;
use crate::memory::{Alloc, Buf};
use crate::work;

const STACK: usize = 32;

/// The links that a walk has yet to go down.
pub(super) struct Waiting {
    links: [Link; STACK],
    len: usize,
}

impl Default for Waiting {
    #[inline]
    fn default() -> Self {
        Self { links: [Link::ROOT; STACK], len: 0 }
    }
}

impl Waiting {
    /// With no branch, as the outcome cannot be predicted.
    #[inline(always)]
    pub fn push_if(&mut self, link: Link, wanted: bool) {
        self.links[self.len % STACK] = link;
        self.len += usize::from(wanted);
    }

    /// False if a link may have been lost for lack of room.
    pub fn is_whole(&self) -> bool {
        self.len < STACK
    }
}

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

    /// The trie is under 2,820 nodes deep, so this recurses at most about 200 times.
    pub(super) fn walk_from<B>(
        &self,
        link: Link,
        enter: &mut impl FnMut(&Rect, Link) -> bool,
        visit: &mut impl FnMut(u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut waiting = Waiting::default();
        waiting.push_if(link, true);
        self.walk_all(&mut waiting, enter, visit)
    }

    #[inline(always)]
    pub(super) fn walk_all<B>(
        &self,
        waiting: &mut Waiting,
        enter: &mut impl FnMut(&Rect, Link) -> bool,
        visit: &mut impl FnMut(u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        while waiting.len > 0 {
            waiting.len -= 1;
            let mut link = waiting.links[waiting.len % STACK];
            loop {
                work::count(1);
                if link.is_tile() {
                    break visit(link.number())?;
                } else if waiting.len + 2 >= STACK {
                    break self.walk_from(link, enter, visit)?;
                }
                let node = link.number() as usize;
                let (links, halves) = (&self.nodes.forks[node].links, &self.nodes.halves[node].0);
                let (first, second) = (enter(&halves[0], links[0]), enter(&halves[1], links[1]));
                if links[OWN] != Link::EMPTY {
                    waiting.push_if(links[OWN], enter(&self.nodes.rest[node].own, links[OWN]));
                }
                waiting.push_if(links[1], first & second);
                if !(first | second) {
                    break;
                }
                // Most steps have one way on, and which it is cannot be predicted.
                link = std::hint::select_unpredictable(first, links[0], links[1]);
            }
        }
        Continue(())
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
