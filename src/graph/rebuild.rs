//! Building a flat forest, with one cluster a component, by union-find.

use super::Graph;
use super::arena::{Edge, Edges, Role, TOP};
use crate::memory::{Alloc, NONE, Oom};
use crate::work;

impl Graph {
    /// Replaces everything with vertices `0..vertex_count` and edge i as `edges[i]`, unmeasured.
    pub fn rebuild(&mut self, vertex_count: usize, edges: &[[u32; 2]]) -> Alloc {
        if vertex_count.max(edges.len()) > Edges::LIMIT {
            return Err(Oom::System);
        }
        work::count(vertex_count + edges.len());
        self.nodes.clear();
        self.edges.clear();
        self.summaries = Default::default();
        self.components = vertex_count;
        self.nodes.arenas[0].items.reserve(vertex_count)?;
        self.edges.items.reserve(edges.len())?;
        self.leaders.clear();
        self.leaders.extend(0..vertex_count as u32)?;
        for &ends in edges {
            let [a, b] = ends.map(|v| find(&mut self.leaders, v));
            self.leaders[a.max(b) as usize] = a.min(b);
            self.components -= usize::from(a != b);
            self.edges.add(Edge::new(ends, a != b))?;
        }
        for v in 0..vertex_count as u32 {
            self.nodes.add_vertex()?;
            let leader = self.leaders[v as usize];
            if leader != v {
                if self.nodes[leader].parent == NONE {
                    let cluster = self.nodes.add_inner(Role::Cluster, TOP, NONE)?;
                    self.enrol(leader, cluster);
                }
                self.enrol(v, self.nodes[leader].parent);
            }
        }
        for (edge, &[u, v]) in edges.iter().enumerate() {
            self.nodes[u].size += 1;
            self.nodes[v].size += 1;
            self.list_edge(edge as u32, if u == v { 0 } else { TOP })?;
        }
        Ok(())
    }

    fn enrol(&mut self, v: u32, cluster: u32) {
        self.nodes[v].parent = cluster;
        self.nodes[cluster].size += 1;
        *self.nodes[cluster].children_mut() += 1;
    }
}

/// A vertex's leader is never a later vertex. Halving the path keeps this O(log n) amortised.
#[inline]
fn find(leaders: &mut [u32], mut v: u32) -> u32 {
    while leaders[v as usize] != v {
        let above = leaders[leaders[v as usize] as usize];
        leaders[v as usize] = above;
        v = above;
    }
    v
}
