//! The minimum bottleneck spanning tree of moving points, and its decision form.

use diskconn_core::{Motion, bottleneck_forest, bottleneck_tree};

use crate::boundary::{self, Out, OutArray, Outcome, call};
use crate::options::{self, diskconn_options};
use crate::status::diskconn_status;

/// A point that moves steadily along a straight line, from (x0, y0) to (x1, y1).
#[repr(C)]
pub struct diskconn_motion {
    pub x0: f64,
    pub y0: f64,
    pub x1: f64,
    pub y1: f64,
}

/// Two positions in the input, with a below b.
#[repr(C)]
pub struct diskconn_edge {
    pub a: u64,
    pub b: u64,
}

fn edge([a, b]: [usize; 2]) -> diskconn_edge {
    diskconn_edge { a: a as u64, b: b as u64 }
}

/// The caller's points, in place. `points` must be as [`boundary::array`] requires.
unsafe fn motions<'a>(points: *const diskconn_motion, count: usize) -> Outcome<&'a [Motion]> {
    const { assert!(size_of::<Motion>() == size_of::<diskconn_motion>()) };
    // SAFETY: `Motion` is documented to have this layout.
    unsafe { boundary::array(points.cast(), count, "points") }
}

/// Finds fixed edges that span the points and whose greatest length, at any time, is least. Exact.
/// Writes count - 1 edges (none for no points) and the greatest length any of them ever has,
/// rounded up to a double, so that using it as `gap` connects the points.
///
/// Takes O(count) memory. The time is about O(count log count) on scattered, clustered, copied and
/// lattice points, and O(count^2 log count) is all that is guaranteed. Of the options, memory_limit
/// applies, and a gap, a period or track_components is UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_bottleneck_tree(
    options: *const diskconn_options,
    points: *const diskconn_motion,
    count: usize,
    edges: *mut diskconn_edge,
    bottleneck: *mut f64,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let (options, points) = (options::options(options)?, motions(points, count)?);
        let edges = OutArray::new(edges, count.saturating_sub(1), "edges")?;
        let bottleneck = Out::new(bottleneck, "bottleneck")?;
        let tree = bottleneck_tree(&options, points)?;
        edges.set(tree.edges.into_iter().map(edge))?;
        bottleneck.set(tree.bottleneck)
    })
}

/// Joins the points by fixed edges that are never longer than `range`, as far as that can be done.
/// Exact: there is at most one component just when `range` is at least the bottleneck.
///
/// `edges` needs room for count - 1, and receives count - *component_count: a tree in each component.
/// `labels` receives each point's component, numbered from 0 in order of first appearance.
/// The cost and the options are those of diskconn_bottleneck_tree.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_bottleneck_forest(
    options: *const diskconn_options,
    points: *const diskconn_motion,
    count: usize,
    range: f64,
    edges: *mut diskconn_edge,
    labels: *mut u32,
    component_count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let (options, points) = (options::options(options)?, motions(points, count)?);
        let edges = OutArray::new(edges, count.saturating_sub(1), "edges")?;
        let labels = OutArray::new(labels, count, "labels")?;
        let component_count = Out::new(component_count, "component_count")?;
        let forest = bottleneck_forest(&options, points, range)?;
        edges.set(forest.edges.into_iter().map(edge))?;
        labels.set(forest.labels)?;
        component_count.set(forest.component_count)
    })
}
