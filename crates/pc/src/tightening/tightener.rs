//! The loop that alternates between the propagators and tightening.

use lattice_core::global::Global;
use lattice_core::{
    Aim, Budget, Declaration, Expression, Model, Operator, Outcome, Reason, Relaxation, Sort, Variable,
};

use super::beside::Beside;
use super::host::Host;
use super::pace::Pace;
use crate::context::{Context, Reversible};
use crate::interrupt::Halt;

/// The steps of one call, after which the interrupt is looked at.
const SLICE: u64 = 1 << 20;
/// The steps that a fixpoint may take where nothing paces them, at the root and below it.
const ROOT_STEPS: u64 = 1 << 27;
const NODE_STEPS: u64 = 1 << 24;
/// The steps for the bounds of single variables.
const BOUND_STEPS: u64 = 1 << 22;
/// How often the propagators and tightening may answer each other in one fixpoint.
const ROUNDS: usize = 4;
/// Bounds creep if a fixpoint takes this many changes, and so many more for each constraint.
const PATIENCE: (u64, u64) = (1 << 15, 100);
/// A range is long enough to creep in if it is this wide.
const LONG: f64 = 4096.0;

pub(crate) struct Tightener {
    /// `None` if the host's own domain tightens.
    beside: Option<Beside>,
    /// `None` if it tightens at every fixpoint.
    pace: Option<Pace>,
    pub(crate) aim: Aim,
    /// The variables of the relaxations that the host's domain has taken.
    variables: Vec<Variable>,
    patience: u64,
    /// The level of the first fixpoint, once there was one.
    root: Option<u32>,
    /// It is set below the state in which the missing bounds were sought.
    has_sought_bounds: Reversible,
    /// Whether it has tightened a state that is not left yet, with nothing posted since, and the count of changes then.
    is_tight: Reversible,
    tight_at: u64,
}

/// About how many terms the relaxation of a model has, from a look at the top of each constraint.
fn size(model: &Model) -> usize {
    let size = |formula: &Expression| match formula.parts() {
        Some((Operator::Global(Global::Table { rows, .. }), _)) => rows.len(),
        Some((Operator::Global(_), terms)) => terms.len() * terms.len().min(32),
        Some((_, parts)) => parts.iter().map(|part| part.parts().map_or(1, |(_, terms)| terms.len())).sum(),
        None => 0,
    };
    model.constraints().iter().map(|posted| size(posted.formula.expression())).sum()
}

impl Tightener {
    /// `None` unless the options name a companion or the domain `takes_relaxations`.
    pub(crate) fn new(model: &Model, takes_relaxations: bool, context: &mut Context) -> Option<Box<Self>> {
        let companion = context.options.companion.filter(|_| !takes_relaxations);
        (takes_relaxations || companion.is_some()).then_some(())?;
        let (aim, constraints) = (Aim::of(model.goal()), model.constraints().len());
        Some(Box::new(Self {
            beside: companion.map(|companion| Beside::new(companion, model, context)),
            pace: companion
                .filter(|own| own.is_paced())
                .map(|_| Pace::new(context, size(model), aim != Aim::Failure)),
            aim,
            variables: Vec::new(),
            patience: PATIENCE.0 + PATIENCE.1 * constraints as u64,
            root: None,
            has_sought_bounds: context.reversible(0),
            is_tight: context.reversible(0),
            tight_at: 0,
        }))
    }

    /// Takes note of a variable that was added with some value to take.
    pub(crate) fn declare(&mut self, variable: Variable, declaration: &Declaration) {
        self.beside.iter_mut().for_each(|beside| beside.declare(variable, declaration));
    }

    /// Relaxes formulas that were just posted.
    pub(crate) fn note(&mut self, host: &mut dyn Host, formulas: Vec<Expression>) -> Outcome {
        host.context().set(self.is_tight, 0);
        if host.context().level() == 0 {
            host.context().set(self.has_sought_bounds, 0);
        }
        if let Some(beside) = &mut self.beside {
            beside.post(host.context(), formulas);
            return Ok(());
        }
        let relaxation = Relaxation::of(&formulas, &|variable| host.declaration(variable));
        self.variables.extend(relaxation.variables());
        self.variables.sort_unstable();
        self.variables.dedup();
        host.offer(&relaxation)
    }

    /// The variables that tightening reads.
    pub(crate) fn variables(&self) -> &[Variable] {
        self.beside.as_ref().map_or(&self.variables, |beside| &beside.variables)
    }

    pub(crate) fn explain(&mut self, context: &Context, reason: &mut dyn Reason) -> bool {
        self.beside.as_mut().is_some_and(|beside| beside.explain(context, reason))
    }

    /// Whether the present state is the one that was tightened last.
    #[inline]
    pub(crate) fn is_current(&self, context: &Context) -> bool {
        context.statistics.changes == self.tight_at && context.get(self.is_tight) != 0
    }

    pub(crate) fn estimate(&self, variable: Variable) -> Option<f64> {
        self.beside.as_ref()?.estimate(variable)
    }

    pub(crate) fn memory(&self) -> usize {
        self.beside.as_ref().map_or(0, Beside::memory)
    }

    /// Runs the propagators to their fixpoint, and tightens if that is due.
    pub(crate) fn run(&mut self, host: &mut dyn Host) -> Result<(), Halt> {
        self.settle(host)?;
        let context = host.context();
        if context.get(self.has_sought_bounds) == 0 {
            context.set(self.has_sought_bounds, 1);
            self.seek_first_bounds(host)?;
        }
        let context = host.context();
        if self.pace.as_ref().is_some_and(|pace| pace.is_asleep(context)) || self.is_current(context) {
            return Ok(());
        }
        let is_root = context.level() <= self.root.unwrap_or(0).max(1);
        let steps = match &mut self.pace {
            Some(pace) => pace.allowance(context, self.aim != Aim::Failure, is_root),
            None => Some(if is_root { ROOT_STEPS } else { NODE_STEPS }),
        };
        let Some(mut budget) = steps.map(Budget::new) else { return Ok(()) };
        for _ in 0..if is_root { 4 * ROUNDS } else { ROUNDS } {
            let changes = host.context().statistics.changes;
            self.tighten(host, self.aim, &mut budget, Some(is_root))?;
            self.settle(host)?;
            if host.context().statistics.changes == changes || budget.left() == 0 {
                break;
            }
        }
        self.tight_at = host.context().statistics.changes;
        host.context().set(self.is_tight, 1);
        Ok(())
    }

    /// Runs the propagators, and interrupts them for tightening whenever they creep.
    fn settle(&mut self, host: &mut dyn Host) -> Result<(), Halt> {
        let mut patience = self.patience;
        loop {
            let context = host.context();
            let (outer, limit) = (context.change_limit, context.statistics.changes.saturating_add(patience));
            context.change_limit = outer.min(limit);
            let outcome = host.settle();
            let context = host.context();
            context.change_limit = outer;
            if outcome != Err(Halt::Interrupted)
                || context.statistics.changes <= limit
                || context.should_stop(0)
            {
                return outcome;
            }
            let mut budget = Budget::new(SLICE.max(8 * patience));
            let outcome = self.tighten(host, self.aim, &mut budget, None);
            let outcome = outcome.and_then(|()| self.seek_bounds(host, LONG, &mut budget));
            if outcome == Err(Halt::Failed) {
                // It will help again, so it is called sooner.
                self.patience = (self.patience / 2).max(budget.spent() / 8).max(1 << 10).min(self.patience);
            }
            outcome?;
            patience = patience.saturating_mul(2);
        }
    }

    /// Seeks the bounds that the propagators have left missing, and at the first fixpoint all, unless work is paced.
    #[cold]
    fn seek_first_bounds(&mut self, host: &mut dyn Host) -> Result<(), Halt> {
        let is_first = self.root.is_none();
        self.root = Some(host.context().level().min(self.root.unwrap_or(u32::MAX)));
        let width = if is_first && self.pace.is_none() { f64::MIN_POSITIVE } else { f64::INFINITY };
        if host
            .scope()
            .present_variables()
            .any(|own| own.sort() != Sort::Set && host.reals(own).width() >= width)
        {
            self.tighten(host, self.aim, &mut Budget::new(BOUND_STEPS), None)?;
            self.seek_bounds(host, width, &mut Budget::new(BOUND_STEPS))?;
            self.settle(host)?;
        }
        Ok(())
    }

    /// Minimises and maximises each variable whose range is at least this wide, while the budget lasts.
    fn seek_bounds(&mut self, host: &mut dyn Host, width: f64, budget: &mut Budget) -> Result<(), Halt> {
        let mut place = 0;
        while let Some(&variable) = self.variables().get(place).filter(|_| budget.left() > 0) {
            place += 1;
            if host.reals(variable).width() >= width {
                self.tighten(host, Aim::Lower(variable), budget, None)?;
                self.tighten(host, Aim::Upper(variable), budget, None)?;
            }
        }
        Ok(())
    }

    /// Tightens toward one aim, in slices. A failure may be ignored for a measurement if it is known whether this `is_root`.
    fn tighten(
        &mut self,
        host: &mut dyn Host,
        aim: Aim,
        budget: &mut Budget,
        is_root: Option<bool>,
    ) -> Result<(), Halt> {
        loop {
            let mut slice = Budget::new(budget.left().min(SLICE));
            let outcome = match &mut self.beside {
                Some(beside) => beside.consult(host, aim, &mut slice),
                None => host.tighten_domain(aim, &mut slice),
            };
            // A domain that counts nothing must still run out of budget.
            let spent = slice.spent().max(64);
            budget.spend(spent as usize);
            let is_interrupted = host.context().should_stop(spent as usize);
            host.context().spend_unknown_time();
            if let Some(pace) = &mut self.pace {
                pace.note_work(spent);
                if outcome.is_err()
                    && is_root.is_some_and(|is_root| pace.ignores_failure(host.context(), is_root))
                {
                    return Ok(());
                }
            }
            let narrowing =
                outcome.and_then(|_| self.beside.as_mut().map_or(Ok(()), |beside| beside.hand_back(host)));
            host.conclude(narrowing)?;
            if is_interrupted {
                return Err(Halt::Interrupted);
            } else if outcome == Ok(true) || budget.left() == 0 {
                return Ok(());
            }
        }
    }
}
