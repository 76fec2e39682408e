//! Posting formulas that call a user's predicate.
//!
//! A call that must hold gets the predicate's propagator, else its decomposition, else a tape that enumerates its
//! meaning. Under a connective the tape decides it, and the propagator joins in wherever the call has to be true.

use std::collections::HashSet;

use lattice_core::{Call, Expression, Operator, Outcome, Sort, Variable, View};

use super::Compiler;
use super::attachment::{definition, is_liftable};
use super::target::Demand;
use crate::view::has_known_shape;
use crate::{Form, Predicates};

impl Compiler<'_> {
    /// Posts a conjunct that has a call in it.
    pub(super) fn with_predicates(&mut self, formula: &Expression) -> Outcome {
        let view = self.view;
        // Like a table, a call reads holes unless its constraint asks for the hull.
        let reads_holes = view.or(self.carries_holes().then_some(View::Lattice));
        let (guard, called) = match formula.parts() {
            Some((Operator::Implies | Operator::Equivalent, [Expression::Variable(guard), called]))
            | Some((Operator::Equivalent, [called, Expression::Variable(guard)])) => (Some(*guard), called),
            _ => (None, formula),
        };
        let Some((Operator::Predicate(call), operands)) = called.parts() else {
            self.guard_nested_calls(formula)?;
            return self.without_propagators(formula);
        };
        let is_decided = self.has_propagator(call) && self.propagator(Demand { call, operands, guard })?;
        if is_decided && guard.is_none() {
            return Ok(());
        }
        // Reals that only the decomposition has are not evaluated exactly, so the tape of the call is needed to decide it.
        match guard.is_none().then(|| call.decompose(operands)).flatten() {
            Some(parts) if !parts.has_reals() || call.has_real_operands() => return self.post(&parts, view),
            _ if call.predicate().has_decomposition() => {}
            _ => self.view = reads_holes,
        }
        if !has_known_shape(self.precision)
            && !call.predicate().has_decomposition()
            && !self.has_propagator(call)
        {
            self.pc.post_lifted_formula(formula, view);
        }
        let outcome = self.without_propagators(formula);
        self.view = view;
        outcome
    }

    fn has_propagator(&self, call: &Call) -> bool {
        let options = self.pc.options();
        (options.form, options.predicates) == (Form::Flat, Predicates::Propagator)
            && (is_liftable(call.predicate()) || self.pc.runs_directly(call))
    }

    /// Posts the predicate's propagator, and says whether that is sure to check the call once the model's variables are
    /// fixed.
    fn propagator(&mut self, demand: Demand<'_>) -> Outcome<bool> {
        let variables =
            if self.pc.runs_directly(demand.call) { self.distinct_variables(demand)? } else { None };
        let is_liftable = is_liftable(demand.call.predicate());
        if let Some(variables) = &variables {
            self.pc.post_attached(demand.call, variables, demand.guard);
        }
        if variables.is_none() || !has_known_shape(self.precision) {
            self.pc.post_lifted_attached(demand);
        }
        // A term that has no finite range may be too large to compute, and would then leave its name open.
        let is_computed = |term: &Expression| {
            !term.has_reals()
                && (term.parts().is_none() || term.sort() == Sort::Set || self.range(term).is_some())
        };
        Ok((variables.is_some() || is_liftable) && demand.operands.iter().all(is_computed))
    }

    /// The ends of an integer term, if it has values and they fit 64 bits.
    fn range(&self, term: &Expression) -> Option<(i64, i64)> {
        let hull = term.hull(|variable| self.pc.words().hull(variable));
        hull.to_i64().filter(|_| term.sort() == Sort::Integer && !hull.is_empty())
    }

    /// A variable of its own for each operand, so that no propagator has to allow for constants, terms or repeats.
    /// `None` if one is needed that this domain cannot add or hold.
    fn distinct_variables(
        &mut self,
        Demand { operands, guard, .. }: Demand<'_>,
    ) -> Outcome<Option<Vec<Variable>>> {
        let (mut seen, mut variables) = (HashSet::new(), Vec::with_capacity(operands.len()));
        for term in operands {
            if let Expression::Variable(variable) = term
                && seen.insert(*variable)
            {
                variables.push(*variable);
                continue;
            }
            let can_name = self.precision.holds_bounds() && self.pc.can_add_variables();
            let Some((low, high)) = self.range(term).filter(|_| can_name) else { return Ok(None) };
            let name = self.pc.add_variable();
            self.pc.confine(name, &(low..=high).into())?;
            if self.pc.words().hull(name).to_i64() != Some((low, high)) {
                return Ok(None);
            }
            self.post(&definition(name, term, guard), self.view)?;
            variables.push(name);
        }
        Ok(Some(variables))
    }

    /// Posts a copy of `formula` with a new Boolean for each call that has a propagator, and reifies the call by that.
    /// Search does not branch on these Booleans, so the copy only prunes, and the formula is needed as well.
    fn guard_nested_calls(&mut self, formula: &Expression) -> Outcome {
        if !self.pc.can_add_variables()
            || matches!(formula.parts(), Some((Operator::Not, [inner])) if is_call(inner))
        {
            return Ok(());
        }
        let mut reified = Vec::new();
        let copy = formula.fold(|part, operands: &[Expression]| {
            let Some((operator, _)) = part.parts().filter(|_| part.has_predicates()) else {
                return part.clone();
            };
            let rebuilt = Expression::apply(operator.clone(), operands.iter().cloned());
            if !matches!(operator, Operator::Predicate(call) if self.has_propagator(call)) {
                return rebuilt;
            }
            let guard = self.pc.add_variable();
            reified.push((guard, Expression::apply(Operator::Equivalent, [guard.into(), rebuilt])));
            guard.into()
        });
        for (guard, reification) in &reified {
            self.pc.confine(*guard, &(0..=1).into())?;
            self.post(reification, self.view)?;
        }
        if reified.is_empty() { Ok(()) } else { self.post(&copy, self.view) }
    }
}

fn is_call(formula: &Expression) -> bool {
    matches!(formula.parts(), Some((Operator::Predicate(_), _)))
}
