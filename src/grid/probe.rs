//! Which shapes touch a probe: all of them, any one, or one at random. Probes arrive folded.

use std::ops::ControlFlow::{Break, Continue};

use super::{Grid, LANES, Seat, lanes};
use crate::geometry::{Probe, Rect};
use crate::memory::{Alloc, Buf};
use crate::random::Random;
use crate::shape::Shape;
use crate::store::Store;
use crate::work;

/// Blind draws before a sample counts what touches instead.
const DRAWS: usize = 48;

impl Grid {
    /// The images of a shape that come near any shape here, each with its reach.
    #[inline]
    pub fn images(&self, store: &Store, shape: Shape) -> impl Iterator<Item = (Probe, Rect)> + use<> {
        let (space, whole) = (store.space, self.bounds());
        let image = move |&shift| (Probe { shape, shift }, space.reach(&Probe { shape, shift }));
        space.shifts().iter().map(image).filter(move |(_, reach)| reach.meets(&whole))
    }

    /// Visits each shape that touches one image of a probe.
    pub fn each_touching(&self, store: &Store, probe: &Probe, mut visit: impl FnMut(u32) -> Alloc) -> Alloc {
        let reach = store.space.reach(probe);
        self.try_walk(
            |bounds, _| bounds.meets(&reach),
            |number| match (self.crowd(number), self.tile(number)) {
                (Some(crowd), _) => crowd.each_touching(&store.space, probe, |member| visit(member.slot)),
                (None, tile) => lanes(self.lanes_touching(store, tile, probe, tile.used))
                    .try_for_each(|lane| visit(tile.slot(lane))),
            },
        )
    }

    /// The slot of some shape that touches the probe.
    pub fn any_touching(&self, store: &Store, shape: Shape) -> Option<u32> {
        self.images(store, shape).find_map(|(probe, reach)| {
            let search = |number| {
                let tile = self.tile(number);
                let seat = match self.crowd(number) {
                    Some(crowd) => crowd.any_touching(&store.space, &probe),
                    None => lanes(self.lanes_touching(store, tile, &probe, tile.used))
                        .next()
                        .map(|lane| lane as u32),
                };
                seat.and_then(|seat| self.occupant(Seat { tile: number, seat })).map_or(Continue(()), Break)
            };
            self.walk(|bounds, _| bounds.meets(&reach), search).break_value()
        })
    }

    /// The slot of a shape drawn uniformly from those that touch the probe (Baumann et al.,
    /// Corollary 5.6). `nearby` is scratch.
    pub fn sample_touching(
        &self,
        store: &Store,
        shape: Shape,
        random: &mut Random,
        nearby: &mut Buf<Candidate>,
    ) -> Alloc<Option<u32>> {
        nearby.clear();
        let mut total = 0;
        for (probe, reach) in self.images(store, shape) {
            let note = |tile| {
                total += self.crowd(tile).map_or(LANES, |crowd| crowd.len());
                nearby.push(Candidate { tile, probe, end: total })
            };
            self.try_walk(|bounds, _| bounds.meets(&reach), note)?;
        }
        let pick = |nearby: &[Candidate], n: usize| {
            let index = nearby.partition_point(|candidate| candidate.end <= n);
            (nearby[index], n - index.checked_sub(1).map_or(0, |before| nearby[before].end))
        };
        // Among many seats, a blind draw soon finds a shape that touches, and each is equally likely.
        for _ in 0..if total > 8 * LANES { DRAWS } else { 0 } {
            work::count(1);
            let (Candidate { tile, probe, .. }, lane) = pick(nearby, random.below(total));
            let drawn = match self.crowd(tile) {
                Some(crowd) => Some(crowd.random_member(random)).map(|member| (member.slot, member.shape)),
                None => self.occupant(Seat { tile, seat: lane as u32 }).map(|slot| (slot, store.shape(slot))),
            };
            if let Some((slot, _)) = drawn.filter(|(_, shape)| store.space.touches(&probe, shape)) {
                return Ok(Some(slot));
            }
        }
        let hits =
            |tile, probe: &Probe| self.lanes_touching(store, self.tile(tile), probe, self.tile(tile).used);
        total = 0;
        for Candidate { tile, probe, end } in nearby.iter_mut() {
            total += match self.crowd(*tile) {
                Some(crowd) => crowd.count_touching(&store.space, probe),
                None => hits(*tile, probe).count_ones() as usize,
            };
            *end = total;
        }
        if total == 0 {
            return Ok(None);
        }
        let (Candidate { tile, probe, .. }, n) = pick(nearby, random.below(total));
        Ok(match self.crowd(tile) {
            Some(crowd) => Some(crowd.nth_touching(&store.space, &probe, n).slot),
            None => lanes(hits(tile, &probe)).nth(n).map(|lane| self.tile(tile).slot(lane)),
        })
    }
}

/// A tile near one image of a probe, and the running count of seats up to its end.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    tile: u32,
    probe: Probe,
    end: usize,
}
