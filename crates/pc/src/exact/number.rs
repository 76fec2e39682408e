//! One real number: a fraction where that is known, and otherwise an interval around it.

use std::cmp::Ordering;
use std::ops::BitAnd;

use lattice_core::{Lattice, Operator, Rational, RealBinary, RealInterval, RealUnary};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Number {
    Exact(Rational),
    /// It is irrational, comes from a rounded literal, or has too many digits.
    Enclosed(RealInterval),
}

/// The value of a function, unless it is undefined.
pub(super) struct Image {
    pub(super) value: Option<Number>,
    /// Whether an argument was taken to lie on the edge of the function's domain, or on its jump, because its
    /// interval holds that point.
    pub(super) is_tied: bool,
}

/// A set of the ways in which one number can compare with another. It is also a relation: ≤ is {less, equal}.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Orders(u8);

impl Orders {
    pub(super) const LESS: Self = Self(1);
    pub(super) const EQUAL: Self = Self(2);
    pub(super) const GREATER: Self = Self(4);
    pub(super) const ALL: Self = Self(7);

    fn new(less: bool, equal: bool, greater: bool) -> Self {
        Self(u8::from(less) | u8::from(equal) << 1 | u8::from(greater) << 2)
    }

    pub(super) fn of_comparison(operator: &Operator) -> Option<Self> {
        Some(match operator {
            Operator::Equal => Self::EQUAL,
            Operator::NotEqual => Self::EQUAL.complement(),
            Operator::Less => Self::LESS,
            Operator::LessEqual => Self::GREATER.complement(),
            _ => return None,
        })
    }

    pub(super) fn complement(self) -> Self {
        Self(self.0 ^ Self::ALL.0)
    }

    /// With the two sides exchanged.
    pub(super) fn reversed(self) -> Self {
        Self::new(self.allows(Self::GREATER), self.allows(Self::EQUAL), self.allows(Self::LESS))
    }

    /// Whether one of `orders` is among these.
    pub(super) fn allows(self, orders: Self) -> bool {
        self.0 & orders.0 != 0
    }

    /// Whether `relation` holds, if all these orders agree on that.
    pub(super) fn decide(self, relation: Self) -> Option<bool> {
        if self.allows(relation) {
            (!self.allows(relation.complement())).then_some(true)
        } else {
            Some(false)
        }
    }
}

impl From<Ordering> for Orders {
    fn from(order: Ordering) -> Self {
        Self::new(order.is_lt(), order.is_eq(), order.is_gt())
    }
}

impl BitAnd for Orders {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Number {
    pub(super) const ZERO: Self = Self::Exact(Rational::ZERO);
    pub(super) const ONE: Self = Self::Exact(Rational::ONE);

    pub(super) fn within(interval: RealInterval) -> Self {
        let point = interval.is_point().then(|| Rational::from_f64(interval.low())).flatten();
        point.map_or(Self::Enclosed(interval), Self::Exact)
    }

    pub(super) fn exact(&self) -> Option<&Rational> {
        match self {
            Self::Exact(value) => Some(value),
            Self::Enclosed(_) => None,
        }
    }

    pub(super) fn enclosure(&self) -> RealInterval {
        match self {
            Self::Exact(value) => value.enclosure(),
            Self::Enclosed(interval) => *interval,
        }
    }

    /// How it can compare with `other`.
    pub(super) fn orders(&self, other: &Self) -> Orders {
        if let (Self::Exact(left), Self::Exact(right)) = (self, other) {
            return left.cmp(right).into();
        }
        let (a, b) = (self.enclosure(), other.enclosure());
        let (less, greater) = (a.low() < b.high(), a.high() > b.low());
        // A fraction that is no double lies strictly between the two doubles around it.
        let is_strict =
            (self.exact().is_some() && !a.is_point()) || (other.exact().is_some() && !b.is_point());
        Orders::new(less, if is_strict { less && greater } else { a.overlaps(&b) }, greater)
    }

    pub(super) fn unary(&self, function: RealUnary) -> Image {
        use RealUnary::{Acos, Acosh, Asin, Atanh, Ceiling, Floor, IntegerPower, Ln, Sign, SquareRoot, Tan};
        if let Some(value) = self.exact().and_then(|value| function.exact(value)) {
            return Image { value: Some(Self::Exact(value)), is_tied: false };
        }
        let (mut is_tied, interval) = (false, self.enclosure());
        let mut is = |relation: Orders, edge: i64| self.compares(relation, edge, &mut is_tied);
        let (at_least, at_most) = (Orders::LESS.complement(), Orders::GREATER.complement());
        let is_defined = match function {
            Sign if is(Orders::EQUAL, 0) => return Image { value: Some(Self::ZERO), is_tied },
            Floor | Ceiling if !function.is_continuous(interval) && interval.width() < 1.0 => {
                let jump = RealInterval::point(interval.low().ceil()).map(Self::within);
                return Image { value: jump, is_tied: true };
            }
            SquareRoot => is(at_least, 0),
            IntegerPower(..0) => !is(Orders::EQUAL, 0),
            Ln => is(Orders::GREATER, 0),
            Asin | Acos => is(at_least, -1) && is(at_most, 1),
            Acosh => is(at_least, 1),
            Atanh => is(Orders::GREATER, -1) && is(Orders::LESS, 1),
            // The poles are irrational, so a fraction is never on one.
            Tan => {
                is_tied = self.exact().is_none() && !function.is_total(interval);
                !is_tied
            }
            _ => true,
        };
        Image::enclosed(is_defined, function.forward(interval), is_tied)
    }

    pub(super) fn binary(&self, function: RealBinary, other: &Self) -> Image {
        if let Some(value) = self.exact().zip(other.exact()).and_then(|(x, y)| function.exact(x, y)) {
            return Image { value: Some(Self::Exact(value)), is_tied: false };
        }
        let mut is_tied = false;
        let mut is = |number: &Self, relation| number.compares(relation, 0, &mut is_tied);
        let mut left = self.enclosure();
        let is_defined = match function {
            RealBinary::Minimum | RealBinary::Maximum => {
                // An irrational argument that is not chosen does not make the result inexact.
                if let Some(is_less) = self.orders(other).decide(Orders::LESS) {
                    let chosen = if is_less == (function == RealBinary::Minimum) { self } else { other };
                    return Image { value: Some(chosen.clone()), is_tied };
                }
                true
            }
            RealBinary::Divide => !is(other, Orders::EQUAL),
            RealBinary::Power => {
                is(self, Orders::GREATER) || (is(self, Orders::EQUAL) && is(other, Orders::GREATER))
            }
            RealBinary::Atan2 if !is(other, Orders::GREATER) && is(self, Orders::EQUAL) => {
                left = RealInterval::ZERO;
                is(other, Orders::LESS)
            }
            _ => true,
        };
        Image::enclosed(is_defined, function.forward(left, other.enclosure()), is_tied)
    }

    /// The sine or cosine of π times this number, which is a fraction at each quarter turn.
    pub(super) fn half_turns(&self, function: RealUnary) -> Self {
        let twice = self.exact().and_then(|value| RealBinary::Add.exact(value, value)?.to_integer());
        let Some(quarters) = twice else {
            return Self::within(function.forward(RealInterval::PI * self.enclosure()));
        };
        let quarters = &quarters + &i64::from(function == RealUnary::Cos).into();
        let is_above = quarters.floor_div(&2.into()).is_some_and(|halves| halves.is_even());
        Self::Exact(match (quarters.is_even(), is_above) {
            (true, _) => Rational::ZERO,
            (false, true) => Rational::ONE,
            (false, false) => (-1).into(),
        })
    }

    /// Whether it stands in `relation` to `edge`. A number that may equal the edge is taken to.
    fn compares(&self, relation: Orders, edge: i64, is_tied: &mut bool) -> bool {
        let decided = self.orders(&Self::Exact(edge.into())).decide(relation);
        *is_tied |= decided.is_none();
        decided.unwrap_or(relation.allows(Orders::EQUAL))
    }
}

impl Image {
    fn enclosed(is_defined: bool, interval: RealInterval, is_tied: bool) -> Self {
        // A fraction within a double of the edge leaves the interval operator nothing to enclose.
        let interval = if interval.is_empty() { RealInterval::ENTIRE } else { interval };
        Self { value: is_defined.then(|| Number::within(interval)), is_tied }
    }
}
