//! Raising a fresh graph from contacts. It keeps its own books, so that it can run while other threads
//! read the pieces to find more.

use super::contact::Contact;
use super::{Piece, Pieces};
use crate::geometry::Shift;
use crate::graph::Graph;
use crate::grid::{LANES, Seat, lanes};
use crate::memory::{Alloc, Arena, Buf, NONE, prefetch};

/// The witnesses of a contact, and the numbers of their pieces.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub seats: [Seat; 2],
    pub numbers: [u8; 2],
}

pub(super) struct Raiser {
    pub graph: Graph,
    pub homes: Buf<Piece>,
    pub contacts: Arena<Contact>,
    pub books: Books,
}

pub(super) struct Books {
    /// By tile: where its pieces begin in `vertices`, and its lanes that are witnesses.
    tiles: Buf<(u32, u64)>,
    vertices: Buf<u32>,
}

impl Books {
    /// For tiles with these numbers of pieces.
    pub fn new(counts: &[u8]) -> Alloc<Self> {
        let (mut tiles, mut total) = (Buf::with_capacity(counts.len())?, 0);
        for &count in counts {
            tiles.push((total, 0))?;
            total += u32::from(count);
        }
        Ok(Self { tiles, vertices: Buf::filled(total as usize, NONE)? })
    }

    pub fn piece_count(&self) -> usize {
        self.vertices.len()
    }

    /// Tells the pieces of their vertices and witnesses.
    pub fn hand_out(&self, all: &mut [Pieces]) {
        for (index, &(start, witnesses)) in self.tiles.iter().enumerate() {
            all.get(index + 8).inspect(|later| prefetch(&later.numbers));
            let (pieces, vertices) = (&mut all[index], &self.vertices[start as usize..]);
            pieces.witnesses = witnesses;
            // Most tiles have few pieces, and a copy of fixed length takes no branch.
            let copied = vertices.first_chunk::<8>().map_or(0, |eight| {
                pieces.vertices[..8].copy_from_slice(eight);
                0xff
            });
            lanes(pieces.numbers & !copied).for_each(|number| pieces.vertices[number] = vertices[number]);
        }
    }
}

impl Raiser {
    /// Makes each contact an edge, and each piece that has one a vertex.
    pub fn take(&mut self, found: &[Found], shift: Shift) -> Alloc {
        for found in found {
            let ends = [
                self.vertex(found.seats[0], found.numbers[0])?,
                self.vertex(found.seats[1], found.numbers[1])?,
            ];
            self.graph.draft_edge(ends)?;
        }
        self.contacts.extend(found.iter().map(|found| Contact { seats: found.seats, shift }))
    }

    #[inline(always)]
    fn vertex(&mut self, seat: Seat, number: u8) -> Alloc<u32> {
        let (start, witnesses) = &mut self.books.tiles[seat.tile as usize];
        *witnesses |= 1 << (seat.seat as usize % LANES);
        let vertex = &mut self.books.vertices[*start as usize + usize::from(number)];
        if *vertex == NONE {
            *vertex = self.graph.draft_vertex()?;
            self.homes.push(Piece::new(seat.tile, number.into()))?;
        }
        Ok(*vertex)
    }
}
