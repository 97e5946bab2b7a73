//! Hints to the kernel and the processor about memory that is about to be used.

/// The bytes in a small page.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(super) fn size() -> usize {
    // SAFETY: it only reads a setting, which Linux always has.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

/// Has the pages of a fresh array brought in now, by this thread, and in one call.
#[allow(unsafe_code)]
pub(crate) fn populate<T>(_items: &[T]) {
    #[cfg(target_os = "linux")]
    if size_of_val(_items) >= 64 << 10 {
        // A page at either end may be shared with the host.
        let before = _items.as_ptr().addr().wrapping_neg() % size();
        let bytes = size_of_val(_items).saturating_sub(before) / size() * size();
        let start = _items.as_ptr().wrapping_byte_add(before).cast_mut();
        // SAFETY: the pages lie within the array, and keep their contents. A refusal is harmless.
        unsafe { libc::madvise(start.cast(), bytes, libc::MADV_POPULATE_WRITE) };
    }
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
