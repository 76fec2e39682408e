//! Keeping a companion in step with its host, lazily.
//!
//! Each batch of constraints and each consultation is one saved state of the companion. A reversible cell of the host
//! counts those that are still on its branch, so the companion catches up only when it is next needed.

use lattice_core::{
    Aim, Budget, Change, Declaration, Expression, Failure, Model, Narrowing, Outcome, RealInterval, Reason,
    Relaxation, Sort, Variable,
};

use super::host::Host;
use crate::companion::{AnyDomain, Companion};
use crate::context::{Context, Reversible};
use crate::words::Words;

/// Holes are copied within a range of up to this many values.
const WIDEST: u64 = 1 << 12;
/// The steps that deriving one term of a relaxation counts for.
const STEPS_FOR_A_TERM: usize = 100;

/// What has happened on the present branch of the host.
enum Event {
    Posted(Vec<Expression>),
    Consulted,
}

pub(super) struct Beside {
    domain: Box<dyn AnyDomain>,
    /// The variables and the constraints that hold for ever and that the companion has not seen yet.
    undeclared: Vec<(Variable, Declaration)>,
    lasting: Vec<Expression>,
    /// Whether it has the variable at each index.
    declared: Vec<bool>,
    /// Those that its relaxations speak of.
    pub(super) variables: Vec<Variable>,
    events: Vec<Event>,
    /// How many of the events are on the host's branch, and how many the companion has a saved state for.
    valid: Reversible,
    applied: usize,
    /// Whether it has failed in its last state.
    has_failed: bool,
    /// Whether it has failed on what holds for ever.
    is_refuted: bool,
    changes: Vec<Change>,
}

/// Narrows a variable in one domain by what another knows of it, as far as that is quick.
fn copy(from: &dyn Words, to: &mut dyn Words, variable: Variable) -> Outcome {
    let (low, high) = (from.lower(variable), from.upper(variable));
    if low > to.lower(variable) {
        to.narrow(variable, Narrowing::AtLeast(low))?;
    }
    if high < to.upper(variable) {
        to.narrow(variable, Narrowing::AtMost(high))?;
    }
    let is_short = (2..WIDEST).contains(&high.abs_diff(low)) && low > i64::MIN && high < i64::MAX - 64;
    if is_short && from.count(variable) < to.count(variable) {
        for base in (low..=high).step_by(64) {
            to.narrow(variable, Narrowing::WithoutAll { base, bits: !from.window(variable, base) })?;
        }
    }
    Ok(())
}

impl Beside {
    pub(super) fn new(companion: Companion, model: &Model, context: &mut Context) -> Self {
        Self {
            domain: (companion.make)(),
            undeclared: model.declarations().map(|(variable, own)| (variable, own.clone())).collect(),
            lasting: Vec::new(),
            declared: Vec::new(),
            variables: Vec::new(),
            events: Vec::new(),
            valid: context.reversible(0),
            applied: 0,
            has_failed: false,
            is_refuted: false,
            changes: Vec::new(),
        }
    }

    /// Takes a variable that was added later. It is kept even if the host takes it back, since its index is not used again.
    pub(super) fn declare(&mut self, variable: Variable, declaration: &Declaration) {
        self.undeclared.push((variable, declaration.clone()));
    }

    pub(super) fn post(&mut self, context: &mut Context, formulas: Vec<Expression>) {
        if context.level() == 0 {
            self.lasting.extend(formulas);
        } else {
            self.note(context, Event::Posted(formulas));
        }
    }

    /// Forgets the events that the host has taken back.
    fn catch_up(&mut self, context: &Context) {
        self.events.truncate(context.get(self.valid) as usize);
        self.restore_to(self.events.len());
    }

    fn restore_to(&mut self, length: usize) {
        while self.applied > length {
            self.domain.pop();
            (self.applied, self.has_failed) = (self.applied - 1, false);
        }
    }

    fn note(&mut self, context: &mut Context, event: Event) {
        self.catch_up(context);
        self.events.push(event);
        context.set(self.valid, self.events.len() as i64);
    }

    /// Offers the relaxation of some formulas, but for those on a variable that the companion lacks.
    fn relax(&mut self, formulas: &[Expression], budget: &mut Budget) -> Outcome {
        let has = |variable: &Variable| self.declared.get(variable.index()) == Some(&true);
        let declared = |variable: Variable| match has(&variable) {
            true => self.domain.declaration(variable),
            false => Declaration::Real(RealInterval::ENTIRE),
        };
        let mut relaxation = Relaxation::of(formulas, &declared);
        if !relaxation.variables().iter().all(has) {
            let known = formulas.iter().filter(|formula| formula.variables().iter().all(has));
            relaxation = Relaxation::of(&Vec::from_iter(known.cloned()), &declared);
        }
        budget.spend(
            STEPS_FOR_A_TERM * relaxation.constraints().iter().map(|row| row.terms.len()).sum::<usize>(),
        );
        self.variables.extend(relaxation.variables());
        self.variables.sort_unstable();
        self.variables.dedup();
        self.domain.offer(&relaxation)
    }

    /// Gives the companion what holds for ever, where it has no saved state.
    fn load(&mut self, budget: &mut Budget) -> Outcome {
        self.restore_to(0);
        for (variable, declaration) in std::mem::take(&mut self.undeclared) {
            if self.domain.has_sort(variable.sort()) {
                self.declared.resize(self.declared.len().max(variable.index() + 1), false);
                self.declared[variable.index()] = true;
                self.domain.add(variable, &declaration)?;
            }
        }
        let lasting = std::mem::take(&mut self.lasting);
        self.relax(&lasting, budget)
    }

    /// Brings the companion to the state of the host, and lets it tighten. The host is not narrowed yet.
    pub(super) fn consult(&mut self, host: &mut dyn Host, aim: Aim, budget: &mut Budget) -> Outcome<bool> {
        let is_behind = !self.lasting.is_empty() || !self.undeclared.is_empty();
        if is_behind && !self.is_refuted {
            self.is_refuted = self.load(budget).is_err();
        }
        if self.is_refuted {
            return Err(Failure);
        }
        self.note(host.context(), Event::Consulted);
        self.restore_to(self.applied - usize::from(self.has_failed));
        let outcome = self.replay(budget).and_then(|()| self.read(host, budget));
        let outcome = outcome.and_then(|()| self.domain.tighten_within(aim, budget));
        self.has_failed = outcome.is_err();
        outcome
    }

    fn replay(&mut self, budget: &mut Budget) -> Outcome {
        while let Some(event) = self.events.get(self.applied) {
            self.applied += 1;
            self.domain.push();
            if let Event::Posted(formulas) = event {
                self.relax(&formulas.clone(), budget)?;
            }
        }
        Ok(())
    }

    fn read(&mut self, host: &mut dyn Host, budget: &mut Budget) -> Outcome {
        budget.spend(3 * self.variables.len());
        for &variable in &self.variables {
            match variable.sort() {
                Sort::Integer => copy(host.words(), self.domain.words(), variable)?,
                _ => self.domain.narrow_real(variable, host.reals(variable))?,
            }
        }
        self.domain.report(&mut self.changes);
        self.changes.clear();
        Ok(())
    }

    /// Narrows the host by what the last consultation found.
    pub(super) fn hand_back(&mut self, host: &mut dyn Host) -> Outcome {
        self.domain.report(&mut self.changes);
        self.changes.drain(..).try_for_each(|Change { variable, .. }| match variable.sort() {
            Sort::Integer => copy(self.domain.words(), host.words(), variable),
            _ => host.narrow_real(variable, self.domain.reals(variable)),
        })
    }

    pub(super) fn explain(&mut self, context: &Context, reason: &mut dyn Reason) -> bool {
        self.catch_up(context);
        self.domain.explain_to(reason)
    }

    pub(super) fn estimate(&self, variable: Variable) -> Option<f64> {
        (self.declared.get(variable.index()) == Some(&true)).then(|| self.domain.estimate_of(variable))?
    }

    pub(super) fn memory(&self) -> usize {
        self.domain.bytes()
    }
}
