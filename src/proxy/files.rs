//! The edges of a busy tile, filed by witness, so that a shape that leaves need not walk them all.
//!
//! Invariant: if a tile has a file, each edge that a shape of it witnesses is listed under that shape's
//! seat. A list may also have edges that have since been cut, or have taken other witnesses.

use super::Proxy;
use super::contact::Contact;
use super::promote::DEGREE;
use crate::grid::Seat;
use crate::memory::{Alloc, Buf, Map};
use crate::work;

/// A piece with more edges than this makes its tile busy.
const BUSY: usize = DEGREE / 4;

#[derive(Default)]
pub(super) struct Files {
    /// By tile, and then by seat.
    tiles: Map<u32, Map<u32, Buf<u32>>>,
    /// Edges whose witness may have left in this batch, each with its component's old anchor.
    pub suspects: Buf<(u32, u32)>,
}

impl Files {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.tiles.len() == 0
    }

    #[inline]
    pub fn has(&self, tile: u32) -> bool {
        !self.is_empty() && self.tiles.get(&tile).is_some()
    }

    /// For a tile that is freed or divided.
    #[inline]
    pub fn close(&mut self, tile: u32) {
        if !self.is_empty() {
            self.tiles.remove(&tile);
        }
    }

    /// Lists an edge under its witnesses.
    #[inline]
    pub fn enter(&mut self, edge: u32, contacts: &[Contact]) -> Alloc {
        if self.is_empty() {
            return Ok(());
        }
        contacts[edge as usize].seats.into_iter().try_for_each(|seat| self.enter_under(seat, edge, contacts))
    }

    fn enter_under(&mut self, seat: Seat, edge: u32, contacts: &[Contact]) -> Alloc {
        let Some(file) = self.tiles.get_mut(&seat.tile) else { return Ok(()) };
        let list = file.or_insert(seat.seat, Buf::new())?;
        if list.len() == list.capacity() {
            work::count(list.len());
            list.retain(|&mut edge| contacts[edge as usize].seats.contains(&seat));
            list.sort_unstable();
            list.dedup_by(|a, b| a == b);
            list.reserve(list.len())?;
        }
        list.push(edge)
    }

    #[cfg(feature = "__testing")]
    pub fn lists(&self, seat: Seat, edge: u32) -> bool {
        self.tiles
            .get(&seat.tile)
            .and_then(|file| file.get(&seat.seat))
            .is_some_and(|list| list.contains(&edge))
    }
}

impl Proxy {
    /// For a shape about to leave a crowd or a tile with giants: makes suspects of its edges, if the tile is busy.
    pub(super) fn pull_file(&mut self, seat: Seat) -> Alloc {
        let (tile, piece) = (seat.tile, self.piece_at(seat));
        let is_busy = || self.vertex(piece).is_some_and(|vertex| self.graph.degree(vertex) > BUSY);
        let is_shared = !self.grid.tile(tile).used.is_power_of_two();
        // Once a shape has left in this batch, it is too late to list its edges.
        if self.pieces[tile as usize].lost == 0 && is_shared && is_busy() && !self.files.has(tile) {
            self.open_file(tile)?;
        }
        let Some(list) = self.files.tiles.get_mut(&tile).and_then(|file| file.remove(&seat.seat)) else {
            return Ok(());
        };
        let origin = self.origin(piece);
        self.files.suspects.extend(list.iter().map(|&edge| (edge, origin)))
    }

    #[cold]
    fn open_file(&mut self, tile: u32) -> Alloc {
        self.files.tiles.insert(tile, Map::new())?;
        for piece in self.pieces_in(tile) {
            let Some(vertex) = self.vertex(piece) else { continue };
            for (edge, _) in self.graph.edges_of(vertex) {
                self.files.enter(edge, &self.contacts)?;
            }
        }
        Ok(())
    }
}
