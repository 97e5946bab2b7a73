//! Hints to the kernel and the processor about memory that is about to be used.

/// Asks for huge pages under a large array: first touches and TLB misses dominate a bulk load.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(super) fn advise_huge(start: *const u8, bytes: usize) {
    const PAGE: usize = 4096;
    if bytes >= 4 << 20 {
        // Covering the first page whole keeps the mapping in one part, so `realloc` can remap it.
        let before = start.addr() % PAGE;
        // SAFETY: the range covers only pages that hold the array, and this advice changes neither
        // their contents nor their protection. A refusal is harmless.
        unsafe {
            libc::madvise(start.wrapping_sub(before).cast_mut().cast(), bytes + before, libc::MADV_HUGEPAGE)
        };
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn advise_huge(_start: *const u8, _bytes: usize) {}

/// Starts to load the cache lines of a value that will be read soon.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch<T>(_value: &T) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of::<T>()).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: SSE is part of x86-64, and a prefetch neither reads nor faults.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(_value).cast::<i8>().wrapping_add(offset)) };
    }
}
