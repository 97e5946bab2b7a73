//! A crowd's members in the order in which they came.
//!
//! A member's *place* is its position in that order. It changes when the roster is compacted; its
//! seat does not.
//!
//! Invariants:
//! - The seats that are held are those of the members, and each names its member's place.
//! - `sizes` has one for each entry, or else is empty and every entry has the size `common`.
//! - Stamps rise with the place. Those past the end of `stamps` are consecutive and end at the clock.
//! - `least` is a tournament whose leaves hold the least slot of each block of entries.

use super::Member;
use super::seats::Seats;
use super::stamps::Stamps;
use crate::memory::{Alloc, Buf, NONE};
use crate::random::Random;
use crate::shape::{Kind, Shape};
use crate::work;

const BLOCK: usize = 16;

/// A member, packed. Its slot is `NONE` once it has left.
#[derive(Clone, Copy)]
struct Entry {
    x: f64,
    y: f64,
    slot: u32,
    seat: u32,
}

#[derive(Default)]
pub(super) struct Roster {
    entries: Buf<Entry>,
    /// A size is an `r` whose sign bit marks a square.
    sizes: Buf<f64>,
    common: f64,
    seats: Seats,
    stamps: Stamps,
    least: Buf<u32>,
    clock: u64,
    len: u32,
}

impl Roster {
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// The place that the next member will take.
    pub fn end(&self) -> u32 {
        self.entries.len() as u32
    }

    pub fn clock(&self) -> u64 {
        self.clock
    }

    pub fn least_slot(&self) -> u32 {
        self.least.get(1).copied().unwrap_or(NONE)
    }

    #[inline]
    pub fn place(&self, seat: u32) -> Option<u32> {
        self.seats.place(seat)
    }

    #[inline]
    pub fn at(&self, place: u32) -> Member {
        let Entry { x, y, slot, seat } = self.entries[place as usize];
        let r = self.sizes.get(place as usize).copied().unwrap_or(self.common);
        let kind = if r.is_sign_negative() { Kind::Square } else { Kind::Disk };
        Member { seat, slot, shape: Shape { x, y, r: r.abs(), kind } }
    }

    /// The members at scattered places. They are all read once first, so that the cache misses overlap.
    #[inline]
    pub fn all_at(&self, places: &[u32]) -> impl Iterator<Item = Member> {
        let ends = |Member { seat, shape, .. }| u64::from(seat) ^ shape.x.to_bits() ^ shape.r.to_bits();
        std::hint::black_box(places.iter().fold(0, |bits, &place| bits ^ ends(self.at(place))));
        places.iter().map(|&place| self.at(place))
    }

    /// Gives back the room for growth, if there is much.
    pub fn fit(&mut self) {
        self.shrink_to(self.entries.len(), self.len() / 64 + BLOCK);
        self.seats.fit();
    }

    fn shrink_to(&mut self, capacity: usize, tolerance: usize) {
        self.entries.shrink_to(capacity, tolerance);
        self.sizes.shrink_to(capacity, tolerance);
    }

    /// A capacity for the members and for a few more holes than [`Self::is_sparse`] lets stand.
    fn room(&self) -> usize {
        self.len() + self.len() / 4 + 2 * BLOCK
    }

    /// Returns the new member's seat.
    #[inline]
    pub fn push(&mut self, slot: u32, shape: Shape) -> Alloc<u32> {
        let place = self.end();
        let seat = self.seats.take(place)?;
        self.entries.reserve_towards(1, self.room())?;
        self.entries.push(Entry { x: shape.x, y: shape.y, slot, seat })?;
        let size = shape.r.copysign(if shape.kind == Kind::Square { -1.0 } else { 1.0 });
        if place == 0 {
            self.common = size;
        } else if !self.sizes.is_empty() || size.to_bits() != self.common.to_bits() {
            self.sizes.reserve_towards(self.entries.len() - self.sizes.len(), self.entries.capacity())?;
            self.sizes.resize(place as usize, self.common)?;
            self.sizes.push(size)?;
        }
        self.clock += 1;
        self.len += 1;
        let mut node = self.leaf(place);
        if node >= self.least.len() {
            self.replay()?;
        } else {
            while node > 0 && slot < self.least[node] {
                self.least[node] = slot;
                node /= 2;
            }
        }
        Ok(seat)
    }

    /// Starts to bring into cache what `remove` will read.
    #[inline]
    pub fn fetch(&self, place: u32) {
        std::hint::black_box(self.least[self.leaf(place)]);
    }

    pub fn remove(&mut self, place: u32) {
        let entry = &mut self.entries[place as usize];
        let (slot, seat) = (std::mem::replace(&mut entry.slot, NONE), entry.seat);
        self.seats.vacate(seat);
        self.len -= 1;
        let mut node = self.leaf(place);
        if self.least[node] == slot {
            self.least[node] = self.least_of_block(place as usize / BLOCK);
            while node > 1 && self.least[node / 2] == slot {
                work::count(1);
                self.least[node / 2] = self.least[node].min(self.least[node ^ 1]);
                node /= 2;
            }
        }
    }

    fn leaf(&self, place: u32) -> usize {
        self.least.len() / 2 + place as usize / BLOCK
    }

    fn least_of_block(&self, block: usize) -> u32 {
        self.entries.iter().skip(block * BLOCK).take(BLOCK).fold(NONE, |least, entry| least.min(entry.slot))
    }

    /// Sizes the tournament to the entries and plays it from the start.
    #[cold]
    fn replay(&mut self) -> Alloc {
        let blocks = (self.entries.len() / BLOCK + 1).next_power_of_two();
        self.least = Buf::filled(2 * blocks, NONE)?;
        for node in (1..2 * blocks).rev() {
            self.least[node] = match node.checked_sub(blocks) {
                Some(block) => self.least_of_block(block),
                None => self.least[2 * node].min(self.least[2 * node + 1]),
            };
        }
        Ok(())
    }

    /// Whether enough members have left to pay for [`Self::compact`].
    pub fn is_sparse(&self) -> bool {
        self.entries.len() > self.len() + self.len() / 5 + BLOCK
    }

    /// Closes the holes, and returns each old place's new place.
    #[cold]
    pub fn compact(&mut self) -> Alloc<Buf<u32>> {
        work::count(self.entries.len());
        let mut moved = Buf::filled(self.entries.len(), NONE)?;
        let mut stamps = Stamps::with_capacity(self.len())?;
        for old in 0..self.entries.len() {
            let (entry, new) = (self.entries[old], stamps.len());
            if entry.slot != NONE {
                stamps.push(self.stamp(old as u32))?;
                (moved[old], self.entries[new]) = (new as u32, entry);
                if let Some(&size) = self.sizes.get(old) {
                    self.sizes[new] = size;
                }
            }
        }
        self.entries.truncate(stamps.len());
        self.sizes.truncate(stamps.len());
        self.common = self.sizes.first().copied().unwrap_or(self.common);
        if self.sizes.iter().all(|size| size.to_bits() == self.common.to_bits()) {
            self.sizes = Buf::new();
        }
        self.shrink_to(self.room(), self.len() / 16 + BLOCK);
        self.seats.renumber(self.entries.iter().map(|entry| entry.seat))?;
        self.stamps = stamps;
        self.replay()?;
        Ok(moved)
    }

    pub fn stamp(&self, place: u32) -> u64 {
        self.stamps.get(place as usize).unwrap_or_else(|| self.clock - u64::from(self.end() - place))
    }

    /// The first place stamped at or after `stamp`.
    pub fn first_since(&self, stamp: u64) -> u32 {
        let age = self.clock.saturating_sub(stamp);
        if age <= (self.entries.len() - self.stamps.len()) as u64 {
            self.end() - age as u32
        } else {
            self.stamps.count_before(stamp) as u32
        }
    }

    /// The places of the members from `start` on.
    pub fn places_from(&self, mut start: u32) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let place = self.next_held(start)?;
            start = place + 1;
            Some(place)
        })
    }

    #[inline]
    fn next_held(&self, mut place: u32) -> Option<u32> {
        while self.entries.get(place as usize)?.slot == NONE {
            work::count(1);
            place += 1;
            if (place as usize).is_multiple_of(BLOCK) && place < self.end() {
                place = self.next_held_block(self.leaf(place))?;
            }
        }
        Some(place)
    }

    /// The start of the first block with a member, from this leaf of the tournament on.
    fn next_held_block(&self, mut node: usize) -> Option<u32> {
        while self.least[node] == NONE {
            work::count(1);
            node = (node + 1) >> node.trailing_ones();
            if node == 1 {
                return None;
            }
        }
        let blocks = self.least.len() / 2;
        while node < blocks {
            node = 2 * node + usize::from(self.least[2 * node] == NONE);
        }
        Some(((node - blocks) * BLOCK) as u32)
    }

    pub fn random(&self, random: &mut Random) -> Member {
        assert!(self.len > 0, "an empty crowd has no member to draw");
        loop {
            let member = self.at(random.below(self.entries.len()) as u32);
            if member.slot != NONE {
                return member;
            }
        }
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        let held = || (0..self.end()).filter(|&place| self.at(place).slot != NONE);
        assert_eq!(held().count(), self.len());
        assert!(held().all(|place| self.place(self.at(place).seat) == Some(place)));
        self.seats.validate(self.len());
        assert!(self.sizes.is_empty() || self.sizes.len() == self.entries.len());
        assert!((1..self.end()).all(|place| self.stamp(place - 1) < self.stamp(place)));
        let blocks = self.least.len() / 2;
        assert!(blocks * BLOCK >= self.entries.len());
        for node in 1..blocks {
            assert_eq!(self.least[node], self.least[2 * node].min(self.least[2 * node + 1]));
        }
        assert!((0..blocks).all(|block| self.least[blocks + block] == self.least_of_block(block)));
    }
}
