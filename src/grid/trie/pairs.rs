//! All the pairs of tiles that may touch, in one descent of the trie.
//!
//! Each subtree inherits from its parent a list of the subtrees that come near it, and opens those that
//! are no smaller than itself. So no tile looks for its neighbours from the root.

use std::ops::Range;

use super::{Child, Trie};
use crate::geometry::{Rect, Shift, Space};
use crate::grid::cell::OWN;
use crate::memory::{Alloc, Arena, Buf};
use crate::work;

type Subtree<'a, const D: usize> = (Child, &'a Rect<D>);

/// The lists of the subtrees on the way down, one after another.
struct Lists<'a, const D: usize> {
    trie: &'a Trie<D>,
    items: Buf<Subtree<'a, D>>,
    len: usize,
}

impl<'a, const D: usize> Lists<'a, D> {
    /// Makes room for the children of one node.
    #[inline(always)]
    fn make_room(&mut self) -> Alloc {
        if self.items.len() < self.len + 3 {
            self.items.resize(2 * self.len + 64, (Child::EMPTY, &Rect::EMPTY))?;
        }
        Ok(())
    }

    /// With no branch, as the outcome cannot be predicted.
    #[inline(always)]
    fn push_if_meets(&mut self, subtree: Subtree<'a, D>, rect: &Rect<D>) {
        self.items[self.len] = subtree;
        self.len += usize::from(subtree.1.meets(rect));
    }

    /// Lists the children of a node that meet a rectangle.
    #[inline(always)]
    fn open(&mut self, node: Child, rect: &Rect<D>) {
        let (trie, node) = (self.trie, node.number() as usize);
        let (children, halves) = (&trie.nodes[node].children, &trie.halves[node].0);
        self.push_if_meets((children[0], &halves[0]), rect);
        self.push_if_meets((children[1], &halves[1]), rect);
        if children[OWN] != Child::EMPTY {
            self.push_if_meets((children[OWN], &trie.rest[node].own), rect);
        }
    }
}

struct Task<'a, const D: usize> {
    subtree: Subtree<'a, D>,
    inherited: Range<usize>,
    /// How much of the lists its parent's other children need.
    start: usize,
}

/// Appends the pairs of tiles whose bounds come within the gap when the first is shifted, grouped by the second. With
/// no shift, each pair of different tiles comes once, and each tile with itself if it `has_own`.
pub(crate) fn tile_pairs<const D: usize>(
    trie: &Trie<D>,
    space: &Space<D>,
    (shift, has_own): (Shift<D>, bool),
    pairs: &mut Arena<[u32; 2]>,
) -> Alloc {
    let whole = trie.bounds();
    if whole == Rect::EMPTY {
        return Ok(());
    }
    let mut lists = Lists { trie, items: Buf::collect([(Child::ROOT, &whole)])?, len: 0 };
    let start = usize::from(!shift.is_zero());
    let mut tasks = Buf::collect([Task { subtree: (Child::ROOT, &whole), inherited: 0..start, start }])?;
    let depth_of =
        |child: Child| if child.is_tile() { u16::MAX } else { trie.nodes[child.number() as usize].depth };
    while let Some(Task { subtree: (child, bounds), inherited, start }) = tasks.pop() {
        work::count(1 + inherited.len());
        let (reach, depth) = (space.around(bounds, -shift), depth_of(child));
        lists.len = start;
        for index in inherited {
            let other = lists.items[index];
            lists.make_room()?;
            if other.0.is_tile() || depth_of(other.0) > depth {
                lists.push_if_meets(other, &reach);
            } else {
                lists.open(other.0, &reach);
            }
        }
        if child.is_tile() {
            if has_own && shift.is_zero() {
                pairs.push([child.number(); 2])?;
            }
            while lists.len > start {
                work::count(1);
                lists.len -= 1;
                let other = lists.items[lists.len].0;
                if other.is_tile() {
                    pairs.push([other.number(), child.number()])?;
                } else {
                    lists.make_room()?;
                    lists.open(other, &reach);
                }
            }
        } else if shift.is_zero() || lists.len > start {
            let first_child = lists.len;
            lists.make_room()?;
            lists.open(child, &Rect::ALL);
            for index in (first_child..lists.len).rev() {
                // With no shift, a child also inherits the children before it.
                let end = if shift.is_zero() { index } else { first_child };
                tasks.push(Task { subtree: lists.items[index], inherited: start..end, start: lists.len })?;
            }
        }
    }
    Ok(())
}
