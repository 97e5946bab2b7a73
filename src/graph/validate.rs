//! Checks the invariants listed in the parent module.

use std::collections::BTreeMap;

use super::Graph;
use super::arena::{END, INNER, Role, UNLISTED, is_vertex};
use super::lists::bits;
use crate::memory::NONE;

impl Graph {
    /// Panics unless every invariant holds.
    pub fn validate(&self) {
        let nodes = (0..).zip(self.nodes.vertices()).chain((INNER..).zip(self.nodes.inner()));
        let mut children = BTreeMap::<u32, Vec<u32>>::new();
        let (mut roots, mut lists) = (0, 0);
        for (id, node) in nodes.clone().filter(|(_, node)| matches!(node.role, Role::Vertex | Role::Cluster))
        {
            assert_eq!(node.mark, 0);
            children.entry(node.parent).or_default().push(id);
            roots += usize::from(node.parent == NONE);
            lists += self.lists_of(id).iter().filter(|&&list| list != id).count();
            if is_vertex(id) {
                self.validate_vertex(id);
            }
        }
        assert_eq!(roots, self.components);
        let further =
            nodes.clone().filter(|(_, node)| matches!(node.role, Role::VertexList | Role::ClusterList));
        assert_eq!(further.count(), lists, "a list has leaked");
        for (cluster, _) in nodes.filter(|(_, node)| node.role == Role::Cluster) {
            let children = children.remove(&cluster).unwrap_or_default();
            self.validate_cluster(cluster, &children);
            self.validate_spanning(cluster, &children);
            if self.summaries.on {
                self.validate_summary(cluster, &children);
            }
        }
        assert!(children.keys().all(|&parent| parent == NONE), "a parent is not a cluster");
    }

    fn lists_of(&self, owner: u32) -> Vec<u32> {
        let node = &self.nodes[owner];
        if is_vertex(owner) {
            let chain = std::iter::successors(Some(owner), |&list| {
                Some(self.nodes[list].more).filter(|&more| more != NONE)
            });
            chain.filter(|&list| self.nodes[list].rank != UNLISTED).collect()
        } else {
            bits(node.ranks()).map(|rank| self.nodes.higher_list(node, rank)).chain([owner]).collect()
        }
    }

    /// The items of a list, after checking its links.
    fn items(&self, list: u32) -> Vec<u32> {
        let head = &self.nodes[list];
        let (mut items, mut before, mut item) = (Vec::new(), END | list, head.first);
        while item & END == 0 {
            items.push(item);
            let (previous, next) = if head.holds_edges() {
                (
                    self.edges[item / 2].previous[item as usize % 2],
                    self.edges[item / 2].next[item as usize % 2],
                )
            } else {
                (self.nodes[item].previous, self.nodes[item].next)
            };
            assert_eq!(previous, before);
            (before, item) = (item, next);
        }
        assert_eq!(item, END | list);
        assert!(head.holds_edges() || head.last == before);
        assert!(!items.is_empty());
        items
    }

    fn ancestors(&self, node: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(node), |&node| {
            Some(self.nodes[node].parent).filter(|&parent| parent != NONE)
        })
    }

    fn validate_vertex(&self, v: u32) {
        let mut degree = 0;
        for list in self.lists_of(v) {
            let rank = self.nodes[list].rank;
            assert_eq!((self.nodes.owner(list), self.nodes.find_list(v, rank)), (v, Some(list)));
            for half in self.items(list) {
                let edge = &self.edges[half / 2];
                assert_eq!((edge.ends[half as usize % 2], edge.rank), (v, rank));
                let [a, b] =
                    edge.ends.map(|end| self.ancestors(end).find(|&node| self.nodes.rank(node) == rank));
                assert!(a.is_some() && a == b, "no common ancestor has the edge's rank");
                degree += 1;
            }
        }
        assert_eq!(degree, self.degree(v));
    }

    fn validate_cluster(&self, cluster: u32, children: &[u32]) {
        let node = &self.nodes[cluster];
        assert!(children.len() >= 2 && children.len() == node.children() as usize);
        assert!(children.iter().all(|&child| self.nodes.rank(child) < node.rank));
        assert_eq!(node.size, children.iter().map(|&child| self.nodes.size(child)).sum::<u32>());
        assert!(node.size <= 1 << node.rank);
        let mut expected: Vec<_> = children.iter().flat_map(|&child| self.lists_of(child)).collect();
        expected.retain(|&list| self.nodes[list].rank >= node.rank);
        let mut listed = Vec::new();
        for list in self.lists_of(cluster) {
            let rank = self.nodes[list].rank;
            assert_eq!((self.nodes.owner(list), self.nodes.find_list(cluster, rank)), (cluster, Some(list)));
            listed.extend(
                self.items(list).into_iter().inspect(|&item| assert_eq!(self.nodes[item].rank, rank)),
            );
        }
        expected.sort_unstable();
        listed.sort_unstable();
        assert_eq!(listed, expected);
    }

    fn validate_spanning(&self, cluster: u32, children: &[u32]) {
        let mut reached = std::collections::BTreeSet::from([children[0]]);
        let list_of =
            |child| self.nodes.find_list(child, self.nodes[cluster].rank).expect("a child has an edge");
        let mut lists = vec![list_of(children[0])];
        while let Some(list) = lists.pop() {
            if !self.nodes[list].holds_edges() {
                lists.extend(self.items(list));
                continue;
            }
            for half in self.items(list).into_iter().filter(|half| self.edges[half / 2].spanning) {
                let end = self.edges[half / 2].ends[1 - half as usize % 2];
                let child = self.ancestors(end).find(|&node| self.nodes[node].parent == cluster).unwrap();
                if reached.insert(child) {
                    lists.push(list_of(child));
                }
            }
        }
        assert_eq!(reached.len(), children.len(), "the spanning edges do not connect the cluster");
    }

    fn validate_summary(&self, cluster: u32, children: &[u32]) {
        let entry = &self.summaries[cluster];
        let weight = children.iter().fold(0u32, |sum, &child| sum.wrapping_add(self.summaries[child].weight));
        assert_eq!((entry.weight, entry.key), (weight, self.summaries[entry.least].key));
        let (mut heap, mut done) = (vec![entry.least], 0);
        while let Some(&above) = heap.get(done) {
            let (mut before, mut node) = (above, self.summaries[above].below);
            while node != NONE {
                assert_eq!(self.summaries[node].previous, before);
                assert!(self.summaries[node].key >= self.summaries[above].key);
                heap.push(node);
                (before, node) = (node, self.summaries[node].next);
            }
            done += 1;
        }
        heap.sort_unstable();
        assert_eq!(heap, children);
    }
}
