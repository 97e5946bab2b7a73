//! Taking shapes away. A piece that has lost some may fall apart, and an edge that has lost a witness
//! needs a new one or is cut. Neither takes a search of the grid.

use super::hooks::{Hooks, Origin};
use super::{Budget, Insertion, Lists};
use crate::geometry::Probe;
use crate::grid::{Grid, Place};
use crate::lanes::{first_lane, lanes};
use crate::memory::{Alloc, Buf};
use crate::proxy::contacts::{Contact, Finder};
use crate::proxy::edges::{Edge, PieceGraph};
use crate::proxy::pieces::Piece;
use crate::tuning::Tuning;

/// How many steps ahead memory is asked for.
const AHEAD: usize = 6;
/// So many losses ask for their edges together.
const AT_ONCE: usize = 32;
/// Checking an edge reads both of its witnesses, and so takes this many of the budget's steps.
const CHECK_STEPS: usize = 3;

/// A shape that is leaving, or moving in its lane.
#[derive(Clone, Copy)]
pub(super) struct Loss {
    piece: Piece,
    lane: u32,
    slot: u32,
    stays: bool,
    origin: Origin,
}

impl Loss {
    fn place(&self) -> Place {
        Place { tile: self.piece.tile(), lane: self.lane }
    }
}

fn lanes_of(losses: &[Loss], wanted: impl Fn(&Loss) -> bool) -> u64 {
    losses.iter().filter(|loss| wanted(loss)).fold(0, |lanes, loss| lanes | loss.place().bit())
}

/// What has happened in one tile.
#[derive(Clone, Copy)]
struct Damage {
    /// The lanes that have moved.
    moved: u64,
    /// Those, and at least the lanes that touched a shape that has left or moved.
    seeds: u64,
}

pub(super) struct Removal<'a, 'h, const D: usize> {
    pub grid: &'a mut Grid<D>,
    pub graph: &'a mut PieceGraph<D>,
    pub hooks: &'a mut Hooks<'h, D>,
    pub lists: &'a mut Lists<D>,
    pub budget: &'a mut Budget,
    pub tuning: &'a Tuning,
}

impl<const D: usize> Removal<'_, '_, D> {
    /// The slots must be all that the store has changed or dropped, since a repair may read the others. False if
    /// the budget has run out.
    #[inline]
    pub fn remove_all(&mut self, slots: &[u32]) -> Alloc<bool> {
        self.lists.moved.clear();
        if slots.is_empty() {
            return Ok(true);
        }
        let (mut losses, mut suspects) = (std::mem::take(&mut self.lists.losses), Buf::new());
        self.take_out(slots, &mut losses)?;
        let by_tile = || losses.chunk_by(|a, b| a.piece.tile() == b.piece.tile());
        let (mut ahead, mut done, mut asked) = (by_tile().skip(AHEAD), 0, 0);
        for own in by_tile() {
            if !(self.budget.allows_more(self.graph.steps()) && self.can_afford(own)) {
                return Ok(false);
            }
            if done >= asked && losses.len() > done + 1 {
                asked = done + AT_ONCE;
                self.prefetch_edges(&losses[done..]);
            }
            // Its edges are read, if at all, only after the piece has been flooded.
            self.graph.vertex(own[0].piece).inspect(|&vertex| self.graph.inner().prefetch(vertex));
            ahead.next().inspect(|later| self.prefetch(&later[0]));
            self.repair_tile(own, &mut suspects)?;
            (self.budget.done, done) = (self.budget.done + own.len(), done + own.len());
            if suspects.is_empty() && !self.relink_early()? {
                return Ok(false);
            }
        }
        suspects.iter().try_for_each(|&(edge, origin)| self.examine(edge, origin))?;
        by_tile().try_for_each(|losses| self.hooks.tile_repaired(self.grid, losses[0].piece.tile()))?;
        self.lists.losses = losses;
        Ok(true)
    }

    /// Links the shapes that have moved while their tiles are in cache, if that may come before other removals. A contact with
    /// a shape that has yet to move is like any that it had before. False if the budget has run out.
    #[inline]
    fn relink_early(&mut self) -> Alloc<bool> {
        let Self { grid, graph, hooks, lists, budget, tuning } = self;
        if lists.moved.len() < tuning.moves_in_cache || hooks.needs_removals_first(grid) {
            return Ok(true);
        }
        Insertion { grid, graph, hooks, lists, budget, tuning }.relink_all()
    }

    /// Large shapes that share a tile can cost much of a rebuild at one go, so many losses are judged beforehand by their edges.
    #[inline]
    fn can_afford(&self, losses: &[Loss]) -> bool {
        let edges = || {
            let pieces = losses.chunk_by(|a, b| a.piece == b.piece).map(|losses| losses[0].piece);
            pieces
                .filter(|piece| !self.graph.is_indexed(piece.tile()))
                .map(|piece| CHECK_STEPS * self.graph.degree(piece))
                .sum()
        };
        self.budget.would_allow(losses.len(), edges)
    }

    #[inline]
    fn prefetch(&self, loss: &Loss) {
        self.graph.prefetch_tile(self.grid, loss.piece.tile());
        if loss.stays {
            self.grid.tiles[loss.piece.tile()].prefetch_slot(loss.lane as usize);
            self.grid.store.prefetch(loss.slot);
            self.grid.tiles[loss.piece.tile()].prefetch_size(loss.lane as usize);
            self.grid.prefetch_leaf(loss.piece.tile());
        }
    }

    /// Asks for the edges that the first few losses may break.
    fn prefetch_edges(&self, losses: &[Loss]) {
        let (graph, (own, later)) = (&*self.graph, losses.split_at(losses.len().min(AT_ONCE)));
        later.iter().take(AT_ONCE).for_each(|loss| graph.prefetch_vertices(loss.piece.tile()));
        let is_witness = |loss: &Loss| graph.witnesses(loss.piece.tile()) & loss.place().bit() != 0;
        let harmful = own.iter().filter(|loss| !loss.stays || is_witness(loss));
        let vertices = harmful.filter_map(|loss| graph.vertex(loss.piece));
        graph.inner().prefetch_edges::<AT_ONCE>(vertices, |edge, far| graph.prefetch_edge(edge, far));
    }

    /// Lists the losses in the order of their pieces, and takes out of the grid the shapes that do not stay.
    fn take_out(&mut self, slots: &[u32], losses: &mut Buf<Loss>) -> Alloc {
        losses.clear();
        for (index, &slot) in slots.iter().enumerate() {
            let (grid, graph) = (&*self.grid, &*self.graph);
            slots.get(index + 6 * AHEAD).inspect(|&&later| grid.tiles.prefetch_place(later));
            if let Some(later) = slots.get(index + 3 * AHEAD).and_then(|&later| grid.tiles.locate(later)) {
                grid.tiles[later.tile].prefetch_header();
                graph.prefetch_vertices(later.tile);
                grid.store.prefetch(slots[index + 3 * AHEAD]);
            }
            let place = grid.tiles.place(slot);
            if index < AHEAD {
                graph.prefetch_tile(grid, place.tile);
            }
            let stays = self.can_stay(slot, place);
            let origin = self.hooks.origin_of(grid, graph, slot, stays)?;
            losses.push(Loss { piece: graph.pieces.at(place), lane: place.lane, slot, stays, origin })?;
        }
        for loss in losses.iter().filter(|loss| !loss.stays) {
            self.hooks.will_leave(self.grid, self.graph, loss.place())?;
            self.grid.remove(loss.slot)?;
        }
        losses.sort_unstable_by_key(|loss| loss.piece);
        Ok(())
    }

    /// In a tile that lists its edges by witness, a shape leaves and comes again, and only its own are looked at.
    #[inline]
    fn can_stay(&self, slot: u32, place: Place) -> bool {
        self.grid.can_move_in_place(slot)
            && self.hooks.can_stay(self.grid, self.graph, place)
            && !self.graph.is_indexed(place.tile)
    }

    #[inline]
    fn is_busy(&self, piece: Piece) -> bool {
        self.graph.degree(piece) > self.tuning.busy_degree
    }

    /// Mends the pieces of one tile. If it has many edges, those that may have lost a witness are only listed.
    fn repair_tile(&mut self, losses: &[Loss], suspects: &mut Buf<(u32, Origin)>) -> Alloc {
        let (tile, own) = (losses[0].piece.tile(), &self.grid.tiles[losses[0].piece.tile()]);
        let (moved, left) = (lanes_of(losses, |loss| loss.stays), lanes_of(losses, |loss| !loss.stays));
        let neighbours = |lane| own.former_neighbours(self.grid.space(), lane, own.used());
        let damage =
            Damage { moved, seeds: lanes(moved | left).fold(moved, |seeds, lane| seeds | neighbours(lane)) };
        // Only the loss of a witness takes a look at the edges.
        let has_witness = own.is_crowd() || self.graph.witnesses(tile) & (moved | left) != 0;
        if moved != 0 {
            self.grid.move_in_place(tile, moved);
            self.lists
                .moved
                .extend(losses.iter().filter(|loss| loss.stays).map(|loss| (loss.place(), loss.slot)))?;
        } else if has_witness && !own.is_empty() && losses.iter().any(|loss| self.is_busy(loss.piece)) {
            self.graph.index_tile(tile)?;
        }
        for loss in losses {
            if let Some(edges) = self.graph.take_witnessed(loss.place()) {
                self.budget.searches += CHECK_STEPS * edges.len();
                suspects.extend(edges.iter().map(|&edge| (edge, loss.origin)))?;
            }
        }
        losses
            .chunk_by(|a, b| a.piece == b.piece)
            .try_for_each(|losses| self.repair_piece(losses, damage))?;
        if moved != 0 {
            let is_busy = has_witness
                && losses.iter().any(|loss| loss.stays && self.is_busy(self.graph.pieces.at(loss.place())));
            return if is_busy { self.graph.index_tile(tile) } else { Ok(()) };
        } else if let Some(node) = self.grid.shrink(tile, left)? {
            self.graph.unindex_tile(tile);
            self.hooks.tile_freed(node)?;
        }
        Ok(())
    }

    #[inline]
    fn repair_piece(&mut self, losses: &[Loss], damage: Damage) -> Alloc {
        let Loss { piece, origin, .. } = losses[0];
        let lost = lanes_of(losses, |_| true);
        let has_lost_witness = self.graph.lose_witnesses(self.grid, piece.tile(), lost);
        let members = self.graph.pieces.lanes(self.grid, piece);
        if members == 0 && self.grid.tiles.crowd(piece.tile()).is_none_or(|crowd| crowd.len() == 0) {
            return self.dissolve(piece, origin);
        }
        let fragments = 1 << piece.number() | self.fragment(piece, members, damage);
        for fragment in Piece::each(piece.tile(), fragments) {
            self.graph.refresh_summary(self.grid, fragment)?;
            self.hooks.remains(self.grid, self.graph, fragment, origin)?;
        }
        if self.graph.vertex(piece).is_some() && (has_lost_witness || !fragments.is_power_of_two()) {
            self.check_edges((piece, fragments), [lost, damage.moved], origin)?;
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
    fn fragment(&mut self, piece: Piece, mut members: u64, damage: Damage) -> u64 {
        let (tile, store) = (&self.grid.tiles[piece.tile()], &self.grid.store);
        // Every fragment has a seed, so a flood can stop once it has met them all.
        let (mut seeds, mut numbers) = (damage.seeds & members, 0);
        while seeds != 0 && !seeds.is_power_of_two() {
            // A shape that has moved little still touches all its old neighbours.
            let start = if seeds & damage.moved != 0 { seeds & damage.moved } else { seeds };
            let (mut flooded, mut expanded) = (1 << start.trailing_zeros(), 0);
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
    fn check_edges(
        &mut self,
        (piece, fragments): (Piece, u64),
        [lost, moved]: [u64; 2],
        origin: Origin,
    ) -> Alloc {
        let mut edges = std::mem::take(&mut self.lists.edges);
        edges.clear();
        for (edge, far) in self.graph.edges_of(piece) {
            self.graph.prefetch_edge(edge, far);
            edges.push(edge)?;
        }
        if fragments.is_power_of_two() {
            let is_lost = |place: &Place| place.tile == piece.tile() && lost & place.bit() != 0;
            edges.retain(|&mut edge| self.graph.edge(edge).witnesses().iter().any(is_lost));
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
        self.budget.searches += CHECK_STEPS * edges.len();
        // Linking first keeps the searches after the cuts short.
        let mut broken = 0;
        for index in 0..edges.len() {
            if !self.share_out(edges[index], (piece, fragments), moved)? {
                (edges[broken], broken) = (edges[index], broken + 1);
            }
        }
        edges[..broken].iter().try_for_each(|&edge| self.hooks.cut(self.grid, self.graph, edge, origin))?;
        self.lists.edges = edges;
        Ok(())
    }

    /// Links the fragments that touch across one of a piece's edges. Returns whether the edge itself still holds.
    #[inline]
    fn share_out(&mut self, edge: u32, (piece, fragments): (Piece, u64), moved: u64) -> Alloc<bool> {
        let (old, ends) = (self.graph.edge(edge), self.graph.inner().ends(edge));
        let has_moved = |place: &Place| place.tile == piece.tile() && moved & place.bit() != 0;
        let is_standing = !old.witnesses().iter().any(has_moved) || self.still_touch(old);
        let piece_now = |&place: &Place| {
            let has_stood = self.grid.tiles.occupant(place).is_some() && (is_standing || !has_moved(&place));
            has_stood.then(|| self.graph.pieces.at(place))
        };
        let Edge::Contact { places, .. } = old else {
            return self.follow_tether((edge, old.witnesses().first().and_then(piece_now)), piece);
        };
        let (standing, pieces) = (places.each_ref().map(piece_now), ends.map(|end| self.graph.piece(end)));
        // Of the fragments, only those that come near the other end can touch it.
        let choices = [0, 1].map(|side| {
            match old.contact().filter(|_| pieces[side] == piece && !fragments.is_power_of_two()) {
                Some(Contact { shift, .. }) => {
                    let (own, shift) = (
                        (piece.tile(), self.grid.tiles[piece.tile()].used()),
                        if side == 0 { shift } else { -shift },
                    );
                    let near = Finder::new(self.grid, &self.graph.pieces).facing(
                        own,
                        pieces[1 - side].tile(),
                        shift,
                    );
                    fragments & self.graph.pieces.numbers_of(piece.tile(), near)
                }
                None => 1 << pieces[side].number(),
            }
        });
        let mut holds = false;
        for a in Piece::each(pieces[0].tile(), choices[0]) {
            for b in Piece::each(pieces[1].tile(), choices[1]) {
                let contact =
                    if standing == [Some(a), Some(b)] { old.contact() } else { self.search(edge, [a, b])? };
                match contact {
                    Some(contact) if [a, b] == pieces => {
                        holds = self.graph.set_edge(edge, contact.into()).map(|()| true)?
                    }
                    Some(contact) => _ = self.graph.join(self.grid, contact)?,
                    None => {}
                }
            }
        }
        Ok(holds)
    }

    /// A tether goes with its shape to the piece that this is `now` in, if it has not left. Returns whether that is
    /// still the same.
    #[cold]
    fn follow_tether(&mut self, (edge, now): (u32, Option<Piece>), piece: Piece) -> Alloc<bool> {
        if let Some(vertex) = self.graph.vertex(piece).filter(|_| now.is_some_and(|now| now != piece)) {
            self.graph.copy_edge(self.grid, (edge, vertex), self.graph.edge(edge))?;
        }
        Ok(now == Some(piece))
    }

    /// Whether an edge is a contact whose witnesses are both there, and touch.
    fn still_touch(&self, edge: Edge<D>) -> bool {
        let Edge::Contact { places, shift } = edge else { return false };
        let [Some(a), Some(b)] = places.map(|place| self.grid.tiles.occupant(place)) else { return false };
        self.grid
            .space()
            .touches(&Probe { shape: self.grid.store.shape(a), shift }, &self.grid.store.shape(b))
    }

    /// Finds new witnesses for an edge if it has lost one, or else cuts it. All pieces must be repaired.
    fn examine(&mut self, edge: u32, origin: Origin) -> Alloc {
        if self.graph.edge(edge).witnesses().iter().all(|&place| self.grid.tiles.occupant(place).is_some()) {
            return Ok(());
        }
        // A tether has no other witness to take.
        if self.graph.edge(edge).contact().is_some() {
            let pair = self.graph.inner().ends(edge).map(|end| self.graph.piece(end));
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
