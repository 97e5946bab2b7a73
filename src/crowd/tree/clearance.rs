//! Bounds for probes that keep coming back to where members all but touch them from many sides.
//!
//! Boxes and slabs are flat, so they cannot separate a probe from members that curve closely around it. Take
//! the box at the *core* of one such probe: centre f and half side g, which is 0 for a disk. A member at p,
//! with half side h and radius ρ, has a unit normal u along its shortest way from the core, and the
//! *clearance* u · (p − f) − (g + h) |u|₁ − ρ. That normal also separates it from a probe at q, with half side
//! k and radius σ, if the clearance exceeds the probe's reach, u · (q − f) + (k − g) |u|₁ + σ + gap.
//!
//! Each node keeps its least clearance and its range of normals for a few cores of its own, so a tree can
//! serve any number. Few are enough, because distinct shapes cannot all curve closely around D + 1 probes:
//! those would fix their centre and size.
//!
//! Rounding: a clearance or a reach errs by under 12 ε times the sum of the magnitudes that went into it,
//! counting a normal that is a little too long, and [`slack`] allows 16 ε.
//!
//! Invariant: each of a node's entries holds the clearance and the normal of every member under it.

use std::array::from_fn;

use super::nodes::{Change, Nodes, Under, Update};
use super::slab::slack;
use crate::crowd::members::Members;
use crate::geometry::{Probe, Rect, Shape, Space, dimension};
use crate::memory::{Alloc, Buf};
use crate::work;

/// A square that underflows moves a root by under 1e-161, which this covers.
const FLOOR: f64 = 1e-140;
/// The most cores that a node keeps. The oldest gives way.
const CORES: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Core<const D: usize> {
    centre: [f64; D],
    half: f64,
}

impl<const D: usize> Core<D> {
    pub fn of(space: &Space<D>, Probe { shape, shift }: &Probe<D>) -> Self {
        let offset = space.offset(*shift);
        Self { centre: from_fn(|axis| shape.centre[axis] + offset[axis]), half: shape.half_and_radius().0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Clearance<const D: usize> {
    core: Core<D>,
    least: f64,
    normals: Rect<D>,
}

impl<const D: usize> Clearance<D> {
    /// That of one member. It is never above the true one.
    #[inline]
    fn of(core: Core<D>, shape: &Shape<D>) -> Self {
        let (half, radius) = shape.half_and_radius();
        let half = half + core.half;
        let step: [f64; D] = from_fn(|axis| shape.centre[axis] - core.centre[axis]);
        let way = step.map(|d| (d.abs() - half).max(0.0).copysign(d));
        let distance = length(way);
        // A way too short to divide by gets the normal zero, which separates nothing.
        let (distance, scale) = if distance > FLOOR { (distance, 1.0 / distance) } else { (0.0, 0.0) };
        let least = distance - radius - slack(magnitude(step) + half + radius);
        Self { core, least, normals: Rect::point(way.map(|d| d * scale)) }
    }

    #[inline]
    fn union(self, other: Self) -> Self {
        Self {
            core: self.core,
            least: self.least.min(other.least),
            normals: self.normals.union(&other.normals),
        }
    }

    /// Whether it might shrink without this member.
    fn rests_on(&self, shape: &Shape<D>) -> bool {
        let (own, Rect { lo, hi }) = (Self::of(self.core, shape), self.normals);
        own.least == self.least || (0..D).any(|axis| [lo[axis], hi[axis]].contains(&own.normals.lo[axis]))
    }

    /// True only if the probe touches none of its members.
    #[inline]
    fn rules_out(&self, space: &Space<D>, Probe { shape, shift }: &Probe<D>) -> bool {
        let (offset, (half, radius)) = (space.offset(*shift), shape.half_and_radius());
        let unshifted: [f64; D] = from_fn(|axis| shape.centre[axis] - self.core.centre[axis]);
        let step: [f64; D] = from_fn(|axis| unshifted[axis] + offset[axis]);
        let (growth, radius) = (half - self.core.half, radius + space.gap);
        let along = |axis: usize| {
            let (lo, hi) = (self.normals.lo[axis], self.normals.hi[axis]);
            let [a, b, c] = [lo, hi, lo.max(0.0).min(hi)].map(|u| u * step[axis] + u.abs() * growth);
            a.max(b).max(c)
        };
        let for_any_normal = length(step) + dimension::diagonal(D) * growth.max(0.0);
        let reach = (0..D).map(along).sum::<f64>().min(for_any_normal) + radius;
        let size = magnitude(unshifted) + magnitude(offset) + 2.0 * growth.abs() + radius;
        self.least > reach + slack(size) + FLOOR
    }
}

#[inline]
fn length<const D: usize>(vector: [f64; D]) -> f64 {
    vector.iter().map(|d| d * d).sum::<f64>().sqrt()
}

#[inline]
fn magnitude<const D: usize>(vector: [f64; D]) -> f64 {
    vector.iter().map(|d| d.abs()).sum()
}

/// By node, or else empty. They are only a shortcut, so all are dropped if one cannot get memory.
#[derive(Default)]
pub(super) struct Clearances<const D: usize>(Buf<Buf<Clearance<D>>>);

impl<const D: usize> Clearances<D> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// True only if the probe touches nothing under the node.
    #[inline]
    pub fn rule_out(&self, at: usize, space: &Space<D>, probe: &Probe<D>) -> bool {
        self.0.get(at).is_some_and(|own| own.iter().any(|clearance| clearance.rules_out(space, probe)))
    }

    /// Measures these subtrees around a core.
    pub fn add(&mut self, nodes: &Nodes<D>, members: &Members<D>, core: Core<D>, roots: &[usize]) {
        self.change(nodes, |all| {
            roots.iter().try_for_each(|&at| all.measure(nodes, members, at, core).map(drop))
        });
    }

    /// Follows an update of the nodes.
    pub fn update(&mut self, nodes: &Nodes<D>, members: &Members<D>, update: &Update) {
        let &Update { position, change, end, is_rebuilt, .. } = update;
        let shape = &members.at(position).shape;
        self.change(nodes, |all| {
            if is_rebuilt {
                all.clear_below(nodes, end);
            }
            if is_rebuilt || (change == Change::Remove && all.0[end].iter().any(|own| own.rests_on(shape))) {
                for index in 0..all.0[end].len() {
                    all.measure(nodes, members, end, all.0[end][index].core)?;
                }
            }
            match change {
                Change::Insert => update.upwards().chain([end]).for_each(|at| all.admit(at, shape)),
                Change::Remove => update.upwards().for_each(|at| all.tighten(at, nodes.children(at))),
            }
            Ok(())
        });
    }

    /// Makes a list for each node first.
    fn change(&mut self, nodes: &Nodes<D>, change: impl FnOnce(&mut Self) -> Alloc) {
        let missing = (self.0.len()..nodes.len()).map(|_| Buf::new());
        if self.0.extend(missing).and_then(|()| change(self)).is_err() {
            self.0 = Buf::new();
        }
    }

    /// New nodes may have the numbers of old ones.
    fn clear_below(&mut self, nodes: &Nodes<D>, at: usize) {
        if let Under::Children(children) = nodes.under(at) {
            for child in children {
                self.0[child] = Buf::new();
                self.clear_below(nodes, child);
            }
        }
    }

    /// Sets the clearance from a core throughout a subtree.
    fn measure(
        &mut self,
        nodes: &Nodes<D>,
        members: &Members<D>,
        at: usize,
        core: Core<D>,
    ) -> Alloc<Clearance<D>> {
        let clearance = match nodes.under(at) {
            Under::Positions(positions) => {
                work::count(positions.len());
                let each = members.all_at(positions).map(|member| Clearance::of(core, &member.shape));
                each.fold(Clearance { core, least: f64::INFINITY, normals: Rect::EMPTY }, Clearance::union)
            }
            Under::Children([a, b]) => {
                self.measure(nodes, members, a, core)?.union(self.measure(nodes, members, b, core)?)
            }
        };
        let own = &mut self.0[at];
        if let Some(old) = own.iter_mut().find(|old| old.core == core) {
            *old = clearance;
        } else {
            if own.len() == CORES {
                own.remove(0);
            }
            own.push(clearance)?;
        }
        Ok(clearance)
    }

    fn admit(&mut self, at: usize, shape: &Shape<D>) {
        for clearance in self.0[at].iter_mut() {
            *clearance = clearance.union(Clearance::of(clearance.core, shape));
        }
    }

    fn tighten(&mut self, at: usize, children: [usize; 2]) {
        for index in 0..self.0[at].len() {
            let core = self.0[at][index].core;
            let same = |child: usize| self.0[child].iter().find(|other| other.core == core).copied();
            // Where a child has lost the core, the entry stays as it is, which is only loose.
            if let [Some(a), Some(b)] = children.map(same) {
                self.0[at][index] = a.union(b);
            }
        }
    }

    /// Checks a node's entries against the positions under it.
    #[cfg(feature = "__testing")]
    pub fn validate(&self, nodes: &Nodes<D>, members: &Members<D>, at: usize, positions: &[u32]) {
        assert!(self.is_empty() || self.0.len() == nodes.len());
        for &own in self.0.get(at).into_iter().flat_map(|own| own.iter()) {
            let mut each = members.all_at(positions).map(|member| Clearance::of(own.core, &member.shape));
            assert!(each.all(|clearance| own.union(clearance) == own));
        }
    }
}
