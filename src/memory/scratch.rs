//! Arrays that live for one batch and are freed together.

use bumpalo::Bump;

use super::{Alloc, Oom, meter};

#[derive(Default)]
pub(crate) struct Scratch(Bump);

impl Scratch {
    #[allow(clippy::mut_from_ref)] // Each call returns fresh memory.
    pub fn filled<T: Copy>(&self, len: usize, item: T) -> Alloc<&mut [T]> {
        let (before, room) = (self.0.allocated_bytes(), meter::room());
        self.0.set_allocation_limit((room < usize::MAX / 2).then(|| before + room));
        let refused = if room / 2 < len.saturating_mul(size_of::<T>()) { Oom::Limit } else { Oom::System };
        let slice = self.0.try_alloc_slice_fill_copy(len, item).map_err(|_| refused)?;
        meter::resize(before, self.0.allocated_bytes());
        Ok(slice)
    }

    /// Frees every array, and keeps the last block for those to come.
    pub fn reset(&mut self) {
        let before = self.0.allocated_bytes();
        self.0.reset();
        meter::resize(before, self.0.allocated_bytes());
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        meter::resize(self.0.allocated_bytes(), 0);
    }
}
