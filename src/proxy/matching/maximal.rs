//! The maximal matching between two crowds of Baumann et al., "Dynamic Connectivity in Disk Graphs",
//! section 3, kept only as large as it needs to be.
//!
//! A member is *in doubt* if it is listed so, or is on the swept side at or past the cursor. A step takes
//! one and makes one query: the member is ruled out or matched, or else matched members are in its way, and
//! one of them is hidden from this matching's queries. So the *debt*, the members in doubt plus the matched
//! ones not yet hidden, bounds the steps that would make the matching maximal.
//!
//! Invariants, where c is the tuning's `members_per_pair`:
//! - The pairs touch, and share no member. Just those members that they mark are hidden from the key.
//! - Of any two members that touch, one is matched or in doubt.
//! - The debt is at most c for each pair, and c more.
//!
//! So one update takes at most c + 2 steps, and crowds of n need about n / c pairs.

use crate::crowd::{Crowd, Free, FreeSearch, Key};
use crate::geometry::{Probe, Shift};
use crate::grid::{Grid, Place};
use crate::memory::{Alloc, Buf, Map, NONE};
use crate::proxy::contacts::Contact;
use crate::tuning::Tuning;
use crate::work;

/// A longer list of doubts is worked off before it must be, to save its memory.
const DOUBTS: usize = 8;
/// A matched member that has wasted so many queries is hidden before it must be.
const MOST_WASTED: u8 = 32;

/// A side, 0 or 1, and a lane of its crowd.
type Member = (u8, u32);

#[derive(Clone, Copy)]
struct Pair {
    lanes: [u32; 2],
    is_hidden: [bool; 2],
    /// How often each has been the answer to a query that then found nobody free.
    wasted: [u8; 2],
}

pub(super) struct Matching<const D: usize> {
    tiles: [u32; 2],
    /// Of side 0.
    shift: Shift<D>,
    key: Key,
    pairs: Buf<Pair>,
    /// Each matched member's pair.
    index: Map<Member, u32>,
    /// The matched members that are not hidden.
    exposed: usize,
    /// It may also list members that have since left or been matched.
    doubts: Buf<Member>,
    /// The swept side, and its first lane that is in doubt.
    cursor: Member,
    tuning: &'static Tuning,
}

impl<const D: usize> Matching<D> {
    /// An empty matching. All of the first crowd are in doubt, unless the contact's witness `is_only`.
    pub fn new(contact: Contact<D>, is_only: bool, key: Key, tuning: &'static Tuning) -> Alloc<Self> {
        Ok(Self {
            tiles: contact.places.map(|place| place.tile),
            shift: contact.shift,
            key,
            pairs: Buf::new(),
            index: Map::new(),
            exposed: 0,
            doubts: Buf::collect(is_only.then_some((0, contact.places[0].lane)))?,
            cursor: (0, if is_only { NONE } else { 0 }),
            tuning,
        })
    }

    pub fn tiles(&self) -> [u32; 2] {
        self.tiles
    }

    pub fn any_contact(&self) -> Option<Contact<D>> {
        let places =
            |pair: &Pair| [0, 1].map(|side| Place { tile: self.tiles[side], lane: pair.lanes[side] });
        self.pairs.last().map(|pair| Contact { places: places(pair), shift: self.shift })
    }

    pub fn is_behind(&self, grid: &Grid<D>) -> bool {
        self.doubts.len() > DOUBTS || self.debt(grid) > self.credit()
    }

    /// Follows a member that has come.
    pub fn add(&mut self, place: Place) -> Alloc {
        self.doubt(self.member_at(place))
    }

    /// Follows a member that is leaving. Its partner is in doubt again.
    pub fn remove(&mut self, grid: &mut Grid<D>, place: Place) -> Alloc {
        work::count(1);
        let member = self.member_at(place);
        let Some(&index) = self.index.get(&member) else { return Ok(()) };
        let (pair, far) = (self.unpair(index as usize)?, 1 - member.0);
        let partner = (far, pair.lanes[usize::from(far)]);
        if pair.is_hidden[usize::from(far)] {
            self.set_hidden(grid, partner, false)?;
        }
        self.doubt(partner)
    }

    /// Shows the hidden members again.
    pub fn end(self, grid: &mut Grid<D>) -> Alloc {
        for (pair, side) in self.pairs.iter().flat_map(|pair| [(pair, 0), (pair, 1)]) {
            if pair.is_hidden[side] {
                self.set_hidden(grid, (side as u8, pair.lanes[side]), false)?;
            }
        }
        Ok(())
    }

    /// Takes steps until the debt is within the credit, and if `needs_pair` until there is a pair or no doubt.
    pub fn extend(&mut self, grid: &mut Grid<D>, needs_pair: bool) -> Alloc {
        // To doubt all of one side is always right, and takes no memory.
        let lanes = [0, 1].map(|side| self.crowd(grid, side).lanes_from(0).0);
        let affordable = if self.doubts.len() > DOUBTS { self.credit() } else { 0 };
        if lanes[0].min(lanes[1]) + self.exposed <= self.debt(grid).max(affordable) {
            self.cursor = (u8::from(lanes[1] < lanes[0]), 0);
            self.doubts.clear();
        }
        let mut early = if self.doubts.len() > DOUBTS { 2 } else { 0 };
        while (early > 0 || self.debt(grid) > self.credit() || (needs_pair && self.pairs.is_empty()))
            && let Some(member) = self.next_in_doubt(grid)
        {
            self.step(grid, member)?;
            grid.adapt_crowd(self.tiles[usize::from(1 - member.0)])?;
            early -= usize::from(early > 0);
        }
        self.doubts.shrink_to(2 * DOUBTS.max(self.doubts.len()), 4 * DOUBTS.max(self.doubts.len()));
        Ok(())
    }

    fn next_in_doubt(&self, grid: &Grid<D>) -> Option<Member> {
        let (side, lane) = self.cursor;
        self.doubts.last().copied().or_else(|| Some((side, self.crowd(grid, side).lanes_from(lane).1?)))
    }

    fn step(&mut self, grid: &mut Grid<D>, (side, lane): Member) -> Alloc {
        work::count(1);
        let (far, own) =
            (1 - side, self.crowd(grid, side).member(lane).filter(|_| !self.is_matched((side, lane))));
        let answer = own.map_or(Free::Nobody, |member| {
            // Members take different ways through the tree, so that no leaf is used up first.
            let turns = (2 * u64::from(lane) + u64::from(side) + 1)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .reverse_bits();
            let search = FreeSearch { key: self.key, turns, steps: self.tuning.steps_per_hiding };
            let probe = Probe { shape: member.shape, shift: self.shift_of(side) };
            self.crowd(grid, far).any_free(grid.space(), &probe, search, |lane| !self.is_matched((far, lane)))
        });
        match answer {
            Free::Nobody => {}
            Free::Lane(partner) => {
                let lanes = if side == 0 { [lane, partner] } else { [partner, lane] };
                self.pairs.push(Pair { lanes, is_hidden: [false; 2], wasted: [0; 2] })?;
                self.index_pair(self.pairs.len() - 1)?;
                self.exposed += 2;
            }
            Free::Taken(other) | Free::Blocked(other) => {
                let (is_blocked, index) = (answer == Free::Blocked(other), self.index.get(&(far, other)));
                let pair = &mut self.pairs[*index.expect("it is matched") as usize];
                pair.wasted[usize::from(far)] += 1;
                if is_blocked || pair.wasted[usize::from(far)] == MOST_WASTED {
                    (pair.is_hidden[usize::from(far)], self.exposed) = (true, self.exposed - 1);
                    self.set_hidden(grid, (far, other), true)?;
                }
                if is_blocked {
                    return Ok(());
                }
            }
        }
        if self.doubts.pop().is_none() {
            self.cursor.1 = lane + 1;
        }
        Ok(())
    }

    /// A period is too long for a crowd to touch its own image, so the tiles differ.
    fn member_at(&self, place: Place) -> Member {
        (u8::from(place.tile != self.tiles[0]), place.lane)
    }

    fn shift_of(&self, side: u8) -> Shift<D> {
        if side == 0 { self.shift } else { -self.shift }
    }

    fn crowd<'a>(&self, grid: &'a Grid<D>, side: u8) -> &'a Crowd<D> {
        grid.tiles.crowd(self.tiles[usize::from(side)]).expect("a crowd outlasts its edges")
    }

    fn set_hidden(&self, grid: &mut Grid<D>, (side, lane): Member, is_hidden: bool) -> Alloc {
        let crowd = grid.tiles.crowd_mut(self.tiles[usize::from(side)]).expect("a crowd outlasts its edges");
        crowd.set_hidden(lane, self.key, is_hidden)
    }

    fn is_matched(&self, member: Member) -> bool {
        self.index.get(&member).is_some()
    }

    fn is_unswept(&self, (side, lane): Member) -> bool {
        side == self.cursor.0 && lane >= self.cursor.1
    }

    fn debt(&self, grid: &Grid<D>) -> usize {
        self.doubts.len() + self.crowd(grid, self.cursor.0).lanes_from(self.cursor.1).0 + self.exposed
    }

    fn credit(&self) -> usize {
        self.tuning.members_per_pair * (self.pairs.len() + 1)
    }

    fn doubt(&mut self, member: Member) -> Alloc {
        if self.is_unswept(member) { Ok(()) } else { self.doubts.push(member) }
    }

    fn unpair(&mut self, index: usize) -> Alloc<Pair> {
        let pair = self.pairs.swap_remove(index);
        for side in 0..2 {
            self.index.remove(&(side as u8, pair.lanes[side]));
            self.exposed -= usize::from(!pair.is_hidden[side]);
        }
        if self.pairs.capacity() > 4 * self.pairs.len() + 16 {
            self.pairs.trim();
            self.index = Map::new();
            (0..self.pairs.len()).try_for_each(|index| self.index_pair(index))?;
        } else if index < self.pairs.len() {
            self.index_pair(index)?;
        }
        Ok(pair)
    }

    fn index_pair(&mut self, index: usize) -> Alloc {
        (0..)
            .zip(self.pairs[index].lanes)
            .try_for_each(|member| self.index.insert(member, index as u32).map(drop))
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self, grid: &Grid<D>) {
        let probe = |side, shape| Probe { shape, shift: self.shift_of(side) };
        assert_eq!(self.index.len(), 2 * self.pairs.len());
        for (Pair { lanes, .. }, index) in self.pairs.iter().zip(0..) {
            let [a, b] =
                [0, 1].map(|side| self.crowd(grid, side as u8).member(lanes[side]).expect("it has not left"));
            assert!(grid.space().touches(&probe(0, a.shape), &b.shape));
            assert!((0..).zip(*lanes).all(|member| self.index.get(&member) == Some(&index)));
        }
        assert_eq!(self.exposed, self.pairs.iter().flat_map(|pair| pair.is_hidden).filter(|is| !is).count());
        for (side, own) in
            (0..2).flat_map(|side| self.crowd(grid, side).members().map(move |own| (side, own)))
        {
            let pair = self.index.get(&(side, own.lane)).map(|&index| self.pairs[index as usize]);
            let is_hidden = pair.is_some_and(|pair| pair.is_hidden[usize::from(side)]);
            assert_eq!(self.crowd(grid, side).is_hidden(own.lane, self.key), is_hidden);
        }
        let is_ruled_out =
            |member| !(self.is_unswept(member) || self.is_matched(member) || self.doubts.contains(&member));
        // The swept side asks, as it is the one with the fewer members ruled out.
        let side = self.cursor.0;
        for own in self.crowd(grid, side).members().filter(|own| is_ruled_out((side, own.lane))) {
            let check = |other: crate::crowd::Member<D>| {
                assert!(!is_ruled_out((1 - side, other.lane)), "two members that were ruled out touch");
                Ok(())
            };
            _ = self.crowd(grid, 1 - side).each_touching(grid.space(), &probe(side, own.shape), check);
        }
        assert!(self.debt(grid) <= self.credit());
    }
}
