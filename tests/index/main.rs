//! The index through its public API.

mod checks;
mod examples;
mod extents;
mod films;
mod frames;
mod histories;
mod huge;
mod large;
mod oracle;
mod scenes;
mod spaces;
