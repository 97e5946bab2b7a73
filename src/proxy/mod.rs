//! The proxy graph: a sparse graph with the same components as the shapes (Baumann et al., "Dynamic
//! Connectivity in Disk Graphs", sections 3 and 4). [`Proxy`] only puts the jobs in order.
//!
//! The plain case is [`pieces`], the [`contacts`] between them, the graph of [`edges`] that those make, and
//! [`update`]. During an edit, [`giants`], [`matching`] and [`tracking`] join in through `update/hooks.rs`
//! alone. A rebuild starts each of them afresh, here.
//!
//! Invariants
//! - The pieces of a tile are exactly its components, seams aside.
//! - Two shapes that touch under a shift share a piece, or their pieces share an edge with that shift, or
//!   one is a giant and it or its crowd holds the other.

mod contacts;
mod edges;
mod giants;
mod matching;
mod neighbour_list;
mod numbering;
mod pieces;
mod query;
mod sums;
mod tracking;
mod update;
#[cfg(feature = "__testing")]
mod validate;

use contacts::{Finder, TilePairs};
use edges::{PieceGraph, Representative};
use giants::{Giants, Rims, promote};
use matching::Matchings;
pub(crate) use neighbour_list::NeighbourList;
use numbering::Numbering;
pub(crate) use query::{Numbers, Offset, View};
use sums::{Sums, Wanted};
pub(crate) use tracking::Flow;
use tracking::Tracker;
use update::{Hooks, Lists};
#[cfg(feature = "__testing")]
pub(crate) use validate::validate;

use crate::grid::Grid;
use crate::memory::{Alloc, Buf};
use crate::store::Edits;
use crate::tuning::Tuning;

/// What a query needs beyond the graph itself.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extra {
    Count,
    Representatives,
    Sizes,
    Largest,
}

pub(crate) struct Proxy<const D: usize> {
    graph: PieceGraph<D>,
    giants: Giants<D>,
    sums: Sums<D>,
    matchings: Matchings<D>,
    /// Present under tracking, and from when sizes have paid for its tethers until the next rebuild.
    tracker: Option<Tracker<D>>,
    is_tracked: bool,
    lists: Lists<D>,
    /// While this is present, the graph has only its pieces.
    instead_of_graph: Option<Numbering>,
    tuning: &'static Tuning,
}

impl<const D: usize> Proxy<D> {
    /// For an empty grid.
    pub fn new(is_tracked: bool, tuning: &'static Tuning) -> Self {
        let choice = if is_tracked { Representative::Least } else { Representative::Largest };
        Self {
            graph: PieceGraph::new(choice, tuning),
            giants: Giants::new(tuning),
            sums: Sums::default(),
            matchings: Matchings::new(tuning),
            tracker: is_tracked.then(|| Tracker::new(tuning)),
            is_tracked,
            lists: Lists::default(),
            instead_of_graph: None,
            tuning,
        }
    }

    /// Starts again from a grid that has the store's shapes, in the memory that is already here. Unless it is
    /// `with_graph` or there are giants, it only numbers the components.
    pub fn rebuild(&mut self, grid: &mut Grid<D>, with_graph: bool, threads: usize) -> Alloc {
        let had_graph = self.has_graph();
        self.tracker.take_if(|_| !self.is_tracked);
        let (mut numbering, mut pairs) =
            (self.instead_of_graph.take().unwrap_or_default(), TilePairs::default());
        self.graph.pieces.form_all(grid, threads, &mut || pairs.find(grid, false))?;
        self.giants = promote::after_load(grid, &mut self.graph.pieces, pairs.list(), self.tuning)?;
        if with_graph || !self.giants.is_empty() {
            drop(numbering);
            return self.rebuild_graph(grid, &pairs, threads);
        } else if had_graph {
            let pieces = std::mem::take(&mut self.graph.pieces);
            *self = Self::new(self.is_tracked, self.tuning);
            self.graph.pieces = pieces;
        }
        numbering.by_contacts((grid, &self.graph.pieces), &pairs, threads)?;
        self.instead_of_graph = Some(numbering);
        Ok(())
    }

    fn rebuild_graph(&mut self, grid: &mut Grid<D>, pairs: &TilePairs<D>, threads: usize) -> Alloc {
        // Two tiles that meet typically have about one contact.
        self.graph.rebuild(grid, pairs.list().len() * 5 / 4, |pieces, draft| {
            pairs.each_contact(
                Finder::new(grid, pieces),
                threads,
                |contact| contact,
                |contacts| draft.add(contacts),
            )?;
            let (rims, mut contacts) = (Rims::new(grid, pieces), Buf::new());
            (0..grid.tiles.bound() as u32).try_for_each(|tile| rims.of_giants_in(tile, &mut contacts))?;
            draft.add(&contacts)
        })?;

        (self.sums, self.matchings) = (Sums::default(), Matchings::new(self.tuning));
        self.matchings.open_all(grid, &self.graph)?;
        if self.tracker.is_some() || !self.giants.is_empty() {
            self.graph.measure(grid)?;
        }
        if let Some(tracker) = &mut self.tracker {
            tracker.restart((grid, &mut self.graph), (&self.giants, &mut self.sums))?;
        }
        Ok(())
    }

    /// Follows a staged batch one shape at a time, and brings the grid up to date too. Under tracking it
    /// returns the flows of every component that changed. It gives up with `None`, and leaves both half done, if
    /// the rest looks dearer than a rebuild.
    #[inline]
    pub fn edit(&mut self, grid: &mut Grid<D>, edits: &mut Edits) -> Alloc<Option<Buf<Flow>>> {
        let Self { graph, giants, sums, matchings, tracker, lists, tuning, .. } = self;
        update::apply(
            grid,
            graph,
            Hooks::new(giants, sums, matchings, tracker.as_mut()),
            (lists, tuning),
            edits,
        )
    }

    #[inline]
    pub fn view<'a>(&'a self, grid: &'a Grid<D>) -> View<'a, D> {
        let numbering = self.instead_of_graph.as_ref();
        View::new((grid, &self.graph, numbering), (&self.giants, &self.sums), self.has_held_parts())
    }

    #[inline]
    pub fn has_graph(&self) -> bool {
        self.instead_of_graph.is_none()
    }

    /// Whether the graph keeps its components through each edit.
    #[inline]
    pub fn has_forest(&self) -> bool {
        self.has_graph() && !self.graph.inner().is_suspended()
    }

    /// Stops that until the next rebuild, unless giants or tracking need it. [`Self::recount`] must follow each batch.
    pub fn suspend_forest(&mut self) -> Alloc {
        if self.giants.is_empty() && self.tracker.is_none() {
            self.drop_extras();
            self.graph.suspend()?;
        }
        Ok(())
    }

    /// False if giants have come, and so a rebuild must.
    pub fn recount(&mut self) -> Alloc<bool> {
        self.graph.recount().map(|()| self.giants.is_empty())
    }

    /// Whether a component may lie in several parts of the graph. Under tracking, tethers join them.
    #[inline]
    fn has_held_parts(&self) -> bool {
        !self.giants.is_empty() && self.tracker.is_none()
    }

    /// Whether adding up what giants hold has cost as much as tethering it all to them, which makes sizes O(log n). One
    /// list of the components may look at every giant for each, so that is counted beforehand.
    #[inline]
    fn are_tethers_due(&self) -> bool {
        let steps = self.sums.steps().saturating_add(self.giants.len().saturating_pow(2));
        self.has_held_parts() && steps > self.tuning.steps_per_tether * self.graph.pieces.count()
    }

    #[inline]
    pub fn has(&self, extra: Extra) -> bool {
        let are_current = |wanted| self.sums.are_current(&self.graph, &self.giants, wanted);
        match extra {
            Extra::Count => !self.has_held_parts() || are_current(Wanted::Count),
            Extra::Sizes | Extra::Largest if self.are_tethers_due() => false,
            Extra::Sizes if self.has_held_parts() => are_current(Wanted::Sizes),
            Extra::Representatives | Extra::Sizes => self.graph.is_measured(),
            Extra::Largest => are_current(Wanted::Sizes),
        }
    }

    pub fn prepare(&mut self, grid: &Grid<D>, extra: Extra) -> Alloc {
        self.graph.measure(grid)?;
        if extra != Extra::Count && self.are_tethers_due() {
            let tracker = self.tracker.insert(Tracker::new(self.tuning));
            tracker.restart((grid, &mut self.graph), (&self.giants, &mut self.sums))?;
        }
        if self.has(extra) {
            return Ok(());
        }
        let wanted = if extra == Extra::Count { Wanted::Count } else { Wanted::Sizes };
        self.sums.update(grid, &mut self.graph, &self.giants, wanted)
    }

    /// Stops keeping the extras, as far as giants and tracking do not need them.
    pub fn drop_extras(&mut self) {
        if self.graph.is_measured() && self.giants.is_empty() {
            (self.sums, self.graph.changes) = Default::default();
            if self.tracker.is_none() {
                self.graph.stop_measuring();
            }
        }
    }
}
