//! A thread that takes one job at a time. Starting or waking a thread takes as long as a short job, so either side
//! polls for the other for a while. After that the worker leaves, or the caller has it leave and sleeps until it has.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicU8};
use std::time::{Duration, Instant};

use super::thread::{Main, Thread};
use crate::Options;

const PATIENCE: Duration = Duration::from_millis(2);
/// Yielding may cost a whole time slice, so it starts only after this.
const SPIN: Duration = Duration::from_micros(200);

// The states of a mailbox.
/// The thread is yet to be started, or is leaving.
const GONE: u8 = 0;
const IDLE: u8 = 1;
/// A job waits. The caller takes it back if it is free first, as when the thread has no processor.
const POSTED: u8 = 2;
const BUSY: u8 = 3;
/// It is busy, and is to leave after this job.
const LAST: u8 = 4;

pub(super) type Job<'a> = &'a mut (dyn FnMut() + Send);

thread_local!(static IS_WORKER: Cell<bool> = const { Cell::new(false) });
#[cfg(feature = "__testing")]
thread_local! {
    static NEXT_PANICS: Cell<bool> = const { Cell::new(false) };
    /// Tests must reach the workers, however busy the machine is.
    pub(super) static TAKES_BACK: Cell<bool> = const { Cell::new(false) };
}

impl Options {
    /// Whether the library started this thread. For the C layer's panic hook; not part of the API.
    #[doc(hidden)]
    pub fn __is_worker_thread() -> bool {
        IS_WORKER.get()
    }

    /// Makes the next worker that this thread starts panic.
    #[cfg(feature = "__testing")]
    #[doc(hidden)]
    pub fn __inject_worker_panic() {
        NEXT_PANICS.set(true);
    }
}

#[cfg(feature = "__testing")]
pub(super) fn take_injected_panic() -> bool {
    NEXT_PANICS.replace(false)
}

#[derive(Default)]
struct Mailbox {
    state: AtomicU8,
    /// To a [`Job`].
    job: AtomicPtr<()>,
}

impl Mailbox {
    fn change(&self, from: u8, to: u8) -> Result<u8, u8> {
        self.state.compare_exchange(from, to, AcqRel, Acquire)
    }

    /// Gives the other side a while to leave a state. If it has not, this changes it.
    fn change_after_patience(&self, from: u8, to: u8) -> Result<u8, u8> {
        let start = Instant::now();
        while self.state.load(Relaxed) == from && start.elapsed() < PATIENCE {
            if start.elapsed() < SPIN { std::hint::spin_loop() } else { std::thread::yield_now() }
        }
        self.change(from, to)
    }
}

impl Main for Mailbox {
    fn run(&self) {
        IS_WORKER.set(true);
        while !matches!(self.change_after_patience(IDLE, GONE), Ok(_) | Err(GONE)) {
            if self.change(POSTED, BUSY).is_ok() {
                // SAFETY: `Worker::both` has posted this job, and leaves it alone until the state is idle or this thread
                // has ended.
                unsafe { (*self.job.load(Relaxed).cast::<Job>())() };
                if self.change(BUSY, IDLE).is_err() {
                    return;
                }
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Worker {
    mailbox: Mailbox,
    thread: Cell<Option<Thread>>,
}

impl Worker {
    /// Runs `there` on its thread, or on this one if that has not begun it by the end of `here`.
    ///
    /// # Safety
    /// Neither closure may unwind or use this worker. It must stay borrowed until [`Self::dismiss`].
    pub unsafe fn both(&self, mut there: Job, here: impl FnOnce()) {
        self.mailbox.job.store((&raw mut there).cast(), Relaxed);
        if self.mailbox.change(IDLE, POSTED).is_err() {
            self.dismiss();
            self.mailbox.state.store(POSTED, Relaxed);
            // SAFETY: the caller's promise covers the mailbox.
            self.thread.set(unsafe { Thread::start(&self.mailbox) });
        }
        here();
        #[cfg(feature = "__testing")]
        self.await_start();
        if self.mailbox.change(POSTED, IDLE).is_ok() {
            there();
        } else if self.mailbox.change_after_patience(BUSY, LAST).is_ok() {
            self.dismiss();
        }
    }

    #[cfg(feature = "__testing")]
    fn await_start(&self) {
        let thread = self.thread.take();
        while thread.is_some() && !TAKES_BACK.get() && self.mailbox.state.load(Relaxed) == POSTED {
            std::thread::yield_now();
        }
        self.thread.set(thread);
    }

    /// Returns once it has no thread.
    pub fn dismiss(&self) {
        if let Some(thread) = self.thread.take() {
            _ = self.mailbox.change(IDLE, GONE);
            thread.join();
        }
    }
}
