//! Interval branch and bound: an enclosure of the global minimum, and a box that holds a solution close to it.
//!
//! The box with the least lower bound comes first (Skelboe, *Computation of Rational Interval Functions*, 1974).
//! The objective is one more side of each box, so contraction raises its lower bound. The upper bound comes only from
//! points near which a solution is proved to exist.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use lattice_core::{
    BoxKind, Failure, OpenGap, Optimum, Outcome, Paving, PavingStatistics, RealBox, RealInterval,
};
use pc::real::{Contractor, Cut, Effort, ExactTest, ExactVerdict, System, SystemError, Verdict};

use super::bisection::{Bisector, BoxSearch, DEFAULT_CAPACITY, Sides};
use super::incumbent::Incumbent;
use crate::accuracy::Gap;

/// After this many boxes that can be neither split nor dropped, more of them will not close the gap.
const MOST_UNDECIDED: u32 = 2000;

/// A box whose last side is the objective. The greatest has the least lower bound, and is the newest of those.
#[derive(Clone, Debug)]
struct Candidate {
    bound: f64,
    age: u64,
    sides: Sides,
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.age.cmp(&other.age))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}

/// The state of a [`BranchAndBound`](super::BranchAndBound), without its contractor.
#[derive(Clone, Debug)]
pub(crate) struct Minimizer {
    system: System,
    objective: usize,
    bisector: Bisector,
    incumbent: Incumbent,
    exact: ExactTest,
    open: BinaryHeap<Candidate>,
    /// The least lower bound of the boxes that were too narrow to split, and their number.
    undecided: (f64, u32),
    pub(super) gap: f64,
    pub(super) capacity: usize,
    /// How many boxes to leave out between two probes of the objective, and how many are still to be.
    probe_pause: (u32, u32),
    pub(crate) statistics: PavingStatistics,
}

impl Minimizer {
    pub(super) fn new(system: &System) -> Result<Self, SystemError> {
        Ok(Self {
            system: system.clone(),
            objective: system.objective_side().ok_or(SystemError::NoRealObjective)?,
            bisector: Bisector::new(system),
            incumbent: Incumbent::new(system),
            exact: ExactTest::new(system),
            open: BinaryHeap::new(),
            undecided: (f64::INFINITY, 0),
            gap: Gap::default().get(),
            capacity: 8 * DEFAULT_CAPACITY,
            probe_pause: (0, 0),
            statistics: PavingStatistics::default(),
        })
    }

    /// The objective at the best proved solution is at most this.
    pub(crate) fn upper_bound(&self) -> f64 {
        self.incumbent.value()
    }

    /// Only values up to this are still sought. It never rises.
    fn cutoff(&self) -> f64 {
        let upper = self.upper_bound();
        if upper.is_finite() { (upper - self.gap * upper.abs().max(1.0)).next_down() } else { upper }
    }

    /// Whether a box with this lower bound may hold a solution that is still sought.
    fn is_live(&self, bound: f64) -> bool {
        bound <= self.cutoff() && !self.incumbent.is_unbounded()
    }

    pub(super) fn is_complete(&self) -> bool {
        self.statistics.nodes > 0 && self.open.peek().is_none_or(|next| !self.is_live(next.bound))
    }

    /// Explores the system's domain, unless that is done. Even a search that is interrupted at once does so.
    pub(super) fn explore_root(&mut self, contractor: &mut dyn Contractor, interrupt: &dyn Fn() -> bool) {
        if self.statistics.nodes == 0 {
            self.explore(self.system.domain().to_vec(), contractor, &mut Effort::interruptible(interrupt));
        }
    }

    /// Whether the search may go on. Near the capacity it first drops the boxes that the bound has overtaken.
    fn has_room(&mut self) -> bool {
        if self.is_hopeless() {
            return false;
        }
        let most = self.capacity / (self.system.dimension() + 3);
        if self.open.len() > most {
            let cutoff = self.cutoff();
            self.open.retain(|candidate| candidate.bound <= cutoff);
            return self.open.len() < most - most / 8;
        }
        true
    }

    /// Requires the objective to be at most `cutoff`.
    fn cap(&self, sides: &mut [RealInterval], cutoff: f64) -> Outcome {
        let wanted = RealInterval::new(f64::NEG_INFINITY, cutoff).unwrap_or(RealInterval::ENTIRE);
        sides[self.objective] = sides[self.objective].intersection(wanted);
        if sides.iter().any(|side| side.is_empty()) { Err(Failure) } else { Ok(()) }
    }

    /// Contracts a box, and looks in it for a better solution.
    fn narrow(
        &mut self,
        sides: &mut [RealInterval],
        contractor: &mut dyn Contractor,
        effort: &mut Effort<'_>,
    ) -> Outcome {
        self.cap(sides, self.cutoff())?;
        self.system.round(sides)?;
        self.probe(sides, contractor, effort)?;
        contractor.contract(sides, effort)?;
        self.system.round(sides)?;
        match self.exact.verdict(sides, effort) {
            ExactVerdict::Empty => return Err(Failure),
            ExactVerdict::Unique(mut solution) => {
                if let Some(value) = self.system.objective_value(&solution) {
                    solution[self.objective] = value;
                    self.offer(solution);
                }
            }
            _ => {}
        }
        self.incumbent.seek(sides, contractor.advise_point(), &mut self.exact, &self.statistics, effort);
        self.cap(sides, self.cutoff())
    }

    /// Raises the lower bound while the lower half of the objective's range can be refuted. Each probe that
    /// gains nothing doubles the pause before the next.
    fn probe(
        &mut self,
        sides: &mut [RealInterval],
        contractor: &mut dyn Contractor,
        effort: &mut Effort<'_>,
    ) -> Outcome {
        let (pause, left) = self.probe_pause;
        if left > 0 || !sides[self.objective].is_bounded() {
            self.probe_pause.1 = left.saturating_sub(1);
            return Ok(());
        }
        let mut refuted = 0;
        while refuted < 4 {
            let (mut probe, range) = (sides.to_vec(), sides[self.objective]);
            self.cap(&mut probe, range.midpoint())?;
            let survives = contractor.contract(&mut probe, effort).is_ok();
            let bound = if survives { probe[self.objective].low() } else { range.midpoint() };
            sides[self.objective] = RealInterval::new(bound, range.high()).unwrap_or(range);
            if survives {
                break;
            }
            refuted += 1;
        }
        let pause = if refuted > 0 { pause / 2 } else { (2 * pause + 1).min(63) };
        self.probe_pause = (pause, pause);
        Ok(())
    }

    /// Why a lower bound is further from the upper one than the gap allows.
    fn open_gap(&self, lower: f64) -> Option<OpenGap> {
        Some(match lower {
            _ if self.incumbent.is_unbounded() => OpenGap::Unbounded,
            _ if lower >= self.cutoff() && lower > f64::NEG_INFINITY => return None,
            _ if !self.is_complete() && !self.is_hopeless() => OpenGap::Limit,
            _ if self.incumbent.best().is_none() => OpenGap::NoProvedPoint,
            ..=-1e300 => OpenGap::NoFiniteBound,
            _ => OpenGap::Precision,
        })
    }

    pub(crate) fn finish(self) -> Paving {
        let open = if self.statistics.nodes == 0 {
            Some(f64::NEG_INFINITY)
        } else {
            self.open.peek().map(|next| next.bound)
        };
        let lower = open.unwrap_or(f64::INFINITY).min(self.undecided.0).min(self.cutoff());
        let mut paving = Paving::default();
        paving.open_gap = self.open_gap(lower);
        paving.is_complete = self.is_complete();
        paving.optimum = RealInterval::new(lower, self.upper_bound()).map(Optimum::Minimum);
        paving.boxes.extend(
            self.incumbent.best().map(|best| RealBox::new(BoxKind::Feasible, &best[..self.objective])),
        );
        paving.statistics = self.statistics;
        paving
    }
}

impl BoxSearch for Minimizer {
    fn next(&mut self) -> Option<Sides> {
        (!self.is_complete() && self.has_room()).then(|| self.open.pop())?.map(|candidate| candidate.sides)
    }

    fn examine(
        &mut self,
        mut sides: Sides,
        contractor: &mut dyn Contractor,
        effort: &mut Effort<'_>,
    ) -> Option<Sides> {
        let had_solution = self.incumbent.best().is_some();
        self.narrow(&mut sides, contractor, effort).ok()?;
        // The first solution may be all that it takes to bound the box.
        if !had_solution && self.incumbent.best().is_some() && !self.incumbent.is_unbounded() {
            self.narrow(&mut sides, contractor, effort).ok()?;
        }
        (!self.incumbent.is_unbounded()).then_some(sides)
    }

    fn split(&mut self, mut sides: Sides, cut: Cut) {
        let bound = sides[self.objective].low();
        // No solution lies between two whole numbers, and a cut at one would leave it in both parts.
        let whole = Cut::between_whole(&sides, cut.side(), cut.parts(&sides)[0].high());
        let cut = whole.filter(|_| self.system.is_whole(cut.side())).unwrap_or(cut);
        let mut parts = cut.parts(&sides);
        // The newest box comes first, and a search that always took the unbounded part would never turn back.
        if parts[0].is_bounded() && !parts[1].is_bounded() {
            parts.reverse();
        }
        for part in parts {
            sides[cut.side()] = part;
            self.open.push(Candidate { bound, age: self.statistics.splits, sides: sides.clone() });
        }
    }

    fn give_up(&mut self, sides: Sides) {
        if self.system.verdict(&sides) != Verdict::Outer {
            self.add_undecided(sides[self.objective].low());
        }
    }

    fn bisector(&mut self) -> &mut Bisector {
        &mut self.bisector
    }

    fn statistics(&mut self) -> &mut PavingStatistics {
        &mut self.statistics
    }
}

/// In a parallel search the workers explore boxes, and one minimizer that explores none adds up what they find.
impl Minimizer {
    pub(crate) fn domain(&self) -> &[RealInterval] {
        self.system.domain()
    }

    pub(crate) fn add_open(&mut self, sides: Sides) {
        self.open.push(Candidate { bound: sides[self.objective].low(), age: 0, sides });
    }

    /// The boxes that may still hold a better solution.
    pub(crate) fn open(&self) -> Vec<Sides> {
        let live = self.open.iter().filter(|candidate| self.is_live(candidate.bound));
        live.map(|candidate| candidate.sides.clone()).collect()
    }

    /// Gives away every other box, so that both halves have promising ones.
    pub(crate) fn take_half(&mut self) -> Vec<Sides> {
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
        if self.open.peek().is_some_and(|next| !self.is_live(next.bound)) {
            self.open.clear();
        }
        !self.open.is_empty()
    }

    /// The best proved solution, if its objective is below `bound`.
    pub(crate) fn best_below(&self, bound: f64) -> Option<Sides> {
        self.incumbent.best().filter(|_| self.upper_bound() < bound).cloned()
    }

    /// Forgets the boxes that could be neither split nor dropped, and gives their least lower bound.
    pub(crate) fn take_undecided(&mut self) -> Option<f64> {
        let (bound, count) = std::mem::replace(&mut self.undecided, (f64::INFINITY, 0));
        (count > 0).then_some(bound)
    }

    /// Takes a solution that was proved elsewhere, and tells whether it is the best.
    pub(crate) fn offer(&mut self, solution: Sides) -> bool {
        self.incumbent.offer(solution)
    }

    pub(crate) fn add_undecided(&mut self, bound: f64) {
        self.undecided = (self.undecided.0.min(bound), self.undecided.1.saturating_add(1));
    }

    /// Whether so many boxes are undecided that more search will not close the gap.
    pub(crate) fn is_hopeless(&self) -> bool {
        self.undecided.1 >= MOST_UNDECIDED
    }
}
