//! The arcs that probes of their own radius can meet from one small square, kept in lower envelopes. It
//! follows Agarwal, Cohen, Halperin and Mulzer (2022, section 3.2 and Corollary 4.2).
//!
//! Take the radius as 1, cut an arc at the diagonal directions, and turn each part to face down. A probe
//! meets the part if its centre is within 1 of an end, or else within 2 of the arc's centre and in the
//! vertical strip that the part spans when it is doubled about that centre. So an arc becomes a few
//! *circles* of two radii, and a probe asks envelopes which of them pass below its centre.
//!
//! The paper's order of the edges of a union makes the strips needless, but other arcs have no such order.
//! So the square is halved again and again into a binary tree of strips, each with an envelope. A circle
//! starts at the root, and is moved down only when probes outside its own strip have found it.
//!
//! The circles are a little too large, for the sake of rounding. The caller decides exactly.
//!
//! Invariant: a present arc is a stray or recent, or else each of its circles is in one envelope on the path
//! to any strip that it spans.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use crate::envelope::{Arcs, Leaf, Tree};
use crate::memory::{Alloc, Buf, Map};
use crate::shape::Shape;
use crate::work;

/// How far, in radii along each axis, a probe may be from the cell's centre.
const HALF_SIDE: f64 = 1.0 / 3.0;
/// The same with room for rounding. The diagonal stays below 1, so an end within the cell meets every probe.
const ROOMY: f64 = 0.34;
/// No arc that is further from the cell's centre, in radii, meets its probes.
pub(super) const REACH: f64 = 1.5;
/// The greatest error of an [`Outline`]'s ends, in radians, that the circles allow for.
const MOST_ERROR: f64 = 640.0 * f64::EPSILON;
/// The radii of the circles round an end, and round a centre.
const RADII: [f64; 2] = [1.0 + MOST_ERROR + 128.0 * f64::EPSILON, 2.0 + 16.0 * f64::EPSILON];
/// Overshooting a strip by one of the finest adds no more to an arc's reach than rounding does.
const HALVINGS: u32 = 24;
/// The most arcs of other radii that a cell takes. Every probe scans them.
const STRAYS: usize = 32;
/// The latest arcs are scanned too, because many are soon removed again.
const RECENT: usize = 8;

/// An arc, as far as rounding lets it be known.
#[derive(Clone, Copy)]
pub(crate) struct Outline {
    pub circle: Shape,
    /// In `[-π, π]`.
    pub start: f64,
    pub sweep: f64,
    /// Bounds the error of both ends, in radians, apart from a few ulps of these angles.
    pub error: f64,
}

/// An arc's index in the tree, and a time when it had that index.
#[derive(Clone, Copy)]
pub(super) struct Stamp {
    pub index: u32,
    pub time: u32,
}

#[derive(Clone, Copy)]
struct Circle {
    arc: Stamp,
    /// From the cell's centre, in radii, and turned.
    centre: [f64; 2],
    /// The first and last of the finest strips in which it counts.
    strips: [u32; 2],
}

/// Names an envelope.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    /// The direction that its circles face, in quarter turns.
    facing: usize,
    /// Strip 1 is the whole square, and strip s has the halves 2s and 2s + 1. The ends have strip 0.
    strip: u32,
}

impl Place {
    fn family(self) -> Arcs {
        Arcs::of_sum([RADII[usize::from(self.strip > 0)], 0.0])
    }
}

/// Turns the plane so that this direction is down.
fn turned([x, y]: [f64; 2], facing: usize) -> [f64; 2] {
    [[y, -x], [x, -y], [y, x], [x, y]][facing]
}

fn finest_strip(x: f64) -> u32 {
    const COUNT: u32 = 1 << HALVINGS;
    COUNT + (((x / (2.0 * ROOMY) + 0.5) * f64::from(COUNT)) as u32).min(COUNT - 1)
}

/// Whether a disk reaches the square.
fn reaches(centre: [f64; 2], r: f64) -> bool {
    let [x, y] = centre.map(|part| (part.abs() - ROOMY).max(0.0));
    x * x + y * y <= r * r
}

pub(super) struct Cell {
    /// The probe in its middle.
    probe: Shape,
    /// Keys are positions in `circles`. Those of absent arcs stay until a probe finds them.
    envelopes: Map<Place, Tree<Arcs>>,
    circles: Buf<Circle>,
    strays: Buf<Stamp>,
    recent: Buf<(Stamp, Outline)>,
    /// No strip has been halved more often.
    depth: u32,
}

impl Cell {
    /// A cell round a probe, or `None` if too many of the arcs have other radii.
    pub fn of(probe: Shape, arcs: impl Iterator<Item = (Stamp, Outline)>) -> Alloc<Option<Self>> {
        let mut cell = Self {
            probe,
            envelopes: Map::new(),
            circles: Buf::new(),
            strays: Buf::new(),
            recent: Buf::new(),
            depth: 0,
        };
        let mut leaves: [[Buf<_>; 2]; 4] = Default::default();
        for (arc, outline) in arcs {
            cell.cut(arc, &outline, |_, place, leaf| leaves[place.facing][place.strip as usize].push(leaf))?;
            if cell.strays.len() > STRAYS {
                return Ok(None);
            }
        }
        for (facing, leaves) in leaves.into_iter().enumerate() {
            for (place, leaves) in (0..).map(|strip| Place { facing, strip }).zip(leaves) {
                cell.envelopes.insert(place, Tree::of(place.family(), leaves)?)?;
            }
        }
        Ok(Some(cell))
    }

    pub fn serves(&self, probe: &Shape) -> bool {
        probe.r == self.probe.r && self.local(probe).iter().all(|part| part.abs() <= HALF_SIDE)
    }

    fn local(&self, shape: &Shape) -> [f64; 2] {
        [shape.x - self.probe.x, shape.y - self.probe.y].map(|part| part / self.probe.r)
    }

    /// Returns false if the cell now has too many arcs of other radii.
    pub fn add(&mut self, arc: Stamp, outline: &Outline, is_present: impl Fn(Stamp) -> bool) -> Alloc<bool> {
        self.recent.retain(|(arc, _)| is_present(*arc));
        self.recent.push((arc, *outline))?;
        if self.recent.len() > RECENT {
            let (arc, outline) = self.recent.remove(0);
            self.cut(arc, &outline, Self::file)?;
        }
        self.strays.retain(|stray| is_present(*stray));
        Ok(self.strays.len() <= STRAYS)
    }

    fn file(&mut self, place: Place, Leaf { curve, key }: Leaf<[f64; 2]>) -> Alloc {
        self.envelopes.or_insert(place, Tree::new(place.family()))?.insert(curve, key).map(drop)
    }

    /// Records those of an arc's circles that matter here, and passes them to `file`.
    fn cut(
        &mut self,
        arc: Stamp,
        outline: &Outline,
        mut file: impl FnMut(&mut Self, Place, Leaf<[f64; 2]>) -> Alloc,
    ) -> Alloc {
        work::count(1);
        if outline.circle.r != self.probe.r || outline.error > MOST_ERROR {
            return self.strays.push(arc);
        }
        let centre = self.local(&outline.circle);
        let mut add = |facing, strip, point, strips| {
            let leaf = Leaf { curve: turned(point, facing), key: self.circles.len() as u64 };
            self.circles.push(Circle { arc, centre: leaf.curve, strips })?;
            file(self, Place { facing, strip }, leaf)
        };
        let (mut angle, last) = (outline.start, outline.start + outline.sweep);
        let mut quarter = (angle / FRAC_PI_2).round() as i32;
        let mut previous = None;
        loop {
            let (sin, cos) = angle.sin_cos();
            let [end, doubled] = [1.0, 2.0].map(|r| [centre[0] + r * cos, centre[1] + r * sin]);
            if reaches(end, 1.0) {
                // Unless it is in the square, an end is above it when it is turned to be highest.
                let height = |facing: &usize| turned(end, *facing)[1];
                let facing = (0..4).max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(0);
                add(facing, 0, end, [0, u32::MAX])?;
            }
            if let Some(previous) = previous.replace(doubled) {
                let facing = quarter.rem_euclid(4) as usize;
                let [a, b] = [previous, doubled].map(|point| turned(point, facing));
                let (left, right, top) = (a[0].min(b[0]), a[0].max(b[0]), a[1].max(b[1]));
                // Above its doubled ends, the part reaches no further than the ends' own circles.
                if reaches(centre, 2.0) && left <= ROOMY && right >= -ROOMY && top >= -ROOMY {
                    add(facing, 1, centre, [finest_strip(left) - 1, finest_strip(right) + 1])?;
                }
                if angle == last {
                    return Ok(());
                }
                quarter += 1;
            }
            angle = last.min(f64::from(quarter) * FRAC_PI_2 + FRAC_PI_4);
        }
    }

    /// The circles that pass below a probe's centre, each with its envelope and the probe's finest strip.
    fn below(&self, probe: &Shape) -> Alloc<Buf<(u64, Place, u32)>> {
        let mut found = Buf::new();
        for facing in 0..4 {
            let [x, y] = turned(self.local(probe), facing);
            let finest = finest_strip(x);
            for shift in HALVINGS - self.depth..=HALVINGS + 1 {
                work::count(1);
                let place = Place { facing, strip: finest >> shift };
                if let Some(envelope) = self.envelopes.get(&place) {
                    found.extend(envelope.below(x, y)?.iter().map(|&key| (key, place, finest)))?;
                }
            }
        }
        Ok(found)
    }

    /// The indices of the arcs that may meet a probe, and how many circles it found in vain.
    pub fn search(&self, probe: &Shape, is_present: impl Fn(Stamp) -> bool) -> Alloc<(Buf<u32>, usize)> {
        work::count(self.strays.len() + self.recent.len());
        let scanned = self.strays.iter().chain(self.recent.iter().map(|(arc, _)| arc));
        let mut indices = Buf::collect(scanned.filter(|&&arc| is_present(arc)).map(|arc| arc.index))?;
        let mut vain = 0;
        for &(key, _, finest) in self.below(probe)?.iter() {
            let Circle { arc, strips: [first, last], .. } = self.circles[key as usize];
            if is_present(arc) && (first..=last).contains(&finest) {
                indices.push(arc.index)?;
            } else {
                vain += 1;
            }
        }
        indices.sort_unstable();
        indices.dedup_by(|a, b| a == b);
        Ok((indices, vain))
    }

    /// Takes the circles that a probe finds in vain out of its way. After a failure the cell is useless.
    pub fn tidy(&mut self, probe: &Shape, is_present: impl Fn(Stamp) -> bool) -> Alloc {
        for &(key, place, finest) in self.below(probe)?.iter() {
            let Circle { arc, centre, strips: [first, last] } = self.circles[key as usize];
            if is_present(arc) && (first..=last).contains(&finest) {
                continue;
            }
            let envelope = self.envelopes.get_mut(&place).expect("the circle was found there");
            envelope.remove(envelope.find(&centre, key));
            if !is_present(arc) {
                continue;
            }
            // It goes to the strips that it spans beside the probe's path.
            for depth in place.strip.ilog2() + 1..=HALVINGS {
                let shift = HALVINGS - depth;
                let strip = (finest >> shift) ^ 1;
                if (first >> shift..=last >> shift).contains(&strip) {
                    self.file(Place { strip, ..place }, Leaf { curve: centre, key })?;
                    self.depth = self.depth.max(depth);
                }
            }
        }
        Ok(())
    }
}
