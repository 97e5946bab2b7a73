//! A whole step of a simulation, read from the caller's own arrays.

mod column;

use std::iter::once;

pub use column::{Column, Number};

use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{self, Shape};
use crate::options::{Options, PeriodicBox, Space};
use crate::shape::Kind;
use crate::store::{Batch, Op, Run};

/// Rows of shapes, for [`Index::put_frame`](crate::Index::put_frame) and [`cluster`](crate::cluster).
/// All its columns must have one length.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// The centres' first coordinates.
    pub x: Column<'a>,
    /// Their second coordinates.
    pub y: Column<'a>,
    /// Their third, in a volume and nowhere else.
    pub z: Option<Column<'a>>,
    /// `None` makes points.
    pub r: Option<Column<'a>>,
    /// `None` means 0, 1, 2 and so on. No id may occur twice.
    pub ids: Option<Column<'a>>,
    /// That of every row.
    pub kind: Kind,
    /// The box from this frame on; `None` keeps it as it is.
    pub periodic_box: Option<PeriodicBox>,
    /// Whether the shapes that the frame does not name stay. Otherwise they are removed.
    pub keep_others: bool,
}

impl<'a> Frame<'a> {
    /// Points, under the ids 0, 1, 2 and so on.
    pub fn new(x: Column<'a>, y: Column<'a>) -> Self {
        Self { x, y, z: None, r: None, ids: None, kind: Kind::Disk, periodic_box: None, keep_others: false }
    }

    /// The space from this frame on, if it has a box.
    pub(crate) fn space<const D: usize>(&self, options: &Options) -> Result<Option<geometry::Space<D>>> {
        self.periodic_box.map(|given| geometry::Space::new(&options.in_box(given))).transpose()
    }

    /// The rows, if the columns agree with each other, with the space and with the room for labels.
    pub(crate) fn rows<const D: usize>(&self, space: Space, labels: Option<&[u32]>) -> Result<Rows<'a, D>> {
        let invalid = |cause| Err(Error::new(ErrorKind::InvalidArgument, cause));
        let lengths = [self.x, self.y].into_iter().chain(self.z).chain(self.r);
        if self.x.len() > 0 && self.z.is_some() && space != Space::Volume {
            invalid("frame.z has data, and needs the space VOLUME")
        } else if self.x.len() > 0 && self.z.is_none() && space == Space::Volume {
            invalid("this is a volume, and frame.z has no data")
        } else if lengths.clone().chain(self.ids).any(|column| column.len() != self.x.len()) {
            invalid("the frame's columns differ in length")
        } else if labels.is_some_and(|labels| labels.len() != self.x.len()) {
            invalid("there must be room for one label for each row")
        } else if lengths.clone().any(|column| !column.is_real()) {
            invalid("x, y, z and r must be floating-point columns")
        } else if self.ids.is_some_and(|column| column.is_real()) {
            invalid("the ids must be an integer column")
        } else {
            let centres = [self.x, self.y, self.z.unwrap_or(Column::repeat(&0.0, self.x.len()))];
            Ok(Rows {
                centres: std::array::from_fn(|axis| centres[axis]),
                r: self.r,
                ids: self.ids,
                kind: self.kind,
            })
        }
    }
}

/// A batch that puts each row.
pub(crate) struct Rows<'a, const D: usize> {
    centres: [Column<'a>; D],
    r: Option<Column<'a>>,
    ids: Option<Column<'a>>,
    kind: Kind,
}

impl<const D: usize> Rows<'_, D> {
    #[inline]
    fn r_of(&self, row: usize) -> f64 {
        let mut r = 0.0;
        self.r.inspect(|column| column.read_lengths(row, once(&mut r)));
        r
    }

    #[inline]
    pub fn shape(&self, row: usize) -> Shape<D> {
        let mut centre = [0.0; D];
        self.centres
            .iter()
            .zip(&mut centre)
            .for_each(|(column, value)| column.read_lengths(row, once(value)));
        Shape::new(centre, self.r_of(row), self.kind)
    }

    /// Writes one coordinate and the radius of the rows from `first` on.
    #[inline]
    pub fn read_along(&self, axis: usize, first: usize, positions: &mut [f64], radii: &mut [f64]) {
        self.centres[axis].prefetch(first + 4 * positions.len(), positions.len());
        self.centres[axis].read_lengths(first, positions.iter_mut());
        match &self.r {
            Some(column) => column.read_lengths(first, radii.iter_mut()),
            None => radii.fill(0.0),
        }
    }

    pub fn listed<'b>(&'b self, rows: &'b [u32]) -> Listed<'b, D> {
        Listed { all: self, rows }
    }
}

impl<const D: usize> Batch<D> for Rows<'_, D> {
    fn len(&self) -> usize {
        self.centres[0].len()
    }

    #[inline]
    fn id(&self, row: usize) -> u64 {
        let mut id = row as u64;
        self.ids.inspect(|ids| ids.read_ids(row, once(&mut id)));
        id
    }

    #[inline]
    fn op(&self, row: usize) -> Result<Op<D>> {
        if self.read_ids(row, &mut [0]) {
            Ok(Op::Put(self.shape(row)))
        } else {
            Err(Error::new(ErrorKind::InvalidArgument, "the id is negative"))
        }
    }

    #[inline]
    fn read_ids(&self, first: usize, out: &mut [u64]) -> bool {
        let Some(ids) = &self.ids else {
            out.iter_mut().zip(first as u64..).for_each(|(id, row)| *id = row);
            return true;
        };
        ids.prefetch(first + out.len(), out.len().min(1024));
        ids.read_ids(first, out.iter_mut());
        !ids.is_signed() || out.iter().fold(0, |bits, id| bits | id) >> 63 == 0
    }

    fn has_positions_as_ids(&self) -> bool {
        self.ids.is_none()
    }

    fn read_shapes(&self, first: usize, run: &mut Run<D>, _: impl Fn(usize) -> bool) -> bool {
        self.centres[0].prefetch(first + run.centres.len(), run.centres.len());
        Column::read_points(&self.centres, first, run.centres);
        match &self.r {
            Some(column) if !column.repeats() => column.read_lengths(first, run.radii.iter_mut()),
            _ => run.set_radii(self.r_of(first)),
        }
        run.set_kinds(self.kind);
        true
    }
}

/// Some of the rows, under the ids 0, 1, 2 and so on.
pub(crate) struct Listed<'a, const D: usize> {
    all: &'a Rows<'a, D>,
    rows: &'a [u32],
}

impl<const D: usize> Batch<D> for Listed<'_, D> {
    fn len(&self) -> usize {
        self.rows.len()
    }

    fn id(&self, position: usize) -> u64 {
        position as u64
    }

    fn op(&self, position: usize) -> Result<Op<D>> {
        Ok(Op::Put(self.all.shape(self.rows[position] as usize)))
    }

    fn read_shapes(&self, first: usize, run: &mut Run<D>, _: impl Fn(usize) -> bool) -> bool {
        let rows = &self.rows[first..];
        Column::gather(self.all.centres, rows, run.centres);
        match &self.all.r {
            Some(column) if !column.repeats() => Column::gather([*column], rows, run.radii.as_chunks_mut().0),
            _ => run.set_radii(self.all.r_of(0)),
        }
        run.set_kinds(self.all.kind);
        true
    }
}
