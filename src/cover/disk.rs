//! Disks as the cover keeps them, and a bound on many.

use crate::arcs::tree::{Bound, Item, Tree};
use crate::geometry::{self, Rect, Space, greater};
use crate::memory::NONE;
use crate::shape::Shape;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Disk {
    pub x: f64,
    pub y: f64,
    pub r: f64,
    /// Its index in the cover's tree. A moved disk gets a new one, so both can exist for a while.
    pub site: u32,
    /// Its slot in the store.
    pub slot: u32,
}

impl Disk {
    pub fn new(shape: Shape, site: u32, slot: u32) -> Self {
        // Adding zero turns a negative zero into a positive one.
        Self { x: shape.x + 0.0, y: shape.y + 0.0, r: shape.r + 0.0, site, slot }
    }

    /// A disk that is not stored.
    pub fn probe(shape: Shape) -> Self {
        Self::new(shape, NONE - 1, NONE)
    }

    #[inline]
    pub fn shape(&self) -> Shape {
        Shape::disk(self.x, self.y, self.r)
    }

    /// Whether the closed disk holds the point. Exact.
    pub fn holds(&self, x: f64, y: f64) -> bool {
        self.touches(Shape::disk(x, y, 0.0))
    }

    /// Exact.
    pub fn touches(&self, other: Shape) -> bool {
        Space::OPEN.touches(&geometry::Shape::from(other).into(), &self.shape().into())
    }

    /// False only if the disks are apart.
    #[inline]
    pub fn may_touch(&self, other: &Self) -> bool {
        may_reach(other.x - self.x, other.y - self.y, self.r + other.r)
    }

    /// The order of the infinitesimals that break ties.
    pub fn shrinks_more(&self, other: &Self) -> bool {
        (self.r, other.site) < (other.r, self.site)
    }

    /// Whether the direction to the other centre lies in `[π, 2π)`.
    pub fn sees_low(&self, other: &Self) -> bool {
        (other.y, other.x) < (self.y, self.x)
    }
}

impl Item for Disk {
    type Key = [f64; 3];
    type Bound = Hull;

    #[inline]
    fn key(&self) -> [f64; 3] {
        [self.x, self.y, self.r]
    }

    #[inline]
    fn bound(&self, index: u32) -> Hull {
        Hull::of(self.key(), index)
    }
}

/// Looks disks up by site.
#[derive(Clone, Copy)]
pub(super) struct Disks<'a> {
    pub stored: &'a [Disk],
    pub probe: Option<&'a Disk>,
}

impl<'a> Disks<'a> {
    pub fn of(tree: &'a Tree<Disk>) -> Self {
        Self { stored: tree.items(), probe: None }
    }

    #[inline]
    pub fn get(self, site: u32) -> &'a Disk {
        self.stored.get(site as usize).or(self.probe).expect("a vertex names a known disk")
    }
}

/// Holds some disks: the box of their centres, grown by the greatest radius.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Hull {
    pub centres: Rect<2>,
    pub reach: f64,
    /// The index of the first disk with that radius.
    pub largest: u32,
}

impl Hull {
    #[inline]
    pub fn of([x, y, r]: [f64; 3], index: u32) -> Self {
        Self { centres: Rect::point([x, y]), reach: r, largest: index }
    }

    /// False only if no disk in one hull touches a disk in the other.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        let (a, b) = (&self.centres, &other.centres);
        let [dx, dy] = [0, 1].map(|i| greater(greater(a.lo[i] - b.hi[i], b.lo[i] - a.hi[i]), 0.0));
        may_reach(dx, dy, self.reach + other.reach)
    }
}

impl Bound for Hull {
    #[inline]
    fn merge(&self, other: &Self) -> Self {
        let leader = if (self.reach, other.largest) > (other.reach, self.largest) { self } else { other };
        Self { centres: self.centres.union(&other.centres), ..*leader }
    }
}

/// False only if the vector is longer than `reach`, though all three numbers were rounded once.
#[inline]
pub(super) fn may_reach(dx: f64, dy: f64, reach: f64) -> bool {
    dx * dx + dy * dy <= reach * reach * (1.0 + 16.0 * f64::EPSILON) + 1e-300
}
