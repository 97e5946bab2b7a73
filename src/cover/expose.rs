//! The two halves of adding a disk: what shows of its circle, and what it hides of others.

use super::disk::{Disk, Disks};
use super::span::{Ball, Edge, Left, Span};
use super::walk::Walk;
use crate::arcs::tree::{Item, Tree};
use crate::memory::{Alloc, Buf};
use crate::work;

/// The most spans that one walk follows. Any others wait for a walk of their own.
const ABREAST: usize = 8;

/// Scratch memory, and the results of the latest calls.
#[derive(Default)]
pub(super) struct Exposer {
    pub walk: Walk,
    waiting: Buf<Span>,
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

    /// Adds to `stale` the edges that `disk` hides any of, and to `fresh` what is left of them.
    pub fn hide(&mut self, disk: &Disk, edges: &Tree<Edge>, disks: Disks) -> Alloc {
        let extent = disk.bound(0);
        let ball = Ball::round(&extent);
        for (index, Edge { span, .. }) in edges.search(|hull| hull.meets(&extent)) {
            let circle = disks.get(span.site);
            if span.nears(circle, &ball)
                && let Some(bite) = Span::inside(circle, disk, disks)
                && let Left::Pieces(pieces) = span.without(&bite, circle, disks)
            {
                self.stale.push(index)?;
                self.fresh.extend(pieces.into_iter().flatten())?;
            }
        }
        Ok(())
    }
}

/// The whole boundary of a tree that was built at once.
///
/// Where disks are sparse, one search finds the neighbours of a whole bucket. Where they are piled
/// deep that search is given up, and each circle takes a walk.
pub(super) fn all_spans(tree: &Tree<Disk>) -> Alloc<Buf<Span>> {
    const NEIGHBOURS: usize = 128;
    let (disks, mut exposer) = (Disks::of(tree), Exposer::default());
    let (mut neighbours, mut near) = (Buf::with_capacity(NEIGHBOURS)?, [0; NEIGHBOURS]);
    exposer.fresh.reserve(tree.len())?;
    for bucket in tree.buckets(|_| true) {
        neighbours.clear();
        neighbours
            .extend(tree.search(|hull| hull.meets(&bucket.bound)).map(|(_, disk)| *disk).take(NEIGHBOURS))?;
        for circle in bucket.indices().iter().map(|&site| disks.get(site)).filter(|disk| disk.r > 0.0) {
            if neighbours.len() == NEIGHBOURS {
                exposer.expose(Span::whole(circle.site), tree, disks)?;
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
    Ok(exposer.fresh)
}
