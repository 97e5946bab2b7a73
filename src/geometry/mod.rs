//! The one touching predicate, and the arithmetic under it.
//!
//! The numeric contract: inputs are finite doubles of magnitude at most 1e100, read as real numbers.
//! Floating point may only rule a case in or out with a proven margin; [`Exact`] decides the rest.

mod exact;
mod rect;
mod space;
#[cfg(test)]
mod tests;

pub(crate) use exact::Exact;
pub(crate) use rect::Rect;
pub(crate) use space::{Probe, Shift, Space, opposite};
