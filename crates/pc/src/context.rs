//! What a propagator has besides the domain: reversible state, what its lattice could not hold,
//! options, statistics and the clock.

use lattice_core::{Domain, Integer, Outcome, RealInterval, SetInterval, Variable};

use crate::kept::Kept;
use crate::learning::Recorder;
use crate::{Interrupt, Options};

/// A number that returns to its earlier value on backtracking. [`Context::reversible`] creates one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reversible(u32);

/// Counts of the work that propagation did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Runs of propagators from the queue.
    pub propagations: u64,
    /// Changes to variables that were passed on to their constraints.
    pub changes: u64,
    /// Searches for the supports of a product that ran out of budget, and may have left values without one.
    pub multiplication_fallbacks: u64,
    /// Decisions that took two reals as equal because intervals could not tell them apart; see
    /// [`Pc::break_ties`](crate::Pc::break_ties).
    pub ties: u64,
    /// Cases that were propagated and undone, for [constructive disjunction](crate::Disjunction) and
    /// [probing](crate::Probing).
    pub probes: u64,
    /// Elementary steps that the engine and the propagators have accounted for.
    pub steps: u64,
    /// Steps of learning: narrowings that were logged, nogoods that were visited and atoms that were blamed.
    pub learning_steps: u64,
}

impl Statistics {
    /// One count that grows about as the time does, and is the same in every run.
    pub fn work(&self) -> u64 {
        self.steps + 4 * (self.propagations + self.changes) + 8 * self.learning_steps
    }
}

/// The services that propagators share.
#[derive(Debug)]
pub struct Context {
    cells: Vec<Cell>,
    trail: Vec<(Reversible, Cell)>,
    /// The number of saved states.
    level: u32,
    undecided: Reversible,
    /// Work left until the interrupt is next looked at.
    work_until_poll: i64,
    /// All the work so far is this less `work_until_poll`.
    work_at_poll: i64,
    interrupted: bool,
    pub(crate) kept: Kept,
    /// It is there while narrowings are recorded.
    pub(crate) recorder: Option<Box<Recorder>>,
    /// Whether a user's propagator has read a variable through the context since this was last cleared.
    pub(crate) was_consulted: bool,
    /// The number of calls to propagate, modulo 2³².
    pub(crate) fixpoints: u32,
    pub(crate) interrupt: Interrupt,
    /// Propagation is also interrupted once the statistics count more changes than this. It bounds a probe.
    pub(crate) change_limit: u64,
    pub(crate) options: Options,
    pub(crate) statistics: Statistics,
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    value: i64,
    /// The level at which the cell was last put on the trail, which happens once for each.
    level: u32,
}

/// About a tenth of a millisecond of work, so that reading the clock costs nothing to speak of.
const WORK_BETWEEN_POLLS: i64 = 1 << 13;

impl Context {
    /// A context with no cell, for running a propagator by itself.
    pub fn new(options: Options) -> Self {
        Self {
            cells: vec![Cell { value: 0, level: 0 }],
            trail: Vec::new(),
            level: 0,
            undecided: Reversible(0),
            work_until_poll: WORK_BETWEEN_POLLS,
            work_at_poll: WORK_BETWEEN_POLLS,
            interrupted: false,
            kept: Kept::default(),
            recorder: None,
            was_consulted: false,
            fixpoints: 0,
            interrupt: Interrupt::new(),
            change_limit: u64::MAX,
            options,
            statistics: Statistics::default(),
        }
    }

    /// The options of the solver.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The value of an integer variable, if it is fixed.
    ///
    /// On a lattice that cannot hold single values, such as signs, the domain never shows a variable as fixed,
    /// but this does. A propagator that is to work on every lattice checks its constraint with it.
    pub fn value<D: Domain>(&mut self, domain: &D, variable: Variable) -> Option<Integer> {
        self.was_consulted = true;
        self.kept.value(domain, variable)
    }

    /// Like [`Domain::project_real`], together with what the lattice could not hold.
    #[inline]
    pub fn project_real<D: Domain>(&mut self, domain: &D, variable: Variable) -> RealInterval {
        self.was_consulted = true;
        self.kept.project_real(domain, variable)
    }

    /// Like [`Domain::embed_real`], and keeps what the lattice of a real variable cannot hold.
    ///
    /// # Errors
    ///
    /// Fails if no value is left.
    pub fn embed_real<D: Domain>(
        &mut self,
        domain: &mut D,
        variable: Variable,
        interval: RealInterval,
    ) -> Outcome {
        self.kept.embed_real(domain, variable, interval)
    }

    /// Like [`Domain::project_set`], together with what the lattice could not hold.
    #[inline]
    pub fn project_set<D: Domain>(&mut self, domain: &D, variable: Variable) -> SetInterval {
        self.was_consulted = true;
        self.kept.project_set(domain, variable)
    }

    /// Like [`Domain::embed_set`], and keeps what the lattice cannot hold.
    ///
    /// # Errors
    ///
    /// Fails if no value is left.
    pub fn embed_set<D: Domain>(
        &mut self,
        domain: &mut D,
        variable: Variable,
        interval: &SetInterval,
    ) -> Outcome {
        self.kept.embed_set(domain, variable, interval)
    }

    /// Lets learning see the narrowings of this run so far, which it otherwise sees together at the run's end.
    ///
    /// A propagator that [explains](crate::Propagator::explain) one step of reasoning calls this between steps
    /// that build on each other. It does nothing unless the solver learns.
    ///
    /// # Errors
    ///
    /// Fails if no value is left.
    #[inline(always)]
    pub fn record<D: Domain>(&mut self, domain: &mut D) -> Outcome {
        match &mut self.recorder {
            None => Ok(()),
            Some(recorder) => recorder.record_out_of_line(domain, &mut self.kept),
        }
    }

    /// Creates a cell. It lives until the state in which it was created is left by backtracking.
    pub fn reversible(&mut self, value: i64) -> Reversible {
        self.cells.push(Cell { value, level: self.level });
        Reversible(self.cells.len() as u32 - 1)
    }

    /// The value of a cell.
    #[inline(always)]
    pub fn get(&self, cell: Reversible) -> i64 {
        self.cells[cell.0 as usize].value
    }

    /// Changes the value of a cell.
    #[inline(always)]
    pub fn set(&mut self, cell: Reversible, value: i64) {
        let slot = &mut self.cells[cell.0 as usize];
        if slot.level != self.level {
            self.trail.push((cell, *slot));
            slot.level = self.level;
        }
        slot.value = value;
    }

    /// Accounts for `work` elementary steps, and says whether propagation should stop. A propagator with a long
    /// loop calls this, and returns [`Status::Open`](crate::Status::Open) when it is told to.
    #[inline(always)]
    pub fn should_stop(&mut self, work: usize) -> bool {
        self.work_until_poll -= work as i64;
        self.work_until_poll < 0 && self.poll_interrupt()
    }

    /// Accounts for work, and leaves it to the loop to stop.
    #[inline(always)]
    pub(crate) fn spend(&mut self, work: usize) {
        self.work_until_poll -= work as i64;
    }

    /// Accounts for a run of a user's code, which may take any time.
    #[inline(always)]
    pub(crate) fn spend_unknown_time(&mut self) {
        if self.interrupt.may_be_due() {
            self.poll_interrupt_soon();
        }
    }

    /// Says that a constraint's variables are fixed, yet its numbers are too large to tell whether it holds.
    /// Search then reports a range error, and neither a solution nor a failure.
    pub fn report_undecided(&mut self) {
        self.set(self.undecided, 1);
    }

    #[cold]
    fn poll_interrupt(&mut self) -> bool {
        self.interrupted = self.statistics.changes > self.change_limit || self.interrupt.is_due();
        self.poll_after(if self.interrupted { -1 } else { WORK_BETWEEN_POLLS });
        self.interrupted
    }

    /// Makes the next call of `should_stop` look at the interrupt, if there is one.
    #[inline]
    pub(crate) fn poll_interrupt_soon(&mut self) {
        self.poll_after(-1);
    }

    #[inline(always)]
    fn poll_after(&mut self, work: i64) {
        self.work_at_poll += work - std::mem::replace(&mut self.work_until_poll, work);
    }

    /// The counts so far.
    pub(crate) fn statistics(&self) -> Statistics {
        Statistics { steps: (self.work_at_poll - self.work_until_poll) as u64, ..self.statistics }
    }

    #[inline(always)]
    pub(crate) fn was_interrupted(&self) -> bool {
        self.interrupted
    }

    /// The number of saved states.
    pub(crate) fn level(&self) -> u32 {
        self.level
    }

    pub(crate) fn is_undecided(&self) -> bool {
        self.get(self.undecided) != 0
    }

    #[inline]
    pub(crate) fn save(&mut self) -> Mark {
        self.level += 1;
        Mark { cells: self.cells.len() as u32, trail: self.trail.len() as u32, kept: self.kept.mark() as u32 }
    }

    #[inline]
    pub(crate) fn restore(&mut self, mark: Mark) {
        self.level -= 1;
        for (cell, saved) in self.trail.drain(mark.trail as usize..) {
            self.cells[cell.0 as usize] = saved;
        }
        self.cells.truncate(mark.cells as usize);
        self.kept.restore(mark.kept as usize);
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    cells: u32,
    trail: u32,
    kept: u32,
}
