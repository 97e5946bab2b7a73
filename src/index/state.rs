//! A batch's way through the index: into the store, then to the components by edits or by a rebuild.

use super::demand::Demand;
use super::ledger::{Ledger, flows_between};
use super::sets::Sets;
use crate::error::Result;
use crate::geometry::Space;
use crate::grid::{Grid, TYPICAL_TILE};
use crate::memory::{Alloc, Arena, Buf, NONE, is_limited, unlimited};
use crate::options::Options;
use crate::proxy::{Extra, Flow, Proxy, View};
use crate::store::{Batch, Edits, Store};
use crate::tuning::Tuning;

/// One edit costs about as much as rebuilding this many shapes.
const EDIT_COST: usize = 48;
/// A rebuild's fixed cost, in shapes.
const REBUILD_OVERHEAD: usize = 100;
/// A run of insertions turns to union-find once it is this much longer than a quarter of the scene.
const LEAST_RUN: usize = 64;

/// What a query needs beyond the store.
#[derive(Clone, Copy)]
pub(super) enum Need {
    /// The grid, and a way to tell components apart.
    Roots,
    Count,
    Graph,
    GraphWith(Extra),
}

/// What knows the components.
enum Method {
    Graph,
    /// The proxy is empty.
    Sets(Sets),
    /// So is the grid, because memory ran out even for restoring it. The next call tries again.
    Lost,
}

pub(super) struct State<const D: usize> {
    pub grid: Grid<D>,
    pub ledger: Option<Ledger>,
    proxy: Proxy<D>,
    method: Method,
    /// By slot, kept from one tracked rebuild to the next.
    representatives: Option<Arena<u32>>,
    /// The shapes and tiles at the last rebuild, and the shapes removed or moved since.
    built: (usize, usize),
    wear: usize,
    /// The insertions since the last removal or rebuild.
    run: usize,
    extras: Demand,
    edits: Edits,
    threads: u32,
    tuning: &'static Tuning,
}

impl<const D: usize> State<D> {
    pub fn new(options: &Options) -> Result<Self> {
        let grid = Grid::new(Store::new(Space::new(options)?));
        Ok(Self::over(
            grid,
            options.track_components.then(Ledger::default),
            options.threads,
            Tuning::current(),
        ))
    }

    /// The grid has none of its store's shapes yet.
    fn over(grid: Grid<D>, ledger: Option<Ledger>, threads: u32, tuning: &'static Tuning) -> Self {
        Self {
            method: if grid.store.len() > 0 { Method::Lost } else { Method::Graph },
            proxy: Proxy::new(ledger.is_some(), tuning),
            grid,
            ledger,
            representatives: None,
            built: (0, 0),
            wear: 0,
            run: 0,
            extras: Demand::default(),
            edits: Edits::default(),
            threads,
            tuning,
        }
    }

    // Queries.

    #[inline]
    pub fn store(&self) -> &Store<D> {
        &self.grid.store
    }

    /// While these are present, there is no graph to view.
    #[inline]
    pub fn sets(&self) -> Option<&Sets> {
        if let Method::Sets(sets) = &self.method { Some(sets) } else { None }
    }

    #[inline]
    pub fn view(&self) -> View<'_, D> {
        self.proxy.view(&self.grid)
    }

    /// Notes the demand too.
    #[inline]
    pub fn is_ready(&self, need: Need) -> bool {
        if let Need::GraphWith(_) = need {
            self.extras.note();
        }
        match (&self.method, need) {
            (Method::Graph, Need::Roots | Need::Graph) | (Method::Sets(_), Need::Roots | Need::Count) => true,
            (Method::Graph, Need::Count) => self.proxy.has(Extra::Count),
            (Method::Graph, Need::GraphWith(extra)) => self.proxy.has(extra),
            _ => false,
        }
    }

    /// Builds what a query needs. That is not held to the memory limit, so that a full index answers.
    pub fn prepare(&mut self, need: Need) -> Alloc {
        let outcome = unlimited(|| {
            if !matches!(self.method, Method::Graph) && !self.is_ready(need) {
                self.rebuild()?;
            }
            match need {
                _ if self.is_ready(need) => Ok(()),
                Need::GraphWith(extra) => self.proxy.prepare(&self.grid, extra),
                _ => self.proxy.prepare(&self.grid, Extra::Count),
            }
        });
        outcome.inspect_err(|_| self.start_again())
    }

    // Batches.

    #[inline]
    pub fn apply(&mut self, batch: &(impl Batch<D> + ?Sized)) -> Result<()> {
        if let Method::Lost = self.method {
            self.prepare(Need::Graph)?;
        }
        // The cache misses of a short batch start side by side.
        for position in 0..batch.len().min(8) {
            self.store()
                .prefetch_id(batch.id(position))
                .inspect(|&slot| self.grid.tiles.prefetch_place(slot));
        }
        let slots_before = self.store().slot_count();
        self.grid.store.stage(batch, self.tuning.threads_for(self.threads, batch.len()))?;
        // A caller may send every shape when few have moved, so real changes are counted, up to the limit.
        let most = (self.store().len() + REBUILD_OVERHEAD) / EDIT_COST;
        let in_bulk = self.store().change_count() > most && self.store().changes().nth(most).is_some();
        if let Err(oom) = if in_bulk { self.follow_in_bulk(slots_before) } else { self.follow_by_edits() } {
            self.grid.store.rollback();
            self.start_again();
            return Err(oom.into());
        }
        if self.extras.has_lapsed(self.grid.store.change_count(), self.grid.store.len()) {
            self.proxy.drop_extras();
        }
        self.grid.store.commit();
        if self.is_worn() {
            self.renew();
        }
        Ok(())
    }

    fn follow_in_bulk(&mut self, slots_before: usize) -> Alloc {
        if self.ledger.is_none() {
            return self.rebuild();
        }
        let before =
            self.representatives.take().map_or_else(|| self.view().representatives(slots_before), Ok)?;
        self.rebuild()?;
        let after = self.view().representatives(self.store().slot_count())?;
        self.record(flows_between(&before, &after)?)?;
        self.representatives = Some(after);
        Ok(())
    }

    #[inline]
    fn follow_by_edits(&mut self) -> Alloc {
        self.edits.list(&self.grid.store)?;
        let Edits { leaving, coming } = &self.edits;
        match &mut self.method {
            Method::Sets(sets) if leaving.is_empty() => {
                return coming.iter().try_for_each(|&slot| sets.insert(&mut self.grid, slot));
            }
            Method::Sets(_) => return self.rebuild(),
            _ => {}
        }
        self.wear += leaving.len();
        self.run = if leaving.is_empty() { self.run + coming.len() } else { 0 };
        let flows = self.proxy.edit(&mut self.grid, &mut self.edits)?;
        if self.ledger.is_some() {
            self.representatives = None;
            return self.record(flows);
        }
        // Under a memory limit, the sets would admit more shapes than the graph could be rebuilt for.
        if self.run > self.store().len() / 4 + LEAST_RUN && !self.extras.is_wanted() && !is_limited() {
            self.method = Method::Sets(Sets::new(&self.grid, self.view().numbered()?, self.tuning)?);
            self.proxy = Proxy::new(false, self.tuning);
        }
        Ok(())
    }

    fn record(&mut self, flows: Buf<Flow>) -> Alloc {
        self.ledger.as_mut().map_or(Ok(()), |ledger| ledger.record(flows, self.grid.store.slot_count()))
    }

    fn rebuild(&mut self) -> Alloc {
        let threads = self.tuning.threads_for(self.threads, self.store().len());
        self.method = Method::Lost;
        self.grid.load(threads)?;
        self.proxy.rebuild(&mut self.grid, threads)?;
        self.method = Method::Graph;
        (self.built, self.wear, self.run) = ((self.store().len(), self.grid.tiles.bound()), 0, 0);
        Ok(())
    }

    /// Drops all that was derived from the store.
    fn discard(&mut self) {
        self.grid.clear();
        (self.proxy, self.method) = (Proxy::new(self.ledger.is_some(), self.tuning), Method::Lost);
        (self.representatives, self.edits) = Default::default();
    }

    /// Makes all that again, in the memory that dropping it frees.
    #[cold]
    fn start_again(&mut self) {
        self.discard();
        // Within the limit if it can be done, since arrays then take no room to spare.
        if self.rebuild().is_err() {
            self.discard();
            if unlimited(|| self.rebuild()).is_err() {
                self.discard();
            }
        }
    }

    /// Tiles never merge and arenas never shrink, so after many removals a fresh start may be much
    /// smaller. Waiting for that many spreads its cost to a constant for each.
    #[inline]
    fn is_worn(&self) -> bool {
        let (len, tiles) = (self.store().len() as u128, self.grid.tiles.bound() as u128);
        let (built_len, built_tiles) = (self.built.0 + TYPICAL_TILE, self.built.1 + 1);
        let is_sparse = || 2 * tiles * built_len as u128 > 3 * built_tiles as u128 * len;
        (self.wear > self.store().len() / 2 + 256 && is_sparse()) || self.store().is_wasteful()
    }

    /// Gives memory back. The batch has succeeded whatever happens here.
    #[cold]
    fn renew(&mut self) {
        if self.store().is_wasteful() {
            let Ok(compact) = unlimited(|| self.compacted()) else { return };
            *self = compact;
        }
        self.start_again();
    }

    /// A copy that has only the store and the ledger.
    fn compacted(&self) -> Alloc<Self> {
        let store = self.store().compacted()?;
        let ledger = self.ledger.as_ref().map(|ledger| ledger.compacted(self.store(), &store)).transpose()?;
        Ok(Self::over(self.grid.over(store), ledger, self.threads, self.tuning))
    }

    pub fn try_clone(&self) -> Alloc<Self> {
        let mut copy = self.compacted()?;
        copy.rebuild().map(|()| copy)
    }

    pub fn clear(&mut self) -> Alloc {
        if self.ledger.is_some() {
            self.prepare(Need::GraphWith(Extra::Sizes))?;
            let mut flows = Buf::new();
            self.view().each_component(|count, from| flows.push(Flow { from, to: NONE, count }))?;
            self.record(flows)?;
        }
        let mut ledger = self.ledger.take();
        ledger.iter_mut().for_each(Ledger::forget_slots);
        *self = Self::over(self.grid.over(Store::new(*self.grid.space())), ledger, self.threads, self.tuning);
        Ok(())
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        assert_eq!(crate::grid::validate(&self.grid), self.store().len());
        if self.sets().is_none() {
            crate::proxy::validate(&self.grid, &self.proxy);
        }
    }
}
