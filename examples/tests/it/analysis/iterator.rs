//! The weak topological order and the fixpoint iterator, on random graphs and on large ones.

use petgraph::graph::DiGraph;
use petgraph::visit::Reversed;
use treillis::lattice_core::WeakTopologicalOrder;
use treillis::prelude::*;

use super::concrete::Random;

fn random_graph(random: &mut Random) -> Vec<Vec<usize>> {
    let size = 1 + random.below(14);
    (0..size).map(|_| (0..1 + random.below(3)).map(|_| random.below(size)).collect()).collect()
}

/// The nodes that `from` reaches through `allowed` ones.
fn reached(graph: &[Vec<usize>], from: &[usize], allowed: &dyn Fn(usize) -> bool) -> Vec<usize> {
    let mut found = from.to_vec();
    found.dedup();
    for next in 0.. {
        let Some(&node) = found.get(next) else { break };
        for &to in graph[node].iter().filter(|to| allowed(**to)) {
            found.extend((!found.contains(&to)).then_some(to));
        }
    }
    found.sort_unstable();
    found
}

#[test]
fn the_order_is_that_of_bourdoncles_example() {
    let graph =
        vec![vec![], vec![2], vec![3, 8], vec![4], vec![5, 7], vec![6], vec![5, 7], vec![3, 8], vec![]];
    assert_eq!(format!("{:?}", WeakTopologicalOrder::new(&graph, [1])), "1 2 (3 4 (5 6) 7) 8");
}

#[test]
fn loops_are_strongly_connected_and_only_their_heads_are_entered_backward() {
    for seed in 0..400 {
        let random = &mut Random::new(seed);
        let graph = random_graph(random);
        let entries = [random.below(graph.len()), random.below(graph.len())];
        let order = WeakTopologicalOrder::new(&graph, entries);
        let mut nodes = order.nodes().to_vec();
        nodes.sort_unstable();
        assert_eq!(nodes, reached(&graph, &entries, &|_| true));
        for &from in &nodes {
            for &to in graph[from].iter().filter(|to| order.position(**to) <= order.position(from)) {
                assert!(
                    order.loop_at(to).is_some_and(|members| members.contains(&from)),
                    "{graph:?}: {order:?}"
                );
            }
            let members = order.loop_at(from).unwrap_or_default();
            for &member in members {
                let around = reached(&graph, &[member], &|node| members.contains(&node));
                assert_eq!(around.len(), members.len(), "{graph:?}: {order:?}");
                assert!(
                    order.loop_at(member).unwrap_or_default().iter().all(|inner| members.contains(inner))
                );
            }
        }
    }
}

/// Sets of a few values, whose widening is their join.
#[derive(Clone, Debug, PartialEq)]
struct Bits(u16);

impl Lattice for Bits {
    fn top() -> Self {
        Self(u16::MAX)
    }
    fn bottom() -> Self {
        Self(0)
    }
    fn meet(&self, other: &Self) -> Self {
        Self(self.0 & other.0)
    }
    fn join(&self, other: &Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Widen for Bits {
    fn widen(&self, next: &Self) -> Self {
        self.join(next)
    }
}

#[test]
fn without_a_true_widening_it_finds_the_least_fixpoint_and_with_one_it_holds_that() {
    for seed in 0..400 {
        let random = &mut Random::new(seed);
        let graph = random_graph(random);
        // Each edge keeps the values of a range, and adds to them.
        let edges: Vec<[usize; 3]> =
            (0..256).map(|_| [random.below(3), 6 + random.below(8), random.below(3)]).collect();
        let image = |(from, to): (usize, usize), bits: u16| {
            let [low, high, step] = edges[16 * from + to];
            (bits & ((1 << high) - (1 << low))) << step
        };
        let starts = [(random.below(graph.len()), 2), (random.below(graph.len()), 3)];
        let mut least = vec![0; graph.len()];
        starts.iter().for_each(|(node, value)| least[*node] |= 1 << value);
        for from in (0..graph.len()).cycle().take(16 * graph.len() * graph.len()) {
            graph[from].iter().for_each(|to| least[*to] |= image((from, *to), least[from]));
        }
        let iterator = FixpointIterator::new().with_descending_passes(seed as usize % 4);
        let exact = iterator.run(&graph, starts.map(|(node, own)| (node, Bits(1 << own))), |edge, bits| {
            assert!(!bits.is_bottom());
            Bits(image(edge, bits.0))
        });
        let ranges =
            iterator.run(&graph, starts.map(|(node, own)| (node, Hull::point(own))), |(from, to), range| {
                let [low, high, step] = edges[16 * from + to];
                let after = IntegerBinary::Add.forward(&range.meet(&(low..high).into()), &Hull::point(step));
                // A transfer function need not be monotone.
                if seed % 2 == 0 && range.value().is_some() { after.join(&Hull::point(-7)) } else { after }
            });
        for (node, bits) in least.into_iter().enumerate() {
            assert_eq!(*exact.at(node), Bits(bits), "seed {seed}");
            assert!(
                (0..16).all(|value| bits >> value & 1 == 0 || ranges.at(node).contains(value)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn deep_graphs_take_linear_work_and_no_stack() {
    let more: [fn(usize, usize) -> Option<usize>; 3] = [
        |at, size| (at >= size / 2).then(|| size - 1 - at),
        |at, _| (at % 10 >= 5).then(|| at + 9 - 2 * (at % 10)),
        |at, _| if at % 2 == 0 { Some(at + 3) } else { at.checked_sub(4) },
    ];
    for more in more {
        let [small, large] = [500, 5000].map(|size| {
            let successors =
                |at| [Some(at + 1), more(at, size)].into_iter().flatten().filter(|to| *to < size).collect();
            let graph: Vec<Vec<usize>> = (0..size).map(successors).collect();
            let analysis = move || {
                let mut calls = 0;
                let invariants =
                    FixpointIterator::new().run(&graph, [(0, Hull::point(0))], |(from, to), counter| {
                        calls += 1;
                        let stepped =
                            || IntegerBinary::Add.forward(&counter.meet(&(..=99).into()), &Hull::point(1));
                        if from < to { counter.clone() } else { stepped() }
                    });
                assert_eq!(*invariants.at(size - 1), Hull::from(0..=100));
                calls
            };
            std::thread::Builder::new().stack_size(64 << 10).spawn(analysis).unwrap().join().unwrap()
        });
        assert!(large <= 11 * small, "{small} and {large} calls");
    }
}

#[test]
fn it_takes_a_petgraph_forward_and_backward_and_stops_at_an_error() {
    let graph = DiGraph::<(), i64>::from_edges([(0, 1, 5), (1, 1, 2), (1, 2, -1), (3, 2, 9)]);
    let add = |step: i64, range: &Hull| IntegerBinary::Add.forward(range, &Hull::point(step));
    let iterator = FixpointIterator::new();
    let forward = iterator.run(&graph, [(0.into(), Hull::point(0))], |edge, range| add(graph[edge], range));
    assert_eq!([2, 3].map(|node| forward.at(node.into()).clone()), [Hull::from(4..), Hull::bottom()]);
    let backward =
        iterator.run(&Reversed(&graph), [(2.into(), Hull::point(0))], |edge, range| add(-graph[edge], range));
    assert_eq!([0, 3].map(|node| backward.at(node.into()).clone()), [Hull::from(..=-4), Hull::point(-9)]);
    let failing = iterator.try_run(&graph, [(0.into(), Hull::top())], |edge, _| Err(graph[edge]));
    assert_eq!(failing.err(), Some(5));
}
