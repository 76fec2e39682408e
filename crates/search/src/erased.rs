//! A solver whose domain does not show in its type.

use std::fmt;

use lattice_core::{
    Declaration, Domain, Formula, Goal, Integer, ModelError, Scope, SoftConstraints, Solution, Variable,
};

use crate::answer::{Answer, SolveError};
use crate::depth_first::Explore;
use crate::learning::Learning;
use crate::limits::{Ending, Limits, RangeError, Statistics};
use crate::objectives::{ParetoFront, Stages};
use crate::session::Session;
use crate::solver::Solver;
use crate::state::SolverState;

/// A [`Solver`] on any domain, for code that is compiled once or that picks its domain at run time. It is made
/// `from` a solver, whose settings it keeps.
pub struct ErasedSolver {
    explorer: Box<dyn Explore>,
    state: SolverState,
}

impl ErasedSolver {
    fn session(&mut self) -> Session<'_> {
        Session { explorer: &mut *self.explorer, state: &mut self.state }
    }

    /// The variables.
    pub fn scope(&self) -> &Scope {
        self.explorer.space().scope()
    }

    /// See [`Solver::declare`].
    ///
    /// # Errors
    ///
    /// As there.
    pub fn declare(&mut self, declaration: Declaration) -> Result<Variable, ModelError> {
        self.session().declare(&declaration)
    }

    /// See [`Solver::post`].
    ///
    /// # Errors
    ///
    /// As there.
    pub fn post(&mut self, formula: impl Into<Formula>) -> Result<(), ModelError> {
        self.explorer.space_mut().post(formula.into())
    }

    /// See [`Solver::post_soft`].
    ///
    /// # Errors
    ///
    /// As there.
    pub fn post_soft(
        &mut self,
        name: &str,
        formula: impl Into<Formula>,
        weight: u64,
    ) -> Result<Variable, ModelError> {
        self.session().post_soft(name, formula.into(), weight)
    }

    /// See [`Solver::soft_constraints`].
    pub fn soft_constraints(&self) -> &SoftConstraints {
        &self.state.soft
    }

    /// See [`Solver::push`].
    pub fn push(&mut self) {
        self.session().push();
    }

    /// See [`Solver::pop`].
    pub fn pop(&mut self) {
        self.session().pop();
    }

    /// See [`Solver::set_goal`].
    ///
    /// # Errors
    ///
    /// As there.
    pub fn set_goal(&mut self, goal: Goal) -> Result<(), ModelError> {
        self.state.set_goal(self.explorer.space().scope(), goal)
    }

    /// See [`Solver::set_limits`].
    pub fn set_limits(&mut self, limits: Limits) {
        self.state.limits = limits;
    }

    /// See [`Solver::set_learning`].
    pub fn set_learning(&mut self, learning: Learning) {
        self.state.learning = learning;
    }

    /// See [`Solver::solve`].
    ///
    /// # Errors
    ///
    /// As there.
    pub fn solve(&mut self) -> Result<Option<Solution>, RangeError> {
        self.session().solve()
    }

    /// See [`Solver::solve_assuming`].
    ///
    /// # Errors
    ///
    /// As there.
    pub fn solve_assuming(&mut self, assumptions: &[Formula]) -> Result<Answer, SolveError> {
        self.session().solve_assuming(assumptions)
    }

    /// See [`Solver::solve_lexicographic`].
    ///
    /// # Errors
    ///
    /// As there.
    pub fn solve_lexicographic(&mut self, goals: &[Goal]) -> Result<Option<Solution>, SolveError> {
        Ok(Stages::new(self.session(), goals)?.optimise()?)
    }

    /// See [`Solver::pareto_front`].
    ///
    /// # Errors
    ///
    /// As there.
    pub fn pareto_front(&mut self, goals: &[Goal]) -> Result<ParetoFront<'_>, ModelError> {
        Stages::new(self.session(), goals).map(ParetoFront::new)
    }

    /// See [`Solver::ending`].
    pub fn ending(&self) -> Option<Ending> {
        self.state.ending
    }

    /// See [`Solver::objective`].
    pub fn objective(&self) -> Option<&Integer> {
        self.state.best.as_ref()
    }

    /// See [`Solver::statistics`].
    pub fn statistics(&self) -> Statistics {
        self.state.statistics
    }
}

impl<D: Domain> From<Solver<D>> for ErasedSolver {
    fn from(solver: Solver<D>) -> Self {
        let (explorer, state) = solver.into_parts();
        Self { explorer, state }
    }
}

impl fmt::Debug for ErasedSolver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("ErasedSolver").field("goal", &self.state.goal).finish_non_exhaustive()
    }
}
