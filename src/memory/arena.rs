//! The index's large, long-lived arrays.
#![allow(unsafe_code)]

use std::alloc::Layout;

use allocator_api2::alloc::Allocator;
#[cfg(not(target_os = "linux"))]
use allocator_api2::alloc::Global as Pages;
use allocator_api2::vec::Vec;

#[cfg(target_os = "linux")]
use super::mapped::Pages;
use super::{Alloc, Buf, Oom, meter};

/// A [`Buf`] that is never handed to the caller, so that it may be mapped straight from the system.
pub(crate) type Arena<T> = Buf<T, Pages>;

/// Bytes that are all zero must be a value of the type.
#[allow(clippy::missing_safety_doc)] // That is all of it.
pub(crate) unsafe trait Blank: Clone {}

// SAFETY: zero bytes are the number 0.
unsafe impl Blank for u8 {}
// SAFETY: as above.
unsafe impl Blank for u32 {}
// SAFETY: as above.
unsafe impl Blank for u64 {}
// SAFETY: as above.
unsafe impl Blank for f64 {}
// SAFETY: each item is blank.
unsafe impl<T: Blank, const N: usize> Blank for [T; N] {}

impl<T> Arena<T> {
    /// Ends a filling in bulk: trims it, and leaves its spare room to single updates.
    pub fn settle(&mut self) {
        self.trim();
        #[cfg(target_os = "linux")]
        if let (Some(start), Ok(layout)) =
            (std::ptr::NonNull::new(self.as_mut_ptr()), Layout::array::<T>(self.capacity()))
        {
            super::mapped::advise(start.cast(), layout, libc::MADV_NOHUGEPAGE);
        }
    }
}

impl<T: Blank> Arena<T> {
    /// Makes this `len` items that are about to be overwritten, and so writes as few as it can. If that
    /// takes a new block, it has room for `wanted` where that is affordable, and the result is true.
    pub fn recycle(&mut self, len: usize, wanted: usize) -> Alloc<bool> {
        if len <= self.capacity() {
            // SAFETY: `T` is blank.
            return self.resize(len, unsafe { std::mem::zeroed() }).map(|()| false);
        }
        *self = Self::default();
        let capacity = self.affordable(wanted).max(len);
        let layout = Layout::array::<T>(capacity).map_err(|_| Oom::System)?;
        meter::check(layout.size())?;
        let block = Pages.allocate_zeroed(layout).map_err(|_| Oom::System)?;
        meter::resize(0, layout.size());
        // SAFETY: the block has this capacity in this allocator, and its zeros are values of a blank `T`.
        self.0 = unsafe { Vec::from_raw_parts_in(block.as_ptr().cast(), len, capacity, Pages) };
        Ok(true)
    }
}
