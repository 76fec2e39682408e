//! Formulas, as a Rust user writes them.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use super::{Expression, Operator};
use crate::Variable;

/// A statement that is true or false: a comparison from [`Terms`](crate::Terms), or `! & | ^` on formulas.
///
/// An integer variable stands for "is not zero", so a Boolean variable is a formula.
///
/// ```
/// use lattice_core::{Formulas, Model, Terms};
///
/// let mut model = Model::new();
/// let (x, large) = (model.integer(0..=9), model.boolean());
/// model.post(large.if_and_only_if(x.at_least(5)));
/// model.post(!large | x.equals(7));
/// ```
#[derive(Clone, Debug)]
pub struct Formula(Expression);

impl Formula {
    /// The untyped form.
    pub fn expression(&self) -> &Expression {
        &self.0
    }

    /// Whether all the formulas hold; true if there are none.
    pub fn all<F: Into<Formula>>(formulas: impl IntoIterator<Item = F>) -> Self {
        Self::connect(Operator::And, formulas)
    }

    /// Whether some formula holds; false if there are none.
    pub fn any<F: Into<Formula>>(formulas: impl IntoIterator<Item = F>) -> Self {
        Self::connect(Operator::Or, formulas)
    }

    /// Whether an odd number of the formulas holds.
    pub fn odd<F: Into<Formula>>(formulas: impl IntoIterator<Item = F>) -> Self {
        Self::connect(Operator::Xor, formulas)
    }

    fn connect<F: Into<Formula>>(operator: Operator, formulas: impl IntoIterator<Item = F>) -> Self {
        Self(Expression::apply(operator, formulas.into_iter().map(|formula| formula.into().0)))
    }
}

/// The connectives of formulas and Boolean variables that Rust has no symbol for.
pub trait Formulas: Into<Formula> {
    /// `self → other`. With a variable on the left, this is half reification.
    fn implies(self, other: impl Into<Formula>) -> Formula {
        Formula::connect(Operator::Implies, [self.into(), other.into()])
    }

    /// `self ↔ other`. With a variable on one side, this is reification.
    fn if_and_only_if(self, other: impl Into<Formula>) -> Formula {
        Formula::connect(Operator::Equivalent, [self.into(), other.into()])
    }
}

impl From<Expression> for Formula {
    fn from(expression: Expression) -> Self {
        Self(expression)
    }
}

impl From<Variable> for Formula {
    fn from(variable: Variable) -> Self {
        Self(variable.into())
    }
}

impl From<&Variable> for Formula {
    fn from(variable: &Variable) -> Self {
        Self::from(*variable)
    }
}

impl From<&Formula> for Formula {
    fn from(formula: &Formula) -> Self {
        formula.clone()
    }
}

impl From<bool> for Formula {
    fn from(truth: bool) -> Self {
        Self(i64::from(truth).into())
    }
}

macro_rules! connectives {
    ($($left:ty),*) => {$(
        impl Formulas for $left {}

        impl Not for $left {
            type Output = Formula;
            fn not(self) -> Formula {
                Formula::connect(Operator::Not, [self])
            }
        }
        connectives!(@binary $left, BitAnd, bitand, And);
        connectives!(@binary $left, BitOr, bitor, Or);
        connectives!(@binary $left, BitXor, bitxor, Xor);
    )*};
    (@binary $left:ty, $trait:ident, $method:ident, $operator:ident) => {
        impl<F: Into<Formula>> $trait<F> for $left {
            type Output = Formula;
            fn $method(self, other: F) -> Formula {
                Formula::connect(Operator::$operator, [Formula::from(self), other.into()])
            }
        }
    };
}
connectives!(Formula, &Formula, Variable);
