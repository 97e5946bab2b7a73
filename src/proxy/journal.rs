//! What single edits did to the components, for lasting ids.

use super::{Piece, Proxy, anchor};
use crate::graph::Summary;
use crate::memory::{Alloc, Buf, Map, NONE};

#[derive(Default)]
pub(crate) struct Journal {
    /// For each piece about to lose a shape, its component's anchor.
    pub(super) origins: Map<Piece, u32>,
    /// A slot in every part that the removals left, with its old component's anchor.
    pub remains: Buf<(u32, u32)>,
    /// The components that insertions met, each as it was just then.
    pub met: Buf<Summary>,
    /// The giants that have come or moved.
    pub(super) giants: Buf<u32>,
}

impl Proxy {
    /// The anchor of a shape's component, which the journal keeps for the shape's removal.
    pub fn note_origin(&mut self, slot: u32) -> Alloc<u32> {
        let piece = self.piece(slot);
        let origin = anchor(self.piece_summary(piece));
        self.journal.as_mut().map_or(Ok(None), |journal| journal.origins.insert(piece, origin))?;
        Ok(origin)
    }

    /// What [`Self::note_origin`] kept; `NONE` with no journal.
    pub(super) fn origin(&self, piece: Piece) -> u32 {
        self.journal.as_ref().and_then(|journal| journal.origins.get(&piece).copied()).unwrap_or(NONE)
    }

    /// Tells the journal that a piece is among what is left of a component.
    #[inline]
    pub(super) fn note_remains(&mut self, piece: Piece, origin: u32) -> Alloc {
        let slot = self.journal.is_some().then(|| self.slots_of(piece).next()).flatten();
        self.journal.as_mut().zip(slot).map_or(Ok(()), |(journal, slot)| journal.remains.push((slot, origin)))
    }

    /// Cuts an edge, and tells the journal of both sides if they come apart. A side whose anchor has
    /// left is told of when that piece is repaired.
    pub(super) fn sever(&mut self, edge: u32, origin: u32) -> Alloc {
        let (ends, components) = (self.graph.ends(edge), self.graph.component_count());
        self.cut(edge)?;
        let Some(journal) = self.journal.as_mut().filter(|_| self.graph.component_count() != components)
        else {
            return Ok(());
        };
        let anchors = ends.into_iter().map(|end| anchor(self.graph.summary(end)));
        journal
            .remains
            .extend(anchors.filter(|&slot| self.grid.place(slot).is_some()).map(|slot| (slot, origin)))
    }

    /// Tells the journal of a giant that has come or moved.
    pub(super) fn note_giant(&mut self, slot: u32) -> Alloc {
        self.journal.as_mut().map_or(Ok(()), |journal| journal.giants.push(slot))
    }

    /// Tells the journal of a component that is about to join another.
    #[inline]
    pub(super) fn meet(&mut self, piece: Piece) -> Alloc {
        if self.journal.is_some() { self.meet_summary(self.piece_summary(piece)) } else { Ok(()) }
    }

    /// A bundle with no shape under it is no component.
    #[inline]
    pub(super) fn meet_summary(&mut self, summary: Summary) -> Alloc {
        match &mut self.journal {
            Some(journal) if summary.weight > 0 && journal.met.last() != Some(&summary) => {
                journal.met.push(summary)
            }
            _ => Ok(()),
        }
    }
}
