//! When a search leaves its branch and starts again, and what it records of the branch.

use lattice_core::{Domain, IntegerLattice, Narrowing, Restarts, Sort};

use super::{Choice, Solutions, improve};
use crate::Decision;
use crate::branching::Plan;
use crate::decision::opposite;
use crate::restarts::{Nogoods, Step, cutoff};

/// The restarts of a free search. They grow geometrically, which keeps the recorded branches few.
pub(super) const FREE_RESTARTS: Restarts = Restarts::Geometric { base: 1.2, scale: 100 };

/// The search for the variables that the model's phases leave open, under one outcome of those phases.
#[derive(Default)]
pub(super) struct Completion {
    backtracks: u64,
    restarts: u64,
}

/// The steps of a branch, unless one cannot be recorded. Such a branch is not left, or its work would be done
/// again for ever.
fn steps(choices: &[Choice]) -> Option<Vec<Step>> {
    let step = |choice: &Choice| {
        let Decision::Narrow(variable, narrowing) = choice.decision else { return None };
        let denial = opposite(narrowing).filter(|_| !is_extreme(narrowing))?;
        Some(Step {
            variable,
            narrowing: if choice.first { narrowing } else { denial },
            forced: !choice.first,
        })
    };
    choices.iter().map(step).collect()
}

/// Bounds saturate at the extremes, so nogoods could not tell whether such a narrowing holds.
fn is_extreme(narrowing: Narrowing) -> bool {
    matches!(narrowing, Narrowing::AtLeast(value) | Narrowing::AtMost(value) if value.unsigned_abs() >= i64::MAX as u64 - 1)
}

impl<D: Domain> Solutions<'_, D> {
    #[cold]
    pub(super) fn restart(&mut self) {
        let Some(steps) = steps(&self.path) else {
            self.restart_at = self.restart_at.saturating_mul(2);
            return;
        };
        self.return_to_root();
        self.path.clear();
        self.sharing.iter_mut().for_each(|sharing| sharing.remember(&steps));
        self.record(steps);
        self.start_run();
    }

    /// Counts a backtrack of a search that otherwise never restarts. A bad early choice among the variables that
    /// the model says nothing about can cost more than all the rest, so that part alone does restart.
    #[inline(always)]
    pub(super) fn watch_completion(&mut self) {
        if !self.solver.heuristic.is_own(self.cursor) {
            self.completion = Completion::default();
            return;
        }
        self.completion.backtracks += 1;
        if self.completion.backtracks.is_multiple_of(64)
            && self.completion.backtracks >= cutoff(FREE_RESTARTS, self.completion.restarts)
        {
            self.restart_completion();
        }
    }

    #[cold]
    fn restart_completion(&mut self) {
        self.completion = Completion { backtracks: 0, restarts: self.completion.restarts + 1 };
        let solver = &mut *self.solver;
        let enumerates = solver.goal.objective().is_none() && solver.statistics.solutions > 0;
        if enumerates || self.sharing.is_some() || solver.brancher.is_some() || solver.restarts.is_some() {
            return;
        }
        let start = self
            .path
            .iter()
            .rposition(|choice| !solver.heuristic.is_own(choice.cursor))
            .map_or(0, |last| last + 1);
        let Some(steps) = steps(&self.path[start..]) else { return };
        for choice in self.path.drain(start..).rev() {
            if choice.first {
                solver.pc.restore();
            }
            self.cursor = choice.cursor;
        }
        self.record(steps);
    }

    fn record(&mut self, steps: Vec<Step>) {
        Nogoods::post(&mut self.solver.pc, steps);
        let _ = improve(&mut self.solver.pc, self.improvement.as_ref());
        self.solver.statistics.restarts += 1;
    }

    pub(super) fn start_run(&mut self) {
        let shares_enumeration = self.shares_enumeration();
        let crate::Solver { goal, heuristic, statistics, pc, .. } = &mut *self.solver;
        let mixed = pc.scope().sorts().any(|sort| sort != Sort::Integer);
        let advised = if goal.objective().is_some() && !mixed { Plan::AdvisedThenAll } else { Plan::Advised };
        heuristic.start_run(match statistics.restarts % 3 {
            _ if !self.free => advised,
            0 if heuristic.has_advice() => advised,
            2 if !mixed && !shares_enumeration => Plan::Everything,
            _ => Plan::Principal,
        });
        // Without holes a nogood may prune only by failing, so runs must grow for search to get anywhere.
        let growth = if D::Integer::PRECISION.holds_holes() { 0 } else { statistics.restarts };
        self.restart_at =
            (statistics.failures + growth).saturating_add(cutoff(self.restarts, statistics.restarts));
    }
}
