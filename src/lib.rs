//! Exact, fully dynamic connectivity of disks and squares: in the plane, in a volume, or on the globe.
//!
//! | To ask | Use |
//! |---|---|
//! | Which shapes are connected? | [`Index`] |
//! | Which rows of one frame are? | [`cluster`] |
//! | Which rows are, when they are spread over MPI ranks? | [`DistributedIndex`] |
//! | Which dense shapes form clusters, and which are noise? | [`Dbscan`] |
//! | How much ground do the disks cover, and what is its boundary? | [`Cover`] |
//! | Which targets have lost their last guard? | [`Reveal`] |
//! | What range keeps moving points connected by fixed links? | [`bottleneck_tree`] |
//! | Which arcs meet a disk? Which curve is lowest? | [`ArcSet`], [`envelope`] |
//!
//! Shapes are closed, and touching is decided exactly, as if the doubles were real numbers. A call
//! that fails changes nothing, and running out of memory is an [`Error`] like any other.
#![deny(unsafe_code)]
#![warn(missing_docs)]

mod arcs;
mod bottleneck;
mod components;
mod cover;
mod crowd;
mod dbscan;
mod dimension;
mod distributed;
pub mod envelope;
mod error;
mod firsts;
mod frame;
mod geometry;
mod graph;
mod grid;
mod handle;
mod index;
mod lanes;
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
mod tuning;
mod union_find;
mod work;

pub use arcs::{ArcSet, ArcUpdate, CircularArc};
pub use bottleneck::{BottleneckForest, BottleneckTree, Motion, bottleneck_forest, bottleneck_tree};
pub use cover::{Cover, Format, RingArc};
pub use dbscan::{Dbscan, Role};
pub use distributed::{Collectives, DistributedError, DistributedIndex};
pub use error::{Error, ErrorKind, Result};
pub use frame::{Column, Frame, Number};
pub use index::{Component, Event, EventKind, Extent, Extent3, Index, Side, Side3, cluster};
pub use options::{Options, PeriodicBox, Space};
pub use reveal::Reveal;
pub use shape::{Kind, MAX_BATCH, MAX_MAGNITUDE, MAX_SHAPES, Shape, Shape3, Update, Update3};
