//! A store, with all that is derived from it to know the components.

use super::policy::Policy;
use super::sets::Sets;
use crate::firsts::{find_firsts, renumber};
use crate::grid::Grid;
use crate::memory::{Alloc, Arena, Buf, NONE, unlimited};
use crate::parallel;
use crate::proxy::{Extra, Flow, NeighbourList, Proxy, View};
use crate::store::{Edits, Store};
use crate::tuning::Tuning;

/// What a query needs beyond the store.
#[derive(Clone, Copy)]
pub(crate) enum Need {
    /// A way to tell components apart.
    Roots,
    /// That, and the grid.
    Grid,
    Count,
    Graph,
    GraphWith(Extra),
}

/// What knows the components.
pub(super) enum Method<const D: usize> {
    Proxy,
    /// The proxy is empty.
    Sets(Sets),
    /// The proxy and the grid are empty.
    List(NeighbourList<D>),
    /// Nothing does, and the grid cannot be trusted: it is yet to be loaded, or edits have given up half way, or
    /// memory ran out even for restoring it. Then the next call tries again.
    Stale,
}

pub(crate) struct Engine<const D: usize> {
    pub grid: Grid<D>,
    proxy: Proxy<D>,
    method: Method<D>,
    policy: Policy,
    edits: Edits,
    is_tracked: bool,
    threads: u32,
    tuning: &'static Tuning,
}

impl<const D: usize> Engine<D> {
    /// The grid has none of its store's shapes yet.
    pub fn new(grid: Grid<D>, is_tracked: bool, threads: u32, tuning: &'static Tuning) -> Self {
        let method = if grid.store.len() > 0 { Method::Stale } else { Method::Proxy };
        let (proxy, policy, edits) = (Proxy::new(is_tracked, tuning), Policy::default(), Edits::default());
        Self { grid, proxy, method, policy, edits, is_tracked, threads, tuning }
    }

    /// One with the same settings.
    pub fn over(&self, store: Store<D>) -> Self {
        Self::new(self.grid.over(store), self.is_tracked, self.threads, self.tuning)
    }

    pub fn threads_for(&self, shapes: usize) -> usize {
        self.tuning.threads_for(self.threads, shapes)
    }

    // Queries.

    #[inline]
    pub(super) fn method(&self) -> &Method<D> {
        &self.method
    }

    /// While these are present, there is nothing to view.
    #[inline]
    pub fn sets(&self) -> Option<&Sets> {
        if let Method::Sets(sets) = &self.method { Some(sets) } else { None }
    }

    /// The same holds for this.
    #[inline]
    pub fn list(&self) -> Option<&NeighbourList<D>> {
        if let Method::List(list) = &self.method { Some(list) } else { None }
    }

    #[inline]
    pub fn view(&self) -> View<'_, D> {
        self.proxy.view(&self.grid)
    }

    /// The number of each slot's component, or `NONE`; and how many there are. There must be no sets.
    pub fn by_slot(&self, slot_count: usize) -> Alloc<(Arena<u32>, usize)> {
        let threads = self.threads_for(slot_count);
        let Some(list) = self.list() else { return self.view().by_slot(slot_count, threads) };
        let mut labels = Arena::default();
        labels.recycle(slot_count, slot_count)?;
        parallel::touch(&labels, threads);
        list.write_labels(&mut labels, threads);
        Ok((labels, list.count()))
    }

    /// The least slot of each slot's component; `NONE` for an empty one. The engine may be that of the scene before the
    /// staged batch.
    pub fn representatives(&self, slot_count: usize) -> Alloc<Arena<u32>> {
        let ((mut slots, count), threads) = (self.by_slot(slot_count)?, self.threads_for(slot_count));
        let mut least = Buf::filled(count, NONE)?;
        find_firsts(&slots, &mut least);
        renumber(&mut slots, &least, threads);
        Ok(slots)
    }

    /// Keeps the next batch from dropping the grid.
    #[inline]
    pub fn note_grid_used(&self) {
        self.policy.note_grid_used();
    }

    /// Notes the demand too.
    #[inline]
    pub fn is_ready(&self, need: Need) -> bool {
        if let Need::Grid = need {
            self.policy.note_grid_used();
        }
        if let Need::Graph | Need::GraphWith(_) = need {
            self.policy.note_graph_used();
        }
        if let Need::GraphWith(_) = need {
            self.policy.extras.note();
        }
        match (&self.method, need) {
            (Method::Proxy | Method::Sets(_), Need::Roots | Need::Grid) => true,
            (Method::List(_), Need::Roots) | (Method::Sets(_) | Method::List(_), Need::Count) => true,
            (Method::Proxy, Need::Count) => self.proxy.has(Extra::Count),
            (Method::Proxy, Need::Graph) => self.proxy.has_graph(),
            (Method::Proxy, Need::GraphWith(extra)) => self.proxy.has_forest() && self.proxy.has(extra),
            _ => false,
        }
    }

    /// Builds what a query needs. That is not held to the memory limit, so that a full index answers.
    pub fn prepare(&mut self, need: Need) -> Alloc {
        let outcome = unlimited(|| {
            if !self.is_ready(need) {
                self.restore_forest()?;
            }
            match need {
                _ if self.is_ready(need) => Ok(()),
                Need::GraphWith(extra) => self.proxy.prepare(&self.grid, extra),
                _ => self.proxy.prepare(&self.grid, Extra::Count),
            }
        });
        outcome.inspect_err(|_| self.start_again())
    }

    /// Improves a crowd that queries have found slow, within the memory limit.
    pub fn adapt(&mut self) {
        if self.grid.adapt().is_err() {
            self.start_again();
        }
    }

    fn restore_forest(&mut self) -> Alloc {
        match self.method {
            Method::Proxy if self.proxy.has_forest() => Ok(()),
            Method::Proxy => self.restore_graph(),
            _ => self.rebuild(),
        }
    }

    // Following the store.

    /// Follows a short staged batch one shape at a time. Under tracking, it returns the flows of every component
    /// that changed. It gives up with `None` if there is no graph to edit, or if the bulk way is cheaper, and
    /// then that must follow.
    #[inline]
    pub fn edit(&mut self) -> Alloc<Option<Buf<Flow>>> {
        self.edits.list(&self.grid.store)?;
        let (Edits { leaving, coming }, len) = (&self.edits, self.grid.store.len());
        match &mut self.method {
            _ if leaving.is_empty() && coming.is_empty() => return Ok(Some(Buf::new())),
            Method::Sets(sets) if leaving.is_empty() => {
                coming.iter().try_for_each(|&slot| sets.insert(&mut self.grid, slot))?;
                return Ok(Some(Buf::new()));
            }
            Method::Proxy if self.proxy.has_graph() => self.policy.note_edits(&self.edits, len),
            _ => {
                self.policy.note_graph_used();
                return Ok(None);
            }
        }
        if self.policy.favours_counting(len) || !self.proxy.has_forest() {
            self.proxy.suspend_forest()?;
        }
        let Some(flows) = self.proxy.edit(&mut self.grid, &mut self.edits)? else {
            self.method = Method::Stale;
            return Ok(None);
        };
        if !self.proxy.has_forest() && (self.policy.favours_forest() || !self.proxy.recount()?) {
            self.restore_graph()?;
        }
        if !self.is_tracked && self.policy.note_flows(flows.len(), self.grid.store.change_count(), len) {
            self.restore_graph()?;
        }
        if !self.is_tracked && self.policy.favours_sets(len) {
            self.method = Method::Sets(Sets::new(
                &self.grid,
                self.view().by_slot(self.grid.store.slot_count(), 1)?,
                self.tuning,
            )?);
            self.proxy = Proxy::new(false, self.tuning);
        }
        Ok(Some(flows))
    }

    /// Follows a staged batch by the neighbour list, or else by making everything again, in the tiles that are here if
    /// they still suit.
    pub fn follow_in_bulk(&mut self, is_frame: bool) -> Alloc {
        let (threads, with_graph) =
            (self.threads_for(self.grid.store.len()), self.policy.note_bulk(is_frame));
        if let Method::List(list) = &mut self.method
            && !with_graph
            && list.follow(&self.grid.store, threads)?
        {
            self.policy.note_listed();
            return Ok(());
        }
        let may_keep_tiles = !self.is_stale() && self.policy.keeps_tiles(&self.grid);
        let old = match std::mem::replace(&mut self.method, Method::Stale) {
            Method::List(list) => Some(list),
            _ => None,
        };
        if !(may_keep_tiles && self.grid.refresh(threads)?) {
            self.load()?;
        }
        if self.policy.favours_list() && !with_graph && self.make_list(old, threads)? {
            return Ok(());
        }
        self.rebuild_proxy(with_graph)
    }

    /// Trades a grid that is up to date for a neighbour list, if the staged batch suits one. It takes an old one's memory.
    fn make_list(&mut self, old: Option<NeighbourList<D>>, threads: usize) -> Alloc<bool> {
        let Some(plan) = NeighbourList::plan(&self.grid) else { return Ok(false) };
        self.policy.note_listed();
        let Some(list) = NeighbourList::new(&mut self.grid, plan, old, (threads, self.tuning))? else {
            return Ok(false);
        };
        self.discard();
        self.method = Method::List(list);
        Ok(true)
    }

    /// For a store that will never change.
    pub fn label_once(&mut self) -> Alloc {
        self.load()?;
        self.rebuild_proxy(false)
    }

    pub fn is_stale(&self) -> bool {
        matches!(self.method, Method::Stale)
    }

    /// Whether a fresh start would give much memory back.
    #[inline]
    pub fn is_worn(&self, is_gradual: bool) -> bool {
        self.policy.is_worn(&self.grid, is_gradual)
    }

    /// Whether a fresh start after the staged batch would be left to a successor. Lasting ids are filed by slot, and so
    /// cannot pass to one.
    #[inline]
    pub fn renews_gradually(&self) -> bool {
        !self.is_tracked && Policy::would_pause(&self.grid.store, self.tuning)
    }

    /// For a successor: follows and commits its own staged batch, and keeps ready what the old engine is asked for.
    pub fn keep_up_with(&mut self, old: &Self) -> Alloc {
        self.edits.list(&self.grid.store)?;
        if self.proxy.edit(&mut self.grid, &mut self.edits)?.is_none() {
            self.rebuild()?;
        }
        self.grid.store.commit();
        let extra = if old.policy.extras.is_wanted() { Extra::Largest } else { Extra::Count };
        if self.proxy.has(extra) { Ok(()) } else { self.proxy.prepare(&self.grid, extra) }
    }

    /// Becomes a successor that has all the shapes. The policy stays.
    pub fn give_way_to(&mut self, new: Self) {
        *self = Self { policy: std::mem::take(&mut self.policy), ..new };
        self.policy.note_load(&self.grid);
    }

    #[inline]
    pub fn commit(&mut self) {
        if self.policy.extras.has_lapsed(self.grid.store.change_count(), self.grid.store.len()) {
            self.proxy.drop_extras();
        }
        self.grid.store.commit();
    }

    pub fn rebuild(&mut self) -> Alloc {
        self.load()?;
        self.rebuild_proxy(true)
    }

    /// For a grid that is up to date. Crowds are loaded again, since the old graph's matchings have hidden members.
    fn restore_graph(&mut self) -> Alloc {
        if self.grid.tiles.has_crowds() { self.rebuild() } else { self.rebuild_proxy(true) }
    }

    fn load(&mut self) -> Alloc {
        self.method = Method::Stale;
        self.grid.load(self.threads_for(self.grid.store.len()))?;
        self.policy.note_load(&self.grid);
        Ok(())
    }

    fn rebuild_proxy(&mut self, with_graph: bool) -> Alloc {
        let threads = self.threads_for(self.grid.store.len());
        self.proxy.rebuild(&mut self.grid, with_graph, threads)?;
        self.method = Method::Proxy;
        Ok(())
    }

    /// Drops all that was derived from the store.
    fn discard(&mut self) {
        self.grid.clear();
        (self.proxy, self.edits) = (Proxy::new(self.is_tracked, self.tuning), Edits::default());
        self.method = Method::Stale;
    }

    /// Makes all that again, in the memory that dropping it frees.
    #[cold]
    pub fn start_again(&mut self) {
        self.discard();
        // Within the limit if it can be done, since arrays then take no room to spare.
        if self.rebuild().is_err() {
            self.discard();
            if unlimited(|| self.rebuild()).is_err() {
                self.discard();
            }
        }
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        if let Some(list) = self.list() {
            let mut fresh = self.over(self.grid.store.committed_shapes().expect("there is memory"));
            fresh.label_once().expect("there is memory");
            let [own, right] = [self, &fresh]
                .map(|engine| engine.representatives(self.grid.store.len()).expect("there is memory"));
            assert!(*own == *right && list.count() == fresh.count() && self.grid.tiles.bound() == 0);
            return;
        }
        assert_eq!(crate::grid::validate(&self.grid), self.grid.store.len());
        if self.sets().is_none() {
            crate::proxy::validate(&self.grid, &self.proxy);
        }
    }
}
