//! A batch's way through the structure. It is staged, the grids follow, and new guards are drawn. All of
//! that may fail, and is undone by a rollback and by dropping the grids, which no query reads. Only then
//! do targets change hands, which cannot fail.
//!
//! Invariants
//! - A target is on the list of a guard that touches it, or on a bare list if none does.
//! - The guards' grid holds every guard, or is `dropped` and empty.
//! - The targets' grid holds exactly the list `IN_GRID`.

use super::lists::Lists;
use super::reports::Reports;
use super::side::Side;
use crate::error::Result;
use crate::geometry::Space;
use crate::grid::query::Sampler;
use crate::memory::{Alloc, Buf, NONE, unlimited};
use crate::random::Random;
use crate::store::{Batch, Edits};
use crate::work;

/// Bare targets enter their grid only when a guard comes to look for them, so removals never build it.
const BARE: u32 = 0;
const IN_GRID: u32 = 1;
/// A guard's list is its slot plus this.
const GUARDED: u32 = 2;
/// One edit of a grid costs about as much as loading this many shapes.
const EDIT_COST: usize = 8;

/// A target, and the slot of its new guard.
type Draw = (u32, Option<u32>);

pub(super) struct State<const D: usize> {
    pub guards: Side<D>,
    pub targets: Side<D>,
    pub reports: Reports,
    wards: Lists,
    random: Random,
    dropped: bool,
}

impl<const D: usize> State<D> {
    pub fn new(space: Space<D>, seed: u64) -> Alloc<Self> {
        Self::over(Side::new(space), Side::new(space), Random::new(seed))
    }

    /// The grids are empty, and the targets are on no list yet.
    fn over(guards: Side<D>, targets: Side<D>, random: Random) -> Alloc<Self> {
        let (reports, wards) = Default::default();
        let mut state = Self { dropped: guards.store().len() > 0, guards, targets, reports, wards, random };
        state.fit_lists()?;
        Ok(state)
    }

    #[inline]
    fn fit_lists(&mut self) -> Alloc {
        let targets = self.targets.store().slot_count();
        self.wards.resize(GUARDED as usize + self.guards.store().slot_count(), targets)?;
        self.reports.resize(targets)
    }

    /// The guard that a present target holds.
    #[inline]
    pub fn guard_of(&self, target: u32) -> Option<u32> {
        self.wards.list_of(target).checked_sub(GUARDED)
    }

    pub fn bare_count(&self) -> usize {
        self.wards.len(BARE) + self.wards.len(IN_GRID)
    }

    fn touches(&self, guard: u32, target: u32) -> bool {
        let (guards, shape) = (self.guards.store(), self.targets.store().shape(target));
        guards.is_present(guard) && guards.space.any_image_touches(shape, &guards.shape(guard))
    }

    pub fn apply_guards(&mut self, updates: &(impl Batch<D> + ?Sized)) -> Result<()> {
        self.restore()?;
        self.guards.grid.store.stage(updates, 1)?;
        let draws = self.follow_guards().inspect_err(|_| self.undo())?;
        self.finish(&draws);
        Ok(())
    }

    pub fn apply_targets(&mut self, updates: &(impl Batch<D> + ?Sized)) -> Result<()> {
        self.restore()?;
        self.targets.grid.store.stage(updates, 1)?;
        let draws = self.follow_targets().inspect_err(|_| self.undo())?;
        let store = self.targets.store();
        for change in store.changes() {
            match (change.before, change.after) {
                (None, _) => self.reports.arrive(change.slot, store.id(change.slot)),
                (_, None) => {
                    self.reports.depart(change.slot, store.id(change.slot));
                    self.wards.put(change.slot, NONE);
                }
                _ => {}
            }
        }
        self.finish(&draws);
        Ok(())
    }

    fn follow_guards(&mut self) -> Alloc<Buf<Draw>> {
        self.fit_lists()?;
        let (mut edits, mut seekers) = (Edits::default(), Buf::new());
        edits.list(self.guards.store())?;
        let Edits { leaving, coming } = edits;
        if (leaving.len() + coming.len()).saturating_mul(EDIT_COST) > self.guards.store().len() + 64 {
            self.guards.load()?;
        } else {
            self.guards.remove(leaving.iter().copied())?;
            coming.iter().try_for_each(|&guard| self.guards.insert(guard))?;
        }
        for &guard in leaving.iter() {
            work::count(self.wards.len(GUARDED + guard));
            seekers.extend(self.wards.items(GUARDED + guard).filter(|&ward| !self.touches(guard, ward)))?;
        }
        // Whichever are fewer search for the others.
        if self.bare_count() <= coming.len() {
            seekers.extend(self.wards.items(BARE).chain(self.wards.items(IN_GRID)))?;
        } else if !coming.is_empty() {
            while let Some(target) = self.wards.first(BARE) {
                self.targets.insert(target)?;
                self.wards.put(target, IN_GRID);
            }
            for &guard in coming.iter() {
                self.targets.take_touching(self.guards.store().shape(guard), &mut seekers)?;
            }
        }
        self.draw(&seekers)
    }

    fn follow_targets(&mut self) -> Alloc<Buf<Draw>> {
        self.fit_lists()?;
        let changed = Buf::collect(self.targets.store().changes().map(|change| change.slot))?;
        self.targets.remove(changed.iter().copied())?;
        let store = self.targets.store();
        self.reports.expect_departures(changed.iter().copied().filter(|&slot| !store.is_present(slot)))?;
        let mut seekers = changed;
        // A new target is on no list, which reads as a guard that is absent.
        let keeps = |target| self.guard_of(target).is_some_and(|guard| self.touches(guard, target));
        seekers.retain(|&mut target| store.is_present(target) && !keeps(target));
        self.draw(&seekers)
    }

    /// The last step that can fail, so the generator moves on only with a batch that succeeds.
    fn draw(&mut self, seekers: &[u32]) -> Alloc<Buf<Draw>> {
        let (mut draws, mut sampler) = (Buf::with_capacity(seekers.len())?, Sampler::default());
        let mut random = self.random.clone();
        for &target in seekers {
            let shape = self.targets.store().shape(target);
            let guard = sampler.draw(&self.guards.grid, shape, &mut random)?;
            self.guards.grid.adapt()?;
            draws.push((target, guard))?;
        }
        self.targets.remove(draws.iter().filter_map(|&(target, guard)| guard.map(|_| target)))?;
        self.random = random;
        Ok(draws)
    }

    #[inline]
    fn assign(&mut self, (target, guard): Draw) {
        let bare = || if self.targets.grid.tiles.locate(target).is_some() { IN_GRID } else { BARE };
        self.wards.put(target, guard.map_or_else(bare, |guard| GUARDED + guard));
        self.reports.note(target, guard.is_none());
    }

    /// Commits the batch, and gives memory back if that is due and possible.
    fn finish(&mut self, draws: &[Draw]) {
        draws.iter().for_each(|&draw| self.assign(draw));
        let stores = [&mut self.guards.grid.store, &mut self.targets.grid.store].map(|store| {
            store.commit();
            (store.slot_count(), store.len())
        });
        // Compacting either side visits both, so it waits until the two together are mostly empty.
        if stores[0].0 + stores[1].0 > 4 * (stores[0].1 + stores[1].1) + 1024 {
            let _ = unlimited(|| self.compact());
        }
        if self.targets.is_worn() {
            self.empty_targets_grid();
        }
        if self.guards.is_worn() {
            self.drop_guards_grid();
        }
        // If this fails, the next batch tries again.
        let _ = self.restore();
    }

    #[cold]
    fn undo(&mut self) {
        self.empty_targets_grid();
        self.drop_guards_grid();
        self.guards.grid.store.rollback();
        self.targets.grid.store.rollback();
        self.fit_lists().expect("the lists only shrink");
        self.wards.trim();
        self.reports.trim();
    }

    fn empty_targets_grid(&mut self) {
        self.targets.empty_grid();
        while let Some(target) = self.wards.first(IN_GRID) {
            self.wards.put(target, BARE);
        }
    }

    fn drop_guards_grid(&mut self) {
        self.guards.empty_grid();
        self.dropped = true;
    }

    /// Not held to the memory limit, since these guards fitted before.
    #[inline]
    fn restore(&mut self) -> Alloc {
        if self.dropped {
            unlimited(|| self.guards.load()).inspect_err(|_| self.guards.empty_grid())?;
            self.dropped = false;
        }
        Ok(())
    }

    #[cold]
    fn compact(&mut self) -> Alloc {
        let mut new = Self::over(self.guards.compacted()?, self.targets.compacted()?, self.random.clone())?;
        let mut guards = Buf::filled(self.guards.store().slot_count(), NONE)?;
        for (from, to) in self.guards.store().slots().zip(new.guards.store().slots()) {
            guards[from as usize] = to;
        }
        let moves = Buf::collect(self.targets.store().slots().zip(new.targets.store().slots()))?;
        new.reports.inherit(&mut self.reports, moves.iter().copied());
        for &(from, to) in moves.iter() {
            new.assign((to, self.guard_of(from).map(|guard| guards[guard as usize])));
        }
        *self = new;
        Ok(())
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        let (guards, targets) = (self.guards.store(), self.targets.store());
        self.wards.validate();
        self.reports.validate(targets, |target| self.wards.list_of(target) < GUARDED);
        assert_eq!(crate::grid::validate(&self.guards.grid), if self.dropped { 0 } else { guards.len() });
        assert_eq!(crate::grid::validate(&self.targets.grid), self.wards.len(IN_GRID));
        for target in 0..targets.slot_count() as u32 {
            let list = self.wards.list_of(target);
            assert_eq!(list != NONE, targets.is_present(target));
            assert_eq!(list == IN_GRID, self.targets.grid.tiles.locate(target).is_some());
            match list {
                NONE => {}
                BARE | IN_GRID => {
                    assert_eq!(
                        crate::grid::query::any_touching(&self.guards.grid, targets.shape(target)),
                        None
                    )
                }
                _ => assert!(self.touches(list - GUARDED, target)),
            }
        }
    }
}
