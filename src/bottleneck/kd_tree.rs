//! A balanced k-d tree over the four coordinates, down to single points.
//!
//! A node is a run of the reordered points, and its children are the run's halves. No two nodes
//! are halved at the same place, so that place numbers them. The tree is at most 30 deep.

use super::Motion;
use crate::geometry::Rect;
use crate::memory::{Alloc, Buf};
use crate::work;

#[derive(Clone, Copy)]
pub(super) struct Point {
    /// At the start and at the end.
    pub places: [[f64; 2]; 2],
    /// In the input.
    pub position: u32,
}

/// The rectangles that hold some points at the start and at the end.
pub(super) type Bounds = [Rect<2>; 2];

impl Point {
    #[inline]
    pub fn bounds(&self) -> Bounds {
        self.places.map(Rect::point)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub start: u32,
    pub end: u32,
}

impl Node {
    #[inline]
    pub fn len(self) -> u32 {
        self.end - self.start
    }

    /// Numbers a node of two or more points.
    #[inline]
    pub fn middle(self) -> usize {
        (self.start + self.len() / 2) as usize
    }

    #[inline]
    pub fn halves(self) -> [Self; 2] {
        let middle = self.middle() as u32;
        [Self { end: middle, ..self }, Self { start: middle, ..self }]
    }
}

pub(super) struct KdTree {
    pub points: Buf<Point>,
    bounds: Buf<Bounds>,
}

impl KdTree {
    pub fn new(motions: &[Motion]) -> Alloc<Self> {
        let points = motions
            .iter()
            .zip(0..)
            .map(|(m, position)| Point { places: [[m.x0, m.y0], [m.x1, m.y1]], position });
        let mut tree =
            Self { points: Buf::collect(points)?, bounds: Buf::filled(motions.len(), [Rect::EMPTY; 2])? };
        tree.divide(tree.root());
        Ok(tree)
    }

    pub fn root(&self) -> Node {
        Node { start: 0, end: self.points.len() as u32 }
    }

    #[inline]
    pub fn points_in(&self, node: Node) -> &[Point] {
        &self.points[node.start as usize..node.end as usize]
    }

    #[inline]
    pub fn bounds(&self, node: Node) -> Bounds {
        if node.len() == 1 { self.points[node.start as usize].bounds() } else { self.bounds[node.middle()] }
    }

    fn divide(&mut self, node: Node) {
        if node.len() < 2 {
            return;
        }
        let points = &mut self.points[node.start as usize..node.end as usize];
        work::count(points.len());
        let bounds = points
            .iter()
            .map(Point::bounds)
            .fold([Rect::EMPTY; 2], |all, one| [all[0].union(&one[0]), all[1].union(&one[1])]);
        self.bounds[node.middle()] = bounds;
        if node.len() > 2 {
            let width = |(time, axis): (usize, usize)| bounds[time].hi[axis] - bounds[time].lo[axis];
            let (time, axis) = [(0, 1), (1, 0), (1, 1)]
                .into_iter()
                .fold((0, 0), |widest, next| if width(next) > width(widest) { next } else { widest });
            points.select_nth_unstable_by(points.len() / 2, |a, b| {
                a.places[time][axis].total_cmp(&b.places[time][axis])
            });
            node.halves().into_iter().for_each(|half| self.divide(half));
        }
    }
}
