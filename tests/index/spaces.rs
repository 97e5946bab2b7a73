//! One face for the plane, a volume and the globe, so that one test serves them all. Every shape has a z, which is
//! dropped outside a volume. No call here allocates, as some run while memory fails.
#![allow(dead_code, reason = "each test program uses its own part")]

use std::fmt::Debug;
use std::ops::Deref;

use diskconn::{Index, Options, Result, Reveal, Shape, Shape3, Side, Side3, Space, Update, Update3};

pub const SPACES: [Space; 3] = [Space::Plane, Space::Volume, Space::Globe];

pub fn flat(Shape3 { x, y, r, kind, .. }: Shape3) -> Shape {
    Shape { x, y, r, kind }
}

pub fn solid(Shape { x, y, r, kind }: Shape) -> Shape3 {
    Shape3 { x, y, z: 0.0, r, kind }
}

pub fn centre(shape: &Shape3) -> [f64; 3] {
    [shape.x, shape.y, shape.z]
}

/// How many coordinates a caller gives.
pub fn axes(space: Space) -> usize {
    if space == Space::Volume { 3 } else { 2 }
}

/// A shape moved by a step along each of the space's axes. It stops at a pole.
pub fn moved(space: Space, shape: Shape3, mut step: impl FnMut(usize) -> f64) -> Shape3 {
    let mut at = centre(&shape);
    (0..axes(space)).for_each(|axis| at[axis] += step(axis));
    let y = if space == Space::Globe { at[1].clamp(-90.0, 90.0) } else { at[1] };
    Shape3 { x: at[0], y, z: at[2], ..shape }
}

/// On this globe a degree is about 1 long, so that scenes suit it as they do the plane.
pub fn options_in(space: Space) -> Options {
    let mut options = Options::default();
    options.space = space;
    if space == Space::Globe {
        (options.globe_radius, options.globe_flattening) = (57.3, 1.0 / 298.0);
    }
    options
}

#[derive(Clone, Copy, Debug)]
pub enum Edit {
    Insert(u64, Shape3),
    Replace(u64, Shape3),
    Remove(u64),
}

/// Edits, ready for either twin.
#[derive(Clone, Default)]
pub struct Batch {
    pub edits: Vec<Edit>,
    pub flat: Vec<Update>,
    pub solid: Vec<Update3>,
}

impl FromIterator<Edit> for Batch {
    fn from_iter<I: IntoIterator<Item = Edit>>(edits: I) -> Self {
        let edits = Vec::from_iter(edits);
        let both = edits.iter().map(|edit| match *edit {
            Edit::Insert(id, shape) => (Update::insert(id, flat(shape)), Update3::insert(id, shape)),
            Edit::Replace(id, shape) => (Update::replace(id, flat(shape)), Update3::replace(id, shape)),
            Edit::Remove(id) => (Update::remove(id), Update3::remove(id)),
        });
        let (flat, solid) = both.unzip();
        Self { edits, flat, solid }
    }
}

/// A structure whose calls here pick the twin that its space needs.
pub struct InSpace<T> {
    inner: T,
    pub space: Space,
}

impl<T> Deref for InSpace<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.inner
    }
}

impl<T> InSpace<T> {
    pub fn of(inner: T, options: &Options) -> Self {
        Self { inner, space: options.space }
    }

    fn has_z(&self) -> bool {
        self.space == Space::Volume
    }
}

pub type AnyIndex = InSpace<Index>;
pub type AnyReveal = InSpace<Reveal>;

/// The low and high corners, the centre, and the radius of gyration.
pub type AnyExtent = ([[f64; 3]; 3], f64);

impl AnyIndex {
    pub fn new(options: &Options) -> Result<Self> {
        Ok(Self::of(Index::new(options)?, options))
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { inner: self.inner.try_clone()?, space: self.space })
    }

    pub fn apply(&self, batch: &Batch) -> Result<()> {
        if self.has_z() { self.apply3(&batch.solid) } else { self.inner.apply(&batch.flat) }
    }

    pub fn put(
        &self,
        shapes: impl IntoIterator<Item = (u64, Shape3), IntoIter: ExactSizeIterator>,
    ) -> Result<()> {
        if self.has_z() {
            self.put3(shapes)
        } else {
            self.inner.put(shapes.into_iter().map(|(id, s)| (id, flat(s))))
        }
    }

    pub fn get(&self, ids: &[u64]) -> Result<impl Iterator<Item = Shape3> + Debug + use<>> {
        let ids = ids.iter().copied();
        let (flats, solids) =
            if self.has_z() { (vec![], self.get3(ids)?) } else { (self.inner.get(ids)?, vec![]) };
        Ok(flats.into_iter().map(solid).chain(solids))
    }

    pub fn shapes(&self) -> Result<impl Iterator<Item = (u64, Shape3)> + Debug + use<>> {
        let (flats, solids) =
            if self.has_z() { (vec![], self.shapes3()?) } else { (self.inner.shapes()?, vec![]) };
        Ok(flats.into_iter().map(|(id, shape)| (id, solid(shape))).chain(solids))
    }

    pub fn touching(&self, probe: &Shape3) -> Result<Vec<u64>> {
        if self.has_z() { self.touching3(probe) } else { self.inner.touching(&flat(*probe)) }
    }

    pub fn any_touching(&self, probe: &Shape3) -> Result<Option<u64>> {
        if self.has_z() { self.any_touching3(probe) } else { self.inner.any_touching(&flat(*probe)) }
    }

    pub fn sample_touching(&self, probe: &Shape3, seed: u64) -> Result<Option<u64>> {
        if self.has_z() {
            self.sample_touching3(probe, seed)
        } else {
            self.inner.sample_touching(&flat(*probe), seed)
        }
    }

    pub fn spanning(&self, first: Side3, second: Side3) -> Result<Option<u64>> {
        let flat = |side| match side {
            Side3::Shape(shape) => Side::Shape(flat(shape)),
            Side3::WallX(x) => Side::WallX(x),
            Side3::WallY(y) => Side::WallY(y),
            _ => panic!("only a volume has this wall"),
        };
        if self.has_z() {
            self.spanning3(first, second)
        } else {
            self.inner.spanning(flat(first), flat(second))
        }
    }

    /// Nothing wraps on the globe.
    pub fn wraps(&self, id: u64) -> Result<[bool; 3]> {
        match self.space {
            Space::Volume => self.wraps3(id),
            Space::Globe => Ok([false; 3]),
            _ => self.inner.wraps(id).map(|[x, y]| [x, y, false]),
        }
    }

    pub fn extent(&self, id: u64) -> Result<AnyExtent> {
        if self.has_z() {
            self.extent3(id).map(|extent| ([extent.min, extent.max, extent.centre], extent.gyration))
        } else {
            let extent = self.inner.extent(id)?;
            Ok(([extent.min, extent.max, extent.centre].map(|[x, y]| [x, y, 0.0]), extent.gyration))
        }
    }
}

impl AnyReveal {
    pub fn new(options: &Options) -> Result<Self> {
        Ok(Self::of(Reveal::new(options)?, options))
    }

    pub fn apply_guards(&self, batch: &Batch) -> Result<()> {
        if self.has_z() { self.apply_guards3(&batch.solid) } else { self.inner.apply_guards(&batch.flat) }
    }

    pub fn apply_targets(&self, batch: &Batch) -> Result<()> {
        if self.has_z() { self.apply_targets3(&batch.solid) } else { self.inner.apply_targets(&batch.flat) }
    }
}
