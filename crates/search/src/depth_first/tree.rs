//! Where a depth-first search stands in its tree.

use lattice_core::{Formula, Restarts, Terms};
use pc::{Halt, Interrupt};

use super::on_restart::MetaSearch;
use super::subproblem::{Branch, Sharing};
use crate::assumptions::{Assumed, Purpose};
use crate::bound::{self, Cost};
use crate::branching::{Cursor, Plan};
use crate::cores::Reformulation;
use crate::decision::Decision;
use crate::learning::{PausedTurns, Runs, Turns};
use crate::limits::{Ending, RangeError};
use crate::objective::Improvement;
use crate::portfolio::{Attempt, Schedule};
use crate::restarts::FREE_RESTARTS;
use crate::space::Space;
use crate::state::{Guidance, SolverState};

/// A choice point: a decision on the path to the present node.
pub(super) struct Choice {
    pub(super) decision: Decision,
    /// Whether the first branch is being explored, in a state saved for it. The second needs none of its own.
    pub(super) first: bool,
    /// Whether the first branch only completes a solution, so that a solution in it makes the second needless.
    pub(super) auxiliary: bool,
    /// Whether it is no choice that search made, but what a nogood implied, in the form of a second branch.
    pub(super) is_learned: bool,
    pub(super) cursor: Cursor,
}

impl Choice {
    pub(super) fn branch(&self) -> Branch {
        Branch { decision: self.decision.clone(), first: self.first }
    }
}

/// What the search does next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Next {
    /// Propagate the present node and branch.
    Visit,
    Backtrack,
    /// Learn from the failure of the present node.
    Analyse,
    /// Read the solution at the present node.
    Read,
    /// Leave the solution at the present node.
    Resume,
    /// Leave a run of a meta-search, or a neighbourhood, at its cutoff.
    CutOff,
    Stop(Ending),
}

/// The counts of the search for the variables that the model's phases leave open, under one outcome of those phases.
#[derive(Default)]
pub(super) struct Completion {
    pub(super) backtracks: u64,
    pub(super) restarts: u64,
}

/// The tree as it was when its turn ended. Fields without a comment are those of [`Tree`].
pub(super) struct Excursion {
    pub(super) path: Vec<Choice>,
    pub(super) cursor: Cursor,
    pub(super) base: usize,
    pub(super) assumed: Option<Assumed>,
    pub(super) skipped: Option<RangeError>,
    pub(super) is_free: bool,
    pub(super) restart_at: u64,
    pub(super) look_at: u64,
    pub(super) learning_runs: Runs,
    pub(super) follows_activity: bool,
    pub(super) turns: PausedTurns,
    pub(super) completion: Completion,
    pub(super) plan: Plan,
    pub(super) was_recording: bool,
    /// The counts when it began.
    pub(super) failures: u64,
    pub(super) solutions: u64,
    /// The count of solutions whose bound the root has.
    pub(super) bounded: u64,
    /// The neighbourhood that is being searched, and how many came before it.
    pub(super) attempt: Option<Attempt>,
    pub(super) attempts: u64,
}

/// The state of core-guided search, which lasts from one of its turns to the next.
pub(super) struct CoreTurns {
    /// `None` once it has given up, or if the objective does not suit it.
    pub(super) reformulation: Option<Reformulation>,
    /// The count of solutions whose bound the ground has.
    pub(super) bounded: u64,
    /// The count of failures when the present round began.
    pub(super) first_failure: u64,
    /// Whether search was free before this turn.
    pub(super) was_free: bool,
}

/// The path from the root to the present node, and all else that a search keeps beside its space.
pub(crate) struct Tree<'a> {
    pub(super) state: &'a mut SolverState,
    pub(super) path: Vec<Choice>,
    pub(super) cursor: Cursor,
    pub(super) next: Next,
    /// The number of saved states below that of the root.
    pub(super) base: usize,
    pub(super) assumed: Option<Assumed>,
    /// The number of saved states outside this search, as long as what it learns holds there.
    pub(super) heir_depth: Option<usize>,
    /// What core-guided search has found, from its first turn on.
    pub(super) cores: Option<Box<CoreTurns>>,
    pub(super) improvement: Option<Improvement>,
    pub(super) has_brancher: bool,
    /// Whether the solver's own heuristic leads, and not the model's phases.
    pub(super) is_free: bool,
    pub(super) restarts: Restarts,
    /// The count of failures at which the present run ends.
    pub(super) restart_at: u64,
    pub(super) learning_runs: Runs,
    /// Whether this run branches on the atoms of recent conflicts, before the variables of its plan.
    pub(super) follows_activity: bool,
    /// By how much the objective is asked to improve, and whether the next decision asks for that.
    pub(super) stride: i64,
    pub(super) is_stride_due: bool,
    /// The count of failures at the last solution that learning found.
    pub(super) solved_at: u64,
    /// Whether the next conflict is that of the bound which the present solution has set.
    pub(super) is_at_solution: bool,
    pub(super) turns: Turns,
    /// The work of propagation before this search.
    pub(super) first_work: u64,
    pub(super) has_learning_turn: bool,
    /// The count of failures at which to ask whether the turn is over.
    pub(super) look_at: u64,
    pub(super) completion: Completion,
    /// Why a node was left unexplored, if one was.
    pub(super) skipped: Option<RangeError>,
    pub(super) sharing: Option<Sharing>,
    pub(super) meta: Option<Box<MetaSearch>>,
    pub(super) schedule: Option<Box<Schedule>>,
    /// The count of nodes at which to ask the schedule whose turn it is.
    pub(super) review_at: u64,
    /// The tree itself, while the fields above describe the search of a neighbourhood.
    pub(super) excursion: Option<Box<Excursion>>,
    pub(super) paused_turns: Option<Box<PausedTurns>>,
    pub(super) interrupt: Interrupt,
}

impl<'a> Tree<'a> {
    pub(super) fn new(state: &'a mut SolverState, base: usize, has_brancher: bool) -> Self {
        let is_free = state.guidance == Guidance::Free || !(state.heuristic.has_phases() || has_brancher);
        Self {
            restarts: state.restarts.unwrap_or(if is_free { FREE_RESTARTS } else { Restarts::Never }),
            meta: (!state.on_restart.is_empty())
                .then(|| Box::new(MetaSearch::new(&state.on_restart, state.limits.interrupt()))),
            interrupt: state.limits.interrupt(),
            state,
            path: Vec::new(),
            cursor: Cursor::default(),
            next: Next::Visit,
            base,
            assumed: None,
            heir_depth: None,
            cores: None,
            improvement: None,
            has_brancher,
            is_free,
            restart_at: 0,
            learning_runs: Runs::default(),
            follows_activity: false,
            stride: 0,
            solved_at: 0,
            is_at_solution: false,
            is_stride_due: false,
            turns: Turns::default(),
            first_work: 0,
            has_learning_turn: false,
            look_at: u64::MAX,
            completion: Completion::default(),
            skipped: None,
            sharing: None,
            schedule: None,
            review_at: u64::MAX,
            excursion: None,
            paused_turns: None,
        }
    }

    /// Whether the tree stands on the assumptions of core-guided search.
    pub(super) fn seeks_cores(&self) -> bool {
        self.assumed.as_ref().is_some_and(|assumed| assumed.purpose == Purpose::Cores)
    }

    /// Saves the state of the root, in which the objective must be defined.
    pub(super) fn open_root(&self, space: &mut dyn Space) {
        space.push();
        if let Some(objective) =
            self.state.goal.objective().filter(|term| term.expression().parts().is_some())
        {
            let _ = space.post(objective.within(..));
        }
    }

    /// Undoes the path's decisions, all but those before its first open choice, which hold for good.
    pub(super) fn return_to_root(&mut self, space: &mut dyn Space) {
        space.pop_to(self.base + 1);
        self.cursor = Cursor::default();
    }

    /// Takes the dual bound from a propagated node that all open nodes lie below. A skipped node does not, so the
    /// bound stays as it is from then on.
    #[cold]
    pub(super) fn raise_bound(&mut self, space: &dyn Space) {
        if self.skipped.is_none() && self.excursion.is_none() && !self.seeks_cores() {
            bound::raise(&mut self.state.open_bound, Cost::least_in(space, &self.state.goal));
        }
    }

    /// Leaves a node unexplored. Solutions elsewhere are still good, but the search can no longer be complete.
    pub(super) fn skip(&mut self, error: RangeError) -> Next {
        self.skipped.get_or_insert(error);
        Next::Backtrack
    }

    /// Requires the present node to improve on the best solution. A failure shows when the node is propagated.
    pub(super) fn assume_improvement(&self, space: &mut dyn Space) {
        if let Some(improvement) = &self.improvement {
            let _ = improvement.assume(space);
        }
    }

    /// Posts `formula` at the root, and goes down the path again until it fails, as it will at the solution.
    pub(super) fn replay_under(&mut self, space: &mut dyn Space, formula: Formula) {
        self.return_to_root(space);
        let _ = space.post(formula);
        if space.is_recording() {
            // The nogoods lead back to where search was, and would not know what is replayed for their own.
            return self.path.clear();
        }
        let mut depth = 0;
        while depth < self.path.len() && space.propagate() != Err(Halt::Failed) {
            let choice = &self.path[depth];
            if choice.first {
                space.push();
            }
            let _ = choice.decision.apply_to(space, choice.first);
            depth += 1;
        }
        self.path.truncate(depth);
    }
}
