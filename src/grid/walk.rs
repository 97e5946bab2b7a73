//! Walking the trie, and the stale marks that let a layer above keep sums over it.

use std::ops::ControlFlow::{self, Break, Continue};

use super::trie::{OWN, unhook};
use super::{Grid, Link};
use crate::geometry::Rect;
use crate::memory::{Alloc, Buf, NONE};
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
        if self.nodes.is_empty() {
            return Continue(());
        }
        self.walk_from(Link::ROOT, &mut enter, &mut visit)
    }

    /// The trie is under 2,820 nodes deep, so this recurses at most about 90 times.
    fn walk_from<B>(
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
            } else if top + 3 > STACK {
                self.walk_from(link, enter, visit)?;
            } else {
                let node = &self.nodes[link.number() as usize];
                for branch in [1, 0] {
                    stack[top % STACK] = node.links[branch];
                    top += usize::from(enter(&node.bounds[branch], node.links[branch]));
                }
                if node.links[OWN] != Link::EMPTY {
                    stack[top % STACK] = node.links[OWN];
                    top += usize::from(enter(&node.bounds[OWN], node.links[OWN]));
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
        self.nodes.first().map_or(Rect::EMPTY, |root| root.bounds[0])
    }

    /// The children of a node, with their bounds.
    pub fn children(&self, node: Link) -> impl Iterator<Item = (Link, &Rect)> {
        let node = &self.nodes[node.number() as usize];
        node.links.into_iter().zip(&node.bounds).filter(|(link, _)| *link != Link::EMPTY)
    }

    /// Whether anything under the link has changed since [`Self::freshen`].
    pub fn is_stale(&self, link: Link) -> bool {
        let number = link.number() as usize;
        if link.is_tile() {
            self.tiles[number].stale
        } else {
            self.nodes.get(number).is_some_and(|node| node.stale)
        }
    }

    /// The link's children must be fresh already.
    pub fn freshen(&mut self, link: Link) {
        let number = link.number() as usize;
        *if link.is_tile() { &mut self.tiles[number].stale } else { &mut self.nodes[number].stale } = false;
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

    pub(super) fn mark_node(&mut self, node: u32) {
        let mut node = &mut self.nodes[node as usize];
        while !std::mem::replace(&mut node.stale, true) && node.hook != NONE {
            let parent = unhook(node.hook).0;
            node = &mut self.nodes[parent];
        }
    }
}
