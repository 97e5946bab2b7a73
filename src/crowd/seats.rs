//! The place of each seat's member.
//!
//! A seat never changes, so the survivors of a large crowd may hold high ones. The table is then cut
//! short, and those seats are listed apart until their members leave.
//!
//! Invariants:
//! - Each seat of the table is held, or else on the list of vacant ones.
//! - The seats in `far` lie past the table, in falling order.

use std::cmp::Reverse;

use crate::memory::{Alloc, Buf};

/// Marks a vacant seat. In the table, the other bits name the next vacant seat, counted from 1.
const VACANT: u32 = 1 << 31;

#[derive(Default)]
pub(super) struct Seats {
    table: Buf<u32>,
    /// Seats with their places.
    far: Buf<(u32, u32)>,
    /// The first vacant seat, counted from 1.
    vacant: u32,
}

impl Seats {
    #[inline]
    pub fn place(&self, seat: u32) -> Option<u32> {
        let far = || self.find_far(seat).map(|index| self.far[index].1);
        self.table.get(seat as usize).copied().or_else(far).filter(|place| place & VACANT == 0)
    }

    #[cold]
    fn find_far(&self, seat: u32) -> Option<usize> {
        self.far.binary_search_by_key(&Reverse(seat), |far| Reverse(far.0)).ok()
    }

    /// How many seats from `seat` on are in the table or far, and the first of them.
    #[inline]
    pub fn starting_at(&self, seat: u32) -> (usize, Option<u32>) {
        let far = &self.far[..self.far.partition_point(|far| far.0 >= seat)];
        let near = self.table.len().saturating_sub(seat as usize);
        (near + far.len(), if near > 0 { Some(seat) } else { far.last().map(|far| far.0) })
    }

    /// Gives a seat to the member at `place`.
    #[inline]
    pub fn take(&mut self, place: u32) -> Alloc<u32> {
        if let Some(seat) = self.vacant.checked_sub(1) {
            self.vacant = std::mem::replace(&mut self.table[seat as usize], place) & !VACANT;
            return Ok(seat);
        }
        loop {
            let seat = self.table.len();
            self.table.reserve_towards(1, seat + seat / 8 + 16)?;
            // The table takes back the far seats that it reaches.
            let is_far = self.far.last().is_some_and(|far| far.0 as usize == seat);
            let holder = if is_far { self.far.pop().filter(|far| far.1 != VACANT) } else { None };
            self.table.push(holder.map_or(place, |far| far.1))?;
            if holder.is_none() {
                return Ok(seat as u32);
            }
        }
    }

    #[inline]
    pub fn vacate(&mut self, seat: u32) {
        if let Some(place) = self.table.get_mut(seat as usize) {
            *place = VACANT | std::mem::replace(&mut self.vacant, seat + 1);
        } else if let Some(index) = self.find_far(seat) {
            self.far[index].1 = VACANT;
        }
    }

    /// Gives back the room for growth, if there is much.
    pub fn fit(&mut self) {
        self.table.shrink_to(self.table.len(), self.table.len() / 64 + 16);
    }

    /// Follows a compaction, given the seat at each new place.
    pub fn renumber(&mut self, seats: impl ExactSizeIterator<Item = u32>) -> Alloc {
        let len = seats.len();
        if self.far.is_empty() && self.table.len() <= 4 * len + 64 {
            seats.zip(0..).for_each(|(seat, place)| self.table[seat as usize] = place);
            return Ok(());
        }
        *self = Self::default();
        self.table = Buf::filled(len, VACANT)?;
        for (seat, place) in seats.zip(0..) {
            match self.table.get_mut(seat as usize) {
                Some(entry) => *entry = place,
                None => self.far.push((seat, place))?,
            }
        }
        self.far.sort_unstable_by_key(|far| Reverse(far.0));
        for seat in (0..len).rev() {
            if self.table[seat] == VACANT {
                self.vacate(seat as u32);
            }
        }
        Ok(())
    }

    /// Also checks that just `len` seats are held.
    #[cfg(feature = "__testing")]
    pub fn validate(&self, len: usize) {
        let next = |link: u32| (link & !VACANT).checked_sub(1);
        let vacant = std::iter::successors(next(self.vacant), |&seat| next(self.table[seat as usize]));
        let vacant = vacant.inspect(|&seat| assert_eq!(self.place(seat), None)).count();
        assert_eq!(self.table.len() - vacant + self.far.iter().filter(|far| far.1 != VACANT).count(), len);
        assert!(self.far.is_sorted_by(|a, b| a.0 > b.0));
        assert!(self.far.iter().all(|far| far.0 as usize >= self.table.len()));
    }
}
