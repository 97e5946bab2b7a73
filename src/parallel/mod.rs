//! Running a few jobs side by side, on threads that last only as long as the call. A lasting pool would hang
//! the children of a fork.

mod cancellation;
mod team;
mod thread;
mod worker;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

pub(crate) use cancellation::uncancelled;
pub(crate) use team::keeping_workers;

use crate::memory::{self, Alloc, Buf, Fresh, HUGE_PAGE};

/// Each takes a frame of the caller's stack.
pub(crate) const MOST_THREADS: usize = 16;

/// The length of each thread's part of a list.
pub(crate) fn share(len: usize, threads: usize) -> usize {
    len.div_ceil(threads).max(1)
}

/// The length of a job for [`pooled`], up to `most`. Each of several threads gets several.
pub(crate) fn job_len(len: usize, threads: usize, most: usize) -> usize {
    share(len, if threads == 1 { 1 } else { 4 * threads }).min(most)
}

/// The length of a job for [`filling`]. Many threads outrun the caller's touch, and all that touch a new huge page at the
/// same time clear it. So with the most threads, each takes a whole one.
pub(crate) fn filling_len<T>(array: &[T], threads: usize) -> usize {
    job_len(array.len(), threads, (HUGE_PAGE / MOST_THREADS * threads.max(4)).div_ceil(size_of::<T>()))
}

/// Lets several threads write some numbers.
#[allow(unsafe_code)]
pub(crate) fn shared(numbers: &mut [u32]) -> &[AtomicU32] {
    const _: () = assert!(align_of::<AtomicU32>() == align_of::<u32>());
    // SAFETY: the two types have one layout, and nothing else can reach the numbers while these are borrowed.
    unsafe { std::slice::from_raw_parts(numbers.as_mut_ptr().cast(), numbers.len()) }
}

/// Gives each of some chunks of one length the position of its first item.
pub(crate) fn with_starts<T>(
    len: usize,
    chunks: impl DoubleEndedIterator<Item = T> + ExactSizeIterator,
) -> impl DoubleEndedIterator<Item = (usize, T)> {
    chunks.enumerate().map(move |(index, chunk)| (index * len, chunk))
}

/// Shares out jobs as threads come free, since cores are seldom equally quick. The caller takes them from the front and the
/// workers from the back, so that from one phase to the next each finds its data in its own cache.
pub(crate) fn pooled<T>(
    threads: usize,
    jobs: impl DoubleEndedIterator<Item = T> + Send,
    work: &(impl Fn(T) -> Alloc + Sync),
) -> Alloc {
    filling(threads, Fresh::default(), jobs, work)
}

/// The same for jobs that fill an array in order. The caller first touches it, ahead of the workers.
pub(crate) fn filling<T>(
    threads: usize,
    array: Fresh,
    jobs: impl DoubleEndedIterator<Item = T> + Send,
    work: &(impl Fn(T) -> Alloc + Sync),
) -> Alloc {
    let (jobs, rest) = (Mutex::new(jobs), if threads > 1 { array.touch_last() } else { Fresh::default() });
    each((0..threads).rev(), &|thread| {
        let is_caller = thread == 0;
        if is_caller {
            rest.touch();
        }
        let next =
            || jobs.lock().ok().and_then(|mut jobs| if is_caller { jobs.next() } else { jobs.next_back() });
        std::iter::from_fn(next).try_for_each(work)
    })
}

/// For a fresh array that threads will write in no order.
pub(crate) fn touch<T>(array: &[T], threads: usize) {
    if threads > 1 {
        Fresh::of(array).touch();
    }
}

/// Makes the lists of parts `0..parts` side by side, and meanwhile passes them to `take` in order.
pub(crate) fn ordered<T: Send>(
    threads: usize,
    parts: usize,
    make: &(impl Fn(usize, &mut Buf<T>) -> Alloc + Sync),
    mut take: impl FnMut(&[T]) -> Alloc + Send,
) -> Alloc {
    if threads == 1 {
        let mut list = Buf::new();
        return (0..parts).try_for_each(|part| {
            list.clear();
            make(part, &mut list).and_then(|()| take(&list))
        });
    }
    let (made, next) = (Buf::collect((0..parts).map(|_| Mutex::new(None)))?, AtomicUsize::new(0));
    let take = Mutex::new(take);
    // A thread that finds another at this goes back to making.
    let drain = || {
        let Ok(mut take) = take.try_lock() else { return Ok(()) };
        while let Some(list) =
            made.get(next.load(Ordering::Relaxed)).and_then(|list| list.lock().ok()?.take())
        {
            next.fetch_add(1, Ordering::Relaxed);
            take(&list as &Buf<T>)?;
        }
        Ok(())
    };
    let waiting = Mutex::new(made.iter().enumerate());
    each(0..threads, &|_| {
        while let Some((part, entry)) = waiting.lock().ok().and_then(|mut waiting| waiting.next()) {
            let mut list = Buf::new();
            make(part, &mut list)?;
            _ = entry.lock().map(|mut entry| *entry = Some(list));
            drain()?;
        }
        Ok(())
    })?;
    drain()
}

/// Offers each job to a thread of its own, and does the last on this one. There must be few, as each takes a frame.
pub(crate) fn each<T: Send>(mut jobs: impl Iterator<Item = T>, work: &(impl Fn(T) -> Alloc + Sync)) -> Alloc {
    jobs.next().map_or(Ok(()), |first| each_from(first, &mut jobs, work))
}

#[allow(unsafe_code)]
fn each_from<T: Send>(
    job: T,
    rest: &mut impl Iterator<Item = T>,
    work: &(impl Fn(T) -> Alloc + Sync),
) -> Alloc {
    let Some(next) = rest.next() else { return work(job) };
    let (mut job, mut there, mut here) = (Some(job), Ok(Ok(())), Ok(Ok(())));
    let mut branch = memory::Branch::open();
    #[cfg(feature = "__testing")]
    let panics = worker::take_injected_panic();
    let mut do_job = || {
        #[cfg(feature = "__testing")]
        assert!(!panics, "injected panic on a worker");
        branch.run(|| job.take().map_or(Ok(()), work))
    };
    // SAFETY: both closures catch any panic.
    unsafe {
        team::both(&mut || there = catch_unwind(AssertUnwindSafe(&mut do_job)), || {
            here = catch_unwind(AssertUnwindSafe(|| each_from(next, rest, work)))
        });
    }
    branch.close();
    there.and_then(|there| Ok(there.and(here?))).unwrap_or_else(|panic| resume_unwind(panic))
}
