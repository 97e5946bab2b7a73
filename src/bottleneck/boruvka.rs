//! Borůvka's rounds, with any edge within the range as good as the shortest.
//!
//! Every spanning tree has an edge out of each component. So when a component's shortest edge out is
//! beyond the range, the range may rise to it and still be at most the bottleneck. No edge is taken
//! beyond the range, so at the end the two are equal.
//!
//! In a round each component but the largest is joined to another, or is found to have no edge within
//! a fixed range. There are thus O(log n) rounds.

use super::kd_tree::{KdTree, Node};
use super::length::Length;
use super::nearest::Search;
use crate::memory::{Alloc, Buf, NONE};
use crate::union_find::UnionFind;
use crate::work;

#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// Raise the range from 0 until all is joined.
    Tree,
    /// Keep to this range.
    Within(Length),
}

/// What the leading point of a component knows about it.
#[derive(Clone, Copy)]
struct Component {
    size: u32,
    /// How many of its points have been searched from, and the shortest edge out that they gave.
    searched: u32,
    shortest: Option<[u32; 2]>,
    /// The last round in which it was joined or sat out, or `CLOSED` if no edge can leave it.
    round: u8,
}

const CLOSED: u8 = u8::MAX;

/// The components so far, over points numbered in the k-d tree's order.
pub(super) struct Partition {
    sets: UnionFind,
    /// For each node, whether it was inside one component when the round began.
    whole: Buf<bool>,
}

impl Partition {
    #[inline]
    pub fn leader(&mut self, point: u32) -> u32 {
        self.sets.find(point)
    }

    /// The leader of all the node's points, if they are known to share one.
    #[inline]
    pub fn sole_leader(&mut self, node: Node) -> Option<u32> {
        (node.len() == 1 || self.whole[node.middle()]).then(|| self.leader(node.start))
    }

    /// Marks the nodes that have become whole, and returns this one's sole leader.
    fn refresh(&mut self, node: Node) -> Option<u32> {
        work::count(1);
        self.sole_leader(node).or_else(|| {
            let [left, right] = node.halves().map(|half| self.refresh(half));
            self.whole[node.middle()] = left.is_some() && left == right;
            left.filter(|_| left == right)
        })
    }
}

pub(super) struct Forest<'a> {
    pub edges: Buf<[usize; 2]>,
    pub range: Length,
    tree: &'a KdTree,
    goal: Goal,
    partition: Partition,
    components: Buf<Component>,
    largest: u32,
    round: u8,
    /// The siblings of the nodes on the way down to the present one.
    siblings: Buf<Node>,
}

impl<'a> Forest<'a> {
    pub fn grow(tree: &'a KdTree, goal: Goal) -> Alloc<Self> {
        let count = tree.points.len();
        let mut forest = Self {
            edges: Buf::with_capacity(count.saturating_sub(1))?,
            range: if let Goal::Within(range) = goal { range } else { Length::of(0.0) },
            tree,
            goal,
            partition: Partition { sets: UnionFind::new(count)?, whole: Buf::filled(count, false)? },
            components: Buf::filled(count, Component { size: 1, searched: 0, shortest: None, round: 0 })?,
            largest: 0,
            round: 0,
            siblings: Buf::new(),
        };
        while forest.edges.len() + 1 < count {
            let before = forest.edges.len();
            forest.round += 1;
            let largest = &mut forest.components[forest.largest as usize];
            largest.round = largest.round.max(forest.round);
            forest.partition.refresh(tree.root());
            forest.visit(tree.root())?;
            if forest.edges.len() == before {
                break;
            }
        }
        Ok(forest)
    }

    /// Numbers the components in order of first appearance in the input.
    pub fn labels(&mut self) -> Alloc<Buf<u32>> {
        let mut labels = Buf::filled(self.tree.points.len(), 0)?;
        for (point, index) in self.tree.points.iter().zip(0..) {
            labels[point.position as usize] = self.partition.leader(index);
        }
        let (mut numbers, mut next) = (Buf::filled(labels.len(), NONE)?, 0);
        for label in labels.iter_mut() {
            let number = &mut numbers[*label as usize];
            if *number == NONE {
                (*number, next) = (next, next + 1);
            }
            *label = *number;
        }
        Ok(labels)
    }

    /// Searches from each highest node that lies inside one component.
    fn visit(&mut self, node: Node) -> Alloc {
        work::count(1);
        if let Some(leader) = self.partition.sole_leader(node) {
            return self.search_from(node, leader);
        }
        let [left, right] = node.halves();
        for (half, sibling) in [(left, right), (right, left)] {
            self.siblings.push(sibling)?;
            self.visit(half)?;
            self.siblings.pop();
        }
        Ok(())
    }

    #[inline(never)] // Keeps the recursive caller's frame small.
    fn search_from(&mut self, node: Node, leader: u32) -> Alloc {
        let component = &mut self.components[leader as usize];
        if component.round >= self.round {
            return Ok(());
        }
        let mut search = Search::new(self.tree, &mut self.partition, leader, self.range, self.goal);
        if let Some(edge) = component.shortest {
            search.take(edge);
        }
        for &sibling in self.siblings.iter().rev() {
            search.between(node, sibling);
        }
        component.searched += node.len();
        component.shortest = search.found;
        let exhausted = component.searched == component.size;
        match search.found {
            Some(edge) if search.satisfied => self.join(edge)?,
            Some(edge) if exhausted => {
                self.range = search.limit;
                self.join(edge)?;
            }
            None if exhausted => component.round = CLOSED,
            _ => {}
        }
        Ok(())
    }

    fn join(&mut self, edge: [u32; 2]) -> Alloc {
        let [a, b] = edge.map(|point| self.partition.leader(point));
        let [size_a, size_b, most] = [a, b, self.largest].map(|leader| self.components[leader as usize].size);
        let (leader, follower) = if size_a < size_b { (b, a) } else { (a, b) };
        let size = size_a + size_b;
        self.partition.sets.link(follower, leader);
        self.components[leader as usize] = Component { size, searched: 0, shortest: None, round: self.round };
        if size > most {
            self.largest = leader;
        }
        let [a, b] = edge.map(|point| self.tree.points[point as usize].position as usize);
        self.edges.push([a.min(b), a.max(b)])
    }
}
