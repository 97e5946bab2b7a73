//! Components in detail: their ids, sizes, members and extents.

use std::cmp::Reverse;

use super::Index;
use super::state::{Need, State};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::Rect;
use crate::memory::Buf;
use crate::proxy::{Offset, anchor};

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

/// Where a component lies. In a periodic box it is laid out whole, around a centre in `[0, period)`.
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

impl State {
    fn component_id(&self, anchor: u32) -> u64 {
        self.ledger.as_ref().map_or_else(|| self.store.id(anchor), |ledger| ledger.id(anchor))
    }

    fn component(&self, size: u32, anchor: u32) -> Component {
        Component { id: self.component_id(anchor), member: self.store.id(anchor), size: size as usize }
    }

    fn extent(&self, slot: u32) -> Result<Extent> {
        let (space, mut members) = (&self.store.space, Buf::new());
        if self.proxy.each_member(&self.store, slot, |slot, offset| members.push((slot, offset)))?
            != [false; 2]
        {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "the component wraps round the periodic box, so it has no extent",
            ));
        }
        // About one member, so that large coordinates cost no precision.
        let first = self.store.shape(members[0].0);
        let locate = |&(slot, offset): &(u32, Offset)| {
            let shape = self.store.shape(slot);
            let at = [shape.x - first.x, shape.y - first.y];
            ([0, 1].map(|axis| at[axis] + f64::from(offset[axis]) * space.period[axis]), shape.r)
        };
        let (count, mut sum, mut rect) = (members.len() as f64, [0.0; 2], Rect::EMPTY);
        for ([x, y], r) in members.iter().map(locate) {
            sum = [sum[0] + x, sum[1] + y];
            rect = rect.union(&Rect { lo: [x - r, y - r], hi: [x + r, y + r] });
        }
        let mean = sum.map(|sum| sum / count);
        // In units of the box, so that squares neither overflow nor vanish.
        let unit = (rect.hi[0] - rect.lo[0]).max(rect.hi[1] - rect.lo[1]).max(f64::MIN_POSITIVE);
        let spread =
            |([x, y], _): ([f64; 2], f64)| ((x - mean[0]) / unit).powi(2) + ((y - mean[1]) / unit).powi(2);
        let gyration = unit * (members.iter().map(locate).map(spread).sum::<f64>() / count).sqrt();

        let (mut origin, mut centre) = ([first.x, first.y], [first.x + mean[0], first.y + mean[1]]);
        for (axis, period) in space.period.into_iter().enumerate().filter(|&(_, period)| period > 0.0) {
            // The remainder of a tiny negative number rounds to the period itself.
            let inside =
                Some(centre[axis].rem_euclid(period)).filter(|&inside| inside < period).unwrap_or(0.0);
            origin[axis] += ((inside - centre[axis]) / period).round() * period;
            centre[axis] = inside;
        }
        let corner = |corner: [f64; 2]| [origin[0] + corner[0], origin[1] + corner[1]];
        Ok(Extent { min: corner(rect.lo), max: corner(rect.hi), centre, gyration })
    }
}

impl Index {
    /// The id of the component that holds a shape; good until the next batch. O(log n).
    ///
    /// With [`Options::track_components`](crate::Options::track_components) it lasts: a component whose
    /// members did not change keeps its id, a merge keeps the largest part's, a split leaves it with the
    /// largest piece, and no id is used twice.
    pub fn component_of(&self, id: u64) -> Result<u64> {
        self.ask(Need::Anchors, |state @ State { store, proxy, .. }| {
            Ok(state.component_id(anchor(proxy.summary(proxy.surface(store, store.slot(id)?)))))
        })
    }

    /// The number of shapes in the component that holds a shape. O(log n), plus the rims of any huge
    /// shapes in it.
    pub fn component_size(&self, id: u64) -> Result<usize> {
        self.ask(Need::Sizes, |State { store, proxy, .. }| {
            Ok(proxy.true_summary(store, store.slot(id)?)?.weight as usize)
        })
    }

    /// The ids in the component that holds a shape, in no promised order. Linear in their number.
    pub fn members(&self, id: u64) -> Result<Vec<u64>> {
        self.ask(Need::Graph, |State { store, proxy, .. }| {
            let mut ids = Buf::new();
            proxy.each_member(store, store.slot(id)?, |slot, _| ids.push(store.id(slot)))?;
            Ok(ids.into_vec())
        })
    }

    /// Every component, largest first. O(n log n).
    pub fn components(&self) -> Result<Vec<Component>> {
        self.ask(Need::Sizes, |state| {
            let mut found = Buf::with_capacity(state.proxy.component_count())?;
            state.proxy.each_component(&state.store, |summary| {
                found.push((Reverse(summary.weight), anchor(summary)))
            })?;
            found.sort_unstable();
            Ok(Buf::collect(found.iter().map(|&(size, anchor)| state.component(size.0, anchor)))?.into_vec())
        })
    }

    /// The first of [`Self::components`], at a cost that follows what changed since it was last asked
    /// for, plus the rims of any huge shapes.
    pub fn largest(&self) -> Result<Option<Component>> {
        self.ask(Need::Census, |state| {
            Ok(state.proxy.largest(&state.store)?.map(|(size, anchor)| state.component(size, anchor)))
        })
    }

    /// The box, centre and radius of gyration of the component that holds a shape, in time linear in
    /// its size. A component that [wraps](Self::wraps) has none, and gives
    /// [`Unsupported`](ErrorKind::Unsupported).
    pub fn extent(&self, id: u64) -> Result<Extent> {
        self.ask(Need::Graph, |state| state.extent(state.store.slot(id)?).map_err(|error| error.with_id(id)))
    }
}
