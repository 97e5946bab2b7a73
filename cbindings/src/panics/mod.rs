//! Turns a panic into a status, without the message that Rust would print.
//!
//! The libraries carry their own copy of Rust's standard library, so the hook set here is not the
//! host's, even if the host is written in Rust. Where a build does share one, other panics go on to
//! the hook that was there before.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;

use diskconn_core::Options;

use crate::boundary::Outcome;
use crate::status::{DISKCONN_INTERNAL, Failure};

type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;

static EARLIER: OnceLock<Hook> = OnceLock::new();

thread_local!(static IN_CALL: Cell<bool> = const { Cell::new(false) });

/// Allocates nothing: both boxes are of empty values.
#[cold]
fn install_hook() {
    // Changing the hook while this thread unwinds would abort.
    if !std::thread::panicking() {
        EARLIER.get_or_init(|| {
            let earlier = panic::take_hook();
            panic::set_hook(Box::new(|info| {
                // A worker's panic is passed on to its caller, and caught there.
                if !IN_CALL.get() && !Options::__is_worker_thread() {
                    EARLIER.wait()(info);
                }
            }));
            earlier
        });
    }
}

#[inline]
pub(crate) fn catch(body: impl FnOnce() -> Outcome) -> Outcome {
    if EARLIER.get().is_none() {
        install_hook();
    }
    IN_CALL.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    IN_CALL.set(false);
    outcome.unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(|s| &**s));
        Err(Failure::new(DISKCONN_INTERNAL, format_args!("internal error: {}", text.unwrap_or("a panic"))))
    })
}

#[cfg(test)]
mod tests;
