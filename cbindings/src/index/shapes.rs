//! Reading the stored shapes back.

use super::{diskconn_index, open};
use crate::boundary::{Out, OutArray, OutList, call, ids_or_positions, refusal_of_ids};
use crate::status::diskconn_status;
use crate::types::{diskconn_shape, diskconn_update};

/// The number of shapes. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_len(
    index: *const diskconn_index,
    out: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(index)?.len()?) })
}

/// Whether a shape has this id. O(1) expected.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_contains(
    index: *const diskconn_index,
    id: u64,
    out: *mut bool,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(index)?.contains(id)?) })
}

/// Writes the shapes of `count` ids (NULL: 0, 1, 2, ...), as they were given. O(count) expected.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_get(
    index: *const diskconn_index,
    ids: *const u64,
    count: usize,
    out: *mut diskconn_shape,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let out = OutArray::new(out, count, "out")?;
        let shapes = open(index)?.get(ids_or_positions(ids, count)?);
        let shapes = shapes.map_err(|error| refusal_of_ids(error, ids, count))?;
        out.set(shapes.into_iter().map(diskconn_shape::from))
    })
}

/// Lists every shape as an INSERT, in no promised order, so that applying the list to an empty index
/// restores them. O(n).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_shapes(
    index: *const diskconn_index,
    out: *mut diskconn_update,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let out = OutList::new(out, capacity, count)?;
        out.set(open(index)?.shapes()?.into_iter().map(diskconn_update::insertion))
    })
}
