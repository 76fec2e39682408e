//! The predicates on floats, which are read as real numbers.

use lattice_core::{Expression, Formula, Operator, RealBinary, RealInterval, RealUnary, Term, Terms};

use super::{Relation, balanced, equal, within_real_ranges};
use crate::error::Result;
use crate::flatzinc::call::Call;
use crate::flatzinc::literals::real_ends;
use crate::flatzinc::value::Value;

pub(super) fn formula(name: &str, call: &mut Call<'_>) -> Result<Option<Expression>> {
    if let Some(name) = name.strip_prefix("float_") {
        return on_floats(name, call);
    }
    Ok(Some(match name {
        "int2float" => equal(Term::from(call.integer()?).to_real().expression().clone(), real(call)?),
        "array_float_minimum" => extremum(RealBinary::Minimum, call)?,
        "array_float_maximum" => extremum(RealBinary::Maximum, call)?,
        "array_float_element" | "array_var_float_element" => {
            let (index, entries, result) = (call.integer()?, reals(call)?, real(call)?);
            super::selects(index, entries, result)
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
    if let Some(function) = function(name) {
        return Ok(Some(equal(unary(function, real(call)?), real(call)?)));
    }
    if let Some(operator) = operator(name) {
        let (left, right) = (real(call)?, real(call)?);
        let is_square = operator == RealBinary::Multiply && left.is_same(&right);
        let term = if is_square { unary(RealUnary::Square, left) } else { binary(operator, left, right) };
        return Ok(Some(equal(term, real(call)?)));
    }
    Ok(Some(match name {
        "log2" | "log10" => {
            let base = RealUnary::Ln.forward(RealInterval::from_i64(if name == "log2" { 2 } else { 10 }));
            equal(binary(RealBinary::Divide, unary(RealUnary::Ln, real(call)?), constant(base)), real(call)?)
        }
        "pow" => power(call)?,
        "in" => within_real_ranges(&real(call)?, &[[number(call)?, number(call)?]]),
        "dom" => {
            let (term, ends) = (real(call)?, numbers(call)?);
            let (ranges, []) = ends.as_chunks() else {
                return Err(call.invalid("the ends of the ranges must come in pairs"));
            };
            within_real_ranges(&term, ranges)
        }
        "set_in" => {
            let term = real(call)?;
            let ranges = call.take("a constant set of floats", |set| match set {
                Value::RealSet(ranges) => Some(ranges.clone()),
                Value::Set(set) => Some(set.ranges().iter().map(real_ends).collect()),
                _ => None,
            })?;
            within_real_ranges(&term, &ranges)
        }
        _ => return Ok(None),
    }))
}

fn function(name: &str) -> Option<RealUnary> {
    Some(match name {
        "abs" => RealUnary::Absolute,
        "sqrt" => RealUnary::SquareRoot,
        "exp" => RealUnary::Exp,
        "ln" => RealUnary::Ln,
        "sin" => RealUnary::Sin,
        "cos" => RealUnary::Cos,
        "tan" => RealUnary::Tan,
        "asin" => RealUnary::Asin,
        "acos" => RealUnary::Acos,
        "atan" => RealUnary::Atan,
        "sinh" => RealUnary::Sinh,
        "cosh" => RealUnary::Cosh,
        "tanh" => RealUnary::Tanh,
        "asinh" => RealUnary::Asinh,
        "acosh" => RealUnary::Acosh,
        "atanh" => RealUnary::Atanh,
        _ => return None,
    })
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

fn reals(call: &mut Call<'_>) -> Result<Vec<Expression>> {
    call.take_each("an array of floats", Value::real)
}

fn number(call: &mut Call<'_>) -> Result<RealInterval> {
    call.take("a float constant", Value::real_constant)
}

fn numbers(call: &mut Call<'_>) -> Result<Vec<RealInterval>> {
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
    let (coefficients, terms) = (numbers(call)?, reals(call)?);
    if coefficients.len() != terms.len() {
        return Err(call.invalid(format!("{} coefficients for {} terms", coefficients.len(), terms.len())));
    }
    let scaled = coefficients.into_iter().zip(terms).map(|(coefficient, term)| match coefficient {
        RealInterval::ONE => term,
        _ if coefficient == -RealInterval::ONE => unary(RealUnary::Negate, term),
        _ => binary(RealBinary::Multiply, constant(coefficient), term),
    });
    let sum = balanced(&Operator::RealBinary(RealBinary::Add), scaled.collect());
    Ok(sum.unwrap_or_else(|| constant(RealInterval::ZERO)))
}

/// An empty array has no least or greatest entry, so the constraint is then false.
fn extremum(operator: RealBinary, call: &mut Call<'_>) -> Result<Expression> {
    let result = real(call)?;
    Ok(balanced(&Operator::RealBinary(operator), reals(call)?).map_or(0.into(), |term| equal(term, result)))
}

/// A base that is not positive has a power too where the exponent is whole, unlike in [`RealBinary::Power`].
fn power(call: &mut Call<'_>) -> Result<Expression> {
    let base = Term::from(real(call)?);
    let known = call.peek().and_then(Value::real_constant);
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
