//! Following a small batch one shape at a time: all that leaves first, then all that comes.

use super::ledger::Flow;
use super::sets::Sets;
use super::state::State;
use crate::memory::{Alloc, Buf, Map, NONE, is_limited};
use crate::proxy::{Slide, anchor};
use crate::store::Change;

/// Longer batches are worth putting in the order of their tiles.
const SORTED_FROM: usize = 256;
/// A run of insertions turns to union-find once it is this much longer than a quarter of the scene.
const LEAST_STREAK: usize = 64;

#[derive(Default)]
pub(super) struct Edits {
    /// The insertions since the last removal or rebuild.
    pub streak: usize,
    /// The slots that the staged batch takes out and puts in, and the giant that moves in its seat.
    leaving: Buf<u32>,
    coming: Buf<u32>,
    slide: Option<Slide>,
    /// In a long batch, the tiles that the first of `coming` have left.
    whence: Buf<u32>,
}

/// The parts that a batch's removals leave and its insertions join.
struct Parts {
    /// Each one's anchor, its old component's anchor, and its size.
    list: Buf<(u32, u32, u32)>,
    listed: Map<u32, ()>,
}

impl Parts {
    fn with_capacity(capacity: usize) -> Alloc<Self> {
        let mut listed = Map::new();
        listed.reserve(capacity)?;
        Ok(Self { list: Buf::with_capacity(capacity)?, listed })
    }

    /// The first word on a part stands.
    fn add(&mut self, anchor: u32, from: u32, count: u32) -> Alloc {
        if self.listed.insert(anchor, ())?.is_none() { self.list.push((anchor, from, count)) } else { Ok(()) }
    }
}

impl State {
    #[inline]
    pub fn follow_by_edits(&mut self) -> Alloc {
        self.edits.leaving.clear();
        self.edits.coming.clear();
        self.edits.whence.clear();
        self.edits.slide = None;
        self.store.changes().try_for_each(|Change { slot, before, after }| {
            if let (Some(before), Some(_), None) = (before, after, &self.edits.slide)
                && let Some(slide) = self.proxy.slide(&self.store, slot, before)
            {
                self.edits.slide = Some(slide);
                return Ok(());
            }
            if before.is_some() {
                self.edits.leaving.push(slot)?;
            }
            if after.is_some() { self.edits.coming.push(slot) } else { Ok(()) }
        })?;
        if self.sets.is_some() {
            return self.follow_by_sets();
        }
        self.wear += self.edits.leaving.len();
        let only_adds = self.edits.leaving.is_empty() && self.edits.slide.is_none();
        self.edits.streak = if only_adds { self.edits.streak + self.edits.coming.len() } else { 0 };
        if self.edits.leaving.len() > SORTED_FROM {
            self.sort_by_place()?;
        }
        if self.ledger.is_some() {
            return self.follow_and_track();
        }
        if let ([from], [to]) = (&*self.edits.leaving, &*self.edits.coming) {
            // The two ends of a lone move wait for memory together.
            self.proxy.foresee_removal(*from);
            self.proxy.foresee(&self.store, *to);
        }
        let Edits { leaving, coming, slide, whence, .. } = &self.edits;
        self.proxy.remove(&self.store, leaving, *slide, coming)?;
        self.proxy.insert_all(&self.store, coming, whence)?;
        // Under a memory limit, the sets would admit more shapes than the graph could be rebuilt for.
        if self.edits.streak > self.store.len() / 4 + LEAST_STREAK
            && !self.sizes.are_wanted()
            && !is_limited()
        {
            self.sets = Some(Sets::take_over(&self.store, &mut self.proxy)?);
        }
        Ok(())
    }

    #[inline]
    fn follow_by_sets(&mut self) -> Alloc {
        let Some(sets) = self.sets.as_mut().filter(|_| self.edits.leaving.is_empty()) else {
            return self.rebuild();
        };
        self.edits.coming.iter().try_for_each(|&slot| sets.insert(&self.store, &mut self.proxy.grid, slot))
    }

    /// Tiles and vertices lie in memory much as they do in the plane, and a move seldom goes far.
    fn sort_by_place(&mut self) -> Alloc {
        let grid = &self.proxy.grid;
        let keyed =
            |&slot: &u32| u64::from(grid.place(slot).map_or(NONE, |seat| seat.tile)) << 32 | u64::from(slot);
        let mut order = Buf::with_capacity(self.edits.leaving.len())?;
        order.extend(self.edits.leaving.iter().map(keyed))?;
        order.sort_unstable();
        self.edits.leaving.iter_mut().zip(order.iter()).for_each(|(slot, &key)| *slot = key as u32);
        let Edits { coming, whence, .. } = &mut self.edits;
        coming.retain(|&mut slot| grid.place(slot).is_none());
        let fresh = coming.len();
        for &key in order.iter().filter(|&&key| self.store.is_present(key as u32)) {
            coming.push(key as u32)?;
            whence.push((key >> 32) as u32)?;
        }
        coming.rotate_left(fresh);
        Ok(())
    }

    /// Removals only split and insertions only merge. So between the two, each component of the graph
    /// lies within one old component and one new one, and the flows can be read off these parts.
    fn follow_and_track(&mut self) -> Alloc {
        let Self { store, proxy, edits: Edits { leaving, coming, slide, whence, .. }, anchors, .. } = self;
        *anchors = None;
        proxy.measure()?;
        let (mut parts, mut flows) = (Parts::with_capacity(2 * (leaving.len() + coming.len()))?, Buf::new());
        for (index, &slot) in leaving.iter().enumerate() {
            proxy.foresee_summaries(|ahead| leaving.get(index + ahead).copied());
            let from = proxy.note_origin(slot)?;
            if store.is_present(slot) {
                parts.add(slot, from, 1)?;
            } else {
                flows.push(Flow { from, to: NONE, count: 1 })?;
            }
        }
        proxy.remove(store, leaving, *slide, coming)?;
        let remains = proxy.journal.as_ref().map_or(&[][..], |journal| &journal.remains);
        for (index, &(slot, from)) in remains.iter().enumerate() {
            proxy.foresee_summaries(|ahead| remains.get(index + ahead).map(|later| later.0));
            let summary = proxy.summary(slot);
            parts.add(anchor(summary), from, summary.weight)?;
        }
        coming.iter().try_for_each(|&slot| parts.add(slot, NONE, 1))?;
        proxy.insert_all(store, coming, whence)?;
        let slid = slide.map(|slide| slide.slot);
        proxy.tether_changes(store, parts.list.iter().map(|part| part.0).chain(slid))?;
        // A merged component's anchor is that of a part, so a new anchor is a component met untouched.
        for &summary in proxy.journal.replace(Default::default()).unwrap_or_default().met.iter() {
            parts.add(anchor(summary), anchor(summary), summary.weight)?;
        }
        flows.reserve(parts.list.len())?;
        for (index, &(slot, from, count)) in parts.list.iter().enumerate() {
            proxy.foresee_summaries(|ahead| parts.list.get(index + ahead).map(|later| later.0));
            flows.push(Flow { from, to: anchor(proxy.summary(slot)), count })?;
        }
        self.record(flows)
    }
}
