//! What a solver does between searches, compiled once for all domains.

use lattice_core::{Declaration, Formula, Goal, ModelError, Solution, Sort, Variable};

use crate::answer::{Answer, SolveError};
use crate::assumptions::Assumption;
use crate::depth_first::{DepthFirst, Explore};
use crate::learning::Learning;
use crate::limits::{Ending, Limit, Progress, RangeError};
use crate::state::{Guidance, SolverState, check_goal};

/// The two parts of a solver on any domain. A method without a comment is that of [`Solver`](crate::Solver).
pub(crate) struct Session<'a> {
    pub(crate) explorer: &'a mut dyn Explore,
    pub(crate) state: &'a mut SolverState,
}

impl<'a> Session<'a> {
    pub(crate) fn declare(&mut self, declaration: &Declaration) -> Result<Variable, ModelError> {
        let variable = self.explorer.space_mut().new_variable(declaration)?;
        self.state.follow(self.explorer.space().scope());
        Ok(variable)
    }

    pub(crate) fn post_soft(
        &mut self,
        name: &str,
        formula: Formula,
        weight: u64,
    ) -> Result<Variable, ModelError> {
        self.explorer.space().scope().check_sort(formula.expression(), Sort::Integer)?;
        let violation = self.declare(&Declaration::Integer((0..=1).into()))?;
        let definition = self.state.soft.add(name, formula, weight, violation);
        self.explorer.space_mut().post_named(name, definition).map(|_| violation)
    }

    pub(crate) fn push(&mut self) {
        self.state.pushed_goals.push(self.state.goal.clone());
        self.explorer.space_mut().push();
    }

    pub(crate) fn pop(&mut self) {
        self.explorer.space_mut().pop();
        let scope = self.explorer.space().scope();
        if let Some(goal) =
            self.state.pushed_goals.pop().filter(|_| check_goal(scope, &self.state.goal).is_err())
        {
            self.state.goal = goal;
        }
        self.state.follow(scope);
    }

    /// Makes `formulas` the assumptions of the next search.
    pub(crate) fn assume(&mut self, formulas: &[Formula]) -> Result<(), ModelError> {
        let SolverState { selectors, heuristic, learning, assumptions, .. } = &mut *self.state;
        let (space, learns) = (self.explorer.space_mut(), *learning != Learning::Off);
        *assumptions = Some(selectors.translate(space, formulas, learns, &mut heuristic.selectors)?);
        Ok(())
    }

    pub(crate) fn into_search(self) -> DepthFirst<'a> {
        DepthFirst::new(self.explorer, self.state)
    }

    pub(crate) fn solve(&mut self) -> Result<Option<Solution>, RangeError> {
        let mut search = DepthFirst::new(self.explorer, self.state);
        let (wants_best, mut best) = (!matches!(search.state().goal, Goal::Satisfy), None);
        loop {
            match search.advance(u64::MAX)? {
                Progress::Solution(solution) if wants_best => best = Some(solution),
                Progress::Solution(solution) => return Ok(Some(solution)),
                Progress::Searching => {}
                Progress::Ended(_) => return Ok(best),
            }
        }
    }

    /// Whether any solution will do, in a solver that keeps what it has found and gives solutions as they are.
    fn may_reuse_solutions(&self) -> bool {
        let SolverState { goal, learning, guidance, heuristic, finish, on_restart, .. } = &*self.state;
        let is_free =
            *guidance == Guidance::Free || !(heuristic.has_phases() || self.explorer.has_brancher());
        is_free
            && matches!(goal, Goal::Satisfy)
            && *learning != Learning::Off
            && finish.is_none()
            && on_restart.is_empty()
    }

    pub(crate) fn solve_assuming(&mut self, formulas: &[Formula]) -> Result<Answer, SolveError> {
        let reuses = self.may_reuse_solutions();
        let mut found = None;
        if reuses && let Some(atoms) = self.state.archive.take(self.explorer.space().scope(), formulas) {
            self.state.assumptions = Some(atoms.into_iter().map(Assumption::Atom).collect());
            found = self.solve().unwrap_or(None);
        }
        if found.is_none() {
            self.assume(formulas)?;
            found = self.solve()?;
        }
        if let Some(solution) = found.as_ref().filter(|_| reuses) {
            self.state.archive.add(self.explorer.space().scope(), solution);
        }
        Ok(match (found, &self.state.core, self.state.ending) {
            (Some(solution), ..) => Answer::Solved(solution),
            (_, Some(core), _) => Answer::Refuted(core.clone()),
            (_, _, Some(Ending::Stopped(limit))) => Answer::Stopped(limit),
            _ => Answer::Stopped(Limit::Cancelled),
        })
    }
}
