//! Whole steps: a frame goes in, and a label for each row comes out.

use super::Index;
use super::labels::Labeller;
use super::state::State;
use crate::error::Result;
use crate::frame::Frame;
use crate::geometry::Space;
use crate::memory::Meter;
use crate::options::{Options, PeriodicBox};
use crate::store::{Batch, check_ids};

impl Frame<'_> {
    fn space(&self, gap: f64) -> Result<Option<Space<2>>> {
        self.periodic_box.map(|periodic_box| Space::in_box(&periodic_box, gap)).transpose()
    }
}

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
    let (rows, unnamed) = (frame.rows(Some(labels))?, Frame { ids: None, ..*frame }.rows(None)?);
    Meter::new(options.memory_limit).run(|| {
        let mut engine = State::new(&Options { track_components: false, ..*options })?.engine;
        let (space, threads) = (frame.space(options.gap)?, engine.threads_for(rows.len()));
        if frame.ids.is_some() {
            check_ids(&rows)?;
        }
        let staged = engine.grid.store.stage_frame(&unnamed, (space, false), threads);
        staged.map_err(|error| error.position().map_or(error, |row| error.with_id(rows.id(row))))?;
        engine.label_once()?;
        Ok(Labeller::new(&engine)?.write(&engine, labels))
    })
}

impl Index {
    /// One batch, after which the index holds the frame's rows. It fills `labels` as [`Self::labels`] would for
    /// the frame's ids.
    ///
    /// It takes time linear in the rows, and is quickest when the ids are those of the last frame, in the same
    /// order, and shapes have moved little.
    ///
    /// ```
    /// use diskconn::{Column, Frame, Index, Options};
    ///
    /// let index = Index::new(&Options::default())?;
    /// let mut frame = Frame::new(Column::new(&[0.0, 5.0, 1.0]), Column::new(&[0.0; 3]));
    /// frame.r = Some(Column::repeat(&0.5, 3));
    /// frame.ids = Some(Column::new(&[70, 20, 50]));
    /// let mut labels = [0; 3];
    /// index.put_frame(&frame, Some(&mut labels))?;
    /// assert_eq!(labels, [0, 1, 0]);
    /// assert!(index.connected(70, 50)?);
    /// # Ok::<(), diskconn::Error>(())
    /// ```
    pub fn put_frame(&self, frame: &Frame, labels: Option<&mut [u32]>) -> Result<()> {
        let (rows, space) = (frame.rows(labels.as_deref())?, frame.space(self.options.gap)?);
        let put = |state: &mut State<2>| state.put_frame(&rows, (space, frame.keep_others), labels);
        // With no rows it only removes, as `apply` allows a full index to, unless shapes stay for a new box.
        if frame.keep_others { self.state.write(put) } else { self.state.apply(&rows, put) }
    }

    /// For the C layer: [`Self::put`] of a frame's rows, in place. Its box and `keep_others` are not read.
    #[doc(hidden)]
    pub fn put_rows(&self, frame: &Frame) -> Result<()> {
        let rows = frame.rows(None)?;
        self.state.write(|state| state.apply(&rows))
    }

    /// The box as the options or the last frame gave it. O(1).
    pub fn periodic_box(&self) -> Result<PeriodicBox> {
        self.state.read(|state| Ok(state.grid().space().periodic_box()))
    }
}
