//! Bounds for probes that keep coming back to spots where members all but touch them from many sides.
//!
//! Slabs are flat, so they cannot part a probe from members that curve closely around it. A *spot* is the
//! box at the core of one such probe: centre f and half side g, which is 0 for a disk. A member at p, with
//! half side h and radius ρ, has a unit *normal* u along its shortest way from the spot, and the *clearance*
//! u · (p − f) − (g + h) |u|₁ − ρ. That normal also parts it from a probe at q, with half side k and radius
//! σ, if the clearance exceeds the probe's *reach*, u · (q − f) + (k − g) |u|₁ + σ + gap.
//!
//! A *focus* holds a spot, and the least clearance and the range of normals under one node. Each node has
//! its own few, so a crowd learns any number of spots. Few are enough, because distinct shapes cannot all
//! curve closely around three probes: those would fix their centre and size.
//!
//! Rounding: a clearance or a reach errs by under 10 ε times the sum of the magnitudes that went into it,
//! counting a normal that is a little too long, and [`slack`] allows 16 ε. A square that underflows moves a
//! root by under 1e-161, which `FLOOR` covers.
//!
//! Invariant: a focus holds the clearance and the normal of every member under its node.

use std::sync::{Mutex, PoisonError};

use super::bound::Query;
use super::roster::Roster;
use super::slab::slack;
use super::tree::{KINDS, Tree};
use crate::geometry::{Probe, Space};
use crate::memory::{Alloc, Buf};
use crate::shape::Shape;
use crate::work;

const FLOOR: f64 = 1e-140;
/// The most foci that a node keeps. The oldest gives way.
const FOCI: usize = 4;
/// A subtree gets a focus if it has at most so many members for each step that a query took in it. The first
/// finds the leaves that were scanned. The second, tried if there are none, finds nodes that were only walked.
const THRIFTS: [usize; 2] = [4, 64];

#[derive(Clone, Copy, PartialEq)]
struct Spot {
    centre: [f64; 2],
    half: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Focus {
    spot: Spot,
    least: f64,
    /// The least and greatest part of a normal, by axis.
    normals: [[f64; 2]; 2],
}

impl Focus {
    fn empty(spot: Spot) -> Self {
        Self { spot, least: f64::INFINITY, normals: [[f64::INFINITY, f64::NEG_INFINITY]; 2] }
    }

    /// That of one member. Its clearance is never above the true one.
    #[inline]
    fn of(spot: Spot, shape: &Shape) -> Self {
        let (half, radius) = shape.half_and_radius();
        let (half, [dx, dy]) = (half + spot.half, [shape.x - spot.centre[0], shape.y - spot.centre[1]]);
        let way = [dx, dy].map(|d| (d.abs() - half).max(0.0).copysign(d));
        // A way too short to divide by gets the normal zero, which parts nothing.
        let (distance, scale) = Some(length(way)).filter(|&d| d > FLOOR).map_or((0.0, 0.0), |d| (d, 1.0 / d));
        let least = distance - radius - slack(dx.abs() + dy.abs() + half + radius);
        Self { spot, least, normals: way.map(|part| [part * scale; 2]) }
    }

    #[inline]
    fn union(self, other: Self) -> Self {
        let range = |[a, b]: [[f64; 2]; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let normals = [0, 1].map(|axis| range([self.normals[axis], other.normals[axis]]));
        Self { spot: self.spot, least: self.least.min(other.least), normals }
    }

    /// Whether it might shrink without this member.
    fn rests_on(&self, shape: &Shape) -> bool {
        let own = Self::of(self.spot, shape);
        let is_end = |axis: usize| self.normals[axis].contains(&own.normals[axis][0]);
        own.least == self.least || is_end(0) || is_end(1)
    }

    /// True only if the probe touches none of its members.
    #[inline]
    pub fn clears(&self, space: &Space, Probe { shape, shift }: &Probe) -> bool {
        let (Spot { centre, half: own_half }, [sx, sy]) = (self.spot, space.offset(*shift));
        let ([dx, dy], (half, radius)) =
            ([shape.x - centre[0], shape.y - centre[1]], shape.half_and_radius());
        let (step, growth, radius) = ([dx + sx, dy + sy], half - own_half, radius + space.gap);
        let along = |axis: usize| {
            let [lo, hi] = self.normals[axis];
            let [a, b, c] = [lo, hi, lo.max(0.0).min(hi)].map(|u| u * step[axis] + u.abs() * growth);
            a.max(b).max(c)
        };
        let reach = (along(0) + along(1)).min(length(step) + 1.5 * growth.max(0.0)) + radius;
        let size = dx.abs() + dy.abs() + sx.abs() + sy.abs() + 2.0 * growth.abs() + radius;
        self.least > reach + slack(size) + FLOOR
    }
}

#[inline]
fn length([x, y]: [f64; 2]) -> f64 {
    (x * x + y * y).sqrt()
}

/// Orders queries by their steps, and then in some fixed way.
fn rank(
    &(steps, Probe { shape: Shape { x, y, r, kind }, shift }): &(usize, Probe),
) -> impl PartialOrd + use<> {
    (steps, [x, y, r], kind as u8, shift)
}

/// What queries have wasted since the tree last learnt. Neither a sum nor a maximum depends on the threads'
/// order.
#[derive(Default)]
struct Tally {
    total: usize,
    /// The steps and the probe of the worst.
    worst: Option<(usize, Probe)>,
    /// Indexes `THRIFTS`.
    tries: usize,
}

impl Tally {
    /// The worst query, if learning from it is paid for. That takes it again, and measures some of `len` members.
    fn lesson(&self, len: usize) -> Option<(usize, Probe)> {
        self.worst
            .filter(|&(steps, _)| self.total > steps + THRIFTS[self.tries].saturating_mul(steps).min(len))
    }
}

#[derive(Default)]
pub(super) struct Waste(Mutex<Tally>);

impl Waste {
    /// Records a query of whose steps some were `wasted`. Returns whether learning is paid for.
    pub fn charge(&self, probe: &Probe, steps: usize, wasted: usize, len: usize) -> bool {
        let (tally, query) = (&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner), (steps, *probe));
        tally.worst = tally.worst.filter(|worst| rank(worst) > rank(&query)).or(Some(query));
        tally.total = tally.total.saturating_add(wasted);
        tally.lesson(len).is_some()
    }

    /// Teaches the tree the worst query, if that is paid for. The count then starts again.
    pub fn teach(&mut self, tree: &mut Tree, space: &Space, roster: &Roster) {
        let tally = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        if let Some((steps, probe)) = tally.lesson(roster.len()) {
            let was_futile = 2 * tree.learn(space, &probe, THRIFTS[tally.tries], roster) < steps;
            *tally = Tally { tries: usize::from(was_futile && tally.tries == 0), ..Tally::default() };
        }
    }
}

/// A focus is only a shortcut, so all are dropped if one cannot get memory, and no call fails.
impl Tree {
    fn with_foci(&mut self, change: impl FnOnce(&mut Self) -> Alloc) {
        let missing = self.nodes.len() - self.foci.len();
        if self.foci.extend((0..missing).map(|_| Buf::new())).and_then(|()| change(self)).is_err() {
            self.foci = Buf::new();
        }
    }

    /// Gives a focus on the probe to each subtree that has under `thrift` members for each step that the
    /// probe takes in it. Returns how many members those have, which is also the cost.
    pub fn learn(&mut self, space: &Space, probe: &Probe, thrift: usize, roster: &Roster) -> usize {
        let (shape, [sx, sy]) = (&probe.shape, space.offset(probe.shift));
        let spot = Spot { centre: [shape.x + sx, shape.y + sy], half: shape.half_and_radius().0 };
        let mut chosen = Buf::new();
        self.with_foci(|tree| {
            for kind in KINDS {
                if let Some(query) = tree.query(space, probe, kind)
                    && tree.replay(kind as u32, roster, &query, thrift, &mut chosen)?.1
                {
                    break;
                }
            }
            chosen.iter().try_for_each(|&at| tree.measure(at as usize, spot, roster).map(drop))
        });
        chosen.iter().map(|&at| self.count_under(at)).sum()
    }

    /// Searches as `any` does, and lists the highest nodes that are to get a focus. Returns the steps, and
    /// whether a member touched.
    fn replay(
        &self,
        at: u32,
        roster: &Roster,
        query: &Query,
        thrift: usize,
        chosen: &mut Buf<u32>,
    ) -> Alloc<(usize, bool)> {
        let (node, listed) = (self.nodes[at as usize], chosen.len());
        work::count(1);
        if self.rules_out(at, query) {
            return Ok((1, false));
        }
        let (steps, is_found) = if let Some(places) = self.places_in(at as usize) {
            work::count(places.len());
            let is_found = roster.all_at(places).any(|member| query.touches(&member.shape));
            (if is_found { 0 } else { places.len() }, is_found)
        } else {
            let first = node.link + node.cut.side_towards(query.centre) as u32;
            let (steps, is_found) = self.replay(first, roster, query, thrift, chosen)?;
            let (more, is_found) =
                if is_found { (0, true) } else { self.replay(first ^ 1, roster, query, thrift, chosen)? };
            (1 + steps + more, is_found)
        };
        if thrift.saturating_mul(steps) > node.count as usize {
            chosen.truncate(listed);
            chosen.push(at)?;
        }
        Ok((steps, is_found))
    }

    /// Sets the focus on a spot throughout a subtree.
    fn measure(&mut self, at: usize, spot: Spot, roster: &Roster) -> Alloc<Focus> {
        let focus = match self.places_in(at) {
            Some(places) => {
                work::count(places.len());
                let members = roster.all_at(places).map(|member| Focus::of(spot, &member.shape));
                members.fold(Focus::empty(spot), Focus::union)
            }
            None => {
                let child = self.nodes[at].link as usize;
                self.measure(child, spot, roster)?.union(self.measure(child + 1, spot, roster)?)
            }
        };
        let foci = &mut self.foci[at];
        if let Some(old) = foci.iter_mut().find(|old| old.spot == spot) {
            *old = focus;
        } else {
            if foci.len() == FOCI {
                foci.remove(0);
            }
            foci.push(focus)?;
        }
        Ok(focus)
    }

    /// Hands a node's spots down to the subtree that has just been built under it.
    pub fn refocus_under(&mut self, at: usize, roster: &Roster) {
        if !self.foci.is_empty() {
            self.with_foci(|tree| {
                (0..tree.foci[at].len())
                    .try_for_each(|index| tree.measure(at, tree.foci[at][index].spot, roster).map(drop))
            });
        }
    }

    /// Follows a shape that joined the node `at`, which `path` leads to.
    pub fn admit_to_foci(&mut self, path: &[u32], at: usize, shape: &Shape) {
        for at in path.iter().map(|&at| at as usize).chain([at]) {
            self.foci[at].iter_mut().for_each(|focus| *focus = focus.union(Focus::of(focus.spot, shape)));
        }
    }

    /// Follows a shape that left the node `at`, which `path` leads to.
    pub fn tighten_foci(&mut self, path: &[u32], at: usize, shape: &Shape, roster: &Roster) {
        // An inner node at the end of a path was rebuilt, and measured then.
        if self.places_in(at).is_some() && self.foci[at].iter().any(|focus| focus.rests_on(shape)) {
            self.refocus_under(at, roster);
        }
        for at in path.iter().rev().map(|&at| at as usize) {
            let child = self.nodes[at].link as usize;
            for index in 0..self.foci_of(at).len() {
                let spot = self.foci[at][index].spot;
                let same = |child: usize| self.foci[child].iter().find(|focus| focus.spot == spot).copied();
                // Where a child has lost the spot, the focus stays as it is, which is only loose.
                if let [Some(a), Some(b)] = [child, child + 1].map(same) {
                    self.foci[at][index] = a.union(b);
                }
            }
        }
    }

    #[inline]
    pub fn foci_of(&self, at: usize) -> &[Focus] {
        self.foci.get(at).map_or(&[], |foci| foci)
    }

    /// Checks a node's foci against the places under it.
    #[cfg(feature = "__testing")]
    pub fn validate_foci(&self, at: usize, places: &[u32], roster: &Roster) {
        assert!(self.foci.is_empty() || self.foci.len() == self.nodes.len());
        for &focus in self.foci_of(at) {
            let holds = |&place: &u32| focus.union(Focus::of(focus.spot, &roster.at(place).shape)) == focus;
            assert!(places.iter().all(holds));
        }
    }
}
