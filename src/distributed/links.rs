//! What one rank knows of the ways in which its components are joined through other ranks' shapes.

use super::error::Outcome;
use super::mail::Mail;
use super::team::Team;
use crate::memory::{Alloc, Buf};
use crate::union_find::UnionFind;

/// A component of one rank's shapes: the rank, and a label there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Node(pub u64);

impl Node {
    pub fn new(rank: usize, label: u32) -> Self {
        Self((rank as u64) << 32 | u64::from(label))
    }

    pub fn rank(self) -> usize {
        (self.0 >> 32) as usize
    }

    pub fn label(self) -> u32 {
        self.0 as u32
    }
}

/// One of this rank's labels is in the same component as another rank's node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub own: u32,
    pub other: Node,
}

pub(super) struct Links {
    list: Buf<Link>,
    /// Labels that ghosts join are merged here, so all those under a huge ghost need one link between them.
    labels: UnionFind,
    /// The labels that are no longer roots.
    merged: Buf<u32>,
}

impl Links {
    pub fn new(labels: usize) -> Alloc<Self> {
        Ok(Self { list: Buf::new(), labels: UnionFind::new(labels)?, merged: Buf::new() })
    }

    pub fn add(&mut self, own: u32, other: Node) -> Alloc {
        let link = Link { own, other };
        if self.list.last() == Some(&link) { Ok(()) } else { self.list.push(link) }
    }

    pub fn merge(&mut self, a: u32, b: u32) -> Alloc {
        let (a, b) = (self.labels.find(a), self.labels.find(b));
        if self.labels.union(a, b) { self.merged.push(a.max(b)) } else { Ok(()) }
    }

    /// The label that stands for all that are merged with this one.
    pub fn root(&mut self, label: u32) -> u32 {
        self.labels.find(label)
    }

    /// Each label that is not a root, with its root.
    pub fn merged(&mut self) -> impl Iterator<Item = (usize, usize)> {
        self.merged.iter().map(|&label| (label as usize, self.labels.find(label) as usize))
    }

    /// Tells the other end of each link. Returns every link of this rank's roots, whoever found it, in order.
    pub fn share(&mut self, team: &mut Team) -> Outcome<Buf<Link>> {
        self.tidy();
        let ends = self.list.iter().map(|link| [link.own, link.other.label()]);
        let told =
            team.exchange(&Mail::sorted(team.size, self.list.iter().map(|link| link.other.rank()), ends)?)?;
        self.list.extend(
            told.iter().map(|(other, &[theirs, own])| Link { own, other: Node::new(other, theirs) }),
        )?;
        self.tidy();
        Ok(std::mem::take(&mut self.list))
    }

    fn tidy(&mut self) {
        self.list.iter_mut().for_each(|link| link.own = self.labels.find(link.own));
        self.list.sort_unstable();
        self.list.dedup_by(|a, b| a == b);
    }
}
