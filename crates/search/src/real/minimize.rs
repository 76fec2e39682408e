//! Branch and bound: an enclosure of the global minimum, and a box that holds a solution close to it.

mod sharing;

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use lattice_core::{BoxKind, Optimum, Outcome, Paving, PavingStatistics, RealBox, RealInterval};
use pc::real::{Contractor, Effort, PointFinder, System, SystemError, Verdict};

use super::{Cutter, DEFAULT_CAPACITY, Gap, Width};

/// After this many boxes that can be neither split nor dropped, more of them will not close the gap.
const MOST_UNDECIDED: u32 = 2000;

/// A box whose last side is the objective. The greatest has the least lower bound, and is the newest of those.
#[derive(Clone, Debug)]
struct Candidate {
    bound: f64,
    age: u64,
    sides: Vec<RealInterval>,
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

/// Explores the box with the least lower bound first, and drops what cannot beat the best proved solution.
///
/// Equations are met exactly, not within a tolerance.
///
/// ```
/// use lattice_core::{Model, Optimum, Terms};
/// use pc::real::{Adaptive, System};
/// use search::real::BranchAndBound;
///
/// let mut model = Model::new();
/// let (x, y) = (model.real(-2.0..=2.0), model.real(-2.0..=2.0));
/// model.post((x * x + y * y).equals(2.0));
/// model.minimize(x + y);
/// let system = System::with_objective(&model)?;
/// let mut search = BranchAndBound::new(&system, Adaptive::new(&system))?;
/// search.run(&|| false);
/// let Some(Optimum::Minimum(minimum)) = search.finish().optimum else { unreachable!() };
/// assert!(minimum.contains(-2.0) && minimum.width() < 1e-5);
/// # Ok::<(), pc::real::SystemError>(())
/// ```
#[derive(Clone, Debug)]
pub struct BranchAndBound<C> {
    system: System,
    objective: usize,
    contractor: C,
    cutter: Cutter,
    finder: PointFinder,
    open: BinaryHeap<Candidate>,
    best: Option<Vec<RealInterval>>,
    /// The least lower bound of the boxes that were too narrow to split, and their number.
    undecided: (f64, u32),
    gap: f64,
    capacity: usize,
    /// How many boxes to leave out between two probes of the objective, and how many are still to be.
    probe_pause: (u32, u32),
    statistics: PavingStatistics,
}

impl<C: Contractor> BranchAndBound<C> {
    /// Starts with the system's domain as the only open box.
    ///
    /// # Errors
    ///
    /// Fails unless the system comes from [`System::with_objective`].
    pub fn new(system: &System, contractor: C) -> Result<Self, SystemError> {
        Ok(Self {
            system: system.clone(),
            objective: system.objective_side().ok_or(SystemError::NoRealObjective)?,
            contractor,
            cutter: Cutter::new(system),
            finder: PointFinder::new(system),
            open: BinaryHeap::new(),
            best: None,
            undecided: (f64::INFINITY, 0),
            gap: Gap::default().get(),
            capacity: 8 * DEFAULT_CAPACITY,
            probe_pause: (0, 0),
            statistics: PavingStatistics::default(),
        })
    }

    /// Sets the width below which a side is not split.
    #[must_use]
    pub fn with_precision(mut self, precision: Width) -> Self {
        self.cutter.precision = precision.get();
        self
    }

    /// Sets how narrowly the minimum is enclosed.
    #[must_use]
    pub fn with_gap(self, gap: Gap) -> Self {
        Self { gap: gap.get().min(1.0), ..self }
    }

    /// Stops once the open boxes hold so many intervals, which bounds the memory. The default is 2²³.
    #[must_use]
    pub fn with_capacity(self, capacity: usize) -> Self {
        Self { capacity, ..self }
    }

    /// The objective at the best proved solution is at most this.
    fn upper_bound(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best[self.objective].high())
    }

    /// Only values up to this are still sought. It never rises.
    fn cutoff(&self) -> f64 {
        let upper = self.upper_bound();
        if upper.is_finite() { (upper - self.gap * upper.abs().max(1.0)).next_down() } else { upper }
    }

    fn is_complete(&self) -> bool {
        self.statistics.nodes > 0 && self.open.peek().is_none_or(|next| next.bound > self.cutoff())
    }

    /// Explores until the gap is closed, the capacity is reached, no progress can be made or `interrupt`
    /// answers true. Tells whether the search is complete. It can be called again to go on.
    pub fn run(&mut self, interrupt: &dyn Fn() -> bool) -> bool {
        let mut effort = Effort::interruptible(interrupt);
        if self.statistics.nodes == 0 {
            self.explore(self.system.domain().to_vec(), &mut effort);
        }
        while !self.is_complete() && !interrupt() && !effort.is_interrupted() && self.has_room() {
            if let Some(Candidate { sides, .. }) = self.open.pop() {
                self.explore(sides, &mut effort);
            }
        }
        self.statistics.work += effort.work();
        self.is_complete()
    }

    fn has_room(&mut self) -> bool {
        if self.undecided.1 >= MOST_UNDECIDED {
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

    fn explore(&mut self, mut sides: Vec<RealInterval>, effort: &mut Effort<'_>) {
        self.statistics.nodes += 1;
        if self.narrow(&mut sides, effort).is_err() {
            return;
        }
        let bound = sides[self.objective].low();
        let Some(cut) = self.cutter.choose(&mut self.contractor, &sides) else {
            if self.system.verdict(&sides) != Verdict::Outer {
                self.undecided = (self.undecided.0.min(bound), self.undecided.1 + 1);
            }
            return;
        };
        self.statistics.splits += 1;
        for part in cut.parts(&sides) {
            sides[cut.side()] = part;
            self.open.push(Candidate { bound, age: self.statistics.splits, sides: sides.clone() });
        }
    }

    fn cap(&self, sides: &mut [RealInterval], cutoff: f64) -> Outcome {
        let wanted = RealInterval::new(f64::NEG_INFINITY, cutoff).unwrap_or(RealInterval::ENTIRE);
        sides[self.objective] = sides[self.objective].intersection(wanted);
        if sides.iter().any(|side| side.is_empty()) { Err(lattice_core::Failure) } else { Ok(()) }
    }

    fn narrow(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.cap(sides, self.cutoff())?;
        self.probe(sides, effort)?;
        self.contractor.contract(sides, effort)?;
        let moderate = |side: &RealInterval| {
            if side.is_bounded() { side.midpoint() } else { 0_f64.clamp(side.low(), side.high()) }
        };
        let advised = self.contractor.advise_point().map(<[f64]>::to_vec);
        let tries_centre = advised.is_none() || self.statistics.nodes % 4 == 1;
        for start in advised.into_iter().chain(tries_centre.then(|| sides.iter().map(moderate).collect())) {
            if let Some(found) = self.finder.find(&start, self.upper_bound(), effort) {
                self.best = Some(found);
            }
        }
        self.cap(sides, self.cutoff())
    }

    /// Raises the lower bound while the lower half of the objective's range can be refuted. Each probe that
    /// gains nothing doubles the pause before the next.
    fn probe(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        let (pause, left) = self.probe_pause;
        if left > 0 || !sides[self.objective].is_bounded() {
            self.probe_pause.1 = left.saturating_sub(1);
            return Ok(());
        }
        let mut refuted = 0;
        while refuted < 4 {
            let (mut probe, range) = (sides.to_vec(), sides[self.objective]);
            self.cap(&mut probe, range.midpoint())?;
            let survives = self.contractor.contract(&mut probe, effort).is_ok();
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

    /// The enclosure of the minimum, which is right even if the search is not complete, and the best solution.
    pub fn finish(self) -> Paving {
        let open = if self.statistics.nodes == 0 {
            Some(f64::NEG_INFINITY)
        } else {
            self.open.peek().map(|next| next.bound)
        };
        let lower = open.unwrap_or(f64::INFINITY).min(self.undecided.0).min(self.cutoff());
        let mut paving = Paving::default();
        paving.is_complete = self.is_complete();
        paving.optimum = RealInterval::new(lower, self.upper_bound()).map(Optimum::Minimum);
        paving.boxes.extend(self.best.map(|best| RealBox::new(BoxKind::Feasible, &best[..self.objective])));
        paving.statistics = self.statistics;
        paving
    }
}
