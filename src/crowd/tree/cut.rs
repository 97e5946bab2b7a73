//! How a node of the tree divides its members.

use std::array::from_fn;

use super::bound::{Point, Upright};
use super::slab::{Scatter, Slab};
use crate::crowd::members::Members;
use crate::shape::Kind;

/// The median of this many nearly always lies in the middle half of the members.
const SAMPLE: usize = 15;

/// A member while a subtree is built.
#[derive(Clone, Copy, Default)]
pub(super) struct Item<const D: usize> {
    pub point: Point<D>,
    lane: u32,
    pub position: u32,
}

impl<const D: usize> Item<D> {
    #[inline]
    pub fn new(members: &Members<D>, position: u32) -> Self {
        let member = members.at(position);
        Self { point: Point::of(&member.shape), lane: member.lane, position }
    }
}

/// A hyperplane through (centre, r), with a lane to break ties. It takes centres relative to the origin.
#[derive(Clone, Copy)]
pub(super) struct Cut<const D: usize> {
    threshold: f64,
    normal: [f32; D],
    normal_r: f32,
    lane: u32,
}

impl<const D: usize> Cut<D> {
    /// That of a leaf.
    pub const NONE: Self = Self { threshold: 0.0, normal: [0.0; D], normal_r: 0.0, lane: 0 };

    #[inline(always)]
    fn height(&self, Point { centre, r }: Point<D>) -> f64 {
        let along = (0..D).map(|axis| f64::from(self.normal[axis]) * centre[axis]);
        along.sum::<f64>() + f64::from(self.normal_r) * r
    }

    /// 0 for a member below the cut, and 1 for one on or above it.
    #[inline(always)]
    pub fn side(&self, point: Point<D>, lane: u32) -> usize {
        let height = self.height(point);
        usize::from((height > self.threshold) | ((height == self.threshold) & (lane >= self.lane)))
    }

    /// The side more likely to touch a probe at `centre`: the nearer, or that of the larger shapes.
    #[inline]
    pub fn side_towards(&self, centre: [f64; D]) -> usize {
        usize::from(self.normal_r > 0.0 || self.height(Point { centre, r: 0.0 }) > self.threshold)
    }

    /// Moves the items below the cut to the start, and counts them. No branch depends on a side.
    fn partition(&self, items: &mut [Item<D>], origin: [f64; D]) -> usize {
        const BLOCK: usize = 16;
        let side = |item: &Item<D>| self.side(item.point.relative_to(origin), item.lane);
        let sides = |block: &[Item<D>]| {
            block[..BLOCK].iter().rev().fold(0, |bits, item| bits << 1 | side(item) as u16)
        };
        // The masks mark what is on the wrong side in the first and the last block of `start..end`.
        let (mut start, mut end, mut first, mut last) = (0, items.len(), 0, 0);
        while end - start >= 2 * BLOCK {
            if first == 0 {
                first = sides(&items[start..]);
            }
            if last == 0 {
                last = !sides(&items[end - BLOCK..]);
            }
            while first != 0 && last != 0 {
                let [i, j] = [first, last].map(|mask| mask.trailing_zeros() as usize);
                items.swap(start + i, end - BLOCK + j);
                (first, last) = (first & (first - 1), last & (last - 1));
            }
            start += BLOCK * usize::from(first == 0);
            end -= BLOCK * usize::from(last == 0);
        }
        let mut below = start;
        for i in start..end {
            let is_below = side(&items[i]) == 0;
            items.swap(i, below);
            below += usize::from(is_below);
        }
        below
    }

    /// Moves the cut to the median of `items`, and the items below it to the start.
    fn bisect(&mut self, items: &mut [Item<D>], origin: [f64; D]) -> usize {
        // Adding zero clears the sign of a zero, which `side` does not see.
        let key = |item: &Item<D>| (self.height(item.point.relative_to(origin)) + 0.0, item.lane);
        let middle = items.len() / 2;
        items.select_nth_unstable_by(middle, |a, b| {
            let (a, b) = (key(a), key(b));
            a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
        });
        (self.threshold, self.lane) = key(&items[middle]);
        middle
    }
}

/// A few of a node's members, which choose its axes and its cut.
pub(super) struct Sample<const D: usize> {
    items: [Item<D>; SAMPLE],
    origin: [f64; D],
    /// Only in the plane: their scatter, and an empty slab that follows it.
    planar: Option<(Scatter, Slab)>,
}

impl<const D: usize> Sample<D> {
    /// Draws evenly from `len` items.
    #[inline]
    pub fn of(len: usize, item: impl Fn(usize) -> Item<D>, origin: [f64; D]) -> Self {
        let items: [Item<D>; SAMPLE] = from_fn(|i| item((2 * i + 1) * len / (2 * SAMPLE)));
        let scatter = (D == 2).then(|| Scatter::of(&items.map(|item| item.point.planar(origin))));
        Self { items, origin, planar: scatter.map(|scatter| (scatter, Slab::following(&scatter))) }
    }

    pub fn slab(&self) -> Slab {
        self.planar.map_or(Slab::EMPTY, |(_, slab)| slab)
    }

    /// A cut whose threshold is still to be found. Without a slab it goes across the widest range.
    fn direction(&self, kind: Kind) -> Cut<D> {
        if let Some((scatter, slab)) = &self.planar {
            let points = self.items.map(|item| item.point.planar(self.origin));
            let normal = slab.cut_normal(&points, scatter, kind).map(|part| part as f32);
            return Cut { normal: from_fn(|axis| normal[axis]), normal_r: normal[2], ..Cut::NONE };
        }
        let ranges = self.items.iter().fold(Upright::EMPTY, |all, item| all.union(&Upright::of(item.point)));
        let widest = ranges.centres.longest_side().max(ranges.radii.longest_side());
        let mut cut = Cut::NONE;
        match ranges.centres.sides().iter().position(|&side| side == widest) {
            Some(axis) => cut.normal[axis] = 1.0,
            None => cut.normal_r = 1.0,
        }
        cut
    }

    /// Cuts the sampled items near their middle. Returns how many lie below the cut, now at the start.
    #[inline(never)]
    pub fn halve(&mut self, items: &mut [Item<D>], kind: Kind) -> (Cut<D>, usize) {
        let mut cut = self.direction(kind);
        let heights = self.items.map(|item| cut.height(item.point.relative_to(self.origin)));
        let lower = |height: f64| heights.iter().filter(|&&other| other < height).count();
        match heights.into_iter().find(|&height| lower(height) == SAMPLE / 2) {
            Some(median) => cut.threshold = median,
            None => _ = cut.bisect(&mut self.items, self.origin),
        }
        let mut below = cut.partition(items, self.origin);
        if 4 * below.min(items.len() - below) < items.len() {
            below = cut.bisect(items, self.origin);
        }
        (cut, below)
    }
}
