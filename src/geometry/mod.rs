//! The one touching predicate, and the arithmetic under it, in `D` dimensions.
//!
//! The numeric contract: inputs are finite doubles of magnitude at most 1e100, read as real numbers.
//! Floating point may only rule a case in or out with a proven margin; [`Exact`] decides the rest.

pub(crate) mod bits;
pub(crate) mod dimension;
mod exact;
mod globe;
mod globe_extent;
mod lattice;
mod rect;
mod shape;
mod shift;
mod space;
#[cfg(test)]
mod tests;
mod wall;

pub(crate) use exact::Exact;
pub(crate) use globe::Globe;
pub(crate) use globe_extent::extent_on_globe;
pub(crate) use lattice::Lattice;
pub(crate) use rect::{Rect, greater};
pub(crate) use shape::{Shape, padded};
pub(crate) use shift::Shift;
pub(crate) use space::{Probe, Space, fold, fold_column};
pub(crate) use wall::TiltedWall;
