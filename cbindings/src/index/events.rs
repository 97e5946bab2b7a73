//! The splits and merges of tracked components.

use diskconn_core::{Event, EventKind};

use super::{diskconn_index, open};
use crate::boundary::{OutList, call};
use crate::status::diskconn_status;

/// `target` exists now and did not before; source == target.
pub const DISKCONN_CREATED: u32 = 0;
/// `source` existed before and does not now; target == source.
pub const DISKCONN_ENDED: u32 = 1;
/// Shapes passed from `source`, which lives on, to `target`.
pub const DISKCONN_SPLIT: u32 = 2;
/// Shapes passed from `source`, which ended, to `target`.
pub const DISKCONN_MERGED: u32 = 3;

/// Part of a batch's net effect on the components, for the shapes present both before and after it.
#[repr(C)]
pub struct diskconn_event {
    /// Counts successful batches from 1, empty ones too.
    pub batch: u64,
    /// Lasting component ids, as diskconn_index_component_of gives them.
    pub source: u64,
    pub target: u64,
    /// DISKCONN_CREATED, DISKCONN_ENDED, DISKCONN_SPLIT or DISKCONN_MERGED.
    pub kind: u32,
}

impl From<Event> for diskconn_event {
    fn from(event: Event) -> Self {
        const {
            assert!(
                EventKind::Created as u32 == DISKCONN_CREATED && EventKind::Ended as u32 == DISKCONN_ENDED
            );
            assert!(EventKind::Split as u32 == DISKCONN_SPLIT && EventKind::Merged as u32 == DISKCONN_MERGED);
        }
        Self { batch: event.batch, source: event.source, target: event.target, kind: event.kind as u32 }
    }
}

/// Takes all waiting events, oldest batch first, or none if they do not fit. Until then they count
/// against memory_limit. UNSUPPORTED without track_components. O(count).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_poll_events(
    index: *mut diskconn_index,
    out: *mut diskconn_event,
    capacity: usize,
    count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        OutList::new(out, capacity, count)?.take(|fits| Ok(open(index)?.poll_events_if(fits)?))
    })
}
