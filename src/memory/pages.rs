//! The sizes of pages, and a hint about memory that is about to be read.

pub(crate) const HUGE_PAGE: usize = 2 << 20;

/// The bytes in a small page.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(super) fn size() -> usize {
    // SAFETY: it only reads a setting, which Linux always has.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

/// Starts to load the cache lines of a value that will be read soon.
#[inline(always)]
pub(crate) fn prefetch<T>(value: &T) {
    prefetch_address(value);
}

/// [`prefetch`] for any address, which spares a check of bounds.
#[inline(always)]
pub(crate) fn prefetch_address<T>(value: *const T) {
    prefetch_lines::<T, true>(value);
}

/// The same for a pass over a whole scene. The lines go to the second cache, which can wait for many more at once than
/// the first.
#[inline(always)]
pub(crate) fn prefetch_in_bulk<T>(value: *const T) {
    prefetch_lines::<T, false>(value);
}

#[inline(always)]
#[allow(unsafe_code)]
fn prefetch_lines<T, const TO_FIRST_CACHE: bool>(_value: *const T) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of::<T>()).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        let line = _value.cast::<i8>().wrapping_add(offset);
        // SAFETY: SSE is part of x86-64, and a prefetch neither reads nor faults.
        unsafe {
            if TO_FIRST_CACHE { _mm_prefetch::<_MM_HINT_T0>(line) } else { _mm_prefetch::<_MM_HINT_T1>(line) }
        };
    }
    #[cfg(target_arch = "aarch64")]
    for offset in (0..size_of::<T>()).step_by(64) {
        let line = _value.cast::<u8>().wrapping_add(offset);
        // SAFETY: a prefetch neither writes nor faults. Rust has no stable intrinsic for it.
        unsafe {
            std::arch::asm!("prfm pldl2keep, [{}]", in(reg) line, options(nostack, readonly, preserves_flags));
        }
    }
}
