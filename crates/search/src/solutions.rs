//! Depth-first search, as an iterator.

mod restarting;
mod sharing;

use std::fmt;
use std::iter::FusedIterator;
use std::time::Instant;

use lattice_core::{
    Assigned, Domain, Formula, Goal, Integer, IntegerLattice, RealInterval, Restarts, Solution, Sort, Terms,
};
use pc::{Halt, Interrupt};

use crate::brancher::divides;
use crate::branching::{Cursor, Plan, Verdict};
use crate::objective::{self, Improvement};
use crate::reals::{self, RealObjective};
use crate::{Decision, Ending, Guidance, RangeError, Solver, Statistics};
use restarting::{Completion, FREE_RESTARTS};
use sharing::Sharing;
pub(crate) use sharing::Subproblem;

/// [`Solutions::advance`] returns at least once in this many nodes.
const NODES_PER_STEP: u64 = 1024;

/// What [`Solutions::advance`] came to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// A solution.
    Solution(Solution),
    /// Nothing yet.
    Searching,
    /// The search is over.
    Ended(Ending),
}

/// A decision on the path to the present node.
struct Choice {
    decision: Decision,
    /// Whether the first branch is being explored, in a state saved for it. The second needs none of its own.
    first: bool,
    /// Whether the first branch only completes a solution, so that a solution in it makes the second needless.
    auxiliary: bool,
    cursor: Cursor,
}

/// What the search does next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    /// Propagate the present node and branch.
    Visit,
    Backtrack,
    /// Leave the solution at the present node.
    Resume,
    Stop(Ending),
}

/// A search in progress; see [`Solver::solutions`].
///
/// It ends with a [`RangeError`] if part of the problem was beyond the domain's numbers, and otherwise with
/// `None`, after which [`Solver::ending`] says whether it was complete.
#[must_use = "nothing is searched until it is iterated"]
pub struct Solutions<'a, D: Domain> {
    solver: &'a mut Solver<D>,
    path: Vec<Choice>,
    cursor: Cursor,
    next: Next,
    /// The number of saved states when the search started.
    base: usize,
    started: Instant,
    improvement: Option<Improvement>,
    restarts: Restarts,
    free: bool,
    /// The count of failures at which the present run ends.
    restart_at: u64,
    completion: Completion,
    skipped: Option<RangeError>,
    nodes_per_step: u64,
    sharing: Option<Sharing>,
}

impl<'a, D: Domain> Solutions<'a, D> {
    pub(crate) fn new(solver: &'a mut Solver<D>) -> Self {
        let (base, started) = (solver.pc.depth(), Instant::now());
        solver.pc.set_interrupt(solver.limits.interrupt());
        // What the root's fixpoint finds holds for good, so it is not saved over, and not done twice.
        let _ = solver.pc.propagate();
        solver.pc.save();
        if let Some(objective) = solver.goal.objective().filter(|term| term.expression().parts().is_some()) {
            // An objective must be defined.
            let _ = solver.pc.post(objective.within(..));
        }
        solver.heuristic.reset(&solver.pc, &solver.goal);
        solver.heuristic.rng.seed(solver.seed);
        (solver.statistics, solver.ending, solver.best) = (Statistics::default(), None, None);
        solver.best_real = None;
        let advised = solver.heuristic.has_advice() || solver.brancher.is_some();
        let free = solver.guidance == Guidance::Free || !advised;
        let restarts = solver.restarts.unwrap_or(if free { FREE_RESTARTS } else { Restarts::Never });
        let mut search = Self {
            solver,
            path: Vec::new(),
            cursor: Cursor::default(),
            next: Next::Visit,
            base,
            started,
            improvement: None,
            restarts,
            free,
            restart_at: 0,
            completion: Completion::default(),
            skipped: None,
            nodes_per_step: NODES_PER_STEP,
            sharing: None,
        };
        search.start_run();
        search
    }

    /// The counts so far.
    pub fn statistics(&self) -> Statistics {
        Statistics {
            propagation: self.solver.pc.statistics(),
            elapsed: self.started.elapsed(),
            ..self.solver.statistics
        }
    }

    /// The objective's value in the best solution so far.
    pub fn objective(&self) -> Option<&Integer> {
        self.solver.best.as_ref()
    }

    /// The same for a real objective.
    pub fn real_objective(&self) -> Option<RealInterval> {
        self.solver.best_real
    }

    /// Searches on for a short while, so that the caller can show progress between solutions.
    ///
    /// # Errors
    ///
    /// Fails, in place of [`Ending::Complete`], if part of the problem was beyond the domain's numbers.
    pub fn advance(&mut self) -> Result<Progress, RangeError> {
        let pause_at = self.solver.statistics.nodes + self.nodes_per_step;
        loop {
            self.next = match self.next {
                Next::Visit if self.solver.statistics.nodes >= pause_at => return Ok(Progress::Searching),
                Next::Visit => match self.visit() {
                    Next::Resume => match self.solution() {
                        Some(solution) => {
                            self.next = Next::Resume;
                            return Ok(Progress::Solution(solution));
                        }
                        None => self.skip(RangeError { variable: None }),
                    },
                    next => next,
                },
                Next::Backtrack => self.backtrack(),
                Next::Resume => self.resume(),
                Next::Stop(ending) => {
                    if let (Ending::Complete, Some(error)) = (ending, self.skipped) {
                        return Err(error);
                    }
                    self.solver.ending = Some(ending);
                    return Ok(Progress::Ended(ending));
                }
            };
        }
    }

    #[inline(always)]
    fn visit(&mut self) -> Next {
        let solver = &mut *self.solver;
        if let Some(limit) = solver.limits.reached(&solver.statistics) {
            return Next::Stop(Ending::Stopped(limit));
        }
        solver.statistics.nodes += 1;
        match solver.pc.propagate() {
            Ok(()) => {}
            Err(Halt::Failed) => return self.fail(),
            Err(_) => return Next::Stop(Ending::Stopped(solver.limits.interruption())),
        }
        let own = solver.brancher.as_mut().and_then(|brancher| brancher.decide(&solver.pc));
        let (decision, auxiliary) = match own.filter(|decision| divides(&solver.pc, decision)) {
            Some(decision) => (decision, false),
            None => match solver.heuristic.decide(
                &solver.pc,
                &mut self.cursor,
                solver.statistics.solutions > 0,
                self.free,
            ) {
                Verdict::Branch(decision) => {
                    (decision, solver.heuristic.is_auxiliary(&solver.pc, self.cursor))
                }
                Verdict::Solution => return Next::Resume,
                Verdict::Failure => return self.fail(),
                Verdict::OutOfRange(variable) => {
                    return self.skip(RangeError { variable: Some(variable) });
                }
            },
        };
        solver.pc.save();
        // A failure here is remembered, and shows when the node is propagated.
        let _ = decision.apply(&mut solver.pc, true);
        self.path.push(Choice { decision, first: true, auxiliary, cursor: self.cursor });
        solver.statistics.peak_depth = solver.statistics.peak_depth.max(self.path.len());
        Next::Visit
    }

    #[inline(always)]
    fn fail(&mut self) -> Next {
        self.solver.statistics.failures += 1;
        if let Some(choice) = self.path.last() {
            self.solver.heuristic.failed(&self.solver.pc, &choice.decision, choice.cursor);
        }
        Next::Backtrack
    }

    /// Leaves a node unexplored. Solutions elsewhere are still good, but the search can no longer be complete.
    fn skip(&mut self, error: RangeError) -> Next {
        self.skipped.get_or_insert(error);
        Next::Backtrack
    }

    /// Moves to the second branch of the deepest choice that has one left.
    #[inline(always)]
    fn backtrack(&mut self) -> Next {
        while self.path.pop_if(|choice| !choice.first).is_some() {}
        let Some(choice) = self.path.last_mut() else { return Next::Stop(Ending::Complete) };
        let pc = &mut self.solver.pc;
        pc.restore();
        choice.first = false;
        self.cursor = choice.cursor;
        self.cursor.boxes += u32::from(matches!(choice.decision, Decision::Near(..)));
        let _ = choice.decision.apply(pc, false).and_then(|()| improve(pc, self.improvement.as_ref()));
        if self.solver.statistics.failures >= self.restart_at {
            self.restart();
        } else if self.restart_at == u64::MAX {
            self.watch_completion();
        }
        Next::Visit
    }

    /// Reads the solution at the present node, unless its numbers are too large to check.
    fn solution(&mut self) -> Option<Solution> {
        let solver = &mut *self.solver;
        let depth = solver.pc.depth();
        if D::holds(Sort::Real) {
            reals::pin(&mut solver.pc);
        }
        let domain = solver.pc.domain();
        let values =
            solver.pc.scope().variables().take(solver.variables).map(|variable| match variable.sort() {
                Sort::Integer => domain.project(variable).value().map(Assigned::Integer),
                Sort::Set => domain.project_set(variable).value().map(Assigned::Set),
                _ => Some(Assigned::Real(domain.project_real(variable))),
            });
        let solution = values.collect::<Option<Solution>>().filter(|_| !solver.pc.is_undecided());
        let real = RealObjective::of(&solver.goal)
            .map(|objective| (objective, domain.project_real(objective.variable)));
        while solver.pc.depth() > depth {
            solver.pc.restore();
        }
        let solution = solution?.belonging_to(solver.pc.scope());
        if let Some((objective, value)) = real {
            let better = objective.better_than(value, solver.heuristic.precision);
            (self.improvement, solver.best_real) =
                (Some(Improvement::Real(objective.variable, better)), Some(value));
        } else if let Some(term) = solver.goal.objective() {
            let value = objective::value(&mut solver.pc, term)?;
            self.improvement = Improvement::on(&solver.goal, &value);
            solver.best = Some(value);
        }
        if solver.best.is_some() || solver.statistics.solutions == 0 {
            solver.heuristic.found(&solver.pc, solver.best.as_ref().map(|_| &solution));
        }
        solver.statistics.solutions += 1;
        Some(match &solver.finish {
            Some(finish) => finish(solution),
            None => solution,
        })
    }

    fn resume(&mut self) -> Next {
        if let Some(Improvement::Formula(formula)) =
            self.improvement.take_if(|bound| matches!(bound, Improvement::Formula(_)))
        {
            return self.replay_under(formula);
        }
        if !matches!(self.solver.goal, Goal::Satisfy) {
            self.leave_completion();
            return Next::Backtrack;
        }
        // Enumeration has to visit the whole tree, so restarts would only add nogoods.
        self.restart_at = u64::MAX;
        if self.solver.heuristic.plan == Plan::Everything {
            // This plan branches on auxiliary variables early, and would find the same outputs again.
            let domain = self.solver.pc.domain();
            let variables = self.solver.heuristic.principal_variables();
            let other =
                Formula::any(variables.filter_map(|x| Some(x.differs_from(domain.project(x).value()?))));
            self.return_to_root();
            self.path.clear();
            let _ = self.solver.pc.post(other);
            self.solver.heuristic.start_run(Plan::Principal);
            return Next::Visit;
        }
        while let Some(choice) = self.path.pop_if(|choice| choice.auxiliary) {
            if choice.first {
                self.solver.pc.restore();
            }
        }
        Next::Backtrack
    }

    /// Drops the choices that the solver made by itself, past the model's phases, once the objective was fixed.
    /// Half reification leaves hundreds of them, and the other branch of each would only fail on the new bound.
    fn leave_completion(&mut self) {
        let Some(Improvement::Narrow(objective, _)) = self.improvement.as_ref().filter(|_| !self.free) else {
            return;
        };
        let Solver { pc, heuristic, .. } = &mut *self.solver;
        while let Some(choice) = self.path.last().filter(|choice| heuristic.is_own(choice.cursor)) {
            if choice.first {
                pc.restore();
                if pc.domain().project(*objective).value().is_none() {
                    // Backtracking expects the state that was saved for this choice.
                    return pc.save();
                }
            }
            self.path.pop();
        }
    }

    /// Posts `formula` at the root, and goes down the path again until it fails, as it will at the solution.
    fn replay_under(&mut self, formula: Formula) -> Next {
        self.return_to_root();
        let pc = &mut self.solver.pc;
        let _ = pc.post(formula);
        let mut depth = 0;
        while depth < self.path.len() && pc.propagate() != Err(Halt::Failed) {
            let choice = &self.path[depth];
            if choice.first {
                pc.save();
            }
            let _ = choice.decision.apply(pc, choice.first);
            depth += 1;
        }
        self.path.truncate(depth);
        Next::Backtrack
    }

    /// Undoes the path's decisions, all but those before its first open choice, which hold for good.
    fn return_to_root(&mut self) {
        while self.solver.pc.depth() > self.base + 1 {
            self.solver.pc.restore();
        }
        self.cursor = Cursor::default();
    }
}

#[inline(always)]
fn improve<D: Domain>(pc: &mut pc::Pc<D>, improvement: Option<&Improvement>) -> Result<(), Halt> {
    match improvement {
        Some(Improvement::Narrow(variable, narrowing)) => pc.assume(*variable, *narrowing),
        Some(Improvement::Real(variable, better)) => pc.assume_real(*variable, *better),
        _ => Ok(()),
    }
}

impl<D: Domain> Iterator for Solutions<'_, D> {
    type Item = Result<Solution, RangeError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.next == Next::Stop(Ending::Complete) {
            return None;
        }
        loop {
            match self.advance() {
                Ok(Progress::Searching) => {}
                Ok(Progress::Solution(solution)) => return Some(Ok(solution)),
                Ok(Progress::Ended(_)) => return None,
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

impl<D: Domain> FusedIterator for Solutions<'_, D> {}

impl<D: Domain> Drop for Solutions<'_, D> {
    fn drop(&mut self) {
        self.solver.statistics = self.statistics();
        self.return_to_root();
        self.solver.pc.restore();
        self.solver.pc.set_interrupt(Interrupt::new());
    }
}

impl<D: Domain> fmt::Debug for Solutions<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Solutions").field("statistics", &self.statistics()).finish_non_exhaustive()
    }
}
