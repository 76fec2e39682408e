//! The predicates on floats, which are read as real numbers.

use lattice_core::{Expression, Formula, Operator, RealBinary, RealInterval, RealUnary, Sort, Term, Terms};

use super::formulas::{Relation, balanced, equal, selects, within_real_ranges};
use crate::error::Result;
use crate::flatzinc::call::Call;
use crate::flatzinc::copies::{NODE, REAL_RANGE};
use crate::flatzinc::literals::real_ends;
use crate::flatzinc::value::{Value, written};
use crate::reals;

pub(super) fn formula(name: &str, call: &mut Call<'_>) -> Result<Option<Expression>> {
    if let Some(name) = name.strip_prefix("float_") {
        return on_floats(name, call);
    }
    Ok(Some(match name {
        "int2float" => equal(Term::from(call.integer()?).to_real().expression().clone(), real(call)?),
        "array_float_minimum" => extremum(RealBinary::Minimum, call)?,
        "array_float_maximum" => extremum(RealBinary::Maximum, call)?,
        "array_float_element" | "array_var_float_element" => {
            let (index, entries, result) = (call.integer()?, call.terms(Sort::Real)?, real(call)?);
            selects(index, entries, result)
        }
        _ => return Ok(None),
    }))
}

fn on_floats(name: &str, call: &mut Call<'_>) -> Result<Option<Expression>> {
    if let Some(relation) = Relation::named(name) {
        return Ok(Some(relation.between(real(call)?, real(call)?)));
    }
    if let Some(relation) = name.strip_prefix("lin_").and_then(Relation::named) {
        return Ok(Some(relation.between(weighted_sum(call)?, real(call)?)));
    }
    if let Some(function) = reals::function(name.as_bytes()) {
        return Ok(Some(equal(unary(function, real(call)?), real(call)?)));
    }
    if let Some(operator) = operator(name) {
        let (left, right) = (real(call)?, real(call)?);
        let is_square = operator == RealBinary::Multiply && left.parts().is_none() && left.is_same(&right);
        let term = if is_square { unary(RealUnary::Square, left) } else { binary(operator, left, right) };
        return Ok(Some(equal(term, real(call)?)));
    }
    Ok(Some(match name {
        "log2" | "log10" => {
            let base = RealUnary::Ln.forward(RealInterval::from_i64(if name == "log2" { 2 } else { 10 }));
            equal(binary(RealBinary::Divide, unary(RealUnary::Ln, real(call)?), constant(base)), real(call)?)
        }
        "pow" => power(call)?,
        "floor" | "ceil" | "round" => rounding(name, call)?,
        "in" => within_real_ranges(&real(call)?, &[[number(call)?, number(call)?]]),
        "dom" => {
            let (term, ends) = (real(call)?, numbers(call)?);
            let (ranges, []) = ends.as_chunks() else {
                return Err(call.invalid("the ends of the ranges must come in pairs"));
            };
            call.copied += REAL_RANGE * ranges.len();
            within_real_ranges(&term, ranges)
        }
        "set_in" => {
            let term = real(call)?;
            let ranges = call.take("a constant set of floats", |set| match set {
                Value::RealSet(ranges) => Some(ranges.clone()),
                Value::Set(set) => Some(set.ranges().iter().map(real_ends).collect()),
                _ => None,
            })?;
            call.copied += REAL_RANGE * ranges.len();
            within_real_ranges(&term, &ranges)
        }
        _ => return Ok(None),
    }))
}

fn operator(name: &str) -> Option<RealBinary> {
    Some(match name {
        "plus" => RealBinary::Add,
        "minus" => RealBinary::Subtract,
        "times" => RealBinary::Multiply,
        "div" => RealBinary::Divide,
        "min" => RealBinary::Minimum,
        "max" => RealBinary::Maximum,
        _ => return None,
    })
}

fn real(call: &mut Call<'_>) -> Result<Expression> {
    call.take("a float", Value::real)
}

fn number(call: &mut Call<'_>) -> Result<Term> {
    call.take("a float constant", Value::real_constant)
}

fn numbers(call: &mut Call<'_>) -> Result<Vec<Term>> {
    call.take_each("an array of float constants", Value::real_constant)
}

fn constant(value: RealInterval) -> Expression {
    Expression::apply(Operator::RealConstant(value), [])
}

fn unary(function: RealUnary, operand: Expression) -> Expression {
    Expression::apply(Operator::RealUnary(function), [operand])
}

fn binary(operator: RealBinary, left: Expression, right: Expression) -> Expression {
    Expression::apply(Operator::RealBinary(operator), [left, right])
}

fn weighted_sum(call: &mut Call<'_>) -> Result<Expression> {
    let (coefficients, terms) = (numbers(call)?, call.terms(Sort::Real)?);
    if coefficients.len() != terms.len() {
        return Err(call.invalid(format!("{} coefficients for {} terms", coefficients.len(), terms.len())));
    }
    call.copied += 2 * NODE * terms.len();
    let scaled = coefficients.into_iter().zip(terms).map(|(coefficient, term)| match written(&coefficient) {
        RealInterval::ONE => term,
        value if value == -RealInterval::ONE => unary(RealUnary::Negate, term),
        _ => binary(RealBinary::Multiply, coefficient.expression().clone(), term),
    });
    let sum = balanced(&Operator::RealBinary(RealBinary::Add), scaled.collect(), call);
    Ok(sum.unwrap_or_else(|| constant(RealInterval::ZERO)))
}

/// An empty array has no least or greatest entry, so the constraint is then false.
fn extremum(operator: RealBinary, call: &mut Call<'_>) -> Result<Expression> {
    let (result, terms) = (real(call)?, call.terms(Sort::Real)?);
    Ok(balanced(&Operator::RealBinary(operator), terms, call).map_or(0.into(), |term| equal(term, result)))
}

/// `float_round` takes a half away from zero, as MiniZinc's `round` does.
fn rounding(name: &str, call: &mut Call<'_>) -> Result<Expression> {
    let (value, whole) = (Term::from(real(call)?), Term::from(call.integer()?).to_real());
    let above = |distance: f64| value.clone().less_than(&whole + distance);
    let below = |distance: f64| (&whole - distance).less_than(&value);
    let formula = match name {
        "floor" => Formula::all([whole.clone().at_most(&value), above(1.0)]),
        "ceil" => Formula::all([below(1.0), value.clone().at_most(&whole)]),
        _ => Formula::all([
            (&whole - 0.5).at_most(&value),
            value.clone().at_most(&whole + 0.5),
            Formula::any([above(0.5), whole.clone().less_than(0.0)]),
            Formula::any([below(0.5), (-&whole).less_than(0.0)]),
        ]),
    };
    Ok(formula.expression().clone())
}

/// A base that is not positive has a power too where the exponent is whole, unlike in [`RealBinary::Power`].
fn power(call: &mut Call<'_>) -> Result<Expression> {
    let base = Term::from(real(call)?);
    let known = call.peek().and_then(Value::real_constant).map(|exponent| written(&exponent));
    let (exponent, result) = (Term::from(real(call)?), Term::from(real(call)?));
    let general = base.clone().power(&exponent).equals(&result);
    let formula = match known {
        Some(known) if known.is_point() && f64::from(known.low() as i32) == known.low() => {
            base.power(known.low() as i32).equals(result)
        }
        Some(known) if known.low().ceil() > known.high() => general,
        _ => {
            let turns = &exponent * RealInterval::PI;
            let mirrored = (-&base).power(&exponent) * turns.clone().apply(RealUnary::Cos);
            let negative = [
                base.clone().less_than(0.0),
                turns.apply(RealUnary::Sin).equals(0.0),
                mirrored.equals(&result),
            ];
            let zero = [base.equals(0.0), exponent.equals(0.0), result.equals(1.0)];
            Formula::any([general, Formula::all(negative), Formula::all(zero)])
        }
    };
    Ok(formula.expression().clone())
}
