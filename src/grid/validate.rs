//! Checks the invariants at the top of this layer.

use super::cell::{clique_depth, half, shared_depth};
use super::nodes::{OWN, hook, unhook};
use super::{Grid, Link, Seat, lanes};
use crate::geometry::{Exact, Rect};
use crate::memory::NONE;
use crate::shape::Shape;
use crate::store::Store;

impl Grid {
    /// The slots in a tile, with their seats.
    pub fn occupants(&self, tile: u32) -> Vec<(u32, u32)> {
        match self.crowd(tile) {
            Some(crowd) => crowd.members().map(|member| (member.seat, member.slot)).collect(),
            None => {
                lanes(self.tile(tile).used).map(|lane| (lane as u32, self.tile(tile).slot(lane))).collect()
            }
        }
    }

    /// Returns the number of shapes here.
    pub fn validate(&self, store: &Store) -> usize {
        let (mut shapes, mut tiles) = (0, 0);
        let mut stack = if self.nodes.forks.is_empty() { vec![] } else { vec![0] };
        while let Some(number) = stack.pop() {
            let (node, point) = (&self.nodes.forks[number as usize], self.nodes.rest[number as usize].point);
            for (branch, &link) in node.links.iter().enumerate() {
                let (bounds, above) = if link == Link::EMPTY {
                    (Rect::EMPTY, hook(number, branch))
                } else if link.is_tile() {
                    (shapes, tiles) = (shapes + self.validate_tile(store, link.number()), tiles + 1);
                    (self.tile(link.number()).bounds, self.tile(link.number()).hook)
                } else {
                    let (child, inside) = (
                        &self.nodes.forks[link.number() as usize],
                        self.nodes.rest[link.number() as usize].point,
                    );
                    assert!(child.depth > node.depth && shared_depth(point, inside) >= node.depth);
                    assert_eq!(half(inside, node.depth), branch);
                    stack.push(link.number());
                    (self.nodes.whole(link.number() as usize), self.nodes.forks[link.number() as usize].hook)
                };
                assert_eq!(
                    (*self.nodes.bounds(number as usize, branch), above),
                    (bounds, hook(number, branch))
                );
                assert!(
                    link == Link::EMPTY || node.stale || !self.is_stale(link),
                    "a stale link under a fresh node"
                );
            }
        }
        assert_eq!(tiles, self.live_tiles().count());
        assert_eq!(shapes, self.places.iter().filter(|&&place| place != NONE).count());
        shapes
    }

    fn validate_tile(&self, store: &Store, tile: u32) -> usize {
        let (node, branch) = unhook(self.tile(tile).hook);
        let (depth, occupants) = (self.nodes.forks[node].depth, self.occupants(tile));
        assert!(!occupants.is_empty(), "an empty tile");
        if let Some(crowd) = self.crowd(tile) {
            assert_eq!(branch, OWN);
            crowd.validate();
        }
        for &(seat, slot) in &occupants {
            let shape = store.shape(slot);
            let (point, floor) = ([shape.x, shape.y], clique_depth(&shape, store.space.gap));
            assert!(store.is_present(slot) && self.seat(slot) == Seat { tile, seat });
            assert!(floor >= depth && shared_depth(point, self.nodes.rest[node].point) >= depth);
            assert_eq!(branch, if floor == depth { OWN } else { half(point, depth) });
            assert!(holds_exactly(&self.tile(tile).bounds, &shape), "{shape:?} sticks out of its tile");
        }
        occupants.len()
    }
}

fn holds_exactly(bounds: &Rect, shape: &Shape) -> bool {
    let clear = |high: f64, low: f64| (<Exact>::from(high) - low.into() - shape.r.into()).sign().is_ge();
    [shape.x, shape.y]
        .into_iter()
        .enumerate()
        .all(|(axis, at)| clear(at, bounds.lo[axis]) && clear(bounds.hi[axis], at))
}
