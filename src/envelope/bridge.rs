//! Where two envelopes cross, by tentative binary search: Agarwal, Cohen, Halperin and Mulzer 2022,
//! Lemma 2.7.
//!
//! A walk descends each of the two subtrees, from breakpoint to breakpoint. A comparison either proves
//! that the crossing lies *outward* of one breakpoint, away from the other subtree, or shows only that it
//! lies *inward* of at least one. Then both walks guess inward, and remember where.
//!
//! Invariant: each wanted leaf is under its walk's node or outward of one of its guesses, and at least
//! one of them is under the node. Every round takes such a walk down a level or withdraws a guess, so
//! there are O(log n) rounds.

use super::family::PseudoLines;
use super::tree::Tree;
use crate::memory::NONE;
use crate::work;

/// The greatest height of an AVL tree with 2³¹ leaves.
const HEIGHT: usize = 45;

/// A breakpoint, as its curves: the one nearer the other subtree, and the one further, if there is one.
#[derive(Clone, Copy)]
struct Breakpoint {
    inner: u32,
    outer: u32,
}

/// Walk 0 is in the left subtree and walk 1 in the right, so child `side` is the outward one.
struct Walk {
    side: usize,
    at: u32,
    /// The first and last leaf that it may still end on, or `NONE` for no limit.
    limits: [u32; 2],
    guesses: [u32; HEIGHT],
    guessed: usize,
}

struct Search<'a, F: PseudoLines> {
    tree: &'a Tree<F>,
    walks: [Walk; 2],
}

/// The leaves that are lowest just before and just after the right subtree's envelope passes under the
/// left one's. If it never does, two leaves that do not cross.
pub(super) fn find<F: PseudoLines>(tree: &Tree<F>, subtrees: [u32; 2]) -> [u32; 2] {
    let walk = |side| Walk { side, at: subtrees[side], limits: [NONE; 2], guesses: [0; HEIGHT], guessed: 0 };
    let mut search = Search { tree, walks: [walk(0), walk(1)] };
    while search.round() {}
    search.walks.map(|walk| walk.at)
}

impl Walk {
    /// Takes the child on one side of the current node's breakpoint.
    fn pass<F: PseudoLines>(&mut self, tree: &Tree<F>, child: usize) {
        let Some(node) = tree.node(self.at) else { return };
        if child != self.side {
            self.guesses[self.guessed] = self.at;
            self.guessed += 1;
        }
        self.limits[1 - child] = node.bridge[child];
        self.at = if self.limits[0] == self.limits[1] { self.limits[0] } else { node.children[child] };
    }

    /// Steps past a node whose bridge is not a breakpoint of the whole subtree's envelope, if at one.
    fn skip<F: PseudoLines>(&mut self, tree: &Tree<F>) -> bool {
        let (Some(node), [first, last]) = (tree.node(self.at), self.limits) else { return false };
        if !node.crosses || (last != NONE && tree.precedes(last, node.bridge[1])) {
            self.at = node.children[0];
        } else if first != NONE && tree.precedes(node.bridge[0], first) {
            self.at = node.children[1];
        } else {
            return false;
        }
        true
    }

    fn guess(&self) -> Option<u32> {
        self.guesses[..self.guessed].last().copied()
    }

    /// Takes the last guess back, and goes outward there instead.
    fn withdraw<F: PseudoLines>(&mut self, tree: &Tree<F>) {
        self.guessed -= 1;
        self.at = self.guesses[self.guessed];
        self.limits[self.side] = self.guess().map_or(NONE, |guess| self.breakpoint(tree, guess).inner);
        self.pass(tree, self.side);
    }

    /// That of a node. For the leaf that the walk is at, the outer end of its piece.
    fn breakpoint<F: PseudoLines>(&self, tree: &Tree<F>, link: u32) -> Breakpoint {
        match tree.node(link).or_else(|| tree.node(self.guess()?)) {
            Some(node) => Breakpoint { inner: node.bridge[1 - self.side], outer: node.bridge[self.side] },
            None => Breakpoint { inner: link, outer: NONE },
        }
    }
}

impl<F: PseudoLines> Search<'_, F> {
    /// The side, if any, on which the crossing provably lies outward of the breakpoint at that link.
    /// Side `first` is tried first.
    fn compare(&self, links: [u32; 2], first: usize) -> Option<usize> {
        let [left, right] = [0, 1].map(|side| self.walks[side].breakpoint(self.tree, links[side]));
        let triples = [[left.outer, left.inner, right.inner], [left.inner, right.inner, right.outer]];
        [first, 1 - first]
            .into_iter()
            .find(|&side| !triples[side].contains(&NONE) && self.tree.is_hidden(triples[side]))
    }

    /// Returns false once both walks are at the wanted leaves.
    fn round(&mut self) -> bool {
        work::count(1);
        let tree = self.tree;
        let moved = match self.walks.each_mut().map(|walk| walk.skip(tree)) {
            [true, true] => return true,
            [true, false] => 0,
            [false, true] => 1,
            [false, false] => {
                let links = [self.walks[0].at, self.walks[1].at];
                let is_leaf = links.map(|link| tree.node(link).is_none());
                let Some(side) = self.compare(links, 0) else {
                    self.walks.iter_mut().for_each(|walk| walk.pass(tree, 1 - walk.side));
                    return is_leaf != [true; 2];
                };
                if is_leaf[side] {
                    self.walks[side].withdraw(tree);
                    return true;
                }
                self.walks[side].pass(tree, side);
                side
            }
        };
        self.review(moved);
        true
    }

    /// A move is progress only if the walk's last guess was right. So this either withdraws that guess,
    /// or moves the other walk in a way that is right if the guess was wrong.
    fn review(&mut self, side: usize) {
        let Some(guess) = self.walks[side].guess() else { return };
        let (other, mut links) = (1 - side, [self.walks[0].at, self.walks[1].at]);
        links[side] = guess;
        match self.compare(links, side) {
            Some(outward) if outward == side => self.walks[side].withdraw(self.tree),
            Some(_) => self.walks[other].pass(self.tree, other),
            None => self.walks[other].pass(self.tree, side),
        }
    }
}
