//! The tethers of one shape, their *owner*, form a tree by place. Its nodes are vertices that are no pieces.
//! New tethers hang at or just under the root, and a node is sorted out into cells only when it is opened.
//!
//! Invariants
//! - An edge of a tree runs from a child to its parent: from a tethered shape or a node to a node, or from
//!   the root to the owner. Each shape under the root touches the owner.
//! - A node's rectangle holds the centre of each shape under it.

use super::journal::Journal;
use crate::geometry::Rect;
use crate::grid::{Grid, halving};
use crate::memory::{Alloc, Buf, Map};
use crate::proxy::edges::{Edge, PieceGraph};
use crate::tuning::Tuning;
use crate::work;

pub(super) struct Trees<const D: usize> {
    /// By node.
    rects: Map<u32, Rect<D>>,
    /// By the owner's slot.
    roots: Map<u32, u32>,
    halvings: usize,
}

/// A tethered shape or a node, with its edge to its parent.
#[derive(Clone, Copy)]
pub(super) struct Child<const D: usize> {
    pub vertex: u32,
    pub edge: u32,
    pub rect: Rect<D>,
    pub is_node: bool,
}

fn around<const D: usize>(children: impl Iterator<Item = Child<D>>) -> Rect<D> {
    children.fold(Rect::EMPTY, |rect, child| rect.union(&child.rect))
}

impl<const D: usize> Trees<D> {
    pub fn new(tuning: &Tuning) -> Self {
        Self { rects: Map::new(), roots: Map::new(), halvings: tuning.tether_halvings }
    }

    pub fn clear(&mut self) {
        (self.rects, self.roots) = Default::default();
    }

    pub fn rect(&self, node: u32) -> Rect<D> {
        *self.rects.get(&node).expect("it is a node")
    }

    pub fn widen(&mut self, node: u32, rect: &Rect<D>) {
        let own = self.rects.get_mut(&node).expect("it is a node");
        *own = own.union(rect);
    }

    fn children(&self, grid: &Grid<D>, graph: &PieceGraph<D>, node: u32) -> impl Iterator<Item = Child<D>> {
        let below =
            graph.inner().edges_of(node).filter(move |&(edge, _)| graph.inner().ends(edge)[1] == node);
        below.map(|(edge, vertex)| {
            let slot = graph.edge(edge).witnesses().first().and_then(|&place| grid.tiles.occupant(place));
            let rect =
                slot.map_or_else(|| self.rect(vertex), |slot| Rect::point(grid.store.shape(slot).centre));
            Child { vertex, edge, rect, is_node: slot.is_none() }
        })
    }

    /// Takes a shape's tree from it, if it has one. The caller cuts the root's edge.
    #[inline]
    pub fn take_root(&mut self, owner: u32) -> Option<u32> {
        if self.roots.len() == 0 { None } else { self.roots.remove(&owner) }
    }

    #[cfg(feature = "__testing")]
    pub fn validate(&self, grid: &Grid<D>, graph: &PieceGraph<D>) {
        let mut nodes = 0;
        for (&owner, &root) in self.roots.iter() {
            let up = graph.inner().edges_of(root).filter(|&(edge, _)| graph.inner().ends(edge)[0] == root);
            assert!(up.map(|(edge, _)| graph.edge(edge)).eq([Edge::Tether(grid.tiles.place(owner))]));
            let mut waiting = vec![root];
            while let Some(node) = waiting.pop() {
                nodes += 1;
                for child in self.children(grid, graph, node) {
                    assert!(self.rect(node).holds(&child.rect));
                    let Edge::Tether(place) = graph.edge(child.edge) else {
                        waiting.push(child.vertex);
                        continue;
                    };
                    let shape = grid.store.shape(grid.tiles.occupant(place).expect("it has not left"));
                    assert!(grid.space().any_image_touches(shape, &grid.store.shape(owner)));
                }
            }
        }
        assert_eq!(nodes, self.rects.len());
    }
}

/// The trees, with all that a change to them reads or writes.
pub(super) struct Editor<'a, const D: usize> {
    pub grid: &'a Grid<D>,
    pub graph: &'a mut PieceGraph<D>,
    pub trees: &'a mut Trees<D>,
    pub journal: &'a mut Journal,
}

impl<const D: usize> Editor<'_, D> {
    pub fn children(&self, node: u32) -> impl Iterator<Item = Child<D>> {
        self.trees.children(self.grid, self.graph, node)
    }

    /// Moves a child within its tree. Linking first keeps the tree in one part.
    fn rehang(&mut self, child: Child<D>, parent: u32) -> Alloc<Child<D>> {
        let edge = self.graph.link(self.grid, [child.vertex, parent], self.graph.edge(child.edge))?;
        self.graph.cut(self.grid, child.edge).map(|_| Child { edge, ..child })
    }

    /// The root of a shape's tree, widened for a new child.
    pub fn root_for(&mut self, owner: u32, child: &Rect<D>) -> Alloc<u32> {
        let root = match self.trees.roots.get(&owner) {
            Some(&root) => root,
            None => self.add_node().and_then(|root| self.graft(root, owner).map(|()| root))?,
        };
        self.trees.widen(root, child);
        Ok(root)
    }

    /// Hangs a node that has no parent in a shape's tree, or makes it the root.
    pub fn graft(&mut self, node: u32, owner: u32) -> Alloc {
        if let Some(&root) = self.trees.roots.get(&owner) {
            self.trees.widen(root, &self.trees.rect(node));
            return self.graph.link(self.grid, [node, root], Edge::Bare).map(drop);
        }
        self.trees.roots.insert(owner, node)?;
        let vertex = self.graph.make_vertex(self.grid, self.graph.pieces.of(self.grid, owner))?;
        self.graph.link(self.grid, [node, vertex], Edge::Tether(self.grid.tiles.place(owner))).map(drop)
    }

    fn add_node(&mut self) -> Alloc<u32> {
        let node = self.graph.add_bare_vertex()?;
        self.trees.rects.insert(node, Rect::EMPTY).map(|_| node)
    }

    pub fn add_node_under(&mut self, parent: u32) -> Alloc<u32> {
        let node = self.add_node()?;
        self.graph.link(self.grid, [node, parent], Edge::Bare).map(|_| node)
    }

    /// For a node that has no children.
    pub fn remove_node(&mut self, node: u32) -> Alloc {
        self.trees.rects.remove(&node);
        self.graph.remove_vertex(self.grid, node)
    }

    /// Replaces a node by its children, and adds them to `children`.
    pub fn lift_children(&mut self, node: Child<D>, children: &mut Buf<Child<D>>) -> Alloc {
        let (parent, start) = (self.graph.inner().ends(node.edge)[1], children.len());
        children.extend(self.children(node.vertex))?;
        for child in &mut children[start..] {
            *child = self.rehang(*child, parent)?;
        }
        self.remove_node(node.vertex)
    }

    /// Makes a node's rectangle tight, and returns how many children it has.
    pub fn shrink(&mut self, node: u32) -> Alloc<usize> {
        self.trees.rects.insert(node, around(self.children(node)))?;
        Ok(self.children(node).count())
    }

    /// Whether a node has so many children, in so many places, that it should be sorted out before it is opened.
    pub fn is_wide(&self, node: u32) -> bool {
        self.graph.inner().degree(node) > 2 << self.trees.halvings
            && halving(&self.trees.rect(node)).is_some()
    }

    /// Divides the children of a node among cells, and leaves it one child for each.
    pub fn sort_out(&mut self, node: u32) -> Alloc {
        let children = Buf::collect(self.children(node))?;
        self.sort_group(node, children, self.trees.halvings)
    }

    fn sort_group(&mut self, node: u32, mut group: Buf<Child<D>>, halvings: usize) -> Alloc {
        work::count(group.len());
        if group.len() < 2 {
            return Ok(());
        }
        let rect = around(group.iter().copied());
        let is_small = group.len() <= 1 << self.trees.halvings && group.iter().all(|child| !child.is_node);
        if let Some(half) = halving(&rect).filter(|_| halvings > 0 && !is_small) {
            let mut halves = [Buf::new(), Buf::new()];
            while let Some(child) = group.pop() {
                match [child.rect.lo, child.rect.hi].map(&half) {
                    [lo, hi] if lo == hi => halves[lo].push(child)?,
                    _ => self.lift_children(child, &mut group)?,
                }
            }
            return halves.into_iter().try_for_each(|group| self.sort_group(node, group, halvings - 1));
        }
        let width = |child: &Child<D>| child.rect.sides().iter().sum::<f64>();
        let nodes = group.iter().filter(|child| child.is_node);
        let parent = match nodes.max_by(|a, b| width(a).total_cmp(&width(b))) {
            Some(widest) => widest.vertex,
            None => self.add_node_under(node)?,
        };
        self.trees.widen(parent, &rect);
        let mut others = group.iter().filter(|child| child.vertex != parent);
        others.try_for_each(|&child| self.rehang(child, parent).map(drop))
    }
}
