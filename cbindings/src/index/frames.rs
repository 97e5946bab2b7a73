//! Whole steps: a frame goes in, and a label for each row comes out.

use std::ptr;

use diskconn_core::{Column, Frame, Number};

use super::columns::strided;
use super::{diskconn_index, open};
use crate::boundary::{self, Out, OutArray, Outcome, call};
use crate::options::{self, diskconn_box, diskconn_options};
use crate::status::{Failure, diskconn_status};
use crate::types::decode_kind;

/// double.
pub const DISKCONN_F64: u32 = 0;
/// float.
pub const DISKCONN_F32: u32 = 1;
/// uint64_t.
pub const DISKCONN_U64: u32 = 2;
/// int64_t. A negative id is INVALID_ARGUMENT.
pub const DISKCONN_I64: u32 = 3;
/// uint32_t.
pub const DISKCONN_U32: u32 = 4;
/// int32_t. A negative id is INVALID_ARGUMENT.
pub const DISKCONN_I32: u32 = 5;

/// A view into one of the caller's arrays, which need not be aligned.
#[repr(C)]
pub struct diskconn_column {
    pub data: *const std::ffi::c_void,
    /// In bytes; 0 repeats the first value.
    pub stride: usize,
    /// DISKCONN_F64 or DISKCONN_F32 for lengths, and one of the four integer types for ids.
    pub r#type: u32,
}

/// A whole step, read in place. Zero it and set struct_size. Fields are only ever added at the end.
#[repr(C)]
pub struct diskconn_frame {
    /// sizeof(diskconn_frame).
    pub struct_size: u32,
    /// DISKCONN_DISK or DISKCONN_SQUARE, for every row.
    pub kind: u32,
    /// The number of rows.
    pub count: usize,
    /// NULL data: 0, 1, 2, ... An id that occurs twice is DUPLICATE_ID.
    pub id: diskconn_column,
    pub x: diskconn_column,
    pub y: diskconn_column,
    /// With any rows, it has data exactly in a volume.
    pub z: diskconn_column,
    /// NULL data: points.
    pub r: diskconn_column,
    /// NULL: the box stays. Otherwise it changes in the same batch.
    pub r#box: *const diskconn_box,
    /// 0: the shapes that the frame does not name are removed.
    pub keep_others: u32,
}

impl diskconn_column {
    /// `None` if it has no data. Otherwise it must hold `count` values throughout `'a`.
    unsafe fn view<'a>(&self, count: usize, name: &str, is_id: bool) -> Outcome<Option<Column<'a>>> {
        if self.data.is_null() || count == 0 {
            return Ok(None);
        }
        let view = match (self.r#type, is_id) {
            (DISKCONN_F64, false) => Self::view_as::<f64>,
            (DISKCONN_F32, false) => Self::view_as::<f32>,
            (DISKCONN_U64, true) => Self::view_as::<u64>,
            (DISKCONN_I64, true) => Self::view_as::<i64>,
            (DISKCONN_U32, true) => Self::view_as::<u32>,
            (DISKCONN_I32, true) => Self::view_as::<i32>,
            (given, _) => {
                let wanted = if is_id { "U64, I64, U32 or I32" } else { "F64 or F32" };
                return Err(Failure::invalid(format_args!(
                    "frame.{name}.type is {given}, and must be {wanted}"
                )));
            }
        };
        // SAFETY: the caller's promise is passed on.
        unsafe { view(self, count, name) }.map(Some)
    }

    /// As [`Self::view`].
    unsafe fn view_as<'a, T: Number>(&self, count: usize, name: &str) -> Outcome<Column<'a>> {
        // SAFETY: the caller's promise is passed on.
        unsafe { strided(self.data.cast::<T>(), self.stride, count, ["frame", name, ".stride"]) }
    }
}

/// The frame, and its number of rows. `frame` must be NULL or valid, with all that it points to, throughout `'a`.
pub(crate) unsafe fn decode<'a>(frame: *const diskconn_frame) -> Outcome<(Frame<'a>, usize)> {
    let least = std::mem::offset_of!(diskconn_frame, keep_others) + size_of::<u32>();
    // SAFETY: the caller's promise is passed on, and the struct's fields allow any bit pattern.
    let given: diskconn_frame = unsafe { options::read_sized(frame, "frame", |size| size >= least) }?;
    let count = given.count;
    boundary::check_count::<f64>(count, "frame")?;
    // SAFETY: the caller's promise is passed on.
    let view = |column: &diskconn_column, name| unsafe { column.view(count, name, name == "id") };
    let coordinate = |column, name| match view(column, name)? {
        None if count > 0 => Err(Failure::invalid(format_args!("frame.{name}.data is NULL"))),
        column => Ok(column.unwrap_or(Column::new::<f64>(&[]))),
    };
    let mut frame = Frame::new(coordinate(&given.x, "x")?, coordinate(&given.y, "y")?);
    (frame.z, frame.r, frame.ids) = (view(&given.z, "z")?, view(&given.r, "r")?, view(&given.id, "id")?);
    (frame.kind, frame.keep_others) = (decode_kind(given.kind)?, given.keep_others != 0);
    // SAFETY: the caller's promise is passed on.
    frame.periodic_box = unsafe { options::periodic_box(given.r#box) }?;
    Ok((frame, count))
}

/// `labels` must be NULL, or have room for `count` labels that nothing else uses throughout `'a`.
pub(crate) unsafe fn room<'a>(labels: *mut u32, count: usize) -> Outcome<&'a mut [u32]> {
    // SAFETY: the caller's promise is passed on, and `OutArray` has checked the pointer if there are rows.
    // No label is read before it is written.
    unsafe {
        OutArray::new(labels, count, "labels")?;
        Ok(std::slice::from_raw_parts_mut(if count == 0 { ptr::dangling_mut() } else { labels }, count))
    }
}

/// Labels the rows of one frame from 0, in order of first appearance, and keeps nothing. O(n) for shapes
/// spread evenly. The frame's box, if it has one, takes the place of that in the options. options and
/// component_count may be NULL. labels must not overlap the frame's columns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_cluster(
    options: *const diskconn_options,
    frame: *const diskconn_frame,
    labels: *mut u32,
    component_count: *mut usize,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let out =
            (!component_count.is_null()).then(|| Out::new(component_count, "component_count")).transpose()?;
        let (options, (frame, count)) = (options::options(options)?, decode(frame)?);
        let components = diskconn_core::cluster(&options, &frame, room(labels, count)?)?;
        out.map_or(Ok(()), |out| out.set(components))
    })
}

/// One batch, after which the index holds the frame's rows. labels may be NULL; otherwise it receives what
/// diskconn_index_labels would give for the frame's ids, and must not overlap the frame's columns.
/// It is quickest when the ids are the last frame's, in the same order, and shapes have moved little.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_put_frame(
    index: *mut diskconn_index,
    frame: *const diskconn_frame,
    labels: *mut u32,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        let (index, (frame, count)) = (open(index)?, decode(frame)?);
        Ok(index.put_frame(&frame, (!labels.is_null()).then(|| room(labels, count)).transpose()?)?)
    })
}

/// The box as the options or the last frame gave it. O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn diskconn_index_box(
    index: *const diskconn_index,
    out: *mut diskconn_box,
) -> diskconn_status {
    // SAFETY: the crate's contract.
    call(|| unsafe { Out::new(out, "out")?.set(open(index)?.periodic_box()?.into()) })
}
