//! The predicates on sets of integers.

use lattice_core::{Expression, IntegerSet, Operator, SetBinary, SetTerms, Sort, Term};

use super::formulas::{Relation, balanced, equal, selects};
use crate::error::Result;
use crate::flatzinc::call::Call;
use crate::flatzinc::value::Value;

pub(super) fn formula(name: &str, call: &mut Call<'_>) -> Result<Option<Expression>> {
    if let Some(relation) = name.strip_prefix("set_").and_then(Relation::named) {
        return Ok(Some(relation.between(set(call)?, set(call)?)));
    }
    Ok(Some(match name {
        "set_in" => {
            let member = call.integer()?;
            match call.peek() {
                // A constant may be infinite, and says no more than a domain does.
                Some(Value::Set(values)) => {
                    call.take("a set", Some)?;
                    Expression::apply(Operator::Within(values.clone()), [member])
                }
                _ => Expression::apply(Operator::Member, [member, set(call)?]),
            }
        }
        "set_card" => equal(Expression::apply(Operator::Cardinality, [set(call)?]), call.integer()?),
        "set_subset" => subset(set(call)?, set(call)?),
        "set_superset" => {
            let whole = set(call)?;
            subset(set(call)?, whole)
        }
        "set_union" => binary(SetBinary::Union, call)?,
        "set_intersect" => binary(SetBinary::Intersection, call)?,
        "set_diff" => binary(SetBinary::Difference, call)?,
        "set_symdiff" => binary(SetBinary::SymmetricDifference, call)?,
        "array_set_union" => {
            let union = balanced(&Operator::SetBinary(SetBinary::Union), call.terms(Sort::Set)?, call);
            let empty = || Term::from(IntegerSet::default()).expression().clone();
            equal(union.unwrap_or_else(empty), set(call)?)
        }
        "array_set_element" | "array_var_set_element" => {
            let (index, entries, result) = (call.integer()?, call.terms(Sort::Set)?, set(call)?);
            selects(index, entries, result)
        }
        _ => return Ok(None),
    }))
}

fn set(call: &mut Call<'_>) -> Result<Expression> {
    call.take("a finite set of integers", Value::set)
}

fn subset(part: Expression, whole: Expression) -> Expression {
    Term::from(part).subset_of(whole).expression().clone()
}

fn binary(operator: SetBinary, call: &mut Call<'_>) -> Result<Expression> {
    let term = Expression::apply(Operator::SetBinary(operator), [set(call)?, set(call)?]);
    Ok(equal(term, set(call)?))
}
