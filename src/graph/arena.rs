//! The records of the graph, two to a cache line, and the arenas that number them.

use std::ops::{Index, IndexMut};

use crate::memory::{Alloc, Arena, NONE, Oom};

/// The rank of the edges and clusters that join components. It has room for any graph.
pub(super) const TOP: u8 = 31;
/// The rank of a list that is not in use, or of an edge that is in no list.
pub(super) const UNLISTED: u8 = u8::MAX;
/// Marks a link that leads out of a list, to the node that heads it.
pub(super) const END: u32 = 1 << 31;
/// Marks the number of a node that is not a vertex.
pub(super) const INNER: u32 = 1 << 30;

#[inline]
pub(super) fn is_vertex(node: u32) -> bool {
    node & INNER == 0
}

/// The arena that holds a node.
#[inline]
pub(super) fn arena(node: u32) -> usize {
    usize::from(!is_vertex(node))
}

/// A node's place in its arena.
#[inline]
pub(super) fn slot(node: u32) -> usize {
    (node & !INNER) as usize
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// A vertex, and one of its lists of half-edges.
    Vertex,
    /// A further list of a vertex.
    VertexList,
    /// A cluster, and its list of its own rank.
    Cluster,
    /// A cluster's list of a higher rank.
    ClusterList,
    Free,
}

/// The head of a list. Vertices and clusters hold one list in place, so a flat forest needs no more.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) struct Node {
    /// The cluster above a vertex or cluster; the owner of any other list.
    pub parent: u32,
    /// A vertex's degree; the vertices in a cluster.
    pub size: u32,
    /// A vertex's next list; a cluster's one higher list, or its directory of several.
    pub more: u32,
    pub first: u32,
    pub last: u32,
    /// Neighbours in the parent's list. A cluster's own list is in none: see `children` and `ranks`.
    pub next: u32,
    pub previous: u32,
    /// The rank of the list.
    pub rank: u8,
    pub role: Role,
    /// The side of the running search that has reached this node, from 1.
    pub mark: u8,
}

impl Node {
    /// A node numbered `id` with an empty list.
    #[inline]
    pub fn new(id: u32, role: Role, rank: u8, parent: u32) -> Self {
        let (first, last) = (END | id, END | id);
        Self { parent, size: 0, more: NONE, first, last, next: 0, previous: 0, rank, role, mark: 0 }
    }

    #[inline]
    pub fn holds_edges(&self) -> bool {
        matches!(self.role, Role::Vertex | Role::VertexList)
    }

    /// How many children a cluster has.
    #[inline]
    pub fn children(&self) -> u32 {
        self.previous
    }

    #[inline]
    pub fn children_mut(&mut self) -> &mut u32 {
        &mut self.previous
    }

    /// A bit for the rank of each of a cluster's higher lists.
    #[inline]
    pub fn ranks(&self) -> u32 {
        self.next
    }

    #[inline]
    fn ranks_mut(&mut self) -> &mut u32 {
        &mut self.next
    }
}

/// Half-edge 2e + i is edge e seen from `ends[i]`.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) struct Edge {
    pub ends: [u32; 2],
    pub next: [u32; 2],
    pub previous: [u32; 2],
    pub rank: u8,
    /// Whether a cluster may depend on this edge. Cutting any other edge needs no search.
    pub spanning: bool,
}

impl Edge {
    #[inline]
    pub fn new(ends: [u32; 2], spanning: bool) -> Self {
        Self { ends, next: [NONE; 2], previous: [NONE; 2], rank: UNLISTED, spanning }
    }
}

/// Records whose numbers are reused. A free record holds the number of the next.
pub(super) struct Pool<T> {
    pub items: Arena<T>,
    free: u32,
}

pub(super) trait Pooled: Copy {
    fn next_free(&mut self) -> &mut u32;
}

impl Pooled for Node {
    fn next_free(&mut self) -> &mut u32 {
        &mut self.more
    }
}

impl Pooled for Edge {
    fn next_free(&mut self) -> &mut u32 {
        &mut self.next[0]
    }
}

/// A cluster's higher lists, by rank.
type Directory = [u32; TOP as usize + 1];

impl Pooled for Directory {
    fn next_free(&mut self) -> &mut u32 {
        &mut self[0]
    }
}

impl<T: Pooled> Pool<T> {
    /// Numbers stay clear of the marks.
    pub const LIMIT: usize = INNER as usize - 1;

    #[inline]
    pub fn add(&mut self, item: T) -> Alloc<u32> {
        self.add_with(|_| item)
    }

    #[inline]
    fn add_with(&mut self, make: impl FnOnce(u32) -> T) -> Alloc<u32> {
        let mut index = self.free;
        if index != NONE {
            self.free = *self[index].next_free();
            self[index] = make(index);
        } else if self.items.len() < Self::LIMIT {
            index = self.items.len() as u32;
            self.items.push(make(index))?;
        } else {
            return Err(Oom::System);
        }
        Ok(index)
    }

    #[inline]
    pub fn remove(&mut self, index: u32) {
        *self[index].next_free() = self.free;
        self.free = index;
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.free = NONE;
    }
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self { items: Arena::default(), free: NONE }
    }
}

impl<T> Index<u32> for Pool<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: u32) -> &T {
        &self.items[index as usize]
    }
}

impl<T> IndexMut<u32> for Pool<T> {
    #[inline]
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.items[index as usize]
    }
}

pub(super) type Edges = Pool<Edge>;

/// The vertices have an arena to themselves, so that their numbers are dense.
#[derive(Default)]
pub(super) struct Nodes {
    pub arenas: [Pool<Node>; 2],
    directories: Pool<Directory>,
}

impl Nodes {
    pub fn vertices(&self) -> &[Node] {
        &self.arenas[0].items
    }

    pub fn inner(&self) -> &[Node] {
        &self.arenas[1].items
    }

    #[inline]
    pub fn add_vertex(&mut self) -> Alloc<u32> {
        self.arenas[0].add_with(|v| Node::new(v, Role::Vertex, UNLISTED, NONE))
    }

    #[inline]
    pub fn add_inner(&mut self, role: Role, rank: u8, parent: u32) -> Alloc<u32> {
        Ok(INNER | self.arenas[1].add_with(|index| Node::new(INNER | index, role, rank, parent))?)
    }

    #[inline]
    pub fn remove(&mut self, node: u32) {
        self[node].role = Role::Free;
        self.arenas[arena(node)].remove(slot(node) as u32);
    }

    pub fn clear(&mut self) {
        self.arenas.iter_mut().for_each(Pool::clear);
        self.directories.clear();
    }

    /// The rank of a vertex or cluster.
    #[inline]
    pub fn rank(&self, node: u32) -> u8 {
        if is_vertex(node) { 0 } else { self[node].rank }
    }

    /// The vertices in a vertex or cluster.
    #[inline]
    pub fn size(&self, node: u32) -> u32 {
        if is_vertex(node) { 1 } else { self[node].size }
    }

    /// A cluster's list for one of its `ranks`. Most have just one, which spares a directory and its cache miss.
    #[inline]
    pub fn higher_list(&self, cluster: &Node, rank: usize) -> u32 {
        if cluster.ranks() == 1 << rank { cluster.more } else { self.directories[cluster.more][rank] }
    }

    #[inline]
    pub fn add_higher_list(&mut self, cluster: u32, rank: usize, list: u32) -> Alloc {
        let (ranks, more) = (self[cluster].ranks(), self[cluster].more);
        if ranks == 0 {
            self[cluster].more = list;
        } else if ranks.is_power_of_two() {
            let mut directory = [NONE; TOP as usize + 1];
            (directory[ranks.ilog2() as usize], directory[rank]) = (more, list);
            self[cluster].more = self.directories.add(directory)?;
        } else {
            self.directories[more][rank] = list;
        }
        *self[cluster].ranks_mut() |= 1 << rank;
        Ok(())
    }

    #[inline]
    pub fn remove_higher_list(&mut self, cluster: u32, rank: usize) {
        *self[cluster].ranks_mut() &= !(1 << rank);
        let (ranks, more) = (self[cluster].ranks(), self[cluster].more);
        if ranks.is_power_of_two() {
            self[cluster].more = self.directories[more][ranks.ilog2() as usize];
            self.directories.remove(more);
        }
    }

    /// The vertex or cluster that a list belongs to.
    #[inline]
    pub fn owner(&self, list: u32) -> u32 {
        if matches!(self[list].role, Role::Vertex | Role::Cluster) { list } else { self[list].parent }
    }
}

impl Index<u32> for Nodes {
    type Output = Node;

    #[inline]
    fn index(&self, node: u32) -> &Node {
        &self.arenas[arena(node)].items[slot(node)]
    }
}

impl IndexMut<u32> for Nodes {
    #[inline]
    fn index_mut(&mut self, node: u32) -> &mut Node {
        &mut self.arenas[arena(node)].items[slot(node)]
    }
}
