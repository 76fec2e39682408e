//! What each operator gives on exact values. A result of `None` means that it is undefined there.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use lattice_core::{Call, IntegerBinary, IntegerUnary, Operator, Rational, RealBinary, RealUnary, SetBinary};
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::globals;
use super::value::{Undecided, Value, to_i128};

type Partial<T> = Result<Option<T>, Undecided>;

const MOST_FACTORS: u32 = 1024;

pub(super) fn is_true(value: Option<&Value>) -> bool {
    value.and_then(Value::integer).is_some_and(|value| value != 0)
}

/// The value of `operator` on the `values` at the positions `arguments`.
pub(super) fn apply(operator: &Operator, arguments: &[usize], values: &[Option<Value>]) -> Partial<Value> {
    let argument = |position: usize| values[*arguments.get(position)?].as_ref();
    let integers = || arguments.iter().map(|at| values[*at].as_ref()?.integer());
    let (x, y) = (argument(0), argument(1));
    let true_count = || arguments.iter().filter(|at| is_true(values[**at].as_ref())).count();
    let offset = |first: &i64| usize::try_from(x?.integer()?.checked_sub((*first).into())?).ok();
    let compare = |relation: fn(Ordering) -> bool| x.zip(y).is_some_and(|(x, y)| relation(x.cmp(y)));
    let truth = match operator {
        Operator::Element { first } => {
            return Ok(offset(first).and_then(|at| argument(at.checked_add(1)?)).cloned());
        }
        Operator::Lookup { first, table } => {
            return Ok(offset(first).and_then(|at| Some(Value::Integer((*table.get(at)?).into()))));
        }
        Operator::Linear(_) if integers().any(|value| value.is_none()) => return Ok(None),
        Operator::Linear(weights) => {
            let mut sum: i128 = 0;
            for (weight, value) in weights.iter().zip(integers().flatten()) {
                let next = to_i128(weight)?.checked_mul(value).and_then(|product| sum.checked_add(product));
                sum = next.ok_or(Undecided::TooLarge)?;
            }
            return Ok(Some(Value::Integer(sum)));
        }
        Operator::Within(set) => x.and_then(Value::integer).is_some_and(|x| set.contains(x)),
        Operator::Member => {
            matches!((x, y), (Some(Value::Integer(x)), Some(Value::Set(set))) if set.contains(x))
        }
        Operator::Global(global) => match integers().collect::<Option<Vec<_>>>() {
            // This leaves room for the sums in the definitions.
            Some(values) if values.iter().any(|value| value.unsigned_abs() >> 96 != 0) => {
                return Err(Undecided::TooLarge);
            }
            Some(values) => globals::holds(global, &values).ok_or(Undecided::UnknownOperator)?,
            None => false,
        },
        Operator::Predicate(call) => match arguments.iter().map(|at| values[*at].as_ref()).collect() {
            Some(operands) => predicate(call, operands)?,
            None => false,
        },
        Operator::Equal => compare(Ordering::is_eq),
        Operator::NotEqual => compare(Ordering::is_ne),
        Operator::LessEqual => compare(Ordering::is_le),
        Operator::Less => compare(Ordering::is_lt),
        Operator::Not => !is_true(x),
        Operator::And => true_count() == arguments.len(),
        Operator::Or => true_count() > 0,
        Operator::Xor => true_count() % 2 == 1,
        Operator::Implies => !is_true(x) || is_true(y),
        Operator::Equivalent => is_true(x) == is_true(y),
        _ if arguments.iter().any(|at| values[*at].is_none()) => return Ok(None),
        _ => return function(operator, x, y),
    };
    Ok(Some(Value::Integer(truth.into())))
}

/// The meaning that its author gave a predicate, and never its decomposition.
fn predicate(call: &Call, operands: Vec<&Value>) -> Result<bool, Undecided> {
    let (mut integers, mut sets, mut reals) = (Vec::new(), Vec::new(), Vec::new());
    for operand in operands {
        match operand {
            Value::Integer(value) => integers.push((*value).into()),
            Value::Set(members) => sets.push(members.iter().copied().collect()),
            Value::Real(value) => reals.extend(Rational::new(value.numer().clone(), value.denom().clone())),
        }
    }
    call.evaluate(&integers, sets, reals).ok_or(Undecided::TooLarge)
}

/// An operator of at most two arguments, all of them defined.
fn function(operator: &Operator, x: Option<&Value>, y: Option<&Value>) -> Partial<Value> {
    use Value::{Integer, Real, Set};
    let real = |value: Option<BigRational>| value.map(|value| Real(value.into()));
    Ok(match (operator, x, y) {
        (Operator::IntegerUnary(operator), Some(Integer(x)), _) => {
            Some(Integer(integer_unary(*operator, *x)?))
        }
        (Operator::IntegerBinary(operator), Some(Integer(x)), Some(Integer(y))) => {
            integer_binary(*operator, *x, *y)?.map(Integer)
        }
        (Operator::ToReal, Some(Integer(x)), _) => real(Some(BigRational::from_integer((*x).into()))),
        (Operator::RealUnary(operator), Some(Real(x)), _) => real(real_unary(*operator, x)?),
        (Operator::RealBinary(operator), Some(Real(x)), Some(Real(y))) => real(real_binary(*operator, x, y)?),
        (Operator::SetBinary(operator), Some(Set(x)), Some(Set(y))) => {
            Some(Set(set_binary(*operator, x, y)?.into()))
        }
        (Operator::Cardinality, Some(Set(x)), _) => Some(Integer(x.len() as i128)),
        _ => return Err(Undecided::UnknownOperator),
    })
}

fn integer_unary(operator: IntegerUnary, x: i128) -> Result<i128, Undecided> {
    let value = match operator {
        IntegerUnary::Negate => x.checked_neg(),
        IntegerUnary::Absolute => x.checked_abs(),
        IntegerUnary::Square => x.checked_mul(x),
        _ => return Err(Undecided::UnknownOperator),
    };
    value.ok_or(Undecided::TooLarge)
}

fn integer_binary(operator: IntegerBinary, x: i128, y: i128) -> Partial<i128> {
    let value = match operator {
        IntegerBinary::Divide | IntegerBinary::Remainder if y == 0 => return Ok(None),
        IntegerBinary::Power if x == 0 && y < 0 => return Ok(None),
        IntegerBinary::Add => x.checked_add(y),
        IntegerBinary::Subtract => x.checked_sub(y),
        IntegerBinary::Multiply => x.checked_mul(y),
        IntegerBinary::Divide => x.checked_div(y),
        IntegerBinary::Remainder => x.checked_rem(y),
        IntegerBinary::Power => match x {
            _ if y == 0 => Some(1),
            -1 if y % 2 == 0 => Some(1),
            -1..=1 => Some(x),
            _ if y < 0 => Some(0),
            _ => y.try_into().ok().and_then(|exponent| x.checked_pow(exponent)),
        },
        IntegerBinary::Minimum => Some(x.min(y)),
        IntegerBinary::Maximum => Some(x.max(y)),
        _ => return Err(Undecided::UnknownOperator),
    };
    value.map(Some).ok_or(Undecided::TooLarge)
}

/// A transcendental function takes a fraction to a fraction at one point only, which is 0 or 1.
fn real_unary(operator: RealUnary, x: &BigRational) -> Partial<BigRational> {
    use RealUnary::*;
    let (zero, one) = (BigRational::zero(), BigRational::one());
    Ok(Some(match operator {
        SquareRoot if x.is_negative() => return Ok(None),
        IntegerPower(..0) if x.is_zero() => return Ok(None),
        Ln if !x.is_positive() => return Ok(None),
        Asin | Acos if x.abs() > one => return Ok(None),
        Acosh if *x < one => return Ok(None),
        Atanh if x.abs() >= one => return Ok(None),
        Negate => -x,
        Absolute => x.abs(),
        Sign => x.signum(),
        Floor => x.floor(),
        Ceiling => x.ceil(),
        Square => x * x,
        SquareRoot => {
            let root = BigRational::new(x.numer().sqrt(), x.denom().sqrt());
            Some(root).filter(|root| root * root == *x).ok_or(Undecided::Inexact)?
        }
        IntegerPower(exponent) if exponent.unsigned_abs() > MOST_FACTORS => return Err(Undecided::TooLarge),
        IntegerPower(exponent) => x.pow(exponent),
        Exp | Cos | Cosh if x.is_zero() => one,
        Sin | Tan | Asin | Atan | Sinh | Tanh | Asinh | Atanh if x.is_zero() => zero,
        Ln | Acos | Acosh if x.is_one() => zero,
        _ => return Err(Undecided::Inexact),
    }))
}

fn real_binary(operator: RealBinary, x: &BigRational, y: &BigRational) -> Partial<BigRational> {
    use RealBinary::*;
    Ok(Some(match operator {
        Divide if y.is_zero() => return Ok(None),
        Power if x.is_negative() || (x.is_zero() && !y.is_positive()) => return Ok(None),
        Atan2 if x.is_zero() && y.is_zero() => return Ok(None),
        Add => x + y,
        Subtract => x - y,
        Multiply => x * y,
        Divide => x / y,
        Minimum => x.min(y).clone(),
        Maximum => x.max(y).clone(),
        Power if x.is_zero() || x.is_one() => x.clone(),
        Power if y.is_integer() => {
            return real_unary(RealUnary::IntegerPower(y.to_i32().ok_or(Undecided::TooLarge)?), x);
        }
        Atan2 if x.is_zero() && y.is_positive() => x.clone(),
        _ => return Err(Undecided::Inexact),
    }))
}

fn set_binary(
    operator: SetBinary,
    x: &BTreeSet<i128>,
    y: &BTreeSet<i128>,
) -> Result<BTreeSet<i128>, Undecided> {
    let keeps: fn(bool, bool) -> bool = match operator {
        SetBinary::Union => |first, second| first || second,
        SetBinary::Intersection => |first, second| first && second,
        SetBinary::Difference => |first, second| first && !second,
        SetBinary::SymmetricDifference => |first, second| first != second,
        _ => return Err(Undecided::UnknownOperator),
    };
    Ok(x.union(y).copied().filter(|member| keeps(x.contains(member), y.contains(member))).collect())
}
