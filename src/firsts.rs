//! Where each number first appears in a long list, and labels in that order.

use crate::memory::{Alloc, Buf, NONE};
use crate::parallel;

/// The most numbers that a thread takes at a time.
const JOB: usize = 1 << 16;

/// Writes the first position of each number at its entry. A number that has no entry is passed over. Threads would only
/// fight over the entries.
pub(crate) fn find_firsts(numbers: &[u32], firsts: &mut [u32]) {
    for (position, &number) in numbers.iter().enumerate().rev() {
        if let Some(first) = firsts.get_mut(number as usize) {
            *first = position as u32;
        }
    }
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

/// Labels numbers from 0 as they first appear, and returns how many it has met. `labels` is by number, and starts as `NONE`.
fn label_in_order(numbers: &mut [u32], labels: &mut [u32]) -> u32 {
    let mut count = 0;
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
    count
}

/// All the memory that it takes to label a list of numbers from 0, in order of first appearance.
pub(crate) struct Order {
    /// By number, its label once it has appeared.
    labels: Buf<u32>,
    /// With several threads, the second half of the list is first labelled by itself. These are its labels by number, and
    /// what each of those becomes.
    second_half: Option<[Buf<u32>; 2]>,
    threads: usize,
}

impl Order {
    /// For a list of `len` numbers below `bound`.
    pub fn new(len: usize, bound: usize, threads: usize) -> Alloc<Self> {
        let table = || Buf::filled(bound, NONE);
        // With many labels, joining the halves costs more than the second thread saves.
        let second_half = if threads > 1 && bound * 4 < len { Some([table()?, table()?]) } else { None };
        Ok(Self { labels: table()?, second_half, threads })
    }

    /// Turns numbers into labels, and returns how many there are.
    pub fn relabel(self, numbers: &mut [u32]) -> usize {
        let Self { mut labels, second_half, threads } = self;
        let Some([mut own, mut joined]) = second_half else {
            return label_in_order(numbers, &mut labels) as usize;
        };
        let ((first, second), mut counts) = (numbers.split_at_mut(numbers.len() / 2), [0; 2]);
        let halves = [(first, &mut *labels), (&mut *second, &mut *own)].into_iter().zip(&mut counts);
        _ = parallel::each(halves, &|((numbers, labels), count)| {
            *count = label_in_order(numbers, labels);
            Ok(())
        });
        for (&own, &label) in own.iter().zip(labels.iter()) {
            if let Some(joined) = joined.get_mut(own as usize) {
                *joined = label;
            }
        }
        let [mut count, own_count] = counts;
        for label in &mut joined[..own_count as usize] {
            (*label, count) = (count.min(*label), count + u32::from(*label == NONE));
        }
        renumber(second, &joined, threads);
        count as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn labels_follow_first_appearance_on_any_number_of_threads() {
        let mut random = Random::new(1);
        for (len, bound) in [(0, 0), (1, 1), (5, 1), (101, 25), (1000, 20), (1001, 200), (1000, 900)] {
            // The range widens, so that the second half has both old numbers and new ones.
            let numbers =
                Vec::from_iter((0..len).map(|i| random.below(1 + i * bound / len) as u32 * 7 % bound as u32));
            let mut met = Vec::new();
            let expected = Vec::from_iter(numbers.iter().map(|number| {
                if !met.contains(number) {
                    met.push(*number);
                }
                met.iter().position(|other| other == number).unwrap() as u32
            }));
            for threads in 1..=3 {
                let mut labels = numbers.clone();
                let count = Order::new(len, bound, threads).unwrap().relabel(&mut labels);
                assert_eq!((&labels, count), (&expected, met.len()));
            }
        }
    }
}
