//! Questions answered by walking one component: its members, whether it wraps, a path through it.

use std::array::from_fn;

use super::View;
use crate::geometry::{Rect, Shift};
use crate::grid::{Child, Place, query};
use crate::lanes::{LANES, lanes};
use crate::memory::{Alloc, Buf, Map};
use crate::proxy::giants::{Giant, giants_in};
use crate::proxy::pieces::Piece;
use crate::work;

/// The periods to add to a folded shape to lay its component out whole.
pub(crate) type Offset<const D: usize> = [i32; D];

/// If the first shape of a contact lies at `offset`, the second lies here.
fn across<const D: usize>(offset: Offset<D>, shift: Shift<D>) -> Offset<D> {
    from_fn(|axis| offset[axis] - i32::from(shift.0[axis]))
}

#[derive(Clone, Copy)]
struct Step<const D: usize> {
    piece: Piece,
    offset: Offset<D>,
    /// The earlier step that led here, and the edge from it.
    way: Option<(u32, u32)>,
}

/// A breadth-first search of a component's main part, which follows no tether.
struct Search<const D: usize> {
    steps: Buf<Step<D>>,
    /// By piece, its step.
    reached: Map<Piece, u32>,
    wraps: [bool; D],
}

impl<const D: usize> View<'_, D> {
    /// Starts from a shape's component, and stops early at `goal`.
    fn explore(self, slot: u32, goal: Option<Piece>) -> Alloc<Search<D>> {
        let start = self.piece(self.giants.top(self.grid, &self.graph.pieces, slot));
        let steps = Buf::collect([Step { piece: start, offset: [0; D], way: None }])?;
        let (mut search, mut next) = (Search { steps, reached: Map::new(), wraps: [false; D] }, 0);
        search.reached.insert(start, 0)?;
        while let Some(&Step { piece, offset, .. }) =
            search.steps.get(next).filter(|step| Some(step.piece) != goal)
        {
            for (edge, far) in self.graph.edges_of(piece) {
                work::count(1);
                let Some(contact) = self.graph.contact_from(piece, edge) else { continue };
                let (piece, offset) = (self.graph.piece(far), across(offset, contact.shift));
                let step = *search.reached.or_insert(piece, search.steps.len() as u32)?;
                match search.steps.get(step as usize) {
                    Some(known) if known.offset == offset => {}
                    Some(known) => {
                        let winds =
                            self.grid.space().windings(from_fn(|axis| known.offset[axis] - offset[axis]));
                        search.wraps = from_fn(|axis| search.wraps[axis] || winds[axis]);
                    }
                    None => search.steps.push(Step { piece, offset, way: Some((next as u32, edge)) })?,
                }
            }
            next += 1;
        }
        Ok(search)
    }

    /// Whether a shape's component winds round each axis. What a giant holds adds no winding.
    pub fn wraps(self, slot: u32) -> Alloc<[bool; D]> {
        if self.grid.space().is_periodic() { Ok(self.explore(slot, None)?.wraps) } else { Ok([false; D]) }
    }

    /// Visits each shape of a component once, and returns whether it wraps.
    pub fn each_member(self, slot: u32, mut visit: impl FnMut(u32, Offset<D>) -> Alloc) -> Alloc<[bool; D]> {
        let (search, mut held) = (self.explore(slot, None)?, Map::new());
        for step in search.steps.iter() {
            self.graph.pieces.slots(self.grid, step.piece).try_for_each(|slot| visit(slot, step.offset))?;
        }
        let (Self { grid, graph, .. }, mut done) = (self, Map::new());
        for step in search.steps.iter().filter(|step| graph.pieces.giant_lanes(step.piece.tile()) != 0) {
            let giants = grid
                .space()
                .shifts()
                .flat_map(|shift| giants_in(grid, &graph.pieces, step.piece.tile(), shift));
            for giant in giants.filter(|giant| self.piece(giant.slot(grid)) == step.piece) {
                let offset = across(step.offset, giant.shift());
                self.each_touching(&giant, &mut done, |slot| {
                    let is_known =
                        search.reached.get(&self.piece(slot)).is_some() || held.insert(slot, ())?.is_some();
                    if is_known { Ok(()) } else { visit(slot, offset) }
                })?;
            }
        }
        Ok(search.wraps)
    }

    /// It skips the subtrees that earlier giants have held, which are `done`, and so pays for its rim and for what is new.
    fn each_touching(
        self,
        giant: &Giant<D>,
        done: &mut Map<usize, ()>,
        mut visit: impl FnMut(u32) -> Alloc,
    ) -> Alloc {
        let grid = self.grid;
        let enter = |bounds: &Rect<D>, child: Child| {
            let is_wanted = giant.nears(grid, bounds) && done.get(&child.index()).is_none();
            if is_wanted && giant.holder(grid, bounds).is_some() {
                // It is only a shortcut.
                _ = done.insert(child.index(), ());
            }
            is_wanted
        };
        let touches = |&slot: &u32| giant.toucher(grid, &grid.store.shape(slot)).is_some();
        grid.trie.try_walk(enter, |tile| match giant {
            Giant::One(image) => query::each_in_tile(grid, tile, &image.probe, &mut visit),
            Giant::Crowd { .. } => grid.tiles.slots(tile, u64::MAX).filter(touches).try_for_each(&mut visit),
        })
    }

    /// The slots of a chain of touching shapes from `a` to `b`, which are connected. None occurs twice.
    pub fn path(self, a: u32, b: u32) -> Alloc<Buf<u32>> {
        let above = |&slot: &u32| self.giants.above(self.grid, &self.graph.pieces, slot);
        let climb = |slot| Buf::collect(std::iter::successors(Some(slot), above));
        let (mut walk, descent) = (climb(a)?, climb(b)?);
        let [mut at, goal] = [&walk, &descent].map(|slots| self.grid.tiles.place(slots[slots.len() - 1]));
        let search = self.explore(b, Some(self.graph.pieces.at(at)))?;
        let mut step =
            search.steps[*search.reached.get(&self.graph.pieces.at(at)).expect("connected") as usize];
        while let Some((previous, edge)) = step.way {
            let [exit, entry] = self.graph.contact_from(step.piece, edge).expect("it is no tether").places;
            self.cross_piece(at, exit, &mut walk)?;
            (at, step) = (entry, search.steps[previous as usize]);
        }
        self.cross_piece(at, goal, &mut walk)?;
        walk.extend(descent.iter().rev().copied())?;
        without_loops(&walk)
    }

    /// Adds a chain between two places of one piece, both included.
    fn cross_piece(self, from: Place, to: Place, walk: &mut Buf<u32>) -> Alloc {
        let tile = &self.grid.tiles[from.tile];
        if tile.is_crowd() {
            return walk.extend([from, to].into_iter().filter_map(|place| self.grid.tiles.occupant(place)));
        }
        let (mut towards, mut reached, mut frontier) = ([None; LANES], to.bit(), to.bit());
        while reached & from.bit() == 0 && frontier != 0 {
            for lane in lanes(std::mem::take(&mut frontier)) {
                let fresh = tile.neighbours(&self.grid.store, lane, tile.used() & !reached);
                lanes(fresh).for_each(|next| towards[next] = Some(lane));
                (reached, frontier) = (reached | fresh, frontier | fresh);
            }
        }
        walk.extend(
            std::iter::successors(Some(from.lane as usize), |&lane| towards[lane])
                .map(|lane| tile.slot(lane)),
        )
    }
}

fn without_loops(walk: &[u32]) -> Alloc<Buf<u32>> {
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
