//! Sets of members that may touch a probe. One can be drawn from at once, or narrowed to fewer.

use super::tree::{Found, Subtree};
use super::{Crowd, Group, Member};
use crate::geometry::{Probe, Space};
use crate::memory::Alloc;
use crate::random::Random;

/// They stay good until the crowd changes.
#[derive(Clone, Copy)]
pub(crate) enum Candidates {
    All,
    /// With the number of its group.
    Under(u32, Subtree),
    /// A member that touches, by its lane.
    One(u32),
}

impl<const D: usize> Crowd<D> {
    fn group(&self, number: u32) -> &Group<D> {
        self.groups(None).nth(number as usize).expect("the crowd has not changed")
    }

    pub fn count(&self, candidates: Candidates) -> usize {
        match candidates {
            Candidates::All => self.len(),
            Candidates::Under(group, subtree) => self.group(group).tree().count(subtree),
            Candidates::One(_) => 1,
        }
    }

    /// Uniformly, in O(log n).
    pub fn draw(&self, candidates: Candidates, random: &mut Random) -> Member<D> {
        match candidates {
            Candidates::All => self.random_member(random),
            Candidates::Under(group, subtree) => {
                let group = self.group(group);
                self.original(group, group.members().at(group.tree().draw(subtree, random)))
            }
            Candidates::One(lane) => self.member(lane).expect("the crowd has not changed"),
        }
    }

    /// Visits disjoint parts of some candidates, which have all of them that touch. Repeating it ends in single members.
    /// Returns the steps in the tree.
    pub fn narrow(
        &self,
        (space, probe): (&Space<D>, &Probe<D>),
        candidates: Candidates,
        mut visit: impl FnMut(Candidates) -> Alloc,
    ) -> Alloc<usize> {
        match candidates {
            Candidates::All => (0..)
                .zip(self.groups(None))
                .filter(|(_, group)| group.any(space, probe, &mut 0).is_some())
                .flat_map(|(number, group)| {
                    group.tree().roots().map(move |root| Candidates::Under(number, root))
                })
                .try_for_each(visit)
                .map(|()| 0),
            Candidates::Under(number, subtree) => {
                let group = self.group(number);
                let search = group.tree().search(group.members(), space, probe, subtree.kind);
                search.expect("it has a root").open(subtree.node, |found| {
                    visit(match found {
                        Found::One(member) => Candidates::One(self.original(group, member).lane),
                        Found::Under(node) => Candidates::Under(number, Subtree { node, ..subtree }),
                    })
                })
            }
            Candidates::One(_) => visit(candidates).map(|()| 0),
        }
    }

    /// Lets a draw's steps in one round of narrowing pay towards [`Self::adapt`].
    pub fn record_narrowing(&self, probe: &Probe<D>, steps: usize) {
        self.all.record_waste(probe, steps);
    }
}
