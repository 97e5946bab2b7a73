//! Running a few jobs side by side, on threads that last only as long as the call. A pool would hang
//! the children of a fork, and the standard library's threads abort when memory runs out.

use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::memory::{self, Alloc, Buf};

const MOST_THREADS: usize = 16;
/// Less than this many shapes to a thread would not pay for starting it. Test builds share out anything.
const LEAST_SHARE: usize = if cfg!(feature = "__testing") { 128 } else { 1 << 15 };

/// How many of the allowed threads to use on this many shapes.
pub(crate) fn threads_for(allowed: usize, shapes: usize) -> usize {
    allowed.min(shapes / LEAST_SHARE).clamp(1, MOST_THREADS)
}

/// The length of each thread's part of a list.
pub(crate) fn share(len: usize, threads: usize) -> usize {
    len.div_ceil(threads).max(1)
}

/// [`Buf::resize`], with the threads sharing the first touch of new pages, which is most of its cost.
#[allow(unsafe_code)]
pub(crate) fn resize<T: Clone + Send + Sync>(buf: &mut Buf<T>, len: usize, item: T, threads: usize) -> Alloc {
    let extra = len.saturating_sub(buf.len());
    if threads == 1 || extra * size_of::<T>() < 16 * LEAST_SHARE {
        return buf.resize(len, item);
    }
    buf.reserve(extra)?;
    each(buf.room()[..extra].chunks_mut(share(extra, threads)), &|part: &mut [MaybeUninit<T>]| {
        part.iter_mut().for_each(|room| _ = room.write(item.clone()));
        Ok(())
    })?;
    // SAFETY: `each` has run every job to its end, and together they wrote these items.
    unsafe { buf.claim_room(extra) };
    Ok(())
}

/// Does each job on a thread of its own, the last on this one. There must be few, as each takes a frame.
pub(crate) fn each<T: Send>(mut jobs: impl Iterator<Item = T>, work: &(impl Fn(T) -> Alloc + Sync)) -> Alloc {
    jobs.next().map_or(Ok(()), |first| each_from(first, &mut jobs, work))
}

fn each_from<T: Send>(
    job: T,
    rest: &mut impl Iterator<Item = T>,
    work: &(impl Fn(T) -> Alloc + Sync),
) -> Alloc {
    let Some(next) = rest.next() else { return work(job) };
    let (mut job, mut there, mut here) = (Some(job), Ok(Ok(())), Ok(Ok(())));
    let mut branch = memory::Branch::open();
    both(
        &mut || there = catch_unwind(AssertUnwindSafe(|| branch.run(|| job.take().map_or(Ok(()), work)))),
        || here = catch_unwind(AssertUnwindSafe(|| each_from(next, rest, work))),
    );
    branch.close();
    there.and_then(|there| Ok(there.and(here?))).unwrap_or_else(|panic| resume_unwind(panic))
}

/// Runs `there` on a new thread, or on this one if none can be had. Neither closure may unwind.
#[cfg(unix)]
#[allow(unsafe_code)]
fn both(mut there: &mut (dyn FnMut() + Send), here: impl FnOnce()) {
    extern "C" fn start(job: *mut libc::c_void) -> *mut libc::c_void {
        // SAFETY: `both` passes a pointer to `there`, and leaves it alone until this thread has ended.
        unsafe { (*job.cast::<&mut (dyn FnMut() + Send)>())() };
        std::ptr::null_mut()
    }

    let mut thread = MaybeUninit::uninit();
    // SAFETY: `thread` is writable, and the job may be sent and outlives the thread, which is joined below.
    let started = unsafe {
        libc::pthread_create(thread.as_mut_ptr(), std::ptr::null(), start, (&raw mut there).cast())
    } == 0;
    here();
    if started {
        // SAFETY: the thread was created above, and is joined once.
        unsafe { libc::pthread_join(thread.assume_init(), std::ptr::null_mut()) };
    } else {
        there();
    }
}

#[cfg(not(unix))]
fn both(there: &mut (dyn FnMut() + Send), here: impl FnOnce()) {
    here();
    there();
}
