//! Sums over the trie of the components anchored in each part of it: for the count when there are
//! giants, and for sizes. They are made when first asked for; after that only stale ones are redone.
//!
//! While the giants stay as they are, the count moves by the change in the tiles that were touched,
//! and the nodes above those stay stale.

use std::cmp::Reverse;
use std::ops::{ControlFlow, Range};

use super::giants::{FEW, Giant, rank_of};
use super::{Piece, Proxy, anchor};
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
    /// The shapes in all components, swallowed or not. This and the next wait until sizes are asked for.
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

/// What the census last found in a tile.
#[derive(Clone, Copy)]
struct Tally {
    bounds: Rect,
    /// By number, the pieces that hold their component's anchor, and those for which that is in doubt.
    anchored: u64,
    doubtful: u64,
}

impl Tally {
    const NEW: Self = Self { bounds: Rect::EMPTY, anchored: 0, doubtful: 0 };
}

#[derive(Default)]
pub(super) struct Census {
    /// By link. Empty until the first census.
    sums: Buf<Sums>,
    /// By tile.
    tallies: Buf<Tally>,
    /// The tiles with pieces in doubt.
    queue: Buf<u32>,
    /// The true components, not counting the queue; `None` when a giant has come or gone.
    count: Option<u32>,
    with_sizes: bool,
    tasks: Buf<Task>,
    crossing: Buf<u32>,
    near: Buf<Giant>,
    links: Buf<Link>,
}

impl Proxy {
    /// What the census depends on in a vertex's component, if there is a census.
    #[inline]
    pub(super) fn watch(&self, vertex: u32) -> Option<Summary> {
        let summary = (!self.census.sums.is_empty()).then(|| self.graph.summary(vertex))?;
        Some(Summary { weight: if self.census.with_sizes { summary.weight } else { 0 }, ..summary })
    }

    /// Puts in doubt the anchors of components that have changed.
    #[inline]
    pub(super) fn note(&mut self, watched: [Option<Summary>; 2]) -> Alloc {
        for summary in watched.into_iter().flatten() {
            if let Some(seat) = self.grid.place(anchor(summary)) {
                self.doubt(self.piece_at(seat))?;
            }
        }
        Ok(())
    }

    /// Has the next census look at a piece again, and at its tile.
    #[inline]
    pub(super) fn doubt(&mut self, piece: Piece) -> Alloc {
        let Census { sums, tallies, queue, .. } = &mut self.census;
        if sums.is_empty() {
            return Ok(());
        }
        tallies.resize(self.grid.tile_bound(), Tally::NEW)?;
        let doubtful = &mut tallies[piece.tile() as usize].doubtful;
        if *doubtful == 0 {
            queue.push(piece.tile())?;
        }
        *doubtful |= 1 << piece.number();
        self.grid.mark(Link::to_tile(piece.tile()));
        Ok(())
    }

    /// Marks all whose sums depend on a giant that is coming or going.
    pub(super) fn mark_rim(&mut self, giant: &Giant) -> Alloc {
        if self.census.sums.is_empty() {
            return Ok(());
        }
        self.census.count = None;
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

    pub fn count_is_current(&self) -> bool {
        self.census.count.is_some() && self.census.queue.is_empty()
    }

    pub fn sizes_are_current(&self) -> bool {
        self.census.with_sizes && self.count_is_current() && !self.grid.is_stale(Link::ROOT)
    }

    /// Brings the count up to date, and the sizes too if they are wanted.
    pub fn take_census(&mut self, store: &Store, sizes: bool) -> Alloc {
        self.measure()?;
        let mut census = std::mem::take(&mut self.census);
        if census.sums.is_empty() {
            census.tallies = Buf::filled(self.grid.tile_bound(), Tally { doubtful: u64::MAX, ..Tally::NEW })?;
            census.queue.extend(0..self.grid.tile_bound() as u32)?;
        }
        census.sums.resize(2 * self.grid.tile_bound().max(self.grid.node_bound()).max(1), Sums::NOTHING)?;
        if sizes && !std::mem::replace(&mut census.with_sizes, true) {
            self.grid.mark_all();
        }
        if sizes {
            census.count = None;
        }
        while let Some(tile) = census.queue.pop() {
            let (bounds, live) = (self.grid.tile(tile).bounds, self.grid.tile(tile).is_live());
            let (tally, sums) =
                (&mut census.tallies[tile as usize], &mut census.sums[Link::to_tile(tile).index()]);
            // Giants that hold a tile count for all of it, and need no look at its lanes.
            let counts = |bounds: &Rect| {
                census.count.is_some() && *bounds != Rect::EMPTY && !self.is_held(store, bounds)
            };
            let (before, after) =
                (if counts(&tally.bounds) { sums.free } else { 0 }, live && counts(&bounds));
            let (crossing, mut outcome) = (&mut census.near, Ok(()));
            crossing.clear();
            if after {
                self.each_giant_near(store, &bounds, |giant| {
                    outcome = outcome.and_then(|()| crossing.push(*giant))
                });
            }
            outcome?;
            if live {
                sums.free = self.tally(store, tile, tally, crossing.iter(), false).free;
            }
            census.count = census.count.map(|count| count + if after { sums.free } else { 0 } - before);
            if !live {
                (*tally, *sums) = (Tally::NEW, Sums::NOTHING);
            }
        }
        if census.count.is_none() {
            self.sum_stale(store, &mut census)?;
            census.count = Some(census.sums[Link::ROOT.index()].free);
        }
        self.census = census;
        Ok(())
    }

    fn sum_stale(&mut self, store: &Store, census: &mut Census) -> Alloc {
        let Census { sums, tallies, tasks, crossing, with_sizes, .. } = census;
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
                    // Among many giants, what one of them hides is left stale, and so is all above it.
                    if !*with_sizes
                        && range.len() > FEW
                        && crossing[range.clone()].iter().any(|&index| giant(index).holds(bounds))
                    {
                        continue;
                    }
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
                total = self.tally(
                    store,
                    link.number(),
                    &mut tallies[link.number() as usize],
                    giants,
                    *with_sizes,
                );
            } else {
                for (child, bounds) in self.grid.children(link) {
                    total.add(sums[child.index()], giants.clone().any(|giant| giant.holds(bounds)));
                }
            }
            sums[link.index()] = total;
            crossing.truncate(range.start);
            if link.is_tile() || !self.grid.children(link).any(|(child, _)| self.grid.is_stale(child)) {
                self.grid.freshen(link);
            }
        }
        crossing.clear();
        Ok(())
    }

    fn is_anchored(&self, piece: Piece) -> bool {
        let holds = |slot| self.grid.place(slot).is_some_and(|seat| self.piece_at(seat) == piece);
        self.vertex(piece).is_none_or(|vertex| holds(anchor(self.graph.summary(vertex))))
    }

    /// Settles a tile's doubts, and sums the components anchored in it.
    fn tally<'a>(
        &self,
        store: &Store,
        tile: u32,
        tally: &mut Tally,
        giants: impl Iterator<Item = &'a Giant> + Clone,
        with_sizes: bool,
    ) -> Sums {
        let (numbers, doubtful) = (self.pieces[tile as usize].numbers, std::mem::take(&mut tally.doubtful));
        let settled = lanes(numbers & doubtful).filter(|&number| self.is_anchored(Piece::new(tile, number)));
        tally.anchored =
            settled.fold(tally.anchored & numbers & !doubtful, |mask, number| mask | 1 << number);
        tally.bounds = self.grid.tile(tile).bounds;
        let free = (tally.anchored & !self.swallowed(store, tile, tally.anchored, giants)).count_ones();
        let mut sums = Sums { free, ..Sums::NOTHING };
        for number in lanes(if with_sizes { tally.anchored } else { 0 }) {
            let summary = self.piece_summary(Piece::new(tile, number));
            sums.add(
                Sums { free: 0, mass: summary.weight, largest: (summary.weight, Reverse(anchor(summary))) },
                false,
            );
        }
        sums
    }

    /// Of a tile's anchored pieces, by number, those whose component one of `giants` swallows.
    fn swallowed<'a>(
        &self,
        store: &Store,
        number: u32,
        anchored: u64,
        giants: impl Iterator<Item = &'a Giant> + Clone,
    ) -> u64 {
        let (tile, pieces) = (self.grid.tile(number), &self.pieces[number as usize]);
        let numbers = |among| lanes(among).fold(0u64, |mask, lane| mask | 1 << (pieces.of[lane] % 64));
        // With no giant of its own, a component is swallowed if any of its shapes touches one.
        let touched =
            |lanes, giant: &Giant| lanes | self.grid.lanes_touching(store, tile, &giant.probe, tile.used);
        let ranked = numbers(pieces.giants) | u64::from(tile.is_crowd());
        let outranked = |&piece: &usize| {
            let summary = self.piece_summary(Piece::new(number, piece));
            let swallows = |giant: &Giant| {
                giant.rank > rank_of(summary.key)
                    && store.space.touches(&giant.probe, &store.shape(anchor(summary)))
            };
            giants.clone().any(swallows)
        };
        let plain = numbers(giants.clone().fold(0, touched)) & !ranked & anchored;
        lanes(ranked & anchored).filter(outranked).fold(plain, |mask, piece| mask | 1 << piece)
    }

    /// With giants, the census must be current.
    #[inline]
    pub fn component_count(&self) -> usize {
        if self.has_giants() {
            self.census.count.expect("the census is current") as usize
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
                let swallowed =
                    self.swallowed(store, tile, self.census.tallies[tile as usize].anchored, near);
                rim += lanes(swallowed)
                    .map(|number| self.piece_summary(Piece::new(tile, number)).weight)
                    .sum::<u32>();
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
        for tile in self.grid.live_tiles() {
            let near =
                self.giants.images().iter().filter(|giant| giant.reach.meets(&self.grid.tile(tile).bounds));
            let anchored = self.pieces_in(tile).filter(|&piece| self.is_anchored(piece));
            let anchored = anchored.fold(0, |mask, piece| mask | 1 << piece.number());
            for number in lanes(anchored & !self.swallowed(store, tile, anchored, near)) {
                let summary = self.piece_summary(Piece::new(tile, number));
                visit(if rank_of(summary.key) > 0 {
                    self.true_summary(store, anchor(summary))?
                } else {
                    summary
                })?;
            }
        }
        Ok(())
    }
}
