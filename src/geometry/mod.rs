//! The one touching predicate, and the arithmetic under it, in `D` dimensions.
//!
//! The numeric contract: inputs are finite doubles of magnitude at most 1e100, read as real numbers.
//! Floating point may only rule a case in or out with a proven margin; [`Exact`] decides the rest.

pub(crate) mod bits;
pub(crate) mod dimension;
mod exact;
mod rect;
mod shape;
mod shift;
mod space;
#[cfg(test)]
mod tests;
mod tilt;

pub(crate) use exact::Exact;
pub(crate) use rect::{Rect, greater};
pub(crate) use shape::Shape;
pub(crate) use shift::Shift;
pub(crate) use space::{Probe, Space};
pub(crate) use tilt::{Lattice, TiltedWall};
