//! A view of one of the caller's arrays.
#![allow(unsafe_code)]

use std::marker::PhantomData;

use crate::memory::prefetch_in_bulk;

mod sealed {
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum Type {
        F64,
        F32,
        U64,
        I64,
        U32,
        I32,
    }

    pub trait Sealed: Copy + Sync {
        const TYPE: Type;
    }
}
use sealed::Type;

/// What a [`Column`] may hold: `f64` or `f32` for lengths, and `u64`, `i64`, `u32` or `i32` for ids.
pub trait Number: sealed::Sealed {}

macro_rules! numbers {
    ($($number:ty: $type:ident),*) => {$(
        impl Number for $number {}
        impl sealed::Sealed for $number {
            const TYPE: Type = Type::$type;
        }
    )*};
}
numbers!(f64: F64, f32: F32, u64: U64, i64: I64, u32: U32, i32: I32);

/// One number for each row of a [`Frame`](crate::Frame), read in place.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    start: *const u8,
    /// In bytes.
    stride: usize,
    len: usize,
    of: Type,
    borrow: PhantomData<&'a [u8]>,
}

// SAFETY: it is a shared borrow of numbers.
unsafe impl Send for Column<'_> {}
// SAFETY: as above.
unsafe impl Sync for Column<'_> {}

impl<'a> Column<'a> {
    /// A row for each value.
    pub fn new<T: Number>(values: &'a [T]) -> Self {
        // SAFETY: the slice has these values.
        unsafe { Self::from_raw(values.as_ptr(), size_of::<T>(), values.len()) }
    }

    /// A column for each position in the rows of a table, such as x and y in `&[[f64; 2]]`.
    pub fn split<T: Number, const N: usize>(rows: &'a [[T; N]]) -> [Self; N] {
        let start = rows.as_ptr().cast::<T>();
        // SAFETY: each row has a value at this position.
        std::array::from_fn(|at| unsafe {
            Self::from_raw(start.wrapping_add(at), size_of::<[T; N]>(), rows.len())
        })
    }

    /// One value in each of `len` rows.
    pub fn repeat<T: Number>(value: &'a T, len: usize) -> Self {
        // SAFETY: every row reads the one value.
        unsafe { Self::from_raw(value, 0, len) }
    }

    /// For the C layer. The values need not be aligned.
    ///
    /// # Safety
    /// `len` values must lie `stride` bytes apart from `start` on, in one object, unchanged throughout `'a`.
    #[doc(hidden)]
    pub unsafe fn from_raw<T: Number>(start: *const T, stride: usize, len: usize) -> Self {
        Self { start: start.cast(), stride, len, of: T::TYPE, borrow: PhantomData }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn is_real(&self) -> bool {
        matches!(self.of, Type::F64 | Type::F32)
    }

    pub(super) fn is_signed(&self) -> bool {
        matches!(self.of, Type::I64 | Type::I32)
    }

    pub(super) fn repeats(&self) -> bool {
        self.stride == 0
    }

    /// Asks for some rows, which need not exist.
    #[inline]
    pub(super) fn prefetch(&self, first: usize, len: usize) {
        for offset in (0..len.wrapping_mul(self.stride)).step_by(self.stride.max(64)) {
            prefetch_in_bulk(self.start.wrapping_add(first.wrapping_mul(self.stride)).wrapping_add(offset));
        }
    }

    /// Writes the lengths from row `first` on.
    #[inline(always)]
    pub(super) fn read_lengths<'o>(&self, first: usize, out: impl ExactSizeIterator<Item = &'o mut f64>) {
        match self.of {
            Type::F32 => self.read::<f32, _>(first, out, f64::from),
            _ => self.read::<f64, _>(first, out, |value| value),
        }
    }

    /// Writes the points that some columns make in the first of some rows, and asks for those that follow.
    #[inline(always)]
    pub(super) fn gather<const N: usize>(columns: [Self; N], rows: &[u32], out: &mut [[f64; N]]) {
        const AHEAD: usize = 64;
        assert!(columns.iter().all(|column| column.is_real() && column.len == columns[0].len));
        for (index, (&row, point)) in rows.iter().zip(out).enumerate() {
            let (row, later) = (row as usize, rows.get(index + AHEAD).map_or(0, |&later| later as usize));
            assert!(row < columns[0].len);
            for (column, value) in columns.iter().zip(point) {
                prefetch_in_bulk(column.start.wrapping_add(later.wrapping_mul(column.stride)));
                // SAFETY: the row is below `len`, and the type is the column's.
                *value = unsafe {
                    if column.of == Type::F32 { column.value::<f32>(row).into() } else { column.value(row) }
                };
            }
        }
    }

    /// Writes the points that some columns make, from row `first` on.
    #[inline(always)]
    pub(super) fn read_points<const D: usize>(columns: &[Self; D], first: usize, out: &mut [[f64; D]]) {
        if columns.iter().all(|column| column.of == Type::F64) {
            Self::read_rows::<f64, D>(columns, first, out);
        } else if columns.iter().all(|column| column.of == Type::F32) {
            Self::read_rows::<f32, D>(columns, first, out);
        } else {
            for (axis, column) in columns.iter().enumerate() {
                column.read_lengths(first, out.iter_mut().map(|point| &mut point[axis]));
            }
        }
    }

    /// One pass for all the axes, which is twice as quick as one for each.
    #[inline(always)]
    fn read_rows<T: Number + Into<f64>, const D: usize>(
        columns: &[Self; D],
        first: usize,
        out: &mut [[f64; D]],
    ) {
        assert!(columns.iter().all(|column| column.of == T::TYPE && first + out.len() <= column.len));
        let (columns, start) = (*columns, columns[0].start);
        let follows = |(axis, column): (usize, &Self)| {
            (column.start, column.stride) == (start.wrapping_add(axis * size_of::<T>()), columns[0].stride)
        };
        if columns.iter().enumerate().all(follows) {
            for (row, point) in (first..).zip(out) {
                // SAFETY: as below. A row's values lie side by side, so they are read as one.
                *point = unsafe { columns[0].value::<[T; D]>(row) }.map(T::into);
            }
            return;
        }
        for (row, point) in (first..).zip(out) {
            // SAFETY: the row is below each column's `len`, and the type is theirs.
            *point = columns.map(|column| unsafe { column.value::<T>(row) }.into());
        }
    }

    /// # Safety
    /// The row must be below `len`, and a value of this type must start there.
    #[inline(always)]
    unsafe fn value<T>(&self, row: usize) -> T {
        // SAFETY: the caller's promise, and that of `from_raw`.
        unsafe { self.start.add(row * self.stride).cast::<T>().read_unaligned() }
    }

    /// Writes the ids from row `first` on. A negative one gets its top bit set.
    #[inline(always)]
    pub(super) fn read_ids<'o>(&self, first: usize, out: impl ExactSizeIterator<Item = &'o mut u64>) {
        match self.of {
            Type::U32 => self.read::<u32, _>(first, out, u64::from),
            Type::I32 => self.read::<i32, _>(first, out, |id| i64::from(id) as u64),
            Type::I64 => self.read::<i64, _>(first, out, |id| id as u64),
            _ => self.read::<u64, _>(first, out, |id| id),
        }
    }

    #[inline(always)]
    fn read<'o, T: Number, U: 'o>(
        &self,
        first: usize,
        out: impl ExactSizeIterator<Item = &'o mut U>,
        convert: fn(T) -> U,
    ) {
        assert!(self.of == T::TYPE && first + out.len() <= self.len);
        for (row, out) in (first..self.len).zip(out) {
            // SAFETY: the row is below `len`, and the type is the column's.
            *out = convert(unsafe { self.value(row) });
        }
    }
}
