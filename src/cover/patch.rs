//! What a removed disk leaves uncovered.
//!
//! The patch starts as the whole disk, and the other disks are laid over it in the order of a
//! [`Walk`]. A subtree that cannot reach what is still bare is skipped, so a buried disk costs the
//! few disks that it takes to cover it, however many overlap it.

use super::disk::{Disk, Disks, Hull};
use super::expose::Exposer;
use super::span::{Ball, Edge, Span};
use super::walk::Walk;
use crate::arcs::tree::{Item, Tree};
use crate::memory::{Alloc, Buf, NONE};

#[derive(Default)]
pub(super) struct Patch {
    walk: Walk,
    laid: Tree<Disk>,
    /// The boundary of the bare part, the removed disk's own circle included.
    edges: Tree<Edge>,
    /// Spans with an end on the removed disk's circle.
    loose: Buf<Span>,
}

impl Patch {
    /// Leaves in `exposer` how `boundary` changes now that `gone` is no longer in `tree`.
    pub fn mend(
        &mut self,
        gone: &Disk,
        tree: &Tree<Disk>,
        boundary: &Tree<Edge>,
        exposer: &mut Exposer,
    ) -> Alloc {
        self.lay(gone, tree, exposer)?;
        exposer.clear();
        self.loose.clear();
        if self.edges.len() == 0 {
            return Ok(());
        }
        let is_loose = |span: &Span| span.start.by == gone.site || span.end.by == gone.site;
        let extent = gone.bound(0);
        for (index, Edge { span, .. }) in boundary.search(|hull| hull.meets(&extent)) {
            if is_loose(span) {
                self.loose.push(*span)?;
            }
            if is_loose(span) || span.site == gone.site {
                exposer.stale.push(index)?;
            }
        }
        for (_, Edge { span, .. }) in self.edges.iter().filter(|(_, edge)| edge.span.site != gone.site) {
            let list = if is_loose(span) { &mut self.loose } else { &mut exposer.fresh };
            list.push(*span)?;
        }
        self.loose.sort_unstable_by_key(|span| span.site);
        for spans in self.loose.chunk_by_mut(|a, b| a.site == b.site) {
            join(spans, gone.site);
        }
        exposer.fresh.extend(self.loose.iter().copied().filter(|span| span.site != NONE))
    }

    fn lay(&mut self, gone: &Disk, tree: &Tree<Disk>, exposer: &mut Exposer) -> Alloc {
        let disks = Disks::of(tree);
        let Self { walk, laid, edges, .. } = self;
        laid.clear();
        edges.clear();
        edges.insert(Edge::new(Span::whole(gone.site), gone))?;
        walk.start(tree, gone)?;
        while edges.len() > 0
            && let Some(disk) = walk.next(tree, |hull| {
                // A hull that the boundary misses is all bare or all covered: one point tells which.
                let [x, y] = hull.centres.lo;
                Ok(hull.reach > 0.0
                    && (nears_any(edges, hull, disks)
                        || gone.holds(x, y) && !exposer.walk.covers(laid, x, y)?))
            })?
        {
            exposer.clear();
            exposer.hide(disk, edges, disks)?;
            if let Some(span) = Span::inside(disk, gone, disks) {
                exposer.expose(span, laid, disks)?;
            }
            // A disk that changes nothing lies over covered ground only.
            if exposer.stale.len() + exposer.fresh.len() > 0 {
                laid.insert(*disk)?;
            }
            exposer.stale.iter().for_each(|&index| edges.remove(index));
            for span in exposer.fresh.iter() {
                edges.insert(Edge::new(*span, disks.get(span.site)))?;
            }
        }
        Ok(())
    }
}

/// False only if no edge has a point in the hull.
fn nears_any(edges: &Tree<Edge>, hull: &Hull, disks: Disks) -> bool {
    let ball = Ball::round(hull);
    edges.search(|other| other.meets(hull)).any(|(_, edge)| edge.span.nears(disks.get(edge.span.site), &ball))
}

/// Joins the spans of one circle where it enters and leaves a disk. Those used up lose their site.
fn join(spans: &mut [Span], by: u32) {
    for leaves in [false, true] {
        let ending = spans.iter().position(|s| s.site != NONE && (s.end.by, s.end.leaves) == (by, leaves));
        let starting =
            spans.iter().position(|s| s.site != NONE && (s.start.by, s.start.leaves) == (by, leaves));
        match (ending, starting) {
            (None, None) => {}
            (Some(i), Some(j)) if i == j => spans[i] = Span::whole(spans[i].site),
            (Some(i), Some(j)) => {
                spans[i] = Span { end: spans[j].end, wraps: spans[i].wraps || spans[j].wraps, ..spans[i] };
                spans[j].site = NONE;
            }
            _ => unreachable!("a boundary vertex has a span on each side"),
        }
    }
}
