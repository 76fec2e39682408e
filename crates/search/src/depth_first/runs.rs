//! The sequence of runs of a [`MetaSearch`](super::on_restart::MetaSearch).

use lattice_core::Restarts;
use pc::Halt;

use super::on_restart::{Run, RunEnd};
use super::tree::{Completion, Next, Tree};
use crate::limits::{Ending, Limit};
use crate::objective::Improvement;
use crate::restarts::{FREE_RESTARTS, cutoff};
use crate::space::Space;

impl Tree<'_> {
    /// The kind of the present run, if this is a meta-search that is not over.
    pub(super) fn run(&self) -> Option<Run> {
        self.meta.as_ref()?.run
    }

    #[cold]
    pub(super) fn note_last_values(&mut self, space: &dyn Space) {
        if let Some(meta) = self.meta.as_mut().filter(|meta| meta.run == Some(Run::Ordinary)) {
            meta.observe(space, self.state.heuristic.precision);
        }
    }

    /// Starts the first run.
    pub(super) fn begin_meta_search(&mut self, space: &mut dyn Space) {
        // A refutation shows in the first run too, so only the bound is of use here.
        self.is_root_refuted(space);
        self.begin_run(space, Run::Ordinary);
    }

    /// Leaves the present run, and starts the next unless the search is over.
    pub(super) fn end_run(&mut self, space: &mut dyn Space, end: RunEnd) -> Next {
        space.pop_to(self.base + 2);
        self.meta.iter_mut().for_each(|meta| meta.check_markers(space));
        self.return_to_root(space);
        self.path.clear();
        // A run that skipped a node has not shown that it has no solution.
        let has_skipped = self.skipped.take().is_some();
        let end = if has_skipped && end == RunEnd::Exhausted { RunEnd::CutOff } else { end };
        let Some(meta) = &mut self.meta else { return Next::Stop(Ending::Complete) };
        let mut next = Run::Ordinary;
        match (meta.run, end) {
            (Some(Run::Ordinary), _) => {
                meta.record(end);
                if let Some(exclusion) = meta.exclusion.take() {
                    let _ = space.post(exclusion);
                }
                if end != RunEnd::Solved && meta.fruitless_runs.is_power_of_two() {
                    next = Run::Relaxed;
                }
            }
            (_, RunEnd::Exhausted) => return self.conclude(Ending::Complete),
            (Some(Run::Last), _) => return self.conclude(Ending::Stopped(Limit::MetaSearch)),
            _ => {}
        }
        let (is_declared_complete, is_interrupted) = (meta.is_declared_complete, meta.interrupt.is_due());
        let is_solved = self.state.statistics.solutions > 0;
        if end == RunEnd::Solved && self.is_root_refuted(space) {
            self.conclude(Ending::Complete)
        } else if is_declared_complete && is_solved {
            self.state.is_ending_unproved = true;
            self.conclude(Ending::Complete)
        } else if is_declared_complete && next == Run::Ordinary {
            // The model may say that its search is over, but not that it has no solution.
            self.conclude(Ending::Stopped(Limit::MetaSearch))
        } else if is_interrupted {
            self.conclude(Ending::Stopped(self.state.limits.interruption()))
        } else {
            self.state.statistics.restarts += 1;
            self.begin_run(space, next);
            Next::Visit
        }
    }

    fn conclude(&mut self, ending: Ending) -> Next {
        self.meta.iter_mut().for_each(|meta| meta.run = None);
        Next::Stop(ending)
    }

    /// Whether propagation alone shows that no run can find another solution. It also raises the dual bound.
    fn is_root_refuted(&mut self, space: &mut dyn Space) -> bool {
        space.push();
        self.require_improvement(space);
        let outcome = space.propagate();
        if outcome.is_ok() {
            self.raise_bound(space);
        }
        space.pop();
        outcome == Err(Halt::Failed)
    }

    fn require_improvement(&self, space: &mut dyn Space) {
        match &self.improvement {
            Some(Improvement::Formula(formula)) => _ = space.post(formula.clone()),
            _ => self.assume_improvement(space),
        }
    }

    /// Starts a run from the root, in a saved state of its own.
    fn begin_run(&mut self, space: &mut dyn Space, mut run: Run) {
        self.start_run(space);
        self.completion = Completion::default();
        let (Some(meta), state) = (&mut self.meta, &mut *self.state) else { return };
        if run == Run::Ordinary && !meta.draw(&mut state.heuristic.rng) {
            run = Run::Last;
        }
        meta.run = Some(run);
        // Pending propagation belongs to the root, and would be lost with the run's state.
        let _ = space.propagate();
        space.push();
        let failures = state.statistics.failures;
        self.restart_at = failures.saturating_add(match run {
            Run::Ordinary => {
                let _ = meta.assign(space, state.heuristic.precision);
                cutoff(state.restarts.unwrap_or(FREE_RESTARTS), meta.cutoffs)
            }
            // Their cutoffs grow with the search, so that they take a small share of it, and one of them finishes.
            Run::Relaxed => cutoff(FREE_RESTARTS, 0) + failures / 16,
            Run::Last => cutoff(Restarts::Never, 0),
        });
        self.require_improvement(space);
    }
}
