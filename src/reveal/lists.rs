//! Numbered lists of numbered items. An item is on at most one, and moving it never allocates.
//!
//! Invariant: a list's head counts, and leads through `next` to, exactly the items that name the list;
//! `previous` leads back.

use crate::memory::{Alloc, Buf, NONE};

#[derive(Clone, Copy)]
struct Link {
    list: u32,
    previous: u32,
    next: u32,
}

#[derive(Clone, Copy)]
struct Head {
    first: u32,
    len: u32,
}

#[derive(Default)]
pub(super) struct Lists {
    links: Buf<Link>,
    heads: Buf<Head>,
}

impl Lists {
    /// Sets how many lists and items there are. Any that go must be unused.
    #[inline]
    pub fn resize(&mut self, lists: usize, items: usize) -> Alloc {
        self.heads.resize(lists, Head { first: NONE, len: 0 })?;
        self.links.resize(items, Link { list: NONE, previous: NONE, next: NONE })
    }

    pub fn trim(&mut self) {
        self.heads.trim();
        self.links.trim();
    }

    /// `NONE` for an item that is on no list.
    #[inline]
    pub fn list_of(&self, item: u32) -> u32 {
        self.links[item as usize].list
    }

    #[inline]
    pub fn len(&self, list: u32) -> usize {
        self.heads[list as usize].len as usize
    }

    #[inline]
    pub fn first(&self, list: u32) -> Option<u32> {
        Some(self.heads[list as usize].first).filter(|&first| first != NONE)
    }

    #[inline]
    pub fn items(&self, list: u32) -> impl Iterator<Item = u32> {
        let next = |&item: &u32| Some(self.links[item as usize].next).filter(|&next| next != NONE);
        std::iter::successors(self.first(list), next)
    }

    /// Moves an item to a list, or off its own for `NONE`.
    #[inline]
    pub fn put(&mut self, item: u32, list: u32) {
        let old = self.links[item as usize];
        if old.list == list {
            return;
        }
        if let Some(head) = self.heads.get_mut(old.list as usize) {
            head.len -= 1;
            *self.links.get_mut(old.previous as usize).map_or(&mut head.first, |link| &mut link.next) =
                old.next;
            if let Some(link) = self.links.get_mut(old.next as usize) {
                link.previous = old.previous;
            }
        }
        let mut next = NONE;
        if list != NONE {
            let head = &mut self.heads[list as usize];
            (next, *head) = (head.first, Head { first: item, len: head.len + 1 });
            if let Some(link) = self.links.get_mut(next as usize) {
                link.previous = item;
            }
        }
        self.links[item as usize] = Link { list, previous: NONE, next };
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        let mut listed = 0;
        for list in 0..self.heads.len() as u32 {
            let mut previous = NONE;
            for item in self.items(list) {
                assert_eq!((self.list_of(item), self.links[item as usize].previous), (list, previous));
                previous = item;
            }
            assert_eq!(self.items(list).count(), self.len(list));
            listed += self.len(list);
        }
        assert_eq!(listed, self.links.iter().filter(|link| link.list != NONE).count());
    }
}
