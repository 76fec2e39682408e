//! Branch and bound in parts: workers explore boxes, and one search that explores none adds up what they find.

use lattice_core::{PavingStatistics, RealInterval};
use pc::real::{Contractor, Effort};

use super::{BranchAndBound, Candidate, MOST_UNDECIDED};

impl<C: Contractor> BranchAndBound<C> {
    pub(crate) fn domain(&self) -> &[RealInterval] {
        self.system.domain()
    }

    pub(crate) fn statistics_mut(&mut self) -> &mut PavingStatistics {
        &mut self.statistics
    }

    pub(crate) fn statistics(&self) -> PavingStatistics {
        self.statistics
    }

    pub(crate) fn add_open(&mut self, sides: Vec<RealInterval>) {
        self.open.push(Candidate { bound: sides[self.objective].low(), age: 0, sides });
    }

    /// The boxes that may still hold a better solution.
    pub(crate) fn open(&self) -> Vec<Vec<RealInterval>> {
        let live = self.open.iter().filter(|candidate| candidate.bound <= self.cutoff());
        live.map(|candidate| candidate.sides.clone()).collect()
    }

    /// Gives away every other box, so that both halves have promising ones.
    pub(crate) fn take_half(&mut self) -> Vec<Vec<RealInterval>> {
        let (cutoff, mut taken, mut takes) = (self.cutoff(), Vec::new(), true);
        self.open.retain(|candidate| candidate.bound <= cutoff);
        self.open.retain(|candidate| {
            takes = !takes;
            taken.extend(takes.then(|| candidate.sides.clone()));
            !takes
        });
        taken
    }

    /// Whether a box may still hold a better solution. Otherwise all are dropped.
    pub(crate) fn is_promising(&mut self) -> bool {
        if self.open.peek().is_some_and(|next| next.bound > self.cutoff()) {
            self.open.clear();
        }
        !self.open.is_empty()
    }

    /// Explores one box, unless the open ones fill the capacity. Gives a better solution, and the lower bound of
    /// the box if it could be neither split nor dropped.
    pub(crate) fn step(
        &mut self,
        interrupt: &dyn Fn() -> bool,
    ) -> Option<(Option<Vec<RealInterval>>, Option<f64>)> {
        self.has_room().then_some(())?;
        let (mut effort, upper) = (Effort::interruptible(interrupt), self.upper_bound());
        if let Some(Candidate { sides, .. }) = self.open.pop() {
            self.explore(sides, &mut effort);
        }
        self.statistics.work += effort.work();
        let (bound, count) = std::mem::replace(&mut self.undecided, (f64::INFINITY, 0));
        Some((
            self.best.as_ref().filter(|_| self.upper_bound() < upper).cloned(),
            (count > 0).then_some(bound),
        ))
    }

    /// Takes a solution that was proved elsewhere, and tells whether it is the best.
    pub(crate) fn offer(&mut self, solution: Vec<RealInterval>) -> bool {
        let is_better = solution[self.objective].high() < self.upper_bound();
        if is_better {
            self.best = Some(solution);
        }
        is_better
    }

    pub(crate) fn add_undecided(&mut self, bound: f64) {
        self.undecided = (self.undecided.0.min(bound), self.undecided.1.saturating_add(1));
    }

    pub(crate) fn is_hopeless(&self) -> bool {
        self.undecided.1 >= MOST_UNDECIDED
    }
}
