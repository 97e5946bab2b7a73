//! The graph of pieces. A piece that has an edge is a vertex, and each edge keeps its witnesses. A *part* is a
//! component of this graph, or a piece with no edge. Which edges there are is the caller's affair.
//!
//! Invariants
//! - The witnesses of an edge are in its pieces, and touch under its shift.
//! - While the graph is measured, each vertex carries its piece's [`Summary`].

mod by_witness;
mod cache;
mod changes;
mod draft;
mod edge;
mod summary;
#[cfg(feature = "__testing")]
pub(super) mod validate;
mod vertices;

use by_witness::WitnessIndex;
use cache::EdgeCache;
pub(crate) use changes::{Changes, Watch};
pub(crate) use draft::Draft;
pub(crate) use edge::Edge;
pub(crate) use summary::{Representative, giant_class, representative};
use vertices::Vertices;

use super::contacts::Contact;
use super::pieces::{Piece, Pieces};
use crate::geometry::Shift;
use crate::graph::{Graph, Summary};
use crate::grid::{Grid, Place};
use crate::memory::{Alloc, Arena, Buf, prefetch};
use crate::tuning::Tuning;

/// Looking through so many edges takes about as long as making one.
const EDGES_PER_STEP: usize = 16;

pub(crate) struct PieceGraph<const D: usize> {
    /// Whoever changes a piece's shapes must call [`Self::refresh_summary`], and only [`Self::remove_piece`] ends one.
    pub pieces: Pieces,
    pub changes: Changes,
    vertices: Vertices,
    graph: Graph,
    edges: Arena<Edge<D>>,
    by_witness: WitnessIndex,
    choice: Representative,
    is_measured: bool,
    steps: usize,
}

impl<const D: usize> PieceGraph<D> {
    pub fn new(choice: Representative, tuning: &'static Tuning) -> Self {
        let (pieces, changes, vertices, edges, by_witness) = Default::default();
        Self {
            pieces,
            changes,
            vertices,
            graph: Graph::new(tuning),
            edges,
            by_witness,
            choice,
            is_measured: false,
            steps: 0,
        }
    }

    /// Replaces the graph by that of the contacts, about `expected` of them, that `feed` adds to a draft.
    pub fn rebuild(
        &mut self,
        grid: &Grid<D>,
        expected: usize,
        feed: impl FnOnce(&Pieces, &mut Draft<D>) -> Alloc,
    ) -> Alloc {
        (self.changes, self.by_witness, self.is_measured) = Default::default();
        let Self { pieces, vertices, graph, edges, .. } = self;
        graph.begin_draft(expected.min(pieces.count()), expected)?;
        vertices.reset(grid.tiles.bound(), expected.min(pieces.count()))?;
        edges.clear();
        edges.reserve_towards(1, expected)?;
        feed(pieces, &mut Draft { pieces, vertices, graph, edges })?;
        vertices.trim();
        edges.settle();
        graph.finish_draft()
    }

    // Vertices and edges.

    #[inline]
    pub fn vertex(&self, piece: Piece) -> Option<u32> {
        self.vertices.of(piece)
    }

    #[inline]
    pub fn piece(&self, vertex: u32) -> Piece {
        self.vertices.piece(vertex)
    }

    #[inline]
    pub fn degree(&self, piece: Piece) -> usize {
        self.vertex(piece).map_or(0, |vertex| self.graph.degree(vertex))
    }

    /// The graph itself, for its edges and their ends.
    #[inline]
    pub fn inner(&self) -> &Graph {
        &self.graph
    }

    /// Each edge of a piece, with its far vertex.
    #[inline]
    pub fn edges_of(&self, piece: Piece) -> impl Iterator<Item = (u32, u32)> {
        self.graph.edges_of_any(self.vertex(piece))
    }

    #[inline]
    pub fn edge(&self, edge: u32) -> Edge<D> {
        self.edges[edge as usize]
    }

    /// One more than the highest edge number.
    pub fn edge_bound(&self) -> usize {
        self.edges.len()
    }

    /// An edge's contact, if it has one, read from one of its ends.
    pub fn contact_from(&self, piece: Piece, edge: u32) -> Option<Contact<D>> {
        let contact = self.edge(edge).contact()?;
        Some(if self.pieces.at(contact.places[0]) == piece { contact } else { contact.reversed() })
    }

    #[inline]
    pub fn edges_between(&self, [u, v]: [u32; 2]) -> impl Iterator<Item = u32> {
        let (from, to) = if self.graph.degree(u) <= self.graph.degree(v) { (u, v) } else { (v, u) };
        self.graph.edges_of(from).filter(move |&(_, other)| other == to).map(|(edge, _)| edge)
    }

    pub fn has_edge(&self, [u, v]: [u32; 2], shift: Shift<D>) -> bool {
        self.edges_between([u, v]).filter_map(|edge| Some((edge, self.edge(edge).contact()?))).any(
            |(edge, own)| {
                let [first, second] = self.graph.ends(edge);
                (first == u && own.shift == shift) || (second == u && own.shift == -shift)
            },
        )
    }

    /// At least the lanes of a tile that witness an edge.
    #[inline]
    pub fn witnesses(&self, tile: u32) -> u64 {
        self.vertices.witnesses(tile)
    }

    /// Drops the tiles whose only piece is known, without a look at either, to have an edge to `piece`.
    pub fn drop_linked_tiles(&mut self, grid: &Grid<D>, piece: Piece, tiles: &mut Buf<u32>) {
        if *self.vertices.cache(piece.tile()) == EdgeCache::EMPTY {
            // Only a measured graph has tethers. Otherwise every edge is an unshifted contact, and need not be read.
            let may_differ = grid.space().is_periodic() || self.is_measured;
            let is_plain = |edge| self.edge(edge).contact().is_some_and(|contact| contact.shift.is_zero());
            let plain = self.edges_of(piece).filter(|&(edge, _)| !may_differ || is_plain(edge));
            *self.vertices.cache_mut(piece.tile()) = EdgeCache::of(piece, plain.map(|(_, far)| far));
        }
        let is_cached = |far| self.vertices.cache(piece.tile()).has(piece, far);
        tiles.retain(|&mut tile| {
            self.pieces.numbers(tile) != 1 || !self.vertex(Piece::new(tile, 0)).is_some_and(is_cached)
        });
    }

    // Parts.

    pub fn part_count(&self) -> usize {
        self.pieces.count() - self.vertices.len() + self.graph.component_count()
    }

    /// Names a piece's part until the next change.
    #[inline]
    pub fn part(&self, piece: Piece) -> usize {
        match self.vertex(piece) {
            Some(vertex) => self.graph.component(vertex) as usize,
            None => self.graph.component_bound() + piece.index(),
        }
    }

    /// Takes each step for both pieces at once, so that their cache misses overlap.
    #[inline]
    pub fn are_connected(&self, a: Piece, b: Piece) -> bool {
        match (self.vertex(a), self.vertex(b)) {
            (Some(u), Some(v)) => self.graph.connected(u, v),
            _ => a == b,
        }
    }

    /// See [`Graph::suspend`].
    pub fn suspend(&mut self) -> Alloc {
        self.graph.suspend()
    }

    pub fn recount(&mut self) -> Alloc {
        self.graph.recount()
    }

    /// How often an edge has been sought, made or cut.
    pub fn steps(&self) -> usize {
        self.steps
    }

    pub fn is_measured(&self) -> bool {
        self.is_measured
    }

    /// Until the next rebuild or [`Self::stop_measuring`], keeps the [`Summary`] of every part.
    pub fn measure(&mut self, grid: &Grid<D>) -> Alloc {
        if !self.is_measured {
            let Self { pieces, vertices, choice, .. } = self;
            self.graph.measure(|vertex| summary::of_piece(grid, pieces, vertices.piece(vertex), *choice))?;
            self.is_measured = true;
        }
        Ok(())
    }

    pub fn stop_measuring(&mut self) {
        self.graph.stop_measuring();
        self.is_measured = false;
    }

    /// Of a piece's part. The graph must be measured.
    #[inline]
    pub fn summary(&self, grid: &Grid<D>, piece: Piece) -> Summary {
        match self.vertex(piece) {
            Some(vertex) => self.graph.summary(vertex),
            None => summary::of_piece(grid, &self.pieces, piece, self.choice),
        }
    }

    /// Whether a piece holds its part's representative. The graph must be measured.
    pub fn represents(&self, grid: &Grid<D>, piece: Piece) -> bool {
        self.degree(piece) == 0 || self.representing(grid, self.summary(grid, piece)) == Some(piece)
    }

    /// The piece that holds a part's representative, unless that has left.
    #[inline]
    fn representing(&self, grid: &Grid<D>, summary: Summary) -> Option<Piece> {
        grid.tiles.locate(representative(summary)).map(|place| self.pieces.at(place))
    }

    // Reading ahead.

    /// Asks for what is kept here about a tile's pieces.
    #[inline]
    pub fn prefetch_vertices(&self, tile: u32) {
        self.pieces.prefetch(tile);
        self.vertices.prefetch(tile);
    }

    /// Asks for all that an edit of a tile reads.
    #[inline]
    pub fn prefetch_tile(&self, grid: &Grid<D>, tile: u32) {
        grid.prefetch_lanes(tile);
        if self.is_measured {
            grid.tiles[tile].prefetch_slots();
        }
        self.pieces.prefetch(tile);
        self.vertices.prefetch_with_cache(tile);
    }

    #[inline]
    pub fn prefetch_edge(&self, edge: u32, far: u32) {
        prefetch(&self.edges[edge as usize]);
        self.vertices.prefetch_piece(far);
        self.graph.prefetch(far);
    }

    // Changes to pieces.

    /// Makes room for the tiles that the grid has added.
    pub fn grow_to(&mut self, grid: &Grid<D>) -> Alloc {
        self.pieces.grow_to(grid.tiles.bound())?;
        self.vertices.grow_to(grid.tiles.bound())
    }

    /// Finds the pieces of a tile that has none.
    pub fn form_pieces(&mut self, grid: &Grid<D>, tile: u32) -> Alloc {
        self.vertices.clear_tile(tile);
        self.pieces.form(grid, tile);
        self.pieces.in_tile(tile).try_for_each(|piece| self.changes.insert(piece))
    }

    /// Ends a piece. Its vertex, if it had one, is the caller's to remove.
    #[inline]
    pub fn remove_piece(&mut self, piece: Piece) -> Option<u32> {
        self.pieces.remove(piece);
        self.vertices.remove(piece)
    }

    /// Follows a piece whose shapes have changed.
    #[inline]
    pub fn refresh_summary(&mut self, grid: &Grid<D>, piece: Piece) -> Alloc {
        if !self.is_measured {
            return Ok(());
        }
        if let Some(vertex) = self.vertex(piece) {
            let before = self.watched(vertex);
            self.graph.set_own(vertex, summary::of_piece(grid, &self.pieces, piece, self.choice));
            let after = self.watched(vertex);
            if before != after {
                self.list_changes([before, after].map(|summary| self.representing(grid, summary?)))?;
            }
        }
        self.changes.insert(piece)
    }

    // Changes to vertices and edges.

    #[inline]
    pub fn make_vertex(&mut self, grid: &Grid<D>, piece: Piece) -> Alloc<u32> {
        if let Some(vertex) = self.vertex(piece) {
            return Ok(vertex);
        }
        let vertex = self.graph.add_vertex()?;
        self.vertices.insert(piece, vertex)?;
        if self.is_measured {
            self.graph.set_own(vertex, summary::of_piece(grid, &self.pieces, piece, self.choice));
        }
        Ok(vertex)
    }

    /// A vertex that is no piece.
    pub fn add_bare_vertex(&mut self) -> Alloc<u32> {
        self.graph.add_vertex()
    }

    /// Removes a vertex that is no piece, or no longer one, with its edges.
    pub fn remove_vertex(&mut self, grid: &Grid<D>, vertex: u32) -> Alloc {
        while let Some(edge) = self.first_edge(vertex) {
            self.cut(grid, edge)?;
        }
        self.graph.remove_vertex(vertex);
        Ok(())
    }

    pub fn first_edge(&self, vertex: u32) -> Option<u32> {
        self.graph.edges_of(vertex).next().map(|(edge, _)| edge)
    }

    /// Takes a piece's vertex away if it has no edge left.
    pub fn release_if_alone(&mut self, piece: Piece) {
        if self.degree(piece) == 0
            && let Some(vertex) = self.vertices.remove(piece)
        {
            self.graph.remove_vertex(vertex);
        }
    }

    /// Makes sure of an edge for a contact, and returns it if it is new.
    #[inline]
    pub fn join(&mut self, grid: &Grid<D>, contact: Contact<D>) -> Alloc<Option<u32>> {
        let [a, b] = contact.places.map(|place| self.pieces.at(place));
        self.steps += 1;
        let ends = [self.make_vertex(grid, a)?, self.make_vertex(grid, b)?];
        if contact.shift.is_zero() {
            let cache = self.vertices.cache_mut(a.tile());
            if cache.has(a, ends[1]) {
                return Ok(None);
            }
            cache.insert(a, ends[1]);
        }
        self.steps += self.graph.degree(ends[0]).min(self.graph.degree(ends[1])) / EDGES_PER_STEP;
        if self.has_edge(ends, contact.shift) {
            return Ok(None);
        } else if contact.shift.is_zero() {
            self.vertices.cache_mut(b.tile()).insert(b, ends[0]);
        }
        self.link(grid, ends, contact.into()).map(Some)
    }

    /// Gives the pieces that now hold an edge's witnesses a copy of it, and returns that if it is new. `moved`
    /// has their places, and `from` is the vertex that they have left. A tether keeps its other end.
    pub fn copy_edge(
        &mut self,
        grid: &Grid<D>,
        (edge, from): (u32, u32),
        moved: Edge<D>,
    ) -> Alloc<Option<u32>> {
        let Edge::Tether(place) = moved else {
            return moved.contact().map_or(Ok(None), |contact| self.join(grid, contact));
        };
        let to = self.make_vertex(grid, self.pieces.at(place))?;
        let ends = self.graph.ends(edge).map(|end| if end == from { to } else { end });
        self.link(grid, ends, moved).map(Some)
    }

    #[inline]
    pub fn link(&mut self, grid: &Grid<D>, ends: [u32; 2], meaning: Edge<D>) -> Alloc<u32> {
        let (changed, parts) = (self.changed_by_merge(grid, ends), self.graph.component_count());
        let edge = self.graph.link(ends[0], ends[1])?;
        self.steps += 1;
        if self.graph.component_count() != parts {
            self.list_changes(changed)?;
        }
        self.set_edge(edge, meaning).map(|()| edge)
    }

    /// Gives an edge new witnesses in the same pieces.
    #[inline]
    pub fn set_edge(&mut self, edge: u32, meaning: Edge<D>) -> Alloc {
        self.edges.set_or_grow(edge as usize, meaning)?;
        meaning.witnesses().iter().for_each(|&place| self.vertices.add_witness(place));
        self.by_witness.insert(edge, &self.edges)
    }

    /// Returns whether its part has split.
    #[inline]
    pub fn cut(&mut self, grid: &Grid<D>, edge: u32) -> Alloc<bool> {
        let (ends, parts) = (self.graph.ends(edge), self.graph.component_count());
        let meaning = std::mem::replace(&mut self.edges[edge as usize], Edge::Bare);
        meaning.witnesses().iter().for_each(|place| prefetch(self.vertices.cache(place.tile)));
        self.graph.cut(edge)?;
        self.steps += 2;
        if let Edge::Contact { places, .. } = meaning {
            self.vertices.cache_mut(places[0].tile).remove(ends[1]);
            self.vertices.cache_mut(places[1].tile).remove(ends[0]);
        }
        let has_split = self.graph.component_count() != parts;
        if has_split {
            self.list_changes(self.changed_by_merge(grid, ends))?;
        }
        Ok(has_split)
    }

    /// For lanes whose shapes have left. Returns whether their piece must go through its edges for new witnesses.
    #[inline]
    pub fn lose_witnesses(&mut self, grid: &Grid<D>, tile: u32, lanes: u64) -> bool {
        let may_have_lost = self.witnesses(tile) & lanes != 0 || grid.tiles[tile].is_crowd();
        self.vertices.remove_witnesses(tile, lanes);
        may_have_lost && !self.by_witness.has(tile)
    }

    /// Lists a tile's edges by witness from now on, until [`Self::unindex_tile`].
    pub fn index_tile(&mut self, tile: u32) -> Alloc {
        if !self.by_witness.has(tile) {
            self.by_witness.add_tile(tile)?;
            for vertex in self.pieces.in_tile(tile).filter_map(|piece| self.vertices.of(piece)) {
                self.graph
                    .edges_of(vertex)
                    .try_for_each(|(edge, _)| self.by_witness.insert(edge, &self.edges))?;
            }
        }
        Ok(())
    }

    #[inline]
    pub fn is_indexed(&self, tile: u32) -> bool {
        self.by_witness.has(tile)
    }

    #[inline]
    pub fn unindex_tile(&mut self, tile: u32) {
        self.by_witness.remove_tile(tile);
    }

    /// For a shape that is leaving an indexed tile, at least the edges that it witnesses.
    #[inline]
    pub fn take_witnessed(&mut self, place: Place) -> Option<Buf<u32>> {
        self.by_witness.has(place.tile).then(|| self.by_witness.take(place))
    }

    // The list of changes.

    /// What is watched in a vertex's part.
    #[inline]
    fn watched(&self, vertex: u32) -> Option<Summary> {
        match self.changes.watched() {
            Watch::Nothing => None,
            Watch::Representatives => Some(Summary { weight: 0, ..self.graph.summary(vertex) }),
            Watch::Sizes => Some(self.graph.summary(vertex)),
        }
    }

    /// The pieces to list when the parts of two vertices merge, or have just split.
    #[inline]
    fn changed_by_merge(&self, grid: &Grid<D>, ends: [u32; 2]) -> [Option<Piece>; 2] {
        let [Some(a), Some(b)] = ends.map(|vertex| self.watched(vertex)) else { return [None; 2] };
        // The lesser key represents the whole, so only its size changes.
        let (vertex, greater, lesser) = if a.key > b.key { (ends[0], a, b) } else { (ends[1], b, a) };
        let is_lone_piece = self.graph.degree(vertex) == 0 && greater.key != u64::MAX;
        [
            if is_lone_piece { Some(self.piece(vertex)) } else { self.representing(grid, greater) },
            if self.changes.watched() == Watch::Sizes { self.representing(grid, lesser) } else { None },
        ]
    }

    #[inline]
    fn list_changes(&mut self, pieces: [Option<Piece>; 2]) -> Alloc {
        pieces.into_iter().flatten().try_for_each(|piece| self.changes.insert(piece))
    }
}
