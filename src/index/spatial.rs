//! Questions about shapes and walls that are not in the index.

use std::ops::ControlFlow::{self, Break, Continue};

use super::Index;
use super::engine::Need;
use super::state::State;
use crate::error::Result;
use crate::geometry::{self, Lattice, Probe, Rect, Shift, TiltedWall};
use crate::grid::query::{self, Sampler};
use crate::memory::{Buf, Map};
use crate::random::Random;
use crate::shape::Shape;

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

impl Side {
    /// The shape, or a point of the wall with the axis across it.
    fn parts(self) -> (geometry::Shape<2>, Option<usize>) {
        match self {
            Self::Shape(shape) => (shape.into(), None),
            Self::WallX(x) => (geometry::Shape::point([x, 0.0]), Some(0)),
            Self::WallY(y) => (geometry::Shape::point([0.0, y]), Some(1)),
        }
    }
}

impl<const D: usize> State<D> {
    /// A caller's probe, checked and folded.
    fn probe(&self, shape: geometry::Shape<D>) -> Result<geometry::Shape<D>> {
        self.grid().space().check(&shape).map(|()| self.grid().space().fold(shape))
    }

    /// Visits shapes that touch a side: at least one from each component that does.
    fn each_on<B>(
        &self,
        (shape, across): (geometry::Shape<D>, Option<usize>),
        mut visit: impl FnMut(u32) -> ControlFlow<B>,
    ) -> Result<Option<B>> {
        let (grid, mut space, folded) = (self.grid(), *self.grid().space(), self.probe(shape)?);
        if across == Some(0) && space.sides.is_tilted() {
            return Ok(self.each_on_tilted_wall(shape.centre[0], visit).break_value());
        } else if across.is_some() {
            // A tilt moves a level wall along itself.
            space.lattice.0[1][0] = 0.0;
            space.rounding = 0.0;
        }
        let shape = folded;
        // A wall is a point that slides along it to face each shape.
        let along = (0..D).filter(|&axis| across.is_some_and(|across| across != axis));
        let mut shifts = space.shifts().filter(|shift| along.clone().all(|axis| shift.0[axis] == 0));
        let outcome = shifts.try_for_each(|shift| {
            let probe = Probe { shape, shift };
            let mut reach = space.reach(&probe);
            along.clone().for_each(|axis| (reach.lo[axis], reach.hi[axis]) = (f64::MIN, f64::MAX));
            let touches = |&slot: &u32| {
                let (mut facing, other) = (probe, grid.store.shape(slot));
                along.clone().for_each(|axis| facing.shape.centre[axis] = other.centre[axis]);
                space.touches(&facing, &other)
            };
            let search = |number| {
                let tile = &grid.tiles[number];
                let member = match across {
                    Some(_) => grid.tiles.slots(number, 0).find(touches),
                    None => tile.is_crowd().then(|| query::any_in_tile(grid, number, &probe)).flatten(),
                };
                tile.slots(tile.near(&reach, tile.used()))
                    .filter(touches)
                    .chain(member)
                    .try_for_each(&mut visit)
            };
            grid.trie.walk(|bounds, _| bounds.meets(&reach), search)
        });
        Ok(outcome.break_value())
    }
}

impl<const D: usize> State<D> {
    fn each_on_tilted_wall<B>(&self, x: f64, mut visit: impl FnMut(u32) -> ControlFlow<B>) -> ControlFlow<B> {
        let (grid, space) = (self.grid(), self.grid().space());
        let planar = |point: [f64; D]| [point[0], point[1]];
        let lattice = Lattice([0, 1].map(|axis| planar(space.sides.0[axis])));
        let wall = TiltedWall { through: [x, space.origin[1]], lattice, gap: space.gap };
        let nears = |rect: &Rect<D>| {
            let Rect { lo, hi } = space.around(rect, Shift::ZERO);
            wall.nears(&Rect { lo: planar(lo), hi: planar(hi) })
        };
        let touches = |&slot: &u32| {
            let shape = grid.store.shape(slot);
            nears(&Rect::around(&shape))
                && wall.touches(&geometry::Shape::new(planar(shape.given), shape.r, shape.kind))
        };
        grid.trie.walk(
            |bounds, _| nears(bounds),
            |tile| grid.tiles.slots(tile, u64::MAX).filter(touches).try_for_each(&mut visit),
        )
    }
}

impl Index {
    /// The ids of the shapes that touch a probe, in no promised order. The cost follows their number.
    pub fn touching(&self, probe: &Shape) -> Result<Vec<u64>> {
        self.ask(Need::Roots, |state| {
            let mut ids = Buf::new();
            for (probe, _) in state.grid().images(state.probe((*probe).into())?) {
                query::each_touching(state.grid(), &probe, |slot| ids.push(state.store().id(slot)))?;
            }
            Ok(ids.into_vec())
        })
    }

    /// The id of some shape that touches a probe. It never scans a crowd.
    pub fn any_touching(&self, probe: &Shape) -> Result<Option<u64>> {
        self.ask(Need::Roots, |state| {
            Ok(query::any_touching(state.grid(), state.probe((*probe).into())?)
                .map(|slot| state.store().id(slot)))
        })
    }

    /// The id of a shape drawn uniformly from those that touch a probe. It never lists a crowd.
    pub fn sample_touching(&self, probe: &Shape, seed: u64) -> Result<Option<u64>> {
        self.ask(Need::Roots, |state| {
            let random = &mut Random::new(seed ^ Random::new(self.options.seed).bits());
            let slot = Sampler::default().draw(state.grid(), state.probe((*probe).into())?, random)?;
            Ok(slot.map(|slot| state.store().id(slot)))
        })
    }

    /// If one component touches both sides, the id of a shape of it that touches the first. The cost
    /// follows the shapes along the two sides.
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
        self.ask(Need::Roots, |state| {
            let mut roots = Map::new();
            let gather =
                |slot| roots.insert(state.engine.root(slot), ()).map_or_else(Break, |_| Continue(()));
            if let Some(oom) = state.each_on(second.parts(), gather).map_err(|error| error.at(1))? {
                return Err(oom.into());
            }
            let search = |slot| {
                roots.get(&state.engine.root(slot)).map_or(Continue(()), |()| Break(state.store().id(slot)))
            };
            state.each_on(first.parts(), search).map_err(|error| error.at(0))
        })
    }
}
