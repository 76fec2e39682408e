//! A model's advice on how to search it.

use super::on_restart::OnRestart;
use crate::{Integer, IntegerSet, Variable};

/// Which open variable of a [`Phase`] to branch on. Ties go to the earliest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VariableChoice {
    /// The first.
    #[default]
    InputOrder,
    /// The one with the fewest values.
    FirstFail,
    /// The one with the most values.
    AntiFirstFail,
    /// The one with the least lower bound.
    Smallest,
    /// The one with the greatest upper bound.
    Largest,
    /// The one in the most constraints.
    Occurrence,
    /// The one with the fewest values and, among those, in the most constraints.
    MostConstrained,
    /// The one with the widest gap between its two least values.
    MaximumRegret,
    /// The one with the fewest values for each failure of its constraints.
    FailureWeighted,
    /// Any, at random.
    Random,
}

/// Which part of a variable's values to try first. The other branch holds the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueChoice {
    /// The least value.
    #[default]
    Minimum,
    /// The greatest value.
    Maximum,
    /// The value closest to the mean of the bounds.
    Middle,
    /// The median value.
    Median,
    /// Any value, at random.
    Random,
    /// The lower half.
    Split,
    /// The upper half.
    ReverseSplit,
    /// Either half, at random.
    RandomSplit,
    /// The first range, or the lower half if there is only one.
    FirstRange,
    /// All but the least value.
    ExcludeMinimum,
    /// All but the greatest value.
    ExcludeMaximum,
    /// All but the median value.
    ExcludeMedian,
    /// All but one value, at random.
    ExcludeRandom,
}

/// Variables that are all fixed, in one manner, before search moves on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Phase {
    /// The variables.
    pub variables: Vec<Variable>,
    /// How the next variable is chosen.
    pub variable_choice: VariableChoice,
    /// How its values are divided.
    pub value_choice: ValueChoice,
    /// The width below which a real variable counts as fixed.
    pub precision: Option<f64>,
}

impl Phase {
    /// A phase over `variables`.
    pub fn new(
        variables: impl IntoIterator<Item = Variable>,
        variable_choice: VariableChoice,
        value_choice: ValueChoice,
    ) -> Self {
        Self { variables: variables.into_iter().collect(), variable_choice, value_choice, precision: None }
    }
}

/// After how many failures search starts again from the root.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Restarts {
    /// It never does.
    Never,
    /// After the same number each time.
    Constant(u64),
    /// After this number times 1, 2, 3 and so on.
    Linear(u64),
    /// After this number times the terms of the Luby sequence: 1, 1, 2, 1, 1, 2, 4 and so on.
    Luby(u64),
    /// After `scale` times the powers of `base`.
    Geometric {
        /// The growth from one run to the next.
        base: f64,
        /// The length of the first run.
        scale: u64,
    },
}

/// How to search a model. Variables that no phase names are searched last, in the solver's own way.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Strategy {
    /// The phases, in order.
    pub phases: Vec<Phase>,
    /// When to restart; `None` leaves it to the solver.
    pub restarts: Option<Restarts>,
    /// Values of integer variables to try first, until a solution is found.
    pub warm_start: Vec<(Variable, Integer)>,
    /// The same for real variables.
    pub real_warm_start: Vec<(Variable, f64)>,
    /// The same for set variables.
    pub set_warm_start: Vec<(Variable, IntegerSet)>,
    /// The variables that the solver sets at each restart, by which the model steers a meta-heuristic of its own.
    pub on_restart: Vec<OnRestart>,
}
