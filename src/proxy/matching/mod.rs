//! What stands behind an edge between two crowds.
//!
//! When the witnesses of such an edge leave, the smaller crowd is searched for new ones. That is cheap if
//! it is small. Between two large crowds, a [`Matching`] has the next witnesses ready.
//!
//! Invariant: between batches, every edge between two large crowds has a matching.

mod maximal;

use maximal::Matching;

use super::contacts::Contact;
use super::edges::PieceGraph;
use super::pieces::Piece;
use crate::crowd::Key;
use crate::grid::{Grid, Place};
use crate::memory::{Alloc, Buf, Map};
use crate::tuning::Tuning;

pub(crate) struct Matchings<const D: usize> {
    by_edge: Map<u32, Matching<D>>,
    /// The edges of each crowd that have matchings.
    by_tile: Map<u32, Buf<u32>>,
    last_key: Key,
    tuning: &'static Tuning,
}

impl<const D: usize> Matchings<D> {
    pub fn new(tuning: &'static Tuning) -> Self {
        Self { by_edge: Map::new(), by_tile: Map::new(), last_key: 0, tuning }
    }

    /// Whether a contact is between two large crowds. A matching needs exact members, and so an upright box.
    #[inline]
    pub fn suits(&self, grid: &Grid<D>, contact: &Contact<D>) -> bool {
        let is_large =
            |tile| grid.tiles.crowd(tile).is_some_and(|crowd| crowd.len() >= self.tuning.large_crowd);
        contact.places.iter().all(|place| is_large(place.tile)) && !grid.space().is_tilted()
    }

    /// Starts the matching of an edge that suits one. `is_only` says that no member of the first crowd but
    /// its witness touches the second.
    pub fn open(&mut self, grid: &mut Grid<D>, edge: u32, contact: Contact<D>, is_only: bool) -> Alloc {
        self.last_key += 1;
        let mut matching = Matching::new(contact, is_only, self.last_key, self.tuning)?;
        matching.extend(grid, false)?;
        for place in contact.places {
            self.by_tile.or_insert(place.tile, Buf::new())?.push(edge)?;
        }
        self.by_edge.insert(edge, matching).map(drop)
    }

    /// For a graph that has just been rebuilt.
    pub fn open_all(&mut self, grid: &mut Grid<D>, graph: &PieceGraph<D>) -> Alloc {
        let edges = if grid.tiles.has_crowds() { graph.edge_bound() as u32 } else { 0 };
        self.open_missing(grid, graph, 0..edges)
    }

    fn open_missing(
        &mut self,
        grid: &mut Grid<D>,
        graph: &PieceGraph<D>,
        edges: impl Iterator<Item = u32>,
    ) -> Alloc {
        for edge in edges {
            if let Some(contact) = graph.edge(edge).contact()
                && self.suits(grid, &contact)
                && self.by_edge.get(&edge).is_none()
            {
                self.open(grid, edge, contact, false)?;
            }
        }
        Ok(())
    }

    /// Ends the matching of an edge that is being cut, if it has one.
    #[inline]
    pub fn close(&mut self, grid: &mut Grid<D>, edge: u32) -> Alloc {
        if self.by_edge.len() == 0 {
            return Ok(());
        }
        let Some(matching) = self.by_edge.remove(&edge) else { return Ok(()) };
        for tile in matching.tiles() {
            let edges = self.by_tile.get_mut(&tile).expect("a matching is listed");
            edges.retain(|&mut other| other != edge);
            if edges.is_empty() {
                self.by_tile.remove(&tile);
            }
        }
        matching.end(grid)
    }

    /// Follows a member that has joined a crowd.
    pub fn add_member(&mut self, grid: &mut Grid<D>, graph: &PieceGraph<D>, place: Place) -> Alloc {
        self.each_of(place.tile, |matching| matching.add(place))?;
        if grid.tiles.crowd(place.tile).is_some_and(|crowd| crowd.len() == self.tuning.large_crowd) {
            self.open_missing(grid, graph, graph.edges_of(Piece::new(place.tile, 0)).map(|(edge, _)| edge))?;
        }
        self.tend(grid, place.tile)
    }

    /// Follows a shape that is about to leave. [`Self::tend`] must come once all have left.
    #[inline]
    pub fn remove_member(&mut self, grid: &mut Grid<D>, place: Place) -> Alloc {
        self.each_of(place.tile, |matching| matching.remove(grid, place))
    }

    /// Extends the matchings of a tile that has changed, as far as they need it.
    pub fn tend(&mut self, grid: &mut Grid<D>, tile: u32) -> Alloc {
        self.each_of(
            tile,
            |matching| if matching.is_behind(grid) { matching.extend(grid, false) } else { Ok(()) },
        )?;
        grid.adapt_crowd(tile)
    }

    /// Whether an edge has a matching. If so, it adds a contact between the two crowds, unless there is none.
    #[inline]
    pub fn next_contact(
        &mut self,
        grid: &mut Grid<D>,
        edge: u32,
        found: &mut Buf<Contact<D>>,
    ) -> Alloc<bool> {
        let Some(matching) = self.by_edge.get_mut(&edge) else { return Ok(false) };
        matching.extend(grid, true)?;
        found.extend(matching.any_contact()).map(|()| true)
    }

    #[inline]
    fn each_of(&mut self, tile: u32, mut visit: impl FnMut(&mut Matching<D>) -> Alloc) -> Alloc {
        let Some(edges) = self.by_tile.get(&tile) else { return Ok(()) };
        edges
            .iter()
            .try_for_each(|edge| visit(self.by_edge.get_mut(edge).expect("a listed edge has a matching")))
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self, grid: &Grid<D>, graph: &PieceGraph<D>) {
        for edge in 0..graph.edge_bound() as u32 {
            let contact = graph.edge(edge).contact();
            let Some(matching) = self.by_edge.get(&edge) else {
                assert!(
                    contact.is_none_or(|contact| !self.suits(grid, &contact)),
                    "an edge lacks its matching"
                );
                continue;
            };
            assert_eq!(Some(matching.tiles()), contact.map(|contact| contact.places.map(|place| place.tile)));
            assert!(
                matching
                    .tiles()
                    .iter()
                    .all(|tile| self.by_tile.get(tile).is_some_and(|own| own.contains(&edge)))
            );
            matching.validate(grid);
        }
        assert_eq!(self.by_tile.iter().map(|(_, edges)| edges.len()).sum::<usize>(), 2 * self.by_edge.len());
    }
}
