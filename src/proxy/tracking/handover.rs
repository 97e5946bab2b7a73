//! What becomes of a tree whose owner goes or moves. All that stays covered is kept, or handed to another
//! shape, a subtree at a time. So only the nodes along a rim are opened.

use super::trees::{Child, Editor, Trees};
use crate::geometry::Rect;
use crate::grid::{Grid, Image};
use crate::memory::{Alloc, Buf};
use crate::proxy::giants::Giants;

/// Besides the giants that stay, this many of a batch's largest newcomers may take subtrees.
const NEWCOMERS: usize = 32;

#[derive(Default)]
pub(super) struct Handover {
    released: Buf<Released>,
    /// Those that are divided, and wait until their owners are in the grid.
    waiting: Buf<Released>,
}

/// A tree or subtree with no parent, and the shape that is to keep what it can of it.
#[derive(Clone, Copy)]
struct Released {
    root: u32,
    owner: u32,
    /// Its component's representative before the batch.
    origin: u32,
}

/// The shapes that may take subtrees over.
struct Heirs<'a, const D: usize> {
    giants: &'a Giants<D>,
    newcomers: Buf<Image<D>>,
}

impl<const D: usize> Heirs<'_, D> {
    /// A shape that holds the rectangle, or failing that its middle.
    fn over(&self, Editor { grid, graph, .. }: &Editor<D>, rect: &Rect<D>) -> Option<u32> {
        [rect, &Rect::point(rect.middle())].into_iter().find_map(|rect| {
            let newcomer = || self.newcomers.iter().find(|image| image.holds(rect)).map(|image| image.slot);
            self.giants.any_holder(grid, &graph.pieces, rect).or_else(newcomer)
        })
    }

    fn any_near(&self, Editor { grid, graph, .. }: &Editor<D>, rect: &Rect<D>) -> bool {
        self.newcomers.iter().any(|image| image.nears(rect))
            || self.giants.any_near(grid, &graph.pieces, rect)
    }
}

fn images<const D: usize>(grid: &Grid<D>, slots: &[u32]) -> Alloc<Buf<Image<D>>> {
    let present = slots.iter().filter(|&&slot| grid.store.is_present(slot));
    Buf::collect(present.flat_map(|&slot| Image::all(grid.space(), slot, grid.store.shape(slot))))
}

impl Handover {
    #[inline]
    pub fn release<const D: usize>(&mut self, trees: &mut Trees<D>, owner: u32, origin: u32) -> Alloc {
        trees.take_root(owner).map_or(Ok(()), |root| self.released.push(Released { root, owner, origin }))
    }

    /// Cuts the released trees into subtrees that some shape of the new scene holds.
    pub fn divide<const D: usize>(
        &mut self,
        editor: &mut Editor<D>,
        giants: &Giants<D>,
        coming: &[u32],
    ) -> Alloc {
        if self.released.is_empty() {
            return Ok(());
        }
        let store = &editor.grid.store;
        let mut largest = Buf::collect(coming.iter().copied())?;
        largest.sort_unstable_by(|&a, &b| store.given(b).r.total_cmp(&store.given(a).r));
        largest.truncate(NEWCOMERS);
        let heirs = Heirs { giants, newcomers: images(editor.grid, &largest)? };
        while let Some(tree) = self.released.pop() {
            self.divide_tree(editor, &heirs, tree)?;
        }
        Ok(())
    }

    /// What the owner now holds stays. A subtree that lies apart from it is released in turn, if there is an
    /// heir over its middle. Any other is opened.
    fn divide_tree<const D: usize>(
        &mut self,
        editor: &mut Editor<D>,
        heirs: &Heirs<D>,
        tree: Released,
    ) -> Alloc {
        let (owner, root) = (images(editor.grid, &[tree.owner])?, tree.root);
        let is_near_owner = |rect: &Rect<D>| owner.iter().any(|image| image.nears(rect));
        let heir =
            |editor: &Editor<D>, rect: &Rect<D>| (!is_near_owner(rect)).then(|| heirs.over(editor, rect))?;
        let is_kept = |rect: &Rect<D>| owner.iter().any(|image| image.holds(rect));
        if is_kept(&editor.trees.rect(root)) {
            return self.waiting.push(tree);
        } else if let Some(owner) = heir(editor, &editor.trees.rect(root)) {
            return self.released.push(Released { owner, ..tree });
        }

        let (mut to_open, mut opened) = (Buf::collect([root])?, Buf::new());
        while let Some(node) = to_open.pop() {
            let rect = editor.trees.rect(node);
            if editor.is_wide(node) && (is_near_owner(&rect) || heirs.any_near(editor, &rect)) {
                editor.sort_out(node)?;
            }
            let children = Buf::collect(editor.children(node).filter(|child| !is_kept(&child.rect)))?;
            for &child @ Child { vertex, edge, rect, is_node } in children.iter() {
                if is_node {
                    let Some(owner) = heir(editor, &rect) else {
                        to_open.push(vertex)?;
                        opened.push(child)?;
                        continue;
                    };
                    self.released.push(Released { root: vertex, owner, ..tree })?;
                }
                editor.journal.cut(editor.grid, editor.graph, edge, tree.origin)?;
            }
        }

        // Children first, each opened node shrinks to what it has kept.
        while let Some(child) = opened.pop() {
            if editor.shrink(child.vertex)? < 2 {
                editor.lift_children(child, &mut Buf::new())?;
            }
        }
        if editor.shrink(root)? == 0 { editor.remove_node(root) } else { self.waiting.push(tree) }
    }

    /// Hangs each waiting tree from its new owner. It comes after the insertions.
    pub fn finish<const D: usize>(&mut self, editor: &mut Editor<D>) -> Alloc {
        while let Some(Released { root, owner, .. }) = self.waiting.pop() {
            let Editor { grid, graph, journal, .. } = editor;
            journal.meet(graph.summary(grid, graph.pieces.of(grid, owner)))?;
            journal.meet(graph.inner().summary(root))?;
            editor.graft(root, owner)?;
        }
        Ok(())
    }
}
