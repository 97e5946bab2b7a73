//! The calls that change an index.

use super::columns::{self, diskconn_columns};
use super::{diskconn_index, open};
use crate::boundary::call;
use crate::status::diskconn_status;
use crate::types::{self, diskconn_update};

/// Applies the updates as if in order, all or none. An id may occur more than once.
/// Among shapes of about one size an update takes a search and O(log^2 n). A far larger shape costs what it
/// touches, a huge one only its rim, and a large batch no more than a rebuild. After frames, or a run of large
/// batches or of insertions, the first short batch may cost a rebuild too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_apply(
    index: *mut diskconn_index,
    updates: *const diskconn_update,
    count: usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Ok(open(index)?.apply(types::batch(updates, count)?)?) })
}

/// One batch that inserts each absent id and replaces each present one, read in place from the
/// caller's arrays. It costs what diskconn_index_apply does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_put(
    index: *mut diskconn_index,
    columns: *const diskconn_columns,
    count: usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Ok(open(index)?.put_rows(&columns::rows(columns, count)?)?) })
}

/// One batch that removes every shape and gives their memory back. O(n).
/// With track_components, each component gets an ENDED event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_clear(index: *mut diskconn_index) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Ok(open(index)?.clear()?) })
}
