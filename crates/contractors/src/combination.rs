//! An expression seen as a weighted sum of its nonlinear terms and variables.

use std::collections::BinaryHeap;

use lattice_core::{RealBinary, RealInterval, RealUnary};

use super::system::{Step, System};

/// `constant + Σ weight · step`. It equals the expression wherever that is defined.
#[derive(Clone, Debug)]
pub(super) struct Combination {
    pub(super) constant: RealInterval,
    /// Steps with their weights, in ascending order of step. No weight is exactly zero.
    pub(super) terms: Vec<(usize, RealInterval)>,
}

/// Finds combinations, reusing its storage.
pub(super) struct Collector<'a> {
    steps: &'a [Step],
    weights: Vec<Option<RealInterval>>,
    pending: BinaryHeap<usize>,
}

impl<'a> Collector<'a> {
    pub(super) fn new(system: &'a System) -> Self {
        Self { steps: system.steps(), weights: vec![None; system.steps().len()], pending: BinaryHeap::new() }
    }

    fn add(&mut self, step: usize, weight: RealInterval) {
        let before = self.weights[step];
        self.weights[step] = Some(before.map_or(weight, |before| before + weight));
        if before.is_none() {
            self.pending.push(step);
        }
    }

    /// Pushes weights down from the root. A shared step is opened once, after all its users.
    pub(super) fn collect(&mut self, root: usize) -> Combination {
        let steps = self.steps;
        let value = |step: usize| if let Step::Constant(value) = steps[step] { Some(value) } else { None };
        let mut sum = Combination { constant: RealInterval::ZERO, terms: Vec::new() };
        self.add(root, RealInterval::ONE);
        while let Some(step) = self.pending.pop() {
            let Some(weight) = self.weights[step].take().filter(|&weight| weight != RealInterval::ZERO)
            else {
                continue;
            };
            match steps[step] {
                Step::Constant(constant) => sum.constant = sum.constant + weight * constant,
                Step::Unary(RealUnary::Negate, x) => self.add(x, -weight),
                Step::Binary(operator, x, y) => match (operator, value(x), value(y)) {
                    (RealBinary::Add | RealBinary::Subtract, ..) => {
                        self.add(x, weight);
                        self.add(y, if operator == RealBinary::Add { weight } else { -weight });
                    }
                    (RealBinary::Multiply, Some(factor), _) => self.add(y, weight * factor),
                    (RealBinary::Multiply, _, Some(factor)) => self.add(x, weight * factor),
                    (RealBinary::Divide, _, Some(divisor)) if !divisor.contains(0.0) => {
                        self.add(x, weight / divisor);
                    }
                    _ => sum.terms.push((step, weight)),
                },
                _ => sum.terms.push((step, weight)),
            }
        }
        sum.terms.reverse();
        sum
    }
}
