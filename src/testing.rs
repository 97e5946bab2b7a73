//! Hooks for the project's own tests. Not part of the API: any release may change them.

use std::cell::Cell;

pub use crate::tuning::Tuning;

thread_local! {
    pub(crate) static PORTABLE: Cell<bool> = const { Cell::new(false) };
    pub(crate) static PANIC: Cell<bool> = const { Cell::new(false) };
}

/// The elementary steps that this thread has taken so far.
pub fn work() -> u64 {
    crate::work::STEPS.get()
}

/// Makes structures that this thread creates from now on use the portable kernels.
pub fn force_portable(on: bool) {
    PORTABLE.set(on);
}

/// Makes this thread's next call on any structure panic while it holds the lock.
pub fn inject_panic() {
    PANIC.set(true);
}

/// Makes structures that this thread creates from now on use these thresholds.
pub fn tune(tuning: &'static Tuning) {
    crate::tuning::CHOSEN.set(tuning);
}
