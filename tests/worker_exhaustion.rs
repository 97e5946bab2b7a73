//! Each allocation of a bulk load fails in turn, whichever thread makes it. The allocator's state is the
//! whole process's, so this test has a program to itself.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use diskconn::testing::{Tuning, tune};
use diskconn::{ErrorKind, Index, Options, Shape, Update};

/// Requests are numbered, and those from the first of these numbers up to the second are refused.
static REFUSED: [AtomicUsize; 2] = [const { AtomicUsize::new(0) }; 2];
static REQUESTS: AtomicUsize = AtomicUsize::new(0);
static WORKERS_REFUSED: AtomicUsize = AtomicUsize::new(0);

thread_local!(static IS_CALLER: Cell<bool> = const { Cell::new(false) });

struct Faulty;

#[global_allocator]
static ALLOCATOR: Faulty = Faulty;

// SAFETY: each request goes to the system's allocator unchanged, or is refused with a null pointer.
unsafe impl GlobalAlloc for Faulty {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if (REFUSED[0].load(SeqCst)..REFUSED[1].load(SeqCst)).contains(&REQUESTS.fetch_add(1, SeqCst)) {
            WORKERS_REFUSED.fetch_add(usize::from(!IS_CALLER.get()), SeqCst);
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promise is passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise is passed on.
        unsafe { System.dealloc(block, layout) }
    }
}

const DISKS: u64 = 900;

fn scene(update: fn(u64, Shape) -> Update, step: u64) -> Vec<Update> {
    let disk = |id| Shape::disk((id * step % 251) as f64 / 10.0, (id * id % 241) as f64 / 10.0, 0.5);
    (0..DISKS).map(|id| update(id, disk(id))).collect()
}

#[test]
fn a_failure_on_any_thread_leaves_the_index_as_it_was() {
    IS_CALLER.set(true);
    tune(&Tuning::SMALL);
    let (mut options, mut count) = (Options::default(), 0);
    (options.threads, options.track_components) = (3, true);
    let (load, step) = (scene(Update::insert, 17), scene(Update::replace, 29));
    let loaded = || Index::new(&options).and_then(|index| index.apply(&load).map(|()| index)).unwrap();
    let view = |index: &Index| {
        index.validate().unwrap();
        let ids: Vec<_> = (0..DISKS).map(|id| index.component_of(id).unwrap()).collect();
        (ids, index.get(Vec::from_iter(0..DISKS)).unwrap(), index.try_clone().unwrap().poll_events().unwrap())
    };
    let twin = loaded();
    let (before, after) = (view(&twin), twin.apply(&step).map(|()| view(&twin)).unwrap());
    for failures in [1, usize::MAX] {
        for granted in 0.. {
            let index = loaded();
            let first = REQUESTS.load(SeqCst) + granted;
            REFUSED[0].store(first, SeqCst);
            REFUSED[1].store(first.saturating_add(failures), SeqCst);
            let result = index.apply(&step);
            REFUSED[1].store(0, SeqCst);
            let struck = REQUESTS.load(SeqCst) > first;
            if let Err(error) = result {
                assert!(struck && error.kind() == ErrorKind::OutOfMemory && view(&index) == before);
                index.apply(&step).unwrap();
            }
            assert!(view(&index) == after, "{granted} granted, {failures} refused");
            if !struck {
                break;
            }
            count += 1;
        }
    }
    println!("workers: {count} allocation failures injected");
    assert!(WORKERS_REFUSED.load(SeqCst) > 0, "no worker was ever refused");
}
