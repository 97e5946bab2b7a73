//! The index: which shapes are connected. This file makes, copies and frees the handle.

mod batches;
mod columns;
mod components;
pub(crate) mod events;
pub(crate) mod frames;
mod probes;
mod shapes;
mod volume;

use diskconn_core::Index;

use crate::boundary::{self, Out, Outcome, call};
use crate::options::{self, diskconn_options};
use crate::status::diskconn_status;

/// A changing set of shapes that knows which of them are connected through chains of touching shapes.
/// In the costs below, n is the number of shapes that it holds. A search is one look into its grid, typically
/// O(log n), and a rim is what lies along an outline. Costs are amortised: a query may first build what it needs,
/// at most at the cost of a rebuild, or catch up on the updates since it was last asked. Where huge shapes cover
/// others, each shape that a query names adds a search. docs/algorithms.md has the bounds and their exceptions.
pub struct diskconn_index(Index);

/// `index` must be NULL or a live handle.
#[inline]
unsafe fn open<'a>(index: *const diskconn_index) -> Outcome<&'a Index> {
    // SAFETY: the caller's promise is passed on.
    Ok(&unsafe { boundary::one(index, "index") }?.0)
}

/// Makes an empty index. No bounds or sizes are declared; options may be NULL. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_new(
    options: *const diskconn_options,
    out: *mut *mut diskconn_index,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        Out::new(out, "out")?.set_handle(diskconn_index(Index::new(&options::options(options)?)?))
    })
}

/// Makes an independent copy, with the same options, lasting ids and waiting events. It costs a rebuild.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_clone(
    index: *const diskconn_index,
    out: *mut *mut diskconn_index,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set_handle(diskconn_index(open(index)?.try_clone()?)) })
}

/// Frees an index. No other call on it may be running, or follow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_free(index: *mut diskconn_index) {
    // SAFETY: the crate's contract.
    unsafe { boundary::free(index) }
}

/// The bytes that the index holds, as counted against memory_limit. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_memory_used(
    index: *const diskconn_index,
    out: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(index)?.memory_used()?) })
}
