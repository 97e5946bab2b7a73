//! The shapes of one crowded cell, which answer whether a probe touches any of them without a scan.
//!
//! This is the emptiness structure under the contacts of Baumann et al., "Dynamic Connectivity in Disk
//! Graphs". Any set of shapes gets right answers; those of one cell get them fast.
//!
//! Invariant: the tree holds exactly the roster's members before the place `settled`.

mod bound;
mod cut;
mod focus;
mod fronts;
mod roster;
mod search;
mod seats;
mod slab;
mod stamps;
#[cfg(test)]
mod tests;
mod tree;

use std::ops::ControlFlow;

use crate::geometry::{Probe, Rect, Space};
use crate::memory::Alloc;
use crate::random::Random;
use crate::shape::{Kind, Shape};
use focus::Waste;
use fronts::{FAIR_STEPS, Fronts, STEPS_BEFORE_FRONT, Side};
use roster::Roster;
use search::Found;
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
    tree: Tree,
    fronts: Fronts,
    waste: Waste,
    settled: u32,
    /// Whether the tree has been updated since it was last built whole.
    is_worn: bool,
}

impl Crowd {
    /// Adds a member that queries see at once, and returns its seat. O(log² n) amortised.
    pub fn insert(&mut self, slot: u32, shape: Shape) -> Alloc<u32> {
        let seat = self.push(slot, shape)?;
        self.settle()?;
        Ok(seat)
    }

    /// Adds a member that touching queries and `bounds` see only after `settle`. O(1) amortised.
    #[inline]
    pub fn push(&mut self, slot: u32, shape: Shape) -> Alloc<u32> {
        self.roster.push(slot, shape)
    }

    /// Indexes what was pushed, and acts on what queries have shown, as `adapt` does.
    #[inline]
    pub fn settle(&mut self) -> Alloc {
        if self.settled != self.roster.end() {
            self.index_pushed()?;
        }
        self.fronts.due().map_or(Ok(()), |gap| self.reorganise(gap))
    }

    fn index_pushed(&mut self) -> Alloc {
        let pushed = self.settled..self.roster.end();
        (self.settled, self.is_worn) = (pushed.end, true);
        if !self.fronts.is_empty() {
            pushed.clone().for_each(|place| self.fronts.insert(&self.roster.at(place)));
        }
        if 3 * pushed.len() > self.len() {
            self.roster.fit();
            return self.rebuild_tree();
        }
        pushed.into_iter().try_for_each(|place| self.tree.update::<true>(&self.roster, place))
    }

    fn rebuild_tree(&mut self) -> Alloc {
        // The old tree goes first, so that the two are never held together.
        self.tree = Tree::default();
        self.tree = Tree::new(&self.roster)?;
        self.is_worn = false;
        Ok(())
    }

    /// Vacates a seat that is held. O(log² n) amortised.
    pub fn remove(&mut self, seat: u32) -> Alloc {
        self.settle()?;
        let place = self.roster.place(seat).expect("the seat is held");
        self.roster.fetch(place);
        self.tree.update::<false>(&self.roster, place)?;
        self.fronts.remove(&self.roster.at(place));
        self.roster.remove(place);
        self.is_worn = true;
        if self.roster.is_sparse() {
            let moved = self.roster.compact()?;
            self.settled = self.roster.end();
            if self.tree.is_sparse(self.len()) {
                return self.rebuild_tree();
            }
            self.tree.renumber(&moved);
        }
        Ok(())
    }

    /// Reorganises the crowd if the queries so far have shown that it pays.
    #[inline]
    pub fn adapt(&mut self, space: &Space) -> Alloc {
        if self.settled != self.roster.end() {
            self.index_pushed()?;
        }
        self.fronts.due().map_or(Ok(()), |_| self.reorganise(space.gap))
    }

    #[cold]
    fn reorganise(&mut self, gap: f64) -> Alloc {
        // A node keeps the axes that it was built with, which the members may since have left.
        let wants_tree = self.fronts.raise(&self.roster, self.tree.extent(Kind::Disk), gap);
        if wants_tree && self.is_worn {
            self.rebuild_tree()?;
        }
        if let Some(spot) = self.waste.redeem(self.len()) {
            self.tree.focus_on(spot, &self.roster);
        }
        Ok(())
    }

    /// Records a query that took over `FAIR_STEPS`.
    #[cold]
    fn charge(&self, side: Side, space: &Space, probe: &Probe, steps: usize) {
        self.fronts.charge(side, space.gap, steps, self.len());
        if side == Side::OTHER && self.waste.charge(space, probe, steps - FAIR_STEPS, self.len()) {
            self.fronts.fall_due(space.gap);
        }
    }

    pub fn len(&self) -> usize {
        self.roster.len()
    }

    #[inline]
    pub fn member(&self, seat: u32) -> Option<Member> {
        self.roster.place(seat).map(|place| self.roster.at(place))
    }

    /// The members, oldest first.
    pub fn members(&self) -> impl Iterator<Item = Member> {
        self.roster.places_from(0).map(|place| self.roster.at(place))
    }

    /// `NONE` for an empty crowd. O(1).
    pub fn least_slot(&self) -> u32 {
        self.roster.least_slot()
    }

    /// Holds every member's whole shape, without the gap. O(1).
    pub fn bounds(&self) -> Rect {
        let extents = KINDS.map(|kind| self.tree.extent(kind));
        extents.iter().filter(|ranges| ranges.lo[0] <= ranges.hi[0]).fold(Rect::EMPTY, |all, ranges| {
            let ([left, bottom, _], [right, top, r]) = (ranges.lo, ranges.hi);
            all.union(&Rect { lo: [left, bottom], hi: [right, top] }.swept([0.0; 2], r))
        })
    }

    /// The stamp that the next member will get.
    pub fn clock(&self) -> u64 {
        self.roster.clock()
    }

    /// The members stamped at or after `stamp`, with their stamps, oldest first.
    pub fn since(&self, stamp: u64) -> impl Iterator<Item = (u64, Member)> {
        let places = self.roster.places_from(self.roster.first_since(stamp));
        places.map(|place| (self.roster.stamp(place), self.roster.at(place)))
    }

    /// Draws uniformly from a crowd that is not empty. O(1) expected.
    pub fn random_member(&self, random: &mut Random) -> Member {
        self.roster.random(random)
    }

    /// The seat of some member that touches the probe. O(log n) for equal disks once a front is raised,
    /// and O(1) for a probe that the focus clears of all members; otherwise as good as the tree prunes.
    pub fn any_touching(&self, space: &Space, probe: &Probe) -> Option<u32> {
        self.any_disk(space, probe).or_else(|| {
            let (seat, steps) = self.tree.any(&self.roster, space, probe, Kind::Square, usize::MAX);
            if steps > FAIR_STEPS {
                self.charge(Side::OTHER, space, probe, steps);
            }
            seat
        })
    }

    #[inline]
    fn any_disk(&self, space: &Space, probe: &Probe) -> Option<u32> {
        let side = || Side::of(space, probe, self.tree.extent(Kind::Disk));
        let front = if self.fronts.is_empty() { None } else { self.fronts.get(side(), space.gap) };
        let limit = if front.is_some() { STEPS_BEFORE_FRONT } else { usize::MAX };
        let (seat, steps) = self.tree.any(&self.roster, space, probe, Kind::Disk, limit);
        let Some(front) = front.filter(|_| steps > limit && seat.is_none()) else {
            if steps > FAIR_STEPS {
                self.charge(side(), space, probe, steps);
            }
            return seat;
        };
        let best = self.member(front.best_seat(space, probe)?)?;
        space.touches(probe, &best.shape).then_some(best.seat)
    }

    pub fn each_touching(
        &self,
        space: &Space,
        probe: &Probe,
        mut visit: impl FnMut(Member) -> Alloc,
    ) -> Alloc {
        let failure = self.tree.search(&self.roster, space, probe, |found| {
            let visited = match found {
                Found::One(member) => visit(member),
                Found::AllUnder(node) => {
                    self.tree.each_under(node, &mut |place| visit(self.roster.at(place)))
                }
            };
            visited.err().map_or(ControlFlow::Continue(()), ControlFlow::Break)
        });
        failure.map_or(Ok(()), Err)
    }

    pub fn count_touching(&self, space: &Space, probe: &Probe) -> usize {
        let mut count = 0;
        self.tree.search::<()>(&self.roster, space, probe, |found| {
            count += self.count_of(found);
            ControlFlow::Continue(())
        });
        count
    }

    /// The `n`th member that `each_touching` would visit; `n` is below `count_touching`.
    pub fn nth_touching(&self, space: &Space, probe: &Probe, mut n: usize) -> Member {
        let member = self.tree.search(&self.roster, space, probe, |found| {
            let Some(rest) = n.checked_sub(self.count_of(found)) else {
                return ControlFlow::Break(self.nth_of(found, n));
            };
            n = rest;
            ControlFlow::Continue(())
        });
        member.expect("n is below the count")
    }

    fn count_of(&self, found: Found) -> usize {
        match found {
            Found::One(_) => 1,
            Found::AllUnder(node) => self.tree.count_under(node),
        }
    }

    #[inline]
    fn nth_of(&self, found: Found, n: usize) -> Member {
        match found {
            Found::One(member) => member,
            Found::AllUnder(node) => self.roster.at(self.tree.nth_under(node, n)),
        }
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self) {
        self.roster.validate();
        self.tree.validate(&self.roster, self.settled);
        let settled = self.roster.places_from(0).take_while(|&place| place < self.settled);
        let disks =
            settled.map(|place| self.roster.at(place)).filter(|member| member.shape.kind == Kind::Disk);
        self.fronts.validate(&disks.collect::<Vec<_>>());
    }
}
