//! Hints to the kernel and the processor about memory that is about to be used.

/// Asks for huge pages under a large array: first touches and TLB misses dominate a bulk load.
pub(super) fn advise_huge(_start: *const u8, _bytes: usize) {
    #[cfg(target_os = "linux")]
    if _bytes >= 4 << 20 {
        advise(_start, _bytes, libc::MADV_HUGEPAGE);
    }
}

/// Has the pages of a fresh array brought in now, by this thread, and in one call.
pub(crate) fn populate<T>(_items: &[T]) {
    #[cfg(target_os = "linux")]
    if size_of_val(_items) >= 64 << 10 {
        advise(_items.as_ptr().cast(), size_of_val(_items), libc::MADV_POPULATE_WRITE);
    }
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(super) fn advise(start: *const u8, bytes: usize, advice: libc::c_int) {
    // Covering the first page whole keeps the mapping in one part, so that it can be remapped.
    let before = start.addr() % 4096;
    // SAFETY: the range covers only pages that hold the array, and neither advice that is given here
    // changes their contents or their protection. A refusal is harmless.
    unsafe { libc::madvise(start.wrapping_sub(before).cast_mut().cast(), bytes + before, advice) };
}

/// Starts to load the cache lines of a value that will be read soon.
#[inline(always)]
pub(crate) fn prefetch<T>(value: &T) {
    prefetch_address(value);
}

/// [`prefetch`] for a value that may not be borrowed.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch_address<T>(_value: *const T) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of::<T>()).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: SSE is part of x86-64, and a prefetch neither reads nor faults.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(_value.cast::<i8>().wrapping_add(offset)) };
    }
}
