//! Doing without the forest while edges change so fast that one union-find over them all is cheaper.
//!
//! A suspended graph lists new edges at rank 0, which concerns no cluster, and a cut repairs nothing. Only a
//! new draft brings the forest back.

use super::Graph;
use super::arena::{Edge, Role, UNLISTED};
use crate::memory::{Alloc, prefetch_address};
use crate::work;

impl Graph {
    /// From now on, components are known only between [`Self::recount`] and the next change. It must not be
    /// measured.
    pub fn suspend(&mut self) {
        if !self.is_suspended() {
            self.components = self.nodes.vertices().iter().filter(|node| node.role == Role::Vertex).count();
        }
        self.joins = Some(0);
    }

    #[inline]
    pub fn is_suspended(&self) -> bool {
        self.joins.is_some()
    }

    pub fn recount(&mut self) -> Alloc {
        let (vertices, sets) = (self.nodes.vertices().len(), &mut self.draft_sets);
        work::count(vertices + self.edges.items.len());
        sets.restart(vertices)?;
        sets.grow(vertices)?;
        // An edge that has been cut joins a vertex to itself, which spares a branch.
        let ahead = |edge: &Edge| prefetch_address(std::ptr::from_ref(edge).wrapping_add(128));
        let ends = self
            .edges
            .items
            .iter()
            .inspect(|edge| ahead(edge))
            .map(|edge| if edge.rank == UNLISTED { [0; 2] } else { edge.ends });
        self.joins = Some(ends.filter(|&[u, v]| sets.union(u, v)).count());
        sets.flatten();
        Ok(())
    }
}
