//! An ordinary index over some rows of one rank. Its slots are the rows.

use crate::error::Result;
use crate::geometry::Space;
use crate::grid::Grid;
use crate::index::{Need, State};
use crate::memory::Arena;
use crate::options::Options;
use crate::store::Batch;

pub(super) struct Local<const D: usize> {
    state: State<D>,
    labels: Arena<u32>,
}

impl<const D: usize> Local<D> {
    pub fn new(options: &Options) -> Result<Self> {
        Ok(Self { state: State::new(options)?, labels: Arena::default() })
    }

    /// The rows' ids must be their positions, which is also what an index takes quickest.
    pub fn put(&mut self, rows: &impl Batch<D>, space: &Space<D>) -> Result<()> {
        self.labels.recycle(rows.len(), rows.len() + rows.len() / 16)?;
        self.labels.trim();
        self.state.put_frame(rows, (Some(*space), false), Some(&mut self.labels))?;
        Ok(self.state.engine.prepare(Need::Grid)?)
    }

    pub fn grid(&self) -> &Grid<D> {
        self.state.grid()
    }

    /// By row, its component among these rows, counting from 0.
    pub fn labels(&self) -> &[u32] {
        &self.labels
    }

    pub fn component_count(&self) -> usize {
        self.labels.iter().fold(0, |count, &label| count.max(label + 1)) as usize
    }
}
