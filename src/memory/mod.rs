//! Containers whose growth can fail, and the account that it is charged to.
//!
//! The library allocates through these alone: `Vec::push`, `Box::new`, `collect`, `format!` and the
//! stable sorts abort the host when memory runs out.

mod arena;
mod buf;
mod fresh;
mod map;
#[cfg(target_os = "linux")]
mod mapped;
mod meter;
mod pages;
mod scratch;
mod slot_table;
#[cfg(test)]
mod tests;

pub(crate) use arena::{Arena, Blank};
pub(crate) use buf::{Buf, Source};
pub(crate) use fresh::Fresh;
pub(crate) use map::Map;
pub(crate) use meter::{Branch, Meter, is_limited, unlimited};
pub(crate) use pages::{HUGE_PAGE, prefetch, prefetch_address, prefetch_in_bulk};
pub(crate) use scratch::Scratch;
pub(crate) use slot_table::SlotTable;

/// Who refused an allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Oom {
    System,
    Limit,
}

/// The result of a step whose only way to fail is to run out of memory.
pub(crate) type Alloc<T = ()> = Result<T, Oom>;

/// The missing index in every arena.
pub(crate) const NONE: u32 = u32::MAX;
