//! Shapes, updates, and the limits on both.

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
    /// A disk or ball of radius `r`; 0 makes a point.
    #[default]
    Disk = 0,
    /// An axis-aligned square or cube of side `2 r`.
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

    /// The id, the shape, and the codes of the kind and the operation, none of them checked.
    #[inline(always)]
    pub(crate) fn parts(&self) -> (u64, [f64; 2], f64, [u32; 2]) {
        (self.id, [self.x, self.y], self.r, [self.kind, self.op])
    }
}

/// A closed ball or cube, in a [volume](crate::Space::Volume).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shape3 {
    /// The centre's first coordinate.
    pub x: f64,
    /// The centre's second coordinate.
    pub y: f64,
    /// The centre's third coordinate.
    pub z: f64,
    /// A ball's radius, or half a cube's side.
    pub r: f64,
    /// [`Kind::Disk`] for a ball, and [`Kind::Square`] for a cube.
    pub kind: Kind,
}

impl Shape3 {
    /// A ball of radius `r`.
    pub const fn ball(x: f64, y: f64, z: f64, r: f64) -> Self {
        Self { x, y, z, r, kind: Kind::Disk }
    }

    /// An axis-aligned cube of side `2 r`.
    pub const fn cube(x: f64, y: f64, z: f64, r: f64) -> Self {
        Self { x, y, z, r, kind: Kind::Square }
    }
}

/// [`Update`] in a volume. It has the layout of C's `diskconn_update3`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Update3 {
    id: u64,
    centre: [f64; 3],
    r: f64,
    kind: u32,
    op: u32,
}

impl Update3 {
    const fn new(id: u64, shape: Shape3, op: u32) -> Self {
        Self { id, centre: [shape.x, shape.y, shape.z], r: shape.r, kind: shape.kind as u32, op }
    }

    /// Adds a shape under an absent id.
    pub const fn insert(id: u64, shape: Shape3) -> Self {
        Self::new(id, shape, 0)
    }

    /// Moves, resizes or changes the kind of a present shape.
    pub const fn replace(id: u64, shape: Shape3) -> Self {
        Self::new(id, shape, 1)
    }

    /// Takes a present shape away.
    pub const fn remove(id: u64) -> Self {
        Self::new(id, Shape3::ball(0.0, 0.0, 0.0, 0.0), 2)
    }

    /// As [`Update::parts`].
    #[inline(always)]
    pub(crate) fn parts(&self) -> (u64, [f64; 3], f64, [u32; 2]) {
        (self.id, self.centre, self.r, [self.kind, self.op])
    }
}
