//! Members that are hidden from some searches, so that a matching can ask for one that it has not used.
//!
//! A filter would not do: a search would walk over every hidden member that touches, and an envelope takes
//! none. So such a member leaves the crowd's tree and fronts for a *group*, a small crowd of all that are
//! hidden from the same keys. A search passes over the groups that have its key.
//!
//! Invariants:
//! - A member is in a group exactly when the roster marks it aside. Its slot there is its seat outside.
//! - A group has keys exactly when it has members. They ascend, and no other group has the same.

use super::{Crowd, Member};
use crate::memory::{Alloc, Buf, Map};

/// Names a searcher. None is used twice.
pub(crate) type Key = u64;

/// Hides a seat's member from a key, or shows it again. If that is so already, or the seat is vacant, it
/// does nothing.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub seat: u32,
    pub key: Key,
    pub hides: bool,
}

#[derive(Default)]
pub(super) struct Group {
    pub keys: Buf<Key>,
    pub crowd: Crowd,
}

#[derive(Default)]
pub(super) struct Aside {
    pub groups: Buf<Group>,
    /// By seat, the member's group and its seat there.
    seats: Map<u32, (u32, u32)>,
}

impl Aside {
    pub fn len(&self) -> usize {
        self.seats.len()
    }

    /// The keys that a member is hidden from.
    pub fn keys_of(&self, seat: u32) -> &[Key] {
        self.seats.get(&seat).map_or(&[], |&(group, _)| &self.groups[group as usize].keys)
    }

    pub fn insert(&mut self, Member { seat, shape, .. }: Member, keys: Buf<Key>) -> Alloc {
        let with = |keys: &[Key]| self.groups.iter().position(|group| *group.keys == *keys);
        let index = with(&keys).or_else(|| with(&[])).unwrap_or(self.groups.len());
        if index == self.groups.len() {
            self.groups.push(Group::default())?;
        }
        let group = &mut self.groups[index];
        group.keys = keys;
        self.seats.insert(seat, (index as u32, group.crowd.insert(seat, shape)?)).map(drop)
    }

    pub fn remove(&mut self, seat: u32) -> Alloc {
        let (index, inner) = self.seats.remove(&seat).expect("the member is aside");
        let group = &mut self.groups[index as usize];
        if self.seats.len() == 0 {
            *self = Self::default();
        } else if group.crowd.len() == 1 {
            *group = Group::default();
        } else {
            group.crowd.remove(inner)?;
        }
        Ok(())
    }

    /// Checks the groups against the members that the roster marks.
    #[cfg(feature = "__testing")]
    pub fn validate(&self, marked: &[Member]) {
        assert_eq!(self.len(), marked.len());
        assert_eq!(self.groups.iter().map(|group| group.crowd.len()).sum::<usize>(), marked.len());
        for Member { seat, shape, .. } in marked {
            let &(index, inner) = self.seats.get(seat).expect("a marked member has a group");
            let copy = self.groups[index as usize].crowd.member(inner);
            assert_eq!(copy, Some(Member { seat: inner, slot: *seat, shape: *shape }));
        }
        for (index, Group { keys, crowd }) in self.groups.iter().enumerate() {
            crowd.validate();
            assert!(keys.is_empty() == (crowd.len() == 0) && keys.is_sorted_by(|a, b| a < b));
            assert!(keys.is_empty() || self.groups[..index].iter().all(|other| *other.keys != **keys));
        }
    }
}

impl Crowd {
    /// Carries out a request. O(log² n) amortised, plus the number of groups.
    pub(super) fn regroup(&mut self, Request { seat, key, hides }: Request) -> Alloc {
        let old = self.aside.keys_of(seat);
        let Some(place) = self.roster.place(seat).filter(|_| old.contains(&key) != hides) else {
            return Ok(());
        };
        let others = old.iter().copied().filter(|&other| other != key);
        let mut keys = Buf::collect(others.chain(hides.then_some(key)))?;
        keys.sort_unstable();
        self.unindex(place)?;
        self.roster.set_aside(place, !keys.is_empty());
        if keys.is_empty() { self.index(place) } else { self.aside.insert(self.roster.at(place), keys) }
    }
}
