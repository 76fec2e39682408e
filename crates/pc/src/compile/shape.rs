//! Recognising the formulas that have specialised code.

use lattice_core::{Expression, Hull, Integer, IntegerSet, LinearForm, Operator, Sort, Variable};
use smallvec::{SmallVec, smallvec};

use crate::propagators::specialised::{LIMIT, Literal, Summand};
use crate::words::Words;

pub(super) type Literals = SmallVec<[Literal; 4]>;
pub(super) type Summands = SmallVec<[Summand; 3]>;

/// A formula over the variables that are still open. Shapes are closed under negation.
#[derive(Clone, Debug)]
pub(super) enum Shape {
    /// Some literal is true; false if there is none.
    Any(Literals),
    /// Every literal is true; true if there is none.
    All(Literals),
    /// Two literals have the same value.
    Same(Literal, Literal),
    Within(Variable, IntegerSet),
    /// A sum of two or more distinct variables against a constant.
    Linear(Summands, Comparison, i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    AtMost,
    Equal,
    NotEqual,
}

/// A truth value that is known, or stands in a literal.
#[derive(Clone, Copy)]
pub(super) enum Truth {
    Known(bool),
    Open(Literal),
}

impl Shape {
    fn constant(truth: bool) -> Self {
        if truth { Self::All(Literals::new()) } else { Self::Any(Literals::new()) }
    }

    pub(super) fn as_truth(&self) -> Option<Truth> {
        match self {
            Self::Any(literals) | Self::All(literals) if literals.len() == 1 => {
                Some(Truth::Open(literals[0]))
            }
            Self::Any(literals) | Self::All(literals) if literals.is_empty() => {
                Some(Truth::Known(matches!(self, Self::All(_))))
            }
            _ => None,
        }
    }

    pub(super) fn negated(self) -> Self {
        let negate = |literals: Literals| literals.into_iter().map(|literal| !literal).collect();
        match self {
            Self::Any(literals) => Self::All(negate(literals)),
            Self::All(literals) => Self::Any(negate(literals)),
            Self::Same(first, second) => Self::Same(first, !second),
            Self::Within(variable, set) => Self::Within(variable, set.complement()),
            Self::Linear(summands, Comparison::AtMost, bound) => Self::Linear(
                summands.into_iter().map(Summand::negated).collect(),
                Comparison::AtMost,
                -bound - 1,
            ),
            Self::Linear(summands, Comparison::Equal, total) => {
                Self::Linear(summands, Comparison::NotEqual, total)
            }
            Self::Linear(summands, Comparison::NotEqual, total) => {
                Self::Linear(summands, Comparison::Equal, total)
            }
        }
    }

    fn negated_if(self, negate: bool) -> Self {
        if negate { self.negated() } else { self }
    }

    /// Reads a formula whose connective, if it has one, joins only literals.
    pub(super) fn of(formula: &Expression, domain: &dyn Words) -> Option<Self> {
        let (formula, negate) = strip_negations(formula);
        let shape = match formula.parts() {
            Some((operator @ (Operator::And | Operator::Or), _)) => {
                let (shape, rest) = junction(formula, *operator == Operator::And, domain);
                rest.is_empty().then_some(shape)?
            }
            Some((operator @ (Operator::Xor | Operator::Equivalent), operands)) => {
                let (mut odd, mut open) = (*operator == Operator::Equivalent, Literals::new());
                for operand in operands {
                    match truth(operand, domain)? {
                        Truth::Known(value) => odd ^= value,
                        Truth::Open(literal) => open.push(literal),
                    }
                }
                match open[..] {
                    [] => Self::constant(odd),
                    [_] => Self::All(open).negated_if(odd),
                    [first, second] => Self::Same(first, second).negated_if(!odd),
                    _ => return None,
                }
            }
            _ => atom(formula, domain)?,
        };
        Some(shape.negated_if(negate))
    }
}

pub(super) fn strip_negations(mut formula: &Expression) -> (&Expression, bool) {
    let mut negate = false;
    while let Some((Operator::Not, [operand])) = formula.parts() {
        (formula, negate) = (operand, !negate);
    }
    (formula, negate)
}

pub(super) fn truth(formula: &Expression, domain: &dyn Words) -> Option<Truth> {
    let (formula, negate) = strip_negations(formula);
    atom(formula, domain)?.negated_if(negate).as_truth()
}

/// The literals of a conjunction or disjunction, and the operands that are no literals.
pub(super) fn junction<'a>(
    formula: &'a Expression,
    all: bool,
    domain: &dyn Words,
) -> (Shape, Vec<&'a Expression>) {
    let (mut literals, mut rest) = (Literals::new(), Vec::new());
    let mut pending: SmallVec<[&Expression; 8]> =
        formula.parts().map_or(smallvec![], |(_, operands)| operands.iter().rev().collect());
    while let Some(operand) = pending.pop() {
        match (operand, truth(operand, domain)) {
            (_, Some(Truth::Open(literal))) => literals.push(literal),
            (_, Some(Truth::Known(value))) if value == all => {}
            (_, Some(Truth::Known(value))) => return (Shape::constant(value), Vec::new()),
            // A shared operand is left whole: opening it on every path can take exponential time.
            (Expression::Node(node), None)
                if *node.operator() == if all { Operator::And } else { Operator::Or }
                    && !node.is_shared() =>
            {
                pending.extend(node.arguments().iter().rev());
            }
            _ => rest.push(operand),
        }
    }
    (if all { Shape::All(literals) } else { Shape::Any(literals) }, rest)
}

/// The bounds of a variable that specialised code can take.
pub(super) fn bounds(variable: Variable, domain: &dyn Words) -> Option<(i64, i64)> {
    Some((domain.lower(variable), domain.upper(variable)))
        .filter(|(low, high)| -LIMIT <= *low && *high <= LIMIT)
}

fn atom(formula: &Expression, domain: &dyn Words) -> Option<Shape> {
    match formula {
        Expression::Integer(value) => Some(Shape::constant(value.signum() != 0)),
        Expression::Variable(variable) if bounds(*variable, domain) == Some((0, 1)) => {
            Some(Shape::All(smallvec![Literal::new(*variable, true)]))
        }
        Expression::Variable(variable) => Some(within(*variable, IntegerSet::from([0]).complement(), domain)),
        Expression::Node(node) => match (node.operator(), node.arguments()) {
            (Operator::Within(set), [Expression::Variable(variable)]) => {
                Some(within(*variable, IntegerSet::clone(set), domain))
            }
            (
                operator @ (Operator::Equal | Operator::NotEqual | Operator::LessEqual | Operator::Less),
                [left, right],
            ) if left.sort() == Sort::Integer => {
                comparison(operator, &LinearForm::of_difference(left, right), domain)
            }
            _ => None,
        },
    }
}

fn within(variable: Variable, set: IntegerSet, domain: &dyn Words) -> Shape {
    match bounds(variable, domain) {
        Some((low, high)) if set.covers(&Hull::new(low, high)) => Shape::constant(true),
        Some((low, high)) if set.ranges_touching(&Hull::new(low, high)).is_empty() => Shape::constant(false),
        Some((0, 1)) => Shape::All(smallvec![Literal::new(variable, set.contains(1))]),
        _ => Shape::Within(variable, set),
    }
}

/// Reads `form operator 0`.
fn comparison(operator: &Operator, form: &LinearForm, domain: &dyn Words) -> Option<Shape> {
    if !form.others().is_empty() {
        return None;
    }
    let mut bound = &-form.constant() - &i64::from(*operator == Operator::Less).into();
    let mut open: SmallVec<[(&Integer, Variable); 3]> = SmallVec::new();
    for (coefficient, variable) in form.variables() {
        match domain.fixed(*variable) {
            Some(value) => bound = &bound - &(coefficient * &value.into()),
            None => open.push((coefficient, *variable)),
        }
    }
    let ordered = matches!(operator, Operator::LessEqual | Operator::Less);
    let shape = match open[..] {
        [] => Shape::constant(if ordered { bound.signum() >= 0 } else { bound.signum() == 0 }),
        [(coefficient, variable)] => {
            let (down, up) = (bound.floor_div(coefficient)?, bound.ceil_div(coefficient)?);
            let values = match (ordered, coefficient.signum() > 0) {
                (true, true) => Hull::from(..=down),
                (true, false) => Hull::from(up..),
                (false, _) => Hull::new(up, down),
            };
            within(variable, values.into(), domain)
        }
        _ => {
            let mut reach = i128::from(bound.to_i64()?).abs();
            let mut summands = Summands::with_capacity(open.len());
            for (coefficient, variable) in open {
                let (coefficient, (low, high)) = (coefficient.to_i64()?, bounds(variable, domain)?);
                reach += i128::from(coefficient).abs() * i128::from(high.max(-low));
                (reach < i128::from(LIMIT)).then_some(())?;
                summands.push(Summand { coefficient, index: variable.into() });
            }
            Shape::Linear(
                summands,
                if ordered { Comparison::AtMost } else { Comparison::Equal },
                bound.to_i64()?,
            )
        }
    };
    Some(shape.negated_if(*operator == Operator::NotEqual))
}

/// Whether a term is a variable within 0..1.
pub(super) fn is_boolean(term: &Expression, domain: &dyn Words) -> bool {
    matches!(term, Expression::Variable(variable) if domain.lower(*variable) >= 0 && domain.upper(*variable) <= 1)
}

/// Whether a sum is `x − y` or `y − x`.
pub(super) fn is_offset(summands: &[Summand]) -> bool {
    matches!(summands, [a, b] if a.coefficient.abs() == 1 && a.coefficient == -b.coefficient)
}
