//! A tile: up to 64 shapes, copied in single precision into local coordinates.
//!
//! Its answers are exact: the filters come first, and the store decides the lanes that they leave in doubt.
//! Every rounding in a filter is at most 2^−24 of the sum of the magnitudes in play, and a distance gathers
//! at most 10 of them. The slack is 16 of them, with a floor that outweighs underflow.

mod components;
mod halo;
mod local;
mod pair;
mod quantised;
mod read;

use std::array::from_fn;

pub(crate) use components::number_components;
pub(crate) use halo::{Halos, Pairs, Visitor};
use local::LocalAxes;
pub(crate) use pair::TilePair;
pub(crate) use quantised::{Probes, Target};

use super::cell::Region;
use super::kernel::{Columns, Kernel, LocalProbe, Shapes, Span};
use crate::geometry::dimension::diagonal;
use crate::geometry::{Probe, Rect, Shape, Shift, Space};
use crate::lanes::{LANES, first_lane, lane_bound, lanes, lanes_where};
use crate::memory::{Blank, NONE, prefetch, prefetch_in_bulk};
use crate::store::Store;
use crate::work;

const SLACK: f32 = 1.0 / (1u64 << 20) as f32;
const SLACK_FLOOR: f32 = 1.0 / (1u64 << 40) as f32;
/// Past this slack a probe's squares could overflow, and nothing could be decided anyway.
const HOPELESS: f32 = 1e9;
/// Local coordinates suit shapes whose magnitudes in them lie within this factor of 1,
const LOCAL_RANGE: f32 = 65536.0;
/// and whose distance from the origin is within this factor of their own spread.
const MOST_OFF_CENTRE: f64 = 32.0;
/// The longest side of a small tile, in widths of its shapes with the gap.
const SMALL_TILE: f32 = 20.0;

#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Tile<const D: usize> {
    used: u64,
    /// If not `NONE`, the shapes are in this crowd and no lane is used.
    crowd: u32,
    /// At least the sum of r and the coordinates' magnitudes, in every lane.
    extent: f32,
    /// At least the r of every lane.
    largest: f32,
    kernel: Kernel,
    /// False only if no lane holds a square.
    has_squares: bool,
    /// True only if all lanes have one kind and one r.
    is_uniform: bool,
    axes: LocalAxes<D>,
    /// Holds every shape whole.
    bounds: Rect<D>,
    region: Region<D>,
    columns: Columns<D>,
    slots: [u32; LANES],
}

// SAFETY: every field is made of numbers and flags.
#[allow(unsafe_code)]
unsafe impl<const D: usize> Blank for Tile<D> {}

impl<const D: usize> Tile<D> {
    pub(super) fn new(kernel: Kernel) -> Self {
        Self {
            used: 0,
            crowd: NONE,
            extent: 0.0,
            largest: 0.0,
            kernel,
            has_squares: false,
            is_uniform: false,
            axes: LocalAxes { origin: [0.0; D], scale: 1.0 },
            bounds: Rect::EMPTY,
            region: Region::EMPTY,
            columns: Columns { centres: [[0.0; LANES]; D], sizes: [0.0; LANES] },
            slots: [0; LANES],
        }
    }

    /// The lanes that hold a shape; none in a crowd.
    #[inline]
    pub fn used(&self) -> u64 {
        self.used
    }

    #[inline]
    pub fn bounds(&self) -> &Rect<D> {
        &self.bounds
    }

    #[inline]
    pub fn slot(&self, lane: usize) -> u32 {
        self.slots[lane % LANES]
    }

    /// The slots in some lanes.
    #[inline]
    pub fn slots(&self, among: u64) -> impl Iterator<Item = u32> + Clone {
        lanes(among).map(|lane| self.slot(lane))
    }

    #[inline]
    pub fn is_crowd(&self) -> bool {
        self.crowd != NONE
    }

    /// Its crowd's number, or a number that no crowd has.
    #[inline]
    pub(super) fn crowd(&self) -> usize {
        self.crowd as usize
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.used == u64::MAX
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.used == 0 && !self.is_crowd()
    }

    /// The centres that belong here, or at least most of them.
    #[inline]
    pub(super) fn cell(&self) -> &Rect<D> {
        &self.region.cell
    }

    /// True only if a folded shape belongs here.
    #[inline]
    pub fn is_home_of(&self, shape: &Shape<D>, space: &Space<D>) -> bool {
        self.region.has_centre(shape.centre) && self.region.suits(shape.r, space)
    }

    /// At least the r of every shape.
    pub fn largest_r(&self) -> f64 {
        if self.is_crowd() {
            return self.bounds.room() * 1.002;
        }
        f64::from(self.largest + self.own_slack()) * self.axes.unit()
    }

    /// At least the diameter or diagonal of every shape.
    pub fn greatest_width(&self) -> f64 {
        2.0 * self.largest_r() * if self.has_squares { diagonal(D) } else { 1.0 }
    }

    /// The lane of about the largest shape among some.
    pub fn largest_lane(&self, among: u64) -> Option<usize> {
        lanes(among).max_by_key(|&lane| self.columns.sizes[lane].abs().to_bits())
    }

    /// Asks for all but the lanes.
    #[inline]
    pub fn prefetch_header(&self) {
        prefetch(&self.used);
        prefetch(&self.bounds.hi[D - 1]);
    }

    /// Asks for all that a filter reads.
    #[inline]
    pub fn prefetch_lanes(&self, store: &Store<D>) {
        self.prefetch_header();
        prefetch(&self.columns.centres);
        if store.common_shape().is_none() {
            prefetch(&self.columns.sizes);
        }
    }

    #[inline]
    pub fn prefetch_sizes(&self) {
        prefetch(&self.columns.sizes);
    }

    #[inline]
    pub fn prefetch_slots(&self) {
        prefetch(&self.used);
        prefetch(&self.slots);
    }

    /// Asks for its shapes' entries in an array by slot, unless that is short enough to stay in cache.
    #[inline(always)]
    pub fn prefetch_entries<T>(&self, by_slot: &[T]) {
        const CACHED_BYTES: usize = 1 << 18;
        if size_of_val(by_slot) > CACHED_BYTES {
            for slots in self.slots.as_chunks::<8>().0.iter().take(lane_bound(self.used).div_ceil(8)) {
                slots.iter().for_each(|&slot| {
                    prefetch_in_bulk(by_slot.as_ptr().wrapping_add(slot as usize).cast::<u8>())
                });
            }
        }
    }

    #[inline]
    pub fn prefetch_size(&self, lane: usize) {
        prefetch(&self.columns.sizes[lane % LANES]);
    }

    #[inline]
    pub fn prefetch_slot(&self, lane: usize) {
        prefetch(&self.slots[lane % LANES]);
    }

    // Changes.

    /// Drops every lane, and becomes a crowd's tile if one is given.
    pub(super) fn reset(&mut self, crowd: Option<u32>) {
        (self.used, self.crowd) = (0, crowd.unwrap_or(NONE));
    }

    pub(super) fn set_bounds(&mut self, bounds: Rect<D>) {
        self.bounds = bounds;
    }

    /// The scale of the local coordinates.
    pub(super) fn scale(&self) -> f64 {
        self.axes.scale
    }

    pub(super) fn set_region(&mut self, region: Region<D>) {
        self.region = region;
    }

    /// Moves a shape to a free lane.
    pub(super) fn move_lane(&mut self, from: usize, to: usize) {
        self.write_centre(to, self.centre(from));
        (self.columns.sizes[to], self.slots[to]) = (self.columns.sizes[from], self.slots[from]);
        self.used ^= 1 << from | 1 << to;
    }

    /// Puts a shape in the lowest free lane. The caller extends the bounds.
    #[inline]
    pub(super) fn insert(&mut self, store: &Store<D>, slot: u32, shape: &Shape<D>) -> usize {
        let (lane, was_empty) = (self.used.trailing_ones() as usize % LANES, self.used == 0);
        (self.slots[lane], self.used) = (slot, self.used | 1 << lane);
        self.write_lane(lane, shape);
        if was_empty || self.extent > LOCAL_RANGE {
            self.choose_axes(store);
        }
        lane
    }

    /// Keeps all true of the lanes but the bounds.
    #[inline(always)]
    fn write_lane(&mut self, lane: usize, shape: &Shape<D>) {
        let (centre, size) = (self.axes.point(shape.centre), self.axes.size(shape));
        self.write_centre(lane, centre);
        self.extent = self.extent.max(magnitude(centre) + size.abs());
        self.is_uniform &= (size.abs() == self.largest) & (size.is_sign_negative() == self.has_squares);
        self.largest = self.largest.max(size.abs());
        self.has_squares |= size.is_sign_negative();
        self.columns.sizes[lane] = size;
    }

    /// The lane keeps its numbers.
    #[inline]
    pub(super) fn remove(&mut self, lane: usize) {
        self.used &= !(1 << lane);
    }

    /// The bounds of a small tile of equal shapes need not be tight, since few others can lie over it.
    #[inline]
    fn is_small(&self, gap: f64) -> bool {
        let small =
            f64::from(SMALL_TILE * 2.0 * self.largest) * self.axes.unit() + f64::from(SMALL_TILE) * gap;
        self.is_uniform && self.bounds.longest_side() < small
    }

    /// Makes the bounds tight where that matters, if a shape that was in one of the lanes `removed` may have held them out.
    #[inline]
    pub(super) fn shrink(&mut self, store: &Store<D>, removed: u64) {
        if self.is_small(store.space.gap) {
            return;
        }
        let [lo, hi] = self.axes.corners(&self.bounds);
        let was_outermost = |lane: usize| {
            let (centre, r) = (self.centre(lane), self.size(lane).abs() + 4.0 * self.own_slack());
            (0..D)
                .fold(false, |is, axis| is | (centre[axis] - r <= lo[axis]) | (centre[axis] + r >= hi[axis]))
        };
        if lanes(removed).any(was_outermost) {
            self.tighten(store);
        }
    }

    /// Measures the lanes, in other local coordinates if these no longer suit.
    #[inline]
    fn tighten(&mut self, store: &Store<D>) {
        self.measure(self.kernel, store);
        if !self.has_fitting_axes(store.space.gap) {
            self.choose_axes(store);
        }
    }

    #[inline(always)]
    fn write_centre(&mut self, lane: usize, centre: [f32; D]) {
        for (column, value) in self.columns.centres.iter_mut().zip(centre) {
            column[lane] = value;
        }
    }

    #[inline]
    fn has_fitting_axes(&self, gap: f64) -> bool {
        let spread = (self.bounds.sides().iter().sum::<f64>() + gap) * self.axes.scale;
        (self.extent <= LOCAL_RANGE && self.largest <= LOCAL_RANGE)
            && f64::from(self.extent) <= MOST_OFF_CENTRE * spread
            && spread * f64::from(LOCAL_RANGE) >= 1.0
    }

    /// Copies every lane from the store into local coordinates that suit them.
    #[cold]
    fn choose_axes(&mut self, store: &Store<D>) {
        self.axes = LocalAxes::suiting(self.slots(self.used).map(|slot| store.shape(slot)), store.space.gap);
        self.read_lanes(store, self.used);
        self.measure(self.kernel, store);
    }

    /// Makes the bounds, the extent, the largest r and the flags tight.
    #[inline(always)]
    fn measure(&mut self, kernel: Kernel, store: &Store<D>) {
        let common_size = store.common_shape().map(|shape| self.axes.size(&shape));
        let Span { below, above, largest, has_squares, is_uniform } =
            kernel.span(Shapes { columns: &self.columns, common_size }, self.used);
        self.extent =
            (0..D).map(|axis| if below[axis] > above[axis] { below[axis] } else { above[axis] }).sum();
        (self.largest, self.has_squares, self.is_uniform) = (largest, has_squares, is_uniform);
        self.bounds = self.axes.rect([below.map(|side| -side), above], self.own_slack());
    }

    // Questions.

    #[inline]
    fn centre(&self, lane: usize) -> [f32; D] {
        from_fn(|axis| self.columns.centres[axis][lane % LANES])
    }

    #[inline]
    fn shapes(&self) -> Shapes<'_, D> {
        let size = if self.has_squares { -self.largest } else { self.largest };
        Shapes { columns: &self.columns, common_size: self.is_uniform.then_some(size) }
    }

    /// That of a lane that has had a shape since the tile was last measured.
    #[inline]
    fn size(&self, lane: usize) -> f32 {
        self.shapes().common_size.unwrap_or_else(|| self.columns.sizes[lane % LANES])
    }

    /// Bounds the error of one lane.
    #[inline]
    fn own_slack(&self) -> f32 {
        self.extent * SLACK + SLACK_FLOOR
    }

    /// Bounds how far the space itself puts a distance out, for a probe with this local r.
    #[inline(always)]
    fn space_slack(&self, space: &Space<D>, r: f32) -> f64 {
        let length = || f64::from(self.largest + r) * self.axes.unit() + space.gap;
        space.globe().map_or(space.rounding, |globe| globe.shortfall(length() * 1.001))
    }

    /// A shifted point as a probe. `r` bounds its size, and `reach` every other magnitude that will enter a distance.
    #[inline(always)]
    fn local_point(
        &self,
        space: &Space<D>,
        (point, shift): ([f64; D], Shift<D>),
        [r, reach]: [f32; 2],
    ) -> LocalProbe<D> {
        let offset = space.offset(shift);
        let centre = self.axes.shifted_point(point, offset);
        let slack = (magnitude(centre) + reach) * SLACK + self.least_slack(space, offset, r);
        LocalProbe { centre, size: 0.0, gap: (space.gap * self.axes.scale) as f32, slack }
    }

    /// The slack of a probe with this local r that a shift has moved so far, but for its own magnitudes.
    #[inline(always)]
    fn least_slack(&self, space: &Space<D>, offset: [f64; D], r: f32) -> f32 {
        // Adding a period rounds in double precision, which counts when the tile is tiny beside it.
        let seam = offset.iter().map(|step| step.abs()).sum::<f64>() * (4.0 * f64::EPSILON)
            + self.space_slack(space, r);
        let [gap, seam] = [space.gap, seam].map(|length| (length * self.axes.scale) as f32);
        (self.extent + gap) * SLACK + seam + SLACK_FLOOR
    }

    #[inline]
    fn local_probe(&self, space: &Space<D>, Probe { shape, shift }: &Probe<D>) -> LocalProbe<D> {
        let size = self.axes.size(shape);
        LocalProbe { size, ..self.local_point(space, (shape.centre, *shift), [size.abs(); 2]) }
    }

    /// The shape that is, or last was, in a lane.
    #[inline]
    fn lane_probe(&self, space: &Space<D>, lane: usize) -> LocalProbe<D> {
        let gap = (space.gap * self.axes.scale) as f32;
        let slack = (2.0 * self.extent + gap) * SLACK
            + (self.space_slack(space, self.largest) * self.axes.scale) as f32
            + SLACK_FLOOR;
        LocalProbe { centre: self.centre(lane), size: self.size(lane), gap, slack }
    }

    /// Of the lanes `among`, those that surely touch the probe, and those that may.
    #[inline]
    fn filter(&self, probe: &LocalProbe<D>, among: u64) -> (u64, u64) {
        work::count(1);
        if probe.slack < HOPELESS {
            self.kernel.hits(self.shapes(), among, probe, self.has_squares | probe.size.is_sign_negative())
        } else {
            (0, among)
        }
    }

    /// Of the lanes `among`, those that touch `probe`, which `local` approximates.
    #[inline]
    fn hits(
        &self,
        store: &Store<D>,
        local: &LocalProbe<D>,
        among: u64,
        probe: impl FnOnce() -> Probe<D>,
    ) -> u64 {
        let (sure, maybe) = self.filter(local, among);
        if maybe & !sure == 0 { sure } else { sure | self.decide(store, &probe(), maybe & !sure) }
    }

    #[inline(never)]
    fn decide(&self, store: &Store<D>, probe: &Probe<D>, among: u64) -> u64 {
        work::count(among.count_ones() as usize);
        lanes_where(among, |lane| store.space.touches(probe, &store.shape(self.slot(lane))))
    }

    /// Of the lanes `among`, those that touch the probe.
    #[inline]
    pub fn touching(&self, store: &Store<D>, probe: &Probe<D>, among: u64) -> u64 {
        self.hits(store, &self.local_probe(&store.space, probe), among, || *probe)
    }

    /// Of the lanes `among`, some that overlap the probe with no help from the gap: all that do so clearly.
    #[inline]
    pub fn overlapping(&self, space: &Space<D>, probe: &Probe<D>, among: u64) -> u64 {
        self.filter(&self.local_probe(&space.without_gap(), probe), among).0
    }

    /// Of the lanes `among`, some whose shapes hold the whole probe: all that do so with room to spare.
    #[inline]
    pub fn holding(&self, space: &Space<D>, Probe { shape, shift }: &Probe<D>, among: u64) -> u64 {
        let mut centre = self.local_point(&space.without_gap(), (shape.centre, *shift), [0.0; 2]);
        // Every point of the probe is its centre, to within this error.
        centre.slack += (diagonal(D) * shape.r * self.axes.scale) as f32;
        self.filter(&centre, among).0
    }

    /// Of the lanes `among`, those that touch the shape in another lane.
    #[inline]
    pub fn neighbours(&self, store: &Store<D>, lane: usize, among: u64) -> u64 {
        self.hits(store, &self.lane_probe(&store.space, lane), among, || store.shape(self.slot(lane)).into())
    }

    /// Of the lanes `among`, at least those that touched the shape that has left a lane.
    #[inline]
    pub fn former_neighbours(&self, space: &Space<D>, lane: usize, among: u64) -> u64 {
        self.filter(&self.lane_probe(space, lane), among).1
    }

    /// Of the lanes `among`, at least those whose shapes meet the rectangle.
    #[inline]
    pub fn near(&self, rect: &Rect<D>, among: u64) -> u64 {
        work::count(1);
        // A side that lies far off is rounded by more than the slack, but stays on the same side of every lane.
        let ([lo, hi], slack) = (self.axes.corners(rect), self.own_slack());
        self.kernel.near(self.shapes(), among, &[lo.map(|side| side - slack), hi.map(|side| side + slack)])
    }

    /// The slot in its first lane.
    #[inline]
    pub fn first_slot(&self) -> Option<u32> {
        first_lane(self.used).map(|lane| self.slot(lane))
    }
}

#[inline(always)]
fn magnitude<const D: usize>(point: [f32; D]) -> f32 {
    point.into_iter().map(f32::abs).sum()
}
