//! The predicates on Booleans.

use lattice_core::{Expression, Operator};

use super::formulas::{Relation, controlled, equal};
use super::integer;
use crate::error::Result;
use crate::flatzinc::call::Call;

pub(super) fn formula(name: &str, call: &mut Call<'_>) -> Result<Option<Expression>> {
    if let Some(relation) = name.strip_prefix("bool_").and_then(Relation::named) {
        return Ok(Some(relation.between(call.boolean()?, call.boolean()?)));
    }
    if let Some(relation) = name.strip_prefix("bool_lin_").and_then(Relation::named) {
        return integer::linear(relation, call).map(Some);
    }
    let formula = match name {
        "bool2int" => return Ok(Some(equal(call.boolean()?, call.integer()?))),
        "bool_clause" => {
            let (positive, negative) = (call.booleans()?, call.booleans()?);
            let literals = positive.into_iter().chain(negative.into_iter().map(not));
            return Ok(Some(Expression::apply(Operator::Or, literals)));
        }
        "bool_not" => {
            let operand = call.boolean()?;
            return Ok(Some(match call.peek() {
                Some(_) => Relation::NotEqual.between(operand, call.boolean()?),
                None => not(operand),
            }));
        }
        "bool_and" => Expression::apply(Operator::And, [call.boolean()?, call.boolean()?]),
        "bool_or" => Expression::apply(Operator::Or, [call.boolean()?, call.boolean()?]),
        "bool_xor" => Relation::NotEqual.between(call.boolean()?, call.boolean()?),
        "array_bool_and" => Expression::apply(Operator::And, call.booleans()?),
        "array_bool_or" => Expression::apply(Operator::Or, call.booleans()?),
        "array_bool_xor" => Expression::apply(Operator::Xor, call.booleans()?),
        _ => return Ok(None),
    };
    // The result of a connective may be left out, and is the control of its `_imp` form.
    Ok(Some(match call.peek() {
        Some(_) => controlled(Operator::Equivalent, call.boolean()?, formula),
        None => formula,
    }))
}

fn not(operand: Expression) -> Expression {
    Expression::apply(Operator::Not, [operand])
}
