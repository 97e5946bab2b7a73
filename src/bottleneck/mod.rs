//! The minimum bottleneck spanning tree of points in straight, steady motion.
//!
//! The problem and its decision form are those of Wang and Zhao (2022, Theorem 2). By their
//! Observation 1 an edge is longest at the start or at the end, so the points can be treated as
//! fixed in four coordinates. In place of their range searching, Borůvka's rounds run over a k-d tree.

mod boruvka;
mod kd_tree;
mod length;
mod nearest;

use crate::error::{Error, ErrorKind, Result};
use crate::memory::Meter;
use crate::options::Options;
use crate::shape::{MAX_BATCH, MAX_MAGNITUDE};
use boruvka::{Forest, Goal};
use kd_tree::KdTree;
use length::Length;

/// A point that moves steadily along a straight line. It has the layout of C's `diskconn_motion`.
///
/// ```
/// let eastward = diskconn::Motion { x0: 0.0, y0: 0.0, x1: 5.0, y1: 0.0 };
/// assert_eq!(diskconn::bottleneck_tree(&Default::default(), &[eastward])?.bottleneck, 0.0);
/// # Ok::<(), diskconn::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Motion {
    /// The first coordinate at the start.
    pub x0: f64,
    /// The second coordinate at the start.
    pub y0: f64,
    /// The first coordinate at the end.
    pub x1: f64,
    /// The second coordinate at the end.
    pub y1: f64,
}

/// What [`bottleneck_tree`] returns.
///
/// ```
/// use diskconn::{Motion, Options, bottleneck_tree};
///
/// // One point stays at 0 while two others swap places between 1 and 3.
/// let points = [(0.0, 0.0), (1.0, 3.0), (3.0, 1.0)].map(|(x0, x1)| Motion { x0, y0: 0.0, x1, y1: 0.0 });
/// let tree = bottleneck_tree(&Options::default(), &points)?;
/// assert_eq!((tree.edges.len(), tree.bottleneck), (2, 3.0));
/// # Ok::<(), diskconn::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BottleneckTree {
    /// Pairs of positions in the input, the lesser first: one fewer than the points, or none for none.
    pub edges: Vec<[usize; 2]>,
    /// The greatest length that any edge ever has, rounded up to a double; 0 without edges.
    pub bottleneck: f64,
}

/// What [`bottleneck_forest`] returns.
///
/// ```
/// use diskconn::{Motion, Options, bottleneck_forest};
///
/// let points = [(0.0, 0.0), (1.0, 3.0), (3.0, 1.0)].map(|(x0, x1)| Motion { x0, y0: 0.0, x1, y1: 0.0 });
/// let forest = bottleneck_forest(&Options::default(), &points, 2.0)?;
/// assert_eq!((forest.component_count, forest.labels, forest.edges), (2, vec![0, 1, 1], vec![[1, 2]]));
/// # Ok::<(), diskconn::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BottleneckForest {
    /// Pairs of positions in the input, the lesser first, that form a tree in each component.
    pub edges: Vec<[usize; 2]>,
    /// Each point's component, numbered from 0 in order of first appearance.
    pub labels: Vec<u32>,
    /// How many components there are. At 1, the edges are a tree over all the points.
    pub component_count: usize,
}

/// Finds fixed edges that span the points and whose greatest length, at any time, is least. Exact.
///
/// Takes O(n) memory. The time is about O(n log n) on scattered, clustered, copied and lattice
/// points, and O(n² log n) is all that is guaranteed. Of the options, `memory_limit` applies, and a
/// gap, a period or tracking is [`Unsupported`](ErrorKind::Unsupported).
pub fn bottleneck_tree(options: &Options, points: &[Motion]) -> Result<BottleneckTree> {
    check(options, points)?;
    Meter::new(options.memory_limit).run(|| {
        let tree = KdTree::new(points)?;
        let forest = Forest::grow(&tree, Goal::Tree)?;
        Ok(BottleneckTree { bottleneck: forest.range.round_up(), edges: forest.edges.into_vec() })
    })
}

/// Joins the points by fixed edges that are never longer than `range`, as far as that can be done.
///
/// Exact: there is at most one component just when `range` is at least the bottleneck. The cost and
/// the options are those of [`bottleneck_tree`].
pub fn bottleneck_forest(options: &Options, points: &[Motion], range: f64) -> Result<BottleneckForest> {
    if !range.is_finite() || range < 0.0 {
        return Err(Error::new(ErrorKind::InvalidArgument, "range is negative, NaN or infinite"));
    }
    check(options, points)?;
    // No two points are further apart than this, and its square is finite.
    let range = Length::of(range.min(3.0 * MAX_MAGNITUDE));
    Meter::new(options.memory_limit).run(|| {
        let tree = KdTree::new(points)?;
        let mut forest = Forest::grow(&tree, Goal::Within(range))?;
        let labels = forest.labels()?.into_vec();
        let component_count = points.len() - forest.edges.len();
        Ok(BottleneckForest { edges: forest.edges.into_vec(), labels, component_count })
    })
}

fn check(options: &Options, points: &[Motion]) -> Result<()> {
    options.check_plane("moving points are in the plane alone")?;
    for (set, cause) in [
        (options.gap != 0.0, "moving points take no gap"),
        (options.has_box(), "moving points take no period"),
        (options.track_components, "moving points take no track_components"),
    ] {
        if set {
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
    }
    if points.len() > MAX_BATCH {
        return Err(Error::new(ErrorKind::LimitExceeded, "there are over 1,000,000,000 points"));
    }
    for (position, point) in points.iter().enumerate() {
        for (value, invalid, large) in [
            (point.x0, "x0 is NaN or infinite", "|x0| is above 1e100"),
            (point.y0, "y0 is NaN or infinite", "|y0| is above 1e100"),
            (point.x1, "x1 is NaN or infinite", "|x1| is above 1e100"),
            (point.y1, "y1 is NaN or infinite", "|y1| is above 1e100"),
        ] {
            if !value.is_finite() {
                return Err(Error::new(ErrorKind::InvalidShape, invalid).at(position));
            } else if value.abs() > MAX_MAGNITUDE {
                return Err(Error::new(ErrorKind::LimitExceeded, large).at(position));
            }
        }
    }
    Ok(())
}
