//! Terms, as a Rust user writes them.

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};
use std::sync::Arc;

use super::{Expression, Formula, Operator};
use crate::{
    Integer, IntegerBinary, IntegerSet, IntegerUnary, RealBinary, RealInterval, RealUnary, Sort, Variable,
};

/// An expression with a value: build it with `+ - * / %` and the methods of [`Terms`].
///
/// Variables, numbers and formulas (as 0 or 1) all convert to terms. An operator with a real operand views
/// the other as a real too; between integers, `/` rounds toward zero.
#[derive(Clone, Debug)]
pub struct Term(Expression);

impl Term {
    /// The untyped form.
    pub fn expression(&self) -> &Expression {
        &self.0
    }

    /// The sum of any number of terms.
    pub fn sum<T: Into<Term>>(terms: impl IntoIterator<Item = T>) -> Self {
        Self::linear(terms.into_iter().map(|term| (1, term)))
    }

    /// The sum of terms, each times its coefficient.
    pub fn linear<C: Into<Integer>, T: Into<Term>>(summands: impl IntoIterator<Item = (C, T)>) -> Self {
        let (coefficients, terms): (Vec<Integer>, Vec<Expression>) =
            summands.into_iter().map(|(coefficient, term)| (coefficient.into(), term.into().0)).unzip();
        if terms.iter().all(|term| term.sort() == Sort::Integer) {
            return Self(Expression::apply(Operator::Linear(coefficients.into()), terms));
        }
        let scale =
            |(by, term): (Integer, Expression)| if by == Integer::ONE { Self(term) } else { Self(term) * by };
        coefficients.into_iter().zip(terms).map(scale).reduce(Add::add).unwrap_or(0.into())
    }

    /// The entry of `entries` at `index`, counted from zero. Undefined outside the array.
    pub fn element<T: Into<Term>>(entries: impl IntoIterator<Item = T>, index: impl Into<Term>) -> Self {
        let mut entries: Vec<Term> = entries.into_iter().map(Into::into).collect();
        if entries.iter().any(|entry| entry.0.sort() == Sort::Real) {
            entries = entries.into_iter().map(Terms::to_real).collect();
        }
        let arguments = [index.into()].into_iter().chain(entries).map(|term| term.0);
        Self(Expression::apply(Operator::Element { first: 0 }, arguments))
    }

    fn unary(self, integer: IntegerUnary, real: RealUnary) -> Self {
        let is_real = self.0.sort() == Sort::Real;
        let operator = if is_real { Operator::RealUnary(real) } else { Operator::IntegerUnary(integer) };
        Self(Expression::apply(operator, [self.0]))
    }

    fn binary(self, integer: IntegerBinary, real: RealBinary, other: Self) -> Self {
        let operands = self.of_one_sort(other);
        let is_real = operands[0].sort() == Sort::Real;
        let operator = if is_real { Operator::RealBinary(real) } else { Operator::IntegerBinary(integer) };
        Self(Expression::apply(operator, operands))
    }

    fn compare(self, operator: Operator, other: Self) -> Formula {
        Expression::apply(operator, self.of_one_sort(other)).into()
    }

    fn of_one_sort(self, other: Self) -> [Expression; 2] {
        if self.0.sort() == Sort::Real || other.0.sort() == Sort::Real {
            [self.to_real().0, other.to_real().0]
        } else {
            [self.0, other.0]
        }
    }
}

/// The operators and comparisons of terms and variables that Rust has no symbol for.
///
/// ```
/// use lattice_core::{Model, Terms};
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(0..=9), model.integer(0..=9));
/// model.post((x * y + 1).equals(43));
/// model.post((x - y).absolute().at_most(1) | x.within([2, 3, 5]));
/// ```
pub trait Terms: Into<Term> {
    /// `self = other`
    fn equals(self, other: impl Into<Term>) -> Formula {
        self.into().compare(Operator::Equal, other.into())
    }

    /// `self ≠ other`
    fn differs_from(self, other: impl Into<Term>) -> Formula {
        self.into().compare(Operator::NotEqual, other.into())
    }

    /// `self ≤ other`
    fn at_most(self, other: impl Into<Term>) -> Formula {
        self.into().compare(Operator::LessEqual, other.into())
    }

    /// `self ≥ other`
    fn at_least(self, other: impl Into<Term>) -> Formula {
        other.into().at_most(self)
    }

    /// `self < other`
    fn less_than(self, other: impl Into<Term>) -> Formula {
        self.into().compare(Operator::Less, other.into())
    }

    /// `self > other`
    fn greater_than(self, other: impl Into<Term>) -> Formula {
        other.into().less_than(self)
    }

    /// Whether an integer term lies in `set`.
    fn within(self, set: impl Into<IntegerSet>) -> Formula {
        Expression::apply(Operator::Within(Arc::new(set.into())), [self.into().0]).into()
    }

    /// `|self|`
    fn absolute(self) -> Term {
        self.into().unary(IntegerUnary::Absolute, RealUnary::Absolute)
    }

    /// `self²`
    fn square(self) -> Term {
        self.into().unary(IntegerUnary::Square, RealUnary::Square)
    }

    /// `self` to the power `exponent`. A real to a constant integer power is defined for negative values too.
    fn power(self, exponent: impl Into<Term>) -> Term {
        let (base, exponent) = (self.into(), exponent.into());
        if let (Sort::Real, Expression::Integer(degree)) = (base.0.sort(), &exponent.0)
            && let Some(Ok(degree)) = degree.to_i64().map(i32::try_from)
        {
            return base.apply(if degree == 2 { RealUnary::Square } else { RealUnary::IntegerPower(degree) });
        }
        base.binary(IntegerBinary::Power, RealBinary::Power, exponent)
    }

    /// The lesser of the two.
    fn minimum(self, other: impl Into<Term>) -> Term {
        self.into().binary(IntegerBinary::Minimum, RealBinary::Minimum, other.into())
    }

    /// The greater of the two.
    fn maximum(self, other: impl Into<Term>) -> Term {
        self.into().binary(IntegerBinary::Maximum, RealBinary::Maximum, other.into())
    }

    /// The term viewed as a real.
    fn to_real(self) -> Term {
        match self.into().0 {
            Expression::Integer(value) => Term(Expression::whole_real(value)),
            real if real.sort() == Sort::Real => Term(real),
            integer => Term(Expression::apply(Operator::ToReal, [integer])),
        }
    }

    /// A real function of the term, such as [`RealUnary::Sin`].
    fn apply(self, function: RealUnary) -> Term {
        Term(Expression::apply(Operator::RealUnary(function), [self.to_real().0]))
    }

    /// A real function of two terms, such as [`RealBinary::Atan2`].
    fn apply_with(self, function: RealBinary, other: impl Into<Term>) -> Term {
        Term(Expression::apply(Operator::RealBinary(function), [self.to_real().0, other.into().to_real().0]))
    }
}

impl Terms for Term {}
impl Terms for &Term {}
impl Terms for Variable {}

impl<T: Into<Expression>> From<T> for Term {
    fn from(expression: T) -> Self {
        Self(expression.into())
    }
}

impl From<&Term> for Term {
    fn from(term: &Term) -> Self {
        term.clone()
    }
}

impl From<&Variable> for Term {
    fn from(variable: &Variable) -> Self {
        Self((*variable).into())
    }
}

impl From<Formula> for Term {
    fn from(formula: Formula) -> Self {
        match formula.expression() {
            truth if truth.is_formula() => Self(truth.clone()),
            other => Self(Expression::apply(Operator::And, [other.clone()])),
        }
    }
}

impl From<RealInterval> for Term {
    /// One number that lies in the interval, of which no more is known. For a decimal, see [`Term::decimal`].
    fn from(interval: RealInterval) -> Self {
        Self(Expression::apply(Operator::RealConstant(interval), []))
    }
}

impl From<f64> for Term {
    /// Exactly this double, which for 0.1 is not a tenth: see [`Term::decimal`].
    /// NaN and the infinities are refused when the term is posted.
    fn from(value: f64) -> Self {
        RealInterval::point(value).filter(|_| value.is_finite()).unwrap_or(RealInterval::EMPTY).into()
    }
}

impl<T: Into<Term>> std::iter::Sum<T> for Term {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        Self::sum(terms)
    }
}

fn product(left: Term, right: Term) -> Term {
    if left.0.is_same(&right.0) {
        left.square()
    } else {
        left.binary(IntegerBinary::Multiply, RealBinary::Multiply, right)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $build:expr) => {
        operator!(@left $trait, $method, $build, Term, &Term, Variable);
        // One integer type only, so that the type of a literal on the left is never in doubt.
        operator!(@number $trait, $method, i64, f64);
    };
    (@left $trait:ident, $method:ident, $build:expr, $($left:ty),*) => {$(
        impl<T: Into<Term>> $trait<T> for $left {
            type Output = Term;
            fn $method(self, other: T) -> Term {
                let build: fn(Term, Term) -> Term = $build;
                build(self.into(), other.into())
            }
        }
    )*};
    (@number $trait:ident, $method:ident, $($number:ty),*) => {$(
        operator!(@right $trait, $method, $number, Term, &Term, Variable);
    )*};
    (@right $trait:ident, $method:ident, $number:ty, $($right:ty),*) => {$(
        impl $trait<$right> for $number {
            type Output = Term;
            fn $method(self, other: $right) -> Term {
                Term::from(self).$method(other)
            }
        }
    )*};
}
operator!(Add, add, |a, b| a.binary(IntegerBinary::Add, RealBinary::Add, b));
operator!(Sub, sub, |a, b| a.binary(IntegerBinary::Subtract, RealBinary::Subtract, b));
operator!(Mul, mul, product);
operator!(Div, div, |a, b| a.binary(IntegerBinary::Divide, RealBinary::Divide, b));
operator!(Rem, rem, |a, b| Term(Expression::apply(
    Operator::IntegerBinary(IntegerBinary::Remainder),
    [a.0, b.0]
)));

macro_rules! negation {
    ($($operand:ty),*) => {$(
        impl Neg for $operand {
            type Output = Term;
            fn neg(self) -> Term {
                Term::from(self).unary(IntegerUnary::Negate, RealUnary::Negate)
            }
        }
    )*};
}
negation!(Term, &Term, Variable);
