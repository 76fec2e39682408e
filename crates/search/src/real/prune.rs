//! Branch and prune: boxes that hold every solution.

use std::collections::VecDeque;

use lattice_core::{BoxKind, Paving, RealInterval};
use pc::real::{Contractor, Effort, Isolation, Prover, System, Verdict};

use super::{Cutter, DEFAULT_CAPACITY, Findings, Width};

/// A curve or a region is explored breadth first up to this many open boxes, so that a search that is stopped
/// still shows its whole shape.
const OUTLINE: usize = 1024;

/// Contracts a box, tries to prove something of it, and otherwise splits it.
///
/// [`Parallelism::branch_and_prune`](crate::parallel::Parallelism::branch_and_prune) runs it on threads and saves it.
///
/// ```
/// use lattice_core::{BoxKind, Model, Terms};
/// use pc::real::{Adaptive, System};
/// use search::real::BranchAndPrune;
///
/// let mut model = Model::new();
/// let x = model.real(-2.0..=2.0);
/// model.post((x * x * x).equals(x));
/// let system = System::new(&model)?;
/// let mut search = BranchAndPrune::new(&system, Adaptive::new(&system));
/// search.run(&|| false);
/// assert_eq!(search.finish().of_kind(BoxKind::Unique).count(), 3);
/// # Ok::<(), pc::real::SystemError>(())
/// ```
#[derive(Clone, Debug)]
pub struct BranchAndPrune<C> {
    system: System,
    contractor: C,
    cutter: Cutter,
    prover: Prover,
    /// Boxes with their depths. The newest are at the back.
    open: VecDeque<(Vec<RealInterval>, u32)>,
    findings: Findings,
    box_limit: usize,
    capacity: usize,
    /// Whether there are as many equations as variables, so that solutions are likely isolated.
    is_determined: bool,
    is_outlining: bool,
    has_wide_constant: bool,
}

impl<C: Contractor> BranchAndPrune<C> {
    /// Starts with the system's domain as the only open box.
    pub fn new(system: &System, contractor: C) -> Self {
        let is_determined = system.is_determined();
        Self {
            system: system.clone(),
            contractor,
            cutter: Cutter::new(system),
            prover: Prover::new(system),
            open: VecDeque::from([(system.domain().to_vec(), 0)]),
            findings: Findings::default(),
            box_limit: usize::MAX,
            capacity: DEFAULT_CAPACITY,
            is_determined,
            is_outlining: !is_determined,
            has_wide_constant: system.has_wide_constant(),
        }
    }

    /// Sets the width below which a side is not split.
    #[must_use]
    pub fn with_precision(mut self, precision: Width) -> Self {
        self.cutter.precision = precision.get();
        self
    }

    /// Stops once so many boxes that are not pending have been found.
    #[must_use]
    pub fn with_box_limit(self, box_limit: usize) -> Self {
        Self { box_limit, is_outlining: false, ..self }
    }

    /// Stops once the findings hold about so many intervals, which bounds the memory. The default is 2²⁰.
    #[must_use]
    pub fn with_capacity(self, capacity: usize) -> Self {
        Self { capacity, ..self }
    }

    /// The boxes that are still to be explored.
    pub(crate) fn open(&self) -> impl ExactSizeIterator<Item = &[RealInterval]> {
        self.open.iter().map(|(sides, _)| &sides[..])
    }

    /// Gives away the oldest open box, which is likely the largest.
    pub(crate) fn take_open(&mut self) -> Option<Vec<RealInterval>> {
        self.open.pop_front().map(|(sides, _)| sides)
    }

    /// Adds a box of the system's dimension to explore, cut down to the domain.
    pub(crate) fn add_open(&mut self, mut sides: Vec<RealInterval>) {
        sides
            .iter_mut()
            .zip(self.system.domain())
            .for_each(|(side, &domain)| *side = side.intersection(domain));
        self.open.push_back((sides, 0));
    }

    /// The findings, to be taken or added to.
    pub(crate) fn findings_mut(&mut self) -> &mut Findings {
        &mut self.findings
    }

    /// Explores until no box is open, a limit is reached or `interrupt` answers true. Tells whether no box is
    /// open. It can be called again to go on.
    pub fn run(&mut self, interrupt: &dyn Fn() -> bool) -> bool {
        while !interrupt() && self.step(interrupt) {}
        self.open.is_empty()
    }

    /// Explores one box, unless none is open or a limit is reached. `interrupt` cuts a long contraction short.
    pub(crate) fn step(&mut self, interrupt: &dyn Fn() -> bool) -> bool {
        if self.is_full() {
            return false;
        }
        self.is_outlining &= self.open.len() < OUTLINE;
        let next = if self.is_outlining { self.open.pop_front() } else { self.open.pop_back() };
        let Some((sides, depth)) = next else { return false };
        let mut effort = Effort::interruptible(interrupt);
        self.explore(sides, depth, &mut effort);
        self.findings.statistics.nodes += 1;
        self.findings.statistics.work += effort.work();
        true
    }

    pub(crate) fn dimension(&self) -> usize {
        self.system.dimension()
    }

    /// Whether the limit on boxes or the capacity is reached.
    pub(crate) fn is_full(&self) -> bool {
        // Roots are what the user came for, so they may take four times the room.
        let size = |count: usize, overhead: usize| count.saturating_mul(self.dimension() + overhead);
        let held = size(self.findings.boxes().len(), 1) + size(self.findings.roots().len(), 6) / 4;
        self.findings.len() >= self.box_limit || held >= self.capacity
    }

    fn explore(&mut self, mut sides: Vec<RealInterval>, depth: u32, effort: &mut Effort<'_>) {
        if sides.iter().any(|side| side.is_empty()) || self.contractor.contract(&mut sides, effort).is_err() {
            return;
        }
        let is_narrow =
            |side: &RealInterval| side.is_bounded() && side.width() <= 1e-6 * (1.0 + side.magnitude());
        let is_final = pc::real::Cut::widest(&sides, self.cutter.precision).is_none();
        let is_ready = sides.iter().all(is_narrow) || (self.has_wide_constant && depth.is_multiple_of(2));
        if is_final || (self.is_determined && is_ready) {
            match self.prover.isolate(&sides, effort) {
                Isolation::Empty => return,
                Isolation::Unique(root) => return self.findings.add_root(root),
                Isolation::Unknown => {}
            }
        }
        if effort.is_interrupted() {
            return self.open.push_back((sides, depth));
        }
        // Evaluation seldom decides a box of a determined system, so there it is tried only now and then.
        if is_final || !self.is_determined || depth % 16 == 2 {
            match self.system.verdict(&sides) {
                Verdict::Outer => return,
                Verdict::Inner => return self.findings.add(BoxKind::Inner, sides),
                Verdict::Undecided => {}
            }
        }
        let Some(cut) = self.cutter.choose(&mut self.contractor, &sides) else {
            return self.findings.add(BoxKind::Unknown, sides);
        };
        self.findings.statistics.splits += 1;
        let (mut upper, parts) = (sides.clone(), cut.parts(&sides));
        [sides[cut.side()], upper[cut.side()]] = parts;
        // On a vast side the part nearer to zero comes first, so that a search that is stopped has useful roots.
        let [lower_size, upper_size] = parts.map(RealInterval::magnitude);
        let order = if lower_size > upper_size.max(1e9) { [sides, upper] } else { [upper, sides] };
        self.open.extend(order.map(|sides| (sides, depth + 1)));
    }

    /// The result. Boxes that are still open become pending.
    pub fn finish(mut self) -> Paving {
        self.open.into_iter().for_each(|(sides, _)| self.findings.add(BoxKind::Pending, sides));
        self.findings.into_paving(&self.system, self.cutter.precision)
    }
}

#[cfg(test)]
mod tests {
    use lattice_core::{Model, Terms};
    use pc::real::Adaptive;

    use super::*;

    #[test]
    fn a_root_on_the_border_of_two_subproblems_is_reported_once() {
        let mut model = Model::new();
        let (x, y) = (model.real(-2.0..=2.0), model.real(-2.0..=2.0));
        model.post((x.power(3) - x).equals(0.0));
        model.post((y.power(3) - y).equals(x));
        let system = System::new(&model).unwrap();
        // The three roots with x = 0 are proved twice, or proved once and left in a pending box.
        for (halves, unique) in [(2, 5), (1, 4)] {
            let mut search = BranchAndPrune::new(&system, Adaptive::new(&system));
            let whole = search.take_open().unwrap();
            for (number, (low, high)) in [(-2.0, 0.0), (0.0, 2.0)].into_iter().enumerate() {
                search.add_open(vec![RealInterval::new(low, high).unwrap(), whole[1]]);
                search.run(&|| number >= halves);
            }
            let paving = search.finish();
            assert_eq!((paving.of_kind(BoxKind::Unique).count(), paving.is_complete), (unique, halves == 2));
            for root in [-1.0, 0.0, 1.0] {
                let holds = |sides: &[RealInterval]| sides[0].contains(0.0) && sides[1].contains(root);
                assert_eq!(paving.boxes.iter().filter(|found| holds(found.sides())).count(), 1);
            }
        }
    }
}
