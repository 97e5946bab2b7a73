//! The shapes and the caller's ids: the only truth. Everything else can be rebuilt from it.
//!
//! A shape lives in a numbered slot, which it keeps until it is removed or the store is compacted.
//! A batch is first staged, which shows its result and logs what it overwrote, and then committed
//! or rolled back. Neither of those two can fail.

mod ids;
mod sweep;

use ids::Ids;

use crate::error::{Error, ErrorKind, Result};
use crate::geometry::Space;
use crate::memory::{Alloc, Arena, prefetch};
use crate::shape::{Kind, MAX_BATCH, MAX_SHAPES, Op, Shape, Update};

const PRESENT: u8 = 1;
const SQUARE: u8 = 2;
/// The staged batch has logged this slot already.
const LOGGED: u8 = 4;
/// The numbers of an empty slot. No cell takes a shape so large, so a bulk load need not read the flags.
const ABSENT: [f64; 3] = [0.0, 0.0, f64::INFINITY];

#[derive(Clone, Copy)]
struct Overwritten {
    numbers: [f64; 3],
    slot: u32,
    flags: u8,
}

/// The net effect of the staged batch on one slot. Shapes are as the caller gave them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    pub slot: u32,
    pub before: Option<Shape>,
    pub after: Option<Shape>,
}

#[derive(Default)]
pub(crate) struct Store {
    pub space: Space,
    numbers: Arena<[f64; 3]>,
    flags: Arena<u8>,
    ids: Ids,
    len: usize,
    log: Arena<Overwritten>,
    /// Slots from here on are new in the staged batch, and need no log.
    settled_slots: usize,
    settled_len: usize,
    /// The arrays that a sweep replaced, and whether the staged batch is one.
    spare: (Arena<[f64; 3]>, Arena<u8>),
    swept: bool,
    /// The updates since the last sweep.
    since_sweep: usize,
}

#[inline(always)]
pub(crate) fn is_square(flags: u8) -> bool {
    flags & SQUARE != 0
}

#[inline]
fn unpack([x, y, r]: [f64; 3], flags: u8) -> Shape {
    Shape { x, y, r, kind: if is_square(flags) { Kind::Square } else { Kind::Disk } }
}

#[inline]
fn present(numbers: [f64; 3], flags: u8) -> Option<Shape> {
    (flags & PRESENT != 0).then(|| unpack(numbers, flags))
}

#[inline]
fn pack(shape: &Shape) -> ([f64; 3], u8) {
    ([shape.x, shape.y, shape.r], PRESENT | (shape.kind as u8 * SQUARE))
}

#[inline]
fn checked_len(len: usize) -> Result<usize> {
    let too_long = Error::new(ErrorKind::LimitExceeded, "a batch holds at most 1,000,000,000 updates");
    if len <= MAX_BATCH { Ok(len) } else { Err(too_long) }
}

impl Store {
    pub fn new(space: Space) -> Self {
        Self { space, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// One more than the highest slot.
    pub fn slot_count(&self) -> usize {
        self.flags.len()
    }

    #[inline]
    pub fn is_present(&self, slot: u32) -> bool {
        self.flags.get(slot as usize).is_some_and(|flags| flags & PRESENT != 0)
    }

    /// The slots of the present shapes, in order.
    pub fn slots(&self) -> impl Iterator<Item = u32> + Clone {
        self.flags.iter().zip(0..).filter(|(flags, _)| *flags & PRESENT != 0).map(|(_, slot)| slot)
    }

    /// The slot of a present id.
    #[inline]
    pub fn slot(&self, id: u64) -> Result<u32> {
        self.ids.slot(id).filter(|&slot| self.is_present(slot)).ok_or(Error::unknown_id(id))
    }

    #[inline]
    pub fn id(&self, slot: u32) -> u64 {
        self.ids.id(slot)
    }

    /// The shape as the caller gave it.
    #[inline]
    pub fn given(&self, slot: u32) -> Shape {
        unpack(self.numbers[slot as usize], self.flags[slot as usize])
    }

    /// By slot: x, y and r as given, with an infinite r if it is empty; and a byte for [`is_square`].
    #[inline]
    pub fn columns(&self) -> (&[[f64; 3]], &[u8]) {
        (&self.numbers, &self.flags)
    }

    /// Asks for what an update of this id will read. Returns its slot, if that takes no search.
    #[inline]
    pub fn foresee(&self, id: u64) -> Option<u32> {
        let slot = u32::try_from(id).ok().filter(|_| !self.ids.is_sparse())?;
        prefetch(self.numbers.get(slot as usize)?);
        prefetch(self.flags.get(slot as usize)?);
        Some(slot)
    }

    #[inline]
    pub fn prefetch(&self, slot: u32) {
        prefetch(&self.numbers[slot as usize]);
        prefetch(&self.flags[slot as usize]);
    }

    /// The shape folded into the periodic box, as geometry needs it.
    #[inline]
    pub fn shape(&self, slot: u32) -> Shape {
        self.space.fold(self.given(slot))
    }

    /// Applies a batch, such as `updates.iter().map(Update::decode)`, pending [`Self::commit`] or
    /// [`Self::rollback`]. A batch that is refused has been rolled back already.
    pub fn stage(&mut self, batch: impl ExactSizeIterator<Item = (u64, Result<Op>)>) -> Result<()> {
        let (count, mut batch) = (checked_len(batch.len())?, batch.peekable());
        let sweep = self.may_sweep(count, || batch.peek().map(|first| first.0));
        let start = if sweep { self.sweep(&mut batch, count)? } else { 0 };
        batch.zip(start..count).try_for_each(|(update, position)| self.stage_at(update, position, count))
    }

    /// [`Self::stage`] for a batch in memory, which can be read ahead and shared among threads.
    #[inline]
    pub fn stage_updates(&mut self, updates: &[Update], threads: usize) -> Result<()> {
        let count = checked_len(updates.len())?;
        let id_at = |position: usize| updates.get(position).map(|update| update.decode().0);
        if self.may_sweep(count, || id_at(0))
            && id_at(count - 1) == Some(count as u64 - 1)
            && self.sweep_updates(updates, threads)?
        {
            return Ok(());
        }
        for (position, update) in updates.iter().enumerate() {
            id_at(position + 12).and_then(|later| self.foresee(later));
            self.stage_at(update.decode(), position, count)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn stage_at(&mut self, (id, op): (u64, Result<Op>), position: usize, count: usize) -> Result<()> {
        op.and_then(|op| self.stage_one(id, op, count - position)).map_err(|error| {
            self.rollback();
            error.at(position).with_id(id)
        })
    }

    /// `left` counts this update and those after it, so that arrays grow once for a whole batch.
    #[inline(always)]
    fn stage_one(&mut self, id: u64, op: Op, left: usize) -> Result<()> {
        if let Op::Insert(shape) | Op::Replace(shape) | Op::Put(shape) = &op {
            self.space.check(shape)?;
        }
        let known = self.ids.slot(id).filter(|&slot| (slot as usize) < self.flags.len());
        let present = known.is_some_and(|slot| self.is_present(slot));
        let (numbers, flags) = match op {
            Op::Insert(_) if present => {
                return Err(Error::new(ErrorKind::DuplicateId, "the id is already present"));
            }
            Op::Replace(_) | Op::Remove if !present => return Err(Error::unknown_id(id)),
            _ if !present && self.len == MAX_SHAPES => {
                return Err(Error::new(
                    ErrorKind::LimitExceeded,
                    "a handle holds at most 1,000,000,000 shapes",
                ));
            }
            Op::Insert(s) | Op::Replace(s) | Op::Put(s) => pack(&s),
            Op::Remove => (ABSENT, 0),
        };
        if self.log.len() == self.log.capacity() && self.settled_slots > 0 {
            self.log.reserve(left.min(self.settled_slots))?;
        }
        let slot = match known {
            Some(slot) => slot,
            None => self.add_slot(id, left)?,
        };
        let (old_numbers, old_flags) = (&mut self.numbers[slot as usize], &mut self.flags[slot as usize]);
        let settled = (slot as usize) < self.settled_slots;
        if settled && *old_flags & LOGGED == 0 {
            self.log.push(Overwritten { numbers: *old_numbers, slot, flags: *old_flags })?;
        }
        (*old_numbers, *old_flags) = (numbers, flags | (u8::from(settled) * LOGGED));
        self.len = self.len + usize::from(flags & PRESENT) - usize::from(present);
        Ok(())
    }

    #[inline]
    fn add_slot(&mut self, id: u64, left: usize) -> Alloc<u32> {
        let slots = self.flags.len();
        if !self.ids.admits(id, slots, self.len + left) {
            let (flags, settled) = (&self.flags, self.settled_slots);
            // A hole that this batch made keeps its id until the commit.
            self.ids.make_sparse(slots, |slot| flags[slot] != 0 || slot >= settled)?;
        }
        let slot = self.ids.next_slot(id, slots);
        if slot as usize >= slots {
            if slot as usize >= self.numbers.capacity().min(self.flags.capacity()) {
                let extra = (slot as usize + 1 - slots).max(left);
                self.numbers.reserve(extra)?;
                self.flags.reserve(extra)?;
            }
            self.ids.bind(id, slot)?;
            self.numbers.resize(slot as usize + 1, ABSENT)?;
            self.flags.resize(slot as usize + 1, 0)?;
        } else {
            self.ids.bind(id, slot)?;
        }
        Ok(slot)
    }

    /// A bound on the length of [`Self::changes`].
    pub fn change_count(&self) -> usize {
        if self.swept { self.flags.len() } else { self.log.len() + self.flags.len() - self.settled_slots }
    }

    /// What the staged batch comes to, each slot once. A shape that ends as it began is left out.
    #[inline]
    pub fn changes(&self) -> impl Iterator<Item = Change> {
        let logged = self.log.iter().map(|old| (old.slot, present(old.numbers, old.flags)));
        let unlogged = if self.swept { 0 } else { self.settled_slots }..self.flags.len();
        let before = |slot: usize| {
            (slot < self.settled_slots).then(|| present(self.spare.0[slot], self.spare.1[slot]))
        };
        logged
            .chain(unlogged.map(move |slot| (slot as u32, before(slot).flatten())))
            .map(|(slot, before)| Change {
                slot,
                before,
                after: self.is_present(slot).then(|| self.given(slot)),
            })
            .filter(|change| change.before != change.after)
    }

    #[inline]
    pub fn commit(&mut self) {
        let changes = self.change_count();
        for old in self.log.iter() {
            self.flags[old.slot as usize] &= !LOGGED;
        }
        if self.ids.is_sparse() {
            let fresh = self.settled_slots as u32..self.flags.len() as u32;
            for slot in self.log.iter().map(|old| old.slot).chain(fresh) {
                if self.flags[slot as usize] & PRESENT == 0 {
                    self.ids.release(slot);
                }
            }
        }
        // A run of large batches reuses its log; the first small one gives it back.
        if self.log.capacity() > 1024 + 16 * self.log.len() {
            self.log = Arena::default();
        }
        self.log.clear();
        // The spare arrays wait through a few edits for the next sweep.
        self.since_sweep =
            if std::mem::take(&mut self.swept) { 0 } else { self.since_sweep.saturating_add(changes) };
        if self.spare.0.capacity() > 0 && self.since_sweep > self.len / 32 {
            self.spare = Default::default();
        }
        (self.settled_slots, self.settled_len) = (self.flags.len(), self.len);
    }

    pub fn rollback(&mut self) {
        let spare = std::mem::take(&mut self.spare);
        if std::mem::take(&mut self.swept) {
            (self.numbers, self.flags) = spare;
        }
        // In reverse, so that free slots are handed out again in the same order.
        for old in self.log.iter().rev() {
            (self.numbers[old.slot as usize], self.flags[old.slot as usize]) = (old.numbers, old.flags);
            if old.flags & PRESENT == 0 {
                self.ids.release(old.slot);
            }
        }
        self.ids.truncate(self.settled_slots);
        self.numbers.truncate(self.settled_slots);
        self.flags.truncate(self.settled_slots);
        self.len = self.settled_len;
        self.log = Arena::default();
        self.numbers.trim();
        self.flags.trim();
    }

    /// Whether so many slots are empty that [`Self::compacted`] is worth its linear cost.
    pub fn is_wasteful(&self) -> bool {
        self.flags.len() > 4 * self.len + 2 * ids::SLACK
    }

    /// A copy with few or no empty slots. Shapes keep their order, so the nth of [`Self::slots`]
    /// is the same shape in both.
    pub fn compacted(&self) -> Alloc<Self> {
        let mut copy = Self::new(self.space);
        let ids = self.slots().map(|slot| self.id(slot));
        if !ids.clone().is_sorted() || ids.last().is_some_and(|id| !copy.ids.admits(id, 0, self.len)) {
            copy.ids.make_sparse(0, |_| true)?;
        }
        for slot in self.slots() {
            let new = copy.add_slot(self.id(slot), self.len - copy.len)? as usize;
            (copy.numbers[new], copy.flags[new]) = (self.numbers[slot as usize], self.flags[slot as usize]);
            copy.len += 1;
        }
        copy.commit();
        Ok(copy)
    }
}
