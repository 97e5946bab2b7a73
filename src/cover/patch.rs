//! What a removed disk leaves uncovered.
//!
//! The patch starts as the whole disk. Its neighbours on the boundary are laid over it, and then the other
//! disks in the order of a [`Walk`]. A subtree that cannot reach what is still bare is skipped, so a buried
//! disk costs the few disks that it takes to cover it, however many overlap it.

use super::disk::{Disk, Disks, Hull};
use super::edge::{Edge, Piece};
use super::expose::Exposer;
use super::span::{Ball, Span};
use super::walk::Walk;
use crate::arcs::search::Search;
use crate::arcs::tree::{Item, Tree};
use crate::memory::{Alloc, Buf, NONE};

#[derive(Default)]
pub(super) struct Patch {
    walk: Walk,
    bare: Bare,
    /// The boundary's edges that lie on the removed disk's circle or end on it.
    stale: Buf<u32>,
    /// Spans with an end on the removed disk's circle.
    loose: Buf<Span>,
    /// The disks of the loose edges, in order of site. Each says whether an edge of the removed disk
    /// starts on it.
    neighbours: Buf<(u32, bool)>,
}

/// The part of the removed disk that is not yet covered.
#[derive(Default)]
struct Bare {
    laid: Tree<Disk>,
    /// Its boundary, the removed disk's own circle included.
    pieces: Tree<Piece>,
}

impl Patch {
    /// Leaves in `exposer` how `boundary` changes now that `gone` is no longer in `tree`. Returns whether
    /// the search of `boundary` asks to be improved.
    pub fn mend(
        &mut self,
        gone: &Disk,
        tree: &Tree<Disk>,
        boundary: &Search<Edge>,
        exposer: &mut Exposer,
    ) -> Alloc<bool> {
        self.stale.clear();
        self.loose.clear();
        let is_loose = |span: &Span| span.start.by == gone.site || span.end.by == gone.site;
        let is_slow = boundary.offer(&gone.shape(), |index, Edge { span, .. }| {
            self.loose.extend(is_loose(span).then_some(*span))?;
            let is_stale = is_loose(span) || span.site == gone.site;
            self.stale.extend(is_stale.then_some(index)).map(|()| is_stale)
        })?;
        self.lay_neighbours(gone, Disks::of(tree), exposer)?;
        self.lay_others(gone, tree, exposer)?;
        exposer.clear();
        exposer.stale.extend_from_slice(&self.stale)?;
        for (_, Piece { span, .. }) in
            self.bare.pieces.iter().filter(|(_, piece)| piece.span.site != gone.site)
        {
            let list = if is_loose(span) { &mut self.loose } else { &mut exposer.fresh };
            list.push(*span)?;
        }
        self.loose.sort_unstable_by_key(|span| span.site);
        for spans in self.loose.chunk_by_mut(|a, b| a.site == b.site) {
            join(spans, gone.site);
        }
        exposer.fresh.extend(self.loose.iter().copied().filter(|span| span.site != NONE))?;
        Ok(is_slow)
    }

    /// The neighbours cut the removed disk's old edges out of its circle. No disk crosses those, so they are
    /// taken from the patch's boundary, and the disks that just miss them cost nothing.
    fn lay_neighbours(&mut self, gone: &Disk, disks: Disks, exposer: &mut Exposer) -> Alloc {
        let Self { bare, neighbours, .. } = self;
        bare.laid.clear();
        bare.pieces.clear();
        bare.pieces.insert(Piece::new(Span::whole(gone.site), gone))?;
        neighbours.clear();
        neighbours.extend(self.loose.iter().map(|span| (span.site, span.end.by == gone.site)))?;
        neighbours.sort_unstable();
        for same in neighbours.chunk_by(|a, b| a.0 == b.0) {
            bare.lay(disks.get(same[0].0), gone, disks, exposer)?;
        }
        let was_edge = |span: &Span| match span.start.by {
            NONE => !self.stale.is_empty(),
            by => neighbours.binary_search(&(by, true)).is_ok(),
        };
        let own = bare.pieces.iter().filter(|(_, piece)| piece.span.site == gone.site);
        exposer.clear();
        exposer.stale.extend(own.filter(|(_, piece)| was_edge(&piece.span)).map(|(index, _)| index))?;
        exposer.stale.iter().for_each(|&index| bare.pieces.remove(index));
        Ok(())
    }

    fn lay_others(&mut self, gone: &Disk, tree: &Tree<Disk>, exposer: &mut Exposer) -> Alloc {
        let (Self { walk, bare, stale, neighbours, .. }, disks) = (self, Disks::of(tree));
        walk.start(tree, gone)?;
        while (bare.pieces.len() > 0 || !stale.is_empty())
            && let Some(disk) = walk.next(tree, |hull| {
                // Where no piece is near, the centres within the removed disk are all bare or all covered.
                let (lo, hi) = (hull.centres.lo, hull.centres.hi);
                let (x, y) = (gone.x.clamp(lo[0], hi[0]), gone.y.clamp(lo[1], hi[1]));
                Ok(hull.reach > 0.0
                    && (bare.nears(hull, disks)
                        || gone.holds(x, y) && !exposer.walk.covers(&bare.laid, x, y)?))
            })?
        {
            if neighbours.binary_search_by_key(&disk.site, |neighbour| neighbour.0).is_err() {
                bare.lay(disk, gone, disks, exposer)?;
            }
        }
        Ok(())
    }
}

impl Bare {
    fn lay(&mut self, disk: &Disk, gone: &Disk, disks: Disks, exposer: &mut Exposer) -> Alloc {
        exposer.clear();
        let extent = disk.bound(0);
        for (index, piece) in self.pieces.search(|hull| hull.meets(&extent)) {
            exposer.hide(disk, index, &piece.span, disks)?;
        }
        if let Some(span) = Span::inside(disk, gone, disks) {
            exposer.expose(span, &self.laid, disks)?;
        }
        // A disk that changes nothing lies over covered ground only.
        if exposer.stale.len() + exposer.fresh.len() > 0 {
            self.laid.insert(*disk)?;
        }
        exposer.stale.iter().for_each(|&index| self.pieces.remove(index));
        for span in exposer.fresh.iter() {
            self.pieces.insert(Piece::new(*span, disks.get(span.site)))?;
        }
        Ok(())
    }

    /// False only if no piece has a point in the hull.
    fn nears(&self, hull: &Hull, disks: Disks) -> bool {
        let ball = Ball::round(hull);
        let mut near = self.pieces.search(|other| other.meets(hull));
        near.any(|(_, piece)| piece.span.nears(disks.get(piece.span.site), &ball))
    }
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
