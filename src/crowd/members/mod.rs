//! A crowd's members, packed in an array.
//!
//! A member's *position* is its index there. A newcomer fills a hole if there is one, so positions change
//! only when a crowd that has shrunk is compacted. Lanes never do.
//!
//! Invariants:
//! - Each member's lane leads to its position, and no other lane leads anywhere.
//! - The holes form a list.

mod lanes;
mod least_slots;

use crate::geometry::Shape;
use crate::memory::{Alloc, Buf, NONE, prefetch};
use crate::random::Random;
use crate::shape::Kind;
use crate::store::Radii;
use crate::work;
use lanes::Lanes;
use least_slots::{BLOCK, LeastSlots};

/// Marks the lane of a member that searches leave out.
const EXCLUDED: u32 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Member<const D: usize> {
    /// Its number within the crowd: stable until it leaves, and reused after.
    pub lane: u32,
    pub slot: u32,
    pub shape: Shape<D>,
}

/// A member, packed. A hole has the slot `NONE`, and for a lane the next hole or `NONE`.
#[derive(Clone, Copy)]
struct Entry<const D: usize> {
    centre: [f64; D],
    slot: u32,
    lane: u32,
}

#[derive(Default)]
pub(super) struct Members<const D: usize> {
    entries: Buf<Entry<D>>,
    /// By position, an `r` whose sign bit marks a square.
    radii: Radii<Buf<f64>>,
    lanes: Lanes,
    least_slots: LeastSlots,
    first_hole: Option<u32>,
    len: u32,
}

impl<const D: usize> Members<D> {
    pub fn with_capacity(capacity: usize) -> Alloc<Self> {
        let (entries, lanes) = (Buf::with_capacity(capacity)?, Lanes::with_capacity(capacity)?);
        Ok(Self { entries, lanes, least_slots: LeastSlots::new(capacity, |_| NONE)?, ..Self::default() })
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// The position that the next member to be pushed will take.
    pub fn end(&self) -> u32 {
        self.entries.len() as u32
    }

    pub fn least_slot(&self) -> u32 {
        self.least_slots.least()
    }

    pub fn lanes_from(&self, lane: u32) -> (usize, Option<u32>) {
        self.lanes.starting_at(lane)
    }

    pub fn position(&self, lane: u32) -> Option<u32> {
        self.lanes.position(lane)
    }

    #[inline]
    pub fn get(&self, lane: u32) -> Option<Member<D>> {
        self.position(lane).map(|position| self.at(position))
    }

    #[inline]
    pub fn at(&self, position: u32) -> Member<D> {
        let Entry { centre, slot, lane } = self.entries[position as usize];
        let r = self.radii.get(position as usize);
        let kind = if r.is_sign_negative() { Kind::Square } else { Kind::Disk };
        Member { lane: lane & !EXCLUDED, slot, shape: Shape::new(centre, r.abs(), kind) }
    }

    /// Asks for what removing a lane's member will read. Until a compaction, the lane is also its position.
    #[inline]
    pub fn prefetch(&self, lane: u32) {
        self.lanes.prefetch(lane);
        self.least_slots.prefetch(lane);
        self.radii.prefetch(lane as usize);
        self.entries.get(lane as usize).into_iter().for_each(prefetch);
    }

    /// The members at scattered positions. They are all read once first, so that the cache misses overlap.
    #[inline]
    pub fn all_at(&self, positions: &[u32]) -> impl Iterator<Item = Member<D>> {
        let members = positions.iter().map(|&position| self.at(position));
        let ends =
            |Member { lane, shape, .. }| u64::from(lane) ^ shape.centre[0].to_bits() ^ shape.r.to_bits();
        std::hint::black_box(members.clone().fold(0, |bits, member| bits ^ ends(member)));
        members
    }

    pub fn is_excluded(&self, position: u32) -> bool {
        self.entries[position as usize].lane & EXCLUDED != 0
    }

    pub fn set_excluded(&mut self, position: u32, is_excluded: bool) {
        let lane = &mut self.entries[position as usize].lane;
        *lane = if is_excluded { *lane | EXCLUDED } else { *lane & !EXCLUDED };
    }

    /// Gives back the room for growth, if there is much.
    pub fn fit(&mut self) {
        let tolerance = self.len() / 64 + BLOCK;
        self.entries.shrink_to(self.entries.len(), tolerance);
        self.radii.shrink_to(self.entries.len(), tolerance);
        self.lanes.fit();
    }

    /// A capacity for the members and a few more. Under churn the length all but stands still.
    fn room(&self) -> usize {
        self.len() + self.len() / 16 + BLOCK
    }

    /// Adds a member at the end, and returns its lane.
    #[inline]
    pub fn push(&mut self, slot: u32, shape: Shape<D>) -> Alloc<u32> {
        self.entries.reserve_towards(1, self.room())?;
        self.entries.push(Entry { centre: [0.0; D], slot: NONE, lane: NONE })?;
        self.put(self.end() - 1, slot, shape)
    }

    /// Adds a member in a hole, if there is one, and returns its position.
    #[inline]
    pub fn fill_hole(&mut self, slot: u32, shape: Shape<D>) -> Alloc<Option<u32>> {
        let Some(position) = self.first_hole else { return Ok(None) };
        self.first_hole = self.hole_after(position);
        self.put(position, slot, shape).map(|_| Some(position))
    }

    fn hole_after(&self, hole: u32) -> Option<u32> {
        Some(self.entries[hole as usize].lane).filter(|&next| next != NONE)
    }

    #[inline]
    fn put(&mut self, position: u32, slot: u32, shape: Shape<D>) -> Alloc<u32> {
        let lane = self.lanes.take(position)?;
        self.entries[position as usize] = Entry { centre: shape.centre, slot, lane };
        let r = shape.r.copysign(if shape.kind == Kind::Square { -1.0 } else { 1.0 });
        if self.len == 0 {
            self.radii.fill(r);
        }
        self.radii.make_room(position as usize, r, self.entries.capacity())?;
        self.radii.set(position as usize, Some(r));
        self.len += 1;
        if !self.least_slots.insert(position, slot) {
            self.least_slots = LeastSlots::new(self.entries.len(), least_in_block(&self.entries))?;
        }
        Ok(lane)
    }

    pub fn remove(&mut self, position: u32) {
        let Member { lane, slot, .. } = self.at(position);
        let entry = &mut self.entries[position as usize];
        (entry.slot, entry.lane) = (NONE, self.first_hole.unwrap_or(NONE));
        self.first_hole = Some(position);
        self.lanes.vacate(lane);
        self.len -= 1;
        self.radii.set(position as usize, None);
        self.radii.trim();
        self.least_slots.remove(position, slot, least_in_block(&self.entries));
    }

    /// Whether enough members have left to pay for [`Self::compact`].
    pub fn is_sparse(&self) -> bool {
        self.entries.len() > self.len() + self.len() / 5 + BLOCK
    }

    /// Closes the holes, and returns each old position's new one.
    #[cold]
    pub fn compact(&mut self) -> Alloc<Buf<u32>> {
        work::count(self.entries.len());
        let mut moved = Buf::filled(self.entries.len(), NONE)?;
        let (entries, mut new) = (&mut *self.entries, 0);
        for (old, moved) in moved.iter_mut().enumerate() {
            if entries[old].slot != NONE {
                (*moved, entries[new]) = (new as u32, entries[old]);
                new += 1;
            }
        }
        if self.radii.uniform().is_none() {
            self.radii = self.radii.renumbered(&moved, self.room())?;
        }
        self.entries.truncate(new);
        self.entries.shrink_to(self.room(), self.len() / 16 + BLOCK);
        self.first_hole = None;
        self.lanes.renumber(self.entries.iter().map(|entry| entry.lane & !EXCLUDED))?;
        self.least_slots = LeastSlots::new(new, least_in_block(&self.entries))?;
        Ok(moved)
    }

    pub fn iter(&self) -> impl Iterator<Item = Member<D>> {
        self.positions().map(|position| self.at(position))
    }

    pub fn positions(&self) -> impl Iterator<Item = u32> {
        let mut start = 0;
        std::iter::from_fn(move || {
            let position = self.next_occupied(start)?;
            start = position + 1;
            Some(position)
        })
    }

    /// The positions of the members that are not excluded.
    pub fn included(&self) -> impl Iterator<Item = u32> {
        self.positions().filter(|&position| !self.is_excluded(position))
    }

    #[inline]
    fn next_occupied(&self, mut position: u32) -> Option<u32> {
        while self.entries.get(position as usize)?.slot == NONE {
            work::count(1);
            position += 1;
            if (position as usize).is_multiple_of(BLOCK) && position < self.end() {
                position = self.least_slots.next_occupied(position)?;
            }
        }
        Some(position)
    }

    pub fn random(&self, random: &mut Random) -> Member<D> {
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
        let occupied = || (0..self.end()).filter(|&position| self.at(position).slot != NONE);
        assert_eq!(occupied().count(), self.len());
        assert!(occupied().all(|position| self.position(self.at(position).lane) == Some(position)));
        self.lanes.validate(self.len());
        let holes = std::iter::successors(self.first_hole, |&hole| self.hole_after(hole));
        let holes = holes.inspect(|&hole| assert_eq!(self.at(hole).slot, NONE)).count();
        assert_eq!(holes + self.len(), self.entries.len());
        self.least_slots.validate(self.entries.len(), least_in_block(&self.entries));
    }
}

fn least_in_block<const D: usize>(entries: &[Entry<D>]) -> impl Fn(usize) -> u32 {
    |block| entries.iter().skip(block * BLOCK).take(BLOCK).fold(NONE, |least, entry| least.min(entry.slot))
}
