//! Taking shapes away. A piece that has lost some may fall apart, and an edge that has lost a witness
//! needs a new one or is cut. Neither takes a search of the grid.

use super::Lists;
use super::hooks::{Hooks, Origin};
use crate::grid::{Grid, Place, first_lane, lanes};
use crate::memory::{Alloc, Buf};
use crate::proxy::contacts::{Contact, Finder};
use crate::proxy::edges::{Edge, PieceGraph};
use crate::proxy::pieces::Piece;
use crate::tuning::Tuning;

/// How many steps ahead memory is asked for.
const AHEAD: usize = 4;

/// A shape that is leaving.
#[derive(Clone, Copy)]
pub(super) struct Loss {
    piece: Piece,
    lane: u32,
    origin: Origin,
}

impl Loss {
    fn place(&self) -> Place {
        Place { tile: self.piece.tile(), lane: self.lane }
    }
}

fn lanes_of(losses: &[Loss]) -> u64 {
    losses.iter().fold(0, |lanes, loss| lanes | loss.place().bit())
}

pub(super) struct Removal<'a, 'h, const D: usize> {
    pub grid: &'a mut Grid<D>,
    pub graph: &'a mut PieceGraph<D>,
    pub hooks: &'a mut Hooks<'h, D>,
    pub lists: &'a mut Lists<D>,
    pub tuning: &'a Tuning,
}

impl<const D: usize> Removal<'_, '_, D> {
    /// The slots must be all that the store has changed or dropped, since a repair may read the others.
    #[inline]
    pub fn remove_all(&mut self, slots: &[u32]) -> Alloc {
        if slots.is_empty() {
            return Ok(());
        }
        let (mut losses, mut suspects) = (std::mem::take(&mut self.lists.losses), Buf::new());
        self.take_out(slots, &mut losses)?;
        losses.sort_unstable_by_key(|loss| loss.piece);
        let by_tile = || losses.chunk_by(|a, b| a.piece.tile() == b.piece.tile());
        let mut ahead = by_tile().skip(AHEAD);
        for losses in by_tile() {
            ahead.next().inspect(|later| self.graph.prefetch_tile(self.grid, later[0].piece.tile()));
            self.repair_tile(losses, &mut suspects)?;
        }
        suspects.iter().try_for_each(|&(edge, origin)| self.examine(edge, origin))?;
        by_tile().try_for_each(|losses| self.hooks.tile_repaired(self.grid, losses[0].piece.tile()))?;
        self.lists.losses = losses;
        Ok(())
    }

    fn take_out(&mut self, slots: &[u32], losses: &mut Buf<Loss>) -> Alloc {
        let (grid, graph) = (&mut *self.grid, &mut *self.graph);
        losses.clear();
        for (index, &slot) in slots.iter().enumerate() {
            slots.get(index + 6 * AHEAD).inspect(|&&later| grid.tiles.prefetch_place(later));
            if let Some(later) = slots.get(index + 3 * AHEAD).and_then(|&later| grid.tiles.locate(later)) {
                grid.tiles[later.tile].prefetch_header();
                graph.prefetch_vertices(later.tile);
            }
            if index < AHEAD {
                grid.tiles.locate(slot).inspect(|place| graph.prefetch_tile(grid, place.tile));
            }
            let place = grid.tiles.place(slot);
            let piece = graph.pieces.at(place);
            losses.push(Loss {
                piece,
                lane: place.lane,
                origin: self.hooks.origin_of(grid, graph, slot)?,
            })?;
        }
        for (&slot, loss) in slots.iter().zip(losses.iter()) {
            self.hooks.will_leave(grid, graph, loss.place())?;
            grid.remove(slot)?;
        }
        Ok(())
    }

    /// Mends the pieces of one tile. If it has many edges, those that may have lost a witness are only listed.
    fn repair_tile(&mut self, losses: &[Loss], suspects: &mut Buf<(u32, Origin)>) -> Alloc {
        let (tile, own) = (losses[0].piece.tile(), &self.grid.tiles[losses[0].piece.tile()]);
        if !own.is_empty()
            && losses.iter().any(|loss| self.graph.degree(loss.piece) > self.tuning.busy_degree)
        {
            self.graph.index_tile(tile)?;
        }
        for loss in losses {
            if let Some(edges) = self.graph.take_witnessed(loss.place()) {
                suspects.extend(edges.iter().map(|&edge| (edge, loss.origin)))?;
            }
        }
        for losses in losses.chunk_by(|a, b| a.piece == b.piece) {
            self.repair_piece(losses[0].piece, lanes_of(losses), losses[0].origin)?;
        }
        if let Some(node) = self.grid.shrink(tile, lanes_of(losses))? {
            self.graph.unindex_tile(tile);
            self.hooks.tile_freed(node)?;
        }
        Ok(())
    }

    #[inline]
    fn repair_piece(&mut self, piece: Piece, lost: u64, origin: Origin) -> Alloc {
        let has_lost_witness = self.graph.lose_witnesses(self.grid, piece.tile(), lost);
        if self.graph.pieces.slots(self.grid, piece).next().is_none() {
            return self.dissolve(piece, origin);
        }
        let fragments = 1 << piece.number() | self.fragment(piece, lost);
        for fragment in Piece::each(piece.tile(), fragments) {
            self.graph.reweigh(self.grid, fragment)?;
            self.hooks.remains(self.grid, self.graph, fragment, origin)?;
        }
        if self.graph.vertex(piece).is_some() && (has_lost_witness || !fragments.is_power_of_two()) {
            self.check_edges(piece, fragments, origin)?;
            self.graph.release_if_alone(piece);
        }
        Ok(())
    }

    /// Ends a piece that has no shape left.
    fn dissolve(&mut self, piece: Piece, origin: Origin) -> Alloc {
        self.graph.changes.insert(piece)?;
        let Some(vertex) = self.graph.remove_piece(piece) else { return Ok(()) };
        while let Some(edge) = self.graph.first_edge(vertex) {
            self.hooks.cut(self.grid, self.graph, edge, origin)?;
        }
        self.graph.remove_vertex(self.grid, vertex)
    }

    /// Makes a new piece of each fragment but one that a piece has fallen into, and returns their numbers.
    #[inline]
    fn fragment(&mut self, piece: Piece, lost: u64) -> u64 {
        let (tile, store) = (&self.grid.tiles[piece.tile()], &self.grid.store);
        let (mut members, mut numbers) = (self.graph.pieces.lanes(self.grid, piece), 0);
        // Every fragment has a neighbour of a lost shape, so a flood can stop once it has met them all.
        let mut seeds =
            lanes(lost).fold(0, |seeds, lane| seeds | tile.former_neighbours(&store.space, lane, members));
        while seeds.count_ones() > 1 {
            let (mut flooded, mut expanded) = (1 << seeds.trailing_zeros(), 0);
            while let Some(lane) = first_lane(flooded & !expanded & seeds).or(first_lane(flooded & !expanded))
            {
                expanded |= 1 << lane;
                flooded |= tile.neighbours(store, lane, members);
                if seeds & !flooded == 0 {
                    return numbers;
                }
            }
            (seeds, members) = (seeds & !flooded, members & !flooded);
            numbers |= 1 << self.graph.pieces.add(piece.tile(), flooded).number();
        }
        numbers
    }

    /// Gives each fragment of a piece the edges that it still has, and cuts the rest.
    fn check_edges(&mut self, piece: Piece, fragments: u64, origin: Origin) -> Alloc {
        let mut edges = std::mem::take(&mut self.lists.edges);
        edges.clear();
        for (edge, far) in self.graph.edges_of(piece) {
            self.graph.prefetch_edge(edge, far);
            edges.push(edge)?;
        }
        for &edge in edges.iter().take(8) {
            for place in self.graph.edge(edge).witnesses() {
                self.grid.tiles[place.tile].prefetch_header();
                self.graph.prefetch_vertices(place.tile);
            }
        }
        if self.grid.space().is_periodic() {
            // A loop is listed from both its ends.
            edges.sort_unstable();
            edges.dedup_by(|a, b| a == b);
        }
        // Linking first keeps the searches after the cuts short.
        let mut broken = 0;
        for index in 0..edges.len() {
            if !self.share_out(edges[index], piece, fragments)? {
                (edges[broken], broken) = (edges[index], broken + 1);
            }
        }
        edges[..broken].iter().try_for_each(|&edge| self.hooks.cut(self.grid, self.graph, edge, origin))?;
        self.lists.edges = edges;
        Ok(())
    }

    /// Links the fragments that touch across one of a piece's edges. Returns whether the edge itself still holds.
    #[inline]
    fn share_out(&mut self, edge: u32, piece: Piece, fragments: u64) -> Alloc<bool> {
        let (old, ends) = (self.graph.edge(edge), self.graph.plain().ends(edge));
        let piece_now = |&place: &Place| self.grid.tiles.occupant(place).map(|_| self.graph.pieces.at(place));
        let Edge::Contact { places, .. } = old else {
            let now = old.witnesses().first().and_then(piece_now);
            if let Some(vertex) = self.graph.vertex(piece).filter(|_| now.is_some_and(|now| now != piece)) {
                self.graph.copy_edge(self.grid, (edge, vertex), old)?;
            }
            return Ok(now == Some(piece));
        };
        let (standing, pieces) = (places.each_ref().map(piece_now), ends.map(|end| self.graph.piece(end)));
        let choices =
            |end: Piece| Piece::each(end.tile(), if end == piece { fragments } else { 1 << end.number() });
        let mut holds = false;
        for pair in choices(pieces[0]).flat_map(|a| choices(pieces[1]).map(move |b| [a, b])) {
            let contact = if standing == pair.map(Some) { old.contact() } else { self.search(edge, pair)? };
            match contact {
                Some(contact) if pair == pieces => {
                    holds = self.graph.set_edge(edge, contact.into()).map(|()| true)?
                }
                Some(contact) => _ = self.graph.join(self.grid, contact)?,
                None => {}
            }
        }
        Ok(holds)
    }

    /// Finds new witnesses for an edge if it has lost one, or else cuts it. All pieces must be repaired.
    fn examine(&mut self, edge: u32, origin: Origin) -> Alloc {
        if self.graph.edge(edge).witnesses().iter().all(|&place| self.grid.tiles.occupant(place).is_some()) {
            return Ok(());
        }
        if self.graph.edge(edge).contact().is_some() {
            let pair = self.graph.plain().ends(edge).map(|end| self.graph.piece(end));
            if let Some(contact) = self.search(edge, pair)? {
                return self.graph.set_edge(edge, contact.into());
            }
        }
        self.hooks.cut(self.grid, self.graph, edge, origin)
    }

    /// New witnesses between two pieces, under the shift of an old edge, if they need an edge.
    fn search(&mut self, edge: u32, pair: [Piece; 2]) -> Alloc<Option<Contact<D>>> {
        let Edge::Contact { shift, .. } = self.graph.edge(edge) else { return Ok(None) };
        let Some([a, b]) = self.hooks.lanes_to_search(self.grid, self.graph, pair, shift) else {
            return Ok(None);
        };
        let found = &mut self.lists.contacts;
        found.clear();
        if !self.hooks.matched_pair(self.grid, edge, found)? {
            Finder::new(self.grid, &self.graph.pieces).between(a, b, shift, found)?;
        }
        pair.into_iter().try_for_each(|piece| self.grid.adapt_crowd(piece.tile()))?;
        Ok(found.first().copied())
    }
}
