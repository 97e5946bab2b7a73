//! Copying shapes from the store into a tile's lanes.

use std::array::from_fn;

use super::local::LocalAxes;
use super::{HOPELESS, LOCAL_RANGE, SLACK, SLACK_FLOOR, Tile};
use crate::geometry::{Rect, Shape};
use crate::grid::cell::Region;
use crate::grid::kernel::Kernel;
use crate::lanes::{LANES, first_lanes, lane_bound, lanes, lanes_where};
use crate::memory::NONE;
use crate::store::Store;

impl<const D: usize> Tile<D> {
    /// Replaces the contents with 1 to 64 of the store's shapes. `scale` is a guess at what suits them.
    #[inline(always)]
    pub(in crate::grid) fn fill(
        &mut self,
        kernel: Kernel,
        store: &Store<D>,
        slots: &[u32],
        (region, scale): (Region<D>, f64),
    ) {
        self.slots = [slots[0]; LANES];
        self.slots[..slots.len()].copy_from_slice(slots);
        (self.used, self.crowd, self.is_uniform) = (first_lanes(slots.len()), NONE, false);
        (self.kernel, self.region, self.axes.scale) = (kernel, region, scale);
        self.read(kernel, store, false);
    }

    /// Copies every lane from the store again, but drops the shapes that have left the store or the region. Returns
    /// their lanes.
    #[inline(always)]
    pub(in crate::grid) fn refresh(&mut self, kernel: Kernel, store: &Store<D>) -> u64 {
        let (before, space) = (self.used, &store.space);
        if store.len() < store.slot_count() {
            self.used = lanes_where(self.used, |lane| store.is_present(self.slots[lane]));
        }
        self.used = match store.common_shape() {
            Some(shape) if self.region.suits(shape.r, space) => self.used,
            Some(_) => 0,
            None => lanes_where(self.used, |lane| self.region.suits(store.given(self.slots[lane]).r, space)),
        };
        if self.used != 0 {
            self.read(kernel, store, true);
        }
        before & !self.used
    }

    /// Copies and measures the lanes, which must be some. If it `drops_strays`, those outside the region go.
    #[inline(always)]
    fn read(&mut self, kernel: Kernel, store: &Store<D>, drops_strays: bool) {
        // Most frames change no radius, and then a quarter of the tile need not be written.
        let common = store.common_shape();
        let size = common.map(|shape| self.axes.size(&shape).to_bits());
        if size.is_none() || size != self.shapes().common_size.map(f32::to_bits) {
            self.read_sizes(store);
        }
        self.read_centres(kernel, store);
        let inner = store.space.well_inside(&self.region.cell);
        let mut is_inside = false;
        if let Some(shape) = common {
            self.measure(kernel, store);
            is_inside = inner.holds_centres(&self.bounds, shape.r);
        }
        if !is_inside {
            let outside = self.fold_outliers(store, &inner);
            self.used &= if drops_strays { !outside } else { u64::MAX };
            if self.used == 0 {
                return;
            }
            self.measure(kernel, store);
        }
        if !self.has_fitting_axes(store.space.gap) {
            self.choose_axes(store);
        }
    }

    /// Copies some lanes from the store again, and makes the bounds tight where that matters.
    #[inline]
    pub(in crate::grid) fn read_moved(&mut self, store: &Store<D>, moved: u64) {
        for lane in lanes(moved) {
            let shape = store.shape(self.slots[lane]);
            self.write_lane(lane, &shape);
            self.bounds = self.bounds.union(&Rect::around(&shape));
        }
        if !self.is_small(store.space.gap) || self.extent > LOCAL_RANGE {
            self.tighten(store);
        }
    }

    /// Copies some lanes from the store, in the present local coordinates.
    #[inline]
    pub(super) fn read_lanes(&mut self, store: &Store<D>, among: u64) {
        for lane in lanes(among) {
            let shape = store.shape(self.slots[lane]);
            self.write_centre(lane, self.axes.point(shape.centre));
            self.columns.sizes[lane] = self.axes.size(&shape);
        }
    }

    /// Asks for what a read will take from the store.
    #[inline(always)]
    pub(in crate::grid) fn prefetch_shapes(&self, store: &Store<D>) {
        match store.common_shape() {
            Some(_) => self.prefetch_entries(store.centres()),
            None => store.prefetch_all(self.slots(self.used)),
        }
    }

    /// Puts each shape at its given offset from the first. If that lands well inside the region, which lies in the
    /// periodic box, it is the shape's folded image already. Only the rest need be folded one by one.
    #[inline(always)]
    fn read_centres(&mut self, kernel: Kernel, store: &Store<D>) {
        if store.space.globe().is_some() {
            return self.read_folded_centres(store);
        }
        let (first, centres) = (self.slot(self.used.trailing_zeros() as usize), store.centres());
        let axes = (centres[first as usize], self.axes.scale);
        // An unused lane may have any slot, even one that the store no longer has.
        while !kernel.localise((centres, &self.slots), lane_bound(self.used), axes, &mut self.columns) {
            assert!(self.slots(self.used).all(|slot| (slot as usize) < centres.len()));
            lanes(!self.used).for_each(|lane| self.slots[lane] = first);
        }
        self.axes.origin = store.space.fold(Shape::point(axes.0)).centre;
    }

    /// The same where no shape is its own image.
    fn read_folded_centres(&mut self, store: &Store<D>) {
        const BLOCK: usize = 16;
        let (centres, first) = (store.centres(), self.used.trailing_zeros() as usize % LANES);
        // All are read before any is folded, so that the reads overlap.
        let mut blocks = [[[0.0; BLOCK]; D]; LANES / BLOCK];
        for lane in lanes(self.used) {
            let centre = centres[self.slots[lane] as usize];
            (0..D).for_each(|axis| blocks[lane / BLOCK][axis][lane % BLOCK] = centre[axis]);
        }
        self.kernel.widened(
            #[inline(always)]
            || {
                let used = lane_bound(self.used).div_ceil(BLOCK);
                for block in &mut blocks[..used] {
                    store.space.fold_all(block);
                }
                self.axes.origin = from_fn(|axis| blocks[first / BLOCK][axis][first % BLOCK]);
                let LocalAxes { origin, scale } = self.axes;
                for (axis, column) in self.columns.centres.iter_mut().enumerate() {
                    for (out, block) in column.as_chunks_mut::<BLOCK>().0.iter_mut().zip(&blocks[..used]) {
                        for (out, value) in out.iter_mut().zip(&block[axis]) {
                            *out = ((value - origin[axis]) * scale) as f32;
                        }
                    }
                }
            },
        );
    }

    /// Folds the lanes that may lie outside a rectangle within the region, and returns those outside the region.
    #[inline(never)]
    fn fold_outliers(&mut self, store: &Store<D>, inner: &Rect<D>) -> u64 {
        let [lo, hi] = self.axes.corners(inner);
        let inward = |side: f32, sign: f32| {
            let side = side.clamp(-HOPELESS, HOPELESS);
            side + sign * (side.abs() * SLACK + SLACK_FLOOR)
        };
        let corners = [from_fn(|axis| inward(lo[axis], 1.0)), from_fn(|axis| inward(hi[axis], -1.0))];
        lanes_where(self.used & !self.kernel.inside(&self.columns, self.used, &corners), |lane| {
            let centre = store.shape(self.slots[lane]).centre;
            self.write_centre(lane, self.axes.point(centre));
            !self.region.has_centre(centre)
        })
    }

    #[inline]
    fn read_sizes(&mut self, store: &Store<D>) {
        match store.common_shape() {
            Some(shape) => self.columns.sizes = [self.axes.size(&shape); LANES],
            None => lanes(self.used)
                .for_each(|lane| self.columns.sizes[lane] = self.axes.size(&store.given(self.slots[lane]))),
        }
    }
}
