//! How a predicate, which knows no domain, carries a propagator that is generic over the domain.
//!
//! It carries compiled copies, each of which a completion finds by the type of its own domain. One copy is for
//! [`ExactStore`], and every other completion can run that one [lifted](super::lifted). So a copy buys speed, and no
//! domain goes without the propagator.

use std::sync::Arc;

use lattice_core::{
    Arguments, Call, Declaration, Domain, Expression, Formulas, IntegerSet, Lattice, Predicate, RealInterval,
    Sort, Term, Terms, Variable,
};

use super::exact_store::ExactStore;
use super::lifted::{Completion, Copies, Inner, assume};
use super::target::{Demand, Views};
use crate::engine::{ArenaEntry, Pc};
use crate::propagators::predicate::{Checked, Factory};
use crate::{Context, Options, Propagator};

/// Gives `predicate` a propagator that runs on every domain, through an [`ExactStore`].
///
/// Programs usually call `treillis::prelude::Propagated::with_propagator`, which describes what `make` is given and what
/// the propagator owes. That method also compiles it for the ready-made domains, which this crate cannot name.
#[must_use]
pub fn attach_propagator<P: Propagator<ExactStore>>(
    predicate: Predicate,
    make: impl Fn(&Arguments<Variable>) -> P + Send + Sync + 'static,
) -> Predicate {
    attach_propagator_for::<ExactStore, P>(predicate, make).with_attachment(Lifter(complete::<ExactStore>))
}

/// Gives `predicate` a propagator that runs directly on the domain `D`, and on no other.
#[must_use]
pub fn attach_propagator_for<D: Domain, P: Propagator<D>>(
    predicate: Predicate,
    make: impl Fn(&Arguments<Variable>) -> P + Send + Sync + 'static,
) -> Predicate {
    predicate.with_attachment(Factory::<D>(Arc::new(move |call, variables| {
        let [integers, sets, reals] = call.split(variables).map(<[_]>::to_vec);
        Box::new(Checked::new(make(&call.arrange(integers, sets, reals)), call, variables))
    })))
}

/// Makes the inner completion of a lifted propagator. As an attachment, it is compiled only by programs that have one.
struct Lifter(fn(Demand<'_>, Copies, &Options, &mut Context) -> Box<dyn Inner>);

/// Whether the predicate has a propagator for every domain.
pub(super) fn is_liftable(predicate: &Predicate) -> bool {
    predicate.attachment::<Lifter>().is_some()
}

/// That `name` stands for `term` wherever the guard is true. A partial term need not be defined elsewhere.
pub(super) fn definition(name: Variable, term: &Expression, guard: Option<Variable>) -> Expression {
    let equation = Term::from(term.clone()).equals(name);
    match guard.filter(|_| term.parts().is_some()) {
        Some(guard) => guard.implies(equation).expression().clone(),
        None => equation.expression().clone(),
    }
}

fn complete<S: Domain<Integer = IntegerSet> + Default>(
    demand: Demand<'_>,
    mut copies: Copies,
    options: &Options,
    outer: &mut Context,
) -> Box<dyn Inner> {
    let guard = demand.guard.map(|guard| copies.of[&guard]);
    let (mut variables, mut definitions) = (Vec::new(), Vec::new());
    let mut is_taken = vec![false; copies.of.len()];
    for operand in demand.operands {
        variables.push(match copies.translate(operand) {
            Expression::Variable(copy) if !std::mem::replace(&mut is_taken[copy.index()], true) => copy,
            term => {
                let name = copies.model.declare(match term.sort() {
                    Sort::Real => Declaration::Real(RealInterval::ENTIRE),
                    Sort::Set => Declaration::Set(IntegerSet::top()),
                    _ => Declaration::Integer(IntegerSet::top()),
                });
                definitions.push(definition(name, &term, guard));
                name
            }
        });
    }
    let mut inner = Pc::unconstrained(S::default(), copies.model.scope(), options.clone());
    inner.batch(|inner| {
        definitions.iter().for_each(|definition| inner.install_tapes(definition, Views::Own));
        assume(inner, &copies.elements)
    });
    // The propagator is to start on the values of its terms, and not on ⊤. A failure shows again in the first run.
    let _ = inner.propagate();
    inner.batch(|inner| {
        inner.install_attached(demand.call, &variables, guard);
        Ok(())
    });
    Box::new(Completion::new(inner, outer))
}

impl<D: Domain> Pc<D> {
    /// Installs the predicate's propagator for `D`, if it has one, with a variable for each operand.
    pub(super) fn install_attached(&mut self, call: &Call, variables: &[Variable], guard: Option<Variable>) {
        if let Some(factory) = call.predicate().attachment::<Factory<D>>() {
            let entry = ArenaEntry::Boxed(factory.make(call, variables, guard));
            self.install(entry, variables.iter().copied().chain(guard));
        }
    }

    /// Installs the predicate's propagator for every domain, if it has one.
    pub(super) fn lift_attached(&mut self, demand: Demand<'_>) {
        let Some(Lifter(complete)) = demand.call.predicate().attachment() else { return };
        let mut variables: Vec<Variable> =
            demand.operands.iter().flat_map(Expression::variables).chain(demand.guard).collect();
        variables.sort_unstable();
        variables.dedup();
        let (copies, options) = (self.copies(variables.clone()), self.options().clone());
        let inner = complete(demand, copies, &options, &mut self.context);
        self.install_lifted(inner, variables);
    }
}
