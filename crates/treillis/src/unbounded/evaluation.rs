//! The value of an expression along a curve, for all t that are large enough and divisible enough.
//!
//! For large t the sign of a polynomial is constant, so every comparison has one truth value, and `abs`, `min` and
//! `max` each take one branch. A polynomial with a whole constant term is whole wherever t is a multiple of its other
//! denominators, so that is all that an integer term needs. A model makes finitely many such demands on t, and
//! infinitely many t meet them all.

use std::cmp::Ordering;

use lattice_core::global::Global;
use lattice_core::{
    Expression, Integer, IntegerBinary, IntegerSet, IntegerUnary, Operator, RealBinary, RealUnary, Sort,
    Variable,
};

use super::polynomial::Polynomial;

/// A global constraint with more arguments is not decomposed, which can take cubic space.
const MOST_DECOMPOSED: usize = 100;

/// The value of each variable by its index, where it has one.
pub(super) type Values = [Option<Polynomial>];

/// A truth value is 0 or 1. `None` if the expression is undefined, or if its value is not known to be a polynomial.
pub(super) fn evaluate(expression: &Expression, values: &Values) -> Option<Polynomial> {
    expression.fold(|part, arguments: &[Option<Polynomial>]| match part {
        Expression::Variable(variable) => values.get(variable.index())?.clone(),
        Expression::Integer(value) => Some(Polynomial::constant(value.clone())),
        Expression::Node(node) => match node.operator() {
            Operator::RealConstant(_) => part.exact_value().map(Polynomial::constant),
            Operator::Element { first } => {
                arguments[1..].get(position(arguments[0].as_ref()?, *first)?)?.clone()
            }
            Operator::Global(global) => of_global(global, arguments),
            operator => apply(operator, &arguments.iter().map(Option::as_ref).collect::<Option<Vec<_>>>()?),
        },
    })
}

/// Whether an integer term lies in `set`.
pub(super) fn is_within(term: &Polynomial, set: &IntegerSet) -> bool {
    match term.value() {
        Some(value) => value.to_integer().is_some_and(|value| set.contains(value)),
        None if set.is_empty() => false,
        None if term.sign() == Ordering::Greater => set.hull().high().finite().is_none(),
        None => set.hull().low().finite().is_none(),
    }
}

fn truth(holds: bool) -> Polynomial {
    Polynomial::constant(i64::from(holds))
}

fn integer(term: &Polynomial) -> Option<Integer> {
    term.value()?.to_integer()
}

/// The place in an array of a constant index.
fn position(index: &Polynomial, first: i64) -> Option<usize> {
    integer(index)?.to_i64()?.checked_sub(first)?.try_into().ok()
}

fn apply(operator: &Operator, arguments: &[&Polynomial]) -> Option<Polynomial> {
    let holds = |formula: &Polynomial| formula.sign().is_ne();
    let holding = || arguments.iter().filter(|formula| holds(formula)).count();
    Some(match (operator, arguments) {
        (Operator::IntegerUnary(operator), [x]) => match operator {
            IntegerUnary::Negate => of_real(RealUnary::Negate, x)?,
            IntegerUnary::Absolute => of_real(RealUnary::Absolute, x)?,
            IntegerUnary::Square => of_real(RealUnary::Square, x)?,
            _ => return None,
        },
        (Operator::IntegerBinary(operator), [x, y]) => of_integers(*operator, x, y)?,
        (Operator::RealUnary(operator), [x]) => of_real(*operator, x)?,
        (Operator::RealBinary(operator), [x, y]) => of_reals(*operator, x, y)?,
        (Operator::ToReal, [x]) => (*x).clone(),
        (Operator::Linear(coefficients), _) => {
            let mut summands = coefficients.iter().zip(arguments);
            summands.try_fold(Polynomial::default(), |sum, (coefficient, term)| {
                sum.plus(&term.times(&Polynomial::constant(coefficient.clone()))?)
            })?
        }
        (Operator::Lookup { first, table }, [index]) => {
            Polynomial::constant(*table.get(position(index, *first)?)?)
        }
        (Operator::Within(set), [x]) => truth(is_within(x, set)),
        (Operator::Equal, [x, y]) => truth(x == y),
        (Operator::NotEqual, [x, y]) => truth(x != y),
        (Operator::LessEqual, [x, y]) => truth(x.compare(y).is_le()),
        (Operator::Less, [x, y]) => truth(x.compare(y).is_lt()),
        (Operator::Not, [x]) => truth(!holds(x)),
        (Operator::And, _) => truth(holding() == arguments.len()),
        (Operator::Or, _) => truth(holding() > 0),
        (Operator::Xor, _) => truth(holding() % 2 == 1),
        (Operator::Implies, [x, y]) => truth(!holds(x) || holds(y)),
        (Operator::Equivalent, [x, y]) => truth(holds(x) == holds(y)),
        _ => return None,
    })
}

fn of_real(operator: RealUnary, x: &Polynomial) -> Option<Polynomial> {
    if let Some(value) = x.value() {
        return operator.exact(&value).map(Polynomial::constant);
    }
    match operator {
        RealUnary::Absolute if x.sign().is_gt() => Some(x.clone()),
        RealUnary::Negate | RealUnary::Absolute => x.negated(),
        RealUnary::Sign => Some(Polynomial::constant(x.sign() as i64)),
        RealUnary::Square => x.times(x),
        RealUnary::IntegerPower(exponent) => x.power(exponent.into()),
        _ => None,
    }
}

fn of_reals(operator: RealBinary, x: &Polynomial, y: &Polynomial) -> Option<Polynomial> {
    match operator {
        RealBinary::Add => x.plus(y),
        RealBinary::Subtract => x.minus(y),
        RealBinary::Multiply => x.times(y),
        RealBinary::Divide => x.over(&y.value()?),
        RealBinary::Minimum => Some(if x.compare(y).is_le() { x } else { y }.clone()),
        RealBinary::Maximum => Some(if x.compare(y).is_le() { y } else { x }.clone()),
        _ => operator.exact(&x.value()?, &y.value()?).map(Polynomial::constant),
    }
}

fn of_integers(operator: IntegerBinary, x: &Polynomial, y: &Polynomial) -> Option<Polynomial> {
    match operator {
        IntegerBinary::Add => x.plus(y),
        IntegerBinary::Subtract => x.minus(y),
        IntegerBinary::Multiply => x.times(y),
        IntegerBinary::Minimum => of_reals(RealBinary::Minimum, x, y),
        IntegerBinary::Maximum => of_reals(RealBinary::Maximum, x, y),
        IntegerBinary::Divide => quotient(x, y),
        IntegerBinary::Remainder => x.minus(&quotient(x, y)?.times(y)?),
        IntegerBinary::Power => x.power(integer(y)?.to_i64()?),
        _ => None,
    }
}

/// Division by a constant, rounded toward zero. The terms in t divide exactly, so only the constant term is rounded.
fn quotient(dividend: &Polynomial, divisor: &Polynomial) -> Option<Polynomial> {
    let (start, divisor) = (dividend.start().to_integer()?, integer(divisor)?);
    let exact = dividend.over(&divisor.clone().into())?;
    let rounded = if exact.sign().is_lt() { start.ceil_div(&divisor) } else { start.floor_div(&divisor) }?;
    exact.minus(&Polynomial::constant(exact.start()))?.plus(&Polynomial::constant(rounded))
}

fn of_global(global: &Global, arguments: &Values) -> Option<Polynomial> {
    let mut terms = arguments.iter().map(Option::as_ref).collect::<Option<Vec<_>>>()?;
    if matches!(global, Global::AllDifferent | Global::AllDifferentByValue) {
        terms.sort_by(|x, y| x.compare(y));
        return Some(truth(terms.windows(2).all(|pair| pair[0] != pair[1])));
    }
    let count = Some(terms.len()).filter(|count| *count <= MOST_DECOMPOSED)?;
    let places: Vec<Expression> =
        (0..count as u32).map(|index| Variable::new(index, Sort::Integer).into()).collect();
    evaluate(&global.decompose(&places), arguments)
}

#[cfg(test)]
mod tests {
    use consistency::oracle;
    use lattice_core::{Assigned, Formulas, Term, Terms, global};
    use proptest::prelude::*;
    use proptest::test_runner::{Config, TestRunner};

    use super::*;

    fn term() -> impl Strategy<Value = Term> {
        let variable = (0..3_u32).prop_map(|index| Term::from(Variable::new(index, Sort::Integer)));
        let leaf = prop_oneof![2 => variable, 1 => (-4..=4_i64).prop_map(Term::from)];
        leaf.prop_recursive(3, 16, 2, |inner| {
            (0..19, inner.clone(), inner, -4..=4_i64).prop_map(|(kind, x, y, small)| match kind {
                0 => x + y,
                1 => Term::linear([(small, x), (-1, y)]),
                2 => x * y,
                3 => x / small,
                4 => x % small,
                5 => x / Variable::new(2, Sort::Integer),
                6 => x.power(small),
                7 => -x.absolute(),
                8 => x.minimum(y),
                9 => x.maximum(y),
                10 => Term::element([x.clone(), y], x.less_than(small)),
                11 => x.equals(y).into(),
                12 => (x.clone().at_most(&y) ^ y.differs_from(small)).into(),
                13 => x.within(IntegerSet::from(small..)).into(),
                14 => x.within(IntegerSet::from(..=small).union(&[9].into())).into(),
                15 => x.less_than(0).implies(!y.less_than(0)).into(),
                16 => global::all_different([x, y, small.into()]).into(),
                17 => global::lexicographic_less([x.clone(), y.clone()], [y, x]).into(),
                _ => (x.less_than(1) & y.at_most(small) | (small > 0)).into(),
            })
        })
    }

    #[test]
    fn a_value_along_a_curve_is_the_oracles_at_a_far_point() {
        let far = Integer::from(60).pow(6);
        let known = std::cell::Cell::new(0);
        let config = Config { cases: 1500, failure_persistence: None, ..Config::default() };
        let mut runner = TestRunner::new_with_rng(
            config,
            proptest::test_runner::TestRng::deterministic_rng(Default::default()),
        );
        let outcome = runner.run(
            &(term(), [(-5..=5_i64, -2..=2_i64), (-5..=5, -2..=2), (-5..=5, 0..=0)]),
            |(term, lines)| {
                let curve = lines.map(|(start, slope)| Some(Polynomial::line(start.into(), slope.into())));
                let Some(polynomial) = evaluate(term.expression(), &curve) else { return Ok(()) };
                let point =
                    lines.map(|(start, slope)| Assigned::Integer(&(&far * &slope.into()) + &start.into()));
                // The oracle gives up beyond 128 bits.
                let Ok(expected) = oracle::evaluate(term.expression(), &point.into_iter().collect()) else {
                    return Ok(());
                };
                prop_assert_eq!(polynomial.at(&far).map(Assigned::Integer), expected);
                known.set(known.get() + 1);
                Ok(())
            },
        );
        outcome.unwrap();
        assert!(known.get() > 800, "{}", known.get());
    }
}
