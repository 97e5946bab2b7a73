//! The workers that serve all the phases of one call.
#![allow(unsafe_code)]

use std::cell::Cell;

use super::MOST_THREADS;
use super::worker::{Job, Worker};

thread_local!(static CURRENT: Cell<*const Team> = const { Cell::new(std::ptr::null()) });

#[derive(Default)]
struct Team {
    workers: [Worker; MOST_THREADS - 1],
    /// The first so many have a job.
    busy: Cell<usize>,
}

/// While it lives, its team is this thread's.
struct Turn<'a>(&'a Team);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        CURRENT.set(std::ptr::null());
        self.0.workers.iter().for_each(Worker::dismiss);
    }
}

/// Runs a call of several phases. A worker that one of them starts waits for the next, and has ended by the return.
#[inline(always)]
pub(crate) fn keeping_workers<R>(threads: usize, call: impl FnOnce() -> R) -> R {
    let team = (threads > 1 && CURRENT.get().is_null()).then(Team::default);
    let _turn = team.as_ref().inspect(|&team| CURRENT.set(team)).map(Turn);
    call()
}

/// Runs `there` on a worker, or on this thread if none can be had.
///
/// # Safety
/// Neither closure may unwind.
pub(super) unsafe fn both(there: Job, here: impl FnOnce()) {
    keeping_workers(2, || {
        // SAFETY: a turn further up this thread's stack has set it, and borrows the team.
        let team = unsafe { &*CURRENT.get() };
        let busy = team.busy.replace(team.busy.get() + 1);
        if let Some(worker) = team.workers.get(busy) {
            // SAFETY: the caller's promise; a nested call takes the next worker; and the turn dismisses them all.
            unsafe { worker.both(there, here) };
        } else {
            here();
            there();
        }
        team.busy.set(busy);
    });
}
