//! Two breadth-first searches in lockstep over a cluster's children, along the edges of its rank.

use std::hint::select_unpredictable;

use super::Graph;
use super::arena::END;
use crate::memory::{Alloc, Buf, NONE};
use crate::work;

#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub node: u32,
    /// The edge that led here, and the visit that it came from.
    pub edge: u32,
    from: u32,
}

/// What one search has seen.
#[derive(Default)]
pub(super) struct Side {
    pub visits: Buf<Visit>,
    /// Edges followed to a node that this side had already visited, perhaps from both ends.
    pub repeats: Buf<u32>,
}

impl Side {
    /// Forgets everything but one node.
    #[inline]
    pub fn restart(&mut self, node: u32) -> Alloc {
        self.visits.clear();
        self.repeats.clear();
        self.visits.push(Visit { node, edge: NONE, from: NONE })
    }

    #[inline]
    pub fn nodes(&self) -> impl Iterator<Item = u32> + Clone {
        self.visits.iter().map(|visit| visit.node)
    }

    #[inline]
    pub fn steps(&self) -> usize {
        self.visits.len() - 1 + self.repeats.len()
    }
}

/// A place among the half-edges of a side's visits.
struct Cursor {
    visit: usize,
    /// The edge that led to that visit, and the visit's list.
    arrival: u32,
    list: u32,
    /// The next half-edge, or the end of a vertex's list.
    link: u32,
}

impl Graph {
    /// Searches from two children, which have the given lists. Returns the side that ran out of
    /// edges, or `None` if the two met, in which case the path between them is now spanning.
    pub(super) fn search(
        &mut self,
        sides: &mut [Side; 2],
        lists: [u32; 2],
        cluster: u32,
    ) -> Alloc<Option<usize>> {
        let rank = self.nodes[cluster].rank;
        let mut cursors =
            lists.map(|list| Cursor { visit: 0, arrival: NONE, list, link: self.nodes.first_half(list) });
        self.nodes[sides[0].visits[0].node].mark = 1;
        self.nodes[sides[1].visits[0].node].mark = 2;
        let exhausted = 'search: loop {
            let Some(first) = self.advance(&mut cursors[0], &sides[0], rank) else { break Some(0) };
            let Some(second) = self.advance(&mut cursors[1], &sides[1], rank) else { break Some(1) };
            let [a, b] = self.children_above([first.1, second.1], cluster);
            for (turn, edge, node) in [(0, first.0, a), (1, second.0, b)] {
                let (side, cursor) = (&mut sides[turn], &cursors[turn]);
                let mark = &mut self.nodes[node].mark;
                if *mark == 0 {
                    *mark = turn as u8 + 1;
                    side.visits.push(Visit { node, edge, from: cursor.visit as u32 })?;
                } else if *mark == turn as u8 + 1 {
                    side.repeats.push(edge)?;
                } else {
                    self.edges[edge].spanning = true;
                    self.span_path(side, cursor.visit);
                    let other = &sides[1 - turn];
                    let met = other.visits.iter().rposition(|visit| visit.node == node);
                    self.span_path(other, met.expect("a marked node has been visited"));
                    break 'search None;
                }
            }
        };
        for side in sides {
            side.nodes().for_each(|node| self.nodes[node].mark = 0);
        }
        Ok(exhausted)
    }

    /// The next edge to follow, with the vertex that it leads to.
    #[inline(always)]
    fn advance(&self, cursor: &mut Cursor, side: &Side, rank: u8) -> Option<(u32, u32)> {
        loop {
            work::count(1);
            let mut link = cursor.link;
            if link & END != 0 {
                while link & END != 0 {
                    link = if link & !END == cursor.list {
                        cursor.visit += 1;
                        let visit = side.visits.get(cursor.visit)?;
                        cursor.arrival = visit.edge;
                        cursor.list = self.nodes.find_list(visit.node, rank).expect("an edge led here");
                        cursor.list
                    } else {
                        self.nodes[link & !END].next
                    };
                }
                link = self.nodes.first_half(link);
            }
            let (edge, end) = (link / 2, link as usize % 2);
            cursor.link = self.edges[edge].next[end];
            if edge != cursor.arrival {
                return Some((edge, self.edges[edge].ends[1 - end]));
            }
        }
    }

    /// Climbs from two vertices at once, so that their cache misses overlap.
    #[inline]
    fn children_above(&self, mut nodes: [u32; 2], cluster: u32) -> [u32; 2] {
        loop {
            work::count(1);
            let above = [self.nodes[nodes[0]].parent, self.nodes[nodes[1]].parent];
            if (above[0] ^ cluster) | (above[1] ^ cluster) == 0 {
                return nodes;
            }
            nodes = [0, 1].map(|side| select_unpredictable(above[side] == cluster, nodes[side], above[side]));
        }
    }

    fn span_path(&mut self, side: &Side, mut visit: usize) {
        while visit > 0 {
            self.edges[side.visits[visit].edge].spanning = true;
            visit = side.visits[visit].from as usize;
        }
    }
}
