//! Questions about shapes and walls that are not in the index.

use std::ops::ControlFlow::{self, Break, Continue};

use super::Index;
use super::state::{Need, State};
use crate::error::Result;
use crate::geometry::{Probe, Rect};
use crate::grid::{Seat, lanes};
use crate::memory::{Buf, Map};
use crate::random::Random;
use crate::shape::Shape;

/// Something that a component may touch, for [`Index::spanning`]. The gap applies to it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Side {
    /// A shape, which need not be in the index.
    Shape(Shape),
    /// The line x = c.
    WallX(f64),
    /// The line y = c.
    WallY(f64),
}

impl State {
    /// A caller's probe, checked and folded.
    fn probe(&self, shape: &Shape) -> Result<Shape> {
        self.store.space.check(shape)?;
        Ok(self.store.space.fold(*shape))
    }

    /// Visits shapes that touch a side: at least one from each component that does.
    fn each_on<B>(&self, side: Side, mut visit: impl FnMut(u32) -> ControlFlow<B>) -> Result<Option<B>> {
        let (store, grid) = (&self.store, &self.proxy.grid);
        // A wall is a point that slides along it to face each shape.
        let (shape, along) = match side {
            Side::Shape(shape) => (self.probe(&shape)?, None),
            Side::WallX(x) => (self.probe(&Shape::disk(x, 0.0, 0.0))?, Some(1)),
            Side::WallY(y) => (self.probe(&Shape::disk(0.0, y, 0.0))?, Some(0)),
        };
        let mut shifts =
            store.space.shifts().iter().filter(|shift| along.is_none_or(|axis| shift[axis] == 0));
        let outcome = shifts.try_for_each(|&shift| {
            let probe = Probe { shape, shift };
            let mut reach: Rect = store.space.reach(&probe);
            if let Some(axis) = along {
                (reach.lo[axis], reach.hi[axis]) = (f64::MIN, f64::MAX);
            }
            let touches = |&slot: &u32| {
                let other = store.shape(slot);
                let (x, y) = (
                    if along == Some(0) { other.x } else { shape.x },
                    if along == Some(1) { other.y } else { shape.y },
                );
                store.space.touches(&Probe { shape: Shape { x, y, ..shape }, shift }, &other)
            };
            let search = |number| {
                let tile = grid.tile(number);
                let member = grid.crowd(number).and_then(|crowd| match along {
                    Some(_) => crowd.members().map(|member| member.slot).find(touches),
                    None => {
                        grid.occupant(Seat { tile: number, seat: crowd.any_touching(&store.space, &probe)? })
                    }
                });
                let near = lanes(grid.lanes_near(tile, &reach, tile.used)).map(|lane| tile.slot(lane));
                near.filter(touches).chain(member).try_for_each(&mut visit)
            };
            grid.walk(|bounds, _| bounds.meets(&reach), search)
        });
        Ok(outcome.break_value())
    }
}

impl Index {
    /// The ids of the shapes that touch a probe, in no promised order. The cost follows their number.
    pub fn touching(&self, probe: &Shape) -> Result<Vec<u64>> {
        self.ask(Need::Roots, |state @ State { store, proxy, .. }| {
            let mut ids = Buf::new();
            for (probe, _) in proxy.grid.images(store, state.probe(probe)?) {
                proxy.grid.each_touching(store, &probe, |slot| ids.push(store.id(slot)))?;
            }
            Ok(ids.into_vec())
        })
    }

    /// The id of some shape that touches a probe. It never scans a crowd.
    pub fn any_touching(&self, probe: &Shape) -> Result<Option<u64>> {
        self.ask(Need::Roots, |state @ State { store, proxy, .. }| {
            Ok(proxy.grid.any_touching(store, state.probe(probe)?).map(|slot| store.id(slot)))
        })
    }

    /// The id of a shape drawn uniformly from those that touch a probe. It never lists a crowd.
    pub fn sample_touching(&self, probe: &Shape, seed: u64) -> Result<Option<u64>> {
        self.ask(Need::Roots, |state @ State { store, proxy, .. }| {
            let random = &mut Random::new(seed ^ Random::new(self.options.seed).bits());
            Ok(proxy
                .grid
                .sample_touching(store, state.probe(probe)?, random, &mut Buf::new())?
                .map(|slot| store.id(slot)))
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
        self.ask(Need::Roots, |state @ State { store, .. }| {
            let mut roots = Map::new();
            let gather = |slot| roots.insert(state.root(slot), ()).map_or_else(Break, |_| Continue(()));
            if let Some(oom) = state.each_on(second, gather).map_err(|error| error.at(1))? {
                return Err(oom.into());
            }
            let search = |slot| roots.get(&state.root(slot)).map_or(Continue(()), |()| Break(store.id(slot)));
            state.each_on(first, search).map_err(|error| error.at(0))
        })
    }
}
