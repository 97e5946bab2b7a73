//! Where a component lies.

use std::array::from_fn;

use super::engine::Need;
use super::state::State;
use super::{Index, ask};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{Rect, Shape, extent_on_globe, padded};
use crate::memory::Buf;
use crate::proxy::Offset;

/// Where a component lies. In a periodic box it is laid out whole, around a centre inside the box.
///
/// On the globe, the corners and the centre are longitudes from −180 to 180, and latitudes. As in RFC 7946, a box
/// that crosses the antimeridian has `min[0] > max[0]`, and one round a pole has every longitude. The centre is
/// where the mean of the centres' upward directions is up, and the distances from it are geodesics.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extent<const D: usize = 2> {
    /// The low corner of the box around its shapes.
    pub min: [f64; D],
    /// The high corner.
    pub max: [f64; D],
    /// The mean of its shapes' centres.
    pub centre: [f64; D],
    /// The root mean square distance of those centres from their mean.
    pub gyration: f64,
}

/// An [`Extent`] in a volume.
pub type Extent3 = Extent<3>;

impl<const D: usize> State<D> {
    fn extent<const N: usize>(&self, id: u64) -> Result<Extent<N>> {
        const WRAPS: Error = Error::new(
            ErrorKind::Unsupported,
            "the component wraps round the periodic box, so it has no extent",
        );
        let (store, mut members) = (self.store(), Buf::new());
        let wraps = self.view().each_member(store.slot(id)?, |slot, offset| members.push((slot, offset)))?;
        let (Rect { lo, hi }, centre, gyration) = match store.space.globe() {
            _ if wraps != [false; D] => return Err(WRAPS.with_id(id)),
            Some(globe) => extent_on_globe(globe, members.iter().map(|&(slot, _)| store.shape(slot)))?,
            None => self.extent_of(&members),
        };
        Ok(Extent { min: padded(lo), max: padded(hi), centre: padded(centre), gyration })
    }

    /// The box, centre and radius of gyration of some shapes, each moved by whole periods.
    fn extent_of(&self, members: &[(u32, Offset<D>)]) -> (Rect<D>, [f64; D], f64) {
        let (store, space) = (self.store(), self.grid().space());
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
        (Rect { lo, hi }, centre, gyration)
    }
}

impl Index {
    /// The box, centre and radius of gyration of the component that holds a shape, in time linear in
    /// its size. A component that [wraps](Self::wraps) has none, and gives
    /// [`Unsupported`](ErrorKind::Unsupported).
    pub fn extent(&self, id: u64) -> Result<Extent> {
        self.options.space.check_z(false)?;
        ask!(self, Need::Graph, |state| state.extent(id))
    }

    /// [`Self::extent`] in a volume.
    pub fn extent3(&self, id: u64) -> Result<Extent3> {
        self.volume()?.ask(Need::Graph, |state| state.extent(id))
    }
}
