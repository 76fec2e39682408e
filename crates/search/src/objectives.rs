//! Several objectives: in lexicographic order, or as a Pareto front.
//!
//! The front is found point by point, after Klein and Hannan, *An Algorithm for the Multiple Objective Integer Linear
//! Programming Problem* (1982). Each point is the lexicographic optimum among the solutions that beat every earlier point
//! in some objective. Whatever dominated it would be among those too, and come first.

use std::fmt;
use std::iter::FusedIterator;
use std::time::Instant;

use lattice_core::{Assigned, Formula, Goal, ModelError, Solution, Terms};

use crate::limits::{Ending, Limit, Limits, RangeError, Statistics};
use crate::reals::RealObjective;
use crate::session::Session;
use crate::state::check_goal;

/// Searches that share the solver's limits and add up their counts. Dropping it restores the solver's constraints, goal
/// and limits.
pub(crate) struct Stages<'a> {
    session: Session<'a>,
    /// Those that have an objective.
    goals: Vec<Goal>,
    /// The values of those that were optimised in the last solution.
    values: Vec<Assigned>,
    own_goal: Goal,
    own_limits: Limits,
    /// With the time counted from the start.
    limits: Limits,
    depth: usize,
    started: Instant,
    total: Statistics,
}

impl<'a> Stages<'a> {
    pub(crate) fn new(session: Session<'a>, goals: &[Goal]) -> Result<Self, ModelError> {
        let space = session.explorer.space_mut();
        goals.iter().try_for_each(|goal| check_goal(space.scope(), goal))?;
        let (depth, started) = (space.depth(), Instant::now());
        space.push();
        for objective in
            goals.iter().filter_map(Goal::objective).filter(|term| term.expression().parts().is_some())
        {
            // An optimum of the first must not be a point where a later one is undefined.
            let _ = space.post(objective.within(..));
        }
        Ok(Self {
            goals: goals.iter().filter(|goal| goal.objective().is_some()).cloned().collect(),
            values: Vec::new(),
            own_goal: session.state.goal.clone(),
            own_limits: session.state.limits.clone(),
            limits: session.state.limits.clone().starting_at(started),
            session,
            depth,
            started,
            total: Statistics::default(),
        })
    }

    fn solve(&mut self, goal: Goal) -> Result<Option<Solution>, RangeError> {
        let state = &mut *self.session.state;
        (state.goal, state.limits) = (goal, self.limits.after(self.total.nodes, self.total.solutions));
        let found = self.session.solve();
        let (total, last) = (&mut self.total, self.session.state.statistics);
        *total = Statistics {
            nodes: total.nodes + last.nodes,
            failures: total.failures + last.failures,
            solutions: total.solutions + last.solutions,
            restarts: total.restarts + last.restarts,
            nogoods: total.nogoods + last.nogoods,
            peak_depth: total.peak_depth.max(last.peak_depth),
            elapsed: self.started.elapsed(),
            ..last
        };
        found
    }

    /// The lexicographic optimum, or the last solution before a limit struck.
    pub(crate) fn optimise(&mut self) -> Result<Option<Solution>, RangeError> {
        self.values.clear();
        if self.goals.is_empty() {
            let found = self.solve(Goal::Satisfy)?;
            self.session.state.ending.get_or_insert(Ending::Complete);
            return Ok(found);
        }
        let mut best = None;
        for (stage, goal) in self.goals.clone().into_iter().enumerate() {
            if let Some(value) = self.values.last() {
                let held = self.compared(&self.goals[stage - 1], value, false);
                let space = self.session.explorer.space_mut();
                space.push();
                let _ = space.post(held);
            }
            let Some(solution) = self.solve(goal)? else { break };
            best = Some(solution);
            self.values.extend(self.session.state.best_value());
            if self.session.state.ending != Some(Ending::Complete) {
                break;
            }
        }
        self.session.explorer.space_mut().pop_to(self.depth + 1);
        Ok(best)
    }

    /// That the objective of `goal` beats `value`, or else that it is no worse. Reals are compared within the precision.
    fn compared(&self, goal: &Goal, value: &Assigned, beats: bool) -> Formula {
        match (goal, value, RealObjective::of(goal)) {
            (_, Assigned::Real(value), Some(RealObjective { variable, is_maximized })) => {
                let gap = RealObjective::gap(*value, self.session.state.heuristic.precision);
                let is_above = is_maximized == beats;
                let cut =
                    if is_above { value.high() + gap } else { value.low() - gap }.clamp(f64::MIN, f64::MAX);
                if is_maximized { variable.at_least(cut) } else { variable.at_most(cut) }
            }
            (Goal::Minimize(term), Assigned::Integer(value), _) if beats => term.less_than(value.clone()),
            (Goal::Minimize(term), Assigned::Integer(value), _) => term.at_most(value.clone()),
            (Goal::Maximize(term), Assigned::Integer(value), _) if beats => term.greater_than(value.clone()),
            (Goal::Maximize(term), Assigned::Integer(value), _) => term.at_least(value.clone()),
            _ => (!beats).into(),
        }
    }
}

impl Drop for Stages<'_> {
    fn drop(&mut self) {
        self.session.explorer.space_mut().pop_to(self.depth);
        let state = &mut *self.session.state;
        state.goal = std::mem::take(&mut self.own_goal);
        (state.limits, state.statistics) = (std::mem::take(&mut self.own_limits), self.total);
    }
}

/// One solution for each point of a Pareto front; see [`Solver::pareto_front`](crate::Solver::pareto_front).
///
/// After its end, [`Solver::ending`](crate::Solver::ending) says whether the front is complete.
#[must_use = "nothing is searched until it is iterated"]
pub struct ParetoFront<'a> {
    stages: Stages<'a>,
    /// How many more points the limit on solutions allows.
    left: u64,
    is_over: bool,
}

impl<'a> ParetoFront<'a> {
    pub(crate) fn new(mut stages: Stages<'a>) -> Self {
        let left = stages.limits.most_solutions().unwrap_or(u64::MAX);
        stages.limits = stages.limits.clone().with_solutions(u64::MAX);
        stages.session.state.ending = None;
        Self { stages, left, is_over: false }
    }

    /// The values of the objectives at the point that was given last.
    pub fn objectives(&self) -> &[Assigned] {
        &self.stages.values
    }

    fn next_point(&mut self) -> Result<Option<Solution>, RangeError> {
        let stages = &mut self.stages;
        if self.left == 0 {
            stages.session.state.ending = Some(Ending::Stopped(Limit::Solutions));
            return Ok(None);
        }
        let found = stages.optimise()?;
        let Some(solution) = found.filter(|_| stages.session.state.ending == Some(Ending::Complete)) else {
            return Ok(None);
        };
        // A later stage may have moved a real by the precision.
        for (goal, value) in stages.goals.iter().zip(&mut stages.values) {
            let real = RealObjective::of(goal).and_then(|objective| solution.get(objective.variable));
            real.into_iter().for_each(|real| *value = real.clone());
        }
        let ways =
            stages.goals.iter().zip(&stages.values).map(|(goal, value)| stages.compared(goal, value, true));
        let elsewhere = Formula::any(ways);
        let _ = stages.session.explorer.space_mut().post(elsewhere);
        (stages.session.state.ending, self.left) = (None, self.left - 1);
        Ok(Some(solution))
    }
}

impl Iterator for ParetoFront<'_> {
    type Item = Result<Solution, RangeError>;

    fn next(&mut self) -> Option<Self::Item> {
        let point = if self.is_over { None } else { self.next_point().transpose() };
        self.is_over = !matches!(point, Some(Ok(_)));
        point
    }
}

impl FusedIterator for ParetoFront<'_> {}

impl fmt::Debug for ParetoFront<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("ParetoFront").field("objectives", &self.objectives()).finish_non_exhaustive()
    }
}
