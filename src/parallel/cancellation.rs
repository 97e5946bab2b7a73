//! Keeps `pthread_cancel` from acting inside the library, where its forced unwinding would abort the host.
//!
//! Of the library's calls into libc, two are cancellation points: the join of a worker, and the lock's
//! sleep. Allocating, mapping, `madvise`, `sysconf`, starting a thread, its affinity, yielding, the clock
//! and the raw futex calls of the locks are not. A new call that may block or do I/O belongs in here.

/// Runs `wait`, which must not unwind. A request to cancel stays pending, for the host's next such point.
#[cfg(all(unix, not(target_os = "android")))]
#[allow(unsafe_code)]
pub(crate) fn uncancelled(wait: impl FnOnce()) {
    use libc::c_int;

    // The libc crate declares neither of these for most systems.
    const DISABLE: c_int = if cfg!(target_vendor = "apple") { 0 } else { 1 };
    unsafe extern "C" {
        fn pthread_setcancelstate(state: c_int, previous: *mut c_int) -> c_int;
    }

    let mut state = DISABLE;
    // SAFETY: the state is a valid one, and the pointer is to a live local.
    unsafe { pthread_setcancelstate(DISABLE, &mut state) };
    wait();
    // SAFETY: as above. Allowing deferred cancellation again does not act on a request.
    unsafe { pthread_setcancelstate(state, &mut state) };
}

/// These systems cannot cancel a thread.
#[cfg(not(all(unix, not(target_os = "android"))))]
pub(crate) fn uncancelled(wait: impl FnOnce()) {
    wait();
}
