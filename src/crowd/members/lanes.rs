//! The position of each lane's member.
//!
//! A lane never changes, so the survivors of a large crowd may have high ones. The table is then cut
//! short, and those lanes are listed apart until their members leave.
//!
//! Invariants:
//! - Each lane of the table has a member, or else is on the list of vacant ones.
//! - The lanes in `far` lie past the table, in falling order.

use std::cmp::Reverse;

use crate::memory::{Alloc, Buf, prefetch};

/// Marks a vacant lane. In the table, the other bits name the next vacant lane, counted from 1.
const VACANT: u32 = 1 << 31;

#[derive(Default)]
pub(super) struct Lanes {
    table: Buf<u32>,
    /// Lanes with their positions.
    far: Buf<(u32, u32)>,
    /// The first vacant lane, counted from 1.
    vacant: u32,
}

impl Lanes {
    pub fn with_capacity(capacity: usize) -> Alloc<Self> {
        Ok(Self { table: Buf::with_capacity(capacity)?, ..Self::default() })
    }

    #[inline]
    pub fn position(&self, lane: u32) -> Option<u32> {
        let far = || self.find_far(lane).map(|index| self.far[index].1);
        self.table.get(lane as usize).copied().or_else(far).filter(|position| position & VACANT == 0)
    }

    #[inline]
    pub fn prefetch(&self, lane: u32) {
        self.table.get(lane as usize).into_iter().for_each(prefetch);
    }

    #[cold]
    fn find_far(&self, lane: u32) -> Option<usize> {
        self.far.binary_search_by_key(&Reverse(lane), |far| Reverse(far.0)).ok()
    }

    /// How many lanes from `lane` on are in the table or far, and the first of them.
    #[inline]
    pub fn starting_at(&self, lane: u32) -> (usize, Option<u32>) {
        let far = &self.far[..self.far.partition_point(|far| far.0 >= lane)];
        let near = self.table.len().saturating_sub(lane as usize);
        (near + far.len(), if near > 0 { Some(lane) } else { far.last().map(|far| far.0) })
    }

    /// Gives a lane to the member at `position`.
    #[inline]
    pub fn take(&mut self, position: u32) -> Alloc<u32> {
        if let Some(lane) = self.vacant.checked_sub(1) {
            self.vacant = std::mem::replace(&mut self.table[lane as usize], position) & !VACANT;
            return Ok(lane);
        }
        loop {
            let lane = self.table.len();
            self.table.reserve_towards(1, lane + lane / 8 + 16)?;
            // The table takes back the far lanes that it reaches.
            let is_far = self.far.last().is_some_and(|far| far.0 as usize == lane);
            let member = if is_far { self.far.pop().filter(|far| far.1 != VACANT) } else { None };
            self.table.push(member.map_or(position, |far| far.1))?;
            if member.is_none() {
                return Ok(lane as u32);
            }
        }
    }

    #[inline]
    pub fn vacate(&mut self, lane: u32) {
        if let Some(position) = self.table.get_mut(lane as usize) {
            *position = VACANT | std::mem::replace(&mut self.vacant, lane + 1);
        } else if let Some(index) = self.find_far(lane) {
            self.far[index].1 = VACANT;
        }
    }

    /// Gives back the room for growth, if there is much.
    pub fn fit(&mut self) {
        self.table.shrink_to(self.table.len(), self.table.len() / 64 + 16);
    }

    /// Follows a compaction, given the lane at each new position.
    pub fn renumber(&mut self, lanes: impl ExactSizeIterator<Item = u32>) -> Alloc {
        let len = lanes.len();
        if self.far.is_empty() && self.table.len() <= 4 * len + 64 {
            lanes.zip(0..).for_each(|(lane, position)| self.table[lane as usize] = position);
            return Ok(());
        }
        *self = Self::default();
        self.table = Buf::filled(len, VACANT)?;
        for (lane, position) in lanes.zip(0..) {
            match self.table.get_mut(lane as usize) {
                Some(entry) => *entry = position,
                None => self.far.push((lane, position))?,
            }
        }
        self.far.sort_unstable_by_key(|far| Reverse(far.0));
        for lane in (0..len).rev() {
            if self.table[lane] == VACANT {
                self.vacate(lane as u32);
            }
        }
        Ok(())
    }

    /// Also checks that just `len` lanes have members.
    #[cfg(feature = "__testing")]
    pub fn validate(&self, len: usize) {
        let next = |link: u32| (link & !VACANT).checked_sub(1);
        let vacant = std::iter::successors(next(self.vacant), |&lane| next(self.table[lane as usize]));
        let vacant = vacant.inspect(|&lane| assert_eq!(self.position(lane), None)).count();
        assert_eq!(self.table.len() - vacant + self.far.iter().filter(|far| far.1 != VACANT).count(), len);
        assert!(self.far.is_sorted_by(|a, b| a.0 > b.0));
        assert!(self.far.iter().all(|far| far.0 as usize >= self.table.len()));
    }
}
