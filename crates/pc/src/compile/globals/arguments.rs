//! What the global constraints share when they are posted: their arguments, and how their parts are installed.

use lattice_core::{
    Events, Expression, Formula, IntegerBinary, IntegerSet, Operator, Outcome, Term, Terms, Variable, View,
};

use crate::compile::Compiler;
use crate::engine::{Builtin, ListId, Watch};
use crate::propagators::global::{Demon, Throttled, Throttling};
use crate::propagators::specialised::{LIMIT, Operand};

/// The greatest magnitude of which `count` terms, and a few more, can be added up.
pub(super) fn limit(count: usize) -> i64 {
    LIMIT / (count as i64 + 4)
}

impl Compiler<'_> {
    pub(super) fn post_part(&mut self, formula: &Formula) -> Outcome {
        self.post(formula.expression(), self.view)
    }

    /// Narrows the variables among `terms` to `values`, which may bound them enough to be arguments.
    pub(super) fn bound(&mut self, terms: &[Expression], values: &IntegerSet) -> Outcome {
        terms.iter().try_for_each(|term| match term {
            Expression::Variable(variable) => self.pc.confine(*variable, values),
            _ => Ok(()),
        })
    }

    /// Requires each of `operands` to lie in `values`.
    pub(super) fn confine_all(&mut self, operands: &[Operand], values: &IntegerSet) -> Outcome {
        operands.iter().try_for_each(|operand| match *operand {
            Operand::Variable(index) => self.pc.confine(index.into(), values),
            Operand::Constant(value) if values.contains(value) => Ok(()),
            Operand::Constant(_) => Err(lattice_core::Failure),
        })
    }

    /// The ends of a term, if they are within `limit`.
    pub(super) fn ends(&self, term: &Expression, limit: i64) -> Option<(i64, i64)> {
        let domain = self.pc.words();
        let ends = match term {
            Expression::Variable(variable) => (domain.lower(*variable), domain.upper(*variable)),
            _ => term.hull(|variable| domain.hull(variable)).to_i64()?,
        };
        (-limit <= ends.0 && ends.1 <= limit).then_some(ends)
    }

    /// The terms as variables and constants, with a new variable for each that is neither. `None`, with nothing
    /// posted, if one is too large or no variable can be added.
    pub(super) fn arguments(&mut self, terms: &[Expression]) -> Outcome<Option<Vec<Operand>>> {
        let limit = limit(terms.len());
        let ends: Option<Vec<_>> = terms.iter().map(|term| self.ends(term, limit)).collect();
        let is_plain = terms.iter().all(|term| term.parts().is_none());
        let Some(ends) = ends.filter(|_| is_plain || self.pc.can_add_variables()) else { return Ok(None) };
        let mut operands: Vec<Operand> = Vec::with_capacity(terms.len());
        for (at, (term, (low, high))) in terms.iter().zip(ends).enumerate() {
            operands.push(match term {
                // A count stands twice in a row, as its own least and most.
                _ if at > 0 && term.is_same(&terms[at - 1]) => operands[at - 1],
                Expression::Node(_) => Operand::Variable(self.name(term, low, high)?.into()),
                Expression::Variable(variable) if low < high => Operand::Variable((*variable).into()),
                _ => Operand::Constant(low),
            });
        }
        Ok(Some(operands))
    }

    pub(super) fn name(&mut self, term: &Expression, low: i64, high: i64) -> Outcome<Variable> {
        let variable = self.pc.add_variable();
        self.pc.confine(variable, &(low..=high).into())?;
        let mut term = term.clone();
        // This is the demand of an optional task. Only a product of variables has specialised code.
        if let Some((Operator::IntegerBinary(IntegerBinary::Multiply), [amount, truth @ Expression::Node(_)])) =
            term.parts()
            && truth.is_formula()
        {
            term = (Term::from(amount.clone()) * self.name(truth, 0, 1)?).expression().clone();
        }
        self.post_part(&Term::from(term).equals(variable))?;
        Ok(variable)
    }

    /// Whether a global that can work on holes or on bounds should work on holes.
    pub(super) fn wants_holes(&self) -> bool {
        self.carries_holes() && !self.by_hull()
    }

    pub(super) fn install_on(&mut self, propagator: impl Into<Builtin>, operands: &[Operand]) {
        self.pc.install(propagator.into(), operands.iter().filter_map(|operand| operand.variable()));
    }

    /// A filter runs in full unless speed is all that was asked for: the constraint names no view, and the
    /// options prefer hulls.
    pub(super) fn throttling(&self) -> Throttling {
        if self.view.is_none() && self.pc.options().view == View::Hull {
            Throttling::WhileUseful
        } else {
            Throttling::Always
        }
    }

    pub(super) fn install_filter<F>(&mut self, filter: F, operands: &[Operand])
    where
        Throttled<F>: Into<Builtin>,
    {
        self.install_on(Throttled::new(filter, self.throttling()), operands);
    }

    /// Adds a demon, and subscribes each of its positions to some events of an operand.
    pub(super) fn add_demon(
        &mut self,
        demon: Demon,
        watched: impl IntoIterator<Item = (usize, Operand, Events)>,
    ) -> usize {
        let id = self.pc.parts().watched.demons.len();
        self.pc.parts().watched.demons.push(demon);
        for (position, operand, events) in watched {
            for list in operand.variable().into_iter().flat_map(|variable| ListId::covering(variable, events))
            {
                self.pc.watch(list, Watch::Demon { demon: id as u32, position: position as u32 });
            }
        }
        id
    }

    /// Lets a demon see what its first `count` positions hold already.
    pub(super) fn start_demon(&mut self, id: usize, count: usize) -> Outcome {
        (0..count).try_for_each(|position| self.pc.run_demon(id, position))
    }
}
