//! The index through its public API.

mod checks;
mod equal_shapes;
mod examples;
mod extents;
mod films;
mod frames;
mod gas;
mod histories;
mod huge;
mod large;
mod neighbour_list;
mod oracle;
mod scenes;
mod slabs;
mod spaces;
