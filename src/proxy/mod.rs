//! The proxy graph: a sparse graph with the same components as the shapes (Baumann et al., "Dynamic
//! Connectivity in Disk Graphs", sections 3 and 4). [`Proxy`] only puts the jobs in order.
//!
//! The plain case is [`pieces`], the [`contacts`] between them, the graph of [`edges`] that those make, and
//! [`update`]. [`giants`], [`matching`] and [`tracking`] join in through `update/hooks.rs` alone.
//!
//! Invariants
//! - The pieces of a tile are exactly its components, seams aside.
//! - Two shapes that touch under a shift share a piece, or their pieces share an edge with that shift, or
//!   one is a giant and it or its crowd holds the other.

mod contacts;
mod edges;
mod giants;
mod matching;
mod pieces;
mod query;
mod sums;
mod tracking;
mod update;
#[cfg(feature = "__testing")]
mod validate;

use contacts::{Finder, TilePairs};
use edges::{PieceGraph, Representative};
pub(crate) use giants::Image;
use giants::{Giants, Rims, promote};
use matching::Matchings;
pub(crate) use query::{Offset, View};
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
    tracker: Option<Tracker<D>>,
    lists: Lists<D>,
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
            lists: Lists::default(),
            tuning,
        }
    }

    /// Starts again from a grid that has just been loaded, in the memory that is already here.
    pub fn rebuild(&mut self, grid: &mut Grid<D>, threads: usize) -> Alloc {
        let (mut pairs, job_len) = (TilePairs::default(), self.tuning.tiles_per_job);
        let list_pairs = &mut || TilePairs::of(grid, job_len).map(|listed| pairs = listed);
        self.graph.pieces.form_all(grid, (threads, job_len), list_pairs)?;
        self.giants = promote::after_load(grid, &mut self.graph.pieces, pairs.list(), self.tuning)?;

        // Two tiles that meet typically have about one contact.
        self.graph.rebuild(grid, pairs.list().len() * 5 / 4, |pieces, draft| {
            pairs.each_contact(Finder::new(grid, pieces), threads, |contacts| draft.add(contacts))?;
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
    /// returns the flows of every component that changed.
    #[inline]
    pub fn edit(&mut self, grid: &mut Grid<D>, edits: &mut Edits) -> Alloc<Buf<Flow>> {
        let Self { graph, giants, sums, matchings, tracker, lists, tuning } = self;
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
        View::new(grid, &self.graph, (&self.giants, &self.sums), self.has_held_parts())
    }

    /// Whether a component may lie in several parts of the graph. Under tracking, tethers join them.
    #[inline]
    fn has_held_parts(&self) -> bool {
        !self.giants.is_empty() && self.tracker.is_none()
    }

    #[inline]
    pub fn has(&self, extra: Extra) -> bool {
        let are_current = |wanted| self.sums.are_current(&self.graph, &self.giants, wanted);
        match extra {
            Extra::Count => !self.has_held_parts() || are_current(Wanted::Count),
            Extra::Sizes if self.has_held_parts() => are_current(Wanted::Sizes),
            Extra::Representatives | Extra::Sizes => self.graph.is_measured(),
            Extra::Largest => are_current(Wanted::Sizes),
        }
    }

    pub fn prepare(&mut self, grid: &Grid<D>, extra: Extra) -> Alloc {
        self.graph.measure(grid)?;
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
