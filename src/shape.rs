//! Shapes, updates, and the limits on both.

use crate::error::{Error, ErrorKind, Result};

/// The greatest magnitude of a coordinate, a radius, a gap or a period.
pub const MAX_MAGNITUDE: f64 = 1e100;
/// The most shapes that one structure holds.
pub const MAX_SHAPES: usize = 1_000_000_000;
/// The most updates in one batch.
pub const MAX_BATCH: usize = 1_000_000_000;

/// What a [`Shape`]'s `r` measures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A disk of radius `r`; 0 makes a point.
    #[default]
    Disk = 0,
    /// An axis-aligned square of side `2 r`.
    Square = 1,
}

/// A closed disk or square.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shape {
    /// The centre's first coordinate.
    pub x: f64,
    /// The centre's second coordinate.
    pub y: f64,
    /// A disk's radius, or half a square's side.
    pub r: f64,
    /// Disk or square.
    pub kind: Kind,
}

impl Shape {
    /// A disk of radius `r`.
    pub const fn disk(x: f64, y: f64, r: f64) -> Self {
        Self { x, y, r, kind: Kind::Disk }
    }

    /// An axis-aligned square of side `2 r`.
    pub const fn square(x: f64, y: f64, r: f64) -> Self {
        Self { x, y, r, kind: Kind::Square }
    }

    /// Any shape is a box grown by a radius: the box's half side, and that radius.
    #[inline]
    pub(crate) fn half_and_radius(&self) -> (f64, f64) {
        match self.kind {
            Kind::Disk => (0.0, self.r),
            Kind::Square => (self.r, 0.0),
        }
    }

    /// Refuses NaN, infinity, a negative `r` and magnitudes past the limit.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        let fine = (self.x.abs() <= MAX_MAGNITUDE)
            & (self.y.abs() <= MAX_MAGNITUDE)
            & (0.0..=MAX_MAGNITUDE).contains(&self.r);
        if fine { Ok(()) } else { Err(self.fault()) }
    }

    #[cold]
    fn fault(&self) -> Error {
        let (kind, cause) = if !self.x.is_finite() {
            (ErrorKind::InvalidShape, "x is NaN or infinite")
        } else if !self.y.is_finite() {
            (ErrorKind::InvalidShape, "y is NaN or infinite")
        } else if !self.r.is_finite() {
            (ErrorKind::InvalidShape, "r is NaN or infinite")
        } else if self.r < 0.0 {
            (ErrorKind::InvalidShape, "r is negative")
        } else {
            (ErrorKind::LimitExceeded, "|x|, |y| or r is above 1e100")
        };
        Error::new(kind, cause)
    }
}

/// One step of a batch. It has the layout of C's `diskconn_update`, and any bit pattern is a value,
/// so a C caller's array is read in place and checked when it is applied.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Update {
    id: u64,
    x: f64,
    y: f64,
    r: f64,
    kind: u32,
    op: u32,
}

/// What an update does, once checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Op {
    Insert(Shape),
    Replace(Shape),
    /// Inserts an absent id and replaces a present one.
    Put(Shape),
    Remove,
}

impl Update {
    const fn new(id: u64, shape: Shape, op: u32) -> Self {
        Self { id, x: shape.x, y: shape.y, r: shape.r, kind: shape.kind as u32, op }
    }

    /// Adds a shape under an absent id.
    pub const fn insert(id: u64, shape: Shape) -> Self {
        Self::new(id, shape, 0)
    }

    /// Moves, resizes or changes the kind of a present shape.
    pub const fn replace(id: u64, shape: Shape) -> Self {
        Self::new(id, shape, 1)
    }

    /// Takes a present shape away.
    pub const fn remove(id: u64) -> Self {
        Self::new(id, Shape::disk(0.0, 0.0, 0.0), 2)
    }

    /// The shape, and whether this gives it to `id` by the one operation that suits its presence.
    #[inline(always)]
    pub(crate) fn setting(&self, id: u64, present: bool) -> (Shape, bool) {
        let kind = if self.kind & 1 == 0 { Kind::Disk } else { Kind::Square };
        let misfit = self.id ^ id | u64::from(self.op ^ u32::from(present) | self.kind >> 1);
        (Shape { x: self.x, y: self.y, r: self.r, kind }, misfit == 0)
    }

    /// The id, and the operation unless its code or kind is unknown.
    #[inline]
    pub(crate) fn decode(&self) -> (u64, Result<Op>) {
        let invalid = |cause| Err(Error::new(ErrorKind::InvalidArgument, cause));
        let kind = if self.kind == 0 { Kind::Disk } else { Kind::Square };
        let shape = Shape { x: self.x, y: self.y, r: self.r, kind };
        let op = match (self.op, self.kind) {
            (0, 0..2) => Ok(Op::Insert(shape)),
            (1, 0..2) => Ok(Op::Replace(shape)),
            (2, _) => Ok(Op::Remove),
            (0 | 1, _) => invalid("the kind is neither DISK nor SQUARE"),
            _ => invalid("the op is not INSERT, REPLACE or REMOVE"),
        };
        (self.id, op)
    }
}
