//! Whether search learns from its conflicts, and how `auto` finds out whether that pays.

/// Whether search learns nogoods from its conflicts.
///
/// ```
/// use domains::{Interval, Store};
/// use lattice_core::{Model, Terms};
/// use search::{Learning, Solver};
///
/// // Ten choices that do not matter come before three that cannot be made.
/// let mut model = Model::new();
/// let variables: Vec<_> = (0..13).map(|_| model.integer(0..=1)).collect();
/// for (x, y) in [(10, 11), (11, 12), (12, 10)] {
///     model.post(variables[x].differs_from(variables[y]));
/// }
/// model.search(lattice_core::Phase::new(variables, Default::default(), Default::default()));
///
/// let mut solver = Solver::new(Store::<Interval>::new(), &model)?;
/// assert_eq!((solver.solve()?, solver.statistics().failures), (None, 2048));
/// solver.set_learning(Learning::On);
/// assert_eq!((solver.solve()?, solver.statistics().failures), (None, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(alias = "CDCL", alias = "lazy clause generation")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Learning {
    /// It takes turns with plain search, and gets the more of the work the more its nogoods prune. That is decided
    /// by counts and not by the clock, so a run repeats.
    #[default]
    Auto,
    /// It learns from every conflict.
    On,
    /// It never learns.
    Off,
    /// Like `On`, and before a nogood is learned, search looks for a solution that contradicts it or one of its
    /// explanations. It panics if it finds one. This is for debugging an explanation, and is very slow.
    Checked,
}

/// Learning is first tried after this many failures and this much work, which is some milliseconds.
const FIRST_FAILURES: u64 = 100;
const FIRST_WORK: u64 = 1 << 19;
/// How much each round of turns adds to the work so far.
const GROWTH: f64 = 1.4;

/// Shares the work between plain search and learning.
///
/// A nogood over as many levels as the conflict had decisions prunes little that backtracking would not. So the
/// measure is the *spread* of the nogoods: their literal block distance for each level of depth.
#[derive(Clone, Default)]
pub(crate) struct Turns {
    /// The work that was done when the present turn began, and that at which it ends.
    start: u64,
    end: u64,
    /// The solutions that were found by then.
    solutions: u64,
    /// The work of plain search and of learning so far, and whether each has found a solution in its last turn.
    spent: [u64; 2],
    has_improved: [bool; 2],
    /// The conflicts that were analysed and the sum of their spreads, with earlier turns counting less.
    conflicts: f64,
    spreads: f64,
}

impl Turns {
    pub(crate) fn note_conflict(&mut self, depth: usize, distance: usize) {
        // A conflict that gives no nogood has no distance, and is the worst case.
        self.spreads += if distance == 0 { 1.0 } else { distance as f64 / depth.max(distance) as f64 };
        self.conflicts += 1.0;
    }

    /// How much work learning gets for each unit of plain search. A free search restarts anyway, and gains from the
    /// variety of the two. The model's own search gains only by pruning.
    fn ratio(&self, is_free: bool) -> f64 {
        /// The spread that is expected before any conflict, and for how many conflicts that counts.
        const PRIOR: (f64, f64) = (0.72, 10.0);
        let spread = (self.spreads + PRIOR.0 * PRIOR.1) / (self.conflicts + PRIOR.1);
        if !is_free {
            return ((0.58 - spread) * 25.0).exp2().clamp(1.0 / 24.0, 12.0);
        }
        let [plain, learning] = self.has_improved.map(|has_improved| if has_improved { 2.0 } else { 1.0 });
        ((0.69 - spread) * 14.0).exp2().clamp(1.0 / 8.0, 5.0) * learning / plain
    }

    /// Whether the present turn is over, after so many failures and so much work since search began.
    pub(crate) fn is_over(&self, failures: u64, work: u64) -> bool {
        failures >= FIRST_FAILURES && work >= self.end.max(FIRST_WORK)
    }

    /// Notes solutions that neither has found.
    pub(crate) fn overlook(&mut self, solutions: u64) {
        self.solutions += solutions;
    }

    /// Ends a turn of learning or of plain search, and says whether learning has the next.
    pub(crate) fn pass(&mut self, was_learning: bool, is_free: bool, work: u64, solutions: u64) -> bool {
        self.spent[usize::from(was_learning)] += work - self.start;
        self.has_improved[usize::from(was_learning)] = solutions > self.solutions;
        let (ratio, [plain, learning]) = (self.ratio(is_free), self.spent.map(|work| work as f64));
        // The one that is behind goes on until it is as far ahead.
        let learns = learning < ratio * plain;
        let length =
            if learns { GROWTH * ratio * plain - learning } else { GROWTH * learning / ratio - plain };
        // The measure may change, so it is looked at again before the work has grown by much.
        (self.start, self.end, self.solutions) = (work, work + (length as u64).min(work / 2), solutions);
        if was_learning {
            (self.conflicts, self.spreads) = (0.7 * self.conflicts, 0.7 * self.spreads);
        }
        learns
    }
}

/// The turns while another member of a portfolio searches, and the counts when that began.
pub(crate) struct PausedTurns {
    pub(crate) turns: Turns,
    pub(crate) work: u64,
    pub(crate) solutions: u64,
}

/// Shares the conflicts of a free search that learns between runs of the model's phases and runs on activity: evenly,
/// unless a portfolio rewards one.
#[derive(Default)]
pub(crate) struct Runs {
    /// The runs and the conflicts so far, of the phases and then of activity.
    runs: [u64; 2],
    conflicts: [u64; 2],
}

impl Runs {
    pub(crate) fn count(&self) -> u64 {
        self.runs[0] + self.runs[1]
    }

    pub(crate) fn note_conflict(&mut self, follows_activity: bool) {
        self.conflicts[usize::from(follows_activity)] += 1;
    }

    /// Forgives some conflicts to the kind of run that has found a solution, so that it gets more.
    pub(crate) fn reward(&mut self, follows_activity: bool) {
        let (own, other) = (usize::from(follows_activity), self.conflicts[usize::from(!follows_activity)]);
        // However many solutions come in a row, the other waits for at most a quarter of what it has had.
        self.conflicts[own] = self.conflicts[own].min(other - other / 4);
    }

    pub(crate) fn is_activity_due(&self) -> bool {
        self.conflicts[1] < self.conflicts[0]
    }

    /// Counts a run, and says how many of its kind came before.
    pub(crate) fn start(&mut self, follows_activity: bool) -> u64 {
        self.runs[usize::from(follows_activity)] += 1;
        self.runs[usize::from(follows_activity)] - 1
    }
}
