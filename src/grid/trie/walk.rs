//! Walking down the trie, through the branches that a caller accepts.

use std::ops::ControlFlow::{self, Break, Continue};

use super::{Child, Trie};
use crate::geometry::Rect;
use crate::grid::cell::OWN;
use crate::memory::{Alloc, Buf};
use crate::work;

const STACK: usize = 32;

/// The children that a walk has yet to go down.
pub(super) struct Walk {
    waiting: [Child; STACK],
    len: usize,
}

impl Walk {
    #[inline]
    pub fn empty() -> Self {
        Self { waiting: [Child::ROOT; STACK], len: 0 }
    }

    #[inline]
    pub fn from(child: Child) -> Self {
        Self { waiting: [child; STACK], len: 1 }
    }

    /// With no branch, as the outcome cannot be predicted.
    #[inline(always)]
    pub fn push_if(&mut self, child: Child, wanted: bool) {
        self.waiting[self.len % STACK] = child;
        self.len += usize::from(wanted);
    }

    /// False if a child may have been lost for lack of room.
    pub fn is_whole(&self) -> bool {
        self.len < STACK
    }

    /// The trie is at most 1,410 nodes deep for each axis, so this recurses a few hundred times at most.
    pub fn run<const D: usize, B>(
        &mut self,
        trie: &Trie<D>,
        enter: &mut impl FnMut(&Rect<D>, Child) -> bool,
        visit: &mut impl FnMut(u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut len = self.len;
        while len > 0 {
            len -= 1;
            let mut child = self.waiting[len % STACK];
            loop {
                work::count(1);
                if child.is_tile() {
                    break visit(child.number())?;
                } else if len + 2 >= STACK {
                    break Self::from(child).run(trie, enter, visit)?;
                }
                let node = child.number() as usize;
                let (children, halves) = (&trie.nodes[node].children, &trie.halves[node].0);
                let (first, second) = (enter(&halves[0], children[0]), enter(&halves[1], children[1]));
                if children[OWN] != Child::EMPTY {
                    self.waiting[len % STACK] = children[OWN];
                    len += usize::from(enter(&trie.rest[node].own, children[OWN]));
                }
                self.waiting[len % STACK] = children[1];
                len += usize::from(first & second);
                if !(first | second) {
                    break;
                }
                // Most steps have one way on, and which it is cannot be predicted.
                child = std::hint::select_unpredictable(first, children[0], children[1]);
            }
        }
        Continue(())
    }

    /// Replaces `tiles` with those that the walk visits, and tells `found` of each. Past `limit` it gives up
    /// with `false`.
    #[inline]
    pub fn list<const D: usize>(
        &mut self,
        trie: &Trie<D>,
        mut enter: impl FnMut(&Rect<D>, Child) -> bool,
        limit: usize,
        tiles: &mut Buf<u32>,
        found: impl Fn(u32),
    ) -> Alloc<bool> {
        tiles.clear();
        let mut visit = |tile| {
            found(tile);
            if tiles.len() == limit {
                return Break(Ok(false));
            }
            tiles.push(tile).map_or_else(|oom| Break(Err(oom)), Continue)
        };
        self.run(trie, &mut enter, &mut visit).break_value().unwrap_or(Ok(true))
    }
}
