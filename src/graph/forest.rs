//! Changes to the shape of the cluster forest, which keep sizes, lists and summaries in step.

use super::Graph;
use super::arena::{END, Node, Role};
use crate::memory::{Alloc, NONE};
use crate::work;

impl Graph {
    /// Puts siblings of at most `rank` into one cluster of that rank under `parent`, and returns it.
    /// Those that have the rank already are merged. Roots count as siblings under `NONE`.
    #[inline]
    pub(super) fn unite(
        &mut self,
        siblings: impl Iterator<Item = u32> + Clone,
        rank: u8,
        parent: u32,
    ) -> Alloc<u32> {
        let peers = siblings.clone().filter(|&node| self.nodes.rank(node) == rank);
        let cluster = match peers.max_by_key(|&node| self.nodes[node].children()) {
            Some(widest) => widest,
            None => self.add_cluster(rank, parent)?,
        };
        for node in siblings.filter(|&node| node != cluster) {
            self.nodes[cluster].size += self.nodes.size(node);
            self.summaries.add_weight(cluster, node);
            if self.nodes.rank(node) == rank {
                self.merge(cluster, node)?;
            } else {
                self.reparent(node, cluster)?;
            }
        }
        self.summaries.settle(cluster, parent);
        Ok(cluster)
    }

    /// Moves a node, but leaves the sizes and weights above it to the caller.
    #[inline]
    pub(super) fn reparent(&mut self, node: u32, parent: u32) -> Alloc {
        work::count(1);
        self.nodes.move_lists(node, parent)?;
        self.leave_parent(node);
        self.enter_parent(node, parent);
        Ok(())
    }

    /// Removes a cluster whose children have gone.
    #[inline]
    pub(super) fn remove_cluster(&mut self, cluster: u32) {
        self.leave_parent(cluster);
        self.nodes.remove(cluster);
    }

    #[inline]
    fn add_cluster(&mut self, rank: u8, parent: u32) -> Alloc<u32> {
        let cluster = self.nodes.add_inner(Role::Cluster, rank, NONE)?;
        self.summaries.add(cluster)?;
        self.enter_parent(cluster, parent);
        Ok(cluster)
    }

    fn merge(&mut self, into: u32, from: u32) -> Alloc {
        let Node { first: mut list, .. } = self.nodes[from];
        while list & END == 0 {
            work::count(1);
            let child = self.nodes.owner(list);
            self.nodes[child].parent = into;
            list = self.nodes[list].next;
        }
        *self.nodes[into].children_mut() += self.nodes[from].children();
        self.nodes.merge_lists(into, from)?;
        self.summaries.merge(into, from);
        self.remove_cluster(from);
        Ok(())
    }

    #[inline]
    fn enter_parent(&mut self, node: u32, parent: u32) {
        self.nodes[node].parent = parent;
        if parent != NONE {
            *self.nodes[parent].children_mut() += 1;
            self.summaries.insert(node, parent);
        }
    }

    #[inline]
    fn leave_parent(&mut self, node: u32) {
        let parent = self.nodes[node].parent;
        if parent != NONE {
            *self.nodes[parent].children_mut() -= 1;
            self.summaries.remove(node, parent);
        }
    }
}
