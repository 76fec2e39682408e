//! The bound that branch and bound puts on the next solution.

use lattice_core::{
    Declaration, Expression, Formula, Goal, Hull, Integer, IntegerLattice, LinearForm, Model, Narrowing,
    RealInterval, Sort, Term, Terms, Variable,
};
use pc::Halt;

use crate::space::Space;

/// What a solution must do to improve on the best one.
#[derive(Clone, Debug)]
pub(crate) enum Improvement {
    /// Cheap enough to apply after every backtrack.
    Narrow(Variable, Narrowing),
    /// The same for a real.
    Real(Variable, RealInterval),
    /// Posted once at the root, after which the branch is replayed.
    Formula(Formula),
}

impl Improvement {
    /// The requirement to beat `value`.
    pub(crate) fn on(goal: &Goal, value: &Integer) -> Option<Self> {
        let (term, narrowing, formula): (_, _, fn(&Term, Integer) -> Formula) = match goal {
            Goal::Minimize(term) => {
                (term, (value - &Integer::ONE).to_i64().map(Narrowing::AtMost), |term, value| {
                    term.less_than(value)
                })
            }
            Goal::Maximize(term) => {
                (term, (value + &Integer::ONE).to_i64().map(Narrowing::AtLeast), |term, value| {
                    term.greater_than(value)
                })
            }
            _ => return None,
        };
        Some(match (term.expression(), narrowing) {
            (Expression::Variable(variable), Some(narrowing)) => Self::Narrow(*variable, narrowing),
            _ => Self::Formula(formula(term, value.clone())),
        })
    }

    /// Assumes the bound at the present node, unless it is a formula.
    pub(crate) fn assume(&self, space: &mut dyn Space) -> Result<(), Halt> {
        match self {
            Self::Narrow(variable, narrowing) => space.assume_fact(*variable, *narrowing),
            Self::Real(variable, better) => space.assume_real(*variable, *better),
            Self::Formula(_) => Ok(()),
        }
    }
}

/// The value of an integer term whose variables are all fixed, unless it is too large to compute.
pub(crate) fn value(space: &mut dyn Space, term: &Term) -> Option<Integer> {
    let mut hull = term.expression().hull(|variable| space.hull(variable));
    // The hull does not evaluate formulas and sets within the term, so ask the propagators about those.
    while hull.value().is_none() {
        // Each split of a half-line squares its finite end, whichever end that is.
        let is_near =
            [hull.low(), hull.high()].iter().filter_map(|end| end.finite()).any(|end| end.bits() < 128);
        let (part, rest) = lattice_core::Split::split(&hull).filter(|_| is_near || hull == Hull::from(..))?;
        space.push();
        let inside = space.post(term.within(part.clone())).map(|()| space.propagate());
        let undecided = space.is_undecided();
        space.pop();
        hull = match inside {
            Ok(Ok(())) if !undecided => part,
            Ok(Err(Halt::Failed)) => rest,
            _ => return None,
        };
    }
    hull.value()
}

/// The model with one more variable that stands for its objective, if that is a real term, or a sum of integers whose
/// range `is_worth_naming`: a relaxation bounds only variables.
pub(crate) fn with_name(model: &Model, is_worth_naming: &dyn Fn(&Hull) -> bool) -> Option<Model> {
    let term = model.goal().objective().filter(|term| term.expression().parts().is_some())?;
    let range = match term.expression().sort() {
        Sort::Real => None,
        _ if LinearForm::of(term.expression()).others().is_empty() => {
            let declared = |variable| match model.declaration(variable) {
                Some(Declaration::Integer(values)) => values.hull(),
                _ => Hull::from(..),
            };
            let hull = term.expression().hull(declared);
            Some(Some(hull).filter(|hull| is_worth_naming(hull))?)
        }
        _ => return None,
    };
    let mut named = model.clone();
    let name = match range {
        Some(range) => named.integer(range),
        None => named.real(f64::NEG_INFINITY..=f64::INFINITY),
    };
    named.post(name.equals(term));
    named.set_outputs(model.outputs().map_or_else(|| model.scope().variables().collect(), <[_]>::to_vec));
    if matches!(model.goal(), Goal::Maximize(_)) {
        named.maximize(name)
    } else {
        named.minimize(name)
    }
    Some(named)
}
