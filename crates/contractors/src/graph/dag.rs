//! The expression graph that all contractors work on.
//!
//! All constraints share one directed acyclic graph, as in Schichl and Neumaier, "Interval analysis on directed
//! acyclic graphs for global optimization" (2005).

use super::constraint::{Constraint, ConstraintOrigin, Sense};

/// A kind of node that a [`Graph`] can be made of.
pub(crate) trait GraphNode {
    /// The positions of its arguments, which come before it.
    fn arguments(&self) -> impl Iterator<Item = usize>;
}

/// Nodes in topological order, and constraints on some of them.
#[derive(Debug)]
pub(crate) struct Graph<N> {
    /// The number of variables, which are the first nodes.
    pub(crate) dimension: usize,
    pub(crate) nodes: Vec<N>,
    pub(crate) constraints: Vec<Constraint>,
    /// The parents of all nodes, one list after the other. `starts` delimits the lists.
    parents: Vec<usize>,
    starts: Vec<usize>,
}

impl<N: GraphNode> Graph<N> {
    /// Takes the root of each constraint, with how it compares with zero and why.
    pub(crate) fn new(dimension: usize, nodes: Vec<N>, roots: &[(usize, Sense, ConstraintOrigin)]) -> Self {
        let mut starts = vec![0; nodes.len() + 1];
        nodes.iter().flat_map(N::arguments).for_each(|argument| starts[argument] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        // Each list is filled from its end, which leaves `starts` at its beginning.
        let mut parents = vec![0; starts[nodes.len()]];
        for (position, node) in nodes.iter().enumerate().rev() {
            node.arguments().for_each(|argument| {
                starts[argument] -= 1;
                parents[starts[argument]] = position;
            });
        }
        let mut last_user = vec![usize::MAX; nodes.len()];
        let constraints = roots.iter().enumerate().map(|(index, &(root, sense, origin))| {
            let (mut tape, mut next) = (vec![root], 0);
            while let Some(&position) = tape.get(next) {
                let is_new = |&argument: &usize| std::mem::replace(&mut last_user[argument], index) != index;
                tape.extend(nodes[position].arguments().filter(is_new));
                next += 1;
            }
            tape.sort_unstable();
            let variable_count = tape.partition_point(|&position| position < dimension);
            Constraint { root, sense, origin, tape, variable_count }
        });
        Self { dimension, constraints: constraints.collect(), nodes, parents, starts }
    }

    /// The nodes that take `node` as an argument, in ascending order, once for each time that they do.
    pub(crate) fn parents(&self, node: usize) -> &[usize] {
        &self.parents[self.starts[node]..self.starts[node + 1]]
    }

    /// The constraints that the model states, and that of the objective.
    pub(crate) fn essential_constraints(&self) -> impl Iterator<Item = &Constraint> + Clone {
        self.constraints.iter().filter(|constraint| constraint.origin != ConstraintOrigin::Redundant)
    }
}
