//! Touching fresh memory on the thread that will free it.
//!
//! Linux keeps the pages that a processor frees for that processor. A worker that asks for others often gets some that a
//! virtual machine has given back to its host, and then waits 5 ms or more for each huge page.

use std::ops::Range;

use super::HUGE_PAGE;

/// The addresses of an array that is about to be filled. It borrows nothing, since a touch changes no value.
#[derive(Clone, Default)]
pub(crate) struct Fresh(Range<usize>);

impl Fresh {
    /// It is empty for an array too small to matter.
    pub fn of<T>(items: &[T]) -> Self {
        let (start, bytes) = (items.as_ptr().addr(), size_of_val(items));
        if bytes < HUGE_PAGE { Self::default() } else { Self(start..start + bytes) }
    }

    /// Touches the first huge page, and returns the rest.
    pub fn touch_first(self) -> Self {
        let end = self.0.end.min(self.0.start + HUGE_PAGE);
        Self(self.0.start..end).touch();
        Self(end..self.0.end)
    }

    #[allow(unsafe_code)]
    pub fn touch(&self) {
        #[cfg(target_os = "linux")]
        if !self.0.is_empty() {
            let start = self.0.start - self.0.start % super::pages::size();
            let address = std::ptr::without_provenance_mut(start);
            // SAFETY: it maps pages that are missing, and changes no contents. A refusal, as before Linux 5.14, is harmless.
            unsafe { libc::madvise(address, self.0.end - start, libc::MADV_POPULATE_WRITE) };
        }
    }
}
