//! One call from a frame to labels.
//!
//! A large frame is cut into [`slabs`], which take turns in the engine. That reads the caller's arrays more often, but takes
//! a quarter of the memory, all of which is fresh from the system and slow to touch.

mod cuts;
mod members;
mod slabs;

use super::engine::Engine;
use super::labels::Labeller;
use super::state::State;
use crate::error::Result;
use crate::frame::Frame;
use crate::memory::Meter;
use crate::options::{Options, Space};
use crate::parallel::keeping_workers;
use crate::store::{Batch, Store, check_batch_len, check_ids};
use crate::tuning::Tuning;

/// Labels the rows of one frame from 0, in order of first appearance, and returns the number of components.
/// It keeps nothing. The frame's box, if it has one, takes the place of that in the options.
///
/// ```
/// use diskconn::{Column, Frame, Options};
///
/// let mut options = Options::default();
/// options.gap = 1.0;
/// let [x, y] = Column::split(&[[0.0, 0.0], [5.0, 0.0], [1.0, 0.0]]);
/// let mut labels = [0; 3];
/// assert_eq!(diskconn::cluster(&options, &Frame::new(x, y), &mut labels)?, 2);
/// assert_eq!(labels, [0, 1, 0]);
/// # Ok::<(), diskconn::Error>(())
/// ```
pub fn cluster(options: &Options, frame: &Frame, labels: &mut [u32]) -> Result<usize> {
    let cluster = if options.space == Space::Plane { cluster_in::<2> } else { cluster_in::<3> };
    cluster(options, frame, labels)
}

fn cluster_in<const D: usize>(options: &Options, frame: &Frame, labels: &mut [u32]) -> Result<usize> {
    let rows = frame.rows::<D>(options.space, Some(labels))?;
    let unnamed = Frame { ids: None, ..*frame }.rows::<D>(options.space, None)?;
    Meter::new(options.memory_limit).run(|| {
        let mut engine: Engine<D> = State::new(&Options { track_components: false, ..*options })?.engine;
        let (space, threads) = (frame.space(options)?, engine.threads_for(rows.len()));
        check_batch_len(rows.len())?;
        if frame.ids.is_some() {
            check_ids(&rows)?;
        }
        keeping_workers(threads, || {
            if rows.len() >= Tuning::current().least_for_slabs {
                let empty = engine.over(Store::new(space.unwrap_or(*engine.grid.space())));
                if let Some(count) = slabs::label(empty, &unnamed, labels)? {
                    return Ok(count);
                }
            }
            let staged = engine.grid.store.stage_frame(&unnamed, (space, false), threads);
            staged.map_err(|error| error.position().map_or(error, |row| error.with_id(rows.id(row))))?;
            engine.label_once()?;
            Ok(Labeller::new(&engine)?.write(&engine, labels))
        })
    })
}
