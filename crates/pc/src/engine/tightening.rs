//! [`Pc`] as tightening sees it.

use lattice_core::{
    Aim, Budget, Declaration, Domain, Expression, Outcome, RealInterval, Relaxation, Scope, Sort, Variable,
};

use super::state::{Culprit, Pc};
use crate::context::Context;
use crate::interrupt::Halt;
use crate::learning::Cause;
use crate::tightening::Host;
use crate::words::Words;

impl<D: Domain> Pc<D> {
    /// Says which bound matters most, for a domain or a [companion](crate::Companion) that
    /// [tightens](Domain::tighten). It starts as that of the model's objective, if that is a variable.
    pub fn set_aim(&mut self, aim: Aim) {
        self.tightener.iter_mut().for_each(|tightener| tightener.aim = aim);
    }

    /// Shows the tightener, if there is one, the formulas that were just compiled.
    pub(crate) fn offer_relaxation(&mut self, formulas: &mut dyn Iterator<Item = &Expression>) -> Outcome {
        let Some(mut tightener) = self.tightener.take() else { return Ok(()) };
        let outcome = tightener.note(self, formulas.cloned().collect());
        self.tightener = Some(tightener);
        outcome
    }

    /// The fixpoint of the propagators and of tightening. The tightener is away meanwhile.
    #[inline]
    pub(super) fn tightened_fixpoint(&mut self) -> Result<(), Halt> {
        let Some(mut tightener) = self.tightener.take() else { return self.plain_fixpoint() };
        let outcome = tightener.run(self);
        self.tightener = Some(tightener);
        outcome
    }
}

impl<D: Domain> Host for Pc<D> {
    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn scope(&self) -> &Scope {
        &self.scope
    }

    fn words(&mut self) -> &mut dyn Words {
        &mut self.domain
    }

    fn reals(&self, variable: Variable) -> RealInterval {
        self.project_real(variable)
    }

    fn narrow_real(&mut self, variable: Variable, range: RealInterval) -> Outcome {
        self.context.embed_real(&mut self.domain, variable, range)
    }

    fn declaration(&self, variable: Variable) -> Declaration {
        match variable.sort() {
            Sort::Integer => Declaration::Integer(self.candidates(variable)),
            _ => Declaration::Real(self.project_real(variable)),
        }
    }

    fn offer(&mut self, relaxation: &Relaxation) -> Outcome {
        self.domain.absorb_relaxation(relaxation).map(drop)
    }

    fn tighten_domain(&mut self, aim: Aim, budget: &mut Budget) -> Outcome<bool> {
        self.domain.tighten(aim, budget)
    }

    fn conclude(&mut self, outcome: Outcome) -> Outcome {
        let Self { domain, context: Context { recorder, kept, .. }, .. } = self;
        let outcome =
            recorder.as_mut().map_or(outcome, |own| own.conclude(Cause::Tightening, outcome, domain, kept));
        outcome.inspect_err(|_| self.culprit = Culprit::Unknown)
    }

    fn settle(&mut self) -> Result<(), Halt> {
        self.plain_fixpoint()
    }
}
