//! Finds the disks that matter among many.

use super::disk::{Disk, Hull};
use crate::arcs::tree::{Item, Node, Target, Tree};
use crate::memory::{Alloc, Buf, NONE};
use crate::shape::Shape;
use crate::work;

/// Goes through a tree of disks level by level, and offers each subtree's largest disk on the way.
///
/// The early offers are large and well spread, so in a deep pile a few of them cover whatever the
/// caller is asking about, and the rest of the pile is then pruned. Of a subtree of copies, only the
/// first is offered: it hides the others.
#[derive(Default)]
pub(super) struct Walk {
    /// Links to visit, each with the disk that its parent offered; or no link, and a disk to offer.
    queue: Buf<(u32, u32)>,
    head: usize,
    earlier_steps: usize,
    within: Disk,
}

impl Walk {
    /// Only disks that may touch `within` will be offered.
    pub fn start(&mut self, tree: &Tree<Disk>, within: &Disk) -> Alloc {
        self.queue.clear();
        self.earlier_steps = self.earlier_steps.wrapping_add(self.head);
        (self.head, self.within) = (0, *within);
        self.queue.extend(tree.root().map(|root| (root, NONE)))
    }

    /// The steps of all its walks so far.
    pub fn steps(&self) -> usize {
        self.earlier_steps.wrapping_add(self.head)
    }

    /// The next disk that is `near`. What was not near once must stay so.
    #[inline]
    pub fn next<'a>(
        &mut self,
        tree: &'a Tree<Disk>,
        mut near: impl FnMut(&Hull) -> Alloc<bool>,
    ) -> Alloc<Option<&'a Disk>> {
        let extent = self.within.bound(0);
        let mut near = |hull: &Hull| if hull.meets(&extent) { near(hull) } else { Ok(false) };
        while let Some(&(link, offered)) = self.queue.get(self.head) {
            work::count(1);
            self.head += 1;
            let index = match (link != NONE).then(|| tree.follow(link)) {
                None => offered,
                Some(Target::Node(node)) if node.holds_copies() => node.bound.largest,
                Some(Target::Node(Node { bound, children, .. })) if near(bound)? => {
                    self.queue.extend_from_slice(&children.map(|child| (child, bound.largest)))?;
                    bound.largest
                }
                Some(Target::Bucket(bucket)) if near(&bucket.bound)? => {
                    let largest = bucket.bound.largest;
                    work::count(bucket.indices().len());
                    for &index in bucket.indices() {
                        if index != largest && tree.items()[index as usize].may_touch(&self.within) {
                            self.queue.push((NONE, index))?;
                        }
                    }
                    largest
                }
                _ => continue,
            };
            let disk = &tree.items()[index as usize];
            if (link == NONE || index != offered) && near(&disk.bound(index))? {
                return Ok(Some(disk));
            }
        }
        Ok(None)
    }

    /// The first disk that may touch `within` and passes the test.
    pub fn find<'a>(
        &mut self,
        tree: &'a Tree<Disk>,
        within: Shape,
        test: impl Fn(&Disk) -> bool,
    ) -> Alloc<Option<&'a Disk>> {
        self.start(tree, &Disk::probe(within))?;
        while let Some(disk) = self.next(tree, |_| Ok(true))? {
            if test(disk) {
                return Ok(Some(disk));
            }
        }
        Ok(None)
    }

    /// Whether a disk holds the point.
    pub fn covers(&mut self, tree: &Tree<Disk>, x: f64, y: f64) -> Alloc<bool> {
        Ok(self.find(tree, Shape::disk(x, y, 0.0), |disk| disk.holds(x, y))?.is_some())
    }
}
