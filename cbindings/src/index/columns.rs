//! Reads shapes in place from a caller's strided arrays.

use diskconn_core::{Column, Frame, Number};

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

/// Refuses a column of `count` values, at least one, that no array could hold. The words name the struct, the
/// column and its stride. Unless `start` is NULL, the values must be there throughout `'a`.
pub(super) unsafe fn strided<'a, T: Number>(
    start: *const T,
    stride: usize,
    count: usize,
    [owner, name, suffix]: [&str; 3],
) -> Outcome<Column<'a>> {
    if start.is_null() {
        return Err(Failure::invalid(format_args!("{owner}.{name} is NULL")));
    }
    let span = stride.checked_mul(count - 1).and_then(|last| last.checked_add(size_of::<T>()));
    if !span.is_some_and(|span| span <= isize::MAX as usize && start.addr().checked_add(span).is_some()) {
        return Err(Failure::new(
            DISKCONN_LIMIT_EXCEEDED,
            format_args!("{owner}.{name}{suffix} is {stride}, and {count} such rows overflow"),
        ));
    }
    // SAFETY: the caller's promise is passed on.
    Ok(unsafe { Column::from_raw(start, stride, count) })
}

/// `columns` must be NULL or valid, and each column that is not NULL must hold `count` values throughout `'a`.
#[inline]
pub(super) unsafe fn rows<'a>(columns: *const diskconn_columns, count: usize) -> Outcome<Frame<'a>> {
    if count == 0 {
        return Ok(Frame::new(Column::new::<f64>(&[]), Column::new::<f64>(&[])));
    }
    boundary::check_count::<f64>(count, "columns")?;
    // SAFETY: the caller's promise is passed on.
    unsafe {
        let (given, words) = (boundary::one(columns, "columns")?, |name| ["columns", name, "_stride"]);
        let kind = decode_kind(given.kind)?;
        let x = strided(given.x, given.x_stride, count, words("x"))?;
        let mut frame = Frame::new(x, strided(given.y, given.y_stride, count, words("y"))?);
        (frame.r, frame.kind) = (Some(strided(given.r, given.r_stride, count, words("r"))?), kind);
        if !given.id.is_null() {
            frame.ids = Some(strided(given.id, given.id_stride, count, words("id"))?);
        }
        Ok(frame)
    }
}
