//! The envelopes that take over, in the plane, where the tree prunes badly.
//!
//! A disk of radius r that lies beyond all centres on one side touches one of the crowd's disks of
//! radius r exactly when its centre is on or past the envelope, on that side, of their circles of radius
//! 2r + gap. That answers in O(log n) but slows every update, so it is begun only after the tree has taken
//! about as many excess steps on that side as building it takes. It then grows lane by lane, as further
//! excess pays, so that no update costs far more than its own queries. It is dropped once it has gone unused
//! for as many updates as there are disks.
//!
//! Invariant: an envelope has exactly the tree's disks in the lanes that it has reached. All the tree's
//! disks have its radius.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::members::{Member, Members};
use super::tree::{Change, Upright};
use crate::envelope::{Arcs, Leaf, Tree};
use crate::geometry::{Probe, Space};
use crate::memory::{Alloc, Buf};
use crate::shape::Kind;

/// The excess steps that pay for one more lane of a growing envelope.
const LANE_STEPS: u64 = 32;
/// An envelope is built whole, which is several times quicker, once this part of it is paid for at one go.
const WHOLE_FROM: usize = 512;

/// Where a probe lies, beyond all centres.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Left,
    Right,
    Below,
    Above,
}

impl Side {
    const ALL: [Self; 4] = [Self::Left, Self::Right, Self::Below, Self::Above];

    /// None if no envelope of these disks could serve the probe.
    pub fn of<const D: usize>(space: &Space<D>, probe: &Probe<D>, disks: &Upright<D>) -> Option<Self> {
        if D != 2 || probe.shape.kind != Kind::Disk || disks.common_r() != Some(probe.shape.r) {
            return None;
        }
        let (offset, lo, hi) = (space.offset(probe.shift), disks.centres.lo, disks.centres.hi);
        let [x, y] = [0, 1].map(|axis| probe.shape.centre[axis] + offset[axis]);
        // Rounding is monotonic, so a strict comparison holds of the true sum too.
        let is_beyond = [x < lo[0], x > hi[0], y < lo[1], y > hi[1]];
        Self::ALL.into_iter().find(|&side| is_beyond[side as usize])
    }

    /// Turns the plane so that this side is below.
    fn turned(self, point: &[f64]) -> [f64; 2] {
        let (x, y) = (point[0], point[1]);
        [[y, x], [y, -x], [x, y], [x, -y]][self as usize]
    }
}

pub(super) struct Envelope {
    side: Side,
    r: f64,
    gap: f64,
    /// Keys are lanes.
    arcs: Tree<Arcs>,
    /// The first lane that it has not reached. None once it is whole.
    next_lane: Option<u32>,
    /// Updates since it last answered or grew.
    idle: AtomicU64,
    /// The number of members when it last grew.
    len_at_growth: usize,
}

impl Envelope {
    fn new(side: Side, r: f64, gap: f64) -> Self {
        let arcs = Tree::new(Arcs::of_sum([2.0 * r, gap]));
        Self { side, r, gap, arcs, next_lane: Some(0), idle: AtomicU64::new(0), len_at_growth: 0 }
    }

    /// Takes in the disks of so many more lanes, or of all.
    fn grow<const D: usize>(&mut self, members: &Members<D>, lanes: usize) -> Alloc {
        (*self.idle.get_mut(), self.len_at_growth) = (0, members.len());
        let side = self.side;
        let leaf = |position| {
            let Member { lane, shape, .. } = members.at(position);
            let belongs = shape.kind == Kind::Disk && !members.is_excluded(position);
            belongs.then(|| Leaf { curve: side.turned(&shape.centre), key: lane.into() })
        };
        if lanes > members.len() / WHOLE_FROM {
            let mut leaves = Buf::with_capacity(members.len())?;
            leaves.extend(members.positions().filter_map(leaf))?;
            (self.arcs, self.next_lane) = (Tree::of(self.arcs.family, leaves)?, None);
        }
        for _ in 0..lanes {
            let lane = self.next_lane.and_then(|lane| members.lanes_from(lane).1);
            self.next_lane = lane.map(|lane| lane + 1);
            let Some(lane) = lane else { break };
            if let Some(Leaf { curve, key }) = members.position(lane).and_then(leaf) {
                self.arcs.insert(curve, key)?;
            }
        }
        Ok(())
    }

    fn has_reached(&self, lane: u32) -> bool {
        self.next_lane.is_none_or(|next| lane < next)
    }

    /// The lane of a disk that touches a probe on this side, if any does.
    pub fn best_lane<const D: usize>(&self, space: &Space<D>, probe: &Probe<D>) -> Option<u32> {
        self.idle.store(0, Relaxed);
        let x = [probe.shape.centre, space.offset(probe.shift)].map(|term| self.side.turned(&term)[0]);
        self.arcs.lowest(|a, b| self.arcs.family.has_crossed_at_sum(a, b, x)).map(|leaf| leaf.key as u32)
    }

    /// Returns whether the envelope is still worth keeping.
    fn update<const D: usize>(&mut self, &Member { lane, shape, .. }: &Member<D>, change: Change) -> bool {
        let limit = if self.next_lane.is_none() { self.arcs.len() } else { self.len_at_growth };
        *self.idle.get_mut() += 1;
        if *self.idle.get_mut() >= limit as u64 || shape.r != self.r {
            return false;
        }
        let centre = self.side.turned(&shape.centre);
        match change {
            _ if !self.has_reached(lane) => true,
            Change::Insert => self.arcs.insert(centre, lane.into()).is_ok(),
            Change::Remove => {
                self.arcs.remove(self.arcs.find(&centre, lane.into()));
                true
            }
        }
    }
}

/// An envelope is only a shortcut, so one that cannot get memory is dropped and no call fails.
#[derive(Default)]
pub(super) struct Envelopes {
    list: Buf<Envelope>,
    /// The excess steps of queries, by side. Sums do not depend on the threads' order.
    excess: [AtomicU64; 4],
}

impl Envelopes {
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// A whole envelope for a query. Most crowds have none, and never work out the side.
    #[inline]
    pub fn get(&self, side: impl Fn() -> Option<Side>, gap: f64) -> Option<&Envelope> {
        let side = if self.is_empty() { None } else { side() }?;
        self.list
            .iter()
            .find(|envelope| envelope.side == side && envelope.gap == gap && envelope.next_lane.is_none())
    }

    /// Returns the side's total.
    pub fn record_excess(&self, side: Side, excess: u64) -> u64 {
        self.excess[side as usize].fetch_add(excess, Relaxed) + excess
    }

    /// Builds the envelopes as far as they have been paid for. Beginning one costs `price`.
    pub fn build<const D: usize>(&mut self, members: &Members<D>, disks: &Upright<D>, gap: f64, price: u64) {
        for side in Side::ALL {
            let excess = self.excess[side as usize].get_mut();
            let Some(surplus) = excess.checked_sub(price) else { continue };
            *excess = 0;
            let index = self.list.iter().position(|envelope| envelope.side == side);
            let old = index.map(|index| self.list.swap_remove(index)).filter(|old| old.gap == gap);
            let Some(r) = disks.common_r() else { continue };
            let mut envelope = old.unwrap_or_else(|| Envelope::new(side, r, gap));
            if envelope.grow(members, (surplus / LANE_STEPS) as usize).is_ok() {
                let is_growing = envelope.next_lane.is_some();
                if self.list.push(envelope).is_ok() && is_growing {
                    *excess = price + surplus % LANE_STEPS;
                }
            }
        }
    }

    /// Follows a member that enters or leaves the tree.
    #[inline]
    pub fn update<const D: usize>(&mut self, member: &Member<D>, change: Change) {
        if !self.is_empty() && member.shape.kind == Kind::Disk {
            self.list.retain(|envelope| envelope.update(member, change));
        }
    }

    /// Checks the envelopes against the disks in the tree.
    #[cfg(feature = "__testing")]
    pub fn validate<const D: usize>(&self, disks: &[Member<D>]) {
        for envelope @ Envelope { side, r, arcs, .. } in self.list.iter() {
            arcs.validate();
            assert!(disks.iter().all(|disk| disk.shape.r == *r));
            let reached = disks.iter().filter(|disk| envelope.has_reached(disk.lane));
            assert_eq!(arcs.len(), reached.clone().count());
            for disk in reached {
                let (centre, key) = (side.turned(&disk.shape.centre), u64::from(disk.lane));
                let leaf = arcs.leaf(arcs.find(&centre, key));
                assert_eq!((leaf.curve, leaf.key), (centre, key));
            }
        }
    }
}
