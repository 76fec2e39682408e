//! Until a solution is known, search steers toward the fullest assignment that it has reached lately.
//!
//! These are the target phases of Biere and Fleury, *Chasing Target Phases* (2020). A restart then takes up the work where
//! it came closest, as a local search would, and yet all propagators take part and the search stays complete.

use lattice_core::Sort;

use crate::branching::Heuristic;
use crate::space::Space;

/// After so many runs any assignment may replace the target, which is likely to be a dead end by then.
const RUNS_OF_A_TARGET: u64 = 16;
/// In one of so many such periods search has its own values and the warm start back, and so reaches other parts.
const PERIODS: u64 = 4;
/// Between two looks at the assignment, search does so much work for each variable that a look reads.
const WORK_FOR_A_VARIABLE: u64 = 32;

pub(crate) struct Target {
    /// How many principal variables it fixes.
    fixed: usize,
    runs: u64,
    /// The work at which to look again.
    look_at: u64,
}

impl Target {
    /// One that is first taken at this count of work.
    pub(super) fn starting_at(work: u64) -> Self {
        Self { fixed: 0, runs: 0, look_at: work }
    }

    fn is_resting(&self) -> bool {
        self.runs / RUNS_OF_A_TARGET % PERIODS == PERIODS - 1
    }

    pub(crate) fn start_run(&mut self, heuristic: &mut Heuristic) {
        self.runs += 1;
        if self.runs.is_multiple_of(RUNS_OF_A_TARGET) {
            self.fixed = 0;
            if self.is_resting() {
                heuristic.return_to_warm_start();
            }
        }
    }

    /// Makes the present node the target, if it is time to look and the node is fuller.
    pub(crate) fn look(&mut self, space: &dyn Space, heuristic: &mut Heuristic) {
        let work = space.statistics().work();
        if work < self.look_at || self.is_resting() {
            return;
        }
        let (mut read, mut fixed) = (0, 0);
        for variable in heuristic.principal_variables().filter(|variable| variable.sort() == Sort::Integer) {
            (read, fixed) = (read + 1, fixed + usize::from(space.value(variable).is_some()));
        }
        if fixed > self.fixed {
            (self.fixed, read) = (fixed, space.scope().variables().len());
            heuristic.aim_at(space);
        }
        self.look_at = work + WORK_FOR_A_VARIABLE * read as u64;
    }
}
