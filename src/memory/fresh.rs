//! Touching fresh memory on the thread that will free it.
//!
//! Linux keeps the pages that a processor frees for that processor. A worker that asks for others often gets some that a
//! virtual machine has given back to its host, and then waits 5 ms or more for each huge page.

use super::HUGE_PAGE;

/// The addresses of an array that is about to be filled. It borrows nothing, since a touch changes no value.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fresh {
    start: usize,
    end: usize,
}

impl Fresh {
    /// It is empty for an array too small to matter.
    pub fn of<T>(items: &[T]) -> Self {
        let (start, bytes) = (items.as_ptr().addr(), size_of_val(items));
        Self { start, end: if bytes < HUGE_PAGE { start } else { start + bytes } }
    }

    /// Touches all, from the end.
    pub fn touch(mut self) {
        while self.start < self.end {
            self = self.touch_last();
        }
    }

    /// Touches as much as a huge page at the end, and returns the rest.
    #[allow(unsafe_code)]
    pub fn touch_last(self) -> Self {
        let from = self.end.saturating_sub(HUGE_PAGE).max(self.start);
        #[cfg(target_os = "linux")]
        if from < self.end {
            let page = from - from % super::pages::size();
            let address = std::ptr::without_provenance_mut(page);
            // SAFETY: it maps pages that are missing, and changes no contents. A refusal, as before Linux 5.14, is harmless.
            unsafe { libc::madvise(address, self.end - page, libc::MADV_POPULATE_WRITE) };
        }
        Self { end: from, ..self }
    }
}
