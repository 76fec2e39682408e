//! What a subterm has become. It gets a variable only if its parent needs one.

use std::fmt;
use std::ops::Not;
use std::rc::Rc;

use lattice_core::{Hull, Integer, IntegerSet, Lattice, RealInterval, Value};

use super::literals;
use crate::writing::Written;

/// The type of a value, with a range that holds it.
#[derive(Clone)]
pub(super) enum Range {
    Boolean,
    Integer(Hull),
    Real(RealInterval),
    /// The subsets of this.
    Set(Rc<IntegerSet>),
}

impl Range {
    /// An end that FlatZinc cannot spell is no end, so that bounds do not grow without limit.
    pub(super) fn of_integers(hull: &Hull) -> Self {
        // An empty range is that of a term whose constraint fails anyway.
        let hull = if hull.is_empty() { Hull::point(0) } else { hull.clone() };
        let low = hull.low().to_i64().map_or_else(Hull::top, |low| (low..).into());
        Self::Integer(low.meet(&hull.high().to_i64().map_or_else(Hull::top, |high| (..=high).into())))
    }

    pub(super) fn integers(&self) -> Hull {
        if let Self::Integer(hull) = self { hull.clone() } else { Hull::new(0, 1) }
    }

    pub(super) fn reals(&self) -> RealInterval {
        if let Self::Real(range) = self { *range } else { self.integers().real_hull() }
    }

    pub(super) fn members(&self) -> Rc<IntegerSet> {
        if let Self::Set(universe) = self { universe.clone() } else { Rc::default() }
    }

    pub(super) fn join(&self, other: &Self) -> Self {
        match self {
            Self::Boolean => Self::Boolean,
            Self::Integer(hull) => Self::Integer(hull.join(&other.integers())),
            Self::Real(range) => Self::Real(range.hull(other.reals())),
            Self::Set(universe) => Self::Set(universe.union(&other.members()).into()),
        }
    }

    /// What the names of predicates call the type.
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Boolean => "bool",
            Self::Integer(_) => "int",
            Self::Real(_) => "float",
            Self::Set(_) => "set",
        }
    }

    /// The type of a variable that can take all these values.
    pub(super) fn declaration(&self) -> Written<String> {
        Ok(match self {
            Self::Boolean => "bool".into(),
            Self::Integer(hull) => hull.to_i64().map_or("int".into(), |(low, high)| format!("{low}..{high}")),
            Self::Real(range) if range.is_empty() => "0.0..0.0".into(),
            Self::Real(range) => {
                let ends = literals::beyond(range.low(), -1.0).zip(literals::beyond(range.high(), 1.0));
                ends.map_or("float".into(), |(low, high)| format!("{low}..{high}"))
            }
            Self::Set(universe) => format!("set of {}", literals::set(universe)?),
        })
    }
}

/// A variable or a constant.
#[derive(Clone)]
pub(super) struct Operand {
    pub(super) text: Rc<str>,
    pub(super) range: Range,
}

impl Operand {
    pub(super) fn new(text: impl Into<Rc<str>>, range: Range) -> Self {
        Self { text: text.into(), range }
    }

    pub(super) fn integer(value: i64) -> Self {
        Self::new(value.to_string(), Range::Integer(Hull::point(value)))
    }

    pub(super) fn real(value: i64) -> Self {
        Self::new(format!("{value}.0"), Range::Real(RealInterval::from_i64(value)))
    }

    /// Whether it is a number or a set, and no identifier.
    pub(super) fn is_constant(&self) -> bool {
        !self.text.starts_with(char::is_alphabetic)
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

#[derive(Clone, PartialEq)]
pub(super) enum Literal {
    Known(bool),
    /// A Boolean variable, and the value at which the literal is true.
    Open(Rc<str>, bool),
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Known(truth) => Self::Known(!truth),
            Self::Open(variable, sign) => Self::Open(variable, !sign),
        }
    }
}

/// Integer variables with their coefficients, and a constant.
#[derive(Clone, Default)]
pub(super) struct Sum {
    pub(super) summands: Vec<(Integer, Operand)>,
    pub(super) constant: Integer,
}

#[derive(Clone)]
pub(super) enum Shape {
    Operand(Operand),
    Literal(Literal),
    Sum(Sum),
    /// Real operands with the literals of their coefficients, and a range that holds the sum.
    RealSum(Vec<(Rc<str>, Operand)>, RealInterval),
    /// A predicate with all its arguments but the last, which is the result. A truth value is one too, by `_reif`.
    Call(Rc<str>, Rc<str>, Range),
}

impl Shape {
    pub(super) fn call(predicate: &str, arguments: impl fmt::Display, range: Range) -> Self {
        Self::Call(predicate.into(), arguments.to_string().into(), range)
    }

    pub(super) fn known(truth: bool) -> Self {
        Self::Literal(Literal::Known(truth))
    }

    pub(super) fn constant(constant: Integer) -> Self {
        Self::Sum(Sum { summands: Vec::new(), constant })
    }
}

/// A subterm. Where it is not defined, its shape has some other value.
#[derive(Clone)]
pub(super) struct Flat {
    pub(super) shape: Shape,
    pub(super) defined: Literal,
}

impl From<Shape> for Flat {
    fn from(shape: Shape) -> Self {
        Self { shape, defined: Literal::Known(true) }
    }
}
