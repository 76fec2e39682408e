//! Restarts: when a search leaves its branch and starts again, and which variables each run takes first.

use lattice_core::{Narrowing, Sort};

use super::tree::{Choice, Completion, Next, Tree};
use crate::branching::Plan;
use crate::nogoods::Literal;
use crate::portfolio::Role;
use crate::restarts::{FREE_RESTARTS, LEARNING_RESTARTS, cutoff};
use crate::space::Space;
use crate::state::Guidance;

/// The literals of a branch, unless one of its decisions cannot be recorded in a nogood. Such a branch is not left,
/// or its work would be done again for ever.
fn literals(choices: &[Choice]) -> Option<Vec<Literal>> {
    let literal = |choice: &Choice| {
        let (variable, taken) = choice.decision.narrowing(true).filter(|(_, taken)| !is_extreme(*taken))?;
        let (_, denied) = choice.decision.narrowing(false)?;
        Some(Literal {
            variable,
            narrowing: if choice.first { taken } else { denied },
            forced: !choice.first,
        })
    };
    choices.iter().map(literal).collect()
}

pub(super) fn is_recordable(choices: &[Choice]) -> bool {
    literals(choices).is_some()
}

/// Bounds saturate at the extremes, so nogoods could not tell whether such a narrowing holds.
fn is_extreme(narrowing: Narrowing) -> bool {
    matches!(narrowing, Narrowing::AtLeast(value) | Narrowing::AtMost(value) if value.unsigned_abs() >= i64::MAX as u64 - 1)
}

impl Tree<'_> {
    /// Called after each backtrack.
    #[inline(always)]
    pub(super) fn restart_if_due(&mut self, space: &mut dyn Space) -> Next {
        if self.state.statistics.failures >= self.look_at && self.take_turns(space) {
        } else if self.state.statistics.failures >= self.restart_at {
            if self.meta.is_some() || self.excursion.is_some() {
                return Next::CutOff;
            }
            self.restart(space);
            if self.seeks_cores() {
                return self.review_round(space);
            }
        } else if self.restart_at == u64::MAX && self.is_completion_overdue() {
            self.restart_completion(space);
        }
        Next::Visit
    }

    #[cold]
    fn restart(&mut self, space: &mut dyn Space) {
        if space.is_recording() && self.path.iter().all(|choice| choice.first || choice.is_learned) {
            self.drop_path(space);
        } else if !self.leave_branch(space) {
            self.restart_at = self.restart_at.saturating_mul(2);
            return;
        }
        // Recording stops by itself on a branch that is too long.
        self.begin_learning(space);
        self.take_delivery(space);
        self.start_run(space);
    }

    /// Returns to the root and records the branch, unless that cannot be recorded.
    pub(super) fn leave_branch(&mut self, space: &mut dyn Space) -> bool {
        let Some(branch) = literals(&self.path) else { return false };
        self.return_to_root(space);
        self.path.clear();
        self.sharing.iter_mut().for_each(|sharing| sharing.remember(&branch));
        self.record(space, branch);
        true
    }

    /// Returns to the root from a branch whose work is kept in learned nogoods.
    pub(super) fn drop_path(&mut self, space: &mut dyn Space) {
        // What was learned before the first decision stays in the root's state, and a checkpoint should have it too.
        let kept = self.path.iter().take_while(|choice| !choice.first).count();
        self.path.truncate(if self.sharing.is_some() { kept } else { 0 });
        self.return_to_root(space);
        self.assume_improvement(space);
        self.state.statistics.restarts += 1;
    }

    /// Counts a backtrack of a search that otherwise never restarts. A bad early choice among the variables that
    /// the model's phases leave open can cost more than all the rest, so that part alone does restart.
    #[inline]
    fn is_completion_overdue(&mut self) -> bool {
        if !self.state.heuristic.is_own(self.cursor) {
            self.completion = Completion::default();
            return false;
        }
        self.completion.backtracks += 1;
        self.completion.backtracks.is_multiple_of(64)
            && self.completion.backtracks >= cutoff(FREE_RESTARTS, self.completion.restarts)
    }

    #[cold]
    fn restart_completion(&mut self, space: &mut dyn Space) {
        self.completion = Completion { backtracks: 0, restarts: self.completion.restarts + 1 };
        let state = &*self.state;
        let enumerates = state.goal.objective().is_none() && state.statistics.solutions > 0;
        if enumerates
            || space.is_recording()
            || self.sharing.is_some()
            || self.has_brancher
            || state.restarts.is_some()
        {
            return;
        }
        let last_of_phases = self.path.iter().rposition(|choice| !state.heuristic.is_own(choice.cursor));
        let start = last_of_phases.map_or(0, |last| last + 1);
        let Some(branch) = literals(&self.path[start..]) else { return };
        for choice in self.path.drain(start..).rev() {
            if choice.first {
                space.pop();
            }
            self.cursor = choice.cursor;
        }
        self.record(space, branch);
    }

    fn record(&mut self, space: &mut dyn Space, branch: Vec<Literal>) {
        space.post_nogoods(branch);
        self.assume_improvement(space);
        self.state.statistics.restarts += 1;
    }

    /// Picks the plan and the length of the next run. In a free search the plans take turns.
    pub(super) fn start_run(&mut self, space: &dyn Space) {
        let shares_enumeration = self.shares_enumeration();
        // The threads that divide the tree follow the model already.
        let shuns_phases = matches!(self.state.role, Role::Racer(number) if number % 2 == 0);
        let (heuristic, statistics) = (&mut self.state.heuristic, &self.state.statistics);
        let is_mixed = space.scope().sorts().any(|sort| sort != Sort::Integer);
        let is_optimised = self.state.goal.objective().is_some();
        let phases = if is_optimised && !is_mixed { Plan::AdvisedThenAll } else { Plan::Advised };
        let is_recording = space.is_recording();
        let mut run = statistics.restarts.saturating_sub(self.learning_runs.count());
        // Branching on any variable at all may find the same outputs twice, unless they can be excluded afterwards.
        let may_take_any = is_optimised || !(is_mixed || shares_enumeration);
        self.follows_activity = false;
        if is_recording {
            let has_choice = self.is_free && may_take_any;
            self.follows_activity = has_choice
                && (!heuristic.has_phases() || shuns_phases || self.learning_runs.is_activity_due());
            run = self.learning_runs.start(self.follows_activity);
        }
        heuristic.start_run(match run % 3 {
            _ if !self.is_free || (is_recording && heuristic.has_phases()) => phases,
            0 if heuristic.has_phases() && !shuns_phases => phases,
            2 if !is_mixed && !shares_enumeration => Plan::Everything,
            _ => Plan::Principal,
        });
        let target = self.schedule.as_mut().and_then(|schedule| schedule.target.as_mut());
        target
            .filter(|_| statistics.solutions == 0)
            .into_iter()
            .for_each(|target| target.start_run(heuristic));
        let has_own_restarts = self.state.guidance == Guidance::Free || self.state.restarts.is_none();
        let restarts = if is_recording && self.is_free && has_own_restarts && self.meta.is_none() {
            LEARNING_RESTARTS
        } else {
            self.restarts
        };
        // Without holes a nogood may prune only by failing, so runs must grow for search to get anywhere.
        let growth = if space.holds_holes() { 0 } else { run };
        self.restart_at = (statistics.failures + growth).saturating_add(cutoff(restarts, run));
    }

    /// Whether other workers enumerate too, so that a run must not branch early on auxiliary variables.
    pub(super) fn shares_enumeration(&self) -> bool {
        self.sharing.as_ref().is_some_and(|sharing| sharing.enumerates)
    }
}
