//! Where an update meets giants, matchings and tracking. A hook's comment starts with what it does in the plain
//! case, when there are none of those. If it says nothing of that, it then does nothing.
//!
//! Crowds have no hook: to an update, a crowd is a tile with one piece and no lanes.

use crate::geometry::{Probe, Shape, Shift};
use crate::grid::{Child, Grid, Place, class_of};
use crate::lanes::lanes;
use crate::memory::{Alloc, Buf, NONE};
use crate::proxy::contacts::{Contact, Finder, Group};
use crate::proxy::edges::PieceGraph;
use crate::proxy::giants::{self, Giants, Rims, moved, promote};
use crate::proxy::matching::Matchings;
use crate::proxy::pieces::Piece;
use crate::proxy::sums::Sums;
use crate::proxy::tracking::{Flow, Tracker};
use crate::store::Edits;

/// Under tracking, the representative that a shape's component had before the batch.
#[derive(Clone, Copy)]
pub(super) struct Origin(u32);

/// What is known of some contacts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Known {
    /// The first witness of each has just come.
    Newcomer,
    Nothing,
}

pub(crate) struct Hooks<'a, const D: usize> {
    giants: &'a mut Giants<D>,
    sums: &'a mut Sums<D>,
    matchings: &'a mut Matchings<D>,
    tracker: Option<&'a mut Tracker<D>>,
    /// The giant that moves in its place, and its old shape. Any other leaves and comes again.
    mover: Option<(u32, Shape<D>, Origin)>,
    /// The members that have left crowds of giants, with their tiles.
    departed: Buf<(u32, Shape<D>)>,
}

impl<'a, const D: usize> Hooks<'a, D> {
    #[inline]
    pub fn new(
        giants: &'a mut Giants<D>,
        sums: &'a mut Sums<D>,
        matchings: &'a mut Matchings<D>,
        tracker: Option<&'a mut Tracker<D>>,
    ) -> Self {
        Self { giants, sums, matchings, tracker, mover: None, departed: Buf::new() }
    }

    // The batch.

    /// Takes out of the edits one giant that can move in its place, and so keep most of its edges.
    #[inline]
    pub(super) fn begin_batch(
        &mut self,
        grid: &mut Grid<D>,
        graph: &mut PieceGraph<D>,
        edits: &mut Edits,
    ) -> Alloc {
        if self.tracker.is_some() {
            graph.measure(grid)?;
        }
        let can_move = |&slot: &u32| {
            let place = grid.tiles.place(slot);
            self.is_giant(grid, graph, place)
                && grid.tiles[place.tile].used() == place.bit()
                && grid.can_move_in_place(slot)
        };
        let Some(slot) = edits.leaving.iter().copied().take_while(|_| !self.giants.is_empty()).find(can_move)
        else {
            return Ok(());
        };
        edits.leaving.retain(|&mut other| other != slot);
        edits.coming.retain(|&mut other| other != slot);
        let origin = self.tracker.as_mut().map_or(Ok(NONE), |tracker| tracker.release(grid, graph, slot))?;
        let place = grid.tiles.place(slot);
        self.mover = Some((slot, self.giants.remove(grid, &mut graph.pieces, place)?, Origin(origin)));
        grid.move_in_place(place.tile, place.bit());
        self.giants.insert(grid, &mut graph.pieces, place)?;
        graph.changes.insert(graph.pieces.at(place))
    }

    /// Makes the last cuts and the first links: those of the giant that has moved, and those of each crowd
    /// with what its departed giants held.
    #[inline]
    pub(super) fn end_removals(
        &mut self,
        grid: &mut Grid<D>,
        graph: &mut PieceGraph<D>,
        coming: &[u32],
    ) -> Alloc {
        let mut contacts = Buf::new();
        if let Some(mover) = self.mover {
            self.follow_mover(grid, graph, mover, &mut contacts)?;
        }
        if let Some(tracker) = &mut self.tracker {
            tracker.end_removals((grid, graph), self.giants, coming)?;
        }
        while let Some((tile, shape)) = self.departed.pop() {
            if giants::is_giant_crowd(grid, &graph.pieces, tile) {
                Rims::new(grid, &graph.pieces).uncovered_by(graph, (tile, shape), &mut contacts)?;
                grid.adapt_crowd(tile)?;
            }
        }
        self.link(grid, graph, &contacts, Known::Nothing)
    }

    fn follow_mover(
        &mut self,
        grid: &mut Grid<D>,
        graph: &mut PieceGraph<D>,
        (slot, before, origin): (u32, Shape<D>, Origin),
        contacts: &mut Buf<Contact<D>>,
    ) -> Alloc {
        let edges = || graph.edges_of(graph.pieces.of(grid, slot)).map(|(edge, _)| edge);
        let broken =
            match moved::follow((grid, graph), (slot, before), |child| self.sums.forget(child), contacts)? {
                Some(mut broken) => {
                    if let Some(tracker) = &mut self.tracker {
                        tracker.giant_arrived(slot)?;
                        let tethers = edges().filter(|&edge| graph.edge(edge).contact().is_none());
                        broken.extend(tethers)?;
                        broken.sort_unstable();
                        broken.dedup_by(|a, b| a == b);
                    }
                    broken
                }
                None => {
                    contacts.clear();
                    self.sums.forget_rim(grid, before);
                    self.giant_arrived(grid, graph, slot, contacts)?;
                    Buf::collect(edges())?
                }
            };
        // Most contacts have their edge already, which the far tile has cached.
        contacts.iter_mut().for_each(|contact| *contact = contact.reversed());
        broken.iter().try_for_each(|&edge| self.cut(grid, graph, edge, origin))
    }

    #[inline]
    pub(super) fn end_batch(self, grid: &Grid<D>, graph: &mut PieceGraph<D>) -> Alloc<Buf<Flow>> {
        if !self.giants.is_empty() && !graph.inner().is_suspended() {
            graph.measure(grid)?;
        }
        self.tracker
            .map_or(Ok(Buf::new()), |tracker| tracker.end_batch((grid, graph), (self.giants, self.sums)))
    }

    /// Plain case: false, among equal shapes, of which none can become a giant.
    #[inline]
    pub(super) fn needs_removals_first(&self, grid: &Grid<D>) -> bool {
        self.tracker.is_some()
            || !self.giants.is_empty()
            || grid.tiles.has_crowds()
            || grid.store.common_shape().is_none()
    }

    // Removal.

    /// Plain case: true. It is false for a giant, and for any shape that may have a tether.
    #[inline]
    pub(super) fn can_stay(&self, grid: &Grid<D>, graph: &PieceGraph<D>, place: Place) -> bool {
        self.giants.is_empty() || (self.tracker.is_none() && !self.is_giant(grid, graph, place))
    }

    /// Comes for every shape that leaves or moves, before any has.
    #[inline]
    pub(super) fn origin_of(
        &mut self,
        grid: &Grid<D>,
        graph: &PieceGraph<D>,
        slot: u32,
        stays: bool,
    ) -> Alloc<Origin> {
        match &mut self.tracker {
            Some(tracker) if stays => tracker.release(grid, graph, slot).map(Origin),
            Some(tracker) => tracker.leave(grid, graph, slot).map(Origin),
            None => Ok(Origin(NONE)),
        }
    }

    #[inline]
    pub(super) fn will_leave(
        &mut self,
        grid: &mut Grid<D>,
        graph: &mut PieceGraph<D>,
        place: Place,
    ) -> Alloc {
        if self.is_giant(grid, graph, place) {
            let crowd = grid.tiles.crowd(place.tile);
            if let Some(member) = crowd.and_then(|crowd| crowd.member(place.lane)) {
                self.departed.push((place.tile, member.shape))?;
                self.sums.forget_rim(grid, member.shape);
            }
            if crowd.is_none_or(|crowd| crowd.len() == 1) {
                let shape = self.giants.remove(grid, &mut graph.pieces, place)?;
                self.sums.forget_rim(grid, shape);
            }
        }
        self.matchings.remove_member(grid, place)
    }

    /// A piece is among what the removals leave of a component.
    #[inline]
    pub(super) fn remains(
        &mut self,
        grid: &Grid<D>,
        graph: &PieceGraph<D>,
        piece: Piece,
        origin: Origin,
    ) -> Alloc {
        self.tracker.as_mut().map_or(Ok(()), |tracker| tracker.journal.remains(grid, graph, piece, origin.0))
    }

    /// Plain case: the lanes of two pieces. It leaves out the giants that hold the other's tile, and gives `None` if
    /// a crowd of them does.
    #[inline]
    pub(super) fn lanes_to_search(
        &self,
        grid: &Grid<D>,
        graph: &PieceGraph<D>,
        [a, b]: [Piece; 2],
        shift: Shift<D>,
    ) -> Option<[Group; 2]> {
        let rims = Rims::new(grid, &graph.pieces);
        let lanes =
            [rims.lanes_needing_edge(a, b.tile(), shift)?, rims.lanes_needing_edge(b, a.tile(), -shift)?];
        Some([(a.tile(), lanes[0]), (b.tile(), lanes[1])])
    }

    /// Plain case: false. An edge that has a matching gives true, and its next witnesses if there are any.
    #[inline]
    pub(super) fn matched_pair(
        &mut self,
        grid: &mut Grid<D>,
        edge: u32,
        found: &mut Buf<Contact<D>>,
    ) -> Alloc<bool> {
        self.matchings.next_contact(grid, edge, found)
    }

    /// Plain case: cuts an edge.
    #[inline]
    pub(super) fn cut(
        &mut self,
        grid: &mut Grid<D>,
        graph: &mut PieceGraph<D>,
        edge: u32,
        origin: Origin,
    ) -> Alloc {
        self.matchings.close(grid, edge)?;
        match &mut self.tracker {
            Some(tracker) => tracker.journal.cut(grid, graph, edge, origin.0),
            None => graph.cut(grid, edge).map(drop),
        }
    }

    /// `node` is the lowest left above it.
    pub(super) fn tile_freed(&mut self, node: Child) -> Alloc {
        self.sums.mark(node)
    }

    #[inline]
    pub(super) fn tile_repaired(&mut self, grid: &mut Grid<D>, tile: u32) -> Alloc {
        if grid.tiles.has_crowds() { self.matchings.tend(grid, tile) } else { Ok(()) }
    }

    // Insertion.

    /// A piece is about to join others.
    #[inline]
    pub(super) fn will_merge(&mut self, grid: &Grid<D>, graph: &PieceGraph<D>, piece: Piece) -> Alloc {
        self.tracker.as_mut().map_or(Ok(()), |tracker| tracker.journal.meet(graph.summary(grid, piece)))
    }

    /// Plain case: false. It is true for a giant or a member of a crowd of them.
    #[inline]
    pub(super) fn is_giant(&self, grid: &Grid<D>, graph: &PieceGraph<D>, place: Place) -> bool {
        giants::is_giant(grid, &graph.pieces, place)
    }

    /// Whether a newcomer that meets many tiles has become a giant.
    pub(super) fn promote_if_large(
        &mut self,
        grid: &Grid<D>,
        graph: &mut PieceGraph<D>,
        slot: u32,
    ) -> Alloc<bool> {
        promote::if_large(self.giants, grid, &mut graph.pieces, slot)
    }

    /// Adds the contacts along the rim of a giant that has come or moved.
    pub(super) fn giant_arrived(
        &mut self,
        grid: &Grid<D>,
        graph: &PieceGraph<D>,
        slot: u32,
        found: &mut Buf<Contact<D>>,
    ) -> Alloc {
        self.sums.forget_rim(grid, grid.store.shape(slot));
        self.tracker.as_mut().map_or(Ok(()), |tracker| tracker.giant_arrived(slot))?;
        Rims::new(grid, &graph.pieces).of_giant(graph, slot, found)
    }

    /// Plain case: adds a newcomer's contacts with a tile. It leaves out the giants that hold the newcomer.
    #[inline(always)]
    pub(super) fn search_tile(
        &self,
        grid: &mut Grid<D>,
        graph: &PieceGraph<D>,
        (from, probe): (Place, &Probe<D>),
        tile: u32,
        found: &mut Buf<Contact<D>>,
    ) -> Alloc {
        let group = (tile, grid.tiles[tile].used());
        if self.giants.is_empty() {
            Finder::new(grid, &graph.pieces).of_shape(from, probe, group, found)?;
        } else {
            Rims::new(grid, &graph.pieces).of_shape(from, probe, group, found)?;
        }
        grid.adapt_crowd(tile)
    }

    /// Plain case: makes sure of an edge for each contact.
    #[inline]
    pub(super) fn link(
        &mut self,
        grid: &mut Grid<D>,
        graph: &mut PieceGraph<D>,
        contacts: &[Contact<D>],
        known: Known,
    ) -> Alloc {
        for &contact in contacts {
            if self.tracker.is_some() {
                let [near, far] = contact.places.map(|place| graph.pieces.at(place));
                if !graph.are_connected(near, far) {
                    self.will_merge(grid, graph, near)?;
                    self.will_merge(grid, graph, far)?;
                }
            }
            if let Some(edge) = graph.join(grid, contact)?
                && self.matchings.suits(grid, &contact)
            {
                // Where one crowd may hold members of the other, older members may touch too.
                let class = |place| {
                    let slot = grid.tiles.occupant(place).filter(|_| self.is_giant(grid, graph, place));
                    slot.map(|slot| class_of(grid.space(), &grid.store.shape(slot)))
                };
                let is_only =
                    known == Known::Newcomer && class(contact.places[0]) == class(contact.places[1]);
                self.matchings.open(grid, edge, contact, is_only)?;
            }
        }
        Ok(())
    }

    /// A newcomer has its place, and an edge for each of its contacts.
    #[inline]
    pub(super) fn arrived(
        &mut self,
        grid: &mut Grid<D>,
        graph: &mut PieceGraph<D>,
        (place, shape): (Place, &Shape<D>),
        contacts: &[Contact<D>],
    ) -> Alloc {
        promote::holders_of(self.giants, (grid, graph), shape, contacts)?;
        if grid.tiles[place.tile].is_crowd() { self.matchings.add_member(grid, graph, place) } else { Ok(()) }
    }

    // Splitting a tile.

    /// Returns the slots of the giants that it had.
    pub(super) fn demote_giants(
        &mut self,
        grid: &Grid<D>,
        graph: &mut PieceGraph<D>,
        tile: u32,
    ) -> Alloc<Buf<u32>> {
        let giants = graph.pieces.giant_lanes(tile);
        for lane in lanes(giants) {
            self.giants.remove(grid, &mut graph.pieces, Place::new(tile, lane))?;
        }
        Buf::collect(grid.tiles[tile].slots(giants))
    }

    pub(super) fn restore_giants(
        &mut self,
        grid: &Grid<D>,
        graph: &mut PieceGraph<D>,
        slots: &[u32],
    ) -> Alloc {
        for place in slots.iter().map(|&slot| grid.tiles.place(slot)) {
            if !self.is_giant(grid, graph, place) {
                self.giants.insert(grid, &mut graph.pieces, place)?;
            }
        }
        Ok(())
    }

    /// Adds the contacts of a new tile that have a giant at either end.
    pub(super) fn giants_contacts_with(
        &self,
        grid: &Grid<D>,
        graph: &PieceGraph<D>,
        tile: u32,
        found: &mut Buf<Contact<D>>,
    ) -> Alloc {
        Rims::new(grid, &graph.pieces).of_new_tile(self.giants, tile, found)
    }
}
