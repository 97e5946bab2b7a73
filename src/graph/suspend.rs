//! Doing without the forest while edges change so fast that one union-find over them all is cheaper.
//!
//! A suspended graph lists new edges at rank 0, which concerns no cluster, and a cut repairs nothing. Only a
//! new draft brings the forest back.

use super::Graph;
use super::arena::{Role, UNLISTED};
use crate::components::Components;
use crate::memory::{Alloc, Buf};
use crate::work;

/// The edges that a count takes at a time.
const PART: usize = 1 << 12;

/// What a graph keeps instead of its forest.
pub(super) struct Suspension {
    /// By edge. A count reads these alone, which are a quarter of the bytes. An edge that has been cut joins a vertex to
    /// itself, which spares a branch.
    ends: Buf<[u32; 2]>,
    components: Components,
    /// How many edges joined two sets at the last count.
    pub joins: usize,
}

impl Suspension {
    #[inline]
    pub fn link(&mut self, edge: u32, ends: [u32; 2]) -> Alloc {
        self.ends.set_or_grow(edge as usize, ends)
    }

    #[inline]
    pub fn cut(&mut self, edge: u32) {
        self.ends[edge as usize] = [0; 2];
    }
}

impl Graph {
    /// From now on, components are known only between [`Self::recount`] and the next change. It must not be
    /// measured.
    pub fn suspend(&mut self) -> Alloc {
        if let Some(suspension) = &mut self.suspension {
            suspension.joins = 0;
        } else {
            let ends =
                self.edges.items.iter().map(|edge| if edge.rank == UNLISTED { [0; 2] } else { edge.ends });
            self.suspension =
                Some(Suspension { ends: Buf::collect(ends)?, components: Components::default(), joins: 0 });
            self.components = self.nodes.vertices().iter().filter(|node| node.role == Role::Vertex).count();
        }
        Ok(())
    }

    #[inline]
    pub fn is_suspended(&self) -> bool {
        self.suspension.is_some()
    }

    /// It does nothing to a graph that has its forest.
    pub fn recount(&mut self) -> Alloc {
        let Some(Suspension { ends, components, joins }) = &mut self.suspension else { return Ok(()) };
        let vertices = self.nodes.vertices().len();
        work::count(vertices + ends.len());
        let part = |index| ends.chunks(PART).nth(index).unwrap_or_default();
        components.find(vertices, (ends.len().div_ceil(PART), &part), 1)?;
        *joins = vertices - components.count();
        Ok(())
    }

    /// For a suspended graph: a number below that of the vertices, which is equal for connected ones.
    #[inline]
    pub(super) fn counted_component(&self, v: u32) -> Option<u32> {
        self.suspension.as_ref().map(|suspension| suspension.components.of(v))
    }
}
