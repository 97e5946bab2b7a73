//! An injected panic, as a C caller sees it. One test does it all, since the hook is global.

use std::ffi::{CStr, c_void};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use diskconn_core::testing::{Tuning, inject_panic, tune};
use diskconn_core::{Index, Options, Shape, Update};

use crate::boundary::call;
use crate::status::*;

type Handle = *mut c_void;

unsafe extern "C" {
    fn diskconn_index_new(options: *const c_void, out: *mut Handle) -> i32;
    fn diskconn_index_apply(index: Handle, updates: *const c_void, count: usize) -> i32;
    fn diskconn_index_component_count(index: Handle, out: *mut usize) -> i32;
    fn diskconn_index_free(index: Handle);
    fn diskconn_cover_new(options: *const c_void, out: *mut Handle) -> i32;
    fn diskconn_cover_apply(cover: Handle, updates: *const c_void, count: usize) -> i32;
    fn diskconn_cover_len(cover: Handle, out: *mut usize) -> i32;
    fn diskconn_cover_free(cover: Handle);
    fn diskconn_arc_set_new(options: *const c_void, out: *mut Handle) -> i32;
    fn diskconn_arc_set_apply(set: Handle, updates: *const c_void, count: usize) -> i32;
    fn diskconn_arc_set_memory_used(set: Handle, out: *mut usize) -> i32;
    fn diskconn_arc_set_free(set: Handle);
    fn diskconn_reveal_new(options: *const c_void, out: *mut Handle) -> i32;
    fn diskconn_reveal_apply_guards(reveal: Handle, updates: *const c_void, count: usize) -> i32;
    fn diskconn_reveal_bare_count(reveal: Handle, out: *mut usize) -> i32;
    fn diskconn_reveal_free(reveal: Handle);
    fn diskconn_envelope_new_lines(options: *const c_void, out: *mut Handle) -> i32;
    fn diskconn_envelope_insert(envelope: Handle, id: u64, a: f64, b: f64) -> i32;
    fn diskconn_envelope_below(
        of: Handle,
        x: f64,
        y: f64,
        out: *mut u64,
        room: usize,
        count: *mut usize,
    ) -> i32;
    fn diskconn_envelope_free(envelope: Handle);
}

fn last_error() -> &'static str {
    // SAFETY: the text ends in a zero, and is read before this thread's next failure.
    unsafe { CStr::from_ptr(diskconn_last_error()) }.to_str().unwrap()
}

/// `calls` are a write and a read, which succeed on a new handle.
fn check(
    new: unsafe extern "C" fn(*const c_void, *mut Handle) -> i32,
    calls: [fn(Handle) -> i32; 2],
    free: unsafe extern "C" fn(Handle),
) {
    for call in calls {
        let mut handles = [null_mut(); 2];
        // SAFETY: options may be NULL, and each handle is writable.
        handles.iter_mut().for_each(|handle| assert_eq!(unsafe { new(null(), handle) }, DISKCONN_OK));
        let [broken, neighbour] = handles;
        inject_panic();
        assert_eq!((call(broken), last_error()), (DISKCONN_INTERNAL, "internal error: injected panic"));
        for later in calls {
            assert_eq!(later(broken), DISKCONN_INTERNAL);
            assert_eq!(last_error(), "an earlier call on this handle panicked");
            assert_eq!(later(neighbour), DISKCONN_OK);
        }
        // SAFETY: each is live, and not used again.
        handles.into_iter().for_each(|handle| unsafe { free(handle) });
    }
}

fn check_a_worker() {
    tune(&Tuning::SMALL);
    let mut options = Options::default();
    options.threads = 2;
    let index = Index::new(&options).unwrap();
    let row = Vec::from_iter((0..1000).map(|id| Update::insert(id, Shape::disk(id as f64, 0.0, 0.5))));
    Options::__inject_worker_panic();
    assert_eq!(call(|| Ok(index.apply(&row)?)), DISKCONN_INTERNAL);
    assert_eq!(last_error(), "internal error: injected panic on a worker");
    assert_eq!(call(|| Ok(index.apply(&row)?)), DISKCONN_INTERNAL);
    assert_eq!(last_error(), "an earlier call on this handle panicked");
}

#[test]
fn a_panic_is_a_silent_status_and_ends_the_handle() {
    static HEARD: AtomicUsize = AtomicUsize::new(0);
    let printer = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |info| {
        HEARD.fetch_add(1, Relaxed);
        printer(info);
    }));
    // SAFETY: `check` passes a live handle of the right kind, and the other pointers are valid or unused.
    unsafe {
        check(
            diskconn_index_new,
            [|h| diskconn_index_apply(h, null(), 0), |h| diskconn_index_component_count(h, &mut 0)],
            diskconn_index_free,
        );
        check(
            diskconn_cover_new,
            [|h| diskconn_cover_apply(h, null(), 0), |h| diskconn_cover_len(h, &mut 0)],
            diskconn_cover_free,
        );
        check(
            diskconn_arc_set_new,
            [|h| diskconn_arc_set_apply(h, null(), 0), |h| diskconn_arc_set_memory_used(h, &mut 0)],
            diskconn_arc_set_free,
        );
        check(
            diskconn_reveal_new,
            [|h| diskconn_reveal_apply_guards(h, null(), 0), |h| diskconn_reveal_bare_count(h, &mut 0)],
            diskconn_reveal_free,
        );
        check(
            diskconn_envelope_new_lines,
            [
                |h| diskconn_envelope_insert(h, 0, 0.0, 1.0),
                |h| diskconn_envelope_below(h, 0.0, 0.0, null_mut(), 0, &mut 0),
            ],
            diskconn_envelope_free,
        );
    }
    check_a_worker();
    assert_eq!(HEARD.load(Relaxed), 0);
    std::panic::catch_unwind(|| panic!("the host's own")).unwrap_err();
    assert_eq!(HEARD.load(Relaxed), 1);
}
