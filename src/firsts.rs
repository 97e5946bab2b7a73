//! Where each number first appears in a long list, and labels in that order.

use std::sync::atomic::Ordering::Relaxed;

use crate::memory::{Alloc, Buf, NONE};
use crate::parallel;

/// The most numbers that a thread takes at a time.
const JOB: usize = 1 << 16;

/// Lowers the entry of each number to its first position. A number that has no entry is passed over.
pub(crate) fn find_firsts(numbers: &[u32], firsts: &mut [u32], threads: usize) {
    if threads == 1 {
        for (position, &number) in numbers.iter().enumerate().rev() {
            if let Some(first) = firsts.get_mut(number as usize) {
                *first = position as u32;
            }
        }
        return;
    }
    let (share, firsts) = (parallel::job_len(numbers.len(), threads, JOB), parallel::shared(firsts));
    _ = parallel::pooled(threads, (0..).step_by(share).zip(numbers.chunks(share)), &|(start, numbers)| {
        for (position, &number) in (start..).zip(numbers) {
            if let Some(first) = firsts.get(number as usize).filter(|first| first.load(Relaxed) > position) {
                first.fetch_min(position, Relaxed);
            }
        }
        Ok(())
    });
}

/// Replaces each number by its entry, or by `NONE` if it has none.
pub(crate) fn renumber(numbers: &mut [u32], entries: &[u32], threads: usize) {
    _ = parallel::pooled(
        threads,
        numbers.chunks_mut(parallel::job_len(numbers.len(), threads, JOB)),
        &|numbers| {
            numbers
                .iter_mut()
                .for_each(|number| *number = entries.get(*number as usize).copied().unwrap_or(NONE));
            Ok(())
        },
    );
}

/// Replaces each number in turn. Several are read first, as a processor may hold every load until it knows where the
/// stores before it go.
#[inline(always)]
fn in_runs(numbers: &mut [u32], mut new: impl FnMut(usize) -> u32) {
    let (runs, rest) = numbers.as_chunks_mut::<8>();
    for run in runs {
        let old = *run;
        for (number, old) in run.iter_mut().zip(old) {
            *number = new(old as usize);
        }
    }
    rest.iter_mut().for_each(|number| *number = new(*number as usize));
}

/// All the memory that it takes to label a list of numbers from 0, in order of first appearance.
pub(crate) struct Order {
    /// By number, its label once it has appeared.
    labels: Buf<u32>,
    /// With several threads: for each 32 positions, a bit for each that is a first, and how many come before them.
    firsts: Buf<[u32; 2]>,
    threads: usize,
}

impl Order {
    /// For a list of `len` numbers below `bound`.
    pub fn new(len: usize, bound: usize, threads: usize) -> Alloc<Self> {
        let firsts = Buf::filled(if threads > 1 { len.div_ceil(32) } else { 0 }, [0; 2])?;
        Ok(Self { labels: Buf::filled(bound, NONE)?, firsts, threads })
    }

    /// Turns numbers into labels, and returns how many there are.
    pub fn relabel(mut self, numbers: &mut [u32]) -> usize {
        if self.threads > 1 {
            return self.relabel_side_by_side(numbers);
        }
        let (labels, mut count) = (&mut *self.labels, 0);
        // A branch is the quicker only while new labels are rare.
        if labels.len() * 8 < numbers.len() {
            in_runs(numbers, |number| {
                if labels[number] == NONE {
                    (labels[number], count) = (count, count + 1);
                }
                labels[number]
            });
        } else {
            in_runs(numbers, |number| {
                let label = labels[number].min(count);
                (labels[number], count) = (label, count + u32::from(label == count));
                label
            });
        }
        count as usize
    }

    fn relabel_side_by_side(&mut self, numbers: &mut [u32]) -> usize {
        find_firsts(numbers, &mut self.labels, self.threads);
        for &first in self.labels.iter().filter(|&&first| first != NONE) {
            self.firsts[first as usize / 32][0] |= 1 << (first % 32);
        }
        let mut count = 0;
        for [bits, before] in self.firsts.iter_mut() {
            (*before, count) = (count, count + bits.count_ones());
        }
        for label in self.labels.iter_mut().filter(|first| **first != NONE) {
            let [bits, before] = self.firsts[*label as usize / 32];
            *label = before + (bits & !(u32::MAX << (*label % 32))).count_ones();
        }
        renumber(numbers, &self.labels, self.threads);
        count as usize
    }
}
