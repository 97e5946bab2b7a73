//! A reader-writer lock that can be waited for when memory has run out.
//!
//! parking_lot allocates, and so may abort, in two places: when a thread first parks, and when an unlock
//! wakes more than eight. So threads park in it one at a time, and only if memory is to be had.
//! That check cannot hold the memory, so another thread of the host could still take it just before.

use std::hint::black_box;
use std::sync::Mutex;
use std::time::Duration;

use parking_lot::{RwLock, RwLockReadGuard, RwLockWriteGuard};

use crate::parallel::uncancelled;

/// More than parking_lot's table takes for a hundred threads.
const ROOM_TO_PARK: usize = 32 << 10;

pub(crate) struct Lock<T> {
    inner: RwLock<T>,
    queue: Mutex<()>,
}

impl<T> Lock<T> {
    pub fn new(value: T) -> Self {
        Self { inner: RwLock::new(value), queue: Mutex::new(()) }
    }

    #[inline]
    pub fn read(&self) -> RwLockReadGuard<'_, T> {
        self.inner.try_read().unwrap_or_else(|| self.wait(RwLock::try_read, RwLock::read))
    }

    #[inline]
    pub fn write(&self) -> RwLockWriteGuard<'_, T> {
        self.inner.try_write().unwrap_or_else(|| self.wait(RwLock::try_write, RwLock::write))
    }

    #[cold]
    fn wait<'a, G>(&'a self, attempt: fn(&'a RwLock<T>) -> Option<G>, park: fn(&'a RwLock<T>) -> G) -> G {
        let _turn = self.queue.lock();
        loop {
            if let Some(guard) = attempt(&self.inner) {
                return guard;
            } else if has_room_to_park() {
                return park(&self.inner);
            }
            uncancelled(|| std::thread::sleep(Duration::from_micros(100)));
        }
    }
}

fn has_room_to_park() -> bool {
    let mut room = Vec::<u8>::new();
    // Or the compiler would drop the allocation, and take it to succeed.
    room.try_reserve_exact(ROOM_TO_PARK).is_ok() && black_box(room).capacity() > 0
}
