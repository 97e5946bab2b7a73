//! Sums over the trie of the parts of the graph that are anchored under each link. They give the count
//! when there are giants, the sizes, and the components under a new giant.
//!
//! They are made when first asked for. After that an edit marks its way to the root stale, and a giant
//! that comes or goes forgets the counts along its rim. Nothing else is summed again. While the giants
//! stay as they are, the count alone needs no sums: it moves by the change in the tiles that were edited.
//!
//! Invariants
//! - A piece that has changed is in doubt. So is one whose part has changed its anchor, or its size while
//!   sizes are kept. A tile with a piece in doubt is stale, and in the queue.
//! - The sums of a link that is not stale are right.

use std::cmp::Reverse;
use std::ops::ControlFlow::{Break, Continue};

use super::giants::rank_of;
use super::shade::{Image, Shade};
use super::{Piece, Proxy, anchor};
use crate::geometry::Rect;
use crate::graph::Summary;
use crate::grid::{Grid, Link, Seat, lanes};
use crate::memory::{Alloc, Buf, NONE};
use crate::shape::Shape;
use crate::store::Store;
use crate::work;

#[derive(Clone, Copy)]
pub(super) struct Sums {
    pub parts: u32,
    /// Those that no giant swallows, or `NONE` if that is not known. It is found only while no giant
    /// holds the whole link, and so need not change when one that does comes or goes.
    free: u32,
    /// The shapes in the parts. This and the next wait until sizes are asked for.
    pub mass: u32,
    /// The size and the anchor of the largest, ties going to the least anchor.
    pub largest: (u32, Reverse<u32>),
}

impl Sums {
    const NOTHING: Self = Self { parts: 0, free: NONE, mass: 0, largest: (0, Reverse(NONE)) };

    fn plus(self, other: Self) -> Self {
        let (parts, mass) = (self.parts + other.parts, self.mass + other.mass);
        Self { parts, free: NONE, mass, largest: self.largest.max(other.largest) }
    }
}

/// What the census last found in a tile.
#[derive(Clone, Copy)]
struct Tally {
    bounds: Rect,
    /// By number, the pieces that hold their part's anchor, and those for which that is in doubt.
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
    queue: Buf<u32>,
    /// The free parts, as the tallies have them. `None` once the giants have changed, or if none swallow.
    count: Option<u32>,
    with_sizes: bool,
    /// Scratch: links to do, each after its parent; and for the count, that parent.
    links: Buf<(Link, Link)>,
}

impl Census {
    pub fn sums(&self, link: Link) -> &Sums {
        &self.sums[link.index()]
    }

    /// By number, the pieces of a tile that hold their part's anchor.
    pub fn anchored(&self, tile: u32) -> u64 {
        self.tallies[tile as usize].anchored
    }

    /// For a link on the rim of a giant that is coming or going.
    #[inline]
    pub fn forget(&mut self, link: Link) {
        self.sums.get_mut(link.index()).into_iter().for_each(|sums| sums.free = NONE);
    }

    /// For when a shape becomes a giant, or stops being one.
    pub fn forget_count(&mut self) {
        self.count = None;
    }
}

impl Proxy {
    /// What the census depends on in a vertex's part, if there is a census.
    #[inline]
    pub(super) fn watch(&self, vertex: u32) -> Option<Summary> {
        let summary = (!self.census.sums.is_empty()).then(|| self.graph.summary(vertex))?;
        Some(Summary { weight: if self.census.with_sizes { summary.weight } else { 0 }, ..summary })
    }

    /// The piece that holds a part's anchor, unless that has left.
    #[inline]
    pub(super) fn anchored(&self, summary: Summary) -> Option<Piece> {
        self.grid.place(anchor(summary)).map(|seat| self.piece_at(seat))
    }

    /// The pieces to put in doubt when the parts of two vertices merge, or have just split.
    #[inline]
    pub(super) fn watch_pair(&self, ends: [u32; 2]) -> [Option<Piece>; 2] {
        let [Some(a), Some(b)] = ends.map(|vertex| self.watch(vertex)) else { return [None; 2] };
        // The lesser key is the anchor of the whole, so only its size changes.
        let (vertex, greater, lesser) = if a.key > b.key { (ends[0], a, b) } else { (ends[1], b, a) };
        let is_alone = self.graph.degree(vertex) == 0 && greater.key != u64::MAX;
        [
            if is_alone { Some(self.homes[vertex as usize]) } else { self.anchored(greater) },
            if self.census.with_sizes { self.anchored(lesser) } else { None },
        ]
    }

    /// Has the next census look at a piece again, and at its tile.
    #[inline]
    pub(super) fn doubt(&mut self, piece: Piece) -> Alloc {
        if self.census.sums.is_empty() {
            return Ok(());
        }
        let Census { tallies, queue, .. } = &mut self.census;
        if tallies.len() < self.grid.tile_bound() {
            tallies.resize(self.grid.tile_bound(), Tally::NEW)?;
        }
        let doubtful = &mut tallies[piece.tile() as usize].doubtful;
        let is_queued = std::mem::replace(doubtful, *doubtful | 1 << piece.number()) != 0;
        if !is_queued {
            queue.push(piece.tile())?;
        }
        self.grid.mark(Link::to_tile(piece.tile()));
        Ok(())
    }

    /// Forgets the counts that depend on a giant that is coming or going.
    pub(super) fn recount_rim(&mut self, store: &Store, slot: u32, shape: Shape) {
        if self.census.sums.is_empty() || self.journal.is_some() {
            return;
        }
        self.census.forget_count();
        self.census.forget(Link::ROOT);
        for image in Image::all(&store.space, slot, shape) {
            let enter = |bounds: &Rect, link: Link| {
                image.crosses(bounds) && {
                    self.census.forget(link);
                    !link.is_tile()
                }
            };
            _ = self.grid.walk(enter, |_| Continue::<()>(()));
        }
    }

    /// Whether [`Self::take_census`] has nothing to do.
    #[inline]
    pub fn census_is_current(&self, sizes: bool) -> bool {
        let Census { queue, count, with_sizes, .. } = &self.census;
        queue.is_empty()
            && (count.is_some() || !self.swallows())
            && (!sizes || (*with_sizes && !self.grid.is_stale(Link::ROOT)))
    }

    /// Brings the count up to date if giants swallow, and otherwise the sums. With `sizes`, it does both.
    pub fn take_census(&mut self, store: &Store, sizes: bool) -> Alloc {
        self.measure()?;
        let (mut census, tiles) = (std::mem::take(&mut self.census), self.grid.tile_bound());
        if census.sums.is_empty() {
            census.tallies = Buf::filled(tiles, Tally { doubtful: u64::MAX, ..Tally::NEW })?;
            census.queue.extend(0..tiles as u32)?;
        }
        if census.sums.is_empty() || (sizes && !census.with_sizes) {
            census.with_sizes = sizes;
            self.grid.mark_all();
        }
        census.sums.resize(2 * tiles.max(self.grid.node_bound()).max(1), Sums::NOTHING)?;
        if sizes {
            census.forget_count();
        }
        while let Some(tile) = census.queue.pop() {
            self.settle(store, &mut census, tile);
        }
        if census.count.is_none() {
            self.sum_stale(&mut census)?;
            census.count = self.swallows().then(|| self.count_free(store, &mut census)).transpose()?;
        }
        self.census = census;
        Ok(())
    }

    /// Settles a tile's doubts. If the count is known, it moves by the change in the tile.
    fn settle(&self, store: &Store, census: &mut Census, tile: u32) {
        work::count(1);
        let (own, old) = (self.grid.tile(tile), census.tallies[tile as usize]);
        let mut new = Tally::NEW;
        if own.is_live() {
            let numbers = self.pieces[tile as usize].numbers;
            let settled =
                lanes(numbers & old.doubtful).filter(|&number| self.is_anchored(Piece::new(tile, number)));
            new.anchored =
                settled.fold(old.anchored & numbers & !old.doubtful, |mask, number| mask | 1 << number);
            new.bounds = own.bounds;
        }
        census.tallies[tile as usize] = new;
        let Some(count) = &mut census.count else { return };
        let is_open = |tally: &Tally| tally.anchored != 0 && self.any_holder(store, &tally.bounds).is_none();
        let free = &mut census.sums[Link::to_tile(tile).index()].free;
        *count -= if !matches!(*free, 0 | NONE) && is_open(&old) { *free } else { 0 };
        *free = if is_open(&new) { self.unswallowed(store, tile, new.anchored).count_ones() } else { 0 };
        *count += *free;
    }

    /// Sums the stale links again. This does not depend on the giants.
    fn sum_stale(&mut self, Census { sums, tallies, with_sizes, links, .. }: &mut Census) -> Alloc {
        links.clear();
        links.extend(self.grid.is_stale(Link::ROOT).then_some((Link::ROOT, Link::ROOT)))?;
        let mut next = 0;
        while let Some(&(link, _)) = links.get(next) {
            next += 1;
            if !link.is_tile() {
                for (child, _) in self.grid.children(link).filter(|&(child, _)| self.grid.is_stale(child)) {
                    links.push((child, link))?;
                }
            }
        }
        work::count(links.len());
        for &(link, _) in links.iter().rev() {
            sums[link.index()] = if link.is_tile() {
                self.sum_tile(link.number(), tallies[link.number() as usize].anchored, *with_sizes)
            } else {
                self.grid.children(link).map(|(child, _)| sums[child.index()]).fold(Sums::NOTHING, Sums::plus)
            };
            self.grid.freshen(link);
        }
        Ok(())
    }

    pub(super) fn is_anchored(&self, piece: Piece) -> bool {
        let linked = self.vertex(piece).filter(|&vertex| self.graph.degree(vertex) > 0);
        linked.is_none_or(|vertex| self.anchored(self.graph.summary(vertex)) == Some(piece))
    }

    fn sum_tile(&self, tile: u32, anchored: u64, with_sizes: bool) -> Sums {
        let sized = |number| {
            let summary = self.piece_summary(Piece::new(tile, number));
            Sums {
                mass: summary.weight,
                largest: (summary.weight, Reverse(anchor(summary))),
                ..Sums::NOTHING
            }
        };
        let counted = Sums { parts: anchored.count_ones(), ..Sums::NOTHING };
        lanes(if with_sizes { anchored } else { 0 }).map(sized).fold(counted, Sums::plus)
    }

    /// Counts the free parts wherever that is not known, except under a giant.
    fn count_free(&self, store: &Store, Census { sums, tallies, links, .. }: &mut Census) -> Alloc<u32> {
        links.clear();
        links.extend((sums[Link::ROOT.index()].free == NONE).then_some((Link::ROOT, Link::ROOT)))?;
        let mut next = 0;
        while let Some(&(link, _)) = links.get(next) {
            next += 1;
            let mut free = 0;
            if link.is_tile() {
                free = self
                    .unswallowed(store, link.number(), tallies[link.number() as usize].anchored)
                    .count_ones();
            } else {
                for (child, bounds) in self.grid.children(link) {
                    let known = sums[child.index()];
                    if known.parts == 0 || known.free == 0 || self.any_holder(store, bounds).is_some() {
                        continue;
                    } else if known.free != NONE {
                        free += known.free;
                        continue;
                    } else if child.is_tile() {
                        self.prefetch_tile(child.number());
                    }
                    links.push((child, link))?;
                }
            }
            sums[link.index()].free = free;
        }
        work::count(links.len());
        for &(link, parent) in links.iter().skip(1).rev() {
            sums[parent.index()].free += sums[link.index()].free;
        }
        Ok(sums[Link::ROOT.index()].free)
    }

    /// Of some anchored pieces of a tile, by number, those whose part no giant swallows.
    pub(super) fn unswallowed(&self, store: &Store, tile: u32, mut anchored: u64) -> u64 {
        // A clique that has a giant is swallowed only by a larger one.
        let (own, giants) = (self.grid.tile(tile), self.giant_lanes(tile));
        let lane = lanes(giants).next().filter(|_| self.grid.is_clique(tile));
        let above =
            |lane| Grid::least_r(self.giant_rank(Seat { tile, seat: lane as u32 }) + 1, store.space.gap);
        let least = lane.map_or(0.0, above);
        _ = self.each_shade_near(store, (&own.bounds, least), |shade| {
            anchored &= !self.under(store, shade, tile, anchored);
            if anchored == 0 { Break(()) } else { Continue(()) }
        });
        anchored
    }

    /// Of some anchored pieces of a tile, by number, those whose part a shade swallows: it touches and
    /// outranks the anchor. Under tracking no anchor has a rank, so this may give more.
    pub(super) fn under(&self, store: &Store, shade: &Shade, number: u32, anchored: u64) -> u64 {
        let (tile, pieces) = (self.grid.tile(number), &self.pieces[number as usize]);
        if anchored == 0 || !self.nears(store, shade, &tile.bounds) {
            return 0;
        }

        // A part with no giant of its own is swallowed if any of its shapes touches one.
        let (touched, unsure) = match shade {
            Shade::One(image) if !tile.is_crowd() => (
                pieces.numbers_of(self.grid.lanes_touching(store, tile, &image.probe, tile.used)),
                pieces.numbers_of(pieces.giants),
            ),
            _ => (u64::MAX, u64::MAX),
        };
        let is_outranked = |&piece: &usize| {
            let summary = self.piece_summary(Piece::new(number, piece));
            shade.rank() > rank_of(summary.key)
                && self.toucher(store, shade, &store.shape(anchor(summary))).is_some()
        };
        let touched = touched & anchored;
        lanes(touched & unsure).filter(is_outranked).fold(touched & !unsure, |mask, piece| mask | 1 << piece)
    }

    /// If giants swallow, the census must be current.
    #[inline]
    pub fn component_count(&self) -> usize {
        if self.swallows() {
            self.census.count.expect("the census is current") as usize
        } else {
            self.loose + self.graph.component_count()
        }
    }
}
