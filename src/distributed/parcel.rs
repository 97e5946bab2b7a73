//! A shape on its way to another rank.

use super::mail::record;
use crate::error::Result;
use crate::geometry::Shape;
use crate::shape::Kind;
use crate::store::{Batch, Op};

record! {
    struct Parcel<const D> {
        /// As the caller gave it, so that every rank decides a tie alike.
        centre: [f64; D],
        /// Its sign is set for a square.
        r: f64,
        /// A regrouped row's id, or the label that a ghost has on its own rank.
        tag: u64,
    }
}

impl<const D: usize> Parcel<D> {
    /// For a shape that has been checked, and not folded.
    pub fn new(shape: Shape<D>, tag: u64) -> Self {
        let r = shape.r.copysign(if shape.kind == Kind::Square { -1.0 } else { 1.0 });
        Self { centre: shape.centre, r, tag }
    }
}

/// Each is put under its position.
impl<const D: usize> Batch<D> for &[Parcel<D>] {
    fn len(&self) -> usize {
        <[_]>::len(self)
    }

    #[inline]
    fn id(&self, position: usize) -> u64 {
        position as u64
    }

    #[inline]
    fn op(&self, position: usize) -> Result<Op<D>> {
        let Parcel { centre, r, .. } = self[position];
        Ok(Op::Put(Shape::new(centre, r.abs(), if r.is_sign_negative() { Kind::Square } else { Kind::Disk })))
    }

    fn has_positions_as_ids(&self) -> bool {
        true
    }
}
