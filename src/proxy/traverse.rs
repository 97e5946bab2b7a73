//! Questions answered by walking one component: its members, whether it wraps, a path through it.

use super::contact::Contact;
use super::shade::Shade;
use super::{Piece, Proxy};
use crate::geometry::Shift;
use crate::grid::{LANES, Seat, lanes};
use crate::memory::{Alloc, Buf, Map, NONE};
use crate::store::Store;
use crate::work;

/// The periods to add to a folded shape to lay its component out in one piece.
pub(crate) type Offset = [i32; 2];

/// If the probe of a contact lies at `offset`, the other shape lies here.
fn across(offset: Offset, shift: Shift) -> Offset {
    [0, 1].map(|axis| offset[axis] - i32::from(shift[axis]))
}

#[derive(Clone, Copy)]
struct Step {
    piece: Piece,
    offset: Offset,
    /// The earlier step that led here, and the edge from it.
    previous: u32,
    edge: u32,
}

/// A breadth-first search of one part of the graph, which follows no tether.
struct Search {
    steps: Buf<Step>,
    /// By piece, its step.
    reached: Map<Piece, u32>,
    wraps: [bool; 2],
}

impl Proxy {
    /// An edge's contact, read from one of its ends.
    pub(super) fn contact_from(&self, piece: Piece, edge: u32) -> Contact {
        let contact = self.contacts[edge as usize];
        if self.piece_at(contact.seats[0]) == piece { contact } else { contact.reversed() }
    }

    /// Stops early at `goal`.
    fn explore(&self, start: Piece, goal: Option<Piece>) -> Alloc<Search> {
        let mut search = Search { steps: Buf::new(), reached: Map::new(), wraps: [false; 2] };
        search.steps.push(Step { piece: start, offset: [0; 2], previous: NONE, edge: NONE })?;
        search.reached.insert(start, 0)?;
        let mut next = 0;
        while let Some(&Step { piece, offset, .. }) =
            search.steps.get(next).filter(|step| Some(step.piece) != goal)
        {
            for (edge, other) in self.vertex(piece).into_iter().flat_map(|vertex| self.graph.edges_of(vertex))
            {
                work::count(1);
                let contact = self.contact_from(piece, edge);
                if contact.is_tether() {
                    continue;
                }
                let (far, offset) = (self.homes[other as usize], across(offset, contact.shift));
                let step = *search.reached.or_insert(far, search.steps.len() as u32)?;
                match search.steps.get(step as usize) {
                    Some(known) => {
                        search.wraps =
                            [0, 1].map(|axis| search.wraps[axis] || known.offset[axis] != offset[axis])
                    }
                    None => search.steps.push(Step { piece: far, offset, previous: next as u32, edge })?,
                }
            }
            next += 1;
        }
        Ok(search)
    }

    /// Whether a shape's component winds round each axis. What a giant swallows adds no winding.
    pub fn wraps(&self, store: &Store, slot: u32) -> Alloc<[bool; 2]> {
        if !store.space.is_periodic() {
            return Ok([false; 2]);
        }
        Ok(self.explore(self.piece(self.top(store, slot)), None)?.wraps)
    }

    /// Visits each shape of a component once, and returns whether it wraps.
    pub fn each_member(
        &self,
        store: &Store,
        slot: u32,
        mut visit: impl FnMut(u32, Offset) -> Alloc,
    ) -> Alloc<[bool; 2]> {
        let search = self.explore(self.piece(self.top(store, slot)), None)?;
        for step in search.steps.iter() {
            self.slots_of(step.piece).try_for_each(|slot| visit(slot, step.offset))?;
        }
        let mut swallowed = Map::new();
        for shade in self.giants.shades(&store.space) {
            let Some(&step) = search.reached.get(&self.piece(shade.slot(&self.grid))) else { continue };
            let offset = across(search.steps[step as usize].offset, shade.shift());
            self.each_under(store, &shade, |slot| {
                let known =
                    search.reached.get(&self.piece(slot)).is_some() || swallowed.insert(slot, ())?.is_some();
                if known { Ok(()) } else { visit(slot, offset) }
            })?;
        }
        Ok(search.wraps)
    }

    /// Visits each shape that touches a shade.
    fn each_under(&self, store: &Store, shade: &Shade, mut visit: impl FnMut(u32) -> Alloc) -> Alloc {
        if let Shade::One(image) = shade {
            return self.grid.each_touching(store, &image.probe, visit);
        }
        let touches = |&slot: &u32| self.toucher(store, shade, &store.shape(slot)).is_some();
        self.grid.try_walk(
            |bounds, _| self.nears(store, shade, bounds),
            |tile| {
                self.pieces_in(tile)
                    .flat_map(|piece| self.slots_of(piece))
                    .filter(touches)
                    .try_for_each(&mut visit)
            },
        )
    }

    /// The slots of a chain of touching shapes from `a` to `b`, which are connected. None occurs twice.
    pub fn path(&self, store: &Store, a: u32, b: u32) -> Alloc<Buf<u32>> {
        let climb = |slot| Buf::collect(std::iter::successors(Some(slot), |&slot| self.above(store, slot)));
        let (mut walk, descent) = (climb(a)?, climb(b)?);
        let (mut at, goal) =
            (self.grid.seat(walk[walk.len() - 1]), self.grid.seat(descent[descent.len() - 1]));
        let search = self.explore(self.piece_at(goal), Some(self.piece_at(at)))?;
        let mut step = search.steps[*search.reached.get(&self.piece_at(at)).expect("connected") as usize];
        while step.previous != NONE {
            let [exit, entry] = self.contact_from(step.piece, step.edge).seats;
            self.cross_piece(store, at, exit, &mut walk)?;
            (at, step) = (entry, search.steps[step.previous as usize]);
        }
        self.cross_piece(store, at, goal, &mut walk)?;
        walk.extend(descent.iter().rev().copied())?;

        let (mut last_visit, mut path, mut next) = (Map::new(), Buf::new(), 0);
        for (index, &slot) in walk.iter().enumerate() {
            last_visit.insert(slot, index)?;
        }
        while let Some(&slot) = walk.get(next) {
            path.push(slot)?;
            next = last_visit.get(&slot).map_or(next, |&index| index) + 1;
        }
        Ok(path)
    }

    /// Adds a chain between two seats of one piece, both included.
    fn cross_piece(&self, store: &Store, from: Seat, to: Seat, walk: &mut Buf<u32>) -> Alloc {
        let tile = self.grid.tile(from.tile);
        if !tile.is_crowd() {
            let (mut towards, mut reached, mut frontier) = ([0; LANES], 1u64 << to.seat, 1u64 << to.seat);
            while reached >> from.seat & 1 == 0 && frontier != 0 {
                for lane in lanes(std::mem::take(&mut frontier)) {
                    let fresh = self.grid.neighbours(store, tile, lane, tile.used & !reached);
                    lanes(fresh).for_each(|next| towards[next] = lane);
                    (reached, frontier) = (reached | fresh, frontier | fresh);
                }
            }
            let onward = |&lane: &usize| (lane != to.seat as usize).then_some(towards[lane]);
            return walk
                .extend(std::iter::successors(Some(from.seat as usize), onward).map(|lane| tile.slot(lane)));
        }
        walk.extend([from, to].into_iter().filter_map(|seat| self.grid.occupant(seat)))
    }
}
