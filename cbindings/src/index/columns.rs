//! Reads shapes in place from a caller's strided arrays.

use std::ptr;

use diskconn_core::{Kind, Shape};

use crate::boundary::{self, Outcome};
use crate::status::{DISKCONN_LIMIT_EXCEEDED, Failure};
use crate::types::decode_kind;

/// Views into the caller's own arrays, which need not be aligned. Strides are in bytes, and 0 repeats
/// the first value. A column cannot run backwards.
#[repr(C)]
pub struct diskconn_columns {
    /// NULL means 0, 1, 2, ...
    pub id: *const u64,
    pub x: *const f64,
    pub y: *const f64,
    pub r: *const f64,
    pub id_stride: usize,
    pub x_stride: usize,
    pub y_stride: usize,
    pub r_stride: usize,
    /// DISKCONN_DISK or DISKCONN_SQUARE, for every row.
    pub kind: u32,
}

#[derive(Clone, Copy)]
struct Column<T> {
    start: *const T,
    stride: usize,
}

impl<T> Column<T> {
    const ABSENT: Self = Self { start: ptr::null(), stride: 0 };

    /// Refuses a column of `count` values, at least one, that no array could hold.
    fn new(start: *const T, stride: usize, count: usize, name: &str) -> Outcome<Self> {
        if start.is_null() {
            return Err(Failure::invalid(format_args!("columns.{name} is NULL")));
        }
        let span = stride.checked_mul(count - 1).and_then(|last| last.checked_add(size_of::<T>()));
        if !span.is_some_and(|span| span <= isize::MAX as usize && start.addr().checked_add(span).is_some()) {
            return Err(Failure::new(
                DISKCONN_LIMIT_EXCEEDED,
                format_args!("columns.{name}_stride is {stride}, and {count} such rows overflow"),
            ));
        }
        Ok(Self { start, stride })
    }

    /// `row` must be below the count that `new` checked, and the caller's array still live.
    #[inline(always)]
    unsafe fn get(self, row: usize) -> T {
        // SAFETY: `new` showed that the offset does not overflow, and the row lies in the caller's array.
        unsafe { self.start.byte_add(row * self.stride).read_unaligned() }
    }
}

/// The rows as shapes with their ids. `columns` must be NULL or valid, and each column that is not NULL
/// must hold `count` values for as long as the iterator lives.
#[inline]
pub(super) unsafe fn rows(
    columns: *const diskconn_columns,
    count: usize,
) -> Outcome<impl ExactSizeIterator<Item = (u64, Shape)> + Clone> {
    let (mut id, mut kind) = (Column::ABSENT, Kind::Disk);
    let [mut x, mut y, mut r] = [Column::ABSENT; 3];
    if count > 0 {
        boundary::check_count::<f64>(count, "columns")?;
        // SAFETY: the caller's promise is passed on.
        let given = unsafe { boundary::one(columns, "columns") }?;
        kind = decode_kind(given.kind)?;
        x = Column::new(given.x, given.x_stride, count, "x")?;
        y = Column::new(given.y, given.y_stride, count, "y")?;
        r = Column::new(given.r, given.r_stride, count, "r")?;
        if !given.id.is_null() {
            id = Column::new(given.id, given.id_stride, count, "id")?;
        }
    }
    // SAFETY: there is a row only if `count` is positive, and then each column read was checked for it.
    Ok((0..count).map(move |row| unsafe {
        let id = if id.start.is_null() { row as u64 } else { id.get(row) };
        (id, Shape { x: x.get(row), y: y.get(row), r: r.get(row), kind })
    }))
}
