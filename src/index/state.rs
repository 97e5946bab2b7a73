//! A batch's way through the index: into the store, through the engine, and into the ledger.

use super::engine::{Engine, Need};
use super::flows::flows_between;
use super::labels::{Labeller, label_by_representatives, labels_of};
use super::ledger::{Event, Ledger};
use super::policy::Policy;
use super::successor::Successor;
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::Space;
use crate::grid::Grid;
use crate::memory::{Alloc, Arena, Buf, NONE, unlimited};
use crate::options::Options;
use crate::parallel::keeping_workers;
use crate::proxy::{Extra, Flow, View};
use crate::store::{Batch, Store};
use crate::tuning::Tuning;

pub(crate) struct State<const D: usize> {
    pub engine: Engine<D>,
    pub ledger: Option<Ledger>,
    /// By slot, kept from one tracked batch in bulk to the next.
    representatives: Option<Arena<u32>>,
    successor: Option<Successor<D>>,
}

impl<const D: usize> State<D> {
    pub fn new(options: &Options) -> Result<Self> {
        let (grid, is_tracked) = (Grid::new(Store::new(Space::new(options)?)), options.track_components);
        let engine = Engine::new(grid, is_tracked, options.threads, Tuning::current());
        Ok(Self { engine, ledger: is_tracked.then(Ledger::default), representatives: None, successor: None })
    }

    #[inline]
    pub fn grid(&self) -> &Grid<D> {
        &self.engine.grid
    }

    #[inline]
    pub fn store(&self) -> &Store<D> {
        &self.engine.grid.store
    }

    #[inline]
    pub fn view(&self) -> View<'_, D> {
        self.engine.view()
    }

    /// Whether a query may run beside other readers.
    #[inline]
    pub fn is_ready(&self, need: Need) -> bool {
        self.engine.is_ready(need) && !self.grid().should_adapt()
    }

    /// Otherwise this comes first.
    pub fn prepare(&mut self, need: Need) -> Alloc {
        self.engine.adapt();
        self.engine.prepare(need)
    }

    #[inline]
    pub fn apply(&mut self, batch: &(impl Batch<D> + ?Sized)) -> Result<()> {
        self.begin()?;
        // The cache misses of a short batch start side by side.
        (0..batch.len().min(8)).for_each(|position| self.grid().prefetch_id(batch.id(position)));
        let threads = self.engine.threads_for(batch.len());
        keeping_workers(threads, || -> Result<()> {
            self.engine.grid.store.stage(batch, threads)?;
            Ok(self.follow(false).and_then(|flows| self.record(flows)).inspect_err(|_| self.undo())?)
        })?;
        self.commit();
        Ok(())
    }

    /// A batch for a layer above, which stages it. `look` sees the result before it is final, and may yet fail it.
    #[inline]
    pub fn apply_with<R>(
        &mut self,
        stage: impl FnOnce(&mut Store<D>) -> Result<()>,
        is_frame: bool,
        look: impl FnOnce(&Engine<D>) -> Result<R>,
    ) -> Result<R> {
        self.begin()?;
        self.engine.note_grid_used();
        stage(&mut self.engine.grid.store)?;
        let follow = |state: &mut Self| -> Result<R> {
            let (flows, seen) = (state.follow(is_frame)?, look(&state.engine)?);
            Ok(state.record(flows).map(|()| seen)?)
        };
        follow(self).inspect_err(|_| self.undo()).inspect(|_| self.commit())
    }

    pub fn put_frame(
        &mut self,
        rows: &impl Batch<D>,
        (space, keeps_others): (Option<Space<D>>, bool),
        labels: Option<&mut [u32]>,
    ) -> Result<()> {
        self.begin()?;
        let threads = self.engine.threads_for(rows.len());
        keeping_workers(threads, || {
            self.engine.grid.store.stage_frame(rows, (space, keeps_others), threads)?;
            self.follow_and_label(rows, labels).inspect_err(|_| self.undo())
        })?;
        self.commit();
        Ok(())
    }

    /// The ledger's record is the last step that can fail, and no label is written before it. As in any query,
    /// the labels' working memory is not held to the limit.
    fn follow_and_label(&mut self, rows: &impl Batch<D>, labels: Option<&mut [u32]>) -> Result<()> {
        let flows = self.follow(true)?;
        let Some(labels) = labels else { return Ok(self.record(flows)?) };
        if self.store().is_whole() && self.representatives.is_some() && self.engine.list().is_none() {
            self.record(flows)?;
            label_by_representatives(self.representatives.as_deref().unwrap_or_default(), labels);
            return Ok(());
        } else if self.store().is_whole() && self.engine.sets().is_none() {
            let labeller = unlimited(|| Labeller::new(&self.engine))?;
            self.record(flows)?;
            labeller.write(&self.engine, labels);
            return Ok(());
        }
        let found = unlimited(|| labels_of(&self.engine, (0..rows.len()).map(|row| rows.id(row))))?;
        self.record(flows)?;
        labels.copy_from_slice(&found);
        Ok(())
    }

    #[inline]
    fn begin(&mut self) -> Alloc {
        if self.engine.is_stale() { self.engine.prepare(Need::Roots) } else { Ok(()) }
    }

    /// Has the engine follow the staged batch. Under tracking, it returns the flows of the components that changed.
    #[inline]
    fn follow(&mut self, is_frame: bool) -> Alloc<Buf<Flow>> {
        if !Policy::is_bulk(self.store())
            && let Some(flows) = self.engine.edit()?
        {
            self.representatives = None;
            return Ok(flows);
        }
        if self.ledger.is_none() {
            return self.engine.follow_in_bulk(is_frame).map(|()| Buf::new());
        }
        let before = self.representatives.take().map_or_else(|| self.representatives_before(), Ok)?;
        self.engine.follow_in_bulk(is_frame)?;
        let (slots, threads) = (self.store().slot_count(), self.engine.threads_for(self.store().len()));
        let after = self.engine.representatives(slots)?;
        let flows = flows_between(&before, &after, self.store(), threads)?;
        self.representatives = Some(after);
        Ok(flows)
    }

    /// Those of the scene before the staged batch. If edits have given up half way, it is labelled afresh.
    fn representatives_before(&self) -> Alloc<Arena<u32>> {
        let slots = self.store().committed_slot_count();
        if !self.engine.is_stale() {
            return self.engine.representatives(slots);
        }
        let mut old = self.engine.over(self.store().committed_shapes()?);
        old.label_once()?;
        old.representatives(slots)
    }

    #[inline]
    fn record(&mut self, flows: Buf<Flow>) -> Alloc {
        self.ledger
            .as_mut()
            .map_or(Ok(()), |ledger| ledger.record(flows, self.engine.grid.store.slot_count()))
    }

    #[cold]
    fn undo(&mut self) {
        (self.representatives, self.successor) = (None, None);
        self.engine.grid.store.rollback();
        self.engine.start_again();
    }

    /// Gives memory back too, if that is due. The batch has succeeded whatever happens then.
    #[inline]
    fn commit(&mut self) {
        let is_gradual = self.engine.renews_gradually();
        if self.successor.is_some() {
            self.follow_with_successor(is_gradual);
        }
        self.engine.commit();
        if self.successor.is_none() && self.engine.is_worn(is_gradual) {
            self.renew(is_gradual);
        }
    }

    #[cold]
    fn follow_with_successor(&mut self, is_gradual: bool) {
        let successor = self.successor.as_mut().filter(|_| is_gradual);
        match successor.and_then(|successor| successor.follow(&self.engine).ok()) {
            Some(false) => {}
            Some(true) => {
                self.successor.take().into_iter().for_each(|new| self.engine.give_way_to(new.engine))
            }
            None => self.successor = None,
        }
    }

    #[cold]
    fn renew(&mut self, is_gradual: bool) {
        if is_gradual {
            self.successor = Some(Successor::new(&self.engine));
            return;
        } else if self.store().is_wasteful() {
            let Ok(compact) = unlimited(|| self.compacted()) else { return };
            *self = compact;
        }
        self.engine.start_again();
    }

    /// A copy that has only the store and the ledger.
    fn compacted(&self) -> Alloc<Self> {
        let store = self.store().compacted()?;
        let ledger = self.ledger.as_ref().map(|ledger| ledger.compacted(self.store(), &store)).transpose()?;
        Ok(Self { engine: self.engine.over(store), ledger, representatives: None, successor: None })
    }

    /// Takes the waiting events, if `fits` accepts their number.
    pub fn take_events_if(&mut self, fits: impl FnOnce(usize) -> bool) -> Result<Option<Vec<Event>>> {
        const UNTRACKED: Error =
            Error::new(ErrorKind::Unsupported, "events need the option track_components");
        let events = &mut self.ledger.as_mut().ok_or(UNTRACKED)?.events;
        Ok(fits(events.len()).then(|| std::mem::take(events).into_vec()))
    }

    pub fn try_clone(&self) -> Alloc<Self> {
        let mut copy = self.compacted()?;
        copy.engine.rebuild().map(|()| copy)
    }

    pub fn clear(&mut self) -> Alloc {
        if self.ledger.is_some() {
            self.engine.prepare(Need::GraphWith(Extra::Sizes))?;
            let mut flows = Buf::new();
            self.view().each_component(|count, from| flows.push(Flow { from, to: NONE, count }))?;
            self.record(flows)?;
        }
        self.ledger.iter_mut().for_each(Ledger::forget_slots);
        self.successor = None;
        (self.engine, self.representatives) = (self.engine.over(Store::new(*self.grid().space())), None);
        Ok(())
    }
}
