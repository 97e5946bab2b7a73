//! What the caller has been told about each target, and so what the next polls will say.
//!
//! Invariants
//! - A target is on the list that `list_for` names, and an empty slot is on none and `Told::Nothing`.
//! - `departed` holds only absent ids.

use super::lists::Lists;
use crate::memory::{Alloc, Buf, Map, NONE};
use crate::store::Store;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Told {
    /// Never reported, or last reported as covered.
    Nothing,
    /// Last reported as bare, and bare at the last poll.
    Bare,
    /// Last reported as bare, but covered at the last poll.
    Outdated,
}

const REVEALED: u32 = 0;
/// Covered again since the last poll, and before it.
const COVERED: [u32; 2] = [1, 2];

fn list_for(told: Told, is_bare: bool) -> u32 {
    match (told, is_bare) {
        (Told::Nothing, false) | (Told::Bare, true) => NONE,
        (_, true) => REVEALED,
        (Told::Bare, false) => COVERED[0],
        (Told::Outdated, false) => COVERED[1],
    }
}

/// Which of the two polls.
#[derive(Clone, Copy)]
pub(super) enum News {
    Revealed,
    Covered,
}

impl News {
    fn lists(self) -> &'static [u32] {
        match self {
            Self::Revealed => &[REVEALED],
            Self::Covered => &COVERED,
        }
    }
}

#[derive(Default)]
pub(super) struct Reports {
    told: Buf<Told>,
    waiting: Lists,
    /// Reported targets removed since the last poll. One that is back by the next has only moved.
    departed: Map<u64, Told>,
}

impl Reports {
    /// Makes room for the slots of a store. Any that go must be empty.
    #[inline]
    pub fn resize(&mut self, slots: usize) -> Alloc {
        self.told.resize(slots, Told::Nothing)?;
        self.waiting.resize(1 + COVERED.len(), slots)
    }

    pub fn trim(&mut self) {
        self.told.trim();
        self.waiting.trim();
    }

    /// Must precede [`Self::depart`] for these targets.
    pub fn expect_departures(&mut self, targets: impl Iterator<Item = u32>) -> Alloc {
        self.departed.reserve(targets.filter(|&target| self.told[target as usize] != Told::Nothing).count())
    }

    pub fn depart(&mut self, target: u32, id: u64) {
        let told = self.told[target as usize];
        if told != Told::Nothing {
            self.departed.insert(id, told).expect("room was reserved");
        }
        self.tell(target, Told::Nothing, false);
    }

    /// [`Self::note`] must follow.
    #[inline]
    pub fn arrive(&mut self, target: u32, id: u64) {
        self.told[target as usize] = self.departed.remove(&id).unwrap_or(Told::Nothing);
    }

    #[inline]
    pub fn note(&mut self, target: u32, is_bare: bool) {
        self.waiting.put(target, list_for(self.told[target as usize], is_bare));
    }

    fn tell(&mut self, target: u32, told: Told, is_bare: bool) {
        self.told[target as usize] = told;
        self.note(target, is_bare);
    }

    fn tell_all(&mut self, list: u32, told: Told) {
        while let Some(target) = self.waiting.first(list) {
            self.tell(target, told, list == REVEALED);
        }
    }

    pub fn count(&self, news: News) -> usize {
        news.lists().iter().map(|&list| self.waiting.len(list)).sum()
    }

    /// The ids, in ascending order.
    pub fn take<const D: usize>(&mut self, news: News, targets: &Store<D>) -> Alloc<Buf<u64>> {
        let mut ids = Buf::with_capacity(self.count(news))?;
        for &list in news.lists() {
            ids.extend(self.waiting.items(list).map(|target| targets.id(target)))?;
        }
        ids.sort_unstable();
        match news {
            News::Revealed => {
                self.tell_all(REVEALED, Told::Bare);
                self.tell_all(COVERED[0], Told::Outdated);
                self.departed = Map::new();
            }
            News::Covered => COVERED.into_iter().for_each(|list| self.tell_all(list, Told::Nothing)),
        }
        Ok(ids)
    }

    /// Takes over what `old` knows, given each target's old and new slot. [`Self::note`] must follow.
    pub fn inherit(&mut self, old: &mut Self, moves: impl Iterator<Item = (u32, u32)>) {
        moves.for_each(|(from, to)| self.told[to as usize] = old.told[from as usize]);
        self.departed = std::mem::take(&mut old.departed);
    }

    #[cfg(feature = "__testing")]
    pub fn validate<const D: usize>(&self, targets: &Store<D>, is_bare: impl Fn(u32) -> bool) {
        self.waiting.validate();
        for (&told, target) in self.told.iter().zip(0..) {
            assert_eq!(self.waiting.list_of(target), list_for(told, is_bare(target)));
            assert!(targets.is_present(target) || told == Told::Nothing);
        }
        assert!(self.departed.iter().all(|(&id, _)| targets.slot(id).is_err()));
    }
}
