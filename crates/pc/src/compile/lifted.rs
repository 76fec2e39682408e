//! A constraint on a domain for which it has no code, by its best abstract transformer.
//!
//! The propagators of the globals know two shapes of element, ranges and sets, and that of a user's predicate is
//! compiled for some domains only. On any other, the constraint is posted in a completion of its own, over exact sets.
//! A run copies the [members](Members) of each element in, propagates there, and restricts the element to what is left.
//! So the lattice keeps as much of arc consistency as it can hold, and no propagator has to allow for a narrowing that
//! did not take.

use std::collections::BTreeMap;

use lattice_core::{Domain, Expression, Failure, Formula, IntegerSet, Model, Outcome, Sort, Variable, View};

use super::exact_store::{Element, ExactStore};
use crate::engine::{ArenaEntry, Pc};
use crate::view::{LatticeView, Members};
use crate::{Context, Cost, Halt, Propagator, Reversible, Status};

/// The inner completion, whose first variables are the copies. It stands behind `dyn` so that only a program that makes
/// one compiles it.
pub(super) trait Inner {
    /// Narrows the copies to `given` and propagates. Gives what is left of them, or `None` if it was interrupted.
    fn run(&mut self, given: &[Element], context: &mut Context) -> Outcome<Option<Vec<Element>>>;
    fn memory(&self) -> usize;
}

pub(super) struct Completion<S> {
    pc: Pc<S>,
    /// The inner state that belongs to the present outer one: how many are saved below it, and at which level of
    /// the outer search it was made. Inner states are saved and restored only when the propagator runs.
    depth: Reversible,
    level: Reversible,
}

/// A model with a copy of each of some variables, in their order.
pub(super) struct Copies {
    pub(super) model: Model,
    pub(super) of: BTreeMap<Variable, Variable>,
    /// What is known of each copy at first.
    pub(super) elements: Vec<Element>,
}

impl Copies {
    pub(super) fn translate(&self, expression: &Expression) -> Expression {
        expression.substitute(|variable| self.of[&variable].into())
    }
}

impl<D: Domain> Pc<D> {
    /// `variables` are sorted and distinct.
    pub(super) fn copies(&self, variables: Vec<Variable>) -> Copies {
        let mut copies = Copies { model: Model::new(), of: BTreeMap::new(), elements: Vec::new() };
        for variable in variables {
            let (copy, element) = match read(&self.domain, &self.context, variable) {
                // The declared values count even if the lattice lost them: the propagators need finite arguments.
                Element::Integer(_) => {
                    let values = self.context.kept.candidates(variable, &*self.domain.project(variable));
                    (copies.model.integer(values.clone()), Element::Integer(values))
                }
                Element::Set(interval) => (copies.model.set(interval.upper()), Element::Set(interval)),
                real => (copies.model.real(f64::NEG_INFINITY..=f64::INFINITY), real),
            };
            copies.of.insert(variable, copy);
            copies.elements.push(element);
        }
        copies
    }

    pub(super) fn install_lifted(&mut self, inner: Box<dyn Inner>, variables: Vec<Variable>) {
        self.install(ArenaEntry::boxed(Lifted { inner, variables: variables.clone() }), variables);
    }

    /// Says whether the formula was posted, which needs all its variables to be integers.
    pub(super) fn lift(&mut self, formula: &Expression, view: Option<View>) -> bool {
        let variables = formula.variables();
        if variables.iter().any(|variable| variable.sort() != Sort::Integer) {
            return false;
        }
        let mut copies = self.copies(variables.clone());
        let copy = Formula::from(copies.translate(formula));
        match view {
            Some(view) => copies.model.post_through(view, copy),
            None => copies.model.post(copy),
        }
        let Ok(inner) =
            Pc::with_options(ExactStore::default(), &copies.model, self.options().without_probes())
        else {
            return false;
        };
        let inner = Completion::new(inner, &mut self.context);
        self.install_lifted(Box::new(inner), variables);
        true
    }
}

fn read<D: Domain>(domain: &D, context: &Context, variable: Variable) -> Element {
    match variable.sort() {
        Sort::Real => Element::Real(context.kept.project_real(domain, variable)),
        Sort::Set => Element::Set(context.kept.project_set(domain, variable).into()),
        _ => Element::Integer(Members::read(domain, &context.kept, variable).into_owned()),
    }
}

/// Narrows the first variables of an inner completion.
pub(super) fn assume<S: Domain<Integer = IntegerSet>>(pc: &mut Pc<S>, elements: &[Element]) -> Outcome {
    for (index, element) in (0..).zip(elements) {
        let outcome = match element {
            Element::Integer(members)
                if pc.domain.project(Variable::new(index, Sort::Integer)).is_subset(members) =>
            {
                Ok(())
            }
            Element::Integer(members) => pc.assume_within(Variable::new(index, Sort::Integer), members),
            Element::Real(interval) => pc.assume_real(Variable::new(index, Sort::Real), *interval),
            Element::Set(interval) => pc.assume_set(Variable::new(index, Sort::Set), interval),
        };
        outcome.map_err(|_| Failure)?;
    }
    Ok(())
}

impl<S> Completion<S> {
    pub(super) fn new(pc: Pc<S>, outer: &mut Context) -> Self {
        let [depth, level] = [0, -1].map(|value| outer.reversible(value));
        Self { pc, depth, level }
    }
}

impl<S: Domain<Integer = IntegerSet>> Inner for Completion<S> {
    fn run(&mut self, given: &[Element], context: &mut Context) -> Outcome<Option<Vec<Element>>> {
        let inner = &mut self.pc;
        while inner.depth() as i64 > context.get(self.depth) {
            inner.restore();
        }
        if context.get(self.level) != i64::from(context.level()) {
            inner.save();
            context.set(self.depth, inner.depth() as i64);
            context.set(self.level, context.level().into());
        }
        assume(inner, given)?;
        inner.set_interrupt(context.interrupt.clone());
        context.poll_interrupt_soon();
        // Bounds may creep in here as well, so a probe's allowance of changes must reach this far.
        let before = inner.context.statistics.changes;
        let allowance = context.change_limit.saturating_sub(context.statistics.changes);
        inner.context.change_limit = before.saturating_add(allowance);
        match inner.propagate() {
            Ok(()) => {}
            Err(Halt::Failed) => return Err(Failure),
            Err(_) => {
                // The engine runs an interrupted propagator again, once the context has seen the interrupt too.
                context.statistics.changes += inner.context.statistics.changes - before;
                context.should_stop(0);
                return Ok(None);
            }
        }
        if inner.is_undecided() {
            context.report_undecided();
        }
        let copies = inner.scope().variables().take(given.len());
        Ok(Some(copies.map(|copy| read(&inner.domain, &inner.context, copy)).collect()))
    }

    fn memory(&self) -> usize {
        self.pc.propagator_memory()
    }
}

struct Lifted {
    inner: Box<dyn Inner>,
    variables: Vec<Variable>,
}

impl<D: Domain> Propagator<D> for Lifted {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let given: Vec<Element> = self.variables.iter().map(|own| read(domain, context, *own)).collect();
        let Some(left) = self.inner.run(&given, context)? else { return Ok(Status::Open) };
        for ((&own, given), left) in self.variables.iter().zip(&given).zip(&left) {
            match left {
                _ if left == given => {}
                Element::Integer(members) => Members::write(domain, own, members)?,
                Element::Real(interval) => context.embed_real(domain, own, *interval)?,
                Element::Set(interval) => context.embed_set(domain, own, interval)?,
            }
        }
        Ok(Status::Open)
    }

    fn cost(&self) -> Cost {
        Cost::Highest
    }

    fn memory(&self) -> usize {
        self.inner.memory() + size_of_val(&*self.variables)
    }
}
