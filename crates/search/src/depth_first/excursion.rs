//! The turn of the neighbourhoods: search sets its tree aside, searches around the best solution, and comes back.
//!
//! Each neighbourhood is a saved state above the root, which stands in for the root while it is searched. What is
//! refuted or learned there goes with that state, so only solutions come back, and a proof rests on the tree alone.

use lattice_core::Restarts;
use pc::Halt;

use super::tree::{Choice, Excursion, Next, Tree};
use crate::branching::Plan;
use crate::decision::Decision;
use crate::limits::Ending;
use crate::portfolio::{Member, Order};
use crate::restarts::cutoff;
use crate::space::Space;

impl Tree<'_> {
    /// Starts the turn of the neighbourhoods.
    pub(super) fn begin_excursion(&mut self, space: &mut dyn Space) -> Next {
        self.set_aside(space);
        self.begin_attempt(space)
    }

    fn set_aside(&mut self, space: &mut dyn Space) {
        let statistics = self.state.statistics;
        self.excursion = Some(Box::new(Excursion {
            path: std::mem::take(&mut self.path),
            cursor: self.cursor,
            base: self.base,
            assumed: self.assumed.take(),
            skipped: self.skipped.take(),
            is_free: self.is_free,
            restart_at: self.restart_at,
            look_at: std::mem::replace(&mut self.look_at, u64::MAX),
            learning_runs: std::mem::take(&mut self.learning_runs),
            follows_activity: self.follows_activity,
            turns: self.pause_turns(space),
            completion: std::mem::take(&mut self.completion),
            plan: self.state.heuristic.plan,
            was_recording: space.is_recording(),
            failures: statistics.failures,
            solutions: statistics.solutions,
            bounded: statistics.solutions,
            attempt: None,
            attempts: 0,
        }));
        self.return_to_root(space);
    }

    /// Leaves the present neighbourhood, for the next or for the tree.
    pub(super) fn end_attempt(&mut self, space: &mut dyn Space, is_exhausted: bool) -> Next {
        let (Some(excursion), Some(schedule)) = (&mut self.excursion, &mut self.schedule) else {
            return Next::Visit;
        };
        excursion
            .attempt
            .take()
            .into_iter()
            .for_each(|attempt| schedule.record(space, attempt, is_exhausted));
        let solutions = self.state.statistics.solutions;
        let has_improved = std::mem::replace(&mut excursion.bounded, solutions) < solutions;
        self.base = excursion.base;
        self.path.clear();
        self.return_to_root(space);
        if has_improved {
            self.tighten(space);
        }
        if self.member(space) == Member::Neighbourhoods {
            self.begin_attempt(space)
        } else {
            self.come_back(space)
        }
    }

    /// Starts a neighbourhood from the root.
    fn begin_attempt(&mut self, space: &mut dyn Space) -> Next {
        // Neighbourhoods that fail at once may do too little work for propagation to look at the clock.
        if self.interrupt.is_due() {
            self.come_back(space);
            return Next::Stop(Ending::Stopped(self.state.limits.interruption()));
        }
        self.assume_improvement(space);
        if space.propagate().is_err() {
            self.review_at = self.state.statistics.nodes + 1;
            return self.come_back(space);
        }
        let state = &mut *self.state;
        let (Some(excursion), Some(schedule), Some(portfolio)) =
            (&mut self.excursion, &mut self.schedule, &mut state.portfolio)
        else {
            return Next::Visit;
        };
        let orders: &[Order] = match (excursion.is_free, state.heuristic.has_phases()) {
            (false, _) => &[Order::Model],
            (true, false) => &[Order::Conflicts],
            (true, true) => &[Order::Model, Order::Conflicts],
        };
        // A neighbourhood is like the whole problem, so it learns as often as the tree does.
        let learns = excursion.was_recording;
        space.push_apart();
        self.base += 1;
        excursion.attempt = schedule.confine(space, portfolio, orders, learns);
        let Some(attempt) = excursion.attempt else { return Next::CutOff };
        if attempt.learns && space.propagate().is_ok() {
            space.start_recording();
        }
        self.is_free = attempt.order == Order::Conflicts;
        self.follows_activity = self.is_free && space.is_recording();
        let failures =
            match state.restarts.filter(|restarts| !excursion.is_free && *restarts != Restarts::Never) {
                Some(restarts) => cutoff(restarts, excursion.attempts),
                None => attempt.failures,
            };
        excursion.attempts += 1;
        // The greatest count would mean a search that never ends its run.
        self.restart_at = state.statistics.failures.saturating_add(failures).min(u64::MAX - 1);
        state.heuristic.start_run(if self.is_free { Plan::Principal } else { Plan::Advised });
        (self.stride, self.is_stride_due, self.is_at_solution) = (0, false, false);
        self.review_at = state.statistics.nodes + schedule.nodes_between_reviews();
        Next::Visit
    }

    /// Returns to the root of the tree, at the end of a search.
    pub(super) fn abandon_excursion(&mut self, space: &mut dyn Space) {
        if let Some(excursion) = self.excursion.take() {
            (self.base, self.assumed, self.skipped) = (excursion.base, excursion.assumed, excursion.skipped);
            self.return_to_root(space);
        }
    }

    /// Takes the tree up again. Search is at its root.
    fn come_back(&mut self, space: &mut dyn Space) -> Next {
        let Some(excursion) = self.excursion.take() else { return Next::Visit };
        let (mut path, statistics) = (excursion.path, self.state.statistics);
        let (failures, solutions) =
            (statistics.failures - excursion.failures, statistics.solutions - excursion.solutions);
        self.restart_at = excursion.restart_at.saturating_add(failures);
        self.look_at = excursion.look_at.saturating_add(failures);
        (self.skipped, self.is_free, self.follows_activity) =
            (excursion.skipped, excursion.is_free, excursion.follows_activity);
        (self.learning_runs, self.completion) = (excursion.learning_runs, excursion.completion);
        self.assumed = excursion.assumed;
        self.take_up_turns(space, excursion.turns);
        (self.stride, self.is_stride_due, self.is_at_solution) = (0, false, false);
        self.state.heuristic.start_run(excursion.plan);
        if excursion.was_recording {
            space.start_recording();
        }
        // The choices before the first open one hold at the root still.
        let mut open = path.split_off(path.iter().take_while(|choice| !choice.first).count());
        // Nogoods imply again what they have implied.
        open.retain(|choice| !choice.is_learned);
        if excursion.was_recording && self.is_free && solutions > 0 && open.iter().all(|choice| choice.first)
        {
            open.clear();
        }
        self.cursor.boxes = open.first().map_or(excursion.cursor, |choice| choice.cursor).boxes;
        path.iter_mut().for_each(|choice| choice.cursor = self.cursor);
        self.path = path;
        self.descend(space, open);
        Next::Visit
    }

    /// Takes these choices from the present node on, as far as they do not fail. Their cursors are of another order of
    /// the variables, so they start from the present one.
    pub(super) fn descend(&mut self, space: &mut dyn Space, choices: Vec<Choice>) {
        for choice in choices {
            // Propagating after each decision gives the very domains in which the next one was taken.
            if space.propagate() == Err(Halt::Failed) {
                break;
            }
            if choice.first {
                space.push();
            }
            let _ = choice.decision.apply_to(space, choice.first);
            let cursor = self.cursor;
            self.cursor.boxes += u32::from(choice.branch().leaves_a_box());
            self.cursor.has_denied_cut |=
                !choice.first && matches!(choice.decision, Decision::Above(..) | Decision::Below(..));
            self.path.push(Choice { cursor, ..choice });
        }
    }
}
