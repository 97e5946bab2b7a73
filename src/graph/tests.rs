use std::collections::BTreeMap;

use super::*;
use crate::memory::Meter;
use crate::random::Random;
use crate::testing::work;

/// A graph beside a plain record of what it should hold.
struct Model {
    graph: Graph,
    own: BTreeMap<u32, Summary>,
    edges: Vec<(u32, [u32; 2])>,
    measured: bool,
}

const BLANK: Summary = Summary { weight: 0, key: u64::MAX };
const TUNINGS: [&Tuning; 2] = [&Tuning::SMALL, &Tuning::SHIPPED];

impl Model {
    fn new(tuning: &'static Tuning) -> Self {
        Self { graph: Graph::new(tuning), own: BTreeMap::new(), edges: Vec::new(), measured: false }
    }

    fn rebuild(&mut self, n: u32, edges: &[[u32; 2]]) {
        self.graph.rebuild(n as usize, edges).unwrap();
        self.own = (0..n).map(|v| (v, BLANK)).collect();
        self.edges = (0..).zip(edges.iter().copied()).collect();
        self.measured = false;
    }

    fn link(&mut self, ends: [u32; 2]) {
        self.edges.push((self.graph.link(ends[0], ends[1]).unwrap(), ends));
    }

    fn cut(&mut self, random: &mut Random) -> [u32; 2] {
        let (edge, ends) = self.edges.swap_remove(random.below(self.edges.len()));
        self.graph.cut(edge).unwrap();
        ends
    }

    fn measure(&mut self, random: &mut Random) {
        let mut asked = Vec::new();
        self.own.values_mut().for_each(|own| *own = random_summary(random));
        let own = |v| {
            asked.push(v);
            self.own[&v]
        };
        self.graph.measure(own).unwrap();
        assert!(asked.iter().eq(self.own.keys()));
        self.measured = true;
    }

    /// Compares every answer with a breadth-first search.
    fn check(&self) {
        let graph = &self.graph;
        graph.validate();
        let mut around: BTreeMap<_, _> = self.own.keys().map(|&v| (v, Vec::new())).collect();
        for &(edge, [u, v]) in &self.edges {
            assert_eq!(graph.ends(edge), [u, v]);
            around.get_mut(&u).unwrap().push((edge, v));
            around.get_mut(&v).unwrap().push((edge, u));
        }
        let mut labels = std::collections::BTreeSet::new();
        while let Some(start) = around.pop_first() {
            let label = graph.component(start.0);
            assert!(labels.insert(label) && (label as usize) < graph.component_bound());
            let (first, mut total) = (start.0, BLANK);
            let mut queue = std::collections::VecDeque::from([start]);
            while let Some((v, mut expected)) = queue.pop_front() {
                let mut edges: Vec<_> = graph.edges_of(v).collect();
                edges.sort_unstable();
                expected.sort_unstable();
                assert_eq!((graph.component(v), graph.degree(v), &edges), (label, expected.len(), &expected));
                total = Summary {
                    weight: total.weight + self.own[&v].weight,
                    key: total.key.min(self.own[&v].key),
                };
                queue.extend(edges.iter().filter_map(|(_, other)| around.remove_entry(other)));
            }
            assert!(!self.measured || graph.summary(first) == total);
        }
        assert_eq!(labels.len(), graph.component_count());
    }

    fn depth(&self) -> usize {
        let above = |&node: &u32| Some(self.graph.nodes[node].parent).filter(|&parent| parent != NONE);
        self.own.keys().map(|&v| std::iter::successors(Some(v), above).count() - 1).max().unwrap_or(0)
    }
}

fn random_summary(random: &mut Random) -> Summary {
    Summary { weight: random.below(9) as u32, key: random.below(5000) as u64 }
}

fn path(n: u32) -> Vec<[u32; 2]> {
    (1..n).map(|v| [v - 1, v]).collect()
}

fn lattice(side: u32) -> Vec<[u32; 2]> {
    let across = (0..side * side).filter(|v| v % side > 0).map(|v| [v - 1, v]);
    across.chain((side..side * side).map(|v| [v - side, v])).collect()
}

/// Keeps about `kept` of the candidate edges present while they come and go. Returns the depth reached.
fn churn(
    model: &mut Model,
    n: u32,
    mut absent: Vec<[u32; 2]>,
    kept: usize,
    every: usize,
    seed: u64,
) -> usize {
    let random = &mut Random::new(seed);
    let present: Vec<_> = (0..kept).map(|_| absent.swap_remove(random.below(absent.len()))).collect();
    model.rebuild(n, &present);
    let mut depth = 0;
    for round in 0..40 {
        model.check();
        depth = depth.max(model.depth());
        if round % 16 == 8 {
            model.measure(random);
        }
        for _ in 0..every {
            if absent.is_empty() || model.edges.len() + random.below(5) > kept + 2 {
                absent.push(model.cut(random));
            } else {
                model.link(absent.swap_remove(random.below(absent.len())));
            }
            if model.measured {
                let (v, own) = (random.below(n as usize) as u32, random_summary(random));
                model.graph.set_own(v, own);
                model.own.insert(v, own);
            }
        }
    }
    while !model.edges.is_empty() {
        model.cut(random);
        if model.edges.len().is_multiple_of(4 * every) {
            model.check();
        }
    }
    depth
}

#[test]
fn small_multigraphs_match_a_search_after_every_change() {
    for tuning in TUNINGS {
        let mut model = Model::new(tuning);
        for seed in 0..60 {
            let random = &mut Random::new(seed);
            let n = 2 + random.below(40);
            let edges: Vec<_> =
                (0..4 * n).map(|_| [random.below(n) as u32, random.below(n) as u32]).collect();
            churn(&mut model, n as u32, edges, 3 + random.below(2 * n), 1 + seed as usize % 4, seed);
        }
    }
}

#[test]
fn deep_forests_match_a_search() {
    for tuning in TUNINGS {
        let mut model = Model::new(tuning);
        assert!(churn(&mut model, 2000, path(2000), 1997, 200, 1) >= 6);
        assert!(churn(&mut model, 1600, lattice(40), 1700, 300, 2) >= 5);
        let tripled = path(500).repeat(3);
        assert!(churn(&mut model, 500, tripled, 1300, 200, 3) >= 4);
        let random = &mut Random::new(4);
        let hubs =
            (0..3000).map(|_| [random.below(1000) as u32, random.below(30) as u32 * 33]).chain(path(1000));
        assert!(churn(&mut model, 1000, hubs.collect(), 1100, 200, 5) >= 3);
    }
}

#[test]
fn vertices_come_and_go_and_their_numbers_stay_dense() {
    for tuning in TUNINGS {
        let (mut model, random) = (Model::new(tuning), &mut Random::new(6));
        for step in 0..3000 {
            let live: Vec<_> = model.own.keys().copied().collect();
            if live.len() < 60 {
                let v = model.graph.add_vertex().unwrap();
                assert!(v < 60 && model.own.insert(v, BLANK).is_none());
                for _ in 0..live.len().min(2) {
                    model.link([v, live[random.below(live.len())]]);
                }
            }
            if live.len() > 30 + random.below(40) {
                let v = live[random.below(live.len())];
                for (edge, _) in model.edges.extract_if(.., |(_, ends)| ends.contains(&v)) {
                    model.graph.cut(edge).unwrap();
                }
                model.graph.remove_vertex(v);
                model.own.remove(&v);
            }
            if step % 100 == 50 {
                model.measure(random);
            }
            model.check();
        }
    }
}

#[test]
fn a_graph_that_ran_out_of_memory_can_be_rebuilt() {
    for tuning in TUNINGS {
        let (edges, mut refusals) = (lattice(12), 0);
        for limit in (1..120).map(|step| step * 500) {
            let mut model = Model::new(tuning);
            let graph = &mut model.graph;
            let outcome = Meter::new(limit).run(|| {
                graph.rebuild(144, &edges)?;
                graph.measure(|_| BLANK)?;
                (0..edges.len()).try_for_each(|step| graph.cut((step * 101 % edges.len()) as u32))
            });
            refusals += usize::from(outcome.is_err());
            churn(&mut model, 20, path(20), 18, 1, limit);
        }
        assert!((50..119).contains(&refusals), "{refusals}");
    }
}

/// Checks that the work per update of `run(n)` grows about as log² n at most: linear would be 64-fold.
fn assert_polylogarithmic(run: impl Fn(&mut Graph, u32, &mut Random)) {
    for tuning in TUNINGS {
        let [small, large] = [1 << 9, 1 << 15].map(|n| {
            let before = work();
            run(&mut Graph::new(tuning), n, &mut Random::new(7));
            (work() - before) as f64 / f64::from(n)
        });
        assert!(large < 1.5 * small * (15.0f64 / 9.0).powi(2), "{small} steps an update grew to {large}");
    }
}

fn relink(graph: &mut Graph, edge: u32) {
    let [u, v] = graph.ends(edge);
    graph.cut(edge).unwrap();
    assert_eq!(graph.link(u, v), Ok(edge));
}

#[test]
fn cutting_a_path_or_a_ring_stays_cheap() {
    for ring in [false, true] {
        assert_polylogarithmic(|graph, n, random| {
            let edges: Vec<_> = path(n).into_iter().chain(ring.then_some([0, n - 1])).collect();
            graph.rebuild(n as usize, &edges).unwrap();
            (0..n).for_each(|_| relink(graph, random.below(edges.len()) as u32));
        });
    }
}

#[test]
fn cutting_the_bridge_between_two_hubs_stays_cheap() {
    assert_polylogarithmic(|graph, n, random| {
        let edges: Vec<_> = [[0, 1]].into_iter().chain((2..n).map(|v| [v % 2, v])).collect();
        graph.rebuild(n as usize, &edges).unwrap();
        for _ in 0..n {
            relink(graph, 0);
            relink(graph, random.below(edges.len()) as u32);
        }
    });
}

#[test]
fn losing_the_least_key_again_and_again_stays_cheap() {
    assert_polylogarithmic(|graph, n, _| {
        let edges: Vec<_> = (0..n - 1).map(|v| [v, n - 1]).collect();
        graph.rebuild(n as usize, &edges).unwrap();
        graph.measure(|v| Summary { weight: 1, key: v.into() }).unwrap();
        for v in 0..n - 1 {
            assert_eq!(graph.summary(n - 1), Summary { weight: n - v, key: v.into() });
            if v % 2 == 0 { graph.cut(v).unwrap() } else { graph.set_own(v, BLANK) }
        }
    });
}

impl Graph {
    fn rebuild(&mut self, vertices: usize, edges: &[[u32; 2]]) -> Alloc {
        self.begin_draft(vertices, edges.len())?;
        (0..vertices).try_for_each(|_| self.draft_vertex().map(drop))?;
        edges.iter().try_for_each(|&ends| self.draft_edge(ends))?;
        self.finish_draft()
    }
}
