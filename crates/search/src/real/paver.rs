//! Branch and prune: boxes that hold every solution of a real system.
//!
//! It follows Van Hentenryck, McAllester and Kapur, *Solving Polynomial Systems Using a Branch and Prune Approach*,
//! 1997. A box is settled when it is refuted, is proved to hold exactly one root, or lies inside the solution set.

use std::collections::VecDeque;

use lattice_core::{BoxKind, Paving, PavingStatistics, RealInterval};
use pc::real::{Contractor, Cut, Effort, ExactTest, ExactVerdict, Isolation, Prover, Root, System, Verdict};

use super::bisection::{Bisector, BoxSearch, DEFAULT_CAPACITY, Sides};
use super::findings::Findings;

/// A curve or a region is explored breadth first up to this many open boxes, so that a search that is stopped
/// still shows its whole shape.
const OUTLINE: usize = 1024;

/// The state of a [`BranchAndPrune`](super::BranchAndPrune), without its contractor.
#[derive(Clone, Debug)]
pub(crate) struct Paver {
    system: System,
    bisector: Bisector,
    prover: Prover,
    exact: ExactTest,
    /// Boxes with their depths. The newest are at the back.
    open: VecDeque<(Sides, u32)>,
    /// The depth of the box that is being explored.
    depth: u32,
    pub(crate) findings: Findings,
    box_limit: usize,
    pub(super) capacity: usize,
    /// Whether there are as many equations as variables, so that solutions are likely isolated.
    is_determined: bool,
    /// Whether the search is still breadth first; see [`OUTLINE`].
    is_outlining: bool,
    /// Whether a constant is a wide interval, so that the box of a root never gets narrow.
    has_wide_constant: bool,
}

impl Paver {
    pub(super) fn new(system: &System) -> Self {
        let is_determined = system.is_determined();
        Self {
            system: system.clone(),
            bisector: Bisector::new(system),
            prover: Prover::new(system),
            exact: ExactTest::new(system),
            open: VecDeque::from([(system.domain().to_vec(), 0)]),
            depth: 0,
            findings: Findings::default(),
            box_limit: usize::MAX,
            capacity: DEFAULT_CAPACITY,
            is_determined,
            is_outlining: !is_determined,
            has_wide_constant: system.has_wide_constant(),
        }
    }

    pub(super) fn set_box_limit(&mut self, box_limit: usize) {
        (self.box_limit, self.is_outlining) = (box_limit, false);
    }

    pub(crate) fn dimension(&self) -> usize {
        self.system.dimension()
    }

    /// The boxes that are still to be explored.
    pub(crate) fn open(&self) -> impl ExactSizeIterator<Item = &[RealInterval]> {
        self.open.iter().map(|(sides, _)| &sides[..])
    }

    /// Gives away the oldest open box, which is likely the largest.
    pub(crate) fn take_open(&mut self) -> Option<Sides> {
        self.open.pop_front().map(|(sides, _)| sides)
    }

    /// Adds a box of the system's dimension to explore, cut down to the domain.
    pub(crate) fn add_open(&mut self, mut sides: Sides) {
        sides
            .iter_mut()
            .zip(self.system.domain())
            .for_each(|(side, &domain)| *side = side.intersection(domain));
        self.open.push_back((sides, 0));
    }

    /// Whether the limit on boxes or the capacity is reached.
    pub(crate) fn is_full(&self) -> bool {
        // Roots are what the user came for, so they may take four times the room.
        let size = |count: usize, overhead: usize| count.saturating_mul(self.dimension() + overhead);
        let held = size(self.findings.boxes().len(), 1) + size(self.findings.roots().len(), 6) / 4;
        self.findings.len() >= self.box_limit || held >= self.capacity
    }

    pub(crate) fn finish(mut self) -> Paving {
        self.open.into_iter().for_each(|(sides, _)| self.findings.add(BoxKind::Pending, sides));
        self.findings.into_paving(&self.system, self.bisector.precision)
    }
}

impl BoxSearch for Paver {
    fn next(&mut self) -> Option<Sides> {
        if self.is_full() {
            return None;
        }
        self.is_outlining &= self.open.len() < OUTLINE;
        let (sides, depth) = if self.is_outlining { self.open.pop_front() } else { self.open.pop_back() }?;
        self.depth = depth;
        Some(sides)
    }

    fn examine(
        &mut self,
        mut sides: Sides,
        contractor: &mut dyn Contractor,
        effort: &mut Effort<'_>,
    ) -> Option<Sides> {
        if sides.iter().any(|side| side.is_empty()) || contractor.contract(&mut sides, effort).is_err() {
            return None;
        }
        match self.exact.verdict(&sides, effort) {
            ExactVerdict::Empty => return None,
            ExactVerdict::Unique(enclosure) => {
                self.findings.add_root(Root::from_parts(enclosure, sides)?);
                return None;
            }
            _ => {}
        }
        let depth = self.depth;
        let is_narrow =
            |side: &RealInterval| side.is_bounded() && side.width() <= 1e-6 * (1.0 + side.magnitude());
        let is_final = Cut::widest(&sides, self.bisector.precision).is_none();
        let is_worth_a_proof =
            sides.iter().all(is_narrow) || (self.has_wide_constant && depth.is_multiple_of(2));
        if is_final || (self.is_determined && is_worth_a_proof) {
            match self.prover.isolate(&sides, effort) {
                Isolation::Empty => return None,
                // The prover knows a declared bound only by the double beyond it.
                Isolation::Unique(root)
                    if self.exact.verdict(root.enclosure(), effort) == ExactVerdict::Empty =>
                {
                    return None;
                }
                Isolation::Unique(root) => {
                    self.findings.add_root(root);
                    return None;
                }
                Isolation::Unknown => {}
            }
        }
        if effort.is_interrupted() {
            self.open.push_back((sides, depth));
            return None;
        }
        // Evaluation seldom decides a box of a determined system, so there it is tried only now and then.
        if is_final || !self.is_determined || depth % 16 == 2 {
            match self.system.verdict(&sides) {
                Verdict::Outer => return None,
                Verdict::Inner => {
                    self.findings.add(BoxKind::Inner, sides);
                    return None;
                }
                Verdict::Undecided => {}
            }
        }
        Some(sides)
    }

    fn split(&mut self, mut sides: Sides, cut: Cut) {
        let (mut upper, parts) = (sides.clone(), cut.parts(&sides));
        [sides[cut.side()], upper[cut.side()]] = parts;
        // On a vast side the part nearer to zero comes first, so that a search that is stopped has useful roots.
        let [lower_size, upper_size] = parts.map(RealInterval::magnitude);
        let order = if lower_size > upper_size.max(1e9) { [sides, upper] } else { [upper, sides] };
        self.open.extend(order.map(|sides| (sides, self.depth + 1)));
    }

    fn give_up(&mut self, sides: Sides) {
        self.findings.add(BoxKind::Unknown, sides);
    }

    fn bisector(&mut self) -> &mut Bisector {
        &mut self.bisector
    }

    fn statistics(&mut self) -> &mut PavingStatistics {
        &mut self.findings.statistics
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
            let mut search = Paver::new(&system);
            let mut contractor = Adaptive::new(&system);
            let whole = search.take_open().unwrap();
            for (number, (low, high)) in [(-2.0, 0.0), (0.0, 2.0)].into_iter().enumerate() {
                search.add_open(vec![RealInterval::new(low, high).unwrap(), whole[1]]);
                search.run(&mut contractor, &|| number >= halves);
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
