//! Filters over sixteen 16-bit lanes, for comparing many shapes with many. `grid::sketch` sets their scale
//! and proves their margin.

use super::filters::load;
use super::{Columns, LANES, Rows, Short, Vector};

/// x, y and r of a tile's lanes, as whole numbers.
#[repr(align(32))]
pub(crate) struct Sketch([[i16; LANES]; 3]);

impl Sketch {
    pub const EMPTY: Self = Self([[0; LANES]; 3]);
}

/// Takes a tile's frame to a sketch's.
pub(crate) struct Lens {
    pub scale: f32,
    pub offset: [f32; 2],
}

/// What is measured between two lanes: their *excess*, once the rule's bias is taken off.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Metric {
    /// The squared distance.
    EqualDisks,
    /// The greater distance along an axis.
    EqualSquares,
    /// The squared distance, less the square of the radii and the gap.
    Disks,
}

/// Two lanes touch if their excess is negative, and do not if it is above `doubt`.
pub(crate) struct Rule {
    pub metric: Metric,
    pub gap: i16,
    pub bias: i16,
    pub doubt: u8,
    /// A guest's |x| and |y| are both below these if it touches any lane.
    pub window: [i16; 2],
}

#[inline(always)]
fn sixteen<V: Vector>(column: &[u32; LANES], block: usize, scale: f32, offset: f32) -> V::Short {
    let (scale, offset) = (V::splat(scale), V::splat(offset));
    let later = load::<V>(column, 2 * block + 1).mul_add(scale, offset);
    load::<V>(column, 2 * block).mul_add(scale, offset).shorten(later)
}

#[inline(always)]
pub(super) fn sketch<V: Vector>(columns: &Columns, lens: &Lens, rule: &Rule, sketch: &mut Sketch) {
    for ((column, out), offset) in columns.iter().zip(&mut sketch.0).zip(lens.offset) {
        for (block, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
            sixteen::<V>(column, block, lens.scale, offset).store(out);
        }
    }
    if rule.metric == Metric::Disks {
        for (block, out) in sketch.0[2].as_chunks_mut().0.iter_mut().enumerate() {
            sixteen::<V>(&columns[2], block, lens.scale, 0.0).store(out);
        }
    }
}

#[inline(always)]
fn block<S: Short>(sketch: &Sketch, column: usize, block: usize) -> S {
    S::load(&sketch.0[column].as_chunks().0[block])
}

/// Compares a sketch's first `16 * BLOCKS` lanes with one probe after another.
struct Comparer<S, const BLOCKS: usize, const METRIC: u8> {
    lanes: [[S; 3]; BLOCKS],
    bias: S,
    /// By lane, the least excess that is not negative: as unsigned bytes, negative numbers are larger.
    closest: [S; 2],
}

impl<S: Short, const BLOCKS: usize, const METRIC: u8> Comparer<S, BLOCKS, METRIC> {
    #[inline(always)]
    fn new(sketch: &Sketch, rule: &Rule) -> Self {
        let mut lanes = [[S::splat(0); 3]; BLOCKS];
        for (index, lanes) in lanes.iter_mut().enumerate() {
            let reach = block::<S>(sketch, 2, index).add(S::splat(rule.gap));
            *lanes = [block(sketch, 0, index), block(sketch, 1, index), reach];
        }
        Self { lanes, bias: S::splat(rule.bias), closest: [S::splat(-1); 2] }
    }

    #[inline(always)]
    fn excess(&self, block: usize, probe: [S; 3]) -> S {
        let [x, y, reach] = self.lanes[block.min(BLOCKS - 1)];
        let (dx, dy) = (x.sub(probe[0]), y.sub(probe[1]));
        if METRIC == Metric::EqualSquares as u8 {
            return dx.abs().max(dy.abs()).sub(self.bias);
        }
        let bias = if METRIC == Metric::Disks as u8 {
            reach.add(probe[2]).square().add(self.bias)
        } else {
            self.bias
        };
        dx.square().sub(bias).add(dy.square())
    }

    /// The lanes that surely touch a lane of `probes`. Those past the blocks mean nothing.
    #[inline(always)]
    fn row(&mut self, probes: &Sketch, lane: usize) -> u64 {
        let ([x, y, r], mut row) = (&probes.0, 0);
        let probe = [S::splat(x[lane % LANES]), S::splat(y[lane % LANES]), S::splat(r[lane % LANES])];
        for half in 0..BLOCKS.div_ceil(2) {
            let excess = self.excess(2 * half, probe).narrow(self.excess(2 * half + 1, probe));
            self.closest[half] = self.closest[half].least_bytes(excess);
            row |= u64::from(excess.byte_signs()) << (32 * half);
        }
        row
    }

    #[inline(always)]
    fn doubtful(&self, rule: &Rule) -> u64 {
        u64::from(self.closest[0].bytes_up_to(rule.doubt))
            | u64::from(self.closest[1].bytes_up_to(rule.doubt)) << 32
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
        match $used.leading_zeros() {
            32.. => $function::<V::Short, 2, { Metric::$metric as u8 }> $arguments,
            16.. => $function::<V::Short, 3, { Metric::$metric as u8 }> $arguments,
            _ => $function::<V::Short, 4, { Metric::$metric as u8 }> $arguments,
        }
    };
}

#[inline(always)]
pub(super) fn within<V: Vector>(sketch: &Sketch, used: u64, rule: &Rule, rows: &mut Rows) -> u64 {
    specialised!(within_of, used, rule.metric, (sketch, used, rule, rows))
}

#[inline(always)]
fn within_of<S: Short, const BLOCKS: usize, const METRIC: u8>(
    sketch: &Sketch,
    used: u64,
    rule: &Rule,
    rows: &mut Rows,
) -> u64 {
    let mut comparer = Comparer::<S, BLOCKS, METRIC>::new(sketch, rule);
    for (lane, row) in rows[..LANES - used.leading_zeros() as usize].iter_mut().enumerate() {
        *row = comparer.row(sketch, lane);
    }
    comparer.doubtful(rule)
}

#[inline(always)]
pub(super) fn across<V: Vector>(
    (host, used): (&Sketch, u64),
    (columns, among): (&Columns, u64),
    lens: &Lens,
    rule: &Rule,
    one: bool,
    rows: &mut Rows,
) -> (u64, u64) {
    let (mut guests, zero) = (Sketch::EMPTY, V::Short::splat(0));
    sketch::<V>(columns, lens, rule, &mut guests);
    let mut beyond = [zero; 4];
    for (index, beyond) in beyond.iter_mut().enumerate() {
        let (x, y) = (block::<V::Short>(&guests, 0, index), block::<V::Short>(&guests, 1, index));
        // Not `abs`, which fails on the least number: that is where far guests end up.
        let wide = x.max(zero.sub(x)).sub(V::Short::splat(rule.window[0]));
        *beyond = wide.max(y.max(zero.sub(y)).sub(V::Short::splat(rule.window[1])));
    }
    let near = u64::from(beyond[0].narrow(beyond[1]).byte_signs())
        | u64::from(beyond[2].narrow(beyond[3]).byte_signs()) << 32;
    specialised!(across_of, used, rule.metric, ((host, used), (&guests, near & among), rule, one, rows))
}

#[inline(always)]
fn across_of<S: Short, const BLOCKS: usize, const METRIC: u8>(
    (host, used): (&Sketch, u64),
    (guests, mut among): (&Sketch, u64),
    rule: &Rule,
    one: bool,
    rows: &mut Rows,
) -> (u64, u64) {
    let (mut comparer, mut touching) = (Comparer::<S, BLOCKS, METRIC>::new(host, rule), 0);
    let enough = u64::from(one).wrapping_neg();
    while among != 0 {
        let lane = among.trailing_zeros() as usize % LANES;
        among &= among - 1;
        rows[lane] = comparer.row(guests, lane) & used;
        touching |= u64::from(rows[lane] != 0) << lane;
        if touching & enough != 0 {
            return (touching, 0);
        }
    }
    (touching, comparer.doubtful(rule) & used)
}
