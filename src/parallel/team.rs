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

/// Runs `there` on a worker if it can, and `here` on this thread.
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

#[cfg(all(test, any(unix, windows)))]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::sync::{Barrier, Mutex};
    use std::thread::{current, sleep};
    use std::time::Duration;

    use super::*;
    use crate::parallel::each;
    use crate::parallel::worker::TAKES_BACK;
    use crate::random::Random;

    /// Jobs, and the gaps between phases, are about as long as either side polls, so that all the ways to leave occur.
    #[test]
    fn each_job_runs_once_before_its_phase_ends() {
        let mut random = Random::new(1);
        let mut pause = || Duration::from_micros([0, 0, 0, 1900, 2000, 4000][random.below(6)]);
        for (threads, takes_back) in [(2, false), (2, true), (3, true), (MOST_THREADS + 2, true)] {
            TAKES_BACK.set(takes_back);
            keeping_workers(threads, || {
                for _ in 0..100 {
                    let jobs = Vec::from_iter((0..threads).map(|_| (pause(), AtomicUsize::new(0))));
                    let run = |(pause, runs): &(Duration, AtomicUsize)| {
                        sleep(*pause);
                        runs.fetch_add(1, SeqCst);
                        Ok(())
                    };
                    assert!(each(jobs.iter(), &run).is_ok());
                    assert!(jobs.iter().all(|(_, runs)| runs.load(SeqCst) == 1));
                    sleep(pause());
                }
            });
        }
    }

    #[test]
    fn workers_serve_several_phases_and_end_with_the_call() {
        static ALIVE: AtomicUsize = AtomicUsize::new(0);
        struct Life;
        impl Drop for Life {
            fn drop(&mut self) {
                ALIVE.fetch_sub(1, SeqCst);
            }
        }
        thread_local!(static LIFE: Life = {
            ALIVE.fetch_add(1, SeqCst);
            Life
        });

        const PHASES: usize = 200;
        let (caller, workers, meeting) = (current().id(), Mutex::new(Vec::new()), Barrier::new(2));
        let note = |_| {
            if current().id() != caller {
                LIFE.with(|_| workers.lock().unwrap().push(current().id()));
            }
            meeting.wait();
            Ok(())
        };
        keeping_workers(2, || assert!((0..PHASES).all(|_| each(0..2, &note).is_ok())));
        let mut workers = workers.into_inner().unwrap();
        assert_eq!((workers.len(), ALIVE.load(SeqCst)), (PHASES, 0));
        workers.dedup();
        assert!(workers.len() < PHASES);
    }
}
