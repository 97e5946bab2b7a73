//! Whether shapes have moved too far for the list, in an upright box or none.
//!
//! The list holds while no two shapes that are near each other have moved over a skin between them. The usual test,
//! half a skin for each, ends it when the quickest shape of all has gone that far, though its neighbours seldom have.

use std::array::from_fn;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::JOB;
use super::metric::Metric;
use crate::geometry::dimension::diagonal;
use crate::grid::Kernel;
use crate::lanes::{LANES, lanes};
use crate::memory::{Alloc, Arena, Buf, prefetch_in_bulk};
use crate::parallel;

/// A shape that has moved over this part of the skin is looked at alone. So none may move over the rest of it.
const FAR: f64 = 0.36;
/// The list is given up if over one shape in so many has, beyond a few.
const FAR_PARTS: usize = 16;
/// The part of the skin that is set aside for the rounding of all but the anchors.
const MARGIN: f64 = 0.02;

/// Where each slot's shape was, in reaches from the first.
pub(super) struct Anchors<const D: usize> {
    origin: [f64; D],
    metric: Metric<D>,
    pub offsets: Arena<[f32; D]>,
    /// Less what rounding could hide.
    skin: f64,
}

impl<const D: usize> Anchors<D> {
    /// For some centres, at least one, in the memory of some old offsets. It is `None` if the scene is so wide that single
    /// precision would use up much of the skin. So all centres that hold lie within a million reaches of each other.
    pub fn new(
        centres: &[[f64; D]],
        metric: Metric<D>,
        skin: f64,
        mut offsets: Arena<[f32; D]>,
    ) -> Alloc<Option<Self>> {
        let origin = centres[0];
        offsets.clear();
        offsets.extend_exact(
            centres.iter().map(|&centre| metric.offset(origin, centre).map(|value| value as f32)),
        )?;
        let farthest = offsets.as_flattened().iter().fold(0, |most, offset| offset.abs().to_bits().max(most));
        let widest = metric.longest_period().max(f32::from_bits(farthest).into());
        let rounding = diagonal(D) * widest * f64::from(f32::EPSILON);
        let anchors = Self { origin, metric, offsets, skin: skin * (1.0 - MARGIN) - rounding };
        Ok((rounding < skin / 4.0).then_some(anchors))
    }

    /// Whether there is a centre for each anchor, and the list holds for them. If so, `visit` has seen each run of up
    /// to 64 while it was in cache, with its first slot.
    pub fn hold(
        &self,
        kernel: Kernel,
        centres: &[[f64; D]],
        threads: usize,
        visit: impl Fn(usize, &[[f64; D]]) + Sync,
    ) -> Alloc<bool> {
        if centres.len() != self.offsets.len() {
            return Ok(false);
        }
        let (job, most) =
            (parallel::job_len(centres.len(), threads, 4 * JOB), centres.len() / FAR_PARTS + LANES);
        let (far, count) = (Mutex::new(Buf::new()), AtomicUsize::new(0));
        parallel::pooled(threads, parallel::with_starts(job, centres.chunks(job)), &|(first, centres)| {
            if count.load(Relaxed) > most {
                return Ok(());
            }
            let found = kernel.widened(
                #[inline(always)]
                || self.find_far(first, centres, &visit),
            )?;
            count.fetch_add(found.len(), Relaxed);
            far.lock().map_or(Ok(()), |mut far| far.extend_from_slice(&found))
        })?;
        Ok(count.into_inner() <= most && self.are_apart(&mut far.into_inner().unwrap_or_default(), most))
    }

    /// At least the square of how far a shape has moved.
    #[inline(always)]
    fn squared_step(&self, centre: [f64; D], anchor: [f32; D]) -> f64 {
        let offset = self.metric.offset(self.origin, centre);
        self.metric.squared_step(from_fn(|axis| offset[axis] - f64::from(anchor[axis])))
    }

    /// Each shape that has moved far: how far, and its centre.
    #[inline(always)]
    fn find_far(
        &self,
        first: usize,
        centres: &[[f64; D]],
        visit: &impl Fn(usize, &[[f64; D]]),
    ) -> Alloc<Buf<(f64, [f64; D])>> {
        let (limit, mut found) = ((FAR * self.skin).powi(2), Buf::new());
        for (first, centres) in (first..).step_by(LANES).zip(centres.chunks(LANES)) {
            let anchors = &self.offsets[first..][..centres.len()];
            prefetch_in_bulk(centres.as_ptr().wrapping_add(4 * LANES).cast::<[[f64; D]; LANES]>());
            prefetch_in_bulk(anchors.as_ptr().wrapping_add(4 * LANES).cast::<[[f32; D]; LANES]>());
            let mut are_far = 0;
            for (lane, (&centre, &anchor)) in centres.iter().zip(anchors).enumerate() {
                are_far |= u64::from(self.squared_step(centre, anchor) > limit) << lane;
            }
            let moved = |lane: usize| (self.squared_step(centres[lane], anchors[lane]).sqrt(), centres[lane]);
            found.extend_exact(lanes(are_far).map(moved))?;
            visit(first, centres);
        }
        Ok(found)
    }

    /// Whether each two that have moved over a skin between them are, and were, out of reach. It gives up after so
    /// `many` pairs.
    fn are_apart(&self, far: &mut [(f64, [f64; D])], many: usize) -> bool {
        let longest = far.iter().fold(0.0, |longest, &(step, _)| step.max(longest));
        if longest <= self.skin / 2.0 || longest > self.skin * (1.0 - FAR) {
            return longest <= self.skin / 2.0;
        }
        far.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let (near, mut count) = ((1.0 + 2.0 * self.skin).powi(2), 0);
        far.iter().enumerate().all(|(index, &(step, centre))| {
            far[index + 1..].iter().take_while(|other| step + other.0 > self.skin).all(|&(_, other)| {
                count += 1;
                count < 4 * many && self.metric.squared_distance(self.metric.offset(centre, other)) > near
            })
        })
    }
}
