//! The envelopes that take over where the tree prunes badly.
//!
//! A disk of radius r that lies beyond all centres on one side touches one of the crowd's disks of
//! radius r exactly when its centre is on or past the envelope, on that side, of their circles of radius
//! 2r + gap. Such a *front* answers in O(log n) but slows every update, so it is raised only after the
//! tree has wasted about as many steps on that side as raising it takes. It then rises seat by seat, as
//! further waste pays, so that no update costs far more than its own queries. It is dropped once it has gone
//! unused for as many updates as there are disks.
//!
//! Invariant: a front holds exactly the tree's disks in the seats before its `end`. All the tree's disks have
//! its radius.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::Member;
use super::roster::Roster;
use super::slab::Ranges;
use crate::envelope::{Arcs, Leaf, Tree};
use crate::geometry::{Probe, Space};
use crate::memory::{Alloc, Buf, NONE};
use crate::shape::{Kind, Shape};

/// The steps that the tree gets on a side that has a front. Probes that are far off or deep in need no more.
pub(super) const STEPS_BEFORE_FRONT: usize = 40;
/// The steps in the tree that take about as long as asking a front and keeping it up to date.
pub(super) const FAIR_STEPS: usize = 256;
/// The steps in the tree that take about as long, per member, as building a front or a tree.
pub(super) const BUILD_STEPS: u64 = 16;
/// The wasted steps that pay for one more seat of a rising front.
const SEAT_STEPS: u64 = 32;
/// A front is built whole, which is several times quicker, once waste pays for this part of it at one go.
const WHOLE_FROM: usize = 512;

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
    /// `NONE` once it is whole.
    end: u32,
    /// Updates since it last answered or rose.
    idle: AtomicU64,
    /// The crowd's size when it last rose.
    patience: usize,
}

impl Front {
    fn new(side: Side, r: f64, gap: f64) -> Self {
        let arcs = Tree::new(Arcs::of_sum([2.0 * r, gap]));
        Self { side, r, gap, arcs, end: 0, idle: AtomicU64::new(0), patience: 0 }
    }

    /// Takes in the disks of so many more seats, or of all.
    fn rise(&mut self, roster: &Roster, seats: usize) -> Alloc {
        (*self.idle.get_mut(), self.patience) = (0, roster.len());
        let side = self.side;
        let leaf = |place| {
            let Member { seat, shape, .. } = roster.at(place);
            let is_held = shape.kind == Kind::Disk && !roster.is_aside(place);
            is_held.then(|| Leaf { curve: side.turned([shape.x, shape.y]), key: seat.into() })
        };
        if seats > roster.len() / WHOLE_FROM {
            let mut leaves = Buf::with_capacity(roster.len())?;
            leaves.extend(roster.places().filter_map(leaf))?;
            (self.arcs, self.end) = (Tree::of(self.arcs.family, leaves)?, NONE);
        }
        for _ in 0..seats {
            let Some(seat) = roster.seats.starting_at(self.end).1 else {
                self.end = NONE;
                break;
            };
            if let Some(Leaf { curve, key }) = roster.place(seat).and_then(leaf) {
                self.arcs.insert(curve, key)?;
            }
            self.end = seat + 1;
        }
        Ok(())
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
        *self.idle.get_mut() < if self.end == NONE { self.arcs.len() } else { self.patience } as u64
    }
}

/// A front is only a shortcut, so one that cannot get memory is dropped and no call fails.
#[derive(Default)]
pub(super) struct Fronts {
    raised: Buf<Front>,
    /// The steps past `FAIR_STEPS` that queries took, by side. Sums do not depend on the threads' order.
    wasted: [AtomicU64; 5],
    is_due: AtomicBool,
}

impl Fronts {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.raised.is_empty()
    }

    pub fn get(&self, side: Side, gap: f64) -> Option<&Front> {
        self.raised.iter().find(|front| front.side == side && front.gap == gap && front.end == NONE)
    }

    /// Records the steps that a query wasted in a crowd of `len`.
    pub fn charge(&self, side: Side, wasted: usize, len: usize) {
        if self.wasted[side.0].fetch_add(wasted as u64, Relaxed) + wasted as u64 > BUILD_STEPS * len as u64 {
            self.fall_due();
        }
    }

    /// Asks for the crowd to be reorganised.
    pub fn fall_due(&self) {
        self.is_due.store(true, Relaxed);
    }

    /// Whether queries have wasted enough to act on.
    #[inline]
    pub fn is_due(&mut self) -> bool {
        *self.is_due.get_mut()
    }

    /// Raises the fronts as far as they have been paid for. Returns whether the other probes have paid for
    /// a new tree.
    #[cold]
    pub fn raise(&mut self, roster: &Roster, Ranges { lo, hi }: &Ranges, gap: f64) -> bool {
        *self.is_due.get_mut() = false;
        let price = BUILD_STEPS * roster.len() as u64;
        for side in (0..4).map(Side) {
            let wasted = *self.wasted[side.0].get_mut();
            let Some(surplus) = wasted.checked_sub(price) else { continue };
            let index = self.raised.iter().position(|front| front.side == side);
            let old = index.map(|index| self.raised.swap_remove(index)).filter(|front| front.gap == gap);
            let mut front = old.unwrap_or_else(|| Front::new(side, lo[2], gap));
            let has_risen = lo[2] == hi[2] && front.rise(roster, (surplus / SEAT_STEPS) as usize).is_ok();
            let is_rising = front.end != NONE;
            let is_kept = has_risen && self.raised.push(front).is_ok();
            *self.wasted[side.0].get_mut() =
                if is_kept && is_rising { price + surplus % SEAT_STEPS } else { 0 };
        }
        let wasted = self.wasted[Side::OTHER.0].get_mut();
        let has_paid = *wasted > price;
        *wasted *= u64::from(!has_paid);
        has_paid
    }

    #[inline]
    pub fn insert(&mut self, Member { seat, shape, .. }: &Member) {
        self.update(shape, |front, centre| {
            front.r == shape.r && (*seat >= front.end || front.arcs.insert(centre, u64::from(*seat)).is_ok())
        });
    }

    #[inline]
    pub fn remove(&mut self, Member { seat, shape, .. }: &Member) {
        self.update(shape, |front, centre| {
            if *seat < front.end {
                front.arcs.remove(front.arcs.find(&centre, u64::from(*seat)));
            }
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
        for Front { side, r, arcs, end, .. } in self.raised.iter() {
            arcs.validate();
            assert!(disks.iter().all(|disk| disk.shape.r == *r));
            let held = disks.iter().filter(|disk| disk.seat < *end);
            assert_eq!(arcs.len(), held.clone().count());
            for Member { seat, shape, .. } in held {
                let (centre, key) = (side.turned([shape.x, shape.y]), u64::from(*seat));
                let leaf = arcs.leaf(arcs.find(&centre, key));
                assert_eq!((leaf.curve, leaf.key), (centre, key));
            }
        }
    }
}
