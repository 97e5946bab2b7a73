//! Shapes so large that they link only along their rim (Baumann et al., Lemma 4.5).
//!
//! An edge may be left out between a giant and a shape that is held by it, or by another member of its
//! crowd. In a crowd, all members are giants or none is.
//!
//! Whatever touches a held shape touches its holder, which outranks it. So the shapes of a component
//! that nothing holds are joined by edges among themselves, and all lie in one part of the graph, its
//! surface. Any other part is swallowed: each of its shapes is held. Stepping from a shape to a giant
//! of higher rank that touches it, for as long as there is one, leads to the surface.

use std::ops::ControlFlow::{self, Break, Continue};

use super::contact::Contact;
use super::shade::{Image, Shade, rank, room};
use super::{Piece, Proxy};
use crate::geometry::{Rect, Shift, Space, opposite};
use crate::grid::{Grid, Link, Seat, lanes};
use crate::memory::{Alloc, Buf, Map};
use crate::shape::Shape;
use crate::store::Store;
use crate::work;

/// Giants cost every query a little, so they are kept few. Test builds make them of much less.
pub(super) const SCALE: usize = if cfg!(feature = "__testing") { 1 } else { 16 };
/// Up to this many giants and crowds of them are quicker to scan than to find in the grid.
const FEW: usize = 2 + 2 * SCALE;

/// A giant by its slot, or a crowd of them by its tile.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    One(u32),
    Crowd(u32),
}

#[derive(Default)]
pub(super) struct Giants {
    /// The rank of each, and its shape as the grid has it; for a crowd, that of some member.
    all: Map<Name, (u32, Shape)>,
    /// The ranks that occur, rising, and how often.
    ranks: Buf<(u32, u32)>,
    /// All their shades while they are few, and otherwise none.
    few: Buf<Shade>,
    /// The tile and the shape of each giant that has left a crowd in this batch.
    pub departed: Buf<(u32, Shape)>,
    /// The contacts that a slide has found, until the cuts of its batch are done.
    pub contacts: Buf<Contact>,
}

impl Giants {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ranks.is_empty()
    }

    /// Every image that a folded shape could touch.
    pub fn shades<'a>(&'a self, space: &'a Space) -> impl Iterator<Item = Shade> + 'a {
        // Folded shapes reach at most three quarters of a period from zero.
        let [x, y] = space.period.map(|period| if period > 0.0 { 0.76 * period } else { f64::INFINITY });
        let folded = Rect { lo: [-x, -y], hi: [x, y] };
        self.all.iter().flat_map(move |(&name, &(rank, shape))| {
            space.shifts().iter().filter_map(move |&shift| match name {
                Name::One(slot) => Some(Image::new(space, slot, shape, shift))
                    .filter(|image| image.nears(&folded))
                    .map(Shade::One),
                Name::Crowd(tile) => Some(Shade::Crowd { tile, shift, rank }),
            })
        })
    }

    fn add(&mut self, space: &Space, name: Name, shape: Shape) -> Alloc {
        let rank = rank(space, &shape);
        self.all.insert(name, (rank, shape))?;
        match self.ranks.binary_search_by_key(&rank, |entry| entry.0) {
            Ok(index) => self.ranks[index].1 += 1,
            Err(index) => self.ranks.insert(index, (rank, 1))?,
        }
        self.list_few(space)
    }

    fn remove(&mut self, space: &Space, name: Name) -> Alloc<Shape> {
        let (rank, shape) = self.all.remove(&name).expect("it is a giant");
        let index = self.ranks.partition_point(|entry| entry.0 < rank);
        self.ranks[index].1 -= 1;
        if self.ranks[index].1 == 0 {
            self.ranks.remove(index);
        }
        self.list_few(space).map(|()| shape)
    }

    fn list_few(&mut self, space: &Space) -> Alloc {
        self.few = if self.all.len() <= FEW { Buf::collect(self.shades(space))? } else { Buf::new() };
        Ok(())
    }

    fn top_rank(&self) -> u32 {
        self.ranks.last().map_or(0, |entry| entry.0)
    }
}

impl Proxy {
    #[inline]
    pub fn has_giants(&self) -> bool {
        !self.giants.is_empty()
    }

    /// Whether a component may lie in several parts of the graph. Under tracking, tethers join them.
    #[inline]
    pub fn swallows(&self) -> bool {
        self.has_giants() && self.journal.is_none()
    }

    /// The lanes of a tile's giants; 1 for a crowd of them.
    #[inline]
    pub(super) fn giant_lanes(&self, tile: u32) -> u64 {
        if self.has_giants() { self.pieces[tile as usize].giants } else { 0 }
    }

    #[inline]
    pub(super) fn is_giant_crowd(&self, tile: u32) -> bool {
        self.giant_lanes(tile) != 0 && self.grid.tile(tile).is_crowd()
    }

    fn name(&self, Seat { tile, seat }: Seat) -> Name {
        let own = self.grid.tile(tile);
        if own.is_crowd() { Name::Crowd(tile) } else { Name::One(own.slot(seat as usize)) }
    }

    /// The seat's bit among its tile's giants.
    fn giant_bit(&self, Seat { tile, seat }: Seat) -> u64 {
        if self.grid.tile(tile).is_crowd() { 1 } else { 1 << seat }
    }

    pub(super) fn is_giant(&self, seat: Seat) -> bool {
        self.giant_lanes(seat.tile) & self.giant_bit(seat) != 0
    }

    /// 0 for a shape that is no giant.
    pub(super) fn giant_rank(&self, seat: Seat) -> u32 {
        self.giants.all.get(&self.name(seat)).map_or(0, |entry| entry.0)
    }

    /// Makes a giant of a shape, and of all its crowd. The caller reweighs its piece. Its edges may stay.
    pub(super) fn promote(&mut self, store: &Store, seat: Seat) -> Alloc {
        let slot = self.grid.occupant(seat).expect("the seat is held");
        self.census.forget_count();
        self.pieces[seat.tile as usize].giants |= self.giant_bit(seat);
        self.giants.add(&store.space, self.name(seat), store.shape(slot))
    }

    /// Undoes [`Self::promote`], and returns the shape that was promoted.
    pub(super) fn demote(&mut self, store: &Store, seat: Seat) -> Alloc<Shape> {
        self.pieces[seat.tile as usize].giants &= !self.giant_bit(seat);
        self.giants.remove(&store.space, self.name(seat))
    }

    /// The shades of a tile's giants under a shift.
    #[inline]
    pub(super) fn shades_in(&self, store: &Store, tile: u32, shift: Shift) -> impl Iterator<Item = Shade> {
        let own = self.grid.tile(tile);
        lanes(self.pieces[tile as usize].giants).map(move |lane| {
            work::count(1);
            if own.is_crowd() {
                return Shade::Crowd { tile, shift, rank: self.giant_rank(Seat { tile, seat: 0 }) };
            }
            Shade::One(Image::new(&store.space, own.slot(lane), store.shape(own.slot(lane)), shift))
        })
    }

    /// Visits at least the shades that come near a rectangle and have an r over `least`.
    #[inline(always)]
    pub(super) fn each_shade_near<B>(
        &self,
        store: &Store,
        (rect, least): (&Rect, f64),
        visit: impl FnMut(&Shade) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if self.giants.all.len() > FEW {
            return self.each_shade_in_grid(store, (rect, least), visit);
        }
        work::count(self.giants.few.len());
        self.giants.few.iter().try_for_each(visit)
    }

    fn each_shade_in_grid<B>(
        &self,
        store: &Store,
        (rect, least): (&Rect, f64),
        mut visit: impl FnMut(&Shade) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let space = &store.space;
        let least = Grid::least_r(self.giants.ranks[0].0, space.gap).max(least);
        if least > Grid::least_r(self.giants.top_rank() + 2, space.gap) {
            return Continue(());
        }
        space.shifts().iter().try_for_each(|&shift| {
            let window = space.around(rect, opposite(shift));
            // A tile is taken as soon as it is seen, so that the largest giants come first.
            let mut outcome = Continue(());
            let enter = |bounds: &Rect, link: Link| {
                let is_wanted = outcome.is_continue() && bounds.meets(&window) && room(bounds) >= least;
                if is_wanted && link.is_tile() {
                    outcome = self.shades_in(store, link.number(), shift).try_for_each(|shade| visit(&shade));
                }
                is_wanted && !link.is_tile()
            };
            _ = self.grid.walk(enter, |_| Continue::<()>(()));
            outcome
        })
    }

    /// Some giant that holds the rectangle, if any does.
    #[inline(always)]
    pub(super) fn any_holder(&self, store: &Store, rect: &Rect) -> Option<u32> {
        let ask = |shade: &Shade| self.holder(store, shade, rect).map_or(Continue(()), Break);
        self.each_shade_near(store, (&Rect::point(rect.lo[0], rect.lo[1]), room(rect)), ask).break_value()
    }

    /// The giant of highest rank that touches a shape and outranks it, if any does.
    pub(super) fn above(&self, store: &Store, slot: u32) -> Option<u32> {
        let (shape, top) = (store.shape(slot), self.giants.top_rank());
        let (mut best, mut highest) = (None, rank(&store.space, &shape));
        if highest < top {
            _ = self.each_shade_near(store, (&Rect::around(&shape), shape.r), |shade| {
                if shade.rank() > highest
                    && let Some(giant) = self.toucher(store, shade, &shape)
                {
                    (best, highest) = (Some(giant), shade.rank());
                }
                if highest == top { Break(()) } else { Continue(()) }
            });
        }
        best
    }

    /// A shape connected to this one that no giant holds.
    #[inline]
    pub(super) fn top(&self, store: &Store, mut slot: u32) -> u32 {
        while self.has_giants()
            && let Some(giant) = self.above(store, slot)
        {
            slot = giant;
        }
        slot
    }

    /// A shape connected to this one whose part of the graph is not swallowed.
    #[inline]
    pub fn surface(&self, store: &Store, slot: u32) -> u32 {
        if self.swallows() { self.top(store, slot) } else { slot }
    }

    /// The key of a piece that has giants: its giant of highest rank orders before all of lower rank.
    pub(super) fn giant_key(&self, piece: Piece, giants: u64) -> u64 {
        let (tile, crowd) = (piece.tile(), self.grid.crowd(piece.tile()));
        let key = |lane: usize| {
            let slot = crowd.map_or_else(|| self.grid.tile(tile).slot(lane), |crowd| crowd.least_slot());
            u64::from(!self.giant_rank(Seat { tile, seat: lane as u32 })) << 32 | u64::from(slot)
        };
        lanes(giants).map(key).fold(u64::MAX, u64::min)
    }
}

/// The rank in a summary's key; 0 for a part with no giant, and under tracking.
pub(super) fn rank_of(key: u64) -> u32 {
    !(key >> 32) as u32
}
