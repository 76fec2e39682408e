//! Eliminates variables from a quadratic objective, which may be convex only where the linear equations hold.

use lattice_core::{Rational, RealBinary, RealUnary};

use super::elimination::BRIEF;
use super::expansion::Expansion;
use super::form::{Form, Symbol, SymbolTable, accumulate};
use super::squares::complete_squares;
use crate::interface::effort::Effort;

/// Whether a form has only variables, and squares with positive weights.
fn is_convex(symbols: &[Symbol], form: &Form) -> bool {
    form.terms.iter().all(|(&symbol, weight)| match symbols[symbol] {
        Symbol::Unary(RealUnary::Square, _) => *weight > Rational::ZERO,
        ref symbol => matches!(symbol, Symbol::Variable),
    })
}

/// A sum of squares that equals the objective where the `equations` are zero, unless it is one already.
pub(crate) fn convex_on(table: &mut SymbolTable, objective: &Form, equations: &[&Form]) -> Option<Form> {
    let is_variable = |symbol: &usize| matches!(table.symbols.get(*symbol), Some(Symbol::Variable));
    let linear: Vec<_> = equations.iter().filter(|form| form.terms.keys().all(is_variable)).collect();
    let is_quadratic = |&symbol: &usize| {
        use Symbol::{Binary, Unary, Variable};
        matches!(
            table.symbols[symbol],
            Variable | Unary(RealUnary::Square, _) | Binary(RealBinary::Multiply, ..)
        )
    };
    let may_gain = objective.terms.keys().all(is_quadratic) && !is_convex(&table.symbols, objective);
    (may_gain && !linear.is_empty()).then_some(())?;
    let (mut expansion, effort) = (Expansion::new(&table.symbols, BRIEF), &mut Effort::new());
    linear.into_iter().try_for_each(|form| expansion.assume(form, effort))?;
    let polynomial = expansion.expand(objective, effort)?;
    polynomial.0.keys().flat_map(|monomial| monomial.factors()).all(is_variable).then_some(())?;
    let mut form = Form::constant(Rational::ZERO);
    for (monomial, weight) in polynomial.0 {
        match *monomial.factors() {
            [] => form.constant = weight,
            [x] => accumulate(&mut form.terms, x, weight)?,
            [x, y] => accumulate(&mut form.terms, table.binary(RealBinary::Multiply, x, y), weight)?,
            _ => return None,
        }
    }
    Some(complete_squares(table, &form).unwrap_or(form)).filter(|form| is_convex(&table.symbols, form))
}
