//! All the pairs of tiles that may touch, in one descent of the trie.
//!
//! Each branch inherits from its parent a list of the branches that come near it, and opens those that
//! are no smaller than itself. So no tile looks for its neighbours from the root.

use std::ops::Range;

use super::nodes::OWN;
use super::{Grid, Link};
use crate::geometry::{Rect, Shift, Space, opposite};
use crate::memory::{Alloc, Arena, Buf};
use crate::work;

type Branch<'a> = (Link, &'a Rect);

/// The lists of the branches on the way down, one after another.
struct Lists<'a> {
    items: Buf<Branch<'a>>,
    len: usize,
}

impl<'a> Lists<'a> {
    /// Makes room for the children of one node.
    #[inline(always)]
    fn make_room(&mut self) -> Alloc {
        if self.items.len() < self.len + 3 {
            self.items.resize(2 * self.len + 64, (Link::EMPTY, &Rect::EMPTY))?;
        }
        Ok(())
    }

    /// With no branch, as the outcome cannot be predicted.
    #[inline(always)]
    fn push_if(&mut self, branch: Branch<'a>, wanted: bool) {
        self.items[self.len] = branch;
        self.len += usize::from(wanted);
    }
}

impl Grid {
    /// Appends the pairs of tiles whose bounds come within the gap when the first is shifted, grouped by
    /// the second. With no shift, each pair of different tiles comes once.
    pub fn tile_pairs(&self, space: &Space, shift: Shift, pairs: &mut Arena<[u32; 2]>) -> Alloc {
        let (whole, unshifted, back) = (self.bounds(), shift == [0, 0], opposite(shift));
        let mut lists = Lists { items: Buf::new(), len: 0 };
        lists.make_room()?;
        lists.push_if((Link::ROOT, &whole), !unshifted);
        // A branch, its inheritance, and how much of the lists its parent's other children need.
        let mut tasks: Buf<(Branch, Range<usize>, usize)> = Buf::new();
        if whole != Rect::EMPTY {
            tasks.push(((Link::ROOT, &whole), 0..lists.len, lists.len))?;
        }
        while let Some(((link, bounds), inherited, start)) = tasks.pop() {
            work::count(1 + inherited.len());
            let (reach, number) = (space.around(bounds, back), link.number());
            let depth = if link.is_tile() { u16::MAX } else { self.nodes.forks[number as usize].depth };
            lists.len = start;
            for index in inherited {
                let (other, bounds) = lists.items[index];
                lists.make_room()?;
                if other.is_tile() || self.nodes.forks[other.number() as usize].depth > depth {
                    lists.push_if((other, bounds), bounds.meets(&reach));
                } else {
                    self.open(other, &reach, &mut lists);
                }
            }
            if link.is_tile() {
                while lists.len > start {
                    work::count(1);
                    lists.len -= 1;
                    let other = lists.items[lists.len].0;
                    if other.is_tile() {
                        pairs.push([other.number(), number])?;
                    } else {
                        lists.make_room()?;
                        self.open(other, &reach, &mut lists);
                    }
                }
            } else if unshifted || lists.len > start {
                // With no shift, a child also inherits the children before it.
                let own = lists.len;
                lists.make_room()?;
                self.open(link, &Rect { lo: [f64::MIN; 2], hi: [f64::MAX; 2] }, &mut lists);
                for index in (own..lists.len).rev() {
                    tasks.push((
                        lists.items[index],
                        start..if unshifted { index } else { own },
                        lists.len,
                    ))?;
                }
            }
        }
        Ok(())
    }

    /// Lists the children of a node that meet a rectangle.
    #[inline(always)]
    fn open<'a>(&'a self, node: Link, rect: &Rect, lists: &mut Lists<'a>) {
        let node = node.number() as usize;
        let (links, halves) = (&self.nodes.forks[node].links, &self.nodes.halves[node].0);
        lists.push_if((links[0], &halves[0]), halves[0].meets(rect));
        lists.push_if((links[1], &halves[1]), halves[1].meets(rect));
        if links[OWN] != Link::EMPTY {
            let bounds = &self.nodes.rest[node].own;
            lists.push_if((links[OWN], bounds), bounds.meets(rect));
        }
    }
}
