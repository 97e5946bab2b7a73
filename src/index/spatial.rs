//! Questions about shapes and walls that are not in the index.

use std::ops::ControlFlow::{self, Break, Continue};

use super::engine::Need;
use super::state::State;
use super::walls::Wall;
use super::{Index, ask};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{self, padded};
use crate::grid::query::{self, Sampler};
use crate::memory::{Buf, Map};
use crate::random::Random;
use crate::shape::{Shape, Shape3};

/// Something that a component may touch, for [`Index::spanning`]. The gap applies to it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Side {
    /// A shape, which need not be in the index.
    Shape(Shape),
    /// The line x = c. In a tilted box it leans as the box does, through c at the height of the origin.
    WallX(f64),
    /// The line y = c.
    WallY(f64),
}

/// A [`Side`] in a volume. In a tilted box a wall lies along two of the box's vectors, and passes through c level
/// with the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Side3 {
    /// A shape, which need not be in the index.
    Shape(Shape3),
    /// The plane x = c.
    WallX(f64),
    /// The plane y = c.
    WallY(f64),
    /// The plane z = c.
    WallZ(f64),
}

/// A shape, or a point of a wall with the axis across it.
type Parts<const D: usize> = (geometry::Shape<D>, Option<usize>);

fn wall<const D: usize>(axis: usize, at: f64) -> Parts<D> {
    let mut point = [0.0; 3];
    point[axis] = at;
    (geometry::Shape::point(padded(point)), Some(axis))
}

impl Side {
    fn parts<const D: usize>(self) -> Parts<D> {
        match self {
            Self::Shape(shape) => (geometry::Shape::without_z(shape), None),
            Self::WallX(x) => wall(0, x),
            Self::WallY(y) => wall(1, y),
        }
    }
}

impl Side3 {
    fn parts(self) -> Parts<3> {
        match self {
            Self::Shape(shape) => (shape.into(), None),
            Self::WallX(x) => wall(0, x),
            Self::WallY(y) => wall(1, y),
            Self::WallZ(z) => wall(2, z),
        }
    }
}

impl<const D: usize> State<D> {
    /// A caller's probe, checked and folded.
    fn probe(&self, shape: geometry::Shape<D>) -> Result<geometry::Shape<D>> {
        self.grid().space().check(&shape).map(|()| self.grid().space().fold(shape))
    }

    fn touching(&self, probe: geometry::Shape<D>) -> Result<Vec<u64>> {
        let mut ids = Buf::new();
        for (probe, _) in self.grid().images(self.probe(probe)?) {
            query::each_touching(self.grid(), &probe, |slot| ids.push(self.store().id(slot)))?;
        }
        Ok(ids.into_vec())
    }

    fn any_touching(&self, probe: geometry::Shape<D>) -> Result<Option<u64>> {
        Ok(query::any_touching(self.grid(), self.probe(probe)?).map(|slot| self.store().id(slot)))
    }

    fn sample_touching(&self, probe: geometry::Shape<D>, seeds: [u64; 2]) -> Result<Option<u64>> {
        let random = &mut Random::new(seeds[0] ^ Random::new(seeds[1]).bits());
        let slot = Sampler::default().draw(self.grid(), self.probe(probe)?, random)?;
        Ok(slot.map(|slot| self.store().id(slot)))
    }

    fn spanning(&self, first: Parts<D>, second: Parts<D>) -> Result<Option<u64>> {
        let mut roots = Map::new();
        let gather = |slot| roots.insert(self.engine.root(slot), ()).map_or_else(Break, |_| Continue(()));
        if let Some(oom) = self.each_on(second, gather).map_err(|error| error.at(1))? {
            return Err(oom.into());
        }
        let search =
            |slot| roots.get(&self.engine.root(slot)).map_or(Continue(()), |()| Break(self.store().id(slot)));
        self.each_on(first, search).map_err(|error| error.at(0))
    }

    /// Visits shapes that touch a side: at least one from each component that does.
    fn each_on<B>(
        &self,
        (shape, across): Parts<D>,
        mut visit: impl FnMut(u32) -> ControlFlow<B>,
    ) -> Result<Option<B>> {
        if across.is_some() && self.grid().space().globe().is_some() {
            return Err(Error::new(ErrorKind::Unsupported, "there are no walls on the globe"));
        }
        let (grid, folded) = (self.grid(), self.probe(shape)?);
        if let Some(axis) = across {
            return Ok(Wall { grid, axis, at: shape.centre[axis] }.each_touching(visit).break_value());
        }
        let outcome = grid.images(folded).try_for_each(|(probe, _)| {
            let search = |number| match &grid.tiles[number] {
                tile if tile.is_crowd() => {
                    query::any_in_tile(grid, number, &probe).into_iter().try_for_each(&mut visit)
                }
                tile => tile.slots(tile.touching(&grid.store, &probe, tile.used())).try_for_each(&mut visit),
            };
            grid.trie.walk(query::near(grid, &probe), search)
        });
        Ok(outcome.break_value())
    }
}

impl Index {
    /// The ids of the shapes that touch a probe, in no promised order. It costs a search, their number and the
    /// probe's rim.
    pub fn touching(&self, probe: &Shape) -> Result<Vec<u64>> {
        self.options.space.check_z(false)?;
        ask!(self, Need::Grid, |state| state.touching(geometry::Shape::without_z(*probe)))
    }

    /// [`Self::touching`] in a volume.
    pub fn touching3(&self, probe: &Shape3) -> Result<Vec<u64>> {
        self.volume()?.ask(Need::Grid, |state| state.touching((*probe).into()))
    }

    /// The id of some shape that touches a probe. It costs a search, and at most the probe's rim.
    pub fn any_touching(&self, probe: &Shape) -> Result<Option<u64>> {
        self.options.space.check_z(false)?;
        ask!(self, Need::Grid, |state| state.any_touching(geometry::Shape::without_z(*probe)))
    }

    /// [`Self::any_touching`] in a volume.
    pub fn any_touching3(&self, probe: &Shape3) -> Result<Option<u64>> {
        self.volume()?.ask(Need::Grid, |state| state.any_touching((*probe).into()))
    }

    /// The id of a shape drawn uniformly from those that touch a probe. It never lists a crowd.
    pub fn sample_touching(&self, probe: &Shape, seed: u64) -> Result<Option<u64>> {
        self.options.space.check_z(false)?;
        ask!(self, Need::Grid, |state| state
            .sample_touching(geometry::Shape::without_z(*probe), [seed, self.options.seed]))
    }

    /// [`Self::sample_touching`] in a volume.
    pub fn sample_touching3(&self, probe: &Shape3, seed: u64) -> Result<Option<u64>> {
        self.volume()?
            .ask(Need::Grid, |state| state.sample_touching((*probe).into(), [seed, self.options.seed]))
    }

    /// If one component touches both sides, the id of a shape of it that touches the first. The cost
    /// follows the shapes along the two sides, but a crowd costs one search.
    ///
    /// ```
    /// use diskconn::{Index, Options, Shape, Side};
    ///
    /// let index = Index::new(&Options::default())?;
    /// index.put([1u32, 3, 5, 7, 9].map(|x| (x.into(), Shape::disk(x.into(), 0.0, 1.0))))?;
    /// assert_eq!(index.spanning(Side::WallX(0.0), Side::WallX(10.0))?, Some(1));
    /// # Ok::<(), diskconn::Error>(())
    /// ```
    pub fn spanning(&self, first: Side, second: Side) -> Result<Option<u64>> {
        self.options.space.check_z(false)?;
        ask!(self, Need::Grid, |state| state.spanning(first.parts(), second.parts()))
    }

    /// [`Self::spanning`] in a volume.
    pub fn spanning3(&self, first: Side3, second: Side3) -> Result<Option<u64>> {
        self.volume()?.ask(Need::Grid, |state| state.spanning(first.parts(), second.parts()))
    }
}
