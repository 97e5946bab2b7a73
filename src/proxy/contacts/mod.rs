//! Finding a touching pair of shapes for each pair of pieces that touch. Nothing here changes anything.

mod all;
mod collector;
mod tiles;

pub(crate) use all::TilePairs;
pub(crate) use tiles::TileFinder;

use super::pieces::Pieces;
use crate::geometry::{Probe, Shift};
use crate::grid::{Grid, Place, TilePair};
use crate::lanes::{first_lane, lanes};
use crate::memory::{Alloc, Buf};

/// The shape in the first place, moved by the shift, touches the shape in the second. They are its *witnesses*.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Contact<const D: usize> {
    pub places: [Place; 2],
    pub shift: Shift<D>,
}

impl<const D: usize> Contact<D> {
    #[inline]
    pub fn reversed(self) -> Self {
        Self { places: [self.places[1], self.places[0]], shift: -self.shift }
    }
}

/// A tile and some of its lanes. A crowd is always taken whole.
pub(crate) type Group = (u32, u64);

#[derive(Clone, Copy)]
pub(crate) struct Finder<'a, const D: usize> {
    grid: &'a Grid<D>,
    pieces: &'a Pieces,
}

impl<'a, const D: usize> Finder<'a, D> {
    #[inline]
    pub fn new(grid: &'a Grid<D>, pieces: &'a Pieces) -> Self {
        Self { grid, pieces }
    }

    /// Adds a contact for each piece of a group that the probe, which is in the place `from`, touches.
    #[inline]
    pub fn of_shape(
        self,
        from: Place,
        probe: &Probe<D>,
        (tile, among): Group,
        found: &mut Buf<Contact<D>>,
    ) -> Alloc {
        let contact = |lane| Contact { places: [from, Place { tile, lane }], shift: probe.shift };
        if let Some(crowd) = self.grid.ask_crowd(tile) {
            return found.extend(crowd.any_touching(probe).map(|member| contact(member.lane)));
        }
        let mut hits = self.grid.tiles[tile].touching(&self.grid.store, probe, among);
        while let Some(lane) = first_lane(hits) {
            found.push(contact(lane as u32))?;
            hits &= !self.piece_lanes(tile, lane);
        }
        Ok(())
    }

    /// Adds the contacts between two groups.
    pub fn between(self, a: Group, b: Group, shift: Shift<D>, found: &mut Buf<Contact<D>>) -> Alloc {
        let start = found.len();
        let is_reversed = match (self.grid.ask_crowd(a.0), self.grid.ask_crowd(b.0)) {
            (None, None) => {
                let a = (a.0, self.facing(a, b.0, shift));
                let b = (b.0, if a.1 == 0 { 0 } else { self.facing(b, a.0, -shift) });
                // Each probe costs a pass over the other tile, so the fewer lanes are the probes.
                let is_reversed = a.1.count_ones() > b.1.count_ones();
                let (from, onto, shift) = if is_reversed { (b, a, -shift) } else { (a, b, shift) };
                self.onto_lanes(from, onto, shift, found).map(|()| is_reversed)?
            }
            (None, Some(_)) => self.onto_crowd(a, b.0, shift, found).map(|()| false)?,
            (Some(_), None) => self.onto_crowd(b, a.0, -shift, found).map(|()| true)?,
            (Some(first), Some(second)) => {
                let lanes = first.any_pair(second, shift);
                let places = |lanes: [u32; 2]| {
                    [Place { tile: a.0, lane: lanes[0] }, Place { tile: b.0, lane: lanes[1] }]
                };
                found.extend(lanes.map(|lanes| Contact { places: places(lanes), shift })).map(|()| false)?
            }
        };
        if is_reversed {
            found[start..].iter_mut().for_each(|contact| *contact = contact.reversed());
        }
        Ok(())
    }

    /// The lanes of a group that, shifted, come near a tile.
    #[inline]
    pub fn facing(self, (tile, among): Group, other: u32, shift: Shift<D>) -> u64 {
        self.grid.tiles[tile].near(&self.grid.space().around(self.grid.tiles[other].bounds(), -shift), among)
    }

    /// The lanes in one piece with a given lane.
    #[inline]
    fn piece_lanes(self, tile: u32, lane: usize) -> u64 {
        self.pieces.former_lanes(self.pieces.at(Place::new(tile, lane)))
    }

    fn onto_lanes(self, from: Group, onto: Group, shift: Shift<D>, found: &mut Buf<Contact<D>>) -> Alloc {
        if from.1 == 0 {
            return Ok(());
        }
        let pair =
            TilePair::new(self.grid.space(), &self.grid.tiles[from.0], &self.grid.tiles[onto.0], shift);
        self.by_pieces(from, onto, shift, |lane, open| pair.touching(&self.grid.store, lane, open), found)
    }

    /// Adds a contact for each pair of pieces, given the lanes among some targets that a probe `hits`.
    #[inline(always)]
    fn by_pieces(
        self,
        (from, mut probes): Group,
        (onto, targets): Group,
        shift: Shift<D>,
        hits: impl Fn(usize, u64) -> u64,
        found: &mut Buf<Contact<D>>,
    ) -> Alloc {
        while let Some(first) = first_lane(probes) {
            let (piece, mut open) = (self.piece_lanes(from, first) & probes, targets);
            probes &= !piece;
            for lane in lanes(piece) {
                let mut hits = hits(lane, open);
                while let Some(hit) = first_lane(hits) {
                    found.push(Contact { places: [Place::new(from, lane), Place::new(onto, hit)], shift })?;
                    open &= !self.piece_lanes(onto, hit);
                    hits &= open;
                }
                if open == 0 {
                    break;
                }
            }
        }
        Ok(())
    }

    fn onto_crowd(self, from: Group, crowd: u32, shift: Shift<D>, found: &mut Buf<Contact<D>>) -> Alloc {
        let mut probes = self.facing(from, crowd, shift);
        while let Some(lane) = first_lane(probes) {
            let (shape, before) = (self.grid.store.shape(self.grid.tiles[from.0].slot(lane)), found.len());
            self.of_shape(Place::new(from.0, lane), &Probe { shape, shift }, (crowd, 0), found)?;
            probes &= !if found.len() > before { self.piece_lanes(from.0, lane) } else { 1 << lane };
        }
        Ok(())
    }
}
