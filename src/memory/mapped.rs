//! Large blocks mapped straight from the kernel, on the boundaries of huge pages.
//!
//! A first touch of small pages costs about seven times as much, and a general allocator leaves some at
//! both ends of every block. These blocks also come zeroed, grow without a copy, and go back when freed.
//! Huge pages are asked for here alone: on the host's heap, the advice would outlive the block.
//!
//! Room that single updates will fill, as when a block grows by a step, goes on small pages. In a virtual machine the
//! first touch of one huge page can take 5 ms.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::ptr::{NonNull, null_mut};

use allocator_api2::alloc::{AllocError, Allocator, Global};

use super::{HUGE_PAGE, Source, pages};

/// A block is padded to whole huge pages if that adds at most one part in this many. The padding is
/// resident, and no account sees it.
const PADDING_PARTS: usize = 8;

/// A block that grows by more than this factor is about to be filled in bulk.
const LARGEST_STEP: usize = 3;

type Block = Result<NonNull<[u8]>, AllocError>;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pages;

impl Source for Pages {
    const REMAPS: bool = true;

    /// Any other length takes a copy.
    fn convenient(bytes: usize) -> usize {
        if bytes > HUGE_PAGE { (bytes + HUGE_PAGE * 3 / 4) / HUGE_PAGE * HUGE_PAGE } else { bytes }
    }
}

/// The length of a block's mapping; `None` for one that is left to the global allocator.
pub(super) fn mapping(layout: Layout) -> Option<usize> {
    let bytes = layout.size();
    let padded = bytes.next_multiple_of(HUGE_PAGE);
    if bytes == 0 || layout.align() > HUGE_PAGE {
        None
    } else if padded - bytes <= bytes / PADDING_PARTS {
        Some(padded)
    } else {
        // The end goes on small pages, so this is worth it only if a huge one comes first.
        (bytes > HUGE_PAGE).then(|| bytes.next_multiple_of(pages::size()))
    }
}

fn block(start: *mut libc::c_void, layout: Layout) -> Block {
    let start = NonNull::new(start).filter(|_| start != libc::MAP_FAILED).ok_or(AllocError)?;
    Ok(NonNull::slice_from_raw_parts(start.cast(), layout.size()))
}

fn map(len: usize, layout: Layout) -> Block {
    let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new anonymous mapping touches nothing that exists.
    let wide = unsafe { libc::mmap(null_mut(), len + HUGE_PAGE, access, flags, -1, 0) };
    block(wide, layout)?;
    let before = wide.addr().wrapping_neg() % HUGE_PAGE;
    let start = wide.wrapping_byte_add(before);
    for (excess, bytes) in [(wide, before), (start.wrapping_byte_add(len), HUGE_PAGE - before)] {
        if bytes > 0 {
            // SAFETY: both ends are part of the mapping just made, and lie outside the block.
            unsafe { libc::munmap(excess, bytes) };
        }
    }
    block(start, layout).inspect(|&block| advise(block.cast(), layout, libc::MADV_HUGEPAGE))
}

/// Chooses the pages for the part of a block that has not been touched.
pub(super) fn advise(start: NonNull<u8>, layout: Layout, advice: libc::c_int) {
    if let Some(len) = mapping(layout) {
        // SAFETY: the range is the block's mapping, whose contents stay as they are. A refusal is harmless.
        unsafe { libc::madvise(start.as_ptr().cast(), len, advice) };
    }
}

// SAFETY: a block stays valid until it is freed or grown. Its size is reported exactly, so the layout
// that comes back with it tells where it came from, and how long its mapping is.
unsafe impl Allocator for Pages {
    fn allocate(&self, layout: Layout) -> Block {
        mapping(layout).map_or_else(|| Global.allocate(layout), |len| map(len, layout))
    }

    fn allocate_zeroed(&self, layout: Layout) -> Block {
        mapping(layout).map_or_else(|| Global.allocate_zeroed(layout), |len| map(len, layout))
    }

    unsafe fn deallocate(&self, start: NonNull<u8>, layout: Layout) {
        // SAFETY: the caller gives up a block that was allocated here with this layout.
        unsafe {
            match mapping(layout) {
                Some(len) => _ = libc::munmap(start.as_ptr().cast(), len),
                None => Global.deallocate(start, layout),
            }
        }
    }

    unsafe fn grow(&self, start: NonNull<u8>, old: Layout, new: Layout) -> Block {
        let advice =
            if new.size() / LARGEST_STEP > old.size() { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE };
        // SAFETY: the caller gives a block that was allocated here with the old layout, and the new one is
        // no smaller. Each way leaves the block as it was if it fails.
        unsafe {
            match (mapping(old), mapping(new)) {
                (None, None) => Global.grow(start, old, new),
                // The kernel aligns only whole huge pages, so remapping to any other length breaks them up.
                (Some(from), Some(to)) if to % HUGE_PAGE == 0 => {
                    block(libc::mremap(start.as_ptr().cast(), from, to, libc::MREMAP_MAYMOVE), new)
                        .inspect(|&larger| advise(larger.cast(), new, advice))
                }
                _ => {
                    let larger = self.allocate(new)?;
                    advise(larger.cast(), new, advice);
                    larger.cast().copy_from_nonoverlapping(start, old.size());
                    self.deallocate(start, old);
                    Ok(larger)
                }
            }
        }
    }
}
