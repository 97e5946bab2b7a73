//! What a host relies on, for every structure: running out of memory, the memory limit, and a fuzzer.

mod allocator;
#[path = "../index/checks.rs"]
mod checks;
#[path = "../cover_support/mod.rs"]
mod cover_support;
#[path = "../dbscan/model.rs"]
mod dbscan_model;
mod exhaustion;
#[path = "../index/extents.rs"]
mod extents;
#[path = "../index/films.rs"]
mod films;
mod fuzz;
#[path = "../index/gas.rs"]
mod gas;
mod memory_limit;
#[path = "../index/oracle.rs"]
mod oracle;
#[path = "../reveal_support/mod.rs"]
mod reveal_support;
#[path = "../index/scenes.rs"]
mod scenes;
#[path = "../index/spaces.rs"]
mod spaces;
mod subjects;
