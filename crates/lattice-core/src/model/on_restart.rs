//! Variables that the solver sets at each restart.

use std::ops::RangeInclusive;

use super::scope::{ModelError, Scope};
use crate::{Sort, Variable};

/// A variable that the solver sets, or reads, at each restart: MiniZinc's `on_restart` functions.
///
/// Constraints on such variables state a meta-heuristic, such as large neighbourhood search, in the model itself. A
/// search of such a model restarts after each solution and after each run that finds none. It may never end by itself.
///
/// ```
/// use lattice_core::{Formulas, Model, OnRestart, Terms};
///
/// let mut model = Model::new();
/// let (x, previous, status) = (model.integer(0..=99), model.integer(0..=99), model.integer(1..=5));
/// model.strategy_mut().on_restart = vec![OnRestart::Status(status), OnRestart::Solution { of: x, into: previous }];
/// // After a solution, look only near it.
/// model.post(status.equals(OnRestart::SATISFIED).implies((x - previous).absolute().at_most(5)));
/// assert!(model.check().is_ok());
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum OnRestart {
    /// An integer variable gets how the last run ended: [`START`](Self::START), [`UNKNOWN`](Self::UNKNOWN),
    /// [`UNSATISFIABLE`](Self::UNSATISFIABLE) or [`SATISFIED`](Self::SATISFIED).
    Status(Variable),
    /// A variable gets the value of another in the last solution. Until there is one, it is left to search.
    Solution {
        /// The variable that is read.
        of: Variable,
        /// The variable that is set, which is of the same sort.
        into: Variable,
    },
    /// A variable gets the last value that another was fixed to, in a solution or not. Until there is one, it is left
    /// to search.
    LastValue {
        /// The variable that is read.
        of: Variable,
        /// The variable that is set, which is of the same sort.
        into: Variable,
    },
    /// An integer variable gets a value drawn uniformly from a range.
    UniformInteger(Variable, RangeInclusive<i64>),
    /// A real variable gets a value drawn uniformly from a finite range.
    UniformReal(Variable, RangeInclusive<f64>),
    /// The search counts as complete after a run in which this Boolean variable is true from the start, or follows by
    /// propagation from the solution's outputs, searched variables and objective. That is the model's claim, which
    /// the solver does not check.
    Complete(Variable),
}

impl OnRestart {
    /// The status before the first run.
    pub const START: i64 = 1;
    /// The status after a run that was cut off without a solution.
    pub const UNKNOWN: i64 = 2;
    /// The status after a run that was exhausted without a solution.
    pub const UNSATISFIABLE: i64 = 3;
    /// The status after a run that found a solution.
    pub const SATISFIED: i64 = 4;

    /// Its variables, for a rewriting of the model to rename.
    pub fn variables_mut(&mut self) -> impl Iterator<Item = &mut Variable> {
        let (first, second) = match self {
            Self::Solution { of, into } | Self::LastValue { of, into } => (of, Some(into)),
            Self::Status(variable)
            | Self::UniformInteger(variable, _)
            | Self::UniformReal(variable, _)
            | Self::Complete(variable) => (variable, None),
        };
        [first].into_iter().chain(second)
    }

    pub(super) fn check(&self, scope: &Scope) -> Result<(), ModelError> {
        let has_sort = |variable: &Variable, sort| scope.check_sort(&(*variable).into(), sort);
        match self {
            Self::Solution { of, into } | Self::LastValue { of, into } => {
                has_sort(of, of.sort()).and_then(|()| has_sort(into, of.sort()))
            }
            Self::UniformReal(_, range) if !range.start().is_finite() || !range.end().is_finite() => {
                Err(ModelError::NotANumber)
            }
            Self::UniformReal(variable, _) => has_sort(variable, Sort::Real),
            Self::Status(variable) | Self::UniformInteger(variable, _) | Self::Complete(variable) => {
                has_sort(variable, Sort::Integer)
            }
        }
    }
}
