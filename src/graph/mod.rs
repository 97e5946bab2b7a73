//! Fully dynamic graph connectivity, with no knowledge of coordinates.
//!
//! These are the edge levels of Holm, de Lichtenberg and Thorup (2001, Theorem 3), held as a cluster
//! forest (Wulff-Nilsen 2013, Section 3). Since the grid has levels too, here they are called ranks.
//!
//! # Invariants
//!
//! 1. The leaves of the forest are the vertices, of rank 0. A cluster has two or more children, all
//!    of lower rank, and one of rank k holds at most 2^k vertices. The roots are the components.
//! 2. An edge's rank is that of a common ancestor of its ends.
//! 3. The spanning edges of a cluster's rank connect its children. So no other edge is ever missed.
//! 4. A vertex has a list of its half-edges for each rank that occurs among them. A cluster has,
//!    for each rank from its own up, a list of its children's lists of that rank, unless that would
//!    be empty. Its list of its own rank therefore names every child.
//! 5. While measured, a cluster knows its weight and keeps its children in a heap by least key.
//!
//! # Cost
//!
//! With n the most vertices that a component has had, the forest is O(log n) deep, which bounds a
//! query. Following an edge or changing its rank costs O(log n). A cut searches once in each cluster
//! above the edge. A search either takes O(1) steps, or lowers the ranks of a constant share of the
//! edges that it followed; ranks never rise, so there are O(log n) steps an update, amortised.
//!
//! Children point straight at their cluster, so a merge relabels those of the cluster with fewer.
//! The potential Σ c log(n / c), over clusters of c children, pays for that, and a step or a link
//! adds O(log n) to it. Updates thus take O(log² n) amortised time, as does `set_own`.
//!
//! Components are joined only at a few ranks, the *tiers*, so that the forest stays shallow until searches deepen it.
//! A fresh forest takes O(n + m) space. In general a half-edge accounts for at most one
//! list in each cluster above it, so the worst case is O(n + m log n), where the paper has O(n + m).

mod arena;
mod cut;
mod forest;
mod lists;
mod rebuild;
mod search;
mod summary;
mod suspend;
#[cfg(test)]
mod tests;
#[cfg(feature = "__testing")]
mod validate;

use crate::memory::{Alloc, Arena, Buf, NONE, prefetch, prefetch_address};
use crate::tuning::Tuning;
use crate::union_find::UnionFind;
use crate::work;
use arena::{END, Edge, Edges, Node, Nodes, TOP, is_vertex, slot};
use rebuild::Draft;
use search::Side;
use summary::Summaries;
pub(crate) use summary::Summary;
use suspend::Suspension;

/// A multigraph whose vertex and edge numbers are dense, and reused after removal.
///
/// After a call runs out of memory the graph may only be dropped or drafted again.
pub(crate) struct Graph {
    tuning: &'static Tuning,
    nodes: Nodes,
    edges: Edges,
    /// While it is suspended, the vertices.
    components: usize,
    suspension: Option<Suspension>,
    summaries: Summaries,
    /// Working memory of `cut` and of drafting, kept to save allocating it.
    sides: [Side; 2],
    drafts: Arena<Draft>,
    draft_sets: UnionFind,
    deferred: Buf<u32>,
}

impl Graph {
    pub fn new(tuning: &'static Tuning) -> Self {
        Self {
            tuning,
            nodes: Nodes::default(),
            edges: Edges::default(),
            components: 0,
            suspension: None,
            summaries: Summaries::default(),
            sides: Default::default(),
            drafts: Arena::default(),
            draft_sets: UnionFind::default(),
            deferred: Buf::new(),
        }
    }

    pub fn add_vertex(&mut self) -> Alloc<u32> {
        let v = self.nodes.add_vertex()?;
        self.summaries.add(v)?;
        self.components += 1;
        Ok(v)
    }

    /// The vertex must have no edges.
    pub fn remove_vertex(&mut self, v: u32) {
        debug_assert_eq!(self.degree(v), 0);
        self.nodes.remove(v);
        self.components -= 1;
    }

    /// Returns the new edge. Parallel edges and self-loops are allowed.
    pub fn link(&mut self, u: u32, v: u32) -> Alloc<u32> {
        let edge = self.edges.add(Edge::new([u, v], false))?;
        self.suspension.as_mut().map_or(Ok(()), |suspension| suspension.link(edge, [u, v]))?;
        self.enter(edge, 0).map(|()| edge)
    }

    /// Lists a new edge. If it joins two components, it takes the first tier from `least` up that has room for them.
    #[inline]
    fn enter(&mut self, edge: u32, least: u8) -> Alloc {
        let [u, v] = self.edges[edge].ends;
        let (mut a, mut b) = (u, v);
        let (mut rank_a, mut rank_b) = (0, 0);
        // Climb to the lowest common ancestor, or else to both roots.
        while a != b && !self.is_suspended() {
            work::count(1);
            let (above_a, above_b) = (self.nodes[a].parent, self.nodes[b].parent);
            if above_a != NONE && (rank_a <= rank_b || above_b == NONE) {
                (a, rank_a) = (above_a, self.nodes[above_a].rank);
            } else if above_b != NONE {
                (b, rank_b) = (above_b, self.nodes[above_b].rank);
            } else {
                break;
            }
        }
        if a != b && !self.is_suspended() {
            let room = (self.nodes.size(a) + self.nodes.size(b)).next_power_of_two().ilog2() as u8;
            rank_a = self.tier(room.max(least).max(rank_a).max(rank_b));
            self.unite([a, b].into_iter(), rank_a, NONE)?;
            self.components -= 1;
            self.edges[edge].spanning = true;
        }
        self.nodes[u].size += 1;
        self.nodes[v].size += 1;
        self.list_edge(edge, rank_a)
    }

    /// The lowest tier that is not below a rank.
    #[inline]
    fn tier(&self, rank: u8) -> u8 {
        self.tuning.tiers.into_iter().find(|&tier| tier >= rank).unwrap_or(TOP)
    }

    /// The edge's ends, in the order given to `link`.
    #[inline]
    pub fn ends(&self, edge: u32) -> [u32; 2] {
        self.edges[edge].ends
    }

    #[inline]
    pub fn prefetch(&self, v: u32) {
        prefetch(&self.nodes[v]);
    }

    /// Asks for the first few edges of up to `N` vertices, and tells `seen` of each and its other end. The walks take
    /// each step together, so that their cache misses overlap.
    #[inline]
    pub fn prefetch_edges<const N: usize>(
        &self,
        vertices: impl Iterator<Item = u32>,
        seen: impl Fn(u32, u32),
    ) {
        const STEPS: usize = 12;
        // Each is the next list, and the next half-edge.
        let (mut walks, mut len) = ([(NONE, END); N], 0);
        for (walk, v) in walks.iter_mut().zip(vertices) {
            self.prefetch(v);
            (walk.0, len) = (v, len + 1);
        }
        for _ in 0..STEPS {
            for index in 0..std::mem::take(&mut len) {
                let (mut more, mut half) = walks[index];
                if half & END != 0 {
                    Node { more, first: half, .. } = self.nodes[more];
                    if more != NONE {
                        self.prefetch(more);
                    }
                } else {
                    let (edge, end) = (&self.edges[half / 2], half as usize % 2);
                    seen(half / 2, edge.ends[1 - end]);
                    half = edge.next[end];
                }
                prefetch_address(self.edges.items.as_ptr().wrapping_add((half & !END) as usize / 2));
                walks[len] = (more, half);
                len += usize::from(half & END == 0 || more != NONE);
            }
        }
    }

    /// A self-loop counts twice.
    #[inline]
    pub fn degree(&self, v: u32) -> usize {
        self.nodes[v].size as usize
    }

    /// Each edge at `v` with its other end. A self-loop appears twice.
    #[inline]
    pub fn edges_of(&self, v: u32) -> impl Iterator<Item = (u32, u32)> {
        self.edges_of_any(Some(v))
    }

    /// The same, with none for no vertex.
    #[inline]
    pub fn edges_of_any(&self, v: Option<u32>) -> impl Iterator<Item = (u32, u32)> {
        let (mut more, mut half) = v.map_or((NONE, END), |v| (self.nodes[v].more, self.nodes[v].first));
        std::iter::from_fn(move || {
            while half & END != 0 {
                if more == NONE {
                    return None;
                }
                Node { more, first: half, .. } = self.nodes[more];
            }
            work::count(1);
            let (edge, end) = (half / 2, half as usize % 2);
            half = self.edges[edge].next[end];
            Some((edge, self.edges[edge].ends[1 - end]))
        })
    }

    /// A number below `component_bound` that is equal for connected vertices, until the next change.
    #[inline]
    pub fn component(&self, v: u32) -> u32 {
        let root = self.counted_component(v).unwrap_or_else(|| self.root(v));
        if is_vertex(root) { root } else { (self.nodes.vertices().len() + slot(root)) as u32 }
    }

    #[inline]
    pub fn connected(&self, u: u32, v: u32) -> bool {
        work::count(2);
        if self.is_suspended() {
            return self.component(u) == self.component(v);
        }
        let parents = [self.nodes[u].parent, self.nodes[v].parent];
        if parents.contains(&NONE) {
            u == v
        } else {
            parents[0] == parents[1] || self.root(parents[0]) == self.root(parents[1])
        }
    }

    pub fn component_bound(&self) -> usize {
        self.nodes.vertices().len() + self.nodes.inner().len()
    }

    /// Isolated vertices count.
    pub fn component_count(&self) -> usize {
        self.components - self.suspension.as_ref().map_or(0, |suspension| suspension.joins)
    }

    #[inline]
    fn root(&self, mut node: u32) -> u32 {
        while self.nodes[node].parent != NONE {
            work::count(1);
            node = self.nodes[node].parent;
        }
        node
    }
}
