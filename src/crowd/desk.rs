//! What passes between a crowd and the matchings, which see it only through a shared reference.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::aside::Request;
use crate::memory::{Alloc, Buf};

#[derive(Default)]
struct Trays {
    changes: Buf<u32>,
    requests: Buf<Request>,
}

#[derive(Default)]
pub(crate) struct Desk {
    is_watched: AtomicBool,
    trays: Mutex<Trays>,
}

impl Desk {
    fn lock(&self) -> MutexGuard<'_, Trays> {
        self.trays.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn trays(&mut self) -> &mut Trays {
        self.trays.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// From now on, each seat that `insert` fills or `remove` vacates is kept for [`Self::take_change`].
    pub fn watch(&self) {
        self.is_watched.store(true, Relaxed);
    }

    #[inline]
    pub fn is_watched(&self) -> bool {
        self.is_watched.load(Relaxed)
    }

    #[inline]
    pub(super) fn note_change(&mut self, seat: u32) -> Alloc {
        if self.is_watched() { self.trays().changes.push(seat) } else { Ok(()) }
    }

    /// A seat that has changed hands.
    pub fn take_change(&self) -> Option<u32> {
        self.lock().changes.pop()
    }

    /// Leaves a request for the crowd's next `adapt`.
    pub fn request(&self, request: Request) -> Alloc {
        self.lock().requests.push(request)
    }

    /// The requests in the order in which they were made, if there are any.
    #[inline]
    pub(super) fn take_requests(&mut self) -> Option<Buf<Request>> {
        let requests = &mut self.trays().requests;
        (!requests.is_empty()).then(|| std::mem::take(requests))
    }

    #[cfg(feature = "__testing")]
    pub fn is_clear(&self) -> bool {
        let trays = self.lock();
        trays.changes.is_empty() && trays.requests.is_empty()
    }
}
