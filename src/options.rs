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
}
