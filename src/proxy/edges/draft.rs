//! Making a whole graph from a list of contacts, while other threads may read the pieces to find more.

use super::edge::Edge;
use super::vertices::Vertices;
use crate::graph::Graph;
use crate::grid::Place;
use crate::memory::{Alloc, Arena};
use crate::proxy::contacts::Contact;
use crate::proxy::pieces::Pieces;

pub(crate) struct Draft<'a, const D: usize> {
    pub(super) pieces: &'a Pieces,
    pub(super) vertices: &'a mut Vertices,
    pub(super) graph: &'a mut Graph,
    pub(super) edges: &'a mut Arena<Edge<D>>,
}

impl<const D: usize> Draft<'_, D> {
    /// Makes each contact an edge, and each piece that has one a vertex.
    pub fn add(&mut self, contacts: &[Contact<D>]) -> Alloc {
        for (index, &Contact { places: [a, b], shift }) in contacts.iter().enumerate() {
            contacts.get(index + 16).inspect(|later| {
                later.places.iter().for_each(|place| self.vertices.prefetch_with_cache(place.tile))
            });
            let ends = [self.vertex(a)?, self.vertex(b)?];
            self.graph.draft_edge(ends)?;
            if shift.is_zero() {
                self.vertices.cache_drafted(self.pieces.at(a), ends[1]);
                self.vertices.cache_drafted(self.pieces.at(b), ends[0]);
            }
        }
        self.edges.extend(contacts.iter().map(|&contact| contact.into()))
    }

    #[inline(always)]
    fn vertex(&mut self, witness: Place) -> Alloc<u32> {
        let piece = self.pieces.at(witness);
        self.vertices.add_witness(witness);
        if let Some(vertex) = self.vertices.of(piece) {
            return Ok(vertex);
        }
        let vertex = self.graph.draft_vertex()?;
        self.vertices.insert(piece, vertex).map(|()| vertex)
    }
}
