//! From pieces to their vertices and back, with what else the graph keeps for each tile.

use super::cache::EdgeCache;
use crate::grid::Place;
use crate::lanes::LANES;
use crate::memory::{Alloc, Arena, Blank, Buf, NONE, prefetch};
use crate::proxy::pieces::Piece;

/// The masks and the first vertices share a cache line.
#[derive(Clone)]
#[repr(C, align(64))]
struct TileRecord {
    cache: EdgeCache,
    /// By number, the pieces that are vertices.
    are_vertices: u64,
    /// At least the lanes that witness an edge.
    witnesses: u64,
    /// The entries that a draft has put in the cache, which spares it a search for a free one.
    drafted: u32,
    vertices: [u32; LANES],
}

// SAFETY: every field is made of numbers.
#[allow(unsafe_code)]
unsafe impl Blank for TileRecord {}

#[derive(Default)]
pub(super) struct Vertices {
    tiles: Arena<TileRecord>,
    /// By vertex. It means nothing for one that is no piece.
    pieces: Buf<Piece>,
    len: usize,
}

impl Vertices {
    /// The number of pieces that are vertices.
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn of(&self, piece: Piece) -> Option<u32> {
        let tile = &self.tiles[piece.tile() as usize];
        (tile.are_vertices >> piece.number() & 1 == 1).then(|| tile.vertices[piece.number()])
    }

    #[inline]
    pub fn piece(&self, vertex: u32) -> Piece {
        self.pieces[vertex as usize]
    }

    #[inline]
    pub fn insert(&mut self, piece: Piece, vertex: u32) -> Alloc {
        let tile = &mut self.tiles[piece.tile() as usize];
        tile.are_vertices |= 1 << piece.number();
        tile.vertices[piece.number()] = vertex;
        self.len += 1;
        self.pieces.set_or_grow(vertex as usize, piece)
    }

    #[inline]
    pub fn remove(&mut self, piece: Piece) -> Option<u32> {
        let vertex = self.of(piece)?;
        self.tiles[piece.tile() as usize].are_vertices &= !(1 << piece.number());
        self.len -= 1;
        Some(vertex)
    }

    #[inline]
    pub fn witnesses(&self, tile: u32) -> u64 {
        self.tiles[tile as usize].witnesses
    }

    #[inline]
    pub fn add_witness(&mut self, place: Place) {
        self.tiles[place.tile as usize].witnesses |= place.bit();
    }

    #[inline]
    pub fn remove_witnesses(&mut self, tile: u32, lanes: u64) {
        self.tiles[tile as usize].witnesses &= !lanes;
    }

    #[inline]
    pub fn cache(&self, tile: u32) -> &EdgeCache {
        &self.tiles[tile as usize].cache
    }

    #[inline]
    pub fn cache_mut(&mut self, tile: u32) -> &mut EdgeCache {
        &mut self.tiles[tile as usize].cache
    }

    #[inline]
    pub fn cache_drafted(&mut self, piece: Piece, far: u32) {
        let tile = &mut self.tiles[piece.tile() as usize];
        tile.cache.set(tile.drafted as usize, piece, far);
        tile.drafted = tile.drafted.wrapping_add(1);
    }

    /// Asks for a tile's cache, its masks and its first vertices.
    #[inline]
    pub fn prefetch_with_cache(&self, tile: u32) {
        self.prefetch(tile);
        prefetch(self.cache(tile));
    }

    /// The same without the cache.
    #[inline]
    pub fn prefetch(&self, tile: u32) {
        prefetch(&self.tiles[tile as usize].are_vertices);
    }

    #[inline]
    pub fn prefetch_piece(&self, vertex: u32) {
        if let Some(piece) = self.pieces.get(vertex as usize) {
            prefetch(piece);
        }
    }

    /// Makes room for the tiles that the grid has added.
    pub fn grow_to(&mut self, tile_bound: usize) -> Alloc {
        let empty = TileRecord {
            cache: EdgeCache::EMPTY,
            are_vertices: 0,
            witnesses: 0,
            drafted: 0,
            vertices: [NONE; LANES],
        };
        self.tiles.resize(tile_bound, empty)
    }

    /// For a tile whose pieces are all new.
    #[inline]
    pub fn clear_tile(&mut self, tile: u32) {
        let tile = &mut self.tiles[tile as usize];
        (tile.cache, tile.are_vertices, tile.witnesses, tile.drafted) = (EdgeCache::EMPTY, 0, 0, 0);
    }

    /// Starts again, with room for about so many vertices.
    pub fn reset(&mut self, tile_bound: usize, vertices: usize) -> Alloc {
        self.tiles.recycle(tile_bound, tile_bound + tile_bound / 8)?;
        (0..tile_bound as u32).for_each(|tile| self.clear_tile(tile));
        self.len = 0;
        self.pieces.clear();
        self.pieces.reserve_towards(1, vertices)
    }

    pub fn trim(&mut self) {
        self.tiles.settle();
        self.pieces.trim();
    }
}
