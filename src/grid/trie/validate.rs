//! Checks the trie's invariants.

use super::{Branch, Child, Trie};
use crate::geometry::Rect;
use crate::grid::cell::{OWN, Path, half, shared_depth};

/// `leaf` gives a tile's bounds, and the paths that must lead to it. Returns the number of tiles.
pub(in crate::grid) fn validate<const D: usize>(
    trie: &Trie<D>,
    mut leaf: impl FnMut(u32) -> (Rect<D>, Vec<Path<D>>),
) -> usize {
    let (mut tiles, mut waiting) = (0, if trie.nodes.is_empty() { vec![] } else { vec![0] });
    while let Some(number) = waiting.pop() {
        let (node, point) = (&trie.nodes[number as usize], trie.rest[number as usize].point);
        let is_fork = !node.children[..2].contains(&Child::EMPTY);
        assert!(number == 0 || is_fork || node.children[OWN] != Child::EMPTY, "a node has no use");
        for (side, &child) in node.children.iter().enumerate() {
            let (branch, index) = (Branch::new(number, side), child.number() as usize);
            let bounds = if child == Child::EMPTY {
                Rect::EMPTY
            } else if child.is_tile() {
                let (bounds, paths) = leaf(child.number());
                assert!(
                    paths
                        .iter()
                        .all(|path| path.depth_with(point) >= node.depth && path.side(node.depth) == side)
                );
                tiles += 1;
                bounds
            } else {
                let inside = trie.rest[index].point;
                assert!(trie.nodes[index].depth > node.depth && shared_depth(point, inside) >= node.depth);
                assert_eq!(half(inside, node.depth), side);
                waiting.push(child.number());
                trie.union_at(index)
            };
            assert_eq!(*trie.bounds_of(branch), bounds);
            assert!(child == Child::EMPTY || trie.branch_to(child) == branch);
        }
    }
    tiles
}
