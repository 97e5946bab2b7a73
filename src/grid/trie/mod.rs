//! A compressed binary trie over cells, with bounds on every branch. Its leaves are tiles, of which it knows
//! only the numbers.
//!
//! Invariants
//! - A node stands for a cell. Its sides 0 and 1 lead to the cell's halves, as a deeper node or a tile. Its
//!   own side leads to a tile of the shapes whose clique cell it is.
//! - Every node but the root has two halves or an own tile.
//! - A branch to a node has exactly the bounds of that node's branches.

mod marks;
mod node;
mod pairs;
#[cfg(feature = "__testing")]
mod validate;
mod walk;

use std::ops::ControlFlow::{self, Break, Continue};

pub(crate) use marks::Marks;
pub(super) use node::Branch;
pub(crate) use node::Child;
use node::{Halves, Node, Rest};
pub(crate) use pairs::tile_pairs;
#[cfg(feature = "__testing")]
pub(super) use validate::validate;
use walk::Walk;

use super::cell::{OWN, Path, Region, half, root_depth, shared_depth};
use crate::geometry::Rect;
use crate::memory::{Alloc, Arena, Buf, prefetch, prefetch_address};
use crate::work;

#[derive(Default)]
pub(crate) struct Trie<const D: usize> {
    /// Node 0 is the root, once there is one.
    nodes: Arena<Node>,
    halves: Arena<Halves<D>>,
    rest: Arena<Rest<D>>,
    free_nodes: Buf<u32>,
    /// By tile, the branch that leads to it.
    leaves: Buf<Branch>,
}

/// Where a path's way down ends.
#[derive(Clone, Copy)]
struct Descent {
    end: Branch,
    /// The last node before which bits were skipped unchecked.
    unchecked: usize,
}

impl<const D: usize> Trie<D> {
    /// Holds every shape.
    #[inline]
    pub fn bounds(&self) -> Rect<D> {
        self.halves.first().map_or(Rect::EMPTY, |root| root.0[0])
    }

    /// One more than the highest [`Child::index`].
    pub fn child_bound(&self) -> usize {
        2 * self.nodes.len().max(self.leaves.len()).max(1)
    }

    /// The children of a node, with their bounds.
    #[inline]
    pub fn children(&self, node: Child) -> impl Iterator<Item = (Child, &Rect<D>)> {
        let children = self.nodes.get(node.number() as usize).map_or([Child::EMPTY; 3], |node| node.children);
        let present = children.into_iter().enumerate().filter(|&(_, child)| child != Child::EMPTY);
        present.map(move |(side, child)| (child, self.bounds_of(Branch::new(node.number(), side))))
    }

    /// `None` for the root, and for what has left the trie.
    #[inline]
    pub fn parent(&self, child: Child) -> Option<Child> {
        let branch = self.branch_to(child);
        (branch != Branch::NONE).then(|| Child::node(branch.node() as u32))
    }

    /// Whether a tile's shapes share their clique cell, and so all touch.
    #[inline]
    pub fn is_clique(&self, tile: u32) -> bool {
        self.leaves[tile as usize].side() == OWN
    }

    /// Visits the tiles that are reached through branches that `enter` accepts. It must refuse empty bounds.
    #[inline]
    pub fn walk<B>(
        &self,
        mut enter: impl FnMut(&Rect<D>, Child) -> bool,
        mut visit: impl FnMut(u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if self.nodes.is_empty() {
            return Continue(());
        }
        Walk::from(Child::ROOT).run(self, &mut enter, &mut visit)
    }

    /// [`Self::walk`] with a visitor that stops only when it runs out of memory.
    #[inline]
    pub fn try_walk(
        &self,
        enter: impl FnMut(&Rect<D>, Child) -> bool,
        mut visit: impl FnMut(u32) -> Alloc,
    ) -> Alloc {
        let stopped = self.walk(enter, |tile| visit(tile).map_or_else(Break, Continue));
        stopped.break_value().map_or(Ok(()), Err)
    }

    /// Replaces `tiles` with those that [`Self::walk`] would visit. Past `limit` it gives up with `false`.
    #[inline]
    pub fn list(
        &self,
        enter: impl FnMut(&Rect<D>, Child) -> bool,
        limit: usize,
        tiles: &mut Buf<u32>,
    ) -> Alloc<bool> {
        if self.nodes.is_empty() {
            tiles.clear();
            return Ok(true);
        }
        Walk::from(Child::ROOT).list(self, enter, limit, tiles, |_| {})
    }

    /// Replaces `tiles` with those whose bounds meet a rectangle.
    pub fn list_meeting(&self, rect: &Rect<D>, tiles: &mut Buf<u32>) -> Alloc {
        self.list(|bounds, _| bounds.meets(rect), usize::MAX, tiles).map(drop)
    }

    /// A path's tile, and in `nearby` the other tiles that meet `reach`, from one descent. `found` hears of
    /// each as soon as it is known, and whether it is the path's. `None` if there is no such tile, or past
    /// `limit` others.
    #[inline]
    pub(super) fn find_with_nearby(
        &self,
        (path, reach): (&Path<D>, &Rect<D>),
        (nearby, limit): (&mut Buf<u32>, usize),
        found: impl Fn(u32, bool),
    ) -> Alloc<Option<u32>> {
        if self.nodes.is_empty() {
            return Ok(None);
        }
        let mut walk = Walk::empty();
        let descent =
            self.descend(Child::ROOT, path, |node, side| self.push_siblings(&mut walk, (node, side), reach));
        let Some(tile) = self.tile_at(descent, path).filter(|_| walk.is_whole()) else { return Ok(None) };
        found(tile, true);
        let is_whole =
            walk.list(self, |bounds, _| bounds.meets(reach), limit, nearby, |tile| found(tile, false))?;
        Ok(is_whole.then_some(tile))
    }

    /// Lists the other tiles that meet `reach`, on the way up from one tile to a cell that holds `centres`, or to the root. Past
    /// `limit` it gives up with `false`.
    #[inline]
    pub(super) fn list_around(
        &self,
        tile: u32,
        (reach, centres): (&Rect<D>, Option<Rect<D>>),
        (nearby, limit): (&mut Buf<u32>, usize),
        found: impl Fn(u32),
    ) -> Alloc<bool> {
        let (mut walk, mut branch) = (Walk::empty(), self.leaves[tile as usize]);
        let depth = centres.map_or(0, |centres| shared_depth(centres.lo, centres.hi));
        while branch != Branch::NONE && self.nodes[branch.node()].depth >= depth {
            work::count(1);
            self.push_siblings(&mut walk, (branch.node(), branch.side()), reach);
            branch = self.nodes[branch.node()].parent;
        }
        Ok(walk.is_whole() && walk.list(self, |bounds, _| bounds.meets(reach), limit, nearby, found)?)
    }

    /// Adds the other children of a node that meet `reach`.
    #[inline(always)]
    fn push_siblings(&self, walk: &mut Walk, (node, side): (usize, usize), reach: &Rect<D>) {
        let (children, halves, other) =
            (&self.nodes[node].children, &self.halves[node].0, usize::from(side == 0));
        walk.push_if(children[other], halves[other].meets(reach));
        if side == OWN {
            walk.push_if(children[1], halves[1].meets(reach));
        } else if children[OWN] != Child::EMPTY {
            walk.push_if(children[OWN], self.rest[node].own.meets(reach));
        }
    }

    #[inline]
    pub fn prefetch_leaf(&self, tile: u32) {
        let node = self.leaves[tile as usize].node();
        prefetch(&self.nodes[node]);
        prefetch(&self.halves[node]);
    }

    /// Asks for the ways of several paths. They take each step together, so that their cache misses overlap.
    #[inline]
    pub(super) fn prefetch_paths(&self, paths: &[Path<D>], reached: &mut [Child]) {
        reached.fill(if self.nodes.is_empty() { Child::EMPTY } else { Child::ROOT });
        while reached.iter().any(|child| !child.is_tile()) {
            for (child, path) in reached.iter_mut().zip(paths).filter(|(child, _)| !child.is_tile()) {
                work::count(1);
                let node = &self.nodes[child.number() as usize];
                *child = node.children[path.side(node.depth)];
                prefetch_address(self.nodes.as_ptr().wrapping_add(child.number() as usize));
                prefetch_address(self.halves.as_ptr().wrapping_add(child.number() as usize));
            }
        }
    }

    /// A path's tile, looking from a node that holds it. If there is none, `make` gives an empty one.
    #[inline]
    pub(super) fn find_or_add(
        &mut self,
        start: Child,
        path: &Path<D>,
        make: impl FnOnce() -> Alloc<u32>,
    ) -> Alloc<u32> {
        if self.nodes.is_empty() {
            self.reset(1)?;
        }
        let descent = self.descend(start, path, |_, _| {});
        if let Some(tile) = self.tile_at(descent, path) {
            return Ok(tile);
        }
        let mut branch = descent.end;
        if let Some(depth) = self.departure(descent, path) {
            let mut below = branch.node();
            while self.nodes[self.nodes[below].parent.node()].depth > depth {
                below = self.nodes[below].parent.node();
            }
            let fork = self.add_node(self.nodes[below].parent, depth, path.centre)?;
            let old_side = Branch::new(fork, half(self.rest[below].point, depth));
            self.attach(old_side, Child::node(below as u32));
            *self.bounds_mut(old_side) = self.union_at(below);
            branch = Branch::new(fork, path.side(depth));
        }
        let tile = make()?;
        self.add_leaf(branch, tile).map(|()| tile)
    }

    /// The lowest node, from this one up, that lies on a path.
    pub(super) fn enclosing(&self, node: Child, path: &Path<D>) -> Child {
        let mut node = node.number() as usize;
        let depth = path.depth_with(self.rest[node].point);
        while node != 0 && self.nodes[node].depth > depth {
            work::count(1);
            node = self.nodes[node].parent.node();
        }
        Child::node(node as u32)
    }

    #[inline]
    pub(super) fn prefetch_region(&self, tile: u32) {
        let node = self.leaves[tile as usize].node();
        prefetch(&self.nodes[node]);
        prefetch(&self.rest[node].point);
    }

    /// What belongs in a tile. That stays true as long as the tile does.
    pub(super) fn region(&self, tile: u32) -> Region<D> {
        let branch = self.leaves[tile as usize];
        Region::at(self.rest[branch.node()].point, self.nodes[branch.node()].depth, branch.side())
    }

    // Changes.

    /// Leaves only the root, with room for about this many nodes.
    pub(super) fn reset(&mut self, nodes: usize) -> Alloc {
        self.nodes.clear();
        self.halves.clear();
        self.rest.clear();
        self.leaves.clear();
        self.free_nodes = Buf::new();
        self.nodes.reserve_towards(1, nodes)?;
        self.halves.reserve_towards(1, nodes)?;
        self.rest.reserve_towards(1, nodes)?;
        self.add_node(Branch::NONE, root_depth::<D>(), [0.0; D]).map(drop)
    }

    pub(super) fn trim(&mut self) {
        self.nodes.settle();
        self.halves.settle();
        self.rest.settle();
        self.leaves.trim();
    }

    /// Puts a node with no children at the end of a branch, whose bounds stay as they are.
    pub(super) fn add_node(&mut self, parent: Branch, depth: u16, point: [f64; D]) -> Alloc<u32> {
        let node = Node { children: [Child::EMPTY; 3], parent, depth };
        let (halves, rest) = (Halves([Rect::EMPTY; 2]), Rest { own: Rect::EMPTY, point });
        let number = self.free_nodes.pop().map_or(self.nodes.len(), |free| free as usize);
        if number < self.nodes.len() {
            (self.nodes[number], self.halves[number], self.rest[number]) = (node, halves, rest);
        } else {
            self.nodes.push(node)?;
            self.halves.push(halves)?;
            self.rest.push(rest)?;
        }
        if parent != Branch::NONE {
            self.attach(parent, Child::node(number as u32));
        }
        Ok(number as u32)
    }

    /// Puts a tile at the end of a branch, whose bounds stay as they are.
    pub(super) fn add_leaf(&mut self, parent: Branch, tile: u32) -> Alloc {
        if self.leaves.len() <= tile as usize {
            self.leaves.resize(tile as usize + 1, Branch::NONE)?;
        }
        self.attach(parent, Child::tile(tile));
        Ok(())
    }

    /// Replaces a tile by a node with no children.
    pub(super) fn split_leaf(&mut self, tile: u32, depth: u16, point: [f64; D]) -> Alloc<u32> {
        let parent = std::mem::replace(&mut self.leaves[tile as usize], Branch::NONE);
        self.add_node(parent, depth, point)
    }

    /// Takes a tile out, with the nodes that it leaves no use for. Returns the lowest node left above it.
    pub(super) fn remove_leaf(&mut self, tile: u32) -> Alloc<Child> {
        let mut branch = std::mem::replace(&mut self.leaves[tile as usize], Branch::NONE);
        let (mut heir, mut bounds) = (Child::EMPTY, Rect::EMPTY);
        loop {
            self.attach(branch, heir);
            let node = branch.node();
            let side = match self.nodes[node].children {
                [_, Child::EMPTY, Child::EMPTY] if node != 0 => 0,
                [Child::EMPTY, _, Child::EMPTY] if node != 0 => 1,
                _ => break,
            };
            *self.bounds_mut(branch) = bounds;
            (heir, bounds) = (self.nodes[node].children[side], self.halves[node].0[side]);
            branch = std::mem::replace(&mut self.nodes[node].parent, Branch::NONE);
            self.free_nodes.push(node as u32)?;
        }
        self.set_bounds(branch, bounds);
        Ok(Child::node(branch.node() as u32))
    }

    #[inline]
    pub(super) fn set_tile_bounds(&mut self, tile: u32, bounds: Rect<D>) {
        self.set_bounds(self.leaves[tile as usize], bounds);
    }

    /// Sets a tile's bounds, and leaves those above it to [`Self::refit`].
    #[inline]
    pub(super) fn note_tile_bounds(&mut self, tile: u32, bounds: Rect<D>) {
        *self.bounds_mut(self.leaves[tile as usize]) = bounds;
    }

    /// Makes the bounds of every node agree with those of the tiles.
    pub(super) fn refit(&mut self) -> Alloc {
        let (mut order, mut next) = (Buf::with_capacity(self.nodes.len())?, 0);
        order.extend(self.nodes.first().map(|_| 0))?;
        while let Some(&node) = order.get(next) {
            for child in self.nodes[node as usize].children {
                if !child.is_tile() {
                    order.push(child.number())?;
                }
            }
            next += 1;
        }
        for &node in order.iter().skip(1).rev() {
            *self.bounds_mut(self.nodes[node as usize].parent) = self.union_at(node as usize);
        }
        Ok(())
    }

    /// Records a branch's new bounds, and carries the change up as far as it shows.
    fn set_bounds(&mut self, mut branch: Branch, mut bounds: Rect<D>) {
        while branch != Branch::NONE && std::mem::replace(self.bounds_mut(branch), bounds) != bounds {
            work::count(1);
            (branch, bounds) = (self.nodes[branch.node()].parent, self.union_at(branch.node()));
        }
    }

    fn attach(&mut self, branch: Branch, child: Child) {
        self.nodes[branch.node()].children[branch.side()] = child;
        if !child.is_tile() {
            self.nodes[child.number() as usize].parent = branch;
        } else if child != Child::EMPTY {
            self.leaves[child.number() as usize] = branch;
        }
    }

    // Reading nodes.

    #[inline]
    fn child(&self, branch: Branch) -> Child {
        self.nodes[branch.node()].children[branch.side()]
    }

    #[inline]
    fn branch_to(&self, child: Child) -> Branch {
        let number = child.number() as usize;
        let branch = if child.is_tile() {
            self.leaves.get(number)
        } else {
            self.nodes.get(number).map(|node| &node.parent)
        };
        branch.copied().unwrap_or(Branch::NONE)
    }

    #[inline]
    fn bounds_of(&self, branch: Branch) -> &Rect<D> {
        match branch.side() {
            OWN => &self.rest[branch.node()].own,
            side => &self.halves[branch.node()].0[side],
        }
    }

    #[inline]
    fn bounds_mut(&mut self, branch: Branch) -> &mut Rect<D> {
        match branch.side() {
            OWN => &mut self.rest[branch.node()].own,
            side => &mut self.halves[branch.node()].0[side],
        }
    }

    /// The bounds of all three sides.
    #[inline]
    fn union_at(&self, node: usize) -> Rect<D> {
        let [first, second] = &self.halves[node].0;
        let halves = first.union(second);
        if self.nodes[node].children[OWN] == Child::EMPTY {
            halves
        } else {
            halves.union(&self.rest[node].own)
        }
    }

    /// Follows a path from a node that holds it. `pass` sees each node on the way, and the side taken there.
    #[inline(always)]
    fn descend(&self, start: Child, path: &Path<D>, mut pass: impl FnMut(usize, usize)) -> Descent {
        let (mut node, mut unchecked) = (start.number() as usize, 0);
        let mut next_depth = self.nodes[node].depth;
        loop {
            work::count(1);
            let Node { children, depth, .. } = &self.nodes[node];
            if *depth != next_depth {
                unchecked = node;
            }
            let side = path.side(*depth);
            pass(node, side);
            if children[side].is_tile() {
                return Descent { end: Branch::new(node as u32, side), unchecked };
            }
            (node, next_depth) = (children[side].number() as usize, depth + 1);
        }
    }

    /// The depth at which a path leaves the trie within a skipped run of bits, if it does.
    #[inline]
    fn departure(&self, Descent { unchecked, .. }: Descent, path: &Path<D>) -> Option<u16> {
        Some(path.depth_with(self.rest[unchecked].point)).filter(|&depth| depth < self.nodes[unchecked].depth)
    }

    #[inline]
    fn tile_at(&self, descent: Descent, path: &Path<D>) -> Option<u32> {
        let child = self.child(descent.end);
        (child != Child::EMPTY && self.departure(descent, path).is_none()).then(|| child.number())
    }
}
