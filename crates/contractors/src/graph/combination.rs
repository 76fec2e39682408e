//! An expression seen as a weighted sum of its nonlinear terms and variables.

use std::collections::BinaryHeap;

use lattice_core::{RealBinary, RealInterval, RealUnary};

use super::primitive::{Primitive, PrimitiveGraph};

/// `constant + Σ weight · node`. It equals the expression wherever that is defined.
#[derive(Clone, Debug)]
pub(crate) struct LinearCombination {
    pub(crate) constant: RealInterval,
    /// Nodes with their weights, in ascending order of node. No weight is exactly zero.
    pub(crate) terms: Vec<(usize, RealInterval)>,
}

/// Finds combinations, reusing its storage.
pub(crate) struct TermCollector<'a> {
    nodes: &'a [Primitive],
    weights: Vec<Option<RealInterval>>,
    pending: BinaryHeap<usize>,
}

impl<'a> TermCollector<'a> {
    pub(crate) fn new(graph: &'a PrimitiveGraph) -> Self {
        Self { nodes: &graph.nodes, weights: vec![None; graph.nodes.len()], pending: BinaryHeap::new() }
    }

    fn add(&mut self, node: usize, weight: RealInterval) {
        let before = self.weights[node];
        self.weights[node] = Some(before.map_or(weight, |before| before + weight));
        if before.is_none() {
            self.pending.push(node);
        }
    }

    /// Pushes weights down from the root. A shared node is expanded once, after all its parents.
    pub(crate) fn collect(&mut self, root: usize) -> LinearCombination {
        let nodes = self.nodes;
        let value =
            |node: usize| if let Primitive::Constant(value) = nodes[node] { Some(value) } else { None };
        let mut sum = LinearCombination { constant: RealInterval::ZERO, terms: Vec::new() };
        self.add(root, RealInterval::ONE);
        while let Some(node) = self.pending.pop() {
            let Some(weight) = self.weights[node].take().filter(|&weight| weight != RealInterval::ZERO)
            else {
                continue;
            };
            match nodes[node] {
                Primitive::Constant(constant) => sum.constant = sum.constant + weight * constant,
                Primitive::Unary(RealUnary::Negate, x) => self.add(x, -weight),
                Primitive::Binary(operator, x, y) => match (operator, value(x), value(y)) {
                    (RealBinary::Add | RealBinary::Subtract, ..) => {
                        self.add(x, weight);
                        self.add(y, if operator == RealBinary::Add { weight } else { -weight });
                    }
                    (RealBinary::Multiply, Some(factor), _) => self.add(y, weight * factor),
                    (RealBinary::Multiply, _, Some(factor)) => self.add(x, weight * factor),
                    (RealBinary::Divide, _, Some(divisor)) if !divisor.contains(0.0) => {
                        self.add(x, weight / divisor);
                    }
                    _ => sum.terms.push((node, weight)),
                },
                _ => sum.terms.push((node, weight)),
            }
        }
        sum.terms.reverse();
        sum
    }
}
