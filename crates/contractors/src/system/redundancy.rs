//! Redundant equations, each from one step of Gaussian elimination on the terms that two equations have in common.

use std::collections::{BTreeMap, BinaryHeap};

use lattice_core::{RealBinary, RealInterval};

use super::definition::{Source, System};
use crate::graph::builder::GraphBuilder;
use crate::graph::combination::{LinearCombination, TermCollector};
use crate::graph::constraint::{ConstraintOrigin, Sense};
use crate::graph::dag::GraphNode;
use crate::graph::primitive::Primitive;

/// How many later equations each one is compared with. It keeps the work linear in the size of the system.
const PARTNERS: usize = 8;

impl System {
    /// The same solutions, with redundant equations that help contractors.
    ///
    /// Two equations are combined so that common terms cancel exactly. The result is kept if it has at most
    /// half the variables, or half the nonlinear terms, of the smaller one. Each equation adds at most one.
    #[must_use]
    pub fn with_redundant_equations(&self) -> Self {
        let mut collector = TermCollector::new(self.primitive_graph());
        let equations: Vec<(LinearCombination, EquationSize)> = (self.stated())
            .filter(|constraint| constraint.is_equation())
            .map(|constraint| {
                let equation = collector.collect(constraint.root);
                let size = EquationSize {
                    variables: constraint.variable_count,
                    nonlinear: self.nonlinear_terms(&equation),
                };
                (equation, size)
            })
            .collect();
        let mut users = vec![Vec::new(); self.nodes().len()];
        for (index, (equation, _)) in equations.iter().enumerate() {
            equation.terms.iter().for_each(|&(node, _)| users[node].push(index));
        }
        let mut derived = Vec::new();
        for (index, (equation, size)) in equations.iter().enumerate() {
            let mut shared: BTreeMap<usize, usize> = BTreeMap::new();
            for &(node, _) in &equation.terms {
                let later = &users[node][users[node].partition_point(|&user| user <= index)..];
                later.iter().take(PARTNERS).for_each(|&user| *shared.entry(user).or_default() += 1);
            }
            let mut partners: Vec<_> = shared.into_iter().filter(|&(_, count)| count >= 2).collect();
            partners.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
            let candidates = partners.iter().take(2).filter_map(|&(partner, _)| {
                let (other, other_size) = &equations[partner];
                let result = eliminate(equation, other)?;
                let left = self.size(&result);
                let fewer_variables = 2 * left.variables <= size.variables.min(other_size.variables);
                let nonlinear = size.nonlinear.min(other_size.nonlinear);
                let more_linear = nonlinear > 0 && 2 * left.nonlinear <= nonlinear;
                (fewer_variables || more_linear).then_some(result)
            });
            derived.extend(candidates.min_by_key(|result| result.terms.len()));
        }
        if derived.is_empty() { self.clone() } else { self.extended(&derived) }
    }

    fn size(&self, sum: &LinearCombination) -> EquationSize {
        // Nodes leave the heap in descending order, so repeats are neighbours.
        let mut pending: BinaryHeap<usize> = sum.terms.iter().map(|&(node, _)| node).collect();
        let (mut last, mut variables) = (None, 0);
        while let Some(node) = pending.pop() {
            if last.replace(node) != Some(node) {
                variables += usize::from(self.nodes()[node] == Primitive::Variable);
                pending.extend(self.nodes()[node].arguments());
            }
        }
        EquationSize { variables, nonlinear: self.nonlinear_terms(sum) }
    }

    fn nonlinear_terms(&self, sum: &LinearCombination) -> usize {
        sum.terms.iter().filter(|&&(node, _)| node >= self.dimension()).count()
    }

    fn extended(&self, equations: &[LinearCombination]) -> Self {
        let (mut builder, moved) = GraphBuilder::copy(self.primitive_graph(), |_, variable| variable);
        for constraint in self.constraints() {
            builder.require(moved[constraint.root], constraint.sense, constraint.origin);
        }
        for equation in equations {
            let mut root = builder.constant(equation.constant);
            for &(node, weight) in &equation.terms {
                let weight = builder.constant(weight);
                let term = builder.binary(RealBinary::Multiply, weight, moved[node]);
                root = builder.binary(RealBinary::Add, root, term);
            }
            builder.require(root, Sense::Equal, ConstraintOrigin::Redundant);
        }
        let source = Source::Extended(self.stated_system().clone());
        Self::from_source(builder.finish(), self.variables().to_vec(), self.domain().to_vec(), source)
    }
}

struct EquationSize {
    variables: usize,
    nonlinear: usize,
}

/// The combination of two equations in which most of their common terms cancel, if at least two do.
fn eliminate(first: &LinearCombination, second: &LinearCombination) -> Option<LinearCombination> {
    let mut weights: BTreeMap<usize, [RealInterval; 2]> = BTreeMap::new();
    for (which, equation) in [first, second].into_iter().enumerate() {
        for &(node, weight) in &equation.terms {
            weights.entry(node).or_insert([RealInterval::ZERO; 2])[which] = weight;
        }
    }
    let is_exact = |weight: &RealInterval| weight.is_point() && *weight != RealInterval::ZERO;
    let mut common: Vec<_> = weights.values().filter(|pair| pair.iter().all(is_exact)).collect();
    let ratio = |pair: &[RealInterval; 2]| pair[0].low() / pair[1].low();
    common.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    let group = common.chunk_by(|a, b| ratio(a) == ratio(b)).max_by_key(|group| group.len())?;
    let [a, b] = *group[0];
    let combine = |[x, y]: [RealInterval; 2]| x * b - y * a;
    let terms = weights.iter().map(|(&node, &pair)| (node, combine(pair)));
    let terms: Vec<_> = terms.filter(|&(_, weight)| weight != RealInterval::ZERO).collect();
    let constant = combine([first.constant, second.constant]);
    (terms.len() + 2 <= weights.len()).then_some(LinearCombination { constant, terms })
}
