//! A net gathers the tethers of one shape, its owner, by place. It is a tree of bundles, which are
//! vertices with no piece. So when the owner goes or moves, all that stays covered is kept or handed to
//! another shape a bundle at a time, and only the bundles along a rim are opened.
//!
//! New tethers hang at or just under the root. A bundle is sorted out into the grid's cells only when it is opened.
//!
//! Invariants
//! - An edge of a net runs from a child to its parent: from a tethered shape or a bundle to a bundle,
//!   or from the root to the owner. Each shape under the root touches the owner.
//! - A bundle's rectangle holds the centre of each shape under it.

use std::ops::ControlFlow::{Break, Continue};

use super::Proxy;
use super::contact::Contact;
use super::shade::Image;
use crate::geometry::Rect;
use crate::grid::Grid;
use crate::memory::{Alloc, Buf, Map, NONE};
use crate::store::Store;
use crate::work;

/// Sorting out halves a bundle this many times, and leaves no group of under `FAN` shapes divided.
const HALVINGS: usize = if cfg!(feature = "__testing") { 2 } else { 4 };
const FAN: usize = 1 << HALVINGS;
/// Besides the giants that stay, this many of a batch's largest newcomers may inherit bundles.
const HEIRS: usize = 32;

#[derive(Default)]
pub(super) struct Nets {
    /// By vertex, for the bundles.
    pub rects: Map<u32, Rect>,
    /// By the owner's slot.
    pub roots: Map<u32, u32>,
    /// During a batch: the nets whose owner has left, moved or changed,
    released: Buf<Released>,
    /// and the bundles that wait for a new owner, with its slot.
    inherited: Buf<(u32, u32)>,
}

#[derive(Clone, Copy)]
struct Released {
    owner: u32,
    root: u32,
    /// Its component's anchor before the batch.
    origin: u32,
}

/// A tethered shape or a bundle, with its edge to its parent.
#[derive(Clone, Copy)]
pub(super) struct Child {
    pub vertex: u32,
    pub edge: u32,
    pub rect: Rect,
    pub is_bundle: bool,
}

fn around(children: &[Child]) -> Rect {
    children.iter().fold(Rect::EMPTY, |rect, child| rect.union(&child.rect))
}

impl Proxy {
    fn new_bundle(&mut self) -> Alloc<u32> {
        let bundle = self.graph.add_vertex()?;
        self.nets.rects.insert(bundle, Rect::EMPTY)?;
        Ok(bundle)
    }

    pub(super) fn bundle_under(&mut self, parent: u32) -> Alloc<u32> {
        let bundle = self.new_bundle()?;
        self.link([bundle, parent], Contact::NOBODY).map(|_| bundle)
    }

    fn rect_mut(&mut self, bundle: u32) -> &mut Rect {
        self.nets.rects.get_mut(&bundle).expect("it is a bundle")
    }

    pub(super) fn widen(&mut self, bundle: u32, rect: &Rect) {
        let own = self.rect_mut(bundle);
        *own = own.union(rect);
    }

    /// The root of a shape's net, widened for a new child.
    pub(super) fn net_of(&mut self, owner: u32, child: &Rect) -> Alloc<u32> {
        let root = match self.nets.roots.get(&owner) {
            Some(&root) => root,
            None => self.new_bundle().and_then(|root| self.own_net(owner, root).map(|()| root))?,
        };
        self.widen(root, child);
        Ok(root)
    }

    fn own_net(&mut self, owner: u32, root: u32) -> Alloc {
        self.nets.roots.insert(owner, root)?;
        let vertex = self.make_vertex(self.piece(owner))?;
        self.link([root, vertex], Contact::tether(self.grid.seat(owner))).map(drop)
    }

    pub(super) fn children(&self, store: &Store, bundle: u32) -> impl Iterator<Item = Child> {
        let below = self.graph.edges_of(bundle).filter(move |&(edge, _)| self.graph.ends(edge)[1] == bundle);
        below.map(|(edge, vertex)| {
            let seat = self.contacts[edge as usize].tethered();
            let rect = match seat.and_then(|seat| self.grid.occupant(seat)).map(|slot| store.shape(slot)) {
                Some(shape) => Rect::point(shape.x, shape.y),
                None => *self.nets.rects.get(&vertex).expect("it is a bundle"),
            };
            Child { vertex, edge, rect, is_bundle: seat.is_none() }
        })
    }

    /// Moves a child within its net. Linking first keeps the net in one part.
    fn rehang(&mut self, child: Child, parent: u32) -> Alloc<Child> {
        let edge = self.link([child.vertex, parent], self.contacts[child.edge as usize])?;
        self.cut(child.edge)?;
        Ok(Child { edge, ..child })
    }

    /// Removes a bundle that has no children, and its edge to its parent unless that is `NONE`.
    fn drop_bundle(&mut self, bundle: u32, edge: u32) -> Alloc {
        if edge != NONE {
            self.cut(edge)?;
        }
        self.graph.remove_vertex(bundle);
        self.nets.rects.remove(&bundle);
        Ok(())
    }

    /// Replaces a bundle by its children, and adds them to `children`.
    fn unbundle(&mut self, store: &Store, bundle: Child, children: &mut Buf<Child>) -> Alloc {
        let (parent, start) = (self.graph.ends(bundle.edge)[1], children.len());
        children.extend(self.children(store, bundle.vertex))?;
        for child in &mut children[start..] {
            *child = self.rehang(*child, parent)?;
        }
        self.drop_bundle(bundle.vertex, bundle.edge)
    }

    /// Divides some children of a bundle among cells, and leaves it one child for each.
    fn sort_out(&mut self, store: &Store, bundle: u32, mut group: Buf<Child>, halvings: usize) -> Alloc {
        work::count(group.len());
        if group.len() < 2 {
            return Ok(());
        }
        let rect = around(&group);
        let is_small = group.len() <= FAN && group.iter().all(|child| !child.is_bundle);
        if let Some(half) = Grid::halving(&rect).filter(|_| halvings > 0 && !is_small) {
            let mut halves = [Buf::new(), Buf::new()];
            while let Some(child) = group.pop() {
                match [child.rect.lo, child.rect.hi].map(&half) {
                    [lo, hi] if lo == hi => halves[lo].push(child)?,
                    _ => self.unbundle(store, child, &mut group)?,
                }
            }
            return halves
                .into_iter()
                .try_for_each(|group| self.sort_out(store, bundle, group, halvings - 1));
        }
        let width = |Child { rect: Rect { lo, hi }, .. }: &Child| hi[0] - lo[0] + hi[1] - lo[1];
        let widest =
            group.iter().filter(|child| child.is_bundle).max_by(|a, b| width(a).total_cmp(&width(b)));
        let parent = widest.map_or_else(|| self.bundle_under(bundle), |child| Ok(child.vertex))?;
        self.widen(parent, &rect);
        group
            .iter()
            .filter(|child| child.vertex != parent)
            .try_for_each(|&child| self.rehang(child, parent).map(drop))
    }

    /// Sets aside the net of a shape that is leaving or moving, if it has one. The caller cuts the root's edge.
    #[inline]
    pub(super) fn release_net(&mut self, owner: u32, origin: u32) -> Alloc {
        let root = self.nets.roots.remove(&owner);
        root.map_or(Ok(()), |root| self.nets.released.push(Released { owner, root, origin }))
    }

    /// Cuts the released nets into bundles that some shape of the new scene holds. It comes after all other cuts.
    pub(super) fn divide_nets(&mut self, store: &Store, coming: &[u32]) -> Alloc {
        if self.nets.released.is_empty() {
            return Ok(());
        }
        let mut largest = Buf::collect(coming.iter().copied())?;
        largest.sort_unstable_by(|&a, &b| store.shape(b).r.total_cmp(&store.shape(a).r));
        let images = |&slot: &u32| Image::all(&store.space, slot, store.shape(slot));
        let newcomers = Buf::collect(largest.iter().take(HEIRS).flat_map(images))?;
        while let Some(net) = self.nets.released.pop() {
            let owner =
                Buf::collect([net.owner].iter().filter(|&&slot| store.is_present(slot)).flat_map(images))?;
            self.divide_net(store, net, &owner, &newcomers)?;
        }
        Ok(())
    }

    /// What the owner's new images hold stays in the net. A bundle that lies apart from them is
    /// released in turn to an heir, if there is one over its middle. Any other is opened.
    fn divide_net(&mut self, store: &Store, net: Released, owner: &[Image], newcomers: &[Image]) -> Alloc {
        let root = Child { vertex: net.root, edge: NONE, rect: *self.rect_mut(net.root), is_bundle: true };
        let (mut waiting, mut opened) = (Buf::collect([root])?, Buf::new());
        while let Some(child @ Child { vertex, edge, rect, .. }) = waiting.pop() {
            if owner.iter().any(|image| image.holds(&rect)) {
                continue;
            } else if !child.is_bundle {
                self.sever(edge, net.origin)?;
                continue;
            }
            let is_owned = owner.iter().any(|image| image.nears(&rect));
            if !is_owned && let Some(heir) = self.heir(store, &rect, newcomers) {
                self.nets.released.push(Released { owner: heir, root: vertex, ..net })?;
                if edge == NONE {
                    return Ok(());
                }
                self.sever(edge, net.origin)?;
                continue;
            }
            let is_crowded = self.graph.degree(vertex) > 2 * FAN && rect.lo != rect.hi;
            if is_crowded && (is_owned || self.may_have_heir(store, &rect, newcomers)) {
                self.sort_out(store, vertex, Buf::collect(self.children(store, vertex))?, HALVINGS)?;
            }
            waiting.extend(self.children(store, vertex))?;
            opened.push(child)?;
        }
        // Children first, each opened bundle shrinks to what it has kept.
        while let Some(bundle) = opened.pop() {
            waiting.extend(self.children(store, bundle.vertex))?;
            *self.rect_mut(bundle.vertex) = around(&waiting);
            if bundle.edge == NONE && waiting.is_empty() {
                return self.drop_bundle(net.root, NONE);
            } else if bundle.edge != NONE && waiting.len() < 2 {
                self.unbundle(store, bundle, &mut waiting)?;
            }
            waiting.clear();
        }
        self.nets.inherited.push((net.root, net.owner))
    }

    /// A shape that holds the rectangle, or failing that its middle.
    fn heir(&self, store: &Store, rect: &Rect, newcomers: &[Image]) -> Option<u32> {
        let middle = Rect::point((rect.lo[0] + rect.hi[0]) / 2.0, (rect.lo[1] + rect.hi[1]) / 2.0);
        [rect, &middle].into_iter().find_map(|rect| {
            let newcomer = || newcomers.iter().find(|image| image.holds(rect)).map(|image| image.slot);
            self.any_holder(store, rect).or_else(newcomer)
        })
    }

    /// False only if nothing in the rectangle has an heir.
    fn may_have_heir(&self, store: &Store, rect: &Rect, newcomers: &[Image]) -> bool {
        let ask = |shade: &_| if self.nears(store, shade, rect) { Break(()) } else { Continue(()) };
        newcomers.iter().any(|image| image.nears(rect))
            || self.each_shade_near(store, (rect, 0.0), ask).is_break()
    }

    /// Hangs each waiting bundle from its new owner. It comes after the insertions.
    pub(super) fn inherit_nets(&mut self) -> Alloc {
        while let Some((bundle, owner)) = self.nets.inherited.pop() {
            self.meet(self.piece(owner))?;
            self.meet_summary(self.graph.summary(bundle))?;
            if self.nets.roots.get(&owner).is_none() {
                self.own_net(owner, bundle)?;
                continue;
            }
            let rect = *self.rect_mut(bundle);
            let root = self.net_of(owner, &rect)?;
            self.link([bundle, root], Contact::NOBODY)?;
        }
        Ok(())
    }
}
