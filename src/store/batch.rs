//! What the store takes in: a list of updates that can be read in any order, by any thread.

use super::columns::{RUN, Run};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::Shape;
use crate::memory::prefetch_in_bulk;
use crate::shape::{Kind, Update, Update3};

/// What an update does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Op<const D: usize> {
    Insert(Shape<D>),
    Replace(Shape<D>),
    /// Inserts an absent id and replaces a present one.
    Put(Shape<D>),
    Remove,
}

impl<const D: usize> Op<D> {
    /// From the codes of a caller's update.
    #[inline(always)]
    fn decode(centre: [f64; D], r: f64, [kind, op]: [u32; 2]) -> Result<Self> {
        let invalid = |cause| Err(Error::new(ErrorKind::InvalidArgument, cause));
        let shape = Shape::new(centre, r, if kind == 0 { Kind::Disk } else { Kind::Square });
        match (op, kind) {
            (0, 0..2) => Ok(Self::Insert(shape)),
            (1, 0..2) => Ok(Self::Replace(shape)),
            (2, _) => Ok(Self::Remove),
            (0 | 1, _) => invalid("the kind is neither DISK nor SQUARE"),
            _ => invalid("the op is not INSERT, REPLACE or REMOVE"),
        }
    }
}

pub(crate) trait Batch<const D: usize>: Sync {
    fn len(&self) -> usize;

    fn id(&self, position: usize) -> u64;

    /// An error if the update's codes mean nothing. Its shape is not checked.
    fn op(&self, position: usize) -> Result<Op<D>>;

    /// Asks for an update, which need not exist.
    fn prefetch(&self, _position: usize) {}

    /// Writes the ids from `first` on. False if one is negative.
    #[inline]
    fn read_ids(&self, first: usize, out: &mut [u64]) -> bool {
        out.iter_mut().zip(first..).for_each(|(id, position)| *id = self.id(position));
        true
    }

    /// True only if the ids are 0, 1, 2 and so on.
    fn has_positions_as_ids(&self) -> bool {
        false
    }

    /// Writes the shapes from `first` on. False if an update has none, or would be refused, given which
    /// positions have ids that are present.
    #[inline]
    fn read_shapes(&self, first: usize, run: &mut Run<D>, is_present: impl Fn(usize) -> bool) -> bool {
        for (index, position) in (0..run.centres.len()).zip(first..) {
            self.prefetch(position + RUN);
            match self.op(position) {
                Ok(Op::Insert(shape)) if !is_present(position) => run.set(index, shape),
                Ok(Op::Replace(shape)) if is_present(position) => run.set(index, shape),
                Ok(Op::Put(shape)) => run.set(index, shape),
                _ => return false,
            }
        }
        true
    }

    fn only_removes(&self) -> bool {
        (0..self.len()).all(|position| self.op(position) == Ok(Op::Remove))
    }
}

/// One element of a caller's array.
pub(crate) trait Step<const D: usize>: Sync {
    fn id(&self) -> u64;

    fn op(&self) -> Result<Op<D>>;
}

impl<const D: usize, T: Step<D>> Batch<D> for [T] {
    fn len(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn prefetch(&self, position: usize) {
        prefetch_in_bulk(self.as_ptr().wrapping_add(position));
    }

    #[inline(always)]
    fn id(&self, position: usize) -> u64 {
        self[position].id()
    }

    #[inline(always)]
    fn op(&self, position: usize) -> Result<Op<D>> {
        self[position].op()
    }
}

impl Step<2> for Update {
    #[inline(always)]
    fn id(&self) -> u64 {
        self.parts().0
    }

    #[inline(always)]
    fn op(&self) -> Result<Op<2>> {
        let (_, centre, r, codes) = self.parts();
        Op::decode(centre, r, codes)
    }
}

impl Step<3> for Update3 {
    #[inline(always)]
    fn id(&self) -> u64 {
        self.parts().0
    }

    #[inline(always)]
    fn op(&self) -> Result<Op<3>> {
        let (_, centre, r, codes) = self.parts();
        Op::decode(centre, r, codes)
    }
}

/// A shape that is put under its id.
impl<const D: usize, S: Into<Shape<D>> + Copy + Sync> Step<D> for (u64, S) {
    #[inline(always)]
    fn id(&self) -> u64 {
        self.0
    }

    #[inline(always)]
    fn op(&self) -> Result<Op<D>> {
        Ok(Op::Put(self.1.into()))
    }
}

/// A batch that has no z, for the plane or the globe.
pub(crate) struct WithoutZ<'a, T>(pub &'a [T]);

impl<const D: usize, T: Step<2>> Batch<D> for WithoutZ<'_, T> {
    fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn prefetch(&self, position: usize) {
        self.0.prefetch(position);
    }

    #[inline(always)]
    fn id(&self, position: usize) -> u64 {
        self.0[position].id()
    }

    #[inline(always)]
    fn op(&self, position: usize) -> Result<Op<D>> {
        Ok(match self.0[position].op()? {
            Op::Insert(shape) => Op::Insert(Shape::without_z(shape)),
            Op::Replace(shape) => Op::Replace(Shape::without_z(shape)),
            Op::Put(shape) => Op::Put(Shape::without_z(shape)),
            Op::Remove => Op::Remove,
        })
    }
}
