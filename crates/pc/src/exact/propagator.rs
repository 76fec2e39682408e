//! The network on a domain: one thin propagator for each of its constraints.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use lattice_core::{
    Domain, Events, Expression, Integer, IntegerSet, Narrowing, Outcome, Rational, RealInterval, Sort,
    Variable,
};

use super::facts::{Assignment, Pin};
use super::network::{Network, Origin, Ties};
use super::number::Number;
use super::pinning::is_narrow;
use crate::context::{Context, Reversible};
use crate::propagator::{Cost, Propagator, Status};

/// What a `Pc` holds of exact reasoning, which is nothing until a constraint has reals.
#[derive(Default)]
pub(crate) struct ExactReals {
    /// The propagators own it, so it goes when backtracking removes the first of them, and its cell with that.
    shared: Weak<RefCell<Shared>>,
    ties: Ties,
}

struct Shared {
    network: Network,
    /// The network's mark in the present state. Backtracking lowers it, and the network catches up when next used.
    mark: Reversible,
}

pub(crate) struct ExactPropagator {
    shared: Rc<RefCell<Shared>>,
    constraint: usize,
    variables: Box<[Variable]>,
}

struct DomainView<'a, D> {
    domain: &'a mut D,
    context: &'a mut Context,
}

impl Shared {
    fn network(&mut self, context: &Context) -> &mut Network {
        self.network.restore(context.get(self.mark) as usize);
        &mut self.network
    }

    fn record(&mut self, context: &mut Context) {
        context.set(self.mark, self.network.mark() as i64);
        context.statistics.ties += std::mem::take(&mut self.network.broken_ties);
    }
}

impl ExactReals {
    /// The propagator of one more constraint.
    pub(crate) fn add(
        &mut self,
        formula: &Expression,
        origin: Origin,
        context: &mut Context,
    ) -> ExactPropagator {
        let shared = self.shared.upgrade().unwrap_or_else(|| {
            Rc::new(RefCell::new(Shared { network: Network::default(), mark: context.reversible(0) }))
        });
        self.shared = Rc::downgrade(&shared);
        let mut own = shared.borrow_mut();
        let network = own.network(context);
        network.ties = self.ties;
        let constraint = network.add(formula, origin);
        let variables = network.program(constraint).variables[..].into();
        own.record(context);
        drop(own);
        ExactPropagator { shared, constraint, variables }
    }

    pub(crate) fn break_ties(&mut self) {
        self.set_ties(Ties::Break);
    }

    /// Says whether the values to come are chosen points of a continuum.
    pub(crate) fn set_pinning(&mut self, is_pinning: bool) {
        if self.ties != Ties::Leave {
            self.set_ties(if is_pinning { Ties::BreakAtChosenPoint } else { Ties::Break });
        }
    }

    /// Whether a real variable has one value, be that only enclosed.
    pub(crate) fn is_known(&self, variable: Variable, context: &Context) -> bool {
        self.number(variable, context).is_some()
    }

    pub(crate) fn value(&self, variable: Variable, context: &Context) -> Option<Rational> {
        self.number(variable, context)?.exact().cloned()
    }

    /// Gives values to real variables that are not known.
    pub(crate) fn assume<D: Domain>(&self, pins: &[Pin], domain: &mut D, context: &mut Context) -> Outcome {
        let Some(shared) = self.shared.upgrade() else {
            return pins
                .iter()
                .try_for_each(|pin| context.embed_real(domain, pin.variable, pin.value.enclosure()));
        };
        let mut shared = shared.borrow_mut();
        let outcome = shared.network(context).assume(pins, &mut DomainView { domain, context });
        shared.record(context);
        outcome
    }

    fn number(&self, variable: Variable, context: &Context) -> Option<Number> {
        self.shared.upgrade()?.borrow_mut().network(context).value(variable).cloned()
    }

    fn set_ties(&mut self, ties: Ties) {
        self.ties = ties;
        if let Some(shared) = self.shared.upgrade() {
            shared.borrow_mut().network.ties = ties;
        }
    }
}

impl ExactPropagator {
    pub(crate) fn variables(&self) -> Vec<Variable> {
        self.variables.to_vec()
    }
}

impl<D: Domain> Propagator<D> for ExactPropagator {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let mut shared = self.shared.borrow_mut();
        let constraints = self.constraint..self.constraint + 1;
        let outcome = shared.network(context).run(constraints, &mut DomainView { domain, context });
        shared.record(context);
        outcome
            .map(|()| if shared.network.is_done(self.constraint) { Status::Entailed } else { Status::Open })
    }

    fn events(&self, position: usize) -> Events {
        if self.variables[position].sort() == Sort::Integer { Events::FIXED } else { Events::ANY }
    }

    /// Intervals decide nearly everything, and for less.
    fn cost(&self) -> Cost {
        Cost::Highest
    }

    fn memory(&self) -> usize {
        size_of_val(&*self.variables) + self.shared.borrow().network.program(self.constraint).memory()
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn notify(&mut self, position: usize, domain: &D, context: &mut Context) -> bool {
        let variable = self.variables[position];
        match variable.sort() {
            Sort::Integer => true,
            Sort::Set => context.project_set(domain, variable).is_point(),
            _ => {
                let range = context.project_real(domain, variable);
                let is_unknown = || self.shared.borrow_mut().network(context).value(variable).is_none();
                range.is_point() || (is_narrow(range) && is_unknown())
            }
        }
    }
}

impl<D: Domain> Assignment for DomainView<'_, D> {
    fn integer(&self, variable: Variable) -> Option<Integer> {
        self.context.kept.value(self.domain, variable)
    }

    fn set(&self, variable: Variable) -> Option<IntegerSet> {
        self.context.kept.project_set(self.domain, variable).value()
    }

    fn real(&self, variable: Variable) -> RealInterval {
        self.context.kept.project_real(self.domain, variable)
    }

    fn narrow_real(&mut self, variable: Variable, interval: RealInterval) -> Outcome {
        self.context.embed_real(self.domain, variable, interval)
    }

    fn assert(&mut self, variable: Variable, truth: bool) -> Outcome {
        self.domain.narrow(variable, if truth { Narrowing::Without(0) } else { Narrowing::Exactly(0) })
    }

    fn should_stop(&mut self, work: usize) -> bool {
        self.context.should_stop(work)
    }
}
