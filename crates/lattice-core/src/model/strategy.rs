//! A model's advice on how to search it.

use super::on_restart::OnRestart;
use super::{Formula, Term, Terms};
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
    /// Among [formulas](Phase::formulas), the comparison `left ≤ right` of integers in which `right − left` can be
    /// least large: the one closest to being refuted. Variables and other formulas come last.
    LeastSlack,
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

/// Variables that are all fixed, and formulas that are all decided, in one manner, before search moves on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Phase {
    /// The variables.
    pub variables: Vec<Variable>,
    /// The formulas to branch on. A solver gives each a hidden Boolean for its truth, and searches those as
    /// further variables of the phase: [`ValueChoice::Maximum`] tries a formula first, and `Minimum` its negation.
    pub formulas: Vec<Formula>,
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
        let variables = variables.into_iter().collect();
        Self { variables, formulas: Vec::new(), variable_choice, value_choice, precision: None }
    }

    /// A phase that branches on each of `formulas` in turn: first on the formula, and then on its negation.
    /// A formula that propagation has decided is skipped.
    ///
    /// ```
    /// use lattice_core::{Model, Phase, Terms};
    ///
    /// let mut model = Model::new();
    /// let (x, y) = (model.integer(0..=9), model.integer(0..=9));
    /// model.search(Phase::on_formulas([(x + 3).at_most(y), x.equals(y)]));
    /// assert!(model.check().is_ok());
    /// ```
    pub fn on_formulas(formulas: impl IntoIterator<Item = impl Into<Formula>>) -> Self {
        let formulas = formulas.into_iter().map(Into::into).collect();
        Self { formulas, ..Self::new([], VariableChoice::InputOrder, ValueChoice::Maximum) }
    }

    /// A phase that orders the tasks of each resource, where a task is a start and a duration.
    ///
    /// Its formulas say that one task ends before another starts, for each two tasks of a resource and in both
    /// directions. It takes the precedence with the least slack and first denies it, so that the two tasks go in
    /// the order that leaves more room (Smith and Cheng, *Slack-Based Heuristics for Constraint Satisfaction
    /// Scheduling*, 1993). Like every phase it is only advice: post [`disjunctive`](crate::global::disjunctive)
    /// to keep the tasks apart.
    ///
    /// ```
    /// use lattice_core::global::{self, Empty};
    /// use lattice_core::{Model, Phase};
    ///
    /// let mut model = Model::new();
    /// let tasks: Vec<_> = model.integers(3, 0..=9).into_iter().zip([2, 4, 3]).collect();
    /// model.post(global::disjunctive(tasks.clone(), Empty::Outside));
    /// model.search(Phase::on_precedences([tasks]));
    /// assert_eq!(model.strategy().phases[0].formulas.len(), 6);
    /// ```
    pub fn on_precedences(
        resources: impl IntoIterator<Item = impl IntoIterator<Item = (impl Into<Term>, impl Into<Term>)>>,
    ) -> Self {
        let mut formulas = Vec::new();
        for tasks in resources {
            let tasks: Vec<(Term, Term)> =
                tasks.into_iter().map(|(start, duration)| (start.into(), duration.into())).collect();
            for (at, later) in tasks.iter().enumerate() {
                for (first, second) in
                    tasks[..at].iter().flat_map(|earlier| [(later, earlier), (earlier, later)])
                {
                    formulas.push((&first.0 + &first.1).at_most(&second.0));
                }
            }
        }
        Self { formulas, ..Self::new([], VariableChoice::LeastSlack, ValueChoice::Minimum) }
    }
}

/// Formulas are equal if one is a clone of the other.
impl PartialEq for Phase {
    fn eq(&self, other: &Self) -> bool {
        let Self { variables, formulas, variable_choice, value_choice, precision } = self;
        (variables, variable_choice, value_choice, precision)
            == (&other.variables, &other.variable_choice, &other.value_choice, &other.precision)
            && formulas.len() == other.formulas.len()
            && formulas.iter().zip(&other.formulas).all(|(a, b)| a.expression().is_same(b.expression()))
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

/// A neighbourhood that the model names itself: MiniZinc's `relax_and_reconstruct`.
///
/// Once a solution is known, most of search goes to short runs in which some of the variables keep their values.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reconstruction {
    /// The variables that may be kept.
    pub variables: Vec<Variable>,
    /// The chance of each to be kept, in percent.
    pub percentage: u8,
}

impl Reconstruction {
    /// Keeps each of `variables` with a chance of so many percent. More than 100 count as 100.
    pub fn new(variables: impl IntoIterator<Item = Variable>, percentage: u8) -> Self {
        Self { variables: variables.into_iter().collect(), percentage: percentage.min(100) }
    }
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
    /// The neighbourhoods in which to look for a better solution.
    pub reconstructions: Vec<Reconstruction>,
}

impl Strategy {
    /// The formulas of all the phases, in order.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.phases.iter().flat_map(|phase| &phase.formulas)
    }
}
