//! The part of a solver that does not depend on its domain.

use lattice_core::{
    Assigned, Goal, Integer, Model, ModelError, OnRestart, RealInterval, Restarts, Scope, SoftConstraints,
    Solution, Sort, Variable, Visibility,
};

use crate::archive::Archive;
use crate::assumptions::{Assumption, Selectors};
use crate::bound::{self, Cost, LowerBound};
use crate::branching::Heuristic;
use crate::cores::Definitions;
use crate::learning::Learning;
use crate::limits::{Ending, Limits, Statistics};
use crate::objective::Improvement;
use crate::portfolio::{Portfolio, Role};
use crate::reals::RealObjective;

/// Whether search follows the model's phases or its own heuristic.
#[doc(alias = "free search", alias = "dom/wdeg")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Guidance {
    /// The model's phases, exactly. A model without any is searched freely.
    #[default]
    Model,
    /// The solver's own: dom/wdeg, restarts with recorded nogoods, and the values
    /// of the best solution first. The model's phases get one run in three.
    Free,
}

/// How search closes the gap between its best solution and the dual bound.
#[doc(alias = "OLL", alias = "MaxSAT")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Optimisation {
    /// Each solution must beat the last.
    #[default]
    BranchAndBound,
    /// From the first solution on, search assumes that every term of the objective is at its best, and raises the dual
    /// bound by each core that refutes this. It suits a sum of many penalties, of which few must be paid. It needs
    /// [learning](Learning) to find small cores, searches freely, and leaves a real objective to branch and bound.
    CoreGuided,
}

/// The settings for the searches to come, and the results of the last one.
pub(crate) struct SolverState {
    pub(crate) goal: Goal,
    pub(crate) heuristic: Heuristic,
    /// Applied to each solution before it is given out.
    pub(crate) finish: Option<Box<dyn Fn(Solution) -> Solution>>,
    /// The model's own schedule, if it has one.
    pub(crate) restarts: Option<Restarts>,
    pub(crate) on_restart: Vec<OnRestart>,
    pub(crate) guidance: Guidance,
    pub(crate) learning: Learning,
    pub(crate) portfolio: Option<Portfolio>,
    pub(crate) role: Role,
    pub(crate) optimisation: Optimisation,
    pub(crate) definitions: Definitions,
    pub(crate) seed: u64,
    pub(crate) limits: Limits,
    /// How many variables a solution has. Further ones stand for a real objective and for the phases' formulas.
    pub(crate) variables: usize,
    /// How many it had when the model was loaded.
    loaded: usize,
    /// The variables that were added since the model was loaded, and how many indices have been looked at for them.
    added: Vec<Variable>,
    indices: usize,
    /// The goal at each `push`.
    pub(crate) pushed_goals: Vec<Goal>,
    pub(crate) soft: SoftConstraints,
    pub(crate) selectors: Selectors,
    pub(crate) archive: Archive,
    /// Those of the next search alone.
    pub(crate) assumptions: Option<Vec<Assumption>>,

    pub(crate) statistics: Statistics,
    pub(crate) ending: Option<Ending>,
    /// Whether the search is complete only because the model has said so.
    pub(crate) is_ending_unproved: bool,
    /// The objective's value in the best solution.
    pub(crate) best: Option<Integer>,
    pub(crate) best_real: Option<RealInterval>,
    /// Whether that real is a fraction that the other variables fix, and no point that search chose in a box.
    pub(crate) is_best_exact: bool,
    /// Holds for the part of the tree that is not explored.
    pub(crate) open_bound: LowerBound,
    /// The dual bound at the end of the last search.
    pub(crate) final_bound: Option<Assigned>,
    /// The positions of the assumptions that are to blame, if the last search has refuted them.
    pub(crate) core: Option<Vec<usize>>,
}

impl SolverState {
    pub(crate) fn new(model: &Model, variables: usize) -> Result<Self, ModelError> {
        let mut state = Self {
            goal: Goal::Satisfy,
            heuristic: Heuristic::new(model),
            finish: None,
            restarts: model.strategy().restarts,
            on_restart: model.strategy().on_restart.clone(),
            guidance: Guidance::default(),
            learning: Learning::Off,
            portfolio: Portfolio::annotated(model),
            role: Role::Alone,
            optimisation: Optimisation::default(),
            definitions: Definitions::of(model),
            seed: 0,
            limits: Limits::new(),
            variables,
            loaded: variables,
            added: Vec::new(),
            indices: model.scope().variables().len(),
            pushed_goals: Vec::new(),
            soft: model.soft_constraints().clone(),
            selectors: Selectors::default(),
            archive: Archive::default(),
            assumptions: None,
            core: None,
            statistics: Statistics::default(),
            ending: None,
            is_ending_unproved: false,
            best: None,
            best_real: None,
            is_best_exact: false,
            open_bound: None,
            final_bound: None,
        };
        state.set_goal(model.scope(), model.goal().clone())?;
        Ok(state)
    }

    /// Takes in the variables that were added or taken back since this was last called.
    pub(crate) fn follow(&mut self, scope: &Scope) {
        let is_shown = |variable: &Variable| scope.visibility(*variable) == Visibility::Shown;
        if self.added.last().is_some_and(|last| !is_shown(last)) {
            self.added.retain(is_shown);
            self.heuristic.keep_to(scope);
            self.soft.keep_to(scope);
        }
        for variable in scope.variables_from(self.indices).filter(is_shown) {
            self.heuristic.add(variable);
            self.added.push(variable);
        }
        self.indices = scope.variables().len();
        self.variables = self.added.last().map_or(self.loaded, |last| last.index() + 1);
        if self.goal.objective().is_some_and(|term| scope.check(term.expression()).is_err()) {
            self.goal = Goal::Satisfy;
        }
    }

    pub(crate) fn is_maximized(&self) -> bool {
        matches!(self.goal, Goal::Maximize(_))
    }

    /// The objective's value in the best solution, whatever its sort.
    pub(crate) fn best_value(&self) -> Option<Assigned> {
        self.best.clone().map(Assigned::Integer).or(self.best_real.map(Assigned::Real))
    }

    /// Holds for the part of the tree that is explored, unless that has no solution.
    pub(crate) fn explored_bound(&self) -> Option<LowerBound> {
        Some(Cost::sought_after(&self.best_value()?, self.is_maximized(), self.heuristic.precision))
    }

    /// The dual bound and the cost of the best solution, where those are integers.
    pub(crate) fn bounds(&self) -> Option<[i64; 2]> {
        let (Some(Cost::Integer(least)), Some(best)) = (&self.open_bound, &self.best) else { return None };
        Some([
            least.saturate(),
            if self.is_maximized() { best.saturate().saturating_neg() } else { best.saturate() },
        ])
    }

    pub(crate) fn objective_bound(&self) -> Option<Assigned> {
        let open = Some(&self.open_bound)
            .filter(|_| self.ending != Some(Ending::Complete) || self.is_ending_unproved);
        bound::least(open.into_iter().chain(&self.explored_bound()))?.as_ref()?.value(self.is_maximized())
    }

    /// What it takes to beat the best solution, if the objective is a real.
    pub(crate) fn real_improvement(&self) -> Option<Improvement> {
        let (objective, value) = RealObjective::of(&self.goal).zip(self.best_real)?;
        let better =
            if self.is_best_exact { RealObjective::better_than_exact } else { RealObjective::better_than };
        Some(Improvement::Real(objective.variable, better(objective, value, self.heuristic.precision)))
    }

    pub(crate) fn set_goal(&mut self, scope: &Scope, goal: Goal) -> Result<(), ModelError> {
        check_goal(scope, &goal)?;
        self.goal = goal;
        Ok(())
    }
}

/// Checks that the objective, if there is one, is an integer term or a real variable of `scope`.
pub(crate) fn check_goal(scope: &Scope, goal: &Goal) -> Result<(), ModelError> {
    let sort = if RealObjective::of(goal).is_some() { Sort::Real } else { Sort::Integer };
    goal.objective().map_or(Ok(()), |term| scope.check_sort(term.expression(), sort))
}
