//! Building a flat forest, with one cluster a component, by union-find.
//!
//! Each large record is written once and in order, and choices that a branch would guess badly are
//! made by selection.

use std::hint::select_unpredictable as select;

use super::Graph;
use super::arena::{END, Edge, Edges, INNER, Node, Role, TOP, UNLISTED};
use crate::memory::{Alloc, NONE, Oom};
use crate::work;

/// What the pass over the edges learns about a vertex.
#[derive(Clone, Copy)]
pub(super) struct Draft {
    /// An earlier vertex of the same component, or else this one. Later, the vertex's cluster.
    leader: u32,
    first: u32,
    degree: u32,
}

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
        self.drafts.clear();
        self.drafts.extend((0..vertex_count as u32).map(|v| Draft {
            leader: v,
            first: END | v,
            degree: 0,
        }))?;
        let loops = self.write_edges(edges)?;
        self.write_nodes()?;
        if loops {
            for (edge, &[v, _]) in (0..).zip(edges).filter(|(_, [u, v])| u == v) {
                self.nodes[v].size += 2;
                self.list_edge(edge, 0)?;
            }
        }
        Ok(())
    }

    /// Lists every edge but the self-loops, and returns whether there are any.
    fn write_edges(&mut self, edges: &[[u32; 2]]) -> Alloc<bool> {
        let (drafts, records) = (&mut *self.drafts, &mut self.edges.items);
        records.reserve(edges.len())?;
        let (mut components, mut loops) = (drafts.len(), false);
        for (edge, &ends) in (0..).zip(edges) {
            if ends[0] == ends[1] {
                loops = true;
                records.push(Edge::new(ends, false))?;
                continue;
            }
            let (a, b) = (find(drafts, ends[0]), find(drafts, ends[1]));
            drafts[a.max(b) as usize].leader = a.min(b);
            components -= usize::from(a != b);
            let next = [drafts[ends[0] as usize].first, drafts[ends[1] as usize].first];
            let previous = [END | ends[0], END | ends[1]];
            records.push(Edge { ends, next, previous, rank: TOP, spanning: a != b })?;
            for end in 0..2 {
                let (half, draft) = (2 * edge + end as u32, &mut drafts[ends[end] as usize]);
                (draft.first, draft.degree) = (half, draft.degree + 1);
                // With nothing after it, the half-edge writes its own link again.
                let (after, link) = select(next[end] & END == 0, (next[end], half), (half, previous[end]));
                records[after as usize / 2].previous[after as usize % 2] = link;
            }
        }
        self.components = components;
        Ok(loops)
    }

    fn write_nodes(&mut self) -> Alloc {
        let drafts = &mut *self.drafts;
        let [vertices, clusters] = self.nodes.arenas.each_mut().map(|arena| &mut arena.items);
        vertices.reserve(drafts.len())?;
        for v in 0..drafts.len() as u32 {
            let Draft { leader, first, degree } = drafts[v as usize];
            let alone = Node::new(v, Role::Vertex, UNLISTED, NONE);
            if degree == 0 {
                vertices.push(alone)?;
                continue;
            }
            if leader == v {
                drafts[v as usize].leader = clusters.len() as u32;
                clusters.push(Node::new(INNER | clusters.len() as u32, Role::Cluster, TOP, NONE))?;
            }
            let slot = drafts[leader as usize].leader;
            drafts[v as usize].leader = slot;
            let (parent, cluster) = (INNER | slot, &mut clusters[slot as usize]);
            let previous = std::mem::replace(&mut cluster.last, v);
            cluster.size += 1;
            *cluster.children_mut() += 1;
            if leader == v {
                cluster.first = v;
            } else {
                vertices[previous as usize].next = v;
            }
            vertices.push(Node {
                parent,
                size: degree,
                first,
                next: END | parent,
                previous,
                rank: TOP,
                ..alone
            })?;
        }
        Ok(())
    }
}

/// Halving the path keeps this O(log n) amortised.
#[inline]
fn find(drafts: &mut [Draft], mut v: u32) -> u32 {
    loop {
        let above = drafts[drafts[v as usize].leader as usize].leader;
        drafts[v as usize].leader = above;
        if drafts[above as usize].leader == above {
            return above;
        }
        v = above;
    }
}
