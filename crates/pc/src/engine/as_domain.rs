//! [`Pc`] as a domain, so that it can stand in a product or under another `Pc`.

use std::borrow::Cow;
use std::ops::Range;

use lattice_core::{
    Aim, Budget, Change, Domain, Events, Failure, Hold, Hull, Integer, IntegerLattice, Lattice,
    LatticeVisitor, Narrowing, Outcome, RealInterval, Relaxation, SetInterval, Sort, Value, Variable,
};

use super::Pc;
use crate::Halt;
use crate::kept::Kept;

impl<D: Domain> Pc<D> {
    /// Keeps the names of sums clear of a variable from outside.
    fn make_way_for(&mut self, variable: Variable) {
        let (index, reserved) = (variable.index(), &mut self.names.reserved);
        assert!(!reserved.contains(&index), "the index of {variable:?} is reserved");
        self.names.is_closed |= index >= reserved.end;
    }

    /// Propagates after a narrowing. An interruption only leaves the domain wider, which is sound.
    pub(super) fn settle(&mut self, narrowing: Outcome) -> Outcome {
        self.failed |= narrowing.is_err();
        if self.propagate() == Err(Halt::Failed) { Err(Failure) } else { Ok(()) }
    }
}

impl<D: Domain> Domain for Pc<D> {
    type Integer = D::Integer;

    const RELATIONAL: bool = true;
    const HOLDS_INTEGERS: bool = D::HOLDS_INTEGERS;

    fn holds(sort: Sort) -> bool {
        D::holds(sort)
    }

    fn declare(&mut self, variable: Variable) {
        self.reports.get_or_insert_default();
        self.is_nested = true;
        self.forget_nogoods();
        if variable.index() >= self.scope.variables().len() {
            self.make_way_for(variable);
            self.domain.declare(variable);
            self.watches.declare(variable);
        }
    }

    #[inline(always)]
    fn project(&self, variable: Variable) -> Cow<'_, D::Integer> {
        if self.knows(variable) { self.domain.project(variable) } else { Cow::Owned(Lattice::top()) }
    }

    fn embed(&mut self, variable: Variable, element: &D::Integer) -> Outcome {
        let outcome = if self.knows(variable) { self.domain.embed(variable, element) } else { Ok(()) };
        self.settle(outcome)
    }

    #[inline]
    fn project_real(&self, variable: Variable) -> RealInterval {
        if self.knows(variable) {
            self.context.kept.project_real(&self.domain, variable)
        } else {
            Lattice::top()
        }
    }

    fn embed_real(&mut self, variable: Variable, interval: RealInterval) -> Outcome {
        let outcome = if self.knows(variable) {
            self.context.embed_real(&mut self.domain, variable, interval)
        } else {
            Ok(())
        };
        self.settle(outcome)
    }

    #[inline]
    fn project_set(&self, variable: Variable) -> SetInterval {
        if self.knows(variable) {
            self.context.kept.project_set(&self.domain, variable)
        } else {
            Lattice::top()
        }
    }

    fn embed_set(&mut self, variable: Variable, interval: &SetInterval) -> Outcome {
        let outcome = if self.knows(variable) {
            self.context.embed_set(&mut self.domain, variable, interval)
        } else {
            Ok(())
        };
        self.settle(outcome)
    }

    fn visit_lattices(visitor: &mut impl LatticeVisitor) {
        D::visit_lattices(visitor);
    }

    fn project_value<V: Value>(&self, variable: Variable) -> Option<V> {
        self.knows(variable).then(|| self.domain.project_value(variable))?
    }

    fn embed_value<V: Value>(&mut self, variable: Variable, element: &V) -> Outcome {
        let outcome = if self.knows(variable) { self.domain.embed_value(variable, element) } else { Ok(()) };
        self.settle(outcome)?;
        match V::SORT {
            Sort::Set => self.embed_set(variable, &element.set_hull()),
            _ => self.embed_real(variable, element.real_hull()),
        }
    }

    /// On a lattice without bounds, what it cannot hold of the narrowing is kept, as by [`assume`](Pc::assume).
    fn narrow(&mut self, variable: Variable, narrowing: Narrowing) -> Outcome {
        if Kept::may_report::<D>() {
            let assumed = self.assume(variable, narrowing);
            return self.settle(if assumed == Err(Halt::Failed) { Err(Failure) } else { Ok(()) });
        }
        let mut element = self.project(variable).into_owned();
        if element.apply(narrowing)? == Events::NONE { Ok(()) } else { self.embed(variable, &element) }
    }

    fn absorb(&mut self, sum: &[(Integer, Variable)], range: &Hull) -> Outcome<Hold> {
        let hold = self.domain.absorb(sum, range);
        self.settle(hold.map(drop)).and(hold)
    }

    fn track(&mut self, name: Variable, sum: &[(Integer, Variable)]) -> Outcome<Hold> {
        self.make_way_for(name);
        self.watches.declare(name);
        let hold = self.domain.track(name, sum);
        self.settle(hold.map(drop)).and(hold)
    }

    fn absorb_relaxation(&mut self, relaxation: &Relaxation) -> Outcome<Hold> {
        self.domain.absorb_relaxation(relaxation).inspect_err(|_| self.failed = true)
    }

    fn tighten(&mut self, aim: Aim, budget: &mut Budget) -> Outcome<bool> {
        let is_finished = self.domain.tighten(aim, budget);
        self.settle(is_finished.map(drop)).and(is_finished)
    }

    /// That of the domain or its companion, if the present state is the one that was tightened last.
    #[inline]
    fn estimate(&self, variable: Variable) -> Option<f64> {
        let tightener = self.tightener.as_ref().filter(|tightener| tightener.is_current(&self.context))?;
        tightener
            .estimate(variable)
            .or_else(|| self.knows(variable).then(|| self.domain.estimate(variable))?)
    }

    fn project_difference(&self, x: Variable, y: Variable) -> Hull {
        if !self.knows(x) || !self.knows(y) {
            return Hull::top();
        }
        self.names.difference(x, y).project(&self.domain)
    }

    fn embed_difference(&mut self, x: Variable, y: Variable, range: &Hull) -> Outcome {
        let outcome = if self.knows(x) && self.knows(y) {
            self.names.difference(x, y).embed(&mut self.domain, range)
        } else {
            Ok(())
        };
        self.settle(outcome)
    }

    fn reserved(&self) -> Range<usize> {
        let (inner, own) = (self.domain.reserved(), self.names.reserved.clone());
        if inner.is_empty() { own } else { inner.start..own.end }
    }

    #[inline]
    fn save(&mut self) {
        self.save_state();
    }

    #[inline]
    fn restore(&mut self) {
        if let Some(reports) = self.reports.as_mut().filter(|_| !self.frames.is_empty()) {
            reports.clear();
        }
        self.restore_state();
    }

    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        let reports = self.reports.get_or_insert_default();
        reports.retain(|change| !self.names.reserved.contains(&change.variable.index()));
        reports.sort_by_key(|change| change.variable);
        reports.dedup_by(|next, kept| {
            if next.variable == kept.variable {
                kept.events |= next.events;
            }
            next.variable == kept.variable
        });
        changes.append(reports);
    }

    fn memory(&self) -> usize {
        self.domain.memory() + self.propagator_memory()
    }
}
