//! Which shapes are connected.

use super::engine::{Engine, Method, Need};
use super::labels::labels_of;
use super::{Index, ask, each};
use crate::error::{Error, ErrorKind, Result};
use crate::memory::Buf;
use crate::options::Space;

impl<const D: usize> Engine<D> {
    /// Equal exactly for connected shapes.
    #[inline]
    pub(super) fn root(&self, slot: u32) -> usize {
        match self.method() {
            Method::Sets(sets) => sets.root(slot) as usize,
            Method::List(list) => list.label(slot) as usize,
            Method::Proxy | Method::Stale => self.view().root(slot),
        }
    }

    /// The number of components. It needs [`Need::Count`].
    #[inline]
    pub(crate) fn count(&self) -> usize {
        match self.method() {
            Method::Sets(sets) => sets.count(),
            Method::List(list) => list.count(),
            Method::Proxy | Method::Stale => self.view().count(),
        }
    }

    #[inline]
    fn connected(&self, a: u64, b: u64) -> Result<bool> {
        // Dense ids are their own slots, and a hint for another slot is harmless.
        for slot in [a as u32, b as u32] {
            self.sets().map_or_else(|| self.grid.tiles.prefetch_place(slot), |sets| sets.prefetch(slot));
        }
        let (a, b) = (self.grid.store.slot(a)?, self.grid.store.slot(b)?);
        Ok(match self.method() {
            Method::Sets(_) | Method::List(_) => self.root(a) == self.root(b),
            Method::Proxy | Method::Stale => self.view().connected([a, b]),
        })
    }
}

impl Index {
    /// The number of components. O(1).
    pub fn component_count(&self) -> Result<usize> {
        ask!(self, Need::Count, |state| Ok(state.engine.count()))
    }

    /// Whether a chain of touching shapes joins the two. O(log n), and O(1) after a bulk load.
    pub fn connected(&self, a: u64, b: u64) -> Result<bool> {
        ask!(self, Need::Roots, |state| state.engine.connected(a, b))
    }

    /// [`Self::connected`] for each pair, all between the same two batches.
    pub fn connected_pairs(
        &self,
        pairs: impl IntoIterator<Item = (u64, u64), IntoIter: ExactSizeIterator>,
    ) -> Result<Vec<bool>> {
        ask!(self, Need::Roots, |state| each(pairs.into_iter(), |(a, b)| state.engine.connected(a, b)))
    }

    /// Numbers the components of `ids` from 0, in order of first appearance. Each costs as [`Self::connected`].
    pub fn labels(
        &self,
        ids: impl IntoIterator<Item = u64, IntoIter: ExactSizeIterator>,
    ) -> Result<Vec<u32>> {
        ask!(self, Need::Roots, |state| Ok(labels_of(&state.engine, ids.into_iter())?.into_vec()))
    }

    /// A chain of ids from `a` to `b`, both included, each touching the next; empty if they are not
    /// connected. It is not always the shortest, and costs at most a walk of their component.
    pub fn path(&self, a: u64, b: u64) -> Result<Vec<u64>> {
        ask!(self, Need::Graph, |state| {
            let store = state.store();
            if !state.engine.connected(a, b)? {
                return Ok(Vec::new());
            }
            let slots = state.view().path(store.slot(a)?, store.slot(b)?)?;
            Ok(Buf::collect(slots.iter().map(|&slot| store.id(slot)))?.into_vec())
        })
    }

    /// Whether the shape's component has a cycle that winds round the periodic box, along x and
    /// along y. Crossing a seam is not enough. It costs a walk of the component.
    pub fn wraps(&self, id: u64) -> Result<[bool; 2]> {
        if self.options.space == Space::Globe {
            return Err(Error::new(ErrorKind::Unsupported, "the globe has no periodic box to wrap round"));
        }
        self.options.space.check_z(false)?;
        ask!(self, Need::Graph, |state| {
            let wraps = state.view().wraps(state.store().slot(id)?)?;
            Ok([wraps[0], wraps[1]])
        })
    }

    /// [`Self::wraps`] in a volume, along each of the box's three vectors.
    pub fn wraps3(&self, id: u64) -> Result<[bool; 3]> {
        self.volume()?.ask(Need::Graph, |state| Ok(state.view().wraps(state.store().slot(id)?)?))
    }
}
