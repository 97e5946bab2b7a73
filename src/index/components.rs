//! Components in detail: their ids, sizes and members.

use std::cmp::Reverse;

use super::engine::Need;
use super::state::State;
use super::{Index, ask};
use crate::error::Result;
use crate::memory::Buf;
use crate::proxy::Extra;

/// One component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// As [`Index::component_of`] gives it.
    pub id: u64,
    /// The id of one of its shapes.
    pub member: u64,
    /// The number of its shapes.
    pub size: usize,
}

impl<const D: usize> State<D> {
    fn component_id(&self, representative: u32) -> u64 {
        self.ledger
            .as_ref()
            .map_or_else(|| self.store().id(representative), |ledger| ledger.id(representative))
    }

    /// It needs [`Extra::Representatives`].
    pub(crate) fn component_of(&self, id: u64) -> Result<u64> {
        Ok(self.component_id(self.view().representative(self.store().slot(id)?)))
    }

    fn component(&self, size: u32, representative: u32) -> Component {
        Component {
            id: self.component_id(representative),
            member: self.store().id(representative),
            size: size as usize,
        }
    }
}

impl Index {
    /// The id of the component that holds a shape; good until the next batch. O(log n).
    ///
    /// With [`Options::track_components`](crate::Options::track_components) it lasts: a component whose
    /// members did not change keeps its id, a merge keeps the largest part's, a split leaves it with the
    /// largest piece, and no id is used twice.
    pub fn component_of(&self, id: u64) -> Result<u64> {
        ask!(self, Need::GraphWith(Extra::Representatives), |state| state.component_of(id))
    }

    /// The number of shapes in the component that holds a shape. O(log n), plus the rims of up to four
    /// huge shapes in it.
    pub fn component_size(&self, id: u64) -> Result<usize> {
        ask!(self, Need::GraphWith(Extra::Sizes), |state| {
            Ok(state.view().size(state.store().slot(id)?)? as usize)
        })
    }

    /// The ids in the component that holds a shape, in no promised order. It costs their number, and the
    /// rims of any huge shapes among them.
    pub fn members(&self, id: u64) -> Result<Vec<u64>> {
        ask!(self, Need::Graph, |state| {
            let (store, mut ids) = (state.store(), Buf::new());
            state.view().each_member(store.slot(id)?, |slot, _| ids.push(store.id(slot)))?;
            Ok(ids.into_vec())
        })
    }

    /// Every component, largest first. O(n log n).
    pub fn components(&self) -> Result<Vec<Component>> {
        ask!(self, Need::GraphWith(Extra::Sizes), |state| {
            let mut found = Buf::new();
            state.view().each_component(|size, slot| found.push((Reverse(size), slot)))?;
            found.sort_unstable();
            Ok(Buf::collect(found.iter().map(|&(size, slot)| state.component(size.0, slot)))?.into_vec())
        })
    }

    /// The first of [`Self::components`], at a cost that follows what changed since it was last asked
    /// for, plus the rims of up to four huge shapes.
    pub fn largest(&self) -> Result<Option<Component>> {
        ask!(self, Need::GraphWith(Extra::Largest), |state| {
            Ok(state.view().largest()?.map(|(size, slot)| state.component(size, slot)))
        })
    }
}
