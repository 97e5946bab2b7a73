//! Settings fixed when a structure is made.

/// Settings fixed when a structure is made. Start from the default, where every field is zero.
///
/// ```
/// let mut options = diskconn::Options::default();
/// options.gap = 0.25;
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The most threads that a large batch may use; 0 or 1 means the calling thread only.
    pub threads: u32,
    /// Seeds every random choice.
    pub seed: u64,
    /// The most bytes that the structure may hold; 0 means no limit.
    pub memory_limit: u64,
    /// The width of a periodic box; 0 leaves the axis open.
    pub period_x: f64,
    /// The height of a periodic box; 0 leaves the axis open.
    pub period_y: f64,
    /// Shapes at most this far apart count as touching.
    pub gap: f64,
    /// Gives components lasting ids, and records their splits and merges.
    pub track_components: bool,
    /// In place of the two periods, for a box with a tilt or an origin.
    pub periodic_box: Option<PeriodicBox>,
}

impl Options {
    /// The box, however it was given.
    pub(crate) fn resolved_box(&self) -> PeriodicBox {
        self.periodic_box.unwrap_or(PeriodicBox {
            period_x: self.period_x,
            period_y: self.period_y,
            ..PeriodicBox::default()
        })
    }

    pub(crate) fn has_box(&self) -> bool {
        self.period_x != 0.0 || self.period_y != 0.0 || self.resolved_box() != PeriodicBox::default()
    }
}

/// A periodic box as LAMMPS gives it: space repeats along (`period_x`, 0) and (`tilt_xy`, `period_y`). Start
/// from the default, which is the open plane.
///
/// With a tilt, neither it nor any position may lie over a million periods from zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PeriodicBox {
    /// The width; 0 leaves the axis open.
    pub period_x: f64,
    /// The height; 0 leaves the axis open, and then there is no tilt.
    pub period_y: f64,
    /// How far the top is displaced along x.
    pub tilt_xy: f64,
    /// The box's low corner. It says in which image an [`Extent`](crate::Extent) is given.
    pub origin_x: f64,
    /// The same along y. A tilted [wall](crate::Side::WallX) is placed at this height.
    pub origin_y: f64,
}
