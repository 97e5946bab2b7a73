//! The structs that every handle shares, and their way into the Rust API.

use std::mem::offset_of;

use diskconn_core::{Kind, Options, Shape, Update};

use crate::boundary::{self, Outcome};
use crate::status::{DISKCONN_UNSUPPORTED, Failure};

/// r is the radius; 0 makes a point.
pub const DISKCONN_DISK: u32 = 0;
/// Axis-aligned; r is half the side.
pub const DISKCONN_SQUARE: u32 = 1;

/// A closed disk or square, centred on (x, y).
#[repr(C)]
#[derive(Clone, Copy)]
pub struct diskconn_shape {
    pub x: f64,
    pub y: f64,
    pub r: f64,
    /// DISKCONN_DISK or DISKCONN_SQUARE.
    pub kind: u32,
}

/// The id must be absent.
pub const DISKCONN_INSERT: u32 = 0;
/// Moves, resizes or changes the kind; the id must be present.
pub const DISKCONN_REPLACE: u32 = 1;
/// The id must be present; the shape's fields are ignored.
pub const DISKCONN_REMOVE: u32 = 2;

/// One step of a batch.
#[repr(C)]
pub struct diskconn_update {
    /// The caller's own: any 64-bit value.
    pub id: u64,
    pub x: f64,
    pub y: f64,
    pub r: f64,
    /// DISKCONN_DISK or DISKCONN_SQUARE.
    pub kind: u32,
    /// DISKCONN_INSERT, DISKCONN_REPLACE or DISKCONN_REMOVE.
    pub op: u32,
}

/// Zero it and set struct_size: zero is every field's default, as is a NULL options pointer.
/// Fields are only ever added at the end. A shorter struct is read as if padded with zeros, and a
/// longer one is UNSUPPORTED unless the fields that this library does not know are zero.
#[repr(C)]
#[derive(Default)]
pub struct diskconn_options {
    /// sizeof(diskconn_options).
    pub struct_size: u32,
    /// The most threads that a large batch may use; 0 or 1: the calling thread only.
    pub threads: u32,
    /// Seeds every random choice.
    pub seed: u64,
    /// The most bytes that the handle may hold; 0: no limit.
    pub memory_limit: u64,
    /// The width of a periodic box; 0: the axis is open.
    pub period_x: f64,
    /// The height of a periodic box; 0: the axis is open.
    pub period_y: f64,
    /// Shapes at most this far apart count as touching.
    pub gap: f64,
    /// Nonzero: lasting component ids, and events.
    pub track_components: u32,
    /// Must be 0.
    pub reserved: u32,
}

impl diskconn_shape {
    pub(crate) fn decode(&self) -> Outcome<Shape> {
        Ok(Shape { x: self.x, y: self.y, r: self.r, kind: decode_kind(self.kind)? })
    }
}

pub(crate) fn decode_kind(kind: u32) -> Outcome<Kind> {
    match kind {
        DISKCONN_DISK => Ok(Kind::Disk),
        DISKCONN_SQUARE => Ok(Kind::Square),
        _ => Err(Failure::invalid(format_args!("kind {kind} is neither DISK nor SQUARE"))),
    }
}

impl From<Shape> for diskconn_shape {
    fn from(shape: Shape) -> Self {
        Self { x: shape.x, y: shape.y, r: shape.r, kind: shape.kind as u32 }
    }
}

impl diskconn_update {
    pub(crate) fn insertion((id, Shape { x, y, r, kind }): (u64, Shape)) -> Self {
        Self { id, x, y, r, kind: kind as u32, op: DISKCONN_INSERT }
    }
}

// A batch is read in place, so the two kinds of update must agree on their layout and their codes.
const _: () = {
    const fn as_c(update: Update) -> diskconn_update {
        // SAFETY: the sizes are equal or this would not compile, and neither type has padding.
        unsafe { std::mem::transmute(update) }
    }
    let square = Shape::square(2.0, 3.0, 4.0);
    let diskconn_update { id, x, y, r, kind, op } = as_c(Update::insert(1, square));
    assert!(id == 1 && x == 2.0 && y == 3.0 && r == 4.0 && kind == DISKCONN_SQUARE && op == DISKCONN_INSERT);
    assert!(as_c(Update::replace(1, square)).op == DISKCONN_REPLACE);
    assert!(as_c(Update::remove(1)).op == DISKCONN_REMOVE);
};

/// The caller's batch, in place. `updates` must be as [`boundary::array`] requires.
#[inline]
pub(crate) unsafe fn batch<'a>(updates: *const diskconn_update, count: usize) -> Outcome<&'a [Update]> {
    // SAFETY: `Update` is documented to have this layout and to allow any bit pattern.
    unsafe { boundary::array(updates.cast(), count, "updates") }
}

/// `options` must be NULL or readable for its own `struct_size` bytes.
pub(crate) unsafe fn options(options: *const diskconn_options) -> Outcome<Options> {
    let mut known = diskconn_options::default();
    if !options.is_null() {
        // SAFETY: every version of the struct starts with its size.
        let size = *unsafe { boundary::one(options.cast::<u32>(), "options") }? as usize;
        let ends_on_a_field =
            size.is_multiple_of(8) || size == 4 || size > offset_of!(diskconn_options, gap) + 8;
        if !(4..=4096).contains(&size) || !size.is_multiple_of(4) || !ends_on_a_field {
            return Err(Failure::invalid(format_args!(
                "struct_size is {size}; set it to sizeof(diskconn_options)"
            )));
        }
        // SAFETY: the caller promises `size` bytes.
        let bytes = unsafe { boundary::array(options.cast::<u8>(), size, "options") }?;
        let (head, tail) = bytes.split_at(size.min(size_of_val(&known)));
        if tail.iter().any(|&byte| byte != 0) {
            return Err(Failure::new(
                DISKCONN_UNSUPPORTED,
                "options sets a field that this version does not know",
            ));
        }
        // SAFETY: `head` is no longer than `known`, whose fields allow any bit pattern.
        unsafe { head.as_ptr().copy_to_nonoverlapping((&raw mut known).cast(), head.len()) };
    }
    if known.reserved != 0 {
        return Err(Failure::invalid("options.reserved must be 0"));
    }
    let mut out = Options::default();
    (out.threads, out.seed, out.memory_limit) = (known.threads, known.seed, known.memory_limit);
    (out.period_x, out.period_y, out.gap) = (known.period_x, known.period_y, known.gap);
    out.track_components = known.track_components != 0;
    Ok(out)
}
