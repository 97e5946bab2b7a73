//! The boundary as closed rings, each hole after the outer ring of its region.

use std::ops::Range;

use super::disk::{Disk, Disks};
use super::span::Span;
use super::union::Union;
use super::walk::Walk;
use crate::memory::{Alloc, Buf, Map, NONE};
use crate::shape::Shape;
use crate::union_find::UnionFind;

pub(super) struct Rings {
    /// Ring after ring, with the covered side on the left. None has length 0.
    pub spans: Buf<Span>,
    pub rings: Buf<Ring>,
}

pub(super) struct Ring {
    pub spans: Range<usize>,
    pub is_hole: bool,
    /// Its number when it was traced.
    number: u32,
    /// The number of its region's outer ring, once that is found.
    outer: u32,
    /// The site of the disk on it that reaches furthest right.
    rightmost: u32,
}

/// The sum x + r, as its rounding and the remainder.
fn right_end(disk: &Disk) -> (f64, f64) {
    let sum = disk.x + disk.r;
    let part = sum - disk.x;
    (sum, (disk.x - (sum - part)) + (disk.r - part))
}

impl Rings {
    pub fn of(union: &Union) -> Alloc<Self> {
        let disks = Disks::of(&union.disks);
        let mut all = Buf::with_capacity(union.edges.len())?;
        all.extend(union.edges.iter().map(|(_, edge)| edge.span))?;
        // A circle leaves a given disk at one point only, so two sites name the span that starts there.
        let mut starts = Map::new();
        starts.reserve(all.len())?;
        for (span, index) in all.iter().zip(0u32..) {
            starts.insert((span.site, span.start.by), index)?;
        }
        let mut traced = Self { spans: Buf::with_capacity(all.len())?, rings: Buf::new() };
        // By site, a ring of the disk's region; at first, the ring through its rightmost point.
        let mut regions = Buf::filled(disks.stored.len(), NONE)?;
        for first in &*all {
            let (number, from) = (traced.rings.len() as u32, traced.spans.len());
            let (mut key, mut turning, mut rightmost) = ((first.site, first.start.by), 0.0, first.site);
            while let Some(index) = starts.remove(&key) {
                let span = &all[index as usize];
                turning += span.sweep();
                if !span.is_whole() {
                    key = (span.end.by, span.site);
                    let next = starts.get(&key).map_or(first, |&next| &all[next as usize]);
                    let ([ax, ay], [bx, by]) = (span.end.normal, next.start.normal);
                    turning -= (ax * by - ay * bx).abs().atan2(ax * bx + ay * by);
                }
                if span.wraps {
                    regions[span.site as usize] = number;
                }
                if right_end(disks.get(span.site)) > right_end(disks.get(rightmost)) {
                    rightmost = span.site;
                }
                traced.spans.extend((!span.is_point(disks)).then_some(*span))?;
            }
            assert_eq!(key, (first.site, first.start.by), "a ring closes");
            if traced.spans.len() > from {
                // A ring turns once: left round a region, right round a hole.
                let (spans, is_hole) = (from..traced.spans.len(), turning < 0.0);
                traced.rings.push(Ring { spans, is_hole, number, outer: number, rightmost })?;
            }
        }
        traced.find_outer_rings(union, &mut regions)?;
        traced.rings.sort_unstable_by_key(|ring| (ring.outer, ring.is_hole, ring.number));
        Ok(traced)
    }

    /// From a hole's rightmost disk, steps to any disk that hides the current one's rightmost point,
    /// until that point shows. It is on a ring of the same region that reaches further right.
    fn find_outer_rings(&mut self, union: &Union, regions: &mut [u32]) -> Alloc {
        let (disks, mut walk, mut path) = (Disks::of(&union.disks), Walk::default(), Buf::new());
        let mut outer_rings = UnionFind::new(self.rings.len())?;
        for ring in self.rings.iter().filter(|ring| ring.is_hole) {
            let mut disk = disks.get(ring.rightmost);
            while regions[disk.site as usize] == NONE {
                path.push(disk.site)?;
                let (x, remainder) = right_end(disk);
                let hides = |other: &Disk| {
                    other.site != disk.site && Span::inside(disk, other, disks).is_some_and(|bite| bite.wraps)
                };
                let hider = walk.find(&union.disks, Shape::disk(x, disk.y, remainder.abs()), hides)?;
                disk = hider.expect("a point that does not show is hidden");
            }
            let further = outer_rings.find(regions[disk.site as usize]);
            assert_ne!(further, ring.number, "each step leads further right");
            outer_rings.link(ring.number, further);
            while let Some(site) = path.pop() {
                regions[site as usize] = further;
            }
        }
        self.rings.iter_mut().for_each(|ring| ring.outer = outer_rings.find(ring.number));
        Ok(())
    }

    /// Each region's rings, the outer one first.
    pub fn regions(&self) -> impl Iterator<Item = &[Ring]> {
        self.rings.chunk_by(|_, next| next.is_hole)
    }
}
