//! Exact, fully dynamic connectivity of disks and squares in the plane.
#![deny(unsafe_code)]
#![warn(missing_docs)]

mod arcs;
mod bottleneck;
mod cover;
mod crowd;
pub mod envelope;
mod error;
mod geometry;
mod graph;
mod grid;
mod handle;
mod index;
mod lock;
mod memory;
mod options;
mod parallel;
mod proxy;
mod random;
mod reveal;
mod shape;
mod store;
#[cfg(feature = "__testing")]
#[doc(hidden)]
pub mod testing;
mod work;

pub use arcs::{ArcSet, ArcUpdate, CircularArc};
pub use bottleneck::{BottleneckForest, BottleneckTree, Motion, bottleneck_forest, bottleneck_tree};
pub use cover::{Cover, Format, RingArc};
pub use error::{Error, ErrorKind, Result};
pub use index::{Component, Event, EventKind, Extent, Index, Side};
pub use options::Options;
pub use reveal::Reveal;
pub use shape::{Kind, MAX_BATCH, MAX_MAGNITUDE, MAX_SHAPES, Shape, Update};
