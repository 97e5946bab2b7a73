//! Whole steps: a frame goes in, and a label for each row comes out.

use super::Index;
use crate::dimension::any_dimension;
use crate::error::{Error, ErrorKind, Result};
use crate::frame::Frame;
use crate::options::PeriodicBox;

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
        any_dimension!(&self.state, |handle| {
            handle.apply_frame((&self.options, frame), labels, |state, rows, change, labels| {
                state.put_frame(rows, change, labels)
            })
        })
    }

    /// For the C layer: [`Self::put`] of a frame's rows, in place. Its box and `keep_others` are not read.
    #[doc(hidden)]
    pub fn put_rows(&self, frame: &Frame) -> Result<()> {
        const IN_VOLUME: Error = Error::new(
            ErrorKind::InvalidArgument,
            "this is a volume, and the columns have no z; use a frame with keep_others",
        );
        self.options.space.check_z(false).map_err(|_| IN_VOLUME)?;
        any_dimension!(&self.state, |handle| {
            let rows = frame.rows(self.options.space, None)?;
            handle.write(|state| state.apply(&rows))
        })
    }

    /// The box as the options or the last frame gave it. O(1).
    pub fn periodic_box(&self) -> Result<PeriodicBox> {
        any_dimension!(&self.state, |handle| handle.read(|state| Ok(state.grid().space().periodic_box())))
    }
}
