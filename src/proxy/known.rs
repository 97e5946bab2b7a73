//! One cache line of a tile's edges, which spares most insertions a look at the graph.
//!
//! Invariant: each entry stands for an edge with no shift. An edge need not have an entry.

use super::{Piece, Proxy};
use crate::grid::LANES;
use crate::memory::{Buf, NONE};
use crate::store::Store;

const ENTRIES: usize = 16;

/// Each entry is the far vertex, times 64, plus the number of the near piece.
#[derive(Clone, PartialEq)]
pub(super) struct Known([u32; ENTRIES]);

/// A vertex with too high a number has no entry.
#[inline]
fn entry(piece: Piece, far: u32) -> Option<u32> {
    (far < NONE / LANES as u32).then(|| far * LANES as u32 + piece.number() as u32)
}

impl Known {
    pub const NOTHING: Self = Self([NONE; ENTRIES]);

    #[inline]
    fn has(&self, piece: Piece, far: u32) -> bool {
        entry(piece, far)
            .is_some_and(|entry| self.0.iter().fold(false, |found, &other| found | (other == entry)))
    }

    /// Records an edge that exists or is about to. Returns whether that is news.
    #[inline]
    pub fn learn(&mut self, piece: Piece, far: u32) -> bool {
        let is_news = !self.has(piece, far);
        if let Some(entry) = entry(piece, far).filter(|_| is_news) {
            self.0[(entry.wrapping_mul(0x9e37_79b1) >> 16) as usize % ENTRIES] = entry;
        }
        is_news
    }

    #[inline]
    pub fn forget(&mut self, far: u32) {
        self.0 = self.0.map(|entry| if entry / LANES as u32 == far { NONE } else { entry });
    }
}

impl Proxy {
    /// Whether most tiles are a single piece. Then a newcomer seldom makes an edge, and it pays to ask
    /// which tiles are linked already before fetching any.
    #[inline]
    pub(super) fn is_dense(&self) -> bool {
        2 * (self.loose + self.homes.len()) < 3 * self.pieces.len()
    }

    #[cfg(feature = "__testing")]
    pub(super) fn validate_known(&self, tile: u32) {
        for entry in self.pieces[tile as usize].known.0.into_iter().filter(|&entry| entry != NONE) {
            let near = self.vertex(Piece::new(tile, entry as usize % LANES)).expect("it has an edge");
            assert!(self.has_edge([near, entry / LANES as u32], [0, 0]), "a known edge is gone");
        }
    }

    /// Drops the tiles whose only piece is known to have an edge to `piece`, and asks for the others.
    pub(super) fn drop_linked_tiles(&mut self, store: &Store, piece: Piece, tiles: &mut Buf<u32>) {
        let own = piece.tile() as usize;
        if let Some(vertex) = self.vertex(piece).filter(|_| self.pieces[own].known == Known::NOTHING) {
            // Otherwise every edge is unshifted, and its contact need not be read.
            let may_be_shifted = store.space.is_periodic() || self.journal.is_some();
            for (slot, (edge, far)) in self.pieces[own].known.0.iter_mut().zip(self.graph.edges_of(vertex)) {
                if !may_be_shifted || self.contacts[edge as usize].shift == [0, 0] {
                    *slot = entry(piece, far).unwrap_or(NONE);
                }
            }
        }
        tiles.retain(|&mut tile| {
            let far = &self.pieces[tile as usize];
            let is_linked = far.numbers == 1 && self.pieces[own].known.has(piece, far.vertices[0]);
            if !is_linked {
                self.prefetch_tile(tile);
            }
            !is_linked
        });
    }
}
