//! Sums, for each subtree of the trie, over the parts of the graph whose representatives lie in it. They give
//! the count when there are giants, the largest component, and the parts under a giant.
//!
//! They are made when first asked for. After that only the way up from a changed piece is summed again, and a
//! giant that comes or goes has the counts along its rim made again. While the giants stay as they are, the
//! count alone needs no sums: it moves by the change in the tiles that were edited.
//!
//! Invariant: the sums of a subtree are right, unless it is marked or holds a mark or a listed change.

use std::cmp::Reverse;
use std::ops::ControlFlow::Continue;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::edges::{PieceGraph, Watch, representative};
use super::giants::{Giants, held};
use super::pieces::Piece;
use crate::geometry::{Rect, Shape};
use crate::grid::{Child, Grid, Image, Marks};
use crate::lanes::lanes_where;
use crate::memory::{Alloc, Buf, NONE};
use crate::work;

/// The most edited tiles that wait to be summed, so that the next change of a giant has little to catch up on.
const BACKLOG: usize = 1024;

#[derive(Clone, Copy)]
pub(super) struct Sum {
    pub parts: u32,
    /// Those that no giant holds, if that is known. It is found only while no giant holds the whole subtree,
    /// and so need not change when one that does comes or goes.
    /// Below a subtree that no giant comes near it stays unknown, since every part there is a main one.
    main_parts: Option<u32>,
    /// The shapes in the parts. This and the next wait until sizes are asked for.
    pub shapes: u32,
    /// The size and the representative of the largest, ties going to the least slot.
    pub largest: (u32, Reverse<u32>),
}

impl Sum {
    const ZERO: Self = Self { parts: 0, main_parts: None, shapes: 0, largest: (0, Reverse(NONE)) };

    fn plus(self, other: Self) -> Self {
        let (parts, shapes) = (self.parts + other.parts, self.shapes + other.shapes);
        Self { parts, main_parts: None, shapes, largest: self.largest.max(other.largest) }
    }
}

/// A tile as it was when last looked at.
#[derive(Clone, Copy)]
struct Seen<const D: usize> {
    bounds: Rect<D>,
    /// By number, the pieces that represent their parts.
    representing: u64,
}

impl<const D: usize> Seen<D> {
    const EMPTY: Self = Self { bounds: Rect::EMPTY, representing: 0 };
}

/// What is to be brought up to date.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    /// The number of main parts.
    Count,
    /// The number of parts in each subtree.
    Parts,
    /// Those, and their sizes.
    Sizes,
}

#[derive(Default)]
pub(super) struct Sums<const D: usize> {
    /// By [`Child::index`]. Empty until they are first asked for.
    sums: Buf<Sum>,
    tiles: Buf<Seen<D>>,
    marks: Marks,
    /// The main parts, as `tiles` have them, and the version of the giants for which that holds.
    count: Option<(u32, u64)>,
    /// Spent by queries on the sizes of components with giants.
    steps: AtomicUsize,
    /// Scratch: subtrees, each after its parent, with that parent.
    order: Buf<(Child, Child)>,
}

impl<const D: usize> Sums<D> {
    pub fn of(&self, child: Child) -> &Sum {
        &self.sums[child.index()]
    }

    pub fn steps(&self) -> usize {
        self.steps.load(Relaxed)
    }

    pub fn note_steps(&self, steps: usize) {
        self.steps.fetch_add(steps, Relaxed);
    }

    /// By number, the pieces of a tile that represent their parts.
    pub fn representing(&self, tile: u32) -> u64 {
        self.tiles[tile as usize].representing
    }

    /// The number of main parts, unless the giants have changed.
    #[inline]
    pub fn count(&self, giants: &Giants<D>) -> Option<u32> {
        self.count.filter(|&(_, version)| version == giants.version()).map(|(count, _)| count)
    }

    /// Whether [`Self::update`] has nothing to do.
    #[inline]
    pub fn are_current(&self, graph: &PieceGraph<D>, giants: &Giants<D>, wanted: Wanted) -> bool {
        graph.changes.is_empty()
            && match wanted {
                Wanted::Count => self.count(giants).is_some(),
                Wanted::Parts => !self.sums.is_empty() && self.marks.is_empty(),
                Wanted::Sizes => graph.changes.watched() == Watch::Sizes && self.marks.is_empty(),
            }
    }

    /// For the node above a tile that has gone.
    pub fn mark(&mut self, node: Child) -> Alloc {
        if self.sums.is_empty() { Ok(()) } else { self.marks.mark(node) }
    }

    /// For a subtree on the rim of a giant that comes or goes.
    #[inline]
    pub fn forget(&mut self, child: Child) {
        self.count = None;
        for child in [Child::ROOT, child] {
            if let Some(sum) = self.sums.get_mut(child.index()) {
                sum.main_parts = None;
            }
        }
    }

    /// [`Self::forget`] along a whole rim.
    pub fn forget_rim(&mut self, grid: &Grid<D>, giant: Shape<D>) {
        if self.sums.is_empty() {
            return;
        }
        self.forget(Child::ROOT);
        for image in Image::all(grid.space(), NONE, giant) {
            let enter = |bounds: &Rect<D>, child: Child| {
                let crosses = image.crosses(bounds);
                if crosses {
                    self.forget(child);
                }
                crosses && !child.is_tile()
            };
            _ = grid.trie.walk(enter, |_| Continue::<()>(()));
        }
    }

    pub fn update(
        &mut self,
        grid: &Grid<D>,
        graph: &mut PieceGraph<D>,
        giants: &Giants<D>,
        wanted: Wanted,
    ) -> Alloc {
        graph.measure(grid)?;
        if self.count(giants).is_none() || wanted != Wanted::Count || self.marks.waiting() > BACKLOG {
            self.count = None;
        }
        let is_first = self.sums.is_empty();
        self.sums.resize(grid.trie.child_bound().max(self.sums.len()), Sum::ZERO)?;
        self.tiles.resize(grid.tiles.bound(), Seen::EMPTY)?;
        if is_first || (wanted == Wanted::Sizes && graph.changes.watched() != Watch::Sizes) {
            graph.changes.watch(if wanted == Wanted::Sizes { Watch::Sizes } else { Watch::Representatives });
            self.marks = Marks::all(&grid.trie)?;
        }
        if is_first {
            grid.tiles.live().try_for_each(|tile| self.look_at(grid, graph, giants, (tile, u64::MAX)))?;
        }
        while let Some(changed) = graph.changes.pop() {
            self.look_at(grid, graph, giants, changed)?;
        }
        if self.count.is_none() {
            self.sum_marked(grid, graph)?;
            if wanted == Wanted::Count {
                self.count = Some((self.count_main_parts(grid, graph, giants)?, giants.version()));
            }
        }
        Ok(())
    }

    /// Finds which of a tile's changed pieces represent their parts. A known count moves by the difference.
    fn look_at(
        &mut self,
        grid: &Grid<D>,
        graph: &PieceGraph<D>,
        giants: &Giants<D>,
        (tile, changed): (u32, u64),
    ) -> Alloc {
        work::count(1);
        let (old, mut new) = (self.tiles[tile as usize], Seen::EMPTY);
        if !grid.tiles[tile].is_empty() {
            let numbers = graph.pieces.numbers(tile);
            let found =
                lanes_where(numbers & changed, |number| graph.represents(grid, Piece::new(tile, number)));
            new = Seen {
                bounds: *grid.tiles[tile].bounds(),
                representing: old.representing & numbers & !changed | found,
            };
            self.marks.mark(Child::tile(tile))?;
        }
        self.tiles[tile as usize] = new;
        let Some((count, _)) = &mut self.count else { return Ok(()) };
        let is_counted = |seen: &Seen<D>| {
            seen.representing != 0 && giants.any_holder(grid, &graph.pieces, &seen.bounds).is_none()
        };
        let main_parts = &mut self.sums[Child::tile(tile).index()].main_parts;
        let before = main_parts.unwrap_or(old.representing.count_ones());
        if before > 0 && is_counted(&old) {
            *count -= before;
        }
        let now = if is_counted(&new) {
            held::by_none(giants, grid, graph, (tile, new.representing)).count_ones()
        } else {
            0
        };
        (*main_parts, *count) = (Some(now), *count + now);
        Ok(())
    }

    /// Sums the marked subtrees again. This does not depend on the giants.
    fn sum_marked(&mut self, grid: &Grid<D>, graph: &PieceGraph<D>) -> Alloc {
        let Self { sums, tiles, marks, order, .. } = self;
        marks.spread(&grid.trie)?;
        order.clear();
        order.extend(marks.is_marked(Child::ROOT).then_some((Child::ROOT, Child::ROOT)))?;
        let mut next = 0;
        while let Some(&(parent, _)) = order.get(next) {
            if !parent.is_tile() {
                let marked = grid.trie.children(parent).filter(|&(child, _)| marks.is_marked(child));
                order.extend(marked.map(|(child, _)| (child, parent)))?;
            }
            next += 1;
        }
        work::count(order.len());
        for &(child, _) in order.iter().rev() {
            sums[child.index()] = if child.is_tile() {
                sum_tile(grid, graph, child.number(), tiles[child.number() as usize].representing)
            } else {
                grid.trie.children(child).map(|(child, _)| sums[child.index()]).fold(Sum::ZERO, Sum::plus)
            };
            marks.clear(child);
        }
        Ok(())
    }

    /// Counts the main parts wherever that is not known, except under a giant.
    fn count_main_parts(&mut self, grid: &Grid<D>, graph: &PieceGraph<D>, giants: &Giants<D>) -> Alloc<u32> {
        let Self { sums, tiles, order, .. } = self;
        order.clear();
        order.extend(sums[Child::ROOT.index()].main_parts.is_none().then_some((Child::ROOT, Child::ROOT)))?;
        let mut next = 0;
        while let Some(&(parent, _)) = order.get(next) {
            let mut known = 0;
            if parent.is_tile() {
                let tile = parent.number();
                known = held::by_none(giants, grid, graph, (tile, tiles[tile as usize].representing))
                    .count_ones();
            } else {
                for (child, bounds) in grid.trie.children(parent) {
                    let Sum { parts, main_parts, .. } = sums[child.index()];
                    if parts == 0
                        || main_parts == Some(0)
                        || giants.any_holder(grid, &graph.pieces, bounds).is_some()
                    {
                        continue;
                    }
                    let is_clear = || !giants.any_near(grid, &graph.pieces, bounds);
                    let main_parts = main_parts.or_else(|| is_clear().then_some(parts));
                    sums[child.index()].main_parts = main_parts;
                    known += main_parts.unwrap_or(0);
                    if main_parts.is_none() {
                        order.push((child, parent))?;
                        if child.is_tile() {
                            graph.prefetch_tile(grid, child.number());
                        }
                    }
                }
            }
            sums[parent.index()].main_parts = Some(known);
            next += 1;
        }
        work::count(order.len());
        for &(child, parent) in order.iter().skip(1).rev() {
            let [own, above] = [child, parent].map(|child| sums[child.index()].main_parts.unwrap_or(0));
            sums[parent.index()].main_parts = Some(above + own);
        }
        Ok(sums[Child::ROOT.index()].main_parts.unwrap_or(0))
    }
}

fn sum_tile<const D: usize>(grid: &Grid<D>, graph: &PieceGraph<D>, tile: u32, representing: u64) -> Sum {
    let mut sum = Sum { parts: representing.count_ones(), ..Sum::ZERO };
    if graph.changes.watched() == Watch::Sizes {
        for summary in Piece::each(tile, representing).map(|piece| graph.summary(grid, piece)) {
            sum.shapes += summary.weight;
            sum.largest = sum.largest.max((summary.weight, Reverse(representative(summary))));
        }
    }
    sum
}
