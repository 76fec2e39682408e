//! At a leaf where every variable is fixed: reading the solution, and moving on from it.

use lattice_core::{Formula, Goal, Solution, Sort, Terms};
use pc::Halt;

use super::tree::{Next, Tree};
use crate::branching::Plan;
use crate::limits::RangeError;
use crate::objective::{self, Improvement};
use crate::reals::RealObjective;
use crate::space::Space;

/// After so many solutions the objective is taken to creep: under the model's own search, and in a free one.
const CREEPING_SOLUTIONS: [u64; 2] = [1 << 12, 64];

impl Tree<'_> {
    /// Reads the solution at the present node, or else says how to go on.
    pub(super) fn read_solution(&mut self, space: &mut dyn Space) -> Result<Solution, Next> {
        let (depth, objective) = (space.depth(), RealObjective::of(&self.state.goal));
        let is_exact = objective.is_some_and(|objective| space.exact_value(objective.variable).is_some());
        if space.holds_sort(Sort::Real)
            && let Err(halt) = space.pin_reals()
        {
            space.pop_to(depth);
            self.state.statistics.failures += u64::from(halt == Halt::Failed);
            // The next visit meets an interrupt again, and leaves the node open.
            return Err(if halt == Halt::Failed { Next::Backtrack } else { Next::Visit });
        }
        self.read_values(space, depth, is_exact).ok_or_else(|| self.skip(RangeError { variable: None }))
    }

    /// Reads the values and returns to `depth`, unless the numbers are too large to check.
    fn read_values(&mut self, space: &mut dyn Space, depth: usize, is_exact: bool) -> Option<Solution> {
        let state = &mut *self.state;
        let values = space.assignment(state.variables).filter(|_| !space.is_undecided());
        let real = RealObjective::of(&state.goal).map(|objective| space.reals(objective.variable));
        space.pop_to(depth);
        let solution = Solution::from_iter(values?).belonging_to(space.scope());
        if real.is_some() {
            (state.best_real, state.is_best_exact) = (real, is_exact);
            self.improvement = state.real_improvement();
        } else if let Some(term) = state.goal.objective() {
            let value = objective::value(space, term)?;
            self.improvement = Improvement::on(&state.goal, &value);
            state.best = Some(value);
        }
        if self.assumed.is_some() {
            state.heuristic.remember(space);
        }
        if state.best.is_some() || state.statistics.solutions == 0 {
            state.heuristic.found(space.scope(), state.best.as_ref().map(|_| &solution));
        }
        if let Some(schedule) = self.schedule.as_mut().filter(|_| state.goal.objective().is_some()) {
            schedule.improve(&solution, true);
            if space.is_recording() {
                self.learning_runs.reward(self.follows_activity);
            }
        }
        if let Some(meta) = &mut self.meta {
            let heuristic = &state.heuristic;
            meta.found(&solution, &state.goal, &mut heuristic.principal_variables(), heuristic.precision);
        }
        state.statistics.solutions += 1;
        Some(match &state.finish {
            Some(finish) => finish(solution),
            None => solution,
        })
    }

    /// Moves on from the solution that was read last.
    pub(super) fn resume(&mut self, space: &mut dyn Space) -> Next {
        if let Some(Improvement::Formula(formula)) =
            self.improvement.take_if(|bound| matches!(bound, Improvement::Formula(_)))
        {
            self.replay_under(space, formula);
            return if space.is_recording() { Next::Visit } else { Next::Backtrack };
        }
        let creeps = self.state.statistics.solutions > CREEPING_SOLUTIONS[usize::from(self.is_free)];
        if creeps && self.meta.is_none() && !(self.is_free && space.is_recording()) {
            self.grow_stride();
        }
        if space.is_recording() && matches!(self.improvement, Some(Improvement::Narrow(..))) {
            return self.resume_learning(space);
        }
        if !matches!(self.state.goal, Goal::Satisfy) {
            self.leave_completion(space);
            return Next::Backtrack;
        }
        // Enumeration has to visit the whole tree, so restarts would only add nogoods.
        self.restart_at = u64::MAX;
        if std::mem::take(&mut self.follows_activity) || self.state.heuristic.plan == Plan::Everything {
            // This plan branches on auxiliary variables early, and would find the same outputs again.
            let variables = self.state.heuristic.principal_variables();
            let other = Formula::any(variables.filter_map(|x| Some(x.differs_from(space.value(x)?))));
            self.return_to_root(space);
            self.path.clear();
            let _ = space.post(other);
            self.state.heuristic.start_run(Plan::Principal);
            return Next::Visit;
        }
        while let Some(choice) = self.path.pop_if(|choice| choice.auxiliary) {
            if choice.first {
                space.pop();
            }
        }
        Next::Backtrack
    }

    /// Drops the choices that the solver made by itself, past the model's phases, once the objective was fixed.
    /// Half reification leaves hundreds of them, and the other branch of each would only fail on the new bound.
    fn leave_completion(&mut self, space: &mut dyn Space) {
        let Some(Improvement::Narrow(objective, _)) = self.improvement.as_ref().filter(|_| !self.is_free)
        else {
            return;
        };
        while let Some(choice) = self.path.last().filter(|choice| self.state.heuristic.is_own(choice.cursor))
        {
            if choice.first {
                space.pop();
                if space.value(*objective).is_none() {
                    // Backtracking expects the state that was saved for this choice.
                    return space.push();
                }
            }
            self.path.pop();
        }
    }
}
