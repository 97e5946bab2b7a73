//! Records that travel between ranks, as bytes.
#![allow(unsafe_code)]

use crate::memory::{Alloc, Buf};

/// # Safety
/// The type must have no padding, and any bytes must be a value of it.
pub(super) unsafe trait Plain: Copy {
    fn zeroed() -> Self {
        // SAFETY: any bytes are a value.
        unsafe { std::mem::zeroed() }
    }
}

// SAFETY: it is a number.
unsafe impl Plain for u32 {}
// SAFETY: as above.
unsafe impl Plain for u64 {}
// SAFETY: as above.
unsafe impl Plain for f64 {}
// SAFETY: an array has no padding between its items.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}

/// Declares a record that is [`Plain`] by construction: its fields are, and it is checked to have no padding.
macro_rules! record {
    (
        $(#[$doc:meta])*
        struct $name:ident $(<const $d:ident>)? { $($(#[$about:meta])* $field:ident: $type:ty,)* }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq)]
        #[repr(C)]
        pub(super) struct $name $(<const $d: usize>)? { $($(#[$about])* pub $field: $type,)* }

        // SAFETY: the bounds ask that each field be plain, and the assertion that they fill the record.
        #[allow(unsafe_code)]
        unsafe impl $(<const $d: usize>)? $crate::distributed::mail::Plain for $name $(<$d>)?
        where $($type: $crate::distributed::mail::Plain,)*
        {
            fn zeroed() -> Self {
                const { assert!(size_of::<Self>() == 0 $(+ size_of::<$type>())*) };
                Self { $($field: $crate::distributed::mail::Plain::zeroed(),)* }
            }
        }
    };
}
pub(super) use record;

pub(super) fn bytes<T: Plain>(items: &[T]) -> &[u8] {
    // SAFETY: with no padding, every byte has a value.
    unsafe { std::slice::from_raw_parts(items.as_ptr().cast(), size_of_val(items)) }
}

pub(super) fn bytes_mut<T: Plain>(items: &mut [T]) -> &mut [u8] {
    // SAFETY: as above, and whatever is written leaves values of `T`.
    unsafe { std::slice::from_raw_parts_mut(items.as_mut_ptr().cast(), size_of_val(items)) }
}

/// A list of records for each rank, or from each.
pub(super) struct Mail<T> {
    pub items: Buf<T>,
    /// Where each rank's list begins, and where the last ends.
    pub starts: Buf<usize>,
}

/// Where lists of these lengths begin, and where the last ends.
pub(super) fn starts_of(lengths: impl ExactSizeIterator<Item = usize>) -> Alloc<Buf<usize>> {
    let mut starts = Buf::filled(lengths.len() + 1, 0)?;
    lengths.enumerate().for_each(|(rank, len)| starts[rank + 1] = starts[rank] + len);
    Ok(starts)
}

impl<T: Plain> Mail<T> {
    /// `write` appends each rank's list in turn.
    pub fn written(ranks: usize, mut write: impl FnMut(usize, &mut Buf<T>) -> Alloc) -> Alloc<Self> {
        let mut mail = Self { items: Buf::new(), starts: Buf::filled(ranks + 1, 0)? };
        for rank in 0..ranks {
            write(rank, &mut mail.items)?;
            mail.starts[rank + 1] = mail.items.len();
        }
        Ok(mail)
    }

    /// From records and the rank that each is for. Those for one rank keep their order.
    pub fn sorted(
        ranks: usize,
        addresses: impl Iterator<Item = usize> + Clone,
        records: impl Iterator<Item = T>,
    ) -> Alloc<Self> {
        let mut lengths = Buf::filled(ranks, 0)?;
        addresses.clone().for_each(|rank| lengths[rank] += 1);
        let starts = starts_of(lengths.iter().copied())?;
        let (mut items, mut next) = (Buf::filled(starts[ranks], T::zeroed())?, starts.try_clone()?);
        for (rank, record) in addresses.zip(records) {
            items[next[rank]] = record;
            next[rank] += 1;
        }
        Ok(Self { items, starts })
    }

    pub fn list(&self, rank: usize) -> &[T] {
        &self.items[self.starts[rank]..self.starts[rank + 1]]
    }

    /// Every record in order, with its rank.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &T)> + Clone {
        (0..self.starts.len() - 1).flat_map(|rank| self.list(rank).iter().map(move |item| (rank, item)))
    }
}
