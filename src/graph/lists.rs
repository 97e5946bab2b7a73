//! The lists that lead from a cluster down to its edges of one rank, past nothing that has none.
//!
//! Each is doubly linked, and both of its ends link back to its head, marked with `END`.

use super::Graph;
use super::arena::{END, Node, Nodes, Role, TOP, UNLISTED, is_vertex};
use crate::memory::{Alloc, NONE};
use crate::work;

impl Graph {
    /// Gives an edge its rank. Its ends must have a common ancestor of that rank.
    #[inline]
    pub(super) fn list_edge(&mut self, edge: u32, rank: u8) -> Alloc {
        self.edges[edge].rank = rank;
        for end in 0..2 {
            let list = self.nodes.open_vertex_list(self.edges[edge].ends[end], rank)?;
            let half = 2 * edge + end as u32;
            let first = std::mem::replace(&mut self.nodes[list].first, half);
            if first & END == 0 {
                self.edges[first / 2].previous[first as usize % 2] = half;
            }
            let edge = &mut self.edges[edge];
            (edge.next[end], edge.previous[end]) = (first, END | list);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn unlist_edge(&mut self, edge: u32) {
        self.edges[edge].rank = UNLISTED;
        for end in 0..2 {
            let (previous, next) = (self.edges[edge].previous[end], self.edges[edge].next[end]);
            if next & END == 0 {
                self.edges[next / 2].previous[next as usize % 2] = previous;
            }
            if previous & END == 0 {
                self.edges[previous / 2].next[previous as usize % 2] = next;
            } else {
                self.nodes[previous & !END].first = next;
                if previous == next {
                    self.nodes.close_vertex_list(previous & !END);
                }
            }
        }
    }
}

impl Nodes {
    /// The list of a vertex or cluster for a rank no lower than its own.
    #[inline]
    pub(super) fn find_list(&self, owner: u32, rank: u8) -> Option<u32> {
        let node = &self[owner];
        if node.rank == rank {
            return Some(owner);
        }
        if !is_vertex(owner) {
            return (node.ranks() >> rank & 1 != 0).then(|| self.higher_list(node, rank.into()));
        }
        let mut list = node.more;
        while list != NONE && self[list].rank != rank {
            work::count(1);
            list = self[list].more;
        }
        (list != NONE).then_some(list)
    }

    /// The first half-edge under a list that is not empty.
    #[inline]
    pub(super) fn first_half(&self, mut list: u32) -> u32 {
        while !self[list].holds_edges() {
            work::count(1);
            list = self[list].first;
        }
        self[list].first
    }

    /// Finds or makes a list, which the caller must then fill.
    #[inline]
    fn open_vertex_list(&mut self, v: u32, rank: u8) -> Alloc<u32> {
        if let Some(list) = self.find_list(v, rank) {
            return Ok(list);
        }
        let mut list = v;
        if self[v].rank == UNLISTED {
            self[v].rank = rank;
        } else {
            list = self.add_inner(Role::VertexList, rank, v)?;
            self[list].more = std::mem::replace(&mut self[v].more, list);
        }
        // Self-loops, of rank 0, concern no cluster.
        if rank > 0 {
            let above = self.open_cluster_list(self[v].parent, rank)?;
            self.splice(above, list, list);
        }
        Ok(list)
    }

    #[inline]
    fn open_cluster_list(&mut self, cluster: u32, rank: u8) -> Alloc<u32> {
        self.find_list(cluster, rank).map_or_else(|| self.add_cluster_list(cluster, rank), Ok)
    }

    /// Recurses once for each cluster above, so at most `TOP` deep.
    fn add_cluster_list(&mut self, cluster: u32, rank: u8) -> Alloc<u32> {
        work::count(1);
        let list = self.add_inner(Role::ClusterList, rank, cluster)?;
        self.add_higher_list(cluster, rank.into(), list)?;
        let above = self.open_cluster_list(self[cluster].parent, rank)?;
        self.splice(above, list, list);
        Ok(list)
    }

    fn close_vertex_list(&mut self, list: u32) {
        if self[list].rank > 0 {
            self.withdraw(list);
        }
        if is_vertex(list) {
            self[list].rank = UNLISTED;
            return;
        }
        let mut before = self[list].parent;
        while self[before].more != list {
            work::count(1);
            before = self[before].more;
        }
        self[before].more = self[list].more;
        self.remove(list);
    }

    fn remove_cluster_list(&mut self, list: u32) {
        let Node { parent: cluster, rank, .. } = self[list];
        self.remove_higher_list(cluster, rank.into());
        self.remove(list);
    }

    /// Takes a list out of the one above it, and removes the lists that this leaves empty.
    #[inline]
    fn withdraw(&mut self, list: u32) {
        self.close_gap(self[list].previous, self[list].next);
    }

    #[inline]
    fn close_gap(&mut self, mut previous: u32, mut next: u32) {
        loop {
            work::count(1);
            self.connect(previous, next);
            let emptied = next & !END;
            if previous != next || self[emptied].role == Role::Cluster {
                return;
            }
            Node { previous, next, .. } = self[emptied];
            self.remove_cluster_list(emptied);
        }
    }

    #[inline]
    fn connect(&mut self, previous: u32, next: u32) {
        let node = &mut self[previous & !END];
        *(if previous & END == 0 { &mut node.next } else { &mut node.first }) = next;
        let node = &mut self[next & !END];
        *(if next & END == 0 { &mut node.previous } else { &mut node.last }) = previous;
    }

    /// Appends the run from `first` to `last` to a cluster's list.
    #[inline]
    pub(super) fn splice(&mut self, list: u32, first: u32, last: u32) {
        self.connect(self[list].last, first);
        self[last].next = END | list;
        self[list].last = last;
    }

    /// Moves the lists of a vertex or cluster from under its parent's to under those of `cluster`.
    #[inline]
    pub(super) fn move_lists(&mut self, owner: u32, cluster: u32) -> Alloc {
        if is_vertex(owner) {
            let mut list = owner;
            while list != NONE {
                if (1..=TOP).contains(&self[list].rank) {
                    self.move_list(list, cluster)?;
                }
                list = self[list].more;
            }
            return Ok(());
        }
        bits(self[owner].ranks())
            .try_for_each(|rank| self.move_list(self.higher_list(&self[owner], rank), cluster))
    }

    #[inline]
    fn move_list(&mut self, list: u32, cluster: u32) -> Alloc {
        // Entering before leaving keeps the lists further up from emptying in between.
        let above = self.open_cluster_list(cluster, self[list].rank)?;
        let Node { previous, next, .. } = self[list];
        self.splice(above, list, list);
        self.close_gap(previous, next);
        Ok(())
    }

    /// Appends each list of cluster `from` to that of `into`, a sibling of the same rank.
    pub(super) fn merge_lists(&mut self, into: u32, from: u32) -> Alloc {
        let Node { first, last, .. } = self[from];
        self.splice(into, first, last);
        for rank in bits(self[from].ranks()) {
            let list = self.higher_list(&self[from], rank);
            let target = self.open_cluster_list(into, rank as u8)?;
            self.splice(target, self[list].first, self[list].last);
            self.withdraw(list);
            self.remove_cluster_list(list);
        }
        Ok(())
    }
}

/// The positions of the set bits, from the lowest.
pub(super) fn bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(bit)
    })
}
