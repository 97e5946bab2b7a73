//! The shapes and the caller's ids: the only truth. Everything else can be rebuilt from it.
//!
//! A shape lives in a numbered slot, which it keeps until it is removed or the store is compacted.
//! A batch is first staged, which shows its result and keeps what it overwrote, and then committed
//! or rolled back. Neither of those two can fail.

mod batch;
mod columns;
mod edits;
mod ids;
mod radii;
mod subset;
mod whole;

pub(crate) use batch::{Batch, Op, WithoutZ};
use columns::Columns;
pub(crate) use columns::Run;
pub(crate) use edits::Edits;
use ids::Ids;
pub(crate) use radii::Radii;
pub(crate) use whole::check_ids;

use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{Shape, Space};
use crate::memory::{Alloc, Arena, Buf, prefetch_in_bulk};
use crate::shape::{MAX_BATCH, MAX_SHAPES};

/// How many updates ahead memory is asked for.
const AHEAD: usize = 24;

/// The net effect of the staged batch on one slot. Shapes are as the caller gave them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change<const D: usize> {
    pub slot: u32,
    pub before: Option<Shape<D>>,
    pub after: Option<Shape<D>>,
}

/// How a batch has been staged.
enum Staged {
    Logged,
    Overwritten,
    /// Its rows have become the slots. These are the old ids.
    Renumbered(Ids),
}

pub(crate) struct Store<const D: usize> {
    pub space: Space<D>,
    columns: Columns<D>,
    ids: Ids,
    len: usize,
    /// What the staged batch has overwritten, each slot once.
    log: Arena<(u32, Option<Shape<D>>)>,
    /// Slots from here on are new in the staged batch, and need no log.
    committed_slots: usize,
    committed_len: usize,
    /// A whole batch is written to these, which then change places with `columns`.
    spare: Columns<D>,
    /// The updates since the last such batch.
    since_overwrite: usize,
    staged: Staged,
    /// Present if the staged batch has changed the space.
    old_space: Option<Space<D>>,
}

pub(crate) fn check_batch_len(len: usize) -> Result<()> {
    const TOO_LONG: Error =
        Error::new(ErrorKind::LimitExceeded, "a batch holds at most 1,000,000,000 updates");
    if len <= MAX_BATCH { Ok(()) } else { Err(TOO_LONG) }
}

impl<const D: usize> Store<D> {
    pub fn new(space: Space<D>) -> Self {
        Self {
            space,
            columns: Columns::default(),
            ids: Ids::default(),
            len: 0,
            log: Arena::default(),
            committed_slots: 0,
            committed_len: 0,
            spare: Columns::default(),
            staged: Staged::Logged,
            old_space: None,
            since_overwrite: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// One more than the highest slot.
    pub fn slot_count(&self) -> usize {
        self.columns.len()
    }

    /// The same before the staged batch.
    pub fn committed_slot_count(&self) -> usize {
        self.committed_slots
    }

    #[inline]
    pub fn is_present(&self, slot: u32) -> bool {
        // With no empty slot, that spares a cache miss.
        if self.len == self.slot_count() {
            (slot as usize) < self.len
        } else {
            self.columns.is_present(slot as usize)
        }
    }

    /// The slots of the present shapes, in order.
    pub fn slots(&self) -> impl Iterator<Item = u32> + Clone {
        (0..self.slot_count() as u32).filter(|&slot| self.is_present(slot))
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
    #[inline(always)]
    pub fn given(&self, slot: u32) -> Shape<D> {
        self.columns.shape(slot as usize)
    }

    /// Every id with its shape, for the caller.
    pub fn listed<S: From<Shape<D>>>(&self) -> Result<Vec<(u64, S)>> {
        let mut shapes = Buf::with_capacity(self.len)?;
        shapes.extend(self.slots().map(|slot| (self.id(slot), self.given(slot).into())))?;
        Ok(shapes.into_vec())
    }

    /// By slot, as the caller gave them.
    #[inline]
    pub fn centres(&self) -> &[[f64; D]] {
        self.columns.centres()
    }

    /// Every shape but for its centre, if they are known to be alike.
    #[inline]
    pub fn common_shape(&self) -> Option<Shape<D>> {
        self.columns.common_shape(self.len)
    }

    /// The shape folded into the periodic box, as geometry needs it.
    #[inline(always)]
    pub fn shape(&self, slot: u32) -> Shape<D> {
        self.space.fold(self.given(slot))
    }

    #[inline]
    pub fn prefetch(&self, slot: u32) {
        self.columns.prefetch(slot as usize);
    }

    /// The same for many shapes that are to be copied to a tile. It spares their flags and radii if it can.
    #[inline(always)]
    pub fn prefetch_all(&self, slots: impl Iterator<Item = u32>) {
        if self.common_shape().is_none() {
            return slots.for_each(|slot| self.prefetch(slot));
        }
        let centres = self.centres().as_ptr();
        slots.for_each(|slot| prefetch_in_bulk(centres.wrapping_add(slot as usize)));
    }

    /// Asks for what an update of this id will read. Returns its slot, if that takes no search.
    #[inline]
    pub fn prefetch_id(&self, id: u64) -> Option<u32> {
        let slot = u32::try_from(id).ok().filter(|_| !self.ids.is_sparse())?;
        self.prefetch(slot);
        Some(slot)
    }

    /// Applies a batch, pending [`Self::commit`] or [`Self::rollback`]. A batch that is refused has been
    /// rolled back already.
    #[inline]
    pub fn stage(&mut self, batch: &(impl Batch<D> + ?Sized), threads: usize) -> Result<()> {
        check_batch_len(batch.len())?;
        if self.stage_whole(batch, threads)? {
            return Ok(());
        }
        self.stage_singly(batch).inspect_err(|_| self.rollback())
    }

    #[inline]
    fn stage_singly(&mut self, batch: &(impl Batch<D> + ?Sized)) -> Result<()> {
        let count = batch.len();
        for position in 0..count {
            if position + AHEAD < count {
                self.prefetch_id(batch.id(position + AHEAD));
            }
            let id = batch.id(position);
            let outcome = batch.op(position).and_then(|op| self.stage_one(id, op, count - position));
            outcome.map_err(|error| error.at(position).with_id(id))?;
        }
        Ok(())
    }

    /// `left` counts this update and those after it, so that arrays grow once for a whole batch.
    #[inline(always)]
    fn stage_one(&mut self, id: u64, op: Op<D>, left: usize) -> Result<()> {
        const DUPLICATE: Error = Error::new(ErrorKind::DuplicateId, "the id is already present");
        const FULL: Error =
            Error::new(ErrorKind::LimitExceeded, "a handle holds at most 1,000,000,000 shapes");
        if let Op::Insert(shape) | Op::Replace(shape) | Op::Put(shape) = &op {
            self.space.check(shape)?;
        }
        let known = self.ids.slot(id).filter(|&slot| (slot as usize) < self.slot_count());
        let is_present = known.is_some_and(|slot| self.is_present(slot));
        let shape = match op {
            Op::Insert(_) if is_present => return Err(DUPLICATE),
            Op::Replace(_) | Op::Remove if !is_present => return Err(Error::unknown_id(id)),
            _ if !is_present && self.len == MAX_SHAPES => return Err(FULL),
            Op::Insert(shape) | Op::Replace(shape) | Op::Put(shape) => Some(shape),
            Op::Remove => None,
        };
        if self.log.len() == self.log.capacity() && self.committed_slots > 0 {
            self.log.reserve(left.min(self.committed_slots))?;
        }
        let slot = match known {
            Some(slot) => slot,
            None => self.add_slot(id, left)?,
        };
        let (index, needs_log) = (slot as usize, (slot as usize) < self.committed_slots);
        if needs_log && !self.columns.is_logged(index) {
            self.log.push((slot, self.columns.get(index)))?;
        }
        if let Some(shape) = &shape {
            self.columns.make_room(index, shape.r, self.len + self.committed_len == 0)?;
        }
        self.columns.set(index, shape);
        self.columns.set_logged(index, needs_log);
        self.len = self.len + usize::from(shape.is_some()) - usize::from(is_present);
        Ok(())
    }

    #[inline]
    fn add_slot(&mut self, id: u64, left: usize) -> Alloc<u32> {
        let slots = self.slot_count();
        if !self.ids.admits(id, slots, self.len + left) {
            let (columns, committed) = (&self.columns, self.committed_slots);
            // A hole that this batch made keeps its id until the commit.
            let is_bound = |slot| columns.is_present(slot) || columns.is_logged(slot) || slot >= committed;
            self.ids.make_sparse(slots, is_bound)?;
        }
        let slot = self.ids.next_slot(id, slots);
        if slot as usize >= slots {
            self.columns.grow(slot as usize + 1, left)?;
        }
        self.ids.bind(id, slot)?;
        Ok(slot)
    }

    /// Whether the staged batch has written every slot. Unless it is a subset, each update went to the slot of its position.
    pub fn is_whole(&self) -> bool {
        !matches!(self.staged, Staged::Logged)
    }

    /// Whether the staged batch has given shapes other slots, so that [`Self::changes`] means nothing.
    pub fn has_moved_slots(&self) -> bool {
        matches!(self.staged, Staged::Renumbered(_)) && self.committed_len > 0
    }

    /// The centres before a staged batch that has given every shape a new one in its slot.
    pub fn overwritten_centres(&self) -> Option<&[[f64; D]]> {
        let was_full = self.committed_len == self.spare.len() && self.committed_len == self.len;
        (matches!(self.staged, Staged::Overwritten) && was_full).then(|| self.spare.centres())
    }

    pub fn has_new_space(&self) -> bool {
        self.old_space.is_some()
    }

    /// Where the shape that was in a slot before the staged batch is now, unless it has left.
    pub fn new_slot(&self, old: u32) -> Option<u32> {
        let id = if let Staged::Renumbered(ids) = &self.staged { ids.id(old) } else { self.id(old) };
        self.slot(id).ok()
    }

    /// [`Self::slot`], which spares the search if the guess is right.
    #[inline]
    pub fn slot_near(&self, id: u64, guess: usize) -> Result<u32> {
        let is_right = self.ids.is_sparse() && self.columns.is_present(guess) && self.id(guess as u32) == id;
        if is_right { Ok(guess as u32) } else { self.slot(id) }
    }

    /// [`Self::slot`], which spares the search if the id is in one of the first few slots from `first` on.
    #[inline]
    pub fn slot_from(&self, id: u64, first: u32) -> Result<u32> {
        let end = if self.ids.is_sparse() { (first + 32).min(self.slot_count() as u32) } else { first };
        (first..end)
            .find(|&slot| self.id(slot) == id && self.is_present(slot))
            .map_or_else(|| self.slot(id), Ok)
    }

    /// A bound on the length of [`Self::changes`].
    pub fn change_count(&self) -> usize {
        self.log.len() + self.unlogged().len()
    }

    /// Whether [`Self::changes`] is longer than this.
    #[inline]
    pub fn has_more_changes_than(&self, most: usize) -> bool {
        // A frame usually shows that in its first centres alone.
        let have_moved = |old: &[[f64; D]]| {
            old.iter()
                .zip(self.centres())
                .take(2 * most + 2)
                .filter(|(old, new)| old != new)
                .nth(most)
                .is_some()
        };
        self.change_count() > most
            && (self.overwritten_centres().is_some_and(have_moved) || self.changes().nth(most).is_some())
    }

    /// The slots that the staged batch may have written without a log.
    fn unlogged(&self) -> std::ops::Range<usize> {
        let first = if self.is_whole() { 0 } else { self.committed_slots };
        first..self.slot_count()
    }

    /// What the staged batch comes to, each slot once. A shape that ends as it began is left out.
    #[inline]
    pub fn changes(&self) -> impl Iterator<Item = Change<D>> {
        let overwritten = |slot| if self.is_whole() { self.spare.get(slot) } else { None };
        let unlogged = self.unlogged().map(move |slot| (slot as u32, overwritten(slot)));
        let before = self.log.iter().copied().chain(unlogged);
        before
            .map(|(slot, before)| Change { slot, before, after: self.columns.get(slot as usize) })
            .filter(|change| change.before != change.after)
    }

    #[inline]
    pub fn commit(&mut self) {
        for &(slot, _) in self.log.iter() {
            self.columns.set_logged(slot as usize, false);
        }
        if self.ids.is_sparse() && !self.is_whole() {
            let fresh = self.committed_slots as u32..self.slot_count() as u32;
            for slot in self.log.iter().map(|old| old.0).chain(fresh) {
                if !self.columns.is_present(slot as usize) {
                    self.ids.release(slot);
                }
            }
        }
        // The spare columns wait through a few edits for the next batch that needs them.
        if self.is_whole() {
            self.since_overwrite = 0;
            if self.spare.len() > 2 * self.len {
                self.spare = Columns::default();
            }
        } else if self.spare.len() > 0 {
            self.since_overwrite += self.change_count();
            if self.since_overwrite > self.len / 32 {
                self.spare = Columns::default();
            }
        }
        // A run of large batches reuses its log; the first small one gives it back.
        if self.log.capacity() > 1024 + 16 * self.log.len() {
            self.log = Arena::default();
        }
        self.log.clear();
        self.columns.trim_radii();
        (self.staged, self.old_space) = (Staged::Logged, None);
        (self.committed_slots, self.committed_len) = (self.slot_count(), self.len);
    }

    pub fn rollback(&mut self) {
        let spare = std::mem::take(&mut self.spare);
        match std::mem::replace(&mut self.staged, Staged::Logged) {
            Staged::Logged => {}
            Staged::Overwritten => self.columns = spare,
            Staged::Renumbered(ids) => (self.columns, self.ids) = (spare, ids),
        }
        self.space = self.old_space.take().unwrap_or(self.space);
        // In reverse, so that free slots are handed out again in the same order.
        for &(slot, shape) in std::mem::take(&mut self.log).iter().rev() {
            self.columns.set(slot as usize, shape);
            if shape.is_none() {
                self.ids.release(slot);
            }
        }
        self.ids.truncate(self.committed_slots);
        self.columns.truncate(self.committed_slots);
        self.len = self.committed_len;
    }

    /// Whether so many slots are empty that [`Self::compacted`] is worth its linear cost.
    pub fn is_wasteful(&self) -> bool {
        self.slot_count() > 4 * self.len + 2 * ids::SLACK
    }

    /// A copy of the shapes before a staged batch that has kept their slots, without their ids.
    pub fn committed_shapes(&self) -> Alloc<Self> {
        let mut copy = Self::new(self.space);
        copy.columns.grow(self.slot_count(), 0)?;
        let now = (0..self.slot_count()).map(|slot| (slot, self.columns.get(slot)));
        for (slot, shape) in now.chain(self.changes().map(|change| (change.slot as usize, change.before))) {
            copy.columns.make_room(slot, shape.map_or(0.0, |shape| shape.r), slot == 0 && copy.len == 0)?;
            copy.columns.set(slot, shape);
            copy.len = self.committed_len;
        }
        Ok(copy)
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
            let (new, shape) =
                (copy.add_slot(self.id(slot), self.len - copy.len)? as usize, self.given(slot));
            copy.columns.make_room(new, shape.r, copy.len == 0)?;
            copy.columns.set(new, Some(shape));
            copy.len += 1;
        }
        copy.commit();
        Ok(copy)
    }
}
