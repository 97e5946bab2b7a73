//! Marks on the trie's tiles and nodes, for a layer that keeps something about each subtree.

use super::{Child, Trie};
use crate::memory::{Alloc, Buf};
use crate::work;

/// The subtrees that have changed. The owner marks each tile that is new or edited, and the node above one
/// that has gone. [`Self::spread`] then marks all that lies above those.
#[derive(Default)]
pub(crate) struct Marks {
    /// By [`Child::index`].
    marked: Buf<bool>,
    /// What has been marked since the last spread.
    recent: Buf<Child>,
}

impl Marks {
    /// Marks everything in a trie.
    pub fn all<const D: usize>(trie: &Trie<D>) -> Alloc<Self> {
        let (mut marks, mut waiting) = (Self::default(), Buf::collect([Child::ROOT])?);
        while let Some(child) = waiting.pop() {
            marks.set(child)?;
            if !child.is_tile() {
                waiting.extend(trie.children(child).map(|(child, _)| child))?;
            }
        }
        Ok(marks)
    }

    #[inline]
    pub fn is_marked(&self, child: Child) -> bool {
        self.marked.get(child.index()).is_some_and(|&marked| marked)
    }

    /// How many marks have yet to spread.
    pub fn waiting(&self) -> usize {
        self.recent.len()
    }

    pub fn is_empty(&self) -> bool {
        self.recent.is_empty() && !self.is_marked(Child::ROOT)
    }

    #[inline]
    pub fn mark(&mut self, child: Child) -> Alloc {
        if self.set(child)? { self.recent.push(child) } else { Ok(()) }
    }

    /// Everything under the child must be cleared too, before the trie changes.
    #[inline]
    pub fn clear(&mut self, child: Child) {
        if let Some(marked) = self.marked.get_mut(child.index()) {
            *marked = false;
        }
    }

    pub fn spread<const D: usize>(&mut self, trie: &Trie<D>) -> Alloc {
        while let Some(mut child) = self.recent.pop() {
            if child != Child::ROOT && trie.parent(child).is_none() {
                self.clear(child);
            }
            while let Some(parent) = trie.parent(child)
                && self.set(parent)?
            {
                work::count(1);
                child = parent;
            }
        }
        Ok(())
    }

    /// Returns whether the mark is new.
    #[inline]
    fn set(&mut self, child: Child) -> Alloc<bool> {
        if self.marked.len() <= child.index() {
            self.marked.resize(child.index() + 1, false)?;
        }
        Ok(!std::mem::replace(&mut self.marked[child.index()], true))
    }
}
