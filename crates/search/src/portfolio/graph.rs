//! The constraint graph, and the neighbourhood that frees variables which lie close together in it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::rc::Rc;

use lattice_core::{Expression, Model, Variable};

use super::neighbourhood::{Fragment, Neighbourhood};

/// Its vertices are the variables, by their indices, and then the constraints and the terms that several of those share.
pub(super) struct Graph {
    /// The neighbours of all vertices end to end, and where those of each start.
    neighbours: Vec<u32>,
    starts: Vec<u32>,
}

impl Graph {
    pub(super) fn of(model: &Model) -> Self {
        let (mut edges, mut shared, mut pending) = (Vec::new(), HashMap::new(), Vec::new());
        let mut count = model.scope().variables().len() as u32;
        for constraint in model.constraints() {
            let root = constraint.formula.expression();
            pending.extend(root.parts().into_iter().flat_map(|(_, parts)| parts).map(|part| (count, part)));
            count += 1;
            while let Some((mut owner, expression)) = pending.pop() {
                match expression {
                    Expression::Variable(variable) if model.scope().has(*variable) => {
                        edges.push((owner, variable.index() as u32));
                    }
                    Expression::Node(node) if !node.arguments().is_empty() => {
                        if node.is_shared() {
                            let vertex = *shared.entry(node.identity()).or_insert(count);
                            edges.push((owner, vertex));
                            if vertex != count {
                                continue;
                            }
                            (owner, count) = (vertex, count + 1);
                        }
                        pending.extend(node.arguments().iter().map(|argument| (owner, argument)));
                    }
                    _ => {}
                }
            }
        }
        Self::with_edges(count as usize, &edges)
    }

    fn with_edges(count: usize, edges: &[(u32, u32)]) -> Self {
        let arcs = || edges.iter().flat_map(|&(a, b)| [(a as usize, b), (b as usize, a)]);
        let (mut starts, mut neighbours) = (vec![0; count + 1], vec![0; 2 * edges.len()]);
        arcs().for_each(|(from, _)| starts[from] += 1);
        (0..count).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        for (from, to) in arcs() {
            starts[from] -= 1;
            neighbours[starts[from] as usize] = to;
        }
        Self { neighbours, starts }
    }

    pub(super) fn vertices(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn neighbours(&self, vertex: usize) -> impl ExactSizeIterator<Item = usize> {
        let range = self.starts[vertex] as usize..self.starts[vertex + 1] as usize;
        self.neighbours[range].iter().map(|other| *other as usize)
    }
}

/// Frees the variables that are nearest to one of them. A step costs a random share of the degree of the vertex that it
/// leaves, since a constraint on many variables says little of any two.
pub(super) struct Connected {
    pub(super) variables: Rc<[Variable]>,
    pub(super) graph: Rc<Graph>,
}

impl Neighbourhood for Connected {
    fn choose(&mut self, fragment: &mut Fragment<'_>) {
        let graph = &*self.graph;
        let (mut is_kept, mut is_seen) = (vec![false; graph.vertices()], vec![false; graph.vertices()]);
        self.variables.iter().for_each(|variable| is_kept[variable.index()] = true);
        let mut seeds = self.variables.to_vec();
        fragment.rng.shuffle(&mut seeds);
        let (mut wanted, mut frontier) = (fragment.share_of(seeds.len()), BinaryHeap::new());
        while wanted > 0 {
            let seed = || Some(Reverse((0, seeds.pop()?.index())));
            let Some(Reverse((distance, vertex))) = frontier.pop().or_else(seed) else { break };
            is_seen[vertex] = true;
            wanted -= usize::from(std::mem::take(&mut is_kept[vertex]));
            let degree = graph.neighbours(vertex).len() as u64;
            fragment.work += 16 + 2 * degree;
            for other in graph.neighbours(vertex) {
                if !std::mem::replace(&mut is_seen[other], true) {
                    frontier.push(Reverse((distance + fragment.rng.u64(..16 * degree), other)));
                }
            }
        }
        self.variables.iter().filter(|x| is_kept[x.index()]).for_each(|variable| fragment.keep(*variable));
    }
}
