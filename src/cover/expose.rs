//! The two halves of adding a disk: what shows of its circle, and what it hides of others.

use super::disk::{Disk, Disks};
use super::edge::Edge;
use super::span::{Ball, Left, Span};
use super::vertex::Vertex;
use super::walk::Walk;
use crate::arcs::search::Search;
use crate::arcs::tree::{Item, Tree};
use crate::memory::{Alloc, Buf};
use crate::shape::Shape;
use crate::work;

/// The most spans that one walk follows. Any others wait for a walk of their own.
const ABREAST: usize = 8;
/// Walks that take more steps than this, on average, are slower than inserting the disks one by one.
const STEPS_PER_WALK: usize = 256;

/// Scratch memory, and the results of the latest calls.
#[derive(Default)]
pub(super) struct Exposer {
    pub walk: Walk,
    waiting: Buf<Span>,
    crossings: Buf<Vertex>,
    /// The spans to add.
    pub fresh: Buf<Span>,
    /// The edges to take away.
    pub stale: Buf<u32>,
}

/// Takes what is inside `other` away from the spans of `circle` that start at `from`.
#[inline]
pub(super) fn shade(spans: &mut Buf<Span>, from: usize, circle: &Disk, other: &Disk, disks: Disks) -> Alloc {
    if other.site != circle.site
        && let Some(bite) = Span::inside(circle, other, disks)
    {
        work::count(spans.len() - from);
        for i in (from..spans.len()).rev() {
            match spans[i].without(&bite, circle, disks) {
                Left::All => {}
                Left::Pieces([None, _]) => drop(spans.swap_remove(i)),
                Left::Pieces([Some(first), None]) => spans[i] = first,
                Left::Pieces([Some(first), Some(second)]) => {
                    spans[i] = first;
                    spans.push(second)?;
                }
            }
        }
    }
    Ok(())
}

impl Exposer {
    pub fn clear(&mut self) {
        self.fresh.clear();
        self.stale.clear();
    }

    /// Adds to `fresh` the parts of `span` that no disk of `tree` hides.
    pub fn expose(&mut self, span: Span, tree: &Tree<Disk>, disks: Disks) -> Alloc {
        let circle = disks.get(span.site);
        self.waiting.clear();
        let mut next = Some(span);
        while let Some(span) = next {
            let from = self.fresh.len();
            self.fresh.push(span)?;
            self.walk.start(tree, circle)?;
            while self.fresh.len() > from
                && let Some(other) = self.walk.next(tree, |hull| {
                    let ball = Ball::round(hull);
                    Ok(self.fresh[from..].iter().any(|span| span.nears(circle, &ball)))
                })?
            {
                shade(&mut self.fresh, from, circle, other, disks)?;
                if self.fresh.len() > from + ABREAST {
                    self.waiting.extend(self.fresh.pop())?;
                }
            }
            next = self.waiting.pop();
        }
        Ok(())
    }

    /// If `disk` hides any of a span, adds its index to `stale` and what is left of it to `fresh`.
    #[inline]
    pub fn hide(&mut self, disk: &Disk, index: u32, span: &Span, disks: Disks) -> Alloc<bool> {
        let circle = disks.get(span.site);
        if span.nears(circle, &Ball::round(&disk.bound(0)))
            && let Some(bite) = Span::inside(circle, disk, disks)
            && let Left::Pieces(pieces) = span.without(&bite, circle, disks)
        {
            self.stale.push(index)?;
            self.fresh.extend(pieces.into_iter().flatten())?;
            return Ok(true);
        }
        Ok(false)
    }

    /// Leaves in `stale` and `fresh` how a disk of some size changes the boundary of those in `tree`.
    /// Returns whether the search of `edges` asks to be improved.
    pub fn add(&mut self, disk: &Disk, edges: &Search<Edge>, tree: &Tree<Disk>, disks: Disks) -> Alloc<bool> {
        let is_slow = edges.offer(&disk.shape(), |index, edge| self.hide(disk, index, &edge.span, disks))?;
        self.close(disk, edges, tree, disks).map(|()| is_slow)
    }

    /// Adds to `fresh` what shows of the disk's own circle. That runs from each edge that now ends on it to
    /// the next edge that starts on it.
    fn close(&mut self, disk: &Disk, edges: &Tree<Edge>, tree: &Tree<Disk>, disks: Disks) -> Alloc {
        self.crossings.clear();
        for span in self.fresh.iter() {
            let bite = Span::inside(disk, disks.get(span.site), disks).expect("the circles cross");
            self.crossings.extend((span.start.by == disk.site).then_some(bite.start))?;
            self.crossings.extend((span.end.by == disk.site).then_some(bite.end))?;
        }
        if self.crossings.is_empty() {
            return self.close_uncrossed(disk, edges, tree, disks);
        }
        work::count(self.crossings.len());
        self.crossings.sort_unstable_by(|a, b| a.compare(b, disk, disks));
        for (i, &start) in self.crossings.iter().enumerate().filter(|(_, vertex)| vertex.leaves) {
            let next = (i + 1) % self.crossings.len();
            self.fresh.push(Span { start, end: self.crossings[next], site: disk.site, wraps: next == 0 })?;
        }
        Ok(())
    }

    /// A circle that crosses no edge shows whole or not at all.
    fn close_uncrossed(&mut self, disk: &Disk, edges: &Tree<Edge>, tree: &Tree<Disk>, disks: Disks) -> Alloc {
        let mut swallowed =
            self.stale.iter().map(|&index| disks.get(edges.items()[index as usize].span.site));
        let shows = if self.stale.is_empty() {
            // The whole disk is covered or bare. Its core is quick to test, since any overlap will do.
            let core = Shape::disk(disk.x, disk.y, 0.5 * disk.r);
            let overlaps = |other: &Disk| other.site != disk.site && other.r > 0.0 && other.touches(core);
            self.walk.find(tree, core, overlaps)?.is_none()
        } else if let Some(other) = swallowed.find(|other| other.r >= disk.r) {
            // It covers part of the circle, unless it is a copy that showed whole.
            other.key() == disk.key()
        } else {
            return self.expose(Span::whole(disk.site), tree, disks);
        };
        self.fresh.extend(shows.then_some(Span::whole(disk.site)))
    }
}

/// The whole boundary of a tree that was built at once, or `None` if its walks are defeated.
///
/// Where disks are sparse, one search finds the neighbours of a whole bucket. Where they are piled
/// deep that search is given up, and each circle takes a walk.
pub(super) fn all_spans(tree: &Tree<Disk>) -> Alloc<Option<Buf<Span>>> {
    const NEIGHBOURS: usize = 128;
    let (disks, mut exposer) = (Disks::of(tree), Exposer::default());
    let (mut neighbours, mut near) = (Buf::with_capacity(NEIGHBOURS)?, [0; NEIGHBOURS]);
    exposer.fresh.reserve(tree.len())?;
    // The head start allows for a first stretch that is all rim.
    let mut allowance = STEPS_PER_WALK * (tree.len() / 32 + 8);
    for bucket in tree.buckets(|_| true) {
        allowance += STEPS_PER_WALK * bucket.indices().len();
        neighbours.clear();
        neighbours
            .extend(tree.search(|hull| hull.meets(&bucket.bound)).map(|(_, disk)| *disk).take(NEIGHBOURS))?;
        for circle in bucket.indices().iter().map(|&site| disks.get(site)).filter(|disk| disk.r > 0.0) {
            if neighbours.len() == NEIGHBOURS {
                exposer.expose(Span::whole(circle.site), tree, disks)?;
                if exposer.walk.steps() > allowance {
                    return Ok(None);
                }
                continue;
            }
            let (from, mut count) = (exposer.fresh.len(), 0);
            for (i, other) in neighbours.iter().enumerate() {
                near[count] = i;
                count += usize::from(circle.may_touch(other) & (other.site != circle.site));
            }
            exposer.fresh.push(Span::whole(circle.site))?;
            for &i in &near[..count] {
                shade(&mut exposer.fresh, from, circle, &neighbours[i], disks)?;
                if exposer.fresh.len() == from {
                    break;
                }
            }
        }
    }
    Ok(Some(exposer.fresh))
}
