//! [`Pc`] as constructive disjunction, singleton consistency and shaving see it.

use std::any::Any;

use lattice_core::{
    Change, Domain, Expression, Hull, Integer, IntegerLattice, IntegerSet, LatticeVisitor, Outcome,
    Precision, Scope, Sort, Value, Variable, View,
};

use super::state::{Culprit, Pc};
use super::watches::Watch;
use crate::context::Context;
use crate::interrupt::Halt;
use crate::probing::{Element, Probed, Values};
use crate::propagators::tape::is_plain;
use crate::propagators::unary::restrict;

impl<D: Domain> Pc<D> {
    /// Probes at a fixpoint. The prober is away meanwhile, so within a probe `propagate` runs the propagators alone.
    #[cold]
    pub(super) fn probe(&mut self) -> Result<(), Halt> {
        let Some(mut prober) = self.prober.take() else { return Ok(()) };
        self.context.recorder.iter_mut().for_each(|recorder| recorder.set_probing(true));
        let outcome = prober.run(self);
        self.context.recorder.iter_mut().for_each(|recorder| recorder.set_probing(false));
        if outcome != Err(Halt::Failed) {
            // What refuted a case is not to blame for a later failure.
            self.culprit = Culprit::Unknown;
        }
        self.prober = Some(prober);
        outcome
    }

    /// Shows the prober, if there is one, the formulas that were just compiled.
    pub(crate) fn note_posted(
        &mut self,
        mut formulas: &mut dyn Iterator<Item = (&Expression, Option<View>)>,
    ) -> Outcome {
        let Some(mut prober) = self.prober.take() else { return Ok(()) };
        let outcome = (&mut formulas).try_for_each(|(formula, view)| prober.note(self, formula, view));
        self.prober = Some(prober);
        outcome
    }
}

impl<D: Domain> Probed for Pc<D> {
    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn scope(&self) -> &Scope {
        &self.scope
    }

    fn size(&self) -> usize {
        self.names.reserved.end + self.propagators.len()
    }

    fn enter(&mut self) -> Option<Vec<Change>> {
        Domain::save(self);
        self.reports.replace(Vec::new())
    }

    fn leave(&mut self, reports: Option<Vec<Change>>) {
        // If every case fails, search should hear of the constraint that refuted the last, unless it goes with it.
        let culprit = self.culprit;
        Domain::restore(self);
        self.culprit = match culprit {
            Culprit::Propagator(id) if id as usize >= self.propagators.len() => Culprit::Unknown,
            // These point into tables that may have gone with the probe.
            Culprit::Watch(
                _,
                Watch::Clauses(_)
                | Watch::BoundLiterals(_)
                | Watch::RemovalLiterals(_)
                | Watch::ValueLiterals(_),
            ) => Culprit::Unknown,
            _ => culprit,
        };
        self.reports = reports;
    }

    fn changes(&self) -> &[Change] {
        self.reports.as_deref().unwrap_or_default()
    }

    fn impose(&mut self, formula: &Expression, view: Option<View>) {
        self.post_case(formula, view);
    }

    fn settle(&mut self) -> Result<(), Halt> {
        self.propagate()
    }

    fn fixed(&self, variable: Variable) -> Option<i64> {
        (variable.sort() == Sort::Integer).then(|| self.value(variable)?.to_i64())?
    }

    fn values(&self, variable: Variable) -> Values {
        let Self { domain, context: Context { kept, .. }, .. } = self;
        match variable.sort() {
            Sort::Integer => Values::Integers(kept.candidates(variable, &*domain.project(variable))),
            Sort::Real => Values::Reals(kept.project_real(domain, variable)),
            _ => Values::Sets(kept.project_set(domain, variable)),
        }
    }

    fn confine_to(&mut self, variable: Variable, values: &Values) -> Outcome {
        match values {
            Values::Integers(set) => {
                self.context.recorder.iter_mut().for_each(|recorder| recorder.give_element(variable));
                self.keep(variable, set)
            }
            Values::Reals(interval) => self.context.embed_real(&mut self.domain, variable, *interval),
            Values::Sets(interval) => self.context.embed_set(&mut self.domain, variable, interval),
        }
    }

    fn restrict(&mut self, variable: Variable, values: &IntegerSet) -> Outcome {
        restrict(&mut self.domain, variable, values).map(drop)
    }

    fn precision(&self) -> Precision {
        D::Integer::PRECISION
    }

    fn elements(&self, variable: Variable) -> Vec<Box<dyn Element>> {
        if variable.sort() == Sort::Integer {
            return vec![Box::new(self.domain.project(variable).into_owned())];
        }
        let mut reader = Reader { domain: &self.domain, variable, elements: Vec::new() };
        D::visit_lattices(&mut reader);
        reader.elements
    }

    fn embed_element(&mut self, variable: Variable, element: &dyn Any) -> Outcome {
        if let Some(integers) = element.downcast_ref() {
            return self.domain.embed(variable, integers);
        }
        let mut writer = Writer { domain: &mut self.domain, variable, element, outcome: Ok(()) };
        D::visit_lattices(&mut writer);
        writer.outcome
    }

    fn is_relational(&self) -> bool {
        D::RELATIONAL
    }

    fn is_related(&self, variable: Variable) -> bool {
        D::RELATIONAL && self.names.related.contains(variable)
    }

    fn track_sum(&mut self, summands: Vec<(Integer, Variable)>) -> Outcome {
        if const { D::RELATIONAL } { self.name_sum(summands).map(drop) } else { Ok(()) }
    }

    fn hull(&self, variable: Variable) -> Hull {
        self.domain.project(variable).hull()
    }

    fn difference(&self, x: Variable, y: Variable) -> Hull {
        if const { D::RELATIONAL } { self.domain.project_difference(x, y) } else { (..).into() }
    }

    fn narrow_difference(&mut self, x: Variable, y: Variable, range: &Hull) -> Outcome {
        if const { D::RELATIONAL } { self.domain.embed_difference(x, y, range) } else { Ok(()) }
    }
}

/// Projects a real or a set to each lattice of the domain that may know more than a plain interval.
struct Reader<'a, D> {
    domain: &'a D,
    variable: Variable,
    elements: Vec<Box<dyn Element>>,
}

impl<D: Domain> LatticeVisitor for Reader<'_, D> {
    fn visit<V: Value>(&mut self) {
        if !is_plain::<V>() && V::SORT == self.variable.sort() {
            self.elements.push(Box::new(self.domain.project_value(self.variable).unwrap_or_else(V::top)));
        }
    }
}

/// Embeds an element that a [`Reader`] gave.
struct Writer<'a, D> {
    domain: &'a mut D,
    variable: Variable,
    element: &'a dyn Any,
    outcome: Outcome,
}

impl<D: Domain> LatticeVisitor for Writer<'_, D> {
    fn visit<V: Value>(&mut self) {
        if let Some(element) = self.element.downcast_ref::<V>().filter(|_| self.outcome.is_ok()) {
            self.outcome = self.domain.embed_value(self.variable, element);
        }
    }
}
