//! A rising list of 64-bit stamps, in about two bytes each.
//!
//! Invariant: the runs divide the list in order, and a stamp is its run's first plus its own offset.

use crate::memory::{Alloc, Buf};

struct Run {
    start: usize,
    first: u64,
}

#[derive(Default)]
pub(super) struct Stamps {
    offsets: Buf<u16>,
    runs: Buf<Run>,
}

impl Stamps {
    pub fn with_capacity(capacity: usize) -> Alloc<Self> {
        Ok(Self { offsets: Buf::with_capacity(capacity)?, runs: Buf::new() })
    }

    pub fn len(&self) -> usize {
        self.offsets.len()
    }

    #[inline]
    pub fn push(&mut self, stamp: u64) -> Alloc {
        let offset = self.runs.last().and_then(|run| u16::try_from(stamp - run.first).ok());
        if offset.is_none() {
            self.runs.push(Run { start: self.len(), first: stamp })?;
        }
        self.offsets.push(offset.unwrap_or(0))
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<u64> {
        let offset = *self.offsets.get(index)?;
        Some(self.runs[self.runs.partition_point(|run| run.start <= index) - 1].first + u64::from(offset))
    }

    pub fn count_before(&self, stamp: u64) -> usize {
        let next = self.runs.partition_point(|run| run.first <= stamp);
        let Some(run) = self.runs[..next].last() else { return 0 };
        let offsets = &self.offsets[run.start..self.runs.get(next).map_or(self.len(), |run| run.start)];
        run.start + offsets.partition_point(|&offset| u64::from(offset) < stamp - run.first)
    }
}
