//! Filters over 16-bit lanes, for comparing many shapes with many. `tile::quantised` sets their
//! scale and proves their margin.

use std::ops::Range;

use super::Rows;
use super::filters::Columns;
use super::vector::{Short, Vector};
use crate::lanes::{LANES, lane_bound};

/// The centres and radii of a tile's lanes, or of several tiles', as whole numbers.
#[repr(C, align(64))]
pub(crate) struct Quantised<const D: usize, const LEN: usize = LANES> {
    centres: [[i16; LEN]; D],
    radii: [i16; LEN],
}

impl<const D: usize, const LEN: usize> Quantised<D, LEN> {
    pub const EMPTY: Self = Self { centres: [[0; LEN]; D], radii: [0; LEN] };
}

/// The lanes of one of the tiles in a column.
#[inline(always)]
fn part<const LEN: usize>(column: &mut [i16; LEN], tile: usize) -> &mut [i16; LANES] {
    &mut column.as_chunks_mut().0[tile % (LEN / LANES)]
}

/// The most tiles that are gathered at once.
pub(crate) const GATHERED_TILES: usize = 32;

/// The lanes of several tiles, each on its target's scale, and a list of those that come near it.
pub(crate) struct Gathered<const D: usize> {
    lanes: Quantised<D, { GATHERED_TILES * LANES }>,
    near: [u16; GATHERED_TILES * LANES],
    /// Where each tile's part of the list begins, and where the last ends.
    starts: [u16; GATHERED_TILES + 1],
}

impl<const D: usize> Gathered<D> {
    pub const EMPTY: Self =
        Self { lanes: Quantised::EMPTY, near: [0; GATHERED_TILES * LANES], starts: [0; GATHERED_TILES + 1] };

    /// Each is its tile's position here, times 64, plus the lane.
    #[inline]
    pub fn near(&self, tiles: Range<usize>) -> &[u16] {
        &self.near[self.starts[tiles.start].into()..self.starts[tiles.end].into()]
    }
}

/// Takes a tile's local coordinates to those whole numbers.
pub(crate) struct Quantiser<const D: usize> {
    pub scale: f32,
    pub offset: [f32; D],
}

impl<const D: usize> Quantiser<D> {
    pub const EMPTY: Self = Self { scale: 0.0, offset: [0.0; D] };
}

/// What is measured between two lanes. Less the threshold's bias, it is their *excess*.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Metric {
    /// The squared distance.
    EqualDisks,
    /// The greatest distance along an axis.
    EqualSquares,
    /// The squared distance, less the square of the radii and the gap.
    Disks,
}

/// Two lanes touch if their excess is negative, and do not if it is above `doubt`.
pub(crate) struct Threshold<const D: usize> {
    pub metric: Metric,
    pub gap: i16,
    pub bias: i16,
    pub doubt: u8,
    /// A probe that touches any lane is nearer than this to zero, along each axis.
    pub window: [i16; D],
}

#[inline(always)]
fn quantise_column<V: Vector>(column: &[f32; LANES], scale: f32, offset: f32, out: &mut [i16; LANES]) {
    let (scale, offset) = (V::splat(scale), V::splat(offset));
    for block in 0..LANES / V::Short::LEN {
        let later = V::block(column, 2 * block + 1).mul_add(scale, offset);
        V::block(column, 2 * block).mul_add(scale, offset).shorten(later).store(out, block);
    }
}

#[inline(always)]
pub(super) fn quantise<V: Vector, const D: usize>(
    columns: &Columns<D>,
    by: &Quantiser<D>,
    metric: Metric,
    out: &mut Quantised<D>,
) {
    quantise_at::<V, D, LANES>(columns, by, metric, (out, 0));
}

#[inline(always)]
fn quantise_at<V: Vector, const D: usize, const LEN: usize>(
    columns: &Columns<D>,
    by: &Quantiser<D>,
    metric: Metric,
    (out, tile): (&mut Quantised<D, LEN>, usize),
) {
    for axis in 0..D {
        quantise_column::<V>(
            &columns.centres[axis],
            by.scale,
            by.offset[axis],
            part(&mut out.centres[axis], tile),
        );
    }
    if metric == Metric::Disks {
        quantise_column::<V>(&columns.sizes, by.scale, 0.0, part(&mut out.radii, tile));
    }
}

/// Compares a target's first `BLOCKS` blocks of lanes with one probe after another.
struct Comparer<S, const D: usize, const BLOCKS: usize, const METRIC: u8> {
    centres: [[S; D]; BLOCKS],
    /// The radii and the gap.
    reaches: [S; BLOCKS],
    bias: S,
    /// By lane, the least excess that is not negative: as unsigned bytes, negative numbers are larger.
    closest: [S; 2],
}

impl<S: Short, const D: usize, const BLOCKS: usize, const METRIC: u8> Comparer<S, D, BLOCKS, METRIC> {
    #[inline(always)]
    fn new(target: &Quantised<D>, threshold: &Threshold<D>) -> Self {
        let (mut centres, mut reaches) = ([[S::splat(0); D]; BLOCKS], [S::splat(0); BLOCKS]);
        for block in 0..BLOCKS {
            for axis in 0..D {
                centres[block][axis] = S::block(&target.centres[axis], block);
            }
            reaches[block] = S::block(&target.radii, block).add(S::splat(threshold.gap));
        }
        for half in 0..BLOCKS / 2 {
            let (first, later) = (2 * half, 2 * half + 1);
            for axis in 0..D {
                [centres[first][axis], centres[later][axis]] =
                    centres[first][axis].deal(centres[later][axis]);
            }
            [reaches[first], reaches[later]] = reaches[first].deal(reaches[later]);
        }
        Self { centres, reaches, bias: S::splat(threshold.bias), closest: [S::splat(-1); 2] }
    }

    #[inline(always)]
    fn excess(&self, block: usize, centre: &[S; D], r: S) -> S {
        let first = self.centres[block][0].wrapping_sub(centre[0]);
        if METRIC == Metric::EqualSquares as u8 {
            let mut widest = first.abs();
            for axis in 1..D {
                widest = widest.max(self.centres[block][axis].wrapping_sub(centre[axis]).abs());
            }
            return widest.sub(self.bias);
        }
        let mut bias = self.bias;
        if METRIC == Metric::Disks as u8 {
            bias = self.reaches[block].add(r).square().add(bias);
        }
        // The bias goes first, so that the sum saturates only where it is far above zero.
        let mut excess = first.square().wrapping_sub(bias);
        for axis in 1..D {
            excess = excess.add(self.centres[block][axis].wrapping_sub(centre[axis]).square());
        }
        excess
    }

    /// The lanes that surely touch a lane of `probes`. Those past the blocks mean nothing.
    #[inline(always)]
    fn row<const LEN: usize>(&mut self, probes: &Quantised<D, LEN>, lane: usize) -> u64 {
        let (mut centre, r) = ([S::splat(0); D], S::splat(probes.radii[lane % LEN]));
        for axis in 0..D {
            centre[axis] = S::splat(probes.centres[axis][lane % LEN]);
        }
        let mut row = 0;
        for half in 0..BLOCKS.div_ceil(2) {
            let first = self.excess(2 * half, &centre, r);
            let excess = if half < BLOCKS / 2 {
                first.narrow_dealt(self.excess(2 * half + 1, &centre, r))
            } else {
                first.narrow(first)
            };
            self.closest[half] = self.closest[half].least_bytes(excess);
            row |= excess.byte_signs() << (2 * S::LEN * half);
        }
        row
    }

    #[inline(always)]
    fn doubtful(&self, threshold: &Threshold<D>) -> u64 {
        let mut doubtful = 0;
        for half in 0..BLOCKS.div_ceil(2) {
            doubtful |= self.closest[half].bytes_up_to(threshold.doubt) << (2 * S::LEN * half);
        }
        doubtful
    }
}

/// Calls the copy of a function that is compiled for these lanes and this metric.
macro_rules! specialised {
    ($function:ident, $used:expr, $metric:expr, $arguments:tt) => {
        match $metric {
            Metric::EqualDisks => specialised!(@blocks $function, $used, EqualDisks, $arguments),
            Metric::EqualSquares => specialised!(@blocks $function, $used, EqualSquares, $arguments),
            Metric::Disks => specialised!(@blocks $function, $used, Disks, $arguments),
        }
    };
    (@blocks $function:ident, $used:expr, $metric:ident, $arguments:tt) => {
        if const { V::Short::LEN == 32 } {
            if lane_bound($used) <= 32 {
                $function::<V::Short, D, 1, { Metric::$metric as u8 }> $arguments
            } else {
                $function::<V::Short, D, 2, { Metric::$metric as u8 }> $arguments
            }
        } else if V::Short::UNROLLS && lane_bound($used) <= 32 {
            $function::<V::Short, D, 2, { Metric::$metric as u8 }> $arguments
        } else if V::Short::UNROLLS && lane_bound($used) <= 48 {
            $function::<V::Short, D, 3, { Metric::$metric as u8 }> $arguments
        } else {
            $function::<V::Short, D, 4, { Metric::$metric as u8 }> $arguments
        }
    };
}

#[inline(always)]
pub(super) fn within<V: Vector, const D: usize>(
    lanes: &Quantised<D>,
    used: u64,
    threshold: &Threshold<D>,
    rows: &mut Rows,
) -> u64 {
    specialised!(within_of, used, threshold.metric, (lanes, used, threshold, rows))
}

#[inline(always)]
fn within_of<S: Short, const D: usize, const BLOCKS: usize, const METRIC: u8>(
    lanes: &Quantised<D>,
    used: u64,
    threshold: &Threshold<D>,
    rows: &mut Rows,
) -> u64 {
    let mut comparer = Comparer::<S, D, BLOCKS, METRIC>::new(lanes, threshold);
    // A row too many can only add to the doubt.
    for pair in 0..lane_bound(used).div_ceil(2).min(LANES / 2) {
        (rows[2 * pair], rows[2 * pair + 1]) =
            (comparer.row(lanes, 2 * pair), comparer.row(lanes, 2 * pair + 1));
    }
    comparer.doubtful(threshold)
}

/// Copies another tile's lanes into 16 bits, and returns those that lie in the window.
#[inline(always)]
fn quantise_near<V: Vector, const D: usize, const LEN: usize>(
    columns: &Columns<D>,
    by: &Quantiser<D>,
    threshold: &Threshold<D>,
    (probes, tile): (&mut Quantised<D, LEN>, usize),
) -> u64 {
    quantise_at::<V, D, LEN>(columns, by, threshold.metric, (probes, tile));
    let mut near = 0;
    for half in 0..LANES / V::Short::LEN / 2 {
        let mut beyond = [V::Short::splat(i16::MIN); 2];
        for block in 0..2 {
            for axis in 0..D {
                // The window is moved to start at the least number, so that one comparison tests both its ends.
                let (window, centre) = (
                    threshold.window[axis],
                    V::Short::block(part(&mut probes.centres[axis], tile), 2 * half + block),
                );
                let moved = centre.wrapping_sub(V::Short::splat(i16::MIN.wrapping_sub(window)));
                let excess = moved.sub(V::Short::splat(i16::MIN.wrapping_add(window).wrapping_add(window)));
                beyond[block] = if axis == 0 { excess } else { beyond[block].max(excess) };
            }
        }
        near |= beyond[0].narrow(beyond[1]).byte_signs() << (2 * V::Short::LEN * half);
    }
    near
}

#[inline(always)]
pub(super) fn across<V: Vector, const D: usize>(
    (target, used): (&Quantised<D>, u64),
    (columns, among): (&Columns<D>, u64),
    by: &Quantiser<D>,
    threshold: &Threshold<D>,
    rows: &mut Rows,
) -> (u64, u64) {
    let mut probes = Quantised::EMPTY;
    let near = quantise_near::<V, D, LANES>(columns, by, threshold, (&mut probes, 0));
    specialised!(
        across_of,
        used,
        threshold.metric,
        ((target, used), (&probes, near & among), threshold, rows)
    )
}

#[inline(always)]
fn across_of<S: Short, const D: usize, const BLOCKS: usize, const METRIC: u8>(
    (target, used): (&Quantised<D>, u64),
    (probes, mut among): (&Quantised<D>, u64),
    threshold: &Threshold<D>,
    rows: &mut Rows,
) -> (u64, u64) {
    let (mut comparer, mut touching) = (Comparer::<S, D, BLOCKS, METRIC>::new(target, threshold), 0);
    while among != 0 {
        let lane = among.trailing_zeros() as usize % LANES;
        among &= among - 1;
        rows[lane] = comparer.row(probes, lane) & used;
        touching |= u64::from(rows[lane] != 0) << lane;
    }
    (touching, comparer.doubtful(threshold) & used)
}

#[inline(always)]
pub(super) fn gather<V: Vector, const D: usize>(
    columns: &Columns<D>,
    by: &Quantiser<D>,
    threshold: &Threshold<D>,
    (out, position): (&mut Gathered<D>, usize),
) -> u64 {
    quantise_near::<V, D, { GATHERED_TILES * LANES }>(columns, by, threshold, (&mut out.lanes, position))
}

#[inline(always)]
pub(super) fn list<V: Vector, const D: usize>(near: &[u64], gathered: &mut Gathered<D>) {
    let mut len = 0;
    for tile in 0..near.len().min(GATHERED_TILES) {
        let list = gathered.near[len..].first_chunk_mut().expect("each tile adds at most 64");
        let lanes = near[tile];
        V::list_lanes(lanes, (tile * LANES) as u16, list);
        len += lanes.count_ones() as usize;
        gathered.starts[tile + 1] = len as u16;
    }
}

#[inline(always)]
pub(super) fn first_hit<V: Vector, const D: usize>(
    (target, used): (&Quantised<D>, u64),
    (gathered, position, among): (&Gathered<D>, usize, u64),
    threshold: &Threshold<D>,
) -> Option<(usize, u64)> {
    specialised!(
        first_hit_of,
        used,
        threshold.metric,
        ((target, used), (gathered, position, among), threshold)
    )
}

#[inline(always)]
fn first_hit_of<S: Short, const D: usize, const BLOCKS: usize, const METRIC: u8>(
    (target, used): (&Quantised<D>, u64),
    (gathered, position, mut among): (&Gathered<D>, usize, u64),
    threshold: &Threshold<D>,
) -> Option<(usize, u64)> {
    let mut comparer = Comparer::<S, D, BLOCKS, METRIC>::new(target, threshold);
    while among != 0 {
        let lane = among.trailing_zeros() as usize % LANES;
        among &= among - 1;
        if let row @ 1.. = comparer.row(&gathered.lanes, position * LANES + lane) & used {
            return Some((lane, row));
        }
    }
    if comparer.doubtful(threshold) & used == 0 { Some((0, 0)) } else { None }
}

#[inline(always)]
pub(super) fn around<V: Vector, const D: usize>(
    (target, used): (&Quantised<D>, u64),
    (gathered, probes): (&Gathered<D>, &[u16]),
    threshold: &Threshold<D>,
    rows: &mut Rows,
) -> (u64, u64) {
    specialised!(around_of, used, threshold.metric, ((target, used), (gathered, probes), threshold, rows))
}

#[inline(always)]
fn around_of<S: Short, const D: usize, const BLOCKS: usize, const METRIC: u8>(
    (target, used): (&Quantised<D>, u64),
    (gathered, probes): (&Gathered<D>, &[u16]),
    threshold: &Threshold<D>,
    rows: &mut Rows,
) -> (u64, u64) {
    let (mut comparer, mut touching) = (Comparer::<S, D, BLOCKS, METRIC>::new(target, threshold), 0);
    for (row, &probe) in rows.iter_mut().zip(probes).rev() {
        *row = comparer.row(&gathered.lanes, probe.into()) & used;
        touching = 2 * touching + u64::from(*row != 0);
    }
    (touching, comparer.doubtful(threshold) & used)
}
