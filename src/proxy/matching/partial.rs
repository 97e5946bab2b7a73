//! The maximal matching between two crowds of Baumann et al., "Dynamic Connectivity in Disk Graphs",
//! section 3, kept only as large as it needs to be.
//!
//! A member is *in doubt* if it is listed so, or sits on the swept side at or past the cursor. A *step*
//! takes one and makes one query: the member is ruled out or matched, or else matched members are in its way,
//! and one of them is hidden from this matching's queries. So the *debt*, the members in doubt plus the
//! matched ones not yet hidden, bounds the steps that would make the matching maximal.
//!
//! Invariants:
//! - The pairs touch, and share no member. Just those members that they mark are hidden from the key.
//! - Of any two members that touch, one is matched or in doubt.
//! - The debt is at most `CREDIT` for each pair, and `CREDIT` more.
//!
//! So one update takes at most `CREDIT` + 2 steps, and crowds of n need about n / `CREDIT` pairs.

use crate::crowd::{Crowd, Desk, Free, Key, Request};
use crate::geometry::{Probe, Shift, Space, opposite};
use crate::grid::Grid;
use crate::memory::{Alloc, Buf, Map, NONE};
use crate::store::Store;
use crate::work;

const CREDIT: usize = if cfg!(feature = "__testing") { 16 } else { 64 };
/// A longer list of doubts is worked off before it must be, to save its memory.
const DOUBTS: usize = 8;
/// A matched member that has wasted so many queries is hidden before it must be.
const STRIKES: u8 = 32;

/// A seat, times two, plus its side.
type Name = u32;

fn name(side: usize, seat: u32) -> Name {
    2 * seat + side as u32
}

#[derive(Clone, Copy)]
struct Pair {
    seats: [u32; 2],
    is_hidden: [bool; 2],
    /// How often each has been the answer to a query that then found nobody free.
    strikes: [u8; 2],
}

pub(super) struct Matching {
    pub tiles: [u32; 2],
    /// Of side 0.
    shift: Shift,
    key: Key,
    pairs: Buf<Pair>,
    /// Each matched member's pair.
    index: Map<Name, u32>,
    /// The matched members that are not hidden.
    exposed: usize,
    /// It may also list members that have since left or been matched.
    doubts: Buf<Name>,
    swept: usize,
    cursor: u32,
}

impl Matching {
    /// An empty matching. With a newcomer on side 0, only it is in doubt.
    pub fn new(
        grid: &mut Grid,
        tiles: [u32; 2],
        shift: Shift,
        key: Key,
        newcomer: Option<u32>,
    ) -> Alloc<Self> {
        let (pairs, index, doubts) =
            (Buf::new(), Map::new(), Buf::collect(newcomer.map(|seat| name(0, seat)))?);
        let cursor = if newcomer.is_some() { NONE } else { 0 };
        let matching = Self { tiles, shift, key, pairs, index, exposed: 0, doubts, swept: 0, cursor };
        (0..2).for_each(|side| matching.desk(grid, side).is_watched = true);
        Ok(matching)
    }

    /// A period is too long for a crowd to touch its own image, so the tiles differ.
    pub fn side_of(&self, tile: u32) -> usize {
        usize::from(tile != self.tiles[0])
    }

    fn crowd<'a>(&self, grid: &'a Grid, side: usize) -> &'a Crowd {
        grid.crowd(self.tiles[side]).expect("a crowd outlasts its edges")
    }

    fn desk<'a>(&self, grid: &'a mut Grid, side: usize) -> &'a mut Desk {
        &mut grid.crowd_mut(self.tiles[side]).expect("a crowd outlasts its edges").desk
    }

    pub fn any_pair(&self) -> Option<[u32; 2]> {
        self.pairs.last().map(|pair| pair.seats)
    }

    fn is_matched(&self, side: usize, seat: u32) -> bool {
        self.index.get(&name(side, seat)).is_some()
    }

    fn is_unswept(&self, side: usize, seat: u32) -> bool {
        side == self.swept && seat >= self.cursor
    }

    fn debt(&self, grid: &Grid) -> usize {
        self.doubts.len() + self.crowd(grid, self.swept).seats_from(self.cursor).0 + self.exposed
    }

    fn credit(&self) -> usize {
        CREDIT * (self.pairs.len() + 1)
    }

    pub fn is_behind(&self, grid: &Grid) -> bool {
        self.doubts.len() > DOUBTS || self.debt(grid) > self.credit()
    }

    /// Follows a seat that has changed hands. Its pair is undone, and whoever sits there now is in doubt.
    pub fn follow(&mut self, grid: &mut Grid, side: usize, seat: u32) -> Alloc {
        work::count(1);
        if let Some(&index) = self.index.get(&name(side, seat)) {
            let (Pair { seats, is_hidden, .. }, far) = (self.unpair(index as usize)?, 1 - side);
            if is_hidden[far] {
                self.desk(grid, far).requests.push(Request {
                    seat: seats[far],
                    key: self.key,
                    hides: false,
                })?;
            }
            self.doubt(grid, far, seats[far])?;
        }
        self.doubt(grid, side, seat)
    }

    fn doubt(&mut self, grid: &Grid, side: usize, seat: u32) -> Alloc {
        if self.is_unswept(side, seat) || self.crowd(grid, side).member(seat).is_none() {
            return Ok(());
        }
        self.doubts.push(name(side, seat))
    }

    fn unpair(&mut self, index: usize) -> Alloc<Pair> {
        let pair = self.pairs.swap_remove(index);
        for side in 0..2 {
            self.index.remove(&name(side, pair.seats[side]));
            self.exposed -= usize::from(!pair.is_hidden[side]);
        }
        if self.pairs.capacity() > 4 * self.pairs.len() + 16 {
            self.pairs.trim();
            self.index = Map::new();
            (0..self.pairs.len()).try_for_each(|index| self.file(index))?;
        } else if index < self.pairs.len() {
            self.file(index)?;
        }
        Ok(pair)
    }

    /// Enters a pair in the index.
    fn file(&mut self, index: usize) -> Alloc {
        let seats = self.pairs[index].seats;
        (0..2).try_for_each(|side| self.index.insert(name(side, seats[side]), index as u32).map(drop))
    }

    /// Asks for the hidden members to be shown. If memory is too short for that, they only stay in their
    /// groups, since the key is not used again.
    pub fn release(&self, grid: &mut Grid) {
        for (pair, side) in self.pairs.iter().flat_map(|pair| [(pair, 0), (pair, 1)]) {
            if pair.is_hidden[side] {
                let request = Request { seat: pair.seats[side], key: self.key, hides: false };
                _ = self.desk(grid, side).requests.push(request);
            }
        }
    }

    /// Takes steps until the debt is within the credit, and if `needs_pair` until there is a pair or no
    /// doubt. It must have followed every change of both crowds.
    pub fn extend(&mut self, store: &Store, grid: &mut Grid, needs_pair: bool) -> Alloc {
        self.tiles.into_iter().try_for_each(|tile| grid.adapt_crowd(store, tile))?;
        // To doubt all of one side is always right, and takes no memory.
        let seats = [0, 1].map(|side| self.crowd(grid, side).seats_from(0).0);
        let smaller = usize::from(seats[1] < seats[0]);
        let affordable = if self.doubts.len() > DOUBTS { self.credit() } else { 0 };
        if seats[smaller] + self.exposed <= self.debt(grid).max(affordable) {
            (self.swept, self.cursor) = (smaller, 0);
            self.doubts.clear();
        }
        let mut early = if self.doubts.len() > DOUBTS { 2 } else { 0 };
        while (early > 0 || self.debt(grid) > self.credit() || (needs_pair && self.pairs.is_empty()))
            && let Some(asked) = self.step(&store.space, grid)?
        {
            grid.adapt_crowd(store, self.tiles[asked])?;
            early -= usize::from(early > 0);
        }
        self.doubts.shrink_to(2 * DOUBTS.max(self.doubts.len()), 4 * DOUBTS.max(self.doubts.len()));
        Ok(())
    }

    /// Returns the side that was asked, which must adapt before the next step. None if none is in doubt.
    fn step(&mut self, space: &Space, grid: &mut Grid) -> Alloc<Option<usize>> {
        work::count(1);
        let unswept = || Some(name(self.swept, self.crowd(grid, self.swept).seats_from(self.cursor).1?));
        let Some(next) = self.doubts.last().copied().or_else(unswept) else { return Ok(None) };
        let (side, seat) = (next as usize % 2, next / 2);
        let (far, other) = (1 - side, self.crowd(grid, 1 - side));
        let shift = if side == 0 { self.shift } else { opposite(self.shift) };
        let member = self.crowd(grid, side).member(seat).filter(|_| !self.is_matched(side, seat));
        let answer = member.map_or(Free::Nobody, |member| {
            // Members take different ways through the tree, so that no leaf is used up first.
            let turns = (u64::from(next) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).reverse_bits();
            let is_free = |seat| !self.is_matched(far, seat);
            other.any_free(space, &Probe { shape: member.shape, shift }, (self.key, turns), is_free)
        });
        match answer {
            Free::Nobody => {}
            Free::Seat(partner) => {
                let seats = if side == 0 { [seat, partner] } else { [partner, seat] };
                self.pairs.push(Pair { seats, is_hidden: [false; 2], strikes: [0; 2] })?;
                self.file(self.pairs.len() - 1)?;
                self.exposed += 2;
            }
            Free::Taken(seat) | Free::Blocked(seat) => {
                let (&index, is_blocked) =
                    (self.index.get(&name(far, seat)).expect("it is matched"), answer == Free::Blocked(seat));
                let pair = &mut self.pairs[index as usize];
                pair.strikes[far] += 1;
                if is_blocked || pair.strikes[far] == STRIKES {
                    (pair.is_hidden[far], self.exposed) = (true, self.exposed - 1);
                    self.desk(grid, far).requests.push(Request { seat, key: self.key, hides: true })?;
                }
                if is_blocked {
                    return Ok(Some(far));
                }
            }
        }
        if self.doubts.pop().is_none() {
            self.cursor = seat + 1;
        }
        Ok(Some(far))
    }

    /// It must have followed every change of both crowds, and they must have adapted. Nothing is allocated.
    #[cfg(feature = "__testing")]
    pub fn validate(&self, space: &Space, grid: &Grid) {
        let crowds = [0, 1].map(|side| self.crowd(grid, side));
        let probe = |shape| Probe { shape, shift: self.shift };
        assert_eq!(self.index.len(), 2 * self.pairs.len());
        for (Pair { seats, .. }, index) in self.pairs.iter().zip(0..) {
            let [a, b] =
                [0, 1].map(|side| crowds[side].member(seats[side]).expect("a matched member has left"));
            assert!(space.touches(&probe(a.shape), &b.shape));
            assert!((0..2).all(|side| self.index.get(&name(side, seats[side])) == Some(&index)));
        }
        let exposed = self.pairs.iter().flat_map(|pair| pair.is_hidden).filter(|is_hidden| !is_hidden);
        assert_eq!(self.exposed, exposed.count());
        for (side, member) in (0..2).flat_map(|side| crowds[side].members().map(move |member| (side, member)))
        {
            let pair = self.index.get(&name(side, member.seat)).map(|&index| self.pairs[index as usize]);
            assert_eq!(
                crowds[side].is_hidden(member.seat, self.key),
                pair.is_some_and(|pair| pair.is_hidden[side])
            );
        }
        let is_covered = |side, seat| {
            self.is_unswept(side, seat)
                || self.is_matched(side, seat)
                || self.doubts.contains(&name(side, seat))
        };
        // The swept side asks, as it is the one with the fewer members ruled out.
        let (side, shift) = (self.swept, [self.shift, opposite(self.shift)][self.swept]);
        for member in crowds[side].members().filter(|member| !is_covered(side, member.seat)) {
            let check = |other: crate::crowd::Member| {
                assert!(is_covered(1 - side, other.seat), "two members that were ruled out touch");
                Ok(())
            };
            let probe = Probe { shape: member.shape, shift };
            crowds[1 - side].each_touching(space, &probe, check).expect("nothing is allocated");
        }
        assert!(self.debt(grid) <= self.credit());
    }
}
