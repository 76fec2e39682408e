//! A global constraint on a lattice that promises nothing, by its best abstract transformer.
//!
//! The propagators of the globals know two shapes of element, ranges and sets. For any other, the constraint is
//! posted in a completion of its own, over exact sets. A run copies the [members](Members) of each element in,
//! propagates there, and restricts the element to what is left. So the lattice keeps as much of arc consistency as
//! it can hold, and no propagator has to allow for a narrowing that did not take.

use std::collections::BTreeMap;

use lattice_core::global::Global;
use lattice_core::{Domain, Expression, Failure, Formula, Model, Operator, Outcome, Sort, Variable, View};

use super::exact_store::ExactStore;
use crate::engine::{ArenaEntry, Pc};
use crate::view::{LatticeView, Members};
use crate::{Context, Cost, Halt, Propagator, Reversible, Status};

struct Lifted {
    inner: Pc<ExactStore>,
    /// Each variable of the constraint, and its copy in `inner`.
    variables: Box<[(Variable, Variable)]>,
    /// The inner state that belongs to the present outer one: how many are saved below it, and at which level of
    /// the outer search it was made. Inner states are saved and restored only when the propagator runs.
    depth: Reversible,
    level: Reversible,
}

impl<D: Domain> Pc<D> {
    /// Says whether the constraint was posted, which needs all its variables to be integers.
    pub(super) fn lift(&mut self, global: &Global, terms: &[Expression], view: Option<View>) -> bool {
        let formula = Expression::apply(Operator::Global(global.clone()), terms.iter().cloned());
        let variables = formula.variables();
        if variables.iter().any(|variable| variable.sort() != Sort::Integer) {
            return false;
        }
        // The declared values count even if the lattice lost them: the propagators need finite arguments.
        let mut model = Model::new();
        let declare = |variable| {
            (variable, model.integer(self.context.kept.candidates(variable, &*self.domain.project(variable))))
        };
        let copies: BTreeMap<Variable, Variable> = variables.into_iter().map(declare).collect();
        let copy = Formula::from(formula.substitute(|variable| copies[&variable].into()));
        match view {
            Some(view) => model.post_through(view, copy),
            None => model.post(copy),
        }
        let Ok(inner) = Pc::with_options(ExactStore::default(), &model, self.options().clone()) else {
            return false;
        };
        let [depth, level] = [0, -1].map(|value| self.context.reversible(value));
        let variables = copies.iter().map(|(own, copy)| (*own, *copy)).collect();
        self.install(ArenaEntry::boxed(Lifted { inner, variables, depth, level }), copies.into_keys());
        true
    }
}

impl<D: Domain> Propagator<D> for Lifted {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let inner = &mut self.inner;
        while inner.depth() as i64 > context.get(self.depth) {
            inner.restore();
        }
        if context.get(self.level) != i64::from(context.level()) {
            inner.save();
            context.set(self.depth, inner.depth() as i64);
            context.set(self.level, context.level().into());
        }
        let mut given = Vec::with_capacity(self.variables.len());
        for &(own, copy) in &self.variables {
            let members = Members::read(domain, &context.kept, own).into_owned();
            inner.assume_within(copy, &members).map_err(|_| Failure)?;
            given.push(members);
        }
        inner.set_interrupt(context.interrupt.clone());
        context.poll_interrupt_soon();
        match inner.propagate() {
            Ok(()) => {}
            Err(Halt::Failed) => return Err(Failure),
            Err(_) => {
                // The engine runs an interrupted propagator again, once the context has seen the interrupt too.
                context.should_stop(0);
                return Ok(Status::Open);
            }
        }
        if inner.is_undecided() {
            context.report_undecided();
        }
        for (&(own, copy), members) in self.variables.iter().zip(given) {
            let left = inner.project(copy);
            if *left != members {
                Members::write(domain, own, &left)?;
            }
        }
        Ok(Status::Open)
    }

    fn cost(&self) -> Cost {
        Cost::Highest
    }

    fn memory(&self) -> usize {
        self.inner.propagator_memory() + size_of_val(&*self.variables)
    }
}
