//! One cache line of a tile's edges, which spares most insertions a look at the graph.
//!
//! Invariant: each entry stands for an edge with no shift. An edge need not have an entry.

use crate::lanes::LANES;
use crate::memory::NONE;
use crate::proxy::pieces::Piece;

const ENTRIES: usize = 16;

/// Each entry is the far vertex, times 64, plus the number of the near piece.
#[derive(Clone, PartialEq)]
pub(super) struct EdgeCache([u32; ENTRIES]);

/// A vertex with too high a number has no entry.
#[inline]
fn entry(piece: Piece, far: u32) -> Option<u32> {
    (far < NONE / LANES as u32).then(|| far * LANES as u32 + piece.number() as u32)
}

impl EdgeCache {
    pub const EMPTY: Self = Self([NONE; ENTRIES]);

    /// With the first few of a piece's edges, each given by its far vertex.
    pub fn of(piece: Piece, far: impl Iterator<Item = u32>) -> Self {
        let mut cache = Self::EMPTY;
        cache.0.iter_mut().zip(far.filter_map(|far| entry(piece, far))).for_each(|(own, entry)| *own = entry);
        cache
    }

    #[inline]
    pub fn has(&self, piece: Piece, far: u32) -> bool {
        entry(piece, far)
            .is_some_and(|entry| self.0.iter().fold(false, |found, &other| found | (other == entry)))
    }

    /// For an edge that exists or is about to. It takes a free entry, or else any.
    #[inline]
    pub fn insert(&mut self, piece: Piece, far: u32) {
        let free = (0..ENTRIES).fold(0u32, |free, index| free | u32::from(self.0[index] == NONE) << index);
        self.set(if free != 0 { free.trailing_zeros() } else { far } as usize, piece, far);
    }

    /// The same in a given entry, counting round and round.
    #[inline]
    pub fn set(&mut self, index: usize, piece: Piece, far: u32) {
        if let Some(entry) = entry(piece, far) {
            self.0[index % ENTRIES] = entry;
        }
    }

    /// Drops the edges to a vertex.
    #[inline]
    pub fn remove(&mut self, far: u32) {
        self.0 = self.0.map(|entry| if entry / LANES as u32 == far { NONE } else { entry });
    }

    /// The number of each entry's near piece, and its far vertex.
    #[cfg(feature = "__testing")]
    pub fn entries(&self) -> impl Iterator<Item = (usize, u32)> {
        self.0
            .into_iter()
            .filter(|&entry| entry != NONE)
            .map(|entry| (entry as usize % LANES, entry / LANES as u32))
    }
}
