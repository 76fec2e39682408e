//! Search that learns: backjumping, and turning learning on and off.
//!
//! What a nogood implies after a backjump stands on the path like a second branch, so restarts, workers and
//! checkpoints treat it as one. A true second branch must not be jumped over, since its first branch may hold
//! solutions that would be found again. There search backtracks as it does without learning, which is the scheme of
//! Gebser, Kaufmann, Neumann and Schaub, *Conflict-Driven Answer Set Enumeration* (2007).

use lattice_core::{Goal, Narrowing};

use super::audit;
use super::tree::{Choice, Next, Tree};
use crate::decision::Decision;
use crate::learning::Learning;
use crate::objective::Improvement;
use crate::space::Space;

/// Whether a turn of plain search is over is asked after this many failures.
const FAILURES_BETWEEN_LOOKS: u64 = 32;

/// A solution came easily if it took no more failures than this.
const EASY_FAILURES: u64 = 20;

impl Tree<'_> {
    /// Starts to record at the root, if learning is always on.
    pub(super) fn begin_learning(&mut self, space: &mut dyn Space) {
        match self.state.learning {
            Learning::On | Learning::Checked => space.start_recording(),
            Learning::Auto if self.assumed.is_some() => space.start_recording(),
            Learning::Auto if self.meta.is_none() => {
                self.look_at = self.state.statistics.failures;
                if self.has_learning_turn {
                    space.start_recording();
                }
            }
            _ => {}
        }
    }

    /// Learns from the failure of the present node, and jumps back.
    pub(super) fn resolve_conflict(&mut self, space: &mut dyn Space) -> Next {
        let is_checked = self.state.learning == Learning::Checked;
        let nogood = if is_checked { space.analyse_in_full() } else { space.analyse() };
        // The conflict of a new bound has a short nogood, yet it only throws away a branch that plain search would keep.
        let follows_solution = std::mem::take(&mut self.is_at_solution);
        self.turns.note_conflict(
            space.depth() - self.base - 1,
            if follows_solution { 0 } else { nogood.distance() },
        );
        self.learning_runs.note_conflict(self.follows_activity);
        self.blame_assumptions(space, &nogood);
        let failed_depth = space.depth();
        while space.depth() > nogood.conflict_depth() && self.undo_decision(space) {}
        if nogood.atoms().is_empty() || self.is_pinned() {
            // Leaving only the node that has failed rests on no explanation.
            if is_checked && space.depth() < failed_depth {
                space.push();
                self.assume_improvement(space);
                audit::check_refuted(space, &nogood);
                space.pop();
            }
            return Next::Backtrack;
        }
        let depth = if is_checked { nogood.scope_depth() } else { nogood.backjump_depth() };
        self.jump_back(space, depth);
        let assumptions = self.step_out_for(space, &nogood);
        if is_checked {
            space.push();
            self.assume_improvement(space);
            audit::check(space, &nogood);
            space.pop();
        }
        self.state.statistics.nogoods += 1;
        self.offer(&nogood);
        // The name of a term means nothing to another worker.
        if let Ok(Some(atom)) = space.learn(&nogood)
            && assumptions.is_none()
            && atom.variable().index() < space.scope().variables().len()
        {
            let decision = Decision::Narrow(atom.variable(), (!atom).narrowing());
            self.path.push(Choice {
                decision,
                first: false,
                auxiliary: true,
                is_learned: true,
                cursor: self.cursor,
            });
        }
        self.assume_improvement(space);
        assumptions.into_iter().for_each(|assumptions| self.enter_assumptions(space, assumptions));
        self.restart_if_due(space)
    }

    /// Goes on after a solution, under the bound that it has set.
    pub(super) fn resume_learning(&mut self, space: &mut dyn Space) -> Next {
        if self.is_free && self.meta.is_none() {
            self.jump_back(space, 0);
            self.grow_stride();
        } else {
            self.is_at_solution = true;
        }
        // If the bound fails here, that conflict takes search as far back as it has to go.
        self.assume_improvement(space);
        Next::Visit
    }

    /// While solutions come as fast as search can descend, it asks for twice the improvement each time.
    pub(super) fn grow_stride(&mut self) {
        let failures = self.state.statistics.failures;
        let is_easy = failures <= std::mem::replace(&mut self.solved_at, failures) + EASY_FAILURES;
        self.stride = if is_easy { self.stride.saturating_mul(2).max(1) } else { self.stride / 4 };
        self.is_stride_due = true;
    }

    /// The decision that the objective improves by a whole stride, if that divides its values.
    #[cold]
    pub(super) fn stride_decision(&mut self, space: &dyn Space) -> Option<Decision> {
        let Some(Improvement::Narrow(objective, bound)) = self.improvement else { return None };
        let (low, high) = space.hull(objective).to_i64()?;
        let stride = self.stride.min((high.abs_diff(low) / 2) as i64);
        let narrowing = match bound {
            Narrowing::AtMost(_) => Narrowing::AtMost(high - stride),
            _ => Narrowing::AtLeast(low + stride),
        };
        (stride > 1).then_some(Decision::Narrow(objective, narrowing))
    }

    /// Undoes decisions down to `depth`, as far as no second branch is in the way.
    fn jump_back(&mut self, space: &mut dyn Space, depth: usize) {
        while space.depth() > depth && !self.is_pinned() && self.undo_decision(space) {}
    }

    /// Whether the deepest saved state must be left by backtracking: it holds a second branch, or no choice is open.
    fn is_pinned(&self) -> bool {
        self.path.iter().rfind(|choice| !choice.is_learned).is_none_or(|choice| !choice.first)
    }

    /// Leaves the first branch of the deepest open choice as if that had never been made, if there is one.
    fn undo_decision(&mut self, space: &mut dyn Space) -> bool {
        let Some(place) = self.path.iter().rposition(|choice| choice.first) else { return false };
        self.cursor = self.path[place].cursor;
        self.path.truncate(place);
        space.pop();
        true
    }

    /// Hands over from plain search to learning or back, if the turn is over. Says whether search has restarted.
    #[cold]
    pub(super) fn take_turns(&mut self, space: &mut dyn Space) -> bool {
        let failures = self.state.statistics.failures;
        self.look_at = failures + if self.has_learning_turn { 1 } else { FAILURES_BETWEEN_LOOKS };
        let work = space.statistics().work() - self.first_work;
        if !self.turns.is_over(failures, work) {
            return false;
        }
        let is_enumerating = matches!(self.state.goal, Goal::Satisfy) && self.state.statistics.solutions > 0;
        if is_enumerating || self.shares_enumeration() {
            // Recording starts at the root, to which an enumeration does not return.
            self.look_at = u64::MAX;
            space.stop_recording();
            return false;
        }
        let solutions = self.state.statistics.solutions;
        if self.turns.pass(self.has_learning_turn, self.is_free, work, solutions) == self.has_learning_turn {
            return false;
        } else if self.has_learning_turn {
            self.has_learning_turn = false;
            space.stop_recording();
            if !self.is_free {
                return false;
            }
            self.drop_path(space);
        } else if self.leave_branch(space) {
            (self.has_learning_turn, self.look_at) = (true, failures + 1);
            space.start_recording();
        } else {
            self.look_at = 2 * failures;
            return false;
        }
        self.start_run(space);
        true
    }
}
