//! Choosing the comparison with the least slack, after Smith and Cheng, *Slack-Based Heuristics for Constraint
//! Satisfaction Scheduling* (1993).
//!
//! The slack of `left ≤ right` is the greatest value that `right − left` can still take. It only guides search, so
//! its arithmetic saturates.

use lattice_core::{Domain, IntegerLattice, Model, Solution, Variable};
use pc::Pc;

use super::formulas::Inequality;
use super::variables::{bounds, is_open};

/// The formulas of a model's phases, by their Booleans.
#[derive(Clone)]
pub(crate) struct Slacks {
    /// The last variables of the model, one for each formula.
    truths: Vec<Variable>,
    /// For each, its slack if it is a linear comparison.
    sums: Vec<Option<Sum>>,
}

#[derive(Clone)]
struct Sum {
    summands: Box<[(i64, Variable)]>,
    constant: i64,
}

impl Slacks {
    /// The model must have been extended [with the Booleans](super::formulas::with_truths).
    pub(super) fn new(model: &Model) -> Self {
        let saturated = |Inequality { summands, constant }| Sum {
            summands: summands
                .iter()
                .map(|(coefficient, variable)| (coefficient.saturate(), *variable))
                .collect(),
            constant: constant.saturate(),
        };
        let formulas = model.strategy().formulas();
        let sums: Vec<_> =
            formulas.map(|formula| Inequality::of(formula.expression()).map(saturated)).collect();
        let variables = model.scope().variables();
        let own = variables.len() - sums.len();
        Self { truths: variables.skip(own).collect(), sums }
    }

    pub(crate) fn truths(&self) -> &[Variable] {
        &self.truths
    }

    fn sum(&self, truth: Variable) -> Option<&Sum> {
        self.sums.get(truth.index().checked_sub(self.truths.first()?.index())?)?.as_ref()
    }

    /// The earliest open variable with the least slack. The first of `variables` is open.
    pub(super) fn least<D: Domain>(&self, pc: &Pc<D>, variables: &[Variable]) -> Variable {
        let open = variables.iter().copied().filter(|variable| is_open(pc, *variable));
        open.min_by_key(|truth| self.sum(*truth).map_or(i128::MAX, |sum| sum.upper(pc)))
            .unwrap_or(variables[0])
    }

    /// The value that a Boolean had in a solution, which does not show it, if its formula is a linear comparison.
    pub(super) fn truth_in(&self, solution: &Solution, truth: Variable) -> Option<i64> {
        let sum = self.sum(truth)?;
        let slack =
            sum.summands.iter().try_fold(i128::from(sum.constant), |total, (coefficient, variable)| {
                Some(total.saturating_add(i128::from(*coefficient) * i128::from(solution.value(*variable)?)))
            })?;
        Some((slack >= 0).into())
    }
}

impl Sum {
    fn upper<D: Domain>(&self, pc: &Pc<D>) -> i128 {
        let most = |(coefficient, variable): &(i64, Variable)| {
            let (low, high) = bounds(pc, *variable);
            i128::from(*coefficient) * i128::from(if *coefficient < 0 { low } else { high })
        };
        let of_bounds = self.summands.iter().map(most).fold(self.constant.into(), i128::saturating_add);
        // In `next − start − duration`, a relational domain may know one difference better than its bounds.
        let mut gain = 0;
        if D::RELATIONAL && self.summands.len() <= 3 {
            let with = |sign| self.summands.iter().filter(move |(coefficient, _)| *coefficient == sign);
            for (x, y) in with(1).flat_map(|x| with(-1).map(move |y| (x, y))) {
                gain = gain.max(most(x) + most(y) - i128::from(pc.project_difference(x.1, y.1).upper()));
            }
        }
        of_bounds.saturating_sub(gain)
    }
}
