//! DBSCAN through its public API, in the index's scenes and with the index's oracle.
#![allow(dead_code, reason = "it uses only part of the index's test code")]

#[path = "../index/checks.rs"]
mod checks;
mod examples;
#[path = "../index/extents.rs"]
mod extents;
#[path = "../index/films.rs"]
mod films;
mod growth;
mod histories;
mod model;
#[path = "../index/oracle.rs"]
mod oracle;
#[path = "../index/scenes.rs"]
mod scenes;
#[path = "../index/spaces.rs"]
mod spaces;
