//! A bound for probes that keep coming back to one spot, where members all but touch them from many sides.
//!
//! Slabs are flat, so they cannot part a probe from members that curve closely around it. The *focus* is
//! the box at the core of one such probe: centre f and half side g, which is 0 for a disk. Let D(v, h) be
//! the distance from v to the box of half side h about zero. A member at p, with half side h and radius ρ,
//! has the *clearance* D(p − f, g + h) − ρ. D changes no faster than v, and at most √2 times as fast as h.
//! So a probe at q, with half side k and radius σ, misses every member whose clearance exceeds its *reach*,
//! |q − f| + √2 max(k − g, 0) + σ + gap.
//!
//! Rounding: a clearance or a reach errs by under 6 ε times the sum of the magnitudes that went into it,
//! and [`slack`] allows 16 ε. A square that underflows moves a root by under 1e-161, which `FLOOR` covers.
//!
//! Invariant: a focus has, for each node of the tree, the least clearance of the members under it.

use std::sync::{Mutex, PoisonError};

use super::roster::Roster;
use super::slab::slack;
use super::tree::{KINDS, Tree};
use crate::geometry::{Probe, Space};
use crate::memory::Buf;
use crate::shape::Shape;
use crate::work;

const FLOOR: f64 = 1e-150;
/// The wasted steps, per member, that pay for a new focus. Setting one takes about one.
const FOCUS_STEPS: u64 = 4;

/// A probe's centre and half side.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) struct Spot {
    centre: [f64; 2],
    half: f64,
}

impl Spot {
    /// Never above the true clearance.
    #[inline]
    fn clearance(&self, shape: &Shape) -> f64 {
        let (half, radius) = shape.half_and_radius();
        let (half, [dx, dy]) = (half + self.half, self.offset_of(shape).map(f64::abs));
        length([dx, dy].map(|d| (d - half).max(0.0))) - radius - slack(dx + dy + half + radius)
    }

    /// Never below the true reach.
    #[inline]
    pub fn reach(&self, space: &Space, probe: &Probe) -> f64 {
        let ([dx, dy], [sx, sy]) = (self.offset_of(&probe.shape), space.offset(probe.shift));
        let (half, radius) = probe.shape.half_and_radius();
        let own = 1.5 * (half - self.half).max(0.0) + radius + space.gap;
        length([dx + sx, dy + sy]) + own + slack(dx.abs() + dy.abs() + sx.abs() + sy.abs() + own) + FLOOR
    }

    #[inline]
    fn offset_of(&self, shape: &Shape) -> [f64; 2] {
        [shape.x - self.centre[0], shape.y - self.centre[1]]
    }
}

#[inline]
fn length([x, y]: [f64; 2]) -> f64 {
    (x * x + y * y).sqrt()
}

/// The steps that queries have wasted since the last focus was set, and the worst query's steps and spot.
/// Neither a sum nor a maximum depends on the threads' order.
#[derive(Default)]
pub(super) struct Waste(Mutex<(u64, (usize, Spot))>);

impl Waste {
    /// Records a query in a crowd of `len`, and returns whether a new focus is paid for.
    pub fn charge(&self, space: &Space, probe: &Probe, steps: usize, len: usize) -> bool {
        let (shape, [sx, sy]) = (&probe.shape, space.offset(probe.shift));
        let query = (steps, Spot { centre: [shape.x + sx, shape.y + sy], half: shape.half_and_radius().0 });
        let (total, worst) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *total += steps as u64;
        if query > *worst {
            *worst = query;
        }
        *total > FOCUS_STEPS * len as u64
    }

    /// The spot for a new focus, if one is paid for. The count then starts again.
    pub fn redeem(&mut self, len: usize) -> Option<Spot> {
        let (total, (_, spot)) = *self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        (total > FOCUS_STEPS * len as u64).then(|| {
            *self = Self::default();
            spot
        })
    }
}

pub(super) struct Focus {
    pub spot: Spot,
    /// By node.
    pub least: Buf<f64>,
}

/// A focus is only a shortcut, so one that cannot get memory is dropped and no call fails.
impl Tree {
    /// Replaces the focus. O(n).
    pub fn focus_on(&mut self, spot: Spot, roster: &Roster) {
        self.focus = Some(Focus { spot, least: Buf::new() });
        for root in 0..KINDS.len().min(self.nodes.len()) {
            self.refocus_under(root, roster);
        }
    }

    /// Renews the least clearances of a whole subtree.
    pub fn refocus_under(&mut self, at: usize, roster: &Roster) {
        if let Some(mut focus) = self.focus.take()
            && focus.least.resize(self.nodes.len(), f64::INFINITY).is_ok()
        {
            self.measure(&mut focus, at, roster);
            self.focus = Some(focus);
        }
    }

    fn measure(&self, focus: &mut Focus, at: usize, roster: &Roster) -> f64 {
        focus.least[at] = match self.places_in(at) {
            Some(places) => {
                work::count(places.len());
                let clearances = roster.all_at(places).map(|member| focus.spot.clearance(&member.shape));
                clearances.fold(f64::INFINITY, f64::min)
            }
            None => {
                let child = self.nodes[at].link as usize;
                self.measure(focus, child, roster).min(self.measure(focus, child + 1, roster))
            }
        };
        focus.least[at]
    }

    /// Follows a shape that joined or left the node `at`, which `path` leads to.
    pub fn refocus(&mut self, path: &[u32], at: usize, shape: &Shape, roster: &Roster) {
        let is_least = |focus: &Focus| focus.spot.clearance(shape) <= focus.least[at];
        // An inner node at the end of a path was rebuilt, and measured then.
        if self.places_in(at).is_some() && self.focus.as_ref().is_some_and(is_least) {
            self.refocus_under(at, roster);
        }
        let Some(Focus { least, .. }) = &mut self.focus else { return };
        for at in path.iter().rev().map(|&at| at as usize) {
            let child = self.nodes[at].link as usize;
            least[at] = least[child].min(least[child + 1]);
        }
    }

    /// Checks a node's least clearance against the places under it.
    #[cfg(feature = "__testing")]
    pub fn validate_focus(&self, at: usize, places: &[u32], roster: &Roster) {
        if let Some(Focus { spot, least }) = &self.focus {
            let clearances = places.iter().map(|&place| spot.clearance(&roster.at(place).shape));
            assert_eq!(least[at], clearances.fold(f64::INFINITY, f64::min));
        }
    }
}
