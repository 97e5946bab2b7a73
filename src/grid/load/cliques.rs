//! Cells of a raster that are the clique cells of all their shapes, and too full for a tile. Each becomes a crowd
//! at once, so that its shapes need not go down the trie.

use std::ops::Range;
use std::sync::atomic::AtomicU32;

use super::read;
use crate::grid::cell::{OWN, Path};
use crate::grid::tiles::Tiles;
use crate::grid::trie::{Branch, Trie};
use crate::memory::{Alloc, Buf};
use crate::store::Store;

pub(super) struct Clique {
    /// Where its slots are in the sorted order.
    pub positions: Range<u32>,
    pub branch: Branch,
}

/// Hangs a crowd under each clique's branch. The bounds above them are left to be refitted.
pub(super) fn make_crowds<const D: usize>(
    (store, trie, tiles): (&Store<D>, &mut Trie<D>, &mut Tiles<D>),
    cliques: &[Clique],
    order: &[AtomicU32],
) -> Alloc {
    let mut slots = Buf::new();
    for Clique { positions, branch } in cliques {
        slots.clear();
        slots.extend(read(order, positions))?;
        let path = Path::of(slots[0], &store.shape(slots[0]), &store.space);
        let (node, tile) = (trie.add_node(*branch, path.end, path.centre)?, tiles.add()?);
        trie.add_leaf(Branch::new(node, OWN), tile)?;
        tiles.fill_crowd(store, tile, &slots, trie.region(tile))?;
    }
    Ok(())
}
