//! A list of the pieces that have changed, for whoever keeps sums over the parts.

use crate::memory::{Alloc, Buf};
use crate::proxy::pieces::Piece;

/// What a piece is listed for, beside a change of its own shapes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Watch {
    /// No piece is listed.
    #[default]
    Nothing,
    /// Gaining or losing its part's representative.
    Representatives,
    /// That, or holding the representative of a part whose size has changed.
    Sizes,
}

#[derive(Default)]
pub(crate) struct Changes {
    watch: Watch,
    /// By tile, the numbers of its listed pieces.
    numbers: Buf<u64>,
    tiles: Buf<u32>,
}

impl Changes {
    #[inline]
    pub fn watched(&self) -> Watch {
        self.watch
    }

    pub fn watch(&mut self, watch: Watch) {
        self.watch = watch;
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.tiles.is_empty()
    }

    #[inline]
    pub fn insert(&mut self, piece: Piece) -> Alloc {
        if self.watch == Watch::Nothing {
            return Ok(());
        }
        let tile = piece.tile() as usize;
        self.numbers.resize(self.numbers.len().max(tile + 1), 0)?;
        if self.numbers[tile] == 0 {
            self.tiles.push(piece.tile())?;
        }
        self.numbers[tile] |= 1 << piece.number();
        Ok(())
    }

    /// Takes a tile off the list, with the numbers of its pieces.
    pub fn pop(&mut self) -> Option<(u32, u64)> {
        self.tiles.pop().map(|tile| (tile, std::mem::take(&mut self.numbers[tile as usize])))
    }
}
