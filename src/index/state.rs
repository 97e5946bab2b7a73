//! A batch's way through the index: into the store, then to the proxy graph by edits or by a rebuild.

use std::sync::atomic::{AtomicBool, Ordering};

use super::edits::Edits;
use super::ledger::{Flow, Ledger, flows_between};
use super::sets::Sets;
use crate::error::Result;
use crate::geometry::Space;
use crate::grid::Grid;
use crate::memory::{Alloc, Arena, Buf, NONE, unlimited};
use crate::options::Options;
use crate::proxy::{Proxy, anchor};
use crate::shape::Update;
use crate::store::Store;

/// One edit costs about as much as rebuilding this many shapes.
const EDIT_COST: usize = 48;
/// A rebuild's fixed cost, in shapes.
const REBUILD_OVERHEAD: usize = 100;
/// What a tile typically holds after a load.
const TYPICAL_TILE: usize = 40;

/// What a query needs beyond the store.
#[derive(Clone, Copy)]
pub(super) enum Need {
    /// The grid, and a way to tell components apart.
    Roots,
    Count,
    Graph,
    Anchors,
    Sizes,
    Census,
}

/// Sizes and anchors cost memory and time to keep, so now and then it is decided whether to go on.
#[derive(Default)]
pub(super) struct Demand {
    /// The updates since the last review.
    updates: usize,
    /// Whether they were asked for since the last review, and in the period before it.
    asked: AtomicBool,
    asked_before: bool,
}

impl Demand {
    #[inline]
    pub fn note(&self, need: Need) {
        // Readers share the line, so it is written only to change it.
        if matches!(need, Need::Anchors | Need::Sizes | Need::Census) && !self.asked.load(Ordering::Relaxed) {
            self.asked.store(true, Ordering::Relaxed);
        }
    }

    pub fn are_wanted(&self) -> bool {
        self.asked_before || self.asked.load(Ordering::Relaxed)
    }

    /// Counts updates, and says when so many have gone by unasked that they pay for measuring again.
    #[inline]
    fn has_lapsed(&mut self, updates: usize, len: usize) -> bool {
        self.updates += updates;
        self.updates > len / 128 + 64 && {
            (self.updates, self.asked_before) = (0, std::mem::take(self.asked.get_mut()));
            !self.asked_before
        }
    }
}

pub(super) struct State {
    pub store: Store,
    pub proxy: Proxy,
    pub ledger: Option<Ledger>,
    /// While these stand in for the proxy graph, only the proxy's grid is kept.
    pub sets: Option<Sets>,
    /// The proxy is empty, because memory ran out even for restoring it. The next call tries again.
    lost: bool,
    /// `Proxy::anchors`, kept from one tracked rebuild to the next.
    pub anchors: Option<Arena<u32>>,
    /// The shapes and tiles at the last rebuild, and the shapes removed or moved since.
    built: (usize, usize),
    pub wear: usize,
    pub sizes: Demand,
    pub edits: Edits,
}

impl State {
    pub fn new(options: &Options) -> Result<Self> {
        let proxy = Proxy::new(Grid::new(), options.track_components, options.threads.max(1) as usize);
        Ok(Self::over(
            Store::new(Space::new(options)?),
            proxy,
            options.track_components.then(Ledger::default),
        ))
    }

    /// `proxy` is empty.
    fn over(store: Store, proxy: Proxy, ledger: Option<Ledger>) -> Self {
        let (lost, edits) = (store.len() > 0, Edits::default());
        Self {
            store,
            proxy,
            ledger,
            sets: None,
            lost,
            anchors: None,
            built: (0, 0),
            wear: 0,
            sizes: Demand::default(),
            edits,
        }
    }

    #[inline]
    pub fn is_ready(&self, need: Need) -> bool {
        !self.lost
            && match need {
                Need::Roots => true,
                Need::Graph => self.sets.is_none(),
                Need::Count => !self.proxy.swallows() || self.proxy.census_is_current(false),
                Need::Sizes if self.proxy.swallows() => self.proxy.census_is_current(true),
                Need::Anchors | Need::Sizes => self.proxy.is_measured(),
                Need::Census => self.proxy.census_is_current(true),
            }
    }

    /// Builds what a query needs. That is not held to the memory limit, so that a full index answers.
    pub fn prepare(&mut self, need: Need) -> Alloc {
        let outcome = unlimited(|| {
            self.restore()?;
            match need {
                _ if self.is_ready(need) => Ok(()),
                Need::Anchors | Need::Sizes if !self.proxy.swallows() => self.proxy.measure(),
                _ => self.proxy.take_census(&self.store, !matches!(need, Need::Count)),
            }
        });
        outcome.inspect_err(|_| self.start_again())
    }

    fn restore(&mut self) -> Alloc {
        if self.lost || self.sets.is_some() { self.rebuild() } else { Ok(()) }
    }

    pub fn rebuild(&mut self) -> Alloc {
        (self.sets, self.edits.streak) = (None, 0);
        self.proxy.rebuild(&self.store)?;
        (self.lost, self.built, self.wear) = (false, (self.store.len(), self.proxy.grid.tile_bound()), 0);
        Ok(())
    }

    /// Drops all that was derived from the store, and makes it again in the memory that this frees.
    #[cold]
    fn start_again(&mut self) {
        let discard = |state: &mut Self| {
            (state.proxy, state.lost, state.anchors) = (state.proxy.emptied(), true, None);
            (state.sets, state.edits) = (None, Edits::default());
        };
        discard(self);
        // Within the limit if it can be done, since arrays then take no room to spare.
        if self.rebuild().is_err() {
            discard(self);
            if unlimited(|| self.rebuild()).is_err() {
                discard(self);
            }
        }
    }

    /// Starts the cache misses of a short batch side by side.
    #[inline]
    pub fn foresee(&self, updates: &[Update]) {
        for update in updates.iter().take(8) {
            self.store.foresee(update.decode().0).inspect(|&slot| self.proxy.grid.prefetch_place(slot));
        }
    }

    /// `stage` puts a batch in the store, on up to the given number of threads.
    #[inline]
    pub fn apply(&mut self, stage: impl FnOnce(&mut Store, usize) -> Result<()>) -> Result<()> {
        if self.lost {
            self.prepare(Need::Graph)?;
        }
        let slots_before = self.store.slot_count();
        stage(&mut self.store, self.proxy.threads)?;
        // A caller may send every shape when few have moved, so real changes are counted, up to the limit.
        let most = (self.store.len() + REBUILD_OVERHEAD) / EDIT_COST;
        let in_bulk = self.store.change_count() > most && self.store.changes().nth(most).is_some();
        if let Err(oom) = if in_bulk { self.follow_in_bulk(slots_before) } else { self.follow_by_edits() } {
            self.store.rollback();
            self.start_again();
            return Err(oom.into());
        }
        if self.sizes.has_lapsed(self.store.change_count(), self.store.len()) {
            self.proxy.stop_measuring();
        }
        self.store.commit();
        if self.is_worn() {
            self.renew();
        }
        Ok(())
    }

    fn follow_in_bulk(&mut self, slots_before: usize) -> Alloc {
        if self.ledger.is_none() {
            return self.rebuild();
        }
        let before = self.anchors.take().map_or_else(|| self.proxy.anchors(slots_before), Ok)?;
        self.rebuild()?;
        let after = self.proxy.anchors(self.store.slot_count())?;
        self.record(flows_between(&before, &after)?)?;
        self.anchors = Some(after);
        Ok(())
    }

    pub fn record(&mut self, flows: Buf<Flow>) -> Alloc {
        self.ledger.as_mut().map_or(Ok(()), |ledger| ledger.record(flows, self.store.slot_count()))
    }

    /// Tiles never merge and arenas never shrink, so after many removals a fresh start may be much
    /// smaller. Waiting for that many spreads its cost to a constant for each.
    #[inline]
    fn is_worn(&self) -> bool {
        let (len, tiles) = (self.store.len() as u128, self.proxy.grid.tile_bound() as u128);
        let (built_len, built_tiles) = (self.built.0 + TYPICAL_TILE, self.built.1 + 1);
        let sparse = || 2 * tiles * built_len as u128 > 3 * built_tiles as u128 * len;
        (self.wear > self.store.len() / 2 + 256 && sparse()) || self.store.is_wasteful()
    }

    /// Gives memory back. The batch has succeeded whatever happens here.
    #[cold]
    fn renew(&mut self) {
        if self.store.is_wasteful() {
            let Ok(compact) = unlimited(|| self.compacted()) else { return };
            *self = compact;
        }
        self.start_again();
    }

    /// A copy with no proxy yet.
    fn compacted(&self) -> Alloc<Self> {
        let store = self.store.compacted()?;
        let ledger = self.ledger.as_ref().map(|ledger| ledger.compacted(&self.store, &store)).transpose()?;
        Ok(Self::over(store, self.proxy.emptied(), ledger))
    }

    pub fn try_clone(&self) -> Alloc<Self> {
        let mut copy = self.compacted()?;
        copy.rebuild()?;
        Ok(copy)
    }

    pub fn clear(&mut self) -> Alloc {
        if self.ledger.is_some() {
            self.prepare(Need::Anchors)?;
            let mut flows = Buf::new();
            let end = |summary| flows.push(Flow { from: anchor(summary), to: NONE, count: summary.weight });
            self.proxy.each_component(&self.store, end)?;
            self.record(flows)?;
        }
        let mut ledger = self.ledger.take();
        ledger.iter_mut().for_each(Ledger::forget_slots);
        *self = Self::over(Store::new(self.store.space), self.proxy.emptied(), ledger);
        Ok(())
    }
}
