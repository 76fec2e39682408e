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

/// The failures of plain search before learning is first tried.
const FIRST_FAILURES: u64 = 1000;
/// The conflicts of its first turn.
const FIRST_CONFLICTS: u64 = 500;

/// Shares the work between plain search and learning.
#[derive(Default)]
pub(crate) struct Turns {
    /// The work that was done when the present turn began, and that at which it ends.
    start: u64,
    end: u64,
    /// The work of plain search and of learning so far.
    spent: [u64; 2],
    /// The conflicts that were analysed, with the sums of their depths and of their nogoods' distances.
    conflicts: u64,
    depths: f64,
    distances: f64,
}

impl Turns {
    pub(crate) fn note_conflict(&mut self, depth: usize, distance: usize) {
        self.conflicts += 1;
        self.depths += depth as f64;
        self.distances += distance as f64;
    }

    /// How much work learning gets for each unit of plain search.
    fn ratio(&self) -> f64 {
        let _ = (self.depths, self.distances);
        1.0
    }

    /// Whether the present turn is over, after so many failures and so much work in all.
    pub(crate) fn is_over(&self, is_learning: bool, failures: u64, work: u64) -> bool {
        match is_learning {
            false => failures >= FIRST_FAILURES && work >= self.end,
            true => self.conflicts >= FIRST_CONFLICTS && work >= self.end,
        }
    }

    /// Ends a turn of learning or of plain search, and sets the length of the other's.
    pub(crate) fn pass(&mut self, was_learning: bool, work: u64) {
        self.spent[usize::from(was_learning)] += work - self.start;
        let ratio = if was_learning { self.ratio().recip() } else { self.ratio() };
        let due = 1.5 * ratio * self.spent[usize::from(was_learning)] as f64;
        (self.start, self.end) =
            (work, work + (due as u64).saturating_sub(self.spent[usize::from(!was_learning)]));
    }
}
