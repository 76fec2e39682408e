//! The linear parts of a model's comparisons. They only guide the guess of a curve, so they may leave things out.

use std::collections::BTreeMap;

use lattice_core::{
    Expression, IntegerBinary, IntegerUnary, Model, Operator, Rational, RealBinary, RealUnary, Sort, Variable,
};

/// A term with more summands is left out. Shared nodes can make their number exponential.
const MOST_SUMMANDS: usize = 1 << 18;

/// A term as a weighted sum of variables, plus a rest.
#[derive(Default)]
pub(super) struct Sum {
    /// No coefficient is zero.
    pub(super) linear: BTreeMap<Variable, Rational>,
    /// The variables of the rest.
    pub(super) nonlinear: Vec<Variable>,
}

/// `left = right` or `left ≤ right`, as a constraint or under a Boolean variable.
pub(super) struct Row<'a> {
    pub(super) sides: [&'a Expression; 2],
    /// `left − right`
    pub(super) difference: Sum,
    pub(super) is_equation: bool,
    pub(super) guard: Option<Guard>,
}

#[derive(Clone, Copy)]
pub(super) struct Guard {
    pub(super) variable: Variable,
    /// Whether the comparison is also false where the variable is.
    pub(super) is_equivalence: bool,
}

pub(super) fn rows(model: &Model) -> Vec<Row<'_>> {
    let (mut rows, mut pending) = (Vec::new(), Vec::new());
    for constraint in model.constraints() {
        pending.push(constraint.formula.expression());
        for _ in 0..MOST_SUMMANDS {
            let Some(formula) = pending.pop() else { break };
            match formula.parts() {
                Some((Operator::And, conjuncts)) => pending.extend(conjuncts.iter().rev()),
                Some((
                    connective @ (Operator::Implies | Operator::Equivalent),
                    [Expression::Variable(variable), guarded],
                ))
                | Some((connective @ Operator::Equivalent, [guarded, Expression::Variable(variable)])) => {
                    let is_equivalence = *connective == Operator::Equivalent;
                    rows.extend(row(guarded, Some(Guard { variable: *variable, is_equivalence })));
                }
                _ => rows.extend(row(formula, None)),
            }
        }
        pending.clear();
    }
    rows
}

fn row(formula: &Expression, guard: Option<Guard>) -> Option<Row<'_>> {
    let (relation @ (Operator::Equal | Operator::LessEqual | Operator::Less), [left, right]) =
        formula.parts()?
    else {
        return None;
    };
    (left.sort() != Sort::Set).then_some(())?;
    let difference = Sum::of(vec![(Rational::ONE, left), ((-1).into(), right)])?;
    Some(Row { sides: [left, right], difference, is_equation: *relation == Operator::Equal, guard })
}

fn constant(term: &Expression) -> Option<Rational> {
    match term {
        Expression::Integer(value) => Some(value.clone().into()),
        _ => term.exact_value(),
    }
}

impl Sum {
    /// The sum of these terms, each times its weight.
    pub(super) fn of(mut pending: Vec<(Rational, &Expression)>) -> Option<Self> {
        use {IntegerBinary as Whole, RealBinary as Real};
        let mut sum = Self::default();
        for _ in 0..MOST_SUMMANDS {
            let Some((weight, term)) = pending.pop() else {
                sum.linear.retain(|_, coefficient| *coefficient != Rational::ZERO);
                sum.nonlinear.sort_unstable();
                sum.nonlinear.dedup();
                return Some(sum);
            };
            if let Expression::Variable(variable) = term {
                let coefficient = sum.linear.entry(*variable).or_insert(Rational::ZERO);
                *coefficient = Real::Add.exact(coefficient, &weight)?;
            }
            let mut add = |factor: Rational, term| {
                Real::Multiply.exact(&weight, &factor).map(|weight| pending.push((weight, term)))
            };
            match term.parts() {
                None => {}
                Some((Operator::Linear(coefficients), terms)) => {
                    coefficients.iter().zip(terms).try_for_each(|(by, term)| add(by.clone().into(), term))?;
                }
                Some((Operator::ToReal, [x])) => add(Rational::ONE, x)?,
                Some((
                    Operator::IntegerUnary(IntegerUnary::Negate) | Operator::RealUnary(RealUnary::Negate),
                    [x],
                )) => {
                    add((-1).into(), x)?;
                }
                Some((Operator::IntegerBinary(Whole::Add) | Operator::RealBinary(Real::Add), [x, y])) => {
                    add(Rational::ONE, x).and(add(Rational::ONE, y))?;
                }
                Some((
                    Operator::IntegerBinary(Whole::Subtract) | Operator::RealBinary(Real::Subtract),
                    [x, y],
                )) => {
                    add(Rational::ONE, x).and(add((-1).into(), y))?;
                }
                Some((
                    Operator::IntegerBinary(Whole::Multiply) | Operator::RealBinary(Real::Multiply),
                    [x, y] | [y, x],
                )) if constant(x).is_some() => {
                    add(constant(x)?, y)?;
                }
                Some((Operator::RealBinary(Real::Divide), [x, y])) if constant(y).is_some() => {
                    add(Real::Divide.exact(&Rational::ONE, &constant(y)?)?, x)?;
                }
                _ => sum.nonlinear.extend(term.variables()),
            }
        }
        None
    }

    /// Each variable once.
    pub(super) fn variables(&self) -> impl Iterator<Item = Variable> {
        let only_nonlinear = self.nonlinear.iter().filter(|variable| !self.linear.contains_key(variable));
        self.linear.keys().chain(only_nonlinear).copied()
    }
}
