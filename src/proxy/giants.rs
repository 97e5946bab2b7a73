//! Shapes so large that they link only along their rim (Baumann et al., Lemma 4.5).
//!
//! An edge may be left out between a giant and a shape that it holds. Suppose that a component of the
//! graph has such a shape but not the giant. The shape's neighbours touch the giant too, with no edge,
//! so they are held as well, and so is the whole component: it is swallowed.
//!
//! A giant outranks all that it holds, and a component's anchor is its giant of highest rank, if any.
//! So a component is swallowed exactly when its anchor touches a giant of higher rank, and each true
//! component has exactly one that is not.

use std::ops::ControlFlow::{Break, Continue};

use super::contact::opposite;
use super::{Proxy, anchor};
use crate::geometry::{Probe, Rect, Shift, Space};
use crate::grid::{Seat, lanes};
use crate::memory::{Alloc, Buf, Map};
use crate::shape::{Kind, Shape};
use crate::store::Store;
use crate::work;

/// Giants cost every query a little, so they are kept few. Test builds make them of much less.
const SCALE: usize = if cfg!(feature = "__testing") { 1 } else { 16 };
/// A shape that holds this many whole tiles is a giant.
pub(crate) const TILES_HELD: usize = 8 * SCALE;
/// So is one that holds a newcomer when its piece has this many edges,
pub(super) const DEGREE: usize = 64 * SCALE;
/// or when the newcomer touches this many pieces.
pub(super) const DEPTH: usize = 16 + 2 * SCALE;

/// Up to this many giants are quicker to scan than to find in the grid.
pub(super) const FEW: usize = 4 * SCALE;

/// One periodic image of a giant.
#[derive(Clone, Copy)]
pub(super) struct Giant {
    pub slot: u32,
    pub rank: u32,
    pub probe: Probe,
    pub reach: Rect,
    centre: [f64; 2],
    /// A little under r: enough for rounding, and for whatever lies inside to have a lower rank.
    inner: f64,
}

/// The rank in a summary's key; 0 for a shape that is no giant.
pub(super) fn rank_of(key: u64) -> u32 {
    !(key >> 32) as u32
}

impl Giant {
    #[inline(always)]
    pub fn new(space: &Space, slot: u32, shape: Shape, shift: Shift) -> Self {
        let (probe, offset) = (Probe { shape, shift }, space.offset(shift));
        let centre = [shape.x + offset[0], shape.y + offset[1]];
        let inner = shape.r * (1.0 - 1.0 / 32768.0) - (centre[0].abs() + centre[1].abs()) * f64::EPSILON;
        // Smaller radii would underflow when squared.
        let inner = if inner > 1e-140 { inner } else { 0.0 };
        Self {
            slot,
            rank: (shape.r.abs().to_bits() >> 32) as u32,
            probe,
            reach: space.reach(&probe),
            centre,
            inner,
        }
    }

    /// Conservative, and true of every rectangle inside one of which it is true.
    #[inline]
    pub fn holds(&self, rect: &Rect) -> bool {
        let [x, y] =
            [0, 1].map(|axis| (rect.hi[axis] - self.centre[axis]).max(self.centre[axis] - rect.lo[axis]));
        match self.probe.shape.kind {
            Kind::Disk => x * x + y * y < self.inner * self.inner,
            Kind::Square => x.max(y) < self.inner,
        }
    }

    /// Whether a shape in the rectangle could touch the giant without being held.
    #[inline]
    pub fn crosses(&self, rect: &Rect) -> bool {
        self.nears(rect) && !self.holds(rect)
    }

    /// Whether a shape in the rectangle could touch the giant.
    #[inline]
    pub fn nears(&self, rect: &Rect) -> bool {
        let [x, y] = [0, 1]
            .map(|axis| (rect.lo[axis] - self.centre[axis]).max(self.centre[axis] - rect.hi[axis]).max(0.0));
        // The reach is wider than the giant and the gap by more than any rounding here.
        let outer = (self.reach.hi[0] - self.reach.lo[0]).max(self.reach.hi[1] - self.reach.lo[1])
            * 0.500_001
            + 1e-140;
        let near = self.probe.shape.kind == Kind::Square || x * x + y * y <= outer * outer;
        near && self.reach.meets(rect)
    }

    /// A shape that touches this, gap aside, is held if no two of its points are over `width` apart.
    pub fn core(&self, width: f64) -> Option<Probe> {
        let r = self.inner - width;
        (r > 0.0).then_some(Probe { shape: Shape { r, ..self.probe.shape }, ..self.probe })
    }
}

#[derive(Default)]
pub(super) struct Giants {
    /// Of all giants, by falling rank and then by slot.
    images: Buf<Giant>,
    /// By slot.
    ranks: Map<u32, u32>,
}

fn order(rank: u32, slot: u32) -> u64 {
    u64::from(!rank) << 32 | u64::from(slot)
}

impl Giants {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.images.is_empty()
    }

    pub fn images(&self) -> &[Giant] {
        &self.images
    }

    pub fn images_of(&self, slot: u32) -> impl Iterator<Item = &Giant> {
        self.images[self.position(self.key(slot))..].iter().take_while(move |giant| giant.slot == slot)
    }

    pub fn slots(&self) -> impl Iterator<Item = u32> {
        self.images.iter().filter(|giant| giant.probe.shift == [0, 0]).map(|giant| giant.slot)
    }

    /// Orders before the keys of all lower ranks.
    pub fn key(&self, slot: u32) -> u64 {
        order(self.ranks.get(&slot).copied().unwrap_or(0), slot)
    }

    fn position(&self, key: u64) -> usize {
        self.images.partition_point(|giant| order(giant.rank, giant.slot) < key)
    }
}

impl Proxy {
    pub fn has_giants(&self) -> bool {
        !self.giants.is_empty()
    }

    #[inline(always)]
    fn giant_at(&self, store: &Store, seat: Seat, shift: Shift) -> Giant {
        let slot = self.grid.tile(seat.tile).slot(seat.seat as usize);
        Giant::new(&store.space, slot, store.shape(slot), shift)
    }

    /// Whether the shape in a lane, taken as a giant, holds the rectangle.
    pub(super) fn would_hold(&self, store: &Store, seat: Seat, rect: &Rect) -> bool {
        self.giant_at(store, seat, [0, 0]).holds(rect)
    }

    pub(super) fn may_promote(&self, Seat { tile, seat }: Seat) -> bool {
        self.journal.is_none()
            && !self.grid.tile(tile).is_crowd()
            && self.pieces[tile as usize].giants >> seat & 1 == 0
    }

    /// Makes a shape a giant if it holds enough tiles.
    pub(super) fn try_promote(&mut self, store: &Store, seat: Seat) -> Alloc<bool> {
        let mut held = 0;
        let holds_enough = |&shift: &Shift| {
            let giant = self.giant_at(store, seat, shift);
            let count = |tile| {
                held += usize::from(giant.holds(&self.grid.tile(tile).bounds));
                if held < TILES_HELD { Continue(()) } else { Break(()) }
            };
            self.grid.walk(|bounds, _| giant.reach.meets(bounds), count).is_break()
        };
        let worthy = self.may_promote(seat) && store.space.shifts().iter().any(holds_enough);
        if worthy { self.promote(store, seat).map(|()| true) } else { Ok(false) }
    }

    /// The caller reweighs the shape's piece. Edges to what it holds may stay.
    pub(super) fn promote(&mut self, store: &Store, seat: Seat) -> Alloc {
        // Folded shapes reach at most three quarters of a period from zero.
        let [x, y] =
            store.space.period.map(|period| if period > 0.0 { 0.76 * period } else { f64::INFINITY });
        for &shift in store.space.shifts() {
            let giant = self.giant_at(store, seat, shift);
            if giant.reach.meets(&Rect { lo: [-x, -y], hi: [x, y] }) {
                self.giants.ranks.insert(giant.slot, giant.rank)?;
                self.giants.images.insert(self.giants.position(order(giant.rank, giant.slot)), giant)?;
                self.mark_rim(&giant)?;
            }
        }
        self.pieces[seat.tile as usize].giants |= 1 << seat.seat;
        Ok(())
    }

    /// The caller clears the shape's bit.
    pub(super) fn demote(&mut self, slot: u32) -> Alloc {
        let index = self.giants.position(self.giants.key(slot));
        while self.giants.images.get(index).is_some_and(|giant| giant.slot == slot) {
            let giant = self.giants.images.remove(index);
            self.mark_rim(&giant)?;
        }
        self.giants.ranks.remove(&slot);
        Ok(())
    }

    /// Promotes the giants of a grid that has just been loaded, given the pairs of tiles that meet.
    pub(super) fn find_giants(&mut self, store: &Store, pairs: &[[u32; 2]]) -> Alloc {
        let mut neighbours = Buf::filled(self.grid.tile_bound(), 0u32)?;
        pairs.as_flattened().iter().for_each(|&tile| neighbours[tile as usize] += 1);
        for (&count, tile) in neighbours.iter().zip(0..) {
            let mut rest = u64::MAX;
            while count as usize >= TILES_HELD
                && let Some(lane) = self.grid.tile(tile).largest_lane(rest & self.grid.tile(tile).used)
                && self.try_promote(store, Seat { tile, seat: lane as u32 })?
            {
                rest &= !(1 << lane);
            }
        }
        Ok(())
    }

    /// Visits at least the images of the giants whose reach meets a rectangle.
    pub(super) fn each_giant_near<'a>(
        &'a self,
        store: &Store,
        rect: &Rect,
        mut visit: impl FnMut(&'a Giant),
    ) {
        if self.giants.images.len() <= FEW {
            work::count(self.giants.images.len());
            return self.giants.images.iter().filter(|giant| giant.reach.meets(rect)).for_each(visit);
        }
        for &shift in store.space.shifts() {
            let window = store.space.around(rect, opposite(shift));
            let search = |tile: u32| {
                for lane in lanes(self.pieces[tile as usize].giants) {
                    work::count(1);
                    let images = self.giants.images_of(self.grid.tile(tile).slot(lane));
                    images.filter(|giant| giant.probe.shift == shift).for_each(&mut visit);
                }
                Continue::<()>(())
            };
            _ = self.grid.walk(|bounds, _| bounds.meets(&window), search);
        }
    }

    /// Whether some giant holds the rectangle.
    pub(super) fn is_held(&self, store: &Store, rect: &Rect) -> bool {
        let mut held = self.giants.images.iter().take(FEW).any(|giant| giant.holds(rect));
        if !held && self.giants.images.len() > FEW {
            self.each_giant_near(store, rect, |giant| held |= giant.holds(rect));
        }
        held
    }

    /// The giant of highest rank that swallows the shape's component in the graph, if any does.
    pub(super) fn swallower(&self, store: &Store, slot: u32) -> Option<&Giant> {
        let summary = self.summary(slot);
        let shape = store.shape(anchor(summary));
        let rect = Rect::around(&shape);
        let swallows = |giant: &Giant| {
            work::count(1);
            giant.rank > rank_of(summary.key)
                && giant.reach.meets(&rect)
                && store.space.touches(&giant.probe, &shape)
        };
        let mut best = self.giants.images.iter().take(FEW).find(|giant| swallows(giant));
        if best.is_none() && self.giants.images.len() > FEW {
            self.each_giant_near(store, &rect, |giant| {
                if best.is_none_or(|best| giant.rank > best.rank) && swallows(giant) {
                    best = Some(giant);
                }
            });
        }
        best
    }

    /// The lanes of the giants in a tile that hold the probe.
    #[inline]
    pub(super) fn holders(&self, store: &Store, tile: u32, probe: &Probe) -> u64 {
        let giants = if self.giants.is_empty() { 0 } else { self.pieces[tile as usize].giants };
        if giants == 0 {
            return 0;
        }
        let rect = Rect::around(&probe.shape).swept(store.space.offset(probe.shift), 0.0);
        let holds = |&lane: &usize| self.would_hold(store, Seat { tile, seat: lane as u32 }, &rect);
        lanes(giants).filter(holds).fold(0, |mask, lane| mask | 1 << lane)
    }

    /// A shape connected to this one whose component in the graph is not swallowed.
    #[inline]
    pub fn surface(&self, store: &Store, mut slot: u32) -> u32 {
        while self.has_giants()
            && let Some(giant) = self.swallower(store, slot)
        {
            slot = giant.slot;
        }
        slot
    }
}
