//! Members that are hidden from some searches, so that a matching can ask for one that it has not used.
//!
//! A filter would not do: a search would walk over every hidden member that touches, and an envelope takes
//! none. So such a member is searched as a copy, in a group of all that are hidden from the same keys. A
//! search passes over the groups that have its key.
//!
//! Invariants:
//! - A copy's slot is the lane of its original.
//! - A group has keys exactly when it has members. They ascend, and no other group has the same.

use super::group::Group;
use super::members::Member;
use crate::geometry::Space;
use crate::memory::{Alloc, Buf, Map};

/// Names a searcher. None is used twice.
pub(crate) type Key = u64;

#[derive(Default)]
pub(super) struct Hidden<const D: usize> {
    groups: Buf<(Buf<Key>, Group<D>)>,
    /// By a member's lane, the group of its copy and the lane there.
    copies: Map<u32, (u32, u32)>,
}

impl<const D: usize> Hidden<D> {
    /// The keys that a member is hidden from.
    pub fn keys_of(&self, lane: u32) -> &[Key] {
        self.copies.get(&lane).map_or(&[], |&(index, _)| &self.groups[index as usize].0)
    }

    /// With no key, every group.
    #[inline]
    pub fn visible_to(&self, key: Option<Key>) -> impl Iterator<Item = &Group<D>> {
        let visible = self.groups.iter().filter(move |(keys, _)| key.is_none_or(|key| !keys.contains(&key)));
        visible.map(|(_, group)| group)
    }

    /// Hides a member from a key, or shows it.
    pub fn set(&mut self, Member { lane, shape, .. }: Member<D>, key: Key, hidden: bool) -> Alloc {
        let old = self.keys_of(lane);
        if old.contains(&key) == hidden {
            return Ok(());
        }
        let others = old.iter().copied().filter(|&other| other != key);
        let mut keys = Buf::collect(others.chain(hidden.then_some(key)))?;
        keys.sort_unstable();
        self.remove(lane)?;
        if keys.is_empty() {
            return Ok(());
        }
        let with = |wanted: &[Key]| self.groups.iter().position(|(keys, _)| **keys == *wanted);
        let index = with(&keys).or_else(|| with(&[])).unwrap_or(self.groups.len());
        if index == self.groups.len() {
            self.groups.push(Default::default())?;
        }
        self.groups[index].0 = keys;
        let copy = self.groups[index].1.insert(lane, shape)?;
        self.copies.insert(lane, (index as u32, copy)).map(drop)
    }

    /// Drops a member's copy, if it has one.
    #[inline]
    pub fn remove(&mut self, lane: u32) -> Alloc {
        if self.groups.is_empty() {
            return Ok(());
        }
        let Some((index, copy)) = self.copies.remove(&lane) else { return Ok(()) };
        let (keys, group) = &mut self.groups[index as usize];
        if self.copies.len() == 0 {
            *self = Self::default();
        } else if group.members().len() == 1 {
            (*keys, *group) = Default::default();
        } else {
            group.remove(copy)?;
        }
        Ok(())
    }

    #[inline]
    pub fn adapt(&mut self, space: &Space<D>) -> Alloc {
        self.groups.iter_mut().try_for_each(|(_, group)| group.adapt(space))
    }

    /// Also checks that just these members have copies.
    #[cfg(feature = "__testing")]
    pub fn validate(&self, originals: &[Member<D>]) {
        assert_eq!(self.copies.len(), originals.len());
        assert_eq!(self.visible_to(None).map(|group| group.members().len()).sum::<usize>(), originals.len());
        for &Member { lane: slot, shape, .. } in originals {
            let &(index, lane) = self.copies.get(&slot).expect("it has a copy");
            assert_eq!(self.groups[index as usize].1.members().get(lane), Some(Member { lane, slot, shape }));
        }
        for (index, (keys, group)) in self.groups.iter().enumerate() {
            group.validate();
            assert!(keys.is_empty() == (group.members().len() == 0) && keys.is_sorted_by(|a, b| a < b));
            assert!(keys.is_empty() || self.groups[..index].iter().all(|(other, _)| **other != **keys));
        }
    }
}
