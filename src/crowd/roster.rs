//! A crowd's members, packed in an array.
//!
//! A member's *place* is its position there. A newcomer fills a hole if there is one, so places change only
//! when a crowd that has shrunk is compacted. Seats never do.
//!
//! Invariants:
//! - The seats that are held are those of the members, and each names its member's place.
//! - The holes form a list.
//! - `sizes` has one for each entry, or else is empty. Just `odd` members have a size other than `common`.
//! - `least` is a tournament whose leaves hold the least slot of each block of entries.

use super::Member;
use super::seats::Seats;
use crate::memory::{Alloc, Buf, NONE};
use crate::random::Random;
use crate::shape::{Kind, Shape};
use crate::work;

const BLOCK: usize = 16;
/// Marks the seat of a member that is aside.
const ASIDE: u32 = 1 << 31;

/// A member, packed. A hole has the slot `NONE`, and for a seat the next hole, counted from 1.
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
    odd: u32,
    /// The removals since the last odd member came.
    calm: u32,
    pub seats: Seats,
    least: Buf<u32>,
    /// The first hole, counted from 1.
    hole: u32,
    len: u32,
}

impl Roster {
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// The place that the next member to be pushed will take.
    pub fn end(&self) -> u32 {
        self.entries.len() as u32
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
        let r = self.size_at(place);
        let kind = if r.is_sign_negative() { Kind::Square } else { Kind::Disk };
        Member { seat: seat & !ASIDE, slot, shape: Shape { x, y, r: r.abs(), kind } }
    }

    #[inline]
    fn size_at(&self, place: u32) -> f64 {
        self.sizes.get(place as usize).copied().unwrap_or(self.common)
    }

    #[inline]
    fn is_odd(&self, size: f64) -> bool {
        size.to_bits() != self.common.to_bits()
    }

    /// Whether a member is kept in a group, and not in the tree.
    #[inline]
    pub fn is_aside(&self, place: u32) -> bool {
        self.entries[place as usize].seat & ASIDE != 0
    }

    pub fn set_aside(&mut self, place: u32, is_aside: bool) {
        let seat = &mut self.entries[place as usize].seat;
        *seat = if is_aside { *seat | ASIDE } else { *seat & !ASIDE };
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

    /// A capacity for the members and a few more. Under churn the length all but stands still.
    fn room(&self) -> usize {
        self.len() + self.len() / 16 + BLOCK
    }

    /// Adds a member at the end, and returns its seat.
    #[inline]
    pub fn push(&mut self, slot: u32, shape: Shape) -> Alloc<u32> {
        self.entries.reserve_towards(1, self.room())?;
        self.entries.push(Entry { x: 0.0, y: 0.0, slot: NONE, seat: 0 })?;
        self.put(self.end() - 1, slot, shape)
    }

    /// Adds a member in a hole, if there is one, and returns its place.
    #[inline]
    pub fn fill_hole(&mut self, slot: u32, shape: Shape) -> Alloc<Option<u32>> {
        let Some(place) = self.hole.checked_sub(1) else { return Ok(None) };
        self.hole = self.entries[place as usize].seat;
        self.put(place, slot, shape).map(|_| Some(place))
    }

    #[inline]
    fn put(&mut self, place: u32, slot: u32, shape: Shape) -> Alloc<u32> {
        let seat = self.seats.take(place)?;
        self.entries[place as usize] = Entry { x: shape.x, y: shape.y, slot, seat };
        let size = shape.r.copysign(if shape.kind == Kind::Square { -1.0 } else { 1.0 });
        if self.len == 0 {
            self.common = size;
        } else if self.is_odd(size) {
            (self.odd, self.calm) = (self.odd + 1, 0);
        }
        if self.odd > 0 || !self.sizes.is_empty() {
            self.sizes.reserve_towards(self.entries.len() - self.sizes.len(), self.entries.capacity())?;
            self.sizes.resize(self.entries.len(), self.common)?;
            self.sizes[place as usize] = size;
        }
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
        let Member { seat, slot, .. } = self.at(place);
        let entry = &mut self.entries[place as usize];
        (entry.slot, entry.seat, self.hole) = (NONE, self.hole, place + 1);
        self.seats.vacate(seat);
        self.len -= 1;
        if !self.sizes.is_empty() {
            self.odd -= u32::from(self.is_odd(self.size_at(place)));
            self.calm = self.calm.saturating_add(1);
            // Waiting this long pays for listing the sizes again.
            if self.odd == 0 && self.calm > self.len / 8 {
                self.sizes = Buf::new();
            }
        }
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
        let mut new = 0;
        for old in 0..self.entries.len() {
            if self.entries[old].slot != NONE {
                (moved[old], self.entries[new]) = (new as u32, self.entries[old]);
                if let Some(&size) = self.sizes.get(old) {
                    self.sizes[new] = size;
                }
                new += 1;
            }
        }
        self.entries.truncate(new);
        self.sizes.truncate(new);
        self.common = self.sizes.first().copied().unwrap_or(self.common);
        self.odd = self.sizes.iter().filter(|&&size| self.is_odd(size)).count() as u32;
        self.hole = 0;
        self.shrink_to(self.room(), self.len() / 16 + BLOCK);
        self.seats.renumber(self.entries.iter().map(|entry| entry.seat & !ASIDE))?;
        self.replay()?;
        Ok(moved)
    }

    /// The places of the members.
    pub fn places(&self) -> impl Iterator<Item = u32> {
        let mut start = 0;
        std::iter::from_fn(move || {
            let place = self.next_held(start)?;
            start = place + 1;
            Some(place)
        })
    }

    pub fn places_not_aside(&self) -> impl Iterator<Item = u32> {
        self.places().filter(|&place| !self.is_aside(place))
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
        assert_eq!(held().filter(|&place| self.is_odd(self.size_at(place))).count(), self.odd as usize);
        let next = |&hole: &u32| self.entries[hole as usize].seat.checked_sub(1);
        let holes = std::iter::successors(self.hole.checked_sub(1), next);
        let holes = holes.inspect(|&hole| assert_eq!(self.at(hole).slot, NONE)).count();
        assert_eq!(holes + self.len(), self.entries.len());
        let blocks = self.least.len() / 2;
        assert!(blocks * BLOCK >= self.entries.len());
        for node in 1..blocks {
            assert_eq!(self.least[node], self.least[2 * node].min(self.least[2 * node + 1]));
        }
        assert!((0..blocks).all(|block| self.least[blocks + block] == self.least_of_block(block)));
    }
}
