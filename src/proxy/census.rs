//! Sums over the trie of the components anchored in each part of it: for the count when there are
//! giants, and for sizes. They are made when first asked for; after that only stale ones are redone.

use std::cmp::Reverse;
use std::ops::{ControlFlow, Range};

use super::giants::{Giant, rank_of};
use super::{Proxy, anchor};
use crate::geometry::Rect;
use crate::graph::Summary;
use crate::grid::{Link, lanes};
use crate::memory::{Alloc, Buf, NONE};
use crate::store::Store;
use crate::work;

#[derive(Clone, Copy)]
struct Sums {
    /// Components that no giant swallows, leaving out giants that hold this whole part of the trie.
    free: u32,
    /// The shapes in all components, swallowed or not.
    mass: u32,
    /// The size and the anchor of the largest, ties going to the least anchor.
    largest: (u32, Reverse<u32>),
}

impl Sums {
    const NOTHING: Self = Self { free: 0, mass: 0, largest: (0, Reverse(NONE)) };

    fn add(&mut self, other: Self, swallowed: bool) {
        self.free += if swallowed { 0 } else { other.free };
        self.mass += other.mass;
        self.largest = self.largest.max(other.largest);
    }
}

/// A stale link, the giants that cross it as a range of `Census::crossing`, and whether its children are done.
type Task = (Link, Range<usize>, bool);

#[derive(Default)]
pub(super) struct Census {
    /// By link. Empty until the first census.
    sums: Buf<Sums>,
    tasks: Buf<Task>,
    crossing: Buf<u32>,
    links: Buf<Link>,
}

impl Proxy {
    /// Marks the anchor of a vertex's component, whose size or place is changing.
    #[inline]
    pub(super) fn note(&mut self, vertex: u32) {
        if !self.census.sums.is_empty()
            && let Some(seat) = self.grid.place(anchor(self.graph.summary(vertex)))
        {
            self.grid.mark(Link::to_tile(seat.tile));
        }
    }

    /// Marks all whose sums depend on a giant that is coming or going.
    pub(super) fn mark_rim(&mut self, giant: &Giant) -> Alloc {
        if self.census.sums.is_empty() {
            return Ok(());
        }
        let (links, mut outcome) = (&mut self.census.links, Ok(()));
        links.clear();
        links.push(Link::ROOT)?;
        let enter = |bounds: &Rect, link| {
            giant.crosses(bounds) && {
                outcome = outcome.and(links.push(link));
                true
            }
        };
        self.grid.try_walk(enter, |_| Ok(()))?;
        links.iter().for_each(|&link| self.grid.mark(link));
        outcome
    }

    pub fn census_is_current(&self) -> bool {
        !self.census.sums.is_empty() && !self.grid.is_stale(Link::ROOT)
    }

    pub fn take_census(&mut self, store: &Store) -> Alloc {
        self.measure()?;
        let mut census = std::mem::take(&mut self.census);
        let Census { sums, tasks, crossing, .. } = &mut census;
        sums.resize(2 * self.grid.tile_bound().max(self.grid.node_bound()).max(1), Sums::NOTHING)?;
        crossing.extend(0..self.giants.images().len() as u32)?;
        if self.grid.is_stale(Link::ROOT) {
            tasks.push((Link::ROOT, 0..crossing.len(), false))?;
        }
        while let Some((link, range, children_done)) = tasks.pop() {
            work::count(1 + range.len());
            let giant = |index: u32| &self.giants.images()[index as usize];
            if !link.is_tile() && !children_done {
                tasks.push((link, range.clone(), true))?;
                for (child, bounds) in
                    self.grid.children(link).filter(|&(child, _)| self.grid.is_stale(child))
                {
                    let start = crossing.len();
                    for index in range.clone() {
                        if giant(crossing[index]).crosses(bounds) {
                            crossing.push(crossing[index])?;
                        }
                    }
                    tasks.push((child, start..crossing.len(), false))?;
                }
                continue;
            }
            let (giants, mut total) =
                (crossing[range.clone()].iter().map(|&index| giant(index)), Sums::NOTHING);
            if link.is_tile() {
                self.each_anchor(store, link.number(), giants, |summary, swallowed| {
                    let largest = (summary.weight, Reverse(anchor(summary)));
                    total.add(Sums { free: 1, mass: summary.weight, largest }, swallowed);
                });
            } else {
                for (child, bounds) in self.grid.children(link) {
                    total.add(sums[child.index()], giants.clone().any(|giant| giant.holds(bounds)));
                }
            }
            sums[link.index()] = total;
            crossing.truncate(range.start);
            self.grid.freshen(link);
        }
        crossing.clear();
        self.census = census;
        Ok(())
    }

    /// Visits the graph's components that are anchored in a tile, and says if one of `giants` swallows each.
    fn each_anchor<'a>(
        &self,
        store: &Store,
        number: u32,
        giants: impl Iterator<Item = &'a Giant> + Clone,
        mut visit: impl FnMut(Summary, bool),
    ) {
        let tile = self.grid.tile(number);
        let touched =
            |lanes, giant: &Giant| lanes | self.grid.lanes_touching(store, tile, &giant.probe, tile.used);
        let touched = giants.clone().fold(0, touched);
        for piece in self.pieces_in(number) {
            let (summary, members) = (self.piece_summary(piece), self.lanes_of(piece));
            let anchored = match self.grid.crowd(number) {
                Some(crowd) => crowd.least_slot() == anchor(summary),
                None => lanes(members).any(|lane| tile.slot(lane) == anchor(summary)),
            };
            if anchored && rank_of(summary.key) == 0 && !tile.is_crowd() {
                visit(summary, members & touched != 0);
            } else if anchored {
                let shape = store.shape(anchor(summary));
                let swallows = |giant: &Giant| {
                    giant.rank > rank_of(summary.key) && store.space.touches(&giant.probe, &shape)
                };
                visit(summary, giants.clone().any(swallows));
            }
        }
    }

    /// With giants, the census must be current.
    #[inline]
    pub fn component_count(&self) -> usize {
        if self.has_giants() {
            self.census.sums[Link::ROOT.index()].free as usize
        } else {
            self.loose + self.graph.component_count()
        }
    }

    /// The size and the anchor of a shape's true component. With giants, the census must be current.
    pub fn true_summary(&self, store: &Store, slot: u32) -> Alloc<Summary> {
        let slot = self.surface(store, slot);
        let mut summary = self.summary(slot);
        if rank_of(summary.key) > 0 {
            let own = |giant: &&Giant| self.part(giant.slot) == self.part(slot);
            let giants = Buf::collect(self.giants.images().iter().filter(own))?;
            let (mut whole, mut rim) = (0, 0);
            let enter = |bounds: &Rect, link: Link| {
                let mut near = giants.iter().filter(|giant| giant.reach.meets(bounds));
                let held = near.clone().any(|giant| giant.holds(bounds));
                whole += if held { self.census.sums[link.index()].mass } else { 0 };
                !held && near.any(|giant| giant.crosses(bounds))
            };
            let _: ControlFlow<()> = self.grid.walk(enter, |tile| {
                let near =
                    giants.iter().copied().filter(|giant| giant.reach.meets(&self.grid.tile(tile).bounds));
                self.each_anchor(store, tile, near, |part, swallowed| {
                    rim += if swallowed { part.weight } else { 0 }
                });
                ControlFlow::Continue(())
            });
            summary.weight += whole + rim;
        }
        Ok(summary)
    }

    /// The size and the anchor of the largest true component. The census must be current.
    pub fn largest(&self, store: &Store) -> Alloc<Option<(u32, u32)>> {
        let mut largest = self.census.sums[Link::ROOT.index()].largest;
        for slot in self.giants.slots() {
            if anchor(self.summary(slot)) == slot && self.swallower(store, slot).is_none() {
                largest = largest.max((self.true_summary(store, slot)?.weight, Reverse(slot)));
            }
        }
        Ok((largest.0 > 0).then_some((largest.0, largest.1.0)))
    }

    /// The size and the anchor of every true component. With giants, the census must be current.
    pub fn each_component(&self, store: &Store, mut visit: impl FnMut(Summary) -> Alloc) -> Alloc {
        let mut outcome = Ok(());
        for tile in self.grid.live_tiles() {
            let near =
                self.giants.images().iter().filter(|giant| giant.reach.meets(&self.grid.tile(tile).bounds));
            self.each_anchor(store, tile, near, |summary, swallowed| {
                if !swallowed && outcome.is_ok() {
                    let giant = rank_of(summary.key) > 0;
                    outcome = if giant { self.true_summary(store, anchor(summary)) } else { Ok(summary) }
                        .and_then(&mut visit);
                }
            });
        }
        outcome
    }
}
