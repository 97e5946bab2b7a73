//! What passes between a crowd and its matchings.

use super::aside::Request;
use crate::memory::{Alloc, Buf};

#[derive(Default)]
pub(crate) struct Desk {
    /// While set, each seat that `insert` fills or `remove` vacates goes to `changes`.
    pub is_watched: bool,
    pub changes: Buf<u32>,
    /// For the crowd's next `adapt`.
    pub requests: Buf<Request>,
}

impl Desk {
    #[inline]
    pub(super) fn note_change(&mut self, seat: u32) -> Alloc {
        if self.is_watched { self.changes.push(seat) } else { Ok(()) }
    }
}
