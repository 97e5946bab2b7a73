//! The search for an edge out of a component: any one within the range, or else the shortest.
//!
//! It descends two nodes of the k-d tree together. Bounds are compared exactly, so a pair of nodes
//! that can at best tie is never opened.

use super::boruvka::{Goal, Partition};
use super::kd_tree::{Bounds, KdTree, Node};
use super::length::{Length, clearly_above};
use crate::work;

pub(super) struct Search<'a> {
    tree: &'a KdTree,
    partition: &'a mut Partition,
    leader: u32,
    range: Length,
    /// The weight of `found`. Until there is one, the most that is of any use.
    pub limit: Length,
    pub found: Option<[u32; 2]>,
    /// Whether `found` is within the range.
    pub satisfied: bool,
}

/// A node inside the component and one that may reach outside it.
#[derive(Clone, Copy)]
struct Pair {
    nodes: [Node; 2],
    /// Their least distances, squared, at the start and at the end.
    near: [f64; 2],
}

impl Pair {
    /// Sorts the more promising pair first.
    #[inline]
    fn order(&self) -> (f64, f64) {
        (self.near[0].max(self.near[1]), self.near[0].min(self.near[1]))
    }
}

impl<'a> Search<'a> {
    pub fn new(
        tree: &'a KdTree,
        partition: &'a mut Partition,
        leader: u32,
        range: Length,
        goal: Goal,
    ) -> Self {
        let limit = if matches!(goal, Goal::Tree) { Length::ENDLESS } else { range };
        Self { tree, partition, leader, range, limit, found: None, satisfied: false }
    }

    /// Makes this edge the one to beat.
    pub fn take(&mut self, edge: [u32; 2]) {
        let [a, b] = edge.map(|point| self.tree.points[point as usize].bounds());
        self.limit = Length::between(&a[0], &b[0]).max(Length::between(&a[1], &b[1]));
        self.found = Some(edge);
        self.satisfied = self.limit.compare(&self.range).is_le();
    }

    /// Looks at the edges from `inside`, which lies within the component, to `other`.
    #[inline]
    pub fn between(&mut self, inside: Node, other: Node) {
        if !self.satisfied {
            self.open(self.pair([inside, other]));
        }
    }

    #[inline]
    fn pair(&self, nodes: [Node; 2]) -> Pair {
        work::count(1);
        let (a, b) = (self.tree.bounds(nodes[0]), self.tree.bounds(nodes[1]));
        Pair { nodes, near: [Length::between(&a[0], &b[0]).squared, Length::between(&a[1], &b[1]).squared] }
    }

    /// Recurses at most as deep as the two nodes are high.
    fn open(&mut self, pair: Pair) {
        if self.satisfied
            || pair.order().0 > clearly_above(self.limit.squared)
            || self.partition.sole_leader(pair.nodes[1]) == Some(self.leader)
        {
            return;
        }
        let Some(side) = self.examine(&pair) else { return };
        let [left, right] = pair.nodes[side].halves();
        let with = |half| self.pair(if side == 0 { [half, pair.nodes[1]] } else { [pair.nodes[0], half] });
        let (left, right) = (with(left), with(right));
        let (first, second) = if right.order() < left.order() { (right, left) } else { (left, right) };
        self.open(first);
        self.open(second);
    }

    /// Settles a pair, or returns which of its nodes to halve.
    #[inline(never)] // Keeps the recursive caller's frame small.
    fn examine(&mut self, &Pair { nodes, near }: &Pair) -> Option<usize> {
        let bounds = [self.tree.bounds(nodes[0]), self.tree.bounds(nodes[1])];
        let [a, b] = &bounds;
        let useless = |length: Length| {
            let order = length.compare(&self.limit);
            order.is_gt() || order.is_eq() && self.found.is_some()
        };
        if (0..2).any(|time| useless(Length::between(&a[time], &b[time]))) {
            return None;
        }
        match nodes.map(Node::len) {
            [1, 1] => {
                self.take(nodes.map(|node| node.start));
                return None;
            }
            [1, _] => return Some(1),
            [_, 1] => return Some(0),
            _ => {}
        }
        // Only a time at which some edge may be too long can rule anything out.
        let telling = [0, 1].map(|time| useless(Length::across(&a[time], &b[time])));
        if (0..2).any(|time| telling[time] && self.apart_along_axis(nodes, &bounds, time, near[time])) {
            return None;
        }
        let time = usize::from((telling[1], near[1]) > (telling[0], near[0]));
        let widths = |bounds: &Bounds| {
            let (now, other) = (bounds[time].longest_side(), bounds[1 - time].longest_side());
            (if near[time] > 0.0 { now } else { now.max(other) }, other)
        };
        Some(usize::from(widths(b) > widths(a)))
    }

    /// Whether two nodes are beyond the limit along the line through their centres. Rectangles fit
    /// a slanting front badly, and two long fronts far apart would otherwise meet pair by pair.
    fn apart_along_axis(&self, nodes: [Node; 2], [a, b]: &[Bounds; 2], time: usize, near: f64) -> bool {
        let (a, b) = (&a[time], &b[time]);
        let (fewer, more) = (nodes[0].len().min(nodes[1].len()), nodes[0].len().max(nodes[1].len()));
        // The scan must be cheap beside the pairs that it may save. The floor keeps clear of underflow.
        if more / 16 > fewer || near < a.longest_side().max(b.longest_side()).powi(2).max(1e-280) {
            return false;
        }
        work::count((fewer + more) as usize);
        let [dx, dy] = [0, 1].map(|axis| (b.lo[axis] - a.lo[axis]) + (b.hi[axis] - a.hi[axis]));
        let norm = (dx * dx + dy * dy).sqrt();
        let (ux, uy) = (dx / norm, dy / norm);
        let along = |node| {
            let places = self.tree.points_in(node).iter().map(|point| point.places[time]);
            places.map(|[x, y]| (x - a.lo[0]) * ux + (y - a.lo[1]) * uy)
        };
        let gap =
            along(nodes[1]).fold(f64::INFINITY, f64::min) - along(nodes[0]).fold(f64::NEG_INFINITY, f64::max);
        // No offset from `a.lo` exceeds twice `norm`, so the roundings add up to under 16 ulps of it.
        let least = (gap - norm * (32.0 * f64::EPSILON)).max(0.0);
        least * least > clearly_above(self.limit.squared)
    }
}
