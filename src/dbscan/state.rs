//! A batch's way through the structure. It is staged in the store of all shapes, the counts follow, and the cores
//! that it changes go to their index as one batch. That is the last step that can fail, and it is whole or not at
//! all. After any failure the store rolls back and the counts are dropped, which no query needs.

use super::cores::CoreBatch;
use super::density::Density;
use super::edit::Edit;
use super::labels::Labeller;
use crate::error::Result;
use crate::frame::Rows;
use crate::geometry::Space;
use crate::index::{self, Policy};
use crate::memory::{Alloc, Buf, NONE, unlimited};
use crate::options::Options;
use crate::parallel::keeping_workers;
use crate::store::{Batch, Store};

pub(super) struct State<const D: usize> {
    pub density: Density<D>,
    /// The cores, under the caller's ids.
    pub cores: index::State<D>,
}

impl<const D: usize> State<D> {
    pub fn new(options: &Options, min_samples: u32) -> Result<Self> {
        let cores = index::State::new(options)?;
        Ok(Self {
            density: Density::new(Store::new(cores.store().space), min_samples, options.threads),
            cores,
        })
    }

    #[inline]
    pub fn store(&self) -> &Store<D> {
        self.density.store()
    }

    pub fn labeller(&self) -> Labeller<'_, D> {
        Labeller { density: &self.density, cores: &self.cores.engine }
    }

    pub fn core_ids(&self) -> Alloc<Buf<u64>> {
        let (cores, mut ids) = (self.cores.store(), Buf::with_capacity(self.cores.store().len())?);
        ids.extend(cores.slots().map(|core| cores.id(core))).map(|()| ids)
    }

    /// It needs the representatives of the cores' components.
    pub fn cluster_of(&self, id: u64) -> Result<Option<u64>> {
        let leader = self.labeller().leader(self.store().slot(id)?)?;
        (leader != NONE).then(|| self.cores.component_of(self.store().id(leader))).transpose()
    }

    pub fn apply(&mut self, batch: &(impl Batch<D> + ?Sized)) -> Result<()> {
        self.restore()?;
        // The cache misses of a short batch start side by side.
        for id in (0..batch.len().min(8)).map(|position| batch.id(position)) {
            self.density.grid.prefetch_id(id);
            self.cores.grid().prefetch_id(id);
        }
        let threads = self.density.threads_for(batch.len());
        keeping_workers(threads, || {
            self.density.grid.store.stage(batch, threads)?;
            self.finish(false, |_| Ok(()))
        })
    }

    pub fn put_frame(
        &mut self,
        rows: &Rows<D>,
        (space, keeps_others): (Option<Space<D>>, bool),
        labels: Option<&mut [u32]>,
    ) -> Result<()> {
        self.restore()?;
        let threads = self.density.threads_for(rows.len());
        keeping_workers(threads, || {
            self.density.grid.store.stage_frame(rows, (space, keeps_others), threads)?;
            let Some(labels) = labels else { return self.finish(true, |_| Ok(())) };
            // As in any query, the labels' working memory is not held to the limit.
            let ids = (0..rows.len()).map(|row| rows.id(row));
            labels.copy_from_slice(&self.finish(true, |labeller| unlimited(|| labeller.labels(ids)))?);
            Ok(())
        })
    }

    /// Follows and commits a staged batch, or undoes it. `look` sees the result first, and may yet fail it.
    fn finish<R>(&mut self, is_frame: bool, look: impl FnOnce(Labeller<D>) -> Result<R>) -> Result<R> {
        let outcome = self.follow(is_frame, look);
        if outcome.is_ok() {
            self.commit();
        } else {
            self.density.discard();
            self.density.grid.store.rollback();
        }
        outcome
    }

    fn follow<R>(&mut self, is_frame: bool, look: impl FnOnce(Labeller<D>) -> Result<R>) -> Result<R> {
        let Self { density, cores } = self;
        if !Policy::is_bulk(density.store()) {
            let changes = Buf::collect(density.store().changes())?;
            if let Some(crossed) = Edit::new(density).follow(&changes)? {
                let batch = CoreBatch::of_edits((density, cores.grid()), &changes, &crossed)?;
                return cores.apply_with(
                    |store| store.stage(&batch, 1),
                    is_frame,
                    |cores| look(Labeller { density, cores }),
                );
            }
        }
        density.load()?;
        let batch = CoreBatch::all(density)?;
        let threads = density.threads_for(batch.len());
        cores.apply_with(
            |store| batch.stage_alone(store, threads),
            is_frame,
            |cores| look(Labeller { density, cores }),
        )
    }

    /// Gives memory back too, if that is due. The batch has succeeded whatever happens then.
    fn commit(&mut self) {
        self.density.grid.store.commit();
        if self.store().is_wasteful()
            && let Ok(compact) = unlimited(|| self.store().compacted())
        {
            self.density.grid.store = compact;
        } else if !self.density.is_worn() {
            return;
        }
        self.density.discard();
        // If this fails, the next batch tries again.
        let _ = self.restore();
    }

    /// Not held to the memory limit, since these shapes fitted before.
    #[inline]
    fn restore(&mut self) -> Result<()> {
        if self.density.is_dropped() {
            unlimited(|| self.density.load()).inspect_err(|_| self.density.discard())?;
        }
        Ok(())
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        self.cores.engine.validate();
        let (store, cores) = (self.store(), self.cores.store());
        assert!(
            cores.slots().all(|core| store.given(store.slot(cores.id(core)).unwrap()) == cores.given(core))
        );
        if !self.density.is_dropped() {
            self.density.validate();
            assert!(
                store.slots().all(|slot| self.density.is_core(slot) == cores.slot(store.id(slot)).is_ok())
            );
        }
    }
}
