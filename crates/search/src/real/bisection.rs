//! The one loop of search over boxes: take a box, contract it, and split it unless that has settled it.
//!
//! Branch and prune and branch and bound differ only in which box comes next and in what settles one. Each is a
//! [`BoxSearch`]. The contractor is a trait object, so the loop is compiled once.

use lattice_core::{PavingStatistics, RealInterval};
use pc::real::{Contractor, Cut, Effort, HullConsistency, System};

use crate::accuracy::Width;

/// A search stops rather than hold more intervals than this, unless it is told otherwise.
pub(super) const DEFAULT_CAPACITY: usize = 1 << 20;

/// A box: one interval for each variable.
pub(crate) type Sides = Vec<RealInterval>;

/// The open boxes of a search, and what it does with each.
pub(crate) trait BoxSearch {
    /// Takes out the box to explore next, unless none is left or a limit is reached.
    fn next(&mut self) -> Option<Sides>;

    /// Contracts a box and tries to settle it. Gives it back if it must be split.
    fn examine(
        &mut self,
        sides: Sides,
        contractor: &mut dyn Contractor,
        effort: &mut Effort<'_>,
    ) -> Option<Sides>;

    /// Opens both parts of the box that was examined last.
    fn split(&mut self, sides: Sides, cut: Cut);

    /// Records a box that is neither settled nor wide enough to split.
    fn give_up(&mut self, sides: Sides);

    fn bisector(&mut self) -> &mut Bisector;

    fn statistics(&mut self) -> &mut PavingStatistics;

    /// Explores boxes until none is left, a limit is reached or `interrupt` answers true.
    fn run(&mut self, contractor: &mut dyn Contractor, interrupt: &dyn Fn() -> bool) {
        let mut effort = Effort::interruptible(interrupt);
        while !interrupt() && !effort.is_interrupted() && self.step(contractor, &mut effort) {}
    }

    /// Explores the next box, and tells whether there was one.
    fn step(&mut self, contractor: &mut dyn Contractor, effort: &mut Effort<'_>) -> bool {
        self.next().map(|sides| self.explore(sides, contractor, effort)).is_some()
    }

    fn explore(&mut self, sides: Sides, contractor: &mut dyn Contractor, effort: &mut Effort<'_>) {
        let earlier_work = effort.work();
        self.statistics().nodes += 1;
        if let Some(sides) = self.examine(sides, contractor, effort) {
            match self.bisector().choose(contractor, &sides) {
                Some(cut) => {
                    self.statistics().splits += 1;
                    self.split(sides, cut);
                }
                None => self.give_up(sides),
            }
        }
        self.statistics().work += effort.work() - earlier_work;
    }
}

/// Chooses where to split a box: as the contractor advises, else by the smear heuristic (Kearfott and Novoa,
/// *INTBIS*, 1990), else on the widest side.
#[derive(Clone, Debug)]
pub(crate) struct Bisector {
    system: System,
    /// The width below which a side is not split.
    pub(super) precision: f64,
    smear: Option<HullConsistency>,
}

impl Bisector {
    pub(super) fn new(system: &System) -> Self {
        Self { system: system.clone(), precision: Width::default().get(), smear: None }
    }

    /// The side of an objective is never cut.
    fn choose(&mut self, contractor: &mut dyn Contractor, sides: &[RealInterval]) -> Option<Cut> {
        let count = self.system.variables().len();
        let widest = Cut::widest(&sides[..count], self.precision)?;
        let is_allowed = |cut: &Cut| cut.side() < count;
        let advised = contractor.advise_cut(sides, self.precision).filter(is_allowed).or_else(|| {
            let smear = self.smear.get_or_insert_with(|| HullConsistency::new(&self.system));
            smear.advise_cut(sides, self.precision).filter(is_allowed)
        });
        Some(advised.unwrap_or(widest))
    }
}
