//! Joining the ranks' components along their links.
//!
//! A node is a junction if it has links to several other ranks. A component with no junction lies on two
//! ranks, which settle it between themselves. That is most of them. For the rest, each rank sums up its
//! groups of nodes, and rank 0 joins the sums at the junctions.

use super::error::Outcome;
use super::links::{Link, Links, Node};
use super::mail::{Mail, record};
use super::team::Team;
use crate::memory::{Alloc, Arena, Buf, Map};
use crate::union_find::UnionFind;

record! {
    /// What a row learns of its component.
    struct Total {
        least_id: u64,
        size: u64,
    }
}

impl Total {
    pub const EMPTY: Self = Self { least_id: u64::MAX, size: 0 };

    #[inline]
    pub fn add(&mut self, other: Self) {
        *self = Self { least_id: self.least_id.min(other.least_id), size: self.size + other.size };
    }
}

record! {
    /// A link, with what the receiver must know of the sender's end.
    struct Offer {
        /// The sender's, and the receiver's.
        labels: [u32; 2],
        is_junction: u64,
        total: Total,
    }
}

record! {
    /// Tells rank 0 that a junction is joined to a group of the sender's nodes.
    struct Report {
        junction: u64,
        group: u64,
        /// The group's, in one of its reports.
        total: Total,
    }
}

/// Turns the total of each label into that of its whole component, and returns the number of components.
pub(super) fn join(team: &mut Team, mut links: Links, totals: &mut [Total]) -> Outcome<u64> {
    let mut count = totals.len() as u64;
    for (label, root) in links.merged() {
        totals[root].add(totals[label]);
        count -= 1;
    }
    let (groups, own_count) = meet_neighbours(team, &mut links, totals)?;
    let mut whole = groups.totals(groups.vertices.len())?;
    let reports = groups.reports(own_count)?;
    for (report, &total) in reports.iter().zip(&*ask_rank_0(team, &reports)?) {
        whole[report.group as usize] = total;
    }

    for (vertex, &group) in groups.vertices[..own_count].iter().zip(&*groups.numbers) {
        // A component is counted at the node that has its least id.
        count -= u64::from(whole[group as usize].least_id != vertex.total.least_id);
        totals[Node(vertex.name).label() as usize] = whole[group as usize];
    }
    links.merged().for_each(|(label, root)| totals[label] = totals[root]);
    Ok(team.gather(&count)?.iter().sum())
}

/// The groups that links make of this rank's nodes and their neighbours, and how many of those are this
/// rank's.
fn meet_neighbours(team: &mut Team, links: &mut Links, totals: &[Total]) -> Outcome<(Groups, usize)> {
    let list = links.share(team)?;
    let (mut graph, mut offers) = (Graph::default(), Buf::with_capacity(list.len())?);
    for of_node in list.chunk_by(|a, b| a.own == b.own) {
        let (Link { own, other }, total) = (of_node[0], totals[of_node[0].own as usize]);
        let is_junction = of_node.iter().any(|link| link.other.rank() != other.rank());
        graph.vertex(Vertex { name: Node::new(team.rank, own).0, total, is_junction })?;
        let offer =
            |link: &Link| Offer { labels: [own, link.other.label()], is_junction: is_junction.into(), total };
        offers.extend(of_node.iter().map(offer))?;
    }
    let own_count = graph.vertices.len();
    let offers = Mail::sorted(team.size, list.iter().map(|link| link.other.rank()), offers.iter().copied())?;
    for (other, &Offer { labels: [theirs, own], is_junction, total }) in team.exchange(&offers)?.iter() {
        let vertex = Vertex { name: Node::new(other, theirs).0, total, is_junction: is_junction != 0 };
        graph.join(vertex, Vertex::named(Node::new(team.rank, links.root(own)).0))?;
    }
    Ok((graph.into_groups(), own_count))
}

/// By report, the total of its component.
fn ask_rank_0(team: &mut Team, reports: &[Report]) -> Outcome<Buf<Total>> {
    /// Sets a group's name apart from any node's.
    const GROUP: u64 = 1 << 63;
    let sent = Mail::sorted(team.size, reports.iter().map(|_| 0), reports.iter().copied())?;
    let (received, mut graph) = (team.exchange(&sent)?, Graph::default());
    let mut junctions = Buf::with_capacity(received.items.len())?;
    for (rank, &Report { junction, group, total }) in received.iter() {
        let group = Vertex { total, ..Vertex::named(GROUP | Node::new(rank, group as u32).0) };
        junctions.push(graph.join(Vertex::named(junction), group)?)?;
    }
    let groups = graph.into_groups();
    let totals = groups.totals(groups.vertices.len())?;
    let replies =
        Buf::collect(junctions.iter().map(|&vertex| totals[groups.numbers[vertex as usize] as usize]))?;
    team.deliver(&replies, &received.starts, &sent.starts)
}

#[derive(Clone, Copy)]
struct Vertex {
    name: u64,
    total: Total,
    is_junction: bool,
}

impl Vertex {
    fn named(name: u64) -> Self {
        Self { name, total: Total::EMPTY, is_junction: false }
    }
}

/// A union-find over named vertices. A vertex stays as it was when first given.
#[derive(Default)]
struct Graph {
    vertices: Buf<Vertex>,
    by_name: Map<u64, u32>,
    sets: UnionFind,
}

impl Graph {
    fn vertex(&mut self, vertex: Vertex) -> Alloc<u32> {
        let index = *self.by_name.or_insert(vertex.name, self.vertices.len() as u32)?;
        if index as usize == self.vertices.len() {
            self.vertices.push(vertex)?;
            self.sets.grow(self.vertices.len())?;
        }
        Ok(index)
    }

    /// Returns the index of the first.
    fn join(&mut self, a: Vertex, b: Vertex) -> Alloc<u32> {
        let (a, b) = (self.vertex(a)?, self.vertex(b)?);
        self.sets.union(a, b);
        Ok(a)
    }

    fn into_groups(self) -> Groups {
        let (numbers, count) = self.sets.into_numbers();
        Groups { vertices: self.vertices, numbers, count }
    }
}

/// A graph's components.
struct Groups {
    vertices: Buf<Vertex>,
    /// By vertex, its group.
    numbers: Arena<u32>,
    count: usize,
}

impl Groups {
    /// By group, the total of its vertices among the first `len`.
    fn totals(&self, len: usize) -> Alloc<Buf<Total>> {
        let mut totals = Buf::filled(self.count, Total::EMPTY)?;
        for (vertex, &group) in self.vertices[..len].iter().zip(&*self.numbers) {
            totals[group as usize].add(vertex.total);
        }
        Ok(totals)
    }

    /// One for each junction. A group's first has the total of this rank's nodes, which are the first
    /// vertices.
    fn reports(&self, own_count: usize) -> Alloc<Buf<Report>> {
        let mut totals = self.totals(own_count)?;
        let junctions = self.vertices.iter().zip(&*self.numbers).filter(|(vertex, _)| vertex.is_junction);
        Buf::collect(junctions.map(|(vertex, &group)| Report {
            junction: vertex.name,
            group: group.into(),
            total: std::mem::replace(&mut totals[group as usize], Total::EMPTY),
        }))
    }
}
