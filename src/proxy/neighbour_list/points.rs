//! The centres in 16 bits along each axis.
//!
//! They wrap round after a few reaches, and a whole number of times in a period. The two shapes of a listed pair are under
//! half that far apart, so the difference of their points is that between their nearest images.

use std::array::from_fn;
use std::sync::atomic::AtomicU32;

use super::blocks::Blocks;
use super::metric::{LEAST_PERIOD, Metric, WHOLE};
use crate::grid::Kernel;
use crate::lanes::LANES;

/// The points are in columns by position, one after another. Each has two axes in a word.
pub(super) const fn columns(dimension: usize) -> usize {
    dimension.div_ceil(2)
}

/// Those columns for 64 points.
pub(super) type Run = [[u32; LANES]; 2];

#[derive(Clone, Copy)]
pub(super) struct Quantiser<const D: usize> {
    origin: [f64; D],
    metric: Metric<D>,
    /// Units to a reach, and its inverse.
    scale: [f64; D],
    unit: [f32; D],
    /// The exact predicate decides a squared distance that is this close to the reach's.
    doubt: f32,
}

impl<const D: usize> Quantiser<D> {
    /// For centres within a million reaches of the origin, whose own rounding is then far less than a unit.
    pub fn new(origin: [f64; D], metric: Metric<D>) -> Self {
        let wrap = |period: f64| {
            if period > 0.0 { period / (period / LEAST_PERIOD).floor().max(1.0) } else { LEAST_PERIOD }
        };
        let scale = metric.period().map(|period| 65536.0 / wrap(period));
        // A difference is off by at most one unit along each axis, and a square near 1 by little over twice as much.
        let error = scale.iter().map(|scale| scale.powi(-2)).sum::<f64>().sqrt();
        Self {
            origin,
            metric,
            scale,
            unit: scale.map(|scale| scale.recip() as f32),
            doubt: (2.1 * error) as f32,
        }
    }

    /// Writes the points of up to 64 slots from `first` on.
    #[inline(always)]
    pub fn write(&self, (first, centres): (usize, &[[f64; D]]), blocks: &Blocks, points: &[AtomicU32]) {
        let (mut run, len): (Run, _) = ([[0; LANES]; 2], points.len() / columns(D));
        for (lane, &centre) in centres.iter().take(LANES).enumerate() {
            let offset = self.metric.offset(self.origin, centre);
            let units: [u32; D] =
                from_fn(|axis| u32::from((offset[axis] * self.scale[axis] + WHOLE).to_bits() as u16));
            (run[0][lane], run[1][lane]) = (units[0] | units[1] << 16, units[D - 1]);
        }
        for (column, words) in run.iter().take(columns(D)).enumerate() {
            blocks.scatter(first, &words[..centres.len()], &points[column * len..]);
        }
    }

    /// Of up to 64 pairs of positions, those that surely touch, and those that may. Lanes past the end mean nothing.
    #[inline(always)]
    pub fn filter(
        &self,
        kernel: Kernel,
        points: &[u32],
        pairs: &[[u32; 2]],
        [from, to]: &mut [Run; 2],
    ) -> [u64; 2] {
        let len = points.len() / columns(D);
        for column in 0..columns(D) {
            let words = &points[column * len..];
            for (lane, &[a, b]) in pairs.iter().take(LANES).enumerate() {
                (from[column][lane], to[column][lane]) = (words[a as usize], words[b as usize]);
            }
        }
        let mut squares = [0.0; LANES];
        for (axis, unit) in self.unit.into_iter().enumerate() {
            for (lane, squared) in squares.iter_mut().enumerate() {
                let [a, b] = [from[axis / 2][lane], to[axis / 2][lane]].map(|word| word >> (axis % 2 * 16));
                let step = f32::from(b.wrapping_sub(a) as i16) * unit;
                *squared += step * step;
            }
        }
        [kernel.lanes_below(&squares, 1.0 - self.doubt), kernel.lanes_below(&squares, 1.0 + self.doubt)]
    }
}
