//! The C ABI. Each function checks its pointers through [`boundary`] and calls the Rust API.
//!
//! The safety contract is the same for all of them, and stated once: a non-NULL pointer is valid
//! for the reads or writes that the header describes, and a handle has not been freed.
#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod arcs;
mod bottleneck;
mod boundary;
mod cover;
mod dbscan;
mod distributed;
mod envelope;
mod float_mode;
mod index;
mod options;
mod panics;
mod reveal;
mod status;
mod types;
mod version;
