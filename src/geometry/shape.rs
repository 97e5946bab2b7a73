//! A shape as the engine has it, in any dimension.

use crate::error::{Error, ErrorKind, Result};
use crate::shape::{Kind, MAX_MAGNITUDE, Shape3};

/// A closed disk or square; in three dimensions, a ball or a cube.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape<const D: usize> {
    pub centre: [f64; D],
    pub r: f64,
    pub kind: Kind,
    /// The centre before it was folded. Only a tilted box and the globe need it.
    pub given: [f64; D],
}

impl<const D: usize> Shape<D> {
    #[inline]
    pub fn new(centre: [f64; D], r: f64, kind: Kind) -> Self {
        Self { centre, r, kind, given: centre }
    }

    #[inline]
    pub fn point(centre: [f64; D]) -> Self {
        Self::new(centre, 0.0, Kind::Disk)
    }

    /// A caller's shape that has no z, in the plane or on the globe.
    #[inline]
    pub fn without_z(shape: impl Into<Shape<2>>) -> Self {
        let Shape { centre, r, kind, .. } = shape.into();
        Self::new(padded(centre), r, kind)
    }

    /// Any shape is a box grown by a radius: the box's half side, and that radius.
    #[inline]
    pub fn half_and_radius(&self) -> (f64, f64) {
        match self.kind {
            Kind::Disk => (0.0, self.r),
            Kind::Square => (self.r, 0.0),
        }
    }

    /// Refuses NaN, infinity, a negative `r` and magnitudes past the limit.
    #[inline]
    pub fn check(&self) -> Result<()> {
        let is_sized = (self.r >= 0.0) & (self.r <= MAX_MAGNITUDE);
        let is_fine = self.centre.iter().fold(is_sized, |fine, value| fine & (value.abs() <= MAX_MAGNITUDE));
        if is_fine { Ok(()) } else { Err(self.fault()) }
    }

    #[cold]
    fn fault(&self) -> Error {
        const NOT_FINITE: [&str; 3] =
            ["x is NaN or infinite", "y is NaN or infinite", "z is NaN or infinite"];
        if let Some(axis) = self.centre.iter().position(|value| !value.is_finite()) {
            Error::new(ErrorKind::InvalidShape, NOT_FINITE[axis])
        } else if !self.r.is_finite() {
            Error::new(ErrorKind::InvalidShape, "r is NaN or infinite")
        } else if self.r < 0.0 {
            Error::new(ErrorKind::InvalidShape, "r is negative")
        } else {
            let is_z = self.centre[2..].iter().any(|z| z.abs() > MAX_MAGNITUDE);
            Error::new(
                ErrorKind::LimitExceeded,
                if is_z { "|z| is above 1e100" } else { "|x|, |y| or r is above 1e100" },
            )
        }
    }
}

/// As many of the coordinates as fit, and then zeros.
#[inline(always)]
pub(crate) fn padded<const N: usize, const D: usize>(point: [f64; N]) -> [f64; D] {
    std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0))
}

impl From<crate::Shape> for Shape<2> {
    #[inline]
    fn from(crate::Shape { x, y, r, kind }: crate::Shape) -> Self {
        Self::new([x, y], r, kind)
    }
}

impl<const D: usize> From<Shape<D>> for crate::Shape {
    #[inline]
    fn from(shape: Shape<D>) -> Self {
        Self { x: shape.centre[0], y: shape.centre[1], r: shape.r, kind: shape.kind }
    }
}

impl From<Shape3> for Shape<3> {
    #[inline]
    fn from(Shape3 { x, y, z, r, kind }: Shape3) -> Self {
        Self::new([x, y, z], r, kind)
    }
}

impl From<Shape<3>> for Shape3 {
    #[inline]
    fn from(Shape { centre: [x, y, z], r, kind, .. }: Shape<3>) -> Self {
        Self { x, y, z, r, kind }
    }
}
