//! Components in detail: their ids, sizes, members and extents.

use std::array::from_fn;
use std::cmp::Reverse;

use super::Index;
use super::engine::Need;
use super::state::State;
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{Rect, Shape};
use crate::memory::Buf;
use crate::proxy::{Extra, Offset};

/// One component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// As [`Index::component_of`] gives it.
    pub id: u64,
    /// The id of one of its shapes.
    pub member: u64,
    /// The number of its shapes.
    pub size: usize,
}

/// Where a component lies. In a periodic box it is laid out whole, around a centre inside the box.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extent {
    /// The lower left corner of the box around its shapes.
    pub min: [f64; 2],
    /// The upper right corner.
    pub max: [f64; 2],
    /// The mean of its shapes' centres.
    pub centre: [f64; 2],
    /// The root mean square distance of those centres from their mean.
    pub gyration: f64,
}

impl<const D: usize> State<D> {
    fn component_id(&self, representative: u32) -> u64 {
        self.ledger
            .as_ref()
            .map_or_else(|| self.store().id(representative), |ledger| ledger.id(representative))
    }

    fn component(&self, size: u32, representative: u32) -> Component {
        Component {
            id: self.component_id(representative),
            member: self.store().id(representative),
            size: size as usize,
        }
    }

    /// A component's box, centre and radius of gyration.
    fn extent(&self, slot: u32) -> Result<(Rect<D>, [f64; D], f64)> {
        const WRAPS: Error = Error::new(
            ErrorKind::Unsupported,
            "the component wraps round the periodic box, so it has no extent",
        );
        let (store, space, mut members) = (self.store(), self.grid().space(), Buf::new());
        if self.view().each_member(slot, |slot, offset| members.push((slot, offset)))? != [false; D] {
            return Err(WRAPS);
        }
        // About one member, so that large coordinates cost no precision.
        let first = store.shape(members[0].0).centre;
        let locate = |&(slot, offset): &(u32, Offset<D>)| {
            let Shape { centre, r, .. } = store.shape(slot);
            let offset = space.lattice.at(offset.map(f64::from));
            (from_fn::<_, D, _>(|axis| centre[axis] - first[axis] + offset[axis]), r)
        };
        let (count, mut sum, mut rect) = (members.len() as f64, [0.0; D], Rect::EMPTY);
        for (at, r) in members.iter().map(locate) {
            sum = from_fn(|axis| sum[axis] + at[axis]);
            rect = rect.union(&Rect { lo: at.map(|at| at - r), hi: at.map(|at| at + r) });
        }
        // In units of the box, so that squares neither overflow nor vanish.
        let (mean, unit) = (sum.map(|sum| sum / count), rect.longest_side().max(f64::MIN_POSITIVE));
        let spread =
            |(at, _): ([f64; D], f64)| (0..D).map(|i| ((at[i] - mean[i]) / unit).powi(2)).sum::<f64>();
        let gyration = unit * (members.iter().map(locate).map(spread).sum::<f64>() / count).sqrt();

        let mut centre = from_fn(|axis| first[axis] + mean[axis]);
        let moved = space.move_into_box(&mut centre);
        let [lo, hi] =
            [rect.lo, rect.hi].map(|corner| from_fn(|axis| first[axis] + moved[axis] + corner[axis]));
        Ok((Rect { lo, hi }, centre, gyration))
    }
}

impl Index {
    /// The id of the component that holds a shape; good until the next batch. O(log n).
    ///
    /// With [`Options::track_components`](crate::Options::track_components) it lasts: a component whose
    /// members did not change keeps its id, a merge keeps the largest part's, a split leaves it with the
    /// largest piece, and no id is used twice.
    pub fn component_of(&self, id: u64) -> Result<u64> {
        self.ask(Need::GraphWith(Extra::Representatives), |state| {
            Ok(state.component_id(state.view().representative(state.store().slot(id)?)))
        })
    }

    /// The number of shapes in the component that holds a shape. O(log n), plus the rims of any huge
    /// shapes in it.
    pub fn component_size(&self, id: u64) -> Result<usize> {
        self.ask(Need::GraphWith(Extra::Sizes), |state| {
            Ok(state.view().size(state.store().slot(id)?)? as usize)
        })
    }

    /// The ids in the component that holds a shape, in no promised order. Linear in their number.
    pub fn members(&self, id: u64) -> Result<Vec<u64>> {
        self.ask(Need::Graph, |state| {
            let (store, mut ids) = (state.store(), Buf::new());
            state.view().each_member(store.slot(id)?, |slot, _| ids.push(store.id(slot)))?;
            Ok(ids.into_vec())
        })
    }

    /// Every component, largest first. O(n log n).
    pub fn components(&self) -> Result<Vec<Component>> {
        self.ask(Need::GraphWith(Extra::Sizes), |state| {
            let mut found = Buf::new();
            state.view().each_component(|size, slot| found.push((Reverse(size), slot)))?;
            found.sort_unstable();
            Ok(Buf::collect(found.iter().map(|&(size, slot)| state.component(size.0, slot)))?.into_vec())
        })
    }

    /// The first of [`Self::components`], at a cost that follows what changed since it was last asked
    /// for, plus the rims of any huge shapes.
    pub fn largest(&self) -> Result<Option<Component>> {
        self.ask(Need::GraphWith(Extra::Largest), |state| {
            Ok(state.view().largest()?.map(|(size, slot)| state.component(size, slot)))
        })
    }

    /// The box, centre and radius of gyration of the component that holds a shape, in time linear in
    /// its size. A component that [wraps](Self::wraps) has none, and gives
    /// [`Unsupported`](ErrorKind::Unsupported).
    pub fn extent(&self, id: u64) -> Result<Extent> {
        let extent =
            |state: &State<2>| state.extent(state.store().slot(id)?).map_err(|error| error.with_id(id));
        let (Rect { lo: min, hi: max }, centre, gyration) = self.ask(Need::Graph, extent)?;
        Ok(Extent { min, max, centre, gyration })
    }
}
