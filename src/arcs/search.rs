//! Finds the arcs that meet a probe: in a tree of bounds, and in envelopes where that tree is defeated.
//!
//! Searches add their excess steps to an account, and each new arc takes from it what filing it in
//! envelopes would cost. Once the account covers the arcs round a defeated probe, they become a [`Cell`].
//! All cells are dropped after as many insertions as there were arcs, which keeps the space linear.
//!
//! A cell is only a shortcut. If one cannot get memory they are all dropped, and no call fails.
//!
//! Invariant: a cell has been given every arc of the tree that is within its reach.

use std::ops::Deref;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::cell::{Cell, Outline, REACH, Stamp};
use super::tree::{Bound, Item, Tree};
use crate::error::{ErrorKind, Result};
use crate::geometry::Rect;
use crate::memory::{Alloc, Buf, Map};
use crate::shape::Shape;

/// A search may take this many steps, and as many for each arc that it finds. The rest is excess.
const STEPS_PER_ARC: usize = 160;
/// The excess that pays for one arc of a new cell.
const STEPS_PER_CELL_ARC: usize = 4;
/// The steps that take about as long as filing a new arc in the cells round it.
const STEPS_PER_FILING: usize = 256;
/// The circles that a probe may find in vain before its cell is tidied.
const VAIN: usize = 8;
/// Below this radius, underflow would spoil a cell's margins.
const LEAST_RADIUS: f64 = 1e-140;

/// An item that stands for an arc.
pub(crate) trait Curved: Item {
    /// False only if no arc within the bound meets the probe.
    fn nears(bound: &Self::Bound, probe: &Shape) -> bool;

    fn outline(&self) -> Outline;
}

/// Holds a cell's probes and the arcs that they can meet.
#[derive(Clone, Copy)]
struct Reach(Shape);

fn extent(&Shape { x, y, r, .. }: &Shape) -> Rect<2> {
    Rect { lo: [x - r, y - r], hi: [x + r, y + r] }
}

impl Item for Reach {
    type Key = [f64; 3];
    type Bound = Rect<2>;

    fn key(&self) -> [f64; 3] {
        [self.0.x + 0.0, self.0.y + 0.0, self.0.r]
    }

    fn bound(&self, _index: u32) -> Rect<2> {
        extent(&self.0)
    }
}

impl Bound for Rect<2> {
    fn merge(&self, other: &Self) -> Self {
        self.union(other)
    }
}

/// Tells the arcs that cells know from later ones with the same index.
#[derive(Default)]
struct Clock {
    /// Counts removals.
    time: u32,
    last_removals: Map<u32, u32>,
}

impl Clock {
    fn stamp(&self, index: u32) -> Stamp {
        Stamp { index, time: self.time }
    }

    fn is_present(&self, arc: Stamp) -> bool {
        self.last_removals.get(&arc.index).is_none_or(|&time| time <= arc.time)
    }
}

#[derive(Default)]
struct Cells {
    list: Buf<Cell>,
    /// Its indices are positions in `list`.
    reaches: Tree<Reach>,
    clock: Clock,
    insertions_left: usize,
    /// A sum does not depend on the threads' order.
    excess: AtomicUsize,
    /// No cell is attempted for less excess. It doubles with each attempt that fails.
    price: usize,
}

impl Cells {
    #[inline]
    fn serving(&self, probe: &Shape) -> Option<usize> {
        let centre = Rect::point([probe.x, probe.y]);
        let near = self.reaches.search(|reach| reach.meets(&centre));
        near.map(|(index, _)| index as usize).find(|&index| self.list[index].serves(probe))
    }

    /// Returns whether the cells are still worth keeping.
    fn add(&mut self, index: u32, outline: &Outline) -> bool {
        let (Self { list, reaches, clock, .. }, extent) = (self, extent(&outline.circle));
        reaches.search(|reach| reach.meets(&extent)).all(|(cell, _)| {
            list[cell as usize].add(clock.stamp(index), outline, |arc| clock.is_present(arc)) == Ok(true)
        })
    }
}

/// A [`Tree`] of arcs, and its cells.
pub(crate) struct Search<T: Curved> {
    tree: Tree<T>,
    cells: Cells,
}

impl<T: Curved> Search<T> {
    pub fn new(tree: Tree<T>) -> Self {
        Self { tree, cells: Cells::default() }
    }

    /// Returns the item's index. A failure changes nothing.
    #[inline]
    pub fn insert(&mut self, item: T) -> Alloc<u32> {
        let (index, cells) = (self.tree.insert(item)?, &mut self.cells);
        let excess = cells.excess.get_mut();
        *excess = excess.saturating_sub(STEPS_PER_FILING);
        if *excess == 0 {
            cells.price = 0;
        }
        if !cells.list.is_empty() {
            cells.insertions_left -= 1;
            if cells.insertions_left == 0 || !cells.add(index, &item.outline()) {
                self.drop_cells();
            }
        }
        Ok(index)
    }

    #[inline]
    pub fn remove(&mut self, index: u32) {
        self.tree.remove(index);
        let Cells { list, clock, .. } = &mut self.cells;
        if !list.is_empty() {
            clock.time += 1;
            if clock.last_removals.insert(index, clock.time).is_err() {
                self.drop_cells();
            }
        }
    }

    /// Makes an all-or-none change to the owner of a search. If memory runs out, its cells make room.
    #[inline]
    pub fn with_room<S>(
        owner: &mut S,
        search: impl Fn(&mut S) -> &mut Self,
        change: impl Fn(&mut S) -> Result<()>,
    ) -> Result<()> {
        let had_cells = !search(owner).cells.list.is_empty();
        match change(owner) {
            Err(error) if had_cells && error.kind() == ErrorKind::OutOfMemory => {
                search(owner).drop_cells();
                change(owner)
            }
            result => result,
        }
    }

    pub fn drop_cells(&mut self) {
        self.cells = Cells::default();
    }

    /// Offers every arc that meets the probe to `take`, and some others. That says whether it wanted the
    /// arc. Returns whether it is time to call [`Self::improve`] with this probe.
    #[inline]
    pub fn offer(&self, probe: &Shape, mut take: impl FnMut(u32, &T) -> Alloc<bool>) -> Alloc<bool> {
        let Cells { list, clock, excess, price, .. } = &self.cells;
        if let Some(cell) = self.cells.serving(probe) {
            let (indices, vain) = list[cell].search(probe, |arc| clock.is_present(arc))?;
            for &index in indices.iter() {
                take(index, &self.tree.items()[index as usize])?;
            }
            return Ok(vain > VAIN);
        }
        let (steps, mut taken) = (std::cell::Cell::new(0usize), 0);
        let near = |bound: &T::Bound| {
            steps.set(steps.get() + 1);
            T::nears(bound, probe)
        };
        for (index, item) in self.tree.search(near) {
            taken += usize::from(take(index, item)?);
        }
        let over = steps.get().saturating_sub(STEPS_PER_ARC * (taken + 1));
        Ok(over > 0 && probe.r > LEAST_RADIUS && excess.fetch_add(over, Relaxed) + over >= *price)
    }

    /// Makes the probe's cell if that is paid for, or tidies it if it exists.
    #[cold]
    pub fn improve(&mut self, probe: &Shape) {
        let result = match self.cells.serving(probe) {
            Some(cell) => self.cells.list[cell].tidy(probe, |arc| self.cells.clock.is_present(arc)),
            None => self.make_cell(probe),
        };
        if result.is_err() {
            let price = 2 * *self.cells.excess.get_mut();
            self.cells = Cells { price, ..Cells::default() };
        }
    }

    fn make_cell(&mut self, probe: &Shape) -> Alloc {
        let (cells, reach) = (&mut self.cells, Shape { r: REACH * probe.r, ..*probe });
        let excess = *cells.excess.get_mut();
        cells.price = 2 * excess;
        let near = || self.tree.search(|bound| T::nears(bound, &reach));
        if near().nth(excess / STEPS_PER_CELL_ARC).is_some() {
            return Ok(());
        }
        let arcs = near().map(|(index, item)| (cells.clock.stamp(index), item.outline()));
        let Some(cell) = Cell::of(*probe, arcs)? else { return Ok(()) };
        if cells.list.is_empty() {
            cells.insertions_left = self.tree.len() + 1;
        }
        cells.reaches.insert(Reach(reach))?;
        (*cells.excess.get_mut(), cells.price) = (0, 0);
        cells.list.push(cell)
    }
}

impl<T: Curved> Default for Search<T> {
    fn default() -> Self {
        Self::new(Tree::default())
    }
}

impl<T: Curved> Deref for Search<T> {
    type Target = Tree<T>;

    #[inline]
    fn deref(&self) -> &Tree<T> {
        &self.tree
    }
}
