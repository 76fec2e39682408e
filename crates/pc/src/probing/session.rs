//! Probes, their budgets, and the loop that repeats them until nothing changes.

use lattice_core::Variable;

use super::completion::Probed;
use crate::interrupt::Halt;

/// How often one call of `propagate` takes each disjunction and variable in turn. Bounds may creep for ever.
const ROUNDS: usize = 256;

/// A probe stops after this many changes, and [`CHANGES_BY_SIZE`] more for each variable and propagator. It may
/// assume what search never would, such as x < y beside y < x on unbounded variables.
const CHANGES: u64 = 1 << 16;
const CHANGES_BY_SIZE: u64 = 16;

/// The probing of one call of `propagate`.
pub(super) struct Session<'a> {
    pub(super) pc: &'a mut dyn Probed,
    /// The number of probes in progress.
    pub(super) depth: usize,
    /// How often the state at this depth was narrowed.
    pub(super) narrowings: u64,
    /// How often a budget ran out. The present round is then the last, since the next would spend as much again.
    pub(super) overruns: u64,
    /// The integer variables whose differences are worth joining, in order.
    pub(super) relatable: Vec<Variable>,
}

impl<'a> Session<'a> {
    pub(super) fn new(pc: &'a mut dyn Probed) -> Self {
        Self { pc, depth: 0, narrowings: 0, overruns: 0, relatable: Vec::new() }
    }

    /// Runs `body` on a state that is then undone. It gives `None` if that failed.
    pub(super) fn probe<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let context = self.pc.context();
        if context.interrupt.is_due() {
            return Err(Halt::Interrupted);
        }
        context.statistics.probes += 1;
        let (reports, narrowings) = (self.pc.enter(), self.narrowings);
        self.depth += 1;
        let outcome = body(self);
        self.depth -= 1;
        self.narrowings = narrowings;
        self.pc.leave(reports);
        match outcome {
            Err(Halt::Failed) => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// Propagates what was narrowed. Within a probe it may stop early, which only leaves more values.
    pub(super) fn settle(&mut self) -> Result<(), Halt> {
        let allowance = CHANGES + CHANGES_BY_SIZE * self.pc.size() as u64;
        let before = self.pc.context().statistics.changes;
        if self.depth > 0 {
            self.pc.context().change_limit = before + allowance;
        }
        let outcome = self.pc.settle();
        let context = self.pc.context();
        context.change_limit = u64::MAX;
        self.narrowings += u64::from(context.statistics.changes != before);
        if outcome == Err(Halt::Interrupted) && self.depth > 0 {
            context.poll_interrupt_soon();
            if !context.should_stop(0) {
                self.overruns += 1;
                return Ok(());
            }
        }
        outcome
    }

    /// Runs the numbered `tasks` in turn, until each has run since the last narrowing.
    pub(super) fn repeat(
        &mut self,
        tasks: usize,
        run: &mut dyn FnMut(&mut Self, usize) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let mut quiet = 0;
        for task in (0..tasks).cycle().take(tasks.saturating_mul(ROUNDS)) {
            let before = self.narrowings;
            run(self, task)?;
            quiet = if self.narrowings == before { quiet + 1 } else { 0 };
            if quiet == tasks || (self.overruns > 0 && task + 1 == tasks) {
                break;
            }
        }
        Ok(())
    }
}
