//! Asking a crowd which members touch a probe, through its own tree and those of its groups.

use std::ops::ControlFlow;

use super::aside::Key;
use super::fronts::{BUILD_STEPS, FAIR_STEPS, STEPS_BEFORE_FRONT, Side};
use super::search::Found;
use super::tree::KINDS;
use super::{Crowd, Member};
use crate::geometry::{Probe, Shift, Space};
use crate::memory::Alloc;
use crate::shape::Kind;

/// The steps that take about as long as hiding a member. Test builds hide sooner.
const FILTER_STEPS: usize = if cfg!(feature = "__testing") { 48 } else { 400 };

/// The answer of [`Crowd::any_free`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Free {
    Seat(u32),
    Nobody,
    /// None is free. This member touches, and is not hidden.
    Taken(u32),
    /// The search gave up. This member touches, and is neither free nor hidden.
    Blocked(u32),
}

impl Crowd {
    /// The seat of some member that touches the probe. For the crowd and each group, it is O(log n) for
    /// equal disks once a front is raised, and otherwise as good as the tree prunes.
    pub fn any_touching(&self, space: &Space, probe: &Probe) -> Option<u32> {
        self.any_visible(space, probe, None, &mut 0)
    }

    /// Looks for a member that touches the probe and whose seat `is_free`, for one query and `FILTER_STEPS`
    /// more. No member that is hidden from the key may be free. `turns` vary the way through the tree.
    pub fn any_free(
        &self,
        space: &Space,
        probe: &Probe,
        (key, turns): (Key, u64),
        is_free: impl Fn(u32) -> bool,
    ) -> Free {
        let Some(hit) = self.any_visible(space, probe, Some(key), &mut 0) else { return Free::Nobody };
        if is_free(hit) {
            return Free::Seat(hit);
        }
        // Hiding is dear, and slows every later query, so a filter gets its chance first.
        let mut steps = FILTER_STEPS;
        let seat = std::iter::once(self).chain(self.groups_for(Some(key))).find_map(|layer| {
            let take = |member| Some(self.outer(layer, member).seat).filter(|&seat| is_free(seat));
            KINDS.into_iter().find_map(|kind| {
                let query = layer.tree.query(space, probe, kind)?;
                layer.tree.offer((kind as u32, turns), &layer.roster, &query, &mut steps, &take)
            })
        });
        seat.map_or(if steps > 0 { Free::Taken(hit) } else { Free::Blocked(hit) }, Free::Seat)
    }

    #[inline]
    fn groups_for(&self, key: Option<Key>) -> impl Iterator<Item = &Self> {
        let groups = self.aside.groups.iter();
        groups.filter(move |group| key.is_none_or(|key| !group.keys.contains(&key))).map(|group| &group.crowd)
    }

    #[inline]
    fn any_visible(&self, space: &Space, probe: &Probe, key: Option<Key>, wasted: &mut u64) -> Option<u32> {
        self.any_own(space, probe, wasted).or_else(|| {
            self.groups_for(key)
                .find_map(|group| Some(group.member(group.any_own(space, probe, wasted)?)?.slot))
        })
    }

    fn any_own(&self, space: &Space, probe: &Probe, wasted: &mut u64) -> Option<u32> {
        self.any_disk(space, probe, wasted).or_else(|| {
            let (seat, steps) = self.tree.any(&self.roster, space, probe, Kind::Square, usize::MAX);
            if steps > FAIR_STEPS {
                *wasted += self.charge(Side::OTHER, probe, steps);
            }
            seat
        })
    }

    #[inline]
    fn any_disk(&self, space: &Space, probe: &Probe, wasted: &mut u64) -> Option<u32> {
        let side = || Side::of(space, probe, self.tree.extent(Kind::Disk));
        let front = if self.fronts.is_empty() { None } else { self.fronts.get(side(), space.gap) };
        let limit = if front.is_some() { STEPS_BEFORE_FRONT } else { usize::MAX };
        let (seat, steps) = self.tree.any(&self.roster, space, probe, Kind::Disk, limit);
        let Some(front) = front.filter(|_| steps > limit && seat.is_none()) else {
            if steps > FAIR_STEPS {
                *wasted += self.charge(side(), probe, steps);
            }
            return seat;
        };
        let best = self.member(front.best_seat(space, probe)?)?;
        space.touches(probe, &best.shape).then_some(best.seat)
    }

    /// Records a query that took over `FAIR_STEPS`, and returns by how many.
    #[cold]
    fn charge(&self, side: Side, probe: &Probe, steps: usize) -> u64 {
        let wasted = steps - FAIR_STEPS;
        self.fronts.charge(side, wasted, self.len());
        if side == Side::OTHER && self.waste.charge(probe, steps, wasted, self.len()) {
            self.fronts.fall_due();
        }
        wasted as u64
    }

    /// The seats of a member that, shifted, touches one of `other`, and of that one. One query a member.
    ///
    /// A bulk load shares `other` among threads, so it cannot adapt. Rather than scan it for every member,
    /// the search goes on in a copy that can.
    pub fn any_pair(&self, other: &Self, space: &Space, shift: Shift) -> Option<[u32; 2]> {
        let (mut copy, mut wasted) = (None::<Self>, 0);
        self.members().find_map(|Member { seat, shape, .. }| {
            let probe = Probe { shape, shift };
            if wasted > BUILD_STEPS * other.len() as u64 {
                (copy, wasted) = (other.by_seat().ok(), 0);
            }
            copy.take_if(|copy| copy.adapt(space).is_err());
            let hit = match &copy {
                Some(copy) => copy.member(copy.any_touching(space, &probe)?)?.slot,
                None => other.any_visible(space, &probe, None, &mut wasted)?,
            };
            Some([seat, hit])
        })
    }

    /// A copy whose slots are this crowd's seats.
    #[cold]
    fn by_seat(&self) -> Alloc<Self> {
        let mut copy = Self::default();
        self.members().try_for_each(|member| copy.push(member.seat, member.shape).map(drop))?;
        copy.settle().map(|()| copy)
    }

    /// Reports what touches the probe, and the layer that it is in, until `visit` breaks.
    fn search<B>(
        &self,
        space: &Space,
        probe: &Probe,
        mut visit: impl FnMut(&Self, Found) -> ControlFlow<B>,
    ) -> Option<B> {
        // A miss goes no further than the search for any, which has the fronts and teaches the tree.
        let mut layers = self.layers().filter(|layer| layer.any_own(space, probe, &mut 0).is_some());
        layers.find_map(|layer| layer.tree.search(&layer.roster, space, probe, |found| visit(layer, found)))
    }

    pub fn each_touching(
        &self,
        space: &Space,
        probe: &Probe,
        mut visit: impl FnMut(Member) -> Alloc,
    ) -> Alloc {
        let failure = self.search(space, probe, |layer, found| {
            let mut visit = |member| visit(self.outer(layer, member));
            let visited = match found {
                Found::One(member) => visit(member),
                Found::AllUnder(node) => {
                    layer.tree.each_under(node, &mut |place| visit(layer.roster.at(place)))
                }
            };
            visited.err().map_or(ControlFlow::Continue(()), ControlFlow::Break)
        });
        failure.map_or(Ok(()), Err)
    }

    pub fn count_touching(&self, space: &Space, probe: &Probe) -> usize {
        let mut count = 0;
        self.search::<()>(space, probe, |layer, found| {
            count += layer.count_of(found);
            ControlFlow::Continue(())
        });
        count
    }

    /// The `n`th member that `each_touching` would visit; `n` is below `count_touching`.
    pub fn nth_touching(&self, space: &Space, probe: &Probe, mut n: usize) -> Member {
        let member = self.search(space, probe, |layer, found| {
            let Some(rest) = n.checked_sub(layer.count_of(found)) else {
                return ControlFlow::Break(self.outer(layer, layer.nth_of(found, n)));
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
}
