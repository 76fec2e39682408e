//! The predicates on integers.

use lattice_core::{Expression, IntegerBinary, IntegerUnary, Operator};

use super::formulas::{Relation, equal};
use crate::error::Result;
use crate::flatzinc::call::Call;

pub(super) fn formula(name: &str, call: &mut Call<'_>) -> Result<Option<Expression>> {
    if let Some(relation) = name.strip_prefix("int_").and_then(Relation::named) {
        return Ok(Some(relation.between(call.integer()?, call.integer()?)));
    }
    if let Some(relation) = name.strip_prefix("int_lin_").and_then(Relation::named) {
        return linear(relation, call).map(Some);
    }
    Ok(Some(match name {
        "int_plus" => binary(IntegerBinary::Add, call)?,
        "int_minus" => binary(IntegerBinary::Subtract, call)?,
        "int_times" => binary(IntegerBinary::Multiply, call)?,
        "int_div" => binary(IntegerBinary::Divide, call)?,
        "int_mod" => binary(IntegerBinary::Remainder, call)?,
        "int_pow" | "int_pow_fixed" => binary(IntegerBinary::Power, call)?,
        "int_min" => binary(IntegerBinary::Minimum, call)?,
        "int_max" => binary(IntegerBinary::Maximum, call)?,
        "int_abs" => equal(unary(IntegerUnary::Absolute, call.integer()?), call.integer()?),
        "int_negate" => equal(unary(IntegerUnary::Negate, call.integer()?), call.integer()?),
        "array_int_element" | "array_var_int_element" | "array_bool_element" | "array_var_bool_element" => {
            element(1, call)?
        }
        "treillis_element" | "treillis_bool_element" => element(call.word()?, call)?,
        _ => return Ok(None),
    }))
}

pub(super) fn linear(relation: Relation, call: &mut Call<'_>) -> Result<Expression> {
    let (coefficients, terms) = (call.constants()?, call.integers()?);
    if coefficients.len() != terms.len() {
        return Err(call.invalid(format!("{} coefficients for {} terms", coefficients.len(), terms.len())));
    }
    Ok(relation.between(Expression::apply(Operator::Linear(coefficients), terms), call.integer()?))
}

fn unary(operator: IntegerUnary, operand: Expression) -> Expression {
    Expression::apply(Operator::IntegerUnary(operator), [operand])
}

fn binary(operator: IntegerBinary, call: &mut Call<'_>) -> Result<Expression> {
    let (left, right) = (call.integer()?, call.integer()?);
    let square = match operator {
        IntegerBinary::Multiply => left.is_same(&right),
        IntegerBinary::Power => right.is_same(&2.into()),
        _ => false,
    };
    let term = match square {
        true => unary(IntegerUnary::Square, left),
        false => Expression::apply(Operator::IntegerBinary(operator), [left, right]),
    };
    Ok(equal(term, call.integer()?))
}

fn element(first: i64, call: &mut Call<'_>) -> Result<Expression> {
    let index = call.integer()?;
    let term = match call.peek().and_then(|entries| entries.array()?.table()) {
        Some(table) => {
            call.array("an array")?;
            Expression::apply(Operator::Lookup { first, table }, [index])
        }
        None => Expression::apply(Operator::Element { first }, [index].into_iter().chain(call.integers()?)),
    };
    Ok(equal(term, call.integer()?))
}
