//! The union's boundary, kept up to date one disk at a time.
//!
//! An insertion follows Agarwal, Cohen, Halperin and Mulzer (2022, section 3): it finds the edges
//! that the new disk meets and changes only those. A tree of bounding disks finds them, and their
//! envelopes, which need equal radii, take over where it is defeated.
//!
//! Invariants:
//! - `disks` holds each shape of the store once, at its own site, and `sites` leads there by slot.
//! - `edges` holds exactly the longest spans that no other disk hides.
//! - `measures` is the sum over `edges`, and `totals` is its value.

use super::disk::{Disk, Disks};
use super::edge::Edge;
use super::expose::{Exposer, all_spans};
use super::measure::Measures;
use super::patch::Patch;
use crate::arcs::search::Search;
use crate::arcs::tree::Tree;
use crate::memory::{Alloc, Buf, NONE};
use crate::random::Random;
use crate::store::{Change, Store};

#[derive(Default)]
pub(super) struct Union {
    pub disks: Tree<Disk>,
    pub edges: Search<Edge>,
    /// An absent slot's entry means nothing.
    sites: Buf<u32>,
    measures: Measures,
    /// The area and the perimeter.
    pub totals: [f64; 2],
    scratch: Scratch,
}

/// Kept between batches while it is small.
#[derive(Default)]
struct Scratch {
    exposer: Exposer,
    patch: Patch,
    /// What the batch has done so far, to be undone if memory runs out.
    steps: Buf<Step>,
}

#[derive(Clone, Copy)]
enum Step {
    DiskAdded { site: u32, previous: u32 },
    DiskRemoved(Disk),
    EdgeAdded(u32),
    EdgeRemoved(Edge),
}

impl Union {
    /// The union of all the shapes in a store.
    pub fn build(store: &Store<2>) -> Alloc<Self> {
        let mut sources = Buf::with_capacity(store.len())?;
        sources.extend(store.slots().map(|slot| Disk::new(store.given(slot).into(), NONE, slot)))?;
        let tree = Tree::build(&sources, |disk, site| Disk { site, ..*disk })?;
        drop(sources);
        let Some(spans) = all_spans(&tree)? else { return Self::build_by_insertions(store, tree) };
        let disks = Disks::of(&tree);
        let edges = Search::new(Tree::build(&spans, |span, _| Edge::new(*span, disks.get(span.site)))?);
        let mut measures = Measures::default();
        spans.iter().for_each(|span| measures.count(span, disks, 1.0));
        let mut sites = Buf::filled(store.slots().last().map_or(0, |slot| slot as usize + 1), NONE)?;
        tree.items().iter().for_each(|disk| sites[disk.slot as usize] = disk.site);
        Ok(Self { disks: tree, edges, sites, totals: measures.totals(), measures, ..Self::default() })
    }

    /// Inserts random samples of doubling size, each in the tree's order. Then an insertion changes O(1)
    /// edges on average, and finds them in the cache (Amenta, Choi and Rote 2003).
    fn build_by_insertions(store: &Store<2>, tree: Tree<Disk>) -> Alloc<Self> {
        let mut random = Random::new(0);
        let draw = |disk: &Disk| (random.bits().leading_zeros(), disk.site, disk.slot);
        let mut order = Buf::collect(tree.items().iter().map(draw))?;
        drop(tree);
        order.sort_unstable();
        let mut union = Self::default();
        for &(_, _, slot) in order.iter().rev() {
            union.change(Change { slot, before: None, after: Some(store.given(slot)) })?;
            union.scratch.steps.clear();
        }
        union.totals = union.measures.totals();
        Ok(union)
    }

    /// Makes all the store's staged changes, or none.
    pub fn edit(&mut self, store: &Store<2>) -> Alloc {
        let measures = self.measures.clone();
        let result = store.changes().try_for_each(|change| self.change(change));
        if result.is_err() {
            self.undo();
            self.measures = measures;
        }
        if result.is_err() || self.scratch.steps.len() > 4096 {
            self.scratch = Scratch::default();
        }
        self.scratch.steps.clear();
        self.totals = self.measures.totals();
        result
    }

    fn change(&mut self, Change { slot, before, after }: Change<2>) -> Alloc {
        let old = before.map(|_| self.sites[slot as usize]);
        // The new disk comes first, so that a short move uncovers only a crescent.
        if let Some(shape) = after {
            self.add(Disk::new(shape.into(), self.disks.next_index(), slot))?;
            self.rewire()?;
        }
        if let Some(site) = old {
            self.remove(site)?;
            self.rewire()?;
        }
        Ok(())
    }

    fn add(&mut self, disk: Disk) -> Alloc {
        let Scratch { exposer, steps, .. } = &mut self.scratch;
        let slot = disk.slot as usize;
        self.sites.resize(self.sites.len().max(slot + 1), NONE)?;
        steps.reserve(1)?;
        let site = self.disks.insert(disk)?;
        steps.push(Step::DiskAdded { site, previous: std::mem::replace(&mut self.sites[slot], site) })?;
        exposer.clear();
        if disk.r > 0.0 && exposer.add(&disk, &self.edges, &self.disks, Disks::of(&self.disks))? {
            self.edges.improve(&disk.shape());
        }
        Ok(())
    }

    fn remove(&mut self, site: u32) -> Alloc {
        let Scratch { exposer, patch, steps, .. } = &mut self.scratch;
        let disk = self.disks.items()[site as usize];
        steps.push(Step::DiskRemoved(disk))?;
        self.disks.remove(site);
        exposer.clear();
        if disk.r > 0.0 && patch.mend(&disk, &self.disks, &self.edges, exposer)? {
            self.edges.improve(&disk.shape());
        }
        Ok(())
    }

    /// Swaps the stale edges for the fresh ones.
    fn rewire(&mut self) -> Alloc {
        let Scratch { exposer: Exposer { stale, fresh, .. }, steps, .. } = &mut self.scratch;
        let disks = Disks::of(&self.disks);
        steps.reserve(stale.len() + fresh.len())?;
        for &index in stale.iter() {
            let edge = self.edges.items()[index as usize];
            self.measures.count(&edge.span, disks, -1.0);
            self.edges.remove(index);
            steps.push(Step::EdgeRemoved(edge))?;
        }
        for span in fresh.iter() {
            self.measures.count(span, disks, 1.0);
            steps.push(Step::EdgeAdded(self.edges.insert(Edge::new(*span, disks.get(span.site)))?))?;
        }
        Ok(())
    }

    /// The trees give every item its old index back, and need no memory for that.
    fn undo(&mut self) {
        self.edges.drop_cells();
        while let Some(step) = self.scratch.steps.pop() {
            match step {
                Step::DiskAdded { site, previous } => {
                    self.sites[self.disks.items()[site as usize].slot as usize] = previous;
                    self.disks.remove(site);
                }
                Step::DiskRemoved(disk) => assert_eq!(self.disks.insert(disk), Ok(disk.site)),
                Step::EdgeAdded(index) => self.edges.remove(index),
                Step::EdgeRemoved(edge) => _ = self.edges.insert(edge).expect("its place is still free"),
            }
        }
    }

    /// Panics unless the invariants hold. Quadratic.
    #[cfg(feature = "__testing")]
    pub fn validate(&self, store: &Store<2>) {
        use super::span::Span;

        self.disks.validate();
        self.edges.validate();
        assert_eq!(self.disks.len(), store.len());
        let disks = Disks::of(&self.disks);
        let all = || store.slots().map(|slot| disks.get(self.sites[slot as usize]));
        let (mut expected, mut found, mut measures) = (Buf::new(), Buf::new(), Measures::default());
        for (slot, circle) in store.slots().zip(all()) {
            assert_eq!(*circle, Disk::new(store.given(slot).into(), self.sites[slot as usize], slot));
            let from = expected.len();
            expected.extend((circle.r > 0.0).then_some(Span::whole(circle.site))).unwrap();
            all().for_each(|other| super::expose::shade(&mut expected, from, circle, other, disks).unwrap());
        }
        found.extend(self.edges.iter().map(|(_, edge)| edge.span)).unwrap();
        for spans in [&mut expected, &mut found] {
            spans.sort_unstable_by_key(|span| (span.site, span.start.by));
        }
        assert_eq!(*found, *expected);
        found.iter().for_each(|span| measures.count(span, disks, 1.0));
        assert_eq!([self.measures.totals(), self.totals], [measures.totals(); 2]);
    }
}
