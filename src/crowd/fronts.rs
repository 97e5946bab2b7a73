//! The envelopes that take over where the tree prunes badly.
//!
//! A disk of radius r that lies beyond all centres on one side touches one of the crowd's disks of
//! radius r exactly when its centre is on or past the envelope, on that side, of their circles of radius
//! 2r + gap. Such a *front* answers in O(log n) but slows every update, so it is raised only after the
//! tree has wasted about as many steps on that side as raising it takes. It is dropped once it has gone
//! unused for as many updates as it has disks.
//!
//! Invariant: a front holds exactly the disks in the tree, and they all have its radius.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::Member;
use super::roster::Roster;
use super::slab::Ranges;
use crate::envelope::{Arcs, Leaf, Tree};
use crate::geometry::{Probe, Space};
use crate::memory::{Alloc, Buf};
use crate::shape::{Kind, Shape};

/// The steps that the tree gets on a side that has a front. Probes that are far off or deep in need no more.
pub(super) const STEPS_BEFORE_FRONT: usize = 40;
/// The steps in the tree that take about as long as asking a front and keeping it up to date.
pub(super) const FAIR_STEPS: usize = 256;
/// The steps in the tree that take about as long, per member, as building a front or a tree.
const BUILD_STEPS: u64 = 16;

/// Where a probe lies: below or above all centres in x (0 and 1) or in y (2 and 3).
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Side(usize);

impl Side {
    /// Stands for every probe that no front could serve.
    pub const OTHER: Self = Self(4);

    /// The side of a probe, given the ranges of the crowd's disks.
    pub fn of(space: &Space, probe: &Probe, Ranges { lo, hi }: &Ranges) -> Self {
        let (shape, offset) = (&probe.shape, space.offset(probe.shift));
        let [x, y] = [shape.x + offset[0], shape.y + offset[1]];
        // Rounding is monotonic, so a strict comparison holds of the true sum too.
        let side = [x < lo[0], x > hi[0], y < lo[1], y > hi[1]].iter().position(|&is_beyond| is_beyond);
        let is_equal = shape.kind == Kind::Disk && shape.r == lo[2] && shape.r == hi[2];
        side.filter(|_| is_equal).map_or(Self::OTHER, Self)
    }

    /// Turns the plane so that this side is below.
    fn turned(self, [x, y]: [f64; 2]) -> [f64; 2] {
        [[y, x], [y, -x], [x, y], [x, -y]][self.0]
    }
}

pub(super) struct Front {
    side: Side,
    r: f64,
    gap: f64,
    /// Keys are seats.
    arcs: Tree<Arcs>,
    /// Updates since it last answered.
    idle: AtomicU64,
}

impl Front {
    fn new(side: Side, r: f64, gap: f64, roster: &Roster) -> Alloc<Self> {
        let mut leaves = Buf::with_capacity(roster.len())?;
        for Member { seat, shape, .. } in roster.places_from(0).map(|place| roster.at(place)) {
            if shape.kind == Kind::Disk {
                leaves.push(Leaf { curve: side.turned([shape.x, shape.y]), key: seat.into() })?;
            }
        }
        let arcs = Tree::of(Arcs::of_sum([2.0 * r, gap]), leaves)?;
        Ok(Self { side, r, gap, arcs, idle: AtomicU64::new(0) })
    }

    /// The seat of a disk that touches a probe on this side, if any does.
    pub fn best_seat(&self, space: &Space, probe: &Probe) -> Option<u32> {
        self.idle.store(0, Relaxed);
        let x =
            [[probe.shape.x, probe.shape.y], space.offset(probe.shift)].map(|part| self.side.turned(part)[0]);
        self.arcs.lowest(|a, b| self.arcs.family.has_crossed_at_sum(a, b, x)).map(|leaf| leaf.key as u32)
    }

    /// Counts an update, and says whether the front is still worth keeping.
    fn ages(&mut self) -> bool {
        *self.idle.get_mut() += 1;
        *self.idle.get_mut() < self.arcs.len() as u64
    }
}

/// A front is only a shortcut, so one that cannot get memory is dropped and no call fails.
#[derive(Default)]
pub(super) struct Fronts {
    raised: Buf<Front>,
    /// The steps past `FAIR_STEPS` that queries took, by side. Sums do not depend on the threads' order.
    wasted: [AtomicU64; 5],
    /// The bits of the gap that those queries had.
    gap: AtomicU64,
    is_due: AtomicBool,
}

impl Fronts {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.raised.is_empty()
    }

    pub fn get(&self, side: Side, gap: f64) -> Option<&Front> {
        self.raised.iter().find(|front| front.side == side && front.gap == gap)
    }

    /// Records a query that took over `FAIR_STEPS` in a crowd of `len`.
    pub fn charge(&self, side: Side, gap: f64, steps: usize, len: usize) {
        let excess = (steps - FAIR_STEPS) as u64;
        if self.wasted[side.0].fetch_add(excess, Relaxed) + excess > BUILD_STEPS * len as u64 {
            self.fall_due(gap);
        }
    }

    /// Asks for the crowd to be reorganised, for queries with this gap.
    pub fn fall_due(&self, gap: f64) {
        self.gap.store(gap.to_bits(), Relaxed);
        self.is_due.store(true, Relaxed);
    }

    /// If queries have wasted enough to act on, their gap.
    #[inline]
    pub fn due(&mut self) -> Option<f64> {
        self.is_due.get_mut().then(|| f64::from_bits(*self.gap.get_mut()))
    }

    /// Raises the fronts that have paid for themselves. Returns whether the other probes have paid for
    /// a new tree.
    #[cold]
    pub fn raise(&mut self, roster: &Roster, Ranges { lo, hi }: &Ranges, gap: f64) -> bool {
        *self.is_due.get_mut() = false;
        let has_paid = self.wasted.each_mut().map(|wasted| {
            let has_paid = *wasted.get_mut() > BUILD_STEPS * roster.len() as u64;
            *wasted.get_mut() *= u64::from(!has_paid);
            has_paid
        });
        for side in (0..4).filter(|&side| has_paid[side] && lo[2] == hi[2]).map(Side) {
            self.raised.retain(|front| front.side != side);
            let _ = Front::new(side, lo[2], gap, roster).and_then(|front| self.raised.push(front));
        }
        has_paid[Side::OTHER.0]
    }

    #[inline]
    pub fn insert(&mut self, Member { seat, shape, .. }: &Member) {
        self.update(shape, |front, centre| {
            front.r == shape.r && front.arcs.insert(centre, u64::from(*seat)).is_ok()
        });
    }

    #[inline]
    pub fn remove(&mut self, Member { seat, shape, .. }: &Member) {
        self.update(shape, |front, centre| {
            front.arcs.remove(front.arcs.find(&centre, u64::from(*seat)));
            true
        });
    }

    #[inline]
    fn update(&mut self, shape: &Shape, change: impl Fn(&mut Front, [f64; 2]) -> bool) {
        if !self.is_empty() && shape.kind == Kind::Disk {
            self.raised.retain(|front| front.ages() && change(front, front.side.turned([shape.x, shape.y])));
        }
    }

    /// Checks the fronts against the disks in the tree.
    #[cfg(feature = "__testing")]
    pub fn validate(&self, disks: &[Member]) {
        for Front { side, r, arcs, .. } in self.raised.iter() {
            arcs.validate();
            assert_eq!(arcs.len(), disks.len());
            for Member { seat, shape, .. } in disks {
                let (centre, key) = (side.turned([shape.x, shape.y]), u64::from(*seat));
                let leaf = arcs.leaf(arcs.find(&centre, key));
                assert_eq!((leaf.curve, leaf.key, *r), (centre, key, shape.r));
            }
        }
    }
}
