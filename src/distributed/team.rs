//! The ranks during one collective call: moving records between them, and failing together.
//!
//! Every transfer begins with an agreement, which is a reduction that says whether any rank has failed, and
//! nothing can fail between the two. So whenever a rank fails, the others are on their way to an agreement.
//! It leaves by `?`, joins that one from [`Team::finish`], and all stop there. An agreement needs no memory.

use std::fmt::Display;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::collectives::Collectives;
use super::error::{DistributedError, Outcome, Stop, Words};
use super::mail::{Mail, Plain, bytes, bytes_mut, starts_of};
use crate::error::ErrorKind;
use crate::memory::Buf;

pub(super) struct Team<'a> {
    pub rank: usize,
    pub size: usize,
    collectives: &'a dyn Collectives,
    /// Set for good once a collective has failed, since the ranks may then be out of step.
    is_lost: &'a AtomicBool,
    /// Whether the others will wait for this rank in an agreement.
    is_awaited: bool,
    /// The cause of a [`Stop::Told`].
    failure: DistributedError,
}

impl<'a> Team<'a> {
    pub fn new(collectives: &'a dyn Collectives, is_lost: &'a AtomicBool) -> Result<Self, DistributedError> {
        let (rank, size) = (collectives.rank(), collectives.size());
        let failure = DistributedError::new(ErrorKind::Internal, "an earlier collective operation failed");
        if is_lost.load(Ordering::Relaxed) {
            return Err(failure);
        } else if rank >= size || size > i32::MAX as usize {
            return Err(DistributedError::new(
                ErrorKind::InvalidArgument,
                format_args!("the communicator is not valid: it has {size} ranks, and this is rank {rank}"),
            ));
        }
        Ok(Self { rank, size, collectives, is_lost, is_awaited: true, failure })
    }

    /// Ends the call, with one verdict on every rank.
    pub fn finish<T>(&mut self, outcome: Outcome<T>) -> Result<T, DistributedError> {
        let verdict = match outcome.and_then(|value| self.agree([0; 2]).map(|_| value)) {
            Ok(value) => Ok(value),
            Err(Stop::Alone(error)) => Err(self.fail(error.kind(), error)),
            Err(Stop::Together(error)) => Err(DistributedError::new(error.kind(), error)),
            Err(Stop::Told) => Err(self.failure),
        };
        self.is_awaited = false;
        verdict
    }

    /// Ends the call for all. The result is the lowest failing rank's error, which need not be this one.
    pub fn fail(&mut self, kind: ErrorKind, message: impl Display) -> DistributedError {
        _ = self.vote(Some(DistributedError::new(kind, message)), [0; 2]);
        self.failure
    }

    /// The greatest of each value over the ranks, if none has failed.
    pub fn agree(&mut self, values: [usize; 2]) -> Outcome<[usize; 2]> {
        self.vote(None, values)
    }

    fn vote(&mut self, own: Option<DistributedError>, [a, b]: [usize; 2]) -> Outcome<[usize; 2]> {
        let mut votes = [own.map_or(0, |_| self.size - self.rank), a, b].map(|value| value as i64);
        self.call(|all| all.all_reduce_max(&mut votes))?;
        if votes[0] == 0 {
            return Ok([votes[1] as usize, votes[2] as usize]);
        }
        let first = self.size - votes[0] as usize;
        let own = own.filter(|_| first == self.rank);
        let mut words = own.map_or(Words::default().map(|_| i64::MIN), DistributedError::to_words);
        self.call(|all| all.all_reduce_max(&mut words))?;
        (self.failure, self.is_awaited) = (DistributedError::from_words(&words, first), false);
        Err(Stop::Told)
    }

    fn call(&mut self, operation: impl FnOnce(&dyn Collectives) -> Result<(), i32>) -> Outcome {
        // They stay so if the operation fails or panics.
        self.is_awaited = false;
        self.is_lost.store(true, Ordering::Relaxed);
        if let Err(code) = operation(self.collectives) {
            self.failure = DistributedError::new(
                ErrorKind::Internal,
                format_args!("a collective operation failed with code {code}"),
            );
            return Err(Stop::Told);
        }
        self.is_awaited = true;
        self.is_lost.store(false, Ordering::Relaxed);
        Ok(())
    }

    /// Every rank's record.
    pub fn gather<T: Plain>(&mut self, own: &T) -> Outcome<Buf<T>> {
        let mut records = Buf::filled(self.size, T::zeroed())?;
        self.agree([0; 2])?;
        self.call(|all| all.all_gather(bytes(std::slice::from_ref(own)), bytes_mut(&mut records)))?;
        Ok(records)
    }

    /// Gives each rank one record, and gets one from each.
    pub fn swap<T: Plain>(&mut self, records: &[T]) -> Outcome<Buf<T>> {
        let starts = Buf::collect(0..=self.size)?;
        self.deliver(records, &starts, &starts)
    }

    pub fn exchange<T: Plain>(&mut self, out: &Mail<T>) -> Outcome<Mail<T>> {
        let lengths = self.swap(&Buf::collect((0..self.size).map(|rank| out.list(rank).len() as u64))?)?;
        let starts = starts_of(lengths.iter().map(|&len| len as usize))?;
        Ok(Mail { items: self.deliver(&out.items, &out.starts, &starts)?, starts })
    }

    /// An exchange whose lengths are known at both ends, as when each record of another gets a reply.
    pub fn deliver<T: Plain>(&mut self, out: &[T], sent: &[usize], received: &[usize]) -> Outcome<Buf<T>> {
        let mut items = Buf::filled(received[self.size], T::zeroed())?;
        let (mut from, mut to) = (Layout::new(self.size)?, Layout::new(self.size)?);
        let (send, receive) = (bytes(out), bytes_mut(&mut items));
        let part = |starts: &[usize], rank| starts[rank] * size_of::<T>()..starts[rank + 1] * size_of::<T>();
        let longest_part = (0..self.size).map(|rank| part(sent, rank).len()).max().unwrap_or(0);
        let [longest, longest_part] = self.agree([send.len().max(receive.len()), longest_part])?;

        let limit = self.collectives.max_bytes().clamp(1, i32::MAX as usize);
        if longest > limit {
            // Offsets would overflow too, so each call has one partner each way, and buffers of its own.
            for distance in 0..self.size {
                let ahead = (self.rank + distance) % self.size;
                let behind = (self.rank + self.size - distance) % self.size;
                for done in (0..longest_part).step_by(limit) {
                    let send = &send[chunk(part(sent, ahead), done, limit)];
                    let receive = &mut receive[chunk(part(received, behind), done, limit)];
                    from.set(ahead, 0..send.len());
                    to.set(behind, 0..receive.len());
                    self.all_to_all((send, &from), (receive, &to))?;
                }
                from.set(ahead, 0..0);
                to.set(behind, 0..0);
            }
        } else if longest > 0 {
            for rank in 0..self.size {
                from.set(rank, part(sent, rank));
                to.set(rank, part(received, rank));
            }
            self.all_to_all((send, &from), (receive, &to))?;
        }
        Ok(items)
    }

    fn all_to_all(&mut self, (send, from): (&[u8], &Layout), (receive, to): (&mut [u8], &Layout)) -> Outcome {
        self.call(|all| all.all_to_all(send, &from.counts, &from.offsets, receive, &to.counts, &to.offsets))
    }
}

/// Only a panic leaves a call unfinished. The others must not wait for ever.
impl Drop for Team<'_> {
    fn drop(&mut self) {
        if self.is_awaited {
            self.fail(ErrorKind::Internal, "internal error: a panic");
        }
    }
}

/// Up to `limit` bytes of a part, after the first `done`.
fn chunk(part: Range<usize>, done: usize, limit: usize) -> Range<usize> {
    (part.start + done).min(part.end)..(part.start + done + limit).min(part.end)
}

/// Where each rank's bytes lie in a buffer that is no longer than an `i32` counts.
struct Layout {
    counts: Buf<i32>,
    offsets: Buf<i32>,
}

impl Layout {
    fn new(ranks: usize) -> Outcome<Self> {
        Ok(Self { counts: Buf::filled(ranks, 0)?, offsets: Buf::filled(ranks, 0)? })
    }

    fn set(&mut self, rank: usize, part: Range<usize>) {
        (self.counts[rank], self.offsets[rank]) = (part.len() as i32, part.start as i32);
    }
}
