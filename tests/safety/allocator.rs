//! A global allocator that counts each thread's bytes, and refuses it memory on request.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// Grants this many allocations and refuses the next; if `lasting`, all later ones too.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub after: usize,
    pub lasting: bool,
}

thread_local! {
    static PENDING: Cell<Option<Fault>> = const { Cell::new(None) };
    static STRUCK: Cell<bool> = const { Cell::new(false) };
    static REQUESTS: Cell<u64> = const { Cell::new(0) };
    static HELD: Cell<isize> = const { Cell::new(0) };
}

/// The bytes that this thread has allocated, less those that it has freed.
pub fn held() -> isize {
    HELD.get()
}

/// How often this thread has asked for memory.
pub fn requests() -> u64 {
    REQUESTS.get()
}

/// The call's result, and whether it got as far as the fault.
pub fn with_fault<R>(fault: Fault, call: impl FnOnce() -> R) -> (R, bool) {
    PENDING.set(Some(fault));
    let result = call();
    PENDING.set(None);
    (result, STRUCK.replace(false))
}

/// Runs the test's own code, which no fault strikes and no count of requests sees.
pub fn spared<R>(call: impl FnOnce() -> R) -> R {
    let (fault, requests, result) = (PENDING.take(), REQUESTS.get(), call());
    PENDING.set(fault);
    REQUESTS.set(requests);
    result
}

fn refuses() -> bool {
    // A panic ends the fault, so that it is reported and does not abort.
    let Some(fault) = PENDING.take().filter(|_| !std::thread::panicking()) else { return false };
    if fault.after > 0 || fault.lasting {
        PENDING.set(Some(Fault { after: fault.after.saturating_sub(1), ..fault }));
    }
    STRUCK.set(fault.after == 0);
    fault.after == 0
}

fn grant(growth: isize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    REQUESTS.set(REQUESTS.get() + 1);
    let block = if refuses() { std::ptr::null_mut() } else { allocate() };
    HELD.set(HELD.get() + if block.is_null() { 0 } else { growth });
    block
}

struct Faulty;

#[global_allocator]
static ALLOCATOR: Faulty = Faulty;

// SAFETY: each request goes to the system's allocator unchanged, or is refused with a null pointer.
unsafe impl GlobalAlloc for Faulty {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise is passed on.
        grant(layout.size() as isize, || unsafe { System.alloc(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise is passed on.
        grant(size as isize - layout.size() as isize, || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size() as isize);
        // SAFETY: the caller's promise is passed on.
        unsafe { System.dealloc(block, layout) }
    }
}
