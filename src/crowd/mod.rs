//! The shapes of one crowded cell, which answer whether a probe touches any of them without a scan.
//!
//! This is the emptiness structure under the contacts of Baumann et al., "Dynamic Connectivity in Disk
//! Graphs". Any set of shapes gets right answers; those of one cell get them fast.
//!
//! Invariant: the tree holds exactly the roster's members before the place `settled` that are not aside.

mod aside;
mod bound;
mod cut;
mod desk;
mod focus;
mod fronts;
mod hold;
mod roster;
mod search;
mod seats;
mod slab;
#[cfg(test)]
mod tests;
mod touching;
mod tree;

use crate::geometry::{Rect, Space};
use crate::memory::Alloc;
use crate::random::Random;
use crate::shape::{Kind, Shape};
use aside::Aside;
pub(crate) use aside::{Key, Request};
pub(crate) use desk::Desk;
use focus::Waste;
use fronts::Fronts;
use roster::Roster;
pub(crate) use touching::Free;
use tree::{KINDS, Tree};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Member {
    /// Its name within the crowd: stable until it leaves, and reused after.
    pub seat: u32,
    pub slot: u32,
    pub shape: Shape,
}

/// After a failed allocation a crowd is fit only to be dropped.
#[derive(Default)]
pub(crate) struct Crowd {
    roster: Roster,
    /// It lacks the members that are aside, so a search must go through [`Self::layers`].
    tree: Tree,
    fronts: Fronts,
    aside: Aside,
    waste: Waste,
    pub desk: Desk,
    settled: u32,
    /// The updates of the tree since it was last built whole.
    wear: usize,
}

impl Crowd {
    /// Adds a member that queries see at once, and returns its seat. O(log² n) amortised.
    pub fn insert(&mut self, slot: u32, shape: Shape) -> Alloc<u32> {
        self.settle()?;
        let seat = if let Some(place) = self.roster.fill_hole(slot, shape)? {
            self.index(place)?;
            self.roster.at(place).seat
        } else {
            let seat = self.push(slot, shape)?;
            self.index_pushed()?;
            seat
        };
        self.desk.note_change(seat).map(|()| seat)
    }

    /// Adds a member that touching queries and `bounds` see only after `settle`. O(1) amortised.
    #[inline]
    pub fn push(&mut self, slot: u32, shape: Shape) -> Alloc<u32> {
        self.roster.push(slot, shape)
    }

    /// Indexes what was pushed.
    #[inline]
    pub fn settle(&mut self) -> Alloc {
        if self.settled == self.roster.end() { Ok(()) } else { self.index_pushed() }
    }

    fn index_pushed(&mut self) -> Alloc {
        let mut pushed = self.settled..self.roster.end();
        self.settled = pushed.end;
        if 3 * pushed.len() <= self.len() {
            return pushed.try_for_each(|place| self.index(place));
        }
        if !self.fronts.is_empty() {
            pushed.for_each(|place| self.fronts.insert(&self.roster.at(place)));
        }
        self.roster.fit();
        self.rebuild_tree()
    }

    /// Puts a member in the tree and the fronts.
    #[inline]
    fn index(&mut self, place: u32) -> Alloc {
        self.wear += 1;
        self.fronts.insert(&self.roster.at(place));
        self.tree.update::<true>(&self.roster, place)
    }

    /// Takes a member out of its group, or else out of the tree and the fronts.
    #[inline]
    fn unindex(&mut self, place: u32) -> Alloc {
        if self.roster.is_aside(place) {
            return self.aside.remove(self.roster.at(place).seat);
        }
        self.wear += 1;
        self.fronts.remove(&self.roster.at(place));
        self.tree.update::<false>(&self.roster, place)
    }

    fn rebuild_tree(&mut self) -> Alloc {
        // The old tree goes first, so that the two are never held together.
        (self.tree, self.wear) = Default::default();
        self.tree = Tree::new(&self.roster)?;
        Ok(())
    }

    /// Vacates a seat that is held. O(log² n) amortised.
    pub fn remove(&mut self, seat: u32) -> Alloc {
        self.settle()?;
        let place = self.roster.place(seat).expect("the seat is held");
        self.roster.fetch(place);
        self.unindex(place)?;
        self.roster.remove(place);
        if self.roster.is_sparse() {
            let moved = self.roster.compact()?;
            self.settled = self.roster.end();
            // A tree built from nothing could take no update.
            if self.len() > 0 && self.tree.is_sparse(self.len() - self.aside.len()) {
                self.rebuild_tree()?;
            } else {
                self.tree.renumber(&moved);
            }
        }
        self.desk.note_change(seat)
    }

    /// Carries out the desk's requests, and reorganises the crowd if the queries so far have shown that
    /// it pays.
    #[inline]
    pub fn adapt(&mut self, space: &Space) -> Alloc {
        self.settle()?;
        if !self.desk.requests.is_empty() {
            let requests = std::mem::take(&mut self.desk.requests);
            requests.iter().try_for_each(|&request| self.regroup(request))?;
        }
        self.aside.groups.iter_mut().try_for_each(|group| group.crowd.reorganise(space))?;
        self.reorganise(space)
    }

    #[inline]
    fn reorganise(&mut self, space: &Space) -> Alloc {
        if !self.fronts.is_due() {
            return Ok(());
        }
        // A node keeps the axes that it was built with, which the members may since have left. A new tree
        // has no foci, so it must wait for many updates, or a crowd with many spots would never learn all.
        let wants_tree = self.fronts.raise(&self.roster, self.tree.extent(Kind::Disk), space.gap);
        if wants_tree && self.wear > self.len() / 2 {
            self.rebuild_tree()?;
        }
        self.waste.teach(&mut self.tree, space, &self.roster);
        Ok(())
    }

    /// The crowds whose trees between them hold the members: this one, and then its groups.
    fn layers(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(self.aside.groups.iter().map(|group| &group.crowd))
    }

    /// The member that a layer's member stands for.
    #[inline]
    fn outer(&self, layer: &Self, member: Member) -> Member {
        if std::ptr::eq(self, layer) { member } else { self.member(member.slot).expect("it has a seat") }
    }

    pub fn len(&self) -> usize {
        self.roster.len()
    }

    #[inline]
    pub fn member(&self, seat: u32) -> Option<Member> {
        self.roster.place(seat).map(|place| self.roster.at(place))
    }

    pub fn members(&self) -> impl Iterator<Item = Member> {
        self.roster.places().map(|place| self.roster.at(place))
    }

    /// How many seats from `seat` on may be held, and the first of them. From 0 they are O(n).
    #[inline]
    pub fn seats_from(&self, seat: u32) -> (usize, Option<u32>) {
        self.roster.seats.starting_at(seat)
    }

    /// `NONE` for an empty crowd. O(1).
    pub fn least_slot(&self) -> u32 {
        self.roster.least_slot()
    }

    /// Holds every member's whole shape, without the gap. O(1) for each group.
    pub fn bounds(&self) -> Rect {
        let extents = self.layers().flat_map(|layer| KINDS.map(|kind| layer.tree.extent(kind)));
        extents.filter(|ranges| ranges.lo[0] <= ranges.hi[0]).fold(Rect::EMPTY, |all, ranges| {
            let ([left, bottom, _], [right, top, r]) = (ranges.lo, ranges.hi);
            all.union(&Rect { lo: [left, bottom], hi: [right, top] }.swept([0.0; 2], r))
        })
    }

    /// Draws uniformly from a crowd that is not empty. O(1) expected.
    pub fn random_member(&self, random: &mut Random) -> Member {
        self.roster.random(random)
    }

    #[cfg(feature = "__testing")]
    pub fn is_hidden(&self, seat: u32, key: Key) -> bool {
        self.aside.keys_of(seat).contains(&key)
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        self.roster.validate();
        self.tree.validate(&self.roster, self.settled);
        let indexed = self.roster.places_not_aside().take_while(|&place| place < self.settled);
        let disks =
            indexed.map(|place| self.roster.at(place)).filter(|member| member.shape.kind == Kind::Disk);
        self.fronts.validate(&disks.collect::<Vec<_>>());
        let aside = self.roster.places().filter(|&place| self.roster.is_aside(place));
        self.aside.validate(&aside.map(|place| self.roster.at(place)).collect::<Vec<_>>());
    }
}
