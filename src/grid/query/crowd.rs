//! Exact questions to a crowd. In a tilted box its members' centres are rounded, so there it only proposes
//! members, and the store decides.

use crate::crowd::{Candidates, Crowd, Free, FreeSearch, Member};
use crate::geometry::{Probe, Shift};
use crate::memory::Alloc;
use crate::store::Store;

#[derive(Clone, Copy)]
pub(crate) struct CrowdQuery<'a, const D: usize> {
    pub(in crate::grid) crowd: &'a Crowd<D>,
    pub(in crate::grid) store: &'a Store<D>,
}

impl<const D: usize> CrowdQuery<'_, D> {
    fn touches(self, probe: &Probe<D>, member: &Member<D>) -> bool {
        self.store.space.touches(probe, &self.store.shape(member.slot))
    }

    /// False only if no member touches the probe, or a shape that rounds to it.
    pub fn may_touch(self, probe: &Probe<D>) -> bool {
        let (space, probe) = self.store.space.loosened(probe);
        self.crowd.any_touching(&space, &probe).is_some()
    }

    #[inline]
    pub fn any_touching(self, probe: &Probe<D>) -> Option<Member<D>> {
        if !self.store.space.is_tilted() {
            return self.crowd.any_touching(&self.store.space, probe);
        }
        let ((space, loose), search) =
            (self.store.space.loosened(probe), FreeSearch { key: 0, turns: 0, steps: usize::MAX });
        let accepts = |lane| self.crowd.member(lane).is_some_and(|member| self.touches(probe, &member));
        if let Free::Lane(lane) = self.crowd.any_free(&space, &loose, search, accepts) {
            self.crowd.member(lane)
        } else {
            None
        }
    }

    pub fn each_touching(self, probe: &Probe<D>, mut visit: impl FnMut(Member<D>) -> Alloc) -> Alloc {
        let ((space, loose), is_exact) = (self.store.space.loosened(probe), !self.store.space.is_tilted());
        let check = |member| if is_exact || self.touches(probe, &member) { visit(member) } else { Ok(()) };
        self.crowd.each_touching(&space, &loose, check)
    }

    /// [`Crowd::narrow`], with the size of each part.
    pub fn narrow(
        self,
        probe: &Probe<D>,
        candidates: Candidates,
        mut visit: impl FnMut(Candidates, usize) -> Alloc,
    ) -> Alloc<usize> {
        let (space, loose) = self.store.space.loosened(probe);
        let misses = |lane| self.crowd.member(lane).is_none_or(|member| !self.touches(probe, &member));
        self.crowd.narrow((&space, &loose), candidates, |part| match part {
            Candidates::One(lane) if self.store.space.is_tilted() && misses(lane) => Ok(()),
            _ => visit(part, self.crowd.count(part)),
        })
    }

    pub fn record_narrowing(self, probe: &Probe<D>, steps: usize) {
        self.crowd.record_narrowing(&self.store.space.loosened(probe).1, steps);
    }

    /// The lanes of a member that, shifted, touches one of `other`, and of that one. The smaller crowd asks.
    pub fn any_pair(self, other: Self, shift: Shift<D>) -> Option<[u32; 2]> {
        if self.crowd.len() > other.crowd.len() {
            return other.any_pair(self, -shift).map(|[second, first]| [first, second]);
        } else if !self.store.space.is_tilted() {
            return self.crowd.any_pair(other.crowd, &self.store.space, shift);
        }
        let partner = |slot| other.any_touching(&Probe { shape: self.store.shape(slot), shift });
        self.crowd.members().find_map(|member| Some([member.lane, partner(member.slot)?.lane]))
    }
}
