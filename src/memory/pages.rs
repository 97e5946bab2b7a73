//! Hints to the kernel about large arrays.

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
